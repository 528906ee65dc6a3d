/* Fetches, reads, stores and atomics. Outside the view, texels read as zeros and are not
 * written. */
#include "shader/texture/texture.h"

struct access {
    struct bw_level level;
    struct bw_position at;
    ir_val is_inside;
};

static ir_val
check(struct ir_builder *b, struct access *access, ir_val index, ir_val count)
{
    access->is_inside = ir_and(b, access->is_inside, ir_ult(b, index, count));
    return index;
}

static ir_val
find_level(const struct bw_texture *t, struct access *access)
{
    struct ir_builder *b = t->b;
    ir_val zero = ir_i32(b, 0);
    if (t->image.is_buffer)
        return zero;

    ir_val index = t->src[IR_IMAGE_SRC_LOD] ? t->src[IR_IMAGE_SRC_LOD] : zero;
    if (t->image.has_min_lod && t->op.kind == IR_IMAGE_FETCH) {
        ir_val first = ir_udiv_i(b, bw_image_field(t, IR_I32, min_lod), BW_LOD_ONE);
        access->is_inside = ir_ule(b, first, index);
    }
    if (index == zero)
        return zero;
    ir_val count = t->image.has_levels ? bw_image_field(t, IR_I32, level_count) : ir_i32(b, 1);
    return ir_umin(b, check(b, access, index, count), ir_isub_i(b, count, 1));
}

static struct access
locate(const struct bw_texture *t, const struct bw_surface *surface)
{
    struct ir_builder *b = t->b;
    struct access access = {.is_inside = ir_bool(b, true)};
    access.level = bw_load_level(t, surface, find_level(t, &access));

    for (unsigned axis = 0; axis < t->axis_count; axis++) {
        ir_val px = t->src[IR_IMAGE_SRC_COORD + axis];
        if (t->src[IR_IMAGE_SRC_OFFSET + axis])
            px = ir_iadd(b, px, t->src[IR_IMAGE_SRC_OFFSET + axis]);
        access.at.px[axis] = check(b, &access, px, access.level.extent_px[axis]);
    }
    if (t->image.is_buffer)
        return access;

    ir_val layer = t->src[IR_IMAGE_SRC_COORD + t->axis_count], sample = t->src[IR_IMAGE_SRC_SAMPLE];
    if (layer && (t->op.arrayed || t->op.dim == SpvDimCube))
        access.at.layer = check(b, &access, layer, bw_image_field(t, IR_I32, layer_count));
    if (sample)
        access.at.sample = check(b, &access, sample, bw_image_field(t, IR_I32, sample_count));
    return access;
}

static struct bw_color
read_texel(const struct bw_texture *t, const struct access *access)
{
    struct ir_builder *b = t->b;
    const struct bw_format *format = &access->level.surface->decoded;
    const unsigned count = bw_texel_word_count(format);
    const ir_var resident = ir_variable(b, ir_bool(b, true));
    ir_var loaded[BW_MAX_TEXEL_WORDS];
    for (unsigned i = 0; i < count; i++)
        loaded[i] = ir_variable(b, ir_i32(b, 0));

    ir_val words[BW_MAX_TEXEL_WORDS];
    ir_push_if(b, access->is_inside);
    const unsigned flags = t->op.kind == IR_IMAGE_FETCH ? IR_MEM_CONSTANT : 0;
    ir_set(b, resident, bw_load_texel(t, &access->level, access->at, flags, words));
    for (unsigned i = 0; i < count; i++)
        ir_set(b, loaded[i], words[i]);
    ir_pop(b);

    struct bw_color color = {.resident = ir_get(b, resident)};
    for (unsigned i = 0; i < count; i++)
        words[i] = ir_get(b, loaded[i]);
    bw_texel_unpack(b, format, words, color.rgba);
    bw_swizzle(b, t->image.swizzle, color.rgba);
    return color;
}

static struct ir_address
texel_address(const struct bw_texture *t, const struct access *access)
{
    return bw_block_address(t, &access->level, bw_block_offset(t, &access->level, access->at), 0);
}

static void
store_texel(const struct bw_texture *t, const struct access *access)
{
    struct ir_builder *b = t->b;
    /* A 64-bit integer is a whole texel, even through a view that splits it into channels. */
    const bool is_whole = t->op.type == IR_I64 && t->format->block_B == sizeof(uint64_t);
    const struct bw_format *format = is_whole ? bw_format_get(VK_FORMAT_R64_UINT) : t->format;

    ir_val rgba[4], words[BW_MAX_TEXEL_WORDS];
    for (unsigned c = 0; c < 4; c++) {
        ir_val data = t->src[IR_IMAGE_SRC_DATA + c];
        rgba[c] = bw_retype(b, bw_texel_type(format), data ? data : ir_i32(b, 0));
    }
    bw_texel_pack(b, format, rgba, words);
    ir_push_if(b, access->is_inside);
    bw_texel_store(b, format, texel_address(t, access), words);
    ir_pop(b);
}

static ir_val
update_texel(const struct bw_texture *t, const struct access *access)
{
    struct ir_builder *b = t->b;
    ir_val data = t->src[IR_IMAGE_SRC_DATA];
    const ir_var old = ir_variable(b, ir_const(b, data->type, 0));
    if (ir_type_bits(data->type) == 8u * t->format->block_B) {
        ir_push_if(b, access->is_inside);
        ir_set(b, old,
               ir_atomic(b, t->op.atomic, texel_address(t, access), data,
                         t->src[IR_IMAGE_SRC_DATA + 1]));
        ir_pop(b);
    }
    return ir_get(b, old);
}

struct bw_color
bw_emit_access(const struct bw_texture *t)
{
    struct bw_surface surfaces[BW_MAX_PLANES];
    const unsigned count = bw_find_surfaces(t, surfaces);
    const struct access access = locate(t, &surfaces[0]);
    if (t->op.kind == IR_IMAGE_FETCH || t->op.kind == IR_IMAGE_READ)
        return read_texel(t, &access);

    struct bw_color color = {0};
    if (count > 1 || bw_format_is_compressed(t->format))
        return color;
    if (t->op.kind == IR_IMAGE_STORE)
        store_texel(t, &access);
    else
        color.rgba[0] = update_texel(t, &access);
    return color;
}
