/* One side of an image transfer: a box of texel blocks in a plane of an image, or in a buffer.
 *
 * A box's slices are the layers of an array or the depth of a 3D image, so the two copy alike.
 */
#pragma once

#include "cmd/transfer/bytes.h"
#include "memory/buffer.h"
#include "memory/image.h"

struct bw_box {
    const struct bw_format *format; /* of the plane */
    bw_address address;

    /* In an image. */
    const struct bw_plane_layout *plane;
    bw_address residency;
    struct bw_block_position origin;
    bool is_3d;
    uint32_t sample_count;
    VkExtent3D room_bl; /* from the origin to the end of the level; `depth` counts slices */

    /* In a buffer. */
    uint64_t row_pitch_B, slice_pitch_B, size_B;

    /* Set by bw_box_open(). */
    uint8_t *base; /* NULL where the access is refused */
    const uint8_t *resident;
};

/* A row of a box, counted from its origin. */
struct bw_row {
    uint32_t y_bl, slice, sample;
};

/* Returns false, with a message, where the image has no such place. */
bool bw_image_box(struct bw_box *box, const struct bw_image *image, VkImageAspectFlags aspect,
                  const VkImageSubresourceLayers *layers, VkOffset3D offset_px);

/* The buffer's or host memory's side of a copy to or from `image_box`. */
struct bw_box bw_memory_box(bw_address address, uint64_t size_B, const VkBufferImageCopy *region,
                            const struct bw_box *image_box);

/* The blocks that an extent in `box`'s texels covers, cut to what both boxes have room for. */
VkExtent3D bw_box_extent_bl(const struct bw_box *box, const struct bw_box *other,
                            VkExtent3D extent_px);

/* Both sides of a copy or resolve. */
struct bw_box_pair {
    struct bw_box dst, src;
    VkExtent3D extent_bl;
};

#define BW_MAX_COPY_ASPECTS 2

/* Makes a pair for each aspect of a region. Returns how many: none, with a message, for a
 * bad one. */
unsigned bw_image_pairs(struct bw_box_pair pairs[BW_MAX_COPY_ASPECTS], const struct bw_image *dst,
                        const struct bw_image *src, const VkImageCopy2 *region);

/* A copy of a recorded box, as this device's work may access it. */
struct bw_box bw_box_open(const struct bw_exec *exec, const struct bw_box *box, bool writes);

/* The block at `x_bl`, with `*count_bl` cut to what is contiguous from there. NULL where those
 * blocks read as zero and take no writes. */
uint8_t *bw_box_run(const struct bw_box *box, struct bw_row row, uint32_t x_bl, uint32_t *count_bl);

/* Returns `count_bl` blocks in one piece: in place if they lie so, otherwise in `spare`. */
const uint8_t *bw_box_read(const struct bw_box *box, struct bw_row row, uint32_t x_bl,
                           uint32_t count_bl, uint8_t *spare);
void bw_box_write(const struct bw_box *box, struct bw_row row, uint32_t x_bl, uint32_t count_bl,
                  const void *blocks);

/* Between open boxes with blocks of one size. `streams` as for bw_stream_copy(). */
void bw_box_copy_row(const struct bw_box *to, const struct bw_box *from, struct bw_row row,
                     uint32_t width_bl, bool streams);

/* Numbers the rows of an extent: by y, then slice, then sample. */
static inline struct bw_row
bw_row_at(VkExtent3D extent_bl, uint64_t index)
{
    const uint32_t picture = index / extent_bl.height;
    return (struct bw_row){index % extent_bl.height, picture % extent_bl.depth,
                           picture / extent_bl.depth};
}

static inline uint64_t
bw_row_count(VkExtent3D extent_bl)
{
    return (uint64_t)extent_bl.height * extent_bl.depth;
}
