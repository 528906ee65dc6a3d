/* VkEvent. */
#include "cmd/barrier.h"
#include "cmd/cmd_buffer.h"
#include "cmd/queue.h"
#include "cmd/wait.h"
#include "memory/memory.h"

struct bw_event {
    struct bw_object base;
    atomic_bool is_set;
};

BW_DEFINE_HANDLE(bw_event, VkEvent, VK_OBJECT_TYPE_EVENT);

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateEvent(VkDevice device, const VkEventCreateInfo *pCreateInfo,
               const VkAllocationCallbacks *pAllocator, VkEvent *pEvent)
{
    struct bw_event *event = bw_object_create(bw_device_from_handle(device), pAllocator,
                                              sizeof(*event), VK_OBJECT_TYPE_EVENT);
    if (!event)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *pEvent = bw_event_to_handle(event);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyEvent(VkDevice device, VkEvent event, const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(bw_device_from_handle(device), pAllocator, bw_event_from_handle(event));
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetEventStatus(VkDevice device, VkEvent event)
{
    if (bw_device_status(bw_device_from_handle(device)) != VK_SUCCESS)
        return VK_ERROR_DEVICE_LOST;
    return bw_event_from_handle(event)->is_set ? VK_EVENT_SET : VK_EVENT_RESET;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_SetEvent(VkDevice device, VkEvent event)
{
    bw_event_from_handle(event)->is_set = true;
    bw_notifier_wake(&bw_device_from_handle(device)->progress);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ResetEvent(VkDevice device, VkEvent event)
{
    bw_event_from_handle(event)->is_set = false;
    return VK_SUCCESS;
}

struct event_record {
    struct bw_event *event;
    bool set;
};

static void
run_change(struct bw_exec *exec, const void *payload)
{
    const struct event_record *record = payload;
    /* The host may read the results as soon as it sees the event. */
    if (record->set)
        bw_memory_work_done(exec->device);
    record->event->is_set = record->set;
    bw_notifier_wake(&exec->device->progress);
}

static void
record_change(VkCommandBuffer commandBuffer, VkEvent event, bool set,
              const struct bw_barrier *barrier)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    const struct event_record record = {bw_event_from_handle(event), set};
    bw_cmd_append(cmd, bw_barrier_run, barrier, sizeof(*barrier));
    bw_cmd_append(cmd, run_change, &record, sizeof(record));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetEvent2(VkCommandBuffer commandBuffer, VkEvent event,
                const VkDependencyInfo *pDependencyInfo)
{
    struct bw_barrier barrier = {0};
    bw_barrier_add(&barrier, pDependencyInfo);
    record_change(commandBuffer, event, true, &barrier);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetEvent(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags stageMask)
{
    record_change(commandBuffer, event, true, &(struct bw_barrier){.src_stages = stageMask});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdResetEvent2(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags2 stageMask)
{
    record_change(commandBuffer, event, false, &(struct bw_barrier){.src_stages = stageMask});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdResetEvent(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags stageMask)
{
    bw_CmdResetEvent2(commandBuffer, event, stageMask);
}

static void
run_wait(struct bw_exec *exec, const void *payload)
{
    const struct event_record *record = payload;
    struct bw_device *device = exec->device;

    /* Time spent waiting for the host is no runaway shader. */
    exec->queue->deadline_ns = BW_FOREVER;
    for (uint32_t seen = bw_notifier_read(&device->progress);
         !record->event->is_set && !bw_device_is_lost(device);
         seen = bw_notifier_read(&device->progress))
        bw_notifier_wait(&device->progress, seen, BW_FOREVER);
}

static void
record_waits(VkCommandBuffer commandBuffer, uint32_t count, const VkEvent *events,
             const struct bw_barrier *barrier)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    for (uint32_t i = 0; i < count; i++) {
        const struct event_record record = {bw_event_from_handle(events[i])};
        bw_cmd_append(cmd, run_wait, &record, sizeof(record));
    }
    bw_cmd_append(cmd, bw_barrier_run, barrier, sizeof(*barrier));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdWaitEvents2(VkCommandBuffer commandBuffer, uint32_t eventCount, const VkEvent *pEvents,
                  const VkDependencyInfo *pDependencyInfos)
{
    struct bw_barrier barrier = {0};
    for (uint32_t i = 0; i < eventCount; i++)
        bw_barrier_add(&barrier, &pDependencyInfos[i]);
    record_waits(commandBuffer, eventCount, pEvents, &barrier);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdWaitEvents(VkCommandBuffer commandBuffer, uint32_t eventCount, const VkEvent *pEvents,
                 VkPipelineStageFlags srcStageMask, VkPipelineStageFlags dstStageMask,
                 uint32_t memoryBarrierCount, const VkMemoryBarrier *pMemoryBarriers,
                 uint32_t bufferMemoryBarrierCount,
                 const VkBufferMemoryBarrier *pBufferMemoryBarriers,
                 uint32_t imageMemoryBarrierCount, const VkImageMemoryBarrier *pImageMemoryBarriers)
{
    struct bw_barrier barrier = {.src_stages = srcStageMask, .dst_stages = dstStageMask};
    bw_barrier_add_access(&barrier, memoryBarrierCount, pMemoryBarriers, bufferMemoryBarrierCount,
                          pBufferMemoryBarriers, imageMemoryBarrierCount, pImageMemoryBarriers);
    record_waits(commandBuffer, eventCount, pEvents, &barrier);
}
