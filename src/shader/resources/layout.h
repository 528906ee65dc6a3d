/* Descriptors as plain bytes, and where a pipeline layout puts them.
 *
 * A descriptor of all zeros is the null descriptor, whatever its type.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "shader/texture/descriptor.h"
#include "util/address.h"

/* A combined image sampler is an image descriptor followed by a sampler descriptor. */
#define BW_IMAGE_DESCRIPTOR_B ((uint32_t)sizeof(struct bw_image_descriptor))
#define BW_SAMPLER_DESCRIPTOR_B ((uint32_t)sizeof(struct bw_sampler_descriptor))
#define BW_TEXEL_BUFFER_DESCRIPTOR_B ((uint32_t)sizeof(struct bw_texel_buffer_descriptor))
#define BW_BUFFER_DESCRIPTOR_B ((uint32_t)sizeof(struct bw_buffer_descriptor))
#define BW_MAX_DESCRIPTOR_B (BW_IMAGE_DESCRIPTOR_B + BW_SAMPLER_DESCRIPTOR_B)
#define BW_DESCRIPTOR_ALIGNMENT_B 16

struct bw_buffer_descriptor {
    bw_address address;
    uint32_t range_B;
    uint32_t slack_B; /* of the buffer after the range, for a dynamic offset to use */
};

/* Plain data without padding, so that it can be hashed. */
struct bw_binding_layout {
    uint32_t binding;
    uint32_t type;  /* VkDescriptorType */
    uint32_t count; /* of descriptors, or of bytes in an inline uniform block */
    uint32_t offset_B, stride_B;
    uint32_t dynamic_index;      /* of its first element, among the set's dynamic buffers */
    uint32_t is_partially_bound; /* a descriptor that no invocation reaches may hold anything */
};

struct bw_set_bindings {
    const struct bw_binding_layout *bindings; /* in order of their numbers */
    uint32_t count;
    uint32_t first_dynamic; /* the set's place in bw_shader_env.dynamic_offsets */
};

struct bw_shader_layout {
    struct bw_set_bindings sets[BW_MAX_SETS];
};

/* Returns NULL where the set has no such binding. */
static inline const struct bw_binding_layout *
bw_find_binding(const struct bw_binding_layout *bindings, uint32_t count, uint32_t binding)
{
    if (binding < count && bindings[binding].binding == binding)
        return &bindings[binding];

    uint32_t low = 0, high = count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (bindings[middle].binding < binding)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && bindings[low].binding == binding ? &bindings[low] : NULL;
}

static inline const struct bw_binding_layout *
bw_shader_layout_binding(const struct bw_shader_layout *layout, uint32_t set, uint32_t binding)
{
    if (set >= BW_MAX_SETS)
        return NULL;
    return bw_find_binding(layout->sets[set].bindings, layout->sets[set].count, binding);
}

/* Where the sampler lies within one element of a binding. */
static inline uint32_t
bw_binding_sampler_offset_B(const struct bw_binding_layout *binding)
{
    return binding->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ? BW_IMAGE_DESCRIPTOR_B : 0;
}

static inline bool
bw_descriptor_type_is_dynamic(uint32_t type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

static inline bool
bw_descriptor_type_is_buffer(uint32_t type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER ||
           bw_descriptor_type_is_dynamic(type);
}

/* Whether a binding's elements can be read as image or texel buffer descriptors. */
static inline bool
bw_binding_holds_images(const struct bw_binding_layout *binding)
{
    return binding->type != VK_DESCRIPTOR_TYPE_SAMPLER &&
           binding->stride_B >= BW_TEXEL_BUFFER_DESCRIPTOR_B;
}

static inline bool
bw_binding_holds_samplers(const struct bw_binding_layout *binding)
{
    return binding->type == VK_DESCRIPTOR_TYPE_SAMPLER ||
           binding->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ||
           (binding->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT &&
            binding->stride_B >= BW_SAMPLER_DESCRIPTOR_B);
}
