#include "model.h"

/* Eight bits of fraction along each axis. */
#define TOLERANCE (1.1 / 256)

static const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT};

static void
expect_model(struct kit_device *dev, const struct model *model, VkSamplerCreateInfo info,
             VkSamplerReductionMode reduction, bool has_offset)
{
    const VkSamplerReductionModeCreateInfo mode = {
        VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, NULL, reduction};
    info.pNext = &mode;
    info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
    info.maxLod = info.maxLod != 0 ? info.maxLod : VK_LOD_CLAMP_NONE;

    float points[MODEL_POINTS][4], expected[MODEL_POINTS][4];
    model_points(model, info.addressModeU, points);
    for (unsigned i = 0; i < MODEL_POINTS; i++)
        model_sample(model, &info, reduction, points[i],
                     (int[]){has_offset ? -7 : 0, has_offset ? 5 : 0}, expected[i]);
    const struct kit_descriptor texture = KIT_TEXTURE(model->image, kit_sampler_with(dev, info));
    const char *expression = has_offset ? "textureLodOffset(tex, p.xy, p.z, ivec2(-7, 5))"
                                        : "textureLod(tex, p.xy, p.z)";
    expect_floats(sample_points(dev, "sampler2D", texture, expression, points, MODEL_POINTS),
                  expected[0], MODEL_POINTS * 4ull, TOLERANCE);
}

static VkSamplerCreateInfo
trilinear(void)
{
    return (VkSamplerCreateInfo){.magFilter = VK_FILTER_LINEAR,
                                 .minFilter = VK_FILTER_LINEAR,
                                 .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR};
}

TEST_EACH(every_address_mode_and_filter, formats)
{
    struct kit_device *dev = kit_open();
    const struct model model = model_create(dev, formats[_i], 37, 8);
    for (unsigned i = 0; i < 20; i++) {
        const VkSamplerCreateInfo info = {
            .magFilter = i & 1,
            .minFilter = i >> 1 & 1,
            .mipmapMode = i % 3 != 0,
            .addressModeU = i / 4,
            .addressModeV = (i / 4 + i % 2) % 5,
        };
        expect_model(dev, &model, info, VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
                     (i + i / 4) % 2);
    }
}

TEST(narrow_texels_and_images)
{
    static const VkFormat narrow[] = {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM,
                                      VK_FORMAT_R8G8B8A8_UNORM};
    struct kit_device *dev = kit_open();
    for (unsigned i = 0; i < 9; i++) {
        const struct model model = model_create(dev, narrow[i % 3], 1u << i / 3 * 2, 3);
        expect_model(dev, &model, trilinear(), VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE, false);
    }
}

TEST(bias_clamps_and_reductions)
{
    struct kit_device *dev = kit_open();
    const struct model model = model_create(dev, formats[0], 16, 21);
    VkSamplerCreateInfo info = trilinear();
    expect_model(dev, &model, info, VK_SAMPLER_REDUCTION_MODE_MIN, false);
    expect_model(dev, &model, info, VK_SAMPLER_REDUCTION_MODE_MAX, false);
    info.mipLodBias = -0.75f;
    info.minLod = 1;
    info.maxLod = 2.5f;
    expect_model(dev, &model, info, VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE, false);
}

TEST(gradients_choose_the_level)
{
    struct kit_device *dev = kit_open();
    const struct model model = model_create(dev, formats[0], 64, 16);
    const struct kit_descriptor texture =
        KIT_TEXTURE(model.image, kit_sampler_with(dev, trilinear()));
    float points[MODEL_POINTS][4];
    model_points(&model, 1, points);
    const float *by_level = sample_points(dev, "sampler2D", texture, "textureLod(tex, p.xy, p.z)",
                                          points, MODEL_POINTS);
    const float *by_gradient = sample_points(
        dev, "sampler2D", texture,
        "textureGrad(tex, p.xy, vec2(1e-4, 0), exp2(p.z) * vec2(0.6 / 64, -0.8 / 16))", points,
        MODEL_POINTS);
    expect_floats(by_gradient, by_level, MODEL_POINTS * 4ull, TOLERANCE);
}

TEST(derivatives_choose_the_level)
{
    struct kit_device *dev = kit_open();
    const struct model model = model_create(dev, formats[0], 64, 64);
    struct kit_image *target =
        kit_image(dev, .format = formats[1], .width_px = 16, .height_px = 16);
    kit_draw(dev, .colors = {target},
             .bindings = {KIT_TEXTURE(model.image, kit_sampler_with(dev, trilinear()))},
             .fragment = R"(#version 450
        layout(binding = 0) uniform sampler2D tex;
        layout(location = 0) in vec2 uv;
        layout(location = 0) out vec4 color;
        void main() { color = texture(tex, uv); })");
    expect_floats(kit_image_read(dev, target), model.texels[2][0], sizeof(float[16][16]),
                  TOLERANCE);
}

