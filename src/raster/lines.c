/* Sets up lines as shapes of four edges, and bins them. */
#include <math.h>
#include <stdlib.h>

#include "raster/primitives.h"

#define HALF_PIXEL_SP (BW_PIXEL_SP >> 1)

/* The pixels within a margin of two vertices. */
static struct bw_box
box_around(const struct bw_screen_vertex *a, const struct bw_screen_vertex *b, int32_t margin_sp)
{
    return (struct bw_box){(BW_MIN(a->x_sp, b->x_sp) - margin_sp) >> BW_SUBPIXEL_BITS,
                           (BW_MIN(a->y_sp, b->y_sp) - margin_sp) >> BW_SUBPIXEL_BITS,
                           (BW_MAX(a->x_sp, b->x_sp) + margin_sp) >> BW_SUBPIXEL_BITS,
                           (BW_MAX(a->y_sp, b->y_sp) + margin_sp) >> BW_SUBPIXEL_BITS};
}

static void
bin_shape(struct bw_primitive_context *context, const struct bw_shape *shape, uint32_t facing)
{
    const struct bw_box box = bw_box_intersect(shape->box, bw_current_viewport(context)->scissor);
    const uint32_t shape_B =
        bw_box_is_empty(box) ? 0 : bw_binner_alloc(context->binner, sizeof(*shape));
    if (!shape_B)
        return;
    struct bw_shape *binned = (struct bw_shape *)(context->binner->memory + shape_B);
    *binned = *shape;
    binned->tag = context->tag;
    binned->tag.kind = BW_TAG_SHAPE;

    binned->planes.depth.link_B = shape_B | facing;

    const bool is_long = box.x1 - box.x0 > BW_TILE_PX && box.y1 - box.y0 > BW_TILE_PX;
    bw_binner_insert_convex(context->binner, box, context->tag.layer, shape->edges, is_long ? 4 : 0,
                            (struct bw_bin_entry){.tag_B = shape_B});
}

struct line {
    const struct bw_screen_vertex *from, *to;
    int32_t delta_sp[2];
    double length_sp;
};

/* Returns how far the line advances the stipple counter. */
static double
outline_rectangle(struct bw_shape *shape, const struct line *line, double width,
                  int32_t overhang_sp, float counter)
{
    const int32_t dx = line->delta_sp[0], dy = line->delta_sp[1];
    const double scale = width * HALF_PIXEL_SP / line->length_sp;
    const int32_t side_x = (int32_t)lrint(-dy * scale), side_y = (int32_t)lrint(dx * scale);
    const struct bw_screen_vertex *from = line->from, *to = line->to;
    const int32_t end_x = (int32_t)lrint(dx / line->length_sp * overhang_sp);
    const int32_t end_y = (int32_t)lrint(dy / line->length_sp * overhang_sp);
    shape->edges[0] = (struct bw_edge){dx, dy, from->x_sp - end_x, from->y_sp - end_y};
    shape->edges[1] = (struct bw_edge){-dx, -dy, to->x_sp + end_x, to->y_sp + end_y};
    shape->edges[2] = (struct bw_edge){-dy, dx, from->x_sp - side_x, from->y_sp - side_y};
    shape->edges[3] = (struct bw_edge){dy, -dx, from->x_sp + side_x, from->y_sp + side_y};
    shape->box = box_around(from, to, BW_MAX(abs(side_x), abs(side_y)) + overhang_sp);
    shape->stipple_count =
        (struct bw_plane){counter, (float)(dx / line->length_sp), (float)(dy / line->length_sp)};
    return line->length_sp / BW_PIXEL_SP;
}

/* The border between the pixels before an end point and those after it, along the major axis. By
 * the diamond-exit rule, a pixel whose diamond holds the point comes after it. The point counts as
 * moved up and to the left by a tiny amount. */
static int32_t
diamond_border_px(const int32_t point_sp[2], unsigned major, bool ascending)
{
    int32_t pixel[2], offset_sp[2];
    for (unsigned axis = 0; axis < 2; axis++) {
        pixel[axis] = (point_sp[axis] - 1) >> BW_SUBPIXEL_BITS;
        offset_sp[axis] = point_sp[axis] - pixel[axis] * BW_PIXEL_SP - HALF_PIXEL_SP;
    }
    const bool in_diamond =
        abs(offset_sp[0]) + abs(offset_sp[1]) < HALF_PIXEL_SP + (offset_sp[0] > 0);
    return pixel[major] + (in_diamond ? !ascending : offset_sp[major] > 0);
}

