#include "graphics/common.h"

static const char index_vertex[] = R"(
    layout(location = 0, xfb_offset = 0) out uint index;
    void main() { index = gl_VertexIndex + 1; gl_PointSize = 1; })";

static const struct {
    VkPrimitiveTopology topology;
    uint32_t count, values[12];
} topologies[] = {
    {KIT_POINT_LIST, 3, {1, 2, 3}},
    {VK_PRIMITIVE_TOPOLOGY_LINE_LIST, 5, {1, 2, 3, 4}},
    {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, 4, {1, 2, 2, 3, 3, 4}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, 5, {1, 2, 3, 2, 4, 3, 3, 4, 5}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, 4, {2, 3, 1, 3, 4, 1}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY, 7, {1, 3, 5}},
};

TEST(primitives_are_captured_as_lists)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    for (size_t i = 0; i < BW_ARRAY_SIZE(topologies); i++) {
        struct capture capture;
        draw_and_capture(dev,
                         (struct kit_draw){.vertex = index_vertex,
                                           .topology = topologies[i].topology,
                                           .count = topologies[i].count},
                         sizeof(topologies[i].values), &capture, 1);
        expect_words(capture.buffer->u32, topologies[i].values, 12);
    }
}

/* The second buffer has room for one triangle and two thirds, which stops the first one too. */
TEST(a_full_buffer_stops_its_stream_and_gaps_stay)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    struct capture captures[2];
    draw_and_capture(dev, (struct kit_draw){.count = 9, .vertex = R"(
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint small;
        layout(location = 1, xfb_buffer = 1, xfb_offset = 4, xfb_stride = 16) out uvec2 large;
        void main() { small = gl_VertexIndex + 1; large = uvec2(10, 20) + gl_VertexIndex; })"},
                     80, captures, 2);

    expect_words(captures[0].buffer->u32, (uint32_t[20]){1, 2, 3}, 20);
    expect_words(captures[1].buffer->u32, (uint32_t[20]){0, 10, 20, 0, 0, 11, 21, 0, 0, 12, 22},
                 20);
    ck_assert(captures[0].written == 1 && captures[0].needed == 3);
    ck_assert(captures[0].size_B == 12 && captures[1].size_B == 48);
}

TEST(a_counter_resumes_capture_and_sizes_a_draw)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    const struct kit_draw draw = {.vertex = index_vertex,
                                  .topology = KIT_POINT_LIST,
                                  .rasterization = {.rasterizerDiscardEnable = true}};
    const struct kit_pipeline *pipeline = kit_graphics_pipeline(dev, &draw);
    struct kit_buffer *values =
        buffer_for(dev, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT, 64);
    struct kit_buffer *counter =
        buffer_for(dev,
                   VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT |
                       VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT,
                   4);

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    KIT_PROC(dev, vkCmdBindTransformFeedbackBuffersEXT)(cmd, 0, 1, &values->handle,
                                                        &(VkDeviceSize){4}, NULL);
    for (uint32_t pass = 0; pass < 2; pass++) {
        kit_cmd_begin_rendering(cmd, &draw);
        vkCmdDraw(cmd, 5, 1, 50, 0);
        KIT_PROC(dev, vkCmdBeginTransformFeedbackEXT)(cmd, 0, pass, pass ? &counter->handle : NULL,
                                                      NULL);
        if (pass)
            KIT_PROC(dev, vkCmdDrawIndirectByteCountEXT)(cmd, 1, 0, counter->handle, 0, 4, 4);
        else
            vkCmdDraw(cmd, 3, 1, 10, 0);
        KIT_PROC(dev, vkCmdEndTransformFeedbackEXT)(cmd, 0, 1, &counter->handle, NULL);
        vkCmdEndRendering(cmd);
        kit_barrier(cmd);
    }
    kit_submit(dev, cmd);
    expect_words(values->u32, (uint32_t[]){0, 11, 12, 13, 1, 2, 0}, 7);
}
