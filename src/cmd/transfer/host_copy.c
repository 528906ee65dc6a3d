/* VK_EXT_host_image_copy: copies on the application's thread.
 *
 * Whatever an image's layout, VK_HOST_IMAGE_COPY_MEMCPY_EXT data is simply its packed texels.
 */
#include "cmd/transfer/box.h"
#include "device/device.h"

static uint8_t *
open_for_host(bw_address address, uint32_t device_index)
{
    return bw_address_allows(address, false, false) ? bw_address_resolve(address, device_index)
                                                    : NULL;
}

static void
open_box(struct bw_box *box, uint32_t device_index)
{
    box->base = open_for_host(box->address, device_index);
    box->resident = open_for_host(box->residency, device_index);
}

/* An image is written as every device of a group sees it, and host memory from the first. */
static void
copy_boxes(VkDevice device, struct bw_box dst, struct bw_box src, VkExtent3D extent_bl)
{
    const uint32_t device_count = dst.plane ? bw_device_from_handle(device)->device_count : 1;
    const uint64_t rows = bw_row_count(extent_bl) * BW_MIN(dst.sample_count, src.sample_count);
    for (uint32_t device_index = 0; device_index < device_count; device_index++) {
        open_box(&dst, device_index);
        open_box(&src, device_index);
        for (uint64_t i = 0; i < rows; i++)
            bw_box_copy_row(&dst, &src, bw_row_at(extent_bl, i), extent_bl.width, false);
    }
}

static void
copy_memory(VkDevice device, VkImage image, const VkMemoryToImageCopyEXT *region, bool to_image)
{
    struct bw_box box;
    if (!bw_image_box(&box, bw_image_from_handle(image), region->imageSubresource.aspectMask,
                      &region->imageSubresource, region->imageOffset))
        return;

    const VkBufferImageCopy pitches = {.bufferRowLength = region->memoryRowLength,
                                       .bufferImageHeight = region->memoryImageHeight,
                                       .imageExtent = region->imageExtent};
    const struct bw_box memory =
        bw_memory_box((uintptr_t)region->pHostPointer, UINT64_MAX, &pitches, &box);
    const VkExtent3D extent_bl = bw_box_extent_bl(&box, &memory, region->imageExtent);
    copy_boxes(device, to_image ? box : memory, to_image ? memory : box, extent_bl);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CopyMemoryToImageEXT(VkDevice device, const VkCopyMemoryToImageInfoEXT *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++)
        copy_memory(device, pInfo->dstImage, &pInfo->pRegions[i], true);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CopyImageToMemoryEXT(VkDevice device, const VkCopyImageToMemoryInfoEXT *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        const VkImageToMemoryCopyEXT *from = &pInfo->pRegions[i];
        const VkMemoryToImageCopyEXT region = {
            .pHostPointer = from->pHostPointer,
            .memoryRowLength = from->memoryRowLength,
            .memoryImageHeight = from->memoryImageHeight,
            .imageSubresource = from->imageSubresource,
            .imageOffset = from->imageOffset,
            .imageExtent = from->imageExtent,
        };
        copy_memory(device, pInfo->srcImage, &region, false);
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CopyImageToImageEXT(VkDevice device, const VkCopyImageToImageInfoEXT *pInfo)
{
    BW_FROM_HANDLE(bw_image, src_image, pInfo->srcImage);
    BW_FROM_HANDLE(bw_image, dst_image, pInfo->dstImage);

    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        struct bw_box_pair pairs[BW_MAX_COPY_ASPECTS];
        const unsigned count = bw_image_pairs(pairs, dst_image, src_image, &pInfo->pRegions[i]);
        for (unsigned j = 0; j < count; j++)
            copy_boxes(device, pairs[j].dst, pairs[j].src, pairs[j].extent_bl);
    }
    return VK_SUCCESS;
}

/* Every layout keeps texels in the same place. */
VKAPI_ATTR VkResult VKAPI_CALL
bw_TransitionImageLayoutEXT(VkDevice device, uint32_t transitionCount,
                            const VkHostImageLayoutTransitionInfoEXT *pTransitions)
{
    return VK_SUCCESS;
}
