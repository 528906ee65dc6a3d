/* Arithmetic, comparisons, bit operations and conversions. */
#include "shader/math/math.h"
#include "shader/spirv/translator.h"

/* The scalar types that each letter of a signature still allows. */
struct typing {
    unsigned floats, ints;
};

static unsigned
allowed_types(const struct typing *typing, char letter)
{
    return letter == 'f'   ? typing->floats
           : letter == 'i' ? typing->ints
           : letter == 'F' ? SPV_FLOATS
           : letter == 'b' ? SPV_BOOLS
                           : SPV_INTS;
}

static void
bind_type(struct typing *typing, char letter, enum ir_type type)
{
    if (letter == 'f')
        typing->floats = 1 << type;
    if (letter == 'i')
        typing->ints = 1 << type;
}

static ir_val
apply(struct spv *t, const ir_val *x, unsigned count)
{
    const struct spv_rule *rule = t->at.rule;
    if (rule->convert)
        return rule->convert(t->b, t->at.type->scalar, x[0]);
    return count == 1   ? rule->unary(t->b, x[0])
           : count == 2 ? rule->binary(t->b, x[0], x[1])
           : count == 3 ? rule->ternary(t->b, x[0], x[1], x[2])
                        : rule->quaternary(t->b, x[0], x[1], x[2], x[3]);
}

void
spv_componentwise(struct spv *t)
{
    const char *signature = t->at.rule->signature;
    struct typing typing = {SPV_FLOATS, SPV_INTS};
    struct spv_vector result = {spv_result_count(t, allowed_types(&typing, signature[0]))};
    bind_type(&typing, signature[0], t->at.type->scalar);

    ir_val x[SPV_MAX_COMPONENTS][4] = {0};
    unsigned count = 0;
    for (const char *letter = signature + 1; *letter; letter++, count++) {
        const bool is_scalar = *letter == 's';
        const struct spv_vector operand =
            spv_vector(t, count, allowed_types(&typing, *letter), is_scalar ? 1 : result.count);
        bind_type(&typing, *letter, operand.c[0]->type);
        for (unsigned c = 0; c < result.count; c++)
            x[c][count] = operand.c[is_scalar ? 0 : c];
    }

    for (unsigned c = 0; c < result.count; c++)
        result.c[c] = apply(t, x[c], count);
    spv_define_vector(t, result);
}

#define BINARY(name, expression)                                 \
    static ir_val name(struct ir_builder *b, ir_val x, ir_val y) \
    {                                                            \
        return expression;                                       \
    }

BINARY(shift_left, ir_shl(b, x, ir_u2u(b, x->type, y)))
BINARY(shift_right, ir_ushr(b, x, ir_u2u(b, x->type, y)))
BINARY(shift_right_signed, ir_sshr(b, x, ir_u2u(b, x->type, y)))
BINARY(logical_equal, ir_not(b, ir_xor(b, x, y)))
BINARY(ugt, ir_ult(b, y, x))
BINARY(uge, ir_ule(b, y, x))
BINARY(sgt, ir_slt(b, y, x))
BINARY(sge, ir_sle(b, y, x))
BINARY(fgt, ir_flt(b, y, x))
BINARY(fge, ir_fle(b, y, x))
BINARY(ordered_ne, ir_or(b, ir_flt(b, x, y), ir_flt(b, y, x)))
BINARY(unordered_eq, ir_not(b, ordered_ne(b, x, y)))
BINARY(unordered_lt, ir_not(b, ir_fle(b, y, x)))
BINARY(unordered_le, ir_not(b, ir_flt(b, y, x)))
BINARY(unordered_gt, ir_not(b, ir_fle(b, x, y)))
BINARY(unordered_ge, ir_not(b, ir_flt(b, x, y)))
BINARY(frem, ir_fsub(b, x, ir_fmul(b, y, ir_ftrunc(b, ir_fdiv(b, x, y)))))
BINARY(fmodulo, ir_fsub(b, x, ir_fmul(b, y, ir_ffloor(b, ir_fdiv(b, x, y)))))
BINARY(carry, ir_u2u(b, x->type, ir_ult(b, ir_iadd(b, x, y), x)))
BINARY(borrow, ir_u2u(b, x->type, ir_ult(b, x, y)))

