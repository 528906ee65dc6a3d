/* ASTC, in the LDR profile: to halves, or to bytes for sRGB. */
#include "format/astc_sequence.h"

#define MAX_WEIGHTS 64
#define MAX_COLOR_VALUES 18
#define MAX_PARTITIONS 4
#define NO_CHANNEL 4

/* Channels have 16 bits until they are stored. */
static const uint16_t error_color[4] = {UINT16_MAX, 0, UINT16_MAX, UINT16_MAX};

struct block {
    unsigned grid_width, grid_height, plane_count;
    unsigned weight_range, weight_bits;
    unsigned second_plane_channel;
    unsigned partition_count, partition_seed;
    uint8_t endpoint_modes[MAX_PARTITIONS];
    bool is_hdr[MAX_PARTITIONS];
    int endpoints[MAX_PARTITIONS][2][4];
    uint8_t weights[2 * MAX_WEIGHTS]; /* with room to read past the grid */
};

/* --- Configuration ---------------------------------------------------------------------------- */

/* Returns false for a reserved mode. */
static bool
read_block_mode(unsigned mode, struct block *block)
{
    const unsigned a = bw_bits_at(mode, 5, 2), b = bw_bits_at(mode, 7, 2),
                   c = bw_bits_at(mode, 9, 2);
    const unsigned shape = mode & 3 ? bw_bits_at(mode, 2, 2) : 4 + b;
    const unsigned grids[8][2] = {
        {b + 4, a + 2}, {b + 8, a + 2}, {a + 2, b + 8}, {b & 2 ? b : a + 2, b & 2 ? a + 2 : b + 6},
        {12, a + 2},    {a + 2, 12},    {a + 6, c + 6}, {a ? 10 : 6, a ? 6 : 10},
    };
    const unsigned range =
        (mode & 3 ? mode & 3 : bw_bits_at(mode, 2, 2)) << 1 | bw_bits_at(mode, 4, 1);
    const unsigned flags = shape == 6 ? 0 : c;
    block->grid_width = grids[shape][0];
    block->grid_height = grids[shape][1];
    block->plane_count = 1 + (flags >> 1);
    block->weight_range = range - 2 + 6 * (flags & 1);
    return range >= 2 && !(shape == 7 && a > 1);
}

static bw_bits
reverse(bw_bits bits)
{
    const bw_bits ones = ~(bw_bits)0;
    for (unsigned shift = 64; shift; shift /= 2) {
        const bw_bits low = ones / (((bw_bits)1 << shift) + 1);
        bits = (bits & low) << shift | (bits >> shift & low);
    }
    return bits;
}

static bool
read_weights(const struct bw_format *format, bw_bits bits, struct block *block)
{
    if (!read_block_mode(bw_bits_at(bits, 0, 11), block))
        return false;
    const unsigned count = block->grid_width * block->grid_height * block->plane_count;
    block->weight_bits = bw_astc_sequence_bits(block->weight_range, count);
    if (count > MAX_WEIGHTS || block->weight_bits < 24 || block->weight_bits > 96 ||
        block->grid_width > format->block_width_px || block->grid_height > format->block_height_px)
        return false;
    bw_astc_read_weights(reverse(bits), block->weight_range, count, block->weights);
    return true;
}

/* Returns the bit at which the space for colours ends. */
static unsigned
read_endpoint_modes(bw_bits bits, struct block *block)
{
    const unsigned count = block->partition_count, selector = bw_bits_at(bits, 23, 2);
    unsigned end = 128 - block->weight_bits;
    if (count == 1 || selector == 0) {
        memset(block->endpoint_modes, (int)bw_bits_at(bits, count == 1 ? 13 : 25, 4), count);
    } else {
        end -= 3 * count - 4;
        const unsigned fields = bw_bits_at(bits, end, 3 * count - 4) << 4 | bw_bits_at(bits, 25, 4);
        for (unsigned i = 0; i < count; i++)
            block->endpoint_modes[i] =
                (selector - 1 + (fields >> i & 1)) << 2 | (fields >> (count + 2 * i) & 3);
    }
    block->second_plane_channel = NO_CHANNEL;
    if (block->plane_count == 2) {
        end -= 2;
        block->second_plane_channel = bw_bits_at(bits, end, 2);
    }
    return end;
}

/* --- Endpoints -------------------------------------------------------------------------------- */

static unsigned
value_count(unsigned endpoint_mode)
{
    return endpoint_mode / 4 * 2 + 2;
}

