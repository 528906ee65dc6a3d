/* Topologies, indices and instances. */
#include "scene.h"

#define RESTART UINT32_MAX

/* Vertex n of a zigzag, with the value n + 1. Any three in a row make a triangle of their own. */
static struct scene_vertex
zigzag(uint32_t n)
{
    return scene_at(16.0 * n, n % 2 * 64.0, 0.5, n + 1);
}

static const struct topology_case {
    VkPrimitiveTopology topology;
    uint32_t count, indices[16];
    /* The provoking vertex's value in the triangle of zigzag vertices n to n + 2, or 0. */
    float first[6], last[6];
} topology_cases[] = {
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 7, {0, 1, 2, 4, 3, 5, 6}, {1, 0, 0, 5}, {3, 0, 0, 6}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
     9,
     {0, 1, 2, 3, RESTART, 4, 5, 6, 7},
     {1, 2, 0, 0, 5, 6},
     {3, 4, 0, 0, 7, 8}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN,
     9,
     {2, 0, 1, 3, RESTART, RESTART, 4, 5, 6},
     {1, 2, 0, 0, 6},
     {2, 4, 0, 0, 7}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY,
     12,
     {0, 7, 1, 7, 2, 7, 2, 0, 3, 0, 4, 0},
     {1, 0, 3},
     {3, 0, 5}},
    {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY,
     10,
     {0, 7, 1, 7, 2, 7, 3, 7, 4, 7},
     {1, 2, 3},
     {3, 4, 5}},
};

/* Back faces are culled, so the winding of every triangle is checked too. */
TEST(topologies_give_their_triangles_and_provoking_vertices)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_provoking_vertex"});
    struct scene_vertex vertices[8];
    for (uint32_t n = 0; n < 8; n++)
        vertices[n] = zigzag(n);
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);

    for (unsigned i = 0; i < 2 * BW_ARRAY_SIZE(topology_cases); i++) {
        const struct topology_case *c = &topology_cases[i / 2];
        const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking = {
            VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT,
            .provokingVertexMode = i % 2};
        const bool is_list = c->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST ||
                             c->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY;
        kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
                 .indices = kit_buffer(dev, c->count * sizeof(uint32_t), c->indices),
                 .topology = c->topology, .primitive_restart = !is_list,
                 .rasterization = {.pNext = &provoking, .cullMode = VK_CULL_MODE_BACK_BIT},
                 .vertex = scene_vertex_shader, .fragment = scene_flat_shader, .colors = {target});
        const float *values = scene_read_samples(dev, target);
        for (unsigned n = 0; n < 6; n++) {
            const float value = values[32 * SIZE_PX + 16 * (n + 1)];
            expect(value == (i % 2 ? c->last[n] : c->first[n]), "case %u, triangle %u is %g", i, n,
                   value);
        }
    }
}

static const char pixel_vertex_shader[] = R"(
    layout(location = 0) flat out uint value;
    layout(push_constant) uniform Push { int per_instance; };
    void main() {
        int pixel = gl_InstanceIndex * per_instance + gl_VertexIndex;
        gl_Position = vec4((vec2(pixel % 256, pixel / 256) + 0.5) / 128 - 1, 0, 1);
        gl_PointSize = 1;
        value = pixel;
    })";

static const char pixel_fragment_shader[] = R"(
    layout(location = 0) flat in uint value;
    layout(location = 0) out uvec2 color;
    void main() { color = uvec2(value, gl_PrimitiveID + 1); })";

struct indexed {
    const struct kit_buffer *buffer;
    VkIndexType type;
    uint32_t count;
};

#define VERTEX_OFFSET 5

static void
draw_indexed(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, void *data)
{
    const struct indexed *indexed = data;
    vkCmdBindIndexBuffer(cmd, indexed->buffer->handle, 0, indexed->type);
    vkCmdDrawIndexed(cmd, indexed->count - 1, 1, 1, VERTEX_OFFSET, 0);
}

/* Indices that are close together, that leave gaps and that are scattered are each reused in a way
 * of their own. */
