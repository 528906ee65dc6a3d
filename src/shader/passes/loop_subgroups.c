#include "shader/abi.h"
#include "shader/ir/abstract.h"
#include "shader/ir/copier.h"
#include "shader/passes/passes.h"
#include "shader/passes/regions.h"

#define SCRATCH_FLAGS (IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL)

struct looper {
    struct ir_copier c;
    struct ir_region_plan plan;
    const struct ir_shape *in_subgroup;
    uint32_t invocations, subgroups;
    uint32_t *offsets_B; /* by id: its place in scratch memory, plus one */
    uint32_t *stamps;    /* by id: the `stamp` at which the copier's map was last right */
    uint32_t stamp;

    /* While a region is open. */
    ir_val loop, subgroup;
};

static ir_val
invocation_index(struct looper *l)
{
    struct ir_builder *b = l->c.b;
    const ir_val first = ir_imul_i(b, l->subgroup, b->lanes);
    return ir_iadd(b, first, ir_lane(b));
}

static void
open_region(struct looper *l)
{
    struct ir_builder *b = l->c.b;

    if (l->loop)
        return;
    l->loop = ir_push_loop_with(b, (ir_val[]){ir_i32(b, 0)}, 1);
    l->loop->flags = IR_NO_UNROLL;
    l->subgroup = ir_assume_max(b, l->loop->construct->params[0], l->subgroups - 1);
    if (l->subgroups == 1)
        l->subgroup = ir_i32(b, 0);
    ir_push_if(b, ir_ult_i(b, invocation_index(l), l->invocations));
}

static void
close_region(struct looper *l)
{
    struct ir_builder *b = l->c.b;

    l->stamp++;
    if (!l->loop)
        return;
    ir_pop(b);
    ir_val next = ir_iadd_i(b, l->subgroup, 1);
    ir_break_if(b, ir_ieq_i(b, next, l->subgroups), l->loop);
    ir_repeat_with(b, &next, 1);
    ir_pop(b);
    l->loop = NULL;
}

static enum ir_type
stored_type(const struct ir_instr *value)
{
    return value->type == IR_BOOL ? IR_I32 : value->type;
}

/* One element for the workgroup, for each subgroup or for each invocation, as its shape allows. */
static struct ir_address
address_of(struct looper *l, const struct ir_instr *value)
{
    struct ir_builder *b = l->c.b;
    if (l->plan.values[value->id].shares)
        value = l->plan.values[value->id].shares;

    const bool once = ir_shape_is_uniform(l->plan.in_workgroup[value->id]);
    const bool per_subgroup = ir_shape_is_uniform(l->in_subgroup[value->id]);
    const uint32_t size_B = ir_type_bits(stored_type(value)) / 8;
    if (!l->offsets_B[value->id]) {
        l->offsets_B[value->id] = b->shader->scratch_B + 1;
        ir_scratch(b, size_B * (once ? 1 : per_subgroup ? l->subgroups : l->subgroups * b->lanes));
    }

    const ir_val index = once ? ir_i32(b, 0) : per_subgroup ? l->subgroup : invocation_index(l);
    const ir_val offset = ir_iadd_i(b, ir_imul_i(b, index, size_B), l->offsets_B[value->id] - 1);
    return (struct ir_address){ir_arg(b, BW_ARG_SCRATCH), offset, .flags = SCRATCH_FLAGS};
}

static void
store(struct looper *l, const struct ir_instr *home, ir_val value)
{
    const ir_val stored = value->type == IR_BOOL ? ir_s2s(l->c.b, IR_I32, value) : value;
    ir_store(l->c.b, address_of(l, home), stored);
}

/* Makes a value available where the builder stands. */
static ir_val
fetch(struct looper *l, const struct ir_instr *value)
{
    if (ir_is_outer(&l->plan, value) && l->stamps[value->id] != l->stamp) {
        const enum ir_passage passage = l->plan.values[value->id].passage;

        l->stamps[value->id] = l->stamp;
        if (passage == IR_PASS_RECOMPUTE) {
            for (uint32_t i = 0; i < value->src_count; i++)
                fetch(l, value->src[i]);
            ir_copier_instr(&l->c, value);
        } else if (passage == IR_PASS_MEMORY) {
            const ir_val loaded = ir_load(l->c.b, stored_type(value), address_of(l, value));
            l->c.map[value->id] = value->type == IR_BOOL ? ir_ine_i(l->c.b, loaded, 0) : loaded;
        }
    }
    return ir_copier_value(&l->c, value);
}

