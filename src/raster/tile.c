#include "raster/tile.h"

#include <string.h>

#include "raster/scan.h"
#include "raster/sort.h"

#define QUEUE_ENTRIES BW_MAX_RUN_ENTRIES
#define WHOLE_TILE ((struct bw_box){0, 0, BW_TILE_PX - 1, BW_TILE_PX - 1})

struct rendering {
    const struct bw_front *front;
    bool ends_pass;
    struct bw_box tiles; /* in units of tiles */
    atomic_bool lacks_memory;
};

/* --- Surfaces --------------------------------------------------------------------------------- */

/* Depth must be an integer from 0 to 2^31 - 1, which the spare bits of D24 and -0.0 are not. */
static void
drop_spare_depth_bits(const struct bw_surface *surface, uint32_t *words)
{
    const uint32_t mask = bw_bit_mask(BW_MIN(surface->format->channels[0].bits, 31));
    for (size_t sample = 0; sample < surface->image.samples; sample++) {
        for (size_t i = 0; i < (size_t)4 * BW_TILE_QUADS; i++)
            *words++ &= mask;
    }
}

/* Surfaces come into the tile when first needed, so the others cost nothing. */
static void
load_surfaces(struct bw_tile *tile, uint32_t surfaces)
{
    bw_foreach_bit(index, surfaces & ~tile->loaded) {
        const struct bw_surface *surface = &tile->framebuffer->surfaces[index];
        uint8_t *planes = bw_tile_surface(tile, index);
        if (surface->needs_clear) {
            BW_SIMD_SELECT(bw_planes_fill)(&surface->image, WHOLE_TILE, &surface->clear, planes);
            tile->written |= 1u << index;
        } else {
            BW_SIMD_SELECT(bw_target_load)(&surface->image, &tile->window, planes);
        }
        if (index == BW_SURFACE_DEPTH && (!surface->needs_clear || tile->framebuffer->poisons))
            drop_spare_depth_bits(surface, (uint32_t *)planes);
    }
    tile->loaded |= surfaces;
}

static void
resolve_surface(struct bw_tile *tile, unsigned index)
{
    const struct bw_surface *surface = &tile->framebuffer->surfaces[index];
    if (surface->needs_clear && !(tile->loaded >> index & 1)) {
        BW_SIMD_SELECT(bw_target_fill)(&surface->resolve, &tile->window, &surface->clear);
        return;
    }
    uint8_t *resolved = tile->planes + tile->framebuffer->resolve_offset_B;
    load_surfaces(tile, 1u << index);
    BW_SIMD_SELECT(bw_surface_resolve)(surface, tile->window.box, bw_tile_surface(tile, index),
                                       resolved);
    BW_SIMD_SELECT(bw_target_store)(&surface->resolve, &tile->window, resolved);
}

static void
store_surface(struct bw_tile *tile, unsigned index, bool ends_pass)
{
    const struct bw_surface *surface = &tile->framebuffer->surfaces[index];
    if (ends_pass && surface->resolve.plane)
        resolve_surface(tile, index);

    if (ends_pass && surface->discarded) {
        if (tile->framebuffer->poisons) {
            const struct bw_texel poison = bw_poison_texel();
            BW_SIMD_SELECT(bw_target_fill)(&surface->image, &tile->window, &poison);
        }
    } else if (tile->written >> index & 1) {
        BW_SIMD_SELECT(bw_target_store)(&surface->image, &tile->window,
                                        bw_tile_surface(tile, index));
    } else if (surface->needs_clear) {
        BW_SIMD_SELECT(bw_target_fill)(&surface->image, &tile->window, &surface->clear);
    }
}

/* --- Bins ------------------------------------------------------------------------------------- */

static struct bw_box
box_in_tile(const struct bw_tile *tile, struct bw_box box)
{
    return bw_box_intersect(bw_box_move(box, -tile->window.x_px, -tile->window.y_px),
                            tile->window.box);
}

static void
set_lanes(struct bw_quad_lanes *restrict lanes, int32_t first_px, const int32_t *restrict steps_px,
          int32_t low_px, int32_t high_px)
{
    for (unsigned i = 0; i < 8; i++) {
        const int32_t at_px = first_px + steps_px[i];
        lanes->position[i] = (float)at_px;
        lanes->outside[i] = (at_px - low_px) | (high_px - at_px);
    }
}

