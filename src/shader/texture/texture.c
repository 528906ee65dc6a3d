/* One image instruction, for known state: the choice of generator, and the queries. */
#include "shader/texture/texture.h"

ir_val
bw_shared_scratch(struct ir_builder *b, uint32_t *end_B, uint32_t size_B)
{
    if (!*end_B) {
        ir_scratch(b, bw_align(size_B, 64));
        *end_B = b->shader->scratch_B;
    }
    return ir_iadd_i(b, ir_arg(b, BW_ARG_SCRATCH), *end_B - bw_align(size_B, 64));
}

struct ir_address
bw_lane_address(struct ir_builder *b, ir_val base, uint32_t offset_B, enum ir_type type)
{
    ir_val lane_B = ir_imul_i(b, ir_lane(b), ir_type_bits(type) / 8);
    return (struct ir_address){base, ir_iadd_i(b, lane_B, offset_B),
                               .flags = IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL};
}

ir_val
bw_retype(struct ir_builder *b, enum ir_type type, ir_val x)
{
    if (x->type == type)
        return x;
    x = ir_bitcast(b, ir_int_type(ir_type_bits(x->type)), x);
    return ir_bitcast(b, type, ir_u2u(b, ir_int_type(ir_type_bits(type)), x));
}

void
bw_swizzle(struct ir_builder *b, unsigned swizzle, ir_val rgba[4])
{
    const enum ir_type type = rgba[0]->type;
    ir_val one = ir_type_is_float(type) ? ir_float(b, type, 1) : ir_const(b, type, 1);
    const ir_val choices[] = {rgba[0], rgba[1], rgba[2], rgba[3], ir_const(b, type, 0), one};
    for (unsigned c = 0; c < 4; c++)
        rgba[c] = choices[BW_MIN(bw_swizzle_get(swizzle, c), BW_SWIZZLE_ONE)];
}

static struct bw_color
query_size(const struct bw_texture *t)
{
    struct ir_builder *b = t->b;
    ir_val level = t->src[IR_IMAGE_SRC_LOD] ? t->src[IR_IMAGE_SRC_LOD] : ir_i32(b, 0);
    struct bw_color size = {0};
    for (unsigned axis = 0; axis < t->axis_count; axis++)
        size.rgba[axis] = bw_level_extent(t, axis, level);
    if (t->op.arrayed && !t->image.is_buffer) {
        ir_val layer_count = bw_image_field(t, IR_I32, layer_count);
        size.rgba[t->axis_count] =
            t->op.dim == SpvDimCube ? ir_udiv_i(b, layer_count, 6) : layer_count;
    }
    return size;
}

static struct bw_color
query_lod(const struct bw_texture *t)
{
    const struct bw_point point = bw_find_point(t);
    const struct bw_lod lod = bw_find_lod(t, &point);
    struct bw_color color = {{lod.level, lod.unclamped}};
    for (unsigned c = 0; c < 2; c++)
        color.rgba[c] = ir_fmul_f(t->b, ir_s2f(t->b, IR_F32, color.rgba[c]), 1.0 / BW_LOD_ONE);
    return color;
}

/* What is NULL in the result stands for zero, and for resident. */
static struct bw_color
emit(const struct bw_texture *t)
{
    switch (t->op.kind) {
    case IR_IMAGE_FETCH:
    case IR_IMAGE_READ:
    case IR_IMAGE_STORE:
    case IR_IMAGE_ATOMIC:
        return bw_emit_access(t);
    case IR_IMAGE_SIZE:
        return query_size(t);
    default:
        break;
    }
    if (t->image.is_buffer)
        return (struct bw_color){0};

    switch (t->op.kind) {
    case IR_IMAGE_LEVELS:
        return (struct bw_color){{bw_image_field(t, IR_I32, level_count)}};
    case IR_IMAGE_SAMPLES:
        return (struct bw_color){{bw_image_field(t, IR_I32, sample_count)}};
    case IR_IMAGE_LOD:
        return query_lod(t);
    case IR_IMAGE_GATHER:
        return bw_emit_gather(t);
    default:
        return bw_emit_sample(t);
    }
}

enum ir_type
bw_result_type(union ir_image_op op)
{
    if (op.kind == IR_IMAGE_SIZE || op.kind == IR_IMAGE_LEVELS || op.kind == IR_IMAGE_SAMPLES)
        return IR_I32;
    return op.kind == IR_IMAGE_LOD ? IR_F32 : op.type;
}

/* The state of an unwritten descriptor may be anything. What cannot be right counts as null. */
static bool
is_usable(const struct bw_texture *t)
{
    if (!t->format || t->image.is_buffer != (t->op.dim == SpvDimBuffer))
        return false;
    if (t->image.is_buffer)
        return bw_format_buffer_features(t->format) && !t->image.is_sparse &&
               !t->image.has_residency;
    return bw_format_image_features(t->format, VK_IMAGE_TILING_OPTIMAL) &&
           (t->format->plane_count == 1 || t->format->is_ycbcr);
}

void
bw_emit_texture(struct bw_texture *t, ir_val results[IR_IMAGE_RESULT_COUNT])
{
    struct ir_builder *b = t->b;
    const bool is_buffer = t->op.dim == SpvDimBuffer;
    t->format = bw_format_from_id(t->image.format);
    t->axis_count = t->op.dim == SpvDim3D ? 3 : t->op.dim == SpvDim1D || is_buffer ? 1 : 2;

    struct bw_color color = {0};
    /* Nothing fuses with the shader's own arithmetic, so a routine gives the same bits. */
    const bool was_exact = b->exact;
    b->exact = true;
    if (is_usable(t))
        color = emit(t);
    b->exact = was_exact;
    for (unsigned c = 0; c < 4; c++)
        results[c] =
            bw_retype(b, bw_result_type(t->op), color.rgba[c] ? color.rgba[c] : ir_i32(b, 0));
    results[IR_IMAGE_RESIDENT] = t->op.sparse && color.resident ? color.resident : ir_bool(b, true);
}
