#include "device/device.h"
#include "pipeline/graphics/render_pass.h"

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateFramebuffer(VkDevice _device, const VkFramebufferCreateInfo *pCreateInfo,
                     const VkAllocationCallbacks *pAllocator, VkFramebuffer *pFramebuffer)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const bool imageless = pCreateInfo->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
    const uint32_t view_count = imageless ? 0 : pCreateInfo->attachmentCount;
    struct bw_framebuffer *framebuffer = bw_object_create(
        device, pAllocator, sizeof(*framebuffer) + view_count * sizeof(VkImageView),
        VK_OBJECT_TYPE_FRAMEBUFFER);
    if (!framebuffer)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a framebuffer");

    framebuffer->layer_count = pCreateInfo->layers;
    framebuffer->view_count = view_count;
    for (uint32_t i = 0; i < view_count; i++)
        framebuffer->views[i] = pCreateInfo->pAttachments[i];

    *pFramebuffer = bw_framebuffer_to_handle(framebuffer);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyFramebuffer(VkDevice device, VkFramebuffer framebuffer,
                      const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(device, pAllocator, bw_framebuffer_from_handle(framebuffer));
}
