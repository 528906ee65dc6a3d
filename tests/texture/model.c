#include "model.h"

static int
level_size(const struct model *model, unsigned level, unsigned axis)
{
    const VkExtent3D extent = model->image->info.extent;
    return (int)BW_MAX((axis ? extent.height : extent.width) >> level, 1);
}

struct model
model_create(struct kit_device *dev, VkFormat format, uint32_t width_px, uint32_t height_px)
{
    const unsigned channels = format == VK_FORMAT_R8_UNORM     ? 1
                              : format == VK_FORMAT_R8G8_UNORM ? 2
                                                               : 4;
    const uint32_t levels = bw_log2(BW_MAX(width_px, height_px)) + 1;
    struct model model = {kit_image(dev, .format = format, .width_px = width_px,
                                    .height_px = height_px, .levels = levels)};
    struct test_random random = {width_px};
    for (uint32_t level = 0; level < levels; level++) {
        const size_t count = (size_t)level_size(&model, level, 0) * level_size(&model, level, 1);
        uint8_t *bytes = kit_alloc(dev, count * channels);
        float(*texels)[4] = model.texels[level] = kit_alloc(dev, count * sizeof(*texels));
        test_random_fill(&random, bytes, count * channels);
        for (size_t i = 0; i < count; i++) {
            for (unsigned c = 0; c < 4; c++)
                texels[i][c] =
                    c < channels ? (float)bytes[i * channels + c] / 255 : (float)(c == 3);
        }
        if (format == VK_FORMAT_R32G32B32A32_SFLOAT)
            kit_image_write(dev, model.image, texels, count * sizeof(*texels), .level = level);
        else
            kit_image_write(dev, model.image, bytes, count * channels, .level = level);
    }
    return model;
}

static int
mirror(int i)
{
    return i >= 0 ? i : -(1 + i);
}

/* -1 for the border. */
static int
wrap(VkSamplerAddressMode mode, int i, int size)
{
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        return (i % size + size) % size;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return size - 1 - mirror((i % (2 * size) + 2 * size) % (2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE:
        return BW_CLAMP(i, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER:
        return i >= 0 && i < size ? i : -1;
    default:
        return BW_MIN(mirror(i), size - 1);
    }
}

static void
accumulate(VkSamplerReductionMode reduction, const float texel[4], double weight, float rgba[4])
{
    for (unsigned c = 0; c < 4 && weight > 0; c++) {
        if (reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
            rgba[c] += (float)(weight * texel[c]);
        else
            rgba[c] =
                (reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? fminf : fmaxf)(rgba[c], texel[c]);
    }
}

void
model_sample(const struct model *model, const VkSamplerCreateInfo *sampler,
             VkSamplerReductionMode reduction, const float point[4], const int offset_px[2],
             float rgba[4])
{
    static const float white[4] = {1, 1, 1, 1};
    const double lod = BW_CLAMP(point[2] + sampler->mipLodBias, sampler->minLod, sampler->maxLod);
    const bool linear = (lod > 0 ? sampler->minFilter : sampler->magFilter) == VK_FILTER_LINEAR;
    double depth = BW_CLAMP(lod, 0, model->image->info.mipLevels - 1);
    if (sampler->mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST)
        depth = ceil(depth + 0.5) - 1;

    for (unsigned c = 0; c < 4; c++)
        rgba[c] = reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? 1 : 0;
    for (unsigned tap = 0; tap < 8; tap++) {
        const unsigned level = (unsigned)depth + tap / 4;
        double weight = tap / 4 ? depth - floor(depth) : 1 - (depth - floor(depth));
        int px[2];
        for (unsigned axis = 0; axis < 2; axis++) {
            const int size = level_size(model, level, axis), second = (int)(tap >> axis & 1);
            const double u = (double)point[axis] * size + offset_px[axis] - (linear ? 0.5 : 0);
            const double fraction = linear ? u - floor(u) : 0;
            weight *= second ? fraction : 1 - fraction;
            px[axis] = wrap(axis ? sampler->addressModeV : sampler->addressModeU,
                            (int)floor(u) + second, size);
        }
        if (weight > 0) {
            const int index = px[1] * level_size(model, level, 0) + px[0];
            accumulate(reduction, px[0] < 0 || px[1] < 0 ? white : model->texels[level][index],
                       weight, rgba);
        }
    }
}

static bool
is_near_an_edge(const struct model *model, unsigned axis, double coord)
{
    for (unsigned level = 0; level < model->image->info.mipLevels; level++) {
        const double halves = 2 * coord * level_size(model, level, axis);
        if (fabs(halves - round(halves)) < 0.02)
            return true;
    }
    return false;
}

void
model_points(const struct model *model, uint64_t seed, float points[MODEL_POINTS][4])
{
    struct test_random random = {seed};
    for (unsigned i = 0; i < MODEL_POINTS; i++) {
        for (unsigned axis = 0; axis < 2; axis++) {
            do
                points[i][axis] = test_random_float(&random, -2.2f, 2.2f);
            while (is_near_an_edge(model, axis, points[i][axis]));
        }
        points[i][2] = (float)test_random_below(&random, 32) / 4 - 1.875f;
        points[i][3] = 0;
    }
}

const float *
sample_points(struct kit_device *dev, const char *type, struct kit_descriptor texture,
              const char *expression, const void *points, uint32_t count)
{
    char source[1024];
    snprintf(source, sizeof(source), R"(#version 450
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Points { vec4 points[]; };
        layout(binding = 1) uniform %s tex;
        void main() {
            if (gl_GlobalInvocationID.x >= points.length())
                return;
            vec4 p = points[gl_GlobalInvocationID.x];
            points[gl_GlobalInvocationID.x] = vec4(%s);
        })",
             type, expression);
    struct kit_buffer *buffer = kit_buffer(dev, count * sizeof(float[4]), points);
    kit_compute(dev, .source = source, .bindings = {KIT_STORAGE(buffer), texture},
                .groups = {BW_DIV_ROUND_UP(count, 16)});
    return buffer->f32;
}
