/* Algebra, applied as each instruction is built.
 *
 * Integer sums take the form (x + lanes) + constant, so that neighbouring addresses differ only in
 * their constant and the part that differs between lanes is known at compile time. Nothing here
 * changes a floating-point result under IR_EXACT; outside it, the sign of a zero and the last bit
 * of an inexact quotient may change.
 */
#include <float.h>
#include <math.h>

#include "shader/ir/internal.h"

#define MAX_BOUND_DEPTH 4

static uint64_t
all_bits(const struct ir_instr *value)
{
    return bw_bit_mask(ir_type_bits(value->type));
}

static bool
is_bits(const struct ir_instr *value, uint64_t bits)
{
    return ir_is_const(value) && value->imm == bits;
}

static bool
is_real(const struct ir_instr *value, double real)
{
    return is_bits(value, ir_float_to_bits(value->type, real));
}

static bool
is_positive(const struct ir_instr *value)
{
    return value->max <= all_bits(value) >> 1;
}

static bool
is_sum_with(const struct ir_instr *value, enum ir_op op)
{
    return value->op == IR_IADD && value->src[1]->op == op;
}

static bool
has_disjoint_bits(const struct ir_instr *x, const struct ir_instr *y)
{
    return x->max <= bw_bit_mask(y->zeros) || y->max <= bw_bit_mask(x->zeros);
}

static ir_val
fold_lanes(struct ir_builder *b, const struct ir_instr *instr)
{
    uint64_t sources[3][BW_MAX_LANES], results[BW_MAX_LANES];
    bool all_const = true;

    for (unsigned i = 0; i < instr->src_count; i++) {
        if (!ir_lane_values(instr->src[i], sources[i]))
            return NULL;
        all_const &= ir_is_const(instr->src[i]);
    }
    for (unsigned lane = 0; lane < (all_const ? 1 : b->lanes); lane++) {
        uint64_t source[3] = {0};
        for (unsigned i = 0; i < instr->src_count; i++)
            source[i] = sources[i][lane];
        results[lane] = ir_fold(instr->op, instr->type, instr->src[0]->type, source);
    }
    return all_const ? ir_const(b, instr->type, results[0]) : ir_lanes(b, instr->type, results);
}

static ir_val
simplify_add(struct ir_builder *b, ir_val x, ir_val y)
{
    if (is_bits(y, 0))
        return x;
    if (is_sum_with(x, IR_CONST)) {
        if (ir_is_const(y))
            return ir_iadd_i(b, x->src[0], x->src[1]->imm + y->imm);
        return ir_iadd(b, ir_iadd(b, x->src[0], y), x->src[1]);
    }
    if (is_sum_with(y, IR_CONST))
        return ir_iadd(b, ir_iadd(b, x, y->src[0]), y->src[1]);
    if (ir_is_const(y))
        return NULL;

    if (is_sum_with(x, IR_LANES)) {
        if (y->op == IR_LANES)
            return ir_iadd(b, x->src[0], ir_iadd(b, x->src[1], y));
        return ir_iadd(b, ir_iadd(b, x->src[0], y), x->src[1]);
    }
    if (is_sum_with(y, IR_LANES))
        return ir_iadd(b, ir_iadd(b, x, y->src[0]), y->src[1]);
    return NULL;
}

static ir_val
simplify_subtract(struct ir_builder *b, ir_val x, ir_val y)
{
    if (x == y)
        return ir_const(b, x->type, 0);
    if (ir_is_const(y))
        return ir_iadd_i(b, x, -y->imm);
    if (is_sum_with(x, IR_CONST))
        return ir_iadd(b, ir_isub(b, x->src[0], y), x->src[1]);
    if (x->op == IR_IADD && (x->src[0] == y || x->src[1] == y))
        return x->src[x->src[0] == y];
    return NULL;
}

/* Applies `op` with a constant to both terms of a sum. */
static ir_val
distribute(struct ir_builder *b, enum ir_op op, ir_val sum, ir_val y)
{
    const ir_val first = ir_alu(b, op, sum->src[0], y, NULL);
    return ir_iadd(b, first, ir_alu(b, op, sum->src[1], y, NULL));
}

static bool
has_known_term(const struct ir_instr *value)
{
    return is_sum_with(value, IR_CONST) || is_sum_with(value, IR_LANES);
}

static bool
is_aligned_sum(const struct ir_instr *value)
{
    return has_known_term(value) && has_disjoint_bits(value->src[0], value->src[1]);
}