static void
set_scissor(struct bw_tile *tile, struct bw_box box, uint32_t sample_mask)
{
    if (bw_box_equal(box, tile->scissor) && sample_mask == tile->sample_mask)
        return;
    tile->scissor = box;
    tile->sample_mask = sample_mask;
    for (int32_t i = 0; i < (int32_t)BW_ARRAY_SIZE(tile->column_masks); i++) {
        const uint32_t left = 2 * i >= box.x0 && 2 * i <= box.x1 ? 0x5 : 0;
        const uint32_t right = 2 * i + 1 >= box.x0 && 2 * i + 1 <= box.x1 ? 0xa : 0;
        tile->column_masks[i] = (left | right) * BW_PIXEL_BITS & sample_mask;
    }
    for (int32_t i = 0; i < (int32_t)BW_ARRAY_SIZE(tile->row_masks); i++) {
        const uint32_t upper = 2 * i >= box.y0 && 2 * i <= box.y1 ? 0x3 : 0;
        const uint32_t lower = 2 * i + 1 >= box.y0 && 2 * i + 1 <= box.y1 ? 0xc : 0;
        for (unsigned k = 0; k < 4; k++)
            tile->row_masks[i][k] = (upper | lower) * BW_PIXEL_BITS;
    }
    for (int32_t i = 0; i < (int32_t)BW_ARRAY_SIZE(tile->pair_columns); i++)
        set_lanes(&tile->pair_columns[i], 4 * i, (const int32_t[]){0, 1, 0, 1, 2, 3, 2, 3}, box.x0,
                  box.x1);
    for (int32_t i = 0; i < (int32_t)BW_ARRAY_SIZE(tile->pair_rows); i++)
        set_lanes(&tile->pair_rows[i], 2 * i, (const int32_t[]){0, 0, 1, 1, 0, 0, 1, 1}, box.y0,
                  box.y1);
}

/* Late tests read and write depth and stencil as they shade, so tests of another kind must wait for
 * them. */
static void
open_segment(struct bw_tile *tile, const struct bw_tag *tag)
{
    const struct bw_draw_state *state = tag->draw->state;
    const struct bw_viewport *viewport = &state->viewports[tag->viewport];
    if (tag->draw == tile->open.draw && viewport == tile->open.viewport)
        return;
    if (tile->open.draw && tile->open.draw->state->late_tests && tile->open.draw->state != state)
        BW_SIMD_SELECT(bw_shade_waiting)(tile);
    else
        BW_SIMD_SELECT(bw_close_segment)(tile);

    __builtin_prefetch(tag->draw->push ? tag->draw->push : tag->draw->env->push);
    tile->open.draw = tag->draw;
    tile->open.viewport = viewport;
    load_surfaces(tile, state->surfaces_used);
    tile->written |= state->surfaces_written;
    set_scissor(tile, box_in_tile(tile, viewport->scissor), state->sample_mask);
}

static void
clear(struct bw_tile *tile, const struct bw_clear_record *record)
{
    const struct bw_box box = box_in_tile(tile, record->box);
    if (bw_box_is_empty(box))
        return;
    BW_SIMD_SELECT(bw_shade_waiting)(tile);
    if (bw_box_equal(box, tile->window.box))
        tile->loaded |= 1u << record->surface;
    load_surfaces(tile, 1u << record->surface);
    tile->written |= 1u << record->surface;
    BW_SIMD_SELECT(bw_planes_fill)(&tile->framebuffer->surfaces[record->surface].image, box,
                                   &record->texel, bw_tile_surface(tile, record->surface));
}

static void
draw_entries(struct bw_tile *tile, const struct bw_bin_entry *entry, const struct bw_bin_entry *end)
{
    while (entry < end) {
        const struct bw_tag *tag = (const struct bw_tag *)(tile->args.bin_memory + entry->tag_B);
        const struct bw_bin_entry *first = entry;
        while (entry < end && entry->tag_B == first->tag_B)
            entry++;
        if (tag->layer != tile->window.layer)
            continue;
        if (tag->kind == BW_TAG_CLEAR) {
            clear(tile, tag->clear);
            continue;
        }
        open_segment(tile, tag);
        if (tag->kind == BW_TAG_SHAPE)
            BW_SIMD_SELECT(bw_scan_shape)(tile, (const struct bw_shape *)tag);
        else if (tag->kind == BW_TAG_POINTS)
            BW_SIMD_SELECT(bw_scan_points)(tile, first, entry - first);
        else
            BW_SIMD_SELECT(bw_scan_triangles)(tile, first, entry - first);
    }
}

