/* Subgroup operations. A subgroup is the IR's lanes, so a ballot fits its first word. */
#include "shader/spirv/translator.h"

#define QUAD 4

static ir_val
lane_operand(struct spv *t, unsigned operand)
{
    return ir_u2u(t->b, IR_I32, spv_scalar(t, operand, SPV_INTS));
}

static ir_val
ballot_operand(struct spv *t, unsigned operand)
{
    return ir_and_i(t->b, spv_vector(t, operand, 1 << IR_I32, 4).c[0], bw_bit_mask(BW_LANES));
}

static unsigned
cluster_operand(struct spv *t, unsigned operand)
{
    const uint64_t size = spv_constant(t, spv_word(t, operand));
    spv_require(t, bw_is_pow2(size), "the cluster size is not a power of two");
    return BW_MIN(size, BW_LANES);
}

static void
elect(struct spv *t)
{
    ir_val lane = ir_lane(t->b);
    spv_define_scalar(t, ir_ieq(t->b, lane, ir_first(t->b, lane)));
}

static void
vote(struct spv *t)
{
    spv_define_scalar(t, t->at.rule->unary(t->b, spv_scalar(t, 1, SPV_BOOLS)));
}

static void
all_equal(struct spv *t)
{
    struct ir_builder *b = t->b;
    const struct spv_vector x = spv_vector(t, 1, SPV_ANY, 0);
    const enum ir_type type = x.c[0]->type;
    const enum ir_op differ = type == IR_BOOL ? IR_XOR : ir_type_is_float(type) ? IR_FNE : IR_INE;

    ir_val differs = ir_bool(b, false);
    for (unsigned i = 0; i < x.count; i++)
        differs = ir_or(b, differs, ir_alu(b, differ, x.c[i], ir_first(b, x.c[i]), NULL));
    spv_define_scalar(t, ir_not(b, ir_any(b, differs)));
}

static void
ballot(struct spv *t)
{
    ir_val zero = ir_i32(t->b, 0);
    ir_val bits = ir_ballot(t->b, spv_scalar(t, 1, SPV_BOOLS));
    spv_define_vector(t, (struct spv_vector){4, {bits, zero, zero, zero}});
}

/* The rule's argument tells whether an operand names the bit, rather than this lane. */
static void
ballot_bit(struct spv *t)
{
    ir_val lane = t->at.rule->argument ? lane_operand(t, 2) : ir_lane(t->b);
    ir_val shifted = ir_ushr(t->b, ballot_operand(t, 1), lane);
    spv_define_scalar(t, ir_ine_i(t->b, ir_and_i(t->b, shifted, 1), 0));
}

static void
define_integer(struct spv *t, ir_val x)
{
    spv_result_count(t, SPV_INTS);
    spv_define_scalar(t, ir_u2u(t->b, t->at.type->scalar, x));
}

static void
ballot_count(struct spv *t)
{
    const SpvGroupOperation operation = spv_word(t, 1);
    ir_val bits = ballot_operand(t, 2);
    if (operation != SpvGroupOperationReduce) {
        ir_val end = ir_iadd_i(t->b, ir_lane(t->b), operation == SpvGroupOperationInclusiveScan);
        bits = ir_and(t->b, bits, ir_isub_i(t->b, ir_shl(t->b, ir_i32(t->b, 1), end), 1));
    }
    define_integer(t, ir_popcount(t->b, bits));
}

static void
ballot_lowest(struct spv *t)
{
    define_integer(t, ir_ctz(t->b, ballot_operand(t, 1)));
}

static void
ballot_highest(struct spv *t)
{
    define_integer(t, ir_isub(t->b, ir_i32(t->b, 31), ir_clz(t->b, ballot_operand(t, 1))));
}

