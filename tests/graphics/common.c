#include "graphics/common.h"

#define GUARD_B 256

struct kit_buffer *
buffer_for(struct kit_device *dev, VkBufferUsageFlags usage, VkDeviceSize size_B)
{
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size_B,
                                     .usage = usage};
    struct kit_buffer *buffer = kit_buffer_with(dev, &info, KIT_HOST_MEMORY);
    memset(buffer->data, 0, size_B);
    return buffer;
}

VkQueryPool
query_pool(struct kit_device *dev, VkQueryType type, uint32_t count,
           VkQueryPipelineStatisticFlags statistics)
{
    const VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type,
                                        .queryCount = count, .pipelineStatistics = statistics};
    VkQueryPool pool = KIT_CREATE(dev, QueryPool, &info);
    vkResetQueryPool(dev->handle, pool, 0, count);
    return pool;
}

void
read_query(struct kit_device *dev, VkQueryPool pool, uint32_t query, uint64_t *values,
           uint32_t count)
{
    const size_t size_B = count * sizeof(*values);
    KIT_OK(vkGetQueryPoolResults(dev->handle, pool, query, 1, size_B, values, size_B,
                                 VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
}

void
draw_and_capture(struct kit_device *dev, struct kit_draw draw, VkDeviceSize room_B,
                 struct capture *captures, uint32_t count)
{
    draw.rasterization.rasterizerDiscardEnable = true;
    const struct kit_pipeline *pipeline = kit_graphics_pipeline(dev, &draw);
    VkQueryPool pool = query_pool(dev, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, count, 0);
    const struct kit_buffer *counters = buffer_for(
        dev, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT, sizeof(uint32_t[4]));
    VkBuffer counter = counters->handle;

    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, &draw);
    kit_bind(cmd, pipeline);
    for (uint32_t i = 0; i < count; i++) {
        captures[i].buffer =
            buffer_for(dev, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT, room_B + GUARD_B);
        KIT_PROC(dev, vkCmdBindTransformFeedbackBuffersEXT)(cmd, i, 1, &captures[i].buffer->handle,
                                                            &(VkDeviceSize){0}, &room_B);
        KIT_PROC(dev, vkCmdBeginQueryIndexedEXT)(cmd, pool, i, 0, i);
    }
    if (draw.indices)
        vkCmdBindIndexBuffer(cmd, draw.indices->handle, 0, VK_INDEX_TYPE_UINT32);
    KIT_PROC(dev, vkCmdBeginTransformFeedbackEXT)(cmd, 0, 0, NULL, NULL);
    const uint32_t instances = BW_MAX(draw.instances, 1);
    if (draw.indices)
        vkCmdDrawIndexed(cmd, draw.count, instances, 0, 0, 0);
    else
        vkCmdDraw(cmd, draw.count, instances, 0, 0);
    KIT_PROC(dev, vkCmdEndTransformFeedbackEXT)(cmd, 0, count,
                                                (VkBuffer[]){counter, counter, counter, counter},
                                                (VkDeviceSize[]){0, 4, 8, 12});
    for (uint32_t i = 0; i < count; i++)
        KIT_PROC(dev, vkCmdEndQueryIndexedEXT)(cmd, pool, i, i);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);

    for (uint32_t i = 0; i < count; i++) {
        uint64_t values[2];
        read_query(dev, pool, i, values, 2);
        captures[i].size_B = counters->u32[i];
        captures[i].written = values[0];
        captures[i].needed = values[1];
        expect_bytes(captures[i].buffer->u8 + room_B, (uint8_t[GUARD_B]){0}, GUARD_B, 0);
    }
}
