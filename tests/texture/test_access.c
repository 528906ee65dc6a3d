#include "model.h"

TEST(reads_outside_give_zeros)
{
    struct kit_device *dev = kit_open(.robust = true);
    const struct model model = model_create(dev, VK_FORMAT_R8G8_UNORM, 5, 4);
    const float points[][4] = {{1, 1, 1}, {-1, 0, 0}, {5, 0, 0},  {0, 4, 0},
                               {2, 0, 1}, {0, 0, 3},  {0, 0, -1}, {2e9f, -2e9f, 2e9f}};
    const struct kit_descriptor texture = KIT_TEXTURE(model.image, kit_sampler(dev));
    const float *texels =
        sample_points(dev, "sampler2D", texture, "texelFetch(tex, ivec2(p), int(p.z))", points, 8);
    expect_floats(texels, model.texels[1][3], 4, 1e-6);
    for (size_t i = 1; i < 8; i++)
        expect_floats(texels + 4 * i, (float[]){0, 0, 0, 1}, 4, 0);
}

TEST(writes_outside_are_dropped)
{
    struct kit_device *dev = kit_open(.robust = true);
    struct kit_image *image =
        kit_image(dev, .format = VK_FORMAT_R32_UINT, .width_px = 4, .height_px = 3, .layers = 2);
    uint32_t expected[2][3][4] = {0};
    kit_image_write(dev, image, expected, sizeof(expected));
    kit_compute(dev, .bindings = {KIT_STORAGE_IMAGE(image)}, .source = R"(#version 450
        layout(local_size_x = 8, local_size_y = 8, local_size_z = 4) in;
        layout(binding = 0, r32ui) uniform uimage2DArray image;
        void main() {
            ivec3 p = ivec3(gl_LocalInvocationID) - 1;
            imageAtomicAdd(image, p, gl_LocalInvocationIndex);
            if (any(greaterThanEqual(uvec3(p), uvec3(imageSize(image)))))
                imageStore(image, p, uvec4(-1));
        })");
    for (unsigned i = 0; i < 24; i++)
        expected[i / 12][i / 4 % 3][i % 4] = (i / 12 + 1) * 64 + (i / 4 % 3 + 1) * 8 + i % 4 + 1;
    expect_words(kit_image_read(dev, image), expected[0][0], 24);
}

TEST(a_64_bit_store_fills_a_texel_of_two_words)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_image *image =
        kit_image(dev, .format = VK_FORMAT_R32G32_UINT, .width_px = 1, .height_px = 1);
    kit_compute(dev, .bindings = {KIT_STORAGE_IMAGE(image)}, .source = R"(#version 450
        #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
        #extension GL_EXT_shader_image_int64 : require
        layout(binding = 0, r64ui) uniform u64image2D image;
        void main() { imageStore(image, ivec2(0), u64vec4(0x700000003ul)); })");
    expect_words(kit_image_read(dev, image), (uint32_t[]){3, 7}, 2);
}

TEST(null_descriptors_read_as_zeros)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_robustness2"}, .robust = true);
    const struct kit_descriptor texture =
        KIT_DESCRIPTOR(COMBINED_IMAGE_SAMPLER, .sampler = kit_sampler(dev));
    const char *expression = "textureLod(tex, p.xy, 0) + texelFetch(tex, ivec2(0), 0) + "
                             "textureSize(tex, 0).x + textureQueryLevels(tex)";
    expect_floats(sample_points(dev, "sampler2D", texture, expression, (float[]){1, 2, 3, 4}, 1),
                  (float[4]){0}, 4, 0);
}

TEST(views_select_levels_layers_and_channels)
{
    struct kit_device *dev = kit_open();
    struct kit_image *image =
        kit_image(dev, .width_px = 4, .height_px = 2, .levels = 2, .layers = 3);
    uint32_t texels[6];
    for (unsigned i = 0; i < 6; i++)
        texels[i] = TEST_RGBA(i, 10 + i, 20 + i, 30 + i);
    kit_image_write(dev, image, texels, sizeof(texels), .level = 1);

    const struct kit_descriptor texture = KIT_DESCRIPTOR(
        COMBINED_IMAGE_SAMPLER, .sampler = kit_sampler(dev),
        .view = kit_view(dev, image, .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 1, 2},
                         .components = {VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_IDENTITY,
                                        VK_COMPONENT_SWIZZLE_ONE, VK_COMPONENT_SWIZZLE_R}));
    const float points[][4] = {{0.2f, 0.5f, -4}, {0.7f, 0.5f, 9}};
    expect_floats(
        sample_points(dev, "sampler2DArray", texture, "textureLod(tex, p.xyz, 5) * 255", points, 2),
        (float[]){32, 12, 255, 2, 35, 15, 255, 5}, 8, 1e-5);
}

