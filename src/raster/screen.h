/* Framebuffer coordinates. */
#pragma once

#include "util/macros.h"

/* Positions are fixed-point; `sp` is their unit, the subpixel. */
#define BW_SUBPIXEL_BITS 8
#define BW_PIXEL_SP (1 << BW_SUBPIXEL_BITS)

/* The farthest that a sample lies from its pixel's centre. */
#define BW_SAMPLE_REACH_SP (7 * BW_PIXEL_SP / 16)

#define BW_MAX_POINT_SIZE 1024.0f

/* Primitives are clipped to this band around the largest framebuffer. It is under 2^23 subpixels
 * wide, so that edge functions fit 32 bits within a tile. */
#define BW_GUARD_LOW_SP (-8188 * BW_PIXEL_SP)
#define BW_GUARD_HIGH_SP (24572 * BW_PIXEL_SP)

/* The pixels from x0 to x1 and from y0 to y1, all included. */
struct bw_box {
    int32_t x0, y0, x1, y1;
};

static inline struct bw_box
bw_box_intersect(struct bw_box a, struct bw_box b)
{
    return (struct bw_box){BW_MAX(a.x0, b.x0), BW_MAX(a.y0, b.y0), BW_MIN(a.x1, b.x1),
                           BW_MIN(a.y1, b.y1)};
}

static inline struct bw_box
bw_box_move(struct bw_box box, int32_t x, int32_t y)
{
    return (struct bw_box){box.x0 + x, box.y0 + y, box.x1 + x, box.y1 + y};
}

static inline bool
bw_box_is_empty(struct bw_box box)
{
    return box.x0 > box.x1 || box.y0 > box.y1;
}

static inline bool
bw_box_equal(struct bw_box a, struct bw_box b)
{
    return a.x0 == b.x0 && a.y0 == b.y0 && a.x1 == b.x1 && a.y1 == b.y1;
}

/* The first four words of a vertex in the bins. One that needs clipping has its outcode as `x_sp`
 * and a negative `inverse_w`. */
struct bw_screen_vertex {
    int32_t x_sp, y_sp;
    float z, inverse_w;
};

/* The side of a line where a * (x - x_sp) + b * (y - y_sp) is positive. The line itself belongs to
 * a left edge and to a top edge. */
struct bw_edge {
    int32_t a, b, x_sp, y_sp;
};

/* Not negative exactly where the point belongs to the edge. */
static inline int64_t
bw_edge_at(const struct bw_edge *edge, int64_t x_sp, int64_t y_sp)
{
    const bool owns_line = edge->a > 0 || (edge->a == 0 && edge->b > 0);
    return edge->a * (x_sp - edge->x_sp) + edge->b * (y_sp - edge->y_sp) - !owns_line;
}

/* Twice the area; positive for a triangle that is clockwise on the screen. */
static inline int64_t
bw_triangle_area(const struct bw_screen_vertex *const v[3])
{
    return (int64_t)(v[1]->x_sp - v[0]->x_sp) * (v[2]->y_sp - v[0]->y_sp) -
           (int64_t)(v[1]->y_sp - v[0]->y_sp) * (v[2]->x_sp - v[0]->x_sp);
}

static inline void
bw_triangle_edges(const struct bw_screen_vertex *const v[3], struct bw_edge edges[3])
{
    const int32_t sign = bw_triangle_area(v) < 0 ? -1 : 1;
    for (unsigned i = 0; i < 3; i++) {
        const struct bw_screen_vertex *from = v[i], *to = v[(i + 1) % 3];
        edges[i] = (struct bw_edge){sign * (from->y_sp - to->y_sp), sign * (to->x_sp - from->x_sp),
                                    from->x_sp, from->y_sp};
    }
}

/* How much a value changes per pixel across a triangle whose area is not zero, given how much it
 * rises from vertex 0 to the other two. */
static inline void
bw_triangle_slopes(const struct bw_screen_vertex *const v[3], double rise1, double rise2,
                   double slopes[2])
{
    const double scale = BW_PIXEL_SP / (double)bw_triangle_area(v);
    slopes[0] = (rise1 * (v[2]->y_sp - v[0]->y_sp) - rise2 * (v[1]->y_sp - v[0]->y_sp)) * scale;
    slopes[1] = (rise2 * (v[1]->x_sp - v[0]->x_sp) - rise1 * (v[2]->x_sp - v[0]->x_sp)) * scale;
}
