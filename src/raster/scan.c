#include "raster/scan.h"

#include "raster/vector.h"
#include "shader/stages/samples.h"

#define PLACE_B(x_px, y_px) ((x_px) * (BW_QUAD_B / 2) + (y_px) * (BW_QUAD_ROW_B / 2))

/* Where the lanes of a vector lie. */
struct pattern {
    u32x8 x, y;
};

static const struct pattern window_quads = {{0, 2, 4, 6, 0, 2, 4, 6}, {0, 0, 0, 0, 2, 2, 2, 2}};
static const struct pattern tested_quads = {{0, 4, 0, 4, 2, 6, 2, 6}, {0, 0, 2, 2, 0, 0, 2, 2}};
static const struct pattern pair_pixels = {{0, 1, 0, 1, 2, 3, 2, 3}, {0, 0, 1, 1, 0, 0, 1, 1}};
static const struct pattern block_windows = {{0, 8, 0, 8, 0, 8, 0, 8}, {0, 0, 4, 4, 8, 8, 12, 12}};

/* The quads of a block's first four windows. */
static const struct pattern tiny_quads[] = {
    {{0, 2, 4, 6, 0, 2, 4, 6}, {0, 0, 0, 0, 2, 2, 2, 2}},
    {{8, 10, 12, 14, 8, 10, 12, 14}, {0, 0, 0, 0, 2, 2, 2, 2}},
    {{0, 2, 4, 6, 0, 2, 4, 6}, {4, 4, 4, 4, 6, 6, 6, 6}},
    {{8, 10, 12, 14, 8, 10, 12, 14}, {4, 4, 4, 4, 6, 6, 6, 6}},
};

#define BLOCK_PX 16
#define LATE_QUADS 128

/* No sample of the window at x0, y0 has a higher value. */
BW_TEMPLATE u32x8
highest_values(const struct bw_outlines *outlines, unsigned k, bool multisampled)
{
    const i32x8 a = (i32x8)load8(outlines->a[k]), b = (i32x8)load8(outlines->b[k]);
    const u32x8 right = (u32x8)max8(a, isplat8(0)), down = (u32x8)max8(b, isplat8(0));
    const u32x8 highest = load8(outlines->c[0][k]) + right * (BW_WINDOW_WIDTH_PX - 1) +
                          down * (BW_WINDOW_HEIGHT_PX - 1);
    return multisampled ? highest + 2 * (right + down) - (u32x8)a - (u32x8)b : highest;
}

/* Each lane is a window, in a block of two by four. */
BW_TEMPLATE void
list_windows(const struct bw_outlines *outlines, uint32_t lanes, unsigned edge_count,
             bool multisampled, struct pattern spread, struct bw_windows *windows)
{
    uint32_t highest[4][8];
#pragma GCC unroll 4
    for (unsigned k = 0; k < edge_count; k++)
        store8(highest[k], highest_values(outlines, k, multisampled));

    size_t count = 0;
    bw_foreach_bit(lane, lanes) {
        const int32_t width = outlines->x1[lane] - outlines->x0[lane];
        const int32_t height = outlines->y1[lane] - outlines->y0[lane];
        const uint32_t first_B = PLACE_B(outlines->x0[lane], outlines->y0[lane]);
#pragma GCC unroll 4
        for (unsigned k = 0; k < edge_count; k++)
            store8(windows->spreads[lane][k],
                   spread.x * outlines->a[k][lane] + spread.y * outlines->b[k][lane]);

        u32x8 x = block_windows.x, y = block_windows.y;
        for (int32_t left = 0, top = 0; top <= height;) {
            u32x8 steps[4], outside = ((uint32_t)width - x) | ((uint32_t)height - y);
#pragma GCC unroll 4
            for (unsigned k = 0; k < edge_count; k++) {
                steps[k] = x * outlines->a[k][lane] + y * outlines->b[k][lane];
                outside |= steps[k] + highest[k][lane];
            }
            const uint32_t touched = signs8(outside) ^ 0xff;
            store8(windows->lane + count, splat8(lane));
            store_lanes(windows->place_B + count, PLACE_B(x, y) + first_B, touched);
#pragma GCC unroll 4
            for (unsigned k = 0; k < edge_count; k++)
                store_lanes(windows->steps[k] + count, steps[k], touched);
            count += __builtin_popcount(touched);

            left += BLOCK_PX;
            x += BLOCK_PX;
            if (left > width) {
                left = 0;
                top += BLOCK_PX;
                x = block_windows.x;
                y += BLOCK_PX;
            }
        }
    }
    windows->count = count;
}

