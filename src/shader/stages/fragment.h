/* The fragment stage: interpolates, runs the shader and blends into a tile, a batch of quads at a
 * time.
 *
 * Its code takes a struct bw_fragment_args as `a`, and as `b` a count of quads, which eight more
 * without samples follow. The quads may come from different primitives of one draw, unless `c` is
 * set: they are then of one triangle, whose input planes the arguments have. The depth and stencil
 * tests are the rasteriser's: it has run them before, or the code calls back for them.
 */
#pragma once

#include "shader/shader.h"
#include "shader/stages/vertex_layout.h"

/* A tile holds each 32-bit word of an attachment's texels in a plane of its own. A plane is rows
 * of quads; a quad is its samples in turn, and each of those its four pixels. */
#define BW_TILE_SHIFT 6
#define BW_TILE_PX (1 << BW_TILE_SHIFT)
#define BW_TILE_ROW_QUADS (BW_TILE_PX / 2)
#define BW_TILE_QUADS (BW_TILE_ROW_QUADS * BW_TILE_ROW_QUADS)
#define BW_QUAD_B 16 /* one word of one sample of each pixel */

/* The padding keeps the planes out of each other's cache sets, and takes the accesses of a scan
 * that reaches past the last row. */
static inline uint32_t
bw_tile_plane_B(unsigned samples)
{
    return BW_TILE_QUADS * BW_QUAD_B * samples + 576;
}

/* A coverage mask has bit 4 * sample + pixel. These are the bits of pixel 0. */
#define BW_PIXEL_BITS 0x11111111u

/* Not a power of two, for the same reason as the planes' padding. */
#define BW_MAX_QUADS 16464

struct bw_quads {
    uint32_t primitive_B[BW_MAX_QUADS]; /* where its struct bw_interpolants lies */
    uint32_t place_B[BW_MAX_QUADS];     /* where it lies in a plane with one sample */
    uint32_t mask[BW_MAX_QUADS];        /* the samples that are left */
    uint32_t covered[BW_MAX_QUADS];     /* the samples before any test; only with several */
};

/* A linear function of whole pixels from the centre of the tile's first. */
struct bw_plane {
    float at_origin, per_x, per_y;
    uint32_t link_B; /* see struct bw_interpolants */
};

/* One primitive in one tile. Links are offsets in the bin memory. */
struct bw_interpolants {
    /* The barycentric weights of vertices 1 and 2 over their w, each linked to its vertex. A point
     * has its point coordinates here. A line has its distance from its middle as the second. */
    struct bw_plane weights[2];
    struct bw_plane inverse_w; /* linked to vertex 0, which is the provoking one */
    struct bw_plane depth;     /* linked to the primitive id, plus BW_BACK_FACING */
};

#define BW_BACK_FACING 1u

/* The inputs of a large triangle, by vertex word. Each is its value at vertex 0 plus a plane, which
 * is over w unless the input is without perspective. This takes a third of the work per batch. */
struct bw_input_planes {
    struct bw_plane inverse_w;
    float at_vertex0[BW_MAX_VERTEX_B / 4];
    float at_origin[BW_MAX_VERTEX_B / 4], per_x[BW_MAX_VERTEX_B / 4], per_y[BW_MAX_VERTEX_B / 4];
};

/* A batch on its way through the late tests. */
struct bw_late_batch {
    uint32_t masks[BW_MAX_LANES]; /* in BW_PIXEL_BITS; the tests clear the samples that fail */
    float depths[BW_MAX_LANES];
    uint32_t stencil_references[BW_MAX_LANES];
};

struct bw_fragment_args {
    const struct bw_quads *quads;
    const struct bw_interpolants *primitives;
    const uint8_t *bin_memory;
    uint8_t *colors[BW_MAX_COLOR_ATTACHMENTS];
    uint64_t (*late_tests)(const struct bw_fragment_args *args, struct bw_late_batch *batch,
                           uint64_t first_quad, uint64_t lanes);
    float origin_px[2];
    uint32_t view_index;
    float line_width;
    float blend_constants[4];
    struct bw_input_planes inputs;
};

/* Vulkan's enums in bytes; all zero for an attachment that is not written. */
struct bw_color_key {
    uint8_t format; /* bw_format_id() */
    uint8_t write_mask;
    bool blends, has_logic_op;
    uint8_t logic_op;
    struct bw_blend_key {
        uint8_t source, destination, op;
    } color, alpha;
    uint8_t location; /* of the output that it takes */
};

struct bw_fragment_key {
    struct bw_vertex_layout layout;
    struct bw_color_key colors[BW_MAX_COLOR_ATTACHMENTS];
    uint8_t samples;
    bool per_sample;
    bool alpha_to_coverage, alpha_to_one;
    bool smooth_lines;
    bool late_tests;
    uint8_t padding[2];
};

/* `info` is a fragment shader's, or NULL. */
static inline bool
bw_slot_is_flat(const struct bw_shader_info *info, uint32_t slot)
{
    return (slot >= BW_SLOT_LAYER && slot <= BW_SLOT_PRIMITIVE_ID) ||
           (info && info->fragment.interpolation[slot] & BW_INTERP_FLAT);
}

/* Whether the result depends on what the attachment held. No two quads of a batch may then cover
 * the same sample. */
static inline bool
bw_color_key_combines(const struct bw_color_key *key)
{
    return key->blends || key->has_logic_op;
}

extern const struct bw_stage bw_fragment_stage;