TEST(indices_of_every_size_and_spread_reach_their_vertices)
{
    static const struct {
        VkIndexType type;
        uint32_t size_B, range;
    } cases[] = {{VK_INDEX_TYPE_UINT8_EXT, 1, 40},
                 {VK_INDEX_TYPE_UINT16, 2, 2000},
                 {VK_INDEX_TYPE_UINT32, 4, 65000}};
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_index_type_uint8"});
    struct test_random random = {3};
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32G32_UINT, 1);
    const int32_t per_instance = 0;

    for (unsigned c = 0; c < BW_ARRAY_SIZE(cases); c++) {
        const uint32_t count = 20000;
        struct indexed indexed = {kit_buffer(dev, sizeof(uint32_t) * count, NULL), cases[c].type,
                                  count};
        uint32_t(*expected)[2] = kit_alloc(dev, PIXELS * sizeof(*expected));
        for (size_t i = 1; i < count; i++) {
            const uint32_t index = test_random_below(&random, cases[c].range);
            memcpy(indexed.buffer->u8 + i * cases[c].size_B, &index, cases[c].size_B);
            expected[index + VERTEX_OFFSET][0] = index + VERTEX_OFFSET;
            expected[index + VERTEX_OFFSET][1] = i;
        }
        kit_draw(dev, .topology = KIT_POINT_LIST, .vertex = pixel_vertex_shader,
                 .fragment = pixel_fragment_shader, .push = KIT_PUSH(per_instance),
                 .colors = {target}, .record = draw_indexed, .data = &indexed);
        expect_words(kit_image_read(dev, target), expected[0], 2 * PIXELS);
    }
}

/* Tiny instances share lanes, middling ones share pieces and large ones are split. */
TEST(instances_of_every_size_are_drawn)
{
    static const int32_t sizes[] = {3, 100, 9000};
    struct kit_device *dev = kit_open();
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32G32_UINT, 1);
    for (unsigned c = 0; c < BW_ARRAY_SIZE(sizes); c++) {
        const uint32_t size = sizes[c], instances = PIXELS / size;
        kit_draw(dev, .topology = KIT_POINT_LIST, .count = size, .instances = instances,
                 .vertex = pixel_vertex_shader, .fragment = pixel_fragment_shader,
                 .push = KIT_PUSH(sizes[c]), .colors = {target});
        const uint32_t(*pixels)[2] = kit_image_read(dev, target);
        for (uint32_t i = 0; i < size * instances; i++) {
            expect(pixels[i][0] == i && pixels[i][1] == i % size + 1, "size %u: pixel %u is %u, %u",
                   size, i, pixels[i][0], pixels[i][1]);
        }
    }
}

static void
draw_with_own_constants(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, void *data)
{
    for (uint32_t pixel = 0; pixel < PIXELS; pixel++) {
        const uint32_t constants[] = {pixel, pixel / 3};
        vkCmdPushConstants(cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 0, sizeof(constants),
                           constants);
        vkCmdDraw(cmd, 1, 1, 0, 0);
    }
}

TEST(each_of_many_draws_has_its_own_push_constants)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_UINT, 1);
    const uint32_t constants[2] = {0};
    kit_draw(dev, .topology = KIT_POINT_LIST, .push = KIT_PUSH(constants), .colors = {target},
             .record = draw_with_own_constants, .vertex = R"(
        layout(push_constant) uniform Push { uint pixel, value; };
        void main() {
            gl_Position = vec4((vec2(pixel % 256, pixel / 256) + 0.5) / 128 - 1, 0, 1);
            gl_PointSize = 1;
        })",
             .fragment = R"(
        layout(push_constant) uniform Push { uint pixel, value; };
        layout(location = 0) out uint color;
        void main() { color = value; })");
    const uint32_t *pixels = kit_image_read(dev, target);
    for (uint32_t i = 0; i < PIXELS; i++)
        expect(pixels[i] == i / 3, "pixel %u is %u", i, pixels[i]);
}

TEST(only_the_vertices_that_indices_name_are_shaded)
{
    struct kit_device *dev = kit_open();
    const uint32_t indices[] = {1, 2, 4, 4, 2, 7};
    struct kit_buffer *shaded = kit_buffer(dev, sizeof(uint32_t[9]), NULL);
    kit_draw(dev, .indices = kit_buffer(dev, sizeof(indices), indices),
             .bindings = {KIT_STORAGE(shaded)}, .rasterization = {.rasterizerDiscardEnable = true},
             .vertex = R"(
        layout(binding = 0) buffer Shaded { uint shaded[]; };
        void main() { atomicAdd(shaded[gl_VertexIndex], 1); gl_Position = vec4(0); })");
    expect_words(shaded->u32, (uint32_t[]){0, 1, 1, 0, 1, 0, 0, 1, 0}, 9);
}
