/* Recording blits. */
#include "cmd/transfer/blit.h"

#include <stdlib.h>

#include "cmd/cmd_buffer.h"

static struct bw_blit_axis
make_axis(int32_t dst_start, int32_t dst_end, uint32_t dst_extent_px, int32_t src_start,
          int32_t src_end, uint32_t src_extent_px)
{
    const int32_t low = BW_CLAMP(BW_MIN(dst_start, dst_end), 0, (int32_t)dst_extent_px);
    const int32_t high = BW_CLAMP(BW_MAX(dst_start, dst_end), 0, (int32_t)dst_extent_px);
    return (struct bw_blit_axis){
        .first = low,
        .count = high - low,
        .src_extent_px = src_extent_px,
        .dst_start = dst_start,
        .src_start = src_start,
        .dst_length = (int64_t)dst_end - dst_start,
        .src_length = (int64_t)src_end - src_start,
    };
}

static bool
is_scaled(const struct bw_blit_axis *axis)
{
    return llabs(axis->dst_length) != llabs(axis->src_length);
}

static VkExtent3D
level_extent_px(const struct bw_box *box)
{
    return box->plane->levels[box->origin.level].extent_px;
}

static uint32_t
layer_count(const struct bw_box *box)
{
    return box->is_3d ? 1 : box->room_bl.depth;
}

static void
map_region(struct bw_blit *blit, const VkOffset3D from[2], const VkOffset3D to[2], VkFilter filter)
{
    const VkExtent3D src_px = level_extent_px(&blit->src), dst_px = level_extent_px(&blit->dst);

    blit->x = make_axis(to[0].x, to[1].x, dst_px.width, from[0].x, from[1].x, src_px.width);
    blit->y = make_axis(to[0].y, to[1].y, dst_px.height, from[0].y, from[1].y, src_px.height);
    blit->z = make_axis(to[0].z, to[1].z, dst_px.depth, from[0].z, from[1].z, src_px.depth);
    blit->layer_count = BW_MIN(layer_count(&blit->src), layer_count(&blit->dst));

    /* Unscaled, every sample falls on a texel's centre. */
    blit->is_linear = filter != VK_FILTER_NEAREST && !bw_format_is_integer(blit->src.format) &&
                      (is_scaled(&blit->x) || is_scaled(&blit->y) || is_scaled(&blit->z));
}

static void
record_blit(VkCommandBuffer commandBuffer, VkImage srcImage, VkImage dstImage,
            const VkImageBlit *region, VkFilter filter)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_image, src, srcImage);
    BW_FROM_HANDLE(bw_image, dst, dstImage);
    const struct bw_format *src_format = src->layout.info.format,
                           *dst_format = dst->layout.info.format;

    if (src_format->is_ycbcr || dst_format->is_ycbcr || bw_format_is_compressed(dst_format)) {
        bw_warnf(cmd, "vkCmdBlitImage: %s cannot be blitted to %s", src_format->name,
                 dst_format->name);
        return;
    }

    bw_foreach_bit(bit, region->srcSubresource.aspectMask) {
        struct bw_blit blit;
        if (!bw_image_box(&blit.src, src, 1u << bit, &region->srcSubresource, (VkOffset3D){0}) ||
            !bw_image_box(&blit.dst, dst, 1u << bit, &region->dstSubresource, (VkOffset3D){0}))
            return;
        map_region(&blit, region->srcOffsets, region->dstOffsets, filter);
        if (blit.x.count && blit.y.count && blit.z.count && blit.layer_count)
            bw_cmd_append(cmd, bw_run_blit, &blit, sizeof(blit));
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBlitImage2(VkCommandBuffer commandBuffer, const VkBlitImageInfo2 *pInfo)
{
    for (uint32_t i = 0; i < pInfo->regionCount; i++) {
        const VkImageBlit2 *region = &pInfo->pRegions[i];
        const VkImageBlit plain = {
            .srcSubresource = region->srcSubresource,
            .srcOffsets = {region->srcOffsets[0], region->srcOffsets[1]},
            .dstSubresource = region->dstSubresource,
            .dstOffsets = {region->dstOffsets[0], region->dstOffsets[1]},
        };
        record_blit(commandBuffer, pInfo->srcImage, pInfo->dstImage, &plain, pInfo->filter);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBlitImage(VkCommandBuffer commandBuffer, VkImage srcImage, VkImageLayout srcImageLayout,
                VkImage dstImage, VkImageLayout dstImageLayout, uint32_t regionCount,
                const VkImageBlit *pRegions, VkFilter filter)
{
    for (uint32_t i = 0; i < regionCount; i++)
        record_blit(commandBuffer, srcImage, dstImage, &pRegions[i], filter);
}