/* An edge given along the major and the minor axis. */
static struct bw_edge
oriented_edge(unsigned major, int32_t along, int32_t across, int32_t major_sp, int32_t minor_sp)
{
    return major ? (struct bw_edge){across, along, minor_sp, major_sp}
                 : (struct bw_edge){along, across, major_sp, minor_sp};
}

/* Bresenham's pixels are those with their centres in a parallelogram. */
static double
outline_bresenham(struct bw_shape *shape, const struct line *line, double width, float counter)
{
    const unsigned major = abs(line->delta_sp[1]) > abs(line->delta_sp[0]), minor = !major;
    const int32_t sign = line->delta_sp[major] > 0 ? 1 : -1;
    const int32_t half_sp = (int32_t)(width + 0.5) * HALF_PIXEL_SP;
    int32_t from[2] = {line->from->x_sp, line->from->y_sp},
            to[2] = {line->to->x_sp, line->to->y_sp};

    const int32_t run = sign * line->delta_sp[major], rise = sign * line->delta_sp[minor];
    shape->edges[0] = oriented_edge(major, -rise, run, from[major], from[minor] - half_sp);
    shape->edges[1] = oriented_edge(major, rise, -run, from[major], from[minor] + half_sp);

    from[minor] -= half_sp - HALF_PIXEL_SP;
    to[minor] -= half_sp - HALF_PIXEL_SP;
    const int32_t start_sp = diamond_border_px(from, major, sign > 0) * BW_PIXEL_SP;
    const int32_t end_sp = diamond_border_px(to, major, sign > 0) * BW_PIXEL_SP;
    shape->edges[2] = oriented_edge(major, sign, 0, start_sp, 0);
    shape->edges[3] = oriented_edge(major, -sign, 0, end_sp, 0);
    shape->box = box_around(line->from, line->to, half_sp + BW_PIXEL_SP);

    const float at_from = counter + (float)(sign * (from[major] - start_sp)) / BW_PIXEL_SP;
    shape->stipple_count =
        (struct bw_plane){at_from, major ? 0 : (float)sign, major ? (float)sign : 0};
    return BW_MAX(sign * (end_sp - start_sp), 0) / (double)BW_PIXEL_SP;
}

/* A value that runs along the line. */
static struct bw_plane
line_plane(const struct line *line, double at_from, double at_to, uint32_t link_B)
{
    const double slope = (at_to - at_from) * BW_PIXEL_SP / (line->length_sp * line->length_sp);
    return (struct bw_plane){(float)at_from, (float)(slope * line->delta_sp[0]),
                             (float)(slope * line->delta_sp[1]), link_B};
}

void
bw_bin_line(struct bw_primitive_context *context, uint32_t from_B, uint32_t to_B, uint32_t facing)
{
    const struct bw_draw_state *state = context->state;
    const struct bw_screen_vertex *from = bw_binned_vertex(context, from_B);
    const struct bw_screen_vertex *to = bw_binned_vertex(context, to_B);
    const int32_t dx = to->x_sp - from->x_sp, dy = to->y_sp - from->y_sp;
    if (!dx && !dy)
        return;
    const struct line line = {from, to, {dx, dy}, sqrt((double)dx * dx + (double)dy * dy)};

    const bool is_bresenham = state->line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
    const bool is_smooth = state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
    const uint32_t provoking_B = state->provoking_last ? to_B : from_B;
    struct bw_shape shape = {
        .origin_sp = {from->x_sp, from->y_sp},
        .planes = {.weights = {state->provoking_last ? line_plane(&line, from->inverse_w, 0, from_B)
                                                     : line_plane(&line, 0, to->inverse_w, to_B),
                               {0, (float)(-dy / line.length_sp), (float)(dx / line.length_sp),
                                provoking_B}},
                   .inverse_w = line_plane(&line, from->inverse_w, to->inverse_w, provoking_B),
                   .depth = line_plane(&line, from->z, to->z, 0)},
        .whole_pixels = is_bresenham || is_smooth,
    };

    /* A smooth line fades out over one more pixel, of width and of length. */
    const double width = state->line_width + (is_smooth ? 1.0 : 0.0);
    const double advance =
        is_bresenham ? outline_bresenham(&shape, &line, width, context->stipple_count)
                     : outline_rectangle(&shape, &line, width, is_smooth ? HALF_PIXEL_SP : 0,
                                         context->stipple_count);
    if (state->stipple.factor)
        context->stipple_count =
            (float)fmod(context->stipple_count + advance, 16.0 * state->stipple.factor);
    bin_shape(context, &shape, facing);
}
