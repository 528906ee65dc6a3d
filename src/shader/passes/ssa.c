/* SSA construction. In a tree of constructs no dominance frontiers are needed: a construct gets a
 * result, and a loop a parameter, for each slot that is written inside it and seen outside.
 *
 * A slot is one element of a variable, or a value that is used outside its list.
 */
#include "shader/ir/copier.h"
#include "shader/passes/passes.h"

struct write {
    const struct ir_list *list;
    struct write *next;
};

struct slot {
    ir_val *current; /* NULL in there stands for zero */
    ir_val storage;
    enum ir_type type;
    const struct ir_list
        *home; /* nothing outside this list, or in a later turn of it, sees the slot */
    struct write *writes;
    struct slot *next_written;
};

struct slot_link {
    struct slot *slot;
    struct slot_link *next;
};

struct carried_slots {
    struct slot_link *first;
    uint32_t count;
};

struct ssa {
    struct ir_copier c;
    bool *is_indexed;        /* by variable: it stays */
    struct slot ***elements; /* by variable, then index */
    struct slot **escaped;   /* by id */
    struct slot *written;
    struct carried_slots *carried; /* by the id of a construct */
    const struct ir_list **open;   /* by depth, on the way to the instruction being visited */
};

static void
find_indexed(struct ir_instr *instr, void *data)
{
    struct ssa *s = data;
    if ((instr->op == IR_GET || instr->op == IR_SET) && s->c.live[instr->id] &&
        !ir_is_const(instr->src[0]) && s->c.source->var_lengths[instr->imm] > 1)
        s->is_indexed[instr->imm] = true;
}

static bool
is_promoted(const struct ssa *s, const struct ir_instr *instr)
{
    return (instr->op == IR_GET || instr->op == IR_SET) && !s->is_indexed[instr->imm];
}

static struct slot *
element_of(struct ssa *s, const struct ir_instr *access)
{
    struct ir_context *context = s->c.b->context;
    const uint32_t length = s->c.source->var_lengths[access->imm];

    if (!s->elements[access->imm])
        s->elements[access->imm] = IR_TEMP(context, struct slot *, length);
    struct slot **slot = &s->elements[access->imm][BW_MIN(access->src[0]->imm, length - 1)];
    if (!*slot) {
        const bool writes = access->op == IR_SET;
        *slot = IR_TEMP(context, struct slot, 1);
        **slot = (struct slot){
            .current = &(*slot)->storage,
            .type = writes ? access->src[1]->type : access->type,
            .home = writes ? access->list : &s->c.source->body,
        };
    }
    return *slot;
}

static bool
encloses(const struct ssa *s, const struct ir_list *list, const struct ir_instr *instr)
{
    return list->depth <= instr->list->depth && s->open[list->depth] == list;
}

static void
note_escape(struct ssa *s, const struct ir_instr *value, const struct ir_instr *user)
{
    struct slot **slot = &s->escaped[value->id];
    if (!*slot) {
        *slot = IR_TEMP(s->c.b->context, struct slot, 1);
        **slot = (struct slot){
            .current = &s->c.map[value->id], .type = value->type, .home = value->list};
    }
    while (!encloses(s, (*slot)->home, user))
        (*slot)->home = (*slot)->home->outer;
}

static void
find_homes(struct ir_instr *instr, void *data)
{
    struct ssa *s = data;

    s->open[instr->list->depth] = instr->list;
    if (!s->c.live[instr->id])
        return;

    for (uint32_t i = 0; i < instr->src_count; i++) {
        const struct ir_instr *src = instr->src[i];
        if (src && src->list && !encloses(s, src->list, instr))
            note_escape(s, src, instr);
    }
    if (is_promoted(s, instr)) {
        struct slot *slot = element_of(s, instr);
        if (!encloses(s, slot->home, instr))
            slot->home = &s->c.source->body;
    }
}

/* Records a write in `list` with each construct between it and the slot's home. */
static void
carry(struct ssa *s, struct slot *slot, const struct ir_list *list)
{
    for (; list != slot->home; list = list->outer) {
        struct carried_slots *carried = &s->carried[list->owner->id];
        if (carried->first && carried->first->slot == slot)
            return;

        struct slot_link *link = IR_TEMP(s->c.b->context, struct slot_link, 1);
        *link = (struct slot_link){slot, carried->first};
        carried->first = link;
        carried->count++;
    }
}

static void
note_write(struct ssa *s, struct slot *slot, const struct ir_list *list)
{
    struct write *write = IR_TEMP(s->c.b->context, struct write, 1);
    if (!slot->writes) {
        slot->next_written = s->written;
        s->written = slot;
    }
    *write = (struct write){list, slot->writes};
    slot->writes = write;
}

static void
note_definitions(struct ssa *s, const ir_val *values, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (s->escaped[values[i]->id])
            note_write(s, s->escaped[values[i]->id], values[i]->list);
    }
}

static void
find_writes(struct ir_instr *instr, void *data)
{
    struct ssa *s = data;

    if (instr->op == IR_SET && is_promoted(s, instr))
        note_write(s, element_of(s, instr), instr->list);
    note_definitions(s, &instr, 1);
    note_definitions(s, instr->results, instr->result_count);
    if (instr->op == IR_LOOP)
        note_definitions(s, instr->construct->params, instr->src_count);
}

static ir_val
read_slot(struct ssa *s, const struct slot *slot)
{
    const ir_val value = *slot->current;
    return value && ir_is_visible(value) ? value : ir_const(s->c.b, slot->type, 0);
}

