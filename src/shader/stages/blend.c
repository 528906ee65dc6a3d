#include "shader/stages/blend.h"

enum operand {
    OPERAND_ZERO,
    OPERAND_SOURCE,
    OPERAND_DESTINATION,
    OPERAND_CONSTANT, /* this and all that follow have no fixed-point form */
    OPERAND_DUAL_SOURCE,
    OPERAND_SATURATE,
};

struct factor {
    enum operand operand;
    bool alpha, inverted;
};

static const struct factor factors[] = {
    [VK_BLEND_FACTOR_ZERO] = {OPERAND_ZERO, false, false},
    [VK_BLEND_FACTOR_ONE] = {OPERAND_ZERO, false, true},
    [VK_BLEND_FACTOR_SRC_COLOR] = {OPERAND_SOURCE, false, false},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR] = {OPERAND_SOURCE, false, true},
    [VK_BLEND_FACTOR_DST_COLOR] = {OPERAND_DESTINATION, false, false},
    [VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR] = {OPERAND_DESTINATION, false, true},
    [VK_BLEND_FACTOR_SRC_ALPHA] = {OPERAND_SOURCE, true, false},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA] = {OPERAND_SOURCE, true, true},
    [VK_BLEND_FACTOR_DST_ALPHA] = {OPERAND_DESTINATION, true, false},
    [VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA] = {OPERAND_DESTINATION, true, true},
    [VK_BLEND_FACTOR_CONSTANT_COLOR] = {OPERAND_CONSTANT, false, false},
    [VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR] = {OPERAND_CONSTANT, false, true},
    [VK_BLEND_FACTOR_CONSTANT_ALPHA] = {OPERAND_CONSTANT, true, false},
    [VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA] = {OPERAND_CONSTANT, true, true},
    [VK_BLEND_FACTOR_SRC_ALPHA_SATURATE] = {OPERAND_SATURATE, true, false},
    [VK_BLEND_FACTOR_SRC1_COLOR] = {OPERAND_DUAL_SOURCE, false, false},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR] = {OPERAND_DUAL_SOURCE, false, true},
    [VK_BLEND_FACTOR_SRC1_ALPHA] = {OPERAND_DUAL_SOURCE, true, false},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA] = {OPERAND_DUAL_SOURCE, true, true},
};

static struct factor
factor_of(uint8_t factor)
{
    return factors[factor < BW_ARRAY_SIZE(factors) ? factor : VK_BLEND_FACTOR_ZERO];
}

/* --- In floating point ------------------------------------------------------------------------ */

static ir_val
float_term(struct ir_builder *b, const struct bw_blend *blend, const ir_val destination[4],
           uint8_t vk_factor, unsigned channel, ir_val value)
{
    const struct factor factor = factor_of(vk_factor);
    if (factor.operand == OPERAND_ZERO)
        return factor.inverted ? value : ir_f32(b, 0);
    if (factor.operand == OPERAND_SATURATE) {
        ir_val room = ir_fsub(b, ir_f32(b, 1), destination[3]);
        return channel == 3 ? value : ir_fmul(b, value, ir_fmin(b, blend->source[3], room));
    }
    const ir_val *operands[] = {
        [OPERAND_SOURCE] = blend->source,
        [OPERAND_DESTINATION] = destination,
        [OPERAND_CONSTANT] = blend->constants,
        [OPERAND_DUAL_SOURCE] = blend->dual_source,
    };
    ir_val weight = operands[factor.operand][factor.alpha ? 3 : channel];
    return ir_fmul(b, value, factor.inverted ? ir_fsub(b, ir_f32(b, 1), weight) : weight);
}

static ir_val
float_channel(struct ir_builder *b, const struct bw_blend *blend, const ir_val destination[4],
              unsigned channel)
{
    const struct bw_blend_key *key = channel == 3 ? &blend->key->alpha : &blend->key->color;
    ir_val s = blend->source[channel], d = destination[channel];
    if (key->op == VK_BLEND_OP_MIN)
        return ir_fmin(b, s, d);
    if (key->op == VK_BLEND_OP_MAX)
        return ir_fmax(b, s, d);
    s = float_term(b, blend, destination, key->source, channel, s);
    d = float_term(b, blend, destination, key->destination, channel, d);
    if (key->op == VK_BLEND_OP_ADD)
        return ir_fadd(b, s, d);
    return key->op == VK_BLEND_OP_SUBTRACT ? ir_fsub(b, s, d) : ir_fsub(b, d, s);
}

