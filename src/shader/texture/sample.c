/* Sampling: across planes, along an anisotropic footprint and between levels.
 *
 * The loops here are uniform, so that each filter is emitted once. A lane that needs no further
 * turn gives it no weight, which keeps its result independent of the other lanes.
 */
#include "shader/math/math.h"
#include "shader/texture/texture.h"

struct sampling {
    const struct bw_texture *t;
    const struct bw_surface *surface;
    const struct bw_lod *lod;
    ir_val linear;
    bool blends_levels;
    bool is_fixed; /* by filter8.c */
};

/* A colour that a loop carries. */
struct color_var {
    ir_var rgba[4], resident;
    unsigned count;
};

static struct color_var
color_variable(struct ir_builder *b, unsigned count, enum ir_type type)
{
    struct color_var var = {.resident = ir_variable(b, ir_bool(b, true)), .count = count};
    for (unsigned c = 0; c < count; c++)
        var.rgba[c] = ir_variable(b, ir_const(b, type, 0));
    return var;
}

static struct bw_color
get_color(const struct bw_texture *t, const struct color_var *var)
{
    struct bw_color color = {.resident = ir_get(t->b, var->resident)};
    for (unsigned c = 0; c < var->count; c++)
        color.rgba[c] = ir_get(t->b, var->rgba[c]);
    return color;
}

static void
set_color(struct ir_builder *b, const struct color_var *var, const struct bw_color *color)
{
    for (unsigned c = 0; c < var->count; c++)
        ir_set(b, var->rgba[c], color->rgba[c]);
    ir_set(b, var->resident, color->resident);
}

static struct bw_color
sample_level(const struct sampling *s, const struct bw_point *point, ir_val index)
{
    const struct bw_level level =
        bw_load_level(s->t, s->surface, ir_assume_max(s->t->b, index, BW_MAX_MIP_LEVELS - 1));
    return (s->is_fixed ? bw_filter8 : bw_filter)(s->t, &level, point, s->linear);
}

static bool
can_filter(const struct bw_format *format)
{
    return bw_texel_type(format) == IR_F32;
}

/* Levels come in ascending order. `ahead` is how far a lane's level lies beyond this one. */
static void
add_level(const struct sampling *s, const struct color_var *sum, struct bw_color *color,
          ir_val ahead)
{
    const struct bw_texture *t = s->t;
    struct ir_builder *b = t->b;
    ir_val is_past = ir_slt_i(b, ahead, 0), is_near = ir_slt(b, ir_i32(b, -BW_LOD_ONE), ahead);
    ir_val weight = ir_smax_i(b, ir_iadd_i(b, ahead, BW_LOD_ONE), 0); /* where it is past */
    if (s->lod->is_rough)
        weight = bw_refine_lod(b, weight);
    ir_val fraction = ir_fmul_f(b, ir_s2f(b, IR_F32, weight), 1.0 / BW_LOD_ONE);

    const struct bw_color earlier = get_color(t, sum);
    for (unsigned c = 0; c < sum->count; c++) {
        ir_val both = earlier.rgba[c];
        if (s->blends_levels)
            both = s->is_fixed ? bw_blend8(b, both, color->rgba[c], weight)
                               : bw_blend(t, both, color->rgba[c], fraction);
        color->rgba[c] = ir_select(b, is_past, both, color->rgba[c]);
    }
    color->resident = ir_and(b, ir_or(b, earlier.resident, ir_not(b, is_past)),
                             ir_or(b, color->resident, ir_not(b, is_near)));
    set_color(b, sum, color);
}

/* Counts up to a level that some lane needs. Branches find it, rather than arithmetic, so that the
 * CPU can predict it and load texels before the level of detail is known. */
static void
skip_levels(struct ir_builder *b, ir_val level, ir_var index)
{
    ir_val loop = ir_push_loop(b);
    ir_val distance = ir_iabs(b, ir_isub(b, level, ir_imul_i(b, ir_get(b, index), BW_LOD_ONE)));
    ir_break_if(b, ir_any(b, ir_slt_i(b, distance, BW_LOD_ONE)), loop);
    ir_set(b, index, ir_iadd_i(b, ir_get(b, index), 1));
    ir_pop(b);
}

/* Levels that come from derivatives differ little, and all lanes visit each of them together, which
 * keeps sizes and pitches scalar. Other levels may all differ, and each lane visits its own two. */
static struct bw_color
sample_levels(const struct sampling *s, const struct bw_point *point)
{
    const struct bw_texture *t = s->t;
    struct ir_builder *b = t->b;
    ir_val level = s->lod->level;
    const bool is_together = point->ddx[0];
    const struct color_var sum = s->is_fixed
                                     ? color_variable(b, 2, IR_I32)
                                     : color_variable(b, 4, bw_texel_type(&s->surface->decoded));
    const ir_var index =
        ir_variable(b, is_together ? ir_i32(b, 0) : ir_udiv_i(b, level, BW_LOD_ONE));
    const ir_var is_first = ir_variable(b, ir_bool(b, true));

    ir_val loop = ir_push_loop(b);
    loop->flags |= IR_NO_UNROLL;
    ir_push_if(b, ir_and(b, s->lod->may_minify, ir_bool(b, is_together)));
    skip_levels(b, level, index);
    ir_pop(b);
    ir_val current = ir_get(b, index);
    struct bw_color color = sample_level(s, point, current);
    ir_val start = ir_imul_i(b, current, BW_LOD_ONE);
    ir_push_if(b, ir_get(b, is_first));
    set_color(b, &sum, &color);
    ir_push_else(b);
    add_level(s, &sum, &color, ir_isub(b, level, start));
    ir_pop(b);

    ir_break_if(b, ir_not(b, s->lod->may_minify), loop);
    ir_val needs_more = ir_slt(b, start, level);
    ir_break_if(b, ir_not(b, ir_any(b, needs_more)), loop);
    ir_set(b, index,
           ir_iadd(b, current, is_together ? ir_i32(b, 1) : ir_u2u(b, IR_I32, needs_more)));
    ir_set(b, is_first, ir_bool(b, false));
    ir_pop(b);
    return get_color(t, &sum);
}

