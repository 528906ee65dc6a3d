/* Blending, logic operations and write masks, eight attachments at a time. */
#include "scene.h"

#define SIDE_PX 16
#define BYTES (SIDE_PX * SIDE_PX * 4)

static const float constants[4] = {0.1f, 0.9f, 0.4f, 0.6f};

static const char copying_shader[] = R"(
    layout(binding = 0) readonly buffer Source { uint texels[]; };
    layout(location = 0) in vec2 uv;
    layout(location = 0) out vec4 colors[8];
    void main() {
        for (int i = 0; i < 8; i++)
            colors[i] = unpackUnorm4x8(texels[int(gl_FragCoord.y) * 16 + int(gl_FragCoord.x)]);
    })";

/* After ZERO and ONE come pairs of a factor and its inverse, and then SRC_ALPHA_SATURATE. */
static float
factor(VkBlendFactor which, const float s[4], const float d[4], unsigned c)
{
    if (which == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return c == 3 ? 1 : fminf(s[3], 1 - d[3]);
    const float values[] = {0, s[c], d[c], s[3], d[3], constants[c], constants[3]};
    return which % 2 ? 1 - values[which / 2] : values[which / 2];
}

static uint8_t
blend(const VkPipelineColorBlendAttachmentState *state, const uint8_t *source,
      const uint8_t *destination, unsigned c)
{
    if (!(state->colorWriteMask >> c & 1))
        return destination[c];
    float s[4], d[4];
    for (unsigned i = 0; i < 4; i++) {
        s[i] = (float)source[i] / 255;
        d[i] = (float)destination[i] / 255;
    }
    const float a =
        s[c] * factor(c < 3 ? state->srcColorBlendFactor : state->srcAlphaBlendFactor, s, d, c);
    const float b =
        d[c] * factor(c < 3 ? state->dstColorBlendFactor : state->dstAlphaBlendFactor, s, d, c);
    const float results[] = {a + b, a - b, b - a, fminf(s[c], d[c]), fmaxf(s[c], d[c])};
    return (uint8_t)lrintf(
        255 * fminf(fmaxf(results[c < 3 ? state->colorBlendOp : state->alphaBlendOp], 0), 1));
}

/* Sums of the first ten factors take the fixed-point path. */
static VkPipelineColorBlendAttachmentState
random_state(struct test_random *random, bool simple)
{
    uint32_t bits[7];
    test_random_fill(random, bits, sizeof(bits));
    const uint32_t factors = simple ? 10 : 15, ops = simple ? 1 : 5;
    return (VkPipelineColorBlendAttachmentState){true,
                                                 bits[0] % factors,
                                                 bits[1] % factors,
                                                 bits[2] % ops,
                                                 bits[3] % factors,
                                                 bits[4] % factors,
                                                 bits[5] % ops,
                                                 bits[6] % 2 ? 15 : bits[6] / 2 % 15 + 1};
}

static struct kit_draw
prepare(struct kit_device *dev, struct test_random *random, struct kit_buffer **source)
{
    *source = kit_buffer(dev, BYTES, NULL);
    test_random_fill(random, (*source)->data, BYTES);
    struct kit_draw draw = {
        .fragment = copying_shader, .bindings = {KIT_STORAGE(*source)}, .load = true};
    memcpy(draw.blending.blendConstants, constants, sizeof(constants));
    for (unsigned i = 0; i < KIT_MAX_COLORS; i++)
        draw.colors[i] = kit_image(dev, .width_px = SIDE_PX, .height_px = SIDE_PX);
    return draw;
}

TEST(blend_equations_match_the_specification)
{
    struct kit_device *dev = kit_open();
    struct test_random random = {11};
    struct kit_buffer *source;
    struct kit_draw draw = prepare(dev, &random, &source);
    uint8_t destination[BYTES], expected[BYTES];
    for (unsigned round = 0; round < 8; round++) {
        test_random_fill(&random, destination, BYTES);
        for (unsigned i = 0; i < KIT_MAX_COLORS; i++) {
            draw.blend[i] = random_state(&random, round % 2);
            kit_image_write(dev, draw.colors[i], destination, BYTES);
        }
        draw.blend[0].srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
        draw.blend[0].dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
        draw.blend[0].dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
        kit_draw_with(dev, &draw);
        for (unsigned i = 0; i < KIT_MAX_COLORS; i++) {
            for (unsigned k = 0; k < BYTES; k++)
                expected[k] =
                    blend(&draw.blend[i], source->u8 + (k & ~3u), destination + (k & ~3u), k % 4);
            expect_bytes(kit_image_read(dev, draw.colors[i]), expected, BYTES, 1);
        }
    }
}

TEST(logic_ops_match_the_specification)
{
    struct kit_device *dev = kit_open();
    struct test_random random = {12};
    struct kit_buffer *source;
    struct kit_draw draw = prepare(dev, &random, &source);
    uint8_t destination[BYTES], expected[BYTES];
    test_random_fill(&random, destination, BYTES);
    draw.blending.logicOpEnable = true;
    for (VkLogicOp op = VK_LOGIC_OP_CLEAR; op <= VK_LOGIC_OP_SET; op++) {
        for (unsigned k = 0; k < BYTES; k++) {
            const int s = source->u8[k], d = destination[k];
            const int results[] = {0,     s & d,  s & ~d,   s,        ~s & d, d,
                                   s ^ d, s | d,  ~(s | d), ~(s ^ d), ~d,     s | ~d,
                                   ~s,    ~s | d, ~(s & d), 255};
            expected[k] = results[op];
        }
        draw.blending.logicOp = op;
        kit_image_write(dev, draw.colors[0], destination, BYTES);
        kit_draw_with(dev, &draw);
        expect_bytes(kit_image_read(dev, draw.colors[0]), expected, BYTES, 0);
    }
}

TEST(dual_source_factors_come_from_the_second_output)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32G32B32A32_SFLOAT, 1, 1);
    kit_draw(dev, .colors = {target}, .clear_color = {{8, 8, 8, 8}},
             .blend = {{true, VK_BLEND_FACTOR_SRC1_COLOR, VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA,
                        VK_BLEND_OP_ADD, VK_BLEND_FACTOR_SRC1_ALPHA, VK_BLEND_FACTOR_ZERO,
                        VK_BLEND_OP_ADD}},
             .fragment = R"(
        layout(location = 0) in vec2 uv;
        layout(location = 0, index = 0) out vec4 color;
        layout(location = 0, index = 1) out vec4 weights;
        void main() { color = vec4(1, 2, 3, 4); weights = vec4(2, 3, 4, 0.25); })");
    expect_floats(kit_image_read(dev, target), (float[]){8, 12, 18, 1}, 4, 0);
}

/* One batch then holds the same pixel several times over. */
TEST(overlapping_fragments_blend_in_order)
{
    struct kit_device *dev = kit_open();
    struct scene_vertex vertices[20][6];
    float expected = 0;
    for (unsigned i = 0; i < 20; i++) {
        scene_rect(vertices[i], (VkRect2D){{0, 0}, {1, 1}}, 0, i);
        expected = (float)i - expected;
    }
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)),
             .vertex = scene_vertex_shader, .fragment = scene_flat_shader, .colors = {target},
             .blend = {{true, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_SUBTRACT}});
    expect_floats(kit_image_read(dev, target), (float[]){expected, 0}, 2, 0);
}
