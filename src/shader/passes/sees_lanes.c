#include "shader/ir/abstract.h"
#include "shader/passes/passes.h"

static bool
counts_subgroups(const struct ir_instr *instr)
{
    return instr->op == IR_SYSVAL && (ir_sysval_builtin(instr) == SpvBuiltInSubgroupId ||
                                      ir_sysval_builtin(instr) == SpvBuiltInNumSubgroups);
}

static void
visit(struct ir_instr *instr, void *data)
{
    bool *found = data;

    *found |= (ir_is(instr, IR_CROSS_LANE) && instr->op != IR_QUAD) || counts_subgroups(instr);
    for (uint32_t i = 0; i < instr->src_count; i++)
        *found |= instr->src[i] && instr->src[i]->op == IR_LANES;
}

bool
ir_sees_lanes(const struct ir_shader *shader)
{
    bool found = false;
    ir_walk(&shader->body, visit, &found);
    return found;
}
