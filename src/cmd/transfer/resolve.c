/* Resolving multisampled images outside a render pass. */
#include "cmd/cmd_buffer.h"
#include "cmd/transfer/box.h"
#include "cmd/transfer/filter.h"
#include "cmd/transfer/mix.h"

#define SPAN_B 8192

struct job {
    struct bw_box_pair resolve;
    uint32_t sample_count; /* of those that count */
    bool averages_bytes;
    struct bw_mixer mixer;
};

static void
resolve_span(const struct job *job, struct bw_row row, uint32_t x, uint32_t count)
{
    const struct bw_box_pair *resolve = &job->resolve;
    uint8_t spare[BW_MAX_SAMPLES][SPAN_B], mean[SPAN_B];
    const uint8_t *samples[BW_MAX_SAMPLES] = {0};
    struct bw_mix_input inputs[BW_MAX_SAMPLES];

    for (uint32_t i = 0; i < job->sample_count; i++) {
        samples[i] =
            bw_box_read(&resolve->src, (struct bw_row){row.y_bl, row.slice, i}, x, count, spare[i]);
        inputs[i] =
            (struct bw_mix_input){.texels = samples[i], .weight = 1.0f / (float)job->sample_count};
    }

    if (job->averages_bytes)
        BW_SIMD_SELECT(bw_average_bytes)(mean, samples, job->sample_count,
                                         count * resolve->dst.format->block_B);
    else
        bw_mix(&job->mixer, mean, inputs, job->sample_count, count);
    bw_box_write(&resolve->dst, row, x, count, mean);
}

static void
resolve_rows(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct job *job = data;
    const VkExtent3D extent_bl = job->resolve.extent_bl;
    const uint32_t span_px = SPAN_B / job->resolve.dst.format->block_B;

    for (uint64_t i = first; i < first + count; i++) {
        for (uint32_t x = 0; x < extent_bl.width; x += span_px)
            resolve_span(job, bw_row_at(extent_bl, i), x, BW_MIN(extent_bl.width - x, span_px));
    }
}

static void
run_resolve(struct bw_exec *exec, const void *payload)
{
    const struct bw_box_pair *resolve = payload;
    const struct bw_format *format = resolve->dst.format;
    struct job job = {
        .resolve = {bw_box_open(exec, &resolve->dst, true), bw_box_open(exec, &resolve->src, false),
                    resolve->extent_bl},
        .sample_count = bw_format_is_integer(format) ? 1 : resolve->src.sample_count,
    };
    const uint64_t row_count = bw_row_count(resolve->extent_bl);
    const uint64_t row_px = (uint64_t)resolve->extent_bl.width * job.sample_count;

    job.averages_bytes = job.sample_count == 1 || bw_format_is_unorm8(format);
    if (!job.averages_bytes)
        bw_mixer_init(&job.mixer, exec, format, format, BW_MIX_ROWS, row_count * row_px);
    bw_run_transfer(exec, resolve_rows, &job, row_count, row_px * format->block_B);
}

static void
record_resolve(VkCommandBuffer commandBuffer, VkImage srcImage, VkImage dstImage,
               const VkImageResolve *region)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_image, src, srcImage);
    BW_FROM_HANDLE(bw_image, dst, dstImage);

    struct bw_box_pair resolve;
    if (!bw_image_box(&resolve.src, src, region->srcSubresource.aspectMask, &region->srcSubresource,
                      region->srcOffset) ||
        !bw_image_box(&resolve.dst, dst, region->dstSubresource.aspectMask, &region->dstSubresource,
                      region->dstOffset))
        return;

    const struct bw_format *format = resolve.dst.format;
    if (resolve.src.format->block_B != format->block_B ||
        format->block_B > sizeof(VkClearColorValue) || format->block_width_px > 1) {
        bw_warnf(cmd, "vkCmdResolveImage: %s cannot be resolved to %s", resolve.src.format->name,
                 format->name);
        return;
    }
    resolve.extent_bl = bw_box_extent_bl(&resolve.src, &resolve.dst, region->extent);
    bw_cmd_append(cmd, run_resolve, &resolve, sizeof(resolve));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdResolveImage2(VkCommandBuffer commandBuffer, const VkResolveImageInfo2 *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        const VkImageResolve2 *region = &pInfo->pRegions[i];
        const VkImageResolve plain = {region->srcSubresource, region->srcOffset,
                                      region->dstSubresource, region->dstOffset, region->extent};
        record_resolve(commandBuffer, pInfo->srcImage, pInfo->dstImage, &plain);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdResolveImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                   VkImage dstImage, VkImageLayout dstImageLayout, uint32_t regionCount,
                   const VkImageResolve *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        record_resolve(commandBuffer, srcImage, dstImage, &pRegions[i]);
}
