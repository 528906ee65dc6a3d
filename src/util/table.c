#include "util/table.h"

#include <stdlib.h>

static size_t
home_of(const struct bw_table *table, struct bw_hash key)
{
    /* The multiplication spreads keys that are plain numbers or addresses. */
    return ((key.low ^ key.high) * 0x9e3779b97f4a7c15ull >> 32) & (table->capacity - 1);
}

/* The key's entry, or the free one where it belongs. */
static struct bw_table_entry *
probe(const struct bw_table *table, struct bw_hash key)
{
    size_t index = home_of(table, key);
    while (table->entries[index].value && !bw_hash_equal(table->entries[index].key, key))
        index = (index + 1) & (table->capacity - 1);
    return &table->entries[index];
}

static bool
grow(struct bw_table *table)
{
    struct bw_table grown = {.capacity = BW_MAX(table->capacity * 2, 16), .count = table->count};
    grown.entries = calloc(grown.capacity, sizeof(*grown.entries));
    if (!grown.entries)
        return false;

    for (size_t i = 0; i < table->capacity; i++) {
        if (table->entries[i].value)
            *probe(&grown, table->entries[i].key) = table->entries[i];
    }
    free(table->entries);
    *table = grown;
    return true;
}

void *
bw_table_find(const struct bw_table *table, struct bw_hash key)
{
    return table->count ? probe(table, key)->value : NULL;
}

bool
bw_table_insert(struct bw_table *table, struct bw_hash key, void *value)
{
    if (table->count * 2 >= table->capacity && !grow(table))
        return false;

    struct bw_table_entry *entry = probe(table, key);
    table->count += !entry->value;
    *entry = (struct bw_table_entry){key, value};
    return true;
}

void *
bw_table_remove(struct bw_table *table, struct bw_hash key)
{
    void *value = bw_table_find(table, key);
    if (!value)
        return NULL;

    /* Later entries of the run move up, so that no probe stops short at the hole. */
    const size_t mask = table->capacity - 1;
    size_t hole = probe(table, key) - table->entries;
    for (size_t i = (hole + 1) & mask; table->entries[i].value; i = (i + 1) & mask) {
        if (((i - home_of(table, table->entries[i].key)) & mask) >= ((i - hole) & mask)) {
            table->entries[hole] = table->entries[i];
            hole = i;
        }
    }
    table->entries[hole].value = NULL;
    table->count--;
    return value;
}

void
bw_table_finish(struct bw_table *table)
{
    free(table->entries);
    *table = (struct bw_table){0};
}
