#include "raster/geometry/tessellator.h"

#include <math.h>

/* Positions are fixed-point, which makes every subdivision exactly symmetric. */
#define ONE (1u << 24)
#define SHORTEST_SEGMENT (ONE >> 18) /* keeps the vertices of a vanishing segment distinct */

/* How one tessellation level divides an edge. */
struct division {
    uint32_t segments;
    uint32_t positions[BW_MAX_TESS_LEVEL + 1];
};

/* One side of a ring: `segments + 1` vertices, evenly numbered except for the last. */
struct side {
    uint32_t segments;
    int32_t first, step, last;
};

struct builder {
    struct bw_tess_mesh *mesh;
    bool negative_area;
};

/* With fractional spacing the two short segments lie at the ends, so that new vertices grow out of
 * the corners as the level rises. */
static void
divide(float level, SpvExecutionMode spacing, struct division *division)
{
    const bool even = spacing == SpvExecutionModeSpacingFractionalEven;
    const bool odd = spacing == SpvExecutionModeSpacingFractionalOdd;
    const float clamped = fminf(fmaxf(level, even ? 2.0f : 1.0f), (float)(BW_MAX_TESS_LEVEL - odd));
    uint32_t count = (uint32_t)ceilf(clamped);
    if (count % 2 ? even : odd)
        count++;

    const double length = ONE / (even || odd ? (double)clamped : (double)count);
    for (uint32_t i = 0; i <= count / 2; i++) {
        const double from_middle = (0.5 * count - i) * length;
        const uint32_t position =
            i ? (uint32_t)fmax(0.5 * ONE - from_middle + 0.5, SHORTEST_SEGMENT) : 0;
        division->positions[i] = position;
        division->positions[count - i] = ONE - position;
    }
    division->segments = count;
}

/* An inner level of one counts as a little more, unless the patch is not subdivided at all. */
static void
widen(struct division *inner, SpvExecutionMode spacing)
{
    if (inner->segments == 1)
        divide(nextafterf(1.0f, 2.0f), spacing, inner);
}

static int32_t
add_vertex(struct bw_tess_mesh *mesh, uint32_t u, uint32_t v)
{
    mesh->u[mesh->vertex_count] = (float)u / ONE;
    mesh->v[mesh->vertex_count] = (float)v / ONE;
    return (int32_t)mesh->vertex_count++;
}

/* The corners come in the order that gives a positive area. */
static void
add_triangle(const struct builder *builder, int32_t a, int32_t b, int32_t c)
{
    uint16_t *indices = builder->mesh->indices + builder->mesh->index_count;
    indices[0] = a;
    indices[1] = builder->negative_area ? c : b;
    indices[2] = builder->negative_area ? b : c;
    builder->mesh->index_count += 3;
}

static int32_t
side_vertex(const struct side *side, uint32_t i)
{
    return i == side->segments ? side->last : side->first + (int32_t)i * side->step;
}

/* Fills the trapezium between two parallel sides, always taking the segment whose middle comes
 * first; ties mirror about the side's middle. The result depends on these two sides alone, as the
 * invariance rules demand. */
static void
stitch(const struct builder *builder, const struct side *outer, const struct side *inner)
{
    uint32_t i = 0, j = 0;
    while (i < outer->segments || j < inner->segments) {
        const int32_t a = side_vertex(outer, i), c = side_vertex(inner, j);
        const uint32_t outer_middle = (2 * i + 1) * (inner->segments + 2);
        const uint32_t inner_middle = (2 * j + 3) * outer->segments;
        const bool outer_first =
            outer_middle == inner_middle ? 2 * i >= outer->segments : outer_middle < inner_middle;
        if (j == inner->segments || (i < outer->segments && outer_first))
            add_triangle(builder, a, side_vertex(outer, ++i), c);
        else
            add_triangle(builder, a, side_vertex(inner, ++j), c);
    }
}

/* Numbers a ring's next side, whose vertices are about to be added. */
static struct side
begin_side(const struct bw_tess_mesh *mesh, uint32_t segments)
{
    const int32_t first = (int32_t)mesh->vertex_count;
    return (struct side){segments, first, 1, first + (int32_t)segments};
}

/* Adds a triangle's `depth`th concentric ring. Its sides are v = 0, w = 0 and u = 0, in turn. */
static void
add_triangle_ring(struct bw_tess_mesh *mesh, const struct division *const divisions[3],
                  uint32_t depth, struct side sides[3])
{
    if (divisions[0]->segments == 2 * depth) {
        const int32_t centre = add_vertex(mesh, ONE / 3, ONE / 3);
        sides[0] = sides[1] = sides[2] = (struct side){0, centre, 0, centre};
        return;
    }
    for (unsigned side = 0; side < 3; side++) {
        const struct division *division = divisions[side];
        const uint32_t inset = division->positions[depth] / 3;
        sides[side] = begin_side(mesh, division->segments - 2 * depth);
        for (uint32_t i = depth; i < division->segments - depth; i++) {
            uint32_t weights[3]; /* w, u, v */
            weights[side] = ONE - division->positions[i] - inset;
            weights[(side + 1) % 3] = division->positions[i] - inset;
            weights[(side + 2) % 3] = 2 * inset;
            add_vertex(mesh, weights[1], weights[2]);
        }
    }
    sides[2].last = sides[0].first;
}

