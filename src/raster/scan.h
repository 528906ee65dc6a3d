/* The scan finds the quads that up to eight primitives cover. It lists the windows of 8x4 pixels
 * that they touch, and then works out the coverage of all windows in one loop without branches. */
#pragma once

#include "raster/setup.h"

#define BW_WINDOW_WIDTH_PX 8
#define BW_WINDOW_HEIGHT_PX 4
#define BW_QUAD_ROW_B (BW_TILE_ROW_QUADS * BW_QUAD_B)

/* With room for a whole vector after the last. */
#define BW_MAX_WINDOWS (8 * BW_TILE_QUADS / 8 + 8)

struct bw_windows {
    _Alignas(32) uint32_t masks[BW_MAX_WINDOWS][8]; /* of its quads */
    uint32_t lane[BW_MAX_WINDOWS];                  /* of its primitive */
    uint32_t place_B[BW_MAX_WINDOWS];               /* of its first quad */
    uint32_t steps[4][BW_MAX_WINDOWS]; /* each edge's value there, less that at x0, y0 */

    /* By primitive and edge: what each lane of a window adds to that. */
    uint32_t spreads[8][4][8];
    size_t count;
};

/* For triangles with one sample and the depth test alone. The first drops those that are wholly
 * hidden. The second fills the masks with what passes, for the quads 0, 2, 4, 6, 1, 3, 5 and 7 of
 * each window; its spreads are for the pixels of two quads. */
BW_SIMD_DECLARE(uint32_t, bw_test_coarse_depth, const struct bw_tile *tile,
                const struct bw_outlines *outlines, uint32_t lanes);
BW_SIMD_DECLARE(void, bw_cover_with_depth, const struct bw_tile *tile,
                const struct bw_outlines *outlines, struct bw_windows *windows);
