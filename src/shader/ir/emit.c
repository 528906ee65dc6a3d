/* How an instruction enters a shader: merged with an equal one, or placed outside the loops that it
 * does not depend on. */
#include <string.h>

#include "shader/ir/internal.h"

struct table_entry {
    ir_val value;
    uint32_t hash;
    uint32_t memory_epoch;
};

/* Open addressing. An entry whose list has closed stays until an equal value replaces it. */
struct ir_value_table {
    struct table_entry *entries;
    uint32_t capacity, count;
};

void
ir_builder_init(struct ir_builder *b, struct ir_shader *shader)
{
    *b = (struct ir_builder){
        .shader = shader,
        .context = shader->context,
        .lanes = shader->lanes,
        .list = &shader->body,
        .values = ir_alloc(shader, 1, sizeof(*b->values)),
    };
    shader->body.is_open = true;
}

static uint32_t
mix(uint32_t hash, uint64_t word)
{
    return ((hash ^ word ^ word >> 32) * 0x9e3779b97f4a7c15ull) >> 32;
}

static uint32_t
hash_instr(const struct ir_instr *instr)
{
    uint32_t hash =
        mix(instr->op | instr->type << 8 | (uint32_t)instr->flags << 16, instr->imm * 31);
    for (uint32_t i = 0; i < instr->src_count; i++)
        hash = mix(hash, instr->src[i] ? instr->src[i]->id + 1 : 0);
    for (unsigned lane = 0; instr->op == IR_LANES && lane < BW_MIN_LANES; lane++)
        hash = mix(hash, instr->lanes[lane]);
    return hash;
}

static size_t
table_size_B(const struct ir_instr *instr)
{
    return instr->op == IR_LANES   ? BW_MAX_LANES * sizeof(*instr->lanes)
           : instr->op == IR_TABLE ? instr->imm
                                   : 0;
}

static bool
instrs_equal(const struct ir_instr *x, const struct ir_instr *y)
{
    return x->op == y->op && x->type == y->type && x->flags == y->flags && x->imm == y->imm &&
           x->src_count == y->src_count && x->result_count == y->result_count &&
           (!x->src_count || !memcmp(x->src, y->src, x->src_count * sizeof(ir_val))) &&
           (!table_size_B(x) || !memcmp(x->table, y->table, table_size_B(x)));
}

static struct table_entry *
probe(struct ir_value_table *table, const struct ir_instr *like, uint32_t hash)
{
    for (uint32_t i = hash;; i++) {
        struct table_entry *entry = &table->entries[i & (table->capacity - 1)];
        if (!entry->value || (entry->hash == hash && instrs_equal(entry->value, like)))
            return entry;
    }
}

static void
grow_table(struct ir_builder *b)
{
    struct ir_value_table *table = b->values;
    const struct ir_value_table old = *table;

    table->capacity = BW_MAX(old.capacity * 2, 256);
    table->entries = ir_alloc(b->shader, table->capacity, sizeof(*table->entries));
    for (uint32_t i = 0; i < old.capacity; i++) {
        if (old.entries[i].value)
            *probe(table, old.entries[i].value, old.entries[i].hash) = old.entries[i];
    }
}

/* Returns the entry of an equal instruction, or an empty one that the caller must fill. */
static struct table_entry *
find_entry(struct ir_builder *b, const struct ir_instr *like)
{
    if (b->values->count >= b->values->capacity / 2)
        grow_table(b);

    const uint32_t hash = hash_instr(like);
    struct table_entry *entry = probe(b->values, like, hash);
    b->values->count += !entry->value;
    entry->hash = hash;
    return entry;
}

