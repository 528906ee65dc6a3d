/* Addresses texels as format/layout.h lays them out. */
#include "format/layout.h"
#include "shader/resources/runtime.h"
#include "shader/texture/routine.h"
#include "shader/texture/texture.h"

#define TILE_LOG2 16
_Static_assert(1 << TILE_LOG2 == BW_SPARSE_BLOCK_B, "a tile is a sparse block");

/* --- Surfaces --------------------------------------------------------------------------------- */

/* The same memory, read as pairs of a luma and a chroma cell or as whole blocks of four. */
static unsigned
split_422(const struct bw_format *format, struct bw_surface surfaces[BW_MAX_PLANES])
{
    const struct bw_format plain = {.block_width_px = 1, .block_height_px = 1, .plane_count = 1};
    surfaces[0] = (struct bw_surface){.format = plain};
    surfaces[0].format.block_B = format->block_B / 2;
    surfaces[0].format.channels[1] = format->channels[1];

    surfaces[1] = (struct bw_surface){.format = plain, .shift = {1}};
    surfaces[1].format.block_B = format->block_B;
    surfaces[1].format.channels[0] = format->channels[0];
    surfaces[1].format.channels[2] = format->channels[2];
    return 2;
}

/* Planes hold G, then B, then R. */
static unsigned
split_planes(const struct bw_format *format, struct bw_surface surfaces[BW_MAX_PLANES])
{
    for (unsigned i = 0; i < format->plane_count; i++) {
        const struct bw_format *plane = bw_format_plane(format, i);
        surfaces[i] =
            (struct bw_surface){.format = *plane,
                                .plane = i,
                                .shift = {format->planes[i].x_shift, format->planes[i].y_shift}};
        for (unsigned c = 0; c < 3; c++)
            surfaces[i].format.channels[(i + 1 + c) % 3] = plane->channels[c];
    }
    return format->plane_count;
}

unsigned
bw_find_surfaces(const struct bw_texture *t, struct bw_surface surfaces[BW_MAX_PLANES])
{
    const struct bw_format *format = t->format;
    unsigned count = 1;
    if (format->encoding == BW_ENCODING_422)
        count = split_422(format, surfaces);
    else if (format->encoding == BW_ENCODING_PLANES)
        count = split_planes(format, surfaces);
    else
        surfaces[0] = (struct bw_surface){.format = *format};

    for (unsigned i = 0; i < count; i++)
        surfaces[i].decoded = surfaces[i].format;
    if (bw_format_is_compressed(format)) {
        surfaces[0].decoded = *bw_format_get(format->decoded);
        if (!format->channels[3].bits)
            surfaces[0].decoded.channels[3].bits = 0;
    }
    return count;
}

/* --- Levels ----------------------------------------------------------------------------------- */

static ir_val
descriptor_field(const struct bw_texture *t, enum ir_type type, size_t offset_B)
{
    return ir_load_field(t->b, type, t->src[IR_IMAGE_SRC_IMAGE], offset_B);
}

/* Where a field lies that multi-planar views have for each plane. */
#define PLANE_FIELD(t, surface, whole, part)                                                \
    ((t)->format->plane_count == 1 ? offsetof(struct bw_image_descriptor, whole)            \
                                   : offsetof(struct bw_image_descriptor, planes[0].part) + \
                                         (surface)->plane * sizeof(struct bw_plane_descriptor))

static enum ir_type
offset_type(const struct bw_texture *t)
{
    return t->image.is_large ? IR_I64 : IR_I32;
}

ir_val
bw_level_extent(const struct bw_texture *t, unsigned axis, ir_val index)
{
    ir_val extent_px = descriptor_field(
        t, IR_I32, offsetof(struct bw_image_descriptor, extent_px) + axis * sizeof(uint32_t));
    if (!ir_is_const(index) || index->imm)
        extent_px = ir_umax_i(t->b, ir_ushr(t->b, extent_px, index), 1);
    return extent_px;
}

