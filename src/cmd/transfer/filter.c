/* Written for the C compiler to vectorise. */
#include "cmd/transfer/filter.h"

#include <string.h>

#define EVEN_BYTES 0x00ff00ffu

static inline uint32_t
load_texel(const uint8_t *row, size_t x)
{
    uint32_t texel;
    memcpy(&texel, row + x * sizeof(texel), sizeof(texel));
    return texel;
}

static inline void
store_texel(uint8_t *row, size_t x, uint32_t texel)
{
    memcpy(row + x * sizeof(texel), &texel, sizeof(texel));
}

static inline void
pick(uint8_t *restrict dst, const uint8_t *row, const struct bw_tap *taps, bool high, size_t count,
     size_t texel_B)
{
    for (size_t i = 0; i < count; i++)
        memcpy(dst + i * texel_B, row + (high ? taps[i].high : taps[i].low) * texel_B, texel_B);
}

void
BW_SIMD(bw_pick_texels)(uint8_t *dst, const uint8_t *row, const struct bw_tap *taps, bool high,
                        uint32_t count, uint32_t texel_B)
{
    /* A constant size makes each copy one move. */
    if (texel_B == 1)
        pick(dst, row, taps, high, count, 1);
    else if (texel_B == 2)
        pick(dst, row, taps, high, count, 2);
    else if (texel_B == 4)
        pick(dst, row, taps, high, count, 4);
    else if (texel_B == 8)
        pick(dst, row, taps, high, count, 8);
    else if (texel_B == 16)
        pick(dst, row, taps, high, count, 16);
    else
        pick(dst, row, taps, high, count, texel_B);
}

/* Filters the even bytes of four texels. */
static inline uint32_t
filter_even(uint32_t a, uint32_t b, uint32_t c, uint32_t d, uint32_t x_weight, uint32_t y_weight)
{
    const uint32_t above =
        (a & EVEN_BYTES) * (BW_WEIGHT_ONE - x_weight) + (b & EVEN_BYTES) * x_weight;
    const uint32_t below =
        (c & EVEN_BYTES) * (BW_WEIGHT_ONE - x_weight) + (d & EVEN_BYTES) * x_weight;
    const uint32_t low =
        (above & 0xffff) * (BW_WEIGHT_ONE - y_weight) + (below & 0xffff) * y_weight + 0x8000;
    const uint32_t high =
        (above >> 16) * (BW_WEIGHT_ONE - y_weight) + (below >> 16) * y_weight + 0x8000;
    return low >> 16 | (high & 0xff0000);
}

void
BW_SIMD(bw_filter_8888)(uint8_t *dst, const uint8_t *above, const uint8_t *below, uint32_t weight8,
                        const struct bw_tap *taps, uint32_t count)
{
    enum {
        BATCH = 64
    };
    uint32_t a[BATCH], b[BATCH], c[BATCH], d[BATCH], x_weights[BATCH];

    /* Scalar loads, then vector arithmetic: gathers are slow on many CPUs. */
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t batch = BW_MIN(count - first, BATCH);
        for (size_t i = 0; i < batch; i++) {
            const struct bw_tap *tap = &taps[first + i];
            a[i] = load_texel(above, tap->low);
            b[i] = load_texel(above, tap->high);
            c[i] = load_texel(below, tap->low);
            d[i] = load_texel(below, tap->high);
            x_weights[i] = tap->weight8;
        }
        for (size_t i = 0; i < batch; i++) {
            const uint32_t even = filter_even(a[i], b[i], c[i], d[i], x_weights[i], weight8);
            const uint32_t odd =
                filter_even(a[i] >> 8, b[i] >> 8, c[i] >> 8, d[i] >> 8, x_weights[i], weight8);
            store_texel(dst, first + i, even | odd << 8);
        }
    }
}

static inline uint32_t
mean_even(uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    return ((a & EVEN_BYTES) + (b & EVEN_BYTES) + (c & EVEN_BYTES) + (d & EVEN_BYTES) +
            0x00020002) >>
               2 &
           EVEN_BYTES;
}

void
BW_SIMD(bw_halve_8888)(uint8_t *restrict dst, const uint8_t *above, const uint8_t *below,
                       uint32_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t a = load_texel(above, 2 * i), b = load_texel(above, 2 * i + 1);
        const uint32_t c = load_texel(below, 2 * i), d = load_texel(below, 2 * i + 1);
        store_texel(dst, i, mean_even(a, b, c, d) | mean_even(a >> 8, b >> 8, c >> 8, d >> 8) << 8);
    }
}

void
BW_SIMD(bw_swap_8888)(uint8_t *restrict dst, const uint8_t *src, uint32_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t texel = load_texel(src, i), even = texel & EVEN_BYTES;
        store_texel(dst, i, (texel & ~EVEN_BYTES) | even << 16 | even >> 16);
    }
}

void
BW_SIMD(bw_average_bytes)(uint8_t *dst, const uint8_t *const *samples, uint32_t sample_count,
                          uint32_t size_B)
{
    enum {
        BATCH = 512
    };
    uint16_t sums[BATCH];
    const unsigned shift = bw_log2(sample_count) & 15;

    for (size_t first = 0; first < size_B; first += BATCH) {
        const size_t batch = BW_MIN(size_B - first, BATCH);
        for (size_t i = 0; i < batch; i++)
            sums[i] = sample_count / 2;
        for (uint32_t sample = 0; sample < sample_count; sample++) {
            const uint8_t *bytes = samples[sample] + first;
            for (size_t i = 0; i < batch; i++)
                sums[i] += bytes[i];
        }
        for (size_t i = 0; i < batch; i++)
            dst[first + i] = sums[i] >> shift;
    }
}
