/* BINDWEED_TIMEOUT, and what a lost device does. */
#include "api/common.h"

#define ENDLESS_LOOP "while (atomicAdd(words[0], 0) == 0) words[1]++;"
#define WORDS "layout(binding = 0) buffer Words { uint words[]; };"

static void
name_pipeline(struct kit_device *dev, const struct kit_pipeline *pipeline, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                NULL, VK_OBJECT_TYPE_PIPELINE,
                                                (uint64_t)pipeline->handle, name};
    KIT_OK(KIT_PROC(dev, vkSetDebugUtilsObjectNameEXT)(dev->handle, &info));
}

static void
record_endless_dispatch(struct kit_device *dev, VkCommandBuffer cmd, const struct kit_buffer *words)
{
    const struct kit_pipeline *pipeline = kit_compute_pipeline(
        dev, .bindings = {KIT_STORAGE(words)}, .source = WORDS "void main() {" ENDLESS_LOOP "}");
    name_pipeline(dev, pipeline, "spinner");
    kit_bind(cmd, pipeline);
    vkCmdDispatch(cmd, 1000, 1, 1);
}

static void
record_endless_draw(struct kit_device *dev, VkCommandBuffer cmd, const struct kit_buffer *words)
{
    const struct kit_draw draw = {
        .colors = {kit_image(dev, .width_px = 256, .height_px = 256)},
        .bindings = {KIT_STORAGE(words)},
        .fragment = WORDS "void main() {" ENDLESS_LOOP "}",
    };
    const struct kit_pipeline *pipeline = kit_graphics_pipeline(dev, &draw);
    name_pipeline(dev, pipeline, "spinner");
    kit_cmd_begin_rendering(cmd, &draw);
    kit_cmd_draw(cmd, pipeline, &draw);
    vkCmdEndRendering(cmd);
}

TEST_LOOP(a_runaway_shader_loses_the_device_and_is_named, 2)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true,
                                      .settings = {"BINDWEED_TIMEOUT=1"});
    struct kit_buffer *words = kit_buffer(dev, sizeof(uint32_t[3]), NULL);
    VkSemaphore never = make_timeline_semaphore(dev, 0, NULL);
    VkFence fence = make_fence(dev, NULL);
    VkCommandBuffer cmd = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    (_i ? record_endless_draw : record_endless_dispatch)(dev, cmd, words);
    vkCmdFillBuffer(cmd, words->handle, 8, 4, 1);
    KIT_OK(vkEndCommandBuffer(cmd));

    KIT_OK(submit(dev->queues[1], .wait = never, .wait_value = 1));
    KIT_OK(submit(dev->queue, .cmd = cmd, .fence = fence));
    KIT_RETURNS(VK_ERROR_DEVICE_LOST, wait_fence(dev, fence, UINT64_MAX));
    expect_contains(kit_take_messages(dev), "\"spinner\" ran longer than BINDWEED_TIMEOUT");
    ck_assert_uint_eq(words->u32[2], 0);

    KIT_RETURNS(VK_ERROR_DEVICE_LOST, wait_value(dev, never, 1, UINT64_MAX));
    KIT_RETURNS(VK_ERROR_DEVICE_LOST, vkGetFenceStatus(dev->handle, fence));
    KIT_RETURNS(VK_ERROR_DEVICE_LOST, submit(dev->queue));
    KIT_RETURNS(VK_ERROR_DEVICE_LOST, vkDeviceWaitIdle(dev->handle));

    /* Another device is not affected. */
    struct kit_device *other = kit_open(.no_validation = true);
    KIT_OK(submit(other->queue));
    KIT_OK(vkQueueWaitIdle(other->queue));
}

TEST(waiting_for_the_host_is_no_timeout)
{
    struct kit_device *dev = kit_open(.no_validation = true, .settings = {"BINDWEED_TIMEOUT=1"});
    VkSemaphore gate = make_timeline_semaphore(dev, 0, NULL);
    VkEvent event =
        KIT_CREATE(dev, Event, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
    VkFence fence = make_fence(dev, NULL);
    VkCommandBuffer cmd = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    vkCmdWaitEvents(cmd, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                    0, NULL, 0, NULL, 0, NULL);
    KIT_OK(vkEndCommandBuffer(cmd));

    KIT_OK(submit(dev->queue, .cmd = cmd, .fence = fence));
    KIT_OK(submit(dev->queues[1], .wait = gate, .wait_value = 1));
    KIT_RETURNS(VK_TIMEOUT, wait_fence(dev, fence, 1500000000));
    signal_value(dev, gate, 1);
    KIT_OK(vkSetEvent(dev->handle, event));
    KIT_OK(vkDeviceWaitIdle(dev->handle));
}
