#include "cmd/transfer/box.h"

#include <string.h>

bool
bw_image_box(struct bw_box *box, const struct bw_image *image, VkImageAspectFlags aspect,
             const VkImageSubresourceLayers *layers, VkOffset3D offset_px)
{
    const struct bw_layout_info *info = &image->layout.info;
    const unsigned index = bw_format_aspect_plane(info->format, aspect);
    if (index >= image->layout.plane_count || layers->mipLevel >= info->level_count ||
        layers->baseArrayLayer >= info->layer_count) {
        bw_warnf(image,
                 "a transfer names a plane, level or layer that its image lacks, and is skipped");
        return false;
    }

    const struct bw_plane_layout *plane = &image->layout.planes[index];
    const VkExtent3D level_bl = plane->levels[layers->mipLevel].extent_bl;
    const struct bw_block_position origin = {
        .level = layers->mipLevel,
        .layer = layers->baseArrayLayer,
        .x_bl = (uint32_t)offset_px.x / plane->format->block_width_px,
        .y_bl = (uint32_t)offset_px.y / plane->format->block_height_px,
        .z = offset_px.z,
    };
    if (origin.x_bl > level_bl.width || origin.y_bl > level_bl.height ||
        origin.z > level_bl.depth) {
        bw_warnf(image, "a transfer starts outside its image, and is skipped");
        return false;
    }

    const bool is_3d = info->type == VK_IMAGE_TYPE_3D;
    const uint32_t layer_count =
        origin.z ? 0 : BW_MIN(layers->layerCount, info->layer_count - origin.layer);
    *box = (struct bw_box){
        .format = plane->format,
        .address = bw_image_address(image, index),
        .plane = plane,
        .residency = bw_image_residency(image, index),
        .origin = origin,
        .is_3d = is_3d,
        .sample_count = info->sample_count,
        .room_bl = {level_bl.width - origin.x_bl, level_bl.height - origin.y_bl,
                    is_3d ? level_bl.depth - origin.z : layer_count},
    };
    return true;
}

struct bw_box
bw_memory_box(bw_address address, uint64_t size_B, const VkBufferImageCopy *region,
              const struct bw_box *image_box)
{
    const struct bw_format *format = image_box->format;
    const uint64_t width_px =
        region->bufferRowLength ? region->bufferRowLength : region->imageExtent.width;
    const uint64_t height_px =
        region->bufferImageHeight ? region->bufferImageHeight : region->imageExtent.height;
    const uint64_t row_pitch_B =
        BW_DIV_ROUND_UP(width_px, format->block_width_px) * format->block_B;

    return (struct bw_box){
        .format = format,
        .address = address,
        .sample_count = 1,
        .room_bl = image_box->room_bl,
        .row_pitch_B = row_pitch_B,
        .slice_pitch_B = BW_DIV_ROUND_UP(height_px, format->block_height_px) * row_pitch_B,
        .size_B = size_B,
    };
}

static uint32_t
fit(uint32_t extent_px, uint32_t block_px, uint32_t room_bl, uint32_t other_room_bl)
{
    const uint64_t extent_bl = BW_DIV_ROUND_UP((uint64_t)extent_px, block_px);
    return BW_MIN(extent_bl, BW_MIN(room_bl, other_room_bl));
}

VkExtent3D
bw_box_extent_bl(const struct bw_box *box, const struct bw_box *other, VkExtent3D extent_px)
{
    /* Between arrays, the layer count has already bounded the room. */
    const uint32_t slices = box->is_3d || other->is_3d ? extent_px.depth : UINT32_MAX;
    return (VkExtent3D){
        fit(extent_px.width, box->format->block_width_px, box->room_bl.width, other->room_bl.width),
        fit(extent_px.height, box->format->block_height_px, box->room_bl.height,
            other->room_bl.height),
        fit(slices, 1, box->room_bl.depth, other->room_bl.depth),
    };
}

