/* The point that an instruction samples, and its level of detail. */
#include <math.h>

#include "shader/math/math.h"
#include "shader/texture/texture.h"

#define LOD_STEP 128 /* half of what mipmapPrecisionBits allows */

static void
project_onto_face(struct ir_builder *b, struct bw_point *point)
{
    const struct bw_face face = bw_select_face(b, point->coord);
    ir_val local[3];
    bw_face_coordinates(b, &face, point->coord, local);
    ir_val scale = ir_fdiv(b, ir_f32(b, 0.5f), local[2]);
    point->face = face.index;

    ir_val *const derivatives[] = {point->ddx, point->ddy};
    for (unsigned i = 0; i < 2 && point->ddx[0]; i++) {
        ir_val delta[3];
        bw_face_coordinates(b, &face, derivatives[i], delta);
        ir_val growth = ir_fmul(b, delta[2], ir_fmul_f(b, scale, -2));
        for (unsigned axis = 0; axis < 2; axis++)
            derivatives[i][axis] = ir_fmul(b, ir_ffma(b, local[axis], growth, delta[axis]), scale);
    }
    for (unsigned axis = 0; axis < 2; axis++)
        point->coord[axis] = ir_saturate(b, ir_ffma(b, local[axis], scale, ir_f32(b, 0.5f)));
}

static ir_val
nearest_index(struct ir_builder *b, ir_val x, ir_val count)
{
    ir_val last = ir_s2f(b, IR_F32, ir_smax_i(b, ir_isub_i(b, count, 1), 0));
    return ir_f2s_round(b, IR_I32, ir_fclamp(b, x, ir_f32(b, 0), last));
}

struct bw_point
bw_find_point(const struct bw_texture *t)
{
    struct ir_builder *b = t->b;
    const bool is_cube = t->op.dim == SpvDimCube;
    const unsigned count = is_cube ? 3 : t->axis_count;
    struct bw_point point = {0};
    for (unsigned axis = 0; axis < count; axis++) {
        point.coord[axis] = t->src[IR_IMAGE_SRC_COORD + axis];
        point.ddx[axis] = t->src[IR_IMAGE_SRC_DDX + axis];
        point.ddy[axis] = t->src[IR_IMAGE_SRC_DDY + axis];
    }

    ir_val layer = t->op.arrayed ? t->src[IR_IMAGE_SRC_COORD + count] : NULL;
    ir_val layer_count = bw_image_field(t, IR_I32, layer_count);
    if (is_cube) {
        project_onto_face(b, &point);
        point.layer = layer ? ir_imul_i(b, nearest_index(b, layer, ir_udiv_i(b, layer_count, 6)), 6)
                            : ir_i32(b, 0);
    } else if (layer) {
        point.layer = nearest_index(b, layer, layer_count);
    }
    return point;
}

/* In texels of the base level. */
static ir_val
length_squared(const struct bw_texture *t, const ir_val derivative[3])
{
    struct ir_builder *b = t->b;
    ir_val sum = NULL;
    for (unsigned axis = 0; axis < t->axis_count; axis++) {
        ir_val x =
            ir_fmul(b, derivative[axis], ir_s2f(b, IR_F32, bw_level_extent(t, axis, ir_i32(b, 0))));
        sum = sum ? ir_ffma(b, x, x, sum) : ir_fmul(b, x, x);
    }
    return sum;
}

/* Within a quad, lanes 1 and 2 work out the squared length of one derivative each. */
static ir_val
measure_in_quads(const struct bw_texture *t, const struct bw_point *point)
{
    ir_val distance[3];
    if (!t->derives_from_quads || point->face)
        return NULL;
    for (unsigned axis = 0; axis < t->axis_count; axis++)
        distance[axis] = ir_fsub(t->b, point->coord[axis], ir_quad(t->b, point->coord[axis], 0, 0));
    return length_squared(t, distance);
}

