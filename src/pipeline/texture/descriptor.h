/* Writing the descriptors of shader/texture/descriptor.h. Pure functions. */
#pragma once

#include "format/layout.h"
#include "shader/texture/descriptor.h"

struct bw_image_view;
struct bw_sampler;

/* Each fills the whole descriptor. A NULL object or a zero address gives a null descriptor. A
 * sampler's descriptor holds its YCbCr conversion, so immutable samplers are written like others.
 */
void bw_write_image_descriptor(struct bw_image_descriptor *descriptor,
                               const struct bw_image_view *view);
void bw_write_texel_buffer_descriptor(struct bw_texel_buffer_descriptor *descriptor,
                                      VkFormat format, bw_address address, uint64_t range_B);
void bw_write_sampler_descriptor(struct bw_sampler_descriptor *descriptor,
                                 const struct bw_sampler *sampler);
