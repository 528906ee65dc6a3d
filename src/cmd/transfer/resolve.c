/* Resolving multisampled images outside a render pass. */
#include "cmd/cmd_buffer.h"
#include "cmd/transfer/box.h"
#include "cmd/transfer/filter.h"
#include "format/convert.h"

#define SPAN_PX 256
#define SPAN_B (SPAN_PX * sizeof(VkClearColorValue))

struct resolve {
    struct bw_box dst, src;
    VkExtent3D extent_bl;
};

static void
average_texels(const struct bw_format *format, uint8_t *dst, const uint8_t *const *samples,
               uint32_t sample_count, uint32_t count)
{
    VkClearColorValue sums[SPAN_PX] = {0}, texels[SPAN_PX];
    const float share = 1.0f / (float)sample_count;

    for (uint32_t sample = 0; sample < sample_count; sample++) {
        bw_unpack_row(format, samples[sample], texels, count);
        for (uint32_t i = 0; i < count; i++) {
            for (unsigned channel = 0; channel < 4; channel++)
                sums[i].float32[channel] += texels[i].float32[channel] * share;
        }
    }
    bw_pack_row(format, sums, dst, count);
}

static void
resolve_span(const struct resolve *resolve, struct bw_row row, uint32_t x, uint32_t count)
{
    const struct bw_format *format = resolve->dst.format;
    const uint32_t sample_count = bw_format_is_integer(format) ? 1 : resolve->src.sample_count;
    uint8_t spare[BW_MAX_SAMPLES][SPAN_B], mean[SPAN_B];
    const uint8_t *samples[BW_MAX_SAMPLES] = {0};

    for (uint32_t sample = 0; sample < sample_count; sample++)
        samples[sample] = bw_box_read(&resolve->src, (struct bw_row){row.y_bl, row.slice, sample},
                                      x, count, spare[sample]);

    if (sample_count == 1 || bw_format_is_unorm8(format))
        BW_SIMD_SELECT(bw_average_bytes)(mean, samples, sample_count, count * format->block_B);
    else
        average_texels(format, mean, samples, sample_count, count);
    bw_box_write(&resolve->dst, row, x, count, mean);
}

static void
resolve_rows(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct resolve *resolve = data;
    const uint32_t width = resolve->extent_bl.width;

    for (uint64_t i = first; i < first + count; i++) {
        for (uint32_t x = 0; x < width; x += SPAN_PX)
            resolve_span(resolve, bw_row_at(resolve->extent_bl, i), x, BW_MIN(width - x, SPAN_PX));
    }
}

static void
run_resolve(struct bw_exec *exec, const void *payload)
{
    const struct resolve *recorded = payload;
    struct resolve resolve = {
        .dst = bw_box_open(exec, &recorded->dst, true),
        .src = bw_box_open(exec, &recorded->src, false),
        .extent_bl = recorded->extent_bl,
    };
    const uint64_t row_B =
        (uint64_t)resolve.extent_bl.width * resolve.src.format->block_B * resolve.src.sample_count;
    bw_run_transfer(exec, resolve_rows, &resolve, bw_row_count(resolve.extent_bl), row_B);
}

static void
record_resolve(VkCommandBuffer commandBuffer, VkImage srcImage, VkImage dstImage,
               const VkImageResolve *region)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_image, src, srcImage);
    BW_FROM_HANDLE(bw_image, dst, dstImage);

    struct resolve resolve;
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
