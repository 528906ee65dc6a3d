/* Points, lines and polygon modes. */
#include "scene.h"

static const float *
draw_lines(struct kit_device *dev, const struct scene_vertex *vertices, size_t count,
           VkLineRasterizationModeEXT mode, float width, uint16_t pattern)
{
    const VkPipelineRasterizationLineStateCreateInfoEXT line = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        NULL,
        mode,
        pattern != 0,
        3,
        pattern};
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    const bool smooth = mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT;
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, count * sizeof(*vertices), vertices)),
             .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, .vertex = scene_vertex_shader,
             .fragment = scene_smooth_shader, .colors = {target},
             .blend = {{true, smooth ? VK_BLEND_FACTOR_SRC_ALPHA : VK_BLEND_FACTOR_ONE,
                        VK_BLEND_FACTOR_ONE}},
             .rasterization = {.pNext = &line, .lineWidth = width});
    return scene_read_samples(dev, target);
}

#define POINTS 40

/* Between pixel centres, the diamond-exit rule is Bresenham's algorithm without the last pixel. An
 * odd length leaves no ties. */
TEST(bresenham_strips_match_the_algorithm)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_line_rasterization"});
    struct test_random random = {5};
    const uint16_t pattern = 0xf35d;
    struct scene_vertex vertices[POINTS];
    float *solid = kit_alloc(dev, PIXELS * sizeof(float)),
          *dashed = kit_alloc(dev, PIXELS * sizeof(float));
    int x = 128, y = 128, counter = 0;
    vertices[0] = scene_at(x + 0.5, y + 0.5, 0, 1);
    for (unsigned i = 1; i < POINTS;) {
        const int dx = (int)test_random_below(&random, SIZE_PX) - x;
        const int dy = (int)test_random_below(&random, SIZE_PX) - y;
        const int steps = BW_MAX(abs(dx), abs(dy));
        if (steps % 2 == 0)
            continue;
        for (int k = 0; k < steps; k++, counter++) {
            const long at =
                (y + lrint((double)dy * k / steps)) * SIZE_PX + x + lrint((double)dx * k / steps);
            solid[at]++;
            dashed[at] += (float)(pattern >> counter / 3 % 16 & 1);
        }
        x += dx;
        y += dy;
        vertices[i++] = scene_at(x + 0.5, y + 0.5, 0, 1);
    }
    const VkLineRasterizationModeEXT mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
    expect_floats(draw_lines(dev, vertices, POINTS, mode, 1, 0), solid, PIXELS, 0);
    expect_floats(draw_lines(dev, vertices, POINTS, mode, 1, pattern), dashed, PIXELS, 0);
}

TEST(wide_lines_are_rectangles)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_line_rasterization"});
    const struct scene_vertex vertices[] = {scene_at(20, 30, 0, 1), scene_at(180, 150, 0, 3)};
    const struct scene_vertex white[] = {scene_at(20, 30, 0, 1), scene_at(180, 150, 0, 1)};
    const float *sharp =
        draw_lines(dev, vertices, 2, VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT, 9, 0);
    const float *smooth =
        draw_lines(dev, white, 2, VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, 9, 0);
    double area = 0;
    for (int y = 0; y < SIZE_PX; y++) {
        for (int x = 0; x < SIZE_PX; x++) {
            const double along = 0.8 * (x - 19.5) + 0.6 * (y - 29.5),
                         across = 0.8 * (y - 29.5) - 0.6 * (x - 19.5);
            const double margin = fmin(fmin(along, 200 - along), 4.5 - fabs(across));
            const float value = sharp[y * SIZE_PX + x];
            if (fabs(margin) > 0.01)
                expect(fabs(value - (margin > 0 ? 1 + along / 100 : 0)) < 1e-4, "%d, %d is %g", x,
                       y, value);
            area += smooth[y * SIZE_PX + x];
        }
    }
    ck_assert_double_eq_tol(area, 200 * 9, 10);

    /* This pixel's centre lies a tenth of a pixel before the line's start. */
    ck_assert_float_eq_tol(smooth[30 * SIZE_PX + 19], 0.4f, 0.01f);
}

TEST(points_are_squares_with_coordinates)
{
    struct kit_device *dev = kit_open();
    /* The second has its centre outside the view. */
    const struct scene_vertex vertices[] = {scene_at(100, 70, 0, 100), scene_at(-1, 200, 0, 50)};
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32G32_SFLOAT, 1);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
             .topology = KIT_POINT_LIST, .vertex = scene_vertex_shader, .colors = {target},
             .fragment = R"(
        layout(location = 0) in vec4 value;
        layout(location = 1) in vec4 unused;
        layout(location = 0) out vec2 color;
        void main() { color = gl_PointCoord * value.r; })");
    float(*expected)[SIZE_PX][2] = kit_alloc(dev, PIXELS * sizeof(float[2]));
    for (int y = 0; y < 100; y++) {
        for (int x = 0; x < 100; x++) {
            expected[20 + y][50 + x][0] = (float)x + 0.5f;
            expected[20 + y][50 + x][1] = (float)y + 0.5f;
        }
    }
    expect_floats(kit_image_read(dev, target), expected[0][0], 2 * PIXELS, 1e-4);
}

