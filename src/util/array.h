/* A growable array on malloc(). Not thread-safe. A zeroed array is empty. */
#pragma once

#include "util/macros.h"

struct bw_array {
    void *data;
    size_t size_B, capacity_B;
};

/* Adds `size_B` uninitialised bytes and returns them, or NULL with the array unchanged. Earlier
 * items may move. */
void *bw_array_grow(struct bw_array *array, size_t size_B);

/* Frees the items and leaves the array empty. */
void bw_array_finish(struct bw_array *array);

#define bw_array_push(array, type) ((type *)bw_array_grow(array, sizeof(type)))
#define bw_array_count(array, type) ((array)->size_B / sizeof(type))
#define bw_array_at(array, type, index) ((type *)(array)->data + (index))
