/* Control flow.
 *
 * Uniform branches stay branches. Where lanes part, those that leave wait at the end of their
 * target while the others go on, and once no lane is left, control moves to the innermost place
 * where some may be waiting.
 */
#include <stdlib.h>

#include "shader/llvm/emit.h"
#include "shader/resources/runtime.h"

struct junction {
    LLVMBasicBlockRef head; /* of a loop */
    LLVMBasicBlockRef otherwise, end;
    ll_var arrived; /* the lanes at the end, where some can leak */
    ll_var turning; /* the lanes in a loop, where some can leave early */
};

static ll_val
full_mask(struct emitter *e)
{
    return e->mask ? e->mask : ll_int(vector_type(e->ll, IR_BOOL), UINT64_MAX);
}

static void
create_variables(struct emitter *e, const ir_val *receivers, uint32_t count)
{
    struct ll *ll = e->ll;

    for (uint32_t i = 0; i < count; i++) {
        const struct ir_shape shape = shape_of(e, receivers[i]);
        ll_var *variables = e->values[receivers[i]->id].variables;
        if (!e->job->live[receivers[i]->id])
            continue;

        ll_type type = is_one_scalar(shape) ? scalar_type(ll, receivers[i]->type)
                                            : vector_type(ll, receivers[i]->type);
        variables[0] = ll_variable(ll, type);
        if (shape.guarded)
            variables[1] = ll_variable(ll, ll->i1);
        if (receivers[i]->op == IR_RESULT && shape_of(e, receivers[i]->parent).divergent)
            ll_set(ll, variables[0], LLVMConstNull(type));
    }
}

static void
pass_values(struct emitter *e, const struct ir_instr *instr, const ir_val *receivers, bool merges)
{
    struct ll *ll = e->ll;

    for (uint32_t i = 0; i < instr->src_count; i++) {
        const ll_var *variables = e->values[receivers[i]->id].variables;
        if (!variables[0].id)
            continue;

        ll_val value = is_one_scalar(shape_of(e, receivers[i])) ? get_scalar(e, instr->src[i])
                                                                : get_vector(e, instr->src[i]);
        if (merges && e->mask) {
            ll_val active = active_bits(e);
            value = ll_select(ll, active, value, ll_get(ll, variables[0]));
        }
        ll_set(ll, variables[0], value);
        if (variables[1].id)
            ll_set(ll, variables[1],
                   get_guard(e, instr->src[i]) ? get_guard(e, instr->src[i])
                                               : ll_int(ll->i1, true));
    }
}

static void
receive_values(struct emitter *e, const ir_val *receivers, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        struct value *value = &e->values[receivers[i]->id];
        if (value->variables[0].id)
            *(is_one_scalar(shape_of(e, receivers[i])) ? &value->runs[0] : &value->vector) =
                ll_get(e->ll, value->variables[0]);
        if (value->variables[1].id)
            value->guard = ll_get(e->ll, value->variables[1]);
    }
}

/* Where to go once all lanes have left `list`, on their way to `target` or beyond. */
static LLVMBasicBlockRef
next_stop(struct emitter *e, const struct ir_list *list, const struct ir_instr *target)
{
    while (list->owner != target && !shape_of(e, list->owner).divergent)
        list = list->outer;

    const struct junction *junction = e->values[list->owner->id].junction;
    return junction->otherwise && list == &list->owner->construct->body ? junction->otherwise
                                                                        : junction->end;
}

/* Leaves the active lanes, and their values, waiting at the target. */
static void
arrive(struct emitter *e, const struct ir_instr *instr)
{
    struct ll *ll = e->ll;
    const struct ir_instr *target = instr->target;
    const ll_var arrived = e->values[target->id].junction->arrived;

    pass_values(e, instr, target->results, shape_of(e, target).merges);
    if (arrived.id)
        ll_set(ll, arrived, ll_or(ll, ll_get(ll, arrived), full_mask(e)));
}

static void
emit_break(struct emitter *e, const struct ir_instr *instr)
{
    arrive(e, instr);
    ll_jump(e->ll, next_stop(e, instr->list, instr->target));
}

