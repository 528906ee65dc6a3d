/* The module's preamble: capabilities, entry points and execution modes. */
#include <string.h>

#include "shader/geometry/stages.h"
#include "shader/spirv/translator.h"

static void
capability(struct spv *t)
{
    /* Whatever else is unsupported fails where it is used, which makes a better message. */
    const SpvCapability declared = spv_word(t, 0);
    spv_require(t, declared != SpvCapabilityKernel, "OpenCL kernels are unsupported");
    if (declared == SpvCapabilityWorkgroupMemoryExplicitLayoutKHR)
        t->allows_shared_blocks = true;
}

static void
entry_point(struct spv *t)
{
    static const VkShaderStageFlagBits stages[] = {
        [SpvExecutionModelVertex] = VK_SHADER_STAGE_VERTEX_BIT,
        [SpvExecutionModelTessellationControl] = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
        [SpvExecutionModelTessellationEvaluation] = VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
        [SpvExecutionModelGeometry] = VK_SHADER_STAGE_GEOMETRY_BIT,
        [SpvExecutionModelFragment] = VK_SHADER_STAGE_FRAGMENT_BIT,
        [SpvExecutionModelGLCompute] = VK_SHADER_STAGE_COMPUTE_BIT,
    };
    const uint32_t model = spv_word(t, 0);
    unsigned interface;
    const char *name = spv_string(t, 2, &interface);
    if (model >= BW_ARRAY_SIZE(stages) || stages[model] != t->source->stage ||
        strcmp(name, t->source->entry_point) != 0)
        return;

    t->entry_point = spv_word(t, 1);
    spv_require(t, spv_id(t, t->entry_point)->kind == SPV_ID_FUNCTION, "%%%u is not a function",
                t->entry_point);
    for (unsigned i = interface; i < t->at.operand_count; i++)
        spv_id(t, spv_word(t, i))->in_interface = true;
}

static bool
primitive_mode(struct spv *t, SpvExecutionMode mode)
{
    struct bw_shader_info *info = t->info;
    const bool geometry = info->stage == VK_SHADER_STAGE_GEOMETRY_BIT;

    switch (mode) {
    case SpvExecutionModeTriangles:
        *(geometry ? &info->geometry.input : &info->tess.domain) = mode;
        return true;
    case SpvExecutionModeOutputVertices:
        *(geometry ? &info->geometry.max_vertices : &info->tess.output_vertices) = spv_word(t, 2);
        spv_require(t,
                    spv_word(t, 2) <= (geometry ? BW_MAX_GEOMETRY_VERTICES : BW_MAX_PATCH_VERTICES),
                    "too many output vertices");
        return true;
    case SpvExecutionModeInvocations:
        info->geometry.invocations = spv_word(t, 2);
        spv_require(t, spv_word(t, 2) <= BW_MAX_GEOMETRY_INVOCATIONS, "too many invocations");
        return true;
    case SpvExecutionModeInputPoints:
    case SpvExecutionModeInputLines:
    case SpvExecutionModeInputLinesAdjacency:
    case SpvExecutionModeInputTrianglesAdjacency:
        info->geometry.input = mode;
        return true;
    case SpvExecutionModeOutputPoints:
    case SpvExecutionModeOutputLineStrip:
    case SpvExecutionModeOutputTriangleStrip:
        info->geometry.output = mode;
        return true;
    case SpvExecutionModeQuads:
    case SpvExecutionModeIsolines:
        info->tess.domain = mode;
        return true;
    case SpvExecutionModeSpacingEqual:
    case SpvExecutionModeSpacingFractionalEven:
    case SpvExecutionModeSpacingFractionalOdd:
        info->tess.spacing = mode;
        return true;
    case SpvExecutionModeVertexOrderCw:
    case SpvExecutionModeVertexOrderCcw:
        info->tess.winding = mode;
        return true;
    case SpvExecutionModePointMode:
        info->tess.point_mode = true;
        return true;
    default:
        return false;
    }
}

