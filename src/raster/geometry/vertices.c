/* A unit's first stage: assembles its primitives and shades their vertices. */
#include "raster/geometry/unit.h"

#define RECENT_COUNT 256

/* Lists the vertices that `indices` name, reusing recent ones, and renumbers the indices to match
 * a list that starts at `base`. Returns the list's length. */
static uint32_t
gather_vertices(uint32_t *indices, uint32_t index_count, uint32_t base, uint32_t *list)
{
    uint16_t recent[RECENT_COUNT] = {0};
    uint32_t length = 0;
    for (uint32_t i = 0; i < index_count; i++) {
        uint16_t *place = &recent[indices[i] % RECENT_COUNT];
        if (!length || list[*place] != indices[i]) {
            *place = length;
            list[length++] = indices[i];
        }
        indices[i] = base + *place;
    }
    return length;
}

/* Adds the unit's primitives that lie in the cursor's instance. */
static bool
shade_instance(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch)
{
    struct bw_batch *batch = &unit->assembled;
    struct bw_assembler *assembler = &unit->cursor.assembler;
    const uint32_t wanted = unit->primitive_count - batch->primitive_count;
    struct bw_batch_room room;
    if (!bw_batch_reserve(batch, wanted * batch->vertices_each, wanted, &room))
        return false;

    const uint32_t first_id = assembler->primitive_id;
    const uint32_t count = bw_assemble(assembler, wanted, room.indices, room.continues);
    for (uint32_t i = 0; i < count; i++)
        room.ids[i] = first_id + i;

    uint32_t list[BW_UNIT_VERTICES + BW_LANES];
    const uint32_t vertex_count =
        gather_vertices(room.indices, count * batch->vertices_each, batch->vertex_count, list);
    if (vertex_count)
        bw_shade_vertices(&job->vertex_shader, job->draw, unit->cursor.instance, job->view, list,
                          vertex_count, room.vertices, scratch);
    batch->vertex_count += vertex_count;
    batch->primitive_count += count;
    unit->counts.vertices += vertex_count;
    return true;
}

bool
bw_unit_shade_vertices(struct bw_unit *unit, const struct bw_geometry_job *job, void *scratch)
{
    struct bw_cursor *cursor = &unit->cursor;
    bw_batch_reset(&unit->assembled, bw_vertex_layout_stride_B(&job->plan->vertex_layout),
                   job->start.vertex_count);
    while (unit->assembled.primitive_count < unit->primitive_count &&
           cursor->instance < job->draw->instance_count) {
        if (!shade_instance(unit, job, scratch))
            return false;
        *cursor = (struct bw_cursor){job->start, cursor->instance + 1};
    }
    /* Fewer only if the indices changed under the draw. */
    unit->primitive_count = unit->assembled.primitive_count;
    return true;
}