static void
return_if_lost(struct ll *ll)
{
    ll_val env =
        LLVMBuildIntToPtr(ll->builder, LLVMGetParam(ll->function, BW_ARG_ENV), ll->pointer, "");
    ll_val runtime =
        ll_load(ll, ll->pointer, ll_offset_i(ll, env, offsetof(struct bw_shader_env, runtime)));
    ll_val lost =
        ll_load(ll, ll->i32,
                ll_load(ll, ll->pointer,
                        ll_offset_i(ll, runtime, offsetof(struct bw_shader_runtime, lost))));
    LLVMBasicBlockRef leave = ll_block(ll), go_on = ll_block(ll);

    LLVMSetVolatile(lost, true);
    ll_branch(ll, ll_icmp_i(ll, LLVMIntEQ, lost, 0), go_on, leave);
    ll_enter(ll, leave);
    LLVMBuildAtomicCmpXchg(
        ll->builder,
        ll_load(ll, ll->pointer,
                ll_offset_i(ll, runtime, offsetof(struct bw_shader_runtime, interrupted))),
        LLVMConstNull(ll->pointer),
        ll_load(ll, ll->pointer, ll_offset_i(ll, env, offsetof(struct bw_shader_env, name))),
        LLVMAtomicOrderingMonotonic, LLVMAtomicOrderingMonotonic, false);
    LLVMBuildRetVoid(ll->builder);
    ll_enter(ll, go_on);
}

static void
emit_repeat(struct emitter *e, const struct ir_instr *instr)
{
    const struct junction *junction = e->values[instr->target->id].junction;

    if (e->job->watch_for_loss)
        return_if_lost(e->ll);
    pass_values(e, instr, instr->target->construct->params, false);
    if (junction->turning.id)
        ll_set(e->ll, junction->turning, full_mask(e));
    ll_jump(e->ll, junction->head);
}

static void emit_list(struct emitter *e, const struct ir_list *list);

/* The break that a list consists of, or NULL. */
static const struct ir_instr *
lone_break(const struct emitter *e, const struct ir_list *list)
{
    const struct ir_instr *first = list->first;
    while (!e->job->live[first->id])
        first = first->next;
    return first->op == IR_BREAK ? first : NULL;
}

/* A side that only passes values on is cheaper to run than to skip. */
static void
emit_masked_side(struct emitter *e, const struct ir_list *side, ll_val mask,
                 LLVMBasicBlockRef after)
{
    if (!lone_break(e, side)) {
        LLVMBasicBlockRef taken = ll_block(e->ll);
        ll_branch(e->ll, any_lane(e->ll, mask), taken, after);
        ll_enter(e->ll, taken);
    }
    e->mask = mask;
    emit_list(e, side);
}

static void
emit_if(struct emitter *e, const struct ir_instr *instr, struct junction *junction)
{
    struct ll *ll = e->ll;
    const struct ir_construct *construct = instr->construct;
    LLVMBasicBlockRef otherwise = ll_block(ll);
    ll_val mask = e->mask;

    if (is_uniform(e, instr->src[0])) {
        LLVMBasicBlockRef then = ll_block(ll);
        ll_branch(ll, get_scalar(e, instr->src[0]), then, otherwise);
        ll_enter(ll, then);
        emit_list(e, &construct->body);
        ll_enter(ll, otherwise);
        e->mask = mask;
        emit_list(e, &construct->otherwise);
        return;
    }

    ll_val condition = get_vector(e, instr->src[0]);
    junction->otherwise = otherwise;
    emit_masked_side(e, &construct->body, ll_both(ll, mask, condition), otherwise);
    ll_enter(ll, otherwise);
    emit_masked_side(e, &construct->otherwise, ll_both(ll, mask, ll_not(ll, condition)),
                     junction->end);
}

static void
emit_loop(struct emitter *e, const struct ir_instr *instr, struct junction *junction)
{
    struct ll *ll = e->ll;
    const struct ir_construct *construct = instr->construct;

    create_variables(e, construct->params, instr->src_count);
    pass_values(e, instr, construct->params, false);
    if (shape_of(e, instr).divergent || shape_of(e, instr).leaks) {
        junction->turning = ll_variable(ll, vector_type(ll, IR_BOOL));
        ll_set(ll, junction->turning, full_mask(e));
    }

    junction->head = ll_block(ll);
    ll_jump(ll, junction->head);
    ll_enter_loop(ll, junction->head);
    if (junction->turning.id)
        e->mask = ll_get(ll, junction->turning);
    receive_values(e, construct->params, instr->src_count);
    emit_list(e, &construct->body);
}

