/* The depth and stencil tests against a model, with every kind of draw that orders them. */
#include "scene.h"

#define DRAWS 48
#define RECTS 3 /* in each draw */

enum kind {
    OPAQUE,
    BLENDED,
    DISCARDS,     /* in every third column */
    WRITES_DEPTH, /* one minus its own */
    KINDS,
};

static const char *const bodies[KINDS] = {
    [OPAQUE] = "",
    [BLENDED] = "",
    [DISCARDS] = "if (int(gl_FragCoord.x) % 3 == 0) discard;",
    [WRITES_DEPTH] = "gl_FragDepth = 1 - gl_FragCoord.z;",
};

struct draw {
    enum kind kind;
    VkCompareOp compare;
    bool writes_depth, tests_stencil;
    VkStencilOpState stencil;
    VkRect2D rects[RECTS];
    float depths[RECTS];
};

struct pixel {
    float color, depth;
    uint8_t stencil;
};

/* The bits of a VkCompareOp stand for less, equal and greater. */
static bool
passes(VkCompareOp op, float a, float b)
{
    return op >> (a < b ? 0 : a == b ? 1 : 2) & 1;
}

static uint8_t
apply_stencil(VkStencilOp op, uint8_t value, uint8_t reference)
{
    const int results[] = {
        value,  0,         reference, BW_MIN(value + 1, 255), BW_MAX(value - 1, 0),
        ~value, value + 1, value - 1};
    return results[op];
}

static void
model_fragment(struct pixel *pixel, const struct draw *draw, float depth, float color)
{
    const VkStencilOpState *s = &draw->stencil;
    const bool depth_passes = passes(draw->compare, depth, pixel->depth);
    bool stencil_passes = true;
    if (draw->tests_stencil) {
        stencil_passes = passes(s->compareOp, (float)(s->reference & s->compareMask),
                                (float)(pixel->stencil & s->compareMask));
        const VkStencilOp op = !stencil_passes ? s->failOp
                               : depth_passes  ? s->passOp
                                               : s->depthFailOp;
        pixel->stencil ^=
            (pixel->stencil ^ apply_stencil(op, pixel->stencil, s->reference)) & s->writeMask;
    }
    if (!stencil_passes || !depth_passes)
        return;
    pixel->depth = draw->writes_depth ? depth : pixel->depth;
    pixel->color = draw->kind == BLENDED ? pixel->color + color : color;
}

static void
model_draw(struct pixel *pixels, const struct draw *draw, unsigned index)
{
    for (unsigned r = 0; r < RECTS; r++) {
        const float depth = draw->kind == WRITES_DEPTH ? 1 - draw->depths[r] : draw->depths[r];
        for (int32_t i = 0; i < (int32_t)PIXELS; i++) {
            if (scene_contains(draw->rects[r], i % SIZE_PX, i / SIZE_PX) &&
                (draw->kind != DISCARDS || i % SIZE_PX % 3))
                model_fragment(&pixels[i], draw, depth, (float)(index * RECTS + r + 1));
        }
    }
}

static struct draw
random_draw(struct test_random *random, bool has_stencil)
{
    struct draw draw = {0};
    uint32_t bits[12];
    test_random_fill(random, bits, sizeof(bits));
    draw.kind = bits[0] % KINDS;
    draw.compare = bits[1] % 8;
    draw.writes_depth = bits[2] % 4;
    draw.tests_stencil = has_stencil && bits[3] % 2;
    draw.stencil = (VkStencilOpState){bits[4] % 8,   bits[5] % 8,   bits[6] % 8,   bits[7] % 8,
                                      bits[8] % 256, bits[9] % 256, bits[10] % 256};
    for (unsigned r = 0; r < RECTS; r++) {
        test_random_fill(random, bits, sizeof(bits));
        draw.rects[r] = (VkRect2D){{(int32_t)(bits[0] % 200), (int32_t)(bits[1] % 200)},
                                   {bits[2] % 150, bits[3] % 150}};
        draw.depths[r] = (float)(bits[4] % 9) / 8;
    }
    return draw;
}

