/* Shape analysis: how each value differs between lanes, and where lanes part ways. */
#pragma once

#include "shader/ir/builder.h"

#define IR_MIN_RUN 4

enum ir_guard {
    IR_PROVED,
    IR_LIKELY,  /* fails only at edges, as after a clamp or a division */
    IR_GUESSED, /* may always fail, as after a product with a stride that may not be 1 */
};

/* Within each aligned run of `run` lanes, active or not, a lane holds `stride` more than the one
 * before. A run of 1 says nothing: the value is varying. */
struct ir_shape {
    int32_t stride;
    uint8_t run;
    bool whole;      /* the run is all the lanes */
    uint8_t guarded; /* enum ir_guard: unless IR_PROVED, the shape needs a test at run time */

    /* Of constructs. */
    bool divergent; /* lanes may reach its end at different times */
    bool leaks;     /* some lanes may leave for an outer construct while others stay */
    bool merges;    /* its results are put together lane by lane */
};

static inline bool
ir_shape_is_uniform(struct ir_shape shape)
{
    return shape.whole && !shape.stride && !shape.guarded;
}

enum ir_shape_scope {
    IR_ACROSS_SUBGROUP,
    IR_ACROSS_WORKGROUP, /* tells only uniform from varying */
};

/* Returns a shape for each instruction id. The shader is in SSA form. */
const struct ir_shape *ir_find_shapes(const struct ir_shader *shader, enum ir_shape_scope scope);

/* The shape of the address of a load, store or atomic. */
static inline struct ir_shape
ir_address_shape(const struct ir_shape *shapes, const struct ir_instr *access)
{
    const struct ir_instr *limit = access->src[IR_SRC_LIMIT];
    const struct ir_shape base = shapes[access->src[IR_SRC_BASE]->id];
    const struct ir_shape offset = shapes[access->src[IR_SRC_OFFSET]->id];
    const bool has_one_range =
        !limit || (ir_shape_is_uniform(shapes[limit->id]) && ir_shape_is_uniform(base));

    if (base.run == 1 || offset.run == 1 || base.stride < 0 || offset.stride < 0 || !has_one_range)
        return (struct ir_shape){.run = 1};
    return (struct ir_shape){base.stride + offset.stride, BW_MIN(base.run, offset.run),
                             base.whole && offset.whole, BW_MAX(base.guarded, offset.guarded)};
}

/* Whether an operation keeps a stride only while its source stays inside some range, which the
 * first and last lane of a run can be tested for. */
static inline bool
ir_op_needs_range(enum ir_op op)
{
    return (op >= IR_UDIV && op <= IR_AND) || op == IR_USHR || op == IR_SSHR || op == IR_U2U ||
           op == IR_S2S;
}

/* Whether an access does no harm in the lanes that are inactive. */
static inline bool
ir_is_safe_in_all_lanes(const struct ir_instr *access)
{
    return access->flags & IR_MEM_SAFE ||
           (access->src[IR_SRC_LIMIT] && !(access->flags & IR_MEM_GATED));
}
