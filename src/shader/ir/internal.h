/* What the IR's own files and the passes share. Code generators need none of it. */
#pragma once

#include "shader/ir/builder.h"

#define IR_MAX_INSTRS (4u << 20)
#define IR_MAX_DEPTH 2048

#define IR_TEMP(context, type, count) ((type *)ir_temp(context, count, sizeof(type)))

/* Zeroed memory that lasts as long as the shader's body. */
void *ir_alloc(struct ir_shader *shader, size_t count, size_t size_B);

/* Moves a shader's body into a new shader, for a pass to read, and leaves the shader empty. */
struct ir_shader *ir_shader_take_body(struct ir_shader *shader);

/* Frees a shader before its job ends. */
void ir_shader_discard(struct ir_shader *shader);

/* A copy of `like` that stands in no list yet. */
ir_val ir_instr_create(struct ir_builder *b, const struct ir_instr *like);
ir_val ir_projection_create(struct ir_builder *b, enum ir_op op, enum ir_type type, ir_val parent,
                            uint32_t index);
void ir_list_append(struct ir_list *list, ir_val instr);

static inline bool
ir_is_visible(const struct ir_instr *value)
{
    return !value->list || value->list->is_open;
}

/* Constructs with values. The first break of a construct fixes the types of its results. */
ir_val ir_push_loop_with(struct ir_builder *b, ir_val *initial, uint32_t count);
void ir_break_with(struct ir_builder *b, ir_val target, ir_val *values, uint32_t count);
void ir_repeat_with(struct ir_builder *b, ir_val *values, uint32_t count);

/* A result of a closed construct, or the value that all its breaks agree on, or else zero. */
ir_val ir_construct_result(struct ir_builder *b, ir_val construct, uint32_t index,
                           enum ir_type type);

/* Evaluates an arithmetic operation whose first source has `source_type`. */
uint64_t ir_fold(enum ir_op op, enum ir_type type, enum ir_type source_type,
                 const uint64_t source[3]);
uint64_t ir_float_to_bits(enum ir_type type, double value);
double ir_float_from_bits(enum ir_type type, uint64_t bits);

/* Returns a simpler equal of an arithmetic instruction, or NULL. */
ir_val ir_simplify(struct ir_builder *b, const struct ir_instr *instr);

/* Emits arithmetic as it is, with no simplification. */
ir_val ir_emit_verbatim(struct ir_builder *b, const struct ir_instr *like,
                        const enum ir_type *result_types);

/* Sets `max` and `zeros` from the instruction's sources. */
void ir_find_bounds(struct ir_instr *instr);

/* Whether running it in lanes or on paths that would have skipped it does no harm. */
bool ir_can_speculate(const struct ir_instr *instr);

/* Whether it gives the same result wherever it runs, and may run anywhere. */
bool ir_can_move(const struct ir_instr *instr);

/* By instruction id: whether anything with an effect depends on it. */
const bool *ir_find_live(struct ir_context *context, const struct ir_shader *shader);

const char *ir_type_name(enum ir_type type);
