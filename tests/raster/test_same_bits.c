/* Frames are the same bytes on every machine. A change that moves a pixel must change a
 * hash here. */
#include "scene.h"

#define WIDTH_PX 333
#define HEIGHT_PX 200
#define VERTICES 6000

static const char fragment_shader[] = R"(
    layout(location = 0) in vec4 smooth_color;
    layout(location = 1) flat in vec4 flat_color;
    layout(location = 0) out vec4 color;
    layout(binding = 0) uniform sampler2D image;
    void main() {
        vec2 base = smooth_color.rg;
        %s
        color = vec4(base, flat_color.b * 0.5 + fwidth(smooth_color.b), smooth_color.a);
    })";

static const struct frame {
    const char *name;
    uint64_t hash;
    VkPrimitiveTopology topology;
    uint32_t samples;
    bool blends;
    const char *prologue;
} frames[] = {
    {"opaque", 0x4deb3fe01e11944a, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 1, false, ""},
    {"blended", 0xc07ad30b3de86123, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 1, true, ""},
    {"multisampled", 0xd130218a1911597c, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 4, false, ""},
    {"cut out", 0xe1eb59e7d82fe2c1, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 1, false,
     "if (smooth_color.a < 0.4) demote;"},
    {"lines", 0x8d3bba70a60a6219, VK_PRIMITIVE_TOPOLOGY_LINE_LIST, 8, true, ""},
    {"textured", 0x340b4ecb3046acb3, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 1, true,
     "base = texture(image, base * 0.8 - 0.3).gb;"},
    {"lit", 0x00b5c493b50a8703, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 1, false,
     "base = pow(texture(image, base).rg, texture(image, sin(base * 9)).ba + 1) * "
     "exp(-texture(image, base / 3).r);"},
    {"iterated", 0x3f71cacd9d8d0286, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 1, false,
     "for (int i = 0; i < 30 && base.x < 0.9; i++) base = fract(sqrt(base.yx) * 1.7 + base);"},
};

/* In perspective, of many sizes, and some through the near plane. */
static void
scatter(struct scene_vertex *vertices)
{
    struct test_random random = {21};
    for (unsigned i = 0; i < VERTICES; i += 3) {
        const float size = test_random_float(&random, 0, 1);
        float centre[3];
        for (unsigned axis = 0; axis < 3; axis++)
            centre[axis] =
                axis < 2 ? test_random_float(&random, -6, 6) : test_random_float(&random, 0, 9);
        for (struct scene_vertex *v = vertices + i; v < vertices + i + 3; v++) {
            for (unsigned axis = 0; axis < 3; axis++)
                v->position[axis] = centre[axis] + size * size * test_random_float(&random, -1, 1);
            v->position[3] = v->position[2] + 0.1f;
            for (unsigned channel = 0; channel < 4; channel++)
                v->color[channel] = test_random_float(&random, 0, 1);
        }
    }
}

/* FNV-1a. */
static uint64_t
hash_bytes(const uint8_t *bytes, size_t size_B)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < size_B; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3;
    return hash;
}

static struct kit_image *
noisy_image(struct kit_device *dev)
{
    struct test_random random = {22};
    struct kit_image *image = kit_image(dev, .width_px = 64, .height_px = 64, .levels = 7);
    uint32_t texels[64 * 64];
    for (uint32_t level = 0; level < 7; level++) {
        test_random_fill(&random, texels, sizeof(texels));
        kit_image_write(dev, image, texels, sizeof(texels) >> 2 * level, .level = level);
    }
    return image;
}

static uint64_t
render(struct kit_device *dev, const struct frame *frame, const struct kit_buffer *vertices)
{
    const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
    struct kit_image *target =
        kit_image(dev, format, WIDTH_PX, HEIGHT_PX, .samples = frame->samples);
    struct kit_image *resolved =
        frame->samples > 1 ? kit_image(dev, format, WIDTH_PX, HEIGHT_PX) : NULL;
    kit_draw(
        dev, SCENE_VERTICES(vertices), .topology = frame->topology, .vertex = scene_vertex_shader,
        .fragment = kit_format(dev, fragment_shader, frame->prologue), .colors = {target},
        .bindings = {KIT_TEXTURE(noisy_image(dev),
                                 kit_sampler(dev, .magFilter = VK_FILTER_LINEAR,
                                             .minFilter = VK_FILTER_LINEAR,
                                             .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR))},
        .resolve = resolved,
        .depth_stencil =
            kit_image(dev, VK_FORMAT_D32_SFLOAT, WIDTH_PX, HEIGHT_PX, .samples = frame->samples),
        .depth = {.depthTestEnable = true,
                  .depthWriteEnable = !frame->blends,
                  .depthCompareOp = VK_COMPARE_OP_LESS},
        .blend = {{frame->blends, VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                   VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA}});
    return hash_bytes(kit_image_read(dev, resolved ? resolved : target),
                      sizeof(uint32_t[WIDTH_PX][HEIGHT_PX]));
}

static const char *const settings[][2] = {
    {"BINDWEED_THREADS=1", "BINDWEED_ISA=avx512"},
    {"BINDWEED_THREADS=2", "BINDWEED_ISA=avx2"},
    {"BINDWEED_THREADS=7", "BINDWEED_ISA=avx512"},
};

TEST_EACH(frames_have_their_known_hashes, settings)
{
    struct kit_device *dev = kit_open(.settings = {settings[_i][0], settings[_i][1]});
    struct kit_buffer *vertices = kit_buffer(dev, sizeof(struct scene_vertex[VERTICES]), NULL);
    scatter(vertices->data);
    const char *changes = "";
    for (const struct frame *frame = frames; frame < frames + BW_ARRAY_SIZE(frames); frame++) {
        const uint64_t hash = render(dev, frame, vertices);
        if (hash != frame->hash)
            changes =
                kit_format(dev, "%s %s is %#llx;", changes, frame->name, (unsigned long long)hash);
    }
    expect(!*changes, "frames have changed:%s", changes);
}
