/* The inner loops of blits and resolves. Pure functions. */
#pragma once

#include "format/format.h"
#include "util/simd.h"

#define BW_WEIGHT_ONE 256

/* The two source texels, along one axis, that a destination texel lies between. */
struct bw_tap {
    uint32_t low, high;
    float weight;     /* of `high` */
    uint32_t weight8; /* the same, out of BW_WEIGHT_ONE */
};

/* Copies each tap's low or high texel. */
BW_SIMD_DECLARE(void, bw_pick_texels, uint8_t *dst, const uint8_t *row, const struct bw_tap *taps,
                bool high, uint32_t count, uint32_t texel_B);

/* For texels of four UNORM bytes. `weight8` is that of `below`. */
BW_SIMD_DECLARE(void, bw_filter_8888, uint8_t *dst, const uint8_t *above, const uint8_t *below,
                uint32_t weight8, const struct bw_tap *taps, uint32_t count);

/* What bw_filter_8888() gives for a mip level, where each texel is the mean of two by two. */
BW_SIMD_DECLARE(void, bw_halve_8888, uint8_t *dst, const uint8_t *above, const uint8_t *below,
                uint32_t count);

/* Exchanges the first and third byte of each texel. */
BW_SIMD_DECLARE(void, bw_swap_8888, uint8_t *dst, const uint8_t *src, uint32_t count);

/* The rounded mean of each byte over the samples, whose count is a power of two. */
BW_SIMD_DECLARE(void, bw_average_bytes, uint8_t *dst, const uint8_t *const *samples,
                uint32_t sample_count, uint32_t size_B);

/* Whether every byte of a texel is a UNORM channel. */
static inline bool
bw_format_is_unorm8(const struct bw_format *format)
{
    unsigned bytes = 0;
    for (unsigned channel = 0; channel < 4; channel++)
        bytes += format->channels[channel].bits == 8;
    return format->encoding == BW_ENCODING_PLAIN && format->numeric == BW_UNORM &&
           bytes == format->block_B;
}