/* Shifts in one bit for each pixel of one sample, set where it is outside. */
BW_TEMPLATE u32x8
add_sample(u32x8 outside, const u32x8 *values, const u32x8 *a, const u32x8 *b, unsigned edge_count)
{
    u32x8 pixels[4] = {{0}};
#pragma GCC unroll 4
    for (unsigned k = 0; k < edge_count; k++) {
        pixels[0] |= values[k];
        pixels[1] |= values[k] + a[k];
        pixels[2] |= values[k] + b[k];
        pixels[3] |= values[k] + a[k] + b[k];
    }
    const u32x8 upper = (pixels[0] >> 31) + (pixels[1] >> 31 << 1);
    const u32x8 lower = (pixels[2] >> 31) + (pixels[3] >> 31 << 1);
    return (outside << 4) + upper + (lower << 2);
}

BW_TEMPLATE u32x8
scissor_masks(const struct bw_tile *tile, uint32_t place_B)
{
    const uint32_t *columns = &tile->column_masks[place_B % BW_QUAD_ROW_B / BW_QUAD_B];
    return load_halves(columns, columns) & load8(tile->row_masks[place_B / BW_QUAD_ROW_B]);
}

/* Each lane is a quad. */
BW_TEMPLATE void
cover(const struct bw_tile *tile, const struct bw_outlines *outlines, unsigned edge_count,
      unsigned samples, struct bw_windows *windows)
{
    for (size_t i = 0, count = windows->count; i < count; i++) {
        const size_t lane = windows->lane[i];
        if (outlines->filled >> lane & 1) {
            store8(windows->masks[i],
                   scissor_masks(tile, windows->place_B[i]) & (uint32_t)bw_bit_mask(4 * samples));
            continue;
        }
        u32x8 a[4], b[4], steps[4], values[4], outside = {0};
#pragma GCC unroll 4
        for (unsigned k = 0; k < edge_count; k++) {
            a[k] = splat8(outlines->a[k][lane]);
            b[k] = splat8(outlines->b[k][lane]);
            steps[k] = load8(windows->spreads[lane][k]) + windows->steps[k][i];
        }
        for (unsigned sample = samples; sample--;) {
#pragma GCC unroll 4
            for (unsigned k = 0; k < edge_count; k++)
                values[k] = steps[k] + outlines->c[sample][k][lane];
            outside = add_sample(outside, values, a, b, edge_count);
        }
        store8(windows->masks[i], ~outside & scissor_masks(tile, windows->place_B[i]));
    }
}

#define TINY_WIDTH_PX (2 * BW_WINDOW_WIDTH_PX)
#define TINY_HEIGHT_PX (2 * BW_WINDOW_HEIGHT_PX)

/* With one sample, and at most two windows each way, covering them all costs less than finding the
 * empty ones. Returns false for larger triangles. */
static bool
cover_tiny(const struct bw_tile *tile, const struct bw_outlines *outlines, uint32_t lanes,
           struct bw_windows *windows)
{
    const u32x8 width = load8(outlines->x1) - load8(outlines->x0),
                height = load8(outlines->y1) - load8(outlines->y0);
    if (lanes & signs8((TINY_WIDTH_PX - 1 - width) | (TINY_HEIGHT_PX - 1 - height)))
        return false;

    /* A byte for each window: four times its lane, plus its place in the block. */
    const u32x8 is_wide = width / BW_WINDOW_WIDTH_PX & 1,
                is_tall = height / BW_WINDOW_HEIGHT_PX & 1;
    uint32_t lists[8], lengths[8], firsts_B[8];
    store8(lists, (u32x8){0, 1, 2, 3, 4, 5, 6, 7} * 0x04040404 + 0x03020200 - (is_wide << 8));
    store8(lengths, (is_wide + 1) << is_tall);
    store8(firsts_B, PLACE_B(load8(outlines->x0), load8(outlines->y0)));
    uint8_t listed[4 * 8];
    size_t count = 0;
#pragma GCC unroll 8
    for (unsigned lane = 0; lane < 8; lane++) {
        memcpy(listed + count, &lists[lane], sizeof(lists[lane]));
        count += lanes >> lane & 1 ? lengths[lane] : 0;
    }