static struct bw_color
sample_point(const struct sampling *s, const struct bw_point *point)
{
    struct ir_builder *b = s->t->b;
    ir_val index = ir_udiv_i(b, s->lod->level, BW_LOD_ONE);
    const bool is_single = ir_is_const(index) || (!s->blends_levels && !point->ddx[0]);
    struct bw_color color = is_single ? sample_level(s, point, index) : sample_levels(s, point);
    if (s->is_fixed)
        bw_finish8(b, s->surface, &color);
    return color;
}

/* Evenly spaced taps along the footprint's long axis. */
static struct bw_color
sample_line(const struct sampling *s, const struct bw_point *centre)
{
    const struct bw_texture *t = s->t;
    struct ir_builder *b = t->b;
    ir_val count = s->lod->tap_count, spacing = ir_fdiv(b, ir_f32(b, 1), count);
    const struct color_var mean = color_variable(b, 4, IR_F32);
    const ir_var tap = ir_variable(b, ir_f32(b, 0));

    ir_val loop = ir_push_loop(b);
    loop->flags |= IR_NO_UNROLL;
    ir_val index = ir_get(b, tap), next = ir_fadd_f(b, index, 1);
    ir_val is_first = ir_feq_f(b, index, 0), is_wanted = ir_flt(b, index, count);
    ir_val along = ir_ffma(b, ir_fadd_f(b, index, 0.5), spacing, ir_f32(b, -0.5f));
    struct bw_point point = *centre;
    for (unsigned axis = 0; axis < t->axis_count; axis++) {
        point.coord[axis] = ir_ffma(b, s->lod->major[axis], along, point.coord[axis]);
        if (point.face)
            point.coord[axis] = ir_saturate(b, point.coord[axis]);
    }

    struct bw_color color = sample_point(s, &point);
    const struct bw_color earlier = get_color(t, &mean);
    ir_val weight = ir_select(b, is_wanted, ir_fdiv(b, ir_f32(b, 1), next), ir_f32(b, 0));
    for (unsigned c = 0; c < 4; c++)
        color.rgba[c] = ir_select(b, is_first, color.rgba[c],
                                  bw_blend(t, earlier.rgba[c], color.rgba[c], weight));
    color.resident = ir_and(b, earlier.resident, ir_or(b, color.resident, ir_not(b, is_wanted)));
    set_color(b, &mean, &color);
    ir_break_if(b, ir_not(b, ir_any(b, ir_flt(b, next, count))), loop);
    ir_set(b, tap, next);
    ir_pop(b);
    return get_color(t, &mean);
}

static struct bw_color
sample_surface(const struct bw_texture *t, const struct bw_surface *surface,
               const struct bw_point *point, const struct bw_lod *lod)
{
    struct sampling s = {t, surface, lod, lod->linear,
                         t->sampler.mip_linear && can_filter(&surface->decoded)};
    if (!can_filter(&surface->decoded))
        s.linear = ir_bool(t->b, false);
    else if (surface->shift[0])
        s.linear = ir_bool(t->b, t->sampler.chroma_linear);
    s.is_fixed = bw_can_filter8(t, surface) && !(ir_is_const(s.linear) && !s.linear->imm);
    return lod->tap_count && can_filter(&surface->decoded) ? sample_line(&s, point)
                                                           : sample_point(&s, point);
}

struct bw_color
bw_emit_sample(const struct bw_texture *t)
{
    struct bw_point point = bw_find_point(t);
    const struct bw_lod lod = bw_find_lod(t, &point);
    if (!ir_is_const(lod.may_minify) && t->b->lanes >= BW_LANES)
        point.is_magnified = ir_not(t->b, lod.may_minify);

    struct bw_surface surfaces[BW_MAX_PLANES];
    const unsigned count = bw_find_surfaces(t, surfaces);

    struct bw_color color = sample_surface(t, &surfaces[0], &point, &lod);
    for (unsigned i = 1; i < count; i++) {
        const struct bw_color chroma = sample_surface(t, &surfaces[i], &point, &lod);
        for (unsigned c = 0; c < 4; c++) {
            if (surfaces[i].decoded.channels[c].bits)
                color.rgba[c] = chroma.rgba[c];
        }
    }
    if (t->sampler.ycbcr && can_filter(&surfaces[0].decoded))
        bw_convert_ycbcr(t, color.rgba);
    else
        bw_swizzle(t->b, t->image.swizzle, color.rgba);
    return color;
}

struct bw_color
bw_emit_gather(const struct bw_texture *t)
{
    struct ir_builder *b = t->b;
    struct bw_surface surfaces[BW_MAX_PLANES];
    bw_find_surfaces(t, surfaces);
    const struct bw_point point = bw_find_point(t);
    const struct bw_level level = bw_load_level(t, &surfaces[0], ir_i32(b, 0));
    struct bw_color color = bw_gather(t, &level, &point);

    for (unsigned c = 0; c < 4 && t->image.has_min_lod; c++) {
        ir_val has_base = ir_ult_i(b, bw_image_field(t, IR_I32, min_lod), BW_LOD_ONE);
        color.rgba[c] = ir_select(b, has_base, color.rgba[c], ir_const(b, color.rgba[c]->type, 0));
    }
    return color;
}
