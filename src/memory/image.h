/* VkImage. Immutable once bound. */
#pragma once

#include "format/layout.h"
#include "memory/resource.h"

struct bw_image {
    union {
        struct bw_object base;
        struct bw_resource resource; /* its table holds the start of each plane of the layout */
    };
    VkImageCreateFlags flags;
    VkImageUsageFlags usage, stencil_usage;
    VkImageTiling tiling;
    VkSwapchainKHR swapchain;            /* from VkImageSwapchainCreateInfoKHR */
    struct bw_device_memory *own_memory; /* of a swapchain's image */
    /* `layout.info` has the format, type, extent and counts. */
    struct bw_image_layout layout;
};

BW_DEFINE_HANDLE(bw_image, VkImage, VK_OBJECT_TYPE_IMAGE)

/* The start of a plane, its `offset_B` included, or null if it has no memory. */
static inline bw_address
bw_image_address(const struct bw_image *image, unsigned plane)
{
    return bw_resource_address(&image->resource, plane, 0);
}

/* A byte for each BW_SPARSE_BLOCK_B of a plane, not zero where memory is bound. Null unless the
 * image is sparse-resident. The host may read and write unbound blocks: they are scratch pages. */
bw_address bw_image_residency(const struct bw_image *image, unsigned plane);

/* Of one plane if the image is disjoint; otherwise `plane` is ignored. */
VkMemoryRequirements bw_image_requirements(const struct bw_image *image, unsigned plane);
