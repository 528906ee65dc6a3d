#include "shader/passes/shapes.h"

#include "shader/ir/abstract.h"
#include "shader/ir/internal.h"

#define MAX_STRIDE (1 << 20)

struct analysis {
    struct ir_shape *shapes; /* a run of 0 is not known yet, and agrees with everything */
    enum ir_shape_scope scope;
    unsigned lanes;
    bool changed;
};

static const struct ir_shape varying = {.run = 1};

static struct ir_shape
uniform(const struct analysis *a)
{
    return (struct ir_shape){.run = a->lanes, .whole = true};
}

/* Has the runs of `x`. */
static struct ir_shape
make_shape(struct ir_shape x, int64_t stride, enum ir_guard guarded)
{
    if (x.run < IR_MIN_RUN || stride > MAX_STRIDE || stride < -MAX_STRIDE)
        return varying;
    return (struct ir_shape){(int32_t)stride, x.run, x.whole, guarded};
}

static struct ir_shape
with_runs_up_to(struct ir_shape x, unsigned run)
{
    x.whole &= run >= x.run;
    x.run = BW_MIN(x.run, run);
    return x;
}

static enum ir_guard
at_most_likely(struct ir_shape x)
{
    return BW_MAX(x.guarded, IR_LIKELY);
}

static struct ir_shape
with_stride(struct ir_shape x, struct ir_shape y, int64_t stride)
{
    return make_shape(with_runs_up_to(x, y.run), stride, BW_MAX(x.guarded, y.guarded));
}

static struct ir_shape
meet(struct ir_shape x, struct ir_shape y)
{
    if (!x.run)
        return y;
    return x.stride == y.stride ? with_stride(x, y, x.stride) : varying;
}

static struct ir_shape
shape_of_lanes(const struct analysis *a, const struct ir_instr *value)
{
    const uint64_t all = bw_bit_mask(ir_type_bits(value->type));
    const uint64_t step = (value->lanes[1] - value->lanes[0]) & all;
    struct ir_shape shape = uniform(a);

    for (unsigned lane = 1; lane < a->lanes; lane++) {
        if (((value->lanes[lane] - value->lanes[lane - 1]) & all) != step)
            shape = with_runs_up_to(shape, lane & -lane);
    }
    if (step && value->type != IR_I32 && value->type != IR_I64)
        return varying;
    return make_shape(shape, ir_sign_extend(step, value->type), IR_PROVED);
}

static struct ir_shape
shape_of(const struct analysis *a, const struct ir_instr *value)
{
    if (!value)
        return uniform(a);
    if (!value->list)
        a->shapes[value->id] = value->op != IR_LANES             ? uniform(a)
                               : a->scope == IR_ACROSS_WORKGROUP ? varying
                                                                 : shape_of_lanes(a, value);
    return a->shapes[value->id];
}

/* Of x / divisor or x % divisor. A divisor of 0 stands for one that is not known. */
static struct ir_shape
divided(struct ir_shape x, uint64_t divisor, bool remainder)
{
    if (x.stride <= 0)
        return varying;
    if (divisor && x.stride % divisor == 0)
        return make_shape(x, remainder ? 0 : x.stride / (int64_t)divisor, at_most_likely(x));

    /* Runs are likely to start on a multiple of their length. */
    while (divisor && divisor < 4ull * BW_LANES * x.stride && x.run > 1 &&
           divisor % ((uint64_t)x.run * x.stride))
        x = with_runs_up_to(x, x.run / 2);
    return make_shape(x, remainder ? x.stride : 0, at_most_likely(x));
}

static struct ir_shape
masked(struct ir_shape x, uint32_t mask)
{
    if (bw_is_pow2((uint64_t)mask + 1))
        return divided(x, (uint64_t)mask + 1, at_most_likely(x));
    if (!bw_is_pow2(-mask))
        return varying;

    const struct ir_shape quotient = divided(x, -mask, false);
    return quotient.stride ? varying : quotient;
}

static struct ir_shape
scaled(struct ir_shape x, struct ir_shape y, const struct ir_instr *factor)
{
    if (ir_is_const(factor)) {
        const int64_t constant = ir_sign_extend(factor->imm, factor->type);
        return constant == (int32_t)constant ? with_stride(x, y, x.stride * constant) : varying;
    }
    /* A stride that is only known at run time is often 1. */
    return ir_shape_is_uniform(y) && factor->zeros == 0 ? make_shape(x, x.stride, IR_GUESSED)
                                                        : varying;
}