static ir_val
simplify_multiply(struct ir_builder *b, ir_val x, ir_val y)
{
    if (!ir_is_const(y))
        return NULL;
    if (y->imm == 0)
        return y;
    if (bw_is_pow2(y->imm))
        return ir_shl_i(b, x, bw_log2(y->imm));
    if (x->op == IR_IMUL && ir_is_const(x->src[1]))
        return ir_imul_i(b, x->src[0], x->src[1]->imm * y->imm);
    return has_known_term(x) ? distribute(b, IR_IMUL, x, y) : NULL;
}

static ir_val
simplify_shift(struct ir_builder *b, enum ir_op op, ir_val x, ir_val y)
{
    const unsigned width = ir_type_bits(x->type);

    if (is_bits(x, 0) || is_bits(y, 0))
        return x;
    if (op == IR_SSHR && is_positive(x))
        return ir_ushr(b, x, y);
    if (!ir_is_const(y))
        return NULL;
    if (y->imm >= width)
        return ir_alu(b, op, x, ir_const(b, y->type, y->imm % width), NULL);
    if (x->op == op && ir_is_const(x->src[1]) && x->src[1]->imm + y->imm < width)
        return ir_alu(b, op, x->src[0], ir_const(b, y->type, x->src[1]->imm + y->imm), NULL);
    if (op == IR_USHR && x->op == IR_SHL && ir_is_const(x->src[1]) && x->src[1]->imm >= y->imm &&
        x->src[0]->max <= all_bits(x) >> x->src[1]->imm)
        return ir_shl_i(b, x->src[0], x->src[1]->imm - y->imm);
    if (op == IR_USHR && x->max >> y->imm == 0)
        return ir_const(b, x->type, 0);
    if (op == IR_SHL ? has_known_term(x) : op == IR_USHR && is_aligned_sum(x))
        return distribute(b, op, x, y);
    return NULL;
}

static ir_val
simplify_divide(struct ir_builder *b, enum ir_op op, ir_val x, ir_val y)
{
    const bool quotient = op == IR_UDIV || op == IR_SDIV;

    if (op == IR_SDIV || op == IR_SREM)
        return is_positive(x) && is_positive(y)
                   ? ir_alu(b, quotient ? IR_UDIV : IR_UREM, x, y, NULL)
                   : NULL;
    if (!ir_is_const(y))
        return NULL;

    const uint64_t divisor = BW_MAX(y->imm, 1);
    if (bw_is_pow2(divisor))
        return quotient ? ir_ushr_i(b, x, bw_log2(divisor)) : ir_and_i(b, x, divisor - 1);
    if (x->max < divisor)
        return quotient ? ir_const(b, x->type, 0) : x;

    /* Taking out the power of two first lets aligned sums split. */
    if (quotient && y->zeros && is_aligned_sum(x))
        return ir_udiv_i(b, ir_ushr_i(b, x, y->zeros), divisor >> y->zeros);
    return NULL;
}

static ir_val
simplify_and(struct ir_builder *b, ir_val x, ir_val y)
{
    if (x == y)
        return x;
    if (!ir_is_const(y))
        return NULL;

    const uint64_t possible =
        (x->max ? bw_bit_mask(bw_log2(x->max) + 1) : 0) & ~bw_bit_mask(x->zeros);
    if (!(possible & y->imm))
        return ir_const(b, x->type, 0);
    if (!(possible & ~y->imm))
        return x;
    if (x->op == IR_AND && ir_is_const(x->src[1]))
        return ir_and_i(b, x->src[0], x->src[1]->imm & y->imm);
    return is_aligned_sum(x) ? distribute(b, IR_AND, x, y) : NULL;
}

static ir_val
simplify_or(struct ir_builder *b, enum ir_op op, ir_val x, ir_val y)
{
    if (is_bits(y, 0))
        return x;
    if (x == y)
        return op == IR_OR ? x : ir_const(b, x->type, 0);
    if (is_bits(y, all_bits(y)))
        return op == IR_OR ? y : ir_not(b, x);
    return x->type != IR_BOOL && has_disjoint_bits(x, y) ? ir_iadd(b, x, y) : NULL;
}

static ir_val
simplify_extreme(enum ir_op op, ir_val x, ir_val y)
{
    const bool is_min = op == IR_UMIN || op == IR_SMIN;

    if (x == y)
        return x;
    if (!ir_is_const(y) ||
        ((op == IR_SMIN || op == IR_SMAX) && !(is_positive(x) && is_positive(y))))
        return NULL;
    if (x->max <= y->imm)
        return is_min ? x : y;
    if (y->imm == 0)
        return is_min ? y : x;
    return NULL;
}

