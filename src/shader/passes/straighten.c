/* Counted loops and if-conversion. A counted loop is unrolled, or else tells the range of its
 * counters, which spares the accesses inside it their bounds checks. */
#include <string.h>

#include "shader/ir/copier.h"
#include "shader/passes/passes.h"

#define MAX_TURNS 256
#define MAX_EVALUATION_DEPTH 6

/* Larger bodies hide their loop's overhead, and copies of them only cost compile time... */
#define SMALL_BODY 32
#define SMALL_TOTAL 256
/* ...unless the copies let an array live in registers. */
#define ARRAY_TOTAL 1024
#define MAX_ARRAY_LENGTH 32

#define MAX_SELECT_SIZE 12

struct known {
    bool is_known;
    uint64_t bits;
};

struct count {
    uint32_t turns;              /* how often the body starts, or 0 if that is not known */
    const struct ir_instr *exit; /* the if that ends the last turn */
    struct known *max;           /* of each parameter, in the turns that pass the exit */
};

struct straightener {
    struct ir_copier c;
    const struct count *count; /* of the innermost loop being copied */
    bool unrolled;
};

/* Evaluates `value` in one turn of `loop`, whose parameters hold `params`. */
static struct known
evaluate(const struct ir_instr *loop, const struct known *params, const struct ir_instr *value,
         unsigned depth)
{
    if (ir_is_const(value))
        return (struct known){true, value->imm};
    if (value->op == IR_PARAM && value->parent == loop)
        return params[value->imm];
    if (value->op == IR_ASSUME_MAX)
        return evaluate(loop, params, value->src[0], depth);
    if (!ir_is(value, IR_ARITHMETIC) || depth == MAX_EVALUATION_DEPTH)
        return (struct known){0};

    uint64_t source[3] = {0};
    bool all_known = true;
    for (uint32_t i = 0; i < value->src_count; i++) {
        const struct known known = evaluate(loop, params, value->src[i], depth + 1);
        if (known.is_known && value->op == IR_AND && !known.bits)
            return known;
        all_known &= known.is_known;
        source[i] = known.bits;
    }
    return (struct known){
        all_known, all_known ? ir_fold(value->op, value->type, value->src[0]->type, source) : 0};
}

static const struct ir_instr *
find_exit(const struct ir_instr *loop, const struct known *params)
{
    ir_foreach(instr, &loop->construct->body) {
        const struct known condition =
            instr->op == IR_IF ? evaluate(loop, params, instr->src[0], 0) : (struct known){0};
        if (!condition.is_known)
            continue;

        const struct ir_list *side =
            condition.bits ? &instr->construct->body : &instr->construct->otherwise;
        if (!side->first_exit)
            return instr;
    }
    return NULL;
}

static struct count
count_turns(struct ir_context *context, const struct ir_instr *loop)
{
    struct known *params = IR_TEMP(context, struct known, loop->src_count);
    struct known *next = IR_TEMP(context, struct known, loop->src_count);
    struct count count = {.max = IR_TEMP(context, struct known, loop->src_count)};
    const struct ir_instr *repeat = loop->construct->body.last;
    bool any_known = true;

    for (uint32_t i = 0; i < loop->src_count; i++)
        count.max[i] = params[i] = (struct known){ir_is_const(loop->src[i]), loop->src[i]->imm};

    for (count.turns = 1; repeat->op == IR_REPEAT && any_known && count.turns <= MAX_TURNS + 1;
         count.turns++) {
        count.exit = find_exit(loop, params);
        if (count.exit)
            return count;

        any_known = false;
        for (uint32_t i = 0; i < loop->src_count; i++) {
            count.max[i] = (struct known){count.max[i].is_known && params[i].is_known,
                                          BW_MAX(count.max[i].bits, params[i].bits)};
            next[i] = evaluate(loop, params, repeat->src[i], 0);
            any_known |= next[i].is_known;
        }
        memcpy(params, next, loop->src_count * sizeof(*params));
    }
    return (struct count){0};
}

struct body_facts {
    const struct ir_copier *c;
    uint32_t size;
    bool has_loop, has_barrier, indexes_array;
};

/* Roughly, in units of one arithmetic instruction. */
static uint32_t
code_size(const struct ir_instr *instr)
{
    switch (instr->op) {
    case IR_IMAGE:
    case IR_IMAGE_WRITE:
    case IR_ATOMIC:
    case IR_CALL:
        return 48;
    case IR_LOAD:
    case IR_STORE:
        return instr->flags & IR_MEM_DEVICE ? 6 : 2;
    case IR_REDUCE:
    case IR_SCAN:
        return 10;
    default:
        return instr->op != IR_ASSUME_MAX && !ir_is(instr, IR_JUMP);
    }
}

static void
gather_facts(struct ir_instr *instr, void *data)
{
    struct body_facts *facts = data;

    if (!facts->c->live[instr->id])
        return;
    facts->size += code_size(instr);
    facts->has_loop |= instr->op == IR_LOOP;
    facts->has_barrier |= instr->op == IR_BARRIER;
    if ((instr->op == IR_GET || instr->op == IR_SET) && !ir_is_const(instr->src[0]))
        facts->indexes_array |= facts->c->source->var_lengths[instr->imm] <= MAX_ARRAY_LENGTH;
}

