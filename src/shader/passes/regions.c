#include "shader/passes/regions.h"

#include "shader/ir/internal.h"
#include "shader/passes/passes.h"

#define MAX_VARYING_COST 48   /* operations, most of which become scalar */
#define MAX_UNIFORM_DEPTH 512 /* bounds the recursion */

struct planner {
    struct ir_region_plan plan;
    uint32_t region, position;
};

static bool
is_uniform(const struct planner *p, const struct ir_instr *value)
{
    return ir_shape_is_uniform(p->plan.in_workgroup[value->id]);
}

/* Recomputing also keeps a value's shape, which is lost in memory. */
static bool
can_recompute(struct planner *p, const struct ir_instr *instr)
{
    uint32_t *cost = &p->plan.values[instr->id].cost;
    const bool uniform = is_uniform(p, instr);

    if (!(ir_can_move(instr) || instr->op == IR_ASSUME_MAX) || instr->result_count ||
        (!uniform && (instr->op == IR_LOAD || ir_type_is_float(instr->type))))
        return false;

    *cost = 1;
    for (uint32_t i = 0; i < instr->src_count; i++) {
        const struct ir_instr *src = instr->src[i];
        if (!src || !src->list || (!uniform && is_uniform(p, src)))
            continue;

        const struct ir_outer_value *source = &p->plan.values[src->id];
        if (!uniform && source->passage != IR_PASS_RECOMPUTE)
            return false;
        *cost = uniform ? BW_MAX(*cost, source->cost + 1) : *cost + source->cost;
    }
    if (*cost <= (uniform ? MAX_UNIFORM_DEPTH : MAX_VARYING_COST))
        return true;
    *cost = 0;
    return false;
}

static void
note_use(struct planner *p, const struct ir_instr *used)
{
    if (!ir_is_outer(&p->plan, used))
        return;

    struct ir_outer_value *value = &p->plan.values[used->id];
    value->last_use = p->position;
    if (value->passage == IR_PASS_NONE && value->region != p->region)
        value->passage = IR_PASS_MEMORY;
    if (value->passage == IR_PASS_RECOMPUTE && value->noted_region != p->region) {
        value->noted_region = p->region;
        for (uint32_t i = 0; i < used->src_count; i++)
            note_use(p, used->src[i]);
    }
}

static void
note_uses(struct ir_instr *instr, void *data)
{
    struct planner *p = data;
    const ir_val *receivers = ir_receivers(instr);

    for (uint32_t i = 0; p->plan.live[instr->id] && i < instr->src_count; i++) {
        if (!receivers || p->plan.live[receivers[i]->id])
            note_use(p, instr->src[i]);
    }
}

static void
define(struct planner *p, const ir_val *values, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        p->plan.values[values[i]->id].region = p->region;
        p->plan.values[values[i]->id].position = p->position;
    }
}

static void
define_collective(struct planner *p, const ir_val *values, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        p->plan.values[values[i]->id].passage =
            is_uniform(p, values[i]) ? IR_PASS_DIRECT : IR_PASS_MEMORY;
}

/* A running sum can be updated in place, once its old value is no longer needed. */
static void
share_parameters(struct planner *p, const struct ir_instr *repeat)
{
    for (uint32_t i = 0; i < repeat->src_count; i++) {
        const struct ir_instr *param = repeat->target->construct->params[i], *next = repeat->src[i];
        const struct ir_outer_value *old = &p->plan.values[param->id];
        struct ir_outer_value *new = &p->plan.values[next->id];

        if (p->plan.live[param->id] && old->passage == IR_PASS_MEMORY &&
            next->list == repeat->list && new->passage == IR_PASS_MEMORY &&new->position &&
            !new->shares && old->last_use <= new->position && !is_uniform(p, next))
            new->shares = param;
    }
}

/* What a loop leaves in a parameter can stay there. */
static void
share_results(struct planner *p, const struct ir_instr *instr)
{
    const struct ir_instr *jump = instr->construct->breaks;

    for (uint32_t i = 0; instr->construct->break_count == 1 && i < instr->result_count; i++) {
        const struct ir_instr *value = jump->src[i];
        if (value->op == IR_PARAM && p->plan.values[value->id].passage == IR_PASS_MEMORY &&
            value->list->depth > instr->list->depth)
            p->plan.values[instr->results[i]->id].shares = value;
    }
}

static void plan_list(struct planner *p, const struct ir_list *list);

/* What goes to memory is stored by the region that ends here; the rest is read after it. */
static void
plan_collective(struct planner *p, ir_val instr)
{
    const ir_val *receivers = ir_receivers(instr);

    for (uint32_t i = 0; receivers && i < instr->src_count; i++) {
        if (p->plan.live[receivers[i]->id] && !is_uniform(p, receivers[i]))
            note_use(p, instr->src[i]);
    }
    p->region++;
    for (uint32_t i = 0; i < instr->src_count; i++) {
        if (!receivers || (p->plan.live[receivers[i]->id] && is_uniform(p, receivers[i])))
            note_use(p, instr->src[i]);
    }
    p->region++;

    define_collective(p, &instr, 1);
    define_collective(p, instr->results, instr->result_count);
    if (instr->op == IR_LOOP)
        define_collective(p, instr->construct->params, instr->src_count);
    if (instr->op == IR_REPEAT)
        share_parameters(p, instr);
    if (ir_is(instr, IR_CONSTRUCT)) {
        plan_list(p, &instr->construct->body);
        plan_list(p, &instr->construct->otherwise);
        share_results(p, instr);
    }
}

static void
plan_list(struct planner *p, const struct ir_list *list)
{
    ir_foreach(instr, list) {
        if (!p->plan.live[instr->id])
            continue;

        p->position++;
        if (p->plan.collective[instr->id]) {
            plan_collective(p, instr);
        } else if (can_recompute(p, instr)) {
            p->plan.values[instr->id].passage = IR_PASS_RECOMPUTE;
        } else {
            ir_walk_instr(instr, note_uses, p);
            define(p, &instr, 1);
            define(p, instr->results, instr->result_count);
        }
    }
}

struct ir_region_plan
ir_plan_regions(const struct ir_shader *shader)
{
    struct planner p = {
        .plan =
            {
                .live = ir_find_live(shader->context, shader),
                .collective = ir_find_collective(shader),
                .in_workgroup = ir_find_shapes(shader, IR_ACROSS_WORKGROUP),
                .values = IR_TEMP(shader->context, struct ir_outer_value, shader->instr_count),
            },
        .region = 1,
    };
    plan_list(&p, &shader->body);
    return p.plan;
}
