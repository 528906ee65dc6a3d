#pragma once

struct bw_cmd_buffer;
struct bw_pipeline;

/* vkCmdBindPipeline at the graphics bind point. */
void bw_cmd_bind_graphics_pipeline(struct bw_cmd_buffer *cmd, struct bw_pipeline *pipeline);
