/* Finds loops whose speed is set by the latency of their own results. */
#include "shader/ir/internal.h"
#include "shader/passes/passes.h"

/* A loop with more than this has enough to do. */
#define MAX_PARAMS 16
#define MAX_OPS 256

#define OPS_PER_CYCLE 2
#define IMAGE_OPS 60

struct search {
    const bool *live;
    uint32_t *cycles; /* by id, from one parameter of a loop; 0 where it does not depend on it */
    bool found;
};

struct body {
    const bool *live;
    uint32_t op_count;
    bool has_loop;
};

static uint32_t
latency(const struct ir_instr *instr)
{
    if (instr->op == IR_LOAD || instr->op == IR_IMAGE)
        return 24;
    if (ir_is(instr, IR_COSTLY))
        return 14;
    return ir_type_is_float(instr->type) ? 3 : ir_is(instr, IR_ARITHMETIC);
}

static void
time_instr(struct ir_instr *instr, void *data)
{
    uint32_t *cycles = data, ready = 0;

    for (uint32_t i = 0; i < instr->src_count; i++)
        ready = BW_MAX(ready, instr->src[i] ? cycles[instr->src[i]->id] : 0);
    cycles[instr->id] = ready ? ready + latency(instr) : 0;
    for (uint32_t i = 0; i < instr->result_count; i++)
        cycles[instr->results[i]->id] = cycles[instr->id];
    for (uint32_t i = 0; instr->op == IR_BREAK && i < instr->src_count; i++) {
        uint32_t *result = &cycles[instr->target->results[i]->id];
        if (instr->target->op != IR_LOOP)
            *result = BW_MAX(*result, cycles[instr->src[i]->id]);
    }
}

static void
count_op(struct ir_instr *instr, void *data)
{
    struct body *body = data;
    body->op_count += instr->op == IR_IMAGE ? IMAGE_OPS : body->live[instr->id];
    body->has_loop |= instr->op == IR_LOOP;
}

static void
visit(struct ir_instr *loop, void *data)
{
    struct search *s = data;
    if (loop->op != IR_LOOP || !s->live[loop->id] || loop->src_count > MAX_PARAMS)
        return;

    const struct ir_construct *construct = loop->construct;
    const struct ir_instr *repeat = construct->body.last;
    struct body body = {s->live};
    ir_walk(&construct->body, count_op, &body);
    if (body.has_loop || body.op_count > MAX_OPS || repeat->op != IR_REPEAT)
        return;

    for (uint32_t i = 0; i < loop->src_count; i++) {
        s->cycles[construct->params[i]->id] = 1;
        ir_walk(&construct->body, time_instr, s->cycles);
        s->found |= s->cycles[repeat->src[i]->id] * OPS_PER_CYCLE > body.op_count;
        s->cycles[construct->params[i]->id] = 0;
    }
    /* With no parameter marked, this clears the times for the next loop. */
    ir_walk(&construct->body, time_instr, s->cycles);
}

bool
ir_has_waiting_loop(struct ir_context *context, const struct ir_shader *shader)
{
    struct search s = {ir_find_live(context, shader),
                       IR_TEMP(context, uint32_t, shader->instr_count)};
    ir_walk(&shader->body, visit, &s);
    return s.found;
}
