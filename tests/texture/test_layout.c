#include "format/layout.h"
#include "support/test.h"

TEST(tiles_have_the_standard_shapes)
{
    static const struct {
        VkFormat format;
        VkImageType type;
        uint32_t samples;
        uint32_t shape[3];
    } cases[] = {
        {VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, 1, {256, 256, 1}},
        {VK_FORMAT_R16_UNORM, VK_IMAGE_TYPE_2D, 1, {256, 128, 1}},
        {VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, 2, {128, 256, 1}},
        {VK_FORMAT_R32_UINT, VK_IMAGE_TYPE_2D, 8, {32, 64, 1}},
        {VK_FORMAT_R32G32_UINT, VK_IMAGE_TYPE_2D, 4, {64, 32, 1}},
        {VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_3D, 1, {64, 32, 32}},
        {VK_FORMAT_R32_UINT, VK_IMAGE_TYPE_3D, 1, {32, 32, 16}},
        {VK_FORMAT_R32G32_UINT, VK_IMAGE_TYPE_3D, 1, {32, 16, 16}},
    };
    for (unsigned i = 0; i < BW_ARRAY_SIZE(cases); i++) {
        const VkExtent3D tile =
            bw_sparse_tile_bl(bw_format_get(cases[i].format), cases[i].type, cases[i].samples);
        expect_words((uint32_t[]){tile.width, tile.height, tile.depth}, cases[i].shape, 3);
    }
}

static void
claim_level(const struct bw_image_layout *layout, const struct bw_plane_layout *plane,
            uint32_t level, uint8_t *claimed)
{
    const VkExtent3D extent = plane->levels[level].extent_bl;
    const uint32_t rows = extent.height * extent.depth, samples = layout->info.sample_count;
    for (uint32_t row = 0; row < rows * samples * layout->info.layer_count; row++) {
        struct bw_block_position at = {level, row / rows / samples, row / rows % samples,
                                       0,     row % extent.height,  row % rows / extent.height};
        for (uint32_t run_bl; at.x_bl < extent.width; at.x_bl += run_bl) {
            run_bl = bw_plane_run_bl(plane, at, extent.width - at.x_bl);
            const uint64_t offset_B = bw_plane_offset_B(plane, at),
                           size_B = (uint64_t)run_bl * plane->format->block_B;
            expect(offset_B + size_B <= plane->size_B, "%s leaves its plane",
                   layout->info.format->name);
            expect(!memchr(claimed + plane->offset_B + offset_B, 1, size_B), "%s overlaps",
                   layout->info.format->name);
            memset(claimed + plane->offset_B + offset_B, 1, size_B);
        }
    }
}

TEST(every_block_has_bytes_of_its_own)
{
    static const VkFormat formats[] = {VK_FORMAT_R8_UNORM,
                                       VK_FORMAT_R32G32B32A32_UINT,
                                       VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                       VK_FORMAT_ASTC_10x6_SRGB_BLOCK,
                                       VK_FORMAT_D24_UNORM_S8_UINT,
                                       VK_FORMAT_G8_B8R8_2PLANE_420_UNORM};
    struct test_random random = {2};
    for (unsigned i = 0; i < 54; i++) {
        const bool is_3d = i / 18 == 1, is_multisampled = i / 18 == 2;
        const uint32_t most_px = is_3d ? 90 : 300;
        struct bw_image_layout layout;
        bw_image_layout_init(
            &layout, &(struct bw_layout_info){.format = bw_format_get(formats[i % 6]),
                                              .tiling = i / 6 % 3,
                                              .type = is_3d ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                                              .extent_px = {1 + test_random_below(&random, most_px),
                                                            1 + test_random_below(&random, most_px),
                                                            is_3d ? 37 : 1},
                                              .level_count = is_multisampled ? 1 : 4,
                                              .layer_count = is_3d ? 1 : 2,
                                              .sample_count = is_multisampled ? 4 : 1});
        uint8_t *claimed = calloc(layout.size_B, 1);
        for (unsigned part = 0; part < layout.plane_count * layout.info.level_count; part++)
            claim_level(&layout, &layout.planes[part % layout.plane_count],
                        part / layout.plane_count, claimed);
        free(claimed);
    }
}

/* maintenance4 promises this. */
TEST(a_wider_image_is_never_smaller)
{
    uint64_t previous_B = 0;
    for (uint32_t width_px = 1; width_px < 1100; width_px++) {
        struct bw_image_layout layout;
        bw_image_layout_init(
            &layout,
            &(struct bw_layout_info){
                bw_format_get(VK_FORMAT_R32_UINT), VK_IMAGE_TYPE_2D, {width_px, 9, 1}, 2, 1, 1});
        expect(layout.size_B >= previous_B, "width %u", width_px);
        previous_B = layout.size_B;
    }
}
