/* What the maths functions share. fit.py derives their coefficients. */
#pragma once

#include "shader/math/math.h"

/* coefficients[0] + x * (coefficients[1] + x * ...) */
static inline ir_val
ir_horner(struct ir_builder *b, ir_val x, const float *coefficients, unsigned count)
{
    ir_val sum = ir_f32(b, coefficients[count - 1]);
    for (unsigned i = count - 1; i-- > 0;)
        sum = ir_ffma(b, sum, x, ir_f32(b, coefficients[i]));
    return sum;
}

#define IR_POLYNOMIAL(b, x, coefficients) ir_horner(b, x, coefficients, BW_ARRAY_SIZE(coefficients))

static inline ir_val
ir_as_float_type(struct ir_builder *b, enum ir_type type, ir_val x)
{
    return x->type == type ? x : ir_f2f(b, type, x);
}

/* Evaluates an F32 function for any float type. The function's arithmetic is kept as it is
 * written, since range reduction depends on each rounding. */
static inline ir_val
ir_in_f32(struct ir_builder *b, ir_val (*function)(struct ir_builder *, ir_val), ir_val x)
{
    const bool exact = b->exact;
    b->exact = true;
    ir_val result = function(b, ir_as_float_type(b, IR_F32, x));
    b->exact = exact;
    return ir_as_float_type(b, x->type, result);
}

/* Defines ir_name() from name_f32(). */
#define IR_DEFINE_IN_F32(name)                       \
    ir_val ir_##name(struct ir_builder *b, ir_val x) \
    {                                                \
        return ir_in_f32(b, name##_f32, x);          \
    }
