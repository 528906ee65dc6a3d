/* Blits, against the specification's formulas in double precision. */
#include "support/test.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define COLOR VK_IMAGE_ASPECT_COLOR_BIT

struct picture {
    const uint8_t *bytes; /* four to a texel */
    int width, height;
};

static double
texel(const struct picture *picture, double x, double y, int channel)
{
    const int column = BW_CLAMP((int)floor(x), 0, picture->width - 1),
              row = BW_CLAMP((int)floor(y), 0, picture->height - 1);
    return picture->bytes[(row * picture->width + column) * 4 + channel];
}

static double
sample(const struct picture *picture, double u, double v, int channel, VkFilter filter)
{
    if (filter == VK_FILTER_NEAREST)
        return texel(picture, u, v, channel);

    const double x = u - 0.5, y = v - 0.5, a = x - floor(x), b = y - floor(y);
    return (texel(picture, x, y, channel) * (1 - a) + texel(picture, x + 1, y, channel) * a) *
               (1 - b) +
           (texel(picture, x, y + 1, channel) * (1 - a) +
            texel(picture, x + 1, y + 1, channel) * a) *
               b;
}

static double
source_position(int dst, int dst_start, int dst_end, int src_start, int src_end)
{
    return (dst + 0.5 - dst_start) * (src_end - src_start) / (dst_end - dst_start) + src_start;
}

static double
read_channel(VkFormat format, const void *texels, int index, int channel)
{
    if (format == VK_FORMAT_R32G32B32A32_SFLOAT)
        return ((const float *)texels)[index * 4 + channel] * 255.0;
    const bool swapped = format == VK_FORMAT_B8G8R8A8_UNORM && channel % 2 == 0;
    return ((const uint8_t *)texels)[index * 4 + (swapped ? 2 - channel : channel)];
}

static void
expect_blit(const struct picture *src, const struct kit_image *dst, const void *result,
            const VkImageBlit *blit, VkFilter filter)
{
    const VkOffset3D *from = blit->srcOffsets, *to = blit->dstOffsets;
    const int width = (int)dst->info.extent.width, height = (int)dst->info.extent.height;

    for (int i = 0; i < width * height * 4; i++) {
        const int channel = i % 4, x = i / 4 % width, y = i / 4 / width;
        const bool inside = (x >= to[0].x) != (x >= to[1].x) && (y >= to[0].y) != (y >= to[1].y);
        const double expected =
            inside ? sample(src, source_position(x, to[0].x, to[1].x, from[0].x, from[1].x),
                            source_position(y, to[0].y, to[1].y, from[0].y, from[1].y), channel,
                            filter)
                   : 0;
        const double actual = read_channel(dst->info.format, result, i / 4, channel);
        expect(fabs(actual - expected) <= (filter == VK_FILTER_LINEAR ? 1.5 : 0.001),
               "format %d, filter %d: (%d, %d) has %g, not %g", dst->info.format, filter, x, y,
               actual, expected);
    }
}

static void
choose_ends(struct test_random *random, int32_t *start, int32_t *end, uint32_t extent)
{
    *start = (int32_t)test_random_below(random, extent + 1);
    *end = (int32_t)((*start + 1 + test_random_below(random, extent)) % (extent + 1));
}

TEST(random_regions_scale_mirror_and_convert)
{
    static const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                                       VK_FORMAT_R32G32B32A32_SFLOAT};
    enum {
        WIDTH = 90,
        HEIGHT = 22
    };
    struct kit_device *dev = kit_open();
    struct test_random random = {11};
    uint8_t bytes[WIDTH * HEIGHT * 4];
    test_random_fill(&random, bytes, sizeof(bytes));
    struct kit_image *src = kit_image(dev, .width_px = WIDTH, .height_px = HEIGHT);
    kit_image_write(dev, src, bytes, sizeof(bytes));

    for (unsigned turn = 0; turn < 96; turn++) {
        struct kit_image *dst = kit_image(dev, formats[turn % 3], WIDTH, HEIGHT);
        const VkFilter filter = turn % 2 ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
        VkImageBlit blit = {{COLOR, 0, 0, 1},
                            {{0}, {WIDTH, HEIGHT, 1}},
                            {COLOR, 0, 0, 1},
                            {{0}, {WIDTH, HEIGHT, 1}}};
        if (turn >= 12) {
            choose_ends(&random, &blit.srcOffsets[0].x, &blit.srcOffsets[1].x, WIDTH);
            choose_ends(&random, &blit.srcOffsets[0].y, &blit.srcOffsets[1].y, HEIGHT);
            choose_ends(&random, &blit.dstOffsets[0].x, &blit.dstOffsets[1].x, WIDTH);
            choose_ends(&random, &blit.dstOffsets[0].y, &blit.dstOffsets[1].y, HEIGHT);
        } else if (turn >= 6) {
            blit.dstOffsets[1] = (VkOffset3D){WIDTH / 2, HEIGHT / 2, 1};
        }

        VkCommandBuffer cmd = kit_begin(dev);
        vkCmdClearColorImage(cmd, dst->handle, GENERAL, &(VkClearColorValue){0}, 1,
                             &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
        kit_barrier(cmd);
        vkCmdBlitImage(cmd, src->handle, GENERAL, dst->handle, GENERAL, 1, &blit, filter);
        kit_submit(dev, cmd);
        expect_blit(&(struct picture){bytes, WIDTH, HEIGHT}, dst, kit_image_read(dev, dst), &blit,
                    filter);
    }
}

