/* BC6H: endpoints of up to 16 bits, interpolated as integers and then read as halves. */
#include "format/bptc.h"

/* The channels of the four endpoints. */
enum {
    END,
    R0,
    G0,
    B0,
    R1,
    G1,
    B1,
    R2,
    G2,
    B2,
    R3,
    G3,
    B3
};

/* A run of the block's bits, which fill an endpoint's channel from bit `first` to bit `last`. */
struct field {
    uint8_t target, last, first;
};

struct mode {
    uint8_t endpoint_bits; /* 0 in reserved modes */
    uint8_t delta_bits[3]; /* 0 where every endpoint is stored whole */
    struct field fields[24];
};

/* clang-format off */
static const struct mode modes[32] = {
    [0] = {10, {5, 5, 5}, {
        {G2, 4, 4}, {B2, 4, 4}, {B3, 4, 4}, {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 4, 0},
        {G3, 4, 4}, {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1, 1},
        {B2, 3, 0}, {R2, 4, 0}, {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}}},
    [1] = {7, {6, 6, 6}, {
        {G2, 5, 5}, {G3, 4, 4}, {G3, 5, 5}, {R0, 6, 0}, {B3, 0, 0}, {B3, 1, 1}, {B2, 4, 4},
        {G0, 6, 0}, {B2, 5, 5}, {B3, 2, 2}, {G2, 4, 4}, {B0, 6, 0}, {B3, 3, 3}, {B3, 5, 5},
        {B3, 4, 4}, {R1, 5, 0}, {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0},
        {R2, 5, 0}, {R3, 5, 0}}},
    [2] = {11, {5, 4, 4}, {
        {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 4, 0}, {R0, 10, 10}, {G2, 3, 0}, {G1, 3, 0},
        {G0, 10, 10}, {B3, 0, 0}, {G3, 3, 0}, {B1, 3, 0}, {B0, 10, 10}, {B3, 1, 1}, {B2, 3, 0},
        {R2, 4, 0}, {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}}},
    [6] = {11, {4, 5, 4}, {
        {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10, 10}, {G3, 4, 4}, {G2, 3, 0},
        {G1, 4, 0}, {G0, 10, 10}, {G3, 3, 0}, {B1, 3, 0}, {B0, 10, 10}, {B3, 1, 1}, {B2, 3, 0},
        {R2, 3, 0}, {B3, 0, 0}, {B3, 2, 2}, {R3, 3, 0}, {G2, 4, 4}, {B3, 3, 3}}},
    [10] = {11, {4, 4, 5}, {
        {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10, 10}, {B2, 4, 4}, {G2, 3, 0},
        {G1, 3, 0}, {G0, 10, 10}, {B3, 0, 0}, {G3, 3, 0}, {B1, 4, 0}, {B0, 10, 10}, {B2, 3, 0},
        {R2, 3, 0}, {B3, 1, 1}, {B3, 2, 2}, {R3, 3, 0}, {B3, 4, 4}, {B3, 3, 3}}},
    [14] = {9, {5, 5, 5}, {
        {R0, 8, 0}, {B2, 4, 4}, {G0, 8, 0}, {G2, 4, 4}, {B0, 8, 0}, {B3, 4, 4}, {R1, 4, 0},
        {G3, 4, 4}, {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0}, {G3, 3, 0}, {B1, 4, 0}, {B3, 1, 1},
        {B2, 3, 0}, {R2, 4, 0}, {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}}},
    [18] = {8, {6, 5, 5}, {
        {R0, 7, 0}, {G3, 4, 4}, {B2, 4, 4}, {G0, 7, 0}, {B3, 2, 2}, {G2, 4, 4}, {B0, 7, 0},
        {B3, 3, 3}, {B3, 4, 4}, {R1, 5, 0}, {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0}, {G3, 3, 0},
        {B1, 4, 0}, {B3, 1, 1}, {B2, 3, 0}, {R2, 5, 0}, {R3, 5, 0}}},
    [22] = {8, {5, 6, 5}, {
        {R0, 7, 0}, {B3, 0, 0}, {B2, 4, 4}, {G0, 7, 0}, {G2, 5, 5}, {G2, 4, 4}, {B0, 7, 0},
        {G3, 5, 5}, {B3, 4, 4}, {R1, 4, 0}, {G3, 4, 4}, {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0},
        {B1, 4, 0}, {B3, 1, 1}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}}},
    [26] = {8, {5, 5, 6}, {
        {R0, 7, 0}, {B3, 1, 1}, {B2, 4, 4}, {G0, 7, 0}, {B2, 5, 5}, {G2, 4, 4}, {B0, 7, 0},
        {B3, 5, 5}, {B3, 4, 4}, {R1, 4, 0}, {G3, 4, 4}, {G2, 3, 0}, {G1, 4, 0}, {B3, 0, 0},
        {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0}, {R2, 4, 0}, {B3, 2, 2}, {R3, 4, 0}, {B3, 3, 3}}},
    [30] = {6, {0, 0, 0}, {
        {R0, 5, 0}, {G3, 4, 4}, {B3, 0, 0}, {B3, 1, 1}, {B2, 4, 4}, {G0, 5, 0}, {G2, 5, 5},
        {B2, 5, 5}, {B3, 2, 2}, {G2, 4, 4}, {B0, 5, 0}, {G3, 5, 5}, {B3, 3, 3}, {B3, 5, 5},
        {B3, 4, 4}, {R1, 5, 0}, {G2, 3, 0}, {G1, 5, 0}, {G3, 3, 0}, {B1, 5, 0}, {B2, 3, 0},
        {R2, 5, 0}, {R3, 5, 0}}},
    [3] = {10, {0, 0, 0}, {
        {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 9, 0}, {G1, 9, 0}, {B1, 9, 0}}},
    [7] = {11, {9, 9, 9}, {
        {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 8, 0}, {R0, 10, 10}, {G1, 8, 0}, {G0, 10, 10},
        {B1, 8, 0}, {B0, 10, 10}}},
    [11] = {12, {8, 8, 8}, {
        {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 7, 0}, {R0, 10, 11}, {G1, 7, 0}, {G0, 10, 11},
        {B1, 7, 0}, {B0, 10, 11}}},
    [15] = {16, {4, 4, 4}, {
        {R0, 9, 0}, {G0, 9, 0}, {B0, 9, 0}, {R1, 3, 0}, {R0, 10, 15}, {G1, 3, 0}, {G0, 10, 15},
        {B1, 3, 0}, {B0, 10, 15}}},
};
/* clang-format on */

