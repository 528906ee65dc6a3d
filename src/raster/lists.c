/* The common way into the bins, eight vertices, triangles or points at a time. */
#include "raster/points.h"
#include "raster/primitives.h"
#include "raster/vector.h"

/* NaN is outside. */
BW_TEMPLATE u32x8
outside(f32x8 smaller, f32x8 larger, unsigned plane)
{
    return ~compare8(smaller, <=, larger) & 1u << plane;
}

static u32x8
distance_outcodes(const struct bw_draw_state *state, const uint8_t *vertices)
{
    const struct bw_vertex_words *words = &state->words;
    u32x8 outcodes = {0};
    for (unsigned i = 0; i < words->clip_count + words->cull_count; i++) {
        const uint8_t *first = vertices + sizeof(float) * (words->first_distance + i);
        const f32x8 distances = (f32x8)load_records(first, state->stride_B).word[0];
        outcodes |= outside(fsplat8(0), distances, BW_CLIP_USER + i);
    }
    return outcodes;
}

/* clip.c rounds its own vertices in the same steps. */
BW_TEMPLATE u32x8
snap(f32x8 position, f32x8 inverse_w, const struct bw_viewport *viewport, unsigned axis)
{
    const f32x8 screen = position * inverse_w * viewport->scale[axis] + viewport->offset[axis];
    return round8(fclamp8(screen, fsplat8(BW_GUARD_LOW_SP), fsplat8(BW_GUARD_HIGH_SP)));
}

void
BW_SIMD(bw_project_vertices)(const struct bw_primitive_context *context, uint32_t count)
{
    const struct bw_draw_state *state = context->state;
    const struct bw_viewport viewport = state->viewports[0];
    const size_t stride_B = state->stride_B;
    const bool has_distances = state->words.clip_count || state->words.cull_count;
    uint8_t *vertices = context->binner->memory + context->first_vertex_B;
    for (size_t i = 0; i < count; i += 8, vertices += 8 * stride_B) {
        const struct columns position = load_records(vertices, stride_B);
        const f32x8 x = (f32x8)position.word[0], y = (f32x8)position.word[1];
        const f32x8 z = (f32x8)position.word[2], w = (f32x8)position.word[3];
        for (size_t axis = 0; axis < 4; axis++)
            store8(context->positions[i / 8][axis], position.word[axis]);

        u32x8 outcodes = outside(w * viewport.low[0], x, BW_CLIP_LOW_X) |
                         outside(x, w * viewport.high[0], BW_CLIP_HIGH_X) |
                         outside(w * viewport.low[1], y, BW_CLIP_LOW_Y) |
                         outside(y, w * viewport.high[1], BW_CLIP_HIGH_Y) |
                         outside(fsplat8(BW_SMALLEST_W), w, BW_CLIP_W);
        if (state->clips_depth)
            outcodes |= outside(w * state->near_z, z, BW_CLIP_NEAR) | outside(z, w, BW_CLIP_FAR);
        if (has_distances)
            outcodes |= distance_outcodes(state, vertices);

        const u32x8 inside = compare8(outcodes, ==, splat8(0));
        const f32x8 inverse_w = 1.0f / w;
        store_records(vertices, stride_B,
                      select8(inside, snap(x, inverse_w, &viewport, 0), outcodes),
                      snap(y, inverse_w, &viewport, 1),
                      (u32x8)(z * inverse_w * viewport.scale[2] + viewport.offset[2]),
                      select8(inside, (u32x8)inverse_w, (u32x8)fsplat8(-1)));
    }
}

/* Eight primitives after culling. */
struct survivors {
    uint32_t lanes;
    uint32_t clipped, spanning; /* those that need clipping, and those in more than one bin */
    int32_t x0[8], y0[8], x1[8], y1[8];
    uint32_t bins[8]; /* in layer 0 */
};

/* The products are too wide for integer lanes. Where they round to the same float their difference
 * is small, and so exact in wrapping arithmetic. */
