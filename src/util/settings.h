/* The BINDWEED_* environment variables. docs/settings.md describes them. */
#pragma once

#include "util/cpu.h"

#define BW_MAX_THREADS 256

enum bw_dump {
    BW_DUMP_IR = 1 << 0,
    BW_DUMP_PASSES = 1 << 1, /* the IR after every pass, validated */
    BW_DUMP_LLVM = 1 << 2,
    BW_DUMP_ASM = 1 << 3,
};

struct bw_settings {
    unsigned threads;       /* BINDWEED_THREADS; the default is bw_cpu_count() */
    enum bw_isa isa_cap;    /* BINDWEED_ISA */
    unsigned devices;       /* BINDWEED_DEVICES */
    bool strict;            /* BINDWEED_CHECK=strict */
    uint64_t heap_size_B;   /* BINDWEED_HEAP_SIZE, or 0 */
    uint64_t timeout_ms;    /* BINDWEED_TIMEOUT, or 0 */
    const char *frames_dir; /* BINDWEED_FRAMES, or NULL */
    uint64_t cache_size_B;  /* BINDWEED_CACHE: the disk cache's bound, 0 when it is off */
    bool perf_map;          /* BINDWEED_PERF_MAP */
    uint32_t dump;          /* BINDWEED_DUMP: enum bw_dump */
};

/* Read from the environment on first use. Thread-safe. */
const struct bw_settings *bw_settings(void);

/* Reads the environment anew, with one warning on stderr for each mistake in it. */
void bw_settings_read(struct bw_settings *settings);
