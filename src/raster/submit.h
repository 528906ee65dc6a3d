/* The way into the rasteriser for primitives that tessellation, a geometry shader or transform
 * feedback has seen. Only for the thread that owns the rasteriser, outside any pool task. */
#pragma once

#include "raster/raster.h"
#include "shader/stages/vertex_layout.h"

struct bw_primitives {
    const void *vertices; /* in the draw's layout, with positions in clip space */
    uint32_t count;
    const uint32_t *indices; /* the provoking vertex first or last, as the state says */
    const bool *continues;   /* as bw_assemble() gives it, for stipple; NULL for separate lines */

    /* Each one's PrimitiveId, where the layout has no such slot; NULL for zeros. */
    const uint32_t *ids;
    uint32_t view;
};

/* The slots that the rasteriser and the fragment shader want from the last stage before them. A
 * submitted layout may have more. */
struct bw_vertex_layout bw_raster_layout(const struct bw_graphics_pipeline *pipeline);

/* Starts a draw whose primitives, of 1, 2 or 3 vertices each, will be submitted. Only `pipeline`,
 * `state`, `env`, `push_B`, `changes` and `counters` matter; the counters get everything from
 * clip_invocations on. */
void bw_raster_begin_submit(struct bw_raster *raster, const struct bw_draw *draw,
                            const struct bw_vertex_layout *layout, uint32_t vertices_each);

/* Copies any number of primitives, which follow those submitted before. It may run the pool, and so
 * use the worker's scratch memory. */
void bw_raster_submit(struct bw_raster *raster, const struct bw_primitives *primitives);
