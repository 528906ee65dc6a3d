/* Binding vertex and index buffers. */
#include "cmd/graphics/exec.h"

struct vertex_record {
    struct bw_draw_buffer buffer;
    uint32_t binding;
    uint32_t stride_B;
    bool has_stride;
};

static void
run_bind_vertices(struct bw_exec *exec, const void *payload)
{
    const struct vertex_record *record = payload;
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    graphics->vertex_buffers[record->binding] = record->buffer;
    if (record->has_stride)
        graphics->state.vertex_strides_B[record->binding] = record->stride_B;
    graphics->draw.changes |= BW_CHANGED_VERTEX_BUFFERS;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindVertexBuffers2(VkCommandBuffer commandBuffer, uint32_t firstBinding,
                         uint32_t bindingCount, const VkBuffer *pBuffers,
                         const VkDeviceSize *pOffsets, const VkDeviceSize *pSizes,
                         const VkDeviceSize *pStrides)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    for (uint32_t i = 0; i < bindingCount && firstBinding + i < BW_MAX_VERTEX_BINDINGS; i++) {
        const struct vertex_record record = {
            .buffer =
                bw_buffer_binding(pBuffers[i], pOffsets[i], pSizes ? pSizes[i] : VK_WHOLE_SIZE),
            .binding = firstBinding + i,
            .stride_B = pStrides ? pStrides[i] : 0,
            .has_stride = pStrides != NULL,
        };
        bw_cmd_append(cmd, run_bind_vertices, &record, sizeof(record));
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindVertexBuffers(VkCommandBuffer commandBuffer, uint32_t firstBinding, uint32_t bindingCount,
                        const VkBuffer *pBuffers, const VkDeviceSize *pOffsets)
{
    bw_CmdBindVertexBuffers2(commandBuffer, firstBinding, bindingCount, pBuffers, pOffsets, NULL,
                             NULL);
}

struct index_record {
    struct bw_draw_buffer buffer;
    uint32_t index_B;
};

static void
run_bind_indices(struct bw_exec *exec, const void *payload)
{
    const struct index_record *record = payload;
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    graphics->draw.index_buffer = record->buffer;
    graphics->index_B = record->index_B;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindIndexBuffer2KHR(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                          VkDeviceSize size, VkIndexType indexType)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    const struct index_record record = {
        .buffer = bw_buffer_binding(buffer, offset, size),
        .index_B = indexType == VK_INDEX_TYPE_UINT8_EXT ? 1
                   : indexType == VK_INDEX_TYPE_UINT16  ? 2
                                                        : 4,
    };
    bw_cmd_append(cmd, run_bind_indices, &record, sizeof(record));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindIndexBuffer(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset,
                      VkIndexType indexType)
{
    bw_CmdBindIndexBuffer2KHR(commandBuffer, buffer, offset, VK_WHOLE_SIZE, indexType);
}
