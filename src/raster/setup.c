#include "raster/setup.h"

#include "raster/points.h"
#include "shader/stages/samples.h"

/* Up to this extent a triangle's edge functions fit 32 bits even in subpixels, and floats are
 * precise enough for its planes. */
#define SMALL_EXTENT_SP (160 * BW_PIXEL_SP)

/* Beyond this, an edge function has one sign in the whole tile. */
#define EDGE_LIMIT (1 << 30)

/* In smaller boxes most quads of a window are empty, and testing the others alone is cheaper. */
#define SCANS_DEPTH_PX 100

/* Twice 256 pixels, in square subpixels. */
#define BROAD_AREA (512 << 2 * BW_SUBPIXEL_BITS)

#define SAMPLE_STEP_SP (BW_PIXEL_SP / 16)

static int32_t
centre_sp(int32_t pixel)
{
    return pixel * BW_PIXEL_SP + BW_PIXEL_SP / 2;
}

/* --- One primitive, of any size --------------------------------------------------------------- */

static void
setup_edges(const struct bw_tile *tile, const struct bw_edge *edges, unsigned count,
            bool whole_pixels, struct bw_outlines *outlines, unsigned lane)
{
    const unsigned samples = tile->open.draw->state->samples;
    const struct bw_sample_pattern pattern = bw_sample_pattern(samples);
    const int32_t x_sp = centre_sp(tile->window.x_px + outlines->x0[lane]);
    const int32_t y_sp = centre_sp(tile->window.y_px + outlines->y0[lane]);
    const int64_t step_sp = whole_pixels ? 0 : SAMPLE_STEP_SP;
    for (unsigned k = 0; k < count; k++) {
        const struct bw_edge *edge = &edges[k];
        const int64_t at_centre = bw_edge_at(edge, x_sp, y_sp);
        outlines->a[k][lane] = edge->a;
        outlines->b[k][lane] = edge->b;
        for (unsigned sample = 0; sample < samples; sample++) {
            const int64_t value =
                (at_centre + step_sp * edge->a * bw_sample_offset(pattern.x, sample) +
                 step_sp * edge->b * bw_sample_offset(pattern.y, sample)) >>
                BW_SUBPIXEL_BITS;
            outlines->c[sample][k][lane] = BW_CLAMP(value, -EDGE_LIMIT, EDGE_LIMIT);
        }
    }
}

static void
setup_plane(const struct bw_tile *tile, const struct bw_screen_vertex *const v[3], double at0,
            double at1, double at2, struct bw_plane *plane)
{
    const double x = (centre_sp(tile->window.x_px) - v[0]->x_sp) / (double)BW_PIXEL_SP;
    const double y = (centre_sp(tile->window.y_px) - v[0]->y_sp) / (double)BW_PIXEL_SP;
    double slopes[2];
    bw_triangle_slopes(v, at1 - at0, at2 - at0, slopes);
    plane->at_origin = (float)(at0 + slopes[0] * x + slopes[1] * y);
    plane->per_x = (float)slopes[0];
    plane->per_y = (float)slopes[1];
}

static bool
fills_tile(const struct bw_tile *tile, const struct bw_edge edges[3])
{
    const int32_t x_sp = tile->window.x_px * BW_PIXEL_SP, y_sp = tile->window.y_px * BW_PIXEL_SP;
    const int32_t size_sp = BW_TILE_PX * BW_PIXEL_SP;
    bool fills = true;
    for (unsigned k = 0; k < 3; k++) {
        fills &= bw_edge_at(&edges[k], x_sp + (edges[k].a < 0 ? size_sp : 0),
                            y_sp + (edges[k].b < 0 ? size_sp : 0)) >= 0;
    }
    return fills;
}

static void
setup_large(const struct bw_tile *tile, const struct bw_bin_entry *entry,
            struct bw_outlines *outlines, unsigned lane, struct bw_interpolants *planes)
{
    const struct bw_screen_vertex *v[3];
    struct bw_edge edges[3];
    bw_entry_vertices(tile->args.bin_memory, entry, v);
    bw_triangle_edges(v, edges);
    setup_edges(tile, edges, 3, false, outlines, lane);
    setup_plane(tile, v, 0, v[1]->inverse_w, 0, &planes->weights[0]);
    setup_plane(tile, v, 0, 0, v[2]->inverse_w, &planes->weights[1]);
    setup_plane(tile, v, v[0]->inverse_w, v[1]->inverse_w, v[2]->inverse_w, &planes->inverse_w);
    setup_plane(tile, v, v[0]->z, v[1]->z, v[2]->z, &planes->depth);
    outlines->filled |= fills_tile(tile, edges) << lane;
    const int64_t area = bw_triangle_area(v);
    outlines->broad |= (area > BROAD_AREA || area < -BROAD_AREA) << lane;
    const bool is_back = (area > 0) != tile->open.draw->state->clockwise_is_front;
    planes->depth.link_B = entry->tag_B | (is_back ? BW_BACK_FACING : 0);
}

