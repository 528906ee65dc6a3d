/* What buffers and images have in common: an address table, and what may be bound into it.
 *
 * The table changes only while the application binds the resource or frees its memory, so any
 * thread may read it without a lock. */
#pragma once

#include "device/object.h"
#include "util/address.h"

#define BW_MAX_RESOURCE_B (1ull << 40) /* of a buffer, an image or an allocation */

struct bw_binding;
struct bw_device_memory;
struct bw_sparse_range;

/* The creation parameters that the rules on dedicated allocations compare. */
struct bw_creation {
    struct {
        uint64_t size_B, usage;
        uint32_t flags, sharing, handle_types, stencil_usage;
        uint32_t type, format, level_count, sample_count, tiling, dedicated_nv;
    } fixed; /* has no padding */
    VkExtent3D extent_px;
    uint32_t layer_count;
};

struct bw_resource {
    struct bw_object base;
    bw_address table[BW_MAX_PLANES]; /* null while unbound; a buffer uses the first entry only */
    struct bw_binding *bindings;     /* owned; in strict mode, one for each entry */
    struct bw_sparse_range *sparse;  /* owned; of sparse and split-instance resources */
    _Atomic uint64_t id;             /* zero until bw_resource_id() */
    VkExternalMemoryHandleTypeFlags handle_types;
    VkSharingMode sharing;
    uint8_t freed_planes; /* strict mode: those whose memory was freed under them */
    bool is_sparse;
    bool is_protected;
    bool dedicated_nv;
    atomic_bool misuse_reported;
};

/* Checks the size of a new resource and, if it is sparse, reserves its address range. */
VkResult bw_resource_init(struct bw_resource *resource, uint64_t size_B, bool replayable,
                          uint64_t capture_address);
void bw_resource_finish(struct bw_resource *resource);

/* Names the resource as a handle cannot: it is never reused. Thread-safe. */
uint64_t bw_resource_id(struct bw_resource *resource);

/* Sets an entry of the address table. `memory` is NULL for a sparse resource. */
void bw_resource_set_address(struct bw_resource *resource, unsigned plane, bw_address address,
                             struct bw_device_memory *memory);

/* The types of memory that suit a resource, which may need 64 KiB blocks that can be remapped. */
uint32_t bw_resource_memory_types(const struct bw_resource *resource, bool needs_blocks);

struct bw_creation bw_resource_creation(const struct bw_resource *resource);

/* The address in the capture data of a descriptor buffer replay, or 0. */
uint64_t bw_captured_address(const void *chain);

/* Fills in an answer to one of the memory requirements queries. */
void bw_fill_requirements(VkMemoryRequirements requirements, VkMemoryRequirements2 *out);

void bw_resource_report_unbound(const struct bw_resource *resource, unsigned plane);

/* The one way to read an address table: the address `offset_B` into a plane, or null if the plane
 * has no memory, which strict mode reports once per resource. */
static inline bw_address
bw_resource_address(const struct bw_resource *resource, unsigned plane, uint64_t offset_B)
{
    const bw_address address = resource->table[plane];
    if (BW_LIKELY(address))
        return address + offset_B;
    bw_resource_report_unbound(resource, plane);
    return 0;
}
