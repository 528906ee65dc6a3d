/* What workloads read. It is the same for every driver. */
#pragma once

#include "kit/kit.h"

/* Between 0 and 1. `stream` is 0 or 1. */
struct kit_buffer *random_floats(struct kit_device *dev, size_t count, uint32_t stream);

/* 1024x1024 with all its levels, and a trilinear sampler. */
struct kit_descriptor smooth_texture(struct kit_device *dev);

/* Gives a draw `size` by `size` quads. Attribute 0 is on the unit sphere and 1 is its (u, v). */
void use_grid(struct kit_device *dev, struct kit_draw *draw, uint32_t size);
