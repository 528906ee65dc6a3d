/* BC1 to BC5: two endpoints for each block, and a short index for each texel. */
#include "format/decode.h"

static int
divide_rounding(int x, int divisor)
{
    return (x + (x < 0 ? -divisor : divisor) / 2) / divisor;
}

static void
decode_colors(const struct bw_format *format, const uint8_t *block, uint8_t texels[16][4])
{
    static const struct bw_channel fields[3] = {{11, 5}, {5, 6}, {0, 5}};
    bw_bits bits = bw_bits_load(block, 8);
    const unsigned first = bw_bits_take(&bits, 16), second = bw_bits_take(&bits, 16);
    const bool has_four = first > second || format->encoding != BW_ENCODING_BC1;

    uint8_t palette[4][4] = {{[3] = 255}, {[3] = 255}, {[3] = 255}};
    palette[3][3] = has_four || !format->channels[3].bits ? 255 : 0;
    for (unsigned c = 0; c < 3; c++) {
        const unsigned x =
            bw_replicate(bw_bits_at(first, fields[c].shift, fields[c].bits), fields[c].bits, 8);
        const unsigned y =
            bw_replicate(bw_bits_at(second, fields[c].shift, fields[c].bits), fields[c].bits, 8);
        palette[0][c] = x;
        palette[1][c] = y;
        palette[2][c] = has_four ? (2 * x + y + 1) / 3 : (x + y + 1) / 2;
        palette[3][c] = has_four ? (x + 2 * y + 1) / 3 : 0;
    }
    const uint32_t indices = (uint32_t)bits;
    for (unsigned i = 0; i < 16; i++)
        memcpy(texels[i], palette[indices >> 2 * i & 3], 4);
}

/* One channel, scaled so that 1.0 is `one`. */
static void
decode_channel(const uint8_t *block, bool is_signed, int one, int values[16])
{
    const int max = is_signed ? 127 : 255;
    const int first = is_signed ? bw_sign_extend(block[0], 8) : block[0];
    const int second = is_signed ? bw_sign_extend(block[1], 8) : block[1];
    const int x = divide_rounding(BW_MAX(first, -max) * one, max);
    const int y = divide_rounding(BW_MAX(second, -max) * one, max);

    int palette[8] = {x, y, [6] = is_signed ? -one : 0, [7] = one};
    for (int i = 1; i < 7 && first > second; i++)
        palette[i + 1] = divide_rounding((7 - i) * x + i * y, 7);
    for (int i = 1; i < 5 && first <= second; i++)
        palette[i + 1] = divide_rounding((5 - i) * x + i * y, 5);

    const uint64_t indices = (uint64_t)bw_bits_load(block, 8) >> 16;
    for (unsigned i = 0; i < 16; i++)
        values[i] = palette[indices >> 3 * i & 7];
}

void
bw_decode_bc1(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    decode_colors(format, block, decoded);
}

void
bw_decode_bc2(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    uint8_t(*texels)[4] = decoded;
    decode_colors(format, block + 8, texels);
    for (unsigned i = 0; i < 16; i++)
        texels[i][3] = (block[i / 2] >> i % 2 * 4 & 15) * 17;
}

void
bw_decode_bc3(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    uint8_t(*texels)[4] = decoded;
    int alpha[16];
    decode_colors(format, block + 8, texels);
    decode_channel(block, false, UINT8_MAX, alpha);
    for (unsigned i = 0; i < 16; i++)
        texels[i][3] = alpha[i];
}

void
bw_decode_rgtc(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    const bool is_signed = format->numeric == BW_SNORM;
    const size_t channel_count = format->block_B / 8;
    uint16_t *texels = decoded;
    for (size_t c = 0; c < channel_count; c++) {
        int values[16];
        decode_channel(block + 8 * c, is_signed, is_signed ? INT16_MAX : UINT16_MAX, values);
        for (unsigned i = 0; i < 16; i++)
            texels[i * channel_count + c] = values[i];
    }
}