bool
BW_SIMD(bw_setup_shape)(const struct bw_tile *tile, const struct bw_shape *shape,
                        struct bw_outlines *outlines, struct bw_interpolants *planes)
{
    const struct bw_box box = bw_box_intersect(
        bw_box_move(shape->box, -tile->window.x_px, -tile->window.y_px), tile->scissor);
    if (bw_box_is_empty(box))
        return false;
    outlines->filled = 0;
    outlines->x0[0] = box.x0 & ~1;
    outlines->y0[0] = box.y0 & ~1;
    outlines->x1[0] = box.x1;
    outlines->y1[0] = box.y1;
    setup_edges(tile, shape->edges, 4, shape->whole_pixels, outlines, 0);
    *planes = (struct bw_interpolants){
        .weights = {bw_plane_in_tile(tile, shape, shape->planes.weights[0]),
                    bw_plane_in_tile(tile, shape, shape->planes.weights[1])},
        .inverse_w = bw_plane_in_tile(tile, shape, shape->planes.inverse_w),
        .depth = bw_plane_in_tile(tile, shape, shape->planes.depth),
    };
    return true;
}

/* --- Eight small triangles, or eight points --------------------------------------------------- */

struct triangles {
    u32x8 x[3], y[3]; /* in subpixels from the centre of the tile's first pixel */
    f32x8 z[3], inverse_w[3];
    u32x8 area;
};

/* The pixels within the scissor that have a sample between `low_sp` and `high_sp`. */
struct boxes {
    i32x8 low_sp[2], high_sp[2];
    i32x8 first[2], last[2];
};

/* Returns the lanes whose box is not empty. */
BW_TEMPLATE uint32_t
find_boxes(const struct bw_tile *tile, struct boxes *boxes)
{
    const int32_t reach_sp = tile->open.draw->state->samples > 1 ? BW_SAMPLE_REACH_SP : 0;
    const int32_t first[2] = {tile->scissor.x0, tile->scissor.y0},
                  last[2] = {tile->scissor.x1, tile->scissor.y1};
#pragma GCC unroll 2
    for (unsigned axis = 0; axis < 2; axis++) {
        boxes->first[axis] =
            max8(isplat8(first[axis]),
                 (boxes->low_sp[axis] + (BW_PIXEL_SP - 1 - reach_sp)) >> BW_SUBPIXEL_BITS);
        boxes->last[axis] =
            min8(isplat8(last[axis]), (boxes->high_sp[axis] + (reach_sp - 1)) >> BW_SUBPIXEL_BITS);
    }
    return ~signs8(
        (u32x8)((boxes->last[0] - boxes->first[0]) | (boxes->last[1] - boxes->first[1])));
}

BW_TEMPLATE void
store_boxes(struct bw_outlines *outlines, const struct boxes *boxes)
{
    outlines->filled = 0;
    store8(outlines->x0, (u32x8)boxes->first[0] & (outlines->scans_depth ? ~3u : ~1u));
    store8(outlines->y0, (u32x8)boxes->first[1] & ~1u);
    store8(outlines->x1, (u32x8)boxes->last[0]);
    store8(outlines->y1, (u32x8)boxes->last[1]);
}

/* The vector form of a struct bw_edge through x_sp, y_sp. */
BW_TEMPLATE void
store_edges(struct bw_outlines *outlines, unsigned k, u32x8 a, u32x8 b, u32x8 x_sp, u32x8 y_sp,
            unsigned samples)
{
    const struct bw_sample_pattern pattern = bw_sample_pattern(samples);
    /* -1 unless it is a left or a top edge. */
    const i32x8 order = (i32x8)(a + a - compare8((i32x8)b, >, isplat8(0)));
    const u32x8 bias = (u32x8)((order - 1) >> 31);
    const u32x8 at_centre = a * ((load8(outlines->x0) << BW_SUBPIXEL_BITS) - x_sp) +
                            b * ((load8(outlines->y0) << BW_SUBPIXEL_BITS) - y_sp) + bias;
    store8(outlines->a[k], a);
    store8(outlines->b[k], b);
    for (unsigned sample = 0; sample < samples; sample++) {
        const uint32_t dx_sp = bw_sample_offset(pattern.x, sample) * SAMPLE_STEP_SP;
        const uint32_t dy_sp = bw_sample_offset(pattern.y, sample) * SAMPLE_STEP_SP;
        const i32x8 value = (i32x8)(at_centre + a * dx_sp + b * dy_sp);
        store8(outlines->c[sample][k], (u32x8)(value >> BW_SUBPIXEL_BITS));
    }
}

