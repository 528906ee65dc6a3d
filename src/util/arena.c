#include "util/arena.h"

#include <stdlib.h>
#include <string.h>

#define ALIGNMENT_B 16
#define MIN_CHUNK_B ((size_t)8 << 10)
#define MAX_CHUNK_B ((size_t)1 << 20)

struct bw_arena_chunk {
    struct bw_arena_chunk *next;
    _Alignas(ALIGNMENT_B) char data[];
};

static bool
grow(struct bw_arena *arena, size_t size_B)
{
    const size_t usual_B = BW_CLAMP(arena->total_B, MIN_CHUNK_B, MAX_CHUNK_B);
    const size_t chunk_B = BW_MAX(size_B, usual_B);
    struct bw_arena_chunk *chunk = malloc(sizeof(*chunk) + chunk_B);
    if (!chunk)
        return false;

    chunk->next = arena->chunks;
    arena->chunks = chunk;
    arena->cursor = chunk->data;
    arena->left_B = chunk_B;
    arena->total_B += chunk_B;
    return true;
}

void *
bw_arena_alloc(struct bw_arena *arena, size_t size_B)
{
    if (size_B > SIZE_MAX / 2)
        return NULL;
    size_B = bw_align(BW_MAX(size_B, 1), ALIGNMENT_B);
    if (size_B > arena->left_B && !grow(arena, size_B))
        return NULL;

    void *memory = arena->cursor;
    arena->cursor += size_B;
    arena->left_B -= size_B;
    return memset(memory, 0, size_B);
}

void
bw_arena_finish(struct bw_arena *arena)
{
    while (arena->chunks) {
        struct bw_arena_chunk *next = arena->chunks->next;
        free(arena->chunks);
        arena->chunks = next;
    }
    *arena = (struct bw_arena){0};
}