static void
take_fields(const struct mode *mode, bw_bits *bits, int endpoints[4][3])
{
    for (const struct field *field = mode->fields; field->target != END; field++) {
        int *target = &endpoints[(field->target - R0) / 3][(field->target - R0) % 3];
        if (field->first <= field->last) {
            *target |= (int)bw_bits_take(bits, field->last - field->first + 1) << field->first;
            continue;
        }
        for (unsigned bit = field->first; bit >= field->last; bit--)
            *target |= (int)bw_bits_take(bits, 1) << bit;
    }
}

static int
unquantize(int value, unsigned bits, bool is_signed)
{
    if (is_signed)
        value = bw_sign_extend(value, bits);
    if (bits == 16 || value == 0)
        return value;

    int size = value < 0 ? -value : value;
    if (size >= (1 << (bits - is_signed)) - 1)
        size = is_signed ? INT16_MAX : UINT16_MAX;
    else
        size = ((size << 15) + 0x4000) >> (bits - 1);
    return value < 0 ? -size : size;
}

static void
find_endpoints(const struct mode *mode, bw_bits *bits, bool is_signed, int endpoints[4][3])
{
    int stored[4][3] = {0};
    take_fields(mode, bits, stored);
    for (unsigned i = 0; i < 4; i++) {
        for (unsigned c = 0; c < 3; c++) {
            int value = stored[i][c];
            if (i > 0 && mode->delta_bits[c])
                value = (stored[0][c] + bw_sign_extend(value, mode->delta_bits[c])) &
                        ((1 << mode->endpoint_bits) - 1);
            endpoints[i][c] = unquantize(value, mode->endpoint_bits, is_signed);
        }
    }
}

static uint16_t
to_half(int value, bool is_signed)
{
    return value < 0 ? 0x8000 | (-value * 31) >> 5 : (value * 31) >> (is_signed ? 5 : 6);
}

void
bw_decode_bc6h(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    uint16_t(*texels)[4] = decoded;
    for (unsigned i = 0; i < 16; i++)
        memcpy(texels[i], (uint16_t[4]){0, 0, 0, BW_HALF_ONE}, sizeof(texels[i]));

    bw_bits bits = bw_bits_load(block, 16);
    const unsigned number = bw_bits_take(&bits, block[0] & 2 ? 5 : 2);
    if (!modes[number].endpoint_bits)
        return;

    const bool is_signed = format->numeric == BW_SFLOAT, is_split = number % 4 != 3;
    int endpoints[4][3];
    find_endpoints(&modes[number], &bits, is_signed, endpoints);
    const struct bw_bptc_partition partition =
        bw_bptc_partition(1 + is_split, bw_bits_take(&bits, is_split ? 5 : 0));
    uint8_t weights[16];
    bw_bptc_take_weights(&bits, is_split ? 3 : 4, partition.anchors, weights);

    for (unsigned i = 0; i < 16; i++) {
        const unsigned first = (partition.subsets >> 2 * i & 1) * 2;
        for (unsigned c = 0; c < 3; c++)
            texels[i][c] = to_half(
                bw_bptc_mix(endpoints[first][c], endpoints[first + 1][c], weights[i]), is_signed);
    }
}
