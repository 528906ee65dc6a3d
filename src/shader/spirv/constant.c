/* Constants. Specialisation happens here, and the builder folds what is computed from them. */
#include <string.h>

#include "shader/spirv/translator.h"

/* Replaces `bits` by the application's value for the current constant, if there is one. */
static void
specialise(struct spv *t, uint64_t *bits)
{
    const VkSpecializationInfo *info = t->source->specialization;
    const struct spv_decorations decorations = spv_decorations(t, t->at.result);
    if (!info || !(decorations.flags & SPV_HAS_SPEC_ID))
        return;

    for (uint32_t i = 0; i < info->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
        if (entry->constantID != decorations.spec_id)
            continue;
        spv_require(
            t, entry->offset <= info->dataSize && entry->size <= info->dataSize - entry->offset,
            "constant %u lies outside the specialisation data", entry->constantID);
        *bits = 0;
        if (entry->size)
            memcpy(bits, (const char *)info->pData + entry->offset,
                   BW_MIN(entry->size, t->at.type->size_B));
        return;
    }
}

/* The rule's argument is the value. */
static void
constant_bool(struct spv *t)
{
    uint64_t bits = t->at.rule->argument;
    spv_require(t, t->at.type->kind == SPV_SCALAR, "the result is not a scalar");
    specialise(t, &bits);
    spv_define_scalar(t, ir_bool(t->b, bits));
}

static void
constant_number(struct spv *t)
{
    spv_require(t, spv_result_count(t, SPV_NUMBERS) == 1, "the result is not a scalar");
    const enum ir_type type = t->at.type->scalar;
    uint64_t bits = spv_word(t, 0);
    if (ir_type_bits(type) == 64)
        bits |= (uint64_t)spv_word(t, 1) << 32;
    specialise(t, &bits);
    spv_define_scalar(t, ir_const(t->b, type, bits & bw_bit_mask(ir_type_bits(type))));
}

static void
constant_zero(struct spv *t)
{
    spv_define_scalars(t, spv_zeros(t, t->at.type));
}

/* This may have a type that no value can have, as long as nothing uses it. */
static void
undefined(struct spv *t)
{
    if (t->at.type->scalar_count <= SPV_MAX_SCALARS)
        constant_zero(t);
}

/* The rule's argument is the opcode that builds the same composite inside a function. */
static void
constant_composite(struct spv *t)
{
    spv_delegate(t, spv_find_rule(t, t->at.rule->argument), 0);

    const struct spv_decorations decorations = spv_decorations(t, t->at.result);
    if (decorations.flags & SPV_HAS_BUILTIN && decorations.builtin == SpvBuiltInWorkgroupSize)
        t->workgroup_size_id = t->at.result;
}

static void
constant_operation(struct spv *t)
{
    const struct spv_rule *rule = spv_find_rule(t, spv_word(t, 0));
    spv_require(t, rule && rule->flags & SPV_FOLDS, "opcode %u is unsupported here",
                spv_word(t, 0));
    spv_delegate(t, rule, 1);
}

#define CONSTANT (SPV_GLOBAL | SPV_VALUE)

const struct spv_rule spv_constant_rules[] = {
    {SpvOpConstantFalse, CONSTANT, constant_bool, false},
    {SpvOpConstantTrue, CONSTANT, constant_bool, true},
    {SpvOpConstant, CONSTANT, constant_number},
    {SpvOpConstantNull, CONSTANT, constant_zero},
    {SpvOpConstantComposite, CONSTANT, constant_composite, SpvOpCompositeConstruct},
    {SPV_OP_CONSTANT_REPLICATE, CONSTANT, constant_composite, SPV_OP_REPLICATE},
    {SpvOpSpecConstantFalse, CONSTANT, constant_bool, false},
    {SpvOpSpecConstantTrue, CONSTANT, constant_bool, true},
    {SpvOpSpecConstant, CONSTANT, constant_number},
    {SpvOpSpecConstantComposite, CONSTANT, constant_composite, SpvOpCompositeConstruct},
    {SPV_OP_SPEC_CONSTANT_REPLICATE, CONSTANT, constant_composite, SPV_OP_REPLICATE},
    {SpvOpSpecConstantOp, CONSTANT, constant_operation},
    {SpvOpUndef, CONSTANT | SPV_LOCAL, undefined},
    {0},
};