static void
record_draw(VkCommandBuffer cmd, const struct draw *draw, unsigned index)
{
    const VkStencilOpState *s = &draw->stencil;
    const VkStencilFaceFlags both = VK_STENCIL_FACE_FRONT_AND_BACK;
    vkCmdSetDepthCompareOp(cmd, draw->compare);
    vkCmdSetDepthWriteEnable(cmd, draw->writes_depth);
    vkCmdSetStencilTestEnable(cmd, draw->tests_stencil);
    vkCmdSetStencilOp(cmd, both, s->failOp, s->passOp, s->depthFailOp, s->compareOp);
    vkCmdSetStencilCompareMask(cmd, both, s->compareMask);
    vkCmdSetStencilWriteMask(cmd, both, s->writeMask);
    vkCmdSetStencilReference(cmd, both, s->reference);
    vkCmdDraw(cmd, 6 * RECTS, 1, 6 * RECTS * index, 0);
}

static const VkDynamicState dynamic[] = {
    VK_DYNAMIC_STATE_DEPTH_COMPARE_OP,     VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE,
    VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE,  VK_DYNAMIC_STATE_STENCIL_OP,
    VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, VK_DYNAMIC_STATE_STENCIL_WRITE_MASK,
    VK_DYNAMIC_STATE_STENCIL_REFERENCE,
};

static void
make_pipelines(struct kit_device *dev, struct kit_draw setup, struct kit_pipeline *pipelines[KINDS])
{
    for (unsigned kind = 0; kind < KINDS; kind++) {
        setup.blend[0].blendEnable = kind == BLENDED;
        setup.fragment = kit_format(dev, R"(
            layout(location = 0) in vec4 value;
            layout(location = 1) in vec4 unused;
            layout(location = 0) out float color;
            void main() { %s color = value.r; })",
                                    bodies[kind]);
        pipelines[kind] = kit_graphics_pipeline(dev, &setup);
    }
}

static const struct {
    VkFormat format;
    uint32_t samples;
    bool has_stencil;
} targets[] = {
    {VK_FORMAT_D32_SFLOAT, 1},
    {VK_FORMAT_D16_UNORM, 1},
    {VK_FORMAT_D24_UNORM_S8_UINT, 1, true},
    {VK_FORMAT_D32_SFLOAT_S8_UINT, 4, true},
    {VK_FORMAT_D16_UNORM, 8},
};

TEST_EACH(random_draws_match_a_model, targets)
{
    struct kit_device *dev = kit_open();
    struct test_random random = {_i + 1};
    const uint32_t samples = targets[_i].samples;
    struct kit_buffer *vertices =
        kit_buffer(dev, sizeof(struct scene_vertex[DRAWS][RECTS][6]), NULL);
    const struct kit_draw setup = {
        SCENE_VERTICES(vertices),
        .vertex = scene_vertex_shader,
        .colors = {scene_target(dev, VK_FORMAT_R32_SFLOAT, samples)},
        .depth_stencil = scene_target(dev, targets[_i].format, samples),
        .clear_depth_stencil = &(VkClearDepthStencilValue){0.5f, 254},
        .depth = {.depthTestEnable = true},
        .blend = {SCENE_ADD},
        .dynamic = dynamic,
        .dynamic_count = BW_ARRAY_SIZE(dynamic),
    };
    struct kit_pipeline *pipelines[KINDS];
    make_pipelines(dev, setup, pipelines);
    struct pixel *model = kit_alloc(dev, PIXELS * sizeof(*model));
    for (size_t i = 0; i < PIXELS; i++)
        model[i] = (struct pixel){0, 0.5f, 254};

    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, &setup);
    vkCmdBindVertexBuffers(cmd, 0, 1, &vertices->handle, &(VkDeviceSize){0});
    struct scene_vertex *next = vertices->data;
    for (unsigned i = 0; i < DRAWS; i++) {
        const struct draw draw = random_draw(&random, targets[_i].has_stencil);
        for (unsigned r = 0; r < RECTS; r++)
            next = scene_rect(next, draw.rects[r], draw.depths[r], i * RECTS + r + 1);
        model_draw(model, &draw, i);
        kit_bind(cmd, pipelines[draw.kind]);
        record_draw(cmd, &draw, i);
    }
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);

    const float *colors = scene_read_samples(dev, setup.colors[0]);
    for (size_t i = 0; i < PIXELS * samples; i++)
        expect(colors[i] == model[i / samples].color, "sample %zu is %g, not %g", i, colors[i],
               model[i / samples].color);
    if (samples == 1 && targets[_i].has_stencil) {
        const uint8_t *stencil =
            kit_image_read(dev, setup.depth_stencil, .aspect = VK_IMAGE_ASPECT_STENCIL_BIT);
        for (size_t i = 0; i < PIXELS; i++)
            expect(stencil[i] == model[i].stencil, "stencil %zu is %u", i, stencil[i]);
    }
}

