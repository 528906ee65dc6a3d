/* The heaps and memory types, and how much of each heap the process uses. Thread-safe. */
#pragma once

#include "device/object.h"

enum bw_heap {
    BW_HEAP_DEVICE,
    BW_HEAP_HOST,
    BW_HEAP_PROTECTED,
    BW_HEAP_MAPPABLE, /* device-local, but with one instance: several could not be mapped */
    BW_HEAP_COUNT,
};

enum bw_memory_type_index {
    BW_MEMORY_DEVICE,
    BW_MEMORY_DEVICE_BLOCKS,
    BW_MEMORY_HOST,
    BW_MEMORY_HOST_CACHED,
    BW_MEMORY_HOST_BLOCKS,
    BW_MEMORY_DEVICE_MAPPABLE,
    BW_MEMORY_LAZY,
    BW_MEMORY_PROTECTED,
    BW_MEMORY_TYPE_COUNT,
};

struct bw_memory_type {
    VkMemoryPropertyFlags flags;
    enum bw_heap heap;
};

extern const struct bw_memory_type bw_memory_types[BW_MEMORY_TYPE_COUNT];

/* Masks of types. */
#define BW_TYPES_WITH_BLOCKS \
    (1u << BW_MEMORY_DEVICE_BLOCKS | 1u << BW_MEMORY_HOST_BLOCKS | 1u << BW_MEMORY_PROTECTED)
#define BW_TYPES_FOR_HOST_POINTERS \
    (1u << BW_MEMORY_HOST | 1u << BW_MEMORY_HOST_CACHED | 1u << BW_MEMORY_DEVICE_MAPPABLE)
#define BW_TYPES_FOR_ANY_RESOURCE ((1u << BW_MEMORY_LAZY) - 1) /* that is not protected */

/* Whether a type's pages belong to a file, so that sparse resources can map them. */
static inline bool
bw_memory_type_has_blocks(uint32_t type_index)
{
    return BW_TYPES_WITH_BLOCKS >> type_index & 1;
}

static inline bool
bw_heap_is_multi_instance(enum bw_heap heap)
{
    return heap == BW_HEAP_DEVICE || heap == BW_HEAP_PROTECTED;
}

uint64_t bw_heap_size_B(enum bw_heap heap);

/* Counts `size_B` against the heap of each physical device in `physical_mask`, unless one of them,
 * or the machine, would be full. `size_B` is at most BW_MAX_RESOURCE_B. */
bool bw_heap_charge(enum bw_heap heap, uint32_t physical_mask, uint64_t size_B);
void bw_heap_refund(enum bw_heap heap, uint32_t physical_mask, uint64_t size_B);
