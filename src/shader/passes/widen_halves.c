/* CPUs compute halves as floats, and converting costs more than computing. Like fusing, skipping
 * the rounding between two operations is allowed unless they are exact. */
#include "shader/ir/copier.h"
#include "shader/passes/passes.h"

struct widener {
    struct ir_copier c;
    ir_val *unrounded; /* by id */
};

static bool
is_half_arithmetic(const struct ir_instr *instr)
{
    return instr->type == IR_F16 && !(instr->flags & IR_EXACT) &&
           (instr->op == IR_FFMA || instr->op == IR_FNEG || instr->op == IR_FSQRT ||
            (instr->op >= IR_FADD && instr->op <= IR_FDIV));
}

static bool
intercept(struct ir_copier *c, const struct ir_instr *instr)
{
    ir_val *unrounded = BW_CONTAINER_OF(c, struct widener, c)->unrounded;
    ir_val src[3] = {0};

    if (!is_half_arithmetic(instr) || (instr->op == IR_FNEG && !unrounded[instr->src[0]->id]))
        return false;

    for (uint32_t i = 0; i < instr->src_count; i++) {
        const ir_val wide = unrounded[instr->src[i]->id];
        src[i] = wide ? wide : ir_f2f(c->b, IR_F32, ir_copier_value(c, instr->src[i]));
    }
    unrounded[instr->id] = ir_alu(c->b, instr->op, src[0], src[1], src[2]);
    c->map[instr->id] = ir_f2f(c->b, IR_F16, unrounded[instr->id]);
    return true;
}

static void
find_halves(struct ir_instr *instr, void *data)
{
    *(bool *)data |= is_half_arithmetic(instr);
}

void
ir_widen_halves(struct ir_shader *shader)
{
    struct ir_builder b;
    struct widener w = {.c.intercept = intercept};
    bool found = false;

    ir_walk(&shader->body, find_halves, &found);
    if (!found)
        return;

    w.unrounded = IR_TEMP(shader->context, ir_val, shader->instr_count);
    ir_copier_begin(&w.c, &b, shader);
    ir_copier_list(&w.c, &w.c.source->body);
    ir_copier_end(&w.c);
    ir_after_pass(shader, "widen halves");
}
