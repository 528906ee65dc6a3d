/* Cuts a draw into units, keeps a window of them running on the pool, and hands their output on in
 * order. Where the cuts fall does not depend on the number of threads. */
#include "raster/geometry/geometry.h"

#include <stdlib.h>

#include "raster/geometry/unit.h"
#include "raster/submit.h"
#include "shader/resources/runtime.h"

#define UNITS_PER_THREAD 8
#define MAX_UNITS 64
#define PATCHES_PER_UNIT 16
#define EMITTED_VERTICES_PER_UNIT 8192

struct bw_geometry {
    struct bw_raster *raster;
    struct bw_worker *worker;
    struct bw_geometry_job job;

    /* A ring, in drawing order. */
    uint32_t capacity, head, count;
    struct bw_unit units[];
};

struct bw_geometry *
bw_geometry_create(struct bw_raster *raster, struct bw_worker *worker)
{
    const uint32_t capacity = BW_MIN(UNITS_PER_THREAD * bw_pool_size(), MAX_UNITS);
    struct bw_geometry *geometry = calloc(1, sizeof(*geometry) + capacity * sizeof(struct bw_unit));
    if (geometry) {
        geometry->raster = raster;
        geometry->worker = worker;
        geometry->capacity = capacity;
    }
    return geometry;
}

void
bw_geometry_destroy(struct bw_geometry *geometry)
{
    for (uint32_t i = 0; i < geometry->capacity; i++)
        bw_unit_finish(&geometry->units[i]);
    free(geometry);
}

static struct bw_unit *
unit_at(struct bw_geometry *geometry, uint64_t position)
{
    return &geometry->units[(geometry->head + position) % geometry->capacity];
}

/* Returns false where there is nothing to draw. */
static bool
job_init(struct bw_geometry_job *job, const struct bw_draw *draw,
         const struct bw_geometry_plan *plan)
{
    const struct bw_graphics_pipeline *pipeline = draw->pipeline;
    const bool has_patches = draw->state->topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    if (has_patches != (pipeline->programs[BW_STAGE_TESS_CONTROL] != NULL) ||
        !bw_vertex_shader_init(&job->vertex_shader, draw, &plan->vertex_layout))
        return false;

    size_t scratch_B = job->vertex_shader.code->scratch_B;
    for (unsigned stage = BW_STAGE_TESS_CONTROL; stage < BW_STAGE_FRAGMENT; stage++) {
        job->codes[stage] = NULL;
        if (!pipeline->programs[stage])
            continue;
        job->codes[stage] = bw_geometry_code(plan, pipeline, stage, draw->env);
        if (!job->codes[stage])
            return false;
        scratch_B = BW_MAX(scratch_B, job->codes[stage]->scratch_B);
    }
    job->draw = draw;
    job->plan = plan;
    job->code_scratch_B = bw_align(scratch_B, 64);
    job->tess = plan->tess;
    job->tess.negative_area ^=
        draw->state->domain_origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
    bw_assembler_init(&job->start, draw, job->codes[BW_STAGE_GEOMETRY] != NULL);
    return job->start.vertex_count > 0;
}

static uint32_t
output_vertices_each(const struct bw_geometry_job *job)
{
    if (job->codes[BW_STAGE_GEOMETRY])
        return job->plan->geometry.vertices_each;
    return job->codes[BW_STAGE_TESS_CONTROL] ? bw_tess_primitive_size(&job->tess)
                                             : job->start.vertex_count;
}

static uint32_t
primitives_per_unit(const struct bw_geometry_job *job)
{
    if (job->codes[BW_STAGE_TESS_CONTROL])
        return PATCHES_PER_UNIT;
    const uint32_t emitted = job->plan->geometry.invocations * job->plan->geometry.max_vertices;
    const uint32_t by_output =
        bw_align(EMITTED_VERTICES_PER_UNIT / BW_MAX(emitted, 1) + 1, BW_LANES);
    return BW_MIN(by_output, BW_UNIT_VERTICES / job->start.vertex_count);
}

/* Moves past at most `max` primitives, and returns how many there were. */
static uint32_t
skip_primitives(struct bw_cursor *cursor, const struct bw_geometry_job *job, uint32_t max)
{
    uint32_t count = 0;
    while (cursor->instance < job->draw->instance_count) {
        count += bw_assemble(&cursor->assembler, max - count, NULL, NULL);
        if (count == max)
            break;
        /* Where one instance is empty, all are. */
        const uint32_t next =
            cursor->assembler.primitive_id ? cursor->instance + 1 : job->draw->instance_count;
        *cursor = (struct bw_cursor){job->start, next};
    }
    return count;
}

