/* Conditional rendering. The predicate is read once, when it begins. */
#include "cmd/graphics/exec.h"

struct condition_record {
    struct bw_draw_buffer predicate;
    bool inverted;
};

static void
run_begin(struct bw_exec *exec, const void *payload)
{
    const struct condition_record *record = payload;
    exec->discards = (bw_exec_read_word(exec, record->predicate) != 0) == record->inverted;
}

static void
run_end(struct bw_exec *exec, const void *payload)
{
    exec->discards = false;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginConditionalRenderingEXT(
    VkCommandBuffer commandBuffer,
    const VkConditionalRenderingBeginInfoEXT *pConditionalRenderingBegin)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    const VkConditionalRenderingBeginInfoEXT *info = pConditionalRenderingBegin;
    const struct condition_record record = {
        .predicate = bw_buffer_binding(info->buffer, info->offset, VK_WHOLE_SIZE),
        .inverted = info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT,
    };
    bw_cmd_append(cmd, run_begin, &record, sizeof(record));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndConditionalRenderingEXT(VkCommandBuffer commandBuffer)
{
    bw_cmd_record(bw_cmd_buffer_from_handle(commandBuffer), run_end, 0);
}
