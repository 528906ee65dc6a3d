/* The general way into the bins, one primitive at a time: clipping and per-primitive viewports. */
#include <math.h>
#include <string.h>

#include "raster/primitives.h"

#define MAX_PLANES (BW_CLIP_USER + BW_MAX_CLIP_CULL_DISTANCES)

/* Each plane adds a vertex to a convex polygon; rounding may bend one, and add more. */
#define MAX_CORNERS (3 + MAX_PLANES + 6)

struct corner {
    double position[4];
    double distances[BW_MAX_CLIP_CULL_DISTANCES];
    double weights[3]; /* of the primitive's vertices */
    int original;      /* the vertex that it is, or -1 */
};

struct primitive {
    const float *vertices[3]; /* their words in the bins */
    const float *provoking;
    double w[3];
    unsigned count;
    struct corner corners[MAX_CORNERS];
};

bool
bw_select_primitive(struct bw_primitive_context *context, uint32_t index)
{
    const struct bw_draw_state *state = context->state;
    const struct bw_primitive_list *list = &context->list;
    const size_t provoking = (size_t)index * state->vertices_each +
                             (state->provoking_last ? state->vertices_each - 1 : 0);
    const uint32_t *words = (const uint32_t *)bw_binned_vertex(
        context, context->first_vertex_B + list->vertices_B[provoking]);

    const uint32_t layer = state->words.layer ? words[state->words.layer] : context->tag.layer;
    uint32_t viewport = state->words.viewport ? words[state->words.viewport] : 0;
    uint32_t id = 0;
    if (layer >= context->layer_count)
        return false;
    if (viewport >= state->viewport_count)
        viewport = 0;
    if (state->has_primitive_ids)
        id = list->ids ? list->ids[index] : list->first_id + index % list->per_instance;

    struct bw_tag *tag = &context->tag;
    if (tag->layer != layer || tag->viewport != viewport || tag->primitive_id != id)
        context->tag_B = 0;
    tag->layer = layer;
    tag->viewport = viewport;
    tag->primitive_id = id;
    return true;
}

uint32_t
bw_binned_tag(struct bw_primitive_context *context)
{
    if (!context->tag_B) {
        context->tag_B = bw_binner_alloc(context->binner, sizeof(context->tag));
        if (context->tag_B)
            memcpy(context->binner->memory + context->tag_B, &context->tag, sizeof(context->tag));
    }
    return context->tag_B;
}

/* Not negative inside. */
static double
plane_distance(const struct bw_primitive_context *context, unsigned plane,
               const struct corner *corner)
{
    const struct bw_viewport *viewport = bw_current_viewport(context);
    const double *position = corner->position, w = position[3];
    if (plane >= BW_CLIP_USER)
        return corner->distances[plane - BW_CLIP_USER];
    if (plane == BW_CLIP_W)
        return w - BW_SMALLEST_W;
    if (plane == BW_CLIP_NEAR || plane == BW_CLIP_FAR) {
        if (!context->state->clips_depth)
            return 0;
        return plane == BW_CLIP_NEAR ? position[2] - context->state->near_z * w : w - position[2];
    }
    const unsigned axis = (plane - BW_CLIP_LOW_X) / 2;
    return (plane - BW_CLIP_LOW_X) % 2 ? viewport->high[axis] * w - position[axis]
                                       : position[axis] - viewport->low[axis] * w;
}

/* Always from the inner corner, so that two polygons cut their shared edge at the same point. */
static void
cut(struct corner *out, const struct corner *inner, double inner_distance,
    const struct corner *outer, double outer_distance, unsigned distance_count)
{
    const double t = inner_distance / (inner_distance - outer_distance);
    for (unsigned i = 0; i < 4; i++)
        out->position[i] = inner->position[i] + t * (outer->position[i] - inner->position[i]);
    for (unsigned i = 0; i < distance_count; i++)
        out->distances[i] = inner->distances[i] + t * (outer->distances[i] - inner->distances[i]);
    for (unsigned i = 0; i < 3; i++)
        out->weights[i] = inner->weights[i] + t * (outer->weights[i] - inner->weights[i]);
    out->original = -1;
}