/* What is left of one binner's bin. */
struct chain {
    const struct bw_run *run;
    uint32_t end_B; /* of its last run */
};

/* Entries on their way from the bins. Other cores wrote what they name, long ago: collecting them
 * first gives it time to arrive. */
struct queue {
    uint32_t count;
    bool sorts;
    struct bw_bin_entry entries[QUEUE_ENTRIES + 8];
};

static void
draw_queue(struct bw_tile *tile, struct queue *queue)
{
    const uint8_t *memory = tile->args.bin_memory;
    uint32_t tag_B = 0;
    for (uint32_t i = 0; i < queue->count; i++) {
        if (queue->entries[i].tag_B != tag_B) {
            tag_B = queue->entries[i].tag_B;
            __builtin_prefetch(((const struct bw_tag *)(memory + tag_B))->draw);
        }
    }
    if (queue->sorts)
        bw_sort_front_to_back(memory, queue->entries, queue->count);
    memset(&queue->entries[queue->count], 0, 8 * sizeof(*queue->entries));
    draw_entries(tile, queue->entries, queue->entries + queue->count);
    queue->count = 0;
}

static void
queue_run(struct bw_tile *tile, struct queue *queue, const struct bw_run *run, uint32_t end_B)
{
    const uint8_t *memory = tile->args.bin_memory;
    const struct bw_bin_entry *entry = (const struct bw_bin_entry *)(run + 1);
    const size_t count = (const struct bw_bin_entry *)(memory + end_B) - entry;
    if (queue->count + count > QUEUE_ENTRIES)
        draw_queue(tile, queue);
    struct bw_bin_entry *queued = &queue->entries[queue->count];
    for (size_t i = 0; i < count; i++) {
        queued[i] = entry[i];
        __builtin_prefetch(memory + entry[i].vertices_B[0]);
        __builtin_prefetch(memory + entry[i].vertices_B[1]);
        __builtin_prefetch(memory + entry[i].vertices_B[2]);
        __builtin_prefetch(memory + entry[i].tag_B);
    }
    queue->count += count;
}

static uint32_t
find_chains(const struct bw_front *front, const struct bw_window *window, struct chain *chains)
{
    const uint32_t index = bw_bin_index(front->bins, window->x_px, window->y_px, window->layer);
    uint32_t count = 0;
    for (uint32_t i = 0; i < front->binner_count; i++) {
        const struct bw_bin *bin = front->binners[i].bins ? &front->binners[i].bins[index] : NULL;
        if (bin && bin->first_B)
            chains[count++] = (struct chain){
                (const struct bw_run *)(front->bins->memory + bin->first_B), bin->cursor_B};
    }
    return count;
}

static void
draw_bin(struct bw_tile *tile, const struct bw_front *front, struct chain *chains)
{
    const uint8_t *memory = front->bins->memory;
    struct queue queue;
    queue.count = 0;
    queue.sorts = front->batch->sorts;
    for (uint32_t count = find_chains(front, &tile->window, chains); count;) {
        struct chain *next = chains;
        for (struct chain *chain = chains + 1; chain < chains + count; chain++)
            next = chain->run->job < next->run->job ? chain : next;
        const struct bw_run *run = next->run;
        if (run->job - 1 > front->progress.job)
            break;
        __builtin_prefetch(memory + run->next_B);
        queue_run(tile, &queue, run, run->next_B ? run->end_B : next->end_B);
        if (run->next_B)
            next->run = (const struct bw_run *)(memory + run->next_B);
        else
            *next = chains[--count];
    }
    draw_queue(tile, &queue);
    BW_SIMD_SELECT(bw_shade_waiting)(tile);
}

/* --- Tiles ------------------------------------------------------------------------------------ */

