#include "kit/resource.h"

#define TRANSFER_USAGE (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT)

static uint32_t
at_least_one(uint32_t value)
{
    return value ? value : 1;
}

static VkImageAspectFlags
format_aspects(VkFormat format)
{
    if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT)
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return (format != VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (format >= VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

static VkImageUsageFlags
allowed_usage(const struct kit_device *dev, const VkImageCreateInfo *info)
{
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(dev->physical, info->format, &properties);
    const VkFormatFeatureFlags features = info->tiling == VK_IMAGE_TILING_LINEAR
                                              ? properties.linearTilingFeatures
                                              : properties.optimalTilingFeatures;

    VkImageUsageFlags usage = TRANSFER_USAGE;
    if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)
        usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    if (features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT && info->samples == VK_SAMPLE_COUNT_1_BIT)
        usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    return usage;
}

static VkImageViewType
natural_view_type(const VkImageCreateInfo *info, uint32_t layers)
{
    if (info->imageType == VK_IMAGE_TYPE_3D)
        return VK_IMAGE_VIEW_TYPE_3D;
    if (info->imageType == VK_IMAGE_TYPE_1D)
        return layers > 1 ? VK_IMAGE_VIEW_TYPE_1D_ARRAY : VK_IMAGE_VIEW_TYPE_1D;
    if (info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT && layers % 6 == 0)
        return layers > 6 ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
    return layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
}

VkImageView
kit_view_with(struct kit_device *dev, const struct kit_image *image, VkImageViewCreateInfo info)
{
    VkImageSubresourceRange *range = &info.subresourceRange;
    info.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO;
    info.image = image->handle;
    if (!info.format)
        info.format = image->info.format;
    if (!range->aspectMask)
        range->aspectMask = image->aspects;
    if (!range->levelCount)
        range->levelCount = image->info.mipLevels - range->baseMipLevel;
    if (!range->layerCount)
        range->layerCount = image->info.arrayLayers - range->baseArrayLayer;
    if (!info.viewType)
        info.viewType = natural_view_type(&image->info, range->layerCount);
    return KIT_CREATE(dev, ImageView, &info);
}

/* Multi-planar and 4:2:2 formats, whose views need a sampler conversion. */
static bool
is_ycbcr(VkFormat format)
{
    return (format >= VK_FORMAT_G8B8G8R8_422_UNORM &&
            format <= VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM) ||
           (format >= VK_FORMAT_G8_B8R8_2PLANE_444_UNORM &&
            format <= VK_FORMAT_G16_B16R16_2PLANE_444_UNORM);
}

struct kit_image *
kit_image_adopt(struct kit_device *dev, VkImage handle, const VkImageCreateInfo *info)
{
    struct kit_image *image = kit_alloc(dev, sizeof(*image));
    *image = (struct kit_image){handle, .info = *info, .aspects = format_aspects(info->format)};
    if (info->usage & ~TRANSFER_USAGE && !is_ycbcr(info->format))
        image->view = kit_view(dev, image);

    const VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .image = handle,
        .subresourceRange = {image->aspects, 0, info->mipLevels, 0, info->arrayLayers},
    };
    const bool is_protected = info->flags & VK_IMAGE_CREATE_PROTECTED_BIT;
    VkCommandBuffer cmd = is_protected ? kit_begin_protected(dev) : kit_begin(dev);
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
    kit_submit(dev, cmd, .is_protected = is_protected);
    return image;
}

struct kit_image *
kit_image_with(struct kit_device *dev, const struct kit_image_info *info)
{
    const VkImageType flat_type = info->height_px ? VK_IMAGE_TYPE_2D : VK_IMAGE_TYPE_1D;
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = info->next,
        .flags = info->flags,
        .imageType = info->depth_px ? VK_IMAGE_TYPE_3D : flat_type,
        .format = info->format ? info->format : VK_FORMAT_R8G8B8A8_UNORM,
        .extent = {at_least_one(info->width_px), at_least_one(info->height_px),
                   at_least_one(info->depth_px)},
        .mipLevels = at_least_one(info->levels),
        .arrayLayers = at_least_one(info->layers),
        .samples = at_least_one(info->samples),
        .tiling = info->linear ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL,
    };
    create.usage = info->usage ? info->usage : allowed_usage(dev, &create);
    VkImage handle = KIT_CREATE(dev, Image, &create);

    VkMemoryPropertyFlags properties = info->linear ? KIT_HOST_MEMORY : 0;
    if (info->flags & VK_IMAGE_CREATE_PROTECTED_BIT)
        properties = VK_MEMORY_PROPERTY_PROTECTED_BIT;
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(dev->handle, handle, &requirements);
    VkDeviceMemory memory = kit_memory(dev, requirements, properties, NULL);
    KIT_OK(vkBindImageMemory(dev->handle, handle, memory, 0));

    struct kit_image *image = kit_image_adopt(dev, handle, &create);
    image->memory = memory;
    if (properties == KIT_HOST_MEMORY)
        KIT_OK(vkMapMemory(dev->handle, memory, 0, VK_WHOLE_SIZE, 0, &image->data));
    return image;
}

static VkBufferImageCopy
copy_region(const struct kit_image *image, struct kit_subresource part)
{
    const VkExtent3D base = image->info.extent;
    const VkExtent3D level = {at_least_one(base.width >> part.level),
                              at_least_one(base.height >> part.level),
                              at_least_one(base.depth >> part.level)};
    const VkImageAspectFlags first_aspect = image->aspects & -image->aspects;
    return (VkBufferImageCopy){
        .imageSubresource = {part.aspect ? part.aspect : first_aspect, part.level, 0,
                             image->info.arrayLayers},
        .imageExtent = part.extent_px.width ? part.extent_px : level,
    };
}

void
kit_image_write_with(struct kit_device *dev, const struct kit_image *image, const void *data,
                     size_t size_B, struct kit_subresource part)
{
    const struct kit_buffer *staging = kit_buffer(dev, size_B, data);
    const VkBufferImageCopy region = copy_region(image, part);
    const bool is_protected = image->info.flags & VK_IMAGE_CREATE_PROTECTED_BIT;
    VkCommandBuffer cmd = is_protected ? kit_begin_protected(dev) : kit_begin(dev);
    vkCmdCopyBufferToImage(cmd, staging->handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                           &region);
    kit_submit(dev, cmd, .is_protected = is_protected);
}

const void *
kit_image_read_with(struct kit_device *dev, const struct kit_image *image,
                    struct kit_subresource part)
{
    const VkDeviceSize largest_texel_B = 32;
    const VkBufferImageCopy region = copy_region(image, part);
    const VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = largest_texel_B * region.imageExtent.width * region.imageExtent.height *
                region.imageExtent.depth * image->info.arrayLayers,
        .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
    };
    const struct kit_buffer *staging = kit_buffer_with(dev, &info, KIT_HOST_MEMORY);
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdCopyImageToBuffer(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging->handle, 1,
                           &region);
    kit_submit(dev, cmd, .device_mask = 1);
    return staging->data;
}

VkSampler
kit_sampler_with(struct kit_device *dev, VkSamplerCreateInfo info)
{
    info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
    if (info.maxLod == 0 && !info.unnormalizedCoordinates)
        info.maxLod = VK_LOD_CLAMP_NONE;
    return KIT_CREATE(dev, Sampler, &info);
}
