/* Checks the structure of a shader. The builder has checked the types of single instructions. */
#include "shader/ir/internal.h"

struct validator {
    const struct ir_shader *shader;
    const char *after;
    bool *visible; /* by id: values in scope, and constructs that may be left */
};

static void
check(const struct validator *v, bool holds, const struct ir_instr *instr, const char *fault)
{
    if (!holds)
        ir_fail(v->shader->context, IR_BAD_SHADER, "invalid IR after %s: %s %%%u %s", v->after,
                ir_ops[instr->op].name, instr->id, fault);
}

static void
set_visible(struct validator *v, const ir_val *values, uint32_t count, bool visible)
{
    for (uint32_t i = 0; i < count; i++)
        v->visible[values[i]->id] = visible;
}

static void
validate_jump(const struct validator *v, const struct ir_instr *jump)
{
    const struct ir_instr *target = jump->target;
    const bool repeats = jump->op == IR_REPEAT;
    const ir_val *receivers = repeats ? target->construct->params : target->results;

    check(v, !jump->next, jump, "is not last");
    check(v, repeats ? jump->list->owner == target : v->visible[target->id], jump,
          "is outside its target");
    check(v, jump->src_count == (repeats ? target->src_count : target->result_count), jump,
          "passes the wrong number of values");
    for (uint32_t i = 0; i < jump->src_count; i++)
        check(v, jump->src[i]->type == receivers[i]->type, jump,
              "passes a value of the wrong type");
}

static void validate_list(struct validator *v, const struct ir_list *list);

static void
validate_construct(struct validator *v, const struct ir_instr *instr)
{
    const uint32_t param_count = instr->op == IR_LOOP ? instr->src_count : 0;

    v->visible[instr->id] = true;
    set_visible(v, instr->construct->params, param_count, true);
    validate_list(v, &instr->construct->body);
    if (instr->op == IR_IF)
        validate_list(v, &instr->construct->otherwise);
    set_visible(v, instr->construct->params, param_count, v->shader->has_escapes);
    v->visible[instr->id] = false;
}

static void
validate_list(struct validator *v, const struct ir_list *list)
{
    ir_foreach(instr, list) {
        check(v, instr->list == list, instr, "names another list");
        for (uint32_t i = 0; i < instr->src_count; i++) {
            const struct ir_instr *src = instr->src[i];
            check(v, !src || !src->list || v->visible[src->id], instr, "uses a value out of scope");
        }
        if (ir_is(instr, IR_CONSTRUCT))
            validate_construct(v, instr);
        else if (ir_is(instr, IR_JUMP))
            validate_jump(v, instr);
        else
            v->visible[instr->id] = true;
        set_visible(v, instr->results, instr->result_count, true);
    }

    const struct ir_instr *last = list->last;
    if (list->owner)
        check(v,
              last &&
                  (ir_is(last, IR_JUMP) || (ir_is(last, IR_CONSTRUCT) && !last->construct->breaks)),
              list->owner, "has a list with no end");
    if (v->shader->has_escapes)
        return;
    ir_foreach(instr, list) {
        v->visible[instr->id] = false;
        set_visible(v, instr->results, instr->result_count, false);
    }
}

void
ir_validate(const struct ir_shader *shader, const char *after)
{
    struct validator v = {shader, after, IR_TEMP(shader->context, bool, shader->instr_count)};
    validate_list(&v, &shader->body);
}
