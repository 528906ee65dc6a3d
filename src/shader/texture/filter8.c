/* Bilinear filtering of 8-bit channels in fixed point, two channels to a word. */
#include "shader/texture/texture.h"

#define FRACTION_BITS 8 /* of coordinates, and of filtered channels */
#define ONE (1 << FRACTION_BITS)
#define ZERO_BYTE 8u /* for ir_permute8() */

/* The two texels that a point lies between, along one axis. */
struct span {
    ir_val px[2];
    ir_val weight; /* of the second; below ONE */
};

bool
bw_can_filter8(const struct bw_texture *t, const struct bw_surface *surface)
{
    for (unsigned c = 0; c < 4; c++) {
        if (surface->decoded.channels[c].bits != 0 && surface->decoded.channels[c].bits != 8)
            return false;
    }
    return surface->decoded.numeric == BW_UNORM && t->op.dim == SpvDim2D && !t->op.sparse &&
           !t->sampler.reduction && !t->src[IR_IMAGE_SRC_DREF] &&
           bw_address_mode(t, 0) != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER &&
           bw_address_mode(t, 1) != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
}

/* --- Coordinates ------------------------------------------------------------------------------ */

/* Once folded onto 0 to 1, a mirrored coordinate is filtered like a clamped one. */
static ir_val
fold(struct ir_builder *b, VkSamplerAddressMode mode, ir_val x)
{
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        return ir_fsub(b, x, ir_ffloor(b, x));
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return ir_fabs(b, ir_ffma(b, ir_fround(b, ir_fmul_f(b, x, 0.5)), ir_f32(b, -2), x));
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return ir_fmin_f(b, ir_fabs(b, x), 1);
    default:
        return ir_fmin_f(b, x, 1);
    }
}

/* From the centre of the first texel. */
static ir_val
to_fixed(const struct bw_texture *t, const struct bw_level *level, unsigned axis, ir_val x,
         ir_val linear)
{
    struct ir_builder *b = t->b;
    ir_val size = ir_s2f(b, IR_F32, level->extent_px[axis]);
    ir_val scale = ir_s2f(b, IR_F32, ir_shl_i(b, level->extent_px[axis], FRACTION_BITS));
    if (t->sampler.unnormalized) {
        x = ir_fmin_f(b, x, BW_MAX_IMAGE_PX);
        scale = ir_f32(b, (float)(ONE >> level->surface->shift[axis]));
    } else {
        ir_val offset_px = t->src[IR_IMAGE_SRC_OFFSET + axis];
        if (offset_px)
            x = ir_fadd(b, x, ir_fdiv(b, ir_s2f(b, IR_F32, offset_px), size));
        x = fold(b, bw_address_mode(t, axis), x);
    }

    const float start = ONE * (bw_chroma_offset(t, level->surface, axis) - 0.5f);
    ir_val between = ir_f2s_round(b, IR_I32, ir_ffma(b, x, scale, ir_f32(b, start)));
    ir_val nearest = ir_and_i(b, ir_f2s(b, IR_I32, ir_fmul(b, x, scale)), (uint32_t)-ONE);
    return ir_select(b, linear, between, nearest);
}

static struct span
find_span(const struct bw_texture *t, const struct bw_level *level, unsigned axis, ir_val coord,
          ir_val linear)
{
    struct ir_builder *b = t->b;
    ir_val last = ir_isub_i(b, level->extent_px[axis], 1);
    ir_val fixed = to_fixed(t, level, axis, coord, linear);
    struct span span;
    if (bw_address_mode(t, axis) == VK_SAMPLER_ADDRESS_MODE_REPEAT) {
        span.px[0] = ir_umin(b, ir_ushr_i(b, fixed, FRACTION_BITS), last);
        span.px[1] =
            ir_select(b, ir_ieq(b, span.px[0], last), ir_i32(b, 0), ir_iadd_i(b, span.px[0], 1));
    } else {
        fixed = ir_smin(b, ir_smax_i(b, fixed, 0), ir_shl_i(b, last, FRACTION_BITS));
        span.px[0] = ir_ushr_i(b, fixed, FRACTION_BITS);
        span.px[1] = ir_umin(b, ir_iadd_i(b, span.px[0], 1), last);
    }
    span.weight = ir_and_i(b, fixed, ONE - 1);
    return span;
}

