/* What compiled code needs from the host. Each device has one, which lives as long as the device
 * and is reached through bw_shader_env.runtime. Its functions are thread-safe and take what
 * ir_call() passes. */
#pragma once

#include <stdatomic.h>

#include "shader/abi.h"
#include "shader/ir/builder.h"
#include "shader/resources/layout.h"
#include "shader/texture/routine.h"

/* The set and binding of an access whose pointer was chosen at run time. */
#define BW_UNKNOWN_PLACE UINT64_MAX
#define BW_SHARED_PLACE (UINT64_MAX - 1) /* the workgroup's memory */

/* A memory access that strict mode checks. */
union bw_access {
    struct {
        uint64_t shader_id : 48; /* tells shaders apart, so that each reports once */
        uint64_t size_B : 8;
        uint64_t writes : 1;
    };
    uint64_t bits;
};

struct bw_shader_runtime {
    /* Stands for every descriptor that is not there. */
    _Alignas(BW_DESCRIPTOR_ALIGNMENT_B) uint8_t null_descriptor[BW_MAX_DESCRIPTOR_B];

    /* Compiles on first use and takes no lock afterwards. NULL once the device is lost. */
    bw_entry_fn (*texture_routine)(const struct bw_shader_env *env,
                                   const struct bw_texture_routine_key *key);
    uint64_t (*decode_texels)(struct bw_decode_request *request, uint64_t format_id,
                              uint64_t lanes);

    /* Nonzero once the device is lost. With BW_COMPILE_TIMEOUT, loops then end. */
    const atomic_uint *lost;
    _Atomic(const char *) *interrupted; /* takes env.name from the first such loop */

    /* The rest serves BW_COMPILE_STRICT. `access` is a union bw_access, and `place` has the set in
     * its high word and the binding in its low one. */
    uint64_t (*report_range)(const struct bw_shader_env *env, uint64_t access, uint64_t place,
                             uint64_t offset_B, uint64_t range_B);
    uint64_t (*report_texel)(const struct bw_shader_env *env, uint64_t access, uint64_t place,
                             uint64_t axis, uint64_t coordinate, uint64_t extent);
    uint64_t (*report_address)(const struct bw_shader_env *env, uint64_t access,
                               bw_address address);
    uint64_t (*check_freed)(const struct bw_shader_env *env, uint64_t access, uint64_t place,
                            bw_address address);
    uint64_t (*is_in_buffer)(const struct bw_shader_env *env, bw_address address, uint64_t size_B);
};

/* Loads a field of the environment. */
#define ir_env_field(b, type, field) \
    ir_load_field(b, type, ir_arg(b, BW_ARG_ENV), offsetof(struct bw_shader_env, field))

/* Loads a pointer from the runtime. */
#define ir_runtime_field(b, field)                             \
    ir_load_field(b, IR_I64, ir_env_field(b, IR_I64, runtime), \
                  offsetof(struct bw_shader_runtime, field))
