#include "pipeline/texture/sampler.h"

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateSamplerYcbcrConversion(VkDevice device,
                                const VkSamplerYcbcrConversionCreateInfo *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator,
                                VkSamplerYcbcrConversion *pYcbcrConversion)
{
    struct bw_ycbcr_conversion *conversion = bw_object_create(
        device, pAllocator, sizeof(*conversion), VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION);
    if (!conversion)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a YCbCr conversion");

    union bw_sampler_state *state = &conversion->state;
    state->ycbcr = true;
    state->ycbcr_model = pCreateInfo->ycbcrModel;
    state->ycbcr_narrow = pCreateInfo->ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
    state->ycbcr_swizzle = bw_pack_swizzle(pCreateInfo->components);
    state->chroma_midpoint = (pCreateInfo->xChromaOffset == VK_CHROMA_LOCATION_MIDPOINT) |
                             (pCreateInfo->yChromaOffset == VK_CHROMA_LOCATION_MIDPOINT) << 1;
    state->chroma_linear = pCreateInfo->chromaFilter == VK_FILTER_LINEAR;
    *pYcbcrConversion = bw_ycbcr_conversion_to_handle(conversion);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroySamplerYcbcrConversion(VkDevice device, VkSamplerYcbcrConversion ycbcrConversion,
                                 const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(device, pAllocator, bw_ycbcr_conversion_from_handle(ycbcrConversion));
}
