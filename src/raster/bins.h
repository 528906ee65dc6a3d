/* Bins: for each tile, the primitives that may touch it, in order.
 *
 * Everything lies in one mapping of a fixed size and is named by 32-bit offsets, with 0 for none.
 * Each binner has bins of its own, and so takes no lock. A bin is a chain of runs, each from one
 * job; a tile merges the binners' chains by job.
 */
#pragma once

#include <stdatomic.h>

#include "raster/batch.h"

#define BW_BIN_MEMORY_B (64u << 20)
#define BW_MAX_BINS 4096
#define BW_MAX_RUN_ENTRIES 256

/* Of a shape or a clear, only `tag_B` counts. Set-up reads past its last entry, so every word of
 * every kind must be harmless as an offset. */
struct bw_bin_entry {
    union {
        uint32_t vertices_B[3]; /* of a triangle, the provoking one first */
        struct {
            uint32_t vertex_B;
            uint32_t facing; /* 0 or BW_BACK_FACING */
            uint32_t zero;
        } point;
    };
    uint32_t tag_B;
};

static inline void
bw_entry_vertices(const uint8_t *bin_memory, const struct bw_bin_entry *entry,
                  const struct bw_screen_vertex *v[3])
{
    for (unsigned i = 0; i < 3; i++)
        v[i] = (const struct bw_screen_vertex *)(bin_memory + entry->vertices_B[i]);
}

enum bw_tag_kind {
    BW_TAG_TRIANGLES,
    BW_TAG_POINTS,
    BW_TAG_SHAPE,
    BW_TAG_CLEAR,
};

struct bw_tag {
    uint32_t primitive_id; /* first: the fragment code reads it */
    uint16_t layer;
    uint8_t viewport;
    uint8_t kind;
    union {
        const struct bw_draw_record *draw;
        const struct bw_clear_record *clear;
    };
};

/* A line, set up already. */
struct bw_shape {
    struct bw_tag tag;
    struct bw_box box;
    struct bw_edge edges[4];
    int32_t origin_sp[2]; /* of the planes */
    struct bw_interpolants planes;
    struct bw_plane stipple_count;
    bool whole_pixels; /* the centre decides for all samples */
};

/* Its entries follow it. */
struct bw_run {
    uint32_t next_B, end_B; /* both 0 in a bin's last run */
    uint32_t job;
    uint32_t block_B; /* the size of the block that it lies in */
};

struct bw_bin {
    uint32_t cursor_B, limit_B;
    uint32_t job; /* of the last run */
    uint32_t first_B, last_B;
};

struct bw_bins {
    uint8_t *memory;

    /* In a large framebuffer several tiles, or several layers, share a bin. */
    uint32_t shift;
    int32_t first_x, first_y;
    uint32_t columns, rows, layers;

    _Alignas(64) atomic_uint used_B;
};

/* One thread's way into the bins. When memory runs out it stops for good, having made exactly
 * `inserted` entries of its job; once the tiles are drawn, the job runs again and skips as many. */
struct bw_binner {
    _Alignas(64) struct bw_bins *all;
    uint8_t *memory;
    struct bw_bin *bins; /* NULL until it starts a job */
    uint32_t cursor_B, limit_B;
    uint32_t job; /* counts from 1 */
    uint32_t inserted, skipped;
    bool is_full;
};

void bw_bins_layout(struct bw_bins *bins, const struct bw_framebuffer *framebuffer);
void bw_bins_reset(struct bw_bins *bins);

/* Whether a new job would risk running out of memory. */
bool bw_bins_nearly_full(const struct bw_bins *bins);

static inline uint32_t
bw_bin_index(const struct bw_bins *bins, int32_t x_px, int32_t y_px, uint32_t layer)
{
    const uint32_t first_row = (layer < bins->layers ? layer : layer % bins->layers) * bins->rows;
    const uint32_t row = first_row + (y_px >> bins->shift) - bins->first_y;
    return row * bins->columns + (x_px >> bins->shift) - bins->first_x;
}

bool bw_binner_start_job(struct bw_binner *binner, uint32_t job, uint32_t skipped);

/* Bytes aligned to 16, or 0. BW_MAX_VERTEX_B bytes can be read from any offset. */
uint32_t bw_binner_alloc(struct bw_binner *binner, uint32_t size_B);

bool bw_binner_open_run(struct bw_binner *binner, struct bw_bin *bin);

static inline void
bw_binner_insert(struct bw_binner *binner, uint32_t index, struct bw_bin_entry entry)
{
    struct bw_bin *bin = &binner->bins[index];
    if (BW_UNLIKELY(bin->job != binner->job || bin->cursor_B == bin->limit_B) &&
        !bw_binner_open_run(binner, bin))
        return;
    *(struct bw_bin_entry *)(binner->memory + bin->cursor_B) = entry;
    bin->cursor_B += sizeof(entry);
    binner->inserted++;
}

/* Inserts into each bin that `box` touches, but for those that lie outside one of the edges. */
void bw_binner_insert_convex(struct bw_binner *binner, struct bw_box box, uint32_t layer,
                             const struct bw_edge *edges, unsigned edge_count,
                             struct bw_bin_entry entry);