/* Neighbouring quads lie several levels apart, so that a batch of pixels visits many. */
TEST_EACH(each_quad_keeps_its_own_level, formats)
{
    struct kit_device *dev = kit_open();
    const struct model model = model_create(dev, formats[_i], 64, 64);
    struct kit_image *target =
        kit_image(dev, .format = formats[1], .width_px = 16, .height_px = 16);
    VkSamplerCreateInfo info = trilinear();
    info.maxLod = VK_LOD_CLAMP_NONE;
    for (unsigned mode = 0; mode < 2; mode++) {
        info.mipmapMode = mode;
        kit_draw(dev, .colors = {target},
                 .bindings = {KIT_TEXTURE(model.image, kit_sampler_with(dev, info))},
                 .fragment = R"(#version 450
            layout(binding = 0) uniform sampler2D tex;
            layout(location = 0) out vec4 color;
            void main() {
                ivec2 p = ivec2(gl_FragCoord), quad = p / 2;
                float step = float((quad.x * 5 + quad.y * 3) % 7 + 1) * float(1 << quad.x % 3 * 2);
                color = texture(tex, 0.3 + vec2(p % 2) * step / 128);
            })");
        float expected[256][4];
        for (unsigned i = 0; i < 256; i++) {
            const unsigned x = i % 16, y = i / 16,
                           step = ((x / 2 * 5 + y / 2 * 3) % 7 + 1) << x / 2 % 3 * 2;
            const float point[4] = {0.3f + (float)(x % 2 * step) / 128,
                                    0.3f + (float)(y % 2 * step) / 128, log2f((float)step / 2)};
            model_sample(&model, &info, VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE, point,
                         (int[2]){0}, expected[i]);
        }
        expect_floats(kit_image_read(dev, target), expected[0], 1024, TOLERANCE);
    }
}

TEST(srgb_is_linear_before_filtering)
{
    struct kit_device *dev = kit_open();
    uint8_t bytes[5 * 3 * 4];
    float linear[5 * 3][4];
    test_random_fill(&(struct test_random){9}, bytes, sizeof(bytes));
    for (unsigned i = 0; i < sizeof(bytes); i++) {
        const float x = (float)bytes[i] / 255;
        linear[i / 4][i % 4] = i % 4 == 3      ? x
                               : x <= 0.04045f ? x / 12.92f
                                               : powf((x + 0.055f) / 1.055f, 2.4f);
    }
    const struct model model = {
        kit_image(dev, .format = VK_FORMAT_R8G8B8A8_SRGB, .width_px = 5, .height_px = 3), {linear}};
    kit_image_write(dev, model.image, bytes, sizeof(bytes));
    for (unsigned mode = 0; mode < 5; mode++) {
        VkSamplerCreateInfo info = trilinear();
        info.addressModeU = info.addressModeV = mode;
        expect_model(dev, &model, info, VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE, mode == 0);
    }
}

/* Stripes one texel high stay sharp under a footprint that is long only across the image. */
TEST_LOOP(anisotropy_keeps_detail, 2)
{
    struct kit_device *dev = kit_open();
    struct kit_image *image = kit_image(dev, .format = VK_FORMAT_R8G8_UNORM, .width_px = 32,
                                        .height_px = 32, .levels = 2);
    uint8_t texels[32][32][2];
    memset(texels, 7, sizeof(texels));
    kit_image_write(dev, image, texels, sizeof(texels) / 4, .level = 1);
    for (unsigned i = 0; i < 32 * 32; i++)
        memcpy(texels[i / 32][i % 32], (uint8_t[]){i / 32 % 2 * 255, i % 2 * 255}, 2);
    kit_image_write(dev, image, texels, sizeof(texels));

    VkSamplerCreateInfo info = trilinear();
    info.minFilter = _i ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
    info.anisotropyEnable = VK_TRUE;
    info.maxAnisotropy = 16;
    const struct kit_descriptor texture = KIT_TEXTURE(image, kit_sampler_with(dev, info));
    const float points[][4] = {
        {0.5f, 4.5f / 32, 8}, {0.5f, 5.5f / 32, 4}, {1.5f / 32, 5.5f / 32, 1}};
    const float expected[][4] = {{0, 0.5f, 0, 1}, {1, 0.5f, 0, 1}, {1, 1, 0, 1}};
    expect_floats(sample_points(dev, "sampler2D", texture,
                                "textureGrad(tex, p.xy, vec2(p.z / 32, 0), vec2(0, 1.0 / 32))",
                                points, 3),
                  expected[0], 12, TOLERANCE);
}

