/* Arithmetic in the form that its shape allows. A value with runs is computed both as a vector and
 * as one scalar per run; LLVM drops the form that nothing uses. */
#include "shader/llvm/emit.h"

static ll_val
build(struct emitter *e, const struct ir_instr *instr, const ll_val *src)
{
    return build_arithmetic(e->ll, instr->op, instr->type, instr->src[0]->type, src);
}

static ll_val
build_vector(struct emitter *e, const struct ir_instr *instr)
{
    ll_val src[3] = {0};

    for (uint32_t i = 0; i < instr->src_count; i++) {
        const bool is_condition = i == 0 && instr->op == IR_SELECT && is_uniform(e, instr->src[0]);
        src[i] = is_condition ? get_scalar(e, instr->src[i]) : get_vector(e, instr->src[i]);
    }
    return build(e, instr, src);
}

/* The value in lane `step` of a run, as if the sources' shapes held. */
static ll_val
build_lane(struct emitter *e, const struct ir_instr *instr, unsigned index, unsigned step)
{
    ll_val src[3] = {0};
    for (uint32_t i = 0; i < instr->src_count; i++) {
        const int64_t distance = (int64_t)shape_of(e, instr->src[i]).stride * step;
        src[i] = get_run(e, instr->src[i], shape_of(e, instr).run, index);
        if (distance)
            src[i] = ll_add_i(e->ll, src[i], distance);
    }
    return build(e, instr, src);
}

static bool
is_signed(enum ir_op op)
{
    return op == IR_SDIV || op == IR_SREM || op == IR_SMIN || op == IR_SMAX || op == IR_SSHR ||
           op == IR_S2S;
}

/* These operations rise with their source, but for jumps downwards. So where the source does not
 * wrap around within a run, and the run's ends are the right distance apart, so is all between. */
static ll_val
test_range(struct emitter *e, const struct ir_instr *instr, const struct ir_instr *strided,
           unsigned index, ll_val first)
{
    struct ll *ll = e->ll;
    const struct ir_shape shape = shape_of(e, instr);
    const unsigned steps = shape.run - 1;
    ll_val holds = NULL;

    if (strided->max > INT32_MAX) {
        const uint32_t highest =
            (is_signed(instr->op) ? INT32_MAX : UINT32_MAX) - steps * shape_of(e, strided).stride;
        holds = ll_icmp_i(ll, is_signed(instr->op) ? LLVMIntSLE : LLVMIntULE,
                          get_run(e, strided, shape.run, index), highest);
    }
    if (instr->op == IR_U2U || instr->op == IR_S2S)
        return holds;

    ll_val last = build_lane(e, instr, index, steps);
    return ll_both(
        ll, holds,
        ll_icmp_i(ll, LLVMIntEQ, ll_sub(ll, last, first), (int64_t)shape.stride * steps));
}

static ll_val
build_guard(struct emitter *e, const struct ir_instr *instr, const ll_val *runs)
{
    struct ll *ll = e->ll;
    const struct ir_instr *strided = NULL, *other = NULL;
    ll_val guard = NULL;

    for (uint32_t i = 0; i < instr->src_count; i++) {
        guard = ll_both(ll, guard, get_guard(e, instr->src[i]));
        *(shape_of(e, instr->src[i]).stride ? &strided : &other) = instr->src[i];
    }
    if (strided && other && instr->op == IR_IMUL && !ir_is_const(other))
        guard = ll_both(ll, guard, ll_icmp_i(ll, LLVMIntEQ, get_scalar(e, other), 1));
    if (strided && strided->type == IR_I32 && ir_op_needs_range(instr->op)) {
        for (unsigned i = 0; i < ll->lanes / shape_of(e, instr).run; i++)
            guard = ll_both(ll, guard, test_range(e, instr, strided, i, runs[i]));
    }
    return guard ? guard : ll_int(ll->i1, true);
}

/* Where a source is only a vector, taking the result from a vector is cheaper. */
static bool
prefers_scalars(struct emitter *e, const struct ir_instr *instr)
{
    bool prefers = instr->type >= IR_I8 && instr->type <= IR_I64;
    for (uint32_t i = 0; i < instr->src_count; i++)
        prefers &= has_runs(e, instr->src[i]) && !ir_type_is_float(instr->src[i]->type);
    return prefers;
}

void
emit_arithmetic(struct emitter *e, const struct ir_instr *instr)
{
    struct value *value = &e->values[instr->id];
    const struct ir_shape shape = shape_of(e, instr);

    if (is_one_scalar(shape) || shape.guarded || (shape.run > 1 && prefers_scalars(e, instr))) {
        for (unsigned i = 0; i < e->ll->lanes / shape.run; i++)
            value->runs[i] = build_lane(e, instr, i, 0);
    }
    if (shape.guarded)
        value->guard = build_guard(e, instr, value->runs);
    if (is_one_scalar(shape))
        return;

    if (!shape.guarded || !ir_is(instr, IR_COSTLY) || ir_is_const(instr->src[1])) {
        value->vector = build_vector(e, instr);
        return;
    }
    struct ll_fork fork = ll_fork(e->ll, value->guard);
    ll_val likely = vector_from_runs(e->ll, value->runs, shape);
    ll_otherwise(e->ll, &fork);
    ll_val unlikely = build_vector(e, instr);
    ll_join(e->ll, &fork);
    value->vector = ll_phi(e->ll, &fork, likely, unlikely);
}
