/* Seeded random numbers, the same on every machine: `struct test_random random = {seed};`. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct test_random {
    uint64_t state;
};

/* SplitMix64, by Steele, Lea and Flood. */
static inline uint32_t
test_random_u32(struct test_random *random)
{
    uint64_t z = random->state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return (z ^ z >> 31) >> 32;
}

static inline uint32_t
test_random_below(struct test_random *random, uint32_t bound)
{
    return (uint64_t)test_random_u32(random) * bound >> 32;
}

static inline float
test_random_float(struct test_random *random, float low, float high)
{
    return low + (high - low) * (float)(test_random_u32(random) >> 8) * 0x1p-24f;
}

static inline void
test_random_fill(struct test_random *random, void *data, size_t size_B)
{
    for (size_t i = 0; i < size_B; i++)
        ((uint8_t *)data)[i] = test_random_u32(random);
}
