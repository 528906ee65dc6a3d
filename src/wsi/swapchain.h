/* VkSwapchainKHR. */
#pragma once

#include "memory/swapchain_image.h"
#include "wsi/surface.h"

enum bw_slot_state {
    BW_SLOT_IDLE, /* the display server may still hold it */
    BW_SLOT_ACQUIRED,
    BW_SLOT_QUEUED, /* presented, and waiting its turn on a queue */
};

/* What goes with one image. */
struct bw_slot {
    enum bw_slot_state state;
    uint64_t idle_since;     /* by the swapchain's `clock` */
    struct bw_pixels pixels; /* none if the window is headless */
};

struct bw_swapchain {
    union {
        struct bw_object base;
        struct bw_swapchain_images chain;
    };
    const struct bw_window_ops *ops;
    struct bw_output *output;
    const struct bw_surface_format *format;
    VkExtent2D extent_px;
    bool is_opaque;
    bool draws_in_place; /* the images lie in their slots' pixels, so presenting copies nothing */

    /* The application's thread has these two. */
    VkPresentModeKHR mode;
    bool has_presented;

    pthread_mutex_t lock; /* guards the rest, and the slots' states */
    pthread_cond_t changed;
    VkResult status; /* the first error stays */
    bool is_retired;
    uint64_t clock;
    uint64_t shown_id; /* the highest present ID so far */
    struct bw_slot slots[];
};

BW_DEFINE_HANDLE(bw_swapchain, VkSwapchainKHR, VK_OBJECT_TYPE_SWAPCHAIN_KHR);

/* These need the lock. The wait returns false once the deadline has passed. */
bool bw_swapchain_wait(struct bw_swapchain *swapchain, uint64_t deadline_ns);
void bw_swapchain_set_idle(struct bw_swapchain *swapchain, uint32_t index);
bool bw_swapchain_has_queued(const struct bw_swapchain *swapchain);
