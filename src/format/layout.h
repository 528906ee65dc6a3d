/* Where an image's texels lie in memory. Plain data and pure functions.
 *
 * A plane is an array of layers, a layer a chain of levels, and a level an array of samples, each a
 * whole picture of its own. A level is row-linear, or in a sparse-resident image a grid of 64 KiB
 * tiles, each row-linear within. A "block" (unit `bl`) is a format's texel block.
 */
#pragma once

#include "format/format.h"

/* Of planes, layers and levels. Rows are aligned to 16 bytes and hold a multiple of 4 blocks. */
#define BW_IMAGE_ALIGNMENT_B 64

struct bw_level_layout {
    uint64_t offset_B;    /* from the start of its layer */
    uint64_t size_B;      /* in one layer */
    VkExtent3D extent_px; /* of this plane */
    VkExtent3D extent_bl;
    uint32_t row_pitch_B; /* these three are within a tile, where there are tiles */
    uint64_t slice_pitch_B;
    uint64_t sample_pitch_B;
    uint32_t tiles_x, tiles_y; /* 0 for a row-linear level; tiles run along x, then y, then z */
};

struct bw_plane_layout {
    const struct bw_format *format; /* has one plane */
    uint64_t offset_B;              /* from the start of the image; 0 where planes are disjoint */
    uint64_t size_B;
    uint64_t layer_pitch_B;

    /* Sparse-resident images. The other levels form one mip tail per layer, in whole tiles. */
    uint32_t tiled_level_count;
    VkExtent3D tile_bl;                  /* the standard sparse block shape */
    uint64_t tail_offset_B, tail_size_B; /* within a layer */

    struct bw_level_layout levels[BW_MAX_MIP_LEVELS];
};

enum bw_tiling {
    BW_TILING_OPTIMAL, /* row-linear, with a pitch that suits caches */
    BW_TILING_LINEAR,  /* row-linear, with the smallest pitch */
    BW_TILING_SPARSE,  /* for formats whose planes have blocks of 1, 2, 4, 8 or 16 bytes */
};

struct bw_layout_info {
    const struct bw_format *format;
    VkImageType type;
    VkExtent3D extent_px;
    uint32_t level_count, layer_count, sample_count;
    enum bw_tiling tiling;
    bool disjoint;
    bool tile_small_levels; /* sparse tiling without a mip tail */
};

struct bw_image_layout {
    struct bw_layout_info info;
    uint32_t plane_count;
    uint64_t size_B; /* of all planes together */
    struct bw_plane_layout planes[BW_MAX_PLANES];
};

/* The counts are at least 1 and within the limits of util/maxima.h. */
void bw_image_layout_init(struct bw_image_layout *layout, const struct bw_layout_info *info);

/* The standard sparse block shape of a one-plane format, in blocks; zeros where there is none. */
VkExtent3D bw_sparse_tile_bl(const struct bw_format *format, VkImageType type,
                             uint32_t sample_count);

/* One texel block of a plane. */
struct bw_block_position {
    uint32_t level, layer, sample;
    uint32_t x_bl, y_bl, z;
};

/* A block's distance from the start of its plane. */
uint64_t bw_plane_offset_B(const struct bw_plane_layout *plane, struct bw_block_position at);

/* How many of the `count_bl` blocks from `at` along x are contiguous: all, unless a tile ends. */
static inline uint32_t
bw_plane_run_bl(const struct bw_plane_layout *plane, struct bw_block_position at, uint32_t count_bl)
{
    if (at.level >= plane->tiled_level_count)
        return count_bl;
    return BW_MIN(count_bl, plane->tile_bl.width - (at.x_bl & (plane->tile_bl.width - 1)));
}

/* Copy `count_bl` blocks of one row, run by run. `base` is the host address of the plane. */
void bw_plane_read_row(const struct bw_plane_layout *plane, const uint8_t *base,
                       struct bw_block_position at, uint32_t count_bl, void *row);
void bw_plane_write_row(const struct bw_plane_layout *plane, uint8_t *base,
                        struct bw_block_position at, uint32_t count_bl, const void *row);