/* --- Texels ----------------------------------------------------------------------------------- */

static ir_val
load_word(const struct bw_texture *t, const struct bw_level *level, ir_val offset_B,
          unsigned skipped_B)
{
    struct ir_address address = bw_block_address(t, level, offset_B, IR_MEM_SAFE | IR_MEM_CONSTANT);
    address.offset = ir_iadd_i(t->b, address.offset, skipped_B);
    return ir_load(t->b, IR_I32, address);
}

/* At the right edge of a repeating image, the second texel of a pair is the first of the row. Few
 * lanes are there, and so they take turns. */
static void
wrap_pairs(const struct bw_texture *t, const struct bw_level *level, const ir_val row_B[2],
           ir_val wraps, ir_val texels[2][2])
{
    struct ir_builder *b = t->b;
    const ir_var second[2] = {ir_variable(b, texels[0][1]), ir_variable(b, texels[1][1])};
    ir_push_if(b, ir_any(b, wraps));
    const ir_var lanes = ir_variable(b, ir_ballot(b, wraps));
    ir_val loop = ir_push_loop(b);
    ir_val left = ir_get(b, lanes);
    ir_val lane = ir_ctz(b, left);
    for (unsigned y = 0; y < 2; y++) {
        ir_val first = load_word(t, level, ir_shuffle(b, row_B[y], lane), 0);
        ir_val is_turn = ir_ieq(b, ir_lane(b), lane);
        ir_set(b, second[y], ir_select(b, is_turn, first, ir_get(b, second[y])));
    }
    left = ir_and(b, left, ir_isub_i(b, left, 1));
    ir_break_if(b, ir_ieq_i(b, left, 0), loop);
    ir_set(b, lanes, left);
    ir_pop(b);
    ir_pop(b);
    for (unsigned y = 0; y < 2; y++)
        texels[y][1] = ir_get(b, second[y]);
}

/* Loads each row's two texels at once. Past the edge of a clamped row, the second has no weight. */
static void
load_pairs(const struct bw_texture *t, const struct bw_level *level, struct span spans[2],
           ir_val layer, ir_val texels[2][2])
{
    struct ir_builder *b = t->b;
    const unsigned size_B = level->surface->format.block_B;
    ir_val row_B[2];
    for (unsigned y = 0; y < 2; y++) {
        row_B[y] = bw_block_offset(t, level, (struct bw_position){{NULL, spans[1].px[y]}, layer});
        ir_val x_B = ir_u2u(b, row_B[y]->type, ir_imul_i(b, spans[0].px[0], size_B));
        ir_val first_B = ir_iadd(b, row_B[y], x_B);
        texels[y][0] = load_word(t, level, first_B, 0);
        texels[y][1] = size_B == 4 ? load_word(t, level, first_B, size_B)
                                   : ir_ushr_i(b, texels[y][0], 8ull * size_B);
    }
    if (bw_address_mode(t, 0) == VK_SAMPLER_ADDRESS_MODE_REPEAT) {
        /* An image one texel wide needs no second texel at all. */
        ir_val last = ir_isub_i(b, level->extent_px[0], 1);
        spans[0].weight = ir_umin(b, spans[0].weight, ir_shl_i(b, last, FRACTION_BITS));
        wrap_pairs(t, level, row_B, ir_ieq(b, spans[0].px[0], ir_umax_i(b, last, 1)), texels);
    }
}

static void
load_texels(const struct bw_texture *t, const struct bw_level *level, struct span spans[2],
            ir_val layer, ir_val texels[2][2])
{
    const struct bw_format *format = &level->surface->format;
    if (!bw_format_is_compressed(format) && bw_is_pow2(format->block_B) && !t->image.is_sparse) {
        load_pairs(t, level, spans, layer, texels);
        return;
    }
    for (unsigned i = 0; i < 4; i++) {
        const struct bw_position at = {{spans[0].px[i & 1], spans[1].px[i >> 1]}, layer};
        ir_val words[BW_MAX_TEXEL_WORDS];
        bw_load_texel(t, level, at, IR_MEM_SAFE | IR_MEM_CONSTANT, words);
        texels[i >> 1][i & 1] = words[0];
    }
}