static void
leave_construct(struct emitter *e, const struct ir_instr *instr, const struct junction *junction)
{
    struct ll *ll = e->ll;
    const struct ir_shape shape = shape_of(e, instr);
    const bool may_be_empty = shape.divergent && shape.leaks;

    if (!instr->construct->breaks) {
        if (may_be_empty)
            ll_jump(ll, next_stop(e, instr->list, NULL));
        else
            LLVMBuildUnreachable(ll->builder);
        return;
    }

    if (junction->arrived.id)
        e->mask = ll_get(ll, junction->arrived);
    if (may_be_empty) {
        LLVMBasicBlockRef go_on = ll_block(ll);
        ll_branch(ll, any_lane(ll, e->mask), go_on, next_stop(e, instr->list, NULL));
        ll_enter(ll, go_on);
    }
    receive_values(e, instr->results, instr->result_count);
}

/* For `if (varying) break;` at the top level of a loop, that break. */
static const struct ir_instr *
find_loop_exit(const struct emitter *e, const struct ir_instr *instr)
{
    const struct ir_instr *loop = instr->list->owner;
    if (instr->op != IR_IF || !loop || loop->op != IR_LOOP || instr->result_count ||
        is_uniform(e, instr->src[0]))
        return NULL;

    const struct ir_instr *then = lone_break(e, &instr->construct->body),
                          *otherwise = lone_break(e, &instr->construct->otherwise);
    if (!then || !otherwise || instr->construct->break_count != 1)
        return NULL;
    return then->target == instr ? otherwise : then;
}

/* Splits a uniform term off a condition, where that term alone can make all lanes leave. */
static const struct ir_instr *
find_uniform_term(const struct emitter *e, const struct ir_instr *condition, bool leaves_if,
                  const struct ir_instr **rest)
{
    *rest = condition;
    for (unsigned i = 0; condition->op == (leaves_if ? IR_OR : IR_AND) && i < 2; i++) {
        if (is_uniform(e, condition->src[i])) {
            *rest = condition->src[!i];
            return condition->src[i];
        }
    }
    return NULL;
}

/* In most turns no lane leaves, and then one test is all that it costs. */
static void
emit_loop_exit(struct emitter *e, const struct ir_instr *instr, const struct ir_instr *exit)
{
    struct ll *ll = e->ll;
    const bool leaves_if = exit->list == &instr->construct->body;
    const struct ir_instr *varying,
        *uniform = find_uniform_term(e, instr->src[0], leaves_if, &varying);
    LLVMBasicBlockRef some_leave = ll_block(ll), go_on = ll_block(ll);
    const ll_var leaving = ll_variable(ll, vector_type(ll, IR_BOOL)),
                 staying = ll_variable(ll, vector_type(ll, IR_BOOL));
    ll_val before = full_mask(e);

    if (uniform) {
        LLVMBasicBlockRef test = ll_block(ll);
        ll_set(ll, leaving, before);
        ll_likely(ll,
                  ll_branch(ll,
                            leaves_if ? ll_not(ll, get_scalar(e, uniform)) : get_scalar(e, uniform),
                            test, some_leave));
        ll_enter(ll, test);
    }
    ll_set(ll, leaving,
           ll_both(ll, e->mask,
                   leaves_if ? get_vector(e, varying) : ll_not(ll, get_vector(e, varying))));
    ll_set(ll, staying, before);
    ll_likely(ll, ll_branch(ll, ll_not(ll, any_lane(ll, ll_get(ll, leaving))), go_on, some_leave));

    ll_enter(ll, some_leave);
    e->mask = ll_get(ll, leaving);
    arrive(e, exit);
    ll_set(ll, staying, ll_xor(ll, before, e->mask));
    ll_branch(ll, any_lane(ll, ll_get(ll, staying)), go_on, next_stop(e, instr->list, NULL));

    ll_enter(ll, go_on);
    e->mask = ll_get(ll, staying);
}

