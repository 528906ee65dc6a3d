/* VkDeviceMemory: one run of host pages per instance, a power of two apart. */
#pragma once

#include "memory/backing.h"
#include "memory/resource.h"
#include "util/list.h"

struct bw_shadow;

struct bw_device_memory {
    struct bw_object base;
    uint64_t id; /* for VK_EXT_device_memory_report; zero where nobody could ask */
    uint64_t size_B;
    uint32_t type_index;
    uint32_t instance_mask; /* by device index; only these instances take up addresses */
    uint32_t distance_log2;
    VkMemoryAllocateFlags flags;
    VkExternalMemoryHandleTypeFlags export_types, import_type;
    uint32_t charged_mask; /* the physical devices on whose heaps it counts */
    struct bw_backing backing;
    uint64_t first_block_id; /* with a file: numbers its blocks apart from all others */
    int own_fd;              /* closed with the memory; or -1 */

    /* The resource that it is dedicated to, which may be gone by the time of a bind. */
    bool dedicated_khr, dedicated_nv;
    uint64_t dedicated_id;
    struct bw_creation *dedicated_creation; /* owned */

    /* Strict mode only. */
    struct bw_list bindings;
    struct bw_shadow *shadow; /* of non-coherent memory */
};

BW_DEFINE_HANDLE(bw_device_memory, VkDeviceMemory, VK_OBJECT_TYPE_DEVICE_MEMORY);

/* `host_pages` is NULL, or pages of the driver's own that outlive the memory. */
VkResult bw_device_memory_create(struct bw_device *device, const VkMemoryAllocateInfo *info,
                                 void *host_pages, const VkAllocationCallbacks *allocator,
                                 struct bw_device_memory **memory);
void bw_device_memory_destroy(struct bw_device_memory *memory,
                              const VkAllocationCallbacks *allocator);

static inline const struct bw_memory_type *
bw_device_memory_type(const struct bw_device_memory *memory)
{
    return &bw_memory_types[memory->type_index];
}

static inline bool
bw_device_memory_is_protected(const struct bw_device_memory *memory)
{
    return bw_device_memory_type(memory)->flags & VK_MEMORY_PROPERTY_PROTECTED_BIT;
}

static inline bool
bw_device_memory_has_instance(const struct bw_device_memory *memory, uint32_t instance)
{
    return instance < BW_MAX_DEVICES && (memory->instance_mask >> instance & 1);
}

/* An instance's place among those that exist. One that does not exist stands for the first. */
static inline uint32_t
bw_device_memory_slot(const struct bw_device_memory *memory, uint32_t instance)
{
    return bw_device_memory_has_instance(memory, instance)
               ? __builtin_popcountll(memory->instance_mask & bw_bit_mask(instance))
               : 0;
}

/* The instance that a device binds to unless the application names one. */
static inline uint32_t
bw_device_memory_default_instance(const struct bw_device_memory *memory, uint32_t device_index)
{
    return bw_heap_is_multi_instance(bw_device_memory_type(memory)->heap) ? device_index : 0;
}
