/* What binding and dispatch commands keep between them. */
#pragma once

#include "cmd/cmd_buffer.h"
#include "pipeline/compute_pipeline.h"
#include "pipeline/descriptor_set.h"

#define BW_MAX_DESCRIPTOR_BUFFERS 32

/* The last push descriptors of one set. Each push starts from a copy of them. */
struct bw_pushed_set {
    struct bw_hash shape_hash;
    const uint8_t *bytes;
};

struct bw_compute_record_state {
    struct bw_pushed_set pushed[BW_BIND_POINT_COUNT][BW_MAX_SETS];
    bw_address descriptor_buffers[BW_MAX_DESCRIPTOR_BUFFERS];
};

struct bw_compute_exec_state {
    struct bw_compute_pipeline *pipeline;
};

static inline struct bw_compute_record_state *
bw_compute_record_state(const struct bw_cmd_buffer *cmd)
{
    return cmd->state[BW_PART_COMPUTE];
}

static inline struct bw_compute_exec_state *
bw_compute_exec_state(const struct bw_exec *exec)
{
    return exec->state[BW_PART_COMPUTE];
}

/* A bit for each bind point that the stages belong to. */
static inline unsigned
bw_bind_points(VkShaderStageFlags stages)
{
    return (stages & VK_SHADER_STAGE_ALL_GRAPHICS ? 1 << VK_PIPELINE_BIND_POINT_GRAPHICS : 0) |
           (stages & VK_SHADER_STAGE_COMPUTE_BIT ? 1 << VK_PIPELINE_BIND_POINT_COMPUTE : 0);
}

static inline VkShaderStageFlags
bw_bind_point_stages(VkPipelineBindPoint bind_point)
{
    return bind_point == VK_PIPELINE_BIND_POINT_COMPUTE ? VK_SHADER_STAGE_COMPUTE_BIT
                                                        : VK_SHADER_STAGE_ALL_GRAPHICS;
}

/* Records that a set's descriptors are at `address`, which may be a plain host address. */
void bw_cmd_bind_set(struct bw_cmd_buffer *cmd, unsigned bind_points, uint32_t set,
                     bw_address address, uint32_t size_B);