    for (size_t i = 0; i < count; i++) {
        const size_t lane = listed[i] / 4;
        const uint32_t left = listed[i] % 2 * BW_WINDOW_WIDTH_PX,
                       top = listed[i] / 2 % 2 * BW_WINDOW_HEIGHT_PX;
        const struct pattern *at = &tiny_quads[listed[i] % 4];
        u32x8 a[3], b[3], values[3];
#pragma GCC unroll 3
        for (unsigned k = 0; k < 3; k++) {
            a[k] = splat8(outlines->a[k][lane]);
            b[k] = splat8(outlines->b[k][lane]);
            values[k] = a[k] * at->x + b[k] * at->y + outlines->c[0][k][lane];
        }
        windows->lane[i] = lane;
        windows->place_B[i] = firsts_B[lane] + PLACE_B(left, top);
        store8(windows->masks[i],
               ~add_sample(splat8(0), values, a, b, 3) & scissor_masks(tile, windows->place_B[i]));
    }
    windows->count = count;
    return true;
}

/* Adds the quads that have samples to the waiting ones. */
BW_TEMPLATE void
add_quads(struct bw_tile *tile, const struct bw_windows *windows, struct pattern order)
{
    struct bw_quads *quads = &tile->waiting;
    const u32x8 first_B = splat8(tile->primitive_count * sizeof(struct bw_interpolants));
    size_t count = tile->quad_count;
    for (size_t i = 0, end = windows->count; i < end; i++) {
        const u32x8 masks = load8(windows->masks[i]),
                    places_B = PLACE_B(order.x, order.y) + windows->place_B[i];
        const uint32_t lanes = nonzero_lanes(masks);
        store8(quads->primitive_B + count,
               first_B + splat8(windows->lane[i]) * (uint32_t)sizeof(struct bw_interpolants));
        store_lanes(quads->place_B + count, places_B, lanes);
        store_lanes(quads->mask + count, masks, lanes);
        count += __builtin_popcount(lanes);
    }
    tile->quad_count = count;
}

BW_TEMPLATE void
scan(struct bw_tile *tile, const struct bw_outlines *outlines, uint32_t lanes, unsigned edge_count,
     unsigned samples)
{
    list_windows(outlines, lanes, edge_count, samples > 1, window_quads, tile->windows);
    cover(tile, outlines, edge_count, samples, tile->windows);
    add_quads(tile, tile->windows, window_quads);
}

static void
scan_four_edges(struct bw_tile *tile, const struct bw_outlines *outlines, uint32_t lanes)
{
    scan(tile, outlines, lanes, 4, tile->open.draw->state->samples);
}

static void
scan_with_depth(struct bw_tile *tile, const struct bw_outlines *outlines, uint32_t lanes)
{
    if (tile->tested_count < tile->quad_count)
        BW_SIMD(bw_test_early)(tile);
    lanes = BW_SIMD(bw_test_coarse_depth)(tile, outlines, lanes);
    list_windows(outlines, lanes, 3, false, pair_pixels, tile->windows);
    BW_SIMD(bw_cover_with_depth)(tile, outlines, tile->windows);
    add_quads(tile, tile->windows, tested_quads);
    tile->tested_count = tile->quad_count;
}

/* Shades what waits, unless there is room for eight primitives that each fill the tile. Depth that
 * is written late is wanted soon, to reject what lies behind it. */
static void
make_room(struct bw_tile *tile)
{
    const uint32_t limit = tile->open.draw->state->late.writes_depth
                               ? LATE_QUADS
                               : BW_MAX_QUADS - 8 * BW_TILE_QUADS - 16;
    if (tile->quad_count > limit || tile->primitive_count > BW_MAX_TILE_PRIMITIVES - 8)
        BW_SIMD(bw_shade_waiting)(tile);
}

