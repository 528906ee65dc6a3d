/* The forms in which a value can be had: a scalar, a scalar per run, or a vector. */
#include "shader/llvm/emit.h"

ll_type
scalar_type(struct ll *ll, enum ir_type type)
{
    const ll_type types[] = {NULL,    ll->i1,  ll->i8,  ll->i16, ll->i32,
                             ll->i64, ll->i16, ll->f32, ll->f64};
    return types[type];
}

static bool
has_mask_registers(const struct ll *ll)
{
    return ll->isa == BW_ISA_AVX512;
}

ll_type
vector_type(struct ll *ll, enum ir_type type)
{
    return LLVMVectorType(
        type == IR_BOOL && !has_mask_registers(ll) ? ll->i32 : scalar_type(ll, type), ll->lanes);
}

ll_val
to_bool(struct ll *ll, ll_val bits)
{
    return ll_length(bits) && !has_mask_registers(ll) ? ll_sext(ll, ll->i32, bits) : bits;
}

ll_val
to_bits(struct ll *ll, ll_val boolean)
{
    return ll_element(boolean) == ll->i1 ? boolean : ll_icmp_i(ll, LLVMIntSLT, boolean, 0);
}

ll_val
pack_bits(struct ll *ll, ll_val bits)
{
    return ll_zext(ll, ll->i32, ll_bitcast(ll, LLVMIntTypeInContext(ll->context, ll->lanes), bits));
}

ll_val
active_bits(struct emitter *e)
{
    return e->mask ? to_bits(e->ll, e->mask) : NULL;
}

ll_val
active_lanes(struct emitter *e)
{
    return e->mask ? pack_bits(e->ll, active_bits(e))
                   : ll_int(e->ll->i32, bw_bit_mask(e->ll->lanes));
}

/* Halves are combined first, down to one register, whose signs one instruction tests. */
static ll_val
test_lanes(struct ll *ll, ll_val mask, bool all)
{
    while (!has_mask_registers(ll) && ll_length(mask) > 4u << ll->isa) {
        const unsigned half = ll_length(mask) / 2;
        ll_val low = ll_slice(ll, mask, 0, half, 1), high = ll_slice(ll, mask, half, half, 1);
        mask = all ? ll_and(ll, low, high) : ll_or(ll, low, high);
    }
    return ll_call(ll, all ? "llvm.vector.reduce.and" : "llvm.vector.reduce.or", to_bits(ll, mask),
                   NULL, NULL);
}

ll_val
any_lane(struct ll *ll, ll_val mask)
{
    return test_lanes(ll, mask, false);
}

ll_val
all_active(struct emitter *e)
{
    return e->mask ? test_lanes(e->ll, e->mask, true) : NULL;
}

ll_val
scalar_constant(struct ll *ll, enum ir_type type, uint64_t bits)
{
    return LLVMConstBitCast(ll_int(LLVMIntTypeInContext(ll->context, ir_type_bits(type)), bits),
                            scalar_type(ll, type));
}

ll_val
broadcast(struct ll *ll, ll_val scalar)
{
    const bool widens = LLVMTypeOf(scalar) == ll->i1 && !has_mask_registers(ll);
    return ll_splat(ll, widens ? ll_sext(ll, ll->i32, scalar) : scalar, ll->lanes);
}

static void
define_floating(struct emitter *e, const struct ir_instr *instr, struct value *value)
{
    struct ll *ll = e->ll;

    if (instr->op == IR_CONST) {
        value->runs[0] = scalar_constant(ll, instr->type, instr->imm);
    } else if (instr->op == IR_ARG) {
        value->runs[0] = LLVMGetParam(ll->function, instr->imm);
    } else if (instr->op == IR_TABLE) {
        value->runs[0] = LLVMConstPtrToInt(ll_constant_data(ll, instr->table, instr->imm), ll->i64);
    } else {
        const unsigned run = shape_of(e, instr).run;
        ll_val lanes[BW_MAX_LANES];
        for (unsigned lane = 0; lane < ll->lanes; lane++)
            lanes[lane] = scalar_constant(ll, instr->type, instr->lanes[lane]);
        for (unsigned lane = 0; run > 1 && lane < ll->lanes; lane += run)
            value->runs[lane / run] = lanes[lane];
        value->vector = LLVMConstVector(lanes, ll->lanes);
        if (instr->type == IR_BOOL)
            value->vector = to_bool(ll, value->vector);
    }
}

