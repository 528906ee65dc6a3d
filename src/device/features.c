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
}