ir_val
ir_instr_create(struct ir_builder *b, const struct ir_instr *like)
{
    struct ir_shader *shader = b->shader;
    if (shader->instr_count == IR_MAX_INSTRS)
        ir_fail(b->context, IR_BAD_SHADER, "the shader exceeds %u instructions", IR_MAX_INSTRS);

    ir_val instr = ir_alloc(shader, 1, sizeof(*instr) + like->src_count * sizeof(ir_val));
    *instr = (struct ir_instr){
        .op = like->op,
        .type = like->type,
        .flags = like->flags,
        .id = shader->instr_count++,
        .src_count = like->src_count,
        .imm = like->imm,
        .src = (ir_val *)(instr + 1),
    };
    for (uint32_t i = 0; i < like->src_count; i++) {
        instr->src[i] = like->src[i];
        shader->has_escapes |= like->src[i] && !ir_is_visible(like->src[i]);
    }
    if (table_size_B(like))
        instr->table =
            memcpy(ir_alloc(shader, 1, table_size_B(like)), like->table, table_size_B(like));
    ir_find_bounds(instr);
    return instr;
}

ir_val
ir_projection_create(struct ir_builder *b, enum ir_op op, enum ir_type type, ir_val parent,
                     uint32_t index)
{
    ir_val value = ir_instr_create(b, &(struct ir_instr){.op = op, .type = type, .imm = index});
    value->parent = parent;
    value->list = op == IR_PARAM ? &parent->construct->body : parent->list;
    return value;
}

void
ir_list_append(struct ir_list *list, ir_val instr)
{
    *(list->last ? &list->last->next : &list->first) = instr;
    list->last = instr;
    instr->list = list;
}

/* A construct joins its list when it closes, so appending to an outer list places an instruction
 * just before the open construct. */
static struct ir_list *
outermost_list(struct ir_builder *b, const struct ir_instr *instr)
{
    uint32_t depth = 0;
    for (uint32_t i = 0; i < instr->src_count; i++) {
        const struct ir_instr *src = instr->src[i];
        if (src && !ir_is_visible(src))
            return b->list;
        if (src && src->list)
            depth = BW_MAX(depth, src->list->depth);
    }

    struct ir_list *best = b->list;
    for (struct ir_list *list = b->list; list->depth > depth; list = list->outer) {
        if (list->owner->op == IR_LOOP)
            best = list->outer;
    }
    return best;
}

static ir_val
insert(struct ir_builder *b, const struct ir_instr *like, const enum ir_type *result_types)
{
    ir_val instr = ir_instr_create(b, like);

    if (!ir_is(instr, IR_FLOATS))
        ir_list_append(ir_can_move(instr) ? outermost_list(b, instr) : b->list, instr);
    if (ir_is(instr, IR_EFFECT) && instr->op != IR_SET)
        b->memory_epoch++;

    instr->result_count = like->result_count;
    if (like->result_count)
        instr->results = ir_alloc(b->shader, like->result_count, sizeof(ir_val));
    for (uint32_t i = 0; i < like->result_count; i++)
        instr->results[i] = ir_projection_create(b, IR_RESULT, result_types[i], instr, i);
    return instr;
}

/* Stands in for an instruction that could never run. */
static ir_val
placeholder(struct ir_builder *b, const struct ir_instr *like, const enum ir_type *result_types)
{
    if (!like->result_count)
        return ir_const(b, like->type, 0);

    ir_val instr = ir_instr_create(b, &(struct ir_instr){.op = IR_CONST});
    instr->result_count = like->result_count;
    instr->results = ir_alloc(b->shader, like->result_count, sizeof(ir_val));
    for (uint32_t i = 0; i < like->result_count; i++)
        instr->results[i] = ir_const(b, result_types[i], 0);
    return instr;
}

/* Results that differ only in type are not worth telling apart, so merged loads stay out. */
static bool
can_merge(const struct ir_instr *instr)
{
    if (instr->op == IR_LOAD)
        return !(instr->flags & IR_MEM_VOLATILE) && !instr->result_count;
    return ir_is(instr, IR_PURE | IR_FLOATS);
}

