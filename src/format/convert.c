#include "format/convert.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/* --- sRGB ------------------------------------------------------------------------------------- */

/* Fine enough that no bin of linear values spans more than two codes. */
#define SRGB_BINS 4096

static struct {
    float linear[256];
    float upper_bound[256];             /* halfway to the next code */
    uint8_t lowest_code[SRGB_BINS + 1]; /* in each bin */
} srgb;

static float
srgb_to_linear(double x)
{
    return (float)(x <= 0.04045 ? x / 12.92 : pow((x + 0.055) / 1.055, 2.4));
}

static void
fill_srgb_tables(void)
{
    for (unsigned code = 0; code < 256; code++) {
        srgb.linear[code] = srgb_to_linear(code / 255.0);
        srgb.upper_bound[code] = srgb_to_linear((code + 0.5) / 255);
    }
    for (unsigned bin = 0, code = 0; bin <= SRGB_BINS; bin++) {
        code += (float)bin / SRGB_BINS >= srgb.upper_bound[code];
        srgb.lowest_code[bin] = code;
    }
}

static void
prepare_srgb_tables(const struct bw_format *format)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (format->numeric == BW_SRGB)
        pthread_once(&once, fill_srgb_tables);
}

/* --- Channels --------------------------------------------------------------------------------- */

/* NaN gives 0. */
static float
clamp(float x, float low, float high)
{
    return x > low ? BW_MIN(x, high) : x <= low ? low : 0;
}

static int32_t
sign_extend(uint32_t value, unsigned bits)
{
    return (int32_t)(value << (32 - bits)) >> (32 - bits);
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
        return float_bits(fmaxf((float)sign_extend(raw, bits) / (float)(max >> 1), -1));
    case BW_USCALED:
        return float_bits((float)raw);
    case BW_SSCALED:
        return float_bits((float)sign_extend(raw, bits));
    case BW_SINT:
        return sign_extend(raw, bits);
    case BW_SFLOAT:
        return bits == 32 ? raw : widen_float(raw & 0x7fff, 10) | raw >> 15 << 31;
    case BW_UFLOAT:
        return widen_float(raw, bits - 5);
    case BW_SRGB:
        return float_bits(srgb.linear[raw]);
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
    case BW_SRGB: {
        const float linear = clamp(x, 0, 1);
        const unsigned code = srgb.lowest_code[(unsigned)(linear * SRGB_BINS)];
        return code + (linear >= srgb.upper_bound[code]);
    }
    default:
        return BW_MIN(raw, max);
    }
}

/* --- Texels ----------------------------------------------------------------------------------- */

#define SHARED_EXPONENT_SHIFT 27
#define SHARED_EXPONENT_BIAS (15 + 9) /* counting the mantissa's bits */

static void
unpack_shared_exponent(uint32_t word, VkClearColorValue *texel)
{
    const float scale = ldexpf(1, (int)(word >> SHARED_EXPONENT_SHIFT) - SHARED_EXPONENT_BIAS);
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
    exponent += ldexp(largest, SHARED_EXPONENT_BIAS - exponent) + 0.5 >= 512;

    uint32_t word = (uint32_t)exponent << SHARED_EXPONENT_SHIFT;
    for (unsigned c = 0; c < 3; c++)
        word |= (uint32_t)floor(ldexp(rgb[c], SHARED_EXPONENT_BIAS - exponent) + 0.5) << 9 * c;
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

typedef float float4 __attribute__((vector_size(16)));
typedef int32_t int4 __attribute__((vector_size(16)));

static bool
is_unorm8888(const struct bw_format *format)
{
    return format->numeric == BW_UNORM && format->block_B == 4 && format->channels[3].bits == 8;
}

static void
unpack_unorm8888(const struct bw_format *format, const uint8_t *packed, VkClearColorValue *texels,
                 uint32_t count)
{
    const unsigned red = format->channels[0].shift / 8, blue = format->channels[2].shift / 8;
    for (uint32_t i = 0; i < count; i++, packed += 4) {
        const int4 raw = {packed[red], packed[1], packed[blue], packed[3]};
        const float4 rgba = __builtin_convertvector(raw, float4) / 255;
        memcpy(&texels[i], &rgba, sizeof(rgba));
    }
}

static void
pack_unorm8888(const struct bw_format *format, const VkClearColorValue *texels, uint8_t *packed,
               uint32_t count)
{
    const unsigned red = format->channels[0].shift / 8, blue = format->channels[2].shift / 8;
    const float4 one = {1, 1, 1, 1};
    for (uint32_t i = 0; i < count; i++, packed += 4) {
        float4 x;
        memcpy(&x, &texels[i], sizeof(x));
        const int4 clamped = ((int4)x & (x > 0) & (x < one)) | ((int4)one & (x >= one));
        /* Adding 2^23 leaves the rounded integer in the lowest bits. */
        const int4 raw = (int4)((float4)clamped * 255 + 0x1p23f);
        packed[red] = raw[0];
        packed[1] = raw[1];
        packed[blue] = raw[2];
        packed[3] = raw[3];
    }
}

void
bw_unpack_row(const struct bw_format *format, const void *packed, VkClearColorValue *texels,
              uint32_t count)
{
    if (is_unorm8888(format)) {
        unpack_unorm8888(format, packed, texels, count);
        return;
    }
    prepare_srgb_tables(format);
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
    if (is_unorm8888(format)) {
        pack_unorm8888(format, texels, packed, count);
        return;
    }
    prepare_srgb_tables(format);
    uint8_t *next = packed;
    for (uint32_t i = 0; i < count; i++, next += format->block_B) {
        if (format->channels[0].bits == 64)
            memcpy(next, &texels[i], sizeof(uint64_t));
        else
            pack_texel(format, &texels[i], next);
    }
}
