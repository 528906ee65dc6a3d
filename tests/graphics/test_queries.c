#include "graphics/common.h"

static const VkDynamicState scissor_state = VK_DYNAMIC_STATE_SCISSOR;

static void
draw_width(VkCommandBuffer cmd, uint32_t width_px)
{
    vkCmdSetScissor(cmd, 0, 1, &(VkRect2D){{0, 0}, {width_px, 1}});
    vkCmdDraw(cmd, 3, 1, 0, 0);
}

TEST(queries_in_one_pass_count_their_own_draws)
{
    enum {
        QUERIES = 90
    };
    struct kit_device *dev = kit_open();
    const struct kit_draw draw = {
        .area = {{0, 0}, {100, 1}}, .dynamic = &scissor_state, .dynamic_count = 1};
    VkQueryPool pool = query_pool(dev, VK_QUERY_TYPE_OCCLUSION, QUERIES + 1, 0);
    struct kit_buffer *results = kit_buffer(dev, sizeof(uint32_t[QUERIES + 1][2]), NULL);
    memset(results->data, 0xff, results->size_B);

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, kit_graphics_pipeline(dev, &draw));
    kit_cmd_begin_rendering(cmd, &draw);
    for (uint32_t i = 0; i < QUERIES; i++) {
        draw_width(cmd, 100);
        vkCmdBeginQuery(cmd, pool, i, VK_QUERY_CONTROL_PRECISE_BIT);
        draw_width(cmd, i);
        draw_width(cmd, 1);
        vkCmdEndQuery(cmd, pool, i);
    }
    vkCmdEndRendering(cmd);
    vkCmdCopyQueryPoolResults(cmd, pool, 0, QUERIES + 1, results->handle, 0, 8,
                              VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    kit_submit(dev, cmd);

    for (size_t i = 0; i < QUERIES; i++)
        expect_words(results->u32 + 2 * i, (uint32_t[]){i + 1, 1}, 2);
    expect_words(results->u32 + 2ull * QUERIES, (uint32_t[]){UINT32_MAX, 0}, 2);

    uint32_t value = 77;
    vkResetQueryPool(dev->handle, pool, 3, 1);
    KIT_RETURNS(VK_NOT_READY, vkGetQueryPoolResults(dev->handle, pool, 3, 1, 4, &value, 4, 0));
    ck_assert_uint_eq(value, 77);
}

TEST(a_multiview_query_takes_a_slot_for_each_view)
{
    struct kit_device *dev = kit_open();
    const struct kit_draw draw = {.area = {{0, 0}, {5, 3}}, .view_mask = 0xb};
    VkQueryPool pool = query_pool(dev, VK_QUERY_TYPE_OCCLUSION, 3, 0);
    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, &draw);
    vkCmdBeginQuery(cmd, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
    vkCmdEndQuery(cmd, pool, 0);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);

    uint32_t samples[3];
    KIT_OK(vkGetQueryPoolResults(dev->handle, pool, 0, 3, sizeof(samples), samples, 4, 0));
    ck_assert_uint_eq(samples[0] + samples[1] + samples[2], 45);
}

TEST(statistics_span_passes_and_dispatches)
{
    struct kit_device *dev = kit_open();
    const struct kit_draw draw = {
        .colors = {kit_image(dev, VK_FORMAT_R32_UINT, 4, 4)},
        .vertex = "void main() {}",
        .patch_size = 2,
        .count = 7,
        .instances = 2,
        .tess_control = R"(
            layout(vertices = 4) out;
            void main() { gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1; })",
        .tess_eval = "layout(isolines) in; void main() {}",
        .geometry = R"(
            layout(lines, invocations = 5) in;
            layout(triangle_strip, max_vertices = 4) out;
            void main() {
                for (int i = 0; i < 4; i++) {
                    gl_Position = vec4((i & 1) * 2 - 1, (i >> 1) * 2 - 1, 0, 1);
                    EmitVertex();
                }
            })",
        .fragment = "layout(location = 0) out uint x; void main() { x = uint(gl_FragCoord.x); }"};
    const struct kit_pipeline *pipeline = kit_graphics_pipeline(dev, &draw);
    VkQueryPool pool = query_pool(dev, VK_QUERY_TYPE_PIPELINE_STATISTICS, 1, 0x7ff);

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBeginQuery(cmd, pool, 0, 0);
    for (unsigned pass = 0; pass < 2; pass++) {
        kit_cmd_begin_rendering(cmd, &draw);
        kit_cmd_draw(cmd, pipeline, &draw);
        vkCmdEndRendering(cmd);
    }
    kit_bind(cmd,
             kit_compute_pipeline(dev, .source = "layout(local_size_x = 7) in; void main() {}"));
    vkCmdDispatch(cmd, 3, 1, 1);
    vkCmdEndQuery(cmd, pool, 0);
    kit_submit(dev, cmd);

    const uint64_t expected[11] = {28, 12, 24, 60, 120, 120, 120, 960, 12, 24, 21};
    uint64_t values[11];
    read_query(dev, pool, 0, values, 11);
    for (unsigned i = 0; i < 11; i++)
        expect(values[i] == expected[i], "statistic %u is %u", i, (unsigned)values[i]);
}

TEST(generated_primitives_count_without_rasterisation)
{
    struct kit_device *dev =
        kit_open(.extensions = {XFB_EXTENSION, "VK_EXT_primitives_generated_query"});
    const struct kit_draw draw = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                                  .count = 2000,
                                  .instances = 3,
                                  .rasterization = {.rasterizerDiscardEnable = true}};
    VkQueryPool pool = query_pool(dev, VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 1, 0);
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBeginQuery(cmd, pool, 0, 0);
    kit_cmd_begin_rendering(cmd, &draw);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
    vkCmdEndRendering(cmd);
    vkCmdEndQuery(cmd, pool, 0);
    kit_submit(dev, cmd);

    uint64_t count;
    read_query(dev, pool, 0, &count, 1);
    ck_assert_uint_eq(count, 3ull * 1998);
}

TEST(timestamps_follow_the_order_of_commands)
{
    struct kit_device *dev = kit_open();
    const struct kit_draw draw = {0};
    VkQueryPool pool = query_pool(dev, VK_QUERY_TYPE_TIMESTAMP, 3, 0);
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    kit_cmd_begin_rendering(cmd, &draw);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 1);
    vkCmdEndRendering(cmd);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 2);
    kit_submit(dev, cmd);

    uint64_t times[3];
    for (uint32_t i = 0; i < 3; i++)
        read_query(dev, pool, i, &times[i], 1);
    ck_assert(times[0] > 0 && times[0] <= times[1] && times[1] <= times[2]);
}
