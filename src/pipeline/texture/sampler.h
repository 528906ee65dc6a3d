/* VkSampler and VkSamplerYcbcrConversion. Immutable. */
#pragma once

#include "device/object.h"
#include "shader/texture/descriptor.h"

struct bw_sampler {
    struct bw_object base;
    struct bw_sampler_descriptor descriptor;
};

BW_DEFINE_HANDLE(bw_sampler, VkSampler, VK_OBJECT_TYPE_SAMPLER)

struct bw_ycbcr_conversion {
    struct bw_object base;
    union bw_sampler_state state; /* the YCbCr fields alone */
};

BW_DEFINE_HANDLE(bw_ycbcr_conversion, VkSamplerYcbcrConversion,
                 VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION)

/* As three bits of enum bw_swizzle for each component. */
unsigned bw_pack_swizzle(VkComponentMapping mapping);