static ir_val
simplify_equality(struct ir_builder *b, bool equal, ir_val x, ir_val y)
{
    if (x == y)
        return ir_bool(b, equal);
    if (x->type == IR_BOOL)
        return equal ? ir_not(b, ir_xor(b, x, y)) : ir_xor(b, x, y);
    if (!ir_is_const(y))
        return NULL;
    if (x->max < y->imm)
        return ir_bool(b, !equal);
    if (x->op == IR_U2U && x->src[0]->type == IR_BOOL)
        return equal == (y->imm == 1) ? x->src[0] : ir_not(b, x->src[0]);
    return NULL;
}

/* Compared with a multiple of `1 << zeros`, the lanes in `x + lanes` may make no difference. */
static ir_val
without_low_lanes(struct ir_builder *b, ir_val value, unsigned zeros)
{
    uint64_t constant;
    const ir_val sum = ir_split_offset(value, &constant);

    if (!sum || !is_sum_with(sum, IR_LANES))
        return NULL;
    const uint64_t low_bits = bw_bit_mask(bw_log2(sum->src[1]->max) + 1);
    if (low_bits > bw_bit_mask(BW_MIN(zeros, sum->src[0]->zeros)) || constant & low_bits)
        return NULL;
    return ir_iadd_i(b, sum->src[0], constant);
}

static ir_val
simplify_order(struct ir_builder *b, enum ir_op op, ir_val x, ir_val y)
{
    const bool or_equal = op == IR_ULE || op == IR_SLE;

    const ir_val aligned =
        or_equal ? without_low_lanes(b, y, x->zeros) : without_low_lanes(b, x, y->zeros);

    if (x == y)
        return ir_bool(b, or_equal);
    if (aligned)
        return ir_alu(b, op, or_equal ? x : aligned, or_equal ? aligned : y, NULL);
    if ((op == IR_SLT || op == IR_SLE) && !(is_positive(x) && is_positive(y)))
        return NULL;
    if (ir_is_const(y) && (or_equal ? x->max <= y->imm : x->max < y->imm))
        return ir_bool(b, true);
    if (ir_is_const(x) && (or_equal ? y->max < x->imm : y->max <= x->imm))
        return ir_bool(b, false);
    return is_bits(or_equal ? x : y, 0) ? ir_bool(b, or_equal) : NULL;
}

static ir_val
simplify_select(struct ir_builder *b, ir_val condition, ir_val x, ir_val y)
{
    if (ir_is_const(condition))
        return condition->imm ? x : y;
    if (x == y)
        return x;
    if (condition->op == IR_NOT)
        return ir_select(b, condition->src[0], y, x);
    if (x->type == IR_BOOL) {
        if (is_bits(y, 0) || y == condition)
            return ir_and(b, condition, x);
        if (is_bits(x, 1) || x == condition)
            return ir_or(b, condition, y);
        if (is_bits(x, 0))
            return ir_and(b, ir_not(b, condition), y);
        return is_bits(y, 1) ? ir_or(b, ir_not(b, condition), x) : NULL;
    }
    if (!ir_type_is_float(x->type) && is_bits(x, 1) && is_bits(y, 0))
        return ir_u2u(b, x->type, condition);
    return NULL;
}

static ir_val
simplify_conversion(struct ir_builder *b, enum ir_op op, enum ir_type type, ir_val x)
{
    if (type == x->type)
        return x;

    const ir_val inner = ir_is(x, IR_ARITHMETIC) ? x->src[0] : NULL;
    const bool was_widened = inner && inner->type < x->type;
    switch (op) {
    case IR_BITCAST:
        return x->op == IR_BITCAST ? ir_bitcast(b, type, inner) : NULL;
    case IR_U2U:
        if (x->op == IR_U2U && (was_widened || inner->max <= all_bits(x)))
            return ir_u2u(b, type, inner);
        return x->op == IR_S2S && type < x->type ? ir_s2s(b, type, inner) : NULL;
    case IR_S2S:
        return type < x->type || (x->type != IR_BOOL && is_positive(x)) ? ir_u2u(b, type, x) : NULL;
    case IR_U2F:
        return x->type != IR_BOOL && is_positive(x) ? ir_s2f(b, type, x) : NULL;
    case IR_F2F:
        return x->op == IR_F2F && was_widened ? ir_f2f(b, type, inner) : NULL;
    default:
        return NULL;
    }
}

/* Whether multiplying by the reciprocal leaves every exact quotient exact, as mod() and conversions
 * to integers expect. For about two in three floats it does. */
