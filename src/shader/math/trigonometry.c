/* The circular functions and their inverses. */
#include <float.h>
#include <math.h>

#include "shader/math/polynomial.h"

/* An angle of pi * (k + rest), for a whole k. */
struct half_turns {
    ir_val rest, rest_squared; /* the rest is within a half of zero, however large the angle */
    ir_val sign;               /* its sign bit is set where k is odd */
};

static struct half_turns
reduce_angle(struct ir_builder *b, ir_val x)
{
    ir_val turns = ir_fmul_f(b, x, M_1_PI);
    ir_val rest = ir_fsub(b, turns, ir_fround(b, turns));
    ir_val square = ir_fmul(b, rest, rest);
    ir_val sign = ir_bitcast(b, IR_F32, ir_shl_i(b, ir_f2s_round(b, IR_I32, turns), 31));
    return (struct half_turns){rest, square, sign};
}

static ir_val
sin_of_rest(struct ir_builder *b, const struct half_turns *angle)
{
    /* Expanded about a right angle, where it must reach one and not pass it. */
    static const float curve[] = {-4.56635952f, 2.40404275f, -0.557954836f};
    ir_val to_peak = ir_fsub_f(b, angle->rest_squared, 0.25);
    ir_val slope = ir_ffma(b, IR_POLYNOMIAL(b, angle->rest_squared, curve), to_peak, ir_f32(b, 2));
    return ir_fmul(b, slope, angle->rest);
}

static ir_val
cos_of_rest(struct ir_builder *b, const struct half_turns *angle)
{
    static const float curve[] = {1, -4.93479552f, 4.05845144f, -1.33209464f, 0.220082503f};
    return IR_POLYNOMIAL(b, angle->rest_squared, curve);
}

static ir_val
sin_f32(struct ir_builder *b, ir_val x)
{
    const struct half_turns angle = reduce_angle(b, x);
    return ir_flip_sign(b, sin_of_rest(b, &angle), angle.sign);
}

static ir_val
cos_f32(struct ir_builder *b, ir_val x)
{
    const struct half_turns angle = reduce_angle(b, x);
    return ir_flip_sign(b, cos_of_rest(b, &angle), angle.sign);
}

static ir_val
tan_f32(struct ir_builder *b, ir_val x)
{
    const struct half_turns angle = reduce_angle(b, x);
    ir_val sine = sin_of_rest(b, &angle);
    return ir_fdiv(b, sine, cos_of_rest(b, &angle));
}

/* asin(x) where |x| is below a half, which `is_small_out` tells; otherwise acos(|x|) / 2. */
static ir_val
reduced_arcsine(struct ir_builder *b, ir_val x, ir_val *is_small_out)
{
    static const float series[] = {1, 0.166802998f, 0.0718776405f, 0.0641702216f};
    ir_val size = ir_fabs(b, x);
    ir_val is_small = ir_flt_f(b, size, 0.5);
    ir_val folded = ir_ffma(b, size, ir_f32(b, -0.5f), ir_f32(b, 0.5f));
    ir_val square = ir_select(b, is_small, ir_fmul(b, x, x), folded);
    ir_val sine = ir_select(b, is_small, x, ir_fsqrt(b, folded));
    *is_small_out = is_small;
    return ir_fmul(b, sine, IR_POLYNOMIAL(b, square, series));
}

static ir_val
asin_f32(struct ir_builder *b, ir_val x)
{
    ir_val is_small;
    ir_val angle = reduced_arcsine(b, x, &is_small);
    ir_val large = ir_ffma(b, angle, ir_f32(b, -2), ir_f32(b, (float)M_PI_2));
    return ir_select(b, is_small, angle, ir_flip_sign(b, large, x));
}

/* `mirror - angle` where the condition holds. */
static ir_val
reflect_if(struct ir_builder *b, ir_val condition, double mirror, ir_val angle)
{
    return ir_select(b, condition, ir_fsub(b, ir_f32(b, (float)mirror), angle), angle);
}

static ir_val
acos_f32(struct ir_builder *b, ir_val x)
{
    ir_val is_small;
    ir_val angle = reduced_arcsine(b, x, &is_small);
    ir_val is_negative = ir_flt_f(b, x, 0);
    ir_val large = reflect_if(b, is_negative, M_PI, ir_fadd(b, angle, angle));
    return ir_select(b, is_small, ir_fsub(b, ir_f32(b, (float)M_PI_2), angle), large);
}

/* The angle of a point with no negative coordinate. */
static ir_val
first_quadrant_angle(struct ir_builder *b, ir_val y, ir_val x)
{
    static const float series[] = {
        1, -0.333105603f, 0.196344884f, -0.123004922f, 0.0593547236f, -0.0141954128f};
    ir_val shorter = ir_fmin(b, x, y);
    ir_val longer = ir_fmax(b, y, ir_fmax(b, ir_f32(b, FLT_MIN), x)); /* not zero at the origin */
    ir_val ratio = ir_fdiv(b, shorter, longer);
    if (b->exact && !ir_is_const(x)) /* both may be infinite */
        ratio = ir_select(b, ir_feq(b, shorter, longer), ir_f32(b, 1), ratio);
    ir_val angle = ir_fmul(b, ratio, IR_POLYNOMIAL(b, ir_fmul(b, ratio, ratio), series));
    return reflect_if(b, ir_flt(b, x, y), M_PI_2, angle);
}

static ir_val
atan_f32(struct ir_builder *b, ir_val x)
{
    return ir_flip_sign(b, first_quadrant_angle(b, ir_fabs(b, x), ir_f32(b, 1)), x);
}

ir_val
ir_atan2(struct ir_builder *b, ir_val y, ir_val x)
{
    const enum ir_type type = y->type;
    y = ir_as_float_type(b, IR_F32, y);
    x = ir_as_float_type(b, IR_F32, x);

    ir_val height = ir_fabs(b, y);
    ir_val angle = first_quadrant_angle(b, height, ir_fabs(b, x));
    angle = reflect_if(b, ir_flt_f(b, x, 0), M_PI, angle);
    return ir_as_float_type(b, type, ir_flip_sign(b, angle, y));
}

IR_DEFINE_IN_F32(sin)
IR_DEFINE_IN_F32(cos)
IR_DEFINE_IN_F32(tan)
IR_DEFINE_IN_F32(asin)
IR_DEFINE_IN_F32(acos)
IR_DEFINE_IN_F32(atan)
