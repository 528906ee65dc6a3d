/* The passes. Each replaces a shader's body by an equivalent one. */
#pragma once

#include "shader/ir/ir.h"

/* Turns variables with constant indices into SSA values, and passes values that are used outside
 * their list through results. Every other pass here needs that done. */
void ir_build_ssa(struct ir_shader *shader);

/* Unrolls short counted loops, innermost first, and turns small ifs into selects. Returns whether
 * it unrolled anything. */
bool ir_straighten(struct ir_shader *shader);

/* The two above, until nothing is left to unroll. */
void ir_optimise(struct ir_shader *shader);

/* Moves the remaining variables into scratch memory, with a copy for each of `subgroups`. */
void ir_lower_arrays(struct ir_shader *shader, uint32_t subgroups);

/* Fuses each multiplication into the additions that use it, unless either is exact. */
void ir_fuse(struct ir_shader *shader);

/* Computes chains of F16 arithmetic in F32, rounding only what leaves a chain. */
void ir_widen_halves(struct ir_shader *shader);

/* Merges accesses to neighbouring addresses into loads with several results and stores with several
 * values, of up to IR_MAX_ACCESS_B. */
void ir_merge_accesses(struct ir_shader *shader);

/* Where invocations of a workgroup may take different paths around a barrier, makes them all take
 * one path, with those that would have left it standing idle. */
void ir_predicate_barriers(struct ir_shader *shader);

/* Turns one invocation's code into a whole workgroup's: barriers cut it into regions, and each
 * becomes a loop over the subgroups. Replaces IR_BARRIER and the SubgroupId system value. */
void ir_loop_subgroups(struct ir_shader *shader, uint32_t invocations);

/* Lets atomics whose effect the function cannot see take effect when it ends. They must all be
 * inside its last instruction, a loop. */
void ir_defer_atomics(struct ir_shader *shader);

/* Whether the shader depends on which invocations run in which lanes, beyond their quads. */
bool ir_sees_lanes(const struct ir_shader *shader);

/* Whether some value takes longer to come round an innermost loop than its body takes to issue. */
bool ir_has_waiting_loop(struct ir_context *context, const struct ir_shader *shader);

/* By id: barriers, and the control flow that a workgroup must run together to reach them. */
const bool *ir_find_collective(const struct ir_shader *shader);

/* With BINDWEED_DUMP=passes, prints and validates the shader. */
void ir_after_pass(const struct ir_shader *shader, const char *pass);
