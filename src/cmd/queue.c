#include "cmd/queue.h"

#include <stdlib.h>

#include "cmd/executor.h"
#include "cmd/wait.h"
#include "cmd/watchdog.h"
#include "memory/memory.h"
#include "util/settings.h"

void
bw_batch_destroy(struct bw_batch *batch)
{
    for (uint32_t i = 0; i < batch->wait_count; i++)
        bw_timeline_unref(batch->waits[i].timeline);
    for (uint32_t i = 0; i < batch->signal_count; i++)
        bw_timeline_unref(batch->signals[i].timeline);
    if (batch->sparse)
        bw_sparse_batch_destroy(batch->sparse);
    free(batch);
}

static bool
does_more_than_signal(const struct bw_batch *batch)
{
    return batch->wait_count || batch->cmd_buffer_count || batch->sparse || batch->host_work;
}

static void
apply_sparse_binds(struct bw_device *device, struct bw_batch *batch)
{
    if (!bw_device_is_lost(device) && bw_sparse_batch_apply(batch->sparse) != VK_SUCCESS)
        bw_device_lose(device, "a sparse bind failed");
    bw_sparse_batch_destroy(batch->sparse);
    batch->sparse = NULL;
}

/* A lost device skips the work but still signals, so that no other process waits for ever. */
static void
run_batch(struct bw_queue *queue, struct bw_batch *batch)
{
    struct bw_device *device = queue->device;
    const bool has_work = does_more_than_signal(batch);
    for (uint32_t i = 0; i < batch->wait_count; i++)
        bw_wait_on_queue(device, batch->waits[i]);

    bw_cpu_set_float_mode(true);
    queue->worker.is_protected = batch->is_protected;
    if (batch->cmd_buffer_count) {
        bw_executor_run(queue, batch);
        bw_memory_work_done(device);
    }
    if (batch->sparse)
        apply_sparse_binds(device, batch);
    if (batch->host_work)
        batch->host_work(batch->host_data, &queue->worker);
    queue->working_batches -= has_work;

    for (uint32_t i = 0; i < batch->signal_count; i++)
        bw_point_signal(batch->signals[i]);
}

/* Returns NULL once the queue is empty and stopping. */
static struct bw_batch *
next_batch(struct bw_queue *queue)
{
    for (uint32_t seen = bw_notifier_read(&queue->submitted); !queue->pending_batches;
         seen = bw_notifier_read(&queue->submitted)) {
        if (queue->stopping)
            return NULL;
        bw_notifier_wait(&queue->submitted, seen, BW_FOREVER);
    }

    pthread_mutex_lock(&queue->lock);
    struct bw_batch *batch = BW_CONTAINER_OF(queue->batches.next, struct bw_batch, link);
    bw_list_remove(&batch->link);
    pthread_mutex_unlock(&queue->lock);
    return batch;
}

static void *
queue_main(void *data)
{
    struct bw_queue *queue = data;
    for (struct bw_batch *batch; (batch = next_batch(queue));) {
        run_batch(queue, batch);
        queue->device->pending_batches--;
        queue->pending_batches--;
        bw_notifier_wake(&queue->device->progress);
        bw_batch_destroy(batch);
    }
    return NULL;
}

VkResult
bw_queue_prepare(struct bw_queue *queue)
{
    if (!queue->has_thread)
        queue->has_thread = bw_thread_create(&queue->thread, "bw-queue", queue_main, queue);
    if (!queue->has_thread)
        return bw_errorf(queue, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "the queue's thread cannot be started");
    return bw_device_status(queue->device);
}

void
bw_queue_push(struct bw_queue *queue, struct bw_batch *batch)
{
    struct bw_device *device = queue->device;
    const bool was_idle = device->pending_batches++ == 0;

    /* Programs, the CTS among them, use a sparse image on the host without waiting for its bind. */
    if (batch->sparse && !batch->wait_count && !queue->working_batches)
        apply_sparse_binds(device, batch);
    queue->working_batches += does_more_than_signal(batch);

    pthread_mutex_lock(&queue->lock);
    bw_list_append(&queue->batches, &batch->link);
    pthread_mutex_unlock(&queue->lock);
    queue->pending_batches++;
    bw_notifier_wake(&queue->submitted);

    if (was_idle && device->queues->watchdog)
        bw_watchdog_alert(device->queues->watchdog);
}