static ir_val
smodulo(struct ir_builder *b, ir_val x, ir_val y)
{
    const uint64_t sign = 1ull << (ir_type_bits(y->type) - 1);
    if (ir_is_const(y) && bw_is_pow2(y->imm) && y->imm != sign)
        return ir_and_i(b, x, y->imm - 1);

    ir_val rest = ir_srem(b, x, y);
    ir_val signs_differ = ir_slt_i(b, ir_xor(b, rest, y), 0);
    ir_val needs_divisor = ir_and(b, signs_differ, ir_ine_i(b, rest, 0));
    return ir_select(b, needs_divisor, ir_iadd(b, rest, y), rest);
}

/* The lowest `count` bits, up to the whole width. */
static ir_val
field_mask(struct ir_builder *b, enum ir_type type, ir_val count)
{
    count = ir_u2u(b, type, count);
    ir_val ones = ir_not(b, ir_const(b, type, 0));
    ir_val partial = ir_not(b, ir_shl(b, ones, count));
    return ir_select(b, ir_ult_i(b, count, ir_type_bits(type)), partial, ones);
}

static ir_val
insert_field(struct ir_builder *b, ir_val base, ir_val insert, ir_val offset, ir_val count)
{
    ir_val mask = shift_left(b, field_mask(b, base->type, count), offset);
    ir_val changed = ir_xor(b, base, shift_left(b, insert, offset));
    return ir_xor(b, base, ir_and(b, changed, mask));
}

static ir_val
extract_field(struct ir_builder *b, ir_val base, ir_val offset, ir_val count)
{
    ir_val mask = field_mask(b, base->type, count);
    return ir_and(b, shift_right(b, base, offset), mask);
}

static ir_val
extract_signed_field(struct ir_builder *b, ir_val base, ir_val offset, ir_val count)
{
    count = ir_u2u(b, base->type, count);
    ir_val unused = ir_isub(b, ir_const(b, base->type, ir_type_bits(base->type)), count);
    ir_val at_top = ir_shl(b, base, ir_isub(b, unused, ir_u2u(b, base->type, offset)));
    ir_val field = ir_sshr(b, at_top, unused);
    return ir_select(b, ir_ieq_i(b, count, 0), count, field);
}

static ir_val
count_bits(struct ir_builder *b, enum ir_type type, ir_val x)
{
    return ir_u2u(b, type, ir_popcount(b, x));
}

static ir_val
quantize_to_half(struct ir_builder *b, ir_val x)
{
    return ir_f2f(b, x->type, ir_flush_denormal(b, ir_f2f(b, IR_F16, x)));
}

static void
convert_float(struct spv *t)
{
    struct spv_vector x = spv_vector(t, 0, SPV_FLOATS, spv_result_count(t, SPV_FLOATS));
    const enum ir_type type = t->at.type->scalar;
    const bool truncates =
        type < x.c[0]->type && spv_decorations(t, t->at.result).rounding == SpvFPRoundingModeRTZ;
    for (unsigned i = 0; i < x.count; i++)
        x.c[i] =
            truncates ? ir_narrow_towards_zero(t->b, type, x.c[i]) : ir_f2f(t->b, type, x.c[i]);
    spv_define_vector(t, x);
}

/* The same bits as components of another type, the lowest first. */
struct spv_vector
spv_repack(struct spv *t, struct spv_vector from, enum ir_type type)
{
    struct ir_builder *b = t->b;
    const unsigned from_bits = ir_type_bits(from.c[0]->type), bits = ir_type_bits(type);
    struct spv_vector to = {from.count * from_bits / bits};
    spv_require(t, to.count <= SPV_MAX_COMPONENTS && to.count * bits == from.count * from_bits,
                "the sizes of operand and result differ");

    for (unsigned i = 0; i < to.count; i++) {
        ir_val sum = ir_const(b, ir_int_type(bits), 0);
        for (unsigned bit = 0; bit < bits; bit += from_bits) {
            const unsigned position = i * bits + bit;
            ir_val source = ir_float_bits(b, from.c[position / from_bits]);
            ir_val part = ir_u2u(b, sum->type, ir_ushr_i(b, source, position % from_bits));
            sum = ir_or(b, sum, ir_shl_i(b, part, bit));
        }
        to.c[i] = ir_bitcast(b, type, sum);
    }
    return to;
}

static void
bitcast(struct spv *t)
{
    struct spv_vector from;
    const struct spv_value value = spv_value(t, 0);
    if (spv_is_address(value.type))
        from = (struct spv_vector){1, {value.scalars[0]}};
    else
        from = spv_vector(t, 0, SPV_NUMBERS, 0);

    const bool to_address = spv_is_address(t->at.type);
    if (!to_address)
        spv_result_count(t, SPV_NUMBERS);
    spv_define_vector(t, spv_repack(t, from, to_address ? IR_I64 : t->at.type->scalar));
}

