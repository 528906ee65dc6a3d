/* The contents of a pipeline cache: bundles by program, and their form as bytes. Thread-safe. */
#pragma once

#include "pipeline/cache/bundle.h"

struct bw_store {
    pthread_mutex_t lock;
    struct bw_table bundles;
};

void bw_store_init(struct bw_store *store);
void bw_store_finish(struct bw_store *store);

/* Returns a new reference, or NULL. */
struct bw_bundle *bw_store_find(struct bw_store *store, struct bw_hash program);

/* From now on the store shares `bundle`, which gains what the store had for the program. This and
 * the next two return false when memory runs out. */
bool bw_store_share(struct bw_store *store, struct bw_hash program, struct bw_bundle *bundle);

bool bw_store_merge(struct bw_store *store, struct bw_store *other);

/* Adds the blobs in any bytes whatever, up to the first that is damaged or foreign. */
bool bw_store_read(struct bw_store *store, struct bw_hash identity, const void *bytes,
                   size_t size_B);

/* Writes the whole blobs that fit into `*size_B`, and sets that to their size; with no `bytes`,
 * only measures. Returns whether all fitted. */
bool bw_store_write(struct bw_store *store, void *bytes, size_t *size_B);
