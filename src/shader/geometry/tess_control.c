/* Tessellation control. Each lane is one output vertex. Small patches share a subgroup, and then a
 * barrier has nothing to wait for; large ones take two subgroups. */
#include "shader/geometry/io.h"
#include "shader/passes/passes.h"

#define arg(b, type, member) bw_stage_arg(b, type, bw_tess_control_args, member)

struct control {
    const struct bw_geometry_key *key;
    ir_val patch, invocation;
};

static ir_val
system_value(struct ir_builder *b, const struct control *control, const struct ir_instr *instr)
{
    switch (ir_sysval_builtin(instr)) {
    case SpvBuiltInInvocationId:
        return control->invocation;
    case SpvBuiltInPatchVertices:
        return bw_input_arg(b, IR_I32, vertices_each);
    case SpvBuiltInPrimitiveId:
        return bw_load_element(b, IR_I32, bw_input_arg(b, IR_I64, ids), control->patch);
    case SpvBuiltInViewIndex:
        return bw_input_arg(b, IR_I32, view_index);
    default:
        bw_fail_sysval(b, instr, "tessellation control");
    }
}

/* Reads or writes an output. Returns what was read. */
static ir_val
access_output(struct ir_builder *b, const struct control *control, const struct ir_instr *instr)
{
    const struct bw_geometry_key *key = control->key;
    ir_val offset =
        bw_patch_offset(b, instr, &key->output, arg(b, IR_I64, output_slots), key->patch_vertices);
    if (!offset)
        return instr->op == IR_OUTPUT ? NULL : ir_const(b, instr->type, 0);

    ir_val patch_B =
        ir_imul_i(b, control->patch, bw_patch_size_B(&key->output, key->patch_vertices));
    const struct ir_address address = {arg(b, IR_I64, patches), ir_iadd(b, patch_B, offset), NULL,
                                       IR_MEM_SAFE | IR_MEM_SMALL};
    if (instr->op == IR_READ_OUTPUT)
        return ir_load(b, instr->type, address);
    ir_store(b, address, instr->src[IR_SRC_VALUE]);
    return NULL;
}

static bool
lower(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    const struct control *control = data;
    switch (instr->op) {
    case IR_SYSVAL:
        results[0] = system_value(b, control, instr);
        return true;
    case IR_INPUT:
        results[0] = bw_primitive_input_load(b, instr, &control->key->input, control->patch,
                                             bw_input_arg(b, IR_I32, vertices_each));
        return true;
    case IR_OUTPUT:
    case IR_READ_OUTPUT:
        results[0] = access_output(b, control, instr);
        return true;
    case IR_BARRIER:
        ir_fence(b);
        return control->key->patch_vertices <= BW_LANES;
    default:
        return false;
    }
}

static void
build_small(struct ir_builder *b, const struct ir_shader *body, struct control *control,
            bool writes_memory)
{
    const uint32_t size = control->key->patch_vertices, patches_each = BW_LANES / size;
    uint64_t patches[BW_LANES], invocations[BW_LANES];
    for (uint32_t lane = 0; lane < BW_LANES; lane++) {
        const uint32_t original = BW_MIN(lane, patches_each * size - 1);
        patches[lane] = original / size;
        invocations[lane] = original % size;
    }
    ir_val count = arg(b, IR_I32, patch_count);
    const struct ir_for groups = ir_push_for(b, ir_i32(b, 0), count, ir_i32(b, patches_each));
    ir_val patch = ir_iadd(b, groups.index, ir_lanes(b, IR_I32, patches));
    control->patch = ir_umin(b, patch, ir_isub_i(b, count, 1));
    control->invocation = ir_lanes(b, IR_I32, invocations);

    /* Spare lanes repeat others, store for store, which shows only in writes to memory. */
    if (writes_memory)
        ir_push_if(b, ir_and(b, ir_ult(b, patch, count),
                             ir_ult_i(b, ir_lane(b), (uint64_t)patches_each * size)));
    ir_inline(b, body, lower, control);
    if (writes_memory)
        ir_pop(b);
    ir_pop_for(b, &groups);
}

/* A large patch is run like a workgroup, and its number is left as the workgroup's id. */
static struct ir_shader *
build_patch(struct ir_context *context, const struct ir_shader *body, struct control *control)
{
    struct ir_shader *shader = ir_shader_create(context);
    struct ir_builder b;
    shader->scratch_B = body->scratch_B;
    ir_builder_init(&b, shader);
    control->patch = ir_sysval(&b, SpvBuiltInWorkgroupId, 0, IR_I32);
    ir_val subgroup = ir_sysval(&b, SpvBuiltInSubgroupId, 0, IR_I32);
    control->invocation = ir_iadd(&b, ir_imul_i(&b, subgroup, BW_LANES), ir_lane(&b));
    ir_inline(&b, body, lower, control);

    ir_build_ssa(shader);
    ir_lower_arrays(shader, BW_MAX_PATCH_VERTICES / BW_LANES);
    ir_fuse(shader);
    ir_predicate_barriers(shader);
    ir_loop_subgroups(shader, control->key->patch_vertices);
    return shader;
}

static bool
lower_patch_number(struct ir_builder *b, const struct ir_instr *instr, ir_val *results,
                   void *number)
{
    if (instr->op == IR_SYSVAL)
        results[0] = number;
    return instr->op == IR_SYSVAL;
}

static void
build_large(struct ir_builder *b, const struct ir_shader *body, struct control *control)
{
    const struct ir_shader *patch = build_patch(b->context, body, control);
    const struct ir_for patches =
        ir_push_for(b, ir_i32(b, 0), arg(b, IR_I32, patch_count), ir_i32(b, 1));
    ir_inline(b, patch, lower_patch_number, patches.index);
    ir_pop_for(b, &patches);
}

static void
build(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
      const void *key)
{
    struct control control = {.key = key};
    if (control.key->patch_vertices <= BW_LANES)
        build_small(b, body, &control, info->writes_memory);
    else
        build_large(b, body, &control);
}

const struct bw_stage bw_tess_control_stage = {.name = "tess_control", .build = build};
