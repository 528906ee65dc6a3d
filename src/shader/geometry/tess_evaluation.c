/* Tessellation evaluation. The lanes are points of one patch, so its inputs are uniform. */
#include "shader/geometry/io.h"

#define arg(b, type, member) bw_stage_arg(b, type, bw_tess_evaluation_args, member)

struct evaluation {
    const struct bw_geometry_key *key;
    ir_val point;
    struct bw_output_vertex output;
};

static ir_val
coordinate(struct ir_builder *b, const struct evaluation *evaluation, unsigned component)
{
    ir_val u = bw_load_element(b, IR_F32, arg(b, IR_I64, u), evaluation->point);
    ir_val v = bw_load_element(b, IR_F32, arg(b, IR_I64, v), evaluation->point);
    if (component < 2)
        return component ? v : u;
    return evaluation->key->is_triangles ? ir_fsub(b, ir_fsub(b, ir_f32(b, 1), u), v)
                                         : ir_f32(b, 0);
}

static ir_val
system_value(struct ir_builder *b, const struct evaluation *evaluation,
             const struct ir_instr *instr)
{
    switch (ir_sysval_builtin(instr)) {
    case SpvBuiltInTessCoord:
        return coordinate(b, evaluation, ir_sysval_component(instr));
    case SpvBuiltInPatchVertices:
        return ir_i32(b, evaluation->key->patch_vertices);
    case SpvBuiltInPrimitiveId:
        return arg(b, IR_I32, primitive_id);
    case SpvBuiltInViewIndex:
        return arg(b, IR_I32, view_index);
    default:
        bw_fail_sysval(b, instr, "tessellation evaluation");
    }
}

static ir_val
input(struct ir_builder *b, const struct bw_geometry_key *key, const struct ir_instr *instr)
{
    ir_val offset =
        bw_patch_offset(b, instr, &key->input, arg(b, IR_I64, slots), key->patch_vertices);
    if (!offset)
        return ir_const(b, instr->type, 0);
    return ir_load(b, instr->type,
                   (struct ir_address){arg(b, IR_I64, patch), offset, NULL, BW_EARLIER_OUTPUT});
}

static bool
lower(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    const struct evaluation *evaluation = data;
    switch (instr->op) {
    case IR_SYSVAL:
        results[0] = system_value(b, evaluation, instr);
        return true;
    case IR_INPUT:
        results[0] = input(b, evaluation->key, instr);
        return true;
    case IR_OUTPUT:
        bw_output_vertex_set(b, &evaluation->output, instr);
        return true;
    default:
        return false;
    }
}

static void
build(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
      const void *key)
{
    struct evaluation evaluation = {.key = key};
    ir_val count = arg(b, IR_I32, count);
    const struct ir_for groups = ir_push_for(b, ir_i32(b, 0), count, ir_i32(b, BW_LANES));
    evaluation.point = ir_iadd(b, groups.index, ir_lane(b));
    evaluation.output = bw_output_vertex_create(b, &evaluation.key->output);

    /* The padding holds points of earlier patches, which shows only in writes to memory. */
    if (info->writes_memory)
        ir_push_if(b, ir_ult(b, evaluation.point, count));
    ir_inline(b, body, lower, &evaluation);
    if (info->writes_memory)
        ir_pop(b);

    bw_output_vertex_store(b, &evaluation.output, arg(b, IR_I64, vertices), evaluation.point);
    ir_pop_for(b, &groups);
}

const struct bw_stage bw_tess_evaluation_stage = {.name = "tess_evaluation", .build = build};
