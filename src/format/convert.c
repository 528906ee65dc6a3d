#include "format/convert.h"

#include <math.h>
#include <string.h>

#include "format/bits.h"
#include "format/convert_common.h"
#include "format/srgb.h"

/* --- Channels --------------------------------------------------------------------------------- */

/* NaN gives 0. */
static float
clamp(float x, float low, float high)
{
    return x > low ? BW_MIN(x, high) : x <= low ? low : 0;
}

static uint32_t
float_bits(float x)
{
    uint32_t bits;
    memcpy(&bits, &x, sizeof(bits));
    return bits;
}

/* Floats of 16, 11 and 10 bits all have five bits of exponent. Both take and give bit patterns. */
static uint32_t
widen_float(uint32_t magnitude, unsigned mantissa_bits)
{
    const uint32_t exponent = magnitude >> mantissa_bits;
    if (exponent == 0)
        return float_bits((float)magnitude * 0x1p-14f / (float)(1u << mantissa_bits));
    return (magnitude << (23 - mantissa_bits)) + ((exponent == 31 ? 255u - 31 : 127u - 15) << 23);
}

static uint32_t
narrow_float(uint32_t magnitude, unsigned mantissa_bits)
{
    const uint32_t infinity = 31u << mantissa_bits;
    if (magnitude > float_bits(INFINITY))
        return infinity | 1u << (mantissa_bits - 1);

    const int exponent = (int)(magnitude >> 23) - (127 - 15);
    const unsigned shift = 23 - mantissa_bits + (exponent < 1 ? 1 - exponent : 0);
    if (shift > 24)
        return 0;
    const uint32_t unrounded = (uint32_t)BW_MAX(exponent, 1) << 23 | (magnitude & 0x7fffff);
    const uint32_t half = (1u << (shift - 1)) - 1 + (unrounded >> shift & 1);
    return BW_MIN((unrounded + half) >> shift, infinity);
}

static uint32_t
pack_ufloat(uint32_t value, unsigned mantissa_bits)
{
    const uint32_t magnitude = value & INT32_MAX;
    if (value != magnitude && magnitude <= float_bits(INFINITY))
        return 0;
    const uint32_t packed = narrow_float(magnitude, mantissa_bits);
    return magnitude < float_bits(INFINITY) ? BW_MIN(packed, (31u << mantissa_bits) - 1) : packed;
}

static uint32_t
unpack_channel(enum bw_numeric numeric, unsigned bits, uint32_t raw)
{
    const uint32_t max = bw_bit_mask(bits);
    switch (numeric) {
    case BW_UNORM:
        return float_bits((float)raw / (float)max);
    case BW_SNORM:
        return float_bits(fmaxf((float)bw_sign_extend(raw, bits) / (float)(max >> 1), -1));
    case BW_USCALED:
        return float_bits((float)raw);
    case BW_SSCALED:
        return float_bits((float)bw_sign_extend(raw, bits));
    case BW_SINT:
        return bw_sign_extend(raw, bits);
    case BW_SFLOAT:
        return bits == 32 ? raw : widen_float(raw & 0x7fff, 10) | raw >> 15 << 31;
    case BW_UFLOAT:
        return widen_float(raw, bits - 5);
    case BW_SRGB:
        return float_bits(bw_srgb.linear[raw]);
    default:
        return raw;
    }
}

static uint32_t
pack_channel(enum bw_numeric numeric, unsigned bits, const VkClearColorValue *texel,
             unsigned channel)
{
    const uint32_t max = bw_bit_mask(bits), raw = texel->uint32[channel];
    const int32_t signed_max = (int32_t)(max >> 1);
    const float x = texel->float32[channel];
    switch (numeric) {
    case BW_UNORM:
        return lrint((double)clamp(x, 0, 1) * max);
    case BW_SNORM:
        return lrint((double)clamp(x, -1, 1) * signed_max);
    case BW_USCALED:
        return lrintf(clamp(x, 0, (float)max));
    case BW_SSCALED:
        return lrintf(clamp(x, (float)(-signed_max - 1), (float)signed_max));
    case BW_SINT:
        return BW_CLAMP(texel->int32[channel], -signed_max - 1, signed_max);
    case BW_SFLOAT:
        return bits == 32 ? raw : narrow_float(raw & INT32_MAX, 10) | raw >> 31 << 15;
    case BW_UFLOAT:
        return pack_ufloat(raw, bits - 5);
    case BW_SRGB:
        return bw_srgb_encode(clamp(x, 0, 1));
    default:
        return BW_MIN(raw, max);
    }
}

