/* Magnified quads load their texels together, which must change nothing. */
#include "support/test.h"

#define SIZE_PX 128

static const struct {
    VkSamplerAddressMode mode;
    uint32_t width_px, height_px;
} cases[] = {
    {VK_SAMPLER_ADDRESS_MODE_REPEAT, 37, 29},
    {VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 32, 32},
    {VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT, 16, 21},
    {VK_SAMPLER_ADDRESS_MODE_REPEAT, 4, 3},
    {VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 3, 2},
};

/* Each block of 32x32 pixels has an angle and a scale of its own, and every third column of quads
 * in the lower half samples nothing. */
TEST_EACH(a_magnified_sample_equals_one_from_level_zero, cases)
{
    const uint32_t width_px = cases[_i].width_px, height_px = cases[_i].height_px;
    struct kit_device *dev = kit_open();
    struct kit_image *image =
        kit_image(dev, .width_px = width_px, .height_px = height_px, .levels = 2);
    const size_t size_B = sizeof(uint32_t) * width_px * height_px;
    void *texels = kit_alloc(dev, size_B);
    test_random_fill(&(struct test_random){3}, texels, size_B);
    kit_image_write(dev, image, texels, size_B);

    VkSampler sampler =
        kit_sampler(dev, .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR,
                    .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .addressModeU = cases[_i].mode,
                    .addressModeV = cases[_i].mode);
    const char *const reads[] = {"texture(image, at)", "textureLod(image, at, 0)"};
    const float *pixels[2];
    for (unsigned i = 0; i < 2; i++) {
        struct kit_image *target = kit_image(dev, VK_FORMAT_R32G32B32A32_SFLOAT, SIZE_PX, SIZE_PX);
        kit_draw(dev, .colors = {target}, .bindings = {KIT_TEXTURE(image, sampler)},
                 .fragment = kit_format(dev, R"(
            layout(location = 0) in vec2 unused;
            layout(binding = 0) uniform sampler2D image;
            layout(location = 0) out vec4 color;
            void main() {
                vec2 block = floor(gl_FragCoord.xy / 32);
                float angle = (block.x + 4 * block.y) * 0.3927, scale = 0.99 - 0.2 * block.y;
                mat2 turn = mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
                precise vec2 at = turn * gl_FragCoord.xy * scale / textureSize(image, 0);
                color = vec4(0);
                if (block.y < 2 || int(gl_FragCoord.x) / 2 %% 3 != 0) color = %s;
            })",
                                        reads[i]));
        pixels[i] = kit_image_read(dev, target);
    }
    expect_floats(pixels[0], pixels[1], (size_t)4 * SIZE_PX * SIZE_PX, 0);
    ck_assert_float_ne(pixels[0][0], pixels[0][4 * 20]);
}
