/* The compute stage: one function that runs a row of workgroups. */
#include "shader/ir/abstract.h"
#include "shader/ir/internal.h"
#include "shader/ir/rewrite.h"
#include "shader/passes/passes.h"
#include "shader/shader.h"

struct kernel {
    const uint32_t *size;
    uint32_t invocations, subgroups;
    ir_val shared;
    uint32_t shared_B;
    bool has_barriers;
    uint32_t packed; /* workgroups that share one subgroup */
};

static ir_val
local_index(struct ir_builder *b, const struct kernel *kernel)
{
    if (kernel->packed > 1)
        return ir_urem_i(b, ir_lane(b), kernel->invocations);

    const ir_val first = ir_imul_i(
        b, kernel->subgroups > 1 ? ir_sysval(b, SpvBuiltInSubgroupId, 0, IR_I32) : ir_i32(b, 0),
        b->lanes);
    return ir_iadd(b, first, ir_lane(b));
}

static ir_val
local_id(struct ir_builder *b, const struct kernel *kernel, unsigned axis)
{
    const uint32_t *size = kernel->size;
    const uint32_t below = axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1];
    const ir_val id = ir_udiv_i(b, local_index(b, kernel), below);

    if (size[axis] == 1)
        return ir_i32(b, 0);
    if (below * size[axis] == kernel->invocations)
        return id;
    if (bw_is_pow2(size[axis]))
        return ir_urem_i(b, id, size[axis]);
    return ir_isub(b, id, ir_imul_i(b, ir_udiv_i(b, id, size[axis]), size[axis]));
}

static ir_val
workgroup_id(struct ir_builder *b, const struct kernel *kernel, unsigned axis)
{
    const ir_val first = ir_sysval(b, SpvBuiltInWorkgroupId, axis, IR_I32);
    return axis == 0 && kernel->packed > 1
               ? ir_iadd(b, first, ir_udiv_i(b, ir_lane(b), kernel->invocations))
               : first;
}

/* Leaves the ids of the subgroup and the workgroup, for the loops over them to fill in. */
static ir_val
lower_sysval(struct ir_builder *b, const struct kernel *kernel, const struct ir_instr *instr)
{
    const unsigned axis = BW_MIN(ir_sysval_component(instr), 2);

    switch (ir_sysval_builtin(instr)) {
    case SpvBuiltInSubgroupId:
        return kernel->subgroups > 1 ? NULL : ir_i32(b, 0);
    case SpvBuiltInWorkgroupId:
        return workgroup_id(b, kernel, axis);
    case SpvBuiltInLocalInvocationIndex:
        return local_index(b, kernel);
    case SpvBuiltInLocalInvocationId:
        return local_id(b, kernel, axis);
    case SpvBuiltInGlobalInvocationId: {
        const ir_val first = ir_imul_i(b, workgroup_id(b, kernel, axis), kernel->size[axis]);
        return ir_iadd(b, first, local_id(b, kernel, axis));
    }
    case SpvBuiltInWorkgroupSize:
        return ir_i32(b, kernel->size[axis]);
    case SpvBuiltInNumSubgroups:
        return ir_i32(b, kernel->subgroups);
    case SpvBuiltInNumWorkgroups:
        return ir_load_field(b, IR_I32, ir_arg(b, BW_ARG_A),
                             offsetof(struct bw_compute_args, workgroup_count) + 4 * axis);
    default:
        ir_fail(b->context, IR_BAD_SHADER, "a compute shader reads built-in %u",
                ir_sysval_builtin(instr));
    }
}

/* Workgroup memory is this thread's scratch memory, with its size as the limit. */
static void
lower_shared_access(struct ir_builder *b, const struct kernel *kernel, const struct ir_instr *instr,
                    ir_val *results)
{
    ir_val src[IR_SRC_COMPARE + 1];
    struct ir_instr access = *instr;

    for (uint32_t i = 0; i < instr->src_count; i++)
        src[i] = instr->src[i];
    src[IR_SRC_BASE] = kernel->shared;
    src[IR_SRC_LIMIT] = ir_i32(b, kernel->shared_B);
    access.src = src;
    access.flags = IR_MEM_LOCAL | IR_MEM_SMALL;
    ir_copy(b, &access, results);
}

