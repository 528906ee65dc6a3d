#include "pipeline/cache/bundle.h"

#include <stdlib.h>

struct bw_bundle *
bw_bundle_create(void)
{
    struct bw_bundle *bundle = malloc(sizeof(*bundle));
    if (bundle)
        *bundle = (struct bw_bundle){.references = 1, .lock = PTHREAD_MUTEX_INITIALIZER};
    return bundle;
}

struct bw_bundle *
bw_bundle_ref(struct bw_bundle *bundle)
{
    atomic_fetch_add_explicit(&bundle->references, 1, memory_order_relaxed);
    return bundle;
}

void
bw_bundle_unref(struct bw_bundle *bundle)
{
    if (!bundle || atomic_fetch_sub(&bundle->references, 1) > 1)
        return;

    for (size_t i = 0; i < bundle->blobs.capacity; i++)
        free(bundle->blobs.entries[i].value);
    bw_table_finish(&bundle->blobs);
    pthread_mutex_destroy(&bundle->lock);
    free(bundle);
}

const struct bw_blob *
bw_bundle_find(struct bw_bundle *bundle, struct bw_hash variant)
{
    pthread_mutex_lock(&bundle->lock);
    const struct bw_blob *blob = bw_table_find(&bundle->blobs, variant);
    pthread_mutex_unlock(&bundle->lock);
    return blob;
}

const struct bw_blob *
bw_bundle_add(struct bw_bundle *bundle, struct bw_blob *blob)
{
    if (!blob)
        return NULL;

    pthread_mutex_lock(&bundle->lock);
    const struct bw_blob *kept = bw_table_find(&bundle->blobs, blob->key.variant);
    if (!kept && bw_table_insert(&bundle->blobs, blob->key.variant, blob))
        kept = blob;
    else
        free(blob);
    pthread_mutex_unlock(&bundle->lock);
    return kept;
}

bool
bw_snapshot_table(const struct bw_table *table, pthread_mutex_t *lock, struct bw_array *list)
{
    bool listed = true;

    pthread_mutex_lock(lock);
    for (size_t i = 0; listed && i < table->capacity; i++) {
        if (!table->entries[i].value)
            continue;
        struct bw_table_entry *entry = bw_array_push(list, struct bw_table_entry);
        listed = entry;
        if (entry)
            *entry = table->entries[i];
    }
    pthread_mutex_unlock(lock);
    return listed;
}

bool
bw_bundle_merge(struct bw_bundle *bundle, struct bw_bundle *other)
{
    struct bw_array list = {0};
    bool merged = bundle == other || bw_snapshot_table(&other->blobs, &other->lock, &list);

    for (size_t i = 0; merged && i < bw_array_count(&list, struct bw_table_entry); i++) {
        const struct bw_blob *blob = bw_array_at(&list, struct bw_table_entry, i)->value;
        merged = bw_bundle_find(bundle, blob->key.variant) ||
                 bw_bundle_add(bundle, bw_blob_copy(blob, bw_blob_size_B(blob)));
    }
    bw_array_finish(&list);
    return merged;
}
