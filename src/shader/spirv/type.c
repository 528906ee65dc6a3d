/* Type declarations, with their sizes as scalars and as bytes. */
#include <string.h>

#include "shader/spirv/translator.h"

#define UNSIZED (SPV_MAX_SCALARS + 1)

static uint32_t
saturate(uint64_t size)
{
    return BW_MIN(size, UINT32_MAX);
}

static struct spv_type *
declare(struct spv *t, uint32_t id, enum spv_type_kind kind)
{
    struct spv_id *entry = spv_id(t, id);
    spv_require(t, entry->kind == SPV_ID_UNDEFINED, "%%%u is defined twice", id);
    const struct spv_decorations decorations = spv_decorations(t, id);

    entry->kind = SPV_ID_TYPE;
    entry->type = spv_new(t, struct spv_type, 1);
    *entry->type = (struct spv_type){
        .kind = kind,
        .is_opaque = kind >= SPV_IMAGE,
        .flags = decorations.flags,
        .alignment_B = 1,
        .stride_B = decorations.array_stride_B,
    };
    return entry->type;
}

/* The rule's argument is the kind. */
static void
type_without_data(struct spv *t)
{
    declare(t, t->at.result, t->at.rule->argument);
}

static struct spv_type *
declare_scalar(struct spv *t, enum ir_type scalar)
{
    struct spv_type *type = declare(t, t->at.result, SPV_SCALAR);
    type->scalar = scalar;
    type->scalar_count = 1;
    type->size_B = type->alignment_B = ir_type_bits(spv_stored_type(scalar)) / 8;
    return type;
}

static void
type_bool(struct spv *t)
{
    declare_scalar(t, IR_BOOL);
}

static unsigned
scalar_width(struct spv *t, unsigned least)
{
    const uint32_t bits = spv_word(t, 0);
    spv_require(t, bw_is_pow2(bits) && bits >= least && bits <= 64, "a width of %u is unsupported",
                bits);
    return bits;
}

static void
type_int(struct spv *t)
{
    declare_scalar(t, ir_int_type(scalar_width(t, 8)))->is_signed = spv_word(t, 1);
}

static void
type_float(struct spv *t)
{
    spv_require(t, t->at.operand_count < 2, "only IEEE 754 encodings are supported");
    declare_scalar(t, ir_float_type(scalar_width(t, 16)));
}

static void
contain(struct spv *t, struct spv_type *type, const struct spv_type *part)
{
    spv_require(t, part != type && part->kind != SPV_VOID && part->kind != SPV_FUNCTION,
                "a part has a type without values");
    spv_require(t, part->depth < SPV_MAX_TYPE_DEPTH, "types nest more than %u deep",
                SPV_MAX_TYPE_DEPTH);
    type->is_opaque |= part->is_opaque;
    type->depth = BW_MAX(type->depth, part->depth + 1);
    type->alignment_B = BW_MAX(type->alignment_B, part->alignment_B);
}

static struct spv_type *
declare_sequence(struct spv *t, enum spv_type_kind kind, uint32_t length)
{
    struct spv_type *element = spv_type(t, spv_word(t, 0));
    struct spv_type *type = declare(t, t->at.result, kind);
    contain(t, type, element);
    type->element = element;
    type->length = length;
    if (!type->stride_B)
        type->stride_B = element->size_B;
    type->size_B = saturate((uint64_t)length * type->stride_B);
    type->scalar_count =
        length ? BW_MIN((uint64_t)length * element->scalar_count, UNSIZED) : UNSIZED;
    return type;
}

/* Vectors and matrices. The rule's argument is the kind. */
static void
type_numeric(struct spv *t)
{
    const enum spv_type_kind kind = t->at.rule->argument;
    const uint32_t length = spv_word(t, 1);
    spv_require(t, length >= 2 && length <= SPV_MAX_COMPONENTS, "a size of %u is unsupported",
                length);

    struct spv_type *type = declare_sequence(t, kind, length);
    type->scalar = type->element->scalar;
    type->is_signed = type->element->is_signed;
    spv_require(t,
                kind == SPV_VECTOR
                    ? type->element->kind == SPV_SCALAR
                    : type->element->kind == SPV_VECTOR && ir_type_is_float(type->scalar),
                "its parts have the wrong type");
}

