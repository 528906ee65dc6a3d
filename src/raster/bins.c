#include "raster/bins.h"

#include <string.h>

#define RESERVED_B 1024      /* at each end: offset 0 means none, and reads may overshoot */
#define SHARE_B (128u << 10) /* what a binner takes at a time for small allocations */
#define FIRST_BLOCK_B 256
#define LARGEST_BLOCK_B (BW_MAX_RUN_ENTRIES * sizeof(struct bw_bin_entry))

void
bw_bins_layout(struct bw_bins *bins, const struct bw_framebuffer *framebuffer)
{
    const struct bw_box area =
        bw_box_is_empty(framebuffer->area) ? (struct bw_box){0} : framebuffer->area;
    for (bins->shift = BW_TILE_SHIFT;; bins->shift++) {
        bins->first_x = area.x0 >> bins->shift;
        bins->first_y = area.y0 >> bins->shift;
        bins->columns = (area.x1 >> bins->shift) - bins->first_x + 1;
        bins->rows = (area.y1 >> bins->shift) - bins->first_y + 1;
        if (bins->columns * bins->rows <= BW_MAX_BINS)
            break;
    }
    bins->layers =
        BW_CLAMP(framebuffer->layer_count, 1, BW_MAX_BINS / (bins->columns * bins->rows));
}

void
bw_bins_reset(struct bw_bins *bins)
{
    atomic_store_explicit(&bins->used_B, RESERVED_B, memory_order_relaxed);
}

bool
bw_bins_nearly_full(const struct bw_bins *bins)
{
    return atomic_load_explicit(&bins->used_B, memory_order_relaxed) > BW_BIN_MEMORY_B / 4 * 3;
}

/* On failure the job becomes one that no bin has, so that no later insertion succeeds. */
static uint32_t
take(struct bw_binner *binner, uint32_t size_B)
{
    if (binner->is_full)
        return 0;
    size_B = bw_align(size_B, 64);
    const uint32_t offset_B =
        atomic_fetch_add_explicit(&binner->all->used_B, size_B, memory_order_relaxed);
    if ((uint64_t)offset_B + size_B <= BW_BIN_MEMORY_B - RESERVED_B)
        return offset_B;
    binner->is_full = true;
    binner->job = UINT32_MAX;
    binner->cursor_B = binner->limit_B = 0;
    return 0;
}

uint32_t
bw_binner_alloc(struct bw_binner *binner, uint32_t size_B)
{
    size_B = bw_align(size_B, 16);
    if (size_B > binner->limit_B - binner->cursor_B) {
        if (size_B > SHARE_B / 8)
            return take(binner, size_B);
        const uint32_t share_B = take(binner, SHARE_B);
        if (!share_B)
            return 0;
        binner->cursor_B = share_B;
        binner->limit_B = share_B + SHARE_B;
    }
    binner->cursor_B += size_B;
    return binner->cursor_B - size_B;
}

bool
bw_binner_start_job(struct bw_binner *binner, uint32_t job, uint32_t skipped)
{
    binner->job = job;
    binner->inserted = 0;
    binner->skipped = skipped;
    if (!binner->bins) {
        const struct bw_bins *all = binner->all;
        const uint32_t size_B = sizeof(struct bw_bin) * all->columns * all->rows * all->layers;
        const uint32_t offset_B = bw_binner_alloc(binner, size_B);
        if (offset_B)
            binner->bins = memset(binner->memory + offset_B, 0, size_B);
    }
    return binner->bins;
}

/* While entries are skipped no bin has a run of this job, so each of them comes by here. */
bool
bw_binner_open_run(struct bw_binner *binner, struct bw_bin *bin)
{
    if (binner->is_full)
        return false;
    if (binner->inserted < binner->skipped) {
        binner->inserted++;
        return false;
    }

    struct bw_run *last = bin->last_B ? (struct bw_run *)(binner->memory + bin->last_B) : NULL;
    uint32_t run_B = bin->cursor_B, block_B = last ? last->block_B : FIRST_BLOCK_B / 2;
    if (bin->limit_B - bin->cursor_B < sizeof(struct bw_run) + 4 * sizeof(struct bw_bin_entry)) {
        block_B = BW_MIN(2 * block_B, LARGEST_BLOCK_B);
        run_B = bw_binner_alloc(binner, sizeof(struct bw_run) + block_B);
        if (!run_B)
            return false;
        bin->limit_B = run_B + sizeof(struct bw_run) + block_B;
    }

    *(struct bw_run *)(binner->memory + run_B) =
        (struct bw_run){.job = binner->job, .block_B = block_B};
    if (last) {
        last->next_B = run_B;
        last->end_B = bin->cursor_B;
    } else {
        bin->first_B = run_B;
    }
    bin->last_B = run_B;
    bin->job = binner->job;
    bin->cursor_B = run_B + sizeof(struct bw_run);
    return true;
}

static bool
touches_square(const struct bw_edge *edges, unsigned edge_count, int64_t x_sp, int64_t y_sp,
               int64_t size_sp)
{
    for (const struct bw_edge *edge = edges; edge < edges + edge_count; edge++) {
        if (bw_edge_at(edge, x_sp + (edge->a > 0) * size_sp, y_sp + (edge->b > 0) * size_sp) < 0)
            return false;
    }
    return true;
}

void
bw_binner_insert_convex(struct bw_binner *binner, struct bw_box box, uint32_t layer,
                        const struct bw_edge *edges, unsigned edge_count, struct bw_bin_entry entry)
{
    const struct bw_bins *all = binner->all;
    const int64_t size_sp = (int64_t)BW_PIXEL_SP << all->shift;
    const int32_t x0 = box.x0 >> all->shift, x1 = box.x1 >> all->shift;
    uint32_t first = bw_bin_index(all, box.x0, box.y0, layer);
    for (int32_t y = box.y0 >> all->shift; y <= box.y1 >> all->shift; y++, first += all->columns) {
        for (int32_t x = x0; x <= x1; x++) {
            if (touches_square(edges, edge_count, x * size_sp, y * size_sp, size_sp))
                bw_binner_insert(binner, first + x - x0, entry);
        }
    }
}
