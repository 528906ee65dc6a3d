/* The scan of the most common draws, with one sample and the depth test alone, which it does on the
 * way. Each lane is a pixel, and a window is four vectors of two quads each. */
#include "raster/setup.h"
#include "raster/vector.h"

#define ROW_B (BW_TILE_ROW_QUADS * BW_QUAD_B)

/* For smaller boxes, looking whether a triangle is wholly hidden costs more than it saves. */
#define COARSE_TEST_PX 256

struct depth_test {
    f32x8 min_depth, max_depth;
    float scale;
    u32x8 bias;
    i32x8 limit;
    u32x8 keeps; /* all ones unless depth is written */
    uint8_t *depths;
};

BW_TEMPLATE u32x8
encode(const struct depth_test *test, f32x8 depth, bool is_float)
{
    depth = fclamp8(depth, test->min_depth, test->max_depth);
    return is_float ? (u32x8)depth : round8(depth * test->scale);
}

BW_TEMPLATE u32x8
fails(const struct depth_test *test, u32x8 depth, u32x8 stored)
{
    return compare8((i32x8)(depth + test->bias - stored), >, test->limit);
}

/* Whether even the triangle's best depth in its box fails everywhere there. Most that are visible
 * pass at the first look. Rounding keeps the order of depths, so the best is at a corner. */
BW_TEMPLATE bool
is_hidden(const struct depth_test *test, const struct bw_plane *plane, struct bw_box box,
          int direction, bool is_float)
{
    const float x = (float)((plane->per_x > 0) == (direction > 0) ? box.x1 : box.x0);
    const float y = (float)((plane->per_y > 0) == (direction > 0) ? box.y1 : box.y0);
    const u32x8 best =
        encode(test, fsplat8(plane->at_origin + plane->per_x * x + plane->per_y * y), is_float);
    for (size_t row = box.y0 / 2; row <= (size_t)box.y1 / 2; row++) {
        u32x8 failed = splat8(UINT32_MAX);
        for (size_t quad = box.x0 / 2; quad <= (size_t)box.x1 / 2; quad += 2)
            failed &= fails(test, best, load8(test->depths + row * ROW_B + quad * BW_QUAD_B));
        if (signs8(failed) != 0xff)
            return false;
    }
    return true;
}

/* Takes and returns the pixels that are left, as clear sign bits. */
BW_TEMPLATE u32x8
test_pair(const struct depth_test *test, uint8_t *at, u32x8 outside, f32x8 exact, bool is_float)
{
    const u32x8 stored = load8(at), depth = encode(test, exact, is_float);
    outside |= fails(test, depth, stored);
    store8(at, select_by_sign8(outside | test->keeps, stored, depth));
    return outside;
}

/* Returns the new number of waiting quads. Windows start at multiples of four pixels, so that their
 * loads never straddle the stores of the triangle before. */
