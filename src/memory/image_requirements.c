/* What an image needs of memory, and where its subresources lie in it. */
#include "device/device.h"
#include "memory/external.h"
#include "memory/image.h"

VkMemoryRequirements
bw_image_requirements(const struct bw_image *image, unsigned plane)
{
    const struct bw_resource *resource = &image->resource;
    const struct bw_image_layout *layout = &image->layout;
    const bool needs_blocks = resource->is_sparse || bw_image_flags_need_tiles(image->flags);
    const uint64_t alignment_B = needs_blocks ? BW_SPARSE_BLOCK_B : BW_IMAGE_ALIGNMENT_B;

    uint64_t size_B = layout->info.disjoint ? layout->planes[plane].size_B : layout->size_B;
    /* The application's own pages may end with the allocation. */
    if (resource->handle_types & BW_HOST_POINTER_TYPES)
        size_B += BW_PAGES_SLACK_B;

    uint32_t types = bw_resource_memory_types(resource, needs_blocks);
    if ((image->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) && !needs_blocks &&
        !resource->is_protected)
        types |= 1u << BW_MEMORY_LAZY;
    return (VkMemoryRequirements){bw_align(size_B, alignment_B), alignment_B, types};
}

static VkMemoryRequirements
aspect_requirements(const struct bw_image *image, VkImageAspectFlags aspect)
{
    const unsigned plane =
        image->layout.info.disjoint ? bw_format_aspect_plane(image->layout.info.format, aspect) : 0;
    return bw_image_requirements(image, plane);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *pInfo,
                               VkMemoryRequirements2 *pMemoryRequirements)
{
    BW_FROM_HANDLE(bw_image, image, pInfo->image);
    const VkImagePlaneMemoryRequirementsInfo *plane =
        bw_find_struct(pInfo->pNext, IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
    bw_fill_requirements(
        aspect_requirements(image, plane ? plane->planeAspect : VK_IMAGE_ASPECT_PLANE_0_BIT),
        pMemoryRequirements);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetImageMemoryRequirements(VkDevice device, VkImage image,
                              VkMemoryRequirements *pMemoryRequirements)
{
    *pMemoryRequirements = bw_image_requirements(bw_image_from_handle(image), 0);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceImageMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *pInfo,
                                    VkMemoryRequirements2 *pMemoryRequirements)
{
    struct bw_image image = {0};
    VkMemoryRequirements requirements = {0};
    if (bw_image_describe(bw_device_from_handle(device), pInfo->pCreateInfo, false, &image) ==
        VK_SUCCESS)
        requirements = aspect_requirements(&image, pInfo->planeAspect);
    bw_fill_requirements(requirements, pMemoryRequirements);
}

static const struct bw_plane_layout *
plane_of(const struct bw_image *image, const VkImageSubresource *subresource)
{
    const struct bw_image_layout *layout = &image->layout;
    return &layout->planes[bw_format_aspect_plane(layout->info.format, subresource->aspectMask)];
}

static VkSubresourceLayout
subresource_layout(const struct bw_image *image, const VkImageSubresource *subresource)
{
    if (subresource->mipLevel >= image->layout.info.level_count)
        return (VkSubresourceLayout){0};

    const struct bw_plane_layout *plane = plane_of(image, subresource);
    const struct bw_level_layout *level = &plane->levels[subresource->mipLevel];
    return (VkSubresourceLayout){
        .offset =
            plane->offset_B + subresource->arrayLayer * plane->layer_pitch_B + level->offset_B,
        .size = level->size_B,
        .rowPitch = level->row_pitch_B,
        .arrayPitch = plane->layer_pitch_B,
        .depthPitch = level->slice_pitch_B,
    };
}

static void
describe_subresource(const struct bw_image *image, const VkImageSubresource *subresource,
                     VkSubresourceLayout2KHR *layout)
{
    layout->subresourceLayout = subresource_layout(image, subresource);
    VkSubresourceHostMemcpySizeEXT *packed =
        bw_find_struct(layout->pNext, SUBRESOURCE_HOST_MEMCPY_SIZE_EXT);
    if (!packed || subresource->mipLevel >= image->layout.info.level_count)
        return;
    const struct bw_plane_layout *plane = plane_of(image, subresource);
    const VkExtent3D extent_bl = plane->levels[subresource->mipLevel].extent_bl;
    packed->size =
        (uint64_t)extent_bl.width * extent_bl.height * extent_bl.depth * plane->format->block_B;
}

VKAPI_ATTR void VKAPI_CALL
bw_GetImageSubresourceLayout2KHR(VkDevice device, VkImage image,
                                 const VkImageSubresource2KHR *pSubresource,
                                 VkSubresourceLayout2KHR *pLayout)
{
    describe_subresource(bw_image_from_handle(image), &pSubresource->imageSubresource, pLayout);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetImageSubresourceLayout(VkDevice device, VkImage image, const VkImageSubresource *pSubresource,
                             VkSubresourceLayout *pLayout)
{
    *pLayout = subresource_layout(bw_image_from_handle(image), pSubresource);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceImageSubresourceLayoutKHR(VkDevice device, const VkDeviceImageSubresourceInfoKHR *pInfo,
                                      VkSubresourceLayout2KHR *pLayout)
{
    struct bw_image image = {0};
    pLayout->subresourceLayout = (VkSubresourceLayout){0};
    if (bw_image_describe(bw_device_from_handle(device), pInfo->pCreateInfo, false, &image) ==
        VK_SUCCESS)
        describe_subresource(&image, &pInfo->pSubresource->imageSubresource, pLayout);
}
