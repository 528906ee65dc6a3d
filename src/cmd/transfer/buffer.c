/* Copying, filling and updating buffers. */
#include <string.h>

#include "cmd/cmd_buffer.h"
#include "cmd/transfer/bytes.h"
#include "memory/buffer.h"

struct copy {
    bw_address dst, src;
    uint64_t size_B;
};

struct fill {
    bw_address dst;
    uint64_t size_B;
    uint32_t word;
};

struct job {
    uint8_t *dst;
    const uint8_t *src; /* NULL to fill */
    const struct bw_pattern *words;
    bool streams;
};

static void
copy_bytes(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct job *job = data;
    if (job->streams) {
        bw_stream_copy(job->dst + first, job->src + first, count);
        bw_stream_fence();
    } else {
        memmove(job->dst + first, job->src + first, count);
    }
}

/* Chunks are whole words, so the pattern stays in step. */
static void
fill_bytes(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct job *job = data;
    if (job->streams) {
        bw_stream_fill(job->dst + first, job->words, count);
        bw_stream_fence();
    } else {
        bw_fill_bytes(job->dst + first, job->words, count);
    }
}

static void
run_fill(struct bw_exec *exec, const void *payload)
{
    const struct fill *fill = payload;
    struct bw_pattern words;
    struct job job = {.dst = bw_transfer_resolve(exec, fill->dst, true),
                      .words = &words,
                      .streams = bw_should_stream(fill->size_B)};

    bw_pattern_init(&words, &fill->word, sizeof(fill->word));
    if (job.dst)
        bw_run_transfer(exec, fill_bytes, &job, fill->size_B, 1);
}

static void
run_copy(struct bw_exec *exec, const void *payload)
{
    const struct copy *copy = payload;
    struct job job = {
        .dst = bw_transfer_resolve(exec, copy->dst, true),
        .src = bw_transfer_resolve(exec, copy->src, false),
        .streams = bw_should_stream(copy->size_B),
    };

    if (!job.src)
        run_fill(exec, &(struct fill){copy->dst, copy->size_B, 0});
    else if (job.dst)
        bw_run_transfer(exec, copy_bytes, &job, copy->size_B, 1);
}

static uint64_t
clamp_range(const struct bw_buffer *buffer, uint64_t offset_B, uint64_t size_B)
{
    const uint64_t range_B = bw_buffer_range_B(buffer, offset_B, size_B);
    if (size_B != VK_WHOLE_SIZE && range_B < size_B)
        bw_warnf(buffer, "a transfer reaches outside its buffer and is cut short");
    return range_B;
}

static void
record_copy(VkCommandBuffer commandBuffer, VkBuffer srcBuffer, VkBuffer dstBuffer,
            VkBufferCopy region)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_buffer, src, srcBuffer);
    BW_FROM_HANDLE(bw_buffer, dst, dstBuffer);

    const struct copy copy = {
        .dst = bw_buffer_address(dst, region.dstOffset),
        .src = bw_buffer_address(src, region.srcOffset),
        .size_B =
            clamp_range(dst, region.dstOffset, clamp_range(src, region.srcOffset, region.size)),
    };
    bw_cmd_append(cmd, run_copy, &copy, sizeof(copy));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyBuffer2(VkCommandBuffer commandBuffer, const VkCopyBufferInfo2 *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        const VkBufferCopy2 *region = &pInfo->pRegions[i];
        record_copy(commandBuffer, pInfo->srcBuffer, pInfo->dstBuffer,
                    (VkBufferCopy){region->srcOffset, region->dstOffset, region->size});
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyBuffer(VkCommandBuffer commandBuffer, VkBuffer srcBuffer, VkBuffer dstBuffer,
                 uint32_t regionCount, const VkBufferCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        record_copy(commandBuffer, srcBuffer, dstBuffer, pRegions[i]);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdFillBuffer(VkCommandBuffer commandBuffer, VkBuffer dstBuffer, VkDeviceSize dstOffset,
                 VkDeviceSize size, uint32_t data)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_buffer, dst, dstBuffer);

    const uint64_t words = clamp_range(dst, dstOffset, size) / sizeof(data);
    const struct fill fill = {bw_buffer_address(dst, dstOffset), words * sizeof(data), data};
    bw_cmd_append(cmd, run_fill, &fill, sizeof(fill));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdUpdateBuffer(VkCommandBuffer commandBuffer, VkBuffer dstBuffer, VkDeviceSize dstOffset,
                   VkDeviceSize dataSize, const void *pData)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_buffer, dst, dstBuffer);

    struct copy copy = {.dst = bw_buffer_address(dst, dstOffset),
                        .size_B = clamp_range(dst, dstOffset, dataSize)};
    copy.src = copy.size_B ? (uintptr_t)bw_cmd_copy(cmd, pData, copy.size_B) : 0;
    if (copy.src)
        bw_cmd_append(cmd, run_copy, &copy, sizeof(copy));
}
