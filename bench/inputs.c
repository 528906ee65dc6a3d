#include "inputs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.1415927f
#define TEXTURE_LEVELS 11

/* lowbias32, by Chris Wellons. */
static uint32_t
hash(uint32_t x)
{
    x = (x ^ x >> 16) * 0x7feb352d;
    x = (x ^ x >> 15) * 0x846ca68b;
    return x ^ x >> 16;
}

struct kit_buffer *
random_floats(struct kit_device *dev, size_t count, uint32_t stream)
{
    struct kit_buffer *buffer = kit_buffer(dev, count * sizeof(float), NULL);
    for (size_t i = 0; i < count; i++)
        buffer->f32[i] = (float)(hash(i * 2 + stream) >> 8) * 0x1p-24f;
    return buffer;
}

/* Alike on every level, so that legal differences in the choice of level stay small. */
static void
fill_level(uint8_t *texels, uint32_t size_px)
{
    const float amplitude = size_px >= 32 ? 120 : 0;
    for (uint32_t y = 0; y < size_px; y++) {
        for (uint32_t x = 0; x < size_px; x++) {
            const float u = (x + 0.5f) / size_px * 2 * PI, v = (y + 0.5f) / size_px * 2 * PI;
            for (int c = 0; c < 4; c++)
                *texels++ = 128 + amplitude * sinf(u * (c + 1) + c) * cosf(v * (4 - c));
        }
    }
}

struct kit_descriptor
smooth_texture(struct kit_device *dev)
{
    const size_t size_px = 1 << (TEXTURE_LEVELS - 1);
    const struct kit_image *image =
        kit_image(dev, .width_px = size_px, .height_px = size_px, .levels = TEXTURE_LEVELS,
                  .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    uint8_t *texels = kit_calloc(size_px * size_px * 4);
    for (uint32_t level = 0; level < TEXTURE_LEVELS; level++) {
        const size_t level_px = size_px >> level;
        fill_level(texels, level_px);
        kit_image_write(dev, image, texels, level_px * level_px * 4, .level = level);
    }
    free(texels);
    VkSampler sampler =
        kit_sampler(dev, .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR,
                    .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR);
    return (struct kit_descriptor)KIT_TEXTURE(image, sampler);
}

void
use_grid(struct kit_device *dev, struct kit_draw *draw, uint32_t size)
{
    const size_t pitch = size + 1;
    float(*vertex)[5];
    uint32_t(*quad)[6];
    draw->vertices = kit_buffer(dev, pitch * pitch * sizeof(*vertex), NULL);
    draw->indices = kit_buffer(dev, sizeof(*quad) * size * size, NULL);
    draw->stride_B = sizeof(*vertex);
    draw->attributes[0].format = VK_FORMAT_R32G32B32_SFLOAT;
    draw->attributes[1].format = VK_FORMAT_R32G32_SFLOAT;
    draw->attributes[1].offset_B = sizeof(float[3]);

    vertex = draw->vertices->data;
    quad = draw->indices->data;
    for (uint32_t y = 0; y <= size; y++) {
        for (uint32_t x = 0; x <= size; x++) {
            const float u = (float)x / size, v = (float)y / size;
            const float around = u * 2 * PI, down = v * PI;
            const uint32_t i = y * pitch + x, j = i + pitch;
            memcpy(
                vertex++,
                (float[]){cosf(around) * sinf(down), cosf(down), sinf(around) * sinf(down), u, v},
                sizeof(*vertex));
            if (x < size && y < size)
                memcpy(quad++, (uint32_t[]){i, i + 1, j, i + 1, j + 1, j}, sizeof(*quad));
        }
    }
}
