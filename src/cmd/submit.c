/* The commands that put batches on a queue.
 *
 * A submission that fails must leave its semaphores and fence as they were. So each one first
 * allocates all of its batches, and only then fills them in, which cannot fail.
 */
#include <stdlib.h>
#include <string.h>

#include "cmd/fence.h"
#include "cmd/host_work.h"
#include "cmd/queue.h"
#include "cmd/semaphore.h"
#include "memory/memory.h"

/* Has room for one more signal, that of a fence. Its counts start at zero. */
static VkResult
batch_create(size_t wait_count, size_t cmd_buffer_count, size_t signal_count, size_t host_data_B,
             struct bw_batch **batch_out)
{
    const size_t header_B = bw_align(sizeof(struct bw_batch), 16);
    const size_t point_count = wait_count + signal_count + 1;
    struct bw_batch *batch =
        calloc(1, header_B + point_count * sizeof(struct bw_point) +
                      cmd_buffer_count * sizeof(struct bw_batch_cmd_buffer) + host_data_B);
    if (!batch)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    batch->waits = (struct bw_point *)((char *)batch + header_B);
    batch->signals = batch->waits + wait_count;
    batch->cmd_buffers = (struct bw_batch_cmd_buffer *)(batch->waits + point_count);
    batch->host_data = batch->cmd_buffers + cmd_buffer_count;
    *batch_out = batch;
    return VK_SUCCESS;
}

static void
add_wait(struct bw_batch *batch, VkSemaphore semaphore, uint64_t value)
{
    batch->waits[batch->wait_count++] =
        bw_semaphore_submit_wait(bw_semaphore_from_handle(semaphore), value);
}

static void
add_signal(struct bw_batch *batch, VkSemaphore semaphore, uint64_t value)
{
    batch->signals[batch->signal_count++] =
        bw_semaphore_submit_signal(bw_semaphore_from_handle(semaphore), value);
}

static void
add_cmd_buffer(struct bw_batch *batch, VkCommandBuffer handle, uint32_t device_mask)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, handle);
    batch->cmd_buffers[batch->cmd_buffer_count++] =
        (struct bw_batch_cmd_buffer){cmd, device_mask & cmd->device->device_mask};
}

static void
add_fence(struct bw_batch *batch, VkFence fence)
{
    const struct bw_point point = bw_fence_point(bw_fence_from_handle(fence));
    bw_timeline_ref(point.timeline);
    batch->signals[batch->signal_count++] = point;
}

/* The older structs keep the values of timeline semaphores apart, in `chain`. */
static void
add_semaphores(struct bw_batch *batch, const void *chain, uint32_t wait_count,
               const VkSemaphore *waits, uint32_t signal_count, const VkSemaphore *signals)
{
    const VkTimelineSemaphoreSubmitInfo *values =
        bw_find_struct(chain, TIMELINE_SEMAPHORE_SUBMIT_INFO);
    const uint32_t wait_values =
        values && values->pWaitSemaphoreValues ? values->waitSemaphoreValueCount : 0;
    const uint32_t signal_values =
        values && values->pSignalSemaphoreValues ? values->signalSemaphoreValueCount : 0;
    for (uint32_t i = 0; i < wait_count; i++)
        add_wait(batch, waits[i], i < wait_values ? values->pWaitSemaphoreValues[i] : 0);
    for (uint32_t i = 0; i < signal_count; i++)
        add_signal(batch, signals[i], i < signal_values ? values->pSignalSemaphoreValues[i] : 0);
}

/* How one kind of info struct becomes a batch. */
struct submit_kind {
    size_t info_B;
    VkResult (*create)(struct bw_device *device, const void *info, struct bw_batch **batch_out);
    void (*fill)(struct bw_batch *batch, const void *info);
};

static VkResult
submit(VkQueue handle, const struct submit_kind *kind, uint32_t count, const void *infos,
       VkFence fence)
{
    BW_FROM_HANDLE(bw_queue, queue, handle);
    VkResult result = bw_queue_prepare(queue);
    if (result != VK_SUCCESS || (!count && !fence))
        return result;

    struct bw_list batches;
    bw_list_init(&batches);
    for (uint32_t i = 0; i < BW_MAX(count, 1); i++) {
        struct bw_batch *batch = NULL;
        result = count ? kind->create(queue->device, (const char *)infos + i * kind->info_B, &batch)
                       : batch_create(0, 0, 0, 0, &batch);
        if (result != VK_SUCCESS) {
            bw_list_foreach(struct bw_batch, made, &batches, link)
                bw_batch_destroy(made);
            return result;
        }
        bw_list_append(&batches, &batch->link);
    }

    uint32_t index = 0;
    bw_list_foreach(struct bw_batch, batch, &batches, link) {
        if (count)
            kind->fill(batch, (const char *)infos + index++ * kind->info_B);
        if (fence && index == count)
            add_fence(batch, fence);
        bw_queue_push(queue, batch);
    }
    return VK_SUCCESS;
}

static VkResult
create_for_submit2(struct bw_device *device, const void *data, struct bw_batch **batch_out)
{
    const VkSubmitInfo2 *info = data;
    return batch_create(info->waitSemaphoreInfoCount, info->commandBufferInfoCount,
                        info->signalSemaphoreInfoCount, 0, batch_out);
}

