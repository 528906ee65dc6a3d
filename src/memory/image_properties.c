/* Which images can be created. */
#include "device/physical_device.h"
#include "memory/external.h"
#include "memory/image.h"

#define ATTACHMENT_FEATURES \
    (VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT)

/* A usage needs any one of its features. */
static const struct {
    VkImageUsageFlags usage;
    VkFormatFeatureFlags2 features;
} usage_features[] = {
    {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
    {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
    {VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT_EXT},
    {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
    {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
    {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, ATTACHMENT_FEATURES},
    {VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, ATTACHMENT_FEATURES},
};

static VkImageUsageFlags
usage_of_features(VkFormatFeatureFlags2 features)
{
    VkImageUsageFlags usage = 0;
    for (size_t i = 0; i < BW_ARRAY_SIZE(usage_features); i++)
        usage |= features & usage_features[i].features ? usage_features[i].usage : 0;
    return usage;
}

/* The features of every format that a view of a one-plane format may have. */
static VkFormatFeatureFlags2
view_features(const struct bw_format *format, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    const bool own_blocks = bw_format_is_compressed(format) &&
                            !(info->flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT);
    VkFormatFeatureFlags2 features = bw_format_image_features(format, info->tiling);
    if (own_blocks || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT ||
        format->encoding == BW_ENCODING_422)
        return features;

    const struct bw_format *other;
    for (unsigned id = 1; id <= UINT8_MAX && (other = bw_format_from_id(id)); id++) {
        if (other->aspects == VK_IMAGE_ASPECT_COLOR_BIT && other->block_B == format->block_B &&
            other->encoding == BW_ENCODING_PLAIN)
            features |= bw_format_image_features(other, info->tiling);
    }
    return features;
}

static bool
supports_usage(const struct bw_format *format, const VkPhysicalDeviceImageFormatInfo2 *info,
               VkFormatFeatureFlags2 features)
{
    if (info->flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) {
        for (unsigned plane = 0; plane < format->plane_count; plane++)
            features |= view_features(bw_format_plane(format, plane), info);
    }
    const VkImageStencilUsageCreateInfo *stencil =
        bw_find_struct(info->pNext, IMAGE_STENCIL_USAGE_CREATE_INFO);
    const VkImageUsageFlags usage =
        info->usage | (stencil && bw_format_has_stencil(format) ? stencil->stencilUsage : 0);
    /* Applications pass bits of extensions that are not enabled, and those ask for nothing. */
    return !(usage & usage_of_features(UINT64_MAX) & ~usage_of_features(features));
}

static bool
supports_flags(const struct bw_format *format, const VkPhysicalDeviceImageFormatInfo2 *info,
               VkFormatFeatureFlags2 features)
{
    if (format->is_ycbcr && info->type != VK_IMAGE_TYPE_2D)
        return false;
    if (bw_image_flags_need_tiles(info->flags) &&
        (info->tiling != VK_IMAGE_TILING_OPTIMAL || !bw_format_has_tiles(format, info->type, 1)))
        return false;
    if ((info->flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT) &&
        (info->type != VK_IMAGE_TYPE_2D || format->is_ycbcr))
        return false;
    return !(info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) || !bw_format_is_multi_planar(format) ||
           (features & VK_FORMAT_FEATURE_2_DISJOINT_BIT);
}

static VkImageFormatProperties
limits_of(const VkPhysicalDeviceLimits *limits, const struct bw_format *format,
          const VkPhysicalDeviceImageFormatInfo2 *info, VkFormatFeatureFlags2 features)
{
    const bool is_3d = info->type == VK_IMAGE_TYPE_3D;
    const uint32_t size_px = is_3d ? limits->maxImageDimension3D : BW_MAX_IMAGE_PX;
    const bool multisampled = info->tiling == VK_IMAGE_TILING_OPTIMAL &&
                              info->type == VK_IMAGE_TYPE_2D &&
                              !(info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) &&
                              (features & ATTACHMENT_FEATURES) && !format->is_ycbcr;

    return (VkImageFormatProperties){
        .maxExtent = {size_px, info->type == VK_IMAGE_TYPE_1D ? 1 : size_px, is_3d ? size_px : 1},
        .maxMipLevels = format->is_ycbcr ? 1 : bw_log2(size_px) + 1,
        .maxArrayLayers = is_3d ? 1 : BW_MAX_LAYERS,
        .sampleCounts = multisampled ? limits->framebufferColorSampleCounts : VK_SAMPLE_COUNT_1_BIT,
        .maxResourceSize = BW_MAX_RESOURCE_B,
    };
}

static bool
get_external_properties(const VkPhysicalDeviceImageFormatInfo2 *info, VkImageFormatProperties2 *out)
{
    const VkPhysicalDeviceExternalImageFormatInfo *external =
        bw_find_struct(info->pNext, PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
    if (!external || !external->handleType)
        return true;

    const bool needs_blocks = (info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) ||
                              bw_image_flags_need_tiles(info->flags);
    const VkExternalMemoryProperties properties = bw_external_properties(
        external->handleType, info->flags & VK_IMAGE_CREATE_PROTECTED_BIT, needs_blocks);
    VkExternalImageFormatProperties *external_out =
        bw_find_struct(out->pNext, EXTERNAL_IMAGE_FORMAT_PROPERTIES);
    if (external_out)
        external_out->externalMemoryProperties = properties;
    return properties.externalMemoryFeatures;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physicalDevice,
                                           const VkPhysicalDeviceImageFormatInfo2 *pImageFormatInfo,
                                           VkImageFormatProperties2 *pImageFormatProperties)
{
    BW_FROM_HANDLE(bw_physical_device, physical, physicalDevice);
    const VkPhysicalDeviceImageFormatInfo2 *info = pImageFormatInfo;
    const struct bw_format *format = bw_format_get(info->format);

    pImageFormatProperties->imageFormatProperties = (VkImageFormatProperties){0};
    VkHostImageCopyDevicePerformanceQueryEXT *host_copy =
        bw_find_struct(pImageFormatProperties->pNext, HOST_IMAGE_COPY_DEVICE_PERFORMANCE_QUERY_EXT);
    if (host_copy)
        host_copy->optimalDeviceAccess = host_copy->identicalMemoryLayout = VK_TRUE;
    if (!format || (uint32_t)info->type > VK_IMAGE_TYPE_3D ||
        (uint32_t)info->tiling > VK_IMAGE_TILING_LINEAR)
        return VK_ERROR_FORMAT_NOT_SUPPORTED;
    const VkFormatFeatureFlags2 features = bw_format_image_features(format, info->tiling);
    if (!features || !supports_usage(format, info, features) ||
        !supports_flags(format, info, features) ||
        !get_external_properties(info, pImageFormatProperties))
        return VK_ERROR_FORMAT_NOT_SUPPORTED;

    pImageFormatProperties->imageFormatProperties =
        limits_of(&physical->properties.core.limits, format, info, features);
    VkSamplerYcbcrConversionImageFormatProperties *ycbcr = bw_find_struct(
        pImageFormatProperties->pNext, SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES);
    if (ycbcr)
        ycbcr->combinedImageSamplerDescriptorCount = 1;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                          VkImageType type, VkImageTiling tiling,
                                          VkImageUsageFlags usage, VkImageCreateFlags flags,
                                          VkImageFormatProperties *pImageFormatProperties)
{
    const VkPhysicalDeviceImageFormatInfo2 info = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
        .format = format,
        .type = type,
        .tiling = tiling,
        .usage = usage,
        .flags = flags,
    };
    VkImageFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
    const VkResult result =
        bw_GetPhysicalDeviceImageFormatProperties2(physicalDevice, &info, &properties);
    *pImageFormatProperties = properties.imageFormatProperties;
    return result;
}
