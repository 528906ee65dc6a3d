#include "cmd/graphics/rendering.h"

#include "cmd/graphics/exec.h"
#include "memory/image_view.h"

struct begin_record {
    struct bw_pass pass;
    VkRect2D areas[BW_MAX_DEVICES];
    unsigned flags;
};

static void
run_begin(struct bw_exec *exec, const void *payload)
{
    const struct begin_record *record = payload;
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);

    /* No other work comes between suspending a pass and resuming it, so it simply stays open. */
    if (graphics->in_pass && record->flags & BW_PASS_RESUMES)
        return;
    bw_graphics_end_pass(exec);

    if (!graphics->raster)
        graphics->raster = bw_raster_create(exec->worker);
    if (!graphics->raster) {
        bw_exec_fail(exec, "no memory to begin a render pass");
        return;
    }
    struct bw_pass pass = record->pass;
    pass.area = record->areas[exec->device_index];
    pass.device_index = exec->device_index;
    pass.is_protected = exec->is_protected;
    bw_raster_begin(graphics->raster, &pass);
    graphics->in_pass = true;
    graphics->view_mask = pass.view_mask;
    if (record->flags & BW_PASS_PUBLISHES_CLEARS)
        bw_raster_flush(graphics->raster);
}

static void
run_end(struct bw_exec *exec, const void *payload)
{
    bw_graphics_end_pass(exec);
}

void
bw_cmd_begin_instance(struct bw_cmd_buffer *cmd, const void *chain, VkRect2D area)
{
    struct bw_graphics_recording *recording = bw_graphics_recording(cmd);
    const VkDeviceGroupRenderPassBeginInfo *group =
        bw_find_struct(chain, DEVICE_GROUP_RENDER_PASS_BEGIN_INFO);
    recording->device_mask =
        group ? group->deviceMask & cmd->device->device_mask : cmd->initial_device_mask;
    cmd->device_mask = recording->device_mask;
    for (uint32_t device = 0; device < BW_MAX_DEVICES; device++) {
        const bool has_own = group && device < group->deviceRenderAreaCount;
        recording->areas[device] = has_own ? group->pDeviceRenderAreas[device] : area;
    }
}

/* vkCmdSetDeviceMask may have narrowed the mask since the instance began. */
static void *
record_for_instance(struct bw_cmd_buffer *cmd, bw_record_fn run, size_t payload_B)
{
    const uint32_t current_mask = cmd->device_mask;
    cmd->device_mask = bw_graphics_recording(cmd)->device_mask;
    void *payload = bw_cmd_record(cmd, run, payload_B);
    cmd->device_mask = current_mask;
    return payload;
}

void
bw_cmd_begin_pass(struct bw_cmd_buffer *cmd, const struct bw_pass *pass, unsigned flags)
{
    struct begin_record *record = record_for_instance(cmd, run_begin, sizeof(*record));
    if (!record)
        return;
    record->pass = *pass;
    record->flags = flags;
    for (uint32_t device = 0; device < BW_MAX_DEVICES; device++)
        record->areas[device] = bw_graphics_recording(cmd)->areas[device];
}

void
bw_cmd_end_pass(struct bw_cmd_buffer *cmd)
{
    record_for_instance(cmd, run_end, 0);
}

static struct bw_attachment
translate_attachment(const VkRenderingAttachmentInfo *info)
{
    if (!info || !info->imageView)
        return (struct bw_attachment){0};
    const bool resolves = info->resolveMode != VK_RESOLVE_MODE_NONE && info->resolveImageView;
    return (struct bw_attachment){
        .view = bw_image_view_from_handle(info->imageView),
        .load = info->loadOp,
        .store = info->storeOp,
        .clear = info->clearValue,
        .resolve_view = resolves ? bw_image_view_from_handle(info->resolveImageView) : NULL,
        .resolve_mode = resolves ? info->resolveMode : VK_RESOLVE_MODE_NONE,
    };
}

static bool
clears_input(const struct bw_attachment *attachment)
{
    return attachment->view && attachment->load == VK_ATTACHMENT_LOAD_OP_CLEAR &&
           attachment->view->usage & VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
}

static bool
may_read_clears(const struct bw_device *device, const struct bw_pass *pass)
{
    bool found = clears_input(&pass->depth) || clears_input(&pass->stencil);
    for (uint32_t i = 0; i < pass->color_count; i++)
        found |= clears_input(&pass->color[i]);
    return found && device->features.dynamicRenderingLocalRead;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginRendering(VkCommandBuffer commandBuffer, const VkRenderingInfo *pRenderingInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    struct bw_pass pass = {
        .layer_count = pRenderingInfo->layerCount,
        .view_mask = pRenderingInfo->viewMask,
        .color_count = BW_MIN(pRenderingInfo->colorAttachmentCount, BW_MAX_COLOR_ATTACHMENTS),
        .depth = translate_attachment(pRenderingInfo->pDepthAttachment),
        .stencil = translate_attachment(pRenderingInfo->pStencilAttachment),
    };
    for (uint32_t i = 0; i < pass.color_count; i++)
        pass.color[i] = translate_attachment(&pRenderingInfo->pColorAttachments[i]);

    const VkRenderingFlags flags = pRenderingInfo->flags;
    bw_graphics_recording(cmd)->suspends = flags & VK_RENDERING_SUSPENDING_BIT;
    bw_cmd_begin_instance(cmd, pRenderingInfo->pNext, pRenderingInfo->renderArea);
    bw_cmd_begin_pass(cmd, &pass,
                      (flags & VK_RENDERING_RESUMING_BIT ? BW_PASS_RESUMES : 0) |
                          (may_read_clears(cmd->device, &pass) ? BW_PASS_PUBLISHES_CLEARS : 0));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndRendering(VkCommandBuffer commandBuffer)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    if (!bw_graphics_recording(cmd)->suspends)
        bw_cmd_end_pass(cmd);
}

/* Draws take the locations from their pipeline, which must have the same
 * (VUID-vkCmdDraw-None-09548). */
VKAPI_ATTR void VKAPI_CALL
bw_CmdSetRenderingAttachmentLocationsKHR(VkCommandBuffer commandBuffer,
                                         const VkRenderingAttachmentLocationInfoKHR *pLocationInfo)
{
}

/* Shaders read input attachments through their descriptors, so the indices do not matter. */
VKAPI_ATTR void VKAPI_CALL
bw_CmdSetRenderingInputAttachmentIndicesKHR(
    VkCommandBuffer commandBuffer,
    const VkRenderingInputAttachmentIndexInfoKHR *pInputAttachmentIndexInfo)
{
}

struct clear_record {
    VkClearAttachment attachment;
    uint32_t rect_count;
    const VkClearRect *rects;
};

static void
run_clear(struct bw_exec *exec, const void *payload)
{
    const struct clear_record *record = payload;
    const struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    if (exec->discards || !graphics->in_pass)
        return;
    for (uint32_t i = 0; i < record->rect_count; i++)
        bw_raster_clear(graphics->raster, &record->attachment, &record->rects[i]);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdClearAttachments(VkCommandBuffer commandBuffer, uint32_t attachmentCount,
                       const VkClearAttachment *pAttachments, uint32_t rectCount,
                       const VkClearRect *pRects)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    const VkClearRect *rects = bw_cmd_copy(cmd, pRects, rectCount * sizeof(*rects));
    for (uint32_t i = 0; rects && i < attachmentCount; i++) {
        const struct clear_record record = {pAttachments[i], rectCount, rects};
        bw_cmd_append(cmd, run_clear, &record, sizeof(record));
    }
}