static void
fill_from_submit2(struct bw_batch *batch, const void *data)
{
    const VkSubmitInfo2 *info = data;
    batch->is_protected = info->flags & VK_SUBMIT_PROTECTED_BIT;
    for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
        add_wait(batch, info->pWaitSemaphoreInfos[i].semaphore, info->pWaitSemaphoreInfos[i].value);
    for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
        add_signal(batch, info->pSignalSemaphoreInfos[i].semaphore,
                   info->pSignalSemaphoreInfos[i].value);
    for (uint32_t i = 0; i < info->commandBufferInfoCount; i++) {
        const VkCommandBufferSubmitInfo *item = &info->pCommandBufferInfos[i];
        add_cmd_buffer(batch, item->commandBuffer,
                       item->deviceMask ? item->deviceMask : UINT32_MAX);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_QueueSubmit2(VkQueue queue, uint32_t submitCount, const VkSubmitInfo2 *pSubmits, VkFence fence)
{
    static const struct submit_kind kind = {sizeof(*pSubmits), create_for_submit2,
                                            fill_from_submit2};
    return submit(queue, &kind, submitCount, pSubmits, fence);
}

static VkResult
create_for_submit(struct bw_device *device, const void *data, struct bw_batch **batch_out)
{
    const VkSubmitInfo *info = data;
    return batch_create(info->waitSemaphoreCount, info->commandBufferCount,
                        info->signalSemaphoreCount, 0, batch_out);
}

static void
fill_from_submit(struct bw_batch *batch, const void *data)
{
    const VkSubmitInfo *info = data;
    const VkProtectedSubmitInfo *protection = bw_find_struct(info->pNext, PROTECTED_SUBMIT_INFO);
    const VkDeviceGroupSubmitInfo *group = bw_find_struct(info->pNext, DEVICE_GROUP_SUBMIT_INFO);

    batch->is_protected = protection && protection->protectedSubmit;
    add_semaphores(batch, info->pNext, info->waitSemaphoreCount, info->pWaitSemaphores,
                   info->signalSemaphoreCount, info->pSignalSemaphores);
    for (uint32_t i = 0; i < info->commandBufferCount; i++) {
        /* Unlike vkQueueSubmit2, this runs a command buffer with no mask on device 0 alone. */
        const bool has_mask = group && i < group->commandBufferCount;
        add_cmd_buffer(batch, info->pCommandBuffers[i],
                       has_mask ? group->pCommandBufferDeviceMasks[i] : 1);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_QueueSubmit(VkQueue queue, uint32_t submitCount, const VkSubmitInfo *pSubmits, VkFence fence)
{
    static const struct submit_kind kind = {sizeof(*pSubmits), create_for_submit, fill_from_submit};
    return submit(queue, &kind, submitCount, pSubmits, fence);
}

static VkResult
create_for_sparse(struct bw_device *device, const void *data, struct bw_batch **batch_out)
{
    const VkBindSparseInfo *info = data;
    VkResult result =
        batch_create(info->waitSemaphoreCount, 0, info->signalSemaphoreCount, 0, batch_out);
    if (result != VK_SUCCESS)
        return result;

    result = bw_sparse_batch_create(device, info, &(*batch_out)->sparse);
    if (result != VK_SUCCESS)
        free(*batch_out);
    return result;
}

static void
fill_from_sparse(struct bw_batch *batch, const void *data)
{
    const VkBindSparseInfo *info = data;
    add_semaphores(batch, info->pNext, info->waitSemaphoreCount, info->pWaitSemaphores,
                   info->signalSemaphoreCount, info->pSignalSemaphores);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_QueueBindSparse(VkQueue queue, uint32_t bindInfoCount, const VkBindSparseInfo *pBindInfo,
                   VkFence fence)
{
    static const struct submit_kind kind = {sizeof(*pBindInfo), create_for_sparse,
                                            fill_from_sparse};
    return submit(queue, &kind, bindInfoCount, pBindInfo, fence);
}

static VkResult
create_for_host_work(struct bw_device *device, const void *data, struct bw_batch **batch_out)
{
    const struct bw_host_work *work = data;
    return batch_create(work->wait_count, 0, 0, work->data_B, batch_out);
}

static void
fill_from_host_work(struct bw_batch *batch, const void *data)
{
    const struct bw_host_work *work = data;
    add_semaphores(batch, NULL, work->wait_count, work->waits, 0, NULL);
    batch->host_work = work->run;
    if (work->data_B)
        memcpy(batch->host_data, work->data, work->data_B);
}

VkResult
bw_queue_host_work(VkQueue queue, const struct bw_host_work *work)
{
    static const struct submit_kind kind = {sizeof(*work), create_for_host_work,
                                            fill_from_host_work};
    return submit(queue, &kind, 1, work, work->fence);
}

void
bw_signal_now(VkSemaphore _semaphore, VkFence _fence)
{
    BW_FROM_HANDLE(bw_semaphore, semaphore, _semaphore);
    BW_FROM_HANDLE(bw_fence, fence, _fence);

    /* Nobody can wait for the semaphore yet, so it needs no wake. */
    if (semaphore) {
        const struct bw_point point = bw_semaphore_submit_signal(semaphore, 0);
        bw_point_signal(point);
        bw_timeline_unref(point.timeline);
    }
    if (fence) {
        struct bw_device *device = fence->base.device;
        bw_point_signal(bw_fence_point(fence));
        bw_notifier_wake(&device->progress);
    }
}
