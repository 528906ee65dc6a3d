/* What BC6H and BC7 share: partitions, and weights. */
#pragma once

#include "format/decode.h"

struct bw_bptc_partition {
    uint32_t subsets; /* two bits for each texel */
    uint16_t anchors; /* the texels whose indices are one bit short */
};

struct bw_bptc_partition bw_bptc_partition(unsigned subset_count, unsigned index);

/* Takes one index of `index_bits` for each texel, and turns it into a weight from 0 to 64. */
void bw_bptc_take_weights(bw_bits *bits, unsigned index_bits, unsigned anchors,
                          uint8_t weights[16]);

static inline int
bw_bptc_mix(int x, int y, int weight)
{
    return (x * (64 - weight) + y * weight + 32) >> 6;
}
