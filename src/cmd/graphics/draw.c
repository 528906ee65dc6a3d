/* The draw commands. */
#include <string.h>

#include "cmd/graphics/exec.h"

struct draw_record {
    uint32_t first, count;
    int32_t vertex_offset;
    uint32_t first_instance, instance_count;
    uint32_t draw_index;
    bool indexed;
};

static void
draw_with_geometry(struct bw_exec *exec, struct bw_geometry_counters *counters)
{
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    if (!graphics->geometry)
        graphics->geometry = bw_geometry_create(graphics->raster, exec->worker);

    /* This stays set, since the next draw may take the other path. */
    graphics->draw.changes = BW_CHANGED_STATE | BW_CHANGED_VERTEX_BUFFERS;
    const struct bw_geometry_draw draw = {
        .draw = &graphics->draw,
        .plan = graphics->plan,
        .view_mask = graphics->view_mask,
        .xfb_targets = graphics->xfb_active ? graphics->xfb_targets : NULL,
        .counters = counters,
    };
    if (!graphics->geometry || !bw_geometry_draw(graphics->geometry, &draw))
        bw_exec_fail(exec, "no memory for a draw's vertices");
}

static void
run_draw(struct bw_exec *exec, const void *payload)
{
    const struct draw_record *record = payload;
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    struct bw_draw *draw = &graphics->draw;
    if (exec->discards || !graphics->in_pass || !draw->pipeline || !record->count ||
        !record->instance_count)
        return;

    struct bw_geometry_counters *counters = bw_query_log_counters(&graphics->queries);
    draw->index_B = record->indexed ? graphics->index_B : 0;
    draw->first = record->first;
    draw->count = record->count;
    draw->vertex_offset = record->vertex_offset;
    draw->first_instance = record->first_instance;
    draw->instance_count = record->instance_count;
    draw->draw_index = record->draw_index;
    draw->counters = counters ? &counters->raster : NULL;
    exec->running = draw->env->name;

    if (BW_UNLIKELY(graphics->plan->has_stages || graphics->xfb_active ||
                    graphics->queries.stream_query_count || graphics->state.rasterization_stream)) {
        draw_with_geometry(exec, counters);
    } else {
        bw_raster_draw(graphics->raster, draw);
        draw->changes = 0;
    }
}

static void
record_draw(VkCommandBuffer handle, struct draw_record draw)
{
    struct draw_record *record =
        bw_cmd_record(bw_cmd_buffer_from_handle(handle), run_draw, sizeof(*record));
    if (record)
        *record = draw;
}

static struct draw_record
from_command(VkDrawIndirectCommand command, uint32_t draw_index)
{
    return (struct draw_record){
        .first = command.firstVertex,
        .count = command.vertexCount,
        .first_instance = command.firstInstance,
        .instance_count = command.instanceCount,
        .draw_index = draw_index,
    };
}

