#include "format/layout.h"

#include <string.h>

#define ROW_ALIGNMENT_B 16
#define CACHE_LINE_B 64

/* Rows that lie a multiple of this apart compete for a few sets of the first-level cache. */
#define ALIASING_PITCH_B 1024

VkExtent3D
bw_sparse_tile_bl(const struct bw_format *format, VkImageType type, uint32_t sample_count)
{
    if (!bw_is_pow2(format->block_B) || format->block_B > 16 || type == VK_IMAGE_TYPE_1D ||
        format->encoding == BW_ENCODING_422)
        return (VkExtent3D){0};

    /* The standard shapes share a tile's blocks among the axes as evenly as can be. */
    const unsigned bits = bw_log2(BW_SPARSE_BLOCK_B / format->block_B);
    if (type == VK_IMAGE_TYPE_3D)
        return (VkExtent3D){1u << (bits + 2) / 3, 1u << (bits + 1) / 3, 1u << bits / 3};
    const unsigned sample_bits = bw_log2(sample_count);
    return (VkExtent3D){1u << ((bits + 1) / 2 - (sample_bits + 1) / 2),
                        1u << (bits / 2 - sample_bits / 2), 1};
}

static uint32_t
row_pitch_B(const struct bw_format *format, uint32_t width_bl, enum bw_tiling tiling)
{
    /* Whole blocks, since applications like to count a pitch in texels. */
    uint32_t padded_bl = bw_align(width_bl, 4);
    while (padded_bl * format->block_B % ROW_ALIGNMENT_B)
        padded_bl += 4;

    const uint32_t pitch_B = padded_bl * format->block_B;
    if (tiling != BW_TILING_OPTIMAL || pitch_B < ALIASING_PITCH_B || !bw_is_pow2(format->block_B))
        return pitch_B;
    /* A wider image must never be smaller, so the pitches just above move too. */
    return BW_MAX(pitch_B, pitch_B - pitch_B % ALIASING_PITCH_B + CACHE_LINE_B);
}

static void
lay_out_rows(struct bw_level_layout *level, const struct bw_format *format,
             const struct bw_layout_info *info)
{
    level->row_pitch_B = row_pitch_B(format, level->extent_bl.width, info->tiling);
    level->slice_pitch_B = (uint64_t)level->row_pitch_B * level->extent_bl.height;
    level->sample_pitch_B = level->slice_pitch_B * level->extent_bl.depth;
    if (info->sample_count > 1)
        level->sample_pitch_B = bw_align(level->sample_pitch_B, BW_IMAGE_ALIGNMENT_B);
    level->size_B = level->sample_pitch_B * info->sample_count;
}

static void
lay_out_tiles(struct bw_level_layout *level, const struct bw_format *format, VkExtent3D tile_bl)
{
    level->row_pitch_B = tile_bl.width * format->block_B;
    level->slice_pitch_B = (uint64_t)level->row_pitch_B * tile_bl.height;
    level->sample_pitch_B = level->slice_pitch_B * tile_bl.depth;
    level->tiles_x = BW_DIV_ROUND_UP(level->extent_bl.width, tile_bl.width);
    level->tiles_y = BW_DIV_ROUND_UP(level->extent_bl.height, tile_bl.height);
    level->size_B = (uint64_t)level->tiles_x * level->tiles_y *
                    BW_DIV_ROUND_UP(level->extent_bl.depth, tile_bl.depth) * BW_SPARSE_BLOCK_B;
}

static bool
fills_tile(VkExtent3D extent_bl, VkExtent3D tile_bl)
{
    return tile_bl.width && extent_bl.width >= tile_bl.width &&
           extent_bl.height >= tile_bl.height && extent_bl.depth >= tile_bl.depth;
}

