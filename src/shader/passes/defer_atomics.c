/* Counters and histograms. Where a shader only ever adds to a small buffer and never looks at it,
 * each thread adds to a copy of its own and passes the totals on at the end, so that threads do not
 * fight over the cache lines. Likewise for the other integer operations that commute. */
#include "shader/ir/copier.h"
#include "shader/passes/passes.h"
#include "shader/passes/shapes.h"

#define MAX_TARGETS 4
#define MAX_TARGET_B 16384
#define WORD_B 4

struct target {
    const struct ir_instr *atomic; /* the first, which all others must be like */
    bool is_refused;
    ir_val copy, copy_B; /* its size is 0 where the buffer is too large */
};

struct deferrer {
    struct ir_copier c;
    const struct ir_shape *shapes;
    struct target targets[MAX_TARGETS];
    unsigned target_count;
    bool could_observe;
};

static struct target *
find_target(struct deferrer *d, const struct ir_instr *access)
{
    for (unsigned i = 0; i < d->target_count; i++) {
        if (d->targets[i].atomic->src[IR_SRC_BASE] == access->src[IR_SRC_BASE])
            return &d->targets[i];
    }
    return NULL;
}

static bool
is_device_atomic(const struct ir_instr *instr)
{
    return instr && instr->op == IR_ATOMIC && instr->flags & IR_MEM_DEVICE;
}

static bool
is_known_at_entry(const struct deferrer *d, const struct ir_instr *value)
{
    return value && (!value->list || !value->list->owner) &&
           ir_shape_is_uniform(d->shapes[value->id]);
}

static void
find_targets(struct ir_instr *instr, void *data)
{
    struct deferrer *d = data;

    for (uint32_t i = 0; i < instr->src_count; i++)
        d->could_observe |= is_device_atomic(instr->src[i]);
    d->could_observe |= instr->op == IR_FENCE || instr->op == IR_CALL ||
                        (instr->op == IR_LOAD &&
                         (instr->flags & (IR_MEM_DEVICE | IR_MEM_CONSTANT)) == IR_MEM_DEVICE);

    if (is_device_atomic(instr) && !find_target(d, instr) && d->target_count < MAX_TARGETS)
        d->targets[d->target_count++].atomic = instr;
}

static void
refuse_mixed_targets(struct ir_instr *instr, void *data)
{
    struct deferrer *d = data;
    struct target *target =
        instr->op == IR_ATOMIC || instr->op == IR_STORE ? find_target(d, instr) : NULL;

    if (target)
        target->is_refused |= instr->type != IR_I32 || instr->imm != target->atomic->imm ||
                              instr->imm >= IR_ATOMIC_EXCHANGE ||
                              instr->src[IR_SRC_OFFSET]->zeros < bw_log2(WORD_B) ||
                              instr->src[IR_SRC_LIMIT] != target->atomic->src[IR_SRC_LIMIT] ||
                              !is_known_at_entry(d, instr->src[IR_SRC_BASE]) ||
                              !is_known_at_entry(d, instr->src[IR_SRC_LIMIT]);
}

static ir_val
identity(struct ir_builder *b, const struct target *target)
{
    static const uint32_t identities[IR_ATOMIC_EXCHANGE] = {
        [IR_ATOMIC_SMIN] = INT32_MAX,
        [IR_ATOMIC_SMAX] = (uint32_t)INT32_MIN,
        [IR_ATOMIC_UMIN] = UINT32_MAX,
        [IR_ATOMIC_AND] = UINT32_MAX,
    };
    return ir_i32(b, identities[target->atomic->imm]);
}

/* Goes over the copy, a word in each lane. */
static struct ir_address
push_words(struct ir_builder *b, const struct target *target, struct ir_for *loop)
{
    *loop = ir_push_for(b, ir_i32(b, 0), target->copy_B, ir_i32(b, b->lanes * WORD_B));
    return (struct ir_address){target->copy,
                               ir_iadd(b, loop->index, ir_imul_i(b, ir_lane(b), WORD_B)),
                               .flags = IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL};
}

static void
start_copy(struct deferrer *d, struct target *target)
{
    struct ir_builder *b = d->c.b;
    const ir_val limit = ir_copier_value(&d->c, target->atomic->src[IR_SRC_LIMIT]);
    struct ir_for loop;

    target->copy = ir_scratch(b, MAX_TARGET_B);
    target->copy_B = ir_select(b, ir_ule_i(b, limit, MAX_TARGET_B), limit, ir_i32(b, 0));
    const struct ir_address words = push_words(b, target, &loop);
    ir_store(b, words, identity(b, target));
    ir_pop_for(b, &loop);
}

static void
finish_copy(struct deferrer *d, const struct target *target)
{
    struct ir_builder *b = d->c.b;
    const struct ir_instr *atomic = target->atomic;
    struct ir_for loop;
    const struct ir_address words = push_words(b, target, &loop);
    const ir_val total = ir_load(b, IR_I32, words);

    ir_push_if(b, ir_ine(b, total, identity(b, target)));
    ir_atomic(b, atomic->imm,
              (struct ir_address){ir_copier_value(&d->c, atomic->src[IR_SRC_BASE]), words.offset,
                                  target->copy_B, atomic->flags},
              total, NULL);
    ir_pop(b);
    ir_pop_for(b, &loop);
}

static bool
intercept(struct ir_copier *c, const struct ir_instr *instr)
{
    struct deferrer *d = BW_CONTAINER_OF(c, struct deferrer, c);
    struct ir_builder *b = c->b;

    if (instr == c->source->body.last) {
        for (unsigned i = 0; i < d->target_count; i++)
            start_copy(d, &d->targets[i]);
    }

    const struct target *target = instr->op == IR_ATOMIC ? find_target(d, instr) : NULL;
    if (!target)
        return false;

    const struct ir_address copied = {target->copy, ir_copier_value(c, instr->src[IR_SRC_OFFSET]),
                                      target->copy_B, IR_MEM_LOCAL | IR_MEM_SMALL};
    ir_push_if(b, ir_ine_i(b, target->copy_B, 0));
    ir_atomic(b, instr->imm, copied, ir_copier_value(c, instr->src[IR_SRC_DATA]), NULL);
    ir_push_else(b);
    ir_copier_instr(c, instr);
    ir_pop(b);
    return true;
}

void
ir_defer_atomics(struct ir_shader *shader)
{
    struct ir_builder b;
    struct deferrer d = {.c.intercept = intercept};
    unsigned kept = 0;

    ir_walk(&shader->body, find_targets, &d);
    if (!d.target_count || d.could_observe)
        return;

    d.shapes = ir_find_shapes(shader, IR_ACROSS_SUBGROUP);
    ir_walk(&shader->body, refuse_mixed_targets, &d);
    for (unsigned i = 0; i < d.target_count; i++) {
        if (!d.targets[i].is_refused)
            d.targets[kept++] = d.targets[i];
    }
    d.target_count = kept;

    ir_copier_begin(&d.c, &b, shader);
    ir_copier_list(&d.c, &d.c.source->body);
    for (unsigned i = 0; i < d.target_count; i++)
        finish_copy(&d, &d.targets[i]);
    ir_copier_end(&d.c);
    ir_after_pass(shader, "defer atomics");
}