static void
blend_floats(struct ir_builder *b, const struct bw_blend *blend, const ir_val *words,
             ir_val *result)
{
    ir_val destination[4], rgba[4];
    bw_texel_unpack(b, blend->format, words, destination);
    for (unsigned channel = 0; channel < 4; channel++)
        rgba[channel] = float_channel(b, blend, destination, channel);
    bw_texel_pack(b, blend->format, rgba, result);
}

/* --- In fixed point, two channels to a word --------------------------------------------------- */

static bool
adds_bytes(const struct bw_blend_key *key)
{
    return key->op == VK_BLEND_OP_ADD && factor_of(key->source).operand < OPERAND_CONSTANT &&
           factor_of(key->destination).operand < OPERAND_CONSTANT;
}

static bool
suits_fixed_point(const struct bw_blend *blend)
{
    const struct bw_format *format = blend->format;
    return format->numeric == BW_UNORM && format->block_B == 4 && format->channels[3].bits == 8 &&
           format->channels[3].shift == 24 && adds_bytes(&blend->key->color) &&
           adds_bytes(&blend->key->alpha);
}

/* The factors of the even or the odd bytes of a texel, one in each half. */
static ir_val
fixed_factors(struct ir_builder *b, ir_val source, ir_val destination, uint8_t color, uint8_t alpha,
              unsigned odd)
{
    uint32_t selector = 0x08000800u, inversion = 0;
    for (unsigned half = 0; half < 2; half++) {
        const unsigned byte = 2 * half + odd;
        const struct factor factor = factor_of(byte == 3 ? alpha : color);
        const unsigned first = factor.operand == OPERAND_DESTINATION ? 4 : 0;
        selector |= (factor.operand == OPERAND_ZERO ? 8 : first + (factor.alpha ? 3 : byte))
                    << 16 * half;
        inversion |= (factor.inverted ? 0xffu : 0) << 16 * half;
    }
    ir_val other = selector & 0x00040004u ? destination : source;
    return ir_xor_i(b, ir_permute8(b, source, other, ir_i32(b, selector)), inversion);
}

/* Each byte of `texel` times its factor. (x + 128) * 257 >> 16 is x / 255, rounded to nearest. */
static ir_val
fixed_term(struct ir_builder *b, ir_val source, ir_val destination, ir_val texel, uint8_t color,
           uint8_t alpha)
{
    if (color == alpha && factor_of(color).operand == OPERAND_ZERO)
        return factor_of(color).inverted ? texel : ir_i32(b, 0);
    ir_val halves[2];
    for (unsigned odd = 0; odd < 2; odd++) {
        ir_val bytes = odd ? ir_ushr16_i(b, texel, 8) : ir_and_i(b, texel, 0x00ff00ff);
        ir_val products =
            ir_mul16(b, bytes, fixed_factors(b, source, destination, color, alpha, odd));
        halves[odd] = ir_umulhi16_i(b, ir_add16_i(b, products, 0x00800080), 0x01010101);
    }
    return ir_or(b, halves[0], ir_shl16_i(b, halves[1], 8));
}

static ir_val
blend_bytes(struct ir_builder *b, const struct bw_color_key *key, ir_val s, ir_val d)
{
    ir_val from_source = fixed_term(b, s, d, s, key->color.source, key->alpha.source);
    return ir_uaddsat8(b, from_source,
                       fixed_term(b, s, d, d, key->color.destination, key->alpha.destination));
}

/* --- Compositing: the source's term in floats, and the destination's in fixed point ----------- */

/* Adding this leaves a rounded integer in the low bits of a float. */
#define ROUNDER 0x1p23f

static bool
is_one_or_source_alpha(uint8_t factor)
{
    return factor == VK_BLEND_FACTOR_ONE || factor == VK_BLEND_FACTOR_SRC_ALPHA;
}

