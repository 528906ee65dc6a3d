/* Finds the quads that a primitive covers. Each lane is a quad, in a window of four by two. */
#include "raster/setup.h"
#include "raster/vector.h"
#include "shader/stages/samples.h"

#define ROW_B (BW_TILE_ROW_QUADS * BW_QUAD_B)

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

/* `steps` is each edge's value less that at x0, y0. */
BW_TEMPLATE u32x8
outside_samples(const struct bw_outlines *outlines, unsigned lane, const u32x8 *steps,
                const u32x8 *a, const u32x8 *b, unsigned edge_count, unsigned samples)
{
    u32x8 outside = {0};
    for (unsigned sample = samples; sample--;) {
        u32x8 values[4];
#pragma GCC unroll 4
        for (unsigned k = 0; k < edge_count; k++)
            values[k] = steps[k] + outlines->c[sample][k][lane];
        outside = add_sample(outside, values, a, b, edge_count);
    }
    return outside;
}

/* Returns the new number of waiting quads. */
BW_TEMPLATE size_t
scan(struct bw_tile *tile, size_t count, const struct bw_outlines *outlines, unsigned lane,
     uint32_t primitive, unsigned edge_count, unsigned samples)
{
    const u32x8 lane_x = {0, 2, 4, 6, 0, 2, 4, 6}, lane_y = {0, 0, 0, 0, 2, 2, 2, 2};
    const u32x8 lane_B = lane_x * (BW_QUAD_B / 2) + lane_y * (ROW_B / 2);
    const u32x8 primitive_B = splat8(primitive * sizeof(struct bw_interpolants));
    const size_t x0 = outlines->x0[lane], x1 = outlines->x1[lane], y1 = outlines->y1[lane];
    struct bw_quads *quads = &tile->waiting;

    u32x8 a[4], b[4], row_steps[4];
#pragma GCC unroll 4
    for (unsigned k = 0; k < edge_count; k++) {
        a[k] = splat8(outlines->a[k][lane]);
        b[k] = splat8(outlines->b[k][lane]);
        row_steps[k] = a[k] * lane_x + b[k] * lane_y;
    }

    size_t y = outlines->y0[lane];
    do {
        u32x8 steps[4];
#pragma GCC unroll 4
        for (unsigned k = 0; k < edge_count; k++) {
            steps[k] = row_steps[k];
            row_steps[k] += b[k] * BW_WINDOW_HEIGHT_PX;
        }
        size_t x = x0;
        do {
            const uint32_t *columns = &tile->column_masks[x / 2];
            const u32x8 masks = ~outside_samples(outlines, lane, steps, a, b, edge_count, samples) &
                                load_halves(columns, columns) & load8(tile->row_masks[y / 2]);
            const uint32_t lanes = nonzero_lanes(masks);
            store8(quads->primitive_B + count, primitive_B);
            store_lanes(quads->place_B + count,
                        lane_B + (uint32_t)(x * (BW_QUAD_B / 2) + y * (ROW_B / 2)), lanes);
            store_lanes(quads->mask + count, masks, lanes);
            count += __builtin_popcount(lanes);
#pragma GCC unroll 4
            for (unsigned k = 0; k < edge_count; k++)
                steps[k] += a[k] * BW_WINDOW_WIDTH_PX;
            x += BW_WINDOW_WIDTH_PX;
        } while (x <= x1);
        y += BW_WINDOW_HEIGHT_PX;
    } while (y <= y1);
    return count;
}

/* Shades what waits, unless there is room for eight primitives that each fill the tile. */
static void
make_room(struct bw_tile *tile)
{
    if (tile->quad_count > BW_MAX_QUADS - 8 * BW_TILE_QUADS - 16 ||
        tile->primitive_count > BW_MAX_TILE_PRIMITIVES - 8)
        BW_SIMD(bw_shade_waiting)(tile);
}

BW_TEMPLATE void
scan_lanes(struct bw_tile *tile, const struct bw_outlines *outlines, uint32_t lanes,
           unsigned samples)
{
    const uint32_t first = tile->primitive_count;
    size_t count = tile->quad_count;
    bw_foreach_bit(lane, lanes)
        count = scan(tile, count, outlines, lane, first + lane, 3, samples);
    tile->quad_count = count;
}

void
BW_SIMD(bw_scan_triangles)(struct bw_tile *tile, const struct bw_bin_entry *entries, uint32_t count)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    for (uint32_t first = 0; first < count; first += 8) {
        const uint32_t group_count = BW_MIN(count - first, 8);
        make_room(tile);
        struct bw_outlines outlines;
        const uint32_t lanes =
            BW_SIMD(bw_setup_triangles)(tile, entries + first, bw_bit_mask(group_count), &outlines,
                                        &tile->primitives[tile->primitive_count]);
        if (state->scans_depth)
            BW_SIMD(bw_scan_with_depth)(tile, &outlines, lanes);
        else if (state->samples == 1)
            scan_lanes(tile, &outlines, lanes, 1);
        else
            scan_lanes(tile, &outlines, lanes, state->samples);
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
    tile->quad_count = scan(tile, first, &outlines, 0, tile->primitive_count++, 4, state->samples);
    if (state->stipple.factor)
        stipple(tile, shape, first);
}
