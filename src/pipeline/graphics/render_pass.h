/* VkRenderPass and VkFramebuffer. Both are immutable. */
#pragma once

#include "device/object.h"
#include "pipeline/graphics/state.h"

/* One subpass's use of an attachment. */
struct bw_attachment_use {
    uint32_t attachment;  /* or VK_ATTACHMENT_UNUSED */
    uint32_t first_views; /* the views that no earlier subpass uses; bit 0 without multiview */
    bool is_last;         /* no later subpass uses the attachment */
    bool is_input;        /* the same subpass also reads it as an input attachment */
};

/* Where a subpass keeps its uses. Depth and stencil share one. */
enum {
    BW_USE_COLOR,
    BW_USE_DEPTH_STENCIL = BW_MAX_COLOR_ATTACHMENTS,
    BW_USE_RESOLVE, /* + any of the above */
    BW_USE_COUNT = 2 * BW_USE_RESOLVE,
};

struct bw_subpass {
    struct bw_target_formats formats;
    struct bw_attachment_use uses[BW_USE_COUNT];
    VkResolveModeFlagBits depth_resolve_mode, stencil_resolve_mode;
};

struct bw_render_pass {
    struct bw_object base;
    uint32_t attachment_count, subpass_count;
    VkAttachmentDescription2 *attachments; /* without their chains */
    struct bw_subpass subpasses[];
};

BW_DEFINE_HANDLE(bw_render_pass, VkRenderPass, VK_OBJECT_TYPE_RENDER_PASS);

struct bw_framebuffer {
    struct bw_object base;
    uint32_t layer_count;
    uint32_t view_count; /* 0 if it is imageless */
    VkImageView views[];
};

BW_DEFINE_HANDLE(bw_framebuffer, VkFramebuffer, VK_OBJECT_TYPE_FRAMEBUFFER);
