#include "shader/texture/texel.h"

#include "format/bits.h"
#include "shader/math/math.h"

/* --- sRGB ------------------------------------------------------------------------------------- */

static ir_val
polynomial(struct ir_builder *b, ir_val x, const float *terms, unsigned count)
{
    ir_val sum = ir_f32(b, terms[count - 1]);
    for (unsigned i = count - 1; i-- > 0;)
        sum = ir_ffma(b, sum, x, ir_f32(b, terms[i]));
    return sum;
}

/* Both curves are minimax fits, within 1e-4. This one takes a byte's distance from 255, so that
 * white is exactly 1. The slope of its straight part has few bits, so that black is exactly 0. */
static ir_val
srgb_byte_to_linear(struct ir_builder *b, ir_val below_white)
{
    static const float terms[] = {
        1, -0.00893152618f, 2.36286977e-05f, -1.6985097e-08f, 2.38586387e-11f, -7.16215152e-14f};
    const float slope = 0x1.3e46p-12f; /* 1 / (255 * 12.92) */
    ir_val x = ir_s2f(b, IR_F32, below_white);
    ir_val line = ir_ffma(b, x, ir_f32(b, -slope), ir_f32(b, 255 * slope));
    return ir_select(b, ir_slt_i(b, below_white, 255 - 10),
                     polynomial(b, x, terms, BW_ARRAY_SIZE(terms)), line);
}

static ir_val
linear_to_srgb(struct ir_builder *b, ir_val x)
{
    static const float terms[] = {-0.0646115369f, 0.196135859f, 1.12268164f, -0.335501583f,
                                  0.081329987f};
    ir_val root = ir_fsqrt(b, ir_fsqrt(b, x));
    ir_val curve = ir_fmin_f(b, polynomial(b, root, terms, BW_ARRAY_SIZE(terms)), 1);
    return ir_select(b, ir_fle_f(b, x, 0.0031308), ir_fmul_f(b, x, 12.92), curve);
}

/* --- Memory ----------------------------------------------------------------------------------- */

enum ir_type
bw_texel_type(const struct bw_format *format)
{
    const unsigned bits = format->channels[0].bits == 64 ? 64 : 32;
    return bw_format_is_integer(format) ? ir_int_type(bits) : ir_float_type(bits);
}

static struct ir_address
advance(struct ir_builder *b, struct ir_address address, unsigned offset_B)
{
    address.offset = address.offset ? ir_iadd_i(b, address.offset, offset_B) : ir_i32(b, offset_B);
    return address;
}

/* The widest access that stays within the texel. */
static unsigned
piece_B(const struct bw_format *format, unsigned offset_B)
{
    return 1u << bw_log2(BW_MIN(format->block_B - offset_B, 4u));
}

void
bw_texel_load(struct ir_builder *b, const struct bw_format *format, struct ir_address address,
              ir_val *words)
{
    for (unsigned at_B = 0; at_B < format->block_B; at_B += piece_B(format, at_B)) {
        const enum ir_type type = ir_int_type(8 * piece_B(format, at_B));
        ir_val piece = ir_u2u(b, IR_I32, ir_load(b, type, advance(b, address, at_B)));
        words[at_B / 4] =
            at_B % 4 ? ir_or(b, words[at_B / 4], ir_shl_i(b, piece, at_B % 4 * 8ull)) : piece;
    }
}

void
bw_texel_store(struct ir_builder *b, const struct bw_format *format, struct ir_address address,
               const ir_val *words)
{
    for (unsigned at_B = 0; at_B < format->block_B; at_B += piece_B(format, at_B)) {
        const enum ir_type type = ir_int_type(8 * piece_B(format, at_B));
        ir_val piece = ir_u2u(b, type, ir_ushr_i(b, words[at_B / 4], at_B % 4 * 8ull));
        ir_store(b, advance(b, address, at_B), piece);
    }
}

uint32_t
bw_texel_word_mask(const struct bw_format *format, unsigned word, unsigned channels)
{
    uint32_t mask = 0;
    bw_foreach_bit(c, channels & 15) {
        const struct bw_channel channel = format->channels[c];
        const unsigned first = channel.shift / 32;
        if (word == first || (channel.bits == 64 && word == first + 1))
            mask |= (uint32_t)(bw_bit_mask(channel.bits) << channel.shift % 32);
    }
    return mask;
}

/* --- Unpacking -------------------------------------------------------------------------------- */