static struct ir_shape
shape_of_ranged(const struct ir_instr *instr, struct ir_shape x, struct ir_shape y)
{
    const struct ir_instr *operand = instr->src[instr->src_count - 1];
    const uint64_t constant = ir_is_const(operand) ? operand->imm : 0;

    switch (instr->op) {
    case IR_U2U:
    case IR_S2S:
        return x.stride > 0 ? make_shape(x, x.stride, at_most_likely(x)) : varying;
    case IR_UMIN ... IR_SMAX:
        return (!x.stride || !y.stride) && x.stride + y.stride > 0
                   ? make_shape(with_runs_up_to(x, y.run), x.stride + y.stride,
                                at_most_likely(with_stride(x, y, 0)))
                   : varying;
    case IR_AND:
        return constant ? masked(x, constant) : varying;
    case IR_USHR:
    case IR_SSHR:
        return constant ? divided(x, 1ull << constant, false) : varying;
    default:
        return y.stride ? varying
                        : divided(with_stride(x, y, x.stride), constant,
                                  instr->op == IR_UREM || instr->op == IR_SREM);
    }
}

/* At least one source has a stride. */
static struct ir_shape
shape_of_strided(const struct analysis *a, const struct ir_instr *instr)
{
    const struct ir_instr *first = instr->src[0], *last = instr->src[instr->src_count - 1];
    const struct ir_shape x = shape_of(a, first), y = shape_of(a, last);

    if (instr->type != IR_I32 && instr->type != IR_I64)
        return varying;

    switch (instr->op) {
    case IR_IADD:
        return with_stride(x, y, x.stride + y.stride);
    case IR_ISUB:
        return with_stride(x, y, x.stride - y.stride);
    case IR_INEG:
        return with_stride(x, x, -x.stride);
    case IR_IMUL:
        return x.stride ? scaled(x, y, last) : scaled(y, x, first);
    case IR_SHL:
        return ir_is_const(last) && last->imm < 32
                   ? with_stride(x, y, x.stride * (1ll << last->imm))
                   : varying;
    case IR_SELECT:
        return ir_shape_is_uniform(x) ? meet(shape_of(a, instr->src[1]), y) : varying;
    default:
        if (instr->op == IR_U2U && first->type == IR_I64)
            return x;
        return ir_op_needs_range(instr->op) && first->type == IR_I32 ? shape_of_ranged(instr, x, y)
                                                                     : varying;
    }
}

/* What any function of the sources alone has. */
static struct ir_shape
shape_of_sources(const struct analysis *a, const struct ir_instr *instr)
{
    struct ir_shape shape = uniform(a);
    for (uint32_t i = 0; i < instr->src_count; i++)
        shape = meet(shape, shape_of(a, instr->src[i]));
    return shape;
}

static struct ir_shape
shape_of_arithmetic(const struct analysis *a, const struct ir_instr *instr)
{
    bool has_stride = false;
    for (uint32_t i = 0; i < instr->src_count; i++) {
        const struct ir_shape source = shape_of(a, instr->src[i]);
        if (source.run == 1)
            return varying;
        has_stride |= source.stride != 0;
    }
    return has_stride ? shape_of_strided(a, instr) : shape_of_sources(a, instr);
}

static struct ir_shape
shape_of_load(const struct analysis *a, const struct ir_instr *load)
{
    const struct ir_shape sources = shape_of_sources(a, load);

    if (a->scope == IR_ACROSS_WORKGROUP && !(load->flags & IR_MEM_CONSTANT))
        return varying;
    if (ir_shape_is_uniform(sources))
        return uniform(a);

    /* A shape must hold in inactive lanes too, so they must be free to load. */
    const bool loads_all_lanes = ir_is_safe_in_all_lanes(load) && !(load->flags & IR_MEM_VOLATILE);
    return loads_all_lanes && ir_address_shape(a->shapes, load).run > 1 ? sources : varying;
}

static struct ir_shape
shape_of_cross_lane(const struct analysis *a, const struct ir_instr *instr)
{
    const struct ir_shape x = shape_of(a, instr->src[0]);

    if (a->scope == IR_ACROSS_WORKGROUP || instr->op == IR_SCAN)
        return varying;
    if (instr->op == IR_REDUCE)
        return instr->imm >> IR_CLUSTER_SHIFT == a->lanes ? uniform(a) : varying;
    if (instr->op < IR_SHUFFLE || ir_shape_is_uniform(x))
        return uniform(a);
    if (instr->op == IR_QUAD_PICK)
        return varying;
    if (instr->op == IR_QUAD)
        return instr->imm % 0x55 ? varying
                                 : with_runs_up_to(uniform(a), 4); /* one source for all */

    const struct ir_shape lane = shape_of(a, instr->src[1]);
    return lane.stride || lane.guarded ? varying : lane;
}