static struct draw_record
from_indexed_command(VkDrawIndexedIndirectCommand command, uint32_t draw_index)
{
    return (struct draw_record){
        .first = command.firstIndex,
        .count = command.indexCount,
        .vertex_offset = command.vertexOffset,
        .first_instance = command.firstInstance,
        .instance_count = command.instanceCount,
        .draw_index = draw_index,
        .indexed = true,
    };
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDraw(VkCommandBuffer commandBuffer, uint32_t vertexCount, uint32_t instanceCount,
           uint32_t firstVertex, uint32_t firstInstance)
{
    const VkDrawIndirectCommand command = {vertexCount, instanceCount, firstVertex, firstInstance};
    record_draw(commandBuffer, from_command(command, 0));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawIndexed(VkCommandBuffer commandBuffer, uint32_t indexCount, uint32_t instanceCount,
                  uint32_t firstIndex, int32_t vertexOffset, uint32_t firstInstance)
{
    const VkDrawIndexedIndirectCommand command = {indexCount, instanceCount, firstIndex,
                                                  vertexOffset, firstInstance};
    record_draw(commandBuffer, from_indexed_command(command, 0));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawMultiEXT(VkCommandBuffer commandBuffer, uint32_t drawCount,
                   const VkMultiDrawInfoEXT *pVertexInfo, uint32_t instanceCount,
                   uint32_t firstInstance, uint32_t stride)
{
    for (uint32_t i = 0; i < drawCount; i++) {
        const VkMultiDrawInfoEXT *info =
            (const void *)((const char *)pVertexInfo + (size_t)i * stride);
        const VkDrawIndirectCommand command = {info->vertexCount, instanceCount, info->firstVertex,
                                               firstInstance};
        record_draw(commandBuffer, from_command(command, i));
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawMultiIndexedEXT(VkCommandBuffer commandBuffer, uint32_t drawCount,
                          const VkMultiDrawIndexedInfoEXT *pIndexInfo, uint32_t instanceCount,
                          uint32_t firstInstance, uint32_t stride, const int32_t *pVertexOffset)
{
    for (uint32_t i = 0; i < drawCount; i++) {
        const VkMultiDrawIndexedInfoEXT *info =
            (const void *)((const char *)pIndexInfo + (size_t)i * stride);
        const VkDrawIndexedIndirectCommand command = {
            info->indexCount, instanceCount, info->firstIndex,
            pVertexOffset ? *pVertexOffset : info->vertexOffset, firstInstance};
        record_draw(commandBuffer, from_indexed_command(command, i));
    }
}

struct indirect_record {
    struct bw_draw_buffer commands, count;
    uint32_t max_count, stride_B;
    bool has_count, indexed;
};

/* Commands beyond the end of their buffer are not drawn. */
static void
run_indirect(struct bw_exec *exec, const void *payload)
{
    const struct indirect_record *record = payload;
    const uint32_t wanted = record->has_count ? bw_exec_read_word(exec, record->count) : UINT32_MAX;
    for (uint32_t i = 0; i < BW_MIN(wanted, record->max_count); i++) {
        union {
            VkDrawIndirectCommand plain;
            VkDrawIndexedIndirectCommand indexed;
        } command;
        const size_t size_B = record->indexed ? sizeof(command.indexed) : sizeof(command.plain);
        const void *source =
            bw_exec_map(exec, record->commands, (uint64_t)i * record->stride_B, size_B, false);
        if (!source || bw_device_is_lost(exec->device))
            return;
        memcpy(&command, source, size_B);
        const struct draw_record draw = record->indexed ? from_indexed_command(command.indexed, i)
                                                        : from_command(command.plain, i);
        run_draw(exec, &draw);
    }
}

static void
record_indirect(VkCommandBuffer handle, bool indexed, VkBuffer buffer, VkDeviceSize offset_B,
                VkBuffer count_buffer, VkDeviceSize count_offset_B, uint32_t max_count,
                uint32_t stride_B)
{
    const struct indirect_record record = {
        .commands = bw_buffer_binding(buffer, offset_B, VK_WHOLE_SIZE),
        .count = bw_buffer_binding(count_buffer, count_offset_B, VK_WHOLE_SIZE),
        .max_count = max_count,
        .stride_B = stride_B,
        .has_count = count_buffer != VK_NULL_HANDLE,
        .indexed = indexed,
    };
    bw_cmd_append(bw_cmd_buffer_from_handle(handle), run_indirect, &record, sizeof(record));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawIndirectCount(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                        VkBuffer countBuffer, VkDeviceSize countBufferOffset, uint32_t maxDrawCount,
                        uint32_t stride)
{
    record_indirect(commandBuffer, false, buffer, offset, countBuffer, countBufferOffset,
                    maxDrawCount, stride);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawIndexedIndirectCount(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                               VkBuffer countBuffer, VkDeviceSize countBufferOffset,
                               uint32_t maxDrawCount, uint32_t stride)
{
    record_indirect(commandBuffer, true, buffer, offset, countBuffer, countBufferOffset,
                    maxDrawCount, stride);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawIndirect(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                   uint32_t drawCount, uint32_t stride)
{
    record_indirect(commandBuffer, false, buffer, offset, VK_NULL_HANDLE, 0, drawCount, stride);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawIndexedIndirect(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                          uint32_t drawCount, uint32_t stride)
{
    record_indirect(commandBuffer, true, buffer, offset, VK_NULL_HANDLE, 0, drawCount, stride);
}

struct byte_count_record {
    struct draw_record draw;
    struct bw_draw_buffer counter;
    uint32_t skipped_B, stride_B;
};

static void
run_byte_count(struct bw_exec *exec, const void *payload)
{
    const struct byte_count_record *record = payload;
    const uint32_t written_B = bw_exec_read_word(exec, record->counter);
    if (written_B > record->skipped_B && record->stride_B) {
        struct draw_record draw = record->draw;
        draw.count = (written_B - record->skipped_B) / record->stride_B;
        run_draw(exec, &draw);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDrawIndirectByteCountEXT(VkCommandBuffer commandBuffer, uint32_t instanceCount,
                               uint32_t firstInstance, VkBuffer counterBuffer,
                               VkDeviceSize counterBufferOffset, uint32_t counterOffset,
                               uint32_t vertexStride)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    const struct byte_count_record record = {
        .draw = {.first_instance = firstInstance, .instance_count = instanceCount},
        .counter = bw_buffer_binding(counterBuffer, counterBufferOffset, VK_WHOLE_SIZE),
        .skipped_B = counterOffset,
        .stride_B = vertexStride,
    };
    bw_cmd_append(cmd, run_byte_count, &record, sizeof(record));
}
