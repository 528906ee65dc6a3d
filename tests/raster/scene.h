/* What the rasteriser's tests share: coloured vertices placed in pixels. */
#pragma once

#include "support/test.h"

/* A power of two, so that positions survive the viewport transform exactly. It spans four tiles. */
#define SIZE_PX 256
#define PIXELS ((size_t)SIZE_PX * SIZE_PX)

struct scene_vertex {
    float position[4];
    float color[4];
};

/* Fields of struct kit_draw for a buffer of these vertices. */
#define SCENE_VERTICES(buffer)                                     \
    .vertices = (buffer), .stride_B = sizeof(struct scene_vertex), \
    .attributes = {{VK_FORMAT_R32G32B32A32_SFLOAT, 0},             \
                   {VK_FORMAT_R32G32B32A32_SFLOAT, sizeof(float[4])}}

/* The first passes the colour on as it is, and as `flat_color` at location 1. */
extern const char scene_vertex_shader[], scene_smooth_shader[], scene_flat_shader[];

#define SCENE_ADD         \
    {true,                \
     VK_BLEND_FACTOR_ONE, \
     VK_BLEND_FACTOR_ONE, \
     VK_BLEND_OP_ADD,     \
     VK_BLEND_FACTOR_ONE, \
     VK_BLEND_FACTOR_ONE, \
     VK_BLEND_OP_ADD}

/* With w = 1, and `value` in every channel. */
struct scene_vertex scene_at(double x_px, double y_px, double z, double value);

/* Writes two triangles and returns their end. */
struct scene_vertex *scene_rect(struct scene_vertex *out, VkRect2D rect, double z, double value);

struct kit_image *scene_target(struct kit_device *dev, VkFormat format, uint32_t samples);

/* The first channel of a float image, as [y][x][sample]. */
const float *scene_read_samples(struct kit_device *dev, const struct kit_image *image);

/* A sample's standard location, in sixteenths of a pixel. */
VkOffset2D scene_sample_location(uint32_t samples, uint32_t sample);

bool scene_contains(VkRect2D rect, int32_t x, int32_t y);
