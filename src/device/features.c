/* The driver has every feature of Vulkan 1.3 and of extensions.txt, but for those named here. */
#include "device/physical_device.h"

void
bw_get_features(struct bw_features *features)
{
    VkBool32 *all = (VkBool32 *)features;
    for (size_t i = 0; i < sizeof(*features) / sizeof(*all); i++)
        all[i] = VK_TRUE;

    features->sparseResidency16Samples = VK_FALSE;
    features->textureCompressionASTC_HDR = VK_FALSE;

    features->shaderBufferFloat16Atomics = VK_FALSE;
    features->shaderBufferFloat16AtomicAdd = VK_FALSE;
    features->shaderBufferFloat16AtomicMinMax = VK_FALSE;
    features->shaderSharedFloat16Atomics = VK_FALSE;
    features->shaderSharedFloat16AtomicAdd = VK_FALSE;
    features->shaderSharedFloat16AtomicMinMax = VK_FALSE;

    /* State of extensions that are not offered. */
    features->extendedDynamicState3ConservativeRasterizationMode = VK_FALSE;
    features->extendedDynamicState3ExtraPrimitiveOverestimationSize = VK_FALSE;
    features->extendedDynamicState3SampleLocationsEnable = VK_FALSE;
    features->extendedDynamicState3ColorBlendAdvanced = VK_FALSE;
    features->extendedDynamicState3ViewportWScalingEnable = VK_FALSE;
    features->extendedDynamicState3ViewportSwizzle = VK_FALSE;
    features->extendedDynamicState3CoverageToColorEnable = VK_FALSE;
    features->extendedDynamicState3CoverageToColorLocation = VK_FALSE;
    features->extendedDynamicState3CoverageModulationMode = VK_FALSE;
    features->extendedDynamicState3CoverageModulationTableEnable = VK_FALSE;
    features->extendedDynamicState3CoverageModulationTable = VK_FALSE;
    features->extendedDynamicState3CoverageReductionMode = VK_FALSE;
    features->extendedDynamicState3RepresentativeFragmentTestEnable = VK_FALSE;
    features->extendedDynamicState3ShadingRateImageEnable = VK_FALSE;
}
