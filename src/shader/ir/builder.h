/* Builds IR. Constants fold, identities simplify and equal pure values merge as they are built,
 * so generators need not care about any of that.
 *
 * A value may be used wherever its definition always ran before, even outside the construct that
 * holds it. Where paths join with different values, use a variable.
 *
 * C leaves the order of arguments open, so nested calls are emitted in either order: nest only
 * calls whose order does not matter.
 */
#pragma once

#include "shader/ir/ir.h"

struct ir_builder {
    struct ir_shader *shader;
    struct ir_context *context;
    unsigned lanes;
    bool exact; /* marks new arithmetic IR_EXACT; otherwise a multiply fuses with an add */

    /* Private. */
    struct ir_list *list;
    struct ir_value_table *values;
    uint32_t memory_epoch;
};

/* Starts building an empty shader. */
void ir_builder_init(struct ir_builder *b, struct ir_shader *shader);

/* Emits an instruction that is not control flow. `like` gives op, type, flags, imm and sources.
 * With a `result_count`, the instruction has that many results of `result_types`. */
ir_val ir_emit(struct ir_builder *b, const struct ir_instr *like, const enum ir_type *result_types);

/* --- Constants and arithmetic: see ops.h ------------------------------------------------------ */

ir_val ir_const(struct ir_builder *b, enum ir_type type, uint64_t bits);
ir_val ir_float(struct ir_builder *b, enum ir_type type, double value);
ir_val ir_lanes(struct ir_builder *b, enum ir_type type,
                const uint64_t *bits);               /* one for each lane */
ir_val ir_lane(struct ir_builder *b);                /* this lane's index, as I32 */
ir_val ir_arg(struct ir_builder *b, unsigned index); /* enum bw_entry_arg, as I64 */

static inline ir_val
ir_bool(struct ir_builder *b, bool value)
{
    return ir_const(b, IR_BOOL, value);
}
static inline ir_val
ir_i32(struct ir_builder *b, uint32_t value)
{
    return ir_const(b, IR_I32, value);
}
static inline ir_val
ir_i64(struct ir_builder *b, uint64_t value)
{
    return ir_const(b, IR_I64, value);
}
static inline ir_val
ir_f32(struct ir_builder *b, float value)
{
    return ir_float(b, IR_F32, value);
}

/* Any arithmetic operation; unused sources are NULL. Sources of wrong types fail the job. */
ir_val ir_alu(struct ir_builder *b, enum ir_op op, ir_val x, ir_val y, ir_val z);
ir_val ir_convert(struct ir_builder *b, enum ir_op op, enum ir_type type, ir_val x);

/* Binary operations also come as ir_name_i(b, x, integer) and ir_name_f(b, x, real), whose
 * constant takes the type of x. */
