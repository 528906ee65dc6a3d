/* Work on whole lists of indices. */
#pragma once

#include "util/simd.h"

/* Reads `count` indices of `index_B` bytes each, and adds `bias` to them. */
BW_SIMD_DECLARE(void, bw_widen_indices, const uint8_t *from, unsigned index_B, uint32_t count,
                uint32_t bias, uint32_t *to);

/* How many of `count` indices come before the first restart index. */
BW_SIMD_DECLARE(uint32_t, bw_find_restart, const uint8_t *from, unsigned index_B, uint32_t count);

#define BW_REUSE_RANGE 16384

/* Needs no initial contents. */
struct bw_reuse_tables {
    uint8_t used[BW_REUSE_RANGE];
    uint16_t places[BW_REUSE_RANGE];
};

/* Lists the vertices that up to 65,535 indices name, seldom more than once each, and returns their
 * count. Each index becomes its vertex's place in that list, times `stride_B`. The list needs room
 * for one more than `count`. */
BW_SIMD_DECLARE(uint32_t, bw_reuse_indices, uint32_t *indices, uint32_t count, uint32_t stride_B,
                uint32_t *vertices, struct bw_reuse_tables *tables);