TEST(gather_and_compare)
{
    struct kit_device *dev = kit_open();
    struct kit_image *image =
        kit_image(dev, .format = VK_FORMAT_D32_SFLOAT, .width_px = 2, .height_px = 2);
    kit_image_write(dev, image, ((float[]){0.1f, 0.2f, 0.3f, 0.4f}), sizeof(float[4]));
    const float point[4] = {0.375f, 0.5f, 0.15f};

    const struct kit_descriptor plain = KIT_TEXTURE(image, kit_sampler(dev));
    expect_floats(sample_points(dev, "sampler2D", plain, "textureGather(tex, p.xy)", point, 1),
                  (float[]){0.3f, 0.4f, 0.2f, 0.1f}, 4, 0);
    const struct kit_descriptor shadow =
        KIT_TEXTURE(image, kit_sampler(dev, .magFilter = VK_FILTER_LINEAR, .compareEnable = VK_TRUE,
                                       .compareOp = VK_COMPARE_OP_GREATER));
    expect_floats(
        sample_points(dev, "sampler2DShadow", shadow, "textureLod(tex, p.xyz, 0)", point, 1),
        (float[]){0.375f}, 1, 1e-6);
}

TEST_EACH(wild_coordinates_stay_inside, formats)
{
    static const float wild[] = {NAN,    INFINITY,      -INFINITY, 3e38f,
                                 -3e38f, 2147483648.0f, -1e-30f,   1};
    struct kit_device *dev = kit_open();
    const struct model model = model_create(dev, formats[_i], 19, 5);
    float points[512][4];
    for (unsigned i = 0; i < 512; i++)
        memcpy(points[i], (float[]){wild[i % 8], wild[i / 8 % 8], wild[i / 64], 0},
               sizeof(points[i]));

    for (unsigned mode = 0; mode < 5; mode++) {
        VkSamplerCreateInfo info = trilinear();
        info.addressModeU = info.addressModeV = mode;
        info.anisotropyEnable = mode % 2;
        info.maxAnisotropy = 16;
        const struct kit_descriptor texture = KIT_TEXTURE(model.image, kit_sampler_with(dev, info));
        const float *colors = sample_points(dev, "sampler2D", texture,
                                            "textureGrad(tex, p.xy, p.zz, p.zw)", points, 512);
        for (unsigned i = 0; i < 512 * 4; i++)
            expect(isnan(colors[i]) || (colors[i] > -1e-6 && colors[i] < 1 + 1e-6),
                   "mode %u, value %u is %g", mode, i, colors[i]);
    }
}

TEST(indexed_textures_give_the_same_bits)
{
    struct kit_device *dev = kit_open();
    const struct model first = model_create(dev, formats[0], 20, 9),
                       second = model_create(dev, formats[1], 8, 8);
    float points[MODEL_POINTS][4];
    model_points(&first, 3, points);
    struct kit_buffer *fixed = kit_buffer(dev, sizeof(points), points),
                      *indexed = kit_buffer(dev, sizeof(points), NULL);
    kit_compute(dev, .groups = {MODEL_POINTS / 32},
                .bindings = {KIT_STORAGE(fixed), KIT_STORAGE(indexed),
                             KIT_TEXTURE(first.image, kit_sampler_with(dev, trilinear())),
                             KIT_TEXTURE(second.image, kit_sampler(dev), .continues = true)},
                .source = R"(#version 450
        #extension GL_EXT_nonuniform_qualifier : require
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer A { vec4 known[]; };
        layout(binding = 1) buffer B { vec4 indexed[]; };
        layout(binding = 2) uniform sampler2D tex[2];
        void main() {
            uint i = gl_GlobalInvocationID.x, n = i % 3 % 2;
            vec4 p = known[i];
            indexed[i] = textureLod(tex[nonuniformEXT(n)], p.xy, p.z);
            known[i] = n == 0 ? textureLod(tex[0], p.xy, p.z) : textureLod(tex[1], p.xy, p.z);
        })");
    expect_words(indexed->u32, fixed->u32, MODEL_POINTS * 4ull);
}