#define IR_BUILD_UNARY(NAME, name, result, properties)             \
    static inline ir_val ir_##name(struct ir_builder *b, ir_val x) \
    {                                                              \
        return ir_alu(b, IR_##NAME, x, NULL, NULL);                \
    }
#define IR_BUILD_BINARY(NAME, name, result, properties)                            \
    static inline ir_val ir_##name(struct ir_builder *b, ir_val x, ir_val y)       \
    {                                                                              \
        return ir_alu(b, IR_##NAME, x, y, NULL);                                   \
    }                                                                              \
    static inline ir_val ir_##name##_i(struct ir_builder *b, ir_val x, uint64_t y) \
    {                                                                              \
        return ir_##name(b, x, ir_const(b, x->type, y));                           \
    }                                                                              \
    static inline ir_val ir_##name##_f(struct ir_builder *b, ir_val x, double y)   \
    {                                                                              \
        return ir_##name(b, x, ir_float(b, x->type, y));                           \
    }
#define IR_BUILD_TERNARY(NAME, name, result, properties)                               \
    static inline ir_val ir_##name(struct ir_builder *b, ir_val x, ir_val y, ir_val z) \
    {                                                                                  \
        return ir_alu(b, IR_##NAME, x, y, z);                                          \
    }
#define IR_BUILD_CONVERSION(NAME, name, result, properties)                           \
    static inline ir_val ir_##name(struct ir_builder *b, enum ir_type type, ir_val x) \
    {                                                                                 \
        return ir_convert(b, IR_##NAME, type, x);                                     \
    }

IR_UNARY_OPS(IR_BUILD_UNARY)
IR_BINARY_OPS(IR_BUILD_BINARY)
IR_TERNARY_OPS(IR_BUILD_TERNARY)
IR_CONVERSION_OPS(IR_BUILD_CONVERSION)

/* Yields x, with the promise that it is at most `max`, unsigned, in inactive lanes too. */
ir_val ir_assume_max(struct ir_builder *b, ir_val x, uint64_t max);

/* --- Control flow ----------------------------------------------------------------------------- */

ir_val ir_push_if(struct ir_builder *b, ir_val condition);
void ir_push_else(struct ir_builder *b);
ir_val ir_push_block(struct ir_builder *b);
ir_val ir_push_loop(struct ir_builder *b); /* repeats until a break leaves it */
void ir_pop(struct ir_builder *b);         /* closes the innermost construct */

/* Leaves `target`, any open construct. What follows in the same list is dropped. */
void ir_break(struct ir_builder *b, ir_val target);
void ir_break_if(struct ir_builder *b, ir_val condition, ir_val target);

/* `for (index = first; index < end; index += step)`, unsigned. */
struct ir_for {
    ir_val loop, index, step;
    ir_var counter;
};
struct ir_for ir_push_for(struct ir_builder *b, ir_val first, ir_val end, ir_val step);
void ir_pop_for(struct ir_builder *b, const struct ir_for *loop);

/* --- Variables -------------------------------------------------------------------------------- */

/* Variables whose indices all end up constant become SSA values, which start as zero. Others live
 * in scratch memory, where an index out of range is clamped. Each slot of an array may have a type
 * of its own, but is read as it was written. */
ir_var ir_variable(struct ir_builder *b, ir_val initial);
ir_var ir_array(struct ir_builder *b, uint32_t length);
ir_val ir_get(struct ir_builder *b, ir_var var);
void ir_set(struct ir_builder *b, ir_var var, ir_val value);
ir_val ir_get_at(struct ir_builder *b, ir_var var, ir_val index, enum ir_type type);
void ir_set_at(struct ir_builder *b, ir_var var, ir_val index, ir_val value);

/* --- Memory ----------------------------------------------------------------------------------- */

/* The address is `base + offset`; any alignment will do. With a `limit`, a component that does not
 * end at or below it reads as zero and is not written.
 *
 * Write accesses one scalar at a time, with field offsets as constants added to `offset`:
 * neighbours are merged later. Offsets that are uniform or evenly strided, over all lanes or within
 * each aligned run of 4 or 8, become plain vector accesses; the rest are gathers and scatters. */
struct ir_address {
    ir_val base;    /* I64 */
    ir_val offset;  /* I32, unsigned; may be NULL */
    ir_val limit;   /* I32; may be NULL */
    unsigned flags; /* IR_MEM_* */
};

/* The sources of IR_LOAD, IR_STORE and IR_ATOMIC. */
enum {
    IR_SRC_BASE,
    IR_SRC_OFFSET,
    IR_SRC_LIMIT,
    IR_SRC_DATA,
    IR_SRC_COMPARE,
};

/* An atomic's imm. */
enum ir_atomic_op {
    IR_ATOMIC_ADD,
    IR_ATOMIC_SMIN,
    IR_ATOMIC_SMAX,
    IR_ATOMIC_UMIN,
    IR_ATOMIC_UMAX,
    IR_ATOMIC_AND,
    IR_ATOMIC_OR,
    IR_ATOMIC_XOR,
    IR_ATOMIC_EXCHANGE,
    IR_ATOMIC_COMPARE_EXCHANGE,
    IR_ATOMIC_FADD,
    IR_ATOMIC_FMIN,
    IR_ATOMIC_FMAX,
};

/* Any type but IR_BOOL. Where lanes store to one address, the highest wins. */
ir_val ir_load(struct ir_builder *b, enum ir_type type, struct ir_address address);
void ir_store(struct ir_builder *b, struct ir_address address, ir_val value);

/* Sequentially consistent, lowest lane first. Yields the old value. `compare` may be NULL. */
ir_val ir_atomic(struct ir_builder *b, enum ir_atomic_op op, struct ir_address address, ir_val data,
                 ir_val compare);

/* Orders this thread's accesses as other threads see them. */
void ir_fence(struct ir_builder *b);

/* A field of a host struct that is always there and never changes, such as the environment. */
ir_val ir_load_field(struct ir_builder *b, enum ir_type type, ir_val pointer, uint32_t offset_B);

/* The address of a read-only copy of `data`, aligned to 64. */
ir_val ir_table(struct ir_builder *b, const void *data, uint32_t size_B);

/* The address of `size_B` new bytes of scratch memory, aligned to 64. */
ir_val ir_scratch(struct ir_builder *b, uint32_t size_B);

/* Calls a C function once, with up to six integers from the first active lane, each widened to
 * uint64_t. Yields its uint64_t result. Pass whole vectors through scratch memory. */
ir_val ir_call(struct ir_builder *b, ir_val function, const ir_val *args, unsigned count);

/* --- Across lanes ----------------------------------------------------------------------------- */

/* The active lanes where `condition` holds, as the bits of a uniform I32. */
ir_val ir_ballot(struct ir_builder *b, ir_val condition);
ir_val ir_any(struct ir_builder *b, ir_val condition);
static inline ir_val
ir_all(struct ir_builder *b, ir_val condition)
{
    return ir_not(b, ir_any(b, ir_not(b, condition)));
}

/* x in the first active lane: uniform. */
ir_val ir_first(struct ir_builder *b, ir_val x);

/* x in another lane, modulo their number; anything if that lane is inactive. An index computed from
 * ir_lane() and constants is one machine shuffle. */
ir_val ir_shuffle(struct ir_builder *b, ir_val x, ir_val lane);

/* Likewise within each four lanes, from lane `(own & kept) | set`. It works with any number. */
ir_val ir_quad(struct ir_builder *b, ir_val x, unsigned kept, unsigned set);

/* An I32 from lane `index % 4` of the quad, which may be an inactive one. */
ir_val ir_quad_pick(struct ir_builder *b, ir_val x, ir_val index);

/* Combines the active lanes by IADD, IMUL, FADD, FMUL, a minimum or maximum, AND, OR or XOR. FMIN
 * and FMAX ignore NaN here. `cluster` is a power of two, up to the number of lanes. */
ir_val ir_reduce(struct ir_builder *b, enum ir_op op, ir_val x, unsigned cluster);
ir_val ir_scan(struct ir_builder *b, enum ir_op op, ir_val x, bool inclusive);

/* The imm of both is the operation, and a reduction's has the cluster size above it. */
#define IR_CLUSTER_SHIFT 8
