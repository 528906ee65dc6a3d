/* What compiled code and the driver agree on. */
#pragma once

#include "util/address.h"

/* Everything that a shader reaches through its pipeline layout. Plain data: a draw copies it. */
struct bw_shader_env {
    const uint8_t *sets[BW_MAX_SETS];        /* descriptor bytes, as host addresses */
    uint32_t set_size_B[BW_MAX_SETS];        /* descriptors beyond it read as null */
    const struct bw_shader_runtime *runtime; /* shader/resources/runtime.h */
    const char *name;                        /* the pipeline's debug name, or NULL */
    uint32_t device_index;
    uint32_t is_protected;
    uint32_t dynamic_offsets[BW_MAX_DYNAMIC_BUFFERS];
    uint8_t push[BW_MAX_PUSH_B];
};

/* Every compiled function. `scratch` is aligned to 64 bytes, holds the code's `scratch_B` and
 * belongs to the calling thread. Each stage gives `a` to `d` its own meaning. */
typedef void (*bw_entry_fn)(const struct bw_shader_env *env, void *scratch, uint64_t a, uint64_t b,
                            uint64_t c, uint64_t d);

enum bw_entry_arg {
    BW_ARG_ENV,
    BW_ARG_SCRATCH,
    BW_ARG_A,
    BW_ARG_B,
    BW_ARG_C,
    BW_ARG_D,
    BW_ARG_COUNT,
};

/* Compute code runs `c` workgroups along x, at least one. `a` points at this; `b` points at the
 * first workgroup's id, as three uint32_t with the dispatch's base included. */
struct bw_compute_args {
    uint32_t workgroup_count[3];
};