static void
lay_out_plane(struct bw_plane_layout *plane, const struct bw_layout_info *info, unsigned index)
{
    const struct bw_format *format = bw_format_plane(info->format, index);
    const struct bw_format_plane *sampling = &info->format->planes[index];
    const uint32_t width_px = BW_DIV_ROUND_UP(info->extent_px.width, 1u << sampling->x_shift);
    const uint32_t height_px = BW_DIV_ROUND_UP(info->extent_px.height, 1u << sampling->y_shift);

    plane->format = format;
    if (info->tiling == BW_TILING_SPARSE)
        plane->tile_bl = bw_sparse_tile_bl(format, info->type, info->sample_count);

    uint64_t end_B = 0;
    for (uint32_t i = 0; i < info->level_count; i++) {
        struct bw_level_layout *level = &plane->levels[i];
        level->offset_B = end_B;
        level->extent_px = (VkExtent3D){BW_MAX(width_px >> i, 1), BW_MAX(height_px >> i, 1),
                                        BW_MAX(info->extent_px.depth >> i, 1)};
        level->extent_bl =
            (VkExtent3D){BW_DIV_ROUND_UP(level->extent_px.width, format->block_width_px),
                         BW_DIV_ROUND_UP(level->extent_px.height, format->block_height_px),
                         level->extent_px.depth};
        if (fills_tile(level->extent_bl, plane->tile_bl) ||
            (info->tile_small_levels && plane->tile_bl.width)) {
            lay_out_tiles(level, format, plane->tile_bl);
            plane->tiled_level_count = i + 1;
            plane->tail_offset_B = end_B + level->size_B;
        } else {
            lay_out_rows(level, format, info);
        }
        end_B = bw_align(end_B + level->size_B, BW_IMAGE_ALIGNMENT_B);
    }

    if (info->tiling == BW_TILING_SPARSE) {
        end_B = bw_align(end_B, BW_SPARSE_BLOCK_B);
        plane->tail_size_B = end_B - plane->tail_offset_B;
    }
    plane->layer_pitch_B = end_B;
    plane->size_B = end_B * info->layer_count;
    if (info->tiling != BW_TILING_SPARSE)
        plane->size_B += BW_IMAGE_ALIGNMENT_B; /* filters load texels in pairs, even the last */
}

void
bw_image_layout_init(struct bw_image_layout *layout, const struct bw_layout_info *info)
{
    *layout = (struct bw_image_layout){.info = *info, .plane_count = info->format->plane_count};
    for (unsigned i = 0; i < layout->plane_count; i++) {
        struct bw_plane_layout *plane = &layout->planes[i];
        lay_out_plane(plane, info, i);
        plane->offset_B = info->disjoint ? 0 : layout->size_B;
        layout->size_B += plane->size_B;
    }
}

uint64_t
bw_plane_offset_B(const struct bw_plane_layout *plane, struct bw_block_position at)
{
    const struct bw_level_layout *level = &plane->levels[at.level];
    uint64_t offset_B =
        at.layer * plane->layer_pitch_B + level->offset_B + at.sample * level->sample_pitch_B;

    if (level->tiles_x) {
        const VkExtent3D tile = plane->tile_bl;
        const uint64_t tile_row =
            (uint64_t)(at.z / tile.depth) * level->tiles_y + at.y_bl / tile.height;
        offset_B += (tile_row * level->tiles_x + at.x_bl / tile.width) * BW_SPARSE_BLOCK_B;
        at.x_bl %= tile.width;
        at.y_bl %= tile.height;
        at.z %= tile.depth;
    }
    return offset_B + at.z * level->slice_pitch_B + (uint64_t)at.y_bl * level->row_pitch_B +
           (uint64_t)at.x_bl * plane->format->block_B;
}

void
bw_plane_read_row(const struct bw_plane_layout *plane, const uint8_t *base,
                  struct bw_block_position at, uint32_t count_bl, void *row)
{
    const size_t block_B = plane->format->block_B;
    for (uint32_t done_bl = 0, run_bl; done_bl < count_bl; done_bl += run_bl, at.x_bl += run_bl) {
        run_bl = bw_plane_run_bl(plane, at, count_bl - done_bl);
        memcpy((uint8_t *)row + done_bl * block_B, base + bw_plane_offset_B(plane, at),
               run_bl * block_B);
    }
}

void
bw_plane_write_row(const struct bw_plane_layout *plane, uint8_t *base, struct bw_block_position at,
                   uint32_t count_bl, const void *row)
{
    const size_t block_B = plane->format->block_B;
    for (uint32_t done_bl = 0, run_bl; done_bl < count_bl; done_bl += run_bl, at.x_bl += run_bl) {
        run_bl = bw_plane_run_bl(plane, at, count_bl - done_bl);
        memcpy(base + bw_plane_offset_B(plane, at), (const uint8_t *)row + done_bl * block_B,
               run_bl * block_B);
    }
}
