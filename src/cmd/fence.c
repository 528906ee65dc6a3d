#include "cmd/fence.h"

#include "cmd/wait.h"

#define OPAQUE_FD VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateFence(VkDevice _device, const VkFenceCreateInfo *pCreateInfo,
               const VkAllocationCallbacks *pAllocator, VkFence *pFence)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const VkExportFenceCreateInfo *export =
        bw_find_struct(pCreateInfo->pNext, EXPORT_FENCE_CREATE_INFO);
    struct bw_fence *fence =
        bw_object_create(device, pAllocator, sizeof(*fence), VK_OBJECT_TYPE_FENCE);
    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const VkResult result = bw_timeline_create(
        device, BW_TIMELINE_FENCE, export && export->handleTypes, &fence->payload.permanent);
    if (result != VK_SUCCESS) {
        bw_object_destroy(device, pAllocator, fence);
        return result;
    }
    fence->payload.permanent->state->target =
        pCreateInfo->flags & VK_FENCE_CREATE_SIGNALED_BIT ? 0 : 1;

    *pFence = bw_fence_to_handle(fence);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyFence(VkDevice device, VkFence _fence, const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_fence, fence, _fence);
    if (!fence)
        return;
    bw_payload_finish(&fence->payload);
    bw_object_destroy(bw_device_from_handle(device), pAllocator, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ResetFences(VkDevice device, uint32_t fenceCount, const VkFence *pFences)
{
    for (uint32_t i = 0; i < fenceCount; i++) {
        BW_FROM_HANDLE(bw_fence, fence, pFences[i]);
        bw_payload_drop_temporary(&fence->payload);
        struct bw_timeline_state *state = fence->payload.permanent->state;
        state->target = state->value + 1;
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetFenceStatus(VkDevice device, VkFence fence)
{
    const bool signalled = bw_point_reached(bw_fence_point(bw_fence_from_handle(fence)));
    const VkResult status = bw_device_status(bw_device_from_handle(device));
    return status != VK_SUCCESS || signalled ? status : VK_NOT_READY;
}

static struct bw_point
get_point(const void *fences, uint32_t index)
{
    return bw_fence_point(bw_fence_from_handle(((const VkFence *)fences)[index]));
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_WaitForFences(VkDevice device, uint32_t fenceCount, const VkFence *pFences, VkBool32 waitAll,
                 uint64_t timeout)
{
    const struct bw_host_wait wait = {
        .get_point = get_point,
        .data = (const void *)pFences,
        .count = fenceCount,
        .any = !waitAll,
        .timeout_ns = timeout,
    };
    return bw_wait_on_host(bw_device_from_handle(device), &wait);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceExternalFenceInfo *pExternalFenceInfo,
    VkExternalFenceProperties *pExternalFenceProperties)
{
    const VkExternalFenceHandleTypeFlags types = pExternalFenceInfo->handleType & OPAQUE_FD;
    pExternalFenceProperties->exportFromImportedHandleTypes = types;
    pExternalFenceProperties->compatibleHandleTypes = types;
    pExternalFenceProperties->externalFenceFeatures =
        types ? VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT
              : 0;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *pGetFdInfo, int *pFd)
{
    BW_FROM_HANDLE(bw_fence, fence, pGetFdInfo->fence);
    if (pGetFdInfo->handleType != OPAQUE_FD)
        return bw_errorf(fence, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "a fence can be exported only as an opaque fd");
    return bw_timeline_export(bw_device_from_handle(device), bw_payload_timeline(&fence->payload),
                              pFd);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR *pImportFenceFdInfo)
{
    BW_FROM_HANDLE(bw_fence, fence, pImportFenceFdInfo->fence);
    if (pImportFenceFdInfo->handleType != OPAQUE_FD)
        return bw_errorf(fence, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "a fence can be imported only from an opaque fd");
    return bw_payload_import(bw_device_from_handle(device), &fence->payload, BW_TIMELINE_FENCE,
                             pImportFenceFdInfo->fd,
                             pImportFenceFdInfo->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
}