void
BW_SIMD(bw_scan_triangles)(struct bw_tile *tile, const struct bw_bin_entry *entries, uint32_t count)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    for (uint32_t first = 0, group_count; first < count; first += group_count) {
        /* Large triangles with late tests go two at a time, so that they can hide the next. */
        const bool are_large = state->nearest_wins && (!first || tile->quad_count > LATE_QUADS);
        group_count = BW_MIN(count - first, are_large ? 2 : 8);
        make_room(tile);
        struct bw_outlines outlines;
        const uint32_t lanes =
            BW_SIMD(bw_setup_triangles)(tile, entries + first, bw_bit_mask(group_count), &outlines,
                                        &tile->primitives[tile->primitive_count]);
        if (outlines.scans_depth)
            scan_with_depth(tile, &outlines, lanes);
        else if (state->samples == 1 && cover_tiny(tile, &outlines, lanes, tile->windows))
            add_quads(tile, tile->windows, window_quads);
        else if (state->samples == 1)
            scan(tile, &outlines, lanes, 3, 1);
        else
            scan(tile, &outlines, lanes, 3, state->samples);
        bw_foreach_bit(lane, outlines.broad)
            tile->broad[tile->broad_count++] = tile->primitive_count + lane;
        tile->primitive_count += group_count;
    }
}

static void
add_dots(struct bw_tile *tile, const struct bw_outlines *outlines, uint32_t lanes)
{
    struct bw_quads *quads = &tile->waiting;
    const size_t count = tile->quad_count;
    const u32x8 x = load8(outlines->x1), y = load8(outlines->y1);
    const u32x8 primitives = (u32x8){0, 1, 2, 3, 4, 5, 6, 7} + tile->primitive_count;

    lanes = tile->sample_mask & 1 ? lanes : 0;
    store_lanes(quads->primitive_B + count, primitives * (uint32_t)sizeof(struct bw_interpolants),
                lanes);
    store_lanes(quads->place_B + count, PLACE_B(x & ~1u, y & ~1u), lanes);
    store_lanes(quads->mask + count, splat8(1) << ((x & 1) + 2 * (y & 1)), lanes);
    tile->quad_count += __builtin_popcount(lanes);
}

void
BW_SIMD(bw_scan_points)(struct bw_tile *tile, const struct bw_bin_entry *entries, uint32_t count)
{
    for (uint32_t first = 0; first < count; first += 8) {
        const uint32_t group_count = BW_MIN(count - first, 8);
        struct bw_outlines outlines;
        make_room(tile);
        const uint32_t lanes =
            BW_SIMD(bw_setup_points)(tile, entries + first, bw_bit_mask(group_count), &outlines,
                                     &tile->primitives[tile->primitive_count]);
        if (outlines.are_dots)
            add_dots(tile, &outlines, lanes);
        else
            scan_four_edges(tile, &outlines, lanes);
        tile->primitive_count += group_count;
    }
}

/* Clears the samples of the quads from `first` on that fall into the pattern's gaps. */
static void
stipple(struct bw_tile *tile, const struct bw_shape *shape, uint32_t first)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    const struct bw_plane counter = bw_plane_in_tile(tile, shape, shape->stipple_count);
    const struct bw_sample_pattern pattern = bw_sample_pattern(state->samples);
    const float step_px = shape->whole_pixels ? 0 : 1.0f / 16;
    struct bw_quads *quads = &tile->waiting;
    for (uint32_t i = first; i < tile->quad_count; i++) {
        const uint32_t quad = quads->place_B[i] / BW_QUAD_B;
        bw_foreach_bit(bit, quads->mask[i]) {
            const uint32_t x_px = quad % BW_TILE_ROW_QUADS * 2 + (bit & 1);
            const uint32_t y_px = quad / BW_TILE_ROW_QUADS * 2 + (bit >> 1 & 1);
            const float x = (float)x_px + step_px * (float)bw_sample_offset(pattern.x, bit / 4);
            const float y = (float)y_px + step_px * (float)bw_sample_offset(pattern.y, bit / 4);
            const float count = counter.at_origin + counter.per_x * x + counter.per_y * y;
            if (!(state->stipple.pattern >> (uint32_t)fmaxf(count, 0) / state->stipple.factor % 16 &
                  1))
                quads->mask[i] &= ~(1u << bit);
        }
    }
}

void
BW_SIMD(bw_scan_shape)(struct bw_tile *tile, const struct bw_shape *shape)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    struct bw_outlines outlines;
    make_room(tile);
    if (!BW_SIMD(bw_setup_shape)(tile, shape, &outlines, &tile->primitives[tile->primitive_count]))
        return;
    const uint32_t first = tile->quad_count;
    scan_four_edges(tile, &outlines, 1);
    tile->primitive_count++;
    if (state->stipple.factor)
        stipple(tile, shape, first);
}