static void
emit_construct(struct emitter *e, const struct ir_instr *instr)
{
    struct ll *ll = e->ll;
    const struct ir_instr *exit = find_loop_exit(e, instr);
    if (exit) {
        emit_loop_exit(e, instr, exit);
        return;
    }

    struct junction junction = {.end = ll_block(ll)};
    ll_val mask = e->mask;

    e->values[instr->id].junction = &junction;
    create_variables(e, instr->results, instr->result_count);
    if (shape_of(e, instr).leaks) {
        junction.arrived = ll_variable(ll, vector_type(ll, IR_BOOL));
        ll_set(ll, junction.arrived, LLVMConstNull(vector_type(ll, IR_BOOL)));
    }

    if (instr->op == IR_IF)
        emit_if(e, instr, &junction);
    else if (instr->op == IR_LOOP)
        emit_loop(e, instr, &junction);
    else
        emit_list(e, &instr->construct->body);

    ll_enter(ll, junction.end);
    e->mask = mask;
    leave_construct(e, instr, &junction);
    e->values[instr->id].junction = NULL;
}

static void
emit_call(struct emitter *e, const struct ir_instr *instr)
{
    struct ll *ll = e->ll;
    const unsigned count = instr->src_count - 1;
    ll_type types[BW_ARG_COUNT];
    ll_val args[BW_ARG_COUNT];

    for (unsigned i = 0; i < count; i++) {
        types[i] = ll->i64;
        args[i] = get_scalar(e, instr->src[1 + i]);
    }
    ll_val callee = LLVMBuildIntToPtr(ll->builder, get_scalar(e, instr->src[0]), ll->pointer, "");
    e->values[instr->id].runs[0] = LLVMBuildCall2(
        ll->builder, LLVMFunctionType(ll->i64, types, count, false), callee, args, count, "");
}

static void
emit_instr(struct emitter *e, const struct ir_instr *instr)
{
    switch (instr->op) {
    case IR_IF ... IR_LOOP:
        emit_construct(e, instr);
        break;
    case IR_BREAK:
        emit_break(e, instr);
        break;
    case IR_REPEAT:
        emit_repeat(e, instr);
        break;
    case IR_LOAD:
        emit_load(e, instr);
        break;
    case IR_STORE:
        emit_store(e, instr);
        break;
    case IR_ATOMIC:
        emit_atomic(e, instr);
        break;
    case IR_FENCE:
        LLVMBuildFence(e->ll->builder, LLVMAtomicOrderingAcquireRelease, false, "");
        break;
    case IR_CALL:
        emit_call(e, instr);
        break;
    case IR_BALLOT ... IR_SCAN:
        emit_cross_lane(e, instr);
        break;
    case IR_ASSUME_MAX:
        copy_value(e, instr, instr->src[0]);
        break;
    default:
        emit_arithmetic(e, instr);
        break;
    }
}

static void
emit_range(struct emitter *e, const struct ir_instr *first, const struct ir_instr *end)
{
    for (const struct ir_instr *instr = first; instr != end; instr = instr->next) {
        if (e->job->live[instr->id])
            emit_instr(e, instr);
    }
}

static void
emit_list(struct emitter *e, const struct ir_list *list)
{
    for (const struct ir_instr *first = list->first, *end; first; first = end) {
        struct function piece;

        end = find_piece_end(e, first);
        if (end == first) {
            end = first->next;
            emit_range(e, first, end);
            continue;
        }
        begin_piece(e, &piece);
        emit_range(e, first, end);
        end_piece(e);
        if (e->job->watch_for_loss)
            return_if_lost(e->ll);
    }
}

bool
emit_function(const struct bw_llvm_job *job, LLVMModuleRef module, const char *name,
              const char *tuning)
{
    struct ll ll;
    struct function entry;
    struct emitter e = {.ll = &ll,
                        .job = job,
                        .tuning = tuning,
                        .values = calloc(job->ir->instr_count + 1, sizeof(*e.values))};
    if (!e.values)
        return false;

    ll_init(&ll, module, job->isa, job->ir->lanes);
    plan_pieces(&e);
    begin_entry(&e, &entry, name);
    emit_list(&e, &job->ir->body);
    end_entry(&e);
    free(e.values);
    return ll_finish(&ll);
}
