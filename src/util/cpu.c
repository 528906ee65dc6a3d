#include "util/cpu.h"

#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

#include "util/cgroup.h"
#include "util/settings.h"

#if defined(__x86_64__)
#include <cpuid.h>

#define FLOAT_MODE_DEFAULT 0x1f80 /* MXCSR with every exception masked */
#define FLOAT_MODE_FLUSH 0x8040   /* denormal results and inputs are zero */
#define XCR0_AVX 0x06
#define XCR0_AVX512 0xe6

struct cpuid {
    uint32_t a, b, c, d;
};

static struct cpuid
read_cpuid(uint32_t leaf)
{
    struct cpuid id = {0};
    __get_cpuid_count(leaf, 0, &id.a, &id.b, &id.c, &id.d);
    return id;
}

static bool
has_all(uint32_t bits, uint32_t wanted)
{
    return (bits & wanted) == wanted;
}

static enum bw_isa
detect_isa(void)
{
    if (!has_all(read_cpuid(1).c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C | bit_POPCNT))
        return BW_ISA_BASE;

    /* XCR0 says which registers the kernel saves. */
    uint32_t xcr0;
    __asm__ volatile("xgetbv" : "=a"(xcr0) : "c"(0) : "edx");
    const uint32_t extended = read_cpuid(7).b;
    if (!has_all(xcr0, XCR0_AVX) || !has_all(extended, bit_AVX2 | bit_BMI | bit_BMI2) ||
        !has_all(read_cpuid(0x80000001).c, bit_LZCNT))
        return BW_ISA_BASE;

    const uint32_t avx512 = bit_AVX512F | bit_AVX512VL | bit_AVX512BW | bit_AVX512DQ;
    return has_all(xcr0, XCR0_AVX512) && has_all(extended, avx512) ? BW_ISA_AVX512 : BW_ISA_AVX2;
}

uint64_t
bw_cpu_save_float_mode(void)
{
    /* Without the sticky exception flags, so that equal modes compare equal. */
    return __builtin_ia32_stmxcsr() & ~0x3fu;
}

static void
write_float_mode(uint64_t mode)
{
    __builtin_ia32_ldmxcsr(mode);
}

#elif defined(__aarch64__)

#define FLOAT_MODE_DEFAULT 0
#define FLOAT_MODE_FLUSH (1 << 24) /* FPCR.FZ */

static enum bw_isa
detect_isa(void)
{
    return BW_ISA_BASE;
}

uint64_t
bw_cpu_save_float_mode(void)
{
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

static void
write_float_mode(uint64_t mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}

#else
#error "Bindweed runs on x86-64 and AArch64"
#endif

void
bw_cpu_restore_float_mode(uint64_t mode)
{
    if (bw_cpu_save_float_mode() != mode)
        write_float_mode(mode);
}

void
bw_cpu_set_float_mode(bool flush_denormals)
{
    bw_cpu_restore_float_mode(FLOAT_MODE_DEFAULT | (flush_denormals ? FLOAT_MODE_FLUSH : 0));
}

enum bw_isa
bw_cpu_isa(void)
{
    static atomic_int known = -1;
    int isa = atomic_load_explicit(&known, memory_order_relaxed);
    if (BW_UNLIKELY(isa < 0)) {
        const enum bw_isa detected = detect_isa();
        isa = (int)BW_MIN(detected, bw_settings()->isa_cap);
        atomic_store_explicit(&known, isa, memory_order_relaxed);
    }
    return isa;
}

unsigned
bw_cpu_count(void)
{
    static atomic_uint known;
    unsigned count = atomic_load_explicit(&known, memory_order_relaxed);
    if (BW_UNLIKELY(!count)) {
        cpu_set_t set;
        const long allowed = sched_getaffinity(0, sizeof(set), &set) ? sysconf(_SC_NPROCESSORS_ONLN)
                                                                     : CPU_COUNT(&set);
        const uint64_t quota = bw_cgroup_cpu_limit("");
        count = allowed > 0 ? BW_MIN((uint64_t)allowed, quota) : 1;
        atomic_store_explicit(&known, count, memory_order_relaxed);
    }
    return count;
}
