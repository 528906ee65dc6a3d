/* The tessellation and geometry stages. Each one's code takes its arguments as `a`. */
#pragma once

#include "shader/shader.h"
#include "shader/stages/vertex_layout.h"

#define BW_MAX_TESS_LEVEL 64
#define BW_MAX_GEOMETRY_INVOCATIONS 128
#define BW_MAX_GEOMETRY_VERTICES 1024 /* from one invocation; more than the device promises */

/* The key of all three stages. */
struct bw_geometry_key {
    struct bw_vertex_layout input, output; /* outputs that the shader leaves unwritten are 0 */
    uint32_t patch_vertices;               /* that tessellation control makes */
    uint32_t is_triangles;                 /* the tessellation domain */
};

/* Where each slot lies in a vertex, for slots that are computed at run time. Those that the layout
 * lacks read and write some other word of the vertex. */
struct bw_slot_offsets {
    uint16_t offsets_B[BW_SLOT_VERTEX_COUNT];
};

/* A patch in memory: the per-patch slots, one word each and none left out, then its vertices. */
#define BW_PATCH_SLOT_COUNT (BW_SLOT_DUAL_SOURCE - BW_SLOT_PATCH)
#define BW_PATCH_HEADER_B ((size_t)(BW_PATCH_SLOT_COUNT + 3) / 4 * 16)
#define BW_PATCH_LEVELS_OFFSET_B ((BW_SLOT_TESS_OUTER - BW_SLOT_PATCH) * sizeof(uint32_t))

static inline uint32_t
bw_patch_size_B(const struct bw_vertex_layout *layout, uint32_t vertex_count)
{
    return BW_PATCH_HEADER_B + vertex_count * bw_vertex_layout_stride_B(layout);
}

/* Assembled primitives, as tessellation control and geometry shaders read them. */
struct bw_primitive_input {
    const void *vertices;
    const uint32_t *indices; /* `vertices_each` for each primitive */
    const uint32_t *ids;
    const struct bw_slot_offsets *slots;
    uint32_t vertices_each;
    uint32_t view_index;
};

/* Runs the first `patch_count` primitives, at least one. */
struct bw_tess_control_args {
    struct bw_primitive_input input;
    void *patches; /* zeroed */
    const struct bw_slot_offsets *output_slots;
    uint32_t patch_count;
};

/* Runs `count` points of one patch. `u`, `v` and `vertices` are padded to BW_LANES. */
struct bw_tess_evaluation_args {
    const void *patch;
    const struct bw_slot_offsets *slots;
    const float *u, *v;
    void *vertices;
    uint32_t count;
    uint32_t primitive_id, view_index;
};

/* What a geometry shader says of each vertex that it emits. */
enum bw_vertex_tag {
    BW_TAG_STREAM_MASK = BW_MAX_XFB_STREAMS - 1,
    BW_TAG_NEW_STRIP = BW_MAX_XFB_STREAMS, /* its stream's primitive was ended before it */
};

/* Runs `count` invocations, up to BW_LANES, which are numbered through all primitives in turn. A
 * lane's nth vertex and tag are element `n * BW_LANES + lane` of their arrays, which have one
 * spare row beyond the shader's maximum. */
struct bw_geometry_args {
    struct bw_primitive_input input;
    void *vertices;
    uint32_t *tags;
    uint32_t *vertex_counts; /* by lane */
    uint32_t first, count;
};

extern const struct bw_stage bw_tess_control_stage, bw_tess_evaluation_stage, bw_geometry_stage;
