/* The back end: one tile from load to store.
 *
 * Primitives become quads with coverage masks, and take the depth and stencil tests at once where
 * their shader allows. The quads that pass wait in a list. When the list is shaded, those that
 * later opaque quads hide are dropped first.
 */
#pragma once

#include "raster/front.h"

#define BW_MAX_TILE_PRIMITIVES 4096
#define BW_MAX_SEGMENTS 256

/* The waiting quads of one draw in one viewport: those up to `end`. */
struct bw_segment {
    const struct bw_draw_record *draw;
    const struct bw_viewport *viewport;
    uint32_t end;
};

/* One coordinate of the pixels of two quads side by side. */
struct bw_quad_lanes {
    _Alignas(32) float position[8];
    int32_t outside[8]; /* negative beyond the scissor */
};

/* What the tests of one segment need. */
struct bw_tester {
    const struct bw_tests *tests;
    const uint8_t *primitives;
    uint8_t *depths, *stencils;
    float min_depth, max_depth, depth_scale;
    struct bw_comparison comparison;
    uint32_t writes_depth; /* all ones or none */
    unsigned samples;
    float sample_x[BW_MAX_SAMPLES][4], sample_y[BW_MAX_SAMPLES][4]; /* from a quad's first centre */
};

struct bw_tile {
    struct bw_fragment_args args;
    const struct bw_framebuffer *framebuffer;
    struct bw_window window;
    uint8_t *planes;
    void *code_scratch;
    struct bw_windows *windows; /* the scan's scratch */
    uint32_t loaded, written;   /* a bit per surface */

    struct bw_segment open; /* takes new quads, from its `end` on */
    uint32_t quad_count, tested_count, primitive_count, broad_count, segment_count;

    const struct bw_shader_env *env; /* of the segment that is being shaded */
    struct bw_env_copy env_copy;
    struct bw_tester late_tester;
    uint64_t late_samples; /* that have passed it */

    /* The open segment's scissor within the tile, and the same as coverage masks: for each column
     * of quads, and four times for each row. Both go on past the tile with zeros. */
    struct bw_box scissor;
    uint32_t sample_mask;
    uint32_t column_masks[BW_TILE_ROW_QUADS + 4];
    uint32_t row_masks[BW_TILE_ROW_QUADS + 2][4];
    struct bw_quad_lanes pair_columns[BW_TILE_ROW_QUADS / 2 + 1], pair_rows[BW_TILE_ROW_QUADS + 1];

    struct bw_segment segments[BW_MAX_SEGMENTS];
    uint16_t broad[BW_MAX_TILE_PRIMITIVES]; /* the primitives that get input planes */
    _Alignas(64) struct bw_interpolants primitives[BW_MAX_TILE_PRIMITIVES];
    struct bw_quads waiting, visible;
};

/* Draws the bins into every tile, on the pool. Only `ends_pass` resolves and discards. Fails for
 * want of memory only. */
bool bw_render_tiles(const struct bw_front *front, bool ends_pass, struct bw_worker *worker);

static inline uint8_t *
bw_tile_surface(const struct bw_tile *tile, unsigned surface)
{
    return tile->planes + tile->framebuffer->surfaces[surface].tile_offset_B;
}

/* scan.c: add quads to the open segment. The entries share their tag, and seven more
 * entries can be read. */
BW_SIMD_DECLARE(void, bw_scan_triangles, struct bw_tile *tile, const struct bw_bin_entry *entries,
                uint32_t count);
BW_SIMD_DECLARE(void, bw_scan_points, struct bw_tile *tile, const struct bw_bin_entry *entries,
                uint32_t count);
BW_SIMD_DECLARE(void, bw_scan_shape, struct bw_tile *tile, const struct bw_shape *shape);

/* depth_stencil.c: the early tests, for the open segment's untested quads, and the late ones. */
BW_SIMD_DECLARE(void, bw_test_early, struct bw_tile *tile);
BW_SIMD_DECLARE(void, bw_prepare_late_tests, struct bw_tile *tile,
                const struct bw_segment *segment);
BW_SIMD_DECLARE(uint64_t, bw_test_late, const struct bw_fragment_args *args,
                struct bw_late_batch *batch, uint64_t first_quad, uint64_t lanes);

/* The same, for one sample and the depth test alone; it counts no samples. */
BW_SIMD_DECLARE(uint64_t, bw_test_late_depth, const struct bw_fragment_args *args,
                struct bw_late_batch *batch, uint64_t first_quad, uint64_t lanes);

/* shade.c: the first tests the open segment's quads and adds it to the waiting ones; the second
 * also shades all of those. More quads may follow in the open segment. */
BW_SIMD_DECLARE(void, bw_close_segment, struct bw_tile *tile);
BW_SIMD_DECLARE(void, bw_shade_waiting, struct bw_tile *tile);

/* Other threads add to the same counters. */
static inline void
bw_count(uint64_t *counter, uint64_t amount)
{
    __atomic_fetch_add(counter, amount, __ATOMIC_RELAXED);
}
