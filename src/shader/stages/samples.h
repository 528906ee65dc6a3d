/* The standard sample locations. */
#pragma once

#include "util/macros.h"

/* Sixteenths of a pixel from its top left corner, a nibble per sample with sample 0 lowest. */
struct bw_sample_pattern {
    uint32_t x, y;
};

static inline struct bw_sample_pattern
bw_sample_pattern(unsigned samples)
{
    static const struct bw_sample_pattern patterns[] = {
        {0x8, 0x8},
        {0x4c, 0x4c},
        {0xa2e6, 0xea62},
        {0xfb135d79, 0x1f7d39b5},
    };
    return patterns[bw_log2(samples)];
}

/* One coordinate of a sample, in sixteenths of a pixel from the pixel's centre. */
static inline int32_t
bw_sample_offset(uint32_t nibbles, unsigned sample)
{
    return (int32_t)(nibbles >> 4 * sample & 15) - 8;
}
