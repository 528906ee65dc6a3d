/* A unit's geometry shader, whose strips become lists of primitives. */
#include <string.h>

#include "raster/geometry/unit.h"

size_t
bw_emitted_size_B(const struct bw_geometry_plan *plan)
{
    const size_t vertex_B = bw_vertex_layout_stride_B(&plan->last_layout) + sizeof(uint32_t);
    return BW_LANES * ((plan->geometry.max_vertices + 1) * vertex_B + sizeof(uint32_t));
}

/* The indices of the primitive that ends a strip of `length` vertices, from its first on. Every
 * second triangle turns the other way, by a swap of the two vertices that do not provoke. */
static inline void
write_indices(uint32_t *indices, uint32_t size, uint32_t first, uint32_t length,
              bool provoking_last)
{
    if (size < 3) {
        indices[0] = first;
        indices[size - 1] = first + size - 1;
        return;
    }
    const uint32_t turns = length % 2 == 0;
    const uint32_t swaps_first = turns & provoking_last, swaps_last = turns & !provoking_last;
    indices[0] = first + swaps_first;
    indices[1] = first + 1 - swaps_first + swaps_last;
    indices[2] = first + 2 - swaps_last;
}

/* Adds what the invocations emitted on one stream, which is at most `total` vertices. */
static bool
collect_stream(struct bw_batch *batch, struct bw_geometry_args args, uint32_t stream,
               uint32_t total, bool provoking_last)
{
    struct bw_batch_room reserved;
    if (!bw_batch_reserve(batch, total, total, &reserved))
        return false;

    /* Copies, which the compiler knows that no store below can change. */
    struct bw_batch_room room = reserved;
    const size_t vertex_B = batch->vertex_B, size = batch->vertices_each;
    uint32_t vertex_count = batch->vertex_count, added = 0;

    for (uint32_t lane = 0; lane < args.count; lane++) {
        const size_t end = (size_t)args.vertex_counts[lane] * BW_LANES;
        uint32_t length = 0;
        for (size_t element = lane; element < end; element += BW_LANES) {
            const uint32_t tag = args.tags[element];
            if ((tag & BW_TAG_STREAM_MASK) != stream)
                continue;
            const uint8_t *vertex = (const uint8_t *)args.vertices + element * vertex_B;
            for (size_t done_B = 0; done_B < vertex_B; done_B += 16)
                memcpy(room.vertices + done_B, vertex + done_B, 16);
            room.vertices += vertex_B;
            vertex_count++;
            length = tag & BW_TAG_NEW_STRIP ? 1 : length + 1;
            if (length >= size) {
                write_indices(room.indices + added * size, size, vertex_count - size, length,
                              provoking_last);
                room.continues[added++] = length > size;
            }
        }
    }
    memset(room.ids, 0, added * sizeof(*room.ids));
    batch->vertex_count = vertex_count;
    batch->primitive_count += added;
    return true;
}

static bool
collect(struct bw_unit *unit, const struct bw_geometry_args *args, bool provoking_last)
{
    uint32_t total = 0, streams = 0;
    for (uint32_t lane = 0; lane < args->count; lane++) {
        total += args->vertex_counts[lane];
        for (uint32_t i = 0; i < args->vertex_counts[lane]; i++)
            streams |= 1u << (args->tags[i * BW_LANES + lane] & BW_TAG_STREAM_MASK);
    }
    bw_foreach_bit(stream, streams) {
        if (!collect_stream(&unit->streams[stream], *args, stream, total, provoking_last))
            return false;
    }
    return true;
}

bool
bw_unit_run_geometry(struct bw_unit *unit, const struct bw_geometry_job *job,
                     const struct bw_batch *source, void *scratch)
{
    const struct bw_geometry_plan *plan = job->plan;
    const uint32_t left =
        source->primitive_count * plan->geometry.invocations - unit->next_invocation;
    uint32_t *vertex_counts = (uint32_t *)((char *)scratch + job->code_scratch_B);
    uint32_t *tags = vertex_counts + BW_LANES;
    const struct bw_geometry_args args = {
        .input = bw_batch_as_input(source, job, BW_STAGE_GEOMETRY),
        .vertices = tags + (size_t)(plan->geometry.max_vertices + 1) * BW_LANES,
        .tags = tags,
        .vertex_counts = vertex_counts,
        .first = unit->next_invocation,
        .count = BW_MIN(left, BW_LANES),
    };
    bw_job_call(job, BW_STAGE_GEOMETRY, &args, scratch);
    unit->next_invocation += args.count;
    unit->counts.invocations += args.count;
    return collect(unit, &args, job->draw->state->provoking_last);
}
