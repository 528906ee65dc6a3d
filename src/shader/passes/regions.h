/* Plans how values get from one barrier region to another.
 *
 * A region is a stretch of a collective list between collective instructions. An outer value is one
 * that such a list defines; values inside other constructs never leave their region.
 */
#pragma once

#include "shader/passes/shapes.h"

enum ir_passage {
    IR_PASS_NONE,      /* used in its own region only */
    IR_PASS_RECOMPUTE, /* cheap: emitted afresh wherever it is used */
    IR_PASS_MEMORY,    /* kept in scratch memory */
    IR_PASS_DIRECT,    /* a uniform parameter or result of collective control flow */
};

struct ir_outer_value {
    enum ir_passage passage;
    const struct ir_instr *shares; /* the loop parameter whose memory it uses */

    /* Private. */
    uint32_t region, noted_region;
    uint32_t position, last_use;
    uint32_t cost;
};

struct ir_region_plan {
    const bool *live, *collective;
    const struct ir_shape *in_workgroup;
    struct ir_outer_value *values; /* by id */
};

struct ir_region_plan ir_plan_regions(const struct ir_shader *shader);

static inline bool
ir_is_outer(const struct ir_region_plan *plan, const struct ir_instr *value)
{
    return value && value->list &&
           (!value->list->owner || plan->collective[value->list->owner->id]);
}

/* The parameters or results that a loop or jump passes its sources to; otherwise NULL. */
static inline const ir_val *
ir_receivers(const struct ir_instr *instr)
{
    if (instr->op == IR_BREAK)
        return instr->target->results;
    return instr->op == IR_LOOP     ? instr->construct->params
           : instr->op == IR_REPEAT ? instr->target->construct->params
                                    : NULL;
}
