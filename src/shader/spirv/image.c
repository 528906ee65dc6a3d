/* Image instructions, which all become IR_IMAGE. */
#include <string.h>

#include "shader/spirv/pointer.h"

/* A rule's argument is an enum ir_image_kind with these. */
enum variant {
    KIND_MASK = 0xf,
    DREF = 1 << 4,
    PROJ = 1 << 5,
    SPARSE = 1 << 6,
    WITH_LOD = 1 << 7, /* of a size query */
};

#define GATHERED 4

struct access {
    union ir_image_op op;
    ir_val src[IR_IMAGE_SRC_COUNT];
    const ir_val *offsets; /* a pair for each gathered texel, or NULL */
};

static unsigned
dimension_count(union ir_image_op op)
{
    return op.dim == SpvDim2D ? 2 : op.dim == SpvDim3D || op.dim == SpvDimCube ? 3 : 1;
}

static bool
needs_sampler(union ir_image_op op)
{
    return op.kind == IR_IMAGE_SAMPLE || op.kind == IR_IMAGE_GATHER || op.kind == IR_IMAGE_LOD;
}

static ir_val
resize(struct spv *t, enum ir_type type, ir_val x, bool is_signed)
{
    return ir_convert(t->b, ir_type_is_float(type) ? IR_F2F : is_signed ? IR_S2S : IR_U2U, type, x);
}

static unsigned
kinds_like(enum ir_type type)
{
    return ir_type_is_float(type) ? SPV_FLOATS : SPV_INTS;
}

/* Reads the first `count` components of an operand as F32 or I32. */
static void
read_components(struct spv *t, unsigned operand, enum ir_type type, unsigned count, ir_val *out)
{
    const struct spv_vector x = spv_vector(t, operand, kinds_like(type), 0);
    spv_require(t, x.count >= count, "%%%u has fewer than %u components", spv_word(t, operand),
                count);
    for (unsigned i = 0; i < count; i++)
        out[i] = resize(t, type, x.c[i], true);
}

static struct access
begin_access(struct spv *t, const struct spv_value *image, unsigned variant)
{
    spv_require(t, image->type->kind == SPV_IMAGE || image->type->kind == SPV_SAMPLED_IMAGE,
                "the operand is not an image");
    struct access access = {image->type->image, {[IR_IMAGE_SRC_IMAGE] = image->scalars[0]}};
    access.op.kind = variant & KIND_MASK;
    access.op.sparse = variant & SPARSE;
    access.op.is_volatile = image->is_coherent;

    if (needs_sampler(access.op)) {
        spv_require(t, image->type->kind == SPV_SAMPLED_IMAGE, "the image has no sampler");
        spv_require(t, access.op.dim != SpvDimBuffer && !access.op.multisampled,
                    "this kind of image cannot be sampled");
        access.src[IR_IMAGE_SRC_SAMPLER] = image->scalars[1];
    }
    return access;
}

