/* BC7: up to three pairs of endpoints for each block. */
#include "format/bptc.h"

/* All but the first are counts of bits. */
struct mode {
    uint8_t subset_count, partition, rotation, index_selection, color, alpha;
    uint8_t endpoint_p, subset_p; /* lowest bits that all channels share */
    uint8_t index, second_index;
};

static const struct mode modes[8] = {
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
};

static void
take_endpoints(const struct mode *mode, bw_bits *bits, uint8_t endpoints[6][4])
{
    const unsigned count = 2 * mode->subset_count, p_bits = mode->endpoint_p + mode->subset_p;
    for (unsigned c = 0; c < 4; c++) {
        for (unsigned i = 0; i < count; i++)
            endpoints[i][c] = bw_bits_take(bits, c < 3 ? mode->color : mode->alpha);
    }
    for (unsigned i = 0, p = 0; i < count; i++) {
        if (mode->endpoint_p || i % 2 == 0)
            p = bw_bits_take(bits, p_bits);
        for (unsigned c = 0; c < 4; c++) {
            const unsigned stored = c < 3 ? mode->color : mode->alpha;
            endpoints[i][c] =
                stored ? bw_replicate(endpoints[i][c] << p_bits | p, stored + p_bits, 8) : 255;
        }
    }
}

void
bw_decode_bc7(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    uint8_t(*texels)[4] = decoded;
    if (!block[0]) {
        memset(texels, 0, 16 * sizeof(texels[0]));
        return;
    }

    const unsigned number = __builtin_ctz(block[0]);
    const struct mode *mode = &modes[number];
    bw_bits bits = bw_bits_load(block, 16) >> (number + 1);
    const struct bw_bptc_partition partition =
        bw_bptc_partition(mode->subset_count, bw_bits_take(&bits, mode->partition));
    const unsigned rotated = (bw_bits_take(&bits, mode->rotation) + 3) % 4; /* swaps with alpha */
    const unsigned color_set = bw_bits_take(&bits, mode->index_selection);
    const unsigned alpha_set = mode->second_index && !color_set;

    uint8_t endpoints[6][4] = {0}, weights[2][16] = {0};
    take_endpoints(mode, &bits, endpoints);
    bw_bptc_take_weights(&bits, mode->index, partition.anchors, weights[0]);
    if (mode->second_index)
        bw_bptc_take_weights(&bits, mode->second_index, partition.anchors, weights[1]);

    for (unsigned i = 0; i < 16; i++) {
        const unsigned first = (partition.subsets >> 2 * i & 3) * 2;
        const uint8_t *x = endpoints[first], *y = endpoints[first + 1];
        for (unsigned c = 0; c < 3; c++)
            texels[i][c] = bw_bptc_mix(x[c], y[c], weights[color_set][i]);
        texels[i][3] = texels[i][rotated % 3];
        texels[i][rotated] = bw_bptc_mix(x[3], y[3], weights[alpha_set][i]);
    }
}
