#include "shader/geometry/io.h"

#define WORD_B 4u

ir_val
bw_load_element(struct ir_builder *b, enum ir_type type, ir_val array, ir_val index)
{
    const struct ir_address address = {array, ir_imul_i(b, index, WORD_B), NULL, BW_EARLIER_OUTPUT};
    return ir_load(b, type, address);
}

/* Where a slot lies within a vertex; NULL for a constant one that the layout lacks. */
static ir_val
slot_offset(struct ir_builder *b, ir_val slot, const struct bw_vertex_layout *layout, ir_val slots)
{
    if (ir_is_const(slot)) {
        if (!bw_vertex_layout_has(layout, slot->imm))
            return NULL;
        return ir_i32(b, bw_vertex_layout_word(layout, slot->imm) * WORD_B);
    }
    ir_val entry_B = ir_imul_i(b, ir_umin_i(b, slot, BW_SLOT_VERTEX_COUNT - 1), sizeof(uint16_t));
    const struct ir_address entry = {slots, entry_B, NULL, BW_EARLIER_OUTPUT};
    return ir_u2u(b, IR_I32, ir_load(b, IR_I16, entry));
}

ir_val
bw_patch_offset(struct ir_builder *b, const struct ir_instr *instr,
                const struct bw_vertex_layout *layout, ir_val slots, uint32_t vertex_count)
{
    ir_val slot = instr->src[IR_SRC_SLOT], vertex = instr->src[IR_SRC_VERTEX];
    if (!vertex) {
        ir_val word = ir_umin_i(b, ir_isub_i(b, slot, BW_SLOT_PATCH), BW_PATCH_SLOT_COUNT - 1);
        return ir_imul_i(b, word, WORD_B);
    }
    ir_val slot_B = slot_offset(b, slot, layout, slots);
    if (!slot_B)
        return NULL;
    ir_val vertex_B =
        ir_imul_i(b, ir_umin_i(b, vertex, vertex_count - 1), bw_vertex_layout_stride_B(layout));
    return ir_iadd_i(b, ir_iadd(b, vertex_B, slot_B), BW_PATCH_HEADER_B);
}

ir_val
bw_primitive_input_load(struct ir_builder *b, const struct ir_instr *instr,
                        const struct bw_vertex_layout *layout, ir_val primitive,
                        ir_val vertices_each)
{
    ir_val slot_B = slot_offset(b, instr->src[IR_SRC_SLOT], layout, bw_input_arg(b, IR_I64, slots));
    if (!slot_B || !instr->src[IR_SRC_VERTEX])
        return ir_const(b, instr->type, 0);

    ir_val corner = ir_umin(b, instr->src[IR_SRC_VERTEX], ir_isub_i(b, vertices_each, 1));
    ir_val place = ir_iadd(b, ir_imul(b, primitive, vertices_each), corner);
    ir_val vertex = bw_load_element(b, IR_I32, bw_input_arg(b, IR_I64, indices), place);
    const struct ir_address address = {
        .base = bw_input_arg(b, IR_I64, vertices),
        .offset = ir_iadd(b, ir_imul_i(b, vertex, bw_vertex_layout_stride_B(layout)), slot_B),
        .flags = BW_EARLIER_OUTPUT,
    };
    return ir_load(b, instr->type, address);
}

struct bw_output_vertex
bw_output_vertex_create(struct ir_builder *b, const struct bw_vertex_layout *layout)
{
    const uint32_t word_count = bw_vertex_layout_stride_B(layout) / WORD_B;
    const struct bw_output_vertex vertex = {layout, ir_array(b, word_count)};
    for (uint32_t word = 0; word < word_count; word++)
        ir_set_at(b, vertex.words, ir_i32(b, word), ir_i32(b, 0));
    return vertex;
}

void
bw_output_vertex_set(struct ir_builder *b, const struct bw_output_vertex *vertex,
                     const struct ir_instr *instr)
{
    const uint32_t slot = instr->src[IR_SRC_SLOT]->imm;
    if (bw_vertex_layout_has(vertex->layout, slot))
        ir_set_at(b, vertex->words, ir_i32(b, bw_vertex_layout_word(vertex->layout, slot)),
                  ir_bitcast(b, IR_I32, instr->src[IR_SRC_VALUE]));
}

void
bw_output_vertex_store(struct ir_builder *b, const struct bw_output_vertex *vertex, ir_val array,
                       ir_val index)
{
    const uint32_t stride_B = bw_vertex_layout_stride_B(vertex->layout);
    ir_val vertex_B = ir_imul_i(b, index, stride_B);
    for (uint32_t word_B = 0; word_B < stride_B; word_B += WORD_B) {
        const struct ir_address address = {array, ir_iadd_i(b, vertex_B, word_B), NULL,
                                           IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL};
        ir_store(b, address, ir_get_at(b, vertex->words, ir_i32(b, word_B / WORD_B), IR_I32));
    }
}

void
bw_fail_sysval(struct ir_builder *b, const struct ir_instr *instr, const char *stage_name)
{
    ir_fail(b->context, IR_BAD_SHADER, "built-in %u is no input of a %s shader",
            (unsigned)ir_sysval_builtin(instr), stage_name);
}
