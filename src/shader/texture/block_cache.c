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

/* A larger block takes several lines in a row. A zeroed tag matches nothing. */
struct tag {
    uint64_t block[2];
    uint32_t format_id, part;
};

struct line {
    struct tag tag;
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

__attribute__((destructor)) static void
delete_key(void)
{
    if (caches.has_key)
        pthread_key_delete(caches.key);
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

static void
fill_lines(const struct bw_format *format, size_t texel_B, struct tag tag, struct line *lines)
{
    _Alignas(8) uint8_t decoded[BW_MAX_DECODED_B];
    bw_decode_block(format, tag.block, decoded);
    const unsigned texel_count = format->block_width_px * format->block_height_px;
    for (tag.part = 0; tag.part * LINE_TEXELS < texel_count; tag.part++) {
        lines[tag.part].tag = tag;
        memcpy(lines[tag.part].texels, decoded + tag.part * texel_B * LINE_TEXELS,
               texel_B * LINE_TEXELS);
    }
}

uint64_t
bw_decode_texels(struct bw_decode_request *request, uint64_t format_id, uint64_t lanes)
{
    const struct bw_format *format = bw_format_from_id(format_id);
    const size_t texel_B = bw_format_get(format->decoded)->block_B;
    const uint64_t high_mask = format->block_B == 16 ? UINT64_MAX : 0;

    struct line spare[LINES_PER_BLOCK];
    struct line *cache = thread_cache();
    uint64_t index_mask = UINT64_MAX;
    if (!cache) {
        cache = memset(spare, 0, sizeof(spare));
        index_mask = 0;
    }

    bw_foreach_bit(lane, lanes) {
        const uint32_t texel = request->texel[lane];
        const struct tag tag = {
            {request->block[0][lane] | (uint64_t)request->block[1][lane] << 32,
             (request->block[2][lane] | (uint64_t)request->block[3][lane] << 32) & high_mask},
            format_id,
            texel / LINE_TEXELS};
        const uint64_t hash = (tag.block[0] + 3 * tag.block[1]) * 0x9e3779b97f4a7c15;
        struct line *first = &cache[hash >> (64 - LINE_COUNT_LOG2) & index_mask];
        const struct line *line = first + tag.part;
        if (BW_UNLIKELY((line->tag.block[0] ^ tag.block[0]) | (line->tag.block[1] ^ tag.block[1]) |
                        (line->tag.format_id ^ tag.format_id) | (line->tag.part ^ tag.part)))
            fill_lines(format, texel_B, tag, first);

        uint64_t words;
        memcpy(&words, line->texels + texel % LINE_TEXELS * texel_B, sizeof(words));
        request->result[0][lane] = (uint32_t)words;
        request->result[1][lane] = words >> 32;
    }
    return 0;
}