static struct value *
value_of(struct emitter *e, const struct ir_instr *instr)
{
    struct value *value = &e->values[instr->id];
    if (instr->op == IR_ARG || (!instr->list && !value->vector && !value->runs[0]))
        define_floating(e, instr, value);
    return value;
}

static ll_val
local_run(struct emitter *e, struct value *value, unsigned index)
{
    return local_form(e, value->runs[index], &value->run_passages[index]);
}

static ll_val
local_vector(struct emitter *e, struct value *value)
{
    return local_form(e, value->vector, &value->vector_passage);
}

ll_val
get_scalar(struct emitter *e, const struct ir_instr *value)
{
    return local_run(e, value_of(e, value), 0);
}

ll_val
get_guard(struct emitter *e, const struct ir_instr *instr)
{
    struct value *value = value_of(e, instr);
    return shape_of(e, instr).guarded ? local_form(e, value->guard, &value->guard_passage) : NULL;
}

void
copy_value(struct emitter *e, const struct ir_instr *to, const struct ir_instr *from)
{
    struct value *copy = &e->values[to->id], *value = value_of(e, from);

    copy->vector = local_vector(e, value);
    copy->guard = get_guard(e, from);
    for (unsigned i = 0; i < MAX_RUNS; i++)
        copy->runs[i] = local_run(e, value, i);
}

bool
has_runs(struct emitter *e, const struct ir_instr *value)
{
    return value_of(e, value)->runs[0];
}

ll_val
vector_from_runs(struct ll *ll, const ll_val *runs, struct ir_shape shape)
{
    ll_val parts[MAX_RUNS], steps[BW_MAX_LANES];

    if (shape.whole && !shape.stride)
        return broadcast(ll, runs[0]);
    for (unsigned i = 0; i < ll->lanes / shape.run; i++)
        parts[i] = ll_splat(ll, runs[i], shape.run);
    ll_val vector = ll_concat(ll, parts, ll->lanes / shape.run);
    if (!shape.stride)
        return vector;

    for (unsigned lane = 0; lane < ll->lanes; lane++)
        steps[lane] = ll_int(LLVMTypeOf(runs[0]), (int64_t)shape.stride * (lane % shape.run));
    return ll_add(ll, vector, LLVMConstVector(steps, ll->lanes));
}

/* A vector that a scalar stands for is made where it is used, which is often a rare path. */
ll_val
get_vector(struct emitter *e, const struct ir_instr *instr)
{
    struct value *value = value_of(e, instr);
    return value->vector ? local_vector(e, value)
                         : vector_from_runs(e->ll, (ll_val[MAX_RUNS]){local_run(e, value, 0)},
                                            shape_of(e, instr));
}

ll_val
get_run(struct emitter *e, const struct ir_instr *instr, unsigned run, unsigned index)
{
    struct value *value = value_of(e, instr);
    const struct ir_shape shape = shape_of(e, instr);
    const unsigned lane = run * index;

    if (!value->runs[0]) {
        ll_val element = ll_extract(e->ll, local_vector(e, value), lane);
        return instr->type == IR_BOOL ? to_bits(e->ll, element) : element;
    }
    const int64_t step = (int64_t)shape.stride * (lane % shape.run);
    ll_val start = local_run(e, value, lane / shape.run);
    return step ? ll_add_i(e->ll, start, step) : start;
}

ll_val
stage_vector(struct emitter *e, unsigned slot, ll_val vector)
{
    if (!e->function->staging[slot])
        e->function->staging[slot] = ll_stack_slot(e->ll, e->ll->lanes * sizeof(uint64_t), 32);
    ll_store(e->ll, e->function->staging[slot], vector);
    return e->function->staging[slot];
}

ll_val
staged_lane(struct ll *ll, ll_val staged, ll_type element, ll_val lane)
{
    return ll_load(ll, element, LLVMBuildGEP2(ll->builder, element, staged, &lane, 1, ""));
}
