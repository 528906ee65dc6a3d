#include "memory/image_view.h"

#include <string.h>

#include "device/device.h"

static VkComponentSwizzle
resolve_swizzle(VkComponentSwizzle swizzle, VkComponentSwizzle identity)
{
    return swizzle == VK_COMPONENT_SWIZZLE_IDENTITY ? identity : swizzle;
}

static uint32_t
layers_available(const struct bw_image *image, VkImageViewType type, uint32_t level)
{
    const struct bw_layout_info *info = &image->layout.info;
    if (info->type == VK_IMAGE_TYPE_3D && type != VK_IMAGE_VIEW_TYPE_3D)
        return image->layout.planes[0].levels[level].extent_px.depth;
    return info->layer_count;
}

static VkImageUsageFlags
view_usage(const struct bw_image *image, const VkImageViewCreateInfo *info)
{
    const VkImageViewUsageCreateInfo *usage =
        bw_find_struct(info->pNext, IMAGE_VIEW_USAGE_CREATE_INFO);
    const VkImageAspectFlags aspects = info->subresourceRange.aspectMask;
    if (usage)
        return usage->usage;
    if (aspects == VK_IMAGE_ASPECT_STENCIL_BIT)
        return image->stencil_usage;
    return aspects & VK_IMAGE_ASPECT_STENCIL_BIT ? image->usage & image->stencil_usage
                                                 : image->usage;
}

/* A view with larger texels than its plane's would reach beyond the image. */
static bool
format_fits(const struct bw_image *image, const struct bw_format *format,
            VkImageAspectFlags aspects)
{
    const struct bw_format *image_format = image->layout.info.format;
    if (format->plane_count > 1)
        return format->plane_count == image_format->plane_count;
    return format->block_B <=
           image->layout.planes[bw_format_aspect_plane(image_format, aspects)].format->block_B;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateImageView(VkDevice handle, const VkImageViewCreateInfo *pCreateInfo,
                   const VkAllocationCallbacks *pAllocator, VkImageView *pView)
{
    BW_FROM_HANDLE(bw_device, device, handle);
    BW_FROM_HANDLE(bw_image, image, pCreateInfo->image);
    const VkImageSubresourceRange *range = &pCreateInfo->subresourceRange;
    const VkComponentMapping *components = &pCreateInfo->components;
    const uint32_t levels = image->layout.info.level_count;

    const struct bw_format *format = bw_format_get(pCreateInfo->format);
    if (!format || !format_fits(image, format, range->aspectMask))
        return bw_errorf(image, VK_ERROR_FORMAT_NOT_SUPPORTED,
                         "an image of format %s cannot have a view of format %d",
                         image->layout.info.format->name, pCreateInfo->format);
    const uint32_t layers =
        range->baseMipLevel < levels
            ? layers_available(image, pCreateInfo->viewType, range->baseMipLevel)
            : 0;
    if (range->baseArrayLayer >= layers)
        return bw_errorf(image, VK_ERROR_VALIDATION_FAILED_EXT,
                         "the image has no level %u of layer %u", range->baseMipLevel,
                         range->baseArrayLayer);

    struct bw_image_view *view =
        bw_object_create(device, pAllocator, sizeof(*view), VK_OBJECT_TYPE_IMAGE_VIEW);
    if (!view)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a VkImageView");
    view->image = image;
    view->type = pCreateInfo->viewType;
    view->format = pCreateInfo->format;
    view->swizzle = (VkComponentMapping){
        resolve_swizzle(components->r, VK_COMPONENT_SWIZZLE_R),
        resolve_swizzle(components->g, VK_COMPONENT_SWIZZLE_G),
        resolve_swizzle(components->b, VK_COMPONENT_SWIZZLE_B),
        resolve_swizzle(components->a, VK_COMPONENT_SWIZZLE_A),
    };
    view->aspects = range->aspectMask;
    view->usage = view_usage(image, pCreateInfo);
    view->base_level = range->baseMipLevel;
    view->level_count = BW_CLAMP(range->levelCount, 1, levels - view->base_level);
    view->base_layer = range->baseArrayLayer;
    view->layer_count = BW_CLAMP(range->layerCount, 1, layers - view->base_layer);
    const VkImageViewMinLodCreateInfoEXT *min_lod =
        bw_find_struct(pCreateInfo->pNext, IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT);
    view->min_lod = min_lod ? min_lod->minLod : 0;
    *pView = bw_image_view_to_handle(view);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyImageView(VkDevice device, VkImageView imageView, const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(bw_device_from_handle(device), pAllocator,
                      bw_image_view_from_handle(imageView));
}

/* A view's descriptor follows from its creation parameters and its image: nothing to capture. */
VKAPI_ATTR VkResult VKAPI_CALL
bw_GetImageViewOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                              const VkImageViewCaptureDescriptorDataInfoEXT *pInfo,
                                              void *pData)
{
    memset(pData, 0,
           bw_device_from_handle(device)
               ->physical->properties.imageViewCaptureReplayDescriptorDataSize);
    return VK_SUCCESS;
}
