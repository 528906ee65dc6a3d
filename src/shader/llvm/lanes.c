/* Operations across the lanes of a subgroup. */
#include <math.h>

#include "shader/ir/internal.h"
#include "shader/llvm/emit.h"

static ll_val
identity(struct ll *ll, enum ir_op op, enum ir_type type)
{
    const uint64_t sign = 1ull << (ir_type_bits(type) - 1);

    if (ir_type_is_float(type)) {
        const double real = op == IR_FADD   ? 0
                            : op == IR_FMUL ? 1
                            : op == IR_FMIN ? INFINITY
                                            : -INFINITY;
        return broadcast(ll, scalar_constant(ll, type, ir_float_to_bits(type, real)));
    }
    const uint64_t bits = op == IR_IMUL                   ? 1
                          : op == IR_UMIN || op == IR_AND ? UINT64_MAX
                          : op == IR_SMIN                 ? sign - 1
                          : op == IR_SMAX                 ? sign
                                                          : 0;
    return broadcast(ll, scalar_constant(ll, type, bits));
}

static ll_val
combine(struct ll *ll, enum ir_op op, enum ir_type type, ll_val x, ll_val y)
{
    if (op == IR_FMIN || op == IR_FMAX)
        return build_number_extreme(ll, op, type, x, y);
    return build_arithmetic(ll, op, type, type, (ll_val[3]){x, y});
}

static ll_val
only_active(struct emitter *e, ll_val vector, ll_val otherwise)
{
    return e->mask ? ll_select(e->ll, active_bits(e), vector, otherwise) : vector;
}

ll_val
build_reduce(struct emitter *e, enum ir_op op, enum ir_type type, ll_val vector, unsigned cluster)
{
    unsigned partners[BW_MAX_LANES];

    vector = only_active(e, vector, identity(e->ll, op, type));
    for (unsigned distance = cluster / 2; distance; distance /= 2) {
        for (unsigned lane = 0; lane < e->ll->lanes; lane++)
            partners[lane] = lane ^ distance;
        vector = combine(e->ll, op, type, vector,
                         ll_shuffle(e->ll, vector, NULL, partners, e->ll->lanes));
    }
    return vector;
}

static ll_val
shift_up(struct ll *ll, ll_val vector, ll_val fill, unsigned distance)
{
    unsigned indices[BW_MAX_LANES];
    for (unsigned lane = 0; lane < ll->lanes; lane++)
        indices[lane] = lane >= distance ? lane - distance : ll->lanes + lane;
    return ll_shuffle(ll, vector, fill, indices, ll->lanes);
}

ll_val
build_scan(struct emitter *e, enum ir_op op, enum ir_type type, ll_val vector, bool inclusive)
{
    ll_val fill = identity(e->ll, op, type);

    vector = only_active(e, vector, fill);
    if (!inclusive)
        vector = shift_up(e->ll, vector, fill, 1);
    for (unsigned distance = 1; distance < e->ll->lanes; distance *= 2)
        vector = combine(e->ll, op, type, shift_up(e->ll, vector, fill, distance), vector);
    return vector;
}

ll_val
build_lane_read(struct emitter *e, enum ir_type type, ll_val vector, ll_val lane)
{
    ll_val element = LLVMBuildExtractElement(e->ll->builder, vector, lane, "");
    return type == IR_BOOL ? to_bits(e->ll, element) : element;
}

static ll_val
shuffle_by_vector(struct emitter *e, ll_val vector, ll_val lanes)
{
    struct ll *ll = e->ll;
    const bool is_bits = ll_element(vector) == ll->i1;
    ll_val source = is_bits ? ll_zext(ll, ll->i8, vector) : vector;
    ll_val staged = stage_vector(e, 0, source), result = source;

    for (unsigned lane = 0; lane < ll->lanes; lane++) {
        ll_val element = staged_lane(ll, staged, ll_element(source),
                                     ll_zext(ll, ll->i64, ll_extract(ll, lanes, lane)));
        result = LLVMBuildInsertElement(ll->builder, result, element, ll_int(ll->i32, lane), "");
    }
    return is_bits ? ll_trunc(ll, ll->i1, result) : result;
}

static ll_val
pick_in_quads(struct emitter *e, ll_val vector, ll_val indices)
{
    struct ll *ll = e->ll;
    ll_val native = build_quad_pick(ll, vector, indices), firsts[BW_MAX_LANES];
    if (native)
        return native;

    for (unsigned lane = 0; lane < ll->lanes; lane++)
        firsts[lane] = ll_int(ll->i32, lane & ~3u);
    return shuffle_by_vector(
        e, vector, ll_or(ll, ll_and_i(ll, indices, 3), LLVMConstVector(firsts, ll->lanes)));
}

static void
emit_shuffle(struct emitter *e, const struct ir_instr *instr, struct value *value)
{
    ll_val vector = get_vector(e, instr->src[0]);
    uint64_t known[BW_MAX_LANES];
    unsigned indices[BW_MAX_LANES];

    if (instr->op == IR_QUAD) {
        for (unsigned lane = 0; lane < e->ll->lanes; lane++)
            indices[lane] = (lane & ~3u) + (instr->imm >> lane % 4 * 2 & 3);
        value->vector = ll_shuffle(e->ll, vector, NULL, indices, e->ll->lanes);
    } else if (instr->op == IR_QUAD_PICK) {
        value->vector = pick_in_quads(e, vector, get_vector(e, instr->src[1]));
    } else if (is_uniform(e, instr->src[1])) {
        value->runs[0] = build_lane_read(e, instr->type, vector, get_scalar(e, instr->src[1]));
    } else if (ir_lane_values(instr->src[1], known)) {
        for (unsigned lane = 0; lane < e->ll->lanes; lane++)
            indices[lane] = known[lane];
        value->vector = ll_shuffle(e->ll, vector, NULL, indices, e->ll->lanes);
    } else {
        value->vector = shuffle_by_vector(e, vector, get_vector(e, instr->src[1]));
    }
}

void
emit_cross_lane(struct emitter *e, const struct ir_instr *instr)
{
    struct ll *ll = e->ll;
    struct value *value = &e->values[instr->id];
    const struct ir_instr *x = instr->src[0];
    const enum ir_op op = instr->imm & bw_bit_mask(IR_CLUSTER_SHIFT);

    if (instr->op == IR_BALLOT) {
        value->runs[0] = pack_bits(ll, to_bits(ll, ll_both(ll, e->mask, get_vector(e, x))));
    } else if (instr->op == IR_SCAN) {
        value->vector =
            build_scan(e, op, x->type, get_vector(e, x), instr->flags & IR_SCAN_INCLUSIVE);
    } else if (instr->op == IR_REDUCE) {
        ll_val reduced =
            build_reduce(e, op, x->type, get_vector(e, x), instr->imm >> IR_CLUSTER_SHIFT);
        if (is_uniform(e, instr))
            value->runs[0] = build_lane_read(e, x->type, reduced, ll_int(ll->i32, 0));
        else
            value->vector = reduced;
    } else if (is_uniform(e, x)) {
        value->runs[0] = get_scalar(e, x);
    } else if (instr->op == IR_ANY) {
        value->runs[0] = any_lane(ll, ll_both(ll, e->mask, get_vector(e, x)));
    } else if (instr->op == IR_FIRST) {
        ll_val first = e->mask
                           ? ll_call(ll, "llvm.cttz", active_lanes(e), ll_int(ll->i1, true), NULL)
                           : ll_int(ll->i32, 0);
        value->runs[0] = build_lane_read(e, x->type, get_vector(e, x), first);
    } else {
        emit_shuffle(e, instr, value);
    }
}
