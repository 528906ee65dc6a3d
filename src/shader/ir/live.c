/* Finds the values that something with an effect depends on. */
#include "shader/ir/internal.h"

struct liveness {
    bool *live;
    const struct ir_instr **pending;
    uint32_t pending_count;
};

static void
mark(struct liveness *l, const struct ir_instr *value)
{
    if (value && !l->live[value->id]) {
        l->live[value->id] = true;
        l->pending[l->pending_count++] = value;
    }
}

static void
mark_root(struct ir_instr *instr, void *data)
{
    if (ir_is(instr, IR_EFFECT | IR_CONSTRUCT | IR_JUMP))
        mark(data, instr);
}

/* What jumps and loops pass on lives only through the result or parameter that receives it. */
static void
mark_sources(struct liveness *l, const struct ir_instr *value)
{
    const struct ir_instr *parent = value->parent;

    if (value->op == IR_PARAM) {
        const struct ir_instr *last = parent->construct->body.last;
        mark(l, parent->src[value->imm]);
        if (last->op == IR_REPEAT)
            mark(l, last->src[value->imm]);
    } else if (value->op == IR_RESULT && ir_is(parent, IR_CONSTRUCT)) {
        for (const struct ir_instr *jump = parent->construct->breaks; jump; jump = jump->next_break)
            mark(l, jump->src[value->imm]);
    } else if (value->op == IR_RESULT) {
        mark(l, parent);
    } else if (value->op != IR_LOOP && !ir_is(value, IR_JUMP)) {
        for (uint32_t i = 0; i < value->src_count; i++)
            mark(l, value->src[i]);
    }
}

const bool *
ir_find_live(struct ir_context *context, const struct ir_shader *shader)
{
    struct liveness l = {
        .live = IR_TEMP(context, bool, shader->instr_count),
        .pending = IR_TEMP(context, const struct ir_instr *, shader->instr_count),
    };

    ir_walk(&shader->body, mark_root, &l);
    while (l.pending_count)
        mark_sources(&l, l.pending[--l.pending_count]);
    return l.live;
}
