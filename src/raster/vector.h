/* Vectors of four and eight lanes for the rasteriser's host code. Every operation gives the same
 * bits on every instruction set. Arithmetic that may wrap is done on the unsigned types. */
#pragma once

#include <math.h>
#include <string.h>

#include "util/macros.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

typedef int32_t i32x4 __attribute__((vector_size(16)));
typedef uint32_t u32x4 __attribute__((vector_size(16)));
typedef float f32x4 __attribute__((vector_size(16)));
typedef int32_t i32x8 __attribute__((vector_size(32)));
typedef uint32_t u32x8 __attribute__((vector_size(32)));
typedef float f32x8 __attribute__((vector_size(32)));

/* For functions whose constant arguments select a variant. */
#define BW_TEMPLATE static inline __attribute__((always_inline))

#define low4(v) __builtin_shufflevector(v, v, 0, 1, 2, 3)
#define high4(v) __builtin_shufflevector(v, v, 4, 5, 6, 7)
#define join8(low, high) __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7)
#define to_float8(...) __builtin_convertvector((i32x8)(__VA_ARGS__), f32x8)

/* gcc compares vectors wider than the machine's one lane at a time. */
#ifdef __AVX2__
#define compare8(a, op, b) ((u32x8)((a)op(b)))
#else
#define compare8(a, op, b) ((u32x8)join8(low4(a) op low4(b), high4(a) op high4(b)))
#endif

BW_TEMPLATE u32x4
load4(const void *from)
{
    u32x4 v;
    memcpy(&v, from, sizeof(v));
    return v;
}

BW_TEMPLATE u32x8
load8(const void *from)
{
    typedef u32x8 unaligned __attribute__((aligned(1)));
    return *(const unaligned *)from;
}

BW_TEMPLATE void
store4(void *to, u32x4 v)
{
    memcpy(to, &v, sizeof(v));
}

BW_TEMPLATE void
store8(void *to, u32x8 v)
{
    typedef u32x8 unaligned __attribute__((aligned(1)));
    *(unaligned *)to = v;
}

/* Past the cache, to an address that is aligned to 16. Other threads see it after
 * stream_fence(). */
BW_TEMPLATE void
stream4(void *to, u32x4 v)
{
#ifdef __SSE2__
    _mm_stream_si128(to, (__m128i)v);
#else
    store4(to, v);
#endif
}

BW_TEMPLATE void
stream_fence(void)
{
#ifdef __SSE2__
    _mm_sfence();
#endif
}

BW_TEMPLATE u32x4
splat4(uint32_t x)
{
    return (u32x4){x, x, x, x};
}

BW_TEMPLATE f32x4
fsplat4(float x)
{
    return (f32x4){x, x, x, x};
}

BW_TEMPLATE u32x8
splat8(uint32_t x)
{
    return (u32x8){x, x, x, x, x, x, x, x};
}

BW_TEMPLATE i32x8
isplat8(int32_t x)
{
    return (i32x8)splat8(x);
}

BW_TEMPLATE f32x8
fsplat8(float x)
{
    return (f32x8){x, x, x, x, x, x, x, x};
}

/* Each lane of `mask` is all ones or all zeros. */
BW_TEMPLATE u32x4
select4(u32x4 mask, u32x4 a, u32x4 b)
{
#ifdef __AVX2__
    return (u32x4)_mm_blendv_ps((__m128)b, (__m128)a, (__m128)mask);
#else
    return (a & mask) | (b & ~mask);
#endif
}

BW_TEMPLATE u32x8
select8(u32x8 mask, u32x8 a, u32x8 b)
{
#ifdef __AVX2__
    return (u32x8)_mm256_blendv_ps((__m256)b, (__m256)a, (__m256)mask);
#else
    return (a & mask) | (b & ~mask);
#endif
}

