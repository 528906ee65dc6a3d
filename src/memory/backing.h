/* The pages behind one VkDeviceMemory: which kind they are, and getting and releasing them. */
#pragma once

#include <pthread.h>

#include "memory/heap.h"
#include "memory/pages.h"

struct bw_device_memory_state;

enum bw_backing_kind {
    BW_BACKING_POOL,      /* anonymous pages from the device's pool */
    BW_BACKING_RESERVED,  /* anonymous pages, committed one by one and never reused */
    BW_BACKING_HEAP_FILE, /* a part of the heap's file */
    BW_BACKING_OWN_FILE,  /* a file that other processes may map */
    BW_BACKING_HOST,      /* the application's pages */
};

struct bw_backing {
    enum bw_backing_kind kind;
    uint64_t size_B; /* from the first instance's start to the last one's end */
    bool replayable;
    uint8_t *data;
    struct bw_span *span; /* BW_BACKING_POOL */
    int fd;               /* the two kinds of file, else -1; never owned */
    uint64_t file_offset_B;
};

/* The one file of a heap's types that have blocks. Its offsets are plentiful, and so not reused. */
struct bw_heap_file {
    pthread_mutex_t mutex;
    int fd; /* made on first use */
    uint64_t size_B, used_B;
};

void bw_heap_file_init(struct bw_heap_file *file);
void bw_heap_file_finish(struct bw_heap_file *file);

/* The length of a mapping, or a part of a file, for `size_B` bytes and their slack. */
uint64_t bw_backing_mapping_B(uint64_t size_B);

/* The caller sets `kind`, `size_B` and `replayable`, and `fd` or `data` if the kind brings one.
 * A `capture_address` other than zero is where the pages must lie. Thread-safe. */
bool bw_backing_acquire(struct bw_device_memory_state *state, enum bw_heap heap,
                        uint64_t capture_address, struct bw_backing *backing);
void bw_backing_release(struct bw_device_memory_state *state, const struct bw_backing *backing);
