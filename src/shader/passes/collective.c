#include "shader/ir/internal.h"
#include "shader/passes/passes.h"

struct search {
    bool *collective;
    bool changed;
};

static void
visit(struct ir_instr *instr, void *data)
{
    struct search *s = data;

    if (instr->op != IR_BARRIER && !(ir_is(instr, IR_JUMP) && s->collective[instr->target->id]))
        return;
    for (; instr && !s->collective[instr->id]; instr = instr->list->owner)
        s->changed = s->collective[instr->id] = true;
}

const bool *
ir_find_collective(const struct ir_shader *shader)
{
    struct search s = {IR_TEMP(shader->context, bool, shader->instr_count)};
    do {
        s.changed = false;
        ir_walk(&shader->body, visit, &s);
    } while (s.changed);
    return s.collective;
}