static bool
is_compositing(const struct bw_blend *blend)
{
    const struct bw_color_key *key = blend->key;
    return suits_fixed_point(blend) && is_one_or_source_alpha(key->color.source) &&
           is_one_or_source_alpha(key->alpha.source) &&
           key->color.destination == key->alpha.destination &&
           (key->color.destination == VK_BLEND_FACTOR_ONE ||
            key->color.destination == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
}

/* The source is clamped already. */
static ir_val
weighted_source(struct ir_builder *b, const struct bw_blend *blend)
{
    ir_val whole = ir_f32(b, 255), by_alpha = ir_fmul(b, blend->source[3], whole);
    ir_val texel = ir_i32(b, 0);
    for (unsigned channel = 0; channel < 4; channel++) {
        const uint8_t factor = channel == 3 ? blend->key->alpha.source : blend->key->color.source;
        const unsigned shift = blend->format->channels[channel].shift;
        ir_val scale = factor == VK_BLEND_FACTOR_ONE ? whole : by_alpha;
        ir_val bits =
            ir_bitcast(b, IR_I32, ir_ffma(b, blend->source[channel], scale, ir_f32(b, ROUNDER)));
        texel = ir_or(b, texel, shift ? ir_shl_i(b, bits, shift) : ir_and_i(b, bits, 0xff));
    }
    return texel;
}

static ir_val
composite(struct ir_builder *b, const struct bw_blend *blend, ir_val destination)
{
    if (blend->key->color.destination == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA) {
        ir_val rounded =
            ir_ffma(b, blend->source[3], ir_f32(b, -INT16_MAX), ir_f32(b, ROUNDER + INT16_MAX));
        ir_val bits = ir_bitcast(b, IR_I32, rounded);
        ir_val in_both_halves = ir_permute8(b, bits, bits, ir_i32(b, 0x01000100));
        ir_val even = ir_mulrs16(b, ir_and_i(b, destination, 0x00ff00ff), in_both_halves);
        ir_val odd = ir_mulrs16(b, ir_ushr16_i(b, destination, 8), in_both_halves);
        destination = ir_or(b, even, ir_shl16_i(b, odd, 8));
    }
    return ir_uaddsat8(b, blend->packed[0], destination);
}

/* --- Logic operations and the whole ----------------------------------------------------------- */

/* The bits of a VkLogicOp are its truth table. */
static ir_val
logic_op(struct ir_builder *b, uint8_t op, ir_val s, ir_val d)
{
    ir_val result = ir_i32(b, 0);
    for (unsigned row = 0; row < 4; row++) {
        if (op >> row & 1) {
            ir_val from_source = row & 2 ? ir_not(b, s) : s;
            result = ir_or(b, result, ir_and(b, from_source, row & 1 ? ir_not(b, d) : d));
        }
    }
    return result;
}

static void
clamp_operand(struct ir_builder *b, const struct bw_format *format, ir_val rgba[4])
{
    if (format->numeric == BW_SFLOAT || format->numeric == BW_UFLOAT)
        return;
    const double lowest = format->numeric == BW_SNORM ? -1 : 0;
    for (unsigned channel = 0; channel < 4; channel++)
        rgba[channel] = ir_fmin_f(b, ir_fmax_f(b, rgba[channel], lowest), 1);
}

void
bw_blend_prepare(struct ir_builder *b, struct bw_blend *blend)
{
    blend->format = bw_format_from_id(blend->key->format);
    if (!blend->key->blends || (suits_fixed_point(blend) && !is_compositing(blend))) {
        bw_texel_pack(b, blend->format, blend->source, blend->packed);
        return;
    }
    clamp_operand(b, blend->format, blend->source);
    clamp_operand(b, blend->format, blend->dual_source);
    clamp_operand(b, blend->format, blend->constants);
    if (is_compositing(blend))
        blend->packed[0] = weighted_source(b, blend);
}

void
bw_blend_apply(struct ir_builder *b, const struct bw_blend *blend, ir_val *words)
{
    const struct bw_color_key *key = blend->key;
    const unsigned word_count = bw_texel_word_count(blend->format);
    ir_val result[BW_MAX_TEXEL_WORDS] = {NULL};
    if (!key->blends) {
        for (unsigned i = 0; i < word_count; i++) {
            result[i] = key->has_logic_op ? logic_op(b, key->logic_op, blend->packed[i], words[i])
                                          : blend->packed[i];
        }
    } else if (is_compositing(blend)) {
        result[0] = composite(b, blend, words[0]);
    } else if (suits_fixed_point(blend)) {
        result[0] = blend_bytes(b, key, blend->packed[0], words[0]);
    } else {
        blend_floats(b, blend, words, result);
    }

    for (unsigned i = 0; i < word_count; i++) {
        const uint32_t kept = bw_texel_word_mask(blend->format, i, ~key->write_mask & 15);
        words[i] = ir_or(b, ir_and_i(b, result[i], ~kept), ir_and_i(b, words[i], kept));
    }
}
