#include "format/convert_common.h"

#include <string.h>

#include "format/srgb.h"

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
                rgba = (float4){bw_srgb.linear[raw[0]], bw_srgb.linear[raw[1]],
                                bw_srgb.linear[raw[2]], rgba[3]};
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
                raw = (int4){bw_srgb_encode(x[0]), bw_srgb_encode(x[1]), bw_srgb_encode(x[2]),
                             raw[3]};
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

bool
bw_unpack_common(const struct bw_format *format, const void *packed, VkClearColorValue *texels,
                 uint32_t count)
{
    if (!is_common(format))
        return false;
    CALL_FOR_SIZE(unpack_common, format->block_B, format, packed, texels, count);
    return true;
}

bool
bw_pack_common(const struct bw_format *format, const VkClearColorValue *texels, void *packed,
               uint32_t count)
{
    if (!is_common(format))
        return false;
    CALL_FOR_SIZE(pack_common, format->block_B, format, texels, packed, count);
    return true;
}