static void
fetch_sources(struct ir_instr *instr, void *data)
{
    struct looper *l = data;
    const ir_val *receivers = ir_receivers(instr);

    for (uint32_t i = 0; l->c.live[instr->id] && i < instr->src_count; i++) {
        if (ir_is_outer(&l->plan, instr->src[i]) && (!receivers || l->c.live[receivers[i]->id]))
            fetch(l, instr->src[i]);
    }
}

static void
publish(struct looper *l, const ir_val *values, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        l->stamps[values[i]->id] = l->stamp;
        if (l->plan.values[values[i]->id].passage == IR_PASS_MEMORY)
            store(l, values[i], ir_copier_value(&l->c, values[i]));
    }
}

static bool
is_skipped(const struct looper *l, const struct ir_instr *instr)
{
    return !l->c.live[instr->id] || l->plan.values[instr->id].passage == IR_PASS_RECOMPUTE;
}

static bool
needs_store(const struct looper *l, const struct ir_instr *passer, uint32_t index)
{
    const struct ir_instr *receiver = ir_receivers(passer)[index], *value = passer->src[index];
    return l->c.live[receiver->id] && l->plan.values[receiver->id].passage == IR_PASS_MEMORY &&
           value != receiver && l->plan.values[value->id].shares != receiver &&
           l->plan.values[receiver->id].shares != value;
}

/* Whether the region that starts with `instr` does nothing unless the if `instr` is taken. */
static bool
is_lone_if(const struct looper *l, const struct ir_instr *instr)
{
    const struct ir_instr *next = instr->next;
    while (next && is_skipped(l, next))
        next = next->next;

    if (instr->op != IR_IF || instr->result_count ||
        instr->construct->otherwise.first->op != IR_BREAK)
        return false;
    if (next && ir_receivers(next) && l->plan.collective[next->id]) {
        for (uint32_t i = 0; i < next->src_count; i++) {
            if (needs_store(l, next, i))
                return false;
        }
    }
    return !next || l->plan.collective[next->id];
}

/* In `if (index < n)`, the heart of reductions, the first subgroup to fail ends the region. */
static void
stop_early(struct looper *l, const struct ir_instr *condition)
{
    struct ir_builder *b = l->c.b;
    const bool is_below = condition->op >= IR_ULT && condition->op <= IR_SLE;
    const bool is_first = condition->op == IR_IEQ && ir_is_const(condition->src[1]) &&
                          condition->src[1]->imm < b->lanes;

    if (l->subgroups == 1 || l->invocations % b->lanes || !(is_below || is_first) ||
        l->plan.values[condition->id].passage != IR_PASS_RECOMPUTE ||
        !ir_shape_is_uniform(l->plan.in_workgroup[condition->src[1]->id]))
        return;

    const ir_val first = ir_imul_i(b, l->subgroup, b->lanes), index = fetch(l, condition->src[0]);
    if (index != first && index != invocation_index(l))
        return;
    const ir_val passes =
        ir_alu(b, is_first ? IR_ULE : condition->op, first, fetch(l, condition->src[1]), NULL);
    ir_break_if(b, ir_not(b, passes), l->loop);
}

static void
copy_in_region(struct looper *l, ir_val instr)
{
    const bool is_alone = !l->loop && is_lone_if(l, instr);

    open_region(l);
    if (is_alone)
        stop_early(l, instr->src[0]);
    ir_walk_instr(instr, fetch_sources, l);
    ir_copier_instr(&l->c, instr);
    publish(l, &instr, 1);
    publish(l, instr->results, instr->result_count);
}

/* Ends the region before a loop or jump, and returns the uniform values that it passes on. */
static ir_val *
pass_values(struct looper *l, const struct ir_instr *instr, uint32_t *count)
{
    const ir_val *receivers = ir_receivers(instr);
    ir_val *values = IR_TEMP(l->c.b->context, ir_val, instr->src_count);

    /* Parameters may swap, so all are read before any is written. */
    for (uint32_t i = 0; i < instr->src_count; i++) {
        if (needs_store(l, instr, i)) {
            open_region(l);
            values[i] = fetch(l, instr->src[i]);
        }
    }
    for (uint32_t i = 0; i < instr->src_count; i++) {
        if (values[i])
            store(l, receivers[i], values[i]);
    }
    close_region(l);

    *count = 0;
    for (uint32_t i = 0; i < instr->src_count; i++) {
        if (l->c.live[receivers[i]->id] &&
            l->plan.values[receivers[i]->id].passage == IR_PASS_DIRECT)
            values[(*count)++] = fetch(l, instr->src[i]);
    }
    return values;
}