BW_TEMPLATE void
setup_small_edges(const struct triangles *t, unsigned samples, struct bw_outlines *outlines)
{
    const u32x8 flip = (u32x8)((i32x8)t->area >> 31);
#pragma GCC unroll 3
    for (unsigned k = 0; k < 3; k++) {
        const unsigned next = (k + 1) % 3;
        store_edges(outlines, k, ((t->y[k] - t->y[next]) ^ flip) - flip,
                    ((t->x[next] - t->x[k]) ^ flip) - flip, t->x[k], t->y[k], samples);
    }
}

/* `origin` is where the planes have the value `at_origin`, in pixels. */
BW_TEMPLATE void
store_planes(struct bw_plane *first, const f32x8 origin[2], f32x8 at_origin, f32x8 per_x,
             f32x8 per_y, u32x8 links_B)
{
    store_records(first, sizeof(struct bw_interpolants),
                  (u32x8)(at_origin - (per_x * origin[0] + per_y * origin[1])), (u32x8)per_x,
                  (u32x8)per_y, links_B);
}

BW_TEMPLATE f32x8
to_pixels(u32x8 at_sp)
{
    return to_float8(at_sp) * (1.0f / BW_PIXEL_SP);
}

BW_TEMPLATE void
setup_small_planes(const struct bw_draw_state *state, const struct triangles *t,
                   const struct bw_bin_entry *entries, struct bw_interpolants *planes)
{
    const struct columns links = load_records(entries, sizeof(*entries));
    const f32x8 origin[2] = {to_pixels(t->x[0]), to_pixels(t->y[0])};
    const f32x8 scale = (float)BW_PIXEL_SP / to_float8(t->area);
    const f32x8 x1 = to_float8(t->y[2] - t->y[0]) * scale,
                y1 = to_float8(t->x[0] - t->x[2]) * scale;
    const f32x8 x2 = to_float8(t->y[0] - t->y[1]) * scale,
                y2 = to_float8(t->x[1] - t->x[0]) * scale;

    const f32x8 z1 = t->z[1] - t->z[0], z2 = t->z[2] - t->z[0];
    const u32x8 is_back = (t->area >> 31) ^ (uint32_t)!state->clockwise_is_front;
    store_planes(&planes->depth, origin, t->z[0], x1 * z1 + x2 * z2, y1 * z1 + y2 * z2,
                 links.word[3] | is_back * BW_BACK_FACING);
    if (!state->shades)
        return;

    const f32x8 *w = t->inverse_w, w1 = w[1] - w[0], w2 = w[2] - w[0];
    store_planes(&planes->weights[0], origin, fsplat8(0), x1 * w[1], y1 * w[1], links.word[1]);
    store_planes(&planes->weights[1], origin, fsplat8(0), x2 * w[2], y2 * w[2], links.word[2]);
    store_planes(&planes->inverse_w, origin, w[0], x1 * w1 + x2 * w2, y1 * w1 + y2 * w2,
                 links.word[0]);
}

BW_TEMPLATE void
load_triangles(const struct bw_tile *tile, const struct bw_bin_entry *entries, struct triangles *t,
               struct boxes *boxes)
{
#pragma GCC unroll 3
    for (unsigned i = 0; i < 3; i++) {
        const struct columns v =
            gather_records(tile->args.bin_memory, (const uint32_t *)entries + i, 4);
        t->x[i] = v.word[0] - (uint32_t)centre_sp(tile->window.x_px);
        t->y[i] = v.word[1] - (uint32_t)centre_sp(tile->window.y_px);
        t->z[i] = (f32x8)v.word[2];
        t->inverse_w[i] = (f32x8)v.word[3];
    }
    t->area = (t->x[1] - t->x[0]) * (t->y[2] - t->y[0]) - (t->y[1] - t->y[0]) * (t->x[2] - t->x[0]);
#pragma GCC unroll 2
    for (unsigned axis = 0; axis < 2; axis++) {
        const u32x8 *at = axis ? t->y : t->x;
        boxes->low_sp[axis] = min8(min8((i32x8)at[0], (i32x8)at[1]), (i32x8)at[2]);
        boxes->high_sp[axis] = max8(max8((i32x8)at[0], (i32x8)at[1]), (i32x8)at[2]);
    }
}

static void
add_depth_bias(const struct bw_tile *tile, const struct bw_bin_entry *entry, struct bw_plane *depth)
{
    const struct bw_screen_vertex *v[3];
    bw_entry_vertices(tile->args.bin_memory, entry, v);
    depth->at_origin += bw_depth_bias(tile->open.draw->state, depth->per_x, depth->per_y, v);
}

