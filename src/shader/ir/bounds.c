/* What is known of an integer's bits: enough to drop range checks and to see aligned sums. */
#include "shader/ir/internal.h"

static uint64_t
fill_below(uint64_t max)
{
    return max ? bw_bit_mask(bw_log2(max) + 1) : 0;
}

static uint64_t
find_max(const struct ir_instr *instr, uint64_t all)
{
    const struct ir_instr *x = instr->src[0], *y = instr->src_count > 1 ? instr->src[1] : x;
    const unsigned width = ir_type_bits(instr->type);
    const bool both_positive = (x->max | y->max) <= all >> 1;
    uint64_t max;

    switch (instr->op) {
    case IR_IADD:
        return __builtin_add_overflow(x->max, y->max, &max) ? all : max;
    case IR_ISUB:
        return ir_is_const(x) && y->max <= x->imm ? x->imm : all;
    case IR_IMUL:
        return __builtin_mul_overflow(x->max, y->max, &max) ? all : max;
    case IR_SHL:
        return y->max < width && x->max <= all >> y->max ? x->max << y->max : all;
    case IR_USHR:
        return ir_is_const(y) ? x->max >> y->imm % width : x->max;
    case IR_UDIV:
        return ir_is_const(y) && y->imm ? x->max / y->imm : x->max;
    case IR_UREM:
        return BW_MIN(x->max, y->max ? y->max - 1 : 0);
    case IR_AND:
    case IR_UMIN:
        return BW_MIN(x->max, y->max);
    case IR_OR:
    case IR_XOR:
        return fill_below(x->max | y->max);
    case IR_UMAX:
        return BW_MAX(x->max, y->max);
    case IR_SMIN:
        return both_positive ? BW_MIN(x->max, y->max) : all;
    case IR_SMAX:
        return both_positive                        ? BW_MAX(x->max, y->max)
               : BW_MIN(x->max, y->max) <= all >> 1 ? all >> 1
                                                    : all;
    case IR_SELECT:
        return BW_MAX(y->max, instr->src[2]->max);
    case IR_POPCOUNT:
    case IR_CLZ:
    case IR_CTZ:
        return width;
    case IR_U2U:
        return x->max;
    case IR_ASSUME_MAX:
        return BW_MIN(x->max, instr->imm);
    case IR_FIRST:
    case IR_SHUFFLE:
    case IR_QUAD:
        return x->max;
    default:
        return all;
    }
}

static unsigned
find_zeros(const struct ir_instr *instr)
{
    const struct ir_instr *x = instr->src[0], *y = instr->src_count > 1 ? instr->src[1] : x;

    switch (instr->op) {
    case IR_IADD:
    case IR_ISUB:
    case IR_OR:
    case IR_XOR:
    case IR_UMIN ... IR_SMAX:
        return BW_MIN(x->zeros, y->zeros);
    case IR_IMUL:
        return x->zeros + y->zeros;
    case IR_SHL:
        return x->zeros + (ir_is_const(y) ? y->imm % ir_type_bits(instr->type) : 0);
    case IR_USHR:
        return ir_is_const(y) && y->imm < x->zeros ? x->zeros - y->imm : 0;
    case IR_AND:
        return BW_MAX(x->zeros, y->zeros);
    case IR_U2U:
    case IR_S2S:
    case IR_ASSUME_MAX:
        return x->zeros;
    default:
        return 0;
    }
}

void
ir_find_bounds(struct ir_instr *instr)
{
    const unsigned width = ir_type_bits(instr->type);
    const uint64_t all = bw_bit_mask(width);
    uint64_t max = all;
    unsigned zeros = 0;

    if (instr->op == IR_CONST || instr->op == IR_LANES) {
        uint64_t any = max = instr->imm;
        for (unsigned lane = 0; instr->op == IR_LANES && lane < BW_MAX_LANES; lane++) {
            max = BW_MAX(max, instr->lanes[lane]);
            any |= instr->lanes[lane];
        }
        zeros = any ? (unsigned)__builtin_ctzll(any) : width;
    } else if (width && !ir_type_is_float(instr->type) && instr->src_count && instr->src[0] &&
               (instr->src_count == 1 || instr->src[1])) {
        max = find_max(instr, all);
        zeros = find_zeros(instr);
    }
    instr->zeros = BW_MIN(zeros, width);
    instr->max = BW_MIN(max, all) & ~bw_bit_mask(instr->zeros);
}
