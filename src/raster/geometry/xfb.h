/* Transform feedback: copies primitives' vertices into buffers. */
#pragma once

#include "shader/stages/vertex_layout.h"

/* A bound buffer. Without `data` it takes part in nothing. */
struct bw_xfb_target {
    uint8_t *data;
    uint64_t size_B, position_B;
};

/* What to copy from each vertex. */
struct bw_xfb_plan {
    uint32_t strides_B[BW_MAX_XFB_BUFFERS];
    uint8_t buffer_masks[BW_MAX_XFB_STREAMS]; /* the buffers that each stream writes */
    uint32_t run_count;
    struct bw_xfb_run {
        uint16_t source_B, target_B, size_B;
        uint16_t buffer;
    } runs[BW_SLOT_VERTEX_COUNT];
};

/* Adds the slots that a shader captures to its output layout, and plans their copies. */
void bw_xfb_plan_init(struct bw_xfb_plan *plan, const struct bw_shader_info *info,
                      struct bw_vertex_layout *layout);

struct bw_batch;

/* Appends a stream's primitives while all its buffers have room. Returns how many that was. */
uint32_t bw_xfb_capture(const struct bw_xfb_plan *plan, struct bw_xfb_target *targets,
                        uint32_t stream, const struct bw_batch *batch);
