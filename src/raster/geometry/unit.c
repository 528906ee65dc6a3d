#include "raster/geometry/unit.h"

#include <stdlib.h>

/* A unit pauses beyond this much output. */
#define OUTPUT_LIMIT_B (2u << 20)

/* A geometry shader waits for this many tessellated primitives, to fill its lanes. */
#define GEOMETRY_BACKLOG 128

void
bw_unit_start(struct bw_unit *unit, const struct bw_cursor *cursor, uint32_t primitive_count)
{
    unit->cursor = *cursor;
    unit->primitive_count = primitive_count;
    unit->is_shaded = unit->is_paused = unit->is_done = unit->out_of_memory = false;
    unit->has_mesh = false;
    unit->next_patch = unit->next_invocation = 0;
    unit->counts = (struct bw_unit_counts){0};
}

void
bw_unit_finish(struct bw_unit *unit)
{
    bw_batch_finish(&unit->assembled);
    bw_batch_finish(&unit->tessellated);
    for (uint32_t stream = 0; stream < BW_MAX_XFB_STREAMS; stream++)
        bw_batch_finish(&unit->streams[stream]);
    bw_array_finish(&unit->patches);
    free(unit->mesh);
}

/* What a geometry shader would read. */
static struct bw_batch *
before_geometry(struct bw_unit *unit, const struct bw_geometry_job *job)
{
    return job->codes[BW_STAGE_TESS_CONTROL] ? &unit->tessellated : &unit->assembled;
}

struct bw_batch *
bw_unit_output(struct bw_unit *unit, const struct bw_geometry_job *job, uint32_t stream)
{
    if (job->codes[BW_STAGE_GEOMETRY])
        return &unit->streams[stream];
    return stream ? NULL : before_geometry(unit, job);
}

static bool
is_full(struct bw_unit *unit, const struct bw_geometry_job *job)
{
    size_t size_B = 0;
    for (uint32_t stream = 0; stream < BW_MAX_XFB_STREAMS; stream++) {
        const struct bw_batch *batch = bw_unit_output(unit, job, stream);
        size_B += batch ? bw_batch_size_B(batch) : 0;
    }
    return size_B > OUTPUT_LIMIT_B;
}

static void
reset_tessellated(struct bw_unit *unit, const struct bw_geometry_job *job)
{
    const struct bw_vertex_layout *layout = &job->plan->stages[BW_STAGE_TESS_EVALUATION].key.output;
    bw_batch_reset(&unit->tessellated, bw_vertex_layout_stride_B(layout),
                   bw_tess_primitive_size(&job->tess));
    unit->next_invocation = 0;
}

static bool
shade(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch)
{
    const struct bw_geometry_plan *plan = job->plan;
    reset_tessellated(unit, job);
    for (uint32_t stream = 0; stream < BW_MAX_XFB_STREAMS; stream++)
        bw_batch_reset(&unit->streams[stream], bw_vertex_layout_stride_B(&plan->last_layout),
                       plan->geometry.vertices_each);
    unit->is_shaded = true;
    return bw_unit_shade_vertices(unit, job, scratch) &&
           (!job->codes[BW_STAGE_TESS_CONTROL] || bw_unit_shade_patches(unit, job, scratch));
}

static bool
has_patches(const struct bw_unit *unit, const struct bw_geometry_job *job)
{
    return job->codes[BW_STAGE_TESS_CONTROL] && unit->next_patch < unit->primitive_count;
}

static bool
refill_tessellated(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch)
{
    reset_tessellated(unit, job);
    while (has_patches(unit, job) && unit->tessellated.primitive_count < GEOMETRY_BACKLOG) {
        if (!bw_unit_tessellate(unit, job, scratch))
            return false;
    }
    return true;
}

/* Does a bounded amount of work, in the last stage that has some. */
static bool
step(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch)
{
    const struct bw_batch *source = before_geometry(unit, job);
    const bool has_geometry = job->codes[BW_STAGE_GEOMETRY];
    if (!unit->is_shaded)
        return shade(unit, job, scratch);
    if (has_geometry &&
        unit->next_invocation < source->primitive_count * job->plan->geometry.invocations)
        return bw_unit_run_geometry(unit, job, source, scratch);
    if (has_patches(unit, job))
        return has_geometry ? refill_tessellated(unit, job, scratch)
                            : bw_unit_tessellate(unit, job, scratch);
    unit->is_done = true;
    return true;
}

void
bw_unit_run(struct bw_unit *unit, const struct bw_geometry_job *job, struct bw_worker *worker)
{
    void *scratch = bw_worker_scratch(worker, job->code_scratch_B + bw_emitted_size_B(job->plan));
    while (!unit->is_done && !unit->is_paused) {
        unit->out_of_memory = !scratch || !step(unit, job, scratch);
        unit->is_paused = unit->out_of_memory || (!unit->is_done && is_full(unit, job));
    }
}
