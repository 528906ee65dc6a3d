#include "memory/buffer.h"

#include <string.h>

#include "memory/sparse_range.h"
#include "memory/state.h"

#define ALIGNMENT_B 64 /* a cache line, and a multiple of every descriptor's offset alignment */

/* Fills in all that follows from the creation parameters alone. */
static void
describe(struct bw_buffer *buffer, const VkBufferCreateInfo *info)
{
    struct bw_resource *resource = &buffer->resource;
    buffer->size_B = info->size;
    buffer->usage = info->usage;
    buffer->flags = info->flags;
    resource->sharing = info->sharingMode;
    resource->is_protected = info->flags & VK_BUFFER_CREATE_PROTECTED_BIT;
    resource->is_sparse =
        info->flags & (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT |
                       VK_BUFFER_CREATE_SPARSE_ALIASED_BIT);
    if (!info->pNext)
        return;

    const VkBufferUsageFlags2CreateInfoKHR *usage =
        bw_find_struct(info->pNext, BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR);
    if (usage)
        buffer->usage = usage->usage;
    const VkExternalMemoryBufferCreateInfo *external =
        bw_find_struct(info->pNext, EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    if (external)
        resource->handle_types = external->handleTypes;
    const VkDedicatedAllocationBufferCreateInfoNV *dedicated =
        bw_find_struct(info->pNext, DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV);
    if (dedicated)
        resource->dedicated_nv = dedicated->dedicatedAllocation;
    const VkBufferOpaqueCaptureAddressCreateInfo *capture =
        bw_find_struct(info->pNext, BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
    buffer->capture_address = capture && capture->opaqueCaptureAddress
                                  ? capture->opaqueCaptureAddress
                                  : bw_captured_address(info->pNext);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateBuffer(VkDevice handle, const VkBufferCreateInfo *pCreateInfo,
                const VkAllocationCallbacks *pAllocator, VkBuffer *pBuffer)
{
    BW_FROM_HANDLE(bw_device, device, handle);

    struct bw_buffer *buffer = bw_object_pool_take(&device->memory->buffers, pAllocator);
    if (!buffer)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a VkBuffer");
    describe(buffer, pCreateInfo);

    struct bw_resource *resource = &buffer->resource;
    const bool replayable =
        buffer->flags & (VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT |
                         VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT);
    const VkResult result =
        bw_resource_init(resource, buffer->size_B, replayable, buffer->capture_address);
    if (result != VK_SUCCESS) {
        bw_object_pool_give(&device->memory->buffers, pAllocator, buffer);
        return result;
    }
    if (resource->is_sparse) {
        buffer->capture_address = bw_sparse_range_capture_address(resource->sparse);
        bw_resource_set_address(
            resource, 0, bw_sparse_range_address(resource->sparse, resource->is_protected), NULL);
    }
    *pBuffer = bw_buffer_to_handle(buffer);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyBuffer(VkDevice device, VkBuffer handle, const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_buffer, buffer, handle);
    if (!buffer)
        return;
    bw_resource_finish(&buffer->resource);
    bw_object_pool_give(&buffer->base.device->memory->buffers, pAllocator, buffer);
}

VkMemoryRequirements
bw_buffer_requirements(const struct bw_buffer *buffer)
{
    const bool is_sparse = buffer->resource.is_sparse;
    const uint64_t alignment_B = is_sparse ? BW_SPARSE_BLOCK_B : ALIGNMENT_B;
    return (VkMemoryRequirements){
        .size =
            BW_MAX(bw_align(buffer->size_B, alignment_B), buffer->size_B), /* aligning may wrap */
        .alignment = alignment_B,
        .memoryTypeBits = bw_resource_memory_types(&buffer->resource, is_sparse),
    };
}

VKAPI_ATTR void VKAPI_CALL
bw_GetBufferMemoryRequirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2 *pInfo,
                                VkMemoryRequirements2 *pMemoryRequirements)
{
    bw_fill_requirements(bw_buffer_requirements(bw_buffer_from_handle(pInfo->buffer)),
                         pMemoryRequirements);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer,
                               VkMemoryRequirements *pMemoryRequirements)
{
    *pMemoryRequirements = bw_buffer_requirements(bw_buffer_from_handle(buffer));
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceBufferMemoryRequirements(VkDevice device, const VkDeviceBufferMemoryRequirements *pInfo,
                                     VkMemoryRequirements2 *pMemoryRequirements)
{
    struct bw_buffer buffer = {0};
    describe(&buffer, pInfo->pCreateInfo);
    bw_fill_requirements(bw_buffer_requirements(&buffer), pMemoryRequirements);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL
bw_GetBufferDeviceAddress(VkDevice device, const VkBufferDeviceAddressInfo *pInfo)
{
    return bw_buffer_address(bw_buffer_from_handle(pInfo->buffer), 0);
}

/* Only a sparse buffer has an address of its own to capture. Others follow their memory's. */
VKAPI_ATTR uint64_t VKAPI_CALL
bw_GetBufferOpaqueCaptureAddress(VkDevice device, const VkBufferDeviceAddressInfo *pInfo)
{
    return bw_buffer_from_handle(pInfo->buffer)->capture_address;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetBufferOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                           const VkBufferCaptureDescriptorDataInfoEXT *pInfo,
                                           void *pData)
{
    BW_FROM_HANDLE(bw_buffer, buffer, pInfo->buffer);
    memcpy(pData, &buffer->capture_address, sizeof(buffer->capture_address));
    return VK_SUCCESS;
}
