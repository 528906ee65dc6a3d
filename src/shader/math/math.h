/* Elementary functions as inline IR, at Vulkan's precision or a little better.
 *
 * Each takes scalars of any float type and yields that type. The transcendental ones work in F32.
 * None uses an estimate instruction, so every CPU with FMA gives the same bits.
 */
#pragma once

#include "shader/ir/builder.h"

/* Exact at integers. Underflow gives zero and overflow infinity. */
ir_val ir_exp2(struct ir_builder *b, ir_val x);
ir_val ir_exp(struct ir_builder *b, ir_val x);

/* Exact at powers of two. Zero gives minus infinity, and so do negative numbers unless
 * `b->exact` asks for NaN. */
ir_val ir_log2(struct ir_builder *b, ir_val x);
ir_val ir_log(struct ir_builder *b, ir_val x);

/* For levels of detail: within 2^-10, exact at powers of two, and finite for every F32. The sign
 * bit must be clear. Zero gives -127. */
ir_val ir_log2_coarse(struct ir_builder *b, ir_val x);

/* Takes a negative x for zero, unless y is a small constant integer. */
ir_val ir_pow(struct ir_builder *b, ir_val x, ir_val y);

/* 1 / sqrt(x) */
ir_val ir_rsqrt(struct ir_builder *b, ir_val x);

ir_val ir_sin(struct ir_builder *b, ir_val x);
ir_val ir_cos(struct ir_builder *b, ir_val x);
ir_val ir_tan(struct ir_builder *b, ir_val x);
ir_val ir_asin(struct ir_builder *b, ir_val x);
ir_val ir_acos(struct ir_builder *b, ir_val x);
ir_val ir_atan(struct ir_builder *b, ir_val x);
ir_val ir_atan2(struct ir_builder *b, ir_val y, ir_val x);

ir_val ir_sinh(struct ir_builder *b, ir_val x);
ir_val ir_cosh(struct ir_builder *b, ir_val x);
ir_val ir_tanh(struct ir_builder *b, ir_val x);
ir_val ir_asinh(struct ir_builder *b, ir_val x);
ir_val ir_acosh(struct ir_builder *b, ir_val x);
ir_val ir_atanh(struct ir_builder *b, ir_val x);

/* NaN gives `low`. */
ir_val ir_fclamp(struct ir_builder *b, ir_val x, ir_val low, ir_val high);
ir_val ir_saturate(struct ir_builder *b, ir_val x);

ir_val ir_fract(struct ir_builder *b, ir_val x);
ir_val ir_fsign(struct ir_builder *b, ir_val x);
ir_val ir_is_nan(struct ir_builder *b, ir_val x);
ir_val ir_is_inf(struct ir_builder *b, ir_val x);

/* A zero of the same sign in place of a denormal. */
ir_val ir_flush_denormal(struct ir_builder *b, ir_val x);

/* The bits of a float, as an integer of its width. */
ir_val ir_float_bits(struct ir_builder *b, ir_val x);

/* x, negated where the sign bit of `sign` is set. */
ir_val ir_flip_sign(struct ir_builder *b, ir_val x, ir_val sign);

/* Splits x into a fraction and a whole number, both with its sign. */
ir_val ir_modf(struct ir_builder *b, ir_val x, ir_val *whole_out);

/* `exponent` is an I32. */
ir_val ir_ldexp(struct ir_builder *b, ir_val x, ir_val exponent);
ir_val ir_frexp(struct ir_builder *b, ir_val x, ir_val *exponent_out);

/* Converts to a narrower float type, rounding towards zero. */
ir_val ir_narrow_towards_zero(struct ir_builder *b, enum ir_type type, ir_val x);
