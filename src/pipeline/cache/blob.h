/* A blob is one cache entry, with the same bytes in memory, in VkPipelineCache data and on disk.
 * Blobs are immutable and come from malloc(). */
#pragma once

#include "util/hash.h"

struct bw_blob_key {
    struct bw_hash program, variant;
};

struct bw_blob {
    /* Of all that follows, seeded with the compiler's identity: a blob of another build, LLVM or
     * CPU looks damaged. */
    struct bw_hash checksum;
    struct bw_blob_key key;
    uint64_t data_B;
    uint64_t scratch_B;
    uint8_t data[];
};

static inline size_t
bw_blob_size_B(const struct bw_blob *blob)
{
    return sizeof(*blob) + blob->data_B;
}

/* These return NULL when memory runs out. */
struct bw_blob *bw_blob_create(struct bw_hash identity, struct bw_blob_key key, const void *data,
                               size_t data_B, uint32_t scratch_B);
struct bw_blob *bw_blob_copy(const void *bytes, size_t size_B);

/* The size of the intact blob that starts `bytes`, which need not be aligned, or 0. */
size_t bw_blob_check(struct bw_hash identity, const void *bytes, size_t size_B);