/* Takes the value operand from `lane`, or from the first active lane if that is NULL. */
static void
define_from_lane(struct spv *t, ir_val lane)
{
    struct spv_vector x = spv_vector(t, 1, SPV_ANY, 0);
    for (unsigned i = 0; i < x.count; i++)
        x.c[i] = lane ? ir_shuffle(t->b, x.c[i], lane) : ir_first(t->b, x.c[i]);
    spv_define_vector(t, x);
}

static void
broadcast_first(struct spv *t)
{
    define_from_lane(t, NULL);
}

/* The rule's function makes the source lane from this one and the last operand. */
static void
shuffle(struct spv *t)
{
    ir_val operand = lane_operand(t, 2);
    define_from_lane(t, t->at.rule->binary(t->b, ir_lane(t->b), operand));
}

static ir_val
given_lane(struct ir_builder *b, ir_val lane, ir_val index)
{
    return index;
}

static ir_val
uniform_lane(struct ir_builder *b, ir_val lane, ir_val index)
{
    return ir_first(b, index);
}

static ir_val
lane_in_cluster(struct ir_builder *b, ir_val lane, ir_val index, unsigned cluster)
{
    ir_val first = ir_and_i(b, lane, BW_LANES - cluster);
    return ir_or(b, first, ir_and_i(b, index, cluster - 1));
}

static ir_val
lane_in_quad(struct ir_builder *b, ir_val lane, ir_val index)
{
    return lane_in_cluster(b, lane, index, QUAD);
}

static ir_val
lane_across_quad(struct ir_builder *b, ir_val lane, ir_val direction)
{
    return ir_xor(b, lane, ir_iadd_i(b, direction, 1));
}

static void
rotate(struct spv *t)
{
    const unsigned cluster = t->at.operand_count > 3 ? cluster_operand(t, 3) : BW_LANES;
    ir_val lane = ir_lane(t->b);
    define_from_lane(t,
                     lane_in_cluster(t->b, lane, ir_iadd(t->b, lane, lane_operand(t, 2)), cluster));
}

/* The rule's argument is the IR operation, and its signature the kind of scalar. */
static void
combine(struct spv *t)
{
    const enum ir_op op = t->at.rule->argument;
    const char letter = t->at.rule->signature[0];
    const unsigned kinds = letter == 'f' ? SPV_FLOATS : letter == 'i' ? SPV_INTS : SPV_BOOLS;
    const SpvGroupOperation operation = spv_word(t, 1);
    spv_require(t, operation <= SpvGroupOperationClusteredReduce,
                "Group Operation %u is unsupported", operation);
    const bool is_clustered = operation == SpvGroupOperationClusteredReduce;
    const unsigned cluster = is_clustered ? cluster_operand(t, 3) : BW_LANES;

    struct spv_vector x = spv_vector(t, 2, kinds, 0);
    for (unsigned i = 0; i < x.count; i++) {
        x.c[i] = is_clustered || operation == SpvGroupOperationReduce
                     ? ir_reduce(t->b, op, x.c[i], cluster)
                     : ir_scan(t->b, op, x.c[i], operation == SpvGroupOperationInclusiveScan);
    }
    spv_define_vector(t, x);
}

/* The older instructions are the newer ones without a scope. The rule's argument is the newer. */
static void
without_scope(struct spv *t)
{
    t->at.operands--;
    t->at.operand_count++;
    spv_delegate(t, spv_find_rule(t, t->at.rule->argument), 0);
}

