/* Fences, semaphores and events. */
#include "api/common.h"

TEST(a_fence_goes_through_its_states)
{
    struct kit_device *dev = kit_open();
    VkFence fence = KIT_CREATE(dev, Fence,
                               &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL,
                                                    VK_FENCE_CREATE_SIGNALED_BIT});
    for (unsigned round = 0; round < 3; round++) {
        KIT_OK(vkGetFenceStatus(dev->handle, fence));
        KIT_OK(vkResetFences(dev->handle, 1, &fence));
        KIT_OK(vkResetFences(dev->handle, 1, &fence));
        KIT_RETURNS(VK_NOT_READY, vkGetFenceStatus(dev->handle, fence));
        KIT_RETURNS(VK_TIMEOUT, wait_fence(dev, fence, round * 100000ull));
        KIT_OK(vkQueueSubmit(dev->queue, 0, NULL, fence));
        KIT_OK(wait_fence(dev, fence, UINT64_MAX));
    }
}

TEST(waits_take_all_or_any)
{
    struct kit_device *dev = kit_open();
    const VkFence fences[] = {make_fence(dev, NULL), make_fence(dev, NULL)};
    const VkSemaphore semaphores[] = {make_timeline_semaphore(dev, 5, NULL),
                                      make_timeline_semaphore(dev, 0, NULL)};
    VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                NULL,
                                VK_SEMAPHORE_WAIT_ANY_BIT,
                                2,
                                semaphores,
                                (uint64_t[]){6, 1}};
    KIT_RETURNS(VK_TIMEOUT, vkWaitForFences(dev->handle, 2, fences, VK_FALSE, 1000));
    KIT_RETURNS(VK_TIMEOUT, vkWaitSemaphores(dev->handle, &wait, 1000));

    KIT_OK(submit(dev->queue, .signal = semaphores[1], .signal_value = 1, .fence = fences[1]));
    KIT_OK(vkWaitForFences(dev->handle, 2, fences, VK_FALSE, UINT64_MAX));
    KIT_OK(vkWaitSemaphores(dev->handle, &wait, UINT64_MAX));

    wait.flags = 0;
    KIT_RETURNS(VK_TIMEOUT, vkWaitForFences(dev->handle, 2, fences, VK_TRUE, 1000));
    KIT_RETURNS(VK_TIMEOUT, vkWaitSemaphores(dev->handle, &wait, 1000));
}

TEST(timeline_waits_may_come_before_their_signals)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *buffer = kit_buffer(dev, 4, NULL);
    const uint64_t base = 1ull << 40;
    VkSemaphore timeline = make_timeline_semaphore(dev, base, NULL);

    /* Submitted last to first, a step on each queue family. */
    for (uint32_t step = 3; step > 0; step--) {
        KIT_OK(submit(dev->queues[step - 1], .wait = timeline, .wait_value = base + step,
                      .cmd = write_word(dev, step - 1, buffer, 0, step), .signal = timeline,
                      .signal_value = base + step + 1));
    }
    KIT_RETURNS(VK_TIMEOUT, wait_value(dev, timeline, base + 2, MOMENT_NS));
    ck_assert_uint_eq(buffer->u32[0], 0);

    signal_value(dev, timeline, base + 1);
    KIT_OK(wait_value(dev, timeline, base + 4, UINT64_MAX));
    ck_assert_uint_eq(buffer->u32[0], 3);
    uint64_t value;
    KIT_OK(vkGetSemaphoreCounterValue(dev->handle, timeline, &value));
    ck_assert_uint_eq(value, base + 4);
}

