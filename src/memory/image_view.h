/* VkImageView. Immutable. Its range is resolved (no VK_REMAINING_*) and lies inside the image. */
#pragma once

#include "memory/image.h"

struct bw_image_view {
    struct bw_object base;
    const struct bw_image *image;
    VkImageViewType type;
    VkFormat format;
    VkComponentMapping swizzle; /* never VK_COMPONENT_SWIZZLE_IDENTITY */
    VkImageAspectFlags aspects;
    VkImageUsageFlags usage;
    uint32_t base_level, level_count;
    uint32_t base_layer, layer_count; /* slices, in a 2D or 2D array view of a 3D image */
    float min_lod;
};

BW_DEFINE_HANDLE(bw_image_view, VkImageView, VK_OBJECT_TYPE_IMAGE_VIEW);