static void
execution_mode(struct spv *t)
{
    const uint32_t mode = spv_word(t, 1);
    if (spv_word(t, 0) != t->entry_point || primitive_mode(t, mode))
        return;

    switch (mode) {
    case SpvExecutionModeLocalSize:
        for (unsigned i = 0; i < 3; i++)
            t->info->compute.size[i] = spv_word(t, 2 + i);
        break;
    case SpvExecutionModeLocalSizeId:
        for (unsigned i = 0; i < 3; i++)
            t->local_size_ids[i] = spv_word(t, 2 + i);
        break;
    case SpvExecutionModeEarlyFragmentTests:
        t->info->fragment.early_tests = true;
        break;
    case SpvExecutionModeDepthGreater:
    case SpvExecutionModeDepthLess:
    case SpvExecutionModeDepthUnchanged:
        t->info->fragment.depth_mode = mode;
        break;
    case SpvExecutionModeXfb:
        t->info->xfb.enabled = true;
        break;
    case SpvExecutionModeDenormFlushToZero:
        t->flushed_widths |= spv_word(t, 2);
        break;
    case SpvExecutionModeSignedZeroInfNanPreserve:
        t->is_exact = true;
        break;
    case SPV_MODE_FAST_MATH_DEFAULT:
        spv_require(t, t->fast_math_id_count < BW_ARRAY_SIZE(t->fast_math_ids),
                    "too many defaults");
        t->fast_math_ids[t->fast_math_id_count++] = spv_word(t, 3);
        break;
    default: /* The rest describe what happens anyway. */
        break;
    }
}

static void
finish_workgroup_size(struct spv *t)
{
    uint32_t *size = t->info->compute.size;
    for (unsigned i = 0; i < 3 && t->local_size_ids[i]; i++)
        size[i] = spv_constant(t, t->local_size_ids[i]);

    if (t->workgroup_size_id) {
        const struct spv_value value = spv_lookup(t, t->workgroup_size_id);
        spv_require(t, value.type->scalar == IR_I32 && value.type->scalar_count == 3,
                    "WorkgroupSize is not a vector of three integers");
        for (unsigned i = 0; i < 3; i++)
            size[i] = value.scalars[i]->imm;
    }

    uint64_t invocations = 1;
    for (unsigned i = 0; i < 3; i++) {
        invocations *= size[i];
        spv_require(t, invocations && invocations <= BW_MAX_WORKGROUP_INVOCATIONS,
                    "a workgroup of %u x %u x %u is empty or has more than %u invocations", size[0],
                    size[1], size[2], BW_MAX_WORKGROUP_INVOCATIONS);
    }
}

void
spv_finish_modes(struct spv *t)
{
    struct bw_shader_info *info = t->info;
    spv_require(t, t->entry_point, "no OpEntryPoint of this stage is named \"%s\"",
                t->source->entry_point);

    for (uint32_t i = 0; i < t->fast_math_id_count; i++)
        t->is_exact |= !spv_allows_fast_math(spv_constant(t, t->fast_math_ids[i]));
    if (info->stage == VK_SHADER_STAGE_COMPUTE_BIT)
        finish_workgroup_size(t);
    if (info->stage == VK_SHADER_STAGE_GEOMETRY_BIT) {
        spv_require(t, info->geometry.input && info->geometry.output,
                    "no OpExecutionMode gives the geometry shader's primitives");
        info->geometry.invocations = BW_MAX(info->geometry.invocations, 1);
    }
}

const struct spv_rule spv_module_rules[] = {
    {SpvOpCapability, SPV_GLOBAL, capability},
    {SpvOpEntryPoint, SPV_GLOBAL, entry_point},
    {SpvOpExecutionMode, SPV_GLOBAL, execution_mode},
    {SpvOpExecutionModeId, SPV_GLOBAL, execution_mode},
    {SpvOpExtInstImport, SPV_GLOBAL | SPV_RESULT, spv_ignore}, /* scan.c reads it */
    {SpvOpExtension, SPV_GLOBAL, spv_ignore},
    {SpvOpMemoryModel, SPV_GLOBAL, spv_ignore},
    {SpvOpSource, SPV_GLOBAL, spv_ignore},
    {SpvOpSourceContinued, SPV_GLOBAL, spv_ignore},
    {SpvOpSourceExtension, SPV_GLOBAL, spv_ignore},
    {SpvOpString, SPV_GLOBAL | SPV_RESULT, spv_ignore},
    {SpvOpName, SPV_GLOBAL, spv_ignore},
    {SpvOpMemberName, SPV_GLOBAL, spv_ignore},
    {SpvOpModuleProcessed, SPV_GLOBAL, spv_ignore},
    {SpvOpLine, SPV_GLOBAL | SPV_LOCAL, spv_ignore},
    {SpvOpNoLine, SPV_GLOBAL | SPV_LOCAL, spv_ignore},
    {SpvOpNop, SPV_GLOBAL | SPV_LOCAL, spv_ignore},
    {SpvOpAssumeTrueKHR, SPV_LOCAL, spv_ignore},
    {0},
};