static void
type_array(struct spv *t)
{
    const uint64_t length = spv_constant(t, spv_word(t, 1));
    spv_require(t, length && length <= UINT32_MAX, "the length is out of range");
    declare_sequence(t, SPV_ARRAY, length);
}

static void
type_runtime_array(struct spv *t)
{
    declare_sequence(t, SPV_ARRAY, 0);
}

static uint64_t
member_size_B(const struct spv_member *member)
{
    const struct spv_type *type = member->type;
    if (type->kind != SPV_MATRIX || !member->decorations.matrix_stride_B)
        return type->size_B;
    const bool row_major = member->decorations.flags & SPV_ROW_MAJOR;
    return (uint64_t)member->decorations.matrix_stride_B *
           (row_major ? type->element : type)->length;
}

static void
type_struct(struct spv *t)
{
    struct spv_type *type = declare(t, t->at.result, SPV_STRUCT);
    type->length = t->at.operand_count;
    spv_spend(t, type->length * 8);
    type->members = spv_new(t, struct spv_member, BW_MAX(type->length, 1));
    spv_decorate_members(t, t->at.result, type);

    for (uint32_t i = 0; i < type->length; i++) {
        struct spv_member *member = &type->members[i];
        member->type = spv_type(t, spv_word(t, i));
        contain(t, type, member->type);

        member->first_scalar = type->scalar_count;
        type->scalar_count = BW_MIN(type->scalar_count + member->type->scalar_count, UNSIZED);

        uint32_t *offset_B = &member->decorations.offset_B;
        if (!(member->decorations.flags & SPV_HAS_OFFSET))
            *offset_B = saturate(bw_align(type->size_B, member->type->alignment_B));
        type->size_B = BW_MAX(type->size_B, saturate(*offset_B + member_size_B(member)));
    }
    type->size_B = saturate(bw_align(type->size_B, type->alignment_B));
}

static struct spv_type *
declare_pointer(struct spv *t, uint32_t id, SpvStorageClass storage)
{
    struct spv_type *type = declare(t, id, SPV_POINTER);
    type->storage = storage;
    type->is_opaque = !spv_is_address(type);
    type->scalar_count = storage == SpvStorageClassStorageBuffer ? SPV_POINTER_SCALARS : 1;
    type->size_B = type->alignment_B = sizeof(uint64_t);
    return type;
}

static void
type_forward_pointer(struct spv *t)
{
    if (spv_id(t, spv_word(t, 0))->kind != SPV_ID_TYPE)
        declare_pointer(t, spv_word(t, 0), spv_word(t, 1));
}

static void
type_pointer(struct spv *t)
{
    const struct spv_id *entry = spv_id(t, t->at.result);
    const SpvStorageClass storage = spv_word(t, 0);
    struct spv_type *type =
        entry->kind == SPV_ID_TYPE ? entry->type : declare_pointer(t, t->at.result, storage);
    spv_require(t, type->storage == storage, "OpTypeForwardPointer gave another storage class");
    type->element = spv_type(t, spv_word(t, 1));
}

static void
type_image(struct spv *t)
{
    const struct spv_type *texel = spv_type(t, spv_word(t, 0));
    const SpvDim dim = spv_word(t, 1);
    const SpvImageFormat format = spv_word(t, 6);
    spv_require(t, texel->kind == SPV_SCALAR && SPV_NUMBERS >> texel->scalar & 1,
                "the sampled type is not a number");
    spv_require(t, dim <= SpvDimSubpassData && dim != SpvDimRect, "Dim %u is unsupported", dim);
    spv_require(t, format <= SpvImageFormatR64i, "Image Format %u is unsupported", format);

    struct spv_type *type = declare(t, t->at.result, SPV_IMAGE);
    const bool is_attachment = dim == SpvDimSubpassData;
    type->scalar_count = 1;
    type->image = (union ir_image_op){.bits = 0};
    type->image.dim = is_attachment ? SpvDim2D : dim;
    type->image.type = ir_type_is_float(texel->scalar) ? IR_F32 : BW_MAX(texel->scalar, IR_I32);
    type->image.format = format;
    type->image.arrayed = is_attachment || spv_word(t, 3);
    type->image.multisampled = spv_word(t, 4);
    type->image.is_signed = texel->is_signed;
    type->image.is_input_attachment = is_attachment;
    spv_require(t, type->image.dim == SpvDim2D || !type->image.multisampled,
                "only 2D images have samples");
    spv_require(t, !type->image.arrayed || (dim != SpvDim3D && dim != SpvDimBuffer),
                "there are no arrays of this Dim");
}

