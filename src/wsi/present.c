/* Presenting: each image takes its turn on the queue, after the work that drew it. */
#include "cmd/host_work.h"
#include "util/settings.h"
#include "util/thread.h"
#include "wsi/frame.h"

struct present {
    struct bw_frame frame;
    VkRect2D damage;
    VkPresentModeKHR mode;
    uint64_t id;
    bool is_refused; /* it still consumes its semaphores and gives its image back */
};

static void
finish_present(const struct present *present, bool shows)
{
    struct bw_swapchain *swapchain = present->frame.swapchain;
    VkResult result = VK_SUCCESS;
    if (shows && !present->is_refused)
        result = swapchain->ops->show(swapchain->output, present->frame.index, present->damage,
                                      present->mode);

    pthread_mutex_lock(&swapchain->lock);
    if (swapchain->status == VK_SUCCESS)
        swapchain->status = result;
    if (!present->is_refused && result == VK_SUCCESS)
        swapchain->shown_id = BW_MAX(swapchain->shown_id, present->id);
    bw_swapchain_set_idle(swapchain, present->frame.index);
    pthread_mutex_unlock(&swapchain->lock);
}

static void
run_present(void *data, struct bw_worker *worker)
{
    const struct present *present = data;
    const struct bw_frame *frame = &present->frame;
    struct bw_swapchain *swapchain = frame->swapchain;
    const struct bw_pixels *pixels = &swapchain->slots[frame->index].pixels;

    if (!present->is_refused && bw_settings()->frames_dir)
        bw_frame_save(frame, bw_settings()->frames_dir);
    if (!present->is_refused && pixels->data && !swapchain->draws_in_place)
        bw_frame_read(frame, pixels->data, pixels->row_pitch_B);
    finish_present(present, swapchain->output && !swapchain->ops->shows_in_call);
}

/* For a window system that wants its requests inside vkQueuePresentKHR. */
static void
show_now(const struct present *present)
{
    struct bw_swapchain *swapchain = present->frame.swapchain;
    pthread_mutex_lock(&swapchain->lock);
    while (bw_swapchain_has_queued(swapchain))
        bw_swapchain_wait(swapchain, BW_FOREVER);
    pthread_mutex_unlock(&swapchain->lock);
    finish_present(present, true);
}

/* The bounds of the changed rectangles. */
static VkRect2D
damage_of(const VkPresentRegionKHR *region, VkExtent2D extent)
{
    int64_t left = extent.width, top = extent.height, right = 0, bottom = 0;
    for (uint32_t i = 0; region && region->pRectangles && i < region->rectangleCount; i++) {
        const VkRectLayerKHR *rect = &region->pRectangles[i];
        left = BW_MIN(left, BW_MAX(rect->offset.x, 0));
        top = BW_MIN(top, BW_MAX(rect->offset.y, 0));
        right = BW_MAX(right, BW_MIN((int64_t)rect->offset.x + rect->extent.width, extent.width));
        bottom =
            BW_MAX(bottom, BW_MIN((int64_t)rect->offset.y + rect->extent.height, extent.height));
    }
    if (left >= right || top >= bottom)
        return (VkRect2D){.extent = extent};
    return (VkRect2D){{left, top}, {right - left, bottom - top}};
}

static struct present
describe_present(const VkPresentInfoKHR *info, uint32_t i)
{
    BW_FROM_HANDLE(bw_swapchain, swapchain, info->pSwapchains[i]);
    const VkDeviceGroupPresentInfoKHR *group =
        bw_find_struct(info->pNext, DEVICE_GROUP_PRESENT_INFO_KHR);
    const VkPresentRegionsKHR *regions = bw_find_struct(info->pNext, PRESENT_REGIONS_KHR);
    const VkPresentIdKHR *ids = bw_find_struct(info->pNext, PRESENT_ID_KHR);
    const VkSwapchainPresentModeInfoEXT *modes =
        bw_find_struct(info->pNext, SWAPCHAIN_PRESENT_MODE_INFO_EXT);

    const bool is_partial = swapchain->has_presented && regions && regions->pRegions;
    const uint32_t device_mask = group && group->swapchainCount
                                     ? group->pDeviceMasks[i] & swapchain->base.device->device_mask
                                     : 0;
    return (struct present){
        .frame = {swapchain, info->pImageIndices[i], device_mask ? device_mask : 1},
        .damage = damage_of(is_partial ? &regions->pRegions[i] : NULL, swapchain->extent_px),
        .mode = modes ? modes->pPresentModes[i] : swapchain->mode,
        .id = ids && ids->pPresentIds ? ids->pPresentIds[i] : 0,
    };
}