static void
map_direct(struct looper *l, const ir_val *values, uint32_t count, const ir_val *copies)
{
    for (uint32_t i = 0; i < count; i++) {
        if (l->c.live[values[i]->id] && l->plan.values[values[i]->id].passage == IR_PASS_DIRECT)
            l->c.map[values[i]->id] = copies ? *copies++ : NULL;
    }
}

static ir_val
emit_vote(struct looper *l, const struct ir_instr *condition)
{
    struct ir_builder *b = l->c.b;
    const struct ir_address votes = {ir_scratch(b, 4), .flags = SCRATCH_FLAGS};

    ir_store(b, votes, ir_i32(b, 0));
    open_region(l);
    const ir_val ballot = ir_ballot(b, fetch(l, condition));
    ir_store(b, votes, ir_or(b, ir_load(b, IR_I32, votes), ballot));
    close_region(l);
    return ir_ine_i(b, ir_load(b, IR_I32, votes), 0);
}

static void copy_list(struct looper *l, const struct ir_list *list);

static void
copy_construct(struct looper *l, const struct ir_instr *instr, ir_val copy)
{
    l->c.map[instr->id] = copy;
    copy_list(l, &instr->construct->body);
    if (instr->op == IR_IF) {
        ir_push_else(l->c.b);
        copy_list(l, &instr->construct->otherwise);
    }
    ir_pop(l->c.b);
    map_direct(l, instr->results, instr->result_count, copy->results);
}

static void
copy_collective(struct looper *l, const struct ir_instr *instr)
{
    struct ir_builder *b = l->c.b;
    uint32_t count = 0;
    ir_val *values =
        instr->op == IR_LOOP || ir_is(instr, IR_JUMP) ? pass_values(l, instr, &count) : NULL;

    close_region(l);
    if (instr->op == IR_BREAK) {
        ir_break_with(b, l->c.map[instr->target->id], values, count);
    } else if (instr->op == IR_REPEAT) {
        ir_repeat_with(b, values, count);
    } else if (instr->op == IR_LOOP) {
        const ir_val loop = ir_push_loop_with(b, values, count);
        map_direct(l, instr->construct->params, instr->src_count, loop->construct->params);
        copy_construct(l, instr, loop);
    } else if (ir_is(instr, IR_CONSTRUCT)) {
        copy_construct(l, instr,
                       instr->op == IR_IF ? ir_push_if(b, fetch(l, instr->src[0]))
                                          : ir_push_block(b));
    } else if (instr->src_count) {
        l->c.map[instr->id] = emit_vote(l, instr->src[0]);
    }
}

static void
copy_list(struct looper *l, const struct ir_list *list)
{
    l->stamp++;
    ir_foreach(instr, list) {
        if (l->plan.collective[instr->id])
            copy_collective(l, instr);
        else if (!is_skipped(l, instr))
            copy_in_region(l, instr);
    }
    close_region(l);
}

static bool
lower_subgroup_id(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    if (instr->op == IR_SYSVAL && ir_sysval_builtin(instr) == SpvBuiltInSubgroupId)
        results[0] = ((struct looper *)data)->subgroup;
    return results[0];
}

void
ir_loop_subgroups(struct ir_shader *shader, uint32_t invocations)
{
    struct ir_builder b;
    struct looper l = {
        .c = {.lower = lower_subgroup_id, .data = &l},
        .plan = ir_plan_regions(shader),
        .in_subgroup = ir_find_shapes(shader, IR_ACROSS_SUBGROUP),
        .invocations = invocations,
        .subgroups = BW_DIV_ROUND_UP(invocations, shader->lanes),
        .offsets_B = IR_TEMP(shader->context, uint32_t, shader->instr_count),
        .stamps = IR_TEMP(shader->context, uint32_t, shader->instr_count),
    };

    ir_copier_begin(&l.c, &b, shader);
    copy_list(&l, &l.c.source->body);
    ir_copier_end(&l.c);
    ir_after_pass(shader, "loop subgroups");
}
