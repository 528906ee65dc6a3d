/* ETC2 and EAC. Their blocks are big-endian, and number their texels column by column. */
#include "format/decode.h"

static uint64_t
load_big_endian(const uint8_t *block)
{
    return __builtin_bswap64((uint64_t)bw_bits_load(block, 8));
}

static unsigned
transpose(unsigned texel)
{
    return texel % 4 * 4 + texel / 4;
}

/* --- ETC2 ------------------------------------------------------------------------------------- */

/* Bit 33 chooses differential mode, or with punch-through alpha says that the block is opaque. */
#define MODE_BIT 33
#define TRANSPARENT_INDEX 2

struct palettes {
    uint8_t colors[2][4][4]; /* for each half of the block */
};

/* Gathers the bits of `mask`, in order, and widens them to a byte. */
static int
scattered(uint64_t bits, uint64_t mask)
{
    unsigned value = 0, count = 0;
    bw_foreach_bit(bit, mask)
        value |= (bits >> bit & 1) << count++;
    return (int)bw_replicate(value, count, 8);
}

static void
set_color(uint8_t color[4], const int base[3], int offset)
{
    for (unsigned c = 0; c < 3; c++)
        color[c] = bw_clamp_byte(base[c] + offset);
    color[3] = 255;
}

/* The individual and differential modes. */
static void
modify_bases(uint64_t bits, int bases[2][3], bool is_opaque, struct palettes *palettes)
{
    static const uint8_t modifiers[8][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                            {18, 60}, {24, 80}, {33, 106}, {47, 183}};
    for (unsigned half = 0; half < 2; half++) {
        const uint8_t *sizes = modifiers[bw_bits_at(bits, half ? 34 : 37, 3)];
        for (unsigned i = 0; i < 4; i++) {
            const int size = is_opaque || i % 2 ? sizes[i % 2] : 0;
            set_color(palettes->colors[half][i], bases[half], i < 2 ? size : -size);
        }
    }
}

/* The T and H modes. */
static void
paint(uint64_t bits, bool is_t, struct palettes *palettes)
{
    static const uint8_t distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};
    static const uint32_t masks[2][2][3] = {
        {{0x78000000, 0x07100000, 0x000b8000}, {0x7800, 0x0780, 0x0078}},
        {{0x1b000000, 0x00f00000, 0x000f0000}, {0xf000, 0x0f00, 0x00f0}},
    };
    int bases[2][3], order[2] = {0};
    for (unsigned i = 0; i < 2; i++) {
        for (unsigned c = 0; c < 3; c++) {
            bases[i][c] = scattered(bits >> 32, masks[is_t][i][c]);
            order[i] = order[i] << 8 | bases[i][c];
        }
    }

    const unsigned low = bw_bits_at(bits, 32, 1);
    const int distance =
        distances[is_t ? bw_bits_at(bits, 34, 2) << 1 | low
                       : bw_bits_at(bits, 34, 1) << 2 | low << 1 | (order[0] >= order[1])];
    uint8_t(*colors)[4] = palettes->colors[0];
    set_color(colors[0], bases[0], is_t ? 0 : distance);
    set_color(colors[1], bases[is_t], is_t ? distance : -distance);
    set_color(colors[2], bases[1], is_t ? 0 : distance);
    set_color(colors[3], bases[1], -distance);
    memcpy(palettes->colors[1], colors, sizeof(palettes->colors[1]));
}

static void
decode_planar(uint64_t bits, uint8_t texels[16][4])
{
    /* The colours at the origin, past the right edge and past the bottom. */
    static const uint64_t masks[3][3] = {
        {0x7eull << 56, 0x7dull << 32, 0x3full << 13},
        {0x17eull << 48, 0x7full << 25, 0x7full << 6},
        {0x11b8ull << 36, 0x3full << 19, 0x3full},
    };
    for (unsigned c = 0; c < 3; c++) {
        const int origin = scattered(bits, masks[c][0]);
        const int dx = scattered(bits, masks[c][1]) - origin,
                  dy = scattered(bits, masks[c][2]) - origin;
        for (int i = 0; i < 16; i++) {
            texels[i][c] = bw_clamp_byte((i % 4 * dx + i / 4 * dy + 4 * origin + 2) >> 2);
            texels[i][3] = 255;
        }
    }
}