/* One channel of both endpoints, stored as two values or as a base and an offset. */
static void
set_channel(int endpoints[2][4], unsigned c, const uint8_t pair[2], bool is_offset)
{
    endpoints[0][c] = is_offset ? pair[0] >> 1 | (pair[1] & 0x80) : pair[0];
    endpoints[1][c] = is_offset ? endpoints[0][c] + bw_sign_extend(pair[1] >> 1, 6) : pair[1];
}

/* Endpoints in descending order ask to be swapped and pulled towards blue. */
static void
contract_blue(int endpoints[2][4])
{
    int *first = endpoints[0], *second = endpoints[1];
    if (second[0] + second[1] + second[2] >= first[0] + first[1] + first[2])
        return;
    for (unsigned c = 0; c < 4; c++) {
        const int old_first = c < 2 ? (first[c] + first[2]) >> 1 : first[c];
        first[c] = c < 2 ? (second[c] + second[2]) >> 1 : second[c];
        second[c] = old_first;
    }
}

/* Returns false for the HDR modes. */
static bool
decode_endpoints(unsigned mode, const uint8_t *v, int endpoints[2][4])
{
    const bool is_offset = mode & 1;
    endpoints[0][3] = endpoints[1][3] = 255;
    switch (mode) {
    case 1:
        for (unsigned c = 0; c < 3; c++) {
            endpoints[0][c] = v[0] >> 2 | (v[1] & 0xc0);
            endpoints[1][c] = endpoints[0][c] + (v[1] & 0x3f);
        }
        return true;
    case 0:
    case 4:
    case 5:
        for (unsigned c = 0; c < (mode ? 4u : 3u); c++)
            set_channel(endpoints, c, c < 3 ? v : v + 2, is_offset);
        return true;
    case 6:
    case 10:
        for (unsigned c = 0; c < 3; c++) {
            endpoints[0][c] = v[c] * v[3] >> 8;
            endpoints[1][c] = v[c];
        }
        if (mode == 10)
            set_channel(endpoints, 3, v + 4, false);
        return true;
    case 8:
    case 9:
    case 12:
    case 13:
        for (size_t c = 0; c < value_count(mode) / 2; c++)
            set_channel(endpoints, c, v + 2 * c, is_offset);
        contract_blue(endpoints);
        return true;
    default:
        return false;
    }
}

static bool
read_endpoints(bw_bits bits, struct block *block)
{
    block->partition_count = bw_bits_at(bits, 11, 2) + 1;
    block->partition_seed = bw_bits_at(bits, 13, 10) + 1024 * (block->partition_count - 1);
    const unsigned start = block->partition_count == 1 ? 17 : 29,
                   end = read_endpoint_modes(bits, block);

    unsigned count = 0, range = BW_ASTC_MAX_COLOR_RANGE;
    for (unsigned i = 0; i < block->partition_count; i++)
        count += value_count(block->endpoint_modes[i]);
    while (range >= BW_ASTC_MIN_COLOR_RANGE && start + bw_astc_sequence_bits(range, count) > end)
        range--;
    if (count > MAX_COLOR_VALUES || range < BW_ASTC_MIN_COLOR_RANGE ||
        (block->partition_count == MAX_PARTITIONS && block->plane_count == 2))
        return false;

    uint8_t values[MAX_COLOR_VALUES];
    bw_astc_read_colors(bits >> start, range, count, values);
    for (unsigned i = 0, used = 0; i < block->partition_count;
         used += value_count(block->endpoint_modes[i++]))
        block->is_hdr[i] =
            !decode_endpoints(block->endpoint_modes[i], values + used, block->endpoints[i]);
    return true;
}

/* --- Texels ----------------------------------------------------------------------------------- */

static uint32_t
hash_seed(uint32_t x)
{
    x ^= x >> 15;
    x *= (1u - (1u << 17)) * (1u + (1u << 7)) * (1u + (1u << 4));
    x ^= x >> 5;
    x *= 1u + (1u << 16);
    x ^= x >> 7;
    x ^= x >> 3;
    x ^= x << 6;
    return x ^ x >> 17;
}

