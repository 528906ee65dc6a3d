#include "shader/ir/copier.h"

#define MAX_STEP_TERMS 4
#define MAX_SOURCES 32 /* of anything but a loop or a jump */

ir_val
ir_copier_value(struct ir_copier *c, const struct ir_instr *value)
{
    if (!value)
        return NULL;
    if (c->map[value->id])
        return c->map[value->id];
    if (!value->list)
        return c->map[value->id] = ir_emit_verbatim(c->b, value, NULL);

    /* Its definition was on a path that has turned out never to run. */
    return ir_const(c->b, value->type, 0);
}

void
ir_copy(struct ir_builder *b, const struct ir_instr *instr, ir_val *results)
{
    enum ir_type types[IR_MAX_RESULTS];
    for (uint32_t i = 0; i < instr->result_count; i++)
        types[i] = instr->results[i]->type;

    const ir_val copy = ir_emit(b, instr, types);
    results[0] = copy;
    for (uint32_t i = 0; i < instr->result_count; i++)
        results[i] = copy->results[i];
}

static uint32_t
map_var(struct ir_copier *c, uint32_t index)
{
    if (!c->vars[index])
        c->vars[index] = ir_array(c->b, c->source->var_lengths[index]).index + 1;
    return c->vars[index] - 1;
}

static void
copy_plain(struct ir_copier *c, const struct ir_instr *instr)
{
    ir_val src[MAX_SOURCES], results[IR_MAX_RESULTS] = {0};
    struct ir_instr mapped = *instr;

    mapped.src = src;
    for (uint32_t i = 0; i < instr->src_count; i++)
        src[i] = ir_copier_value(c, instr->src[i]);
    if (instr->op == IR_GET || instr->op == IR_SET)
        mapped.imm = map_var(c, instr->imm);

    if (!c->lower || !c->lower(c->b, &mapped, results, c->data))
        ir_copy(c->b, &mapped, results);

    if (!instr->result_count)
        c->map[instr->id] = results[0];
    for (uint32_t i = 0; i < instr->result_count; i++)
        c->map[instr->results[i]->id] = results[i];
}

static void
copy_break(struct ir_copier *c, const struct ir_instr *instr)
{
    const struct ir_instr *target = instr->target;
    ir_val *values = IR_TEMP(c->b->context, ir_val, instr->src_count);
    uint32_t count = 0;

    for (uint32_t i = 0; i < instr->src_count; i++) {
        const uint32_t id = target->results[i]->id;
        if (!c->live[id])
            continue;
        values[count++] = ir_copier_value(c, instr->src[i]);
        if (!c->map[target->id])
            c->map[id] = values[count - 1];
    }
    if (c->map[target->id])
        ir_break_with(c->b, c->map[target->id], values, count);
}

void
ir_copier_map_results(struct ir_copier *c, const struct ir_instr *instr, ir_val copy)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < instr->result_count; i++) {
        const struct ir_instr *result = instr->results[i];
        if (c->live[result->id])
            c->map[result->id] = ir_construct_result(c->b, copy, count++, result->type);
    }
}

void
ir_copier_range(struct ir_copier *c, const struct ir_instr *first, const struct ir_instr *end)
{
    for (const struct ir_instr *instr = first; instr != end && !c->b->list->has_ended;
         instr = instr->next) {
        if (c->live[instr->id] && !(c->intercept && c->intercept(c, instr)))
            ir_copier_instr(c, instr);
    }
}

void
ir_copier_list(struct ir_copier *c, const struct ir_list *list)
{
    ir_copier_range(c, list->first, NULL);
}

/* Only the part from the first break onwards needs a block, and a lone final break needs none. */
static void
copy_as_block(struct ir_copier *c, const struct ir_instr *instr, const struct ir_list *list)
{
    const struct ir_instr *exit = list->first_exit;

    c->map[instr->id] = NULL;
    if (!exit || exit->op == IR_BREAK) {
        ir_copier_list(c, list);
        return;
    }
    ir_copier_range(c, list->first, exit);
    const ir_val block = c->map[instr->id] = ir_push_block(c->b);
    ir_copier_range(c, exit, NULL);
    ir_pop(c->b);
    ir_copier_map_results(c, instr, block);
}

static void
copy_if(struct ir_copier *c, const struct ir_instr *instr)
{
    const struct ir_list *sides[] = {&instr->construct->otherwise, &instr->construct->body};
    const ir_val condition = ir_copier_value(c, instr->src[0]);
    const bool inverted = condition->op == IR_NOT;

    if (ir_is_const(condition)) {
        copy_as_block(c, instr, sides[condition->imm]);
        return;
    }
    const ir_val copy = c->map[instr->id] =
        ir_push_if(c->b, inverted ? condition->src[0] : condition);
    copy->flags = instr->flags;
    ir_copier_list(c, sides[!inverted]);
    ir_push_else(c->b);
    ir_copier_list(c, sides[inverted]);
    ir_pop(c->b);
    ir_copier_map_results(c, instr, copy);
}

static bool
is_carried(const struct ir_copier *c, const struct ir_instr *loop, uint32_t index)
{
    const struct ir_instr *param = loop->construct->params[index],
                          *last = loop->construct->body.last;
    return c->live[param->id] && last->op == IR_REPEAT && last->src[index] != param &&
           last->src[index] != loop->src[index];
}