BW_TEMPLATE size_t
scan(struct bw_tile *tile, size_t count, const struct bw_outlines *outlines, unsigned lane,
     uint32_t primitive, const struct depth_test *test, bool is_float)
{
    const u32x8 lane_x = {0, 1, 0, 1, 2, 3, 2, 3}, lane_y = {0, 0, 1, 1, 0, 0, 1, 1};
    const u32x8 lane_B =
        (u32x8){0, 2, 0, 2, 1, 3, 1, 3} * BW_QUAD_B + (u32x8){0, 0, 1, 1, 0, 0, 1, 1} * ROW_B;
    const struct bw_plane *plane = &tile->primitives[primitive].depth;
    const size_t x0 = outlines->x0[lane], x1 = outlines->x1[lane], y1 = outlines->y1[lane];
    struct bw_quads *quads = &tile->waiting;

    u32x8 a4[3], b2[3], row_values[3];
#pragma GCC unroll 3
    for (unsigned k = 0; k < 3; k++) {
        const u32x8 a = splat8(outlines->a[k][lane]), b = splat8(outlines->b[k][lane]);
        row_values[k] = a * lane_x + (b & -lane_y) + outlines->c[0][k][lane];
        a4[k] = a * 4;
        b2[k] = b * 2;
    }

    size_t y = outlines->y0[lane];
    do {
        u32x8 values[3];
#pragma GCC unroll 3
        for (unsigned k = 0; k < 3; k++) {
            values[k] = row_values[k];
            row_values[k] += b2[k] * 2;
        }
        size_t x = x0;
        do {
            const size_t place_B = x * (BW_QUAD_B / 2) + y * (ROW_B / 2);
            u32x8 outside[4];
#pragma GCC unroll 2
            for (size_t column = 0; column < 2; column++) {
                const struct bw_quad_lanes *xs = &tile->pair_columns[x / 4 + column];
                const f32x8 along = plane->at_origin + plane->per_x * (f32x8)load8(xs->position);
                const u32x8 upper = values[0] | values[1] | values[2];
                const u32x8 lower = (values[0] + b2[0]) | (values[1] + b2[1]) | (values[2] + b2[2]);
#pragma GCC unroll 2
                for (size_t row = 0; row < 2; row++) {
                    const struct bw_quad_lanes *ys = &tile->pair_rows[y / 2 + row];
                    outside[2 * row + column] = test_pair(
                        test, test->depths + place_B + row * ROW_B + column * sizeof(u32x8),
                        (row ? lower : upper) | load8(xs->outside) | load8(ys->outside),
                        along + plane->per_y * (f32x8)load8(ys->position), is_float);
                }
#pragma GCC unroll 3
                for (unsigned k = 0; k < 3; k++)
                    values[k] += a4[k];
            }
            const u32x8 masks = clear_signs_by_fours(outside);
            const uint32_t lanes = nonzero_lanes(masks);
            store8(quads->primitive_B + count, splat8(primitive * sizeof(struct bw_interpolants)));
            store_lanes(quads->place_B + count, lane_B + (uint32_t)place_B, lanes);
            store_lanes(quads->mask + count, masks, lanes);
            count += __builtin_popcount(lanes);
            x += BW_WINDOW_WIDTH_PX;
        } while (x <= x1);
        y += BW_WINDOW_HEIGHT_PX;
    } while (y <= y1);
    return count;
}

BW_TEMPLATE void
scan_lanes(struct bw_tile *tile, const struct bw_outlines *outlines, uint32_t lanes, bool is_float)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    const struct depth_test test = {
        .min_depth = fsplat8(tile->open.viewport->min_depth),
        .max_depth = fsplat8(tile->open.viewport->max_depth),
        .scale = state->depth_scale,
        .bias = splat8(state->early.depth_comparison.bias),
        .limit = isplat8(state->early.depth_comparison.limit),
        .keeps = splat8(state->early.writes_depth ? 0 : UINT32_MAX),
        .depths = bw_tile_surface(tile, BW_SURFACE_DEPTH),
    };
    const uint32_t first = tile->primitive_count;
    const u32x8 areas =
        (load8(outlines->x1) - load8(outlines->x0)) * (load8(outlines->y1) - load8(outlines->y0));
    const int direction = state->early.depth_direction;
    const uint32_t coarse = direction ? signs8(COARSE_TEST_PX - areas) : 0;

    size_t count = tile->quad_count;
    bw_foreach_bit(lane, lanes) {
        if (BW_UNLIKELY(coarse >> lane & 1)) {
            const struct bw_box box = {outlines->x0[lane], outlines->y0[lane], outlines->x1[lane],
                                       outlines->y1[lane]};
            if (is_hidden(&test, &tile->primitives[first + lane].depth, box, direction, is_float))
                continue;
        }
        count = scan(tile, count, outlines, lane, first + lane, &test, is_float);
    }
    tile->quad_count = tile->tested_count = count;
}

void
BW_SIMD(bw_scan_with_depth)(struct bw_tile *tile, const struct bw_outlines *outlines,
                            uint32_t lanes)
{
    if (tile->tested_count < tile->quad_count)
        BW_SIMD(bw_test_early)(tile);
    if (tile->open.draw->state->depth_scale == 0)
        scan_lanes(tile, outlines, lanes, true);
    else
        scan_lanes(tile, outlines, lanes, false);
}
