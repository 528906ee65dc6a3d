/* What only some stages do: system values, derivatives, demotion and emitting vertices. */
#include "shader/spirv/pointer.h"

static ir_val
subgroup_mask(struct ir_builder *b, SpvBuiltIn builtin)
{
    uint64_t masks[BW_LANES];
    for (unsigned lane = 0; lane < BW_LANES; lane++) {
        const uint64_t below = bw_bit_mask(lane), through = bw_bit_mask(lane + 1);
        const uint64_t in_order[] = {through - below, ~below, ~through, through, below};
        masks[lane] = in_order[builtin - SpvBuiltInSubgroupEqMask] & bw_bit_mask(BW_LANES);
    }
    return ir_lanes(b, IR_I32, masks);
}

ir_val
spv_system_value(struct spv *t, SpvBuiltIn builtin, unsigned component, enum ir_type type)
{
    struct ir_builder *b = t->b;
    const uint32_t *size = t->info->compute.size;

    switch (builtin) {
    case SpvBuiltInHelperInvocation:
        return ir_is_helper(b);
    case SpvBuiltInDeviceIndex:
        return ir_load_field(b, IR_I32, ir_arg(b, BW_ARG_ENV),
                             offsetof(struct bw_shader_env, device_index));
    case SpvBuiltInWorkgroupSize:
        return ir_i32(b, size[component]);
    case SpvBuiltInNumSubgroups:
        return ir_i32(b, BW_DIV_ROUND_UP(size[0] * size[1] * size[2], BW_LANES));
    case SpvBuiltInSubgroupSize:
        return ir_i32(b, BW_LANES);
    case SpvBuiltInSubgroupLocalInvocationId:
        return ir_lane(b);
    case SpvBuiltInSubgroupEqMask:
    case SpvBuiltInSubgroupGeMask:
    case SpvBuiltInSubgroupGtMask:
    case SpvBuiltInSubgroupLeMask:
    case SpvBuiltInSubgroupLtMask:
        return component ? ir_i32(b, 0) : subgroup_mask(b, builtin);
    default:
        return ir_sysval(b, builtin, component, type);
    }
}

enum derivative {
    ALONG_X = 1 << 0,
    ALONG_Y = 1 << 1,
    FINE = 1 << 2,
};

/* The rule's argument is an enum derivative. Both directions together make a width. */
static void
derivative(struct spv *t)
{
    spv_require_stage(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    const unsigned kind = t->at.rule->argument;
    struct spv_vector x = spv_vector(t, 0, SPV_FLOATS, 0);

    for (unsigned i = 0; i < x.count; i++) {
        ir_val across = kind & ALONG_X ? ir_ddx(t->b, x.c[i], kind & FINE) : NULL;
        ir_val down = kind & ALONG_Y ? ir_ddy(t->b, x.c[i], kind & FINE) : NULL;
        if (across && down)
            x.c[i] = ir_fadd(t->b, ir_fabs(t->b, across), ir_fabs(t->b, down));
        else
            x.c[i] = across ? across : down;
    }
    spv_define_vector(t, x);
}

static void
demote(struct spv *t)
{
    spv_require_stage(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    t->info->fragment.discards = true;
    ir_demote(t->b);
}

static void
is_helper(struct spv *t)
{
    spv_require_stage(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    spv_define_scalar(t, ir_is_helper(t->b));
}

/* The rule's argument tells whether the instruction names a stream. */
static unsigned
stream_operand(struct spv *t)
{
    spv_require_stage(t, VK_SHADER_STAGE_GEOMETRY_BIT);
    const uint64_t stream = t->at.rule->argument ? spv_constant(t, spv_word(t, 0)) : 0;
    spv_require(t, stream < BW_MAX_XFB_STREAMS, "there is no such stream");
    return stream;
}

static void
emit_vertex(struct spv *t)
{
    const unsigned stream = stream_operand(t);
    spv_write_outputs(t);
    ir_emit_vertex(t->b, stream);
}

static void
end_primitive(struct spv *t)
{
    ir_end_primitive(t->b, stream_operand(t));
}

#define DERIVATIVE (SPV_OP | SPV_COMPUTES)

const struct spv_rule spv_stage_rules[] = {
    {SpvOpDPdx, DERIVATIVE, derivative, ALONG_X | FINE},
    {SpvOpDPdy, DERIVATIVE, derivative, ALONG_Y | FINE},
    {SpvOpFwidth, DERIVATIVE, derivative, ALONG_X | ALONG_Y | FINE},
    {SpvOpDPdxFine, DERIVATIVE, derivative, ALONG_X | FINE},
    {SpvOpDPdyFine, DERIVATIVE, derivative, ALONG_Y | FINE},
    {SpvOpFwidthFine, DERIVATIVE, derivative, ALONG_X | ALONG_Y | FINE},
    {SpvOpDPdxCoarse, DERIVATIVE, derivative, ALONG_X},
    {SpvOpDPdyCoarse, DERIVATIVE, derivative, ALONG_Y},
    {SpvOpFwidthCoarse, DERIVATIVE, derivative, ALONG_X | ALONG_Y},
    {SpvOpDemoteToHelperInvocation, SPV_ACTION, demote},
    {SpvOpIsHelperInvocationEXT, SPV_OP, is_helper},
    {SpvOpEmitVertex, SPV_ACTION, emit_vertex, false},
    {SpvOpEmitStreamVertex, SPV_ACTION, emit_vertex, true},
    {SpvOpEndPrimitive, SPV_ACTION, end_primitive, false},
    {SpvOpEndStreamPrimitive, SPV_ACTION, end_primitive, true},
    {0},
};
