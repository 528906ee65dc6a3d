/* Generated code agrees with the host's conversions, in every format. */
#include "format/convert.h"
#include "support/test.h"

#define SIZE 24
#define COUNT (SIZE * SIZE)

static const char copy_source[] = R"(#version 450
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(binding = 0) buffer Texels { %1$svec4 texels[]; };
    layout(binding = 1) uniform %2$s image;
    void main() {
        ivec2 p = ivec2(gl_GlobalInvocationID);
        %3$s;
    })";

static void
run(struct kit_device *dev, const struct bw_format *format, struct kit_buffer *texels,
    struct kit_descriptor image)
{
    const bool writes = image.type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
    const char *prefix = format->numeric == BW_UINT ? "u" : format->numeric == BW_SINT ? "i" : "";
    char type[32], source[sizeof(copy_source) + 128];
    snprintf(type, sizeof(type), writes ? "writeonly %simage2D" : "%ssampler2D", prefix);
    snprintf(source, sizeof(source), copy_source, prefix, type,
             writes ? "imageStore(image, p, texels[p.y * 24 + p.x])"
                    : "texels[p.y * 24 + p.x] = texelFetch(image, p, 0)");
    kit_compute(dev, .source = source, .bindings = {KIT_STORAGE(texels), image},
                .groups = {SIZE / 8, SIZE / 8});
}

static void
unpack_image(const struct bw_format *format, const uint8_t *packed, VkClearColorValue texels[COUNT])
{
    if (!bw_format_is_compressed(format)) {
        bw_unpack_row(format, packed, texels, COUNT);
        return;
    }
    const struct bw_format *plain = bw_format_get(format->decoded);
    const size_t width = format->block_width_px, height = format->block_height_px;
    for (unsigned i = 0; i < COUNT; i++) {
        _Alignas(2) uint8_t decoded[BW_MAX_DECODED_B];
        const size_t x = i % SIZE, y = i / SIZE;
        bw_decode_block(format,
                        packed + (y / height * BW_DIV_ROUND_UP(SIZE, width) + x / width) *
                                     format->block_B,
                        decoded);
        bw_unpack_row(plain, decoded + (y % height * width + x % width) * plain->block_B,
                      &texels[i], 1);
    }
}

static void
expect_texels(const struct bw_format *format, const VkClearColorValue *actual,
              const VkClearColorValue *expected)
{
    const double tolerance = format->numeric == BW_SRGB ? 1e-4 : 2e-7;
    for (unsigned i = 0; i < COUNT * 4; i++) {
        const VkClearColorValue *x = &actual[i / 4], *y = &expected[i / 4];
        const float a = x->float32[i % 4], b = y->float32[i % 4];
        const bool is_close =
            !bw_format_is_integer(format) && (fabsf(a - b) <= tolerance || (isnan(a) && isnan(b)));
        expect(x->uint32[i % 4] == y->uint32[i % 4] || is_close, "%s, value %u: %a, not %a",
               format->name, i, a, b);
    }
}

TEST(shaders_read_and_write_every_format)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct test_random random = {4};
    VkSampler sampler = kit_sampler(dev);
    for (unsigned id = 1; bw_format_from_id(id); id++) {
        const struct bw_format *format = bw_format_from_id(id);
        const VkFormatFeatureFlags2 features =
            bw_format_image_features(format, VK_IMAGE_TILING_OPTIMAL);
        if (!features || format->is_ycbcr || format->plane_count > 1 ||
            format->channels[0].bits == 64)
            continue;

        uint8_t packed[COUNT * 16];
        VkClearColorValue expected[COUNT], written[COUNT];
        test_random_fill(&random, packed, sizeof(packed));
        unpack_image(format, packed, expected);
        struct kit_image *image =
            kit_image(dev, .format = format->vk, .width_px = SIZE, .height_px = SIZE);
        image->view = kit_view(dev, image);
        struct kit_buffer *texels = kit_buffer(dev, sizeof(expected), NULL);
        kit_image_write(dev, image, packed, sizeof(packed));
        run(dev, format, texels, (struct kit_descriptor)KIT_TEXTURE(image, sampler));
        expect_texels(format, texels->data, expected);
        if (!(features & VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT))
            continue;

        memset(packed, 0, sizeof(packed));
        kit_image_write(dev, image, packed, sizeof(packed));
        run(dev, format, texels, (struct kit_descriptor)KIT_STORAGE_IMAGE(image));
        unpack_image(format, kit_image_read(dev, image), written);
        expect_texels(format, written, expected);
    }
}
