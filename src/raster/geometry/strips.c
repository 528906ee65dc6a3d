/* A unit's geometry shader, whose strips become lists of primitives. */
#include <string.h>

#include "raster/geometry/unit.h"

/* The end of one stream while vertices are added to it. */
struct stream {
    struct bw_batch *batch;
    struct bw_batch_room room;
    uint32_t strip_length;
};

size_t
bw_emitted_size_B(const struct bw_geometry_plan *plan)
{
    const size_t vertex_B = bw_vertex_layout_stride_B(&plan->last_layout) + sizeof(uint32_t);
    return BW_LANES * ((plan->geometry.max_vertices + 1) * vertex_B + sizeof(uint32_t));
}

static void
add_vertex(struct stream *stream, const uint8_t *vertex, bool provoking_last)
{
    struct bw_batch *batch = stream->batch;
    struct bw_batch_room *room = &stream->room;
    const uint32_t size = batch->vertices_each;
    for (uint32_t done_B = 0; done_B < batch->vertex_B; done_B += 16)
        memcpy(room->vertices + done_B, vertex + done_B, 16);
    room->vertices += batch->vertex_B;
    batch->vertex_count++;
    if (++stream->strip_length < size)
        return;

    const uint32_t first = batch->vertex_count - size;
    for (uint32_t i = 0; i < size; i++)
        room->indices[i] = first + i;
    /* Every second triangle turns the other way: swap the two vertices that do not provoke. */
    if (size == 3 && stream->strip_length % 2 == 0) {
        const uint32_t other = provoking_last ? 0 : 2;
        room->indices[1] = first + other;
        room->indices[other] = first + 1;
    }
    room->indices += size;
    *room->ids++ = 0;
    *room->continues++ = stream->strip_length > size;
    batch->primitive_count++;
}

static bool
collect(struct bw_unit *unit, const struct bw_geometry_args *args, bool provoking_last)
{
    uint32_t total = 0;
    for (uint32_t lane = 0; lane < args->count; lane++)
        total += args->vertex_counts[lane];

    struct stream streams[BW_MAX_XFB_STREAMS] = {0};
    for (uint32_t lane = 0; lane < args->count; lane++) {
        for (uint32_t i = 0; i < BW_MAX_XFB_STREAMS; i++)
            streams[i].strip_length = 0;
        for (uint32_t i = 0; i < args->vertex_counts[lane]; i++) {
            const size_t element = i * BW_LANES + lane;
            const uint32_t tag = args->tags[element];
            struct stream *stream = &streams[tag & BW_TAG_STREAM_MASK];
            if (!stream->batch) {
                stream->batch = &unit->streams[tag & BW_TAG_STREAM_MASK];
                if (!bw_batch_reserve(stream->batch, total, total, &stream->room))
                    return false;
            }
            if (tag & BW_TAG_NEW_STRIP)
                stream->strip_length = 0;
            add_vertex(stream, (const uint8_t *)args->vertices + element * stream->batch->vertex_B,
                       provoking_last);
        }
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