TEST(polygon_modes_keep_the_facing_and_the_provoking_vertex)
{
    struct kit_device *dev = kit_open();
    const struct scene_vertex vertices[] = {
        scene_at(10.5, 10.5, 0, 1),  scene_at(10.5, 90.5, 0, 3),  scene_at(90.5, 10.5, 0, 3),
        scene_at(110.5, 10.5, 0, 1), scene_at(190.5, 10.5, 0, 3), scene_at(110.5, 90.5, 0, 3)};
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    for (VkPolygonMode mode = VK_POLYGON_MODE_LINE; mode <= VK_POLYGON_MODE_POINT; mode++) {
        kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
                 .vertex = scene_vertex_shader, .colors = {target},
                 .rasterization = {.polygonMode = mode}, .fragment = R"(
            layout(location = 0) in vec4 unused;
            layout(location = 1) flat in vec4 value;
            layout(location = 0) out float color;
            void main() { color = gl_FrontFacing ? value.r : -value.r; })");
        const float(*pixels)[SIZE_PX] = kit_image_read(dev, target);
        const float on_edge = mode == VK_POLYGON_MODE_LINE ? 1 : 0;
        const float actual[] = {pixels[50][50], pixels[50][150], pixels[30][30]};
        expect_floats(actual, (float[]){on_edge, -on_edge, 0}, 3, 0);
        if (mode == VK_POLYGON_MODE_POINT)
            expect_floats((float[]){pixels[90][10], pixels[90][110]}, (float[]){1, -1}, 2, 0);
    }
}

/* In one tile, so that the triangle's set-up sees the points' entries as well. */
TEST(points_of_a_polygon_take_its_depth_bias)
{
    struct kit_device *dev = kit_open();
    const struct scene_vertex vertices[] = {
        scene_at(10.5, 10.5, 0.5, 1), scene_at(10.5, 50.5, 0.5, 1), scene_at(50.5, 10.5, 0.5, 1)};
    struct kit_draw draw = {
        SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
        .vertex = scene_vertex_shader,
        .depth_stencil = scene_target(dev, VK_FORMAT_D32_SFLOAT, 1),
        .depth = {.depthTestEnable = true,
                  .depthWriteEnable = true,
                  .depthCompareOp = VK_COMPARE_OP_LESS},
        .rasterization = {.depthBiasEnable = true},
    };
    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, &draw);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
    draw.rasterization.polygonMode = VK_POLYGON_MODE_POINT;
    draw.rasterization.depthBiasConstantFactor = -0x1p22f;
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);

    const float(*depths)[SIZE_PX] = kit_image_read(dev, draw.depth_stencil);
    expect_floats((float[]){depths[20][20], depths[10][10], depths[50][10]},
                  (float[]){0.5f, 0.25f, 0.25f}, 3, 0);
}

/* Sizes of one, where each point is one pixel, and then sizes up to three. */
TEST_LOOP(small_points_cover_the_centres_inside_them, 2)
{
    enum {
        COUNT = 3001
    };
    struct kit_device *dev = kit_open();
    struct test_random random = {5};
    struct kit_buffer *buffer = kit_buffer(dev, sizeof(struct scene_vertex[COUNT]), NULL);
    struct scene_vertex *vertices = buffer->data;
    float(*expected)[SIZE_PX] = kit_alloc(dev, PIXELS * sizeof(float));

    for (unsigned i = 0; i < COUNT; i++) {
        const double size = 1 + _i * test_random_below(&random, 5) / 2.0;
        const double x = test_random_below(&random, 4 * SIZE_PX + 40) / 4.0;
        const double y = test_random_below(&random, 4 * SIZE_PX) / 4.0;
        vertices[i] = scene_at(x, y, 0, size);
        for (unsigned k = 0; k < 25 && x <= SIZE_PX; k++) {
            const int column = (int)x - 2 + (int)(k % 5), row = (int)y - 2 + (int)(k / 5);
            const double dx = column + 0.5 - x, dy = row + 0.5 - y;
            if (dx >= -size / 2 && dx < size / 2 && dy >= -size / 2 && dy < size / 2 &&
                scene_contains((VkRect2D){{0, 0}, {SIZE_PX, SIZE_PX}}, column, row))
                expected[row][column] += (float)size;
        }
    }
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    kit_draw(dev, SCENE_VERTICES(buffer), .topology = KIT_POINT_LIST, .vertex = scene_vertex_shader,
             .fragment = scene_flat_shader, .colors = {target}, .blend = {SCENE_ADD});
    expect_floats(kit_image_read(dev, target), expected[0], PIXELS, 0);
}
