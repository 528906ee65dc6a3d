#include "format/astc_sequence.h"

/* A value is a digit of base 1, 3 or 5 above some plain bits. Unquantising multiplies the digit by
 * a step, and adds a pattern of all but the lowest bit: those bits times `spread`, plus those
 * bits shifted down by `low_shift`. */
struct scale {
    uint8_t step;
    uint16_t spread, low_shift;
};

static const struct range {
    uint8_t base, bits;
    struct scale color, weight;
} ranges[BW_ASTC_MAX_COLOR_RANGE + 1] = {
    {1, 1},
    {3, 0},
    {1, 2},
    {5, 0},
    {3, 1, {204}, {50}},
    {1, 3},
    {5, 1, {113}, {28}},
    {3, 2, {93, 0x116, 1}, {23, 0x45, 1}},
    {1, 4},
    {5, 2, {54, 0x10c, 1}, {13, 0x42, 1}},
    {3, 3, {44, 0x85, 2}, {11, 0x21, 2}},
    {1, 5},
    {5, 3, {26, 0x82, 1}},
    {3, 4, {22, 0x41, 3}},
    {1, 6},
    {5, 4, {13, 0x40, 1}},
    {3, 5, {11, 0x20, 2}},
    {1, 7},
    {5, 5, {6, 0x20, 3}},
    {3, 6, {5, 0x10, 4}},
    {1, 8},
};

unsigned
bw_astc_sequence_bits(unsigned range, unsigned count)
{
    const struct range *r = &ranges[range];
    const unsigned digit_bits = r->base == 3   ? BW_DIV_ROUND_UP(8 * count, 5)
                                : r->base == 5 ? BW_DIV_ROUND_UP(7 * count, 3)
                                               : 0;
    return digit_bits + count * r->bits;
}

static void
unpack_trits(unsigned packed, uint8_t trits[5])
{
    unsigned rest = packed & 31;
    if (bw_bits_at(packed, 2, 3) == 7) {
        rest = packed >> 5 << 2 | (packed & 3);
        trits[3] = trits[4] = 2;
    } else if (bw_bits_at(packed, 5, 2) == 3) {
        trits[3] = packed >> 7;
        trits[4] = 2;
    } else {
        trits[3] = bw_bits_at(packed, 5, 2);
        trits[4] = packed >> 7;
    }

    const unsigned low = rest & 3, middle = rest >> 2 & 3, high = rest >> 4;
    trits[0] = low == 3 ? BW_MIN(middle, 2) : low;
    trits[1] = low == 3 ? high : BW_MIN(middle, 2);
    trits[2] = low == 3 || middle == 3 ? 2 : high;
}

static void
unpack_quints(unsigned packed, uint8_t quints[3])
{
    const unsigned high = packed >> 5, middle = bw_bits_at(packed, 3, 2);
    unsigned low = packed & 7;
    quints[2] = high;
    if (low >= 6) {
        if (high == 0) {
            quints[0] = quints[1] = 4;
            quints[2] = packed & 1 ? 4 : middle;
            return;
        }
        quints[2] = 4;
        low = (~high & 3) << 1 | (packed & 1);
    }
    quints[0] = low == 5 ? middle : low;
    quints[1] = low == 5 ? 4 : middle;
}

/* Each value comes out as its digit above its bits. */
static void
read_sequence(bw_bits bits, unsigned range, unsigned count, uint8_t *values)
{
    /* How many bits of a group's packed digits follow each value's own bits. */
    static const uint8_t shares[6][5] = {[3] = {2, 2, 1, 2, 1}, [5] = {3, 2, 2}};
    const struct range *r = &ranges[range];
    const unsigned group = r->base == 5 ? 3 : 5;
    bits &= ((bw_bits)1 << bw_astc_sequence_bits(range, count)) - 1;

    for (unsigned first = 0; first < count; first += group) {
        uint8_t plain[5] = {0}, digits[5] = {0};
        unsigned packed = 0;
        for (unsigned i = 0, filled = 0; i < group; filled += shares[r->base][i++]) {
            plain[i] = bw_bits_take(&bits, r->bits);
            packed |= bw_bits_take(&bits, shares[r->base][i]) << filled;
        }
        if (r->base == 3)
            unpack_trits(packed, digits);
        else if (r->base == 5)
            unpack_quints(packed, digits);
        for (unsigned i = 0; i < group && first + i < count; i++)
            values[first + i] = digits[i] << r->bits | plain[i];
    }
}

static unsigned
unquantize(const struct range *r, const struct scale *scale, unsigned value, unsigned result_bits)
{
    if (r->base == 1)
        return bw_replicate(value, r->bits, result_bits);
    const unsigned upper = (value & ((1u << r->bits) - 1)) >> 1;
    const unsigned flip = value & 1 ? (2u << result_bits) - 1 : 0;
    const unsigned sum =
        (value >> r->bits) * scale->step + upper * scale->spread + (upper >> scale->low_shift);
    return (flip & 1u << (result_bits - 1)) | (sum ^ flip) >> 2;
}

void
bw_astc_read_colors(bw_bits bits, unsigned range, unsigned count, uint8_t *colors)
{
    read_sequence(bits, range, count, colors);
    for (unsigned i = 0; i < count; i++)
        colors[i] = unquantize(&ranges[range], &ranges[range].color, colors[i], 8);
}

void
bw_astc_read_weights(bw_bits bits, unsigned range, unsigned count, uint8_t *weights)
{
    const struct range *r = &ranges[range];
    read_sequence(bits, range, count, weights);
    for (unsigned i = 0; i < count; i++) {
        if (r->bits == 0) {
            weights[i] = weights[i] * 64 / (r->base - 1);
        } else {
            const unsigned weight = unquantize(r, &r->weight, weights[i], 6);
            weights[i] = weight + (weight > 32);
        }
    }
}
