/* Copies between images, and between images and buffers. */
#include <string.h>

#include "cmd/cmd_buffer.h"
#include "cmd/transfer/box.h"

struct copy {
    struct bw_box dst, src;
    VkExtent3D extent_bl;
    bool streams;
};

static void
copy_row(const struct copy *copy, struct bw_row row)
{
    for (uint32_t x = 0, count; x < copy->extent_bl.width; x += count) {
        count = copy->extent_bl.width - x;
        uint8_t *dst = bw_box_run(&copy->dst, row, x, &count);
        if (!dst)
            continue;

        const uint8_t *src = bw_box_run(&copy->src, row, x, &count);
        const size_t size_B = (size_t)count * copy->dst.format->block_B;
        if (!src)
            memset(dst, 0, size_B);
        else if (copy->streams)
            bw_stream_copy(dst, src, size_B);
        else
            memmove(dst, src, size_B);
    }
}

static void
copy_rows(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct copy *copy = data;
    for (uint64_t i = first; i < first + count; i++)
        copy_row(copy, bw_row_at(copy->extent_bl, i));
    if (copy->streams)
        bw_stream_fence();
}

static void
run_copy(struct bw_exec *exec, const void *payload)
{
    const struct copy *recorded = payload;
    const uint64_t rows = bw_row_count(recorded->extent_bl) *
                          BW_MIN(recorded->dst.sample_count, recorded->src.sample_count);
    const uint64_t row_B = (uint64_t)recorded->extent_bl.width * recorded->dst.format->block_B;

    struct copy copy = {
        .dst = bw_box_open(exec, &recorded->dst, true),
        .src = bw_box_open(exec, &recorded->src, false),
        .extent_bl = recorded->extent_bl,
        .streams = row_B >= 1024 && bw_should_stream(rows * row_B),
    };
    bw_run_transfer(exec, copy_rows, &copy, rows, row_B);
}

static void
record_image_copy(VkCommandBuffer commandBuffer, VkImage srcImage, VkImage dstImage,
                  const VkImageCopy *region)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_image, src, srcImage);
    BW_FROM_HANDLE(bw_image, dst, dstImage);
    const VkImageAspectFlags src_aspects = region->srcSubresource.aspectMask;

    /* Only depth and stencil come together; a single aspect may go to another plane. */
    bw_foreach_bit(bit, src_aspects) {
        const VkImageAspectFlags src_aspect = 1u << bit;
        const VkImageAspectFlags dst_aspect =
            src_aspect == src_aspects ? region->dstSubresource.aspectMask : src_aspect;

        struct copy copy = {0};
        if (!bw_image_box(&copy.src, src, src_aspect, &region->srcSubresource, region->srcOffset) ||
            !bw_image_box(&copy.dst, dst, dst_aspect, &region->dstSubresource, region->dstOffset))
            return;
        if (copy.src.format->block_B != copy.dst.format->block_B) {
            bw_warnf(cmd, "vkCmdCopyImage: blocks of %s and %s differ in size, so it is skipped",
                     copy.src.format->name, copy.dst.format->name);
            return;
        }
        copy.extent_bl = bw_box_extent_bl(&copy.src, &copy.dst, region->extent);
        bw_cmd_append(cmd, run_copy, &copy, sizeof(copy));
    }
}

static void
record_buffer_copy(VkCommandBuffer commandBuffer, VkBuffer _buffer, VkImage _image,
                   const VkBufferImageCopy *region, bool to_image)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_buffer, buffer, _buffer);
    BW_FROM_HANDLE(bw_image, image, _image);

    struct bw_box image_box;
    if (!bw_image_box(&image_box, image, region->imageSubresource.aspectMask,
                      &region->imageSubresource, region->imageOffset))
        return;

    const struct bw_box buffer_box = bw_buffer_box(buffer, region, &image_box);
    const struct copy copy = {
        .dst = to_image ? image_box : buffer_box,
        .src = to_image ? buffer_box : image_box,
        .extent_bl = bw_box_extent_bl(&image_box, &buffer_box, region->imageExtent),
    };
    bw_cmd_append(cmd, run_copy, &copy, sizeof(copy));
}

static VkBufferImageCopy
plain_region(const VkBufferImageCopy2 *region)
{
    return (VkBufferImageCopy){region->bufferOffset,      region->bufferRowLength,
                               region->bufferImageHeight, region->imageSubresource,
                               region->imageOffset,       region->imageExtent};
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyImage2(VkCommandBuffer commandBuffer, const VkCopyImageInfo2 *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        const VkImageCopy2 *region = &pInfo->pRegions[i];
        const VkImageCopy plain = {region->srcSubresource, region->srcOffset,
                                   region->dstSubresource, region->dstOffset, region->extent};
        record_image_copy(commandBuffer, pInfo->srcImage, pInfo->dstImage, &plain);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                VkImage dstImage, VkImageLayout dstImageLayout, uint32_t regionCount,
                const VkImageCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        record_image_copy(commandBuffer, srcImage, dstImage, &pRegions[i]);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyBufferToImage2(VkCommandBuffer commandBuffer, const VkCopyBufferToImageInfo2 *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        const VkBufferImageCopy region = plain_region(&pInfo->pRegions[i]);
        record_buffer_copy(commandBuffer, pInfo->srcBuffer, pInfo->dstImage, &region, true);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyBufferToImage(VkCommandBuffer commandBuffer, VkBuffer srcBuffer, VkImage dstImage,
                        VkImageLayout dstImageLayout, uint32_t regionCount,
                        const VkBufferImageCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        record_buffer_copy(commandBuffer, srcBuffer, dstImage, &pRegions[i], true);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyImageToBuffer2(VkCommandBuffer commandBuffer, const VkCopyImageToBufferInfo2 *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        const VkBufferImageCopy region = plain_region(&pInfo->pRegions[i]);
        record_buffer_copy(commandBuffer, pInfo->dstBuffer, pInfo->srcImage, &region, false);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyImageToBuffer(VkCommandBuffer commandBuffer, VkImage srcImage,
                        VkImageLayout srcImageLayout, VkBuffer dstBuffer, uint32_t regionCount,
                        const VkBufferImageCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        record_buffer_copy(commandBuffer, dstBuffer, srcImage, &pRegions[i], false);
}
