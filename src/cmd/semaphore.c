#include "cmd/semaphore.h"

#include "cmd/wait.h"

#define OPAQUE_FD VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT

struct bw_point
bw_semaphore_submit_wait(struct bw_semaphore *semaphore, uint64_t value)
{
    struct bw_timeline *timeline = bw_timeline_ref(bw_payload_timeline(&semaphore->payload));
    if (semaphore->use == BW_TIMELINE_BINARY_SEMAPHORE) {
        value = timeline->state->target;
        bw_payload_drop_temporary(&semaphore->payload);
    }
    return (struct bw_point){timeline, value};
}

struct bw_point
bw_semaphore_submit_signal(struct bw_semaphore *semaphore, uint64_t value)
{
    struct bw_timeline *timeline = bw_timeline_ref(bw_payload_timeline(&semaphore->payload));
    if (semaphore->use == BW_TIMELINE_BINARY_SEMAPHORE)
        value = ++timeline->state->target;
    return (struct bw_point){timeline, value};
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateSemaphore(VkDevice _device, const VkSemaphoreCreateInfo *pCreateInfo,
                   const VkAllocationCallbacks *pAllocator, VkSemaphore *pSemaphore)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const VkSemaphoreTypeCreateInfo *type =
        bw_find_struct(pCreateInfo->pNext, SEMAPHORE_TYPE_CREATE_INFO);
    const VkExportSemaphoreCreateInfo *export =
        bw_find_struct(pCreateInfo->pNext, EXPORT_SEMAPHORE_CREATE_INFO);
    struct bw_semaphore *semaphore =
        bw_object_create(device, pAllocator, sizeof(*semaphore), VK_OBJECT_TYPE_SEMAPHORE);
    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const bool is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    semaphore->use = is_timeline ? BW_TIMELINE_SEMAPHORE : BW_TIMELINE_BINARY_SEMAPHORE;
    const VkResult result = bw_timeline_create(
        device, semaphore->use, export && export->handleTypes, &semaphore->payload.permanent);
    if (result != VK_SUCCESS) {
        bw_object_destroy(device, pAllocator, semaphore);
        return result;
    }
    if (is_timeline)
        semaphore->payload.permanent->state->value = type->initialValue;

    *pSemaphore = bw_semaphore_to_handle(semaphore);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroySemaphore(VkDevice device, VkSemaphore _semaphore,
                    const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_semaphore, semaphore, _semaphore);
    if (!semaphore)
        return;
    bw_payload_finish(&semaphore->payload);
    bw_object_destroy(bw_device_from_handle(device), pAllocator, semaphore);
}

static struct bw_timeline *
timeline_of(VkSemaphore semaphore)
{
    return bw_payload_timeline(&bw_semaphore_from_handle(semaphore)->payload);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t *pValue)
{
    *pValue = timeline_of(semaphore)->state->value;
    return bw_device_status(bw_device_from_handle(device));
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_SignalSemaphore(VkDevice _device, const VkSemaphoreSignalInfo *pSignalInfo)
{
    BW_FROM_HANDLE(bw_device, device, _device);

    /* A waiter may destroy the semaphore as soon as it sees the value. */
    struct bw_timeline *timeline = bw_timeline_ref(timeline_of(pSignalInfo->semaphore));
    bw_point_signal((struct bw_point){timeline, pSignalInfo->value});
    bw_timeline_unref(timeline);
    bw_notifier_wake(&device->progress);
    return VK_SUCCESS;
}

static struct bw_point
get_point(const void *data, uint32_t index)
{
    const VkSemaphoreWaitInfo *info = data;
    return (struct bw_point){timeline_of(info->pSemaphores[index]), info->pValues[index]};
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *pWaitInfo, uint64_t timeout)
{
    const struct bw_host_wait wait = {
        .get_point = get_point,
        .data = pWaitInfo,
        .count = pWaitInfo->semaphoreCount,
        .any = pWaitInfo->flags & VK_SEMAPHORE_WAIT_ANY_BIT,
        .timeout_ns = timeout,
    };
    return bw_wait_on_host(bw_device_from_handle(device), &wait);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice physicalDevice,
    const VkPhysicalDeviceExternalSemaphoreInfo *pExternalSemaphoreInfo,
    VkExternalSemaphoreProperties *pExternalSemaphoreProperties)
{
    const VkExternalSemaphoreHandleTypeFlags types = pExternalSemaphoreInfo->handleType & OPAQUE_FD;
    pExternalSemaphoreProperties->exportFromImportedHandleTypes = types;
    pExternalSemaphoreProperties->compatibleHandleTypes = types;
    pExternalSemaphoreProperties->externalSemaphoreFeatures =
        types ? VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT |
                    VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT
              : 0;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetSemaphoreFdKHR(VkDevice _device, const VkSemaphoreGetFdInfoKHR *pGetFdInfo, int *pFd)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    if (pGetFdInfo->handleType != OPAQUE_FD)
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "a semaphore can be exported only as an opaque fd");
    return bw_timeline_export(device, timeline_of(pGetFdInfo->semaphore), pFd);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR *pImportSemaphoreFdInfo)
{
    const VkImportSemaphoreFdInfoKHR *info = pImportSemaphoreFdInfo;
    BW_FROM_HANDLE(bw_semaphore, semaphore, info->semaphore);
    if (info->handleType != OPAQUE_FD)
        return bw_errorf(semaphore, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "a semaphore can be imported only from an opaque fd");
    return bw_payload_import(bw_device_from_handle(device), &semaphore->payload, semaphore->use,
                             info->fd, info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
}
