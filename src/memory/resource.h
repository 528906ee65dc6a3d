/* What buffers and images have in common: an address table, and what may be bound into it.
 *
 * The table changes only while the application binds the resource or frees its memory, so any
 * thread may read it without a lock. */
#pragma once

#include "device/object.h"
#include "util/address.h"

struct bw_device_memory;
struct bw_sparse_range;

/* One entry of an address table, and where it came from. */
struct bw_binding {
    bw_address address; /* null while unbound */
    /* Kept in strict mode only, where freeing memory unbinds its resources. */
    struct bw_resource *resource;
    struct bw_binding *next, **link; /* in the memory's list */
    bool memory_freed;
};

struct bw_resource {
    struct bw_object base;
    struct bw_binding table[BW_MAX_PLANES]; /* a buffer uses the first entry only */
    struct bw_sparse_range *sparse;         /* owned; of sparse and split-instance resources */
    uint64_t id;                            /* unlike a handle, never reused */
    VkExternalMemoryHandleTypeFlags handle_types;
    bool is_sparse;
    bool is_protected;
    bool dedicated_nv;
    _Atomic bool misuse_reported;
};

void bw_resource_report_unbound(const struct bw_resource *resource, unsigned plane);

/* The one way to read an address table: the address `offset_B` into a plane, or null if the plane
 * has no memory, which strict mode reports once per resource. */
static inline bw_address
bw_resource_address(const struct bw_resource *resource, unsigned plane, uint64_t offset_B)
{
    const bw_address address = resource->table[plane].address;
    if (BW_LIKELY(address))
        return address + offset_B;
    bw_resource_report_unbound(resource, plane);
    return 0;
}
