/* Integer dot products. */
#include "shader/spirv/translator.h"

enum form {
    LEFT_SIGNED = 1 << 0, /* and so is the result */
    RIGHT_SIGNED = 1 << 1,
    ACCUMULATES = 1 << 2,
};

/* Widens the even bytes of an I32, then the odd ones, to pairs of 16-bit numbers. */
static void
split_bytes(struct ir_builder *b, ir_val x, bool is_signed, ir_val pairs[2])
{
    const uint32_t bias = is_signed ? 0x80808080 : 0, low_bytes = 0x00ff00ff;
    ir_val biased = ir_xor_i(b, x, bias);
    pairs[0] = ir_and_i(b, biased, low_bytes);
    pairs[1] = ir_ushr16_i(b, biased, 8);
    for (unsigned i = 0; i < 2 && is_signed; i++)
        pairs[i] = ir_sub16_i(b, pairs[i], bias & low_bytes);
}

static ir_val
packed_dot(struct ir_builder *b, ir_val x, ir_val y, unsigned form)
{
    ir_val left[2], right[2];
    split_bytes(b, x, form & LEFT_SIGNED, left);
    split_bytes(b, y, form & RIGHT_SIGNED, right);
    ir_val even = ir_dot16(b, left[0], right[0]);
    return ir_iadd(b, even, ir_dot16(b, left[1], right[1]));
}

static ir_val
vector_dot(struct ir_builder *b, enum ir_type type, const struct spv_vector *x,
           const struct spv_vector *y, unsigned form)
{
    ir_val sum = ir_const(b, type, 0);
    for (unsigned i = 0; i < x->count; i++) {
        ir_val left = ir_convert(b, form & LEFT_SIGNED ? IR_S2S : IR_U2U, type, x->c[i]);
        ir_val right = ir_convert(b, form & RIGHT_SIGNED ? IR_S2S : IR_U2U, type, y->c[i]);
        sum = ir_iadd(b, sum, ir_imul(b, left, right));
    }
    return sum;
}

static ir_val
add_saturating(struct ir_builder *b, ir_val x, ir_val y, bool is_signed)
{
    if (!is_signed)
        return ir_iadd(b, x, ir_umin(b, y, ir_not(b, x)));

    const unsigned sign_bit = ir_type_bits(x->type) - 1;
    ir_val sum = ir_iadd(b, x, y);
    ir_val flips_x = ir_xor(b, sum, x);
    ir_val overflows = ir_slt_i(b, ir_and(b, flips_x, ir_xor(b, sum, y)), 0);
    ir_val limit = ir_xor_i(b, ir_sshr_i(b, x, sign_bit), bw_bit_mask(sign_bit));
    return ir_select(b, overflows, limit, sum);
}

/* The rule's argument is an enum form. */
static void
dot_product(struct spv *t)
{
    const unsigned form = t->at.rule->argument;
    spv_result_count(t, SPV_INTS);
    const enum ir_type type = t->at.type->scalar;
    const struct spv_vector x = spv_vector(t, 0, SPV_INTS, 0);
    const struct spv_vector y = spv_vector(t, 1, 1 << x.c[0]->type, x.count);

    ir_val result;
    if (x.count == 1) {
        spv_require(t, x.c[0]->type == IR_I32, "packed vectors have 32 bits");
        result = ir_s2s(t->b, type, packed_dot(t->b, x.c[0], y.c[0], form));
    } else {
        result = vector_dot(t->b, type, &x, &y, form);
    }
    if (form & ACCUMULATES)
        result = add_saturating(t->b, result, spv_scalar(t, 2, 1 << type), form & LEFT_SIGNED);
    spv_define_scalar(t, result);
}

const struct spv_rule spv_dot_rules[] = {
    {SpvOpUDot, SPV_PURE, dot_product, 0},
    {SpvOpSDot, SPV_PURE, dot_product, LEFT_SIGNED | RIGHT_SIGNED},
    {SpvOpSUDot, SPV_PURE, dot_product, LEFT_SIGNED},
    {SpvOpUDotAccSat, SPV_PURE, dot_product, ACCUMULATES},
    {SpvOpSDotAccSat, SPV_PURE, dot_product, ACCUMULATES | LEFT_SIGNED | RIGHT_SIGNED},
    {SpvOpSUDotAccSat, SPV_PURE, dot_product, ACCUMULATES | LEFT_SIGNED},
    {0},
};
