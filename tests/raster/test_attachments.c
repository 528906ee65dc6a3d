/* Loads, stores, clears, resolves, layers and views. */
#include "scene.h"

#define WIDTH_PX 150
#define HEIGHT_PX 77

static const char counting_shader[] = R"(
    layout(location = 0) in vec2 uv;
    layout(location = 0) out uvec4 color;
    void main() { color = uvec4(int(gl_FragCoord.x + 3 * gl_FragCoord.y) % 251); })";

static const VkRect2D cleared = {{60, 33}, {9, 100}};

static void
draw_and_clear(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, void *data)
{
    const VkRect2D *area = data;
    VkClearRect rect = {cleared, 0, 1};
    rect.rect.extent.height = area->offset.y + area->extent.height - cleared.offset.y;
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdClearAttachments(
        cmd, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT, 0, {{.uint32 = {7, 7, 7, 7}}}}, 1,
        &rect);
}

/* The image holds noise; the render area, the scissor and a clear each have odd borders. */
TEST(texels_of_every_size_change_only_where_they_are_drawn)
{
    static const struct {
        VkFormat format;
        size_t channels, channel_B;
    } formats[] = {{VK_FORMAT_R8_UINT, 1, 1},
                   {VK_FORMAT_R16_UINT, 1, 2},
                   {VK_FORMAT_R8G8B8A8_UINT, 4, 1},
                   {VK_FORMAT_R16G16B16A16_UINT, 4, 2},
                   {VK_FORMAT_R32G32B32A32_UINT, 4, 4}};
    struct kit_device *dev = kit_open();
    struct test_random random = {9};
    VkRect2D area = {{5, 3}, {142, 71}};
    const VkRect2D scissor = {{31, 9}, {101, 60}};
    for (unsigned f = 0; f < 2 * BW_ARRAY_SIZE(formats); f++) {
        const size_t channels = formats[f / 2].channels, channel_B = formats[f / 2].channel_B;
        const size_t size_B = channels * channel_B * WIDTH_PX * HEIGHT_PX;
        uint8_t *expected = kit_alloc(dev, size_B);
        struct kit_image *target = kit_image(dev, formats[f / 2].format, WIDTH_PX, HEIGHT_PX);
        test_random_fill(&random, expected, size_B);
        kit_image_write(dev, target, expected, size_B);
        kit_draw(dev, .colors = {target}, .fragment = counting_shader, .area = area,
                 .scissor = &scissor, .load = f % 2, .record = draw_and_clear, .data = &area);

        for (size_t i = 0; i < size_B / channel_B; i++) {
            const int32_t x = (int32_t)(i / channels % WIDTH_PX),
                          y = (int32_t)(i / channels / WIDTH_PX);
            const bool drawn = scene_contains(scissor, x, y), wiped = scene_contains(cleared, x, y);
            const uint32_t value = wiped ? 7 : drawn ? (x + 3 * y + 2) % 251 : 0;
            if (scene_contains(area, x, y) && (drawn || wiped || f % 2 == 0))
                memcpy(expected + i * channel_B, &value, channel_B);
        }
        expect_bytes(kit_image_read(dev, target), expected, size_B, 0);
    }
}

TEST(resolves_average_the_samples)
{
    static const VkFormat formats[] = {VK_FORMAT_R8_UNORM, VK_FORMAT_R32_SFLOAT};
    struct kit_device *dev = kit_open();
    const VkRect2D scissor = {{0, 0}, {SIZE_PX, 70}};
    for (unsigned c = 0; c < 6; c++) {
        const uint32_t samples = 2u << c / 2;
        struct kit_image *resolved = scene_target(dev, formats[c % 2], 1);
        kit_draw(dev, .colors = {scene_target(dev, formats[c % 2], samples)}, .resolve = resolved,
                 .scissor = &scissor, .clear_color = {{0.2f}}, .fragment = R"(
            layout(location = 0) in vec2 uv;
            layout(location = 0) out float value;
            void main() { gl_SampleMask[0] = int(gl_FragCoord.x); value = 1; })");
        const void *texels = kit_image_read(dev, resolved);
        for (uint32_t i = 0; i < PIXELS; i++) {
            const int covered = i / SIZE_PX < 70 ? __builtin_popcount(i & bw_bit_mask(samples)) : 0;
            const double value =
                c % 2 ? ((const float *)texels)[i] : ((const uint8_t *)texels)[i] / 255.0;
            expect(fabs(value - (0.2 + 0.8 * covered / samples)) < (c % 2 ? 1e-6 : 0.51 / 255),
                   "case %u: pixel %u is %g", c, i, value);
        }
    }
}

