/* The vertex stage: fetches attributes, runs the shader and writes vertices in a given layout.
 *
 * Its code takes a struct bw_vertex_args as `a`. `b` points at `c` vertex indices, and `d` at room
 * for as many vertices; both arrays are padded to a multiple of BW_LANES, the first with copies of
 * any of its indices.
 */
#pragma once

#include "shader/shader.h"
#include "shader/stages/vertex_layout.h"

struct bw_vertex_key {
    struct bw_vertex_layout layout;            /* slots that the shader leaves unwritten are 0 */
    uint32_t instanced_mask;                   /* by location */
    uint8_t formats[BW_MAX_VERTEX_ATTRIBUTES]; /* bw_format_id(), or 0 where there is none */
    uint32_t instance_per_lane; /* the lanes span several instances: see `instances` */
};

/* Where one attribute's values lie. Elements from `count` on read as zeros. */
struct bw_vertex_source {
    const uint8_t *data; /* always has one element's bytes */
    uint32_t stride_B;
    uint32_t count; /* its last element ends below 2 GiB */
    uint32_t divisor;
};

struct bw_vertex_args {
    const struct bw_vertex_source *sources; /* by location */
    const uint32_t *instances;              /* beside the indices; added to `instance` */
    uint32_t instance;                      /* counted from `base_instance` */
    uint32_t base_vertex, base_instance;
    uint32_t draw_index, view_index;
};

extern const struct bw_stage bw_vertex_stage;
