/* From shaded vertices to bins: projection, clipping, culling, and the shapes of points and
 * lines. */
#pragma once

#include "raster/bins.h"

/* The bits of an outcode, in the order of clipping. Clip distances follow, then cull distances. */
enum bw_clip_plane {
    BW_CLIP_NEAR,
    BW_CLIP_FAR,
    BW_CLIP_LOW_X,
    BW_CLIP_HIGH_X,
    BW_CLIP_LOW_Y,
    BW_CLIP_HIGH_Y,
    BW_CLIP_W,
    BW_CLIP_USER,
};

#define BW_SMALLEST_W 0x1p-60f

/* One list of primitives on its way into the bins. */
struct bw_primitive_context {
    struct bw_binner *binner;
    const struct bw_draw_state *state;
    struct bw_primitive_list list;
    uint32_t first_vertex_B;
    float (*positions)[4][8]; /* in clip space, by axis for each eight vertices */
    uint32_t layer_count;
    float stipple_count;

    struct bw_tag tag; /* of the current primitive */
    uint32_t tag_B;    /* its copy in the bins, if it has one yet */
};

static inline struct bw_screen_vertex *
bw_binned_vertex(const struct bw_primitive_context *context, uint32_t vertex_B)
{
    return (struct bw_screen_vertex *)(context->binner->memory + vertex_B);
}

static inline const struct bw_viewport *
bw_current_viewport(const struct bw_primitive_context *context)
{
    return &context->state->viewports[context->tag.viewport];
}

/* Saves each vertex's position and turns it into a struct bw_screen_vertex, for viewport 0. */
BW_SIMD_DECLARE(void, bw_project_vertices, const struct bw_primitive_context *context,
                uint32_t count);

/* Bins a whole list of filled triangles, or of points, that share viewport 0. */
BW_SIMD_DECLARE(void, bw_bin_list, struct bw_primitive_context *context);

/* Makes the tag that of primitive `index`. False where the primitive has no layer to go to. */
bool bw_select_primitive(struct bw_primitive_context *context, uint32_t index);

/* The current tag in the bins, or 0 when they are full. */
uint32_t bw_binned_tag(struct bw_primitive_context *context);

/* Clips and bins primitive `index`, of any kind and with any state. */
void bw_bin_primitive(struct bw_primitive_context *context, uint32_t index);

/* These take vertices that need no clipping, and the current tag. A polygon's are its own. `facing`
 * is 0 or BW_BACK_FACING. */
void bw_bin_polygon(struct bw_primitive_context *context, const uint32_t *vertices_B,
                    unsigned count);
void bw_bin_point(struct bw_primitive_context *context, uint32_t vertex_B, uint32_t facing);
void bw_bin_line(struct bw_primitive_context *context, uint32_t from_B, uint32_t to_B,
                 uint32_t facing);

/* Bins a filled triangle that may touch the pixels of `box`, which lies within the scissor. */
void bw_bin_triangle(struct bw_primitive_context *context, struct bw_bin_entry entry,
                     struct bw_box box);