BW_TEMPLATE uint32_t
facing_lanes(const struct bw_draw_state *state, const struct columns v[3])
{
    const u32x8 x1 = v[1].word[0] - v[0].word[0], y1 = v[1].word[1] - v[0].word[1];
    const u32x8 x2 = v[2].word[0] - v[0].word[0], y2 = v[2].word[1] - v[0].word[1];
    const f32x8 left = to_float8(x1) * to_float8(y2), right = to_float8(y1) * to_float8(x2);
    const u32x8 area = select8(compare8(left, ==, right), x1 * y2 - y1 * x2, (u32x8)(left - right));
    const uint32_t front = signs8(area) ^ (state->clockwise_is_front ? 0xff : 0);
    const uint32_t kept = (state->cull_mode & VK_CULL_MODE_FRONT_BIT ? 0 : front) |
                          (state->cull_mode & VK_CULL_MODE_BACK_BIT ? 0 : ~front);
    return kept & nonzero_lanes(area);
}

/* The first and the last pixel along one axis that has a sample within the vertices' extent. */
BW_TEMPLATE void
pixel_range(const struct columns v[3], unsigned axis, int32_t reach_sp, i32x8 *first, i32x8 *last)
{
    const i32x8 a = (i32x8)v[0].word[axis], b = (i32x8)v[1].word[axis], c = (i32x8)v[2].word[axis];
    const i32x8 lowest = min8(min8(a, b), c), highest = max8(max8(a, b), c);
    *first = max8(*first, (lowest + (BW_PIXEL_SP / 2 - 1 - reach_sp)) >> BW_SUBPIXEL_BITS);
    *last = min8(*last, (highest - (BW_PIXEL_SP / 2 + 1 - reach_sp)) >> BW_SUBPIXEL_BITS);
}

/* Keeps the lanes whose box is not empty, and those that need clipping. */
BW_TEMPLATE void
find_bins(const struct bw_bins *bins, i32x8 x0, i32x8 y0, i32x8 x1, i32x8 y1, struct survivors *out)
{
    out->lanes = (out->lanes & ~signs8((u32x8)((x1 - x0) | (y1 - y0)))) | out->clipped;
    store8(out->x0, (u32x8)x0);
    store8(out->y0, (u32x8)y0);
    store8(out->x1, (u32x8)x1);
    store8(out->y1, (u32x8)y1);
    out->spanning = nonzero_lanes((u32x8)((x0 ^ x1) | (y0 ^ y1)) >> bins->shift);
    store8(out->bins, (((u32x8)y0 >> bins->shift) - (uint32_t)bins->first_y) * bins->columns +
                          ((u32x8)x0 >> bins->shift) - (uint32_t)bins->first_x);
}

BW_TEMPLATE void
cull_triangles(const struct bw_primitive_context *context, const uint32_t *vertices_B,
               struct survivors *out)
{
    const struct bw_draw_state *state = context->state;
    const uint8_t *first = context->binner->memory + context->first_vertex_B;
    const struct columns v[3] = {gather_records(first, vertices_B, 3),
                                 gather_records(first, vertices_B + 1, 3),
                                 gather_records(first, vertices_B + 2, 3)};
    out->clipped = signs8(v[0].word[3] | v[1].word[3] | v[2].word[3]);
    out->lanes = facing_lanes(state, v) & ~out->clipped;
    if (out->clipped) {
        out->clipped &= ~(signs8(v[0].word[3] & v[1].word[3] & v[2].word[3]) &
                          nonzero_lanes(v[0].word[0] & v[1].word[0] & v[2].word[0]));
    }
    out->spanning = 0;
    if (!(out->lanes | out->clipped))
        return;

    const struct bw_box *scissor = &state->viewports[0].scissor;
    const int32_t reach_sp = state->samples > 1 ? BW_SAMPLE_REACH_SP : 0;
    i32x8 x0 = isplat8(scissor->x0), y0 = isplat8(scissor->y0);
    i32x8 x1 = isplat8(scissor->x1), y1 = isplat8(scissor->y1);
    pixel_range(v, 0, reach_sp, &x0, &x1);
    pixel_range(v, 1, reach_sp, &y0, &y1);
    find_bins(context->binner->all, x0, y0, x1, y1, out);
}

BW_TEMPLATE void
cull_points(const struct bw_primitive_context *context, const uint32_t *vertices_B,
            struct survivors *out)
{
    const struct bw_draw_state *state = context->state;
    const uint8_t *first = context->binner->memory + context->first_vertex_B;
    const struct columns v = gather_records(first, vertices_B, 1);
    /* The first word of a vertex that needs clipping is no position. */
    const i32x8 x = (i32x8)v.word[0] & ((i32x8)~v.word[3] >> 31), y = (i32x8)v.word[1];
    const i32x8 half_sp = (i32x8)bw_point_half_sp(bw_point_sizes(state, first, vertices_B, 1));
    const i32x8 reach_sp =
        half_sp - BW_PIXEL_SP / 2 + (state->samples > 1 ? BW_SAMPLE_REACH_SP : 0);
    const struct bw_box *scissor = &state->viewports[0].scissor;