struct bw_level
bw_load_level(const struct bw_texture *t, const struct bw_surface *surface, ir_val index)
{
    struct ir_builder *b = t->b;
    struct bw_level level = {
        .surface = surface,
        .index = index,
        .base = descriptor_field(t, IR_I64, PLANE_FIELD(t, surface, address, address)),
        .offset_B = ir_const(b, offset_type(t), 0),
    };
    for (unsigned axis = 0; axis < t->axis_count; axis++) {
        const unsigned shift = surface->shift[axis];
        ir_val extent_px = bw_level_extent(t, axis, index);
        level.extent_px[axis] = ir_ushr_i(b, ir_iadd_i(b, extent_px, bw_bit_mask(shift)), shift);
    }
    if (t->image.is_buffer)
        return level;

    ir_val entry_B = ir_iadd_i(b, ir_imul_i(b, index, sizeof(struct bw_level_descriptor)),
                               PLANE_FIELD(t, surface, levels, level));
    struct ir_address entry = {t->src[IR_IMAGE_SRC_IMAGE], entry_B,
                               .flags = IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL};
    if (!ir_is_const(index) || index->imm)
        level.offset_B = ir_shl_i(b, ir_u2u(b, offset_type(t), ir_load(b, IR_I32, entry)), 6);
    entry.offset = ir_iadd_i(b, entry_B, offsetof(struct bw_level_descriptor, row_pitch_B));
    level.row_pitch_B = ir_load(b, IR_I32, entry);
    return level;
}

/* --- Addresses -------------------------------------------------------------------------------- */

/* sum + count * pitch, in the type of the sum. */
static ir_val
add_scaled(struct ir_builder *b, ir_val sum, ir_val count, ir_val pitch)
{
    if (!count)
        return sum;
    return ir_iadd(b, sum, ir_imul(b, ir_u2u(b, sum->type, count), ir_u2u(b, sum->type, pitch)));
}

/* Exact for texel coordinates, which are below 2^14, and block sizes up to 12. */
static ir_val
divide(struct ir_builder *b, ir_val px, unsigned size_px)
{
    if (!px || bw_is_pow2(size_px))
        return px ? ir_ushr_i(b, px, bw_log2(size_px)) : NULL;
    return ir_ushr_i(b, ir_imul_i(b, px, BW_DIV_ROUND_UP(1u << 18, size_px)), 18);
}

static ir_val
divide_up(struct ir_builder *b, ir_val px, unsigned size_px)
{
    return divide(b, ir_iadd_i(b, px, size_px - 1), size_px);
}

/* Yields the tile's offset and makes `bl` and `rows` relative to it. The mip tail has no tiles. */
static ir_val
enter_tile(const struct bw_texture *t, const struct bw_level *level, ir_val bl[3], ir_val *rows)
{
    struct ir_builder *b = t->b;
    const struct bw_format *format = &level->surface->format;
    const VkExtent3D shape =
        bw_sparse_tile_bl(format, t->image.tile_3d ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                          1u << t->image.tile_samples_log2);
    const uint32_t tile_bl[3] = {shape.width, shape.height, shape.depth};
    const uint32_t block_px[3] = {format->block_width_px, format->block_height_px, 1};
    ir_val tiled_count = descriptor_field(
        t, IR_I32, PLANE_FIELD(t, level->surface, tiled_level_count, tiled_level_count));
    ir_val tiled = ir_ult(b, level->index, tiled_count);

    ir_val tile = ir_i32(b, 0);
    for (unsigned axis = t->axis_count; axis-- > 0 && shape.width;) {
        ir_val extent_bl = divide_up(b, level->extent_px[axis], block_px[axis]);
        ir_val shift = ir_select(b, tiled, ir_i32(b, bw_log2(tile_bl[axis])), ir_i32(b, 31));
        ir_val index = ir_ushr(b, bl[axis], shift);
        tile = add_scaled(b, index, tile, divide_up(b, extent_bl, tile_bl[axis]));
        bl[axis] = ir_isub(b, bl[axis], ir_shl(b, index, shift));
    }
    if (*rows)
        *rows = ir_select(b, tiled, ir_i32(b, shape.height), *rows);
    return ir_shl_i(b, ir_u2u(b, offset_type(t), tile), TILE_LOG2);
}