/* The square of the scale factor. */
static ir_val
find_scale(const struct bw_texture *t, const struct bw_point *point, ir_val in_quads,
           struct bw_lod *lod)
{
    struct ir_builder *b = t->b;
    ir_val x = in_quads ? ir_quad(b, in_quads, 0, 1) : length_squared(t, point->ddx);
    ir_val y = in_quads ? ir_quad(b, in_quads, 0, 2) : length_squared(t, point->ddy);
    ir_val longest = ir_fmax(b, x, y);
    if (!t->sampler.anisotropic)
        return longest;

    /* Taps closer together than a texel would add nothing. */
    ir_val shortest = ir_fmax_f(b, ir_fmin(b, x, y), 1);
    ir_val most = bw_sampler_field(t, IR_F32, max_anisotropy);
    most = ir_fmul(b, most, most);
    ir_val ratio = ir_fclamp(b, ir_fdiv(b, longest, shortest), ir_f32(b, 1), most);
    lod->tap_count = ir_fceil(b, ir_fsub_f(b, ir_fsqrt(b, ratio), 1.0 / 16));
    for (unsigned axis = 0; axis < t->axis_count; axis++)
        lod->major[axis] = ir_select(b, ir_flt(b, x, y), point->ddy[axis], point->ddx[axis]);
    return ir_fmax(b, ir_fmul(b, longest, ir_fdiv(b, ir_f32(b, 1), most)),
                   ir_fmin(b, longest, shortest));
}

/* Half the logarithm. A float's bits are its logarithm at powers of two, and linear in between.
 * Rounding keeps the noise in the derivatives of a one-to-one mapping from costing a second level.
 */
static ir_val
rough_lod(struct ir_builder *b, ir_val scale)
{
    ir_val bits = ir_ushr_i(b, ir_float_bits(b, scale), 8);
    return ir_and_i(b, ir_isub_i(b, bits, (127 * BW_LOD_ONE - LOD_STEP) / 2), (uint32_t)-LOD_STEP);
}

/* False only where rough_lod() would be at most zero in every lane. */
static ir_val
may_minify(struct ir_builder *b, ir_val in_quads)
{
    ir_val is_diagonal = ir_ieq_i(b, ir_and_i(b, ir_lane(b), 3), 3);
    ir_val limit =
        ir_select(b, is_diagonal, ir_f32(b, INFINITY), ir_f32(b, 1 + 0.5f * LOD_STEP / BW_LOD_ONE));
    return ir_any(b, ir_not(b, ir_fle(b, in_quads, limit)));
}

/* Adds a cubic in the float's mantissa, which leaves an error below 2^-10. */
ir_val
bw_refine_lod(struct ir_builder *b, ir_val rough)
{
    ir_val mantissa = ir_add16(b, rough, rough);
    ir_val arc = ir_umulhi16(b, mantissa, ir_not(b, mantissa));
    ir_val height = ir_sub16(b, ir_i32(b, 13856), ir_umulhi16_i(b, mantissa, 5124));
    return ir_add16(b, rough, ir_umulhi16(b, arc, height));
}

static ir_val
lod_operand(struct ir_builder *b, ir_val x)
{
    x = ir_fclamp(b, x, ir_f32(b, -BW_MAX_LOD), ir_f32(b, BW_MAX_LOD));
    return ir_f2s_round(b, IR_I32, ir_fmul_f(b, x, BW_LOD_ONE));
}

/* NULL for none. */
static ir_val
find_bias(const struct bw_texture *t)
{
    struct ir_builder *b = t->b;
    const int32_t limit = BW_MAX_LOD_BIAS * BW_LOD_ONE;
    ir_val bias = t->sampler.has_bias ? bw_sampler_field(t, IR_I32, lod_bias) : NULL;
    if (!t->src[IR_IMAGE_SRC_BIAS])
        return bias;
    ir_val operand = lod_operand(b, t->src[IR_IMAGE_SRC_BIAS]);
    return ir_smin_i(b, ir_smax_i(b, bias ? ir_iadd(b, bias, operand) : operand, -limit), limit);
}