uint32_t
BW_SIMD(bw_setup_triangles)(const struct bw_tile *tile, const struct bw_bin_entry *entries,
                            uint32_t lanes, struct bw_outlines *outlines,
                            struct bw_interpolants *planes)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    struct triangles t;
    struct boxes boxes;
    load_triangles(tile, entries, &t, &boxes);
    lanes &= find_boxes(tile, &boxes);
    const u32x8 pixels =
        (u32x8)(boxes.last[0] - boxes.first[0] + 1) * (u32x8)(boxes.last[1] - boxes.first[1] + 1);
    const uint32_t roomy = lanes & signs8(SCANS_DEPTH_PX - pixels);
    outlines->scans_depth =
        state->scans_depth && 2 * __builtin_popcount(roomy) >= __builtin_popcount(lanes);
    store_boxes(outlines, &boxes);

    if (state->samples == 1)
        setup_small_edges(&t, 1, outlines);
    else
        setup_small_edges(&t, state->samples, outlines);
    setup_small_planes(state, &t, entries, planes);

    const i32x8 extent_sp =
        max8(boxes.high_sp[0] - boxes.low_sp[0], boxes.high_sp[1] - boxes.low_sp[1]);
    const uint32_t large = signs8((u32x8)(SMALL_EXTENT_SP - extent_sp));
    outlines->broad =
        lanes & ~large & signs8(BROAD_AREA - (u32x8)max8((i32x8)t.area, (i32x8)-t.area));
    bw_foreach_bit(lane, lanes & large)
        setup_large(tile, &entries[lane], outlines, lane, &planes[lane]);
    bw_foreach_bit(lane, state->has_depth_bias ? lanes : 0)
        add_depth_bias(tile, &entries[lane], &planes[lane].depth);
    return lanes;
}

BW_TEMPLATE void
store_square_edges(struct bw_outlines *outlines, u32x8 x_sp, u32x8 y_sp, u32x8 half_sp,
                   unsigned samples)
{
    const u32x8 zero = {0}, one = splat8(1);
    store_edges(outlines, 0, one, zero, x_sp - half_sp, zero, samples);
    store_edges(outlines, 1, -one, zero, x_sp + half_sp, zero, samples);
    store_edges(outlines, 2, zero, one, zero, y_sp - half_sp, samples);
    store_edges(outlines, 3, zero, -one, zero, y_sp + half_sp, samples);
}

uint32_t
BW_SIMD(bw_setup_points)(const struct bw_tile *tile, const struct bw_bin_entry *entries,
                         uint32_t lanes, struct bw_outlines *outlines,
                         struct bw_interpolants *planes)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    const uint8_t *memory = tile->args.bin_memory;
    const struct columns entry = load_records(entries, sizeof(*entries));
    const struct columns v = gather_records(memory, (const uint32_t *)entries, 4);
    const u32x8 x_sp = v.word[0] - (uint32_t)centre_sp(tile->window.x_px);
    const u32x8 y_sp = v.word[1] - (uint32_t)centre_sp(tile->window.y_px);
    const f32x8 size = bw_point_sizes(state, memory, (const uint32_t *)entries, 4);
    const u32x8 half_sp = bw_point_half_sp(size);
    struct boxes boxes = {.low_sp = {(i32x8)(x_sp - half_sp), (i32x8)(y_sp - half_sp)},
                          .high_sp = {(i32x8)(x_sp + half_sp), (i32x8)(y_sp + half_sp)}};
    lanes &= find_boxes(tile, &boxes);
    outlines->scans_depth = false;
    store_boxes(outlines, &boxes);
    outlines->are_dots =
        state->samples == 1 && !(lanes & nonzero_lanes((u32x8)((boxes.first[0] ^ boxes.last[0]) |
                                                               (boxes.first[1] ^ boxes.last[1]))));
    if (!outlines->are_dots)
        store_square_edges(outlines, x_sp, y_sp, half_sp, state->samples);

    const f32x8 origin[2] = {to_pixels(x_sp), to_pixels(y_sp)}, flat = {0}, step = 1.0f / size;
    store_planes(&planes->weights[0], origin, fsplat8(0.5f), step, flat, entry.word[0]);
    store_planes(&planes->weights[1], origin, fsplat8(0.5f), flat, step, entry.word[0]);
    store_planes(&planes->inverse_w, origin, (f32x8)v.word[3], flat, flat, entry.word[0]);
    store_planes(&planes->depth, origin, (f32x8)v.word[2], flat, flat,
                 entry.word[3] | entry.word[1]);
    return lanes;
}