/* More layers than there are bins, so that they have to share. */
TEST(each_primitive_reaches_its_layer)
{
    struct kit_device *dev = kit_open();
    const uint32_t layers = 1500, width_px = 130, height_px = 2;
    struct kit_image *target =
        kit_image(dev, VK_FORMAT_R32_UINT, width_px, height_px, .layers = layers);
    kit_draw(dev, .colors = {target}, .instances = layers, .vertex = R"(#version 460
        #extension GL_ARB_shader_viewport_layer_array : require
        void main() {
            gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1);
            gl_Layer = gl_InstanceIndex;
        })",
             .fragment = R"(
        layout(location = 0) out uint value;
        void main() { value = gl_Layer + 1; })");
    const uint32_t *texels = kit_image_read(dev, target);
    for (uint32_t i = 0; i < layers * width_px * height_px; i++)
        expect(texels[i] == i / (width_px * height_px) + 1, "texel %u is %u", i, texels[i]);
}

TEST(views_outside_the_mask_are_left_alone)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32_UINT, 1, 1, .layers = 4);
    kit_image_write(dev, target, ((uint32_t[]){9, 9, 9, 9}), sizeof(uint32_t[4]));
    kit_draw(dev, .colors = {target}, .view_mask = 0xa, .fragment = R"(#version 460
        #extension GL_EXT_multiview : require
        layout(location = 0) in vec2 uv;
        layout(location = 0) out uint value;
        void main() { value = gl_ViewIndex; })");
    expect_words(kit_image_read(dev, target), (uint32_t[]){9, 1, 9, 3}, 4);
}

TEST(strict_mode_poisons_discarded_attachments)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_CHECK=strict"});
    for (unsigned at_end = 0; at_end < 2; at_end++) {
        struct kit_image *target = kit_image(dev, VK_FORMAT_R32_SFLOAT, 1, 1);
        kit_image_write(dev, target, &(float){1}, sizeof(float));
        const VkRenderingAttachmentInfo color = {
            VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = target->view,
            .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
            .loadOp = at_end ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
            .storeOp = at_end ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE};
        VkCommandBuffer cmd = kit_begin(dev);
        vkCmdBeginRendering(cmd, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO,
                                                    .renderArea = {{0, 0}, {1, 1}}, .layerCount = 1,
                                                    .colorAttachmentCount = 1,
                                                    .pColorAttachments = &color});
        vkCmdEndRendering(cmd);
        kit_submit(dev, cmd);
        ck_assert_float_nan(*(const float *)kit_image_read(dev, target));
    }
}

static const uint32_t large_widths_px[] = {640, 656, 641};

/* These are written past the cache where their rows allow it. Half of the tiles are only
 * cleared. */
TEST_EACH(large_attachments_are_stored_whole, large_widths_px)
{
    const uint32_t width_px = large_widths_px[_i], height_px = 451;
    struct kit_device *dev = kit_open();
    const struct scene_vertex vertices[] = {{{-1, -1, 0, 1}}, {{3, -1, 0, 1}}, {{-1, 3, 0, 1}}};
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32_SFLOAT, width_px, height_px);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
             .vertex = scene_vertex_shader, .colors = {target}, .clear_color = {{-1}},
             .scissor = &(VkRect2D){{0, 201}, {width_px, 250}}, .fragment = R"(
        layout(location = 0) in vec4 unused;
        layout(location = 1) in vec4 also_unused;
        layout(location = 0) out float color;
        void main() { color = floor(gl_FragCoord.y) * 1000 + floor(gl_FragCoord.x); })");

    const float *pixels = kit_image_read(dev, target);
    for (uint32_t i = 0; i < width_px * height_px; i++) {
        const uint32_t x = i % width_px, y = i / width_px;
        expect(pixels[i] == (y < 201 ? -1 : (float)(y * 1000 + x)), "pixel %u, %u is %g", x, y,
               pixels[i]);
    }
}