static const char *const invariant_bodies[] = {
    "",
    "if (gl_FragCoord.x < 0) discard;",
    "gl_FragDepth = gl_FragCoord.z;",
};

/* What a depth pre-pass relies on: early tests, late tests and FragCoord agree to the bit. */
TEST(every_path_computes_the_same_depth)
{
    struct kit_device *dev = kit_open();
    const struct scene_vertex vertices[] = {
        scene_at(-3.3, -1, 0.1, 1),  scene_at(600, -7.7, 0.93, 1), scene_at(-2, 555, 0.37, 1),
        scene_at(10.1, 20, 0.01, 1), scene_at(90, 33.3, 0.07, 1),  scene_at(41, 99, 0.03, 1)};
    struct kit_draw draw = {
        SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
        .colors = {scene_target(dev, VK_FORMAT_R32_SFLOAT, 1)},
        .depth_stencil = scene_target(dev, VK_FORMAT_D32_SFLOAT, 1),
        .depth = {.depthTestEnable = true,
                  .depthWriteEnable = true,
                  .depthCompareOp = VK_COMPARE_OP_LESS},
        .blend = {SCENE_ADD},
        .vertex = "layout(location = 0) in vec4 position; layout(location = 1) in vec4 color;"
                  "void main() { gl_Position = position; }",
    };
    kit_draw_with(dev, &draw);
    draw.load = true;
    draw.depth.depthCompareOp = VK_COMPARE_OP_EQUAL;
    for (unsigned i = 0; i < BW_ARRAY_SIZE(invariant_bodies); i++) {
        draw.fragment =
            kit_format(dev, "layout(location = 0) out float count; void main() { %s count = 1; }",
                       invariant_bodies[i]);
        kit_draw_with(dev, &draw);
    }
    const float *counts = scene_read_samples(dev, draw.colors[0]);
    for (size_t i = 0; i < PIXELS; i++)
        expect(counts[i] == 3, "pixel %zu passed %g times", i, counts[i]);
}

TEST(depth_bias_follows_the_slope_and_the_format)
{
    struct kit_device *dev = kit_open();
    const struct scene_vertex vertices[] = {scene_at(0, 0, 0.25, 0), scene_at(512, 0, 0.75, 0),
                                            scene_at(0, 512, 0.25, 0)};
    struct kit_image *depth = scene_target(dev, VK_FORMAT_D32_SFLOAT, 1);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
             .vertex = scene_vertex_shader, .depth_stencil = depth,
             .rasterization = {.depthBiasEnable = true,
                               .depthBiasConstantFactor = 4096,
                               .depthBiasSlopeFactor = 8},
             .depth = {.depthTestEnable = true,
                       .depthWriteEnable = true,
                       .depthCompareOp = VK_COMPARE_OP_ALWAYS});
    const float *depths = kit_image_read(dev, depth);
    for (size_t i = 0; i < PIXELS; i++) {
        const double expected = 0.25 + ((double)(i % SIZE_PX) + 0.5 + 8) / 1024 + 4096 * 0x1p-24;
        expect(fabs(depths[i] - expected) < 1e-6, "pixel %zu is %.8f, not %.8f", i, depths[i],
               expected);
    }
}

TEST(a_bias_of_one_always_changes_the_depth)
{
    static const VkFormat formats[] = {VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT};
    struct kit_device *dev = kit_open();
    const struct scene_vertex vertices[] = {scene_at(0, 0, 0.3, 1), scene_at(512, 0, 0.9, 1),
                                            scene_at(0, 512, 0.37, 1)};
    for (unsigned f = 0; f < BW_ARRAY_SIZE(formats); f++) {
        struct kit_draw draw = {
            SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
            .vertex = scene_vertex_shader,
            .fragment = scene_flat_shader,
            .colors = {scene_target(dev, VK_FORMAT_R32_SFLOAT, 1)},
            .blend = {SCENE_ADD},
            .depth_stencil = scene_target(dev, formats[f], 1),
            .depth = {.depthTestEnable = true,
                      .depthWriteEnable = true,
                      .depthCompareOp = VK_COMPARE_OP_LESS},
        };
        kit_draw_with(dev, &draw);
        draw.load = true;
        draw.rasterization.depthBiasEnable = true;
        draw.rasterization.depthBiasConstantFactor = -1;
        kit_draw_with(dev, &draw);
        const float *counts = scene_read_samples(dev, draw.colors[0]);
        for (size_t i = 0; i < PIXELS; i++)
            expect(counts[i] == 2, "format %u: pixel %zu passed %g times", f, i, counts[i]);
    }
}

