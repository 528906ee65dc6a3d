#include "graphics/common.h"

static const char index_vertex[] = R"(
    layout(location = 0) out uint index;
    void main() { index = gl_InstanceIndex * 1000 + gl_VertexIndex; })";

/* Lanes emit different numbers of vertices, in two strips, and the last emits too many. */
TEST(strips_keep_their_order)
{
    enum {
        POINTS = 700,
        INSTANCES = 3,
        INVOCATIONS = 3
    };
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    struct capture capture;
    draw_and_capture(dev,
                     (struct kit_draw){.vertex = index_vertex,
                                       .topology = KIT_POINT_LIST,
                                       .count = POINTS,
                                       .instances = INSTANCES,
                                       .geometry = R"(
            layout(points, invocations = 3) in;
            layout(triangle_strip, max_vertices = 8) out;
            layout(location = 0) in uint index[];
            layout(location = 0, xfb_offset = 0) out uint value;
            void main() {
                for (uint i = 0; i < gl_PrimitiveIDIn % 11; i++) {
                    value = index[0] * 100 + gl_InvocationID * 10 + i;
                    EmitVertex();
                    if (i == 3)
                        EndPrimitive();
                }
            })"},
                     1 << 20, &capture, 1);

    static const uint32_t triangles[4][3] = {{0, 1, 2}, {1, 3, 2}, {4, 5, 6}, {5, 7, 6}};
    static const uint32_t lengths[4] = {3, 4, 7, 8};
    const uint32_t *value = capture.buffer->u32;
    for (uint32_t run = 0; run < INSTANCES * POINTS * INVOCATIONS; run++) {
        const uint32_t point = run / INVOCATIONS % POINTS, instance = run / INVOCATIONS / POINTS;
        const uint32_t base = (instance * 1000 + point) * 100 + run % INVOCATIONS * 10;
        for (uint32_t i = 0; i < 4 && lengths[i] <= point % 11; i++, value += 3)
            expect_words(value,
                         (uint32_t[]){base + triangles[i][0], base + triangles[i][1],
                                      base + triangles[i][2]},
                         3);
    }
    ck_assert_uint_eq(capture.size_B, (value - capture.buffer->u32) * sizeof(*value));
}

TEST(adjacent_vertices_reach_the_shader)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    const uint32_t indices[] = {9, 8, 7, 6, 5, UINT32_MAX, 1, 2, 3, UINT32_MAX, 4, 3, 2, 1};
    struct capture capture;
    draw_and_capture(dev,
                     (struct kit_draw){.vertex = index_vertex,
                                       .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY,
                                       .primitive_restart = true,
                                       .indices = kit_buffer(dev, sizeof(indices), indices),
                                       .count = BW_ARRAY_SIZE(indices),
                                       .geometry = R"(
            layout(lines_adjacency) in;
            layout(points, max_vertices = 1) out;
            layout(location = 0) in uint index[];
            layout(location = 0, xfb_offset = 0) out uint digits;
            void main() {
                gl_PointSize = 1;
                digits = gl_PrimitiveIDIn;
                for (int i = 0; i < 4; i++)
                    digits = digits * 10 + index[i];
                EmitVertex();
            })"},
                     64, &capture, 1);
    expect_words(capture.buffer->u32, (uint32_t[]){9876, 18765, 24321, 0}, 4);
}

TEST(streams_fill_their_own_buffers)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    struct capture captures[2];
    draw_and_capture(
        dev,
        (struct kit_draw){
            .vertex = index_vertex, .topology = KIT_POINT_LIST, .count = 5, .geometry = R"(
            layout(points) in;
            layout(points, max_vertices = 3) out;
            layout(location = 0) in uint index[];
            layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) out uint first;
            layout(location = 1, stream = 1, xfb_buffer = 1, xfb_offset = 0) out uint second;
            void main() {
                gl_PointSize = 1;
                second = 10 + index[0];
                EmitStreamVertex(1);
                first = 20 + index[0];
                EmitStreamVertex(0);
                second = 30 + index[0];
                EmitStreamVertex(1);
            })"},
        24, captures, 2);

    expect_words(captures[0].buffer->u32, (uint32_t[]){20, 21, 22, 23, 24, 0}, 6);
    expect_words(captures[1].buffer->u32, (uint32_t[]){10, 30, 11, 31, 12, 32}, 6);
    ck_assert(captures[0].written == 5 && captures[0].needed == 5);
    ck_assert(captures[1].written == 6 && captures[1].needed == 10);
}

