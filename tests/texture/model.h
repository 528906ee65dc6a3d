/* Random 2D textures, sampled on the device and by the specification's formulas. */
#pragma once

#include "support/test.h"

#define MODEL_POINTS 256

struct model {
    struct kit_image *image;
    float (*texels[15])[4]; /* of each level */
};

/* A full chain of levels in R8G8B8A8_UNORM, R8G8_UNORM, R8_UNORM or R32G32B32A32_SFLOAT. */
struct model model_create(struct kit_device *dev, VkFormat format, uint32_t width_px,
                          uint32_t height_px);

/* `point` is s, t and the level of detail. The border is opaque white. */
void model_sample(const struct model *model, const VkSamplerCreateInfo *sampler,
                  VkSamplerReductionMode reduction, const float point[4], const int offset_px[2],
                  float rgba[4]);

/* Points around and beyond the image, which keep clear of texel edges on levels of odd size too. */
void model_points(const struct model *model, uint64_t seed, float points[MODEL_POINTS][4]);

/* Evaluates a GLSL expression of `tex` and the vec4 `p` for each point. Returns the vec4
 * results. */
const float *sample_points(struct kit_device *dev, const char *type, struct kit_descriptor texture,
                           const char *expression, const void *points, uint32_t count);
