/* Draws that need more than a vertex shader before the rasteriser: tessellation, a geometry shader,
 * transform feedback or choosing or counting a stream. */
#pragma once

#include "raster/geometry/plan.h"
#include "raster/raster.h"

struct bw_geometry;

/* Nothing but uint64_t, so that they can be summed as an array. */
struct bw_geometry_counters {
    struct bw_raster_counters raster;
    uint64_t control_patches, evaluation_invocations;
    uint64_t geometry_invocations, geometry_primitives;
    uint64_t generated[BW_MAX_XFB_STREAMS];
    uint64_t xfb_written[BW_MAX_XFB_STREAMS], xfb_needed[BW_MAX_XFB_STREAMS];
};

struct bw_geometry_draw {
    const struct bw_draw *draw;
    const struct bw_geometry_plan *plan; /* of the draw's pipeline */
    uint32_t view_mask;
    struct bw_xfb_target *xfb_targets;     /* one per buffer, or NULL to capture nothing */
    struct bw_geometry_counters *counters; /* holds the draw's own; NULL if that is */
};

/* Belongs to the thread that owns the rasteriser. NULL when memory runs out. */
struct bw_geometry *bw_geometry_create(struct bw_raster *raster, struct bw_worker *worker);
void bw_geometry_destroy(struct bw_geometry *geometry);

/* Runs the stages on the pool, then captures and submits their primitives in order. All of that is
 * done on return. Returns false when memory runs out. */
bool bw_geometry_draw(struct bw_geometry *geometry, const struct bw_geometry_draw *draw);