/* Far more output than one unit may hold, so that units pause, and still nothing is reordered. */
TEST(tessellation_feeds_a_geometry_shader)
{
    enum {
        PATCHES = 70,
        POINTS = 64 * 65,
        COPIES = 4
    };
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    struct capture capture;
    draw_and_capture(dev,
                     (struct kit_draw){.vertex = "void main() {}",
                                       .patch_size = 1,
                                       .count = PATCHES,
                                       .tess_control = R"(
            layout(vertices = 1) out;
            void main() { gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 64; })",
                                       .tess_eval = R"(
            layout(isolines, point_mode) in;
            layout(location = 0) out uint patch_id;
            void main() { patch_id = gl_PrimitiveID; })",
                                       .geometry = R"(
            layout(points, invocations = 4) in;
            layout(points, max_vertices = 1) out;
            layout(location = 0) in uint patch_id[];
            layout(location = 0, xfb_offset = 0) out uint value;
            void main() {
                gl_PointSize = 1;
                value = patch_id[0] * 4 + gl_InvocationID;
                EmitVertex();
            })"},
                     sizeof(uint32_t[PATCHES][POINTS][COPIES]), &capture, 1);

    ck_assert_uint_eq(capture.needed, (uint64_t)PATCHES * POINTS * COPIES);
    for (uint32_t i = 0; i < capture.needed; i++)
        expect(capture.buffer->u32[i] == i / (POINTS * COPIES) * COPIES + i % COPIES,
               "value %u is %u", i, capture.buffer->u32[i]);
}

TEST(invocations_choose_layers)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32_UINT, 1, 1, .layers = 5);
    kit_draw(dev, .colors = {target}, .vertex = "void main() {}", .topology = KIT_POINT_LIST,
             .count = 1, .geometry = R"(
        layout(points, invocations = 3) in;
        layout(triangle_strip, max_vertices = 3) out;
        void main() {
            for (int i = 0; i < 3; i++) {
                gl_Position = vec4((i & 1) * 4 - 1, (i >> 1) * 4 - 1, 0, 1);
                gl_Layer = gl_InvocationID * 2;
                gl_PrimitiveID = 7 + gl_InvocationID;
                EmitVertex();
            }
        })",
             .fragment = R"(
        layout(location = 0) out uint value;
        void main() { value = gl_PrimitiveID * 10 + gl_Layer; })");
    expect_words(kit_image_read(dev, target), (uint32_t[]){70, 0, 82, 0, 94}, 5);
}

TEST(spare_lanes_have_no_side_effects)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *runs = kit_buffer(dev, sizeof(uint32_t[3]), NULL);
    const char *count = "layout(binding = 0) buffer Runs { uint runs[3]; };";
    kit_draw(dev, .vertex = "void main() {}", .patch_size = 1, .count = 7,
             .bindings = {KIT_STORAGE(runs)}, .rasterization = {.rasterizerDiscardEnable = true},
             .tess_control = kit_format(dev, R"(%s
        layout(vertices = 3) out;
        void main() {
            atomicAdd(runs[0], 1);
            gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;
        })",
                                        count),
             .tess_eval = kit_format(dev, R"(%s
        layout(isolines) in;
        void main() { atomicAdd(runs[1], 1); })",
                                     count),
             .geometry = kit_format(dev, R"(%s
        layout(lines) in;
        layout(line_strip, max_vertices = 2) out;
        void main() { atomicAdd(runs[2], 1); })",
                                    count));
    expect_words(runs->u32, (uint32_t[]){21, 14, 7}, 3);
}

/* Without a geometry shader, all primitives are on stream 0. */
TEST(only_the_chosen_stream_is_rasterised)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32_UINT, 1, 1);
    for (uint32_t stream = 0; stream < 2; stream++) {
        const VkPipelineRasterizationStateStreamCreateInfoEXT choice = {
            VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT,
            .rasterizationStream = stream};
        kit_draw(dev, .colors = {target}, .rasterization = {.pNext = &choice},
                 .fragment = "layout(location = 0) out uint value; void main() { value = 7; }");
        expect_words(kit_image_read(dev, target), &(uint32_t){stream ? 0 : 7}, 1);
    }
}
