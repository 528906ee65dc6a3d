/* The general form of a load or store, for when the test before its fast form fails. It is compiled
 * once, here: generating it for every access would double the time that LLVM takes. */
#pragma once

#include "util/macros.h"
#include "util/maxima.h"

/* On the caller's stack. */
struct bw_staging {
    uint8_t data[16 * BW_MAX_LANES]; /* by component, then by lane */
    uint64_t bases[BW_MAX_LANES];
    uint32_t offsets[BW_MAX_LANES];
    uint32_t limits[BW_MAX_LANES];
};

union bw_access_form {
    struct {
        uint8_t size_B, count;
        uint8_t lane_count; /* 1 where the address is uniform */
        /* These are in the staging area, and their argument means nothing. */
        bool has_bases : 1, has_offsets : 1, has_limits : 1;
        bool is_unlimited : 1, stores : 1;
        uint32_t stride_B; /* between lanes, without `has_offsets` */
    };
    uint64_t bits;
};

/* Keeping every register spares the caller's fast path from spilling around the call. */
#ifdef __x86_64__
#define BW_KEEPS_REGISTERS __attribute__((no_caller_saved_registers))
#else
#define BW_KEEPS_REGISTERS
#endif

#define BW_FALLBACK_NAME "bw_access_lanes"

/* `form` is a union bw_access_form. A load gives zero in the lanes that it skips. */
BW_KEEPS_REGISTERS void bw_access_lanes(struct bw_staging *staging, uint64_t form, uint32_t lanes,
                                        uint64_t base, uint32_t offset_B, uint32_t limit_B);
