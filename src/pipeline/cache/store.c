#include "pipeline/cache/store.h"

#include <stdlib.h>
#include <string.h>

void
bw_store_init(struct bw_store *store)
{
    *store = (struct bw_store){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void
bw_store_finish(struct bw_store *store)
{
    for (size_t i = 0; i < store->bundles.capacity; i++)
        bw_bundle_unref(store->bundles.entries[i].value);
    bw_table_finish(&store->bundles);
    pthread_mutex_destroy(&store->lock);
}

struct bw_bundle *
bw_store_find(struct bw_store *store, struct bw_hash program)
{
    pthread_mutex_lock(&store->lock);
    struct bw_bundle *bundle = bw_table_find(&store->bundles, program);
    if (bundle)
        bw_bundle_ref(bundle);
    pthread_mutex_unlock(&store->lock);
    return bundle;
}

bool
bw_store_share(struct bw_store *store, struct bw_hash program, struct bw_bundle *bundle)
{
    pthread_mutex_lock(&store->lock);
    struct bw_bundle *old = bw_table_find(&store->bundles, program);
    const bool shared =
        (!old || bw_bundle_merge(bundle, old)) && bw_table_insert(&store->bundles, program, bundle);
    if (shared) {
        bw_bundle_ref(bundle);
        bw_bundle_unref(old);
    }
    pthread_mutex_unlock(&store->lock);
    return shared;
}

/* Returns a new reference, or NULL when memory runs out. */
static struct bw_bundle *
find_or_add(struct bw_store *store, struct bw_hash program)
{
    pthread_mutex_lock(&store->lock);
    struct bw_bundle *bundle = bw_table_find(&store->bundles, program);
    if (!bundle) {
        bundle = bw_bundle_create();
        if (bundle && !bw_table_insert(&store->bundles, program, bundle)) {
            bw_bundle_unref(bundle);
            bundle = NULL;
        }
    }
    if (bundle)
        bw_bundle_ref(bundle);
    pthread_mutex_unlock(&store->lock);
    return bundle;
}

bool
bw_store_merge(struct bw_store *store, struct bw_store *other)
{
    /* From a list, because another thread may be merging the other way. */
    struct bw_array list = {0};
    bool merged = bw_snapshot_table(&other->bundles, &other->lock, &list);

    for (size_t i = 0; merged && i < bw_array_count(&list, struct bw_table_entry); i++) {
        const struct bw_hash program = bw_array_at(&list, struct bw_table_entry, i)->key;
        struct bw_bundle *bundle = find_or_add(store, program),
                         *source = bw_store_find(other, program);
        merged = bundle && bw_bundle_merge(bundle, source);
        bw_bundle_unref(source);
        bw_bundle_unref(bundle);
    }
    bw_array_finish(&list);
    return merged;
}

static bool
add_blob(struct bw_store *store, const void *bytes, size_t size_B)
{
    struct bw_blob *blob = bw_blob_copy(bytes, size_B);
    struct bw_bundle *bundle = blob ? find_or_add(store, blob->key.program) : NULL;
    if (!bundle) {
        free(blob);
        return false;
    }

    const bool added = bw_bundle_add(bundle, blob);
    bw_bundle_unref(bundle);
    return added;
}

bool
bw_store_read(struct bw_store *store, struct bw_hash identity, const void *bytes, size_t size_B)
{
    for (size_t at_B = 0;;) {
        const char *next = (const char *)bytes + at_B;
        const size_t blob_B = bw_blob_check(identity, next, size_B - at_B);
        if (!blob_B)
            return true;
        if (!add_blob(store, next, blob_B))
            return false;
        at_B += blob_B;
    }
}

struct writer {
    char *bytes;
    size_t used_B, capacity_B;
    bool complete;
};

static void
write_bundle(struct writer *writer, struct bw_bundle *bundle)
{
    pthread_mutex_lock(&bundle->lock);
    for (size_t i = 0; i < bundle->blobs.capacity; i++) {
        const struct bw_blob *blob = bundle->blobs.entries[i].value;
        if (!blob)
            continue;

        const size_t size_B = bw_blob_size_B(blob);
        if (size_B > writer->capacity_B - writer->used_B) {
            writer->complete = false;
            continue;
        }
        if (writer->bytes)
            memcpy(writer->bytes + writer->used_B, blob, size_B);
        writer->used_B += size_B;
    }
    pthread_mutex_unlock(&bundle->lock);
}

bool
bw_store_write(struct bw_store *store, void *bytes, size_t *size_B)
{
    struct writer writer = {
        .bytes = bytes, .capacity_B = bytes ? *size_B : SIZE_MAX, .complete = true};

    pthread_mutex_lock(&store->lock);
    for (size_t i = 0; i < store->bundles.capacity; i++) {
        if (store->bundles.entries[i].value)
            write_bundle(&writer, store->bundles.entries[i].value);
    }
    pthread_mutex_unlock(&store->lock);

    *size_B = writer.used_B;
    return writer.complete;
}
