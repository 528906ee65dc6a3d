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

BW_DEFINE_HANDLE(bw_image, VkImage, VK_OBJECT_TYPE_IMAGE);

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

/* The rest is for this folder. */

/* Fills in all that follows from the creation parameters alone, in a zeroed image. */
VkResult bw_image_describe(const struct bw_device *device, const VkImageCreateInfo *info,
                           bool presentable, struct bw_image *image);
VkResult bw_image_create(struct bw_device *device, const VkImageCreateInfo *info, bool presentable,
                         const VkAllocationCallbacks *allocator, struct bw_image **image);

/* Sets the addresses of all planes of an image that is not disjoint. */
void bw_image_set_address(struct bw_image *image, bw_address address,
                          struct bw_device_memory *memory);

/* Whether an image with these flags is laid out in standard sparse blocks. */
static inline bool
bw_image_flags_need_tiles(VkImageCreateFlags flags)
{
    return flags &
           (VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT);
}

/* Whether every plane of the format has a standard sparse block shape. */
bool bw_format_has_tiles(const struct bw_format *format, VkImageType type, uint32_t sample_count);

static inline VkExtent3D
bw_plane_tile_px(const struct bw_format *format, VkExtent3D tile_bl)
{
    return (VkExtent3D){tile_bl.width * format->block_width_px,
                        tile_bl.height * format->block_height_px, tile_bl.depth};
}
