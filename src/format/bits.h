/* Bit fields of texels and blocks. */
#pragma once

#include <string.h>

#include "util/macros.h"

#define BW_SHARED_EXPONENT_SHIFT 27
#define BW_SHARED_EXPONENT_BIAS (15 + 9) /* counting the mantissa's bits */

/* A block as a little-endian number. */
typedef unsigned __int128 bw_bits;

static inline bw_bits
bw_bits_load(const uint8_t *block, size_t size_B)
{
    bw_bits bits = 0;
    memcpy(&bits, block, size_B);
    return bits;
}

static inline unsigned
bw_bits_at(bw_bits bits, unsigned first, unsigned count)
{
    return (unsigned)(bits >> first) & ((1u << count) - 1);
}

/* Removes and returns the lowest bits. */
static inline unsigned
bw_bits_take(bw_bits *bits, unsigned count)
{
    const unsigned value = bw_bits_at(*bits, 0, count);
    *bits >>= count;
    return value;
}

/* Widens a fraction by repeating its bits. */
static inline unsigned
bw_replicate(unsigned value, unsigned from_bits, unsigned to_bits)
{
    unsigned wide = value << (to_bits - from_bits);
    for (unsigned filled = from_bits; filled && filled < to_bits; filled *= 2)
        wide |= wide >> filled;
    return wide;
}

static inline int
bw_sign_extend(uint32_t value, unsigned bits)
{
    return (int32_t)(value << (32 - bits)) >> (32 - bits);
}

static inline uint8_t
bw_clamp_byte(int value)
{
    return (uint8_t)BW_CLAMP(value, 0, 255);
}
