/* Decodes compressed texels for generated code, through a cache of each thread's own.
 *
 * The cache is keyed on a block's bytes rather than its address, so it is never stale.
 */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "format/convert.h"
#include "shader/texture/routine.h"

#define LINE_TEXELS 16
#define LINE_COUNT_LOG2 9
#define LINES_PER_BLOCK (BW_MAX_BLOCK_TEXELS / LINE_TEXELS)

/* A larger block takes several lines in a row. A zeroed line matches nothing. */
struct line {
    uint64_t block[2];
    uint32_t kind; /* the format, and which of the block's lines this is */
    uint8_t texels[LINE_TEXELS * sizeof(uint64_t)];
};

static struct {
    pthread_once_t once;
    pthread_key_t key;
    bool has_key;
} caches = {PTHREAD_ONCE_INIT};

static void
create_key(void)
{
    caches.has_key = pthread_key_create(&caches.key, free) == 0;
}

/* NULL without memory. */
static struct line *
thread_cache(void)
{
    pthread_once(&caches.once, create_key);
    if (!caches.has_key)
        return NULL;
    struct line *lines = pthread_getspecific(caches.key);
    if (lines)
        return lines;
    lines = calloc((1u << LINE_COUNT_LOG2) + LINES_PER_BLOCK, sizeof(*lines));
    if (lines && pthread_setspecific(caches.key, lines) == 0)
        return lines;
    free(lines);
    return NULL;
}

static uint64_t
block_half(const struct bw_decode_request *request, unsigned lane, size_t half)
{
    return request->block[2 * half][lane] | (uint64_t)request->block[2 * half + 1][lane] << 32;
}

static uint32_t
line_kind(uint32_t format_id, uint32_t texel)
{
    return format_id * LINES_PER_BLOCK + texel / LINE_TEXELS;
}

/* Out of line, to leave the registers to the loop that mostly hits. */
__attribute__((noinline)) static void
fill_lines(uint32_t format_id, uint64_t low, uint64_t high, struct line *lines)
{
    const struct bw_format *format = bw_format_from_id(format_id);
    const size_t texel_B = bw_format_get(format->decoded)->block_B;
    _Alignas(8) uint8_t decoded[BW_MAX_DECODED_B];
    bw_decode_block(format, (uint64_t[]){low, high}, decoded);

    const unsigned texel_count = format->block_width_px * format->block_height_px;
    for (unsigned texel = 0; texel < texel_count; texel += LINE_TEXELS, lines++) {
        lines->block[0] = low;
        lines->block[1] = high;
        lines->kind = line_kind(format_id, texel);
        memcpy(lines->texels, decoded + texel * texel_B, texel_B * LINE_TEXELS);
    }
}

/* `index_mask` is all ones, or zero for a cache of one block. */
static inline void
look_up(struct bw_decode_request *request, uint32_t format_id, uint64_t lanes, struct line *cache,
        uint64_t index_mask)
{
    const size_t texel_B = bw_format_get(bw_format_from_id(format_id)->decoded)->block_B;
    bw_foreach_bit(lane, lanes) {
        const uint32_t texel = request->texel[lane];
        const uint64_t low = block_half(request, lane, 0), high = block_half(request, lane, 1);
        const uint64_t hash = (low + 3 * high) * 0x9e3779b97f4a7c15;
        struct line *first = &cache[hash >> (64 - LINE_COUNT_LOG2) & index_mask];
        const struct line *line = first + texel / LINE_TEXELS;
        if (BW_UNLIKELY(line->block[0] != low || line->block[1] != high ||
                        line->kind != line_kind(format_id, texel)))
            fill_lines(format_id, low, high, first);
        memcpy(&request->result[lane], line->texels + texel % LINE_TEXELS * texel_B,
               sizeof(uint64_t));
    }
}

uint64_t
bw_decode_texels(struct bw_decode_request *request, uint64_t format_id, uint64_t lanes)
{
    struct line *cache = thread_cache();
    if (cache)
        look_up(request, format_id, lanes, cache, UINT64_MAX);
    else
        look_up(request, format_id, lanes, (struct line[LINES_PER_BLOCK]){0}, 0);
    return 0;
}