ir_val
bw_block_offset(const struct bw_texture *t, const struct bw_level *level, struct bw_position at)
{
    struct ir_builder *b = t->b;
    const struct bw_format *format = &level->surface->format;
    ir_val bl[3] = {divide(b, at.px[0], format->block_width_px),
                    divide(b, at.px[1], format->block_height_px), at.px[2]};
    ir_val rows = bl[2] ? divide_up(b, level->extent_px[1], format->block_height_px) : NULL;

    /* Terms that neighbouring texels share come first, so that they are summed once. */
    ir_val sum = level->offset_B;
    if (at.layer) {
        const size_t field = PLANE_FIELD(t, level->surface, layer_pitch_B, layer_pitch_B);
        sum = add_scaled(b, sum, at.layer, descriptor_field(t, IR_I64, field));
    }
    if (at.sample)
        sum = add_scaled(b, sum, at.sample, bw_image_field(t, IR_I64, sample_pitch_B));
    if (t->image.is_sparse)
        sum = ir_iadd(b, sum, enter_tile(t, level, bl, &rows));
    if (bl[1])
        sum = add_scaled(b, sum, add_scaled(b, bl[1], bl[2], rows), level->row_pitch_B);
    return add_scaled(b, sum, bl[0], ir_i32(b, format->block_B));
}

struct ir_address
bw_block_address(const struct bw_texture *t, const struct bw_level *level, ir_val offset_B,
                 unsigned flags)
{
    flags |= IR_MEM_DEVICE | IR_MEM_SMALL | (t->op.is_volatile ? IR_MEM_VOLATILE : 0);
    if (t->image.is_large)
        return (struct ir_address){ir_iadd(t->b, level->base, offset_B), ir_i32(t->b, 0),
                                   .flags = flags};
    return (struct ir_address){level->base, offset_B, .flags = flags};
}

/* --- Texels ----------------------------------------------------------------------------------- */

static ir_val
texel_in_block(struct ir_builder *b, const struct bw_format *format, struct bw_position at)
{
    const unsigned width = format->block_width_px, height = format->block_height_px;
    ir_val x = ir_isub(b, at.px[0], ir_imul_i(b, divide(b, at.px[0], width), width));
    if (!at.px[1])
        return x;
    ir_val y = ir_isub(b, at.px[1], ir_imul_i(b, divide(b, at.px[1], height), height));
    return ir_iadd(b, x, ir_imul_i(b, y, width));
}

static void
decode_on_host(const struct bw_texture *t, const struct bw_surface *surface, ir_val texel,
               ir_val *words)
{
    struct ir_builder *b = t->b;
    const uint32_t array_B = BW_LANES * sizeof(uint32_t);
    ir_val request = bw_shared_scratch(b, t->decode_scratch_B, sizeof(struct bw_decode_request));
    for (unsigned i = 0; i < 4; i++) {
        ir_val word = i < bw_texel_word_count(&surface->format) ? words[i] : ir_i32(b, 0);
        const uint32_t offset_B = offsetof(struct bw_decode_request, block) + i * array_B;
        ir_store(b, bw_lane_address(b, request, offset_B, IR_I32), word);
    }
    ir_store(b, bw_lane_address(b, request, offsetof(struct bw_decode_request, texel), IR_I32),
             texel);

    ir_val decode = ir_runtime_field(b, decode_texels);
    const ir_val args[] = {request, ir_i64(b, t->image.format), ir_ballot(b, ir_bool(b, true))};
    ir_call(b, decode, args, BW_ARRAY_SIZE(args));

    for (unsigned i = 0; i < 2; i++) {
        const uint32_t offset_B = offsetof(struct bw_decode_request, result) + i * sizeof(uint32_t);
        words[i] = ir_load(b, IR_I32, bw_lane_address(b, request, offset_B, IR_I64));
    }
}

ir_val
bw_load_texel(const struct bw_texture *t, const struct bw_level *level, struct bw_position at,
              unsigned flags, ir_val *words)
{
    struct ir_builder *b = t->b;
    const struct bw_format *format = &level->surface->format;
    ir_val offset_B = bw_block_offset(t, level, at);
    bw_texel_load(b, format, bw_block_address(t, level, offset_B, flags), words);
    if (format->encoding > BW_ENCODING_BC5)
        decode_on_host(t, level->surface, texel_in_block(b, format, at), words);
    else if (bw_format_is_compressed(format))
        words[0] = bw_decode_s3tc(b, format, words, texel_in_block(b, format, at));

    if (!t->op.sparse || !t->image.has_residency)
        return ir_bool(b, true);
    const struct ir_address residency = {bw_image_field(t, IR_I64, residency),
                                         ir_u2u(b, IR_I32, ir_ushr_i(b, offset_B, TILE_LOG2)),
                                         .flags = flags | IR_MEM_DEVICE | IR_MEM_SMALL};
    return ir_ine_i(b, ir_load(b, IR_I8, residency), 0);
}
