/* The memory side of a swapchain. */
#pragma once

#include "memory/image.h"

/* The first member of every VkSwapchainKHR: all that VkBindImageMemorySwapchainInfoKHR needs. */
struct bw_swapchain_images {
    struct bw_object base;
    uint32_t count;
    struct bw_image **images;
};

/* Creates an unbound image with the layout of presentable images: plain rows, unless it has
 * VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT. vkDestroyImage frees it and its memory. */
VkResult bw_swapchain_image_create(struct bw_device *device, const VkImageCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, struct bw_image **image);

/* Binds the image to memory of its own, with an instance per device. An unprotected
 * image may bring `host_pages` (page
 * aligned, BW_PAGES_SLACK_B longer than the layout, outliving the image), which are then the only
 * instance. */
VkResult bw_swapchain_image_back(struct bw_image *image, const VkAllocationCallbacks *allocator,
                                 void *host_pages);