static bool
should_unroll(const struct ir_copier *c, const struct ir_instr *loop, uint32_t turns)
{
    struct body_facts facts = {.c = c, .size = 1};

    /* The last start only tests, so two of them run the body once. */
    if (loop->flags & IR_NO_UNROLL)
        return turns == 1;
    if (turns <= 2)
        return turns;
    ir_walk(&loop->construct->body, gather_facts, &facts);

    const uint32_t total = facts.indexes_array        ? ARRAY_TOTAL
                           : facts.size <= SMALL_BODY ? SMALL_TOTAL
                                                      : 0;
    return !facts.has_loop && !facts.has_barrier && (uint64_t)facts.size * (turns - 1) <= total;
}

static void
unroll(struct ir_copier *c, const struct ir_instr *loop, uint32_t turns)
{
    const struct ir_list *body = &loop->construct->body;
    const struct ir_instr *passer = loop;
    ir_val *values = IR_TEMP(c->b->context, ir_val, loop->src_count);
    const ir_val block = c->map[loop->id] = ir_push_block(c->b);

    for (uint32_t turn = 0; turn < turns; turn++) {
        for (uint32_t i = 0; i < loop->src_count; i++)
            values[i] = ir_copier_value(c, passer->src[i]);
        for (uint32_t i = 0; i < loop->src_count; i++)
            c->map[loop->construct->params[i]->id] = values[i];
        ir_copier_range(c, body->first, body->last);
        passer = body->last;
    }
    if (!c->b->list->has_ended)
        ir_fail(c->b->context, IR_BAD_SHADER,
                "an unrolled loop does not end where it was found to");
    ir_pop(c->b);
    ir_copier_map_results(c, loop, block);
}

/* Whether an if only computes a few values. Takes their number from `budget`. */
static bool
can_select(const struct ir_copier *c, const struct ir_instr *instr, int *budget)
{
    const struct ir_list *sides[] = {&instr->construct->body, &instr->construct->otherwise};

    for (unsigned i = 0; i < BW_ARRAY_SIZE(sides); i++) {
        if (sides[i]->first_exit != sides[i]->last || sides[i]->last->op != IR_BREAK)
            return false;
        for (const struct ir_instr *inner = sides[i]->first; inner->next; inner = inner->next) {
            if (!c->live[inner->id])
                continue;
            *budget -= ir_is(inner, IR_COSTLY) ? 6 : 1;
            if (*budget < 0 ||
                !(inner->op == IR_IF ? can_select(c, inner, budget) : ir_is(inner, IR_ARITHMETIC)))
                return false;
        }
    }
    return true;
}

static void
select_results(struct ir_copier *c, const struct ir_instr *instr)
{
    const struct ir_list *then = &instr->construct->body, *otherwise = &instr->construct->otherwise;
    const ir_val condition = ir_copier_value(c, instr->src[0]);

    ir_copier_range(c, then->first, then->last);
    ir_copier_range(c, otherwise->first, otherwise->last);
    for (uint32_t i = 0; i < instr->result_count; i++) {
        if (!c->live[instr->results[i]->id])
            continue;
        const ir_val x = ir_copier_value(c, then->last->src[i]);
        c->map[instr->results[i]->id] =
            ir_select(c->b, condition, x, ir_copier_value(c, otherwise->last->src[i]));
    }
}

static void
copy_exit(struct ir_copier *c, const struct count *count)
{
    const struct ir_instr *loop = count->exit->list->owner;

    ir_copier_instr(c, count->exit);
    for (uint32_t i = 0; i < loop->src_count; i++) {
        const struct ir_instr *param = loop->construct->params[i];
        if (count->max[i].is_known && param->type == IR_I32 && c->live[param->id])
            c->map[param->id] = ir_assume_max(c->b, ir_copier_value(c, param), count->max[i].bits);
    }
}

static void
copy_loop(struct straightener *s, const struct ir_instr *loop)
{
    const struct count *outer = s->count, count = count_turns(s->c.b->context, loop);

    if (should_unroll(&s->c, loop, count.turns)) {
        unroll(&s->c, loop, count.turns);
        s->unrolled = true;
        return;
    }
    s->count = &count;
    ir_copier_instr(&s->c, loop);
    s->count = outer;
}

static bool
intercept(struct ir_copier *c, const struct ir_instr *instr)
{
    struct straightener *s = BW_CONTAINER_OF(c, struct straightener, c);

    if (instr->op == IR_LOOP)
        copy_loop(s, instr);
    else if (s->count && instr == s->count->exit)
        copy_exit(c, s->count);
    else if (instr->op == IR_IF && !(instr->flags & IR_NO_SELECT) &&
             can_select(c, instr, &(int){MAX_SELECT_SIZE}))
        select_results(c, instr);
    else
        return false;
    return true;
}

bool
ir_straighten(struct ir_shader *shader)
{
    struct ir_builder b;
    struct straightener s = {.c.intercept = intercept};

    ir_copier_begin(&s.c, &b, shader);
    ir_copier_list(&s.c, &s.c.source->body);
    ir_copier_end(&s.c);
    ir_after_pass(shader, "straighten");
    return s.unrolled;
}