TEST(an_odd_mip_chain_is_blitted_and_sampled_in_one_submit)
{
    enum {
        WIDTH = 37,
        HEIGHT = 19,
        LEVELS = 6
    };
    struct kit_device *dev = kit_open();
    struct test_random random = {12};
    uint8_t bytes[WIDTH * HEIGHT * 4];
    test_random_fill(&random, bytes, sizeof(bytes));
    struct kit_image *image =
        kit_image(dev, .width_px = WIDTH, .height_px = HEIGHT, .levels = LEVELS);
    kit_image_write(dev, image, bytes, sizeof(bytes));
    struct kit_buffer *out = kit_buffer(dev, sizeof(bytes) * LEVELS, NULL);
    struct kit_pipeline *pipeline = kit_compute_pipeline(
        dev, .bindings = {KIT_STORAGE(out), KIT_TEXTURE(image, kit_sampler(dev))}, .source = R"(
        layout(binding = 0) buffer Out { uint texels[6][37 * 19]; };
        layout(binding = 1) uniform sampler2D image;
        void main() {
            ivec3 at = ivec3(gl_WorkGroupID);
            ivec2 size = textureSize(image, at.z);
            if (all(lessThan(at.xy, size)))
                texels[at.z][at.y * size.x + at.x] = packUnorm4x8(textureLod(image, (at.xy + 0.5) / size, at.z));
        })");

    struct picture levels[LEVELS];
    for (int level = 0; level < LEVELS; level++)
        levels[level] = (struct picture){out->u8 + level * sizeof(bytes), BW_MAX(WIDTH >> level, 1),
                                         BW_MAX(HEIGHT >> level, 1)};

    VkCommandBuffer cmd = kit_begin(dev);
    for (uint32_t level = 1; level < LEVELS; level++) {
        const VkImageBlit blit = {{COLOR, level - 1, 0, 1},
                                  {{0}, {levels[level - 1].width, levels[level - 1].height, 1}},
                                  {COLOR, level, 0, 1},
                                  {{0}, {levels[level].width, levels[level].height, 1}}};
        vkCmdBlitImage(cmd, image->handle, GENERAL, image->handle, GENERAL, 1, &blit,
                       VK_FILTER_LINEAR);
        kit_barrier(cmd);
    }
    kit_bind(cmd, pipeline);
    vkCmdDispatch(cmd, WIDTH, HEIGHT, LEVELS);
    kit_submit(dev, cmd);

    expect_bytes(out->data, bytes, sizeof(bytes), 0);
    for (int level = 1; level < LEVELS; level++) {
        const struct picture *above = &levels[level - 1], *here = &levels[level];
        for (int i = 0; i < here->width * here->height * 4; i++) {
            const double u = source_position(i / 4 % here->width, 0, here->width, 0, above->width);
            const double v =
                source_position(i / 4 / here->width, 0, here->height, 0, above->height);
            expect(fabs(here->bytes[i] - sample(above, u, v, i % 4, VK_FILTER_LINEAR)) <= 1.5,
                   "level %d, byte %d", level, i);
        }
    }
}

static void
blit_whole(struct kit_device *dev, const struct kit_image *src, const struct kit_image *dst,
           VkFilter filter)
{
    const VkExtent3D from = src->info.extent, to = dst->info.extent;
    const VkImageBlit blit = {{COLOR, 0, 0, 1},
                              {{0}, {(int)from.width, (int)from.height, (int)from.depth}},
                              {COLOR, 0, 0, 1},
                              {{0}, {(int)to.width, (int)to.height, (int)to.depth}}};
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBlitImage(cmd, src->handle, GENERAL, dst->handle, GENERAL, 1, &blit, filter);
    kit_submit(dev, cmd);
}

