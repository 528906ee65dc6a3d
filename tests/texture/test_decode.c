/* Blocks worked out from the Khronos Data Format Specification. */
#include "format/convert.h"
#include "support/test.h"

union decoded {
    uint32_t words[BW_MAX_DECODED_B / 4];
    uint16_t halves[BW_MAX_DECODED_B / 2];
};

static union decoded
decode(VkFormat format, uint64_t low, uint64_t high)
{
    union decoded decoded = {0};
    bw_decode_block(bw_format_get(format), (uint64_t[]){low, high}, &decoded);
    return decoded;
}

TEST(bc1_has_four_colours_or_three_and_transparency)
{
    expect_words(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, 0xe4001ff800, 0).words,
                 (uint32_t[]){TEST_RGBA(255, 0, 0, 255), TEST_RGBA(0, 0, 255, 255),
                              TEST_RGBA(170, 0, 85, 255), TEST_RGBA(85, 0, 170, 255)},
                 4);
    expect_words(decode(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, 0xe4f800001f, 0).words + 2,
                 (uint32_t[]){TEST_RGBA(128, 0, 128, 255), 0}, 2);
    ck_assert_uint_eq(decode(VK_FORMAT_BC1_RGB_UNORM_BLOCK, 0xe4f800001f, 0).words[3],
                      TEST_RGBA(0, 0, 0, 255));
}

TEST(bc4_is_signed_or_not)
{
    const uint64_t indices = 0762ull << 16;
    ck_assert_uint_eq(decode(VK_FORMAT_BC4_UNORM_BLOCK, indices | 0x00ff, 0).halves[0],
                      56173); /* 6/7 */
    const union decoded signed_block = decode(VK_FORMAT_BC4_SNORM_BLOCK, indices | 0x7f80, 0);
    ck_assert_int_eq((int16_t)signed_block.halves[0], -19660); /* -3/5 */
    ck_assert_int_eq((int16_t)signed_block.halves[1], -32767);
    ck_assert_int_eq((int16_t)signed_block.halves[2], 32767);
}

TEST(bptc_interpolates_between_endpoints)
{
    /* Mode 6, from transparent black to red 255, with indices 0, 15 and 8. */
    expect_words(decode(VK_FORMAT_BC7_UNORM_BLOCK, 0x40 | 0x7full << 14, 0x8f1).words,
                 (uint32_t[]){0, TEST_RGBA(255, 1, 1, 1), TEST_RGBA(135, 1, 1, 1)}, 3);
    /* Mode 3, from black to the largest red. */
    expect_words(decode(VK_FORMAT_BC6H_UFLOAT_BLOCK, 3 | 0x3ffull << 35, 0xf0).words,
                 (uint32_t[]){0, 0x3c000000, 0x7bff, 0x3c000000}, 4);
}

TEST(etc2_modifies_each_half)
{
    /* Individual mode: red 8 and 4 of 15, tables 0 and 7, and index 3 at (0, 1). */
    const union decoded block =
        decode(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, __builtin_bswap64(0x8400001c00020002), 0);
    ck_assert_uint_eq(block.words[0], TEST_RGBA(138, 2, 2, 255));
    ck_assert_uint_eq(block.words[2], TEST_RGBA(115, 47, 47, 255));
    ck_assert_uint_eq(block.words[4], TEST_RGBA(128, 0, 0, 255));
    /* Base 103, multiplier 2 and modifier -10 give 668 of 2047. */
    ck_assert_uint_eq(
        decode(VK_FORMAT_EAC_R11_UNORM_BLOCK, __builtin_bswap64(0x672d600000000000), 0).halves[0],
        21386);
}

TEST(astc_has_gradients_constants_and_errors)
{
    /* A 4x4 grid of 2-bit weights 0, 1, 2, 3, between luminances 0 and 255. */
    const union decoded ramp =
        decode(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, 0x42 | 0xffull << 25, 0x27ull << 56);
    expect_words(ramp.words, (uint32_t[]){0xff000000, 0xff545454, 0xffababab, 0xffffffff}, 4);
    const union decoded constant =
        decode(VK_FORMAT_ASTC_12x12_UNORM_BLOCK, 0xfffffffffffffdfc, 0xffff000040008000);
    expect_words(constant.words + 286, (uint32_t[]){0x34003800, 0x3c000000}, 2);
    ck_assert_uint_eq(decode(VK_FORMAT_ASTC_6x5_SRGB_BLOCK, 0, 0).words[29],
                      TEST_RGBA(255, 0, 255, 255));
}

TEST(any_block_fills_exactly_its_texels)
{
    struct test_random random = {3};
    for (unsigned id = 1; bw_format_from_id(id); id++) {
        const struct bw_format *format = bw_format_from_id(id);
        for (unsigned i = 0; i < 400 && bw_format_is_compressed(format); i++) {
            const size_t size_B = (size_t)format->block_width_px * format->block_height_px *
                                  bw_format_get(format->decoded)->block_B;
            _Alignas(2) uint8_t block[16], zeros[BW_MAX_DECODED_B + 2] = {0},
                                                                    ones[BW_MAX_DECODED_B + 2];
            memset(ones, 0xff, sizeof(ones));
            test_random_fill(&random, block, sizeof(block));
            bw_decode_block(format, block, zeros);
            bw_decode_block(format, block, ones);
            expect(!memcmp(zeros, ones, size_B) && zeros[size_B] == 0 && ones[size_B] == 0xff, "%s",
                   format->name);
        }
    }
}
