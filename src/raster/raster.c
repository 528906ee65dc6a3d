/* Passes, and the running of their batches. */
#include <stdlib.h>
#include <sys/mman.h>

#include "raster/context.h"
#include "raster/tile.h"

#define MAX_PIECES (1u << 17)
#define JOB_COST 1024
#define SMALL_PAGES_B (2u << 20)

/* Pages cost memory only once touched. Small passes stay within the first, small ones. */
static uint8_t *
map(size_t size_B)
{
    uint8_t *memory = mmap(NULL, size_B, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    madvise(memory + SMALL_PAGES_B, size_B - SMALL_PAGES_B, MADV_HUGEPAGE);
    /* Vertices and push constants may come from protected memory. */
    madvise(memory, size_B, MADV_DONTDUMP);
    return memory;
}

struct bw_raster *
bw_raster_create(struct bw_worker *worker)
{
    struct bw_raster *raster = aligned_alloc(_Alignof(struct bw_raster), sizeof(*raster));
    if (!raster)
        return NULL;
    *raster = (struct bw_raster){
        .bins.memory = map(BW_BIN_MEMORY_B),
        .worker = worker,
        .binners =
            aligned_alloc(_Alignof(struct bw_binner), bw_pool_size() * sizeof(struct bw_binner)),
        .records = map(BW_RECORD_MEMORY_B),
    };
    if (raster->bins.memory && raster->binners && raster->records)
        return raster;
    bw_raster_destroy(raster);
    return NULL;
}

void
bw_raster_destroy(struct bw_raster *raster)
{
    if (!raster)
        return;
    bw_array_finish(&raster->batch.job_ends);
    bw_array_finish(&raster->batch.pieces);
    if (raster->records)
        munmap(raster->records, BW_RECORD_MEMORY_B);
    free(raster->binners);
    if (raster->bins.memory)
        munmap(raster->bins.memory, BW_BIN_MEMORY_B);
    free(raster);
}

static void
empty_batch(struct bw_batch *batch)
{
    batch->pieces.size_B = batch->job_ends.size_B = 0;
    batch->open_job_cost = 0;
    batch->in_order = batch->counts = batch->sorts = false;
}

static void
drop_records(struct bw_raster *raster)
{
    raster->records_B = 0;
    raster->cache.state = NULL;
    raster->batch.vertex_scratch_B = raster->batch.fragment_scratch_B = 0;
}

void
bw_raster_begin(struct bw_raster *raster, const struct bw_pass *pass)
{
    bw_framebuffer_init(&raster->framebuffer, pass);
    bw_bins_layout(&raster->bins, &raster->framebuffer);
    raster->dropped_work = false;
    raster->is_protected = pass->is_protected;
    empty_batch(&raster->batch);
    drop_records(raster);
}

static void
count_vertices(const struct bw_batch *batch)
{
    for (size_t i = 0; i < bw_array_count(&batch->pieces, struct bw_piece); i++) {
        const struct bw_piece *piece = bw_array_at(&batch->pieces, struct bw_piece, i);
        if (piece->kind == BW_PIECE_DRAW && piece->draw->counters)
            piece->draw->counters->vertex_invocations += piece->shaded_vertices;
    }
}

/* Bins and draws by turns, as often as the bins fill up. */
static void
run_batch(struct bw_raster *raster, bool ends_pass)
{
    struct bw_batch *batch = &raster->batch;
    struct bw_front front = {.batch = batch,
                             .framebuffer = &raster->framebuffer,
                             .bins = &raster->bins,
                             .binners = raster->binners};
    for (bool done = false; !done;) {
        const bool advanced = bw_front_run(&front, raster->worker);
        done = !advanced || front.progress.job == bw_array_count(&batch->job_ends, uint32_t);
        if (!bw_render_tiles(&front, ends_pass && done, raster->worker) || !advanced)
            raster->dropped_work = true;
        for (unsigned i = 0; i < BW_SURFACE_COUNT; i++)
            raster->framebuffer.surfaces[i].needs_clear = false;
    }
    if (batch->counts)
        count_vertices(batch);
    empty_batch(batch);
}

void
bw_raster_flush(struct bw_raster *raster)
{
    bool has_work = raster->batch.pieces.size_B;
    bw_foreach_bit(index, raster->framebuffer.present)
        has_work |= raster->framebuffer.surfaces[index].needs_clear;
    if (has_work)
        run_batch(raster, false);
    drop_records(raster);
}

VkResult
bw_raster_end(struct bw_raster *raster)
{
    run_batch(raster, true);
    drop_records(raster);
    if (raster->is_protected) {
        madvise(raster->bins.memory, BW_BIN_MEMORY_B, MADV_DONTNEED);
        madvise(raster->records, BW_RECORD_MEMORY_B, MADV_DONTNEED);
    }
    return raster->dropped_work ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS;
}

bool
bw_raster_reserve(struct bw_raster *raster, size_t size_B)
{
    /* A shader may read push constants beyond those that were recorded. */
    if (raster->records_B + size_B + sizeof(struct bw_shader_env) <= BW_RECORD_MEMORY_B)
        return true;
    bw_raster_flush(raster);
    return false;
}

void
bw_raster_add_piece(struct bw_raster *raster, const struct bw_piece *piece, uint32_t cost)
{
    struct bw_batch *batch = &raster->batch;
    if (bw_array_count(&batch->pieces, struct bw_piece) == MAX_PIECES)
        run_batch(raster, false);

    const bool opens_job = !batch->job_ends.size_B || batch->open_job_cost >= JOB_COST;
    struct bw_piece *added = bw_array_push(&batch->pieces, struct bw_piece);
    if (!added || (opens_job && !bw_array_push(&batch->job_ends, uint32_t))) {
        batch->pieces.size_B -= added ? sizeof(*added) : 0;
        raster->dropped_work = true;
        return;
    }
    *added = *piece;
    batch->open_job_cost = (opens_job ? 0 : batch->open_job_cost) + cost;
    *bw_array_at(&batch->job_ends, uint32_t, bw_array_count(&batch->job_ends, uint32_t) - 1) =
        bw_array_count(&batch->pieces, struct bw_piece);
    if (piece->draw) {
        const struct bw_draw_state *state = piece->draw->state;
        batch->in_order |= state->stipple.factor && state->vertices_each == 2;
        batch->sorts |= state->nearest_wins;
        batch->counts |= piece->draw->counters != NULL;
    }
}

static void
add_clear(struct bw_raster *raster, unsigned index, const VkClearValue *value, struct bw_box box,
          uint32_t first_layer, uint32_t layer_count)
{
    const struct bw_framebuffer *framebuffer = &raster->framebuffer;
    if (!(framebuffer->present >> index & 1) || first_layer >= framebuffer->layer_count)
        return;
    bw_raster_reserve(raster, bw_align(sizeof(struct bw_clear_record), 16));
    struct bw_clear_record *clear = bw_raster_record(raster, sizeof(*clear));
    *clear = (struct bw_clear_record){
        .surface = index,
        .texel = bw_surface_pack(&framebuffer->surfaces[index], value),
        .box = box,
        .first_layer = first_layer,
        .layer_count = BW_MIN(layer_count, framebuffer->layer_count - first_layer),
    };
    bw_raster_add_piece(raster, &(struct bw_piece){.kind = BW_PIECE_CLEAR, .clear = clear},
                        JOB_COST / 16);
}

void
bw_raster_clear(struct bw_raster *raster, const VkClearAttachment *attachment,
                const VkClearRect *rect)
{
    const struct bw_box box =
        bw_box_intersect(bw_box_from_rect(rect->rect), raster->framebuffer.area);
    const VkImageAspectFlags aspects = attachment->aspectMask;
    uint32_t surfaces = (aspects & VK_IMAGE_ASPECT_DEPTH_BIT ? 1u << BW_SURFACE_DEPTH : 0) |
                        (aspects & VK_IMAGE_ASPECT_STENCIL_BIT ? 1u << BW_SURFACE_STENCIL : 0);
    if (aspects & VK_IMAGE_ASPECT_COLOR_BIT &&
        attachment->colorAttachment < BW_MAX_COLOR_ATTACHMENTS)
        surfaces |= 1u << attachment->colorAttachment;

    /* Layers outside a view mask are never drawn, so clearing all of them is right. */
    const bool all = raster->framebuffer.view_mask;
    bw_foreach_bit(index, bw_box_is_empty(box) ? 0 : surfaces) {
        add_clear(raster, index, &attachment->clearValue, box, all ? 0 : rect->baseArrayLayer,
                  all ? BW_MAX_LAYERS : rect->layerCount);
    }
}
