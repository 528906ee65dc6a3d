/* Render pass objects, lowered onto one pass for each subpass. */
#include "pipeline/graphics/render_pass.h"

#include "cmd/graphics/rendering.h"
#include "memory/image_view.h"

static uint32_t
all_views(const struct bw_subpass *subpass)
{
    return subpass->formats.view_mask ? subpass->formats.view_mask : 1;
}

/* One aspect of an attachment, with the operations that its description gives. */
static struct bw_attachment
describe(const struct bw_graphics_recording *recording, const struct bw_attachment_use *use,
         VkImageAspectFlagBits aspect)
{
    if (use->attachment == VK_ATTACHMENT_UNUSED)
        return (struct bw_attachment){0};
    const VkAttachmentDescription2 *description = &recording->pass->attachments[use->attachment];
    const struct bw_format *format = bw_format_get(description->format);
    if (!format || !(format->aspects & aspect))
        return (struct bw_attachment){0};

    const bool stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    return (struct bw_attachment){
        .view = recording->views[use->attachment],
        .load = stencil ? description->stencilLoadOp : description->loadOp,
        .store = stencil ? description->stencilStoreOp : description->storeOp,
        .clear = recording->clear_values[use->attachment],
    };
}

/* One aspect of an attachment as a subpass renders to it. */
static struct bw_attachment
lower(const struct bw_graphics_recording *recording, const struct bw_subpass *subpass,
      uint32_t index, VkImageAspectFlagBits aspect, VkResolveModeFlagBits resolve_mode)
{
    const struct bw_attachment_use *use = &subpass->uses[index];
    struct bw_attachment attachment = describe(recording, use, aspect);
    if (!attachment.view)
        return attachment;
    if (use->first_views != all_views(subpass))
        attachment.load = VK_ATTACHMENT_LOAD_OP_LOAD;
    if (!use->is_last)
        attachment.store = VK_ATTACHMENT_STORE_OP_STORE;
    if (resolve_mode != VK_RESOLVE_MODE_NONE)
        attachment.resolve_view = describe(recording, use + BW_USE_RESOLVE, aspect).view;
    if (attachment.resolve_view)
        attachment.resolve_mode = resolve_mode;
    return attachment;
}

static struct bw_attachment
only_clear(struct bw_attachment attachment)
{
    attachment.store = VK_ATTACHMENT_STORE_OP_STORE;
    return attachment.load == VK_ATTACHMENT_LOAD_OP_CLEAR ? attachment : (struct bw_attachment){0};
}

/* Clears the views that a use is the first to touch, in a pass of their own. */
static void
clear_apart(struct bw_cmd_buffer *cmd, const struct bw_subpass *subpass,
            const struct bw_attachment_use *use)
{
    const struct bw_graphics_recording *recording = bw_graphics_recording(cmd);
    struct bw_pass pass = {
        .layer_count = recording->layer_count,
        .view_mask = subpass->formats.view_mask & use->first_views,
        .color = {only_clear(describe(recording, use, VK_IMAGE_ASPECT_COLOR_BIT))},
        .depth = only_clear(describe(recording, use, VK_IMAGE_ASPECT_DEPTH_BIT)),
        .stencil = only_clear(describe(recording, use, VK_IMAGE_ASPECT_STENCIL_BIT)),
    };
    pass.color_count = pass.color[0].view ? 1 : 0;
    if (use->first_views && (pass.color_count || pass.depth.view || pass.stencil.view)) {
        bw_cmd_begin_pass(cmd, &pass, 0);
        bw_cmd_end_pass(cmd);
    }
}

static VkResolveModeFlagBits
color_resolve_mode(VkFormat vk_format)
{
    const struct bw_format *format = bw_format_get(vk_format);
    return format && bw_format_is_integer(format) ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT
                                                  : VK_RESOLVE_MODE_AVERAGE_BIT;
}

