/* Device addresses: what binding stores in address tables, descriptors hold and applications see.
 *
 * One 64-bit word names a host address for every device of a group:
 *
 *   bits  0..47  the host address in instance 0
 *   bits 48..55  for each device, two bits: the instance that it sees
 *   bits 56..61  log2 of the distance between instances
 *   bit      62  the memory is protected
 *
 * So the instances of an allocation lie a power of two apart, adding an offset is a plain add, and
 * unprotected memory with one instance has its host address as its device address. Zero is null.
 */
#pragma once

#include "util/macros.h"
#include "util/maxima.h"

typedef uint64_t bw_address;

#define BW_ADDRESS_HOST_BITS 48
#define BW_ADDRESS_DISTANCE_SHIFT 56
#define BW_ADDRESS_PROTECTED (1ull << 62)

static inline bw_address
bw_address_make(const void *instance0, unsigned distance_log2,
                const uint32_t instances[BW_MAX_DEVICES], bool is_protected)
{
    bw_address address = (uintptr_t)instance0 | (uint64_t)distance_log2
                                                    << BW_ADDRESS_DISTANCE_SHIFT;
    for (unsigned device = 0; device < BW_MAX_DEVICES; device++)
        address |= (uint64_t)instances[device] << (BW_ADDRESS_HOST_BITS + 2 * device);
    return address | (is_protected ? BW_ADDRESS_PROTECTED : 0);
}

static inline uint8_t *
bw_address_resolve(bw_address address, uint32_t device_index)
{
    const uint64_t instance = address >> (BW_ADDRESS_HOST_BITS + 2 * device_index) & 3;
    const unsigned distance_log2 = address >> BW_ADDRESS_DISTANCE_SHIFT & 63;
    return (uint8_t *)(uintptr_t)((address & bw_bit_mask(BW_ADDRESS_HOST_BITS)) +
                                  (instance << distance_log2));
}

/* Unprotected work never touches protected memory, and protected work never writes any other, so
 * nothing unprotected can depend on a protected value. A refused read gives zeros. */
static inline bool
bw_address_allows(bw_address address, bool protected_work, bool writes)
{
    const bool protected_memory = address & BW_ADDRESS_PROTECTED;
    return address &&
           (writes ? protected_memory == protected_work : protected_work || !protected_memory);
}
