/* What the three stages share: reading vertices from memory and writing them to it. */
#pragma once

#include "shader/geometry/stages.h"
#include "shader/ir/abstract.h"
#include "shader/ir/rewrite.h"

/* Memory that an earlier stage filled. Every index is clamped, in every lane. */
#define BW_EARLIER_OUTPUT (IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL)

/* A member of the stage's arguments. */
#define bw_stage_arg(b, type, args_type, member) \
    ir_load_field(b, type, ir_arg(b, BW_ARG_A), offsetof(struct args_type, member))

/* A member of the struct bw_primitive_input that the arguments start with. */
#define bw_input_arg(b, type, member) bw_stage_arg(b, type, bw_primitive_input, member)

/* Element `index` of an array of 32-bit values. */
ir_val bw_load_element(struct ir_builder *b, enum ir_type type, ir_val array, ir_val index);

/* Where an input, output or read-back instruction's slot lies within a patch. `slots` points at the
 * layout's struct bw_slot_offsets. NULL for a constant slot that the patch lacks. */
ir_val bw_patch_offset(struct ir_builder *b, const struct ir_instr *instr,
                       const struct bw_vertex_layout *layout, ir_val slots, uint32_t vertex_count);

/* The value of an IR_INPUT, for the stages that read a struct bw_primitive_input. */
ir_val bw_primitive_input_load(struct ir_builder *b, const struct ir_instr *instr,
                               const struct bw_vertex_layout *layout, ir_val primitive,
                               ir_val vertices_each);

/* The vertex that an invocation is putting together. */
struct bw_output_vertex {
    const struct bw_vertex_layout *layout;
    ir_var words;
};

struct bw_output_vertex bw_output_vertex_create(struct ir_builder *b,
                                                const struct bw_vertex_layout *layout);

/* Carries out an IR_OUTPUT. */
void bw_output_vertex_set(struct ir_builder *b, const struct bw_output_vertex *vertex,
                          const struct ir_instr *instr);

/* Writes it as element `index` of an array, which has that element in every lane. */
void bw_output_vertex_store(struct ir_builder *b, const struct bw_output_vertex *vertex,
                            ir_val array, ir_val index);

_Noreturn void bw_fail_sysval(struct ir_builder *b, const struct ir_instr *instr,
                              const char *stage_name);
