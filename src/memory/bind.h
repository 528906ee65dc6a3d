/* One element of a vkBindBufferMemory2 or vkBindImageMemory2 call, unpacked. */
#pragma once

#include "memory/buffer.h"
#include "memory/device_memory.h"
#include "memory/image.h"
#include "memory/swapchain_image.h"

struct bw_bind {
    struct bw_device *device;
    const VkBaseInStructure *info;
    bool for_image;

    /* Each is NULL if its handle is null or names another kind of object. */
    struct bw_resource *resource;
    struct bw_buffer *buffer;
    struct bw_image *image;
    const struct bw_swapchain_images *swapchain;
    struct bw_device_memory *memory; /* the swapchain image's, in a bind to one */
    uint64_t offset_B;

    VkDeviceMemory memory_handle; /* as the application gave it */
    VkMemoryRequirements requirements;
    unsigned plane;

    /* From the chain. */
    const VkBindImagePlaneMemoryInfo *plane_info;
    const VkBindImageMemorySwapchainInfoKHR *swapchain_info;
    bool has_group_info;
    uint32_t index_count;
    const uint32_t *indices;
    uint32_t region_count;
    const VkRect2D *regions;
};

/* Reports each rule that the bind breaks, and returns whether it may go ahead. */
bool bw_bind_check(const struct bw_bind *bind);

/* The address of a place in memory, where device i sees instance `indices[i]`, or its default
 * instance if `indices` is NULL. */
bw_address bw_bind_address(const struct bw_device_memory *memory, uint64_t offset_B,
                           const uint32_t *indices);