static ir_val
extract(struct ir_builder *b, const ir_val *words, struct bw_channel channel, bool is_signed)
{
    ir_val word = words[channel.shift / 32];
    const unsigned shift = channel.shift % 32;
    if (channel.bits == 64) {
        ir_val high = ir_shl_i(b, ir_u2u(b, IR_I64, words[channel.shift / 32 + 1]), 32);
        return ir_or(b, high, ir_u2u(b, IR_I64, word));
    }
    if (is_signed)
        return ir_sshr_i(b, ir_shl_i(b, word, 32 - shift - channel.bits), 32 - channel.bits);
    word = ir_ushr_i(b, word, shift);
    return shift + channel.bits == 32 ? word : ir_and_i(b, word, bw_bit_mask(channel.bits));
}

/* raw / (2^bits - 1), where the largest value gives exactly 1. */
static ir_val
normalize(struct ir_builder *b, ir_val raw, unsigned bits)
{
    ir_val x = ir_s2f(b, IR_F32, raw);
    const double max = (double)bw_bit_mask(bits);
    if (bits <= 10 && (float)max * (float)(1 / max) == 1)
        return ir_fmul_f(b, x, 1 / max);
    return ir_ffma(b, x, ir_f32(b, (float)(1 / max - 1 / (max + 1))),
                   ir_fmul_f(b, x, 1 / (max + 1)));
}

static ir_val
widen_half(struct ir_builder *b, ir_val bits)
{
    return ir_f2f(b, IR_F32, ir_bitcast(b, IR_F16, ir_u2u(b, IR_I16, bits)));
}

static ir_val
unpack_channel(struct ir_builder *b, const struct bw_format *format, const ir_val *words,
               unsigned c)
{
    const unsigned bits = format->channels[c].bits;
    ir_val raw = extract(b, words, format->channels[c], bw_format_is_signed(format));
    switch (bw_channel_numeric(format, c)) {
    case BW_UNORM:
        return normalize(b, raw, bits);
    case BW_SRGB:
        return srgb_byte_to_linear(
            b, extract(b, (ir_val[]){ir_not(b, words[0])}, format->channels[c], false));
    case BW_SNORM:
        return ir_fmax_f(b, normalize(b, raw, bits - 1), -1);
    case BW_USCALED:
    case BW_SSCALED:
        return ir_s2f(b, IR_F32, raw);
    case BW_SFLOAT:
        return bits == 16 ? widen_half(b, raw) : ir_bitcast(b, ir_float_type(bits), raw);
    case BW_UFLOAT:
        return widen_half(b, ir_shl_i(b, raw, 15 - bits));
    default:
        return raw;
    }
}

/* 2^(exponent + bias) */
static ir_val
power_of_two(struct ir_builder *b, ir_val exponent, int bias)
{
    return ir_bitcast(b, IR_F32, ir_shl_i(b, ir_iadd_i(b, exponent, 127 + bias), 23));
}

void
bw_texel_unpack(struct ir_builder *b, const struct bw_format *format, const ir_val *words,
                ir_val rgba[4])
{
    const enum ir_type type = bw_texel_type(format);
    for (unsigned c = 0; c < 4; c++) {
        if (!format->channels[c].bits) {
            rgba[c] =
                ir_type_is_float(type) ? ir_float(b, type, c == 3) : ir_const(b, type, c == 3);
        } else if (format->encoding == BW_ENCODING_SHARED_EXPONENT) {
            ir_val exponent = ir_ushr_i(b, words[0], BW_SHARED_EXPONENT_SHIFT);
            ir_val mantissa = ir_s2f(b, IR_F32, extract(b, words, format->channels[c], false));
            rgba[c] = ir_fmul(b, mantissa, power_of_two(b, exponent, -BW_SHARED_EXPONENT_BIAS));
        } else {
            rgba[c] = unpack_channel(b, format, words, c);
        }
    }
}

/* --- Packing ---------------------------------------------------------------------------------- */

static ir_val
quantize(struct ir_builder *b, ir_val x, unsigned bits)
{
    return ir_f2s_round(b, IR_I32, ir_fmul_f(b, x, (double)bw_bit_mask(bits)));
}

static ir_val
clamp(struct ir_builder *b, ir_val x, float low, float high)
{
    if (low < 0)
        x = ir_select(b, ir_feq(b, x, x), x, ir_f32(b, 0));
    return ir_fclamp(b, x, ir_f32(b, low), ir_f32(b, high));
}

static ir_val
narrow_to_half(struct ir_builder *b, ir_val x)
{
    return ir_u2u(b, IR_I32, ir_bitcast(b, IR_I16, ir_f2f(b, IR_F16, x)));
}