static void
tessellate_triangle(const struct builder *builder, SpvExecutionMode spacing,
                    const struct division outer[3], struct division *inner)
{
    struct side sides[3];
    add_triangle_ring(builder->mesh, (const struct division *[]){&outer[1], &outer[2], &outer[0]},
                      0, sides);
    if (builder->mesh->vertex_count > 3)
        widen(inner, spacing);

    for (uint32_t depth = 1; 2 * depth <= inner->segments; depth++) {
        struct side next[3];
        add_triangle_ring(builder->mesh, (const struct division *[]){inner, inner, inner}, depth,
                          next);
        for (unsigned side = 0; side < 3; side++) {
            stitch(builder, &sides[side], &next[side]);
            sides[side] = next[side];
        }
    }
    if (inner->segments % 2)
        add_triangle(builder, sides[0].first, sides[1].first, sides[2].first);
}

/* Its sides are v = 0, u = 1, v = 1 and u = 0, in turn. */
static void
add_quad_border(struct bw_tess_mesh *mesh, const struct division outer[4], struct side sides[4])
{
    for (unsigned side = 0; side < 4; side++) {
        const struct division *division = &outer[(side + 1) % 4];
        sides[side] = begin_side(mesh, division->segments);
        for (uint32_t i = 0; i < division->segments; i++) {
            const uint32_t along = division->positions[i];
            const uint32_t cycle[4] = {along, ONE, ONE - along, 0};
            add_vertex(mesh, cycle[side], cycle[(side + 3) % 4]);
        }
    }
    sides[3].last = sides[0].first;
}

static void
add_quad_grid(const struct builder *builder, const struct division inner[2], struct side sides[4])
{
    const int32_t columns = (int32_t)inner[0].segments - 1, rows = (int32_t)inner[1].segments - 1;
    const int32_t first = (int32_t)builder->mesh->vertex_count;
    for (int32_t y = 0; y < rows; y++) {
        for (int32_t x = 0; x < columns; x++) {
            const int32_t here =
                add_vertex(builder->mesh, inner[0].positions[x + 1], inner[1].positions[y + 1]);
            if (x && y) {
                add_triangle(builder, here - columns - 1, here - columns, here);
                add_triangle(builder, here - columns - 1, here, here - 1);
            }
        }
    }
    const int32_t last = first + rows * columns - 1;
    sides[0] = (struct side){columns - 1, first, 1, first + columns - 1};
    sides[1] = (struct side){rows - 1, sides[0].last, columns, last};
    sides[2] = (struct side){columns - 1, last, -1, last - columns + 1};
    sides[3] = (struct side){rows - 1, sides[2].last, -columns, first};
}

static void
tessellate_quad(const struct builder *builder, SpvExecutionMode spacing,
                const struct division outer[4], struct division inner[2])
{
    struct side border[4], grid[4];
    add_quad_border(builder->mesh, outer, border);
    if (builder->mesh->vertex_count == 4 && inner[0].segments == 1 && inner[1].segments == 1) {
        add_triangle(builder, 0, 1, 2);
        add_triangle(builder, 0, 2, 3);
        return;
    }
    widen(&inner[0], spacing);
    widen(&inner[1], spacing);
    add_quad_grid(builder, inner, grid);
    for (unsigned side = 0; side < 4; side++)
        stitch(builder, &border[side], &grid[side]);
}

static void
tessellate_isolines(struct bw_tess_mesh *mesh, const struct division *lines,
                    const struct division *along)
{
    for (uint32_t line = 0; line < lines->segments; line++) {
        for (uint32_t i = 0; i <= along->segments; i++) {
            const int32_t here = add_vertex(mesh, along->positions[i], lines->positions[line]);
            if (i) {
                mesh->indices[mesh->index_count++] = here - 1;
                mesh->indices[mesh->index_count++] = here;
            }
        }
    }
}

void
bw_tessellate(const struct bw_tess_mode *mode, const struct bw_tess_levels *levels,
              struct bw_tess_mesh *mesh)
{
    const bool isolines = mode->domain == SpvExecutionModeIsolines;
    const unsigned edge_count = isolines ? 2 : mode->domain == SpvExecutionModeQuads ? 4 : 3;
    mesh->vertex_count = mesh->index_count = 0;

    struct division outer[4], inner[2];
    for (unsigned edge = 0; edge < edge_count; edge++) {
        if (!(levels->outer[edge] > 0.0f))
            return;
        divide(levels->outer[edge],
               isolines && !edge ? SpvExecutionModeSpacingEqual : mode->spacing, &outer[edge]);
    }
    for (unsigned axis = 0; axis < edge_count - 2; axis++)
        divide(levels->inner[axis], mode->spacing, &inner[axis]);

    const struct builder builder = {mesh, mode->negative_area};
    if (isolines)
        tessellate_isolines(mesh, &outer[0], &outer[1]);
    else if (edge_count == 3)
        tessellate_triangle(&builder, mode->spacing, outer, inner);
    else
        tessellate_quad(&builder, mode->spacing, outer, inner);

    if (mode->point_mode) {
        for (uint32_t i = 0; i < mesh->vertex_count; i++)
            mesh->indices[i] = i;
        mesh->index_count = mesh->vertex_count;
    }
}
