#include <stdlib.h>

#include "shader/ir/copier.h"
#include "shader/passes/passes.h"

/* Accesses can merge where their keys are equal. */
enum key_word {
    KEY_SEGMENT, /* a stretch of one list within which the access may move */
    KEY_KIND,
    KEY_BASE,
    KEY_OFFSET, /* but for its constant */
    KEY_LIMIT,
    KEY_WORDS,
};

struct access {
    uint32_t key[KEY_WORDS];
    int32_t offset_B;
    uint32_t size_B;
    uint32_t position;
    const struct ir_instr *instr;
};

struct group {
    const struct access *members; /* in address order */
    uint32_t count;
    const struct ir_instr *place; /* the first load or the last store */
};

struct merger {
    struct ir_copier c;
    struct access *accesses;
    uint32_t access_count, segment_count;
    struct group **groups; /* by id */
};

static uint32_t
id_or_zero(const struct ir_instr *value)
{
    return value ? value->id + 1 : 0;
}

static struct access
describe(const struct ir_instr *instr)
{
    const enum ir_type type = instr->op == IR_LOAD ? instr->type : instr->src[IR_SRC_DATA]->type;
    const uint32_t size_B = ir_type_bits(type) / 8;
    uint64_t constant;
    const ir_val offset = ir_split_offset(instr->src[IR_SRC_OFFSET], &constant);

    return (struct access){
        .key =
            {
                [KEY_KIND] = (uint32_t)instr->flags << 16 | instr->op << 8 | size_B,
                [KEY_BASE] = instr->src[IR_SRC_BASE]->id,
                [KEY_OFFSET] = id_or_zero(offset),
                [KEY_LIMIT] = id_or_zero(instr->src[IR_SRC_LIMIT]),
            },
        .offset_B = (int32_t)constant,
        .size_B = size_B,
        .instr = instr,
    };
}

static int
compare_keys(const struct access *x, const struct access *y, enum key_word first)
{
    for (unsigned i = first; i < KEY_WORDS; i++) {
        if (x->key[i] != y->key[i])
            return x->key[i] < y->key[i] ? -1 : 1;
    }
    return 0;
}

static int
compare_accesses(const void *left, const void *right)
{
    const struct access *x = left, *y = right;
    const int by_key = compare_keys(x, y, KEY_SEGMENT);
    if (by_key)
        return by_key;
    return x->offset_B != y->offset_B ? (x->offset_B < y->offset_B ? -1 : 1)
                                      : (int)(x->position - y->position);
}

/* Loads move up past anything but a write. Stores move down only past stores of the same key to
 * higher addresses. Neither leaves a stretch in which the same lanes are active. */
static void
collect_list(struct merger *m, const struct ir_list *list)
{
    uint32_t constant_segment = ++m->segment_count, load_segment = ++m->segment_count;
    const struct access *last_store = NULL;

    ir_foreach(instr, list) {
        if (!m->c.live[instr->id])
            continue;

        const bool is_access =
            (instr->op == IR_LOAD || instr->op == IR_STORE) && !(instr->flags & IR_MEM_VOLATILE);
        struct access *access = &m->accesses[m->access_count];
        if (is_access) {
            *access = describe(instr);
            access->position = m->access_count++;
        }

        if (is_access && instr->op == IR_STORE) {
            const bool follows = last_store && !compare_keys(last_store, access, KEY_KIND) &&
                                 access->offset_B >= (int64_t)last_store->offset_B + access->size_B;
            access->key[KEY_SEGMENT] = follows ? last_store->key[KEY_SEGMENT] : ++m->segment_count;
            last_store = access;
        } else if (is_access && instr->flags & IR_MEM_CONSTANT) {
            access->key[KEY_SEGMENT] = constant_segment;
            if (instr->flags & IR_MEM_DEVICE && last_store &&
                last_store->key[KEY_BASE] == access->key[KEY_BASE])
                last_store = NULL;
        } else if (!ir_is(instr, IR_PURE | IR_CROSS_LANE)) {
            if (is_access)
                access->key[KEY_SEGMENT] = load_segment;
            last_store = NULL;
        }

        if (ir_is(instr, IR_EFFECT | IR_CONSTRUCT) || instr->flags & IR_MEM_VOLATILE)
            load_segment = ++m->segment_count;
        if (ir_is(instr, IR_CONSTRUCT)) {
            collect_list(m, &instr->construct->body);
            collect_list(m, &instr->construct->otherwise);
            constant_segment = ++m->segment_count;
        }
    }
}

