/* Each invocation keeps the place that it is waiting for: the end of a construct, or the else of an
 * if. Ifs and blocks around barriers become straight code, and loops turn while anyone runs. */
#include "shader/ir/abstract.h"
#include "shader/ir/copier.h"
#include "shader/passes/passes.h"
#include "shader/passes/shapes.h"

#define RUNNING 0

struct predicator {
    struct ir_copier c;
    const bool *collective;
    ir_var waiting;
    ir_var *results; /* by id */
};

static uint32_t
end_of(const struct ir_instr *construct)
{
    return 2 * construct->id + 1;
}

static uint32_t
else_of(const struct ir_instr *construct)
{
    return 2 * construct->id + 2;
}

static ir_val
waits_for(struct predicator *p, uint32_t place)
{
    return ir_ieq_i(p->c.b, ir_get(p->c.b, p->waiting), place);
}

static void
set_where(struct ir_builder *b, ir_val condition, ir_var var, ir_val value)
{
    ir_set(b, var, ir_select(b, condition, value, ir_get(b, var)));
}

static void
reach(struct predicator *p, uint32_t place)
{
    set_where(p->c.b, waits_for(p, place), p->waiting, ir_i32(p->c.b, RUNNING));
}

static void
copy_break(struct predicator *p, const struct ir_instr *jump)
{
    struct ir_builder *b = p->c.b;
    const ir_val running = waits_for(p, RUNNING);

    for (uint32_t i = 0; i < jump->src_count; i++)
        set_where(b, running, p->results[jump->target->results[i]->id],
                  ir_copier_value(&p->c, jump->src[i]));
    set_where(b, running, p->waiting, ir_i32(b, end_of(jump->target)));
}

static void copy_list(struct predicator *p, const struct ir_list *list);

static void
copy_loop(struct predicator *p, const struct ir_instr *instr)
{
    struct ir_builder *b = p->c.b;
    const struct ir_instr *last = instr->construct->body.last;
    ir_val *values = IR_TEMP(b->context, ir_val, instr->src_count);

    for (uint32_t i = 0; i < instr->src_count; i++)
        values[i] = ir_copier_value(&p->c, instr->src[i]);
    const ir_val loop = ir_push_loop_with(b, values, instr->src_count);
    for (uint32_t i = 0; i < instr->src_count; i++)
        p->c.map[instr->construct->params[i]->id] = loop->construct->params[i];

    copy_list(p, &instr->construct->body);
    ir_break_if(b, ir_not(b, ir_barrier_vote(b, waits_for(p, RUNNING))), loop);
    for (uint32_t i = 0; last->op == IR_REPEAT && i < instr->src_count; i++)
        values[i] = ir_copier_value(&p->c, last->src[i]);
    ir_repeat_with(b, values, instr->src_count);
    ir_pop(b);
}

static void
copy_construct(struct predicator *p, const struct ir_instr *instr)
{
    struct ir_builder *b = p->c.b;

    for (uint32_t i = 0; i < instr->result_count; i++)
        p->results[instr->results[i]->id] = ir_variable(b, ir_const(b, instr->results[i]->type, 0));

    if (instr->op == IR_LOOP) {
        copy_loop(p, instr);
    } else if (instr->op == IR_BLOCK) {
        copy_list(p, &instr->construct->body);
    } else {
        const ir_val skips = ir_not(b, ir_copier_value(&p->c, instr->src[0]));
        set_where(b, ir_and(b, waits_for(p, RUNNING), skips), p->waiting,
                  ir_i32(b, else_of(instr)));
        copy_list(p, &instr->construct->body);
        reach(p, else_of(instr));
        copy_list(p, &instr->construct->otherwise);
    }

    reach(p, end_of(instr));
    for (uint32_t i = 0; i < instr->result_count; i++)
        p->c.map[instr->results[i]->id] = ir_get(b, p->results[instr->results[i]->id]);
}

static void
copy_list(struct predicator *p, const struct ir_list *list)
{
    struct ir_builder *b = p->c.b;

    ir_foreach(instr, list) {
        if (!p->c.live[instr->id] || instr->op == IR_REPEAT)
            continue;

        if (instr->op == IR_BREAK) {
            copy_break(p, instr);
        } else if (instr->op == IR_BARRIER || ir_can_speculate(instr)) {
            ir_copier_instr(&p->c, instr);
        } else if (p->collective[instr->id]) {
            copy_construct(p, instr);
        } else {
            ir_push_if(b, waits_for(p, RUNNING));
            ir_copier_instr(&p->c, instr);
            ir_pop(b);
        }
    }
}

struct divergence {
    const bool *collective;
    const struct ir_shape *shapes;
    bool found;
};

static void
find_divergence(struct ir_instr *instr, void *data)
{
    struct divergence *d = data;
    d->found |= d->collective[instr->id] && d->shapes[instr->id].divergent;
}

void
ir_predicate_barriers(struct ir_shader *shader)
{
    struct divergence divergence = {ir_find_collective(shader),
                                    ir_find_shapes(shader, IR_ACROSS_WORKGROUP)};
    ir_walk(&shader->body, find_divergence, &divergence);
    if (!divergence.found)
        return;

    struct ir_builder b;
    struct predicator p = {.collective = divergence.collective,
                           .results = IR_TEMP(shader->context, ir_var, shader->instr_count)};
    ir_copier_begin(&p.c, &b, shader);
    p.waiting = ir_variable(&b, ir_i32(&b, RUNNING));
    copy_list(&p, &p.c.source->body);
    ir_copier_end(&p.c);
    ir_after_pass(shader, "predicate barriers");

    ir_build_ssa(shader);
    ir_rewrite(shader, NULL, NULL);
}
