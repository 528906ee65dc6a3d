/* Powers, logarithms, roots and the hyperbolic functions. */
#include <float.h>
#include <math.h>

#include "shader/math/polynomial.h"

#define MANTISSA_BITS 23
#define EXPONENT_BIAS 127

/* 2^x for x in [-127, 128], as a factor in [1, 2) and a power of two. */
static ir_val
exp2_parts(struct ir_builder *b, ir_val x, ir_val *scale_out)
{
    static const float two_to_the[] = {
        1, 0.693151309f, 0.240164482f, 0.0557997958f, 0.00901719466f, 0.0018670524f};
    ir_val whole = ir_ffloor(b, x);

    /* Adding 2^23 leaves the biased exponent in the lowest bits. */
    ir_val biased = ir_float_bits(b, ir_fadd_f(b, whole, 0x1p23 + EXPONENT_BIAS));
    *scale_out = ir_bitcast(b, IR_F32, ir_shl_i(b, biased, MANTISSA_BITS));
    return IR_POLYNOMIAL(b, ir_fsub(b, x, whole), two_to_the);
}

/* Lets NaN through. */
static ir_val
bound(struct ir_builder *b, ir_val x, float low, float high)
{
    return ir_fmin(b, ir_f32(b, high), ir_fmax(b, ir_f32(b, low), x));
}

static ir_val
exp2_f32(struct ir_builder *b, ir_val x)
{
    ir_val scale;
    ir_val factor = exp2_parts(b, bound(b, x, -127, 128), &scale);
    return ir_fmul(b, factor, scale);
}

static ir_val
exp_f32(struct ir_builder *b, ir_val x)
{
    return exp2_f32(b, ir_fmul_f(b, x, M_LOG2E));
}

/* Splits x into 2^exponent * (1 + fraction), with the second factor within a root of two of 1. */
static ir_val
log2_positive(struct ir_builder *b, ir_val x)
{
    static const float slope[] = {1.44269477f,  -0.721357132f, 0.480939333f, -0.360087877f,
                                  0.286710699f, -0.250064537f, 0.236863774f, -0.145725123f};
    const uint32_t root_half = 0x3f3504f3;

    ir_val shifted = ir_isub_i(b, ir_float_bits(b, x), root_half);
    ir_val mantissa = ir_iadd_i(b, ir_and_i(b, shifted, bw_bit_mask(MANTISSA_BITS)), root_half);
    ir_val exponent = ir_s2f(b, IR_F32, ir_sshr_i(b, shifted, MANTISSA_BITS));
    ir_val fraction = ir_fsub_f(b, ir_bitcast(b, IR_F32, mantissa), 1);
    ir_val finite = ir_ffma(b, IR_POLYNOMIAL(b, fraction, slope), fraction, exponent);

    /* The difference is hugely negative for all but the largest float, infinity and NaN. */
    return ir_fmax(b, finite, ir_fsub_f(b, x, FLT_MAX));
}

static ir_val
log2_f32(struct ir_builder *b, ir_val x)
{
    ir_val logarithm = log2_positive(b, x);
    return ir_select(b, ir_fle_f(b, x, 0), ir_f32(b, -INFINITY), logarithm);
}

static ir_val
log_f32(struct ir_builder *b, ir_val x)
{
    return ir_fmul_f(b, log2_f32(b, x), M_LN2);
}

static ir_val
log2_coarse_f32(struct ir_builder *b, ir_val x)
{
    static const float bulge[] = {0.422865376f, -0.159220195f};

    /* A float's bits are a piecewise linear logarithm; add what that lacks between the knots. */
    ir_val bits = ir_isub_i(b, ir_float_bits(b, x), EXPONENT_BIAS << MANTISSA_BITS);
    ir_val linear = ir_fmul_f(b, ir_s2f(b, IR_F32, bits), 0x1p-23);
    ir_val f = ir_fsub(b, linear, ir_ffloor(b, linear));
    ir_val arch = ir_ffma(b, ir_fneg(b, f), f, f);
    return ir_ffma(b, arch, IR_POLYNOMIAL(b, f, bulge), linear);
}

/* The divider works beside the multipliers. On Zen 3 this beats a seed with a polynomial, which
 * also needs further steps to be right at zero and infinity. */
ir_val
ir_rsqrt(struct ir_builder *b, ir_val x)
{
    return ir_fdiv(b, ir_float(b, x->type, 1), ir_fsqrt(b, x));
}

/* x^count by squaring, for a count above zero. */
static ir_val
integer_power(struct ir_builder *b, ir_val x, unsigned count)
{
    ir_val power = x;
    for (unsigned bit = bw_log2(count); bit-- > 0;) {
        power = ir_fmul(b, power, power);
        if (count >> bit & 1)
            power = ir_fmul(b, power, x);
    }
    return power;
}

