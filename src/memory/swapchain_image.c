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
    const bool is_protected = image->resource.is_protected;
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = bw_image_requirements(image, 0).size,
        .memoryTypeIndex = is_protected ? BW_MEMORY_PROTECTED : BW_MEMORY_DEVICE_BLOCKS,
    };
    const struct bw_memory_extras extras = {
        .own_file = !host_pages && !is_protected,
        .host_pages = is_protected ? NULL : host_pages,
    };
    const VkResult result =
        bw_device_memory_create(image->base.device, &info, extras, allocator, &image->own_memory);
    if (result == VK_SUCCESS)
        bw_image_set_address(image, bw_bind_address(image->own_memory, 0, NULL), image->own_memory);
    return result;
}

int
bw_swapchain_image_fd(const struct bw_image *image)
{
    return image->own_memory->own_fd;
}
