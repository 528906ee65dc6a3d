/* A unit's tessellation: the control shader, the tessellator and the evaluation shader. */
#include <stdlib.h>
#include <string.h>

#include "raster/geometry/unit.h"

static size_t
patch_size_B(const struct bw_geometry_job *job)
{
    const struct bw_geometry_key *key = &job->plan->stages[BW_STAGE_TESS_CONTROL].key;
    return bw_patch_size_B(&key->output, key->patch_vertices);
}

bool
bw_unit_shade_patches(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch)
{
    const size_t size_B = unit->primitive_count * patch_size_B(job);
    void *patches = bw_make_room(&unit->patches, 0, size_B);
    if (!unit->mesh)
        unit->mesh = calloc(1, sizeof(*unit->mesh));
    if (!patches || !unit->mesh)
        return false;
    memset(patches, 0, size_B);

    const struct bw_tess_control_args args = {
        .input = bw_batch_as_input(&unit->assembled, job, BW_STAGE_TESS_CONTROL),
        .patches = patches,
        .output_slots = &job->plan->stages[BW_STAGE_TESS_EVALUATION].input_slots,
        .patch_count = unit->primitive_count,
    };
    if (args.patch_count)
        bw_job_call(job, BW_STAGE_TESS_CONTROL, &args, scratch);
    unit->counts.patches += args.patch_count;
    return true;
}

/* Neighbouring patches often have the same levels. */
static const struct bw_tess_mesh *
find_mesh(struct bw_unit *unit, const struct bw_geometry_job *job, const uint8_t *patch)
{
    const uint8_t *levels = patch + BW_PATCH_LEVELS_OFFSET_B;
    if (!unit->has_mesh ||
        memcmp((const uint8_t *)&unit->mesh_levels, levels, sizeof(unit->mesh_levels)) != 0) {
        memcpy(&unit->mesh_levels, levels, sizeof(unit->mesh_levels));
        bw_tessellate(&job->tess, &unit->mesh_levels, unit->mesh);
        unit->has_mesh = true;
    }
    return unit->mesh;
}

bool
bw_unit_tessellate(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch)
{
    struct bw_batch *batch = &unit->tessellated;
    const uint32_t index = unit->next_patch++;
    const uint8_t *patch = (const uint8_t *)unit->patches.data + index * patch_size_B(job);
    const struct bw_tess_mesh *mesh = find_mesh(unit, job, patch);
    const uint32_t count = mesh->index_count / batch->vertices_each;
    if (!count)
        return true;
    struct bw_batch_room room;
    if (!bw_batch_reserve(batch, mesh->vertex_count, count, &room))
        return false;

    const struct bw_tess_evaluation_args args = {
        .patch = patch,
        .slots = &job->plan->stages[BW_STAGE_TESS_EVALUATION].input_slots,
        .u = mesh->u,
        .v = mesh->v,
        .vertices = room.vertices,
        .count = mesh->vertex_count,
        .primitive_id = *bw_array_at(&unit->assembled.ids, uint32_t, index),
        .view_index = job->view_index,
    };
    bw_job_call(job, BW_STAGE_TESS_EVALUATION, &args, scratch);

    const uint32_t base = batch->vertex_count, index_count = mesh->index_count;
    for (uint32_t i = 0; i < index_count; i++)
        room.indices[i] = base + mesh->indices[i];
    for (uint32_t i = 0; i < count; i++)
        room.ids[i] = args.primitive_id;
    memset(room.continues, 0, count * sizeof(*room.continues));
    batch->vertex_count += mesh->vertex_count;
    batch->primitive_count += count;
    unit->counts.points += mesh->vertex_count;
    return true;
}