/* A half without its sign and last bits. Finite values stay finite. */
static ir_val
pack_ufloat(struct ir_builder *b, ir_val x, unsigned bits)
{
    const unsigned dropped = 15 - bits;
    const uint32_t infinity = 31u << (bits - 5);
    ir_val half = ir_and_i(b, narrow_to_half(b, ir_fmax_f(b, x, 0)), 0x7fff);
    ir_val rounded = ir_ushr_i(b, ir_iadd_i(b, half, 1u << (dropped - 1)), dropped);
    ir_val special =
        ir_select(b, ir_feq(b, x, x), ir_i32(b, infinity), ir_i32(b, bw_bit_mask(bits)));
    return ir_select(b, ir_flt_f(b, x, __builtin_inf()), ir_umin_i(b, rounded, infinity - 1),
                     special);
}

/* Yields no bit outside the channel. */
static ir_val
pack_channel(struct ir_builder *b, enum bw_numeric numeric, unsigned bits, ir_val x)
{
    const uint64_t max = bw_bit_mask(bits);
    switch (numeric) {
    case BW_UNORM:
        return quantize(b, clamp(b, x, 0, 1), bits);
    case BW_SRGB:
        return quantize(b, linear_to_srgb(b, clamp(b, x, 0, 1)), bits);
    case BW_SNORM:
        return ir_and_i(b, quantize(b, clamp(b, x, -1, 1), bits - 1), max);
    case BW_USCALED:
        return ir_f2s_round(b, IR_I32, clamp(b, x, 0, (float)max));
    case BW_SSCALED: {
        const float high = (float)(max >> 1);
        return ir_and_i(b, ir_f2s_round(b, IR_I32, clamp(b, x, -high - 1, high)), max);
    }
    case BW_SFLOAT:
        return bits == 16 ? narrow_to_half(b, x) : ir_bitcast(b, ir_int_type(bits), x);
    case BW_UFLOAT:
        return pack_ufloat(b, x, bits);
    default:
        return ir_and_i(b, x, max);
    }
}

static ir_val
mantissa_for(struct ir_builder *b, ir_val x, ir_val exponent)
{
    ir_val scale = power_of_two(b, ir_ineg(b, exponent), BW_SHARED_EXPONENT_BIAS);
    return ir_f2s(b, IR_I32, ir_fadd_f(b, ir_fmul(b, x, scale), 0.5));
}

static ir_val
pack_shared_exponent(struct ir_builder *b, const ir_val rgba[4])
{
    ir_val rgb[3];
    for (unsigned c = 0; c < 3; c++)
        rgb[c] = clamp(b, rgba[c], 0, 511 * 128);
    ir_val largest = ir_fmax(b, ir_fmax(b, rgb[0], rgb[1]), rgb[2]);
    ir_val exponent = ir_ushr_i(b, ir_bitcast(b, IR_I32, largest), 23);
    exponent = ir_smax_i(b, ir_isub_i(b, exponent, 127 - 16), 0);
    exponent = ir_iadd(b, exponent, ir_ushr_i(b, mantissa_for(b, largest, exponent), 9));

    ir_val word = ir_shl_i(b, exponent, BW_SHARED_EXPONENT_SHIFT);
    for (unsigned c = 0; c < 3; c++)
        word = ir_or(b, word, ir_shl_i(b, mantissa_for(b, rgb[c], exponent), 9ull * c));
    return word;
}

void
bw_texel_pack(struct ir_builder *b, const struct bw_format *format, const ir_val rgba[4],
              ir_val *words)
{
    if (format->encoding == BW_ENCODING_SHARED_EXPONENT) {
        words[0] = pack_shared_exponent(b, rgba);
        return;
    }
    for (unsigned i = 0; i < bw_texel_word_count(format); i++)
        words[i] = ir_i32(b, 0);
    for (unsigned c = 0; c < 4; c++) {
        const struct bw_channel channel = format->channels[c];
        if (!channel.bits)
            continue;
        ir_val *word = &words[channel.shift / 32];
        ir_val raw = pack_channel(b, bw_channel_numeric(format, c), channel.bits, rgba[c]);
        if (channel.bits == 64) {
            word[0] = ir_u2u(b, IR_I32, raw);
            word[1] = ir_u2u(b, IR_I32, ir_ushr_i(b, raw, 32));
        } else {
            *word = ir_or(b, *word, ir_shl_i(b, raw, channel.shift % 32));
        }
    }
}