static void
fill_window(struct bw_geometry *geometry, struct bw_cursor *cursor)
{
    const uint32_t max = primitives_per_unit(&geometry->job);
    while (geometry->count < geometry->capacity) {
        const struct bw_cursor start = *cursor;
        const uint32_t count = skip_primitives(cursor, &geometry->job, max);
        if (!count)
            return;
        bw_unit_start(unit_at(geometry, geometry->count++), &start, count);
    }
}

static void
run_units(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    struct bw_geometry *geometry = data;
    for (uint64_t i = first; i < first + count; i++)
        bw_unit_run(unit_at(geometry, i), &geometry->job, worker);
}

static void
emit_stream(struct bw_geometry *geometry, const struct bw_geometry_draw *draw, uint32_t stream,
            const struct bw_batch *batch)
{
    const struct bw_geometry_job *job = &geometry->job;
    const bool from_geometry = job->codes[BW_STAGE_GEOMETRY];
    const bool captures = draw->xfb_targets && draw->plan->xfb.run_count;
    const uint32_t written =
        captures ? bw_xfb_capture(&draw->plan->xfb, draw->xfb_targets, stream, batch) : 0;

    if (draw->counters) {
        draw->counters->generated[stream] += batch->primitive_count;
        draw->counters->geometry_primitives += from_geometry ? batch->primitive_count : 0;
        draw->counters->xfb_written[stream] += written;
        draw->counters->xfb_needed[stream] += captures ? batch->primitive_count : 0;
    }
    if (stream == job->draw->state->rasterization_stream) {
        const struct bw_primitives primitives = {
            .vertices = batch->vertices.data,
            .count = batch->primitive_count,
            .indices = batch->indices.data,
            .continues = batch->continues.data,
            .ids = batch->ids.data,
            .view = job->view,
        };
        bw_raster_submit(geometry->raster, &primitives);
    }
}

static void
count_unit(struct bw_geometry_counters *counters, const struct bw_unit *unit)
{
    /* The rasteriser adds to these only inside its own calls, none of which is running. */
    counters->raster.input_primitives += unit->primitive_count;
    counters->raster.vertex_invocations += unit->counts.vertices;
    counters->control_patches += unit->counts.patches;
    counters->evaluation_invocations += unit->counts.points;
    counters->geometry_invocations += unit->counts.invocations;
}

/* Takes the output of the units that are done, and of the first that is not. */
static bool
drain_window(struct bw_geometry *geometry, const struct bw_geometry_draw *draw)
{
    while (geometry->count) {
        struct bw_unit *unit = unit_at(geometry, 0);
        if (unit->out_of_memory)
            return false;
        for (uint32_t stream = 0; stream < BW_MAX_XFB_STREAMS; stream++) {
            struct bw_batch *batch = bw_unit_output(unit, &geometry->job, stream);
            if (!batch)
                break;
            if (batch->primitive_count)
                emit_stream(geometry, draw, stream, batch);
            bw_batch_reset(batch, batch->vertex_B, batch->vertices_each);
        }
        unit->is_paused = false;
        if (!unit->is_done)
            break;
        if (draw->counters)
            count_unit(draw->counters, unit);
        geometry->head = (geometry->head + 1) % geometry->capacity;
        geometry->count--;
    }
    return true;
}

static bool
draw_view(struct bw_geometry *geometry, const struct bw_geometry_draw *draw)
{
    const atomic_uint *lost = draw->draw->env->runtime->lost;
    struct bw_cursor cursor = {geometry->job.start, 0};
    geometry->head = geometry->count = 0;
    for (fill_window(geometry, &cursor); geometry->count && !atomic_load(lost);
         fill_window(geometry, &cursor)) {
        bw_pool_run(geometry->worker, run_units, geometry, geometry->count, 1);
        if (!drain_window(geometry, draw))
            return false;
    }
    if (draw->counters)
        draw->counters->raster.input_vertices +=
            (uint64_t)bw_assembler_vertex_total(&geometry->job.start) * draw->draw->instance_count;
    return true;
}

bool
bw_geometry_draw(struct bw_geometry *geometry, const struct bw_geometry_draw *draw)
{
    struct bw_geometry_job *job = &geometry->job;
    if (!job_init(job, draw->draw, draw->plan))
        return true;
    bw_raster_begin_submit(geometry->raster, draw->draw, &draw->plan->last_layout,
                           output_vertices_each(job));

    bw_foreach_bit(view, draw->view_mask ? draw->view_mask : 1) {
        job->view = view;
        job->view_index =
            draw->draw->pipeline->view_index_from_device ? draw->draw->env->device_index : view;
        if (!draw_view(geometry, draw))
            return false;
    }
    return true;
}
