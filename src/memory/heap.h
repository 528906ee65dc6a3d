/* The heaps and memory types, and how much of each heap the process uses. Thread-safe. */
#pragma once

#include "device/object.h"

enum bw_heap {
    BW_HEAP_DEVICE,
    BW_HEAP_HOST,
    BW_HEAP_PROTECTED,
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
    bool has_blocks; /* its pages belong to a file, so that sparse resources can map them */
};

extern const struct bw_memory_type bw_memory_types[BW_MEMORY_TYPE_COUNT];

/* The types that have all of `with` and none of `without`, as a mask. */
uint32_t bw_memory_types_matching(VkMemoryPropertyFlags with, VkMemoryPropertyFlags without,
                                  bool needs_blocks);

static inline bool
bw_heap_is_multi_instance(enum bw_heap heap)
{
    return heap != BW_HEAP_HOST;
}

uint64_t bw_heap_size_B(enum bw_heap heap);

/* Counts `size_B` against the heap of each physical device in `physical_mask`, unless one of them,
 * or the machine, would be full. */
bool bw_heap_charge(enum bw_heap heap, uint32_t physical_mask, uint64_t size_B);
void bw_heap_refund(enum bw_heap heap, uint32_t physical_mask, uint64_t size_B);
