/* A resource, some memory and a bind between them, as data. All zeros is a valid bind of a
 * buffer. */
#pragma once

#include "helpers.h"

enum resource_kind {
    BUFFER,
    IMAGE,
    PLANES
};

/* The resource that memory is dedicated to, beside the one that is bound. */
enum owner {
    NOBODY,
    ITSELF,
    TWIN,
    LARGER,
    SMALLER
};

enum swapchain_choice {
    NO_SWAPCHAIN,
    FIRST_SWAPCHAIN,
    SECOND_SWAPCHAIN,
    NULL_SWAPCHAIN
};

struct scenario {
    /* The resource. Images are 256x256, with sparse blocks of 128x128. */
    enum resource_kind kind;
    VkFlags flags;
    VkBufferUsageFlags usage;
    bool transient;
    VkExternalMemoryHandleTypeFlags handle_types;
    bool wants_nv;
    enum swapchain_choice created_for;
    bool image_aliasing; /* on the device with that feature */

    /* The memory. */
    VkMemoryPropertyFlags properties;
    int64_t spare_B; /* beyond the resource's requirement */
    VkMemoryAllocateFlags allocate_flags;
    uint32_t device_mask;
    enum owner owner, owner_nv;
    VkExternalMemoryHandleTypeFlags export_types;
    bool imported; /* from a host pointer */
    bool foreign;  /* of another device */

    /* The bind. */
    uint64_t offset_B;
    bool offset_at_end;
    bool bound_before, null_resource, null_memory, wrong_type;
    VkStructureType chained[2];
    VkImageAspectFlags plane;
    enum swapchain_choice swapchain;
    enum {
        FIRST_IMAGE,
        LAST_IMAGE,
        PAST_LAST_IMAGE
    } swapchain_image;
    uint32_t index_count, indices[3];
    uint32_t region_count;
    VkRect2D regions[2]; /* for both devices */
    bool null_arrays;
};

struct stage {
    struct kit_device *dev, *aliasing_dev;
    VkSurfaceKHR surfaces[2];
    VkSwapchainKHR swapchains[NULL_SWAPCHAIN + 1];
};

/* Opens groups of two devices. */
struct stage stage_open(bool strict);
void stage_close(struct stage *stage);

/* Returns the bind's result, and what the driver said about it. */
VkResult scenario_run(struct stage *stage, const struct scenario *scenario, const char **messages);