/* Returns the swapchain's status. */
static VkResult
set_state(const struct bw_frame *frame, enum bw_slot_state state)
{
    pthread_mutex_lock(&frame->swapchain->lock);
    frame->swapchain->slots[frame->index].state = state;
    const VkResult status = frame->swapchain->status;
    pthread_mutex_unlock(&frame->swapchain->lock);
    return status;
}

static VkResult
present_one(VkQueue queue, const VkPresentInfoKHR *info, uint32_t i)
{
    const VkSwapchainPresentFenceInfoEXT *fences =
        bw_find_struct(info->pNext, SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    struct present present = describe_present(info, i);
    struct bw_swapchain *swapchain = present.frame.swapchain;
    const VkResult status = set_state(&present.frame, BW_SLOT_QUEUED);
    present.is_refused = status != VK_SUCCESS;

    const struct bw_host_work work = {
        .wait_count = i == 0 ? info->waitSemaphoreCount : 0,
        .waits = info->pWaitSemaphores,
        .run = run_present,
        .data = &present,
        .data_B = sizeof(present),
        .fence = fences ? fences->pFences[i] : VK_NULL_HANDLE,
    };
    const VkResult result = bw_queue_host_work(queue, &work);
    if (result != VK_SUCCESS) {
        set_state(&present.frame, BW_SLOT_ACQUIRED);
        return result;
    }

    swapchain->mode = present.mode;
    swapchain->has_presented = true;
    if (swapchain->ops->shows_in_call)
        show_now(&present);
    return status;
}

static bool
is_acquired(struct bw_swapchain *swapchain, uint32_t index)
{
    pthread_mutex_lock(&swapchain->lock);
    const bool acquired =
        index < swapchain->chain.count && swapchain->slots[index].state == BW_SLOT_ACQUIRED;
    pthread_mutex_unlock(&swapchain->lock);
    return acquired;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *pPresentInfo)
{
    for (uint32_t i = 0; i < pPresentInfo->swapchainCount; i++) {
        BW_FROM_HANDLE(bw_swapchain, swapchain, pPresentInfo->pSwapchains[i]);
        if (!is_acquired(swapchain, pPresentInfo->pImageIndices[i]))
            return bw_errorf(swapchain, VK_ERROR_UNKNOWN, "image %u is presented but not acquired",
                             pPresentInfo->pImageIndices[i]);
    }

    /* The specification ranks the errors, with being out of date last. */
    VkResult worst = VK_SUCCESS;
    for (uint32_t i = 0; i < pPresentInfo->swapchainCount; i++) {
        const bool can_queue = worst == VK_SUCCESS || worst == VK_ERROR_OUT_OF_DATE_KHR ||
                               worst == VK_ERROR_SURFACE_LOST_KHR;
        const VkResult result = can_queue ? present_one(queue, pPresentInfo, i) : worst;
        if (pPresentInfo->pResults)
            pPresentInfo->pResults[i] = result;
        if (result != VK_SUCCESS && (worst == VK_SUCCESS || result != VK_ERROR_OUT_OF_DATE_KHR))
            worst = result;
    }
    return worst;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_WaitForPresentKHR(VkDevice device, VkSwapchainKHR handle, uint64_t presentId, uint64_t timeout)
{
    BW_FROM_HANDLE(bw_swapchain, swapchain, handle);
    const uint64_t deadline_ns = bw_deadline_ns(timeout);
    VkResult result = VK_SUCCESS;

    pthread_mutex_lock(&swapchain->lock);
    while (result == VK_SUCCESS && swapchain->shown_id < presentId) {
        if (bw_device_is_lost(bw_device_from_handle(device)))
            result = VK_ERROR_DEVICE_LOST;
        else if (swapchain->status != VK_SUCCESS)
            result = swapchain->status;
        else if (swapchain->is_retired && !bw_swapchain_has_queued(swapchain))
            result = VK_ERROR_OUT_OF_DATE_KHR;
        else if (!bw_swapchain_wait(swapchain, deadline_ns))
            result = VK_TIMEOUT;
    }
    pthread_mutex_unlock(&swapchain->lock);
    return result;
}
