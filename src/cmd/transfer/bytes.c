#include "cmd/transfer/bytes.h"

#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define LINE_B 64
#define CHUNK_B (128u << 10)
#define MIN_SHARED_B (512u << 10)
#define MIN_STREAM_B (4u << 20)

void
bw_pattern_init(struct bw_pattern *pattern, const void *value, uint32_t value_B)
{
    memcpy(pattern->bytes, value, value_B);
    for (size_t done_B = value_B; done_B < BW_PATTERN_B; done_B *= 2)
        memcpy(pattern->bytes + done_B, pattern->bytes, BW_MIN(done_B, BW_PATTERN_B - done_B));
}

/* Never copies from `dst`: the unbound blocks of a sparse buffer need not keep what is written. */
void
bw_fill_bytes(uint8_t *dst, const struct bw_pattern *pattern, size_t size_B)
{
    for (size_t done_B = 0; done_B < size_B; done_B += BW_PATTERN_B)
        memmove(dst + done_B, pattern->bytes, BW_MIN(BW_PATTERN_B, size_B - done_B));
}

bool
bw_should_stream(uint64_t size_B)
{
    return size_B >= MIN_STREAM_B;
}

/* `dst` is aligned to a line. */
static inline void
stream_line(uint8_t *dst, const uint8_t *src)
{
#ifdef __SSE2__
    __m128i line[LINE_B / sizeof(__m128i)];
    memcpy(line, src, LINE_B);
#pragma GCC unroll 4
    for (size_t i = 0; i < BW_ARRAY_SIZE(line); i++)
        _mm_stream_si128((__m128i *)dst + i, line[i]);
#else
    memmove(dst, src, LINE_B);
#endif
}

static size_t
bytes_before_line(const uint8_t *dst, size_t size_B)
{
    return BW_MIN(size_B, -(uintptr_t)dst % LINE_B);
}

void
bw_stream_copy(uint8_t *dst, const uint8_t *src, size_t size_B)
{
    size_t at = bytes_before_line(dst, size_B);
    memmove(dst, src, at);
    for (; size_B - at >= LINE_B; at += LINE_B)
        stream_line(dst + at, src + at);
    memmove(dst + at, src + at, size_B - at);
}

void
bw_stream_fill(uint8_t *dst, const struct bw_pattern *words, size_t size_B)
{
    size_t at = bytes_before_line(dst, size_B);
    const uint8_t *line = words->bytes + at;
    memcpy(dst, words->bytes, at);
    for (; size_B - at >= LINE_B; at += LINE_B)
        stream_line(dst + at, line);
    memcpy(dst + at, line, size_B - at);
}

void
bw_stream_fence(void)
{
#ifdef __SSE2__
    _mm_sfence();
#endif
}

void
bw_run_transfer(struct bw_exec *exec, bw_task_fn task, void *data, uint64_t count, uint64_t item_B)
{
    if (!count || !item_B)
        return;
    if (count * item_B < MIN_SHARED_B)
        task(data, exec->worker, 0, count);
    else
        bw_pool_run(exec->worker, task, data, count, BW_DIV_ROUND_UP(CHUNK_B, item_B));
}
