/* Clearing images outside a render pass. */
#include "cmd/cmd_buffer.h"
#include "cmd/transfer/box.h"
#include "format/convert.h"

#define MAX_TEXEL_B 32

struct clear {
    struct bw_box box;
    uint8_t texel[MAX_TEXEL_B];
};

struct job {
    struct bw_box box;
    struct bw_pattern pattern;
};

static void
clear_rows(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct job *job = data;
    const struct bw_box *box = &job->box;

    for (uint64_t i = first; i < first + count; i++) {
        const struct bw_row row = bw_row_at(box->room_bl, i);
        for (uint32_t x = 0, run_bl; x < box->room_bl.width; x += run_bl) {
            run_bl = box->room_bl.width - x;
            uint8_t *run = bw_box_run(box, row, x, &run_bl);
            if (run)
                bw_fill_bytes(run, &job->pattern, (size_t)run_bl * box->format->block_B);
        }
    }
}

static void
run_clear(struct bw_exec *exec, const void *payload)
{
    const struct clear *clear = payload;
    const struct bw_box *box = &clear->box;
    struct job job = {.box = bw_box_open(exec, box, true)};

    bw_pattern_init(&job.pattern, clear->texel, box->format->block_B);
    bw_run_transfer(exec, clear_rows, &job, bw_row_count(box->room_bl) * box->sample_count,
                    (uint64_t)box->room_bl.width * box->format->block_B);
}

static void
record_clear(struct bw_cmd_buffer *cmd, const struct bw_image *image, VkImageAspectFlags aspect,
             const VkImageSubresourceRange *range, const VkClearColorValue *value)
{
    const struct bw_layout_info *info = &image->layout.info;
    if (!(range->aspectMask & info->format->aspects & aspect))
        return;
    if (bw_format_is_compressed(info->format) || info->format->is_ycbcr) {
        bw_warnf(image, "an image of %s cannot be cleared", info->format->name);
        return;
    }

    for (uint32_t i = 0; i < range->levelCount && range->baseMipLevel + i < info->level_count;
         i++) {
        const VkImageSubresourceLayers layers = {aspect, range->baseMipLevel + i,
                                                 range->baseArrayLayer, range->layerCount};
        struct clear clear = {0};
        if (!bw_image_box(&clear.box, image, aspect, &layers, (VkOffset3D){0}))
            return;
        bw_pack_row(clear.box.format, value, clear.texel, 1);
        bw_cmd_append(cmd, run_clear, &clear, sizeof(clear));
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdClearColorImage(VkCommandBuffer commandBuffer, VkImage _image, VkImageLayout imageLayout,
                      const VkClearColorValue *pColor, uint32_t rangeCount,
                      const VkImageSubresourceRange *pRanges)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_image, image, _image);

    for (uint32_t i = 0; i < rangeCount; i++)
        record_clear(cmd, image, VK_IMAGE_ASPECT_COLOR_BIT, &pRanges[i], pColor);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdClearDepthStencilImage(VkCommandBuffer commandBuffer, VkImage _image,
                             VkImageLayout imageLayout,
                             const VkClearDepthStencilValue *pDepthStencil, uint32_t rangeCount,
                             const VkImageSubresourceRange *pRanges)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_image, image, _image);
    const VkClearColorValue depth = {.float32 = {pDepthStencil->depth}};
    const VkClearColorValue stencil = {.uint32 = {pDepthStencil->stencil & UINT8_MAX}};

    for (uint32_t i = 0; i < rangeCount; i++) {
        record_clear(cmd, image, VK_IMAGE_ASPECT_DEPTH_BIT, &pRanges[i], &depth);
        record_clear(cmd, image, VK_IMAGE_ASPECT_STENCIL_BIT, &pRanges[i], &stencil);
    }
}