/* An input attachment's coordinates are relative to the fragment. */
static void
read_attachment_coordinates(struct spv *t, struct access *access)
{
    struct ir_builder *b = t->b;
    ir_val *coord = &access->src[IR_IMAGE_SRC_COORD];
    spv_require_stage(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    read_components(t, 1, IR_I32, 2, coord);
    for (unsigned i = 0; i < 2; i++)
        coord[i] =
            ir_iadd(b, coord[i], ir_f2s(b, IR_I32, ir_sysval(b, SpvBuiltInFragCoord, i, IR_F32)));

    /* With multiview there is no Layer, and without it the view is zero. */
    bw_bitset_set(t->info->inputs, BW_SLOT_LAYER);
    t->info->fragment.interpolation[BW_SLOT_LAYER] = BW_INTERP_FLAT;
    ir_val view = ir_sysval(b, SpvBuiltInViewIndex, 0, IR_I32);
    coord[2] = ir_umax(b, view, ir_input(b, IR_I32, ir_i32(b, BW_SLOT_LAYER), NULL));
}

static void
read_coordinates(struct spv *t, struct access *access)
{
    const union ir_image_op op = access->op;
    if (op.is_input_attachment) {
        read_attachment_coordinates(t, access);
        return;
    }

    /* Integer coordinates in a cube array combine the face and the layer. */
    const bool has_layer =
        op.arrayed && op.kind != IR_IMAGE_LOD && (needs_sampler(op) || op.dim != SpvDimCube);
    read_components(t, 1, needs_sampler(op) ? IR_F32 : IR_I32, dimension_count(op) + has_layer,
                    &access->src[IR_IMAGE_SRC_COORD]);
}

static void
project(struct spv *t, struct access *access)
{
    const unsigned count = dimension_count(access->op);
    ir_val homogeneous[SPV_MAX_COMPONENTS];
    read_components(t, 1, IR_F32, count + 1, homogeneous);

    ir_val reciprocal = ir_fdiv(t->b, ir_f32(t->b, 1), homogeneous[count]);
    for (unsigned i = 0; i < count; i++)
        access->src[IR_IMAGE_SRC_COORD + i] = ir_fmul(t->b, homogeneous[i], reciprocal);
    if (access->src[IR_IMAGE_SRC_DREF])
        access->src[IR_IMAGE_SRC_DREF] = ir_fmul(t->b, access->src[IR_IMAGE_SRC_DREF], reciprocal);
}

static const ir_val *
read_gather_offsets(struct spv *t, unsigned operand)
{
    const struct spv_value value = spv_value(t, operand);
    spv_require(t,
                value.type->kind == SPV_ARRAY && value.type->scalar_count == 2 * GATHERED &&
                    SPV_INTS >> value.type->element->scalar & 1,
                "the offsets are not four pairs of integers");
    return value.scalars;
}

/* Reads what one bit of the Image Operands adds, and yields the operand after that. */
static unsigned
read_image_operand(struct spv *t, struct access *access, SpvImageOperandsShift bit,
                   unsigned operand)
{
    const unsigned dimensions = dimension_count(access->op);
    ir_val *src = access->src;

    switch (bit) {
    case SpvImageOperandsBiasShift:
        read_components(t, operand, IR_F32, 1, &src[IR_IMAGE_SRC_BIAS]);
        return operand + 1;
    case SpvImageOperandsLodShift:
        read_components(t, operand, needs_sampler(access->op) ? IR_F32 : IR_I32, 1,
                        &src[IR_IMAGE_SRC_LOD]);
        return operand + 1;
    case SpvImageOperandsGradShift:
        read_components(t, operand, IR_F32, dimensions, &src[IR_IMAGE_SRC_DDX]);
        read_components(t, operand + 1, IR_F32, dimensions, &src[IR_IMAGE_SRC_DDY]);
        return operand + 2;
    case SpvImageOperandsConstOffsetShift:
    case SpvImageOperandsOffsetShift:
        read_components(t, operand, IR_I32, dimensions, &src[IR_IMAGE_SRC_OFFSET]);
        return operand + 1;
    case SpvImageOperandsConstOffsetsShift:
    case SpvImageOperandsOffsetsShift:
        spv_require(t, access->op.kind == IR_IMAGE_GATHER, "only gathers take four offsets");
        access->offsets = read_gather_offsets(t, operand);
        return operand + 1;
    case SpvImageOperandsSampleShift:
        read_components(t, operand, IR_I32, 1, &src[IR_IMAGE_SRC_SAMPLE]);
        return operand + 1;
    case SpvImageOperandsMinLodShift:
        read_components(t, operand, IR_F32, 1, &src[IR_IMAGE_SRC_MIN_LOD]);
        return operand + 1;
    case SpvImageOperandsMakeTexelAvailableShift:
    case SpvImageOperandsMakeTexelVisibleShift:
        access->op.is_volatile = true;
        return operand + 1;
    case SpvImageOperandsVolatileTexelShift:
        access->op.is_volatile = true;
        return operand;
    case SpvImageOperandsSignExtendShift:
    case SpvImageOperandsZeroExtendShift:
        access->op.is_signed = bit == SpvImageOperandsSignExtendShift;
        return operand;
    case SpvImageOperandsNonPrivateTexelShift:
    case SpvImageOperandsNontemporalShift:
        return operand;
    default:
        spv_fail(t, "image operand bit %u is unsupported", bit);
    }
}

static void
read_image_operands(struct spv *t, struct access *access, unsigned operand)
{
    const uint32_t mask = operand < t->at.operand_count ? spv_word(t, operand++) : 0;
    bw_foreach_bit(bit, mask)
        operand = read_image_operand(t, access, bit, operand);
    spv_require(t, access->op.multisampled == (access->src[IR_IMAGE_SRC_SAMPLE] != NULL),
                "multisampled images, and no others, need a Sample operand");
}

/* Fills the four components and the residency. */
static void
emit_read(struct spv *t, struct access *access, ir_val results[IR_IMAGE_RESULT_COUNT])
{
    if (!access->offsets) {
        memcpy(results, ir_image(t->b, access->op, access->src)->results,
               IR_IMAGE_RESULT_COUNT * sizeof(ir_val));
        return;
    }

    /* Each offset picks the texel that a gather puts last, the one at (i0, j0). */
    results[IR_IMAGE_RESIDENT] = ir_bool(t->b, true);
    for (unsigned i = 0; i < GATHERED; i++) {
        for (unsigned axis = 0; axis < 2; axis++)
            access->src[IR_IMAGE_SRC_OFFSET + axis] =
                ir_s2s(t->b, IR_I32, access->offsets[2 * i + axis]);
        const ir_val *gathered = ir_image(t->b, access->op, access->src)->results;
        results[i] = gathered[GATHERED - 1];
        results[IR_IMAGE_RESIDENT] =
            ir_and(t->b, results[IR_IMAGE_RESIDENT], gathered[IR_IMAGE_RESIDENT]);
    }
}

/* A sparse read yields a struct, whose residency code is zero where all texels are resident. */
static void
define_texel(struct spv *t, union ir_image_op op, const ir_val results[IR_IMAGE_RESULT_COUNT])
{
    ir_val scalars[1 + SPV_MAX_COMPONENTS];
    unsigned count = 0;
    uint32_t first = 0;
    const struct spv_type *texel = op.sparse ? spv_part(t, t->at.type, 1, &first) : t->at.type;
    spv_require(t, texel->kind != SPV_MATRIX && kinds_like(op.type) >> texel->scalar & 1,
                "the result has the wrong type for the image");

    if (op.sparse)
        scalars[count++] = ir_u2u(t->b, IR_I32, ir_not(t->b, results[IR_IMAGE_RESIDENT]));
    for (unsigned i = 0; i < texel->scalar_count; i++)
        scalars[count++] = resize(t, texel->scalar, results[i], op.is_signed);
    spv_define(t, scalars, count);
}

static void
read_texel(struct spv *t)
{
    const unsigned variant = t->at.rule->argument;
    const struct spv_value image = spv_value(t, 0);
    struct access access = begin_access(t, &image, variant);
    read_coordinates(t, &access);

    unsigned operand = 2;
    if (variant & DREF) {
        spv_require(t, access.op.type == IR_F32, "only float images can be compared");
        read_components(t, operand++, IR_F32, 1, &access.src[IR_IMAGE_SRC_DREF]);
    } else if (access.op.kind == IR_IMAGE_GATHER) {
        access.op.component = spv_constant(t, spv_word(t, operand++));
    }
    spv_require(t,
                access.op.kind != IR_IMAGE_GATHER || access.op.dim == SpvDim2D ||
                    access.op.dim == SpvDimCube,
                "only 2D and cube images can be gathered from");
    if (variant & PROJ)
        project(t, &access);
    read_image_operands(t, &access, operand);

    ir_val results[IR_IMAGE_RESULT_COUNT];
    emit_read(t, &access, results);
    define_texel(t, access.op, results);
}

static void
write_texel(struct spv *t)
{
    const struct spv_value image = spv_value(t, 0);
    struct access access = begin_access(t, &image, IR_IMAGE_STORE);
    read_coordinates(t, &access);
    read_image_operands(t, &access, 3);

    const enum ir_type type = access.op.type;
    const struct spv_vector texel = spv_vector(t, 2, kinds_like(type), 0);
    for (unsigned i = 0; i < SPV_MAX_COMPONENTS; i++) {
        access.src[IR_IMAGE_SRC_DATA + i] = i < texel.count
                                                ? resize(t, type, texel.c[i], access.op.is_signed)
                                                : ir_const(t->b, type, 0);
    }
    t->info->writes_memory = true;
    ir_image(t->b, access.op, access.src);
}

static void
query(struct spv *t)
{
    const unsigned variant = t->at.rule->argument;
    const struct spv_value image = spv_value(t, 0);
    struct access access = begin_access(t, &image, variant);
    if (access.op.kind == IR_IMAGE_LOD)
        read_coordinates(t, &access);
    if (variant & WITH_LOD)
        read_components(t, 1, IR_I32, 1, &access.src[IR_IMAGE_SRC_LOD]);

    access.op.type = access.op.kind == IR_IMAGE_LOD ? IR_F32 : IR_I32;
    define_texel(t, access.op, ir_image(t->b, access.op, access.src)->results);
}

static void
texel_pointer(struct spv *t)
{
    const struct spv_pointer variable = spv_pointer(t, 0);
    const struct spv_value image = {variable.type, spv_load(t, &variable)};
    struct access access = begin_access(t, &image, IR_IMAGE_ATOMIC);
    read_coordinates(t, &access);
    if (access.op.multisampled)
        read_components(t, 2, IR_I32, 1, &access.src[IR_IMAGE_SRC_SAMPLE]);

    struct spv_pointer pointer = {
        .space = SPV_SPACE_TEXEL,
        .storage = SpvStorageClassImage,
        .type = t->at.type->element,
        .image = access.op,
        .image_src = spv_new(t, ir_val, IR_IMAGE_SRC_COUNT),
    };
    spv_require(t,
                pointer.type && pointer.type->kind == SPV_SCALAR &&
                    pointer.type->scalar == access.op.type,
                "the result does not point to the image's sampled type");
    memcpy(pointer.image_src, access.src, sizeof(access.src));
    spv_define_pointer(t, &pointer);
}

static void
texels_resident(struct spv *t)
{
    spv_define_scalar(t, ir_ieq_i(t->b, spv_scalar(t, 0, SPV_INTS), 0));
}

static void
add_sampler(struct spv *t)
{
    const struct spv_value image = spv_value(t, 0), sampler = spv_value(t, 1);
    spv_require(t,
                image.type->kind == SPV_IMAGE && sampler.type->kind == SPV_SAMPLER &&
                    t->at.type->kind == SPV_SAMPLED_IMAGE,
                "an operand or the result has the wrong type");
    ir_val *both = spv_new_scalars(t, t->at.type);
    both[0] = image.scalars[0];
    both[1] = sampler.scalars[0];
    spv_define_scalars(t, both);
}

static void
drop_sampler(struct spv *t)
{
    const struct spv_value image = spv_value(t, 0);
    spv_require(t, image.type->kind == SPV_SAMPLED_IMAGE && t->at.type->kind == SPV_IMAGE,
                "the operand or the result has the wrong type");
    spv_define_scalars(t, image.scalars);
}

const struct spv_rule spv_image_rules[] = {
    {SpvOpSampledImage, SPV_OP, add_sampler},
    {SpvOpImage, SPV_OP, drop_sampler},
    {SpvOpImageTexelPointer, SPV_OP, texel_pointer},
    {SpvOpImageWrite, SPV_ACTION, write_texel},

    {SpvOpImageSampleImplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE},
    {SpvOpImageSampleExplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE},
    {SpvOpImageSampleDrefImplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | DREF},
    {SpvOpImageSampleDrefExplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | DREF},
    {SpvOpImageSampleProjImplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | PROJ},
    {SpvOpImageSampleProjExplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | PROJ},
    {SpvOpImageSampleProjDrefImplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | PROJ | DREF},
    {SpvOpImageSampleProjDrefExplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | PROJ | DREF},
    {SpvOpImageGather, SPV_OP, read_texel, IR_IMAGE_GATHER},
    {SpvOpImageDrefGather, SPV_OP, read_texel, IR_IMAGE_GATHER | DREF},
    {SpvOpImageFetch, SPV_OP, read_texel, IR_IMAGE_FETCH},
    {SpvOpImageRead, SPV_OP, read_texel, IR_IMAGE_READ},

    {SpvOpImageSparseSampleImplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | SPARSE},
    {SpvOpImageSparseSampleExplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | SPARSE},
    {SpvOpImageSparseSampleDrefImplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | SPARSE | DREF},
    {SpvOpImageSparseSampleDrefExplicitLod, SPV_OP, read_texel, IR_IMAGE_SAMPLE | SPARSE | DREF},
    {SpvOpImageSparseGather, SPV_OP, read_texel, IR_IMAGE_GATHER | SPARSE},
    {SpvOpImageSparseDrefGather, SPV_OP, read_texel, IR_IMAGE_GATHER | SPARSE | DREF},
    {SpvOpImageSparseFetch, SPV_OP, read_texel, IR_IMAGE_FETCH | SPARSE},
    {SpvOpImageSparseRead, SPV_OP, read_texel, IR_IMAGE_READ | SPARSE},
    {SpvOpImageSparseTexelsResident, SPV_OP, texels_resident},

    {SpvOpImageQuerySize, SPV_OP, query, IR_IMAGE_SIZE},
    {SpvOpImageQuerySizeLod, SPV_OP, query, IR_IMAGE_SIZE | WITH_LOD},
    {SpvOpImageQueryLevels, SPV_OP, query, IR_IMAGE_LEVELS},
    {SpvOpImageQuerySamples, SPV_OP, query, IR_IMAGE_SAMPLES},
    {SpvOpImageQueryLod, SPV_OP, query, IR_IMAGE_LOD},
    {0},
};