/* Everything at or below zero has the same effect. */
static ir_val
raise_to_minimum(const struct bw_texture *t, ir_val lambda)
{
    struct ir_builder *b = t->b;
    if (t->src[IR_IMAGE_SRC_MIN_LOD])
        lambda = ir_smax(b, lambda, lod_operand(b, t->src[IR_IMAGE_SRC_MIN_LOD]));
    if (t->sampler.has_min_lod)
        lambda = ir_smax(b, lambda, bw_sampler_field(t, IR_I32, min_lod));
    return ir_smax_i(b, lambda, 0);
}

static ir_val
select_level(const struct bw_texture *t, ir_val lambda)
{
    struct ir_builder *b = t->b;
    ir_val zero = ir_i32(b, 0), level = zero;
    if (!t->image.has_levels)
        return zero;

    if (!t->sampler.base_level_only && lambda != zero) {
        ir_val last =
            ir_imul_i(b, ir_isub_i(b, bw_image_field(t, IR_I32, level_count), 1), BW_LOD_ONE);
        level = ir_umin(b, lambda, ir_umin(b, bw_sampler_field(t, IR_I32, max_lod), last));
    }
    if (t->image.has_min_lod)
        level = ir_umax(b, level, bw_image_field(t, IR_I32, min_lod));
    if (t->sampler.mip_linear)
        return level;
    return ir_and_i(b, ir_iadd_i(b, level, BW_LOD_ONE / 2 - 1), (uint32_t)-BW_LOD_ONE);
}

/* Most of the work is skipped while all lanes magnify. */
static void
find_level_if_minified(const struct bw_texture *t, const struct bw_point *point, ir_val in_quads,
                       struct bw_lod *lod)
{
    struct ir_builder *b = t->b;
    const ir_var level = ir_variable(b, ir_i32(b, 0));
    lod->may_minify = may_minify(b, in_quads);
    ir_push_if(b, lod->may_minify);
    ir_val lambda = raise_to_minimum(t, rough_lod(b, find_scale(t, point, in_quads, lod)));
    ir_set(b, level, select_level(t, lambda));
    ir_pop(b);
    lod->level = ir_get(b, level);
}

static bool
magnifies_at_level_zero(const struct bw_texture *t)
{
    return t->image.has_levels && !t->sampler.base_level_only && !t->sampler.has_min_lod &&
           !t->sampler.anisotropic && t->sampler.min_linear == t->sampler.mag_linear;
}

struct bw_lod
bw_find_lod(const struct bw_texture *t, const struct bw_point *point)
{
    struct ir_builder *b = t->b;
    struct bw_lod lod = {.linear = ir_bool(b, t->sampler.mag_linear),
                         .unclamped = ir_i32(b, 0),
                         .may_minify = ir_bool(b, true)};
    ir_val bias = find_bias(t);
    if (t->src[IR_IMAGE_SRC_LOD]) {
        lod.unclamped = lod_operand(b, t->src[IR_IMAGE_SRC_LOD]);
    } else if (point->ddx[0]) {
        ir_val in_quads = measure_in_quads(t, point);

        /* Refining can wait, unless something else adds a fraction. */
        lod.is_rough = t->op.kind == IR_IMAGE_SAMPLE && !bias && !t->src[IR_IMAGE_SRC_MIN_LOD] &&
                       !t->image.has_min_lod && !t->sampler.has_lod_fraction;
        if (lod.is_rough && in_quads && magnifies_at_level_zero(t)) {
            find_level_if_minified(t, point, in_quads, &lod);
            return lod;
        }
        lod.unclamped = rough_lod(b, find_scale(t, point, in_quads, &lod));
        if (!lod.is_rough)
            lod.unclamped = bw_refine_lod(b, lod.unclamped);
    }
    if (bias)
        lod.unclamped = ir_iadd(b, lod.unclamped, bias);

    ir_val lambda = raise_to_minimum(t, lod.unclamped);
    lod.level = select_level(t, lambda);
    if (t->sampler.min_linear != t->sampler.mag_linear)
        lod.linear = (t->sampler.min_linear ? ir_ine_i : ir_ieq_i)(b, lambda, 0);
    return lod;
}
