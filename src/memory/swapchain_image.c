#include "memory/swapchain_image.h"

#include "device/device.h"
#include "memory/bind.h"

VkResult
bw_swapchain_image_create(struct bw_device *device, const VkImageCreateInfo *info,
                          const VkAllocationCallbacks *allocator, struct bw_image **image)
{
    return bw_image_create(device, info, true, allocator, image);
}

VkResult
bw_swapchain_image_back(struct bw_image *image, const VkAllocationCallbacks *allocator,
                        void *host_pages)
{
    const VkMemoryRequirements needs = bw_image_requirements(image, 0);
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = needs.size,
        .memoryTypeIndex = __builtin_ctz(needs.memoryTypeBits),
    };
    const VkResult result = bw_device_memory_create(image->base.device, &info, host_pages,
                                                    allocator, &image->own_memory);
    if (result == VK_SUCCESS)
        bw_image_set_address(image, bw_bind_address(image->own_memory, 0, NULL), image->own_memory);
    return result;
}
