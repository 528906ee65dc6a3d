/* Bins points, and polygons in each polygon mode, that need no more clipping. */

#include "raster/primitives.h"

/* Smaller boxes are not worth testing against the edges. */
#define TESTED_EXTENT_PX BW_TILE_PX

void
bw_bin_triangle(struct bw_primitive_context *context, struct bw_bin_entry entry, struct bw_box box)
{
    struct bw_edge edges[3];
    unsigned edge_count = 0;
    if (box.x1 - box.x0 > TESTED_EXTENT_PX || box.y1 - box.y0 > TESTED_EXTENT_PX) {
        const struct bw_screen_vertex *v[3];
        for (unsigned i = 0; i < 3; i++)
            v[i] = bw_binned_vertex(context, entry.vertices_B[i]);
        bw_triangle_edges(v, edges);
        edge_count = 3;
    }
    bw_binner_insert_convex(context->binner, box, context->tag.layer, edges, edge_count, entry);
}

void
bw_bin_point(struct bw_primitive_context *context, uint32_t vertex_B, uint32_t facing)
{
    const struct bw_screen_vertex *v = bw_binned_vertex(context, vertex_B);
    const unsigned size_word = context->state->words.point_size;
    const float size = size_word ? ((const float *)v)[size_word] : 1;
    const int32_t reach_sp =
        (int32_t)((size > 1 ? BW_MIN(size, BW_MAX_POINT_SIZE) : 1) * (0.5f * BW_PIXEL_SP)) + 1;
    const struct bw_box square = {
        (v->x_sp - reach_sp) >> BW_SUBPIXEL_BITS, (v->y_sp - reach_sp) >> BW_SUBPIXEL_BITS,
        (v->x_sp + reach_sp) >> BW_SUBPIXEL_BITS, (v->y_sp + reach_sp) >> BW_SUBPIXEL_BITS};
    const struct bw_box box = bw_box_intersect(square, bw_current_viewport(context)->scissor);
    if (bw_box_is_empty(box))
        return;
    const struct bw_bin_entry entry = {.point = {vertex_B, facing},
                                       .tag_B = bw_binned_tag(context)};
    bw_binner_insert_convex(context->binner, box, context->tag.layer, NULL, 0, entry);
}

static bool
is_back_facing(const struct bw_draw_state *state, int64_t area)
{
    return state->clockwise_is_front ? area <= 0 : area >= 0;
}

static bool
is_culled(const struct bw_draw_state *state, int64_t area)
{
    return state->cull_mode &
           (is_back_facing(state, area) ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT);
}

/* Triangle `i` of the polygon's fan, from 1. */
static int64_t
fan_triangle(const struct bw_primitive_context *context, const uint32_t *vertices_B, unsigned i,
             const struct bw_screen_vertex *v[3])
{
    v[0] = bw_binned_vertex(context, vertices_B[0]);
    v[1] = bw_binned_vertex(context, vertices_B[i]);
    v[2] = bw_binned_vertex(context, vertices_B[i + 1]);
    return bw_triangle_area(v);
}

static void
fill(struct bw_primitive_context *context, const uint32_t *vertices_B, unsigned count)
{
    for (unsigned i = 1; i + 1 < count; i++) {
        const struct bw_screen_vertex *v[3];
        const int64_t area = fan_triangle(context, vertices_B, i, v);
        if (!area || is_culled(context->state, area))
            continue;
        struct bw_box box = {INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN};
        for (unsigned k = 0; k < 3; k++) {
            const int32_t x = v[k]->x_sp >> BW_SUBPIXEL_BITS, y = v[k]->y_sp >> BW_SUBPIXEL_BITS;
            box = (struct bw_box){BW_MIN(box.x0, x), BW_MIN(box.y0, y), BW_MAX(box.x1, x),
                                  BW_MAX(box.y1, y)};
        }
        box = bw_box_intersect(box, bw_current_viewport(context)->scissor);
        if (bw_box_is_empty(box))
            continue;
        const struct bw_bin_entry entry = {
            .vertices_B = {vertices_B[0], vertices_B[i], vertices_B[i + 1]},
            .tag_B = bw_binned_tag(context)};
        bw_bin_triangle(context, entry, box);
    }
}

/* The largest triangle of the fan speaks for the polygon. Returns its area. */
static int64_t
largest_triangle(const struct bw_primitive_context *context, const uint32_t *vertices_B,
                 unsigned count, const struct bw_screen_vertex *v[3])
{
    unsigned largest = 1;
    int64_t largest_area = 0;
    for (unsigned i = 1; i + 1 < count; i++) {
        const int64_t area = __builtin_llabs(fan_triangle(context, vertices_B, i, v));
        if (area > largest_area) {
            largest_area = area;
            largest = i;
        }
    }
    return fan_triangle(context, vertices_B, largest, v);
}

static void
outline(struct bw_primitive_context *context, const uint32_t *vertices_B, unsigned count)
{
    const struct bw_draw_state *state = context->state;
    const struct bw_screen_vertex *v[3];
    const int64_t area = largest_triangle(context, vertices_B, count, v);
    if (is_culled(state, area))
        return;
    if (state->has_depth_bias) {
        double slopes[2] = {0};
        if (area)
            bw_triangle_slopes(v, v[1]->z - v[0]->z, v[2]->z - v[0]->z, slopes);
        const float bias = bw_depth_bias(state, (float)slopes[0], (float)slopes[1], v);
        for (unsigned i = 0; i < count; i++)
            bw_binned_vertex(context, vertices_B[i])->z += bias;
    }

    const uint32_t facing = is_back_facing(state, area) ? BW_BACK_FACING : 0;
    context->stipple_count = 0;
    for (unsigned i = 0; i < count; i++) {
        if (state->polygon_mode == VK_POLYGON_MODE_LINE)
            bw_bin_line(context, vertices_B[i], vertices_B[(i + 1) % count], facing);
        else
            bw_bin_point(context, vertices_B[i], facing);
    }
}

void
bw_bin_polygon(struct bw_primitive_context *context, const uint32_t *vertices_B, unsigned count)
{
    if (context->state->polygon_mode == VK_POLYGON_MODE_FILL)
        fill(context, vertices_B, count);
    else
        outline(context, vertices_B, count);
}