/* Yields NULL where the exponent has no shorter form. */
static ir_val
constant_power(struct ir_builder *b, ir_val x, float y)
{
    /* Squaring doubles the error, as the logarithm's error grows with y in the general form. */
    const float most = 256;

    if (y == 0)
        return ir_f32(b, 1);
    if (!(fabsf(y) <= most) || y * 2 != truncf(y * 2))
        return NULL;

    const unsigned whole = (unsigned)fabsf(y);
    ir_val power = whole ? integer_power(b, x, whole) : NULL;
    if (y != truncf(y)) {
        ir_val root = ir_fsqrt(b, ir_fmax(b, ir_f32(b, 0), x));
        power = power ? ir_fmul(b, power, root) : root;
    }
    return y < 0 ? ir_fdiv(b, ir_f32(b, 1), power) : power;
}

static ir_val
pow_f32(struct ir_builder *b, ir_val x, ir_val y)
{
    if (ir_is_const(y)) {
        const union {
            uint32_t bits;
            float value;
        } exponent = {(uint32_t)y->imm};
        ir_val power = constant_power(b, x, exponent.value);
        if (power)
            return power;
    }

    /* A finite stand-in for the logarithm of zero makes 0^0 one. */
    ir_val logarithm = ir_select(b, ir_fle_f(b, x, 0), ir_f32(b, -FLT_MAX), log2_positive(b, x));
    return exp2_f32(b, ir_fmul(b, logarithm, y));
}

ir_val
ir_pow(struct ir_builder *b, ir_val x, ir_val y)
{
    const bool exact = b->exact;
    b->exact = true;
    ir_val base = ir_as_float_type(b, IR_F32, x);
    ir_val power = pow_f32(b, base, ir_as_float_type(b, IR_F32, y));
    b->exact = exact;
    return ir_as_float_type(b, x->type, power);
}

/* (e^|x| + sign * e^-|x|) / 2 */
static ir_val
mean_of_exponentials(struct ir_builder *b, ir_val x, float sign)
{
    ir_val grown = exp_f32(b, ir_fabs(b, x));
    return ir_ffma(b, grown, ir_f32(b, 0.5f), ir_fdiv(b, ir_f32(b, 0.5f * sign), grown));
}

static ir_val
sinh_f32(struct ir_builder *b, ir_val x)
{
    return ir_flip_sign(b, mean_of_exponentials(b, x, -1), x);
}

static ir_val
cosh_f32(struct ir_builder *b, ir_val x)
{
    return mean_of_exponentials(b, x, 1);
}

static ir_val
tanh_f32(struct ir_builder *b, ir_val x)
{
    /* (e^2x - 1) / (e^2x + 1), which has reached its limits well within the bounds. */
    ir_val scale;
    ir_val factor = exp2_parts(b, bound(b, ir_fmul_f(b, x, 2 * M_LOG2E), -64, 64), &scale);
    ir_val numerator = ir_ffma(b, factor, scale, ir_f32(b, -1));
    return ir_fdiv(b, numerator, ir_ffma(b, factor, scale, ir_f32(b, 1)));
}

/* log(x + sqrt(x^2 + offset)) */
static ir_val
inverse_hyperbolic(struct ir_builder *b, ir_val x, float offset)
{
    return log_f32(b, ir_fadd(b, x, ir_fsqrt(b, ir_ffma(b, x, x, ir_f32(b, offset)))));
}

static ir_val
asinh_f32(struct ir_builder *b, ir_val x)
{
    return ir_flip_sign(b, inverse_hyperbolic(b, ir_fabs(b, x), 1), x);
}

static ir_val
acosh_f32(struct ir_builder *b, ir_val x)
{
    return inverse_hyperbolic(b, x, -1);
}

static ir_val
atanh_f32(struct ir_builder *b, ir_val x)
{
    ir_val above = ir_fadd_f(b, x, 1);
    return ir_fmul_f(b, log_f32(b, ir_fdiv(b, above, ir_fsub(b, ir_f32(b, 1), x))), 0.5);
}

/* Evaluates a function that ends in a logarithm. Only exact arithmetic pays for a NaN outside the
 * domain. */
static ir_val
within(struct ir_builder *b, ir_val (*function)(struct ir_builder *, ir_val), ir_val x,
       ir_val is_outside)
{
    ir_val result = ir_in_f32(b, function, x);
    return b->exact ? ir_select(b, is_outside, ir_float(b, x->type, NAN), result) : result;
}

ir_val
ir_log2(struct ir_builder *b, ir_val x)
{
    return within(b, log2_f32, x, ir_flt_f(b, x, 0));
}

ir_val
ir_log(struct ir_builder *b, ir_val x)
{
    return within(b, log_f32, x, ir_flt_f(b, x, 0));
}

ir_val
ir_acosh(struct ir_builder *b, ir_val x)
{
    return within(b, acosh_f32, x, ir_flt_f(b, x, 1));
}

ir_val
ir_atanh(struct ir_builder *b, ir_val x)
{
    return within(b, atanh_f32, x, ir_flt(b, ir_float(b, x->type, 1), ir_fabs(b, x)));
}

IR_DEFINE_IN_F32(exp2)
IR_DEFINE_IN_F32(exp)
IR_DEFINE_IN_F32(log2_coarse)
IR_DEFINE_IN_F32(sinh)
IR_DEFINE_IN_F32(cosh)
IR_DEFINE_IN_F32(tanh)
IR_DEFINE_IN_F32(asinh)
