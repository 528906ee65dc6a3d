/* Building control flow. */
#include "shader/ir/internal.h"

static void
open_list(struct ir_builder *b, struct ir_list *list, ir_val owner)
{
    struct ir_list *outer = owner->list;
    *list = (struct ir_list){
        .owner = owner,
        .outer = outer,
        .depth = outer->depth + 1,
        .is_open = true,
        .has_ended = outer->has_ended,
    };
    b->list = list;
}

static ir_val
push(struct ir_builder *b, enum ir_op op, ir_val *src, uint32_t src_count)
{
    if (b->list->depth == IR_MAX_DEPTH)
        ir_fail(b->context, IR_BAD_SHADER, "control flow nests deeper than %u", IR_MAX_DEPTH);

    ir_val instr =
        ir_instr_create(b, &(struct ir_instr){.op = op, .src = src, .src_count = src_count});
    instr->construct = ir_alloc(b->shader, 1, sizeof(*instr->construct));
    instr->list = b->list;
    open_list(b, &instr->construct->body, instr);
    return instr;
}

ir_val
ir_push_if(struct ir_builder *b, ir_val condition)
{
    if (condition->type != IR_BOOL)
        ir_fail(b->context, IR_BAD_SHADER, "a condition has type %s",
                ir_type_name(condition->type));
    return push(b, IR_IF, &condition, 1);
}

ir_val
ir_push_block(struct ir_builder *b)
{
    return push(b, IR_BLOCK, NULL, 0);
}

ir_val
ir_push_loop_with(struct ir_builder *b, ir_val *initial, uint32_t count)
{
    ir_val loop = push(b, IR_LOOP, initial, count);
    loop->construct->params = ir_alloc(b->shader, count, sizeof(ir_val));
    for (uint32_t i = 0; i < count; i++)
        loop->construct->params[i] = ir_projection_create(b, IR_PARAM, initial[i]->type, loop, i);
    b->memory_epoch++;
    return loop;
}

ir_val
ir_push_loop(struct ir_builder *b)
{
    return ir_push_loop_with(b, NULL, 0);
}

static ir_val
jump(struct ir_builder *b, enum ir_op op, ir_val target, ir_val *values, uint32_t count)
{
    ir_val instr =
        ir_instr_create(b, &(struct ir_instr){.op = op, .src = values, .src_count = count});
    instr->target = target;
    ir_list_append(b->list, instr);
    b->list->has_ended = true;
    return instr;
}

void
ir_repeat_with(struct ir_builder *b, ir_val *values, uint32_t count)
{
    if (!b->list->has_ended)
        jump(b, IR_REPEAT, b->list->owner, values, count);
}

void
ir_break_with(struct ir_builder *b, ir_val target, ir_val *values, uint32_t count)
{
    if (b->list->has_ended)
        return;

    ir_val instr = jump(b, IR_BREAK, target, values, count);
    ir_val holder = instr;
    while (holder && holder->list->owner != target)
        holder = holder->list->owner;
    if (!holder)
        ir_fail(b->context, IR_BAD_SHADER, "a branch leaves a construct that it is not in");
    if (!holder->list->first_exit)
        holder->list->first_exit = holder;

    struct ir_construct *construct = target->construct;
    instr->next_break = construct->breaks;
    construct->breaks = instr;
    if (construct->break_count++ == 0) {
        target->result_count = count;
        target->results = ir_alloc(b->shader, count, sizeof(ir_val));
        for (uint32_t i = 0; i < count; i++)
            target->results[i] = ir_projection_create(b, IR_RESULT, values[i]->type, target, i);
    }
}

void
ir_break(struct ir_builder *b, ir_val target)
{
    ir_break_with(b, target, NULL, 0);
}

void
ir_break_if(struct ir_builder *b, ir_val condition, ir_val target)
{
    ir_push_if(b, condition);
    ir_break(b, target);
    ir_pop(b);
}

static void
close_list(struct ir_builder *b)
{
    ir_val owner = b->list->owner;
    if (owner->op == IR_LOOP)
        ir_repeat_with(b, NULL, 0);
    else
        ir_break(b, owner);
    b->list->is_open = false;
}

void
ir_push_else(struct ir_builder *b)
{
    ir_val owner = b->list->owner;
    close_list(b);
    open_list(b, &owner->construct->otherwise, owner);
}

void
ir_pop(struct ir_builder *b)
{
    ir_val owner = b->list->owner;
    if (owner->op == IR_IF && b->list == &owner->construct->body)
        ir_push_else(b);
    close_list(b);

    b->list = owner->list;
    if (!b->list->has_ended) {
        ir_list_append(b->list, owner);
        b->list->has_ended = !owner->construct->break_count;
    }
}

ir_val
ir_construct_result(struct ir_builder *b, ir_val construct, uint32_t index, enum ir_type type)
{
    const struct ir_instr *first = construct->construct->breaks;
    if (!first)
        return ir_const(b, type, 0);

    for (const struct ir_instr *other = first->next_break; other; other = other->next_break) {
        if (other->src[index] != first->src[index])
            return construct->results[index];
    }
    return ir_is_visible(first->src[index]) ? first->src[index] : construct->results[index];
}

struct ir_for
ir_push_for(struct ir_builder *b, ir_val first, ir_val end, ir_val step)
{
    struct ir_for loop = {.counter = ir_variable(b, first), .step = step};
    loop.loop = ir_push_loop(b);
    loop.index = ir_get(b, loop.counter);
    ir_break_if(b, ir_ule(b, end, loop.index), loop.loop);
    return loop;
}

void
ir_pop_for(struct ir_builder *b, const struct ir_for *loop)
{
    ir_set(b, loop->counter, ir_iadd(b, loop->index, loop->step));
    ir_pop(b);
}
