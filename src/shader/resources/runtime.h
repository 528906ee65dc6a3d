/* What compiled code needs from the host. Each device has one, which lives as long as the device
 * and is reached through bw_shader_env.runtime. Its functions are thread-safe and take what
 * ir_call() passes. */
#pragma once

#include <stdatomic.h>

#include "shader/abi.h"
#include "shader/resources/layout.h"

struct bw_shader_runtime {
    /* Stands for every descriptor that is not there. */
    _Alignas(BW_DESCRIPTOR_ALIGNMENT_B) uint8_t null_descriptor[BW_MAX_DESCRIPTOR_B];

    /* Sampling routines and block decoders: shader/texture defines them. */
    struct bw_texture_runtime *texture;

    /* Nonzero once the device is lost. With BW_COMPILE_TIMEOUT, loops then end. */
    const atomic_uint *lost;

    /* With BW_COMPILE_STRICT: an access left its descriptor's range. `place` is the set in the
     * high word and the binding in the low one. */
    uint64_t (*report_range)(const struct bw_shader_env *env, uint64_t place, uint64_t offset_B,
                             uint64_t size_B, uint64_t range_B, uint64_t writes);

    /* With BW_COMPILE_STRICT: whether the bytes lie in a live buffer. Reports them otherwise. */
    uint64_t (*check_address)(const struct bw_shader_env *env, bw_address address, uint64_t size_B,
                              uint64_t writes);
};
