/* Writing the descriptors of shader/texture/descriptor.h. Pure functions. */
#pragma once

#include <string.h>

#include "format/layout.h"
#include "shader/shader.h"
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

/* The state in an image or texel buffer descriptor and a sampler descriptor. Either may be NULL. */
static inline struct bw_texture_state
bw_read_texture_state(const void *image, const void *sampler)
{
    struct bw_texture_state state = {0};
    if (image)
        memcpy(&state.image, image, sizeof(state.image));
    if (sampler)
        memcpy(&state.sampler, sampler, sizeof(state.sampler));
    return state;
}