/* If `next` is `param` plus some terms, their trailing zeros; otherwise -1. */
static int
step_zeros(const struct ir_instr *param, const struct ir_instr *next)
{
    int zeros = (int)ir_type_bits(param->type);
    for (unsigned terms = 0; next->op == IR_IADD && terms < MAX_STEP_TERMS; terms++) {
        const bool second = next->src[1] == param;
        zeros = BW_MIN(zeros, next->src[!second]->zeros);
        next = next->src[second];
    }
    return next == param ? zeros : -1;
}

/* A counter that starts as `x + lanes` is carried without its lanes, which leaves it uniform. */
static ir_val
lanes_of_counter(struct ir_copier *c, const struct ir_instr *loop, uint32_t index)
{
    uint64_t constant;
    ir_val start = ir_split_offset(ir_copier_value(c, loop->src[index]), &constant);

    if (start && start->op == IR_IADD)
        start = start->src[1];
    return start && start->op == IR_LANES &&
                   step_zeros(loop->construct->params[index],
                              loop->construct->body.last->src[index]) >= 0
               ? start
               : NULL;
}

/* Of the values that `instr` passes to a loop's parameters, those that change from turn to turn. */
static ir_val *
carried_values(struct ir_copier *c, const struct ir_instr *loop, const struct ir_instr *instr,
               uint32_t *count)
{
    ir_val *values = IR_TEMP(c->b->context, ir_val, loop->src_count);
    *count = 0;
    for (uint32_t i = 0; i < loop->src_count; i++) {
        if (!is_carried(c, loop, i))
            continue;
        const ir_val value = ir_copier_value(c, instr->src[i]),
                     lanes = lanes_of_counter(c, loop, i);
        values[(*count)++] = lanes ? ir_isub(c->b, value, lanes) : value;
    }
    return values;
}

static void
map_param(struct ir_copier *c, const struct ir_instr *loop, uint32_t index, ir_val copy)
{
    const struct ir_instr *param = loop->construct->params[index];
    const int zeros = step_zeros(param, loop->construct->body.last->src[index]);
    const ir_val lanes = lanes_of_counter(c, loop, index);

    if (zeros > 0)
        copy->zeros = BW_MIN(zeros, copy->parent->src[copy->imm]->zeros);
    c->map[param->id] = lanes ? ir_iadd(c->b, copy, lanes) : copy;
}

static void
copy_loop(struct ir_copier *c, const struct ir_instr *loop)
{
    const struct ir_construct *construct = loop->construct;
    uint32_t count;
    ir_val *initial = carried_values(c, loop, loop, &count);

    for (uint32_t i = 0; i < loop->src_count; i++)
        c->map[construct->params[i]->id] = ir_copier_value(c, loop->src[i]);
    if (construct->body.last->op != IR_REPEAT) {
        copy_as_block(c, loop, &construct->body);
        return;
    }

    const ir_val copy = c->map[loop->id] = ir_push_loop_with(c->b, initial, count);
    copy->flags = loop->flags;
    for (uint32_t i = 0, carried = 0; i < loop->src_count; i++) {
        if (is_carried(c, loop, i))
            map_param(c, loop, i, copy->construct->params[carried++]);
    }
    ir_copier_list(c, &construct->body);
    ir_pop(c->b);
    ir_copier_map_results(c, loop, copy);
}

static void
copy_repeat(struct ir_copier *c, const struct ir_instr *instr)
{
    uint32_t count;
    ir_val *values = carried_values(c, instr->target, instr, &count);
    ir_repeat_with(c->b, values, count);
}

void
ir_copier_instr(struct ir_copier *c, const struct ir_instr *instr)
{
    switch (instr->op) {
    case IR_IF:
        copy_if(c, instr);
        break;
    case IR_BLOCK:
        copy_as_block(c, instr, &instr->construct->body);
        break;
    case IR_LOOP:
        copy_loop(c, instr);
        break;
    case IR_BREAK:
        copy_break(c, instr);
        break;
    case IR_REPEAT:
        copy_repeat(c, instr);
        break;
    default:
        copy_plain(c, instr);
        break;
    }
}

static void
init_copier(struct ir_copier *c, struct ir_builder *b, const struct ir_shader *source)
{
    c->b = b;
    c->source = source;
    c->live = ir_find_live(b->context, source);
    c->map = IR_TEMP(b->context, ir_val, source->instr_count);
    c->vars = IR_TEMP(b->context, uint32_t, source->var_count);
}

void
ir_copier_begin(struct ir_copier *c, struct ir_builder *b, struct ir_shader *shader)
{
    const struct ir_shader *source = ir_shader_take_body(shader);
    ir_builder_init(b, shader);
    init_copier(c, b, source);
}

void
ir_copier_end(struct ir_copier *c)
{
    ir_shader_discard((struct ir_shader *)c->source);
}

void
ir_inline(struct ir_builder *b, const struct ir_shader *source, ir_lower_fn lower, void *data)
{
    struct ir_copier c = {.lower = lower, .data = data};
    init_copier(&c, b, source);
    b->shader->scratch_B = BW_MAX(b->shader->scratch_B, source->scratch_B);
    ir_copier_list(&c, &source->body);
}

void
ir_rewrite(struct ir_shader *shader, ir_lower_fn lower, void *data)
{
    struct ir_builder b;
    struct ir_copier c = {.lower = lower, .data = data};
    ir_copier_begin(&c, &b, shader);
    ir_copier_list(&c, &c.source->body);
    ir_copier_end(&c);
}
