/* What strict mode remembers about a device's memory, to recognise its misuse. Thread-safe. */
#pragma once

#include <pthread.h>

#include "memory/device_memory.h"
#include "util/array.h"

#define BW_QUARANTINE_LENGTH 256

/* Ties an entry of an address table to its memory. */
struct bw_binding {
    struct bw_list link; /* in the memory's list */
    struct bw_resource *resource;
    unsigned plane;
};

struct bw_tracker {
    pthread_rwlock_t lock;   /* over these, and every memory's list of bindings */
    struct bw_array buffers; /* those with a device address, in its order */
    bool buffers_incomplete; /* memory ran out, so that no address can be called wild */
    struct {
        uint8_t *data;
        uint64_t size_B;
    } quarantine[BW_QUARANTINE_LENGTH]; /* a ring of freed ranges that nothing else may get */
    uint64_t quarantine_next;

    pthread_mutex_t shadow_mutex;
    struct bw_list shadows;
};

struct bw_tracker *bw_tracker_create(struct bw_device *device);
void bw_tracker_destroy(struct bw_device *device, struct bw_tracker *tracker);

/* Sets an entry of an address table, or empties it, and remembers its memory, if any. */
void bw_tracker_bind(struct bw_tracker *tracker, struct bw_resource *resource, unsigned plane,
                     bw_address address, struct bw_device_memory *memory);

/* Empties the entries of address tables that point into the memory. */
void bw_tracker_unbind_all(struct bw_tracker *tracker, struct bw_device_memory *memory);

/* Takes a mapping over. Its pages are freed, but for a while its addresses stay harmless to use. */
void bw_tracker_quarantine(struct bw_tracker *tracker, uint8_t *data, uint64_t size_B);
void bw_tracker_empty_quarantine(struct bw_tracker *tracker);
