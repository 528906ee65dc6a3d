/* The point that an instruction samples, and its level of detail. */
#include "shader/math/math.h"
#include "shader/texture/texture.h"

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

static ir_val
lod_from_derivatives(const struct bw_texture *t, const struct bw_point *point, struct bw_lod *lod)
{
    struct ir_builder *b = t->b;
    ir_val x = length_squared(t, point->ddx), y = length_squared(t, point->ddy);
    ir_val longest = ir_fmax(b, x, y);
    if (t->sampler.anisotropic) {
        /* Taps closer together than a texel would add nothing. */
        ir_val shortest = ir_fmax_f(b, ir_fmin(b, x, y), 1);
        ir_val ratio = ir_fclamp(b, ir_fsqrt(b, ir_fdiv(b, longest, shortest)), ir_f32(b, 1),
                                 bw_sampler_field(t, IR_F32, max_anisotropy));
        lod->tap_count = ir_fceil(b, ir_fsub_f(b, ratio, 1.0 / 16));
        for (unsigned axis = 0; axis < t->axis_count; axis++)
            lod->major[axis] = ir_select(b, ir_flt(b, x, y), point->ddy[axis], point->ddx[axis]);
        longest = ir_fdiv(b, longest, ir_fmul(b, ratio, ratio));
    }
    return ir_fmul_f(b, ir_log2_coarse(b, longest), 0.5);
}

static ir_val
biased_lod(const struct bw_texture *t, const struct bw_point *point, struct bw_lod *lod)
{
    struct ir_builder *b = t->b;
    ir_val base = t->src[IR_IMAGE_SRC_LOD];
    if (!base)
        base = point->ddx[0] ? lod_from_derivatives(t, point, lod) : ir_f32(b, 0);

    ir_val bias = t->sampler.has_bias ? bw_sampler_field(t, IR_F32, lod_bias) : NULL;
    ir_val operand = t->src[IR_IMAGE_SRC_BIAS];
    if (operand) {
        bias = ir_fclamp(b, bias ? ir_fadd(b, bias, operand) : operand, ir_f32(b, -BW_MAX_LOD_BIAS),
                         ir_f32(b, BW_MAX_LOD_BIAS));
    }
    return bias ? ir_fadd(b, base, bias) : base;
}

static bool
is_zero(ir_val x)
{
    return ir_is_const(x) && x->imm == 0;
}

/* `lambda` is not below zero, and neither is the result. */
static ir_val
select_level(const struct bw_texture *t, ir_val lambda, ir_val max_lod)
{
    struct ir_builder *b = t->b;
    if (!t->image.has_levels)
        return ir_f32(b, 0);

    ir_val level = ir_f32(b, 0);
    if (!t->sampler.base_level_only && !is_zero(lambda)) {
        ir_val last = ir_s2f(b, IR_F32, ir_isub_i(b, bw_image_field(t, IR_I32, level_count), 1));
        level = ir_fmin(b, lambda, ir_fmin(b, max_lod, last));
    }
    if (t->image.has_min_lod)
        level = ir_fmax(b, level, bw_image_field(t, IR_F32, min_lod));
    return t->sampler.mip_linear || is_zero(level) ? level : ir_fceil(b, ir_fsub_f(b, level, 0.5));
}

struct bw_lod
bw_find_lod(const struct bw_texture *t, const struct bw_point *point)
{
    struct ir_builder *b = t->b;
    struct bw_lod lod = {.linear = ir_bool(b, t->sampler.mag_linear)};
    lod.unclamped = biased_lod(t, point, &lod);

    /* Everything at or below zero has the same effect. */
    ir_val lambda = ir_fmax_f(b, lod.unclamped, 0);
    if (t->src[IR_IMAGE_SRC_MIN_LOD])
        lambda = ir_fmax(b, t->src[IR_IMAGE_SRC_MIN_LOD], lambda);
    if (t->sampler.has_min_lod)
        lambda = ir_fmax(b, lambda, bw_sampler_field(t, IR_F32, min_lod));

    lod.level = select_level(t, lambda, bw_sampler_field(t, IR_F32, max_lod));
    if (t->sampler.min_linear != t->sampler.mag_linear) {
        ir_val minified = ir_flt(b, ir_f32(b, 0), lambda);
        lod.linear = t->sampler.min_linear ? minified : ir_not(b, minified);
    }
    return lod;
}
