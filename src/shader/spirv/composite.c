/* Building composites and taking them apart, which only moves scalars about. */
#include <string.h>

#include "shader/spirv/translator.h"

static void
copy_scalars(ir_val *to, const ir_val *from, const struct spv_type *type)
{
    memcpy(to, from, type->scalar_count * sizeof(ir_val));
}

static void
construct_vector(struct spv *t)
{
    struct spv_vector result = {0};
    for (unsigned i = 0; i < t->at.operand_count; i++) {
        const struct spv_vector part = spv_vector(t, i, SPV_ANY, 0);
        spv_require(t, result.count + part.count <= SPV_MAX_COMPONENTS, "too many components");
        for (unsigned c = 0; c < part.count; c++)
            result.c[result.count++] = part.c[c];
    }
    spv_define_vector(t, result);
}

/* The rule's argument tells whether the one operand stands for every part. */
static void
construct(struct spv *t)
{
    const struct spv_type *type = t->at.type;
    const bool replicates = t->at.rule->argument;
    if (type->kind == SPV_VECTOR && !replicates) {
        construct_vector(t);
        return;
    }
    spv_require(t, spv_is_composite(type), "the result is not a composite");
    spv_require(t, t->at.operand_count == (replicates ? 1 : type->length),
                "the number of constituents is wrong");

    ir_val *scalars = spv_new_scalars(t, type);
    spv_spend(t, type->length);
    for (uint32_t i = 0; i < type->length; i++) {
        uint32_t first = 0;
        const struct spv_type *part = spv_part(t, type, i, &first);
        copy_scalars(scalars + first, spv_value_of_type(t, replicates ? 0 : i, part), part);
    }
    spv_define_scalars(t, scalars);
}

/* Follows the literal indices from `operand` on. */
static const struct spv_type *
find_part(struct spv *t, const struct spv_type *type, unsigned operand, uint32_t *first_out)
{
    *first_out = 0;
    for (unsigned i = operand; i < t->at.operand_count; i++)
        type = spv_part(t, type, spv_word(t, i), first_out);
    return type;
}

static void
extract(struct spv *t)
{
    const struct spv_value composite = spv_value(t, 0);
    uint32_t first;
    spv_match_types(t, find_part(t, composite.type, 1, &first), t->at.type);
    spv_define_scalars(t, composite.scalars + first);
}

static void
insert(struct spv *t)
{
    ir_val *scalars = spv_new_scalars(t, t->at.type);
    copy_scalars(scalars, spv_value_of_type(t, 1, t->at.type), t->at.type);

    uint32_t first;
    const struct spv_type *part = find_part(t, t->at.type, 2, &first);
    copy_scalars(scalars + first, spv_value_of_type(t, 0, part), part);
    spv_define_scalars(t, scalars);
}

static void
copy(struct spv *t)
{
    const struct spv_value value = spv_lookup(t, spv_word(t, 0));
    spv_match_types(t, value.type, t->at.type);
    spv_define_value(t, value);
}

static void
shuffle(struct spv *t)
{
    const struct spv_vector x = spv_vector(t, 0, SPV_ANY, 0), y = spv_vector(t, 1, SPV_ANY, 0);
    struct spv_vector result = {spv_result_count(t, SPV_ANY)};
    for (unsigned i = 0; i < result.count; i++) {
        const uint32_t word = spv_word(t, 2 + i), index = word == UINT32_MAX ? 0 : word;
        spv_require(t, index < x.count + y.count, "there is no component %u", index);
        result.c[i] = index < x.count ? x.c[index] : y.c[index - x.count];
    }
    spv_define_vector(t, result);
}

static void
extract_dynamic(struct spv *t)
{
    const struct spv_vector vector = spv_vector(t, 0, SPV_ANY, 0);
    ir_val index = spv_index(t, 1);
    ir_val result = vector.c[0];
    for (unsigned i = 1; i < vector.count; i++)
        result = ir_select(t->b, ir_ieq_i(t->b, index, i), vector.c[i], result);
    spv_define_scalar(t, result);
}

static void
insert_dynamic(struct spv *t)
{
    struct spv_vector vector = spv_vector(t, 0, SPV_ANY, 0);
    ir_val component = spv_scalar(t, 1, 1 << vector.c[0]->type);
    ir_val index = spv_index(t, 2);
    for (unsigned i = 0; i < vector.count; i++)
        vector.c[i] = ir_select(t->b, ir_ieq_i(t->b, index, i), component, vector.c[i]);
    spv_define_vector(t, vector);
}

static void
select_values(struct spv *t)
{
    const struct spv_type *type = t->at.type;
    const struct spv_vector condition = spv_vector(t, 0, SPV_BOOLS, 0);
    spv_require(t, condition.count == 1 || condition.count == type->scalar_count,
                "the condition has the wrong size");
    const ir_val *x = spv_value_of_type(t, 1, type);
    const ir_val *y = spv_value_of_type(t, 2, type);

    ir_val *scalars = spv_new_scalars(t, type);
    for (uint32_t i = 0; i < type->scalar_count; i++)
        scalars[i] = ir_select(t->b, condition.c[condition.count == 1 ? 0 : i], x[i], y[i]);
    spv_define_scalars(t, scalars);
}

const struct spv_rule spv_composite_rules[] = {
    {SpvOpCompositeConstruct, SPV_PURE, construct, false},
    {SPV_OP_REPLICATE, SPV_PURE, construct, true},
    {SpvOpCompositeExtract, SPV_PURE, extract},
    {SpvOpCompositeInsert, SPV_PURE, insert},
    {SpvOpCopyObject, SPV_OP, copy},
    {SpvOpCopyLogical, SPV_OP, copy},
    {SpvOpExpectKHR, SPV_OP, copy},
    {SpvOpVectorShuffle, SPV_PURE, shuffle},
    {SpvOpVectorExtractDynamic, SPV_PURE, extract_dynamic},
    {SpvOpVectorInsertDynamic, SPV_PURE, insert_dynamic},
    {SpvOpSelect, SPV_PURE, select_values},
    {0},
};
