/* A hash table from 128-bit hashes to pointers, on malloc(). Not thread-safe. A zeroed table is
 * empty. */
#pragma once

#include "util/hash.h"

struct bw_table_entry {
    struct bw_hash key;
    void *value; /* NULL in a free entry */
};

struct bw_table {
    struct bw_table_entry *entries; /* `capacity` of them, to iterate over */
    size_t capacity, count;
};

void *bw_table_find(const struct bw_table *table, struct bw_hash key);

/* Adds or replaces. `value` is not NULL. Returns false, with no change, if memory runs out. */
bool bw_table_insert(struct bw_table *table, struct bw_hash key, void *value);

/* Returns the value that it removed, or NULL. Other entries may move. */
void *bw_table_remove(struct bw_table *table, struct bw_hash key);

/* Frees the entries, not their values, and leaves the table empty. */
void bw_table_finish(struct bw_table *table);