static void
clip_to_plane(const struct bw_primitive_context *context, struct primitive *primitive,
              unsigned plane)
{
    const unsigned count = primitive->count, distance_count = context->state->words.clip_count;
    const bool is_closed = context->state->vertices_each == 3;
    double distances[MAX_CORNERS];
    bool any_outside = false;
    for (unsigned i = 0; i < count; i++) {
        distances[i] = plane_distance(context, plane, &primitive->corners[i]);
        any_outside |= distances[i] < 0;
    }
    if (!any_outside)
        return;

    struct corner old[MAX_CORNERS];
    memcpy(old, primitive->corners, count * sizeof(*old));
    struct corner *out = primitive->corners;
    for (unsigned i = 0; i < count && out + 2 <= primitive->corners + MAX_CORNERS; i++) {
        const unsigned next = i + 1 < count ? i + 1 : 0;
        if (distances[i] >= 0)
            *out++ = old[i];
        if (!next && !is_closed)
            break;
        if (distances[i] > 0 && distances[next] < 0)
            cut(out++, &old[i], distances[i], &old[next], distances[next], distance_count);
        else if (distances[i] < 0 && distances[next] > 0)
            cut(out++, &old[next], distances[next], &old[i], distances[i], distance_count);
    }
    primitive->count = out - primitive->corners;
}

/* False for a primitive that is not finite, that lies beside the view, or that a cull distance
 * removes. */
static bool
read_primitive(const struct bw_primitive_context *context, const uint32_t *vertices_B,
               struct primitive *primitive)
{
    const struct bw_draw_state *state = context->state;
    const struct bw_vertex_words *words = &state->words;
    uint32_t all_outside = UINT32_MAX;
    primitive->count = state->vertices_each;
    for (unsigned i = 0; i < primitive->count; i++) {
        const uint32_t vertex = vertices_B[i] / state->stride_B;
        const float *data =
            (const float *)bw_binned_vertex(context, context->first_vertex_B + vertices_B[i]);
        const float *distances = data + words->first_distance;
        struct corner *corner = &primitive->corners[i];
        *corner = (struct corner){.original = (int)i};
        corner->weights[i] = 1;
        for (unsigned axis = 0; axis < 4; axis++) {
            corner->position[axis] = context->positions[vertex / 8][axis][vertex % 8];
            if (!isfinite(corner->position[axis]))
                return false;
        }
        for (unsigned k = 0; k < words->clip_count; k++)
            corner->distances[k] = fmin(fmax(distances[k], -1e38), 1e38);

        const double x = corner->position[0], y = corner->position[1], w = corner->position[3];
        uint32_t outside = (x < -w) | (x > w) << 1 | (y < -w) << 2 | (y > w) << 3;
        for (unsigned k = 0; k < words->cull_count; k++)
            outside |= (distances[words->clip_count + k] < 0) << (4 + k);
        all_outside &= outside;
        primitive->vertices[i] = data;
        primitive->w[i] = w;
        if (i == 0 || state->provoking_last)
            primitive->provoking = data;
    }
    return !all_outside;
}

/* In the same steps as bw_project_vertices(), so that shared vertices agree. */
static struct bw_screen_vertex
project(const struct bw_viewport *viewport, const double position[4])
{
    const float inverse_w = 1.0f / fmaxf((float)position[3], BW_SMALLEST_W);
    float screen[3];
    for (unsigned axis = 0; axis < 3; axis++)
        screen[axis] =
            (float)position[axis] * inverse_w * viewport->scale[axis] + viewport->offset[axis];
    int32_t snapped[2];
    for (unsigned axis = 0; axis < 2; axis++) {
        const float inside = screen[axis] > BW_GUARD_LOW_SP ? screen[axis] : BW_GUARD_LOW_SP;
        snapped[axis] = (int32_t)lrintf(BW_MIN(inside, (float)BW_GUARD_HIGH_SP));
    }
    return (struct bw_screen_vertex){snapped[0], snapped[1], screen[2], inverse_w};
}

