/* Passes copy a shader through the builder, replacing what they care about on the way. */
#pragma once

#include "shader/ir/builder.h"

/* Sees each instruction that is not control flow, with its sources already in the new shader.
 * Returns false to have it copied. Otherwise it has emitted a replacement, and put the value, or
 * each of the results, into `results`. ir_copy() emits the instruction as it is. */
typedef bool (*ir_lower_fn)(struct ir_builder *b, const struct ir_instr *instr, ir_val *results,
                            void *data);

/* Emits all of `source` where the builder stands. `lower` may be NULL. `source` is only read. */
void ir_inline(struct ir_builder *b, const struct ir_shader *source, ir_lower_fn lower, void *data);

/* Replaces a shader's body by a copy made with `lower`. */
void ir_rewrite(struct ir_shader *shader, ir_lower_fn lower, void *data);

/* Emits an instruction that a lowering function was given, and fills `results`. */
void ir_copy(struct ir_builder *b, const struct ir_instr *instr, ir_val *results);
