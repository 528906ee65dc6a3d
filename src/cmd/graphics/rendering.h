/* Recording passes. Render pass objects and dynamic rendering both come down to these. */
#pragma once

#include "cmd/cmd_buffer.h"
#include "raster/raster.h"

/* The graphics part of a command buffer that is being recorded. */
struct bw_graphics_recording {
    /* The current render pass instance. */
    uint32_t device_mask;
    VkRect2D areas[BW_MAX_DEVICES];
    bool suspends;

    /* From vkCmdBeginRenderPass. Both arrays have an entry for each attachment. */
    const struct bw_render_pass *pass;
    uint32_t subpass, layer_count;
    const struct bw_image_view **views;
    VkClearValue *clear_values;
};

static inline struct bw_graphics_recording *
bw_graphics_recording(const struct bw_cmd_buffer *cmd)
{
    return cmd->state[BW_PART_GRAPHICS];
}

enum bw_pass_flags {
    BW_PASS_RESUMES = 1 << 0,
    BW_PASS_PUBLISHES_CLEARS = 1 << 1, /* its shaders may read what it clears */
};

/* Starts a render pass instance: takes its devices and their areas from a begin info. */
void bw_cmd_begin_instance(struct bw_cmd_buffer *cmd, const void *chain, VkRect2D area);

/* These run on all devices of the instance, which also gives the pass its area. */
void bw_cmd_begin_pass(struct bw_cmd_buffer *cmd, const struct bw_pass *pass, unsigned flags);
void bw_cmd_end_pass(struct bw_cmd_buffer *cmd);
