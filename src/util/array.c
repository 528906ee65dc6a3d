#include "util/array.h"

#include <stdlib.h>

void *
bw_array_grow(struct bw_array *array, size_t size_B)
{
    if (size_B > SIZE_MAX / 2 - array->size_B)
        return NULL;

    const size_t needed_B = array->size_B + size_B;
    if (needed_B > array->capacity_B || !array->data) {
        const size_t capacity_B = BW_MAX(bw_next_pow2(needed_B), 64);
        void *data = realloc(array->data, capacity_B);
        if (!data)
            return NULL;
        array->data = data;
        array->capacity_B = capacity_B;
    }
    array->size_B = needed_B;
    return (char *)array->data + needed_B - size_B;
}

void
bw_array_finish(struct bw_array *array)
{
    free(array->data);
    *array = (struct bw_array){0};
}
