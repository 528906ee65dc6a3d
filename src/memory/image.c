#include "memory/image.h"

#include <string.h>

#include "device/device.h"
#include "memory/external.h"
#include "memory/sparse_range.h"

#define SPARSE_FLAGS                                                             \
    (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | \
     VK_IMAGE_CREATE_SPARSE_ALIASED_BIT)

static bool
within(uint32_t count, uint32_t limit)
{
    return count >= 1 && count <= limit;
}

static VkResult
check_limits(const struct bw_device *device, const VkImageCreateInfo *info,
             const struct bw_format *format)
{
    const VkExtent3D *extent = &info->extent;

    if (!format)
        return bw_errorf(device, VK_ERROR_FORMAT_NOT_SUPPORTED,
                         "images of format %d are not supported", info->format);
    if (!within(extent->width, BW_MAX_IMAGE_PX) || !within(extent->height, BW_MAX_IMAGE_PX) ||
        !within(extent->depth, BW_MAX_IMAGE_PX) || !within(info->mipLevels, BW_MAX_MIP_LEVELS) ||
        !within(info->arrayLayers, BW_MAX_LAYERS) || !within(info->samples, BW_MAX_SAMPLES) ||
        !bw_is_pow2(info->samples))
        return bw_errorf(
            device, VK_ERROR_VALIDATION_FAILED_EXT,
            "an image of %ux%ux%u with %u levels, %u layers and %u samples is outside the limits",
            extent->width, extent->height, extent->depth, info->mipLevels, info->arrayLayers,
            info->samples);
    if (bw_image_flags_need_tiles(info->flags) &&
        !bw_format_has_tiles(format, info->imageType, info->samples))
        return bw_errorf(device, VK_ERROR_FORMAT_NOT_SUPPORTED,
                         "this image of format %s has no sparse block shape", format->name);
    return VK_SUCCESS;
}

static void
read_chain(struct bw_image *image, const void *chain)
{
    const VkImageStencilUsageCreateInfo *stencil =
        bw_find_struct(chain, IMAGE_STENCIL_USAGE_CREATE_INFO);
    image->stencil_usage = stencil ? stencil->stencilUsage : image->usage;
    const VkExternalMemoryImageCreateInfo *external =
        bw_find_struct(chain, EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    image->resource.handle_types = external ? external->handleTypes : 0;
    const VkDedicatedAllocationImageCreateInfoNV *dedicated =
        bw_find_struct(chain, DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV);
    image->resource.dedicated_nv = dedicated && dedicated->dedicatedAllocation;
    const VkImageSwapchainCreateInfoKHR *swapchain =
        bw_find_struct(chain, IMAGE_SWAPCHAIN_CREATE_INFO_KHR);
    image->swapchain = swapchain ? swapchain->swapchain : VK_NULL_HANDLE;
}

VkResult
bw_image_describe(const struct bw_device *device, const VkImageCreateInfo *info, bool presentable,
                  struct bw_image *image)
{
    const struct bw_format *format = bw_format_get(info->format);
    const VkResult result = check_limits(device, info, format);
    if (result != VK_SUCCESS)
        return result;

    image->flags = info->flags;
    image->usage = info->usage;
    image->tiling = info->tiling;
    image->resource.sharing = info->sharingMode;
    image->resource.is_sparse = info->flags & SPARSE_FLAGS;
    image->resource.is_protected = info->flags & VK_IMAGE_CREATE_PROTECTED_BIT;
    read_chain(image, info->pNext);

    enum bw_tiling tiling = BW_TILING_OPTIMAL;
    if (bw_image_flags_need_tiles(info->flags))
        tiling = BW_TILING_SPARSE;
    else if (info->tiling == VK_IMAGE_TILING_LINEAR || presentable || image->swapchain)
        tiling = BW_TILING_LINEAR;

    const struct bw_layout_info layout_info = {
        .format = format,
        .type = info->imageType,
        .extent_px = info->extent,
        .level_count = info->mipLevels,
        .layer_count = info->arrayLayers,
        .sample_count = info->samples,
        .tiling = tiling,
        .tile_small_levels = info->flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT,
        /* A sparse image has one range of opaque offsets, whatever its planes. */
        .disjoint = (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) &&
                    bw_format_is_multi_planar(format) && !image->resource.is_sparse,
    };
    bw_image_layout_init(&image->layout, &layout_info);
    return VK_SUCCESS;
}

void
bw_image_set_address(struct bw_image *image, bw_address address, struct bw_device_memory *memory)
{
    for (unsigned plane = 0; plane < image->layout.plane_count; plane++)
        bw_resource_set_address(&image->resource, plane,
                                address + image->layout.planes[plane].offset_B, memory);
}

VkResult
bw_image_create(struct bw_device *device, const VkImageCreateInfo *info, bool presentable,
                const VkAllocationCallbacks *allocator, struct bw_image **image_out)
{
    struct bw_image *image =
        bw_object_create(device, allocator, sizeof(*image), VK_OBJECT_TYPE_IMAGE);
    if (!image)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a VkImage");

    struct bw_resource *resource = &image->resource;
    const bool replayable = info->flags & VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
    VkResult result = bw_image_describe(device, info, presentable, image);
    if (result == VK_SUCCESS)
        result = bw_resource_init(resource, image->layout.size_B, replayable,
                                  bw_captured_address(info->pNext));
    if (result != VK_SUCCESS) {
        bw_object_destroy(device, allocator, image);
        return result;
    }
    if (resource->is_sparse)
        bw_image_set_address(
            image, bw_sparse_range_address(resource->sparse, resource->is_protected), NULL);
    *image_out = image;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateImage(VkDevice device, const VkImageCreateInfo *pCreateInfo,
               const VkAllocationCallbacks *pAllocator, VkImage *pImage)
{
    struct bw_image *image = NULL;
    const VkResult result =
        bw_image_create(bw_device_from_handle(device), pCreateInfo, false, pAllocator, &image);
    *pImage = bw_image_to_handle(image);
    return result;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyImage(VkDevice device, VkImage handle, const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_image, image, handle);
    if (!image)
        return;
    bw_resource_finish(&image->resource);
    bw_device_memory_destroy(image->own_memory, pAllocator);
    bw_object_destroy(bw_device_from_handle(device), pAllocator, image);
}

bw_address
bw_image_residency(const struct bw_image *image, unsigned plane)
{
    if (!(image->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT))
        return 0;
    return bw_sparse_range_residency(image->resource.sparse) +
           image->layout.planes[plane].offset_B / BW_SPARSE_BLOCK_B;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetImageOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                          const VkImageCaptureDescriptorDataInfoEXT *pInfo,
                                          void *pData)
{
    const uint64_t address =
        bw_sparse_range_capture_address(bw_image_from_handle(pInfo->image)->resource.sparse);
    memcpy(pData, &address, sizeof(address));
    return VK_SUCCESS;
}