TEST(binary_semaphores_order_queues_again_and_again)
{
    enum {
        ROUNDS = 200
    };
    struct kit_device *dev = kit_open();
    struct kit_buffer *buffer =
        kit_buffer(dev, sizeof(uint32_t[ROUNDS + 1]), &(uint32_t[ROUNDS + 1]){42});
    const VkSemaphore semaphores[] = {make_binary_semaphore(dev, NULL),
                                      make_binary_semaphore(dev, NULL)};

    /* Each round passes the word on by one place, from another queue than the last. */
    for (uint32_t round = 0; round < ROUNDS; round++) {
        VkCommandBuffer cmd = begin_commands(dev, round % 3, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
        vkCmdCopyBuffer(cmd, buffer->handle, buffer->handle, 1,
                        &(VkBufferCopy){round * 4ull, round * 4ull + 4, 4});
        KIT_OK(vkEndCommandBuffer(cmd));
        KIT_OK(submit(dev->queues[round % 3], .cmd = cmd,
                      .wait = round ? semaphores[round % 2] : VK_NULL_HANDLE,
                      .signal = semaphores[(round + 1) % 2]));
    }
    KIT_OK(vkDeviceWaitIdle(dev->handle));
    ck_assert_uint_eq(buffer->u32[ROUNDS], 42);
}

TEST(a_sparse_submission_waits_and_signals)
{
    struct kit_device *dev = kit_open();
    VkSemaphore timeline = make_timeline_semaphore(dev, 0, NULL);
    VkFence fence = make_fence(dev, NULL);
    const VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                  NULL,
                                                  1,
                                                  &(uint64_t){1},
                                                  1,
                                                  &(uint64_t){2}};
    const VkBindSparseInfo info = {
        .sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
        .pNext = &values,
        .waitSemaphoreCount = 1,
        .pWaitSemaphores = &timeline,
        .signalSemaphoreCount = 1,
        .pSignalSemaphores = &timeline,
    };
    KIT_OK(vkQueueBindSparse(dev->queue, 1, &info, fence));
    KIT_RETURNS(VK_TIMEOUT, wait_fence(dev, fence, MOMENT_NS));
    signal_value(dev, timeline, 1);
    KIT_OK(wait_fence(dev, fence, UINT64_MAX));
    KIT_OK(wait_value(dev, timeline, 2, 0));
}

TEST(events_pass_between_host_and_queue)
{
    /* The layer wants a host event set before the submission that waits for it. */
    struct kit_device *dev = kit_open(.no_validation = true);
    const VkEventCreateInfo info = {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent go = KIT_CREATE(dev, Event, &info);
    VkEvent done = KIT_CREATE(dev, Event, &info);
    VkFence fence = make_fence(dev, NULL);

    VkCommandBuffer cmd = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    vkCmdWaitEvents(cmd, 1, &go, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                    NULL, 0, NULL, 0, NULL);
    vkCmdSetEvent2(cmd, done, &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO});
    vkCmdResetEvent(cmd, go, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    KIT_OK(vkEndCommandBuffer(cmd));
    KIT_OK(submit(dev->queue, .cmd = cmd, .fence = fence));

    KIT_RETURNS(VK_TIMEOUT, wait_fence(dev, fence, MOMENT_NS));
    KIT_RETURNS(VK_EVENT_RESET, vkGetEventStatus(dev->handle, done));
    KIT_OK(vkSetEvent(dev->handle, go));
    KIT_OK(wait_fence(dev, fence, UINT64_MAX));
    KIT_RETURNS(VK_EVENT_SET, vkGetEventStatus(dev->handle, done));
    KIT_RETURNS(VK_EVENT_RESET, vkGetEventStatus(dev->handle, go));
    KIT_OK(vkResetEvent(dev->handle, done));
    KIT_RETURNS(VK_EVENT_RESET, vkGetEventStatus(dev->handle, done));
}

TEST(calibrated_timestamps_share_the_clock_of_queries)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_calibrated_timestamps"});
    const VkCalibratedTimestampInfoEXT info = {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT,
                                               NULL, VK_TIME_DOMAIN_DEVICE_EXT};
    VkQueryPool pool = KIT_CREATE(dev, QueryPool,
                                  &(VkQueryPoolCreateInfo){VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                                           NULL, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
    uint64_t before, during, after, deviation;

    KIT_OK(KIT_PROC(dev, vkGetCalibratedTimestampsEXT)(dev->handle, 1, &info, &before, &deviation));
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdResetQueryPool(cmd, pool, 0, 1);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
    kit_submit(dev, cmd);
    KIT_OK(KIT_PROC(dev, vkGetCalibratedTimestampsEXT)(dev->handle, 1, &info, &after, &deviation));

    KIT_OK(vkGetQueryPoolResults(dev->handle, pool, 0, 1, sizeof(during), &during, 0,
                                 VK_QUERY_RESULT_64_BIT));
    ck_assert_uint_le(before, during);
    ck_assert_uint_le(during, after);
}
