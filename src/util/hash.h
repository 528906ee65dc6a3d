/* Hashing, by xxHash. */
#pragma once

#include "util/macros.h"

/* Wide enough to stand for its input, as a cache key does. */
struct bw_hash {
    uint64_t low, high;
};

uint64_t bw_hash64(const void *data, size_t size_B);

/* Returns the hash of `data` following whatever `previous` stands for. Start from zero. */
struct bw_hash bw_hash_add(struct bw_hash previous, const void *data, size_t size_B);

static inline bool
bw_hash_equal(struct bw_hash a, struct bw_hash b)
{
    return a.low == b.low && a.high == b.high;
}
