/* The block shapes and mip tails of sparse-resident images. Each plane is an aspect of its own. */
#include "device/device.h"
#include "memory/image.h"

bool
bw_format_has_tiles(const struct bw_format *format, VkImageType type, uint32_t sample_count)
{
    for (unsigned plane = 0; plane < format->plane_count; plane++) {
        if (!bw_sparse_tile_bl(bw_format_plane(format, plane), type, sample_count).width)
            return false;
    }
    /* Vulkan does not say whether the standard shapes count the pixels or the pairs of 4:2:2. */
    return type != VK_IMAGE_TYPE_1D && format->encoding != BW_ENCODING_422;
}

static VkSparseImageFormatProperties
plane_properties(const struct bw_format *format, unsigned plane, VkImageType type,
                 uint32_t sample_count)
{
    const struct bw_format *plane_format = bw_format_plane(format, plane);
    return (VkSparseImageFormatProperties){
        .aspectMask = bw_format_plane_aspect(format, plane),
        .imageGranularity =
            bw_plane_tile_px(plane_format, bw_sparse_tile_bl(plane_format, type, sample_count)),
    };
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceSparseImageFormatProperties2(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceSparseImageFormatInfo2 *pFormatInfo,
    uint32_t *pPropertyCount, VkSparseImageFormatProperties2 *pProperties)
{
    const VkPhysicalDeviceSparseImageFormatInfo2 *info = pFormatInfo;
    const struct bw_format *format = bw_format_get(info->format);
    struct bw_out_array out = bw_out_array(pProperties, pPropertyCount);

    VkImageFormatProperties limits;
    bw_GetPhysicalDeviceImageFormatProperties(
        physicalDevice, info->format, info->type, info->tiling, info->usage,
        VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT, &limits);
    if (!(limits.sampleCounts & info->samples))
        return;
    for (unsigned plane = 0; plane < format->plane_count; plane++) {
        VkSparseImageFormatProperties2 *properties = bw_out_next(&out);
        if (properties)
            properties->properties = plane_properties(format, plane, info->type, info->samples);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                                VkImageType type, VkSampleCountFlagBits samples,
                                                VkImageUsageFlags usage, VkImageTiling tiling,
                                                uint32_t *pPropertyCount,
                                                VkSparseImageFormatProperties *pProperties)
{
    const VkPhysicalDeviceSparseImageFormatInfo2 info = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2,
        .format = format,
        .type = type,
        .samples = samples,
        .usage = usage,
        .tiling = tiling,
    };
    VkSparseImageFormatProperties2 planes[BW_MAX_PLANES] = {0};
    bw_GetPhysicalDeviceSparseImageFormatProperties2(physicalDevice, &info, pPropertyCount,
                                                     pProperties ? planes : NULL);
    for (uint32_t i = 0; pProperties && i < *pPropertyCount; i++)
        pProperties[i] = planes[i].properties;
}

static void
get_requirements(const struct bw_image *image, uint32_t *count,
                 VkSparseImageMemoryRequirements2 *requirements)
{
    const struct bw_layout_info *info = &image->layout.info;
    struct bw_out_array out = bw_out_array(requirements, count);
    if (!(image->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT))
        return;

    for (unsigned i = 0; i < image->layout.plane_count; i++) {
        const struct bw_plane_layout *plane = &image->layout.planes[i];
        VkSparseImageMemoryRequirements2 *item = bw_out_next(&out);
        if (!item)
            continue;
        item->memoryRequirements = (VkSparseImageMemoryRequirements){
            .formatProperties = plane_properties(info->format, i, info->type, info->sample_count),
            .imageMipTailFirstLod = plane->tiled_level_count,
            .imageMipTailSize = plane->tail_size_B,
            .imageMipTailOffset = plane->offset_B + plane->tail_offset_B,
            .imageMipTailStride = plane->layer_pitch_B,
        };
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_GetImageSparseMemoryRequirements2(VkDevice device,
                                     const VkImageSparseMemoryRequirementsInfo2 *pInfo,
                                     uint32_t *pSparseMemoryRequirementCount,
                                     VkSparseImageMemoryRequirements2 *pSparseMemoryRequirements)
{
    get_requirements(bw_image_from_handle(pInfo->image), pSparseMemoryRequirementCount,
                     pSparseMemoryRequirements);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetImageSparseMemoryRequirements(VkDevice device, VkImage image,
                                    uint32_t *pSparseMemoryRequirementCount,
                                    VkSparseImageMemoryRequirements *pSparseMemoryRequirements)
{
    VkSparseImageMemoryRequirements2 planes[BW_MAX_PLANES] = {0};
    get_requirements(bw_image_from_handle(image), pSparseMemoryRequirementCount,
                     pSparseMemoryRequirements ? planes : NULL);
    for (uint32_t i = 0; pSparseMemoryRequirements && i < *pSparseMemoryRequirementCount; i++)
        pSparseMemoryRequirements[i] = planes[i].memoryRequirements;
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceImageSparseMemoryRequirements(
    VkDevice device, const VkDeviceImageMemoryRequirements *pInfo,
    uint32_t *pSparseMemoryRequirementCount,
    VkSparseImageMemoryRequirements2 *pSparseMemoryRequirements)
{
    struct bw_image image = {0};
    if (bw_image_describe(bw_device_from_handle(device), pInfo->pCreateInfo, false, &image) ==
        VK_SUCCESS)
        get_requirements(&image, pSparseMemoryRequirementCount, pSparseMemoryRequirements);
    else
        *pSparseMemoryRequirementCount = 0;
}
