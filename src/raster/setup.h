/* Sets up primitives for one tile: their edges for the scan, and their planes for the shader. */
#pragma once

#include "raster/tile.h"

/* Eight primitives, one in each lane. A sample at x, y pixels from x0, y0 is covered where
 * a * x + b * y + c is not negative for any edge. */
struct bw_outlines {
    _Alignas(32) int32_t x0[8]; /* even, like y0; all four lie within the tile */
    int32_t y0[8], x1[8], y1[8];
    uint32_t a[4][8], b[4][8];
    uint32_t c[BW_MAX_SAMPLES][4][8];

    /* The triangles are large enough to take their depth test during the scan. Their x0 is then a
     * multiple of four, so that no load straddles the stores of the triangle before. */
    bool scans_depth;

    /* The lanes whose triangles repay input planes. Those round differently, so only the triangle
     * itself decides. */
    uint32_t broad;

    bool are_dots;   /* of points: each covers just the pixel x1, y1, and has no edges */
    uint32_t filled; /* lanes that are known to cover the whole tile */
};

/* These read eight entries and fill eight planes. They return the lanes that may cover
 * something. */
BW_SIMD_DECLARE(uint32_t, bw_setup_triangles, const struct bw_tile *tile,
                const struct bw_bin_entry *entries, uint32_t lanes, struct bw_outlines *outlines,
                struct bw_interpolants *planes);
BW_SIMD_DECLARE(uint32_t, bw_setup_points, const struct bw_tile *tile,
                const struct bw_bin_entry *entries, uint32_t lanes, struct bw_outlines *outlines,
                struct bw_interpolants *planes);

/* Fills lane 0, and returns whether it may cover something. */
BW_SIMD_DECLARE(bool, bw_setup_shape, const struct bw_tile *tile, const struct bw_shape *shape,
                struct bw_outlines *outlines, struct bw_interpolants *planes);

/* A plane of a shape, moved to the tile's origin. */
static inline struct bw_plane
bw_plane_in_tile(const struct bw_tile *tile, const struct bw_shape *shape, struct bw_plane plane)
{
    const double x = tile->window.x_px + 0.5 - shape->origin_sp[0] / (double)BW_PIXEL_SP;
    const double y = tile->window.y_px + 0.5 - shape->origin_sp[1] / (double)BW_PIXEL_SP;
    plane.at_origin = (float)(plane.at_origin + plane.per_x * x + plane.per_y * y);
    return plane;
}