/* The rule's argument is the operation for the low half; its function gives the high half. */
static void
extended_arithmetic(struct spv *t)
{
    const struct spv_vector x = spv_vector(t, 0, SPV_INTS, 0);
    const struct spv_vector y = spv_vector(t, 1, 1 << x.c[0]->type, x.count);
    ir_val halves[2 * SPV_MAX_COMPONENTS];
    for (unsigned i = 0; i < x.count; i++) {
        halves[i] = ir_alu(t->b, t->at.rule->argument, x.c[i], y.c[i], NULL);
        halves[x.count + i] = t->at.rule->binary(t->b, x.c[i], y.c[i]);
    }
    spv_define(t, halves, 2 * x.count);
}

static void
any_or_all(struct spv *t)
{
    const struct spv_vector x = spv_vector(t, 0, SPV_BOOLS, 0);
    ir_val result = x.c[0];
    for (unsigned i = 1; i < x.count; i++)
        result = t->at.rule->binary(t->b, result, x.c[i]);
    spv_define_scalar(t, result);
}

const struct spv_rule spv_arithmetic_rules[] = {
    SPV_COMPONENTWISE(SpvOpSNegate, "ii", .unary = ir_ineg),
    SPV_COMPONENTWISE(SpvOpIAdd, "iii", .binary = ir_iadd),
    SPV_COMPONENTWISE(SpvOpISub, "iii", .binary = ir_isub),
    SPV_COMPONENTWISE(SpvOpIMul, "iii", .binary = ir_imul),
    SPV_COMPONENTWISE(SpvOpUDiv, "iii", .binary = ir_udiv),
    SPV_COMPONENTWISE(SpvOpSDiv, "iii", .binary = ir_sdiv),
    SPV_COMPONENTWISE(SpvOpUMod, "iii", .binary = ir_urem),
    SPV_COMPONENTWISE(SpvOpSRem, "iii", .binary = ir_srem),
    SPV_COMPONENTWISE(SpvOpSMod, "iii", .binary = smodulo),
    {SpvOpIAddCarry, SPV_PURE, extended_arithmetic, IR_IADD, .binary = carry},
    {SpvOpISubBorrow, SPV_PURE, extended_arithmetic, IR_ISUB, .binary = borrow},
    {SpvOpUMulExtended, SPV_PURE, extended_arithmetic, IR_IMUL, .binary = ir_umulhi},
    {SpvOpSMulExtended, SPV_PURE, extended_arithmetic, IR_IMUL, .binary = ir_smulhi},

    SPV_COMPONENTWISE(SpvOpFNegate, "ff", .unary = ir_fneg),
    SPV_COMPONENTWISE(SpvOpFAdd, "fff", .binary = ir_fadd),
    SPV_COMPONENTWISE(SpvOpFSub, "fff", .binary = ir_fsub),
    SPV_COMPONENTWISE(SpvOpFMul, "fff", .binary = ir_fmul),
    SPV_COMPONENTWISE(SpvOpFDiv, "fff", .binary = ir_fdiv),
    SPV_COMPONENTWISE(SpvOpFRem, "fff", .binary = frem),
    SPV_COMPONENTWISE(SpvOpFMod, "fff", .binary = fmodulo),

    SPV_COMPONENTWISE(SpvOpNot, "ii", .unary = ir_not),
    SPV_COMPONENTWISE(SpvOpBitwiseAnd, "iii", .binary = ir_and),
    SPV_COMPONENTWISE(SpvOpBitwiseOr, "iii", .binary = ir_or),
    SPV_COMPONENTWISE(SpvOpBitwiseXor, "iii", .binary = ir_xor),
    SPV_COMPONENTWISE(SpvOpShiftLeftLogical, "iiI", .binary = shift_left),
    SPV_COMPONENTWISE(SpvOpShiftRightLogical, "iiI", .binary = shift_right),
    SPV_COMPONENTWISE(SpvOpShiftRightArithmetic, "iiI", .binary = shift_right_signed),
    SPV_COMPONENTWISE(SpvOpBitFieldInsert, "iiiss", .quaternary = insert_field),
    SPV_COMPONENTWISE(SpvOpBitFieldUExtract, "iiss", .ternary = extract_field),
    SPV_COMPONENTWISE(SpvOpBitFieldSExtract, "iiss", .ternary = extract_signed_field),
    SPV_COMPONENTWISE(SpvOpBitReverse, "ii", .unary = ir_reverse),
    SPV_COMPONENTWISE(SpvOpBitCount, "II", .convert = count_bits),

    SPV_COMPONENTWISE(SpvOpLogicalNot, "bb", .unary = ir_not),
    SPV_COMPONENTWISE(SpvOpLogicalAnd, "bbb", .binary = ir_and),
    SPV_COMPONENTWISE(SpvOpLogicalOr, "bbb", .binary = ir_or),
    SPV_COMPONENTWISE(SpvOpLogicalEqual, "bbb", .binary = logical_equal),
    SPV_COMPONENTWISE(SpvOpLogicalNotEqual, "bbb", .binary = ir_xor),
    {SpvOpAny, SPV_PURE, any_or_all, .binary = ir_or},
    {SpvOpAll, SPV_PURE, any_or_all, .binary = ir_and},

    SPV_COMPONENTWISE(SpvOpIEqual, "bii", .binary = ir_ieq),
    SPV_COMPONENTWISE(SpvOpINotEqual, "bii", .binary = ir_ine),
    SPV_COMPONENTWISE(SpvOpULessThan, "bii", .binary = ir_ult),
    SPV_COMPONENTWISE(SpvOpULessThanEqual, "bii", .binary = ir_ule),
    SPV_COMPONENTWISE(SpvOpUGreaterThan, "bii", .binary = ugt),
    SPV_COMPONENTWISE(SpvOpUGreaterThanEqual, "bii", .binary = uge),
    SPV_COMPONENTWISE(SpvOpSLessThan, "bii", .binary = ir_slt),
    SPV_COMPONENTWISE(SpvOpSLessThanEqual, "bii", .binary = ir_sle),
    SPV_COMPONENTWISE(SpvOpSGreaterThan, "bii", .binary = sgt),
    SPV_COMPONENTWISE(SpvOpSGreaterThanEqual, "bii", .binary = sge),

    SPV_COMPONENTWISE(SpvOpIsNan, "bf", .unary = ir_is_nan),
    SPV_COMPONENTWISE(SpvOpIsInf, "bf", .unary = ir_is_inf),
    SPV_COMPONENTWISE(SpvOpFOrdEqual, "bff", .binary = ir_feq),
    SPV_COMPONENTWISE(SpvOpFOrdNotEqual, "bff", .binary = ordered_ne),
    SPV_COMPONENTWISE(SpvOpFOrdLessThan, "bff", .binary = ir_flt),
    SPV_COMPONENTWISE(SpvOpFOrdLessThanEqual, "bff", .binary = ir_fle),
    SPV_COMPONENTWISE(SpvOpFOrdGreaterThan, "bff", .binary = fgt),
    SPV_COMPONENTWISE(SpvOpFOrdGreaterThanEqual, "bff", .binary = fge),
    SPV_COMPONENTWISE(SpvOpFUnordEqual, "bff", .binary = unordered_eq),
    SPV_COMPONENTWISE(SpvOpFUnordNotEqual, "bff", .binary = ir_fne),
    SPV_COMPONENTWISE(SpvOpFUnordLessThan, "bff", .binary = unordered_lt),
    SPV_COMPONENTWISE(SpvOpFUnordLessThanEqual, "bff", .binary = unordered_le),
    SPV_COMPONENTWISE(SpvOpFUnordGreaterThan, "bff", .binary = unordered_gt),
    SPV_COMPONENTWISE(SpvOpFUnordGreaterThanEqual, "bff", .binary = unordered_ge),

    SPV_COMPONENTWISE(SpvOpConvertFToU, "IF", .convert = ir_f2u),
    SPV_COMPONENTWISE(SpvOpConvertFToS, "IF", .convert = ir_f2s),
    SPV_COMPONENTWISE(SpvOpConvertUToF, "FI", .convert = ir_u2f),
    SPV_COMPONENTWISE(SpvOpConvertSToF, "FI", .convert = ir_s2f),
    SPV_COMPONENTWISE(SpvOpUConvert, "II", .convert = ir_u2u),
    SPV_COMPONENTWISE(SpvOpSConvert, "II", .convert = ir_s2s),
    SPV_COMPONENTWISE(SpvOpQuantizeToF16, "ff", .unary = quantize_to_half),
    {SpvOpFConvert, SPV_MATH, convert_float},
    {SpvOpBitcast, SPV_PURE, bitcast},
    {0},
};
