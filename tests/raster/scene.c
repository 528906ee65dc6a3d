#include "scene.h"

const char scene_vertex_shader[] = R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 color;
    layout(location = 0) out vec4 smooth_color;
    layout(location = 1) out vec4 flat_color;
    void main() {
        gl_Position = position;
        gl_PointSize = color.a;
        smooth_color = flat_color = color;
    })";

const char scene_smooth_shader[] = R"(
    layout(location = 0) in vec4 smooth_color;
    layout(location = 1) flat in vec4 flat_color;
    layout(location = 0) out vec4 color;
    void main() { color = smooth_color; })";

const char scene_flat_shader[] = R"(
    layout(location = 0) in vec4 smooth_color;
    layout(location = 1) flat in vec4 flat_color;
    layout(location = 0) out vec4 color;
    void main() { color = flat_color; })";

struct scene_vertex
scene_at(double x_px, double y_px, double z, double value)
{
    const float v = (float)value;
    return (struct scene_vertex){
        {(float)(x_px * 2 / SIZE_PX - 1), (float)(y_px * 2 / SIZE_PX - 1), (float)z, 1},
        {v, v, v, v}};
}

struct scene_vertex *
scene_rect(struct scene_vertex *out, VkRect2D rect, double z, double value)
{
    static const uint8_t corners[6] = {0, 1, 2, 2, 1, 3};
    for (unsigned i = 0; i < 6; i++) {
        *out++ = scene_at(rect.offset.x + (corners[i] & 1 ? rect.extent.width : 0.0),
                          rect.offset.y + (corners[i] & 2 ? rect.extent.height : 0.0), z, value);
    }
    return out;
}

struct kit_image *
scene_target(struct kit_device *dev, VkFormat format, uint32_t samples)
{
    return kit_image(dev, format, SIZE_PX, SIZE_PX, .samples = samples);
}

const float *
scene_read_samples(struct kit_device *dev, const struct kit_image *image)
{
    const uint32_t samples = image->info.samples;
    if (samples == 1)
        return kit_image_read(dev, image);
    struct kit_buffer *out = kit_buffer(dev, PIXELS * samples * sizeof(float), NULL);
    kit_compute(dev, .groups = {SIZE_PX / 64, SIZE_PX}, .push = KIT_PUSH(samples),
                .bindings = {KIT_TEXTURE(image, kit_sampler(dev)), KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) uniform sampler2DMS image;
        layout(binding = 1) buffer Out { float values[]; };
        layout(push_constant) uniform Push { int samples; };
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            for (int i = 0; i < samples; i++)
                values[(at.y * textureSize(image).x + at.x) * samples + i] = texelFetch(image, at, i).r;
        })");
    return out->f32;
}

VkOffset2D
scene_sample_location(uint32_t samples, uint32_t sample)
{
    static const VkOffset2D locations[] = {
        {8, 8},                                                                   /* 1 */
        {12, 12}, {4, 4},                                                         /* 2 */
        {6, 2},   {14, 6}, {2, 10}, {10, 14},                                     /* 4 */
        {9, 5},   {7, 11}, {13, 9}, {5, 3},   {3, 13}, {1, 7}, {11, 15}, {15, 1}, /* 8 */
    };
    return locations[samples - 1 + sample];
}

bool
scene_contains(VkRect2D rect, int32_t x, int32_t y)
{
    return (uint32_t)(x - rect.offset.x) < rect.extent.width &&
           (uint32_t)(y - rect.offset.y) < rect.extent.height;
}
