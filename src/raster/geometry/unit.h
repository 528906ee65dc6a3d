/* A unit is a run of a draw's primitives that one thread takes through all stages.
 *
 * Tessellation and geometry shaders multiply primitives without a useful bound, so a unit pauses
 * when its output is large, and goes on once that has been taken away.
 */
#pragma once

#include "raster/assembly.h"
#include "raster/geometry/batch.h"
#include "raster/geometry/geometry.h"
#include "raster/vertex_shader.h"

/* The most vertices that a unit's primitives refer to. */
#define BW_UNIT_VERTICES 1536

/* What all units of a draw share. Read-only while they run. */
struct bw_geometry_job {
    const struct bw_draw *draw;
    const struct bw_geometry_plan *plan;
    struct bw_vertex_shader vertex_shader;
    const struct bw_code *codes[BW_STAGE_FRAGMENT]; /* NULL for absent stages */
    size_t code_scratch_B;                          /* the most that any of them needs, aligned */
    struct bw_assembler start;                      /* of an instance */
    struct bw_tess_mode tess;
    uint32_t view, view_index; /* where it is drawn, and what shaders see */
};

/* A place among all instances of a draw. */
struct bw_cursor {
    struct bw_assembler assembler;
    uint32_t instance;
};

/* Work that statistics count. */
struct bw_unit_counts {
    uint64_t vertices, patches, points, invocations;
};

/* A zeroed unit is ready for bw_unit_start(). It keeps its memory from draw to draw. */
struct bw_unit {
    struct bw_cursor cursor;
    uint32_t primitive_count;
    bool is_shaded; /* its vertices and patches are */
    bool is_paused, is_done, out_of_memory;
    uint32_t next_patch, next_invocation;
    struct bw_unit_counts counts;

    struct bw_batch assembled, tessellated, streams[BW_MAX_XFB_STREAMS];
    struct bw_array patches;
    struct bw_tess_mesh *mesh; /* made when first needed */
    struct bw_tess_levels mesh_levels;
    bool has_mesh; /* for those levels, in this draw's mode */
};

void bw_unit_start(struct bw_unit *unit, const struct bw_cursor *cursor, uint32_t primitive_count);
void bw_unit_finish(struct bw_unit *unit);

/* Runs until the unit is done or paused, or memory runs out. */
void bw_unit_run(struct bw_unit *unit, const struct bw_geometry_job *job, struct bw_worker *worker);

/* The primitives that the last stage has made on a stream, or NULL if there is no such stream. */
struct bw_batch *bw_unit_output(struct bw_unit *unit, const struct bw_geometry_job *job,
                                uint32_t stream);

/* The stages. Those that can run out of memory return false then. */

/* vertices.c: fills `assembled`. */
bool bw_unit_shade_vertices(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch);

/* patches.c: fills `patches`, and adds the next patch to `tessellated`. */
bool bw_unit_shade_patches(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch);
bool bw_unit_tessellate(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch);

/* strips.c: runs the geometry shader's next invocations on `source`, and adds to `streams`. Its
 * scratch memory holds that of the code, and then bw_emitted_size_B(). */
bool bw_unit_run_geometry(struct bw_unit *unit, const struct bw_geometry_job *job,
                          const struct bw_batch *source, void *scratch);
size_t bw_emitted_size_B(const struct bw_geometry_plan *plan);

static inline struct bw_primitive_input
bw_batch_as_input(const struct bw_batch *batch, const struct bw_geometry_job *job,
                  enum bw_graphics_stage stage)
{
    return (struct bw_primitive_input){
        .vertices = batch->vertices.data,
        .indices = batch->indices.data,
        .ids = batch->ids.data,
        .slots = &job->plan->stages[stage].input_slots,
        .vertices_each = batch->vertices_each,
        .view_index = job->view_index,
    };
}

static inline void
bw_job_call(const struct bw_geometry_job *job, enum bw_graphics_stage stage, const void *args,
            void *scratch)
{
    job->codes[stage]->entry(job->draw->env, scratch, (uintptr_t)args, 0, 0, 0);
}
