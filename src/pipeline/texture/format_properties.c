/* Format features, as applications ask for them. */
#include "device/object.h"
#include "format/format.h"

/* The flags that VkFormatFeatureFlags has too. */
#define LEGACY_FEATURES 0x7fffffffu

static VkFormatProperties3
format_properties(VkFormat vk_format)
{
    const struct bw_format *format = bw_format_get(vk_format);
    return (VkFormatProperties3){
        .linearTilingFeatures = bw_format_image_features(format, VK_IMAGE_TILING_LINEAR),
        .optimalTilingFeatures = bw_format_image_features(format, VK_IMAGE_TILING_OPTIMAL),
        .bufferFeatures = bw_format_buffer_features(format),
    };
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceFormatProperties2(VkPhysicalDevice physicalDevice, VkFormat format,
                                      VkFormatProperties2 *pFormatProperties)
{
    const VkFormatProperties3 all = format_properties(format);
    pFormatProperties->formatProperties = (VkFormatProperties){
        .linearTilingFeatures = all.linearTilingFeatures & LEGACY_FEATURES,
        .optimalTilingFeatures = all.optimalTilingFeatures & LEGACY_FEATURES,
        .bufferFeatures = all.bufferFeatures & LEGACY_FEATURES,
    };

    VkFormatProperties3 *wide = bw_find_struct(pFormatProperties->pNext, FORMAT_PROPERTIES_3);
    if (wide) {
        wide->linearTilingFeatures = all.linearTilingFeatures;
        wide->optimalTilingFeatures = all.optimalTilingFeatures;
        wide->bufferFeatures = all.bufferFeatures;
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                     VkFormatProperties *pFormatProperties)
{
    VkFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};
    bw_GetPhysicalDeviceFormatProperties2(physicalDevice, format, &properties);
    *pFormatProperties = properties.formatProperties;
}
