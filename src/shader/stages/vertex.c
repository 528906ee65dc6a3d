#include "shader/stages/vertex.h"

#include "shader/ir/abstract.h"
#include "shader/ir/rewrite.h"
#include "shader/texture/texel.h"

#define READ_ONLY (IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL)

struct vertex {
    const struct bw_vertex_key *key;
    ir_val index;
    ir_val instance; /* counted from the draw's first */
    ir_val attributes[BW_MAX_VERTEX_ATTRIBUTES][4];
    ir_var words; /* of the output, as I32 */
};

#define vertex_arg(b, type, member) \
    ir_load_field(b, type, ir_arg(b, BW_ARG_A), offsetof(struct bw_vertex_args, member))

#define source_field(b, type, location, member)                  \
    ir_load_field(b, type, vertex_arg(b, IR_I64, sources),       \
                  (location) * sizeof(struct bw_vertex_source) + \
                      offsetof(struct bw_vertex_source, member))

static ir_val
instanced_element(struct ir_builder *b, const struct vertex *vertex, unsigned location)
{
    ir_val divisor = source_field(b, IR_I32, location, divisor);
    const ir_var step = ir_variable(b, vertex->instance);
    ir_push_if(b, ir_ine_i(b, divisor, 1));
    ir_val quotient = ir_udiv(b, vertex->instance, divisor);
    ir_set(b, step, ir_select(b, ir_ieq_i(b, divisor, 0), ir_i32(b, 0), quotient));
    ir_pop(b);
    return ir_iadd(b, ir_get(b, step), vertex_arg(b, IR_I32, base_instance));
}

static void
fetch(struct ir_builder *b, struct vertex *vertex, unsigned location)
{
    const struct bw_format *format = bw_format_from_id(vertex->key->formats[location]);
    ir_val element = vertex->key->instanced_mask >> location & 1
                         ? instanced_element(b, vertex, location)
                         : vertex->index;
    ir_val inside = ir_ult(b, element, source_field(b, IR_I32, location, count));
    element = ir_select(b, inside, element, ir_i32(b, 0));

    struct ir_address address = {.base = source_field(b, IR_I64, location, data),
                                 .flags = READ_ONLY};
    address.offset = ir_imul(b, element, source_field(b, IR_I32, location, stride_B));
    ir_val words[BW_MAX_TEXEL_WORDS];
    bw_texel_load(b, format, address, words);
    for (unsigned i = 0; i < bw_texel_word_count(format); i++)
        words[i] = ir_select(b, inside, words[i], ir_i32(b, 0));
    bw_texel_unpack(b, format, words, vertex->attributes[location]);
}

static ir_val
attribute(struct ir_builder *b, const struct vertex *vertex, uint64_t slot, enum ir_type type)
{
    const unsigned component = slot % 4;
    ir_val value =
        slot / 4 < BW_MAX_VERTEX_ATTRIBUTES ? vertex->attributes[slot / 4][component] : NULL;
    if (value && ir_type_bits(value->type) == 32)
        return ir_bitcast(b, type, value);
    return type == IR_F32 ? ir_f32(b, component == 3) : ir_i32(b, component == 3);
}

static ir_val
system_value(struct ir_builder *b, const struct vertex *vertex, SpvBuiltIn builtin)
{
    switch (builtin) {
    case SpvBuiltInVertexIndex:
        return vertex->index;
    case SpvBuiltInInstanceIndex:
        return ir_iadd(b, vertex->instance, vertex_arg(b, IR_I32, base_instance));
    case SpvBuiltInBaseVertex:
        return vertex_arg(b, IR_I32, base_vertex);
    case SpvBuiltInBaseInstance:
        return vertex_arg(b, IR_I32, base_instance);
    case SpvBuiltInDrawIndex:
        return vertex_arg(b, IR_I32, draw_index);
    case SpvBuiltInViewIndex:
        return vertex_arg(b, IR_I32, view_index);
    default:
        ir_fail(b->context, IR_BAD_SHADER, "built-in %u is no input of a vertex shader",
                (unsigned)builtin);
    }
}

static bool
lower(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    const struct vertex *vertex = data;
    if (instr->op == IR_SYSVAL) {
        results[0] = system_value(b, vertex, ir_sysval_builtin(instr));
    } else if (instr->op == IR_INPUT) {
        results[0] = attribute(b, vertex, instr->src[IR_SRC_SLOT]->imm, instr->type);
    } else if (instr->op == IR_OUTPUT) {
        const uint32_t slot = instr->src[IR_SRC_SLOT]->imm;
        if (bw_vertex_layout_has(&vertex->key->layout, slot)) {
            ir_val word = ir_i32(b, bw_vertex_layout_word(&vertex->key->layout, slot));
            ir_set_at(b, vertex->words, word, ir_bitcast(b, IR_I32, instr->src[IR_SRC_VALUE]));
        }
    } else {
        return false;
    }
    return true;
}

static ir_val
load_lane_word(struct ir_builder *b, ir_val array, ir_val position)
{
    return ir_load(
        b, IR_I32,
        (struct ir_address){.base = array, .offset = ir_shl_i(b, position, 2), .flags = READ_ONLY});
}

static void
build(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
      const void *key)
{
    struct vertex *vertex = ir_temp(b->context, 1, sizeof(*vertex));
    vertex->key = key;
    const uint32_t stride_B = bw_vertex_layout_stride_B(&vertex->key->layout);

    ir_val count = ir_u2u(b, IR_I32, ir_arg(b, BW_ARG_C));
    const struct ir_for batches = ir_push_for(b, ir_i32(b, 0), count, ir_i32(b, b->lanes));
    ir_val position = ir_iadd(b, batches.index, ir_lane(b));
    vertex->index = load_lane_word(b, ir_arg(b, BW_ARG_B), position);
    vertex->instance = vertex_arg(b, IR_I32, instance);
    if (vertex->key->instance_per_lane) {
        ir_val step = load_lane_word(b, vertex_arg(b, IR_I64, instances), position);
        vertex->instance = ir_iadd(b, vertex->instance, step);
    }
    for (unsigned location = 0; location < BW_MAX_VERTEX_ATTRIBUTES; location++) {
        if (vertex->key->formats[location])
            fetch(b, vertex, location);
    }

    vertex->words = ir_array(b, stride_B / 4);
    for (uint32_t word = 0; word < stride_B / 4; word++)
        ir_set_at(b, vertex->words, ir_i32(b, word), ir_i32(b, 0));
    /* The padding repeats a vertex, which shows only where the shader writes memory. */
    if (info->writes_memory)
        ir_push_if(b, ir_ult(b, position, count));
    ir_inline(b, body, lower, vertex);
    if (info->writes_memory)
        ir_pop(b);

    ir_val vertex_B = ir_imul_i(b, position, stride_B);
    for (uint32_t word = 0; word < stride_B / 4; word++) {
        const struct ir_address address = {.base = ir_arg(b, BW_ARG_D),
                                           .offset = ir_iadd_i(b, vertex_B, 4ull * word),
                                           .flags = IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL};
        ir_store(b, address, ir_get_at(b, vertex->words, ir_i32(b, word), IR_I32));
    }
    ir_pop_for(b, &batches);
}

static bool
allows_lanes(unsigned lanes, const struct bw_shader_info *info, const void *key)
{
    return lanes < BW_LANES;
}

const struct bw_stage bw_vertex_stage = {"vertex", build, allows_lanes};
