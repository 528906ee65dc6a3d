/* What this CPU can do. Thread-safe. */
#pragma once

#include "util/macros.h"

enum bw_isa {
    BW_ISA_BASE,   /* SSE2 on x86-64, NEON on AArch64 */
    BW_ISA_AVX2,   /* with FMA, F16C, BMI, BMI2, LZCNT and POPCNT */
    BW_ISA_AVX512, /* F, VL, BW and DQ */
};

/* The best instruction set that CPUID, XCR0 and BINDWEED_ISA all allow. */
enum bw_isa bw_cpu_isa(void);

/* CPUs that this process may use, by its affinity and cgroup quota. */
unsigned bw_cpu_count(void);

/* Sets round-to-nearest, masked exceptions and the handling of denormals. Only for the driver's own
 * threads, which flush denormals while they run shaders. */
void bw_cpu_set_float_mode(bool flush_denormals);

/* This thread's floating-point control word, to restore or to hand to another thread. */
uint64_t bw_cpu_save_float_mode(void);
void bw_cpu_restore_float_mode(uint64_t mode);

/* Eases a spin loop. */
static inline void
bw_cpu_relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}
