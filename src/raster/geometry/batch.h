/* Primitives on their way from one stage to the next. Not thread-safe. */
#pragma once

#include "util/array.h"

/* A zeroed batch is empty. Emptying it keeps its memory. */
struct bw_batch {
    uint32_t vertex_B, vertices_each;
    uint32_t vertex_count, primitive_count;
    struct bw_array vertices;
    struct bw_array indices;   /* uint32_t, `vertices_each` for each primitive */
    struct bw_array ids;       /* uint32_t, the PrimitiveId of each */
    struct bw_array continues; /* bool, whether each goes on with the strip of the one before */
};

/* Where the next vertices and primitives go. */
struct bw_batch_room {
    uint8_t *vertices;
    uint32_t *indices, *ids;
    bool *continues;
};

void bw_batch_reset(struct bw_batch *batch, uint32_t vertex_B, uint32_t vertices_each);
void bw_batch_finish(struct bw_batch *batch);

/* Makes room, for vertices up to a multiple of BW_LANES. The caller then raises the counts by as
 * much as it used. Returns false when memory runs out. */
bool bw_batch_reserve(struct bw_batch *batch, uint32_t vertex_count, uint32_t primitive_count,
                      struct bw_batch_room *room);

/* The memory that its contents take. */
size_t bw_batch_size_B(const struct bw_batch *batch);

/* Makes `size_B` bytes of an array usable from `offset_B` on, and returns them or NULL. */
void *bw_make_room(struct bw_array *array, size_t offset_B, size_t size_B);
