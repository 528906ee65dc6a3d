#include "pipeline/graphics/render_pass.h"

#include "device/device.h"
#include "format/format.h"

static uint32_t
referenced(const VkAttachmentReference2 *references, uint32_t index)
{
    return references ? references[index].attachment : VK_ATTACHMENT_UNUSED;
}

static bool
reads_as_input(const VkSubpassDescription2 *description, uint32_t attachment)
{
    for (uint32_t i = 0; i < description->inputAttachmentCount; i++) {
        if (description->pInputAttachments[i].attachment == attachment)
            return true;
    }
    return false;
}

/* The attachment's format if it has the aspect. */
static VkFormat
format_of(const struct bw_render_pass *pass, uint32_t attachment, VkImageAspectFlagBits aspect)
{
    if (attachment == VK_ATTACHMENT_UNUSED)
        return VK_FORMAT_UNDEFINED;
    const struct bw_format *format = bw_format_get(pass->attachments[attachment].format);
    return format && format->aspects & aspect ? format->vk : VK_FORMAT_UNDEFINED;
}

static bool
subpass_init(const struct bw_render_pass *pass, struct bw_subpass *subpass,
             const VkSubpassDescription2 *description)
{
    const uint32_t color_count = description->colorAttachmentCount;
    if (color_count > BW_MAX_COLOR_ATTACHMENTS)
        return false;

    struct bw_attachment_use *uses = subpass->uses;
    for (uint32_t i = 0; i < BW_USE_COUNT; i++)
        uses[i].attachment = VK_ATTACHMENT_UNUSED;
    for (uint32_t i = 0; i < color_count; i++) {
        uses[i].attachment = referenced(description->pColorAttachments, i);
        uses[BW_USE_RESOLVE + i].attachment = referenced(description->pResolveAttachments, i);
    }
    const uint32_t depth_stencil = referenced(description->pDepthStencilAttachment, 0);
    uses[BW_USE_DEPTH_STENCIL].attachment = depth_stencil;

    const VkSubpassDescriptionDepthStencilResolve *resolve =
        bw_find_struct(description->pNext, SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE);
    if (resolve) {
        uses[BW_USE_RESOLVE + BW_USE_DEPTH_STENCIL].attachment =
            referenced(resolve->pDepthStencilResolveAttachment, 0);
        subpass->depth_resolve_mode = resolve->depthResolveMode;
        subpass->stencil_resolve_mode = resolve->stencilResolveMode;
    }
    for (uint32_t i = 0; i < BW_USE_COUNT; i++) {
        const uint32_t attachment = uses[i].attachment;
        if (attachment != VK_ATTACHMENT_UNUSED && attachment >= pass->attachment_count)
            return false;
    }

    subpass->formats = (struct bw_target_formats){
        .view_mask = description->viewMask,
        .color_count = color_count,
        .depth = format_of(pass, depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT),
        .stencil = format_of(pass, depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT),
    };
    for (uint32_t i = 0; i < color_count; i++)
        subpass->formats.color[i] = format_of(pass, uses[i].attachment, VK_IMAGE_ASPECT_COLOR_BIT);
    return true;
}

/* Finds where an attachment's load and store operations happen. */
static void
trace_attachment(struct bw_render_pass *pass, const VkSubpassDescription2 *descriptions,
                 uint32_t attachment)
{
    uint32_t used_views = 0;
    struct bw_attachment_use *last = NULL;
    for (uint32_t index = 0; index < pass->subpass_count; index++) {
        const uint32_t views = descriptions[index].viewMask ? descriptions[index].viewMask : 1;
        const bool is_input = reads_as_input(&descriptions[index], attachment);
        if (is_input)
            last = NULL;
        for (uint32_t i = 0; i < BW_USE_COUNT; i++) {
            struct bw_attachment_use *use = &pass->subpasses[index].uses[i];
            if (use->attachment != attachment)
                continue;
            use->first_views = views & ~used_views;
            use->is_input = is_input;
            used_views |= views;
            last = use;
        }
        if (is_input)
            used_views |= views;
    }
    if (last)
        last->is_last = true;
}

/* Dependencies need no record: a subpass is complete before the next one starts. */
VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateRenderPass2(VkDevice _device, const VkRenderPassCreateInfo2 *pCreateInfo,
                     const VkAllocationCallbacks *pAllocator, VkRenderPass *pRenderPass)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const size_t size_B =
        sizeof(struct bw_render_pass) + pCreateInfo->subpassCount * sizeof(struct bw_subpass);
    const size_t attachments_offset_B = bw_align(size_B, _Alignof(VkAttachmentDescription2));
    struct bw_render_pass *pass = bw_object_create(
        device, pAllocator,
        attachments_offset_B + pCreateInfo->attachmentCount * sizeof(VkAttachmentDescription2),
        VK_OBJECT_TYPE_RENDER_PASS);
    if (!pass)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a render pass");

    pass->attachment_count = pCreateInfo->attachmentCount;
    pass->subpass_count = pCreateInfo->subpassCount;
    pass->attachments = (void *)((char *)pass + attachments_offset_B);
    for (uint32_t i = 0; i < pass->attachment_count; i++) {
        pass->attachments[i] = pCreateInfo->pAttachments[i];
        pass->attachments[i].pNext = NULL;
    }
    for (uint32_t i = 0; i < pass->subpass_count; i++) {
        if (!subpass_init(pass, &pass->subpasses[i], &pCreateInfo->pSubpasses[i])) {
            bw_object_destroy(device, pAllocator, pass);
            return bw_errorf(device, VK_ERROR_UNKNOWN,
                             "subpass %u has more than %u colour attachments, or names an "
                             "attachment that its render pass lacks",
                             i, BW_MAX_COLOR_ATTACHMENTS);
        }
    }
    for (uint32_t i = 0; i < pass->attachment_count; i++)
        trace_attachment(pass, pCreateInfo->pSubpasses, i);

    *pRenderPass = bw_render_pass_to_handle(pass);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyRenderPass(VkDevice device, VkRenderPass renderPass,
                     const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(device, pAllocator, bw_render_pass_from_handle(renderPass));
}

VKAPI_ATTR void VKAPI_CALL
bw_GetRenderingAreaGranularityKHR(VkDevice device, const VkRenderingAreaInfoKHR *pRenderingAreaInfo,
                                  VkExtent2D *pGranularity)
{
    *pGranularity = (VkExtent2D){1, 1};
}

VKAPI_ATTR void VKAPI_CALL
bw_GetRenderAreaGranularity(VkDevice device, VkRenderPass renderPass, VkExtent2D *pGranularity)
{
    bw_GetRenderingAreaGranularityKHR(device, NULL, pGranularity);
}
