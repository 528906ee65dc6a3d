/* Wild input, and passes too large for the bins. */
#include "scene.h"

#include <sys/resource.h>

#define WILD_VERTICES 3000

static float
wild_float(struct test_random *random)
{
    static const float values[] = {NAN, INFINITY, -INFINITY, 3e38f, -3e38f, 1e-44f,
                                   0,   -0.0f,    1e-20f,    1e9f,  -1,     1};
    const uint32_t pick = test_random_below(random, 3 * BW_ARRAY_SIZE(values));
    return pick < BW_ARRAY_SIZE(values) ? values[pick] : test_random_float(random, -2, 2);
}

/* Whatever they draw stays inside the scissor. */
TEST(positions_that_are_not_finite_are_harmless)
{
    static const VkPrimitiveTopology topologies[] = {
        KIT_POINT_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP};
    struct kit_device *dev = kit_open();
    struct test_random random = {13};
    struct kit_buffer *vertices =
        kit_buffer(dev, WILD_VERTICES * sizeof(struct scene_vertex), NULL);
    for (size_t i = 0; i < vertices->size_B / sizeof(float); i++)
        vertices->f32[i] = wild_float(&random);
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    struct kit_image *depth = scene_target(dev, VK_FORMAT_D24_UNORM_S8_UINT, 1);
    const VkRect2D scissor = {{33, 65}, {151, 101}};

    for (unsigned c = 0; c < 10; c++) {
        kit_draw(dev, SCENE_VERTICES(vertices), .vertex = scene_vertex_shader,
                 .fragment = scene_smooth_shader, .topology = topologies[BW_MIN(c / 2, 2)],
                 .colors = {target}, .depth_stencil = depth, .scissor = &scissor,
                 .depth = {.depthTestEnable = true,
                           .depthWriteEnable = true,
                           .depthCompareOp = VK_COMPARE_OP_NOT_EQUAL},
                 .rasterization = {.depthClampEnable = c % 2,
                                   .polygonMode = BW_MAX(c / 2, 2) - 2,
                                   .depthBiasEnable = true,
                                   .depthBiasSlopeFactor = 2,
                                   .depthBiasConstantFactor = 1});
        const float *values = scene_read_samples(dev, target);
        unsigned drawn = 0;
        for (int32_t i = 0; i < (int32_t)PIXELS; i++) {
            expect(values[i] == 0 || scene_contains(scissor, i % SIZE_PX, i / SIZE_PX),
                   "case %u drew pixel %d", c, i);
            drawn += values[i] != 0;
        }
        ck_assert_uint_gt(drawn, 0);
    }
}

static void
draw_past_the_indices(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, void *data)
{
    vkCmdDrawIndexed(cmd, 100000, 1, 0, 0, 0);
    vkCmdDrawIndexed(cmd, 3, 1, UINT32_MAX, INT32_MIN, UINT32_MAX);
}

/* Missing vertices read as zeros, which have no place on the screen. */
TEST(wild_indices_are_harmless)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    const struct scene_vertex vertices[] = {scene_at(0, 0, 0, 1), scene_at(600, 0, 0, 1),
                                            scene_at(0, 600, 0, 1)};
    const uint32_t indices[] = {3, 0x7fffffff, 0xffffffff, 0,         1,
                                2, 0x08000000, 0x08000001, 0x08000002};
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
             .indices = kit_buffer(dev, sizeof(indices), indices), .vertex = scene_vertex_shader,
             .fragment = scene_flat_shader, .colors = {target}, .blend = {SCENE_ADD},
             .record = draw_past_the_indices);
    const float *counts = scene_read_samples(dev, target);
    for (size_t i = 0; i < PIXELS; i++)
        expect(counts[i] == 1, "pixel %zu is covered %g times", i, counts[i]);
}

static long
peak_memory_MiB(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024;
}

/* Each pixel gets 64 triangles, and subtracts what it held from each one's number. Bins without a
 * bound would take 450 MiB. */
TEST(millions_of_triangles_stay_in_order_and_within_the_bound)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_THREADS=4"});
    struct kit_draw draw = {
        .colors = {scene_target(dev, VK_FORMAT_R32_SFLOAT, 1)},
        .depth_stencil = scene_target(dev, VK_FORMAT_D16_UNORM, 1),
        .blend = {{true, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_SUBTRACT}},
        .vertex = R"(
            layout(location = 0) flat out float number;
            void main() {
                int triangle = gl_VertexIndex / 3, corner = gl_VertexIndex % 3;
                vec2 at = vec2(triangle & 255, triangle >> 8 & 255) + vec2(corner & 1, corner >> 1) * 1.2;
                gl_Position = vec4(at / 128 - 1, 0, 1);
                number = (triangle >> 16) * (triangle >> 16);
            })",
        .fragment = R"(
            layout(location = 0) flat in float number;
            layout(location = 0) out float value;
            void main() { value = number; })",
    };
    kit_draw_with(dev, &draw);
    const long before_MiB = peak_memory_MiB();
    draw.count = PIXELS * 64 * 3;
    kit_draw_with(dev, &draw);
    if (!TEST_SANITIZED)
        ck_assert_int_le(peak_memory_MiB() - before_MiB, 72);

    const float *values = scene_read_samples(dev, draw.colors[0]);
    for (size_t i = 0; i < PIXELS; i++)
        expect(values[i] == 63 * 32, "pixel %zu is %g", i, values[i]);
}

/* Slivers that each run through a column of 256 tiles but cover one pixel. A few thousand make a
 * job, which the bins cannot always finish: it has to stop and go on. */
TEST(a_job_that_overflows_the_bins_resumes_exactly)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_THREADS=8"});
    const uint32_t height_px = 16384, count = 40000;
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32_SFLOAT, 2, height_px);
    kit_draw(dev, .colors = {target}, .count = 3 * count, .blend = {SCENE_ADD}, .vertex = R"(
        void main() {
            const vec2 corners[] = {vec2(0.5, 0.5), vec2(0.75, 0.5), vec2(0.75, 16384)};
            gl_Position = vec4(corners[gl_VertexIndex % 3] / vec2(1, 8192) - 1, 0, 1);
        })",
             .fragment = R"(
        layout(location = 0) out float value;
        void main() { value = 1; })");
    expect_floats(kit_image_read(dev, target), (float[]){(float)count, 0, 0, 0}, 4, 0);
}
