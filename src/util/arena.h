/* A bump allocator whose memory is freed all at once. Not thread-safe. A zeroed arena is empty. */
#pragma once

#include "util/macros.h"

struct bw_arena {
    struct bw_arena_chunk *chunks;
    char *cursor;
    size_t left_B;
    size_t total_B; /* taken from the C library so far */
};

/* Returns zeroed memory aligned to 16 bytes, or NULL. */
void *bw_arena_alloc(struct bw_arena *arena, size_t size_B);

/* Frees everything and leaves the arena empty. */
void bw_arena_finish(struct bw_arena *arena);