/* Each partition has a sawtooth across the block, and the highest one wins. */
static unsigned
select_partition(const struct block *block, unsigned x, unsigned y)
{
    const unsigned seed = block->partition_seed;
    const uint32_t random = hash_seed(seed);
    const unsigned shifts[2] = {block->partition_count == 3 ? 6 : 5, seed & 2 ? 4 : 5};
    unsigned best = 0, best_height = 0;
    for (unsigned i = 0; i < block->partition_count; i++) {
        const unsigned dx = random >> 8 * i & 15, dy = random >> (8 * i + 4) & 15;
        const unsigned rise =
            (dx * dx >> shifts[seed & 1]) * x + (dy * dy >> shifts[~seed & 1]) * y;
        const unsigned height = (rise + (random >> (14 - 4 * i))) & 63;
        if (height > best_height) {
            best = i;
            best_height = height;
        }
    }
    return best;
}

/* A texel's place in the weight grid, in sixteenths. */
static unsigned
grid_position(unsigned px, unsigned block_px, unsigned grid_size)
{
    return ((1024 + block_px / 2) / (block_px - 1) * px * (grid_size - 1) + 32) >> 6;
}

static unsigned
infill_weight(const struct block *block, unsigned plane, unsigned s, unsigned t)
{
    const size_t right = block->plane_count, down = block->grid_width * right;
    const uint8_t *w = &block->weights[t / 16 * down + s / 16 * right + plane];
    const unsigned fs = s % 16, ft = t % 16, both = (fs * ft + 8) >> 4;
    return (w[0] * (16 - fs - ft + both) + w[right] * (fs - both) + w[down] * (ft - both) +
            w[down + right] * both + 8) >>
           4;
}

/* value / 2^16, rounded towards zero, except that the largest value is 1. */
static uint16_t
to_half(unsigned value)
{
    if (value == UINT16_MAX)
        return BW_HALF_ONE;
    if (value < 4)
        return value << 8;
    const unsigned top = bw_log2(value);
    return ((top - 2) << 10) + (value << 10 >> top);
}

static void
store_texel(const struct bw_format *format, const uint16_t color[4], void *decoded, unsigned index)
{
    for (unsigned c = 0; c < 4; c++) {
        if (format->numeric == BW_SRGB)
            ((uint8_t(*)[4])decoded)[index][c] = color[c] >> 8;
        else
            ((uint16_t(*)[4])decoded)[index][c] = to_half(color[c]);
    }
}

static void
decode_texel(const struct bw_format *format, const struct block *block, unsigned x, unsigned y,
             uint16_t color[4])
{
    const unsigned is_small = format->block_width_px * format->block_height_px < 31;
    const unsigned partition =
        block->partition_count > 1 ? select_partition(block, x << is_small, y << is_small) : 0;
    if (block->is_hdr[partition]) {
        memcpy(color, error_color, sizeof(error_color));
        return;
    }

    const unsigned s = grid_position(x, format->block_width_px, block->grid_width);
    const unsigned t = grid_position(y, format->block_height_px, block->grid_height);
    const unsigned first_plane = infill_weight(block, 0, s, t);
    for (unsigned c = 0; c < 4; c++) {
        const unsigned weight =
            c == block->second_plane_channel ? infill_weight(block, 1, s, t) : first_plane;
        unsigned ends[2];
        for (unsigned i = 0; i < 2; i++) {
            const unsigned byte = bw_clamp_byte(block->endpoints[partition][i][c]);
            ends[i] = byte << 8 | (format->numeric == BW_SRGB ? 0x80 : byte);
        }
        color[c] = (ends[0] * (64 - weight) + ends[1] * weight + 32) >> 6;
    }
}

/* A block of one colour: not HDR, with its reserved bits set and its extent absent or not empty. */
static bool
is_void_extent(bw_bits bits)
{
    const bool is_absent = (uint64_t)bits >> 12 == bw_bit_mask(52);
    const bool is_ordered = bw_bits_at(bits, 12, 13) < bw_bits_at(bits, 25, 13) &&
                            bw_bits_at(bits, 38, 13) < bw_bits_at(bits, 51, 13);
    return bw_bits_at(bits, 0, 12) == 0xdfc && (is_absent || is_ordered);
}

void
bw_decode_astc(const struct bw_format *format, const uint8_t *bytes, void *decoded)
{
    const bw_bits bits = bw_bits_load(bytes, 16);
    struct block block = {0};
    const bool varies = read_weights(format, bits, &block) && read_endpoints(bits, &block);

    uint16_t color[4];
    memcpy(color, is_void_extent(bits) ? (const void *)(bytes + 8) : error_color, sizeof(color));
    for (unsigned y = 0; y < format->block_height_px; y++) {
        for (unsigned x = 0; x < format->block_width_px; x++) {
            if (varies)
                decode_texel(format, &block, x, y, color);
            store_texel(format, color, decoded, y * format->block_width_px + x);
        }
    }
}
