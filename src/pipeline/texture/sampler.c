#include "pipeline/texture/sampler.h"

#include <math.h>

static VkClearColorValue
border_color(const VkSamplerCreateInfo *info)
{
    static const VkClearColorValue standard[] = {
        [VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK] = {.float32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_BLACK] = {.uint32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE] = {.float32 = {1, 1, 1, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_WHITE] = {.uint32 = {1, 1, 1, 1}},
    };
    if ((uint32_t)info->borderColor < BW_ARRAY_SIZE(standard))
        return standard[info->borderColor];
    const VkSamplerCustomBorderColorCreateInfoEXT *custom =
        bw_find_struct(info->pNext, SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);
    return custom ? custom->customBorderColor : standard[0];
}

/* State that cannot matter is left zero, so that more samplers share code. */
static union bw_sampler_state
sampler_state(const VkSamplerCreateInfo *info, const struct bw_sampler_descriptor *descriptor)
{
    const VkSamplerYcbcrConversionInfo *ycbcr =
        bw_find_struct(info->pNext, SAMPLER_YCBCR_CONVERSION_INFO);
    const VkSamplerReductionModeCreateInfo *reduction =
        bw_find_struct(info->pNext, SAMPLER_REDUCTION_MODE_CREATE_INFO);
    const bool mip_linear = info->mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;

    union bw_sampler_state state = {.bits = 0};
    if (ycbcr && ycbcr->conversion)
        state = bw_ycbcr_conversion_from_handle(ycbcr->conversion)->state;
    state.mag_linear = info->magFilter == VK_FILTER_LINEAR;
    state.min_linear = info->minFilter == VK_FILTER_LINEAR;
    if (descriptor->max_lod == 0)
        state.min_linear = state.mag_linear;
    else if (descriptor->min_lod > 0)
        state.mag_linear = state.min_linear;
    state.mip_linear = mip_linear;
    state.address_modes =
        (info->addressModeU & 7) | (info->addressModeV & 7) << 3 | (info->addressModeW & 7) << 6;
    state.compare_op = info->compareEnable ? info->compareOp : VK_COMPARE_OP_NEVER;
    state.reduction =
        reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    state.unnormalized = info->unnormalizedCoordinates != VK_FALSE;
    state.anisotropic = descriptor->max_anisotropy > 1;
    state.non_seamless = (info->flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) != 0;
    state.has_bias = descriptor->lod_bias != 0;
    state.has_min_lod = descriptor->min_lod > 0;
    state.has_lod_fraction = (descriptor->min_lod | descriptor->max_lod) % BW_LOD_ONE != 0;
    state.base_level_only = descriptor->max_lod <= (mip_linear ? 0 : BW_LOD_ONE / 2);
    return state;
}

/* NaN gives `low`. */
static float
clamp(float x, float low, float high)
{
    return fminf(fmaxf(x, low), high);
}

static int32_t
fixed_lod(float lod, float low, float high)
{
    return (int32_t)lrintf(clamp(lod, low, high) * BW_LOD_ONE);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateSampler(VkDevice device, const VkSamplerCreateInfo *pCreateInfo,
                 const VkAllocationCallbacks *pAllocator, VkSampler *pSampler)
{
    struct bw_sampler *sampler =
        bw_object_create(device, pAllocator, sizeof(*sampler), VK_OBJECT_TYPE_SAMPLER);
    if (!sampler)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a sampler");

    sampler->descriptor = (struct bw_sampler_descriptor){
        .lod_bias = fixed_lod(pCreateInfo->mipLodBias, -BW_MAX_LOD_BIAS, BW_MAX_LOD_BIAS),
        .max_anisotropy = pCreateInfo->anisotropyEnable
                              ? clamp(pCreateInfo->maxAnisotropy, 1, BW_MAX_ANISOTROPY)
                              : 1,
        .min_lod = fixed_lod(pCreateInfo->minLod, 0, BW_MAX_LOD),
        .max_lod = fixed_lod(pCreateInfo->maxLod, 0, BW_MAX_LOD),
        .border = border_color(pCreateInfo),
    };
    sampler->descriptor.state = sampler_state(pCreateInfo, &sampler->descriptor);
    *pSampler = bw_sampler_to_handle(sampler);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(device, pAllocator, bw_sampler_from_handle(sampler));
}
