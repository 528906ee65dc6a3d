#include "raster/submit.h"

#include <string.h>

#include "raster/context.h"
#include "raster/indices.h"

#define PIECE_PRIMITIVES 1024

struct workspace {
    uint32_t vertices[3 * PIECE_PRIMITIVES + 1];
    struct bw_reuse_tables tables;
};

static void
record_draw(struct bw_raster *raster)
{
    struct bw_submission *submission = &raster->submission;
    submission->record = bw_raster_record_draw(raster, &submission->draw, &submission->layout,
                                               submission->vertices_each);
}

void
bw_raster_begin_submit(struct bw_raster *raster, const struct bw_draw *draw,
                       const struct bw_vertex_layout *layout, uint32_t vertices_each)
{
    raster->submission = (struct bw_submission){*draw, *layout, vertices_each};
    record_draw(raster);
}

static void *
record_copy(struct bw_raster *raster, const void *data, size_t size_B)
{
    return memcpy(bw_raster_record(raster, size_B), data, size_B);
}

static void
add_piece(struct bw_raster *raster, const struct bw_primitives *primitives, uint32_t first,
          uint32_t count)
{
    struct workspace *space = bw_worker_scratch(raster->worker, sizeof(*space));
    if (!space) {
        raster->dropped_work = true;
        return;
    }
    const struct bw_draw_record *record = raster->submission.record;
    const size_t stride_B = record->state->stride_B, each = record->state->vertices_each;
    struct bw_piece piece = {.kind = BW_PIECE_SUBMITTED, .view = primitives->view, .draw = record};

    uint32_t *corners =
        record_copy(raster, primitives->indices + first * each, count * each * sizeof(uint32_t));
    memset(corners + count * each, 0, sizeof(uint32_t) * 3 * BW_LANES);
    bw_raster_record(raster, sizeof(uint32_t) * 3 * BW_LANES);
    const uint32_t vertex_count = BW_SIMD_SELECT(bw_reuse_indices)(corners, count * each, stride_B,
                                                                   space->vertices, &space->tables);
    uint8_t *vertices = bw_raster_record(raster, vertex_count * stride_B);
    for (size_t i = 0; i < vertex_count; i++)
        memcpy(vertices + i * stride_B,
               (const uint8_t *)primitives->vertices + space->vertices[i] * stride_B, stride_B);
    piece.submitted.vertices = vertices;
    piece.submitted.vertex_count = vertex_count;

    struct bw_primitive_list *list = &piece.submitted.list;
    *list = (struct bw_primitive_list){.vertices_B = corners, .count = count, .per_instance = 1};
    if (primitives->continues && record->state->stipple.factor)
        list->continues = record_copy(raster, primitives->continues + first, count * sizeof(bool));
    if (primitives->ids && record->state->has_primitive_ids)
        list->ids = record_copy(raster, primitives->ids + first, count * sizeof(uint32_t));
    bw_raster_add_piece(raster, &piece, count + BW_LANES);
}

void
bw_raster_submit(struct bw_raster *raster, const struct bw_primitives *primitives)
{
    const struct bw_submission *submission = &raster->submission;
    struct bw_raster_counters *counters = submission->draw.counters;
    if (counters) {
        counters->clip_invocations += primitives->count;
        counters->clip_primitives +=
            submission->draw.state->rasterizer_discard ? 0 : primitives->count;
    }

    for (uint32_t first = 0; first < primitives->count;) {
        /* The lists, and a new draw record, take far less than the vertices may. */
        if (submission->record && !bw_raster_reserve(raster, 2ull * BW_MAX_PIECE_VERTICES_B))
            record_draw(raster);
        if (!submission->record || submission->record->state->discards_all)
            return;
        const uint32_t limit = BW_MIN(bw_piece_limit(submission->record->state), PIECE_PRIMITIVES);
        const uint32_t count = BW_MIN(primitives->count - first, limit);
        add_piece(raster, primitives, first, count);
        first += count;
    }
}