static bool
has_good_reciprocal(enum ir_type type, double divisor)
{
    if (!(fabs(divisor) >= 0x1p-12 && fabs(divisor) <= (type == IR_F16 ? 0x1p12 : 0x1p64)))
        return false;
    if (type != IR_F32)
        return fabs(frexp(divisor, &(int){0})) == 0.5;
    return fabs((float)(1 / divisor) * divisor - 1) <= 0x1p-25;
}

static ir_val
simplify_float(struct ir_builder *b, const struct ir_instr *instr, ir_val x, ir_val y)
{
    /* Even times one is an operation under IR_EXACT, as it flushes a denormal. */
    if (instr->flags & IR_EXACT)
        return NULL;

    switch (instr->op) {
    case IR_FADD:
    case IR_FSUB:
        return is_real(y, 0) ? x : NULL;
    case IR_FMUL:
        return is_real(y, 1) ? x : is_real(y, -1) ? ir_fneg(b, x) : NULL;
    default: {
        const double divisor = ir_is_const(y) ? ir_float_from_bits(y->type, y->imm) : 0;
        return has_good_reciprocal(y->type, divisor) ? ir_fmul_f(b, x, 1 / divisor) : NULL;
    }
    }
}

/* The most that a float can be, where it is known to be neither negative nor NaN; otherwise -1. */
static double
float_bound(const struct ir_instr *value, unsigned depth)
{
    if (value->type != IR_F32 || !depth)
        return -1;
    if (ir_is_const(value))
        return value->imm < 0x7f800000 ? ir_float_from_bits(IR_F32, value->imm) : -1;
    if (value->op == IR_S2F && value->src[0]->type == IR_I32 && is_positive(value->src[0]))
        return (float)value->src[0]->max;
    if (value->op == IR_FMIN && value->src[0]->op == IR_FMAX && is_real(value->src[0]->src[1], 0))
        return float_bound(value->src[1], 1);
    if (value->op != IR_FMUL)
        return -1;

    const double x = float_bound(value->src[0], depth - 1),
                 y = float_bound(value->src[1], depth - 1);
    return x >= 0 && y >= 0 && x * y <= FLT_MAX ? (float)(x * y) : -1;
}

/* Colours from normalised formats need no clamp before they are stored in one. */
static ir_val
simplify_clamp(enum ir_op op, ir_val x, ir_val y)
{
    const double most = ir_is_const(y) ? float_bound(x, MAX_BOUND_DEPTH) : -1;
    if (most < 0)
        return NULL;
    return (op == IR_FMAX ? is_real(y, 0) : most <= float_bound(y, 1)) ? x : NULL;
}

ir_val
ir_simplify(struct ir_builder *b, const struct ir_instr *instr)
{
    const ir_val folded = fold_lanes(b, instr);
    if (folded)
        return folded;

    const enum ir_op op = instr->op;
    const ir_val x = instr->src[0], y = instr->src[instr->src_count > 1];
    switch (op) {
    case IR_NOT:
    case IR_INEG:
    case IR_FNEG:
        return x->op == op ? x->src[0] : NULL;
    case IR_IABS:
        return is_positive(x) ? x : NULL;
    case IR_FABS:
        return x->op == IR_FNEG || x->op == IR_FABS ? ir_fabs(b, x->src[0]) : NULL;
    case IR_IADD:
        return simplify_add(b, x, y);
    case IR_ISUB:
        return simplify_subtract(b, x, y);
    case IR_IMUL:
        return simplify_multiply(b, x, y);
    case IR_UDIV ... IR_SREM:
        return simplify_divide(b, op, x, y);
    case IR_UMIN ... IR_SMAX:
        return simplify_extreme(op, x, y);
    case IR_AND:
        return simplify_and(b, x, y);
    case IR_OR:
    case IR_XOR:
        return simplify_or(b, op, x, y);
    case IR_SHL ... IR_SSHR:
        return simplify_shift(b, op, x, y);
    case IR_FADD ... IR_FDIV:
        return simplify_float(b, instr, x, y);
    case IR_FMIN:
    case IR_FMAX:
        return simplify_clamp(op, x, y);
    case IR_IEQ:
    case IR_INE:
        return simplify_equality(b, op == IR_IEQ, x, y);
    case IR_ULT ... IR_SLE:
        return simplify_order(b, op, x, y);
    case IR_SELECT:
        return simplify_select(b, x, y, instr->src[2]);
    case IR_BITCAST ... IR_F2F:
        return simplify_conversion(b, op, instr->type, x);
    default:
        return NULL;
    }
}
