/* A program is a shader with its pipeline layout, and the machine code made of them so far.
 *
 * Each combination of stage, key and texture states is a variant. A variant comes from memory, a
 * pipeline cache, the disk cache or the compiler, in that order. Pipelines with equal shaders and
 * layouts share one program. Everything here is thread-safe.
 */
#pragma once

#include "shader/shader.h"

struct bw_device;
struct bw_program;
struct bw_worker;

/* Beyond this many sets of texture states, a program's further variants specialise on none. */
#define BW_MAX_TEXTURE_VARIANTS 16

/* NULL for the program without a shader. */
const struct bw_shader_info *bw_program_info(const struct bw_program *program);

/* Whether the code depends on the bound descriptors, so that each draw must look it up again. */
bool bw_program_has_textures(const struct bw_program *program);

/* Returns the variant for the textures that `env` has bound, which lives as long as the program.
 * With no `env`, it specialises on none. `key` is as in struct bw_compile_job, and is copied.
 * A repeat takes no lock; a first use compiles, on the calling thread. Where that fails, it reports
 * the cause, loses the device and returns NULL. */
const struct bw_code *bw_program_get(struct bw_program *program, const struct bw_stage *stage,
                                     const void *key, size_t key_B,
                                     const struct bw_shader_env *env);

struct bw_variant_request {
    struct bw_program *program;
    const struct bw_stage *stage;
    const void *key;
    size_t key_B;
    const struct bw_code **code_out;
};

/* bw_program_get() for several stages, of which those that need compiling do so side by side on the
 * worker pool. Returns whether all have code. Not for use inside a task. */
bool bw_program_get_all(struct bw_worker *self, const struct bw_variant_request *requests,
                        unsigned count, const struct bw_shader_env *env);

/* The device's program without a shader, for the driver's own routines. */
struct bw_program *bw_program_builtin(struct bw_device *device);