    out->clipped = signs8(v.word[3]);
    out->lanes = 0xff;
    find_bins(context->binner->all,
              max8(isplat8(scissor->x0), (x - reach_sp - 1) >> BW_SUBPIXEL_BITS),
              max8(isplat8(scissor->y0), (y - reach_sp - 1) >> BW_SUBPIXEL_BITS),
              min8(isplat8(scissor->x1), (x + reach_sp) >> BW_SUBPIXEL_BITS),
              min8(isplat8(scissor->y1), (y + reach_sp) >> BW_SUBPIXEL_BITS), out);
}

BW_TEMPLATE struct bw_bin_entry
triangle_entry(const struct bw_primitive_context *context, const uint32_t *vertices_B,
               uint32_t tag_B)
{
    const u32x4 listed = load4(vertices_B) + context->first_vertex_B;
    const u32x4 tags = splat4(tag_B);
    const u32x4 words = context->state->provoking_last
                            ? __builtin_shufflevector(listed, tags, 2, 0, 1, 7)
                            : __builtin_shufflevector(listed, tags, 0, 1, 2, 7);
    struct bw_bin_entry entry;
    memcpy(&entry, &words, sizeof(entry));
    return entry;
}

BW_TEMPLATE struct bw_bin_entry
point_entry(const struct bw_primitive_context *context, uint32_t vertex_B, uint32_t tag_B)
{
    return (struct bw_bin_entry){.point = {context->first_vertex_B + vertex_B}, .tag_B = tag_B};
}

/* One that spans several bins, or has a tag of its own. */
static void
bin_unusual_triangle(struct bw_primitive_context *context, const struct survivors *group,
                     uint32_t index, unsigned lane)
{
    if (!bw_select_primitive(context, index))
        return;
    const struct bw_box box = {group->x0[lane], group->y0[lane], group->x1[lane], group->y1[lane]};
    const uint32_t *vertices_B = context->list.vertices_B + 3ull * index;
    bw_bin_triangle(context, triangle_entry(context, vertices_B, bw_binned_tag(context)), box);
}

BW_TEMPLATE void
bin_list(struct bw_primitive_context *context, size_t vertices_each)
{
    struct bw_binner *binner = context->binner;
    const uint32_t count = context->list.count;
    const bool shares_tag = !context->state->has_primitive_ids && !context->state->words.layer;
    if (shares_tag && !bw_select_primitive(context, 0))
        return;
    const uint32_t tag_B = shares_tag ? bw_binned_tag(context) : 0;
    const struct bw_bins *bins = binner->all;
    const uint32_t first_bin = context->tag.layer % bins->layers * bins->rows * bins->columns;

    for (uint32_t first = 0; first < count && !binner->is_full; first += 8) {
        const uint32_t *vertices_B = context->list.vertices_B + vertices_each * first;
        struct survivors group;
        if (vertices_each == 1)
            cull_points(context, vertices_B, &group);
        else
            cull_triangles(context, vertices_B, &group);

        const uint32_t unusual = shares_tag ? group.clipped | group.spanning : 0xff;
        bw_foreach_bit(lane, group.lanes & bw_bit_mask(BW_MIN(count - first, 8))) {
            const uint32_t *own_B = vertices_B + vertices_each * lane;
            if (!(unusual >> lane & 1))
                bw_binner_insert(binner, first_bin + group.bins[lane],
                                 vertices_each == 1 ? point_entry(context, *own_B, tag_B)
                                                    : triangle_entry(context, own_B, tag_B));
            else if (vertices_each == 1 || group.clipped >> lane & 1)
                bw_bin_primitive(context, first + lane);
            else
                bin_unusual_triangle(context, &group, first + lane, lane);
        }
    }
}

void
BW_SIMD(bw_bin_list)(struct bw_primitive_context *context)
{
    if (context->state->vertices_each == 1)
        bin_list(context, 1);
    else
        bin_list(context, 3);
}