/* --- Texels ----------------------------------------------------------------------------------- */

static void
unpack_shared_exponent(uint32_t word, VkClearColorValue *texel)
{
    const float scale =
        ldexpf(1, (int)(word >> BW_SHARED_EXPONENT_SHIFT) - BW_SHARED_EXPONENT_BIAS);
    for (unsigned c = 0; c < 3; c++)
        texel->float32[c] = (float)(word >> 9 * c & 511) * scale;
}

static uint32_t
pack_shared_exponent(const VkClearColorValue *texel)
{
    float rgb[3], largest = 0;
    for (unsigned c = 0; c < 3; c++) {
        rgb[c] = clamp(texel->float32[c], 0, 511 * 128);
        largest = BW_MAX(largest, rgb[c]);
    }
    int exponent = BW_MAX((int)(float_bits(largest) >> 23) - 127 + 16, 0);
    exponent += ldexp(largest, BW_SHARED_EXPONENT_BIAS - exponent) + 0.5 >= 512;

    uint32_t word = (uint32_t)exponent << BW_SHARED_EXPONENT_SHIFT;
    for (unsigned c = 0; c < 3; c++)
        word |= (uint32_t)floor(ldexp(rgb[c], BW_SHARED_EXPONENT_BIAS - exponent) + 0.5) << 9 * c;
    return word;
}

static void
unpack_texel(const struct bw_format *format, const uint8_t *packed, VkClearColorValue *texel)
{
    uint32_t words[4] = {0};
    memcpy(words, packed, BW_MIN(format->block_B, sizeof(words)));
    *texel = (VkClearColorValue){.uint32[3] = bw_format_is_integer(format) ? 1 : float_bits(1)};
    if (format->encoding == BW_ENCODING_SHARED_EXPONENT) {
        unpack_shared_exponent(words[0], texel);
        return;
    }
    for (unsigned c = 0; c < 4; c++) {
        const struct bw_channel channel = format->channels[c];
        if (!channel.bits)
            continue;
        const uint32_t raw =
            words[channel.shift / 32] >> channel.shift % 32 & bw_bit_mask(channel.bits);
        texel->uint32[c] = unpack_channel(bw_channel_numeric(format, c), channel.bits, raw);
    }
}

static void
pack_texel(const struct bw_format *format, const VkClearColorValue *texel, uint8_t *packed)
{
    uint32_t words[4] = {0};
    if (format->encoding == BW_ENCODING_SHARED_EXPONENT)
        words[0] = pack_shared_exponent(texel);
    for (unsigned c = 0; c < 4 && format->encoding == BW_ENCODING_PLAIN; c++) {
        const struct bw_channel channel = format->channels[c];
        if (!channel.bits)
            continue;
        const uint32_t raw = pack_channel(bw_channel_numeric(format, c), channel.bits, texel, c);
        words[channel.shift / 32] |= (raw & bw_bit_mask(channel.bits)) << channel.shift % 32;
    }
    memcpy(packed, words, BW_MIN(format->block_B, sizeof(words)));
}

/* --- Rows ------------------------------------------------------------------------------------- */

void
bw_unpack_row(const struct bw_format *format, const void *packed, VkClearColorValue *texels,
              uint32_t count)
{
    bw_srgb_prepare(format);
    if (bw_unpack_common(format, packed, texels, count))
        return;
    const uint8_t *next = packed;
    for (uint32_t i = 0; i < count; i++, next += format->block_B) {
        if (format->channels[0].bits == 64) {
            texels[i] = (VkClearColorValue){0};
            memcpy(&texels[i], next, sizeof(uint64_t));
        } else {
            unpack_texel(format, next, &texels[i]);
        }
    }
}

void
bw_pack_row(const struct bw_format *format, const VkClearColorValue *texels, void *packed,
            uint32_t count)
{
    bw_srgb_prepare(format);
    if (bw_pack_common(format, texels, packed, count))
        return;
    uint8_t *next = packed;
    for (uint32_t i = 0; i < count; i++, next += format->block_B) {
        if (format->channels[0].bits == 64)
            memcpy(next, &texels[i], sizeof(uint64_t));
        else
            pack_texel(format, &texels[i], next);
    }
}