/* A worker's scratch memory. The planes, the code's scratch and the chains follow. */
struct workspace {
    struct bw_tile tile;
    struct bw_windows windows;
};

static struct bw_tile *
open_tile(const struct bw_front *front, struct bw_worker *worker, struct chain **chains)
{
    const struct bw_framebuffer *framebuffer = front->framebuffer;
    const size_t code_B = bw_align(front->batch->fragment_scratch_B, 64);
    struct workspace *space =
        bw_worker_scratch(worker, sizeof(*space) + framebuffer->tile_B + code_B +
                                      front->binner_count * sizeof(**chains));
    if (!space)
        return NULL;
    struct bw_tile *tile = &space->tile;
    tile->framebuffer = framebuffer;
    tile->windows = &space->windows;
    tile->planes = (uint8_t *)(space + 1);
    tile->code_scratch = tile->planes + framebuffer->tile_B;
    *chains = (struct chain *)(tile->planes + framebuffer->tile_B + code_B);
    tile->args.quads = &tile->visible;
    tile->args.primitives = tile->primitives;
    tile->args.bin_memory = front->bins->memory;
    for (unsigned i = 0; i < BW_MAX_COLOR_ATTACHMENTS; i++)
        tile->args.colors[i] = bw_tile_surface(tile, i);
    tile->scissor = (struct bw_box){.x0 = -1};
    tile->env_copy.original = NULL;
    return tile;
}

static void
start_tile(struct bw_tile *tile, int32_t x_px, int32_t y_px, uint32_t layer)
{
    const struct bw_box area = bw_box_move(tile->framebuffer->area, -x_px, -y_px);
    tile->window = (struct bw_window){x_px, y_px, layer, bw_box_intersect(area, WHOLE_TILE)};
    tile->args.origin_px[0] = (float)x_px;
    tile->args.origin_px[1] = (float)y_px;
    tile->loaded = tile->written = 0;
    tile->open = (struct bw_segment){0};
    tile->quad_count = tile->tested_count = 0;
    tile->primitive_count = tile->broad_count = tile->segment_count = 0;
}

static void
render(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    struct rendering *rendering = data;
    const struct bw_framebuffer *framebuffer = rendering->front->framebuffer;
    struct chain *chains;
    struct bw_tile *tile = open_tile(rendering->front, worker, &chains);
    if (!tile) {
        atomic_store(&rendering->lacks_memory, true);
        return;
    }
    const struct bw_box tiles = rendering->tiles;
    const uint32_t columns = tiles.x1 - tiles.x0 + 1, rows = tiles.y1 - tiles.y0 + 1;
    for (uint32_t i = first; i < first + count; i++) {
        const uint32_t layer = i / columns / rows;
        if (framebuffer->view_mask && !(framebuffer->view_mask >> layer & 1))
            continue;
        start_tile(tile, (tiles.x0 + (int32_t)(i % columns)) * BW_TILE_PX,
                   (tiles.y0 + (int32_t)(i / columns % rows)) * BW_TILE_PX, layer);
        draw_bin(tile, rendering->front, chains);
        bw_foreach_bit(index, framebuffer->present)
            store_surface(tile, index, rendering->ends_pass);
    }
}

bool
bw_render_tiles(const struct bw_front *front, bool ends_pass, struct bw_worker *worker)
{
    const struct bw_box area = front->framebuffer->area;
    if (bw_box_is_empty(area))
        return true;
    const struct bw_box tiles = {area.x0 >> BW_TILE_SHIFT, area.y0 >> BW_TILE_SHIFT,
                                 area.x1 >> BW_TILE_SHIFT, area.y1 >> BW_TILE_SHIFT};
    struct rendering rendering = {.front = front, .ends_pass = ends_pass, .tiles = tiles};
    const uint64_t count = (uint64_t)(tiles.x1 - tiles.x0 + 1) * (tiles.y1 - tiles.y0 + 1) *
                           front->framebuffer->layer_count;
    /* Neighbouring tiles share cache lines of vertices and pages of the images. */
    const uint64_t chunk = BW_CLAMP(count / (32ull * bw_pool_size()), 1, 4);
    if (count)
        bw_pool_run(worker, render, &rendering, count, chunk);
    return !rendering.lacks_memory;
}