/* A load may span components that nobody asked for. */
static bool
can_join(const struct group *group, const struct access *access)
{
    const struct access *first = group->members, *last = &group->members[group->count - 1];
    const int64_t gap_B = (int64_t)access->offset_B - last->offset_B;

    if (compare_keys(first, access, KEY_SEGMENT) ||
        (int64_t)access->offset_B - first->offset_B + access->size_B > IR_MAX_ACCESS_B)
        return false;
    return access->instr->op == IR_LOAD ? gap_B % access->size_B == 0 : gap_B == access->size_B;
}

static void
form_groups(struct merger *m)
{
    qsort(m->accesses, m->access_count, sizeof(*m->accesses), compare_accesses);

    for (uint32_t i = 0; i < m->access_count;) {
        struct group group = {.members = &m->accesses[i++], .count = 1};
        const struct access *place = group.members;

        for (; i < m->access_count && can_join(&group, &m->accesses[i]); i++, group.count++) {
            if ((m->accesses[i].position < place->position) == (place->instr->op == IR_LOAD))
                place = &m->accesses[i];
        }
        if (group.count == 1)
            continue;

        struct group *kept = IR_TEMP(m->c.b->context, struct group, 1);
        *kept = group;
        kept->place = place->instr;
        for (uint32_t member = 0; member < group.count; member++)
            m->groups[group.members[member].instr->id] = kept;
    }
}

static void
emit_group(struct ir_copier *c, const struct group *group)
{
    struct ir_builder *b = c->b;
    const struct access *first = group->members, *last = &group->members[group->count - 1];
    const uint32_t components = (last->offset_B - first->offset_B) / first->size_B + 1;
    uint64_t constant;
    const ir_val offset =
        ir_copier_value(c, ir_split_offset(first->instr->src[IR_SRC_OFFSET], &constant));

    ir_val src[IR_SRC_DATA + IR_MAX_RESULTS];
    src[IR_SRC_BASE] = ir_copier_value(c, first->instr->src[IR_SRC_BASE]);
    src[IR_SRC_OFFSET] = offset ? ir_iadd_i(b, offset, constant) : ir_i32(b, constant);
    src[IR_SRC_LIMIT] = ir_copier_value(c, first->instr->src[IR_SRC_LIMIT]);
    struct ir_instr like = {
        .op = first->instr->op, .flags = first->instr->flags, .src = src, .src_count = IR_SRC_DATA};

    if (like.op == IR_STORE) {
        for (uint32_t i = 0; i < components; i++)
            src[like.src_count++] = ir_copier_value(c, group->members[i].instr->src[IR_SRC_DATA]);
        ir_emit(b, &like, NULL);
        return;
    }

    enum ir_type types[IR_MAX_RESULTS];
    for (; like.result_count < components; like.result_count++)
        types[like.result_count] = first->instr->type;
    const ir_val load = ir_emit(b, &like, types);
    for (const struct access *member = first; member <= last; member++)
        c->map[member->instr->id] =
            ir_bitcast(b, member->instr->type,
                       load->results[(member->offset_B - first->offset_B) / first->size_B]);
}

static bool
intercept(struct ir_copier *c, const struct ir_instr *instr)
{
    const struct group *group = BW_CONTAINER_OF(c, struct merger, c)->groups[instr->id];
    if (group && group->place == instr)
        emit_group(c, group);
    return group;
}

void
ir_merge_accesses(struct ir_shader *shader)
{
    struct ir_builder b;
    struct merger m = {.c.intercept = intercept};

    ir_copier_begin(&m.c, &b, shader);
    m.accesses = IR_TEMP(b.context, struct access, m.c.source->instr_count);
    m.groups = IR_TEMP(b.context, struct group *, m.c.source->instr_count);
    collect_list(&m, &m.c.source->body);
    form_groups(&m);
    ir_copier_list(&m.c, &m.c.source->body);
    ir_copier_end(&m.c);
    ir_after_pass(shader, "merge accesses");
}
