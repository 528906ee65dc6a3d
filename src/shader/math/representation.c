/* Functions of a float's sign, exponent and range, which need no approximation. */
#include <math.h>

#include "shader/math/polynomial.h"

static unsigned
mantissa_bits(enum ir_type type)
{
    return type == IR_F16 ? 10 : type == IR_F32 ? 23 : 52;
}

static int
exponent_bias(enum ir_type type)
{
    return (int)bw_bit_mask(ir_type_bits(type) - mantissa_bits(type) - 2);
}

static uint64_t
sign_mask(enum ir_type type)
{
    return 1ull << (ir_type_bits(type) - 1);
}

static uint64_t
exponent_mask(enum ir_type type)
{
    return sign_mask(type) - (1ull << mantissa_bits(type));
}

ir_val
ir_float_bits(struct ir_builder *b, ir_val x)
{
    return ir_bitcast(b, ir_int_type(ir_type_bits(x->type)), x);
}

ir_val
ir_flip_sign(struct ir_builder *b, ir_val x, ir_val sign)
{
    ir_val flip = ir_and_i(b, ir_float_bits(b, sign), sign_mask(x->type));
    return ir_bitcast(b, x->type, ir_xor(b, ir_float_bits(b, x), flip));
}

ir_val
ir_fclamp(struct ir_builder *b, ir_val x, ir_val low, ir_val high)
{
    return ir_fmin(b, ir_fmax(b, x, low), high);
}

ir_val
ir_saturate(struct ir_builder *b, ir_val x)
{
    return ir_fmin_f(b, ir_fmax_f(b, x, 0), 1);
}

ir_val
ir_fract(struct ir_builder *b, ir_val x)
{
    /* Fused with a product in x, the difference could fall below zero. */
    const bool exact = b->exact;
    b->exact = true;
    ir_val fraction = ir_fsub(b, x, ir_ffloor(b, x));
    b->exact = exact;
    return fraction;
}

ir_val
ir_modf(struct ir_builder *b, ir_val x, ir_val *whole_out)
{
    *whole_out = ir_ftrunc(b, x);

    ir_val fraction = ir_fract(b, ir_fabs(b, x));
    return ir_flip_sign(b, ir_select(b, ir_is_inf(b, x), ir_float(b, x->type, 0), fraction), x);
}

ir_val
ir_fsign(struct ir_builder *b, ir_val x)
{
    ir_val unit = ir_flip_sign(b, ir_float(b, x->type, 1), x);
    return ir_select(b, ir_feq_f(b, x, 0), ir_float(b, x->type, 0), unit);
}

ir_val
ir_is_nan(struct ir_builder *b, ir_val x)
{
    return ir_fne(b, x, x);
}

ir_val
ir_is_inf(struct ir_builder *b, ir_val x)
{
    return ir_feq_f(b, ir_fabs(b, x), INFINITY);
}

ir_val
ir_flush_denormal(struct ir_builder *b, ir_val x)
{
    ir_val bits = ir_float_bits(b, x);
    ir_val is_tiny = ir_ieq_i(b, ir_and_i(b, bits, exponent_mask(x->type)), 0);
    ir_val zero = ir_and_i(b, bits, sign_mask(x->type));
    return ir_bitcast(b, x->type, ir_select(b, is_tiny, zero, bits));
}

ir_val
ir_ldexp(struct ir_builder *b, ir_val x, ir_val exponent)
{
    if (x->type == IR_F16)
        return ir_f2f(b, IR_F16, ir_ldexp(b, ir_f2f(b, IR_F32, x), exponent));

    /* Three normal factors span the distance from the smallest float to the largest. */
    const int bias = exponent_bias(x->type);
    const bool exact = b->exact;
    b->exact = true;
    for (unsigned i = 0; i < 3; i++) {
        ir_val step = ir_smin_i(b, ir_smax_i(b, exponent, 1 - bias), bias);
        ir_val biased = ir_u2u(b, ir_int_type(ir_type_bits(x->type)), ir_iadd_i(b, step, bias));
        x = ir_fmul(b, x, ir_bitcast(b, x->type, ir_shl_i(b, biased, mantissa_bits(x->type))));
        exponent = ir_isub(b, exponent, step);
    }
    b->exact = exact;
    return x;
}

ir_val
ir_frexp(struct ir_builder *b, ir_val x, ir_val *exponent_out)
{
    /* Only F16 has denormals, and they are normal in F32. */
    if (x->type == IR_F16)
        return ir_f2f(b, IR_F16, ir_frexp(b, ir_f2f(b, IR_F32, x), exponent_out));

    const enum ir_type type = x->type;
    const uint64_t half = exponent_bias(type) - 1;
    ir_val bits = ir_float_bits(b, x);
    ir_val field = ir_and_i(b, bits, exponent_mask(type));
    ir_val biased = ir_u2u(b, IR_I32, ir_ushr_i(b, field, mantissa_bits(type)));
    ir_val is_zero = ir_ieq_i(b, biased, 0);
    *exponent_out = ir_select(b, is_zero, biased, ir_isub_i(b, biased, half));

    ir_val scaled = ir_or_i(b, ir_xor(b, bits, field), half << mantissa_bits(type));
    return ir_bitcast(b, type, ir_select(b, is_zero, ir_and_i(b, bits, sign_mask(type)), scaled));
}

ir_val
ir_narrow_towards_zero(struct ir_builder *b, enum ir_type type, ir_val x)
{
    ir_val nearest = ir_f2f(b, type, x);
    ir_val size = ir_fabs(b, x);
    ir_val overshot = ir_flt(b, size, ir_fabs(b, ir_f2f(b, x->type, nearest)));
    ir_val bits = ir_float_bits(b, nearest);
    return ir_bitcast(b, type, ir_isub(b, bits, ir_u2u(b, bits->type, overshot)));
}
