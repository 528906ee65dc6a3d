/* Decorations come before what they decorate, so they wait in a list on each id. */
#include "shader/spirv/translator.h"

#define NO_MEMBER UINT32_MAX

/* A decoration with a flag to set, a field for its operand, or both. */
struct meaning {
    uint32_t flag;
    uint8_t field_B; /* zero for none */
};

struct spv_annotation {
    struct spv_annotation *next;
    uint32_t member, operand;
    const struct meaning *meaning;
};

#define FIELD(name) offsetof(struct spv_decorations, name)

static const struct meaning meanings[] = {
    [SpvDecorationAliased] = {SPV_ALIASED},
    [SpvDecorationArrayStride] = {0, FIELD(array_stride_B)},
    [SpvDecorationBinding] = {0, FIELD(binding)},
    [SpvDecorationBlock] = {SPV_BLOCK},
    [SpvDecorationBufferBlock] = {SPV_BUFFER_BLOCK},
    [SpvDecorationBuiltIn] = {SPV_HAS_BUILTIN, FIELD(builtin)},
    [SpvDecorationCentroid] = {SPV_CENTROID},
    [SpvDecorationCoherent] = {SPV_COHERENT},
    [SpvDecorationComponent] = {0, FIELD(component)},
    [SpvDecorationDescriptorSet] = {0, FIELD(set)},
    [SpvDecorationFlat] = {SPV_FLAT},
    [SpvDecorationFPFastMathMode] = {SPV_HAS_FAST_MATH, FIELD(fast_math)},
    [SpvDecorationFPRoundingMode] = {0, FIELD(rounding)},
    [SpvDecorationIndex] = {0, FIELD(index)},
    [SpvDecorationLocation] = {SPV_HAS_LOCATION, FIELD(location)},
    [SpvDecorationMatrixStride] = {0, FIELD(matrix_stride_B)},
    [SpvDecorationNoContraction] = {SPV_NO_CONTRACTION},
    [SpvDecorationNonWritable] = {SPV_NON_WRITABLE},
    [SpvDecorationNoPerspective] = {SPV_NO_PERSPECTIVE},
    [SpvDecorationOffset] = {SPV_HAS_OFFSET, FIELD(offset_B)},
    [SpvDecorationPatch] = {SPV_PATCH},
    [SpvDecorationRowMajor] = {SPV_ROW_MAJOR},
    [SpvDecorationSample] = {SPV_SAMPLE},
    [SpvDecorationSpecId] = {SPV_HAS_SPEC_ID, FIELD(spec_id)},
    [SpvDecorationStream] = {SPV_HAS_STREAM, FIELD(stream)},
    [SpvDecorationVolatile] = {SPV_COHERENT},
    [SpvDecorationXfbBuffer] = {SPV_HAS_XFB_BUFFER, FIELD(xfb_buffer)},
    [SpvDecorationXfbStride] = {SPV_HAS_XFB_STRIDE, FIELD(xfb_stride_B)},
};

static void
annotate(struct spv *t, uint32_t id, struct spv_annotation annotation)
{
    struct spv_id *entry = spv_id(t, id);
    spv_spend(t, 4);
    annotation.next = entry->annotations;
    entry->annotations = spv_new(t, struct spv_annotation, 1);
    *entry->annotations = annotation;
}

/* The rule's argument counts the operands between the target and the decoration. */
static void
decorate(struct spv *t)
{
    const unsigned skipped = t->at.rule->argument;
    const uint32_t decoration = spv_word(t, 1 + skipped);
    if (decoration >= BW_ARRAY_SIZE(meanings))
        return;
    const struct meaning *meaning = &meanings[decoration];
    if (!meaning->flag && !meaning->field_B)
        return;

    t->has_coherent_memory |= meaning->flag == SPV_COHERENT;
    annotate(t, spv_word(t, 0),
             (struct spv_annotation){
                 .member = skipped ? spv_word(t, 1) : NO_MEMBER,
                 .operand = meaning->field_B ? spv_word(t, 2 + skipped) : 0,
                 .meaning = meaning,
             });
}

/* The rule's argument is 1 where each target comes with a member. */
static void
decorate_with_group(struct spv *t)
{
    const unsigned has_member = t->at.rule->argument;
    const struct spv_annotation *group = spv_id(t, spv_word(t, 0))->annotations;

    for (unsigned i = 1; i < t->at.operand_count; i += 1 + has_member) {
        for (const struct spv_annotation *from = group; from; from = from->next) {
            struct spv_annotation copy = *from;
            if (has_member)
                copy.member = spv_word(t, i + 1);
            annotate(t, spv_word(t, i), copy);
        }
    }
}

static void
apply(struct spv_decorations *decorations, const struct spv_annotation *annotation)
{
    decorations->flags |= annotation->meaning->flag;
    if (annotation->meaning->field_B)
        *(uint32_t *)((char *)decorations + annotation->meaning->field_B) = annotation->operand;
}

struct spv_decorations
spv_decorations(struct spv *t, uint32_t id)
{
    struct spv_decorations decorations = {0};
    for (const struct spv_annotation *at = spv_id(t, id)->annotations; at; at = at->next) {
        spv_spend(t, 1);
        if (at->member == NO_MEMBER)
            apply(&decorations, at);
    }
    return decorations;
}

void
spv_decorate_members(struct spv *t, uint32_t id, struct spv_type *type)
{
    for (const struct spv_annotation *at = spv_id(t, id)->annotations; at; at = at->next) {
        if (at->member == NO_MEMBER)
            continue;
        spv_require(t, at->member < type->length, "member %u is decorated, but does not exist",
                    at->member);
        apply(&type->members[at->member].decorations, at);
    }
}

const struct spv_rule spv_decoration_rules[] = {
    {SpvOpDecorate, SPV_GLOBAL, decorate, 0},
    {SpvOpMemberDecorate, SPV_GLOBAL, decorate, 1},
    {SpvOpDecorationGroup, SPV_GLOBAL | SPV_RESULT, spv_ignore},
    {SpvOpGroupDecorate, SPV_GLOBAL, decorate_with_group, 0},
    {SpvOpGroupMemberDecorate, SPV_GLOBAL, decorate_with_group, 1},
    {SpvOpDecorateId, SPV_GLOBAL, spv_ignore},
    {SpvOpDecorateString, SPV_GLOBAL, spv_ignore},
    {SpvOpMemberDecorateString, SPV_GLOBAL, spv_ignore},
    {0},
};
