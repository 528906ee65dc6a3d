/* Whether a multiplication fuses depends on the expression alone, never on its other uses, so equal
 * expressions give equal results in different shaders. */
#include "shader/ir/rewrite.h"
#include "shader/passes/passes.h"

static bool
is_product(const struct ir_instr *value)
{
    return value->op == IR_FMUL && !(value->flags & IR_EXACT);
}

static bool
fuse(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    if ((instr->op != IR_FADD && instr->op != IR_FSUB) || instr->flags & IR_EXACT)
        return false;

    /* In a running sum the newest term comes second. */
    const ir_val x = instr->src[0], y = instr->src[1];
    const bool subtracts = instr->op == IR_FSUB;
    if (subtracts && is_product(x) && is_product(y))
        return false; /* x * y - y * x stays zero, as cross products and determinants expect */
    if (is_product(y))
        results[0] = ir_ffma(b, subtracts ? ir_fneg(b, y->src[0]) : y->src[0], y->src[1], x);
    else if (is_product(x))
        results[0] = ir_ffma(b, x->src[0], x->src[1], subtracts ? ir_fneg(b, y) : y);
    return results[0];
}

void
ir_fuse(struct ir_shader *shader)
{
    ir_rewrite(shader, fuse, NULL);
    ir_after_pass(shader, "fuse");
}
