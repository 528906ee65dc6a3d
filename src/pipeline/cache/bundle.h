/* The blobs of one program. The program and pipeline caches share a bundle, so a cache also gains
 * the variants that are compiled at first use, and keeps them when the pipeline is gone.
 * Thread-safe. Blobs are only ever added. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "pipeline/cache/blob.h"
#include "util/array.h"
#include "util/table.h"

struct bw_bundle {
    atomic_uint references;
    pthread_mutex_t lock;
    struct bw_table blobs; /* by variant */
};

/* NULL when memory runs out. */
struct bw_bundle *bw_bundle_create(void);
struct bw_bundle *bw_bundle_ref(struct bw_bundle *bundle);
void bw_bundle_unref(struct bw_bundle *bundle);

/* The result lives as long as the bundle. */
const struct bw_blob *bw_bundle_find(struct bw_bundle *bundle, struct bw_hash variant);

/* Takes the blob, and returns the one that now has its key. Returns NULL for a null blob, and when
 * memory runs out. */
const struct bw_blob *bw_bundle_add(struct bw_bundle *bundle, struct bw_blob *blob);

/* Copies what `bundle` lacks. Returns false when memory runs out. */
bool bw_bundle_merge(struct bw_bundle *bundle, struct bw_bundle *other);

/* Lists the bw_table_entry items of a locked table, so that a merge never holds two locks of a
 * kind. Returns false when memory runs out. */
bool bw_snapshot_table(const struct bw_table *table, pthread_mutex_t *lock, struct bw_array *list);