static float
interpolate(const struct primitive *primitive, const struct corner *corner, unsigned vertex_count,
            unsigned word, bool linear)
{
    const double first = primitive->vertices[0][word];
    double value = first;
    for (unsigned i = 1; i < vertex_count; i++) {
        const double weight =
            corner->weights[i] * (linear ? primitive->w[i] / corner->position[3] : 1);
        value += weight * (primitive->vertices[i][word] - first);
    }
    return (float)value;
}

/* Every corner gets the flat values, so that any may provoke. */
static void
write_corner(const struct bw_primitive_context *context, const struct primitive *primitive,
             const struct corner *corner, struct bw_screen_vertex *out)
{
    const struct bw_draw_state *state = context->state;
    float *words = (float *)out;
    *out = project(bw_current_viewport(context), corner->position);
    for (unsigned word = 4; word < state->stride_B / sizeof(float); word++) {
        if (bw_bitset_test(state->words.flat, word)) {
            memcpy(&words[word], &primitive->provoking[word], sizeof(float));
        } else if (corner->original >= 0) {
            words[word] = primitive->vertices[corner->original][word];
        } else {
            words[word] = interpolate(primitive, corner, state->vertices_each, word,
                                      bw_bitset_test(state->words.linear, word));
        }
    }
}

static void
bin_corners(struct bw_primitive_context *context, const uint32_t *corners_B, unsigned count)
{

    if (context->state->vertices_each == 1)
        bw_bin_point(context, corners_B[0], 0);
    else if (context->state->vertices_each == 2)
        bw_bin_line(context, corners_B[0], corners_B[1], 0);
    else
        bw_bin_polygon(context, corners_B, count);
}

static void
clip_and_bin(struct bw_primitive_context *context, const uint32_t *vertices_B)
{
    const struct bw_draw_state *state = context->state;
    struct primitive primitive;
    if (!read_primitive(context, vertices_B, &primitive))
        return;
    for (unsigned plane = 0; plane < BW_CLIP_USER + (unsigned)state->words.clip_count; plane++) {
        clip_to_plane(context, &primitive, plane);
        if (primitive.count < state->vertices_each)
            return;
    }

    const uint32_t first_B = bw_binner_alloc(context->binner, primitive.count * state->stride_B);
    if (!first_B)
        return;
    uint32_t corners_B[MAX_CORNERS] = {0};
    for (unsigned i = 0; i < primitive.count; i++) {
        corners_B[i] = first_B + i * state->stride_B;
        write_corner(context, &primitive, &primitive.corners[i],
                     bw_binned_vertex(context, corners_B[i]));
    }
    bin_corners(context, corners_B, primitive.count);
}

void
bw_bin_primitive(struct bw_primitive_context *context, uint32_t index)
{
    const struct bw_draw_state *state = context->state;
    const uint32_t *vertices_B = context->list.vertices_B + (size_t)index * state->vertices_each;
    if (!context->list.continues || !context->list.continues[index])
        context->stipple_count = 0;
    if (!bw_select_primitive(context, index))
        return;

    uint32_t corners_B[3] = {0};
    bool as_it_is = !state->one_by_one && state->vertices_each < 3;
    for (unsigned i = 0; i < state->vertices_each && as_it_is; i++) {
        corners_B[i] = context->first_vertex_B + vertices_B[i];
        as_it_is = !signbit(bw_binned_vertex(context, corners_B[i])->inverse_w);
    }
    if (as_it_is)
        bin_corners(context, corners_B, state->vertices_each);
    else
        clip_and_bin(context, vertices_B);
}