const struct spv_rule spv_subgroup_rules[] = {
    {SpvOpGroupNonUniformElect, SPV_OP, elect},
    {SpvOpGroupNonUniformAll, SPV_OP, vote, .unary = ir_all},
    {SpvOpGroupNonUniformAny, SPV_OP, vote, .unary = ir_any},
    {SpvOpGroupNonUniformAllEqual, SPV_OP, all_equal},

    {SpvOpGroupNonUniformBallot, SPV_OP, ballot},
    {SpvOpGroupNonUniformInverseBallot, SPV_OP, ballot_bit, false},
    {SpvOpGroupNonUniformBallotBitExtract, SPV_OP, ballot_bit, true},
    {SpvOpGroupNonUniformBallotBitCount, SPV_OP, ballot_count},
    {SpvOpGroupNonUniformBallotFindLSB, SPV_OP, ballot_lowest},
    {SpvOpGroupNonUniformBallotFindMSB, SPV_OP, ballot_highest},

    {SpvOpGroupNonUniformBroadcastFirst, SPV_OP, broadcast_first},
    {SpvOpGroupNonUniformBroadcast, SPV_OP, shuffle, .binary = uniform_lane},
    {SpvOpGroupNonUniformShuffle, SPV_OP, shuffle, .binary = given_lane},
    {SpvOpGroupNonUniformShuffleXor, SPV_OP, shuffle, .binary = ir_xor},
    {SpvOpGroupNonUniformShuffleUp, SPV_OP, shuffle, .binary = ir_isub},
    {SpvOpGroupNonUniformShuffleDown, SPV_OP, shuffle, .binary = ir_iadd},
    {SpvOpGroupNonUniformQuadBroadcast, SPV_OP, shuffle, .binary = lane_in_quad},
    {SpvOpGroupNonUniformQuadSwap, SPV_OP, shuffle, .binary = lane_across_quad},
    {SpvOpGroupNonUniformRotateKHR, SPV_OP, rotate},

    {SpvOpGroupNonUniformIAdd, SPV_OP, combine, IR_IADD, "i"},
    {SpvOpGroupNonUniformIMul, SPV_OP, combine, IR_IMUL, "i"},
    {SpvOpGroupNonUniformSMin, SPV_OP, combine, IR_SMIN, "i"},
    {SpvOpGroupNonUniformSMax, SPV_OP, combine, IR_SMAX, "i"},
    {SpvOpGroupNonUniformUMin, SPV_OP, combine, IR_UMIN, "i"},
    {SpvOpGroupNonUniformUMax, SPV_OP, combine, IR_UMAX, "i"},
    {SpvOpGroupNonUniformFAdd, SPV_OP | SPV_COMPUTES, combine, IR_FADD, "f"},
    {SpvOpGroupNonUniformFMul, SPV_OP | SPV_COMPUTES, combine, IR_FMUL, "f"},
    {SpvOpGroupNonUniformFMin, SPV_OP | SPV_COMPUTES, combine, IR_FMIN, "f"},
    {SpvOpGroupNonUniformFMax, SPV_OP | SPV_COMPUTES, combine, IR_FMAX, "f"},
    {SpvOpGroupNonUniformBitwiseAnd, SPV_OP, combine, IR_AND, "i"},
    {SpvOpGroupNonUniformBitwiseOr, SPV_OP, combine, IR_OR, "i"},
    {SpvOpGroupNonUniformBitwiseXor, SPV_OP, combine, IR_XOR, "i"},
    {SpvOpGroupNonUniformLogicalAnd, SPV_OP, combine, IR_AND, "b"},
    {SpvOpGroupNonUniformLogicalOr, SPV_OP, combine, IR_OR, "b"},
    {SpvOpGroupNonUniformLogicalXor, SPV_OP, combine, IR_XOR, "b"},

    {SpvOpSubgroupAllKHR, SPV_OP, without_scope, SpvOpGroupNonUniformAll},
    {SpvOpSubgroupAnyKHR, SPV_OP, without_scope, SpvOpGroupNonUniformAny},
    {SpvOpSubgroupAllEqualKHR, SPV_OP, without_scope, SpvOpGroupNonUniformAllEqual},
    {SpvOpSubgroupBallotKHR, SPV_OP, without_scope, SpvOpGroupNonUniformBallot},
    {SpvOpSubgroupFirstInvocationKHR, SPV_OP, without_scope, SpvOpGroupNonUniformBroadcastFirst},
    {SpvOpSubgroupReadInvocationKHR, SPV_OP, without_scope, SpvOpGroupNonUniformShuffle},
    {0},
};
