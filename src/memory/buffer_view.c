#include "memory/buffer_view.h"

#include "device/device.h"
#include "format/format.h"

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateBufferView(VkDevice handle, const VkBufferViewCreateInfo *pCreateInfo,
                    const VkAllocationCallbacks *pAllocator, VkBufferView *pView)
{
    BW_FROM_HANDLE(bw_device, device, handle);
    BW_FROM_HANDLE(bw_buffer, buffer, pCreateInfo->buffer);

    const struct bw_format *format = bw_format_get(pCreateInfo->format);
    if (!format || !format->block_B)
        return bw_errorf(buffer, VK_ERROR_FORMAT_NOT_SUPPORTED,
                         "format %d cannot be that of a buffer view", pCreateInfo->format);

    struct bw_buffer_view *view =
        bw_object_create(device, pAllocator, sizeof(*view), VK_OBJECT_TYPE_BUFFER_VIEW);
    if (!view)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a VkBufferView");
    const uint64_t range_B = bw_buffer_range_B(buffer, pCreateInfo->offset, pCreateInfo->range);
    view->buffer = buffer;
    view->format = pCreateInfo->format;
    view->offset_B = range_B ? pCreateInfo->offset : 0;
    view->size_B = range_B - range_B % format->block_B;
    *pView = bw_buffer_view_to_handle(view);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyBufferView(VkDevice device, VkBufferView bufferView,
                     const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(bw_device_from_handle(device), pAllocator,
                      bw_buffer_view_from_handle(bufferView));
}
