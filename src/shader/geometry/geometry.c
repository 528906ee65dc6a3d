/* Geometry shaders. Each lane is one invocation on one primitive. */
#include "shader/geometry/io.h"

#define arg(b, type, member) bw_stage_arg(b, type, bw_geometry_args, member)

struct geometry {
    const struct bw_geometry_key *key;
    uint32_t max_vertices;
    ir_val primitive, invocation;
    struct bw_output_vertex output;
    ir_var vertex_count;
    ir_var ended; /* a bit for each stream whose next vertex starts a strip */
};

static ir_val
system_value(struct ir_builder *b, const struct geometry *geometry, const struct ir_instr *instr)
{
    switch (ir_sysval_builtin(instr)) {
    case SpvBuiltInInvocationId:
        return geometry->invocation;
    case SpvBuiltInPrimitiveId:
        return bw_load_element(b, IR_I32, bw_input_arg(b, IR_I64, ids), geometry->primitive);
    case SpvBuiltInViewIndex:
        return bw_input_arg(b, IR_I32, view_index);
    default:
        bw_fail_sysval(b, instr, "geometry");
    }
}

static void
store_word(struct ir_builder *b, ir_val array, ir_val index, ir_val value)
{
    ir_val offset = ir_imul_i(b, index, sizeof(uint32_t));
    ir_store(b, (struct ir_address){array, offset, NULL, IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL},
             value);
}

/* Vertices beyond the declared maximum all land in one spare row. */
static void
emit_vertex(struct ir_builder *b, const struct geometry *geometry, uint32_t stream)
{
    ir_val count = ir_get(b, geometry->vertex_count), ended = ir_get(b, geometry->ended);
    ir_val row = ir_umin_i(b, count, geometry->max_vertices);
    ir_val element = ir_iadd(b, ir_imul_i(b, row, BW_LANES), ir_lane(b));
    ir_val starts = ir_and_i(b, ir_ushr_i(b, ended, stream), 1);

    bw_output_vertex_store(b, &geometry->output, arg(b, IR_I64, vertices), element);
    store_word(b, arg(b, IR_I64, tags), element,
               ir_or_i(b, ir_imul_i(b, starts, BW_TAG_NEW_STRIP), stream));
    ir_set(b, geometry->vertex_count, ir_iadd_i(b, row, 1));
    ir_set(b, geometry->ended, ir_and_i(b, ended, ~(1u << stream)));
}

static bool
lower(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    const struct geometry *geometry = data;
    const uint32_t stream = instr->imm % BW_MAX_XFB_STREAMS;
    switch (instr->op) {
    case IR_SYSVAL:
        results[0] = system_value(b, geometry, instr);
        return true;
    case IR_INPUT:
        results[0] = bw_primitive_input_load(b, instr, &geometry->key->input, geometry->primitive,
                                             bw_input_arg(b, IR_I32, vertices_each));
        return true;
    case IR_OUTPUT:
        bw_output_vertex_set(b, &geometry->output, instr);
        return true;
    case IR_EMIT_VERTEX:
        emit_vertex(b, geometry, stream);
        return true;
    case IR_END_PRIMITIVE:
        ir_set(b, geometry->ended, ir_or_i(b, ir_get(b, geometry->ended), 1u << stream));
        return true;
    default:
        return false;
    }
}

static void
build(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
      const void *key)
{
    const uint32_t invocations = BW_MAX(info->geometry.invocations, 1);
    ir_val last = ir_isub_i(b, arg(b, IR_I32, count), 1);
    ir_val number = ir_iadd(b, arg(b, IR_I32, first), ir_umin(b, ir_lane(b), last));

    struct geometry geometry = {.key = key, .max_vertices = info->geometry.max_vertices};
    geometry.primitive = invocations > 1 ? ir_udiv_i(b, number, invocations) : number;
    geometry.invocation = ir_isub(b, number, ir_imul_i(b, geometry.primitive, invocations));
    geometry.output = bw_output_vertex_create(b, &geometry.key->output);
    geometry.vertex_count = ir_variable(b, ir_i32(b, 0));
    geometry.ended = ir_variable(b, ir_i32(b, 0));

    /* Spare lanes repeat the last invocation, which shows only in writes to memory. */
    if (info->writes_memory)
        ir_push_if(b, ir_ule(b, ir_lane(b), last));
    ir_inline(b, body, lower, &geometry);
    if (info->writes_memory)
        ir_pop(b);

    store_word(b, arg(b, IR_I64, vertex_counts), ir_lane(b),
               ir_umin_i(b, ir_get(b, geometry.vertex_count), geometry.max_vertices));
}

const struct bw_stage bw_geometry_stage = {.name = "geometry", .build = build};
