/* What a window system does for a swapchain. Each system's file fills one table of operations. */
#pragma once

#include "device/device.h"

/* Rows of B8G8R8A8 pixels in a file that a display server can map. */
struct bw_pixels {
    int fd;
    uint8_t *data;
    size_t size_B;
    uint32_t row_pitch_B;
};

/* A native window, which stays the application's. It is copied freely. */
struct bw_window {
    const struct bw_window_ops *ops;
    void *connection;
    uintptr_t id;
};

struct bw_window_info {
    bool is_supported;
    bool has_alpha;
    VkExtent2D extent_px; /* BW_ANY_EXTENT where the swapchain decides */
};

#define BW_ANY_EXTENT UINT32_MAX

/* A swapchain's tie to its window. A system's own state follows it in memory. */
struct bw_output {
    const struct bw_object *owner; /* for messages */
    struct bw_window window;
    VkExtent2D extent_px;
    uint32_t buffer_count;
    bool is_opaque;
    bool needs_opaque_pixels; /* set by open(), if the server cannot be told to ignore alpha */
};

/* Headless windows have describe() alone. Errors are reported before they are returned. */
struct bw_window_ops {
    VkResult (*describe)(const void *owner, const struct bw_window *window,
                         struct bw_window_info *info);

    /* The size of the system's state, zeroed at first, is output_B + buffer_B for each buffer. */
    size_t output_B, buffer_B;
    VkResult (*open)(struct bw_output *output);
    /* Gives the server a buffer. The pixels outlast the output; their descriptor does not. */
    VkResult (*add_buffer)(struct bw_output *output, uint32_t index,
                           const struct bw_pixels *pixels);
    /* Follows open() whatever came of it. */
    void (*close)(struct bw_output *output);

    /* Puts a buffer on the screen; the server then holds it. It runs inside vkQueuePresentKHR if
     * `shows_in_call`, and otherwise on a queue's thread, while any of the others may run too. */
    VkResult (*show)(struct bw_output *output, uint32_t index, VkRect2D damage,
                     VkPresentModeKHR mode);
    bool shows_in_call;

    /* Catches up with the server, which may show that the window is gone or has changed, and may
     * wait for news until the deadline. */
    VkResult (*update)(struct bw_output *output, uint64_t deadline_ns);
    /* Whether the server may still read a buffer. */
    bool (*holds)(const struct bw_output *output, uint32_t index);
};
