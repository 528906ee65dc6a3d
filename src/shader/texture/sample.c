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
    const struct bw_level level = bw_load_level(s->t, s->surface, index);
    return (s->is_fixed ? bw_filter8 : bw_filter)(s->t, &level, point, s->linear);
}

static struct bw_color
blend_levels(const struct sampling *s, const struct bw_point *point, ir_val first)
{
    const struct bw_texture *t = s->t;
    struct ir_builder *b = t->b;
    ir_val weight = ir_fsub(b, s->lod->level, ir_s2f(b, IR_F32, first));
    ir_val blends = ir_flt(b, ir_f32(b, 0), weight);

    const struct color_var sum =
        s->is_fixed ? color_variable(b, 2, IR_I32) : color_variable(b, 4, IR_F32);
    const ir_var index = ir_variable(b, first), is_second = ir_variable(b, ir_bool(b, false));
    ir_val loop = ir_push_loop(b);
    loop->flags |= IR_NO_UNROLL;
    struct bw_color color = sample_level(s, point, ir_get(b, index));

    ir_push_if(b, ir_get(b, is_second));
    struct bw_color both = get_color(t, &sum);
    for (unsigned c = 0; c < sum.count; c++)
        both.rgba[c] = (s->is_fixed ? bw_blend8 : bw_blend)(t, both.rgba[c], color.rgba[c], weight);
    both.resident = ir_and(b, both.resident, color.resident);
    set_color(b, &sum, &both);
    ir_break(b, loop);
    ir_pop(b);

    set_color(b, &sum, &color);
    ir_break_if(b, ir_not(b, ir_any(b, blends)), loop);
    ir_set(b, index, ir_isub(b, first, ir_s2s(b, IR_I32, blends)));
    ir_set(b, is_second, ir_bool(b, true));
    ir_pop(b);
    return get_color(t, &sum);
}

static bool
can_filter(const struct bw_format *format)
{
    return bw_texel_type(format) == IR_F32;
}

static struct bw_color
sample_point(const struct sampling *s, const struct bw_point *point)
{
    struct ir_builder *b = s->t->b;
    ir_val first = ir_f2s(b, IR_I32, s->lod->level);
    const bool blends =
        s->t->sampler.mip_linear && !ir_is_const(first) && can_filter(&s->surface->decoded);
    struct bw_color color = blends ? blend_levels(s, point, first) : sample_level(s, point, first);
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
    struct sampling s = {t, surface, lod, lod->linear};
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
    const struct bw_point point = bw_find_point(t);
    const struct bw_lod lod = bw_find_lod(t, &point);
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
        ir_val has_base = ir_flt_f(b, bw_image_field(t, IR_F32, min_lod), 1);
        color.rgba[c] = ir_select(b, has_base, color.rgba[c], ir_const(b, color.rgba[c]->type, 0));
    }
    return color;
}
