/* One row for each format, at the index that is its id. */
#include "format/format.h"

/* Core formats keep their values, and those of four extensions follow. 0 for any other. */
#define IN_RANGE(vk, first, count, id) (uint32_t)(vk) - (first) < (count) ? (vk) - (first) + (id)
#define ID(vk)                                                                                   \
    (IN_RANGE(vk, 0, 185, 0) : IN_RANGE(vk, 1000156000, 34, 185) : IN_RANGE(                     \
        vk, 1000330000, 4, 219) : IN_RANGE(vk, 1000340000, 2, 223) : IN_RANGE(vk, 1000470000, 2, \
                                                                              225) : 0)

/* clang-format off */
#define ROW(id, kind, type, aspect, size_B, width, height, count, ...) \
    [ID(VK_FORMAT_##id)] = {.vk = VK_FORMAT_##id, .name = #id, \
                   .encoding = BW_ENCODING_##kind, \
                   .numeric = BW_##type, .aspects = (aspect), .block_B = (size_B), \
                   .block_width_px = (width), .block_height_px = (height), \
                   .plane_count = (count), __VA_ARGS__}

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define DEPTH VK_IMAGE_ASPECT_DEPTH_BIT
#define STENCIL VK_IMAGE_ASPECT_STENCIL_BIT

/* The channels are {shift, bits} of R, G, B and A. */
#define PLAIN(id, type, size_B, ...) \
    ROW(id, PLAIN, type, COLOR, size_B, 1, 1, 1, .channels = {__VA_ARGS__})
#define INTEGERS(stem, suffix, ...) \
    PLAIN(stem##_UINT##suffix, UINT, __VA_ARGS__), PLAIN(stem##_SINT##suffix, SINT, __VA_ARGS__)
#define FIXED(stem, suffix, ...) INTEGERS(stem, suffix, __VA_ARGS__), \
    PLAIN(stem##_UNORM##suffix, UNORM, __VA_ARGS__), \
    PLAIN(stem##_SNORM##suffix, SNORM, __VA_ARGS__), \
    PLAIN(stem##_USCALED##suffix, USCALED, __VA_ARGS__), \
    PLAIN(stem##_SSCALED##suffix, SSCALED, __VA_ARGS__)
#define BYTES(stem, suffix, ...) \
    FIXED(stem, suffix, __VA_ARGS__), PLAIN(stem##_SRGB##suffix, SRGB, __VA_ARGS__)
#define HALVES(stem, ...) FIXED(stem, , __VA_ARGS__), PLAIN(stem##_SFLOAT, SFLOAT, __VA_ARGS__)
#define WORDS(stem, ...) INTEGERS(stem, , __VA_ARGS__), PLAIN(stem##_SFLOAT, SFLOAT, __VA_ARGS__)

#define DEPTH_STENCIL(id, type, depth, bits) \
    ROW(id, PLANES, type, DEPTH | STENCIL, 0, 1, 1, 2, .channels = {{0, bits}}, \
        .planes = {{VK_FORMAT_##depth}, {VK_FORMAT_S8_UINT}})

/* Compressed channels only tell which are present, and their size once decoded. */
#define BITS(r, g, b, a) {{0, r}, {0, g}, {0, b}, {0, a}}
#define BLOCK(id, kind, type, size_B, width, height, to, ...) \
    ROW(id##_##type##_BLOCK, kind, type, COLOR, size_B, width, height, 1, \
        .decoded = VK_FORMAT_##to, .channels = BITS(__VA_ARGS__))
#define COLOR_BLOCKS(id, kind, size_B, width, height, alpha) \
    BLOCK(id, kind, UNORM, size_B, width, height, R8G8B8A8_UNORM, 8, 8, 8, alpha), \
    BLOCK(id, kind, SRGB, size_B, width, height, R8G8B8A8_SRGB, 8, 8, 8, alpha)
#define DATA_BLOCKS(id, kind, size_B, to, green) \
    BLOCK(id, kind, UNORM, size_B, 4, 4, to##_UNORM, 16, green, 0, 0), \
    BLOCK(id, kind, SNORM, size_B, 4, 4, to##_SNORM, 16, green, 0, 0)
#define ASTC(w, h) \
    BLOCK(ASTC_##w##x##h, ASTC, UNORM, 16, w, h, R16G16B16A16_SFLOAT, 16, 16, 16, 16), \
    BLOCK(ASTC_##w##x##h, ASTC, SRGB, 16, w, h, R8G8B8A8_SRGB, 8, 8, 8, 8)

/* Channels of `bits` at the top of consecutive cells; r, g0, b and g1 are their places. */
#define CELL(place, cell, bits) {((place) + 1) * (cell) - (bits), bits}
#define PAIR(id, cell, bits, r, g0, b, g1) \
    ROW(id, 422, UNORM, COLOR, (cell) / 2, 2, 1, 1, .is_ycbcr = true, \
        .channels = {CELL(r, cell, bits), CELL(g0, cell, bits), CELL(b, cell, bits), \
                     CELL(g1, cell, bits)})
#define PLANAR(id, bits, count, ...) \
    ROW(id, PLANES, UNORM, COLOR, 0, 1, 1, count, .is_ycbcr = true, \
        .channels = BITS(bits, bits, bits, 0), .planes = {__VA_ARGS__})
#define SUBSAMPLED(c, ratio, suffix, bits, one, two, x, y) \
    PLANAR(G##c##_B##c##_R##c##_3PLANE_##ratio##_UNORM##suffix, bits, 3, \
           {one}, {one, x, y}, {one, x, y}), \
    PLANAR(G##c##_B##c##R##c##_2PLANE_##ratio##_UNORM##suffix, bits, 2, {one}, {two, x, y})
#define YCBCR(c, pack4, pack3, cell, bits, one, two) \
    PAIR(G##c##B##c##G##c##R##c##_422_UNORM##pack4, cell, bits, 3, 0, 1, 2), \
    PAIR(B##c##G##c##R##c##G##c##_422_UNORM##pack4, cell, bits, 2, 1, 0, 3), \
    SUBSAMPLED(c, 420, pack3, bits, VK_FORMAT_##one, VK_FORMAT_##two, 1, 1), \
    SUBSAMPLED(c, 422, pack3, bits, VK_FORMAT_##one, VK_FORMAT_##two, 1, 0), \
    SUBSAMPLED(c, 444, pack3, bits, VK_FORMAT_##one, VK_FORMAT_##two, 0, 0)
#define PADDED(c, bits) \
    PLAIN(R##c##_UNORM_PACK16, UNORM, 2, CELL(0, 16, bits)), \
    PLAIN(R##c##G##c##_UNORM_2PACK16, UNORM, 4, CELL(0, 16, bits), CELL(1, 16, bits)), \
    ROW(R##c##G##c##B##c##A##c##_UNORM_4PACK16, PLAIN, UNORM, COLOR, 8, 1, 1, 1, .is_ycbcr = true, \
        .channels = {CELL(0, 16, bits), CELL(1, 16, bits), CELL(2, 16, bits), CELL(3, 16, bits)}), \
    YCBCR(c, _4PACK16, _3PACK16, 16, bits, R##c##_UNORM_PACK16, R##c##G##c##_UNORM_2PACK16)

static const struct bw_format formats[] = {
    PLAIN(R4G4_UNORM_PACK8,      UNORM, 1, {4, 4}, {0, 4}),
    PLAIN(R4G4B4A4_UNORM_PACK16, UNORM, 2, {12, 4}, {8, 4}, {4, 4}, {0, 4}),
    PLAIN(B4G4R4A4_UNORM_PACK16, UNORM, 2, {4, 4}, {8, 4}, {12, 4}, {0, 4}),
    PLAIN(A4R4G4B4_UNORM_PACK16, UNORM, 2, {8, 4}, {4, 4}, {0, 4}, {12, 4}),
    PLAIN(A4B4G4R4_UNORM_PACK16, UNORM, 2, {0, 4}, {4, 4}, {8, 4}, {12, 4}),
    PLAIN(R5G6B5_UNORM_PACK16,   UNORM, 2, {11, 5}, {5, 6}, {0, 5}),
    PLAIN(B5G6R5_UNORM_PACK16,   UNORM, 2, {0, 5}, {5, 6}, {11, 5}),
    PLAIN(R5G5B5A1_UNORM_PACK16, UNORM, 2, {11, 5}, {6, 5}, {1, 5}, {0, 1}),
    PLAIN(B5G5R5A1_UNORM_PACK16, UNORM, 2, {1, 5}, {6, 5}, {11, 5}, {0, 1}),
    PLAIN(A1R5G5B5_UNORM_PACK16, UNORM, 2, {10, 5}, {5, 5}, {0, 5}, {15, 1}),
    PLAIN(A1B5G5R5_UNORM_PACK16_KHR, UNORM, 2, {0, 5}, {5, 5}, {10, 5}, {15, 1}),
    PLAIN(A8_UNORM_KHR, UNORM, 1, [3] = {0, 8}),

    BYTES(R8, ,                 1, {0, 8}),
    BYTES(R8G8, ,               2, {0, 8}, {8, 8}),
    BYTES(R8G8B8, ,             3, {0, 8}, {8, 8}, {16, 8}),
    BYTES(B8G8R8, ,             3, {16, 8}, {8, 8}, {0, 8}),
    BYTES(R8G8B8A8, ,           4, {0, 8}, {8, 8}, {16, 8}, {24, 8}),
    BYTES(B8G8R8A8, ,           4, {16, 8}, {8, 8}, {0, 8}, {24, 8}),
    BYTES(A8B8G8R8, _PACK32,    4, {0, 8}, {8, 8}, {16, 8}, {24, 8}),
    FIXED(A2R10G10B10, _PACK32, 4, {20, 10}, {10, 10}, {0, 10}, {30, 2}),
    FIXED(A2B10G10R10, _PACK32, 4, {0, 10}, {10, 10}, {20, 10}, {30, 2}),
    HALVES(R16,                 2, {0, 16}),
    HALVES(R16G16,              4, {0, 16}, {16, 16}),
    HALVES(R16G16B16,           6, {0, 16}, {16, 16}, {32, 16}),
    HALVES(R16G16B16A16,        8, {0, 16}, {16, 16}, {32, 16}, {48, 16}),
    WORDS(R32,                  4, {0, 32}),
    WORDS(R32G32,               8, {0, 32}, {32, 32}),
    WORDS(R32G32B32,           12, {0, 32}, {32, 32}, {64, 32}),
    WORDS(R32G32B32A32,        16, {0, 32}, {32, 32}, {64, 32}, {96, 32}),
    WORDS(R64,                  8, {0, 64}),
    WORDS(R64G64,              16, {0, 64}, {64, 64}),
    WORDS(R64G64B64,           24, {0, 64}, {64, 64}, {128, 64}),
    WORDS(R64G64B64A64,        32, {0, 64}, {64, 64}, {128, 64}, {192, 64}),
    PLAIN(B10G11R11_UFLOAT_PACK32, UFLOAT, 4, {0, 11}, {11, 11}, {22, 10}),
    ROW(E5B9G9R9_UFLOAT_PACK32, SHARED_EXPONENT, UFLOAT, COLOR, 4, 1, 1, 1,
        .channels = {{0, 9}, {9, 9}, {18, 9}}),

    ROW(D16_UNORM,           PLAIN, UNORM,  DEPTH,   2, 1, 1, 1, .channels = {{0, 16}}),
    ROW(X8_D24_UNORM_PACK32, PLAIN, UNORM,  DEPTH,   4, 1, 1, 1, .channels = {{0, 24}}),
    ROW(D32_SFLOAT,          PLAIN, SFLOAT, DEPTH,   4, 1, 1, 1, .channels = {{0, 32}}),
    ROW(S8_UINT,             PLAIN, UINT,   STENCIL, 1, 1, 1, 1, .channels = {{0, 8}}),
    DEPTH_STENCIL(D16_UNORM_S8_UINT,  UNORM,  D16_UNORM, 16),
    DEPTH_STENCIL(D24_UNORM_S8_UINT,  UNORM,  X8_D24_UNORM_PACK32, 24),
    DEPTH_STENCIL(D32_SFLOAT_S8_UINT, SFLOAT, D32_SFLOAT, 32),

    COLOR_BLOCKS(BC1_RGB,       BC1,      8, 4, 4, 0),
    COLOR_BLOCKS(BC1_RGBA,      BC1,      8, 4, 4, 8),
    COLOR_BLOCKS(BC2,           BC2,     16, 4, 4, 8),
    COLOR_BLOCKS(BC3,           BC3,     16, 4, 4, 8),
    COLOR_BLOCKS(BC7,           BC7,     16, 4, 4, 8),
    COLOR_BLOCKS(ETC2_R8G8B8,   ETC2,     8, 4, 4, 0),
    COLOR_BLOCKS(ETC2_R8G8B8A1, ETC2_A1,  8, 4, 4, 8),
    COLOR_BLOCKS(ETC2_R8G8B8A8, ETC2_A8, 16, 4, 4, 8),
    DATA_BLOCKS(BC4,        BC4,  8, R16, 0),
    DATA_BLOCKS(BC5,        BC5, 16, R16G16, 16),
    DATA_BLOCKS(EAC_R11,    EAC,  8, R16, 0),
    DATA_BLOCKS(EAC_R11G11, EAC, 16, R16G16, 16),
    BLOCK(BC6H, BC6H, UFLOAT, 16, 4, 4, R16G16B16A16_SFLOAT, 16, 16, 16, 0),
    BLOCK(BC6H, BC6H, SFLOAT, 16, 4, 4, R16G16B16A16_SFLOAT, 16, 16, 16, 0),
    ASTC(4, 4), ASTC(5, 4), ASTC(5, 5), ASTC(6, 5), ASTC(6, 6), ASTC(8, 5), ASTC(8, 6), ASTC(8, 8),
    ASTC(10, 5), ASTC(10, 6), ASTC(10, 8), ASTC(10, 10), ASTC(12, 10), ASTC(12, 12),

    YCBCR(8, , , 8, 8, R8_UNORM, R8G8_UNORM),
    PADDED(10X6, 10),
    PADDED(12X4, 12),
    YCBCR(16, , , 16, 16, R16_UNORM, R16G16_UNORM),
};
/* clang-format on */

const struct bw_format *
bw_format_from_id(uint8_t id)
{
    return id && id < BW_ARRAY_SIZE(formats) ? &formats[id] : NULL;
}

uint8_t
bw_format_id(const struct bw_format *format)
{
    return format ? (uint8_t)(format - formats) : 0;
}

const struct bw_format *
bw_format_get(VkFormat format)
{
    return bw_format_from_id(ID(format));
}
