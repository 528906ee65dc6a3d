/* Small helpers that every folder uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BW_ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define BW_MIN(a, b) ((a) < (b) ? (a) : (b))
#define BW_MAX(a, b) ((a) > (b) ? (a) : (b))
#define BW_CLAMP(x, low, high) BW_MIN(BW_MAX(x, low), high)
#define BW_DIV_ROUND_UP(x, divisor) (((x) + (divisor) - 1) / (divisor))
#define BW_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define BW_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define BW_PRINTF(format_index, first_index) \
    __attribute__((format(printf, format_index, first_index)))
#define BW_EXPORT __attribute__((visibility("default")))
#define BW_CONTAINER_OF(pointer, type, member) \
    ((type *)((char *)(pointer) - offsetof(type, member)))

/* Runs the body with `bit` set to the index of each set bit of `mask`, lowest first. */
#define bw_foreach_bit(bit, mask)           \
    for (uint64_t bit##_left = (mask), bit; \
         bit##_left && ((bit) = __builtin_ctzll(bit##_left), true); bit##_left &= bit##_left - 1)

/* `alignment` is a power of two. */
static inline uint64_t
bw_align(uint64_t value, uint64_t alignment)
{
    return (value + alignment - 1) & ~(alignment - 1);
}

static inline bool
bw_is_pow2(uint64_t value)
{
    return value && !(value & (value - 1));
}

/* Rounds down; `value` is not zero. */
static inline unsigned
bw_log2(uint64_t value)
{
    return 63 - __builtin_clzll(value);
}

static inline uint64_t
bw_next_pow2(uint64_t value)
{
    return value <= 1 ? 1 : 2ull << bw_log2(value - 1);
}

/* The lowest `count` bits, for counts from 0 to 64. */
static inline uint64_t
bw_bit_mask(unsigned count)
{
    return count >= 64 ? UINT64_MAX : (1ull << count) - 1;
}

static inline bool
bw_bitset_test(const uint32_t *set, unsigned bit)
{
    return set[bit / 32] >> (bit % 32) & 1;
}

static inline void
bw_bitset_set(uint32_t *set, unsigned bit)
{
    set[bit / 32] |= 1u << (bit % 32);
}
