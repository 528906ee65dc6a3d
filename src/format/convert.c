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

static inline int32_t
encode_srgb(float linear)
{
    const int32_t code = srgb.lowest_code[(unsigned)(linear * SRGB_BINS)];
    return code + (linear >= srgb.upper_bound[code]);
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
    case BW_SRGB:
        return encode_srgb(clamp(x, 0, 1));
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

/* --- Rows of the common formats, a whole texel at a time -------------------------------------- */

typedef float float4 __attribute__((vector_size(16)));
typedef int32_t int4 __attribute__((vector_size(16)));
typedef uint16_t half4 __attribute__((vector_size(8)));

#define SPECIALISED static inline __attribute__((always_inline))

static const float4 zeros = {0, 0, 0, 0}, ones = {1, 1, 1, 1}, absent = {0, 0, 0, 1};

static inline int4
pick(int4 condition, int4 yes, int4 no)
{
    return (condition & yes) | (~condition & no);
}

/* Fields of up to 10 bits in a word, or else floats in RGBA order. */
static bool
is_common(const struct bw_format *format)
{
    const unsigned bits = format->channels[0].bits;
    if (format->encoding != BW_ENCODING_PLAIN || !bw_is_pow2(format->block_B))
        return false;
    if (format->numeric == BW_SFLOAT)
        return bits <= 32;
    return (format->numeric == BW_UNORM || format->numeric == BW_SRGB) && format->block_B <= 4 &&
           bits <= 10;
}

static int4
channel_maxima(const struct bw_format *format)
{
    int4 maxima;
    for (unsigned c = 0; c < 4; c++)
        maxima[c] = (int32_t)bw_bit_mask(format->channels[c].bits);
    return maxima;
}

static inline float4
widen_halves(half4 halves)
{
    const int4 raw = __builtin_convertvector(halves, int4), magnitude = raw & 0x7fff;
    const int4 subnormal = (int4)(__builtin_convertvector(magnitude, float4) * 0x1p-24f);
    const int4 normal =
        (magnitude << 13) + ((127 - 15) << 23) + ((magnitude >= 0x7c00) & ((127 - 15) << 23));
    return (float4)(pick(magnitude < 0x400, subnormal, normal) | ((raw > 0x7fff) & INT32_MIN));
}

static inline half4
narrow_to_halves(float4 x)
{
    const int4 magnitude = (int4)x & INT32_MAX;
    /* Beside one half, the lowest bit of a float is the least subnormal half. */
    const int4 subnormal = (int4)((float4)magnitude + 0.5f) & 0x7ff;
    const int4 normal = (magnitude - ((127 - 15) << 23) + 0xfff + (magnitude >> 13 & 1)) >> 13;
    const int4 special = 0x7c00 | ((magnitude > 0x7f800000) & 0x200);
    const int4 finite = pick(magnitude < (127 - 14) << 23, subnormal, normal);
    return __builtin_convertvector(
        pick(magnitude >= (127 + 16) << 23, special, finite) | (((int4)x < 0) & 0x8000), half4);
}

SPECIALISED void
unpack_common(const struct bw_format *format, const uint8_t *packed, VkClearColorValue *texels,
              size_t count, size_t texel_B)
{
    const struct bw_format f = *format;
    const int4 maxima = channel_maxima(&f), present = maxima != 0;
    const float4 divisors =
        __builtin_convertvector(pick(present, maxima, (int4){1, 1, 1, 1}), float4);

    for (size_t i = 0; i < count; i++, packed += texel_B) {
        float4 rgba = zeros;
        if (texel_B <= 4 && f.numeric != BW_SFLOAT) {
            uint32_t word = 0;
            memcpy(&word, packed, BW_MIN(texel_B, sizeof(word)));
            const int4 raw = maxima & (int4){(int32_t)(word >> f.channels[0].shift),
                                             (int32_t)(word >> f.channels[1].shift),
                                             (int32_t)(word >> f.channels[2].shift),
                                             (int32_t)(word >> f.channels[3].shift)};
            rgba = __builtin_convertvector(raw, float4) / divisors;
            if (f.numeric == BW_SRGB)
                rgba = (float4){srgb.linear[raw[0]], srgb.linear[raw[1]], srgb.linear[raw[2]],
                                rgba[3]};
        } else if (f.channels[0].bits == 16) {
            uint64_t halves = 0;
            memcpy(&halves, packed, BW_MIN(texel_B, sizeof(halves)));
            rgba = widen_halves((half4)halves);
        } else {
            memcpy(&rgba, packed, texel_B);
        }
        const int4 texel = pick(present, (int4)rgba, (int4)absent);
        memcpy(&texels[i], &texel, sizeof(texel));
    }
}

SPECIALISED void
pack_common(const struct bw_format *format, const VkClearColorValue *texels, uint8_t *packed,
            size_t count, size_t texel_B)
{
    const struct bw_format f = *format;
    const int4 maxima = channel_maxima(&f);

    for (size_t i = 0; i < count; i++, packed += texel_B) {
        float4 x;
        memcpy(&x, &texels[i], sizeof(x));
        if (texel_B <= 4 && f.numeric != BW_SFLOAT) {
            x = (float4)pick(x >= ones, (int4)ones, (int4)x & (x > zeros));
            /* Adding 2^23 leaves the rounded integer in the lowest bits. */
            int4 raw = (int4)(x * __builtin_convertvector(maxima, float4) + 0x1p23f);
            if (f.numeric == BW_SRGB)
                raw = (int4){encode_srgb(x[0]), encode_srgb(x[1]), encode_srgb(x[2]), raw[3]};
            raw &= maxima;
            const uint32_t word =
                (uint32_t)raw[0] << f.channels[0].shift | (uint32_t)raw[1] << f.channels[1].shift |
                (uint32_t)raw[2] << f.channels[2].shift | (uint32_t)raw[3] << f.channels[3].shift;
            memcpy(packed, &word, BW_MIN(texel_B, sizeof(word)));
        } else if (f.channels[0].bits == 16) {
            const half4 halves = narrow_to_halves(x);
            memcpy(packed, &halves, BW_MIN(texel_B, sizeof(halves)));
        } else {
            memcpy(packed, &x, texel_B);
        }
    }
}

/* A constant size makes each load and store one move. */
#define CALL_FOR_SIZE(function, size_B, ...)    \
    ((size_B) == 1   ? function(__VA_ARGS__, 1) \
     : (size_B) == 2 ? function(__VA_ARGS__, 2) \
     : (size_B) == 4 ? function(__VA_ARGS__, 4) \
     : (size_B) == 8 ? function(__VA_ARGS__, 8) \
                     : function(__VA_ARGS__, 16))

/* --- Rows ------------------------------------------------------------------------------------- */

void
bw_unpack_row(const struct bw_format *format, const void *packed, VkClearColorValue *texels,
              uint32_t count)
{
    prepare_srgb_tables(format);
    if (is_common(format)) {
        CALL_FOR_SIZE(unpack_common, format->block_B, format, packed, texels, count);
        return;
    }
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
    prepare_srgb_tables(format);
    if (is_common(format)) {
        CALL_FOR_SIZE(pack_common, format->block_B, format, texels, packed, count);
        return;
    }
    uint8_t *next = packed;
    for (uint32_t i = 0; i < count; i++, next += format->block_B) {
        if (format->channels[0].bits == 64)
            memcpy(next, &texels[i], sizeof(uint64_t));
        else
            pack_texel(format, &texels[i], next);
    }
}
