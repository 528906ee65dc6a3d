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

/* --- In fixed point, two channels to a word ----------------------------------------------------
 */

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

/* Each byte of `texel` times its factor, as two words of 16-bit products. */
static void
fixed_products(struct ir_builder *b, ir_val source, ir_val destination, ir_val texel, uint8_t color,
               uint8_t alpha, ir_val products[2])
{
    for (unsigned odd = 0; odd < 2; odd++) {
        ir_val bytes = odd ? ir_ushr16_i(b, texel, 8) : ir_and_i(b, texel, 0x00ff00ff);
        products[odd] =
            ir_mul16(b, bytes, fixed_factors(b, source, destination, color, alpha, odd));
    }
}

/* Divides by 255, rounding to nearest. */
static ir_val
fixed_texel(struct ir_builder *b, const ir_val products[2])
{
    ir_val halves[2];
    for (unsigned odd = 0; odd < 2; odd++)
        halves[odd] = ir_umulhi16_i(b, ir_add16_i(b, products[odd], 0x00800080), 0x01010101);
    return ir_or(b, halves[0], ir_shl16_i(b, halves[1], 8));
}

static ir_val
fixed_term(struct ir_builder *b, ir_val source, ir_val destination, ir_val texel, uint8_t color,
           uint8_t alpha)
{
    if (color == alpha && factor_of(color).operand == OPERAND_ZERO)
        return factor_of(color).inverted ? texel : ir_i32(b, 0);
    ir_val products[2];
    fixed_products(b, source, destination, texel, color, alpha, products);
    return fixed_texel(b, products);
}

/* Whether the sum of both products stays within 255 * 255, so that it is rounded only once. */
static bool
is_weighted_mean(const struct bw_blend_key *key, bool is_alpha)
{
    if (key->source == VK_BLEND_FACTOR_ZERO || key->destination == VK_BLEND_FACTOR_ZERO)
        return true;
    return key->destination == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA &&
           (is_alpha || key->source == VK_BLEND_FACTOR_SRC_ALPHA);
}

static ir_val
blend_bytes(struct ir_builder *b, const struct bw_color_key *key, ir_val s, ir_val d)
{
    const struct bw_blend_key *color = &key->color, *alpha = &key->alpha;
    if (!is_weighted_mean(color, false) || !is_weighted_mean(alpha, true)) {
        ir_val from_source = fixed_term(b, s, d, s, color->source, alpha->source);
        return ir_uaddsat8(b, from_source,
                           fixed_term(b, s, d, d, color->destination, alpha->destination));
    }
    ir_val sums[2], products[2];
    fixed_products(b, s, d, s, color->source, alpha->source, sums);
    fixed_products(b, s, d, d, color->destination, alpha->destination, products);
    for (unsigned odd = 0; odd < 2; odd++)
        sums[odd] = ir_add16(b, sums[odd], products[odd]);
    return fixed_texel(b, sums);
}

/* --- Logic operations and the whole ------------------------------------------------------------
 */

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
    if (!blend->key->blends || suits_fixed_point(blend)) {
        bw_texel_pack(b, blend->format, blend->source, blend->packed);
        return;
    }
    clamp_operand(b, blend->format, blend->source);
    clamp_operand(b, blend->format, blend->dual_source);
    clamp_operand(b, blend->format, blend->constants);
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
