/* Copies between images, and between images and buffers. */
#include "cmd/cmd_buffer.h"
#include "cmd/transfer/box.h"

struct copy {
    struct bw_box dst, src;
    VkExtent3D extent_bl;
    bool streams;
};

static void
copy_rows(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct copy *copy = data;
    for (uint64_t i = first; i < first + count; i++)
        bw_box_copy_row(&copy->dst, &copy->src, bw_row_at(copy->extent_bl, i),
                        copy->extent_bl.width, copy->streams);
    if (copy->streams)
        bw_stream_fence();
}

static void
run_copy(struct bw_exec *exec, const void *payload)
{
    const struct bw_box_pair *recorded = payload;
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
                  const VkImageCopy2 *region)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_image, src, srcImage);
    BW_FROM_HANDLE(bw_image, dst, dstImage);

    struct bw_box_pair pairs[BW_MAX_COPY_ASPECTS];
    const unsigned count = bw_image_pairs(pairs, dst, src, region);
    for (unsigned i = 0; i < count; i++)
        bw_cmd_append(cmd, run_copy, &pairs[i], sizeof(pairs[i]));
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

    const struct bw_box buffer_box = bw_memory_box(
        bw_buffer_address(buffer, region->bufferOffset),
        bw_buffer_range_B(buffer, region->bufferOffset, VK_WHOLE_SIZE), region, &image_box);
    const struct bw_box_pair copy = {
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
    for (uint32_t i = 0; i < pInfo->regionCount; i++)
        record_image_copy(commandBuffer, pInfo->srcImage, pInfo->dstImage, &pInfo->pRegions[i]);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                VkImage dstImage, VkImageLayout dstImageLayout, uint32_t regionCount,
                const VkImageCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++) {
        const VkImageCopy *old = &pRegions[i];
        const VkImageCopy2 region = {VK_STRUCTURE_TYPE_IMAGE_COPY_2,
                                     NULL,
                                     old->srcSubresource,
                                     old->srcOffset,
                                     old->dstSubresource,
                                     old->dstOffset,
                                     old->extent};
        record_image_copy(commandBuffer, srcImage, dstImage, &region);
    }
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
