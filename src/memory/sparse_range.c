#include "memory/sparse_range.h"

#include <inttypes.h>
#include <stdlib.h>

#include "device/device.h"
#include "memory/vm.h"

#define BLOCK_B ((uint64_t)BW_SPARSE_BLOCK_B)

/* An instance holds the resource, a block of slack, the residency bytes and the block ids. */
struct bw_sparse_range {
    struct bw_device *device;
    uint8_t *data;
    uint64_t size_B, mapping_B;
    uint64_t residency_offset_B, ids_offset_B;
    unsigned distance_log2;
    atomic_int_least64_t seams;
};

/* Where neighbouring blocks do not continue each other the kernel needs another mapping, and a
 * process that has used them all can no longer allocate at all. So these seams are rationed. */
static atomic_int_least64_t process_seams;

VkResult
bw_sparse_range_create(struct bw_device *device, uint64_t size_B, bool replayable,
                       uint64_t capture_address, struct bw_sparse_range **range_out)
{
    struct bw_sparse_range *range = calloc(1, sizeof(*range));
    if (!range)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a sparse resource");

    const uint64_t blocks = BW_DIV_ROUND_UP(size_B, BLOCK_B);
    range->device = device;
    range->size_B = blocks * BLOCK_B;
    range->residency_offset_B = range->size_B + BLOCK_B;
    range->ids_offset_B =
        range->residency_offset_B + bw_align(blocks + BW_PAGES_SLACK_B, sizeof(uint64_t));
    const uint64_t instance_B =
        bw_align(range->ids_offset_B + (blocks + 2) * sizeof(uint64_t), BLOCK_B);
    range->distance_log2 = device->device_count > 1 ? bw_log2(bw_next_pow2(instance_B)) : 0;
    range->mapping_B = ((uint64_t)(device->device_count - 1) << range->distance_log2) + instance_B;

    range->data = replayable ? bw_vm_reserve_replayable(range->mapping_B, capture_address)
                             : bw_vm_reserve(range->mapping_B);
    if (range->data) {
        *range_out = range;
        return VK_SUCCESS;
    }
    free(range);
    if (replayable && capture_address)
        return bw_errorf(device, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                         "capture address 0x%" PRIx64 " is taken", capture_address);
    return bw_errorf(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                     "no address space for a sparse resource of %" PRIu64 " bytes", size_B);
}

void
bw_sparse_range_destroy(struct bw_sparse_range *range)
{
    if (!range)
        return;
    process_seams -= range->seams;
    bw_vm_free(range->data, range->mapping_B);
    free(range);
}

uint64_t
bw_sparse_range_size_B(const struct bw_sparse_range *range)
{
    return range->size_B;
}

uint64_t
bw_sparse_range_capture_address(const struct bw_sparse_range *range)
{
    return range ? (uintptr_t)range->data : 0;
}

bw_address
bw_sparse_range_address(const struct bw_sparse_range *range, bool is_protected)
{
    uint32_t instances[BW_MAX_DEVICES] = {0};
    for (uint32_t i = 0; i < range->device->device_count; i++)
        instances[i] = i;
    return bw_address_make(range->data, range->distance_log2, instances, is_protected);
}

bw_address
bw_sparse_range_residency(const struct bw_sparse_range *range)
{
    return bw_sparse_range_address(range, false) + range->residency_offset_B;
}

void
bw_block_bind_source(struct bw_block_bind *bind, const struct bw_device_memory *memory,
                     uint32_t instance, uint64_t offset_B)
{
    offset_B += (uint64_t)bw_device_memory_slot(memory, instance) << memory->distance_log2;
    bind->fd = memory->backing.fd;
    bind->file_offset_B = memory->backing.file_offset_B + offset_B;
    bind->block_id = memory->first_block_id + offset_B / BLOCK_B;
    bind->is_protected = bw_device_memory_is_protected(memory);
}

static bool
is_seam(uint64_t id, uint64_t next_id)
{
    return next_id != (id ? id + 1 : 0);
}

/* How many seams a run of blocks would gain from new ids. Both its neighbours can be read. */
static int64_t
seams_gained(const uint64_t *ids, uint64_t count, uint64_t first_id)
{
    const uint64_t last_id = first_id ? first_id + count - 1 : 0;
    int64_t gained = is_seam(ids[-1], first_id) + is_seam(last_id, ids[count]);
    for (int64_t i = 0; i <= (int64_t)count; i++)
        gained -= is_seam(ids[i - 1], ids[i]);
    return gained;
}

static bool
remap(const struct bw_block_bind *bind, uint8_t *data)
{
    if (bind->fd < 0)
        return bw_vm_map_zeros(data, bind->size_B);
    if (!bw_vm_map_file(data, bind->size_B, bind->fd, bind->file_offset_B))
        return false;
    if (bind->is_protected)
        bw_vm_omit_from_dumps(data, bind->size_B);
    return true;
}

VkResult
bw_block_bind_apply(const struct bw_block_bind *bind)
{
    struct bw_sparse_range *range = bind->range;
    uint8_t *instance = range->data + ((uint64_t)bind->device_index << range->distance_log2);
    const uint64_t first = bind->offset_B / BLOCK_B;
    const uint64_t count = bind->size_B / BLOCK_B;
    uint8_t *residency = instance + range->residency_offset_B + first;
    uint64_t *ids = (uint64_t *)(instance + range->ids_offset_B) + 1 + first;

    const int64_t gained = seams_gained(ids, count, bind->block_id);
    const int64_t limit = (int64_t)(bw_vm_max_mappings() / 8 * 7);
    if (process_seams + gained > limit || !remap(bind, instance + bind->offset_B)) {
        bw_report(range->device, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, NULL,
                  "sparse bindings need more mappings than vm.max_map_count allows");
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    process_seams += gained;
    range->seams += gained;

    /* Unbinding a vast range that was never bound must not commit its bookkeeping. */
    for (uint64_t i = 0; i < count; i++) {
        if (bind->block_id || ids[i]) {
            ids[i] = bind->block_id ? bind->block_id + i : 0;
            residency[i] = bind->block_id != 0;
        }
    }
    return VK_SUCCESS;
}