/* Returns the first channel whose difference overflows, which selects a mode, or 3 for none. */
static unsigned
find_bases(uint64_t bits, bool is_differential, int bases[2][3])
{
    for (unsigned c = 0; c < 3; c++) {
        const unsigned byte = bw_bits_at(bits, 56 - 8 * c, 8);
        const unsigned second = (byte >> 3) + bw_sign_extend(byte & 7, 3);
        if (is_differential && second > 31)
            return c;
        bases[0][c] = (int)(is_differential ? bw_replicate(byte >> 3, 5, 8) : (byte >> 4) * 17);
        bases[1][c] = (int)(is_differential ? bw_replicate(second, 5, 8) : (byte & 15) * 17);
    }
    return 3;
}

static void
decode_colors(uint64_t bits, bool punches_through, uint8_t texels[16][4])
{
    const bool mode_bit = bits >> MODE_BIT & 1, is_opaque = mode_bit || !punches_through;
    int bases[2][3];
    const unsigned overflow = find_bases(bits, mode_bit || punches_through, bases);
    if (overflow == 2) {
        decode_planar(bits, texels);
        return;
    }

    struct palettes palettes;
    if (overflow == 3)
        modify_bases(bits, bases, is_opaque, &palettes);
    else
        paint(bits, overflow == 0, &palettes);
    for (unsigned half = 0; half < 2 && !is_opaque; half++)
        memset(palettes.colors[half][TRANSPARENT_INDEX], 0, 4);

    const bool is_flipped = bits >> 32 & 1;
    for (unsigned i = 0; i < 16; i++) {
        const unsigned at = transpose(i), index = (bits >> (at + 15) & 2) | (bits >> at & 1);
        memcpy(texels[i], palettes.colors[(is_flipped ? i : at) / 8][index], 4);
    }
}

/* --- EAC -------------------------------------------------------------------------------------- */

static int
eac_modifier(uint64_t bits, unsigned texel)
{
    /* Each table has these and their complements. */
    static const uint8_t sizes[16][4] = {
        {2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12}, {2, 5, 7, 11}, {2, 6, 8, 10},
        {3, 6, 7, 10}, {2, 4, 7, 10}, {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
        {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8},
    };
    const unsigned index = bits >> (45 - 3 * transpose(texel)) & 7;
    const int size = sizes[bw_bits_at(bits, 48, 4)][index % 4];
    return index < 4 ? -size - 1 : size;
}

static int
eac_multiplier(uint64_t bits)
{
    return (int)bw_bits_at(bits, 52, 4);
}

void
bw_decode_etc2(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    uint8_t(*texels)[4] = decoded;
    decode_colors(load_big_endian(block + format->block_B - 8),
                  format->encoding == BW_ENCODING_ETC2_A1, texels);
    if (format->encoding != BW_ENCODING_ETC2_A8)
        return;
    const uint64_t bits = load_big_endian(block);
    for (unsigned i = 0; i < 16; i++)
        texels[i][3] = bw_clamp_byte(block[0] + eac_modifier(bits, i) * eac_multiplier(bits));
}

static int
widen_signed(int value)
{
    const int size = (int)bw_replicate(BW_MIN(value < 0 ? -value : value, 1023), 10, 15);
    return value < 0 ? -size : size;
}

void
bw_decode_eac(const struct bw_format *format, const uint8_t *block, void *decoded)
{
    const bool is_signed = format->numeric == BW_SNORM;
    const unsigned channel_count = format->block_B / 8;
    uint16_t *texels = decoded;
    for (unsigned c = 0; c < channel_count; c++, block += 8) {
        const uint64_t bits = load_big_endian(block);
        const int base =
            is_signed ? BW_MAX(bw_sign_extend(block[0], 8), -127) * 8 : block[0] * 8 + 4;
        const int multiplier = BW_MAX(eac_multiplier(bits) * 8, 1);
        for (unsigned i = 0; i < 16; i++) {
            const int value = base + eac_modifier(bits, i) * multiplier;
            texels[i * channel_count + c] =
                is_signed ? widen_signed(value)
                          : (int)bw_replicate(BW_CLAMP(value, 0, 2047), 11, 16);
        }
    }
}