static void
type_sampler(struct spv *t)
{
    declare(t, t->at.result, SPV_SAMPLER)->scalar_count = 1;
}

static void
type_sampled_image(struct spv *t)
{
    const struct spv_type *image = spv_type(t, spv_word(t, 0));
    spv_require(t, image->kind == SPV_IMAGE, "%%%u is not an image type", spv_word(t, 0));
    struct spv_type *type = declare(t, t->at.result, SPV_SAMPLED_IMAGE);
    type->scalar_count = 2;
    type->image = image->image;
}

struct spv_type *
spv_part(struct spv *t, const struct spv_type *type, uint32_t index, uint32_t *first_scalar)
{
    spv_require(t, spv_is_composite(type), "there are too many indices");
    spv_require(t, index < type->length, "index %u is not below %u", index, type->length);
    if (type->kind == SPV_STRUCT) {
        *first_scalar += type->members[index].first_scalar;
        return type->members[index].type;
    }
    *first_scalar += index * type->element->scalar_count;
    return type->element;
}

const uint8_t *
spv_scalar_types(struct spv *t, struct spv_type *type)
{
    if (type->scalar_types)
        return type->scalar_types;

    spv_spend(t, type->scalar_count);
    uint8_t *types = spv_new(t, uint8_t, type->scalar_count + 1);
    memset(types, type->scalar ? type->scalar : IR_I64, type->scalar_count);

    if (type->kind == SPV_POINTER && type->storage == SpvStorageClassStorageBuffer) {
        types[SPV_POINTER_OFFSET] = types[SPV_POINTER_LIMIT] = IR_I32;
    } else if (type->kind == SPV_POINTER && type->storage == SpvStorageClassWorkgroup) {
        types[0] = IR_I32;
    } else if (spv_is_composite(type) && type->scalar_count) {
        for (uint32_t i = 0; i < type->length; i++) {
            uint32_t first = 0;
            struct spv_type *part = spv_part(t, type, i, &first);
            memcpy(types + first, spv_scalar_types(t, part), part->scalar_count);
        }
    }
    type->scalar_types = types;
    return types;
}

void
spv_match_types(struct spv *t, const struct spv_type *found, const struct spv_type *wanted)
{
    if (found == wanted)
        return;
    spv_spend(t, 1);
    spv_require(t,
                found->kind == wanted->kind && found->scalar == wanted->scalar &&
                    found->length == wanted->length && found->storage == wanted->storage,
                "an operand has the wrong type");

    if (found->kind == SPV_STRUCT) {
        for (uint32_t i = 0; i < found->length; i++)
            spv_match_types(t, found->members[i].type, wanted->members[i].type);
    } else if (spv_is_composite(found)) {
        spv_match_types(t, found->element, wanted->element);
    }
}

#define TYPE (SPV_GLOBAL | SPV_RESULT)

const struct spv_rule spv_type_rules[] = {
    {SpvOpTypeVoid, TYPE, type_without_data, SPV_VOID},
    {SpvOpTypeFunction, TYPE, type_without_data, SPV_FUNCTION},
    {SpvOpTypeBool, TYPE, type_bool},
    {SpvOpTypeInt, TYPE, type_int},
    {SpvOpTypeFloat, TYPE, type_float},
    {SpvOpTypeVector, TYPE, type_numeric, SPV_VECTOR},
    {SpvOpTypeMatrix, TYPE, type_numeric, SPV_MATRIX},
    {SpvOpTypeArray, TYPE, type_array},
    {SpvOpTypeRuntimeArray, TYPE, type_runtime_array},
    {SpvOpTypeStruct, TYPE, type_struct},
    {SpvOpTypePointer, TYPE, type_pointer},
    {SpvOpTypeForwardPointer, SPV_GLOBAL, type_forward_pointer},
    {SpvOpTypeImage, TYPE, type_image},
    {SpvOpTypeSampler, TYPE, type_sampler},
    {SpvOpTypeSampledImage, TYPE, type_sampled_image},
    {0},
};
