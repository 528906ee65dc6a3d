/* Handing a swapchain's images to the application. */
#include "cmd/host_work.h"
#include "util/thread.h"
#include "wsi/swapchain.h"

#define NO_SLOT UINT32_MAX

/* Of the idle images that the server does or does not hold, the one that has been idle longest. */
static uint32_t
oldest_idle(const struct bw_swapchain *swapchain, bool held)
{
    uint32_t oldest = NO_SLOT;
    for (uint32_t i = 0; i < swapchain->chain.count; i++) {
        const struct bw_slot *slot = &swapchain->slots[i];
        if (slot->state != BW_SLOT_IDLE ||
            held != (swapchain->output && swapchain->ops->holds(swapchain->output, i)))
            continue;
        if (oldest == NO_SLOT || slot->idle_since < swapchain->slots[oldest].idle_since)
            oldest = i;
    }
    return oldest;
}

/* Lets go of the lock meanwhile, so that a slow server never stops a queue. */
static void
update_output(struct bw_swapchain *swapchain, uint64_t deadline_ns)
{
    if (!swapchain->output || swapchain->status != VK_SUCCESS)
        return;
    pthread_mutex_unlock(&swapchain->lock);
    const VkResult result = swapchain->ops->update(swapchain->output, deadline_ns);
    pthread_mutex_lock(&swapchain->lock);
    if (swapchain->status == VK_SUCCESS)
        swapchain->status = result;
}

static VkResult
acquire_locked(struct bw_swapchain *swapchain, uint64_t deadline_ns, uint32_t *index)
{
    if (swapchain->is_retired)
        return VK_ERROR_OUT_OF_DATE_KHR;

    update_output(swapchain, 0);
    for (bool expired = false; swapchain->status == VK_SUCCESS;
         expired = bw_time_ns() >= deadline_ns) {
        const uint32_t free_slot = oldest_idle(swapchain, false);
        if (free_slot != NO_SLOT) {
            swapchain->slots[free_slot].state = BW_SLOT_ACQUIRED;
            *index = free_slot;
            return VK_SUCCESS;
        }
        if (expired)
            return VK_TIMEOUT;

        if (oldest_idle(swapchain, true) != NO_SLOT)
            update_output(swapchain, deadline_ns);
        else if (deadline_ns != BW_FOREVER || bw_swapchain_has_queued(swapchain))
            bw_swapchain_wait(swapchain, deadline_ns);
        else
            return bw_errorf(swapchain, VK_ERROR_UNKNOWN,
                             "waiting forever for an image, though all %u are acquired",
                             swapchain->chain.count);
    }
    return swapchain->status;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_AcquireNextImage2KHR(VkDevice handle, const VkAcquireNextImageInfoKHR *pAcquireInfo,
                        uint32_t *pImageIndex)
{
    BW_FROM_HANDLE(bw_device, device, handle);
    BW_FROM_HANDLE(bw_swapchain, swapchain, pAcquireInfo->swapchain);
    if (bw_device_is_lost(device))
        return VK_ERROR_DEVICE_LOST;

    pthread_mutex_lock(&swapchain->lock);
    const VkResult result =
        acquire_locked(swapchain, bw_deadline_ns(pAcquireInfo->timeout), pImageIndex);
    pthread_mutex_unlock(&swapchain->lock);

    if (result == VK_SUCCESS)
        bw_signal_now(pAcquireInfo->semaphore, pAcquireInfo->fence);
    return result == VK_TIMEOUT && pAcquireInfo->timeout == 0 ? VK_NOT_READY : result;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout,
                       VkSemaphore semaphore, VkFence fence, uint32_t *pImageIndex)
{
    const VkAcquireNextImageInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR,
        .swapchain = swapchain,
        .timeout = timeout,
        .semaphore = semaphore,
        .fence = fence,
        .deviceMask = bw_device_from_handle(device)->device_mask,
    };
    return bw_AcquireNextImage2KHR(device, &info, pImageIndex);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ReleaseSwapchainImagesEXT(VkDevice device, const VkReleaseSwapchainImagesInfoEXT *pReleaseInfo)
{
    BW_FROM_HANDLE(bw_swapchain, swapchain, pReleaseInfo->swapchain);
    pthread_mutex_lock(&swapchain->lock);
    for (uint32_t i = 0; i < pReleaseInfo->imageIndexCount; i++) {
        const uint32_t index = pReleaseInfo->pImageIndices[i];
        if (index < swapchain->chain.count && swapchain->slots[index].state == BW_SLOT_ACQUIRED)
            bw_swapchain_set_idle(swapchain, index);
        else
            bw_warnf(swapchain, "image %u is released but not acquired", index);
    }
    pthread_mutex_unlock(&swapchain->lock);
    return VK_SUCCESS;
}