/* Only the top bit of each lane of `signs` counts. */
BW_TEMPLATE u32x8
select_by_sign8(u32x8 signs, u32x8 a, u32x8 b)
{
#ifdef __AVX2__
    return select8(signs, a, b);
#else
    return select8((u32x8)((i32x8)signs >> 31), a, b);
#endif
}

/* The top bit of each lane. */
BW_TEMPLATE uint32_t
signs4(u32x4 v)
{
#ifdef __SSE2__
    return _mm_movemask_ps((__m128)v);
#else
    const u32x4 bits = v >> 31 << (u32x4){0, 1, 2, 3};
    return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}

/* NaN gives `low`. */
BW_TEMPLATE f32x4
fclamp4(f32x4 v, f32x4 low, f32x4 high)
{
#ifdef __SSE2__
    return _mm_min_ps(_mm_max_ps(v, low), high);
#else
    v = (f32x4)select4((u32x4)(v > low), (u32x4)v, (u32x4)low);
    return (f32x4)select4((u32x4)(v < high), (u32x4)v, (u32x4)high);
#endif
}

/* To the nearest integer, which is in range; ties go to the even one. */
BW_TEMPLATE u32x4
round4(f32x4 v)
{
#ifdef __SSE2__
    return (u32x4)_mm_cvtps_epi32(v);
#else
    return (u32x4) __builtin_convertvector(
        ((f32x4){rintf(v[0]), rintf(v[1]), rintf(v[2]), rintf(v[3])}), i32x4);
#endif
}

#ifdef __AVX2__

#define signs8(v) ((uint32_t)_mm256_movemask_ps((__m256)(v)))
#define fclamp8(v, low, high) ((f32x8)_mm256_min_ps(_mm256_max_ps(v, low), high))
#define round8(v) ((u32x8)_mm256_cvtps_epi32(v))
#define min8(a, b) ((i32x8)_mm256_min_epi32((__m256i)(a), (__m256i)(b)))
#define max8(a, b) ((i32x8)_mm256_max_epi32((__m256i)(a), (__m256i)(b)))

/* The 16 bytes at `low`, then those at `high`. */
BW_TEMPLATE u32x8
load_halves(const void *low, const void *high)
{
    return (u32x8)_mm256_loadu2_m128i(high, low);
}

#else

BW_TEMPLATE uint32_t
signs8(u32x8 v)
{
    return signs4(low4(v)) | signs4(high4(v)) << 4;
}

BW_TEMPLATE f32x8
fclamp8(f32x8 v, f32x8 low, f32x8 high)
{
    return join8(fclamp4(low4(v), low4(low), low4(high)),
                 fclamp4(high4(v), high4(low), high4(high)));
}

BW_TEMPLATE u32x8
round8(f32x8 v)
{
    return join8(round4(low4(v)), round4(high4(v)));
}

BW_TEMPLATE i32x8
min8(i32x8 a, i32x8 b)
{
    return (i32x8)select8(compare8(a, <, b), (u32x8)a, (u32x8)b);
}

BW_TEMPLATE i32x8
max8(i32x8 a, i32x8 b)
{
    return (i32x8)select8(compare8(a, >, b), (u32x8)a, (u32x8)b);
}

BW_TEMPLATE u32x8
load_halves(const void *low, const void *high)
{
    return join8(load4(low), load4(high));
}

#endif

BW_TEMPLATE uint32_t
nonzero_lanes(u32x8 v)
{
    const u32x8 zero = {0};
    return signs8(compare8(v, ==, zero)) ^ 0xff;
}

/* A bit for each clear sign in each four lanes: first the low halves of the vectors, then
 * the high. */
