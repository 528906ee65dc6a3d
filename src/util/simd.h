/* Host code chosen at run time. Files in `simd_sources` are compiled once per instruction set.
 *
 *   header:   BW_SIMD_DECLARE(void, bw_fill, uint32_t *words, size_t count);
 *   source:   void BW_SIMD(bw_fill)(uint32_t *words, size_t count) { ... }
 *   caller:   BW_SIMD_SELECT(bw_fill)(words, count);
 */
#pragma once

#include "util/cpu.h"

#define BW_SIMD_PASTE(name, level) name##_##level
#define BW_SIMD_EXPAND(name, level) BW_SIMD_PASTE(name, level)
#define BW_SIMD(name) BW_SIMD_EXPAND(name, BW_SIMD_LEVEL)

#define BW_SIMD_DECLARE(result, name, ...) \
    result name##_base(__VA_ARGS__);       \
    result name##_avx2(__VA_ARGS__);       \
    result name##_avx512(__VA_ARGS__)

#ifdef __x86_64__
#define BW_SIMD_SELECT(name)                       \
    (bw_cpu_isa() == BW_ISA_AVX512 ? name##_avx512 \
     : bw_cpu_isa() == BW_ISA_AVX2 ? name##_avx2   \
                                   : name##_base)
#else
#define BW_SIMD_SELECT(name) name##_base
#endif