static void
stop_thread(struct bw_queue *queue)
{
    if (!queue->has_thread)
        return;
    queue->stopping = true;
    bw_notifier_wake(&queue->submitted);
    pthread_join(queue->thread, NULL);
}

static VkResult
add_queue(struct bw_device *device, const VkDeviceQueueCreateInfo *info, uint32_t index)
{
    struct bw_queue *queue = bw_object_create(device, NULL, sizeof(*queue), VK_OBJECT_TYPE_QUEUE);
    if (!queue)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    queue->device = device;
    queue->family = info->queueFamilyIndex;
    queue->index = index;
    queue->flags = info->flags;
    queue->deadline_ns = BW_FOREVER;
    queue->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    bw_list_init(&queue->batches);
    bw_list_append(&device->queues->list, &queue->link);
    return bw_executor_init(queue);
}

VkResult
bw_queues_init(struct bw_device *device, const VkDeviceCreateInfo *info)
{
    device->queues =
        bw_alloc(device, NULL, sizeof(*device->queues), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!device->queues)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    bw_list_init(&device->queues->list);

    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *queue_info = &info->pQueueCreateInfos[i];
        for (uint32_t index = 0; result == VK_SUCCESS && index < queue_info->queueCount; index++)
            result = add_queue(device, queue_info, index);
    }
    if (result == VK_SUCCESS && bw_settings()->timeout_ms) {
        device->queues->watchdog = bw_watchdog_create(device);
        if (!device->queues->watchdog)
            result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    if (result != VK_SUCCESS)
        bw_queues_finish(device);
    return result;
}

void
bw_queues_finish(struct bw_device *device)
{
    /* Ends every wait, should the application have left work behind. */
    device->lost = true;
    bw_notifier_wake(&device->progress);

    struct bw_device_queues *queues = device->queues;
    bw_list_foreach(struct bw_queue, queue, &queues->list, link)
        stop_thread(queue);
    if (queues->watchdog)
        bw_watchdog_destroy(queues->watchdog);

    bw_list_foreach(struct bw_queue, queue, &queues->list, link) {
        bw_executor_finish(queue);
        pthread_mutex_destroy(&queue->lock);
        bw_object_destroy(device, NULL, queue);
    }
    bw_free(device, NULL, queues);
    device->queues = NULL;
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceQueue2(VkDevice _device, const VkDeviceQueueInfo2 *pQueueInfo, VkQueue *pQueue)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    *pQueue = VK_NULL_HANDLE;
    bw_list_foreach(struct bw_queue, queue, &device->queues->list, link) {
        if (queue->family == pQueueInfo->queueFamilyIndex &&
            queue->index == pQueueInfo->queueIndex && queue->flags == pQueueInfo->flags)
            *pQueue = bw_queue_to_handle(queue);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceQueue(VkDevice device, uint32_t queueFamilyIndex, uint32_t queueIndex, VkQueue *pQueue)
{
    const VkDeviceQueueInfo2 info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2,
        .queueFamilyIndex = queueFamilyIndex,
        .queueIndex = queueIndex,
    };
    bw_GetDeviceQueue2(device, &info, pQueue);
}

static VkResult
wait_until_none(struct bw_device *device, const atomic_uint *pending_batches)
{
    for (uint32_t seen = bw_notifier_read(&device->progress); *pending_batches;
         seen = bw_notifier_read(&device->progress))
        bw_notifier_wait(&device->progress, seen, BW_FOREVER);
    return bw_device_status(device);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_QueueWaitIdle(VkQueue _queue)
{
    BW_FROM_HANDLE(bw_queue, queue, _queue);
    return wait_until_none(queue->device, &queue->pending_batches);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_DeviceWaitIdle(VkDevice _device)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    return wait_until_none(device, &device->pending_batches);
}