unsigned
bw_image_pairs(struct bw_box_pair pairs[BW_MAX_COPY_ASPECTS], const struct bw_image *dst,
               const struct bw_image *src, const VkImageCopy2 *region)
{
    const VkImageAspectFlags src_aspects = region->srcSubresource.aspectMask;
    unsigned count = 0;

    /* Only depth and stencil come together; a single aspect may go to another. */
    bw_foreach_bit(bit, src_aspects) {
        const VkImageAspectFlags src_aspect = 1u << bit;
        const VkImageAspectFlags dst_aspect =
            src_aspect == src_aspects ? region->dstSubresource.aspectMask : src_aspect;
        struct bw_box_pair *pair = &pairs[count];

        if (!bw_image_box(&pair->src, src, src_aspect, &region->srcSubresource,
                          region->srcOffset) ||
            !bw_image_box(&pair->dst, dst, dst_aspect, &region->dstSubresource, region->dstOffset))
            return 0;
        if (pair->src.format->block_B != pair->dst.format->block_B) {
            bw_warnf(
                dst,
                "texel blocks of %s and %s differ in size, so a transfer between them is skipped",
                pair->src.format->name, pair->dst.format->name);
            return 0;
        }
        pair->extent_bl = bw_box_extent_bl(&pair->src, &pair->dst, region->extent);
        if (++count == BW_MAX_COPY_ASPECTS)
            break;
    }
    return count;
}

struct bw_box
bw_box_open(const struct bw_exec *exec, const struct bw_box *box, bool writes)
{
    struct bw_box open = *box;
    open.base = bw_transfer_resolve(exec, box->address, writes);
    open.resident = box->residency ? bw_address_resolve(box->residency, exec->device_index) : NULL;
    return open;
}

static uint8_t *
buffer_run(const struct bw_box *box, struct bw_row row, uint32_t x_bl, uint32_t *count_bl)
{
    const uint64_t block_B = box->format->block_B;
    const uint64_t offset_B =
        row.slice * box->slice_pitch_B + row.y_bl * box->row_pitch_B + x_bl * block_B;
    if (offset_B > box->size_B || box->size_B - offset_B < block_B)
        return NULL;
    if (box->size_B - offset_B < *count_bl * block_B)
        *count_bl = (box->size_B - offset_B) / block_B;
    return box->base + offset_B;
}

uint8_t *
bw_box_run(const struct bw_box *box, struct bw_row row, uint32_t x_bl, uint32_t *count_bl)
{
    if (!box->base)
        return NULL;
    if (!box->plane)
        return buffer_run(box, row, x_bl, count_bl);

    struct bw_block_position at = box->origin;
    at.x_bl += x_bl;
    at.y_bl += row.y_bl;
    at.z += box->is_3d ? row.slice : 0;
    at.layer += box->is_3d ? 0 : row.slice;
    at.sample = row.sample;

    const uint64_t offset_B = bw_plane_offset_B(box->plane, at);
    *count_bl = bw_plane_run_bl(box->plane, at, *count_bl);
    if (box->resident) {
        const uint32_t rest_bl =
            (BW_SPARSE_BLOCK_B - offset_B % BW_SPARSE_BLOCK_B) / box->format->block_B;
        *count_bl = BW_MIN(*count_bl, rest_bl);
        if (!box->resident[offset_B / BW_SPARSE_BLOCK_B])
            return NULL;
    }
    return box->base + offset_B;
}

const uint8_t *
bw_box_read(const struct bw_box *box, struct bw_row row, uint32_t x_bl, uint32_t count_bl,
            uint8_t *spare)
{
    const size_t block_B = box->format->block_B;

    for (uint32_t done = 0, count; done < count_bl; done += count) {
        count = count_bl - done;
        const uint8_t *run = bw_box_run(box, row, x_bl + done, &count);
        if (run && count == count_bl)
            return run;
        if (run)
            memcpy(spare + done * block_B, run, count * block_B);
        else
            memset(spare + done * block_B, 0, count * block_B);
    }
    return spare;
}

void
bw_box_write(const struct bw_box *box, struct bw_row row, uint32_t x_bl, uint32_t count_bl,
             const void *blocks)
{
    const size_t block_B = box->format->block_B;

    for (uint32_t done = 0, count; done < count_bl; done += count) {
        count = count_bl - done;
        uint8_t *run = bw_box_run(box, row, x_bl + done, &count);
        if (run)
            memmove(run, (const uint8_t *)blocks + done * block_B, count * block_B);
    }
}

void
bw_box_copy_row(const struct bw_box *to, const struct bw_box *from, struct bw_row row,
                uint32_t width_bl, bool streams)
{
    for (uint32_t x = 0, count; x < width_bl; x += count) {
        count = width_bl - x;
        uint8_t *dst = bw_box_run(to, row, x, &count);
        if (!dst)
            continue;

        const uint8_t *src = bw_box_run(from, row, x, &count);
        const size_t size_B = (size_t)count * to->format->block_B;
        if (!src)
            memset(dst, 0, size_B);
        else if (streams)
            bw_stream_copy(dst, src, size_B);
        else
            memmove(dst, src, size_B);
    }
}
