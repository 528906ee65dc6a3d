/* Bilinear filtering of 8-bit channels in fixed point, two channels to a word. */
#include "shader/texture/texture.h"

#define FRACTION_BITS 8 /* of coordinates, and of filtered channels */
#define ONE (1 << FRACTION_BITS)
#define ZERO_BYTE 8u /* for ir_permute8() */

/* The two texels that a point lies between, along one axis. */
struct span {
    ir_val px[2];
    ir_val weight; /* of the second, in the lowest byte */
    ir_val wraps;  /* NULL unless the image repeats */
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
    struct span span = {0};
    if (bw_address_mode(t, axis) == VK_SAMPLER_ADDRESS_MODE_REPEAT) {
        span.px[0] = ir_umin(b, ir_ushr_i(b, fixed, FRACTION_BITS), last);
        span.wraps = ir_ieq(b, span.px[0], last);
        span.px[1] = ir_select(b, span.wraps, ir_i32(b, 0), ir_iadd_i(b, span.px[0], 1));
    } else {
        fixed = ir_smin(b, ir_smax_i(b, fixed, 0), ir_shl_i(b, last, FRACTION_BITS));
        span.px[0] = ir_ushr_i(b, fixed, FRACTION_BITS);
        span.px[1] = ir_umin(b, ir_iadd_i(b, span.px[0], 1), last);
    }
    span.weight = fixed;
    return span;
}

/* --- Texels ----------------------------------------------------------------------------------- */

static void
load_texels(const struct bw_texture *t, const struct bw_level *level, const struct span spans[2],
            ir_val layer, ir_val texels[4])
{
    if (bw_can_load_pairs(t, level->surface)) {
        /* Past the edge of a clamped row, the second texel has no weight. */
        const struct bw_pairs at = {
            spans[0].px[0], {spans[1].px[0], spans[1].px[1]}, layer, spans[0].wraps};
        bw_load_pairs(t, level, &at, texels);
        return;
    }
    for (unsigned i = 0; i < 4; i++) {
        const struct bw_position at = {{spans[0].px[i & 1], spans[1].px[i >> 1]}, layer};
        ir_val words[BW_MAX_TEXEL_WORDS];
        bw_load_texel(t, level, at, IR_MEM_SAFE | IR_MEM_CONSTANT, words);
        texels[i] = words[0];
    }
}

static void
load_near_texels(const struct bw_texture *t, const struct bw_level *level,
                 const struct span spans[2], ir_val is_magnified, ir_val texels[4])
{
    struct ir_builder *b = t->b;
    ir_var loaded[4];
    for (unsigned i = 0; i < 4; i++)
        loaded[i] = ir_variable(b, ir_i32(b, 0));

    ir_val done = ir_push_block(b);
    ir_push_if(b, is_magnified);
    const struct bw_texel_window window = bw_place_window(t, level, spans[0].px[0], spans[1].px[0]);
    ir_push_if(b, window.holds_all);
    bw_load_window(t, level, &window, texels);
    for (unsigned i = 0; i < 4; i++)
        ir_set(b, loaded[i], texels[i]);
    ir_break(b, done);
    ir_pop(b);
    ir_pop(b);

    load_texels(t, level, spans, NULL, texels);
    for (unsigned i = 0; i < 4; i++)
        ir_set(b, loaded[i], texels[i]);
    ir_pop(b);
    for (unsigned i = 0; i < 4; i++)
        texels[i] = ir_get(b, loaded[i]);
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
    ir_val texels[4];
    if (point->is_magnified && bw_can_load_window(t, level->surface))
        load_near_texels(t, level, spans, point->is_magnified, texels);
    else
        load_texels(t, level, spans, point->layer, texels);

    ir_val right =
        ir_permute8(b, spans[0].weight, spans[0].weight, ir_i32(b, ZERO_BYTE * 0x01000100));
    ir_val left = ir_sub16(b, ir_i32(b, ONE * 0x10001), right);
    ir_val down =
        ir_permute8(b, spans[1].weight, spans[1].weight, ir_i32(b, ZERO_BYTE * 0x00010001));
    struct bw_color color = {.resident = ir_bool(b, true)};
    for (unsigned word = 0; word < 2; word++) {
        ir_val rows[2];
        for (size_t y = 0; y < 2; y++) {
            ir_val first = ir_mul16(b, spread(b, format, texels[2 * y], word), left);
            rows[y] =
                ir_add16(b, first, ir_mul16(b, spread(b, format, texels[2 * y + 1], word), right));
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
            fixed = ir_assume_max(b, fixed, 255ull * ONE);
            color->rgba[c] = ir_fmul_f(b, ir_s2f(b, IR_F32, fixed), 1.0 / (255 * ONE));
        }
    }
}