/* A whole blit gets compiled code, which its strips are too small for. */
TEST(large_blits_agree_with_small_ones)
{
    static const struct {
        VkFormat from, to;
        VkFilter filter;
        uint32_t texel_B;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_SRGB, VK_FILTER_LINEAR, 4},
        {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R8G8B8A8_UNORM, VK_FILTER_NEAREST, 4},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, VK_FORMAT_R8G8B8_UNORM, VK_FILTER_LINEAR, 3},
        {VK_FORMAT_R8G8B8_UNORM, VK_FORMAT_R8_UNORM, VK_FILTER_LINEAR, 1},
        {VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_R8G8_UNORM, VK_FILTER_LINEAR, 2},
    };
    enum {
        WIDTH = 1031,
        HEIGHT = 256,
        STRIP = 16
    };
    struct kit_device *dev = kit_open();
    struct test_random random = {13};
    uint8_t *bytes = kit_alloc(dev, sizeof(uint64_t[HEIGHT / 2][400]));
    test_random_fill(&random, bytes, sizeof(uint64_t[HEIGHT / 2][400]));

    for (unsigned i = 0; i < BW_ARRAY_SIZE(cases); i++) {
        struct kit_image *src = kit_image(dev, cases[i].from, 400, HEIGHT / 2);
        struct kit_image *whole = kit_image(dev, cases[i].to, WIDTH, HEIGHT),
                         *strips = kit_image(dev, cases[i].to, WIDTH, HEIGHT);
        kit_image_write(dev, src, bytes, sizeof(uint64_t[HEIGHT / 2][400]));
        blit_whole(dev, src, whole, cases[i].filter);

        VkCommandBuffer cmd = kit_begin(dev);
        for (int y = 0; y < HEIGHT; y += STRIP) {
            const VkImageBlit blit = {{COLOR, 0, 0, 1},
                                      {{0, y / 2, 0}, {400, (y + STRIP) / 2, 1}},
                                      {COLOR, 0, 0, 1},
                                      {{0, y, 0}, {WIDTH, y + STRIP, 1}}};
            vkCmdBlitImage(cmd, src->handle, GENERAL, strips->handle, GENERAL, 1, &blit,
                           cases[i].filter);
        }
        kit_submit(dev, cmd);
        expect_bytes(kit_image_read(dev, whole), kit_image_read(dev, strips),
                     (size_t)WIDTH * HEIGHT * cases[i].texel_B, 1);
    }
}

TEST(filtering_is_linear_in_light_and_across_slices)
{
    struct kit_device *dev = kit_open();
    struct kit_image *src = kit_image(dev, VK_FORMAT_R8G8B8A8_SRGB, 1, 1, 2),
                     *dst = kit_image(dev, VK_FORMAT_R8G8B8A8_SRGB, 1, 1, 1);
    kit_image_write(dev, src, ((uint32_t[]){TEST_RGBA(0, 255, 0, 0), TEST_RGBA(255, 255, 0, 200)}),
                    sizeof(uint32_t[2]));

    blit_whole(dev, src, dst, VK_FILTER_LINEAR);
    expect_bytes(kit_image_read(dev, dst), (uint8_t[]){188, 255, 0, 100}, 4, 1);
}

TEST(compressed_sources_are_decoded)
{
    /* Red and blue, by rows in the first block and by columns in the second. */
    const uint32_t blocks[] = {0x001ff800, 0x55005500, 0x001ff800, 0x44444444};
    struct kit_device *dev = kit_open();
    struct kit_image *src = kit_image(dev, VK_FORMAT_BC1_RGB_UNORM_BLOCK, 7, 3),
                     *dst = kit_image(dev, .width_px = 7, .height_px = 3);
    kit_image_write(dev, src, blocks, sizeof(blocks));

    blit_whole(dev, src, dst, VK_FILTER_NEAREST);
    const uint32_t *result = kit_image_read(dev, dst);
    for (unsigned i = 0; i < 21; i++) {
        const bool blue = (i % 7 < 4 ? i / 7 : i % 7) % 2;
        ck_assert_uint_eq(result[i], blue ? TEST_RGBA(0, 0, 255, 255) : TEST_RGBA(255, 0, 0, 255));
    }
}
