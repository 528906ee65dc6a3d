/* The address range of a sparse or split-instance resource: an instance per device, into which
 * blocks of memory are mapped. Unbound blocks are private pages, which cost nothing to read.
 *
 * One thread at a time may bind, while others use blocks that do not change. */
#pragma once

#include "memory/device_memory.h"

struct bw_sparse_range;

/* A run of blocks in one instance of a range, and what to put there. */
struct bw_block_bind {
    struct bw_sparse_range *range;
    uint32_t device_index;
    uint64_t offset_B, size_B; /* whole blocks inside the range */
    int fd;                    /* -1 unbinds */
    uint64_t file_offset_B;
    uint64_t block_id; /* of the first block, or 0 */
    bool is_protected;
};

VkResult bw_sparse_range_create(struct bw_device *device, uint64_t size_B, bool replayable,
                                uint64_t capture_address, struct bw_sparse_range **range);
void bw_sparse_range_destroy(struct bw_sparse_range *range);

uint64_t bw_sparse_range_size_B(const struct bw_sparse_range *range);          /* in whole blocks */
uint64_t bw_sparse_range_capture_address(const struct bw_sparse_range *range); /* NULL gives 0 */
bw_address bw_sparse_range_address(const struct bw_sparse_range *range, bool is_protected);
/* Of a byte per block, which is not zero while the block is bound. */
bw_address bw_sparse_range_residency(const struct bw_sparse_range *range);

/* Points `bind` at a place in an instance of memory that has a file. */
void bw_block_bind_source(struct bw_block_bind *bind, const struct bw_device_memory *memory,
                          uint32_t instance, uint64_t offset_B);

/* Fails, with a message, if the process would run out of mappings. */
VkResult bw_block_bind_apply(const struct bw_block_bind *bind);