TEST(a_slice_of_a_volume_is_a_2d_image)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_image_2d_view_of_3d"});
    struct kit_image *image =
        kit_image(dev, .format = VK_FORMAT_R32_SFLOAT, .width_px = 2, .height_px = 1, .depth_px = 3,
                  .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT);
    kit_image_write(dev, image, ((float[]){1, 2, 3, 4, 5, 6}), sizeof(float[6]));
    VkSampler sampler = kit_sampler(dev, .magFilter = VK_FILTER_LINEAR);
    const float point[4] = {0.5f, 0.5f, 1.0f / 3};

    const struct kit_descriptor whole = KIT_TEXTURE(image, sampler);
    expect_floats(sample_points(dev, "sampler3D", whole, "textureLod(tex, p.xyz, 0)", point, 1),
                  (float[]){2.5f}, 1, 1e-5);
    const struct kit_descriptor slice = KIT_DESCRIPTOR(
        COMBINED_IMAGE_SAMPLER, .sampler = sampler,
        .view = kit_view(dev, image, .viewType = VK_IMAGE_VIEW_TYPE_2D,
                         .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2, 1}));
    expect_floats(sample_points(dev, "sampler2D", slice, "textureLod(tex, p.xy, 0)", point, 1),
                  (float[]){5.5f}, 1, 1e-5);
}

TEST(texel_buffers_end_with_their_view)
{
    struct kit_device *dev = kit_open(.robust = true);
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 1024,
                                     .usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT};
    struct kit_buffer *buffer = kit_buffer_with(dev, &info, KIT_HOST_MEMORY);
    for (unsigned i = 0; i < 256; i++)
        buffer->f32[i] = (float)i;
    const struct kit_descriptor texels = KIT_DESCRIPTOR(
        UNIFORM_TEXEL_BUFFER,
        .texels = KIT_CREATE(dev, BufferView,
                             &(VkBufferViewCreateInfo){VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                                       .buffer = buffer->handle,
                                                       .format = VK_FORMAT_R32G32B32_SFLOAT,
                                                       .offset = 256, .range = 24}));
    const float points[][4] = {{1}, {2}, {-1}};
    expect_floats(sample_points(dev, "samplerBuffer", texels,
                                "texelFetch(tex, int(p.x)).xyz, textureSize(tex)", points, 3),
                  (float[]){67, 68, 69, 2, 0, 0, 0, 2, 0, 0, 0, 2}, 12, 0);
}

/* Only the pages that are touched take memory. */
TEST(layers_beyond_4_gib_are_reached)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_HEAP_SIZE=16G"});
    if (dev->memory.memoryHeaps[0].size < 5ull << 30)
        return;
    struct kit_image *image =
        kit_image(dev, .width_px = 4096, .height_px = 4096, .layers = 70,
                  .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
    kit_compute(dev, .bindings = {KIT_STORAGE_IMAGE(image)}, .source = R"(#version 450
        layout(local_size_x = 2, local_size_y = 2, local_size_z = 4) in;
        layout(binding = 0, rgba8) uniform image2DArray image;
        void main() {
            ivec3 p = ivec3(gl_LocalInvocationID) * ivec3(1, 1, 23);
            imageStore(image, p * ivec3(4095, 4095, 1), vec4(p * ivec3(100, 200, 1), 255) / 255);
        })");
    const struct kit_descriptor texture =
        KIT_TEXTURE(image, kit_sampler(dev, .magFilter = VK_FILTER_LINEAR));
    const float points[][4] = {{0, 0, 0}, {1, 1, 46}, {0, 0.5f / 4096, 69}};
    expect_floats(
        sample_points(dev, "sampler2DArray", texture, "textureLod(tex, p.xyz, 0) * 255", points, 3),
        (float[]){50, 100, 0, 255, 50, 100, 46, 255, 50, 0, 69, 255}, 12, 1e-3);
}
