/* The transform feedback commands. A counter buffer holds a target's position in bytes. */
#include <string.h>

#include "cmd/graphics/exec.h"

struct bind_record {
    struct bw_draw_buffer buffer;
    uint32_t binding;
};

static void
run_bind(struct bw_exec *exec, const void *payload)
{
    const struct bind_record *record = payload;
    struct bw_xfb_target *target = &bw_graphics_exec(exec)->xfb_targets[record->binding];
    target->data = bw_exec_map(exec, record->buffer, 0, record->buffer.size_B, true);
    target->size_B = record->buffer.size_B;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commandBuffer, uint32_t firstBinding,
                                      uint32_t bindingCount, const VkBuffer *pBuffers,
                                      const VkDeviceSize *pOffsets, const VkDeviceSize *pSizes)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    for (uint32_t i = 0; i < bindingCount && firstBinding + i < BW_MAX_XFB_BUFFERS; i++) {
        const struct bind_record record = {
            .buffer =
                bw_buffer_binding(pBuffers[i], pOffsets[i], pSizes ? pSizes[i] : VK_WHOLE_SIZE),
            .binding = firstBinding + i,
        };
        bw_cmd_append(cmd, run_bind, &record, sizeof(record));
    }
}

struct counters_record {
    struct bw_draw_buffer counters[BW_MAX_XFB_BUFFERS]; /* empty where there is none */
};

static void
run_begin(struct bw_exec *exec, const void *payload)
{
    const struct counters_record *record = payload;
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    for (uint32_t i = 0; i < BW_MAX_XFB_BUFFERS; i++)
        graphics->xfb_targets[i].position_B = bw_exec_read_word(exec, record->counters[i]);
    graphics->xfb_active = true;
}

static void
run_end(struct bw_exec *exec, const void *payload)
{
    const struct counters_record *record = payload;
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    for (uint32_t i = 0; i < BW_MAX_XFB_BUFFERS; i++) {
        const uint32_t position_B = graphics->xfb_targets[i].position_B;
        void *counter = bw_exec_map(exec, record->counters[i], 0, sizeof(position_B), true);
        if (counter)
            memcpy(counter, &position_B, sizeof(position_B));
    }
    graphics->xfb_active = false;
}

static void
record_with_counters(VkCommandBuffer handle, bw_record_fn run, uint32_t first, uint32_t count,
                     const VkBuffer *buffers, const VkDeviceSize *offsets_B)
{
    struct counters_record record = {0};
    for (uint32_t i = 0; buffers && i < count && first + i < BW_MAX_XFB_BUFFERS; i++)
        record.counters[first + i] =
            bw_buffer_binding(buffers[i], offsets_B ? offsets_B[i] : 0, VK_WHOLE_SIZE);
    bw_cmd_append(bw_cmd_buffer_from_handle(handle), run, &record, sizeof(record));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginTransformFeedbackEXT(VkCommandBuffer commandBuffer, uint32_t firstCounterBuffer,
                                uint32_t counterBufferCount, const VkBuffer *pCounterBuffers,
                                const VkDeviceSize *pCounterBufferOffsets)
{
    record_with_counters(commandBuffer, run_begin, firstCounterBuffer, counterBufferCount,
                         pCounterBuffers, pCounterBufferOffsets);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndTransformFeedbackEXT(VkCommandBuffer commandBuffer, uint32_t firstCounterBuffer,
                              uint32_t counterBufferCount, const VkBuffer *pCounterBuffers,
                              const VkDeviceSize *pCounterBufferOffsets)
{
    record_with_counters(commandBuffer, run_end, firstCounterBuffer, counterBufferCount,
                         pCounterBuffers, pCounterBufferOffsets);
}
