/* The disk cache: a folder with one file per blob, which any number of threads and processes share.
 * Whatever goes wrong with it only costs a compile, so nothing here reports a failure. */
#pragma once

#include "pipeline/cache/blob.h"

struct bw_disk_cache {
    char *path; /* NULL when the cache is off */
    uint64_t bound_B;
    struct bw_hash identity;
};

/* Reads the environment and touches no file. A bound of zero turns the cache off. */
void bw_disk_cache_init(struct bw_disk_cache *cache, struct bw_hash identity, uint64_t bound_B);
void bw_disk_cache_finish(struct bw_disk_cache *cache);

/* Returns a blob for the caller to free, or NULL. */
struct bw_blob *bw_disk_cache_read(const struct bw_disk_cache *cache, struct bw_blob_key key);

void bw_disk_cache_write(const struct bw_disk_cache *cache, const struct bw_blob *blob);
