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
is_loop_invariant(const struct ir_builder *b, const struct ir_instr *value)
{
    const struct ir_list *list = b->list;
    while (list->owner && list->owner->op != IR_LOOP)
        list = list->outer;
    return list->owner && value->list && value->list->depth < list->depth;
}

/* (p * q - r * s) + c, the step of complex and rotating recurrences. The loop does not wait for c,
 * so adding it first saves an operation and shortens the chain from one turn to the next. */
static ir_val
fuse_twice(struct ir_builder *b, ir_val difference, ir_val c)
{
    if (difference->op != IR_FSUB || difference->flags & IR_EXACT ||
        !is_product(difference->src[0]) || !is_product(difference->src[1]) ||
        !is_loop_invariant(b, c))
        return NULL;

    const ir_val *first = difference->src[0]->src, *second = difference->src[1]->src;
    return ir_ffma(b, first[0], first[1], ir_ffma(b, ir_fneg(b, second[0]), second[1], c));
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
    else if (!subtracts)
        results[0] = fuse_twice(b, x, y);
    return results[0];
}

void
ir_fuse(struct ir_shader *shader)
{
    ir_rewrite(shader, fuse, NULL);
    ir_after_pass(shader, "fuse");
}
