#include "shader/llvm/access.h"

#define ORDER LLVMAtomicOrderingSequentiallyConsistent

static const struct {
    enum ir_op op;
    LLVMAtomicRMWBinOp locked;
} operations[] = {
    [IR_ATOMIC_ADD] = {IR_IADD, LLVMAtomicRMWBinOpAdd},
    [IR_ATOMIC_SMIN] = {IR_SMIN, LLVMAtomicRMWBinOpMin},
    [IR_ATOMIC_SMAX] = {IR_SMAX, LLVMAtomicRMWBinOpMax},
    [IR_ATOMIC_UMIN] = {IR_UMIN, LLVMAtomicRMWBinOpUMin},
    [IR_ATOMIC_UMAX] = {IR_UMAX, LLVMAtomicRMWBinOpUMax},
    [IR_ATOMIC_AND] = {IR_AND, LLVMAtomicRMWBinOpAnd},
    [IR_ATOMIC_OR] = {IR_OR, LLVMAtomicRMWBinOpOr},
    [IR_ATOMIC_XOR] = {IR_XOR, LLVMAtomicRMWBinOpXor},
    [IR_ATOMIC_EXCHANGE] = {.locked = LLVMAtomicRMWBinOpXchg},
    [IR_ATOMIC_FADD] = {.op = IR_FADD},
    [IR_ATOMIC_FMIN] = {.op = IR_FMIN},
    [IR_ATOMIC_FMAX] = {.op = IR_FMAX},
};

/* All values here are integers, whatever the instruction's type. */
static ll_val
new_value(struct ll *ll, const struct ir_instr *instr, ll_val old, ll_val data, ll_val compare)
{
    if (instr->imm == IR_ATOMIC_EXCHANGE)
        return data;
    if (instr->imm == IR_ATOMIC_COMPARE_EXCHANGE)
        return ll_select(ll, ll_icmp(ll, LLVMIntEQ, old, compare), data, old);

    const enum ir_op op = operations[instr->imm].op;
    ll_type type = scalar_type(ll, instr->type);
    ll_val src[3] = {ll_as(ll, type, old), ll_as(ll, type, data)};
    ll_val result = op == IR_FMIN || op == IR_FMAX
                        ? build_number_extreme(ll, op, instr->type, src[0], src[1])
                        : build_arithmetic(ll, op, instr->type, instr->type, src);
    return ll_as(ll, ll_element(old), result);
}

static ll_val
compare_exchange(struct ll *ll, ll_val pointer, ll_val compare, ll_val data)
{
    return LLVMBuildExtractValue(
        ll->builder,
        LLVMBuildAtomicCmpXchg(ll->builder, pointer, compare, data, ORDER, ORDER, false), 0, "");
}

static ll_val
update_by_retrying(struct ll *ll, const struct ir_instr *instr, ll_val pointer, ll_val data)
{
    LLVMBasicBlockRef retry = ll_block(ll), done = ll_block(ll);
    const ll_var guess = ll_variable(ll, LLVMTypeOf(data));

    ll_set(ll, guess, ll_load(ll, LLVMTypeOf(data), pointer));
    ll_jump(ll, retry);
    ll_enter_loop(ll, retry);
    ll_val expected = ll_get(ll, guess);
    ll_val found =
        compare_exchange(ll, pointer, expected, new_value(ll, instr, expected, data, NULL));
    ll_set(ll, guess, found);
    ll_branch(ll, ll_icmp(ll, LLVMIntEQ, found, expected), done, retry);
    ll_enter(ll, done);
    return found;
}

static ll_val
update(struct ll *ll, const struct ir_instr *instr, ll_val pointer, ll_val data, ll_val compare)
{
    if (instr->flags & IR_MEM_LOCAL) {
        ll_val old = ll_load(ll, LLVMTypeOf(data), pointer);
        ll_store(ll, pointer, new_value(ll, instr, old, data, compare));
        return old;
    }
    if (compare)
        return compare_exchange(ll, pointer, compare, data);
    if (instr->imm >= IR_ATOMIC_FADD)
        return update_by_retrying(ll, instr, pointer, data);
    return LLVMBuildAtomicRMW(ll->builder, operations[instr->imm].locked, pointer, data, ORDER,
                              false);
}

/* With one address for all lanes, their integers are combined first and applied once. */
static ll_val
update_once(struct emitter *e, const struct ir_instr *instr, const struct access *a)
{
    struct ll *ll = e->ll;
    const enum ir_op op = operations[instr->imm].op;
    ll_val data = get_vector(e, instr->src[IR_SRC_DATA]);
    ll_val total = ll_extract(ll, build_reduce(e, op, instr->type, data, ll->lanes), 0);
    ll_val spare = stage_vector(e, 0, ll_int(a->element, 0));
    ll_val old = broadcast(ll, update(ll, instr, uniform_pointer(e, a, 0, spare), total, NULL));

    return new_value(ll, instr, old, build_scan(e, op, instr->type, data, false), NULL);
}

static ll_val
lane_operand(struct emitter *e, const struct access *a, const struct ir_instr *operand,
             ll_val staged, ll_val lane)
{
    if (!operand)
        return NULL;
    return staged ? staged_lane(e->ll, staged, a->element, lane)
                  : ll_as(e->ll, a->element, get_scalar(e, operand));
}

static ll_val
update_each(struct emitter *e, const struct ir_instr *instr, const struct access *a)
{
    struct ll *ll = e->ll;
    const struct ir_instr *operands[] = {instr->src[IR_SRC_DATA], instr->src_count > IR_SRC_COMPARE
                                                                      ? instr->src[IR_SRC_COMPARE]
                                                                      : NULL};
    ll_type type = LLVMVectorType(a->element, ll->lanes);
    ll_val addresses = stage_addresses(e, a, get_vector(e, a->offset)), staged[2] = {0};
    ll_val olds = stage_vector(e, 3, LLVMConstNull(type));

    for (unsigned i = 0; i < 2; i++) {
        if (operands[i] && !is_uniform(e, operands[i]))
            staged[i] = stage_vector(e, 1 + i, get_vector(e, operands[i]));
    }

    ll_val lanes = active_lanes(e);
    const struct ll_bit_loop loop = ll_for_bits(
        ll, ll_both(ll, lanes, a->limit ? pack_bits(ll, lanes_in_range(e, a, 0)) : NULL));
    ll_val pointer = staged_pointer(e, a, addresses, loop.index);
    ll_val data = lane_operand(e, a, operands[0], staged[0], loop.index);
    ll_val old =
        update(ll, instr, pointer, data, lane_operand(e, a, operands[1], staged[1], loop.index));
    ll_store(ll, ll_offset(ll, olds, ll_mul_i(ll, loop.index, a->size_B)), old);
    ll_end_bits(ll, &loop);
    return ll_load(ll, type, olds);
}

void
emit_atomic(struct emitter *e, const struct ir_instr *instr)
{
    const struct access a = describe_access(e, instr, instr->type, 1);
    const bool combines = ir_shape_is_uniform(a.shape) && instr->imm < IR_ATOMIC_EXCHANGE;

    e->values[instr->id].vector =
        ll_as(e->ll, scalar_type(e->ll, instr->type),
              combines ? update_once(e, instr, &a) : update_each(e, instr, &a));
}
