/* Recording, reusing and running command buffers. */
#include "api/common.h"

TEST(records_of_any_size_run_in_order_after_each_reset)
{
    enum {
        WORDS = 16384
    };
    struct kit_device *dev = kit_open();
    struct test_random random = {1};
    struct kit_buffer *buffer = kit_buffer(dev, sizeof(uint32_t[WORDS]), NULL);
    uint32_t *model = kit_alloc(dev, buffer->size_B);
    VkCommandBuffer cmd = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_PRIMARY);

    for (unsigned round = 0; round < 3; round++) {
        for (unsigned i = 0; i < 300; i++) {
            const uint32_t count =
                1 + test_random_below(&random, 1u << test_random_below(&random, 15));
            const uint32_t first = test_random_below(&random, WORDS - count + 1);
            test_random_fill(&random, &model[first], count * sizeof(*model));
            vkCmdUpdateBuffer(cmd, buffer->handle, first * sizeof(*model), count * sizeof(*model),
                              &model[first]);
            kit_barrier(cmd);
        }
        KIT_OK(vkEndCommandBuffer(cmd));
        KIT_OK(submit(dev->queue, .cmd = cmd));
        KIT_OK(vkQueueWaitIdle(dev->queue));
        expect_words(buffer->u32, model, WORDS);

        if (round)
            KIT_OK(vkResetCommandBuffer(cmd, VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT));
        KIT_OK(vkBeginCommandBuffer(
            cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    }
}

TEST(a_secondary_command_buffer_runs_wherever_it_is_called)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *buffer = kit_buffer(dev, sizeof(uint32_t[4]), NULL);

    /* Moves words 0 to 2 up by one. */
    VkCommandBuffer shift = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    for (VkDeviceSize to_B = 12; to_B; to_B -= 4) {
        kit_barrier(shift);
        vkCmdCopyBuffer(shift, buffer->handle, buffer->handle, 1,
                        &(VkBufferCopy){to_B - 4, to_B, 4});
    }
    kit_barrier(shift);
    KIT_OK(vkEndCommandBuffer(shift));

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdFillBuffer(cmd, buffer->handle, 0, 4, 1);
    vkCmdExecuteCommands(cmd, 1, &shift);
    vkCmdFillBuffer(cmd, buffer->handle, 0, 4, 2);
    vkCmdExecuteCommands(cmd, 2, (VkCommandBuffer[]){shift, shift});
    kit_submit(dev, cmd);
    expect_words(buffer->u32, (uint32_t[]){2, 2, 2, 1}, 4);
}

TEST(device_masks_of_submission_and_commands_intersect)
{
    struct kit_device *dev = kit_open(.group = true, .settings = {"BINDWEED_DEVICES=3"});
    struct kit_buffer *seen = kit_buffer(dev, sizeof(uint32_t[3]), NULL);
    const struct kit_pipeline *count =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(seen)}, .source = R"(
        #version 460
        #extension GL_EXT_device_group : require
        layout(binding = 0) buffer Seen { uint seen[]; };
        void main() { atomicAdd(seen[gl_DeviceIndex], 1); })");

    VkCommandBuffer secondary = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    kit_bind(secondary, count);
    vkCmdDispatch(secondary, 10, 1, 1);
    KIT_OK(vkEndCommandBuffer(secondary));

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, count);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_barrier(cmd);
    vkCmdSetDeviceMask(cmd, 0x4);
    vkCmdExecuteCommands(cmd, 1, &secondary);
    vkCmdSetDeviceMask(cmd, 0x5);
    kit_submit(dev, cmd, .device_mask = 0x5);
    expect_words(seen->u32, (uint32_t[]){1, 0, 11}, 3);
}

TEST(a_device_can_be_destroyed_under_work_that_waits_for_ever)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    const VkDeviceQueueCreateInfo queue_info = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}};
    const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, NULL, 0, 1, &queue_info};
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL,
                                            VK_SEMAPHORE_TYPE_TIMELINE};
    VkDevice device;
    VkQueue queue;
    VkSemaphore never;
    KIT_OK(vkCreateDevice(dev->physical, &info, NULL, &device));
    KIT_OK(vkCreateSemaphore(
        device, &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type}, NULL,
        &never));
    vkGetDeviceQueue(device, 0, 0, &queue);
    KIT_OK(submit(queue, .wait = never, .wait_value = 1));

    vkDestroySemaphore(device, never, NULL);
    vkDestroyDevice(device, NULL);
    KIT_OK(submit(dev->queue));
    KIT_OK(vkQueueWaitIdle(dev->queue));
}

TEST(secondary_command_buffers_nest_up_to_the_limit)
{
    /* The layer is older than the extension, and the last level breaks its limit. */
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true,
                                      .extensions = {"VK_EXT_nested_command_buffer"});
    struct kit_buffer *buffer = kit_buffer(dev, sizeof(uint32_t[66]), NULL);
    VkCommandBuffer levels[66];
    for (uint32_t i = 0; i < BW_ARRAY_SIZE(levels); i++) {
        levels[i] = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
        if (i)
            vkCmdExecuteCommands(levels[i], 1, &levels[i - 1]);
        vkCmdFillBuffer(levels[i], buffer->handle, i * sizeof(i), sizeof(i), i + 1);
        KIT_OK(vkEndCommandBuffer(levels[i]));
    }

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdExecuteCommands(cmd, 1, &levels[64]);
    kit_submit(dev, cmd);
    for (uint32_t i = 0; i <= 64; i++)
        expect(buffer->u32[i] == i + 1, "level %u did not run", i);

    cmd = kit_begin(dev);
    vkCmdExecuteCommands(cmd, 1, &levels[65]);
    kit_submit(dev, cmd, .expected = VK_ERROR_DEVICE_LOST);
    expect_contains(kit_take_messages(dev), "nest deeper than 64");
}
