/* vkCreateRenderPass, as a translation to vkCreateRenderPass2 of what that one reads. */
#include "device/device.h"

static size_t
count_references(const VkRenderPassCreateInfo *info)
{
    size_t count = 0;
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        const VkSubpassDescription *subpass = &info->pSubpasses[i];
        count += subpass->inputAttachmentCount + 2 * (size_t)subpass->colorAttachmentCount + 1;
    }
    return count;
}

/* Takes the copies from `*spare`. */
static const VkAttachmentReference2 *
translate_references(const VkAttachmentReference *references, uint32_t count,
                     VkAttachmentReference2 **spare)
{
    if (!references)
        return NULL;
    VkAttachmentReference2 *copies = *spare;
    *spare += count;
    for (uint32_t i = 0; i < count; i++) {
        copies[i] = (VkAttachmentReference2){
            .sType = VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2,
            .attachment = references[i].attachment,
            .layout = references[i].layout,
        };
    }
    return copies;
}

static VkSubpassDescription2
translate_subpass(const VkSubpassDescription *old, VkAttachmentReference2 **spare)
{
    VkSubpassDescription2 subpass = {
        .sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
        .inputAttachmentCount = old->inputAttachmentCount,
        .colorAttachmentCount = old->colorAttachmentCount,
    };
    subpass.pInputAttachments =
        translate_references(old->pInputAttachments, old->inputAttachmentCount, spare);
    subpass.pColorAttachments =
        translate_references(old->pColorAttachments, old->colorAttachmentCount, spare);
    subpass.pResolveAttachments =
        translate_references(old->pResolveAttachments, old->colorAttachmentCount, spare);
    subpass.pDepthStencilAttachment = translate_references(old->pDepthStencilAttachment, 1, spare);
    return subpass;
}

static VkAttachmentDescription2
translate_attachment(const VkAttachmentDescription *old)
{
    return (VkAttachmentDescription2){
        .sType = VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
        .flags = old->flags,
        .format = old->format,
        .samples = old->samples,
        .loadOp = old->loadOp,
        .storeOp = old->storeOp,
        .stencilLoadOp = old->stencilLoadOp,
        .stencilStoreOp = old->stencilStoreOp,
        .initialLayout = old->initialLayout,
        .finalLayout = old->finalLayout,
    };
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *pCreateInfo,
                    const VkAllocationCallbacks *pAllocator, VkRenderPass *pRenderPass)
{
    const uint32_t subpass_count = pCreateInfo->subpassCount;
    const uint32_t attachment_count = pCreateInfo->attachmentCount;
    const size_t size_B = subpass_count * sizeof(VkSubpassDescription2) +
                          attachment_count * sizeof(VkAttachmentDescription2) +
                          count_references(pCreateInfo) * sizeof(VkAttachmentReference2);
    VkSubpassDescription2 *subpasses =
        bw_alloc(device, pAllocator, size_B, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (!subpasses)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a render pass");
    VkAttachmentDescription2 *attachments = (void *)(subpasses + subpass_count);
    VkAttachmentReference2 *spare = (void *)(attachments + attachment_count);

    const VkRenderPassMultiviewCreateInfo *multiview =
        bw_find_struct(pCreateInfo->pNext, RENDER_PASS_MULTIVIEW_CREATE_INFO);
    for (uint32_t i = 0; i < subpass_count; i++) {
        subpasses[i] = translate_subpass(&pCreateInfo->pSubpasses[i], &spare);
        if (multiview && i < multiview->subpassCount)
            subpasses[i].viewMask = multiview->pViewMasks[i];
    }
    for (uint32_t i = 0; i < attachment_count; i++)
        attachments[i] = translate_attachment(&pCreateInfo->pAttachments[i]);

    const VkRenderPassCreateInfo2 info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
        .flags = pCreateInfo->flags,
        .attachmentCount = attachment_count,
        .pAttachments = attachments,
        .subpassCount = subpass_count,
        .pSubpasses = subpasses,
    };
    const VkResult result = bw_CreateRenderPass2(device, &info, pAllocator, pRenderPass);
    bw_free(device, pAllocator, subpasses);
    return result;
}