ir_val
ir_emit_verbatim(struct ir_builder *b, const struct ir_instr *like,
                 const enum ir_type *result_types)
{
    if (b->list->has_ended && !ir_is(like, IR_FLOATS))
        return placeholder(b, like, result_types);
    if (!can_merge(like))
        return insert(b, like, result_types);

    const bool reads_memory = like->op == IR_LOAD && !(like->flags & IR_MEM_CONSTANT);
    const uint32_t epoch = reads_memory ? b->memory_epoch : 0;
    struct table_entry *entry = find_entry(b, like);
    if (!entry->value || !ir_is_visible(entry->value) || entry->memory_epoch != epoch) {
        entry->value = insert(b, like, result_types);
        entry->memory_epoch = epoch;
    }
    return entry->value;
}

/* Puts what is known at compile time last, and otherwise the older value first. */
static bool
should_swap(const struct ir_instr *x, const struct ir_instr *y)
{
    const int x_rank = 2 * ir_is_const(x) + (x->op == IR_LANES);
    const int y_rank = 2 * ir_is_const(y) + (y->op == IR_LANES);
    return x_rank > y_rank || (x_rank == y_rank && !ir_type_is_float(x->type) && x->id > y->id);
}

static ir_val
emit_arithmetic(struct ir_builder *b, struct ir_instr instr)
{
    ir_val swapped[2];
    if (ir_is(&instr, IR_COMMUTES) && should_swap(instr.src[0], instr.src[1])) {
        swapped[0] = instr.src[1];
        swapped[1] = instr.src[0];
        instr.src = swapped;
    }
    if ((instr.op < IR_FADD || instr.op > IR_FDIV) &&
        !((instr.op == IR_FFMA || instr.op == IR_FSQRT) && instr.type == IR_F16))
        instr.flags = 0;

    const ir_val simpler = ir_simplify(b, &instr);
    return simpler ? simpler : ir_emit_verbatim(b, &instr, NULL);
}

/* Without a limit, a constant belongs in the offset, where neighbours can be recognised. */
static ir_val
emit_access(struct ir_builder *b, struct ir_instr instr, const enum ir_type *result_types)
{
    ir_val src[IR_SRC_DATA + IR_MAX_RESULTS];
    uint64_t base_B, offset_B;
    const ir_val base = ir_split_offset(instr.src[IR_SRC_BASE], &base_B);
    const ir_val varying_offset = ir_split_offset(instr.src[IR_SRC_OFFSET], &offset_B);

    if (base && !varying_offset && !instr.src[IR_SRC_LIMIT] && (base_B | offset_B) < 1u << 30) {
        instr.src = memcpy(src, instr.src, instr.src_count * sizeof(ir_val));
        src[IR_SRC_BASE] = base;
        src[IR_SRC_OFFSET] = ir_i32(b, base_B + offset_B);
    }
    return ir_emit_verbatim(b, &instr, result_types);
}

ir_val
ir_emit(struct ir_builder *b, const struct ir_instr *like, const enum ir_type *result_types)
{
    if (ir_is(like, IR_ARITHMETIC))
        return emit_arithmetic(b, *like);

    switch (like->op) {
    case IR_LOAD:
    case IR_STORE:
        return emit_access(b, *like, result_types);
    case IR_ASSUME_MAX:
        if (like->src[0]->max <= like->imm || ir_is_const(like->src[0]))
            return like->src[0];
        if (like->src[0]->op == IR_ASSUME_MAX)
            return ir_assume_max(b, like->src[0]->src[0], like->imm);
        break;
    case IR_BALLOT:
        if (ir_is_const(like->src[0]) && !like->src[0]->imm)
            return ir_i32(b, 0);
        break;
    case IR_ANY:
    case IR_FIRST:
    case IR_SHUFFLE:
    case IR_QUAD:
        if (ir_is_const(like->src[0]))
            return like->src[0];
        break;
    default:
        break;
    }
    return ir_emit_verbatim(b, like, result_types);
}