/* Opaque quads hide earlier ones, but never the writes of their shaders; nor do helpers write. */
TEST(hidden_fragments_keep_their_side_effects)
{
    struct kit_device *dev = kit_open();
    struct scene_vertex vertices[12];
    const VkRect2D rect = {{3, 1}, {101, 77}};
    scene_rect(scene_rect(vertices, rect, 0.5, 0), rect, 0.25, 0);
    struct kit_buffer *count = kit_buffer(dev, sizeof(uint32_t), NULL);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
             .vertex = scene_vertex_shader, .colors = {scene_target(dev, VK_FORMAT_R32_SFLOAT, 1)},
             .bindings = {KIT_STORAGE(count)}, .fragment = R"(
        layout(binding = 0) buffer Count { uint count; };
        layout(location = 0) in vec4 value;
        layout(location = 1) in vec4 unused;
        layout(location = 0) out float color;
        void main() { color = atomicAdd(count, 1); })");
    ck_assert_uint_eq(count->u32[0], 2ull * rect.extent.width * rect.extent.height);
}

static const VkCompareOp directions[] = {VK_COMPARE_OP_LESS, VK_COMPARE_OP_LESS_OR_EQUAL,
                                         VK_COMPARE_OP_GREATER_OR_EQUAL};

/* Such triangles are drawn from front to back. Many share their depth, and then order decides. */
TEST_EACH(cut_outs_end_as_if_drawn_in_order, directions)
{
    enum {
        CARDS = 400
    };
    const VkCompareOp op = directions[_i];
    const float start = op == VK_COMPARE_OP_GREATER_OR_EQUAL ? 0 : 1;
    struct kit_device *dev = kit_open();
    struct test_random random = {8};
    struct kit_buffer *buffer = kit_buffer(dev, sizeof(struct scene_vertex[CARDS][6]), NULL);
    float *expected = kit_alloc(dev, PIXELS * sizeof(float));
    float *depths = kit_alloc(dev, PIXELS * sizeof(float));
    for (size_t i = 0; i < PIXELS; i++)
        depths[i] = start;

    struct scene_vertex *end = buffer->data;
    for (uint32_t card = 1; card <= CARDS; card++) {
        const VkRect2D rect = {
            {(int32_t)test_random_below(&random, 200), (int32_t)test_random_below(&random, 200)},
            {16 + test_random_below(&random, 40), 16 + test_random_below(&random, 40)}};
        const float z = (float)(1 + test_random_below(&random, 7)) / 8;
        end = scene_rect(end, rect, z, card);
        for (size_t i = 0; i < PIXELS; i++) {
            const int32_t x = (int32_t)(i % SIZE_PX), y = (int32_t)(i / SIZE_PX);
            const bool passes = op >> (z < depths[i] ? 0 : z == depths[i] ? 1 : 2) & 1;
            if (passes && scene_contains(rect, x, y) && (x + card) % 3) {
                depths[i] = z;
                expected[i] = (float)card;
            }
        }
    }
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    kit_draw(dev, SCENE_VERTICES(buffer), .vertex = scene_vertex_shader, .colors = {target},
             .depth_stencil = scene_target(dev, VK_FORMAT_D32_SFLOAT, 1),
             .clear_depth_stencil = &(VkClearDepthStencilValue){start},
             .depth = {.depthTestEnable = true, .depthWriteEnable = true, .depthCompareOp = op},
             .fragment = R"(
        layout(location = 0) in vec4 unused;
        layout(location = 1) flat in vec4 value;
        layout(location = 0) out float color;
        void main() {
            if ((uint(gl_FragCoord.x) + uint(value.r)) % 3 == 0) discard;
            color = value.r;
        })");
    expect_floats(kit_image_read(dev, target), expected, PIXELS, 0);
}