static struct ir_shape
shape_of_instr(const struct analysis *a, const struct ir_instr *instr)
{
    if (ir_is(instr, IR_ARITHMETIC))
        return shape_of_arithmetic(a, instr);
    if (ir_is(instr, IR_CROSS_LANE))
        return shape_of_cross_lane(a, instr);

    switch (instr->op) {
    case IR_ASSUME_MAX:
        return shape_of(a, instr->src[0]);
    case IR_LOAD:
        return shape_of_load(a, instr);
    case IR_BARRIER:
        return uniform(a);
    case IR_CALL:
        return a->scope == IR_ACROSS_WORKGROUP ? varying : uniform(a);
    case IR_SYSVAL:
        return a->scope == IR_ACROSS_WORKGROUP && ir_sysval_builtin(instr) == SpvBuiltInSubgroupId
                   ? varying
                   : uniform(a);
    default:
        return varying;
    }
}

/* Guards cost instructions, and pay only for what can become an address. */
static void
define(struct analysis *a, const struct ir_instr *value, struct ir_shape shape)
{
    const bool is_integer = value->type >= IR_I8 && value->type <= IR_I64;
    a->shapes[value->id] = shape.guarded && !is_integer ? varying : shape;
}

static void
receive(struct analysis *a, const struct ir_instr *receiver, struct ir_shape passed)
{
    struct ir_shape *shape = &a->shapes[receiver->id];
    const struct ir_shape met = meet(*shape, passed);

    a->changed |= shape->run && (met.run != shape->run || met.stride != shape->stride ||
                                 met.guarded != shape->guarded);
    *shape = met;
}

static void
raise_flag(struct analysis *a, bool *flag, bool value)
{
    a->changed |= value && !*flag;
    *flag |= value;
}

static void
visit_break(struct analysis *a, const struct ir_instr *jump)
{
    struct ir_shape *target = &a->shapes[jump->target->id];
    bool diverged = false, left_loop = jump->target->op == IR_LOOP;

    for (const struct ir_list *list = jump->list; list->owner != jump->target; list = list->outer) {
        struct ir_shape *crossed = &a->shapes[list->owner->id];
        diverged |= crossed->divergent;
        left_loop |= list->owner->op == IR_LOOP;
        crossed->leaks |= diverged;
    }
    raise_flag(a, &target->divergent, diverged);
    target->merges |= target->divergent && (left_loop || jump->target->construct->break_count > 1);

    for (uint32_t i = 0; i < jump->src_count; i++)
        receive(a, jump->target->results[i], target->merges ? varying : shape_of(a, jump->src[i]));
}

static void
visit(struct ir_instr *instr, void *data)
{
    struct analysis *a = data;

    for (uint32_t i = 0; i < instr->src_count; i++)
        shape_of(a, instr->src[i]);

    if (instr->op == IR_IF) {
        a->shapes[instr->id].divergent |= !ir_shape_is_uniform(shape_of(a, instr->src[0]));
    } else if (instr->op == IR_LOOP || instr->op == IR_REPEAT) {
        const struct ir_instr *loop = instr->op == IR_LOOP ? instr : instr->target;
        for (uint32_t i = 0; i < instr->src_count; i++)
            receive(a, loop->construct->params[i], shape_of(a, instr->src[i]));
    } else if (instr->op == IR_BREAK) {
        visit_break(a, instr);
    } else if (instr->op != IR_BLOCK) {
        const struct ir_shape shape = shape_of_instr(a, instr);
        define(a, instr, shape);
        for (uint32_t i = 0; i < instr->result_count; i++)
            define(a, instr->results[i], shape);
    }
}

const struct ir_shape *
ir_find_shapes(const struct ir_shader *shader, enum ir_shape_scope scope)
{
    struct analysis a = {.shapes = IR_TEMP(shader->context, struct ir_shape, shader->instr_count),
                         .scope = scope,
                         .lanes = shader->lanes};

    /* Starts from the best case. Parameters, results and constructs only ever get worse. */
    do {
        a.changed = false;
        ir_walk(&shader->body, visit, &a);
    } while (a.changed);
    return a.shapes;
}