BW_TEMPLATE u32x8
clear_signs_by_fours(const u32x8 v[4])
{
#ifdef __AVX2__
    const __m256i bytes = _mm256_packs_epi16(_mm256_packs_epi32((__m256i)v[0], (__m256i)v[1]),
                                             _mm256_packs_epi32((__m256i)v[2], (__m256i)v[3]));
    const __m256i bits = _mm256_and_si256(_mm256_cmpgt_epi8(bytes, _mm256_set1_epi8(-1)),
                                          _mm256_set1_epi32(0x08040201));
    return (u32x8)_mm256_madd_epi16(_mm256_maddubs_epi16(bits, _mm256_set1_epi8(1)),
                                    _mm256_set1_epi16(1));
#else
    u32x8 masks = {0};
    for (unsigned i = 0; i < 4; i++) {
        masks[i] = signs4(~low4(v[i]));
        masks[i + 4] = signs4(~high4(v[i]));
    }
    return masks;
#endif
}

/* Four words of each of eight records. */
struct columns {
    u32x8 word[4];
};

/* Transposes the low halves, and the high halves, as two matrices. */
BW_TEMPLATE struct columns
transpose(u32x8 a, u32x8 b, u32x8 c, u32x8 d)
{
    const u32x8 ab_low = __builtin_shufflevector(a, b, 0, 8, 1, 9, 4, 12, 5, 13);
    const u32x8 ab_high = __builtin_shufflevector(a, b, 2, 10, 3, 11, 6, 14, 7, 15);
    const u32x8 cd_low = __builtin_shufflevector(c, d, 0, 8, 1, 9, 4, 12, 5, 13);
    const u32x8 cd_high = __builtin_shufflevector(c, d, 2, 10, 3, 11, 6, 14, 7, 15);
    return (struct columns){{
        __builtin_shufflevector(ab_low, cd_low, 0, 1, 8, 9, 4, 5, 12, 13),
        __builtin_shufflevector(ab_low, cd_low, 2, 3, 10, 11, 6, 7, 14, 15),
        __builtin_shufflevector(ab_high, cd_high, 0, 1, 8, 9, 4, 5, 12, 13),
        __builtin_shufflevector(ab_high, cd_high, 2, 3, 10, 11, 6, 7, 14, 15),
    }};
}

/* Record n lies at `base + offsets_B[n * step]`. */
BW_TEMPLATE struct columns
gather_records(const uint8_t *base, const uint32_t *offsets_B, size_t step)
{
    return transpose(load_halves(base + offsets_B[0], base + offsets_B[4 * step]),
                     load_halves(base + offsets_B[step], base + offsets_B[5 * step]),
                     load_halves(base + offsets_B[2 * step], base + offsets_B[6 * step]),
                     load_halves(base + offsets_B[3 * step], base + offsets_B[7 * step]));
}

BW_TEMPLATE struct columns
load_records(const void *first, size_t stride_B)
{
    const uint8_t *at = first;
    return transpose(load_halves(at, at + 4 * stride_B),
                     load_halves(at + stride_B, at + 5 * stride_B),
                     load_halves(at + 2 * stride_B, at + 6 * stride_B),
                     load_halves(at + 3 * stride_B, at + 7 * stride_B));
}

BW_TEMPLATE void
store_records(void *first, size_t stride_B, u32x8 a, u32x8 b, u32x8 c, u32x8 d)
{
    const struct columns rows = transpose(a, b, c, d);
    for (size_t i = 0; i < 4; i++) {
        store4((uint8_t *)first + i * stride_B, low4(rows.word[i]));
        store4((uint8_t *)first + (i + 4) * stride_B, high4(rows.word[i]));
    }
}

/* For each set of lanes, their indices in ascending order, a byte each. */
extern const uint64_t bw_lane_lists[256];

/* Stores the given lanes without gaps, and anything in the rest of eight words. */
BW_TEMPLATE void
store_lanes(uint32_t *to, u32x8 v, uint32_t lanes)
{
#ifdef __AVX2__
    const __m256i order =
        _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)&bw_lane_lists[lanes]));
    store8(to, (u32x8)_mm256_permutevar8x32_epi32((__m256i)v, order));
#else
    for (unsigned i = 0; i < 8; i++)
        to[i] = v[bw_lane_lists[lanes] >> 8 * i & 7];
#endif
}
