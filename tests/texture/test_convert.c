#include "format/convert.h"
#include "support/test.h"

static uint32_t
pack(VkFormat format, float r, float g, float b, float a)
{
    uint32_t word = 0;
    bw_pack_row(bw_format_get(format), &(VkClearColorValue){.float32 = {r, g, b, a}}, &word, 1);
    return word;
}

TEST(rows_are_found_by_their_formats)
{
    unsigned count = 0;
    for (unsigned id = 1; bw_format_from_id(id); id++, count++) {
        const struct bw_format *format = bw_format_from_id(id);
        expect(format->name && bw_format_get(format->vk) == format, "id %u", id);
        for (unsigned plane = 0; plane < format->plane_count; plane++)
            expect(bw_format_aspect_plane(format, bw_format_plane_aspect(format, plane)) == plane,
                   "%s", format->name);
    }
    ck_assert_uint_eq(count, 226);
    ck_assert_ptr_null(bw_format_get(VK_FORMAT_UNDEFINED));
    ck_assert_ptr_null(bw_format_get(VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG));
}

TEST(packing_clamps_and_rounds)
{
    ck_assert_uint_eq(pack(VK_FORMAT_B8G8R8A8_UNORM, 2, NAN, 0.5f, -1), 0x00ff0080);
    ck_assert_uint_eq(pack(VK_FORMAT_R8G8B8A8_SNORM, -2, NAN, 0.5f, 1), 0x7f400081);
    ck_assert_uint_eq(pack(VK_FORMAT_R8G8B8A8_SRGB, 0.5f, 0.001f, 1, 0.5f), 0x80ff03bc);
    ck_assert_uint_eq(pack(VK_FORMAT_R5G6B5_UNORM_PACK16, 1, 0, 0.5f, 0), 0xf810);
    ck_assert_uint_eq(pack(VK_FORMAT_A8_UNORM_KHR, 0, 0, 0, 1), 0xff);
    ck_assert_uint_eq(pack(VK_FORMAT_R16G16_SFLOAT, 65520, -0x1.8p-24f, 0, 0), 0x80027c00);
    ck_assert_uint_eq(pack(VK_FORMAT_B10G11R11_UFLOAT_PACK32, 1e9f, -1, 1, 0), 0x780007bf);
    ck_assert_uint_eq(pack(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 1, 0.5f, 0, 0),
                      16u << 27 | 128 << 9 | 256);
    ck_assert_uint_eq(pack(VK_FORMAT_X8_D24_UNORM_PACK32, 1, 0, 0, 0), 0xffffff);
}

TEST(unpacked_values_survive_packing)
{
    struct test_random random = {1};
    for (unsigned id = 1; bw_format_from_id(id); id++) {
        const struct bw_format *format = bw_format_from_id(id);
        if (format->encoding > BW_ENCODING_SHARED_EXPONENT || format->block_B > 16)
            continue;
        uint8_t packed[256 * 16];
        VkClearColorValue first[256], second[256];
        test_random_fill(&random, packed, sizeof(packed));
        bw_unpack_row(format, packed, first, 256);
        bw_pack_row(format, first, packed, 256);
        bw_unpack_row(format, packed, second, 256);
        for (unsigned i = 0; i < 256 * 4; i++) {
            const VkClearColorValue *x = &first[i / 4], *y = &second[i / 4];
            const bool both_nan = !bw_format_is_integer(format) && isnan(x->float32[i % 4]) &&
                                  isnan(y->float32[i % 4]);
            expect(x->uint32[i % 4] == y->uint32[i % 4] || both_nan, "%s, value %u", format->name,
                   i);
        }
    }
}