/* Only a broken shader reads a slot as another type than it wrote. */
static ir_val
retype(struct ir_builder *b, enum ir_type type, ir_val value)
{
    return ir_type_bits(type) == ir_type_bits(value->type) ? ir_bitcast(b, type, value)
                                                           : ir_const(b, type, 0);
}

/* The values that `instr` passes to the live ones of `receivers`, then the slots of `construct`. */
static ir_val *
passed_values(struct ssa *s, const struct ir_instr *instr, const ir_val *receivers,
              const struct ir_instr *construct, uint32_t *count)
{
    const struct carried_slots *carried = &s->carried[construct->id];
    const uint32_t own_count = receivers ? instr->src_count : 0;
    ir_val *values = IR_TEMP(s->c.b->context, ir_val, own_count + carried->count);

    *count = 0;
    for (uint32_t i = 0; i < own_count; i++) {
        if (s->c.live[receivers[i]->id])
            values[(*count)++] = ir_copier_value(&s->c, instr->src[i]);
    }
    for (const struct slot_link *link = carried->first; link; link = link->next)
        values[(*count)++] = read_slot(s, link->slot);
    return values;
}

static void
write_slots(struct ssa *s, const struct ir_instr *construct, const ir_val *values)
{
    for (const struct slot_link *link = s->carried[construct->id].first; link; link = link->next)
        *link->slot->current = *values++;
}

static ir_val
open_loop(struct ssa *s, const struct ir_instr *loop)
{
    uint32_t count, index = 0;
    ir_val *initial = passed_values(s, loop, loop->construct->params, loop, &count);
    const ir_val copy = ir_push_loop_with(s->c.b, initial, count);

    /* A parameter that escapes is a slot of its own loop, and must win over that. */
    write_slots(s, loop, copy->construct->params + count - s->carried[loop->id].count);
    for (uint32_t i = 0; i < loop->src_count; i++) {
        if (s->c.live[loop->construct->params[i]->id])
            s->c.map[loop->construct->params[i]->id] = copy->construct->params[index++];
    }
    return copy;
}

static void
copy_construct(struct ssa *s, const struct ir_instr *instr)
{
    struct ir_builder *b = s->c.b;
    const ir_val copy = instr->op == IR_LOOP ? open_loop(s, instr)
                        : instr->op == IR_IF ? ir_push_if(b, ir_copier_value(&s->c, instr->src[0]))
                                             : ir_push_block(b);
    copy->flags = instr->flags;
    uint32_t count;
    const ir_val *before = instr->op == IR_IF ? passed_values(s, instr, NULL, instr, &count) : NULL;

    s->c.map[instr->id] = copy;
    ir_copier_list(&s->c, &instr->construct->body);
    if (before) {
        ir_push_else(b);
        write_slots(s, instr, before);
        ir_copier_list(&s->c, &instr->construct->otherwise);
    }
    ir_pop(b);

    uint32_t index = copy->result_count - s->carried[instr->id].count;
    for (const struct slot_link *link = s->carried[instr->id].first; link; link = link->next)
        *link->slot->current = ir_construct_result(b, copy, index++, link->slot->type);
    ir_copier_map_results(&s->c, instr, copy);
}

static bool
intercept(struct ir_copier *c, const struct ir_instr *instr)
{
    struct ssa *s = BW_CONTAINER_OF(c, struct ssa, c);
    uint32_t count;

    if (ir_is(instr, IR_CONSTRUCT)) {
        copy_construct(s, instr);
    } else if (instr->op == IR_BREAK) {
        ir_val *values = passed_values(s, instr, instr->target->results, instr->target, &count);
        ir_break_with(c->b, c->map[instr->target->id], values, count);
    } else if (instr->op == IR_REPEAT) {
        ir_val *values =
            passed_values(s, instr, instr->target->construct->params, instr->target, &count);
        ir_repeat_with(c->b, values, count);
    } else if (!is_promoted(s, instr)) {
        return false;
    } else if (instr->op == IR_GET) {
        c->map[instr->id] = retype(c->b, instr->type, read_slot(s, element_of(s, instr)));
    } else {
        struct slot *slot = element_of(s, instr);
        *slot->current = retype(c->b, slot->type, ir_copier_value(c, instr->src[1]));
    }
    return true;
}

void
ir_build_ssa(struct ir_shader *shader)
{
    struct ir_context *context = shader->context;
    struct ir_builder b;
    struct ssa s = {.c.intercept = intercept};

    if (!shader->var_count && !shader->has_escapes)
        return;

    ir_copier_begin(&s.c, &b, shader);
    const struct ir_shader *source = s.c.source;
    s.is_indexed = IR_TEMP(context, bool, source->var_count);
    s.elements = IR_TEMP(context, struct slot **, source->var_count);
    s.escaped = IR_TEMP(context, struct slot *, source->instr_count);
    s.carried = IR_TEMP(context, struct carried_slots, source->instr_count);
    s.open = IR_TEMP(context, const struct ir_list *, IR_MAX_DEPTH + 1);

    ir_walk(&source->body, find_indexed, &s);
    ir_walk(&source->body, find_homes, &s);
    ir_walk(&source->body, find_writes, &s);
    for (struct slot *slot = s.written; slot; slot = slot->next_written) {
        for (const struct write *write = slot->writes; write; write = write->next)
            carry(&s, slot, write->list);
    }

    ir_copier_list(&s.c, &source->body);
    ir_copier_end(&s.c);
    ir_after_pass(shader, "ssa");
}
