/* The scan of the most common draws, with one sample and the depth test alone, which it does on the
 * way. Each lane is a pixel, and a window is four vectors of two quads each. */
#include "raster/scan.h"
#include "raster/vector.h"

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

BW_TEMPLATE struct depth_test
depth_test_of(const struct bw_tile *tile)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    return (struct depth_test){
        .min_depth = fsplat8(tile->open.viewport->min_depth),
        .max_depth = fsplat8(tile->open.viewport->max_depth),
        .scale = state->depth_scale,
        .bias = splat8(state->early.depth_comparison.bias),
        .limit = isplat8(state->early.depth_comparison.limit),
        .keeps = splat8(state->early.writes_depth ? 0 : UINT32_MAX),
        .depths = bw_tile_surface(tile, BW_SURFACE_DEPTH),
    };
}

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

/* Whether even the triangle's best depth in its box fails against the worst that is stored there.
 * Rounding keeps the order of depths, so the best is at a corner. */
BW_TEMPLATE bool
is_hidden(const struct depth_test *test, const struct bw_plane *plane, struct bw_box box,
          bool greater_passes)
{
    const float x = (float)((plane->per_x > 0) == greater_passes ? box.x1 : box.x0);
    const float y = (float)((plane->per_y > 0) == greater_passes ? box.y1 : box.y0);
    const u32x8 best = encode(test, fsplat8(plane->at_origin + plane->per_x * x + plane->per_y * y),
                              test->scale == 0);

    /* Down each column of vectors. Most triangles that are visible show in the first. */
    const size_t height_B = (size_t)(box.y1 / 2 - box.y0 / 2 + 1) * BW_QUAD_ROW_B;
    const uint8_t *top = test->depths + (size_t)box.y0 / 2 * BW_QUAD_ROW_B;
    for (size_t quad = box.x0 / 2; quad <= (size_t)box.x1 / 2; quad += 4) {
        const uint8_t *left = top + quad * BW_QUAD_B;
        const uint8_t *right = quad + 2 <= (size_t)box.x1 / 2 ? left + sizeof(u32x8) : left;
        i32x8 worst = (i32x8)load8(left);
        for (size_t row_B = 0; row_B < height_B; row_B += BW_QUAD_ROW_B) {
            const i32x8 a = (i32x8)load8(left + row_B), b = (i32x8)load8(right + row_B);
            worst = greater_passes ? min8(worst, min8(a, b)) : max8(worst, max8(a, b));
        }
        if (signs8(fails(test, best, (u32x8)worst)) != 0xff)
            return false;
    }
    return true;
}

uint32_t
BW_SIMD(bw_test_coarse_depth)(const struct bw_tile *tile, const struct bw_outlines *outlines,
                              uint32_t lanes)
{
    const int direction = tile->open.draw->state->early.depth_direction;
    const u32x8 areas =
        (load8(outlines->x1) - load8(outlines->x0)) * (load8(outlines->y1) - load8(outlines->y0));
    const struct depth_test test = depth_test_of(tile);
    bw_foreach_bit(lane, direction ? lanes & signs8(COARSE_TEST_PX - areas) : 0) {
        const struct bw_box box = {outlines->x0[lane], outlines->y0[lane], outlines->x1[lane],
                                   outlines->y1[lane]};
        const struct bw_plane *plane = &tile->primitives[tile->primitive_count + lane].depth;
        if (direction > 0 ? is_hidden(&test, plane, box, true)
                          : is_hidden(&test, plane, box, false))
            lanes &= ~(1u << lane);
    }
    return lanes;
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

/* How the edges change from one vector of a window to the next. */
struct strides {
    uint32_t across[3][8], down[3][8];
};

/* Sets the sign bit of each pixel outside the triangle, for the upper row and then the lower. */
BW_TEMPLATE void
cover_window(const struct bw_outlines *outlines, const struct strides *strides,
             const struct bw_windows *windows, size_t index, u32x8 outside[4])
{
    const size_t lane = windows->lane[index];
#pragma GCC unroll 3
    for (unsigned k = 0; k < 3; k++) {
        const u32x8 left =
            load8(windows->spreads[lane][k]) + (windows->steps[k][index] + outlines->c[0][k][lane]);
        const u32x8 right = left + strides->across[k][lane];
        outside[0] |= left;
        outside[1] |= right;
        outside[2] |= left + strides->down[k][lane];
        outside[3] |= right + strides->down[k][lane];
    }
}

BW_TEMPLATE void
cover(const struct bw_tile *tile, const struct bw_outlines *outlines, struct bw_windows *windows,
      bool is_float)
{
    const struct depth_test test = depth_test_of(tile);
    const struct bw_interpolants *primitives = &tile->primitives[tile->primitive_count];
    struct strides strides;
    for (unsigned k = 0; k < 3; k++) {
        store8(strides.across[k], load8(outlines->a[k]) * (BW_WINDOW_WIDTH_PX / 2));
        store8(strides.down[k], load8(outlines->b[k]) * (BW_WINDOW_HEIGHT_PX / 2));
    }

    for (size_t i = 0, count = windows->count; i < count; i++) {
        const struct bw_plane plane = primitives[windows->lane[i]].depth;
        const size_t place_B = windows->place_B[i];
        const struct bw_quad_lanes *xs =
            &tile->pair_columns[place_B % BW_QUAD_ROW_B / sizeof(u32x8)];
        const struct bw_quad_lanes *ys = &tile->pair_rows[place_B / BW_QUAD_ROW_B];
        u32x8 outside[4], masks[4];
        f32x8 along[2], down[2];
#pragma GCC unroll 2
        for (size_t n = 0; n < 2; n++) {
            along[n] = plane.at_origin + plane.per_x * (f32x8)load8(xs[n].position);
            down[n] = plane.per_y * (f32x8)load8(ys[n].position);
            outside[n] = load8(xs[n].outside) | load8(ys[0].outside);
            outside[n + 2] = load8(xs[n].outside) | load8(ys[1].outside);
        }
        if (!(outlines->filled >> windows->lane[i] & 1))
            cover_window(outlines, &strides, windows, i, outside);
#pragma GCC unroll 4
        for (size_t n = 0; n < 4; n++) {
            uint8_t *at = test.depths + place_B + n / 2 * BW_QUAD_ROW_B + n % 2 * sizeof(u32x8);
            masks[n] = test_pair(&test, at, outside[n], along[n % 2] + down[n / 2], is_float);
        }
        store8(windows->masks[i], clear_signs_by_fours(masks));
    }
}

void
BW_SIMD(bw_cover_with_depth)(const struct bw_tile *tile, const struct bw_outlines *outlines,
                             struct bw_windows *windows)
{
    if (tile->open.draw->state->depth_scale == 0)
        cover(tile, outlines, windows, true);
    else
        cover(tile, outlines, windows, false);
}