static void
begin_subpass(struct bw_cmd_buffer *cmd)
{
    const struct bw_graphics_recording *recording = bw_graphics_recording(cmd);
    const struct bw_subpass *subpass = &recording->pass->subpasses[recording->subpass];

    unsigned flags = 0;
    for (uint32_t i = 0; i < BW_USE_RESOLVE; i++) {
        const struct bw_attachment_use *use = &subpass->uses[i];
        if (use->first_views != all_views(subpass))
            clear_apart(cmd, subpass, use);
        else if (use->is_input)
            flags |= BW_PASS_PUBLISHES_CLEARS;
    }
    /* A resolve overwrites the whole area, but perhaps only one of two aspects. */
    if (!subpass->depth_resolve_mode || !subpass->stencil_resolve_mode)
        clear_apart(cmd, subpass, &subpass->uses[BW_USE_RESOLVE + BW_USE_DEPTH_STENCIL]);

    struct bw_pass pass = {
        .layer_count = recording->layer_count,
        .view_mask = subpass->formats.view_mask,
        .color_count = subpass->formats.color_count,
        .depth = lower(recording, subpass, BW_USE_DEPTH_STENCIL, VK_IMAGE_ASPECT_DEPTH_BIT,
                       subpass->depth_resolve_mode),
        .stencil = lower(recording, subpass, BW_USE_DEPTH_STENCIL, VK_IMAGE_ASPECT_STENCIL_BIT,
                         subpass->stencil_resolve_mode),
    };
    for (uint32_t i = 0; i < pass.color_count; i++) {
        pass.color[i] = lower(recording, subpass, BW_USE_COLOR + i, VK_IMAGE_ASPECT_COLOR_BIT,
                              color_resolve_mode(subpass->formats.color[i]));
    }
    bw_cmd_begin_pass(cmd, &pass, flags);
}

static bool
copy_attachments(struct bw_cmd_buffer *cmd, const VkRenderPassBeginInfo *info, uint32_t count)
{
    BW_FROM_HANDLE(bw_framebuffer, framebuffer, info->framebuffer);
    struct bw_graphics_recording *recording = bw_graphics_recording(cmd);
    recording->layer_count = framebuffer->layer_count;
    recording->views = bw_cmd_alloc(cmd, count * sizeof(*recording->views));
    recording->clear_values = bw_cmd_alloc(cmd, count * sizeof(*recording->clear_values));
    if (count && (!recording->views || !recording->clear_values))
        return false;

    const VkRenderPassAttachmentBeginInfo *imageless =
        bw_find_struct(info->pNext, RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    const VkAttachmentDescription2 *descriptions =
        bw_render_pass_from_handle(info->renderPass)->attachments;
    for (uint32_t i = 0; i < count; i++) {
        if (i < framebuffer->view_count)
            recording->views[i] = bw_image_view_from_handle(framebuffer->views[i]);
        else if (imageless && i < imageless->attachmentCount)
            recording->views[i] = bw_image_view_from_handle(imageless->pAttachments[i]);

        /* Without a clear, pClearValues is ignored. */
        if (i < info->clearValueCount &&
            (descriptions[i].loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ||
             descriptions[i].stencilLoadOp == VK_ATTACHMENT_LOAD_OP_CLEAR))
            recording->clear_values[i] = info->pClearValues[i];
    }
    return true;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginRenderPass2(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo *pRenderPassBegin,
                       const VkSubpassBeginInfo *pSubpassBeginInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_render_pass, pass, pRenderPassBegin->renderPass);
    struct bw_graphics_recording *recording = bw_graphics_recording(cmd);
    if (!copy_attachments(cmd, pRenderPassBegin, pass->attachment_count))
        return;
    recording->pass = pass;
    recording->subpass = 0;
    bw_cmd_begin_instance(cmd, pRenderPassBegin->pNext, pRenderPassBegin->renderArea);
    begin_subpass(cmd);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdNextSubpass2(VkCommandBuffer commandBuffer, const VkSubpassBeginInfo *pSubpassBeginInfo,
                   const VkSubpassEndInfo *pSubpassEndInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    struct bw_graphics_recording *recording = bw_graphics_recording(cmd);
    bw_cmd_end_pass(cmd);
    if (recording->pass && ++recording->subpass < recording->pass->subpass_count)
        begin_subpass(cmd);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndRenderPass2(VkCommandBuffer commandBuffer, const VkSubpassEndInfo *pSubpassEndInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    bw_cmd_end_pass(cmd);
    bw_graphics_recording(cmd)->pass = NULL;
}

/* The older forms differ only in how they say what a subpass contains, which does not matter. */

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginRenderPass(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo *pRenderPassBegin,
                      VkSubpassContents contents)
{
    bw_CmdBeginRenderPass2(commandBuffer, pRenderPassBegin, NULL);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdNextSubpass(VkCommandBuffer commandBuffer, VkSubpassContents contents)
{
    bw_CmdNextSubpass2(commandBuffer, NULL, NULL);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndRenderPass(VkCommandBuffer commandBuffer)
{
    bw_CmdEndRenderPass2(commandBuffer, NULL);
}