/* --- Filters ---------------------------------------------------------------------------------- */

/* The byte of a texel that goes into one half of one of the two words. */
static unsigned
byte_for(const struct bw_format *format, unsigned word, unsigned half)
{
    if (format->block_B <= 2)
        return word == 0 && half < format->block_B ? half : ZERO_BYTE;
    return word + 2 * half;
}

static ir_val
spread(struct ir_builder *b, const struct bw_format *format, ir_val texel, unsigned word)
{
    if (format->block_B > 2)
        return word ? ir_ushr16_i(b, texel, 8) : ir_and_i(b, texel, 0x00ff00ff);
    const uint32_t picks = byte_for(format, word, 0) | ZERO_BYTE << 8 |
                           byte_for(format, word, 1) << 16 | ZERO_BYTE << 24;
    return ir_permute8(b, texel, texel, ir_i32(b, picks));
}

/* `weight` is a fraction of 2^16 in both halves. Exact where x equals y or the weight is 0. */
static ir_val
mix(struct ir_builder *b, ir_val x, ir_val y, ir_val weight)
{
    return ir_add16(b, ir_sub16(b, x, ir_umulhi16(b, x, weight)), ir_umulhi16(b, y, weight));
}

struct bw_color
bw_filter8(const struct bw_texture *t, const struct bw_level *level, const struct bw_point *point,
           ir_val linear)
{
    struct ir_builder *b = t->b;
    const struct bw_format *format = &level->surface->decoded;
    struct span spans[2];
    for (unsigned axis = 0; axis < 2; axis++)
        spans[axis] = find_span(t, level, axis, point->coord[axis], linear);
    ir_val texels[2][2];
    load_texels(t, level, spans, point->layer, texels);

    ir_val right =
        ir_permute8(b, spans[0].weight, spans[0].weight, ir_i32(b, ZERO_BYTE * 0x01000100));
    ir_val left = ir_sub16(b, ir_i32(b, ONE * 0x10001), right);
    ir_val down =
        ir_permute8(b, spans[1].weight, spans[1].weight, ir_i32(b, ZERO_BYTE * 0x00010001));
    struct bw_color color = {.resident = ir_bool(b, true)};
    for (unsigned word = 0; word < 2; word++) {
        ir_val rows[2];
        for (unsigned y = 0; y < 2; y++) {
            ir_val first = ir_mul16(b, spread(b, format, texels[y][0], word), left);
            rows[y] = ir_add16(b, first, ir_mul16(b, spread(b, format, texels[y][1], word), right));
        }
        color.rgba[word] = mix(b, rows[0], rows[1], down);
    }
    return color;
}

ir_val
bw_blend8(struct ir_builder *b, ir_val x, ir_val y, ir_val weight)
{
    return mix(b, x, y, ir_permute8(b, weight, weight, ir_i32(b, 0x01000100)));
}

void
bw_finish8(struct ir_builder *b, const struct bw_surface *surface, struct bw_color *color)
{
    const struct bw_format *format = &surface->decoded;
    const ir_val words[2] = {color->rgba[0], color->rgba[1]};
    for (unsigned c = 0; c < 4; c++) {
        color->rgba[c] = ir_f32(b, c == 3);
        for (unsigned i = 0; i < 4 && format->channels[c].bits; i++) {
            if (byte_for(format, i / 2, i % 2) != format->channels[c].shift / 8u)
                continue;
            ir_val fixed =
                i % 2 ? ir_ushr_i(b, words[i / 2], 16) : ir_and_i(b, words[i / 2], 0xffff);
            color->rgba[c] = ir_fmul_f(b, ir_s2f(b, IR_F32, fixed), 1.0 / (255 * ONE));
        }
    }
}
