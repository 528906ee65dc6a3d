#include "raster/geometry/batch.h"

#include "util/maxima.h"

void *
bw_make_room(struct bw_array *array, size_t offset_B, size_t size_B)
{
    /* Even an empty range gets an address. */
    const size_t end_B = BW_MAX(offset_B + size_B, 1);
    if (end_B > array->size_B && !bw_array_grow(array, end_B - array->size_B))
        return NULL;
    return (char *)array->data + offset_B;
}

void
bw_batch_reset(struct bw_batch *batch, uint32_t vertex_B, uint32_t vertices_each)
{
    batch->vertex_B = vertex_B;
    batch->vertices_each = vertices_each;
    batch->vertex_count = batch->primitive_count = 0;
}

void
bw_batch_finish(struct bw_batch *batch)
{
    bw_array_finish(&batch->vertices);
    bw_array_finish(&batch->indices);
    bw_array_finish(&batch->ids);
    bw_array_finish(&batch->continues);
}

static void *
reserve(struct bw_array *array, size_t used, size_t count, size_t item_B)
{
    return bw_make_room(array, used * item_B, count * item_B);
}

bool
bw_batch_reserve(struct bw_batch *batch, uint32_t vertex_count, uint32_t primitive_count,
                 struct bw_batch_room *room)
{
    const size_t used = batch->primitive_count;
    *room = (struct bw_batch_room){
        reserve(&batch->vertices, batch->vertex_count, bw_align(vertex_count, BW_LANES),
                batch->vertex_B),
        reserve(&batch->indices, used, primitive_count, batch->vertices_each * sizeof(uint32_t)),
        reserve(&batch->ids, used, primitive_count, sizeof(uint32_t)),
        reserve(&batch->continues, used, primitive_count, sizeof(bool)),
    };
    return room->vertices && room->indices && room->ids && room->continues;
}

size_t
bw_batch_size_B(const struct bw_batch *batch)
{
    const size_t primitive_B = (batch->vertices_each + 1) * sizeof(uint32_t) + sizeof(bool);
    return (size_t)batch->vertex_count * batch->vertex_B + batch->primitive_count * primitive_B;
}