static bool
lower_invocation(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    struct kernel *kernel = data;

    if (instr->flags & IR_MEM_SHARED) {
        lower_shared_access(b, kernel, instr, results);
        return true;
    }
    switch (instr->op) {
    case IR_SYSVAL:
        results[0] = lower_sysval(b, kernel, instr);
        return results[0];
    case IR_SHARED:
        results[0] = kernel->shared;
        return true;
    case IR_BARRIER:
        /* The lanes of one subgroup are always in step. */
        kernel->has_barriers = kernel->subgroups > 1;
        return !kernel->has_barriers;
    default:
        return false;
    }
}

static void
find_barrier_or_call(struct ir_instr *instr, void *found)
{
    *(bool *)found |= instr->op == IR_BARRIER || instr->op == IR_CALL;
}

/* Small workgroups run side by side in one subgroup, where nothing in the shader could tell. */
static uint32_t
count_packed(const struct ir_shader *body, const struct kernel *kernel)
{
    if (kernel->invocations > body->lanes / 2)
        return 1;
    bool can_tell = kernel->shared_B || ir_sees_lanes(body);
    ir_walk(&body->body, find_barrier_or_call, &can_tell);
    return can_tell ? 1 : body->lanes / kernel->invocations;
}

static struct ir_shader *
build_workgroup(struct ir_context *context, const struct ir_shader *body, struct kernel *kernel)
{
    struct ir_shader *shader = ir_shader_create(context);
    struct ir_builder b;

    shader->scratch_B = body->scratch_B;
    ir_builder_init(&b, shader);
    kernel->shared = ir_scratch(&b, kernel->shared_B);
    ir_inline(&b, body, lower_invocation, kernel);
    ir_build_ssa(shader);
    ir_lower_arrays(shader, kernel->has_barriers ? kernel->subgroups : 1);
    ir_fuse(shader); /* before a barrier can part a product from its sum */
    if (kernel->has_barriers)
        ir_predicate_barriers(shader);
    ir_loop_subgroups(shader, kernel->packed > 1 ? b.lanes : kernel->invocations);
    return shader;
}

static bool
lower_workgroup_id(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    const ir_val *id = data;
    if (instr->op == IR_SYSVAL)
        results[0] = id[BW_MIN(ir_sysval_component(instr), 2)];
    return results[0];
}

static void
build_row(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info)
{
    const uint32_t *size = info->compute.size;
    struct kernel kernel = {.size = size,
                            .invocations = size[0] * size[1] * size[2],
                            .shared_B = info->compute.shared_B};
    ir_val id[3];

    kernel.subgroups = BW_DIV_ROUND_UP(kernel.invocations, b->lanes);
    kernel.packed = count_packed(body, &kernel);
    const struct ir_shader *workgroup = build_workgroup(b->context, body, &kernel);

    for (unsigned axis = 0; axis < 3; axis++)
        id[axis] = ir_load_field(b, IR_I32, ir_arg(b, BW_ARG_B), 4 * axis);
    const ir_val end = ir_iadd(b, id[0], ir_u2u(b, IR_I32, ir_arg(b, BW_ARG_C)));

    const ir_val loop = ir_push_loop_with(b, id, 1);
    id[0] = loop->construct->params[0];
    const ir_val left = ir_isub(b, end, id[0]);
    const ir_val used_lanes = ir_imul_i(b, ir_umin_i(b, left, kernel.packed), kernel.invocations);
    ir_push_if(b, kernel.packed > 1 ? ir_ult(b, ir_lane(b), used_lanes) : ir_bool(b, true));
    ir_inline(b, workgroup, lower_workgroup_id, id);
    ir_pop(b);
    ir_val next = ir_iadd_i(b, id[0], kernel.packed);
    ir_break_if(b, ir_ule_i(b, left, kernel.packed), loop);
    ir_repeat_with(b, &next, 1);
    ir_pop(b);
}

static void
build_compute(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
              const void *key)
{
    struct ir_shader *row = ir_shader_create(b->context);
    struct ir_builder row_builder;

    ir_builder_init(&row_builder, row);
    build_row(&row_builder, body, info);
    ir_defer_atomics(row);
    ir_inline(b, row, NULL, NULL);
}

/* Shaders that share data in a workgroup often count on more lockstep than they are promised. */
static bool
allows_lanes(unsigned lanes, const struct bw_shader_info *info, const void *key)
{
    const uint32_t *size = info->compute.size;
    return lanes < BW_LANES ? !info->compute.shared_B : size[0] * size[1] * size[2] % lanes == 0;
}

const struct bw_stage bw_compute_stage = {"compute", build_compute, allows_lanes};
