/* The compiler's interface: SPIR-V and a state key in, machine code out.
 *
 * Every function is thread-safe and needs little stack, and the objects are immutable once made.
 */
#pragma once

#include "shader/abi.h"
#include "shader/info.h"
#include "shader/ir/ir.h"
#include "util/hash.h"

struct bw_shader_source {
    const uint32_t *words;
    size_t word_count;
    VkShaderStageFlagBits stage;
    const char *entry_point;
    const VkSpecializationInfo *specialization; /* may be NULL */
};

/* One descriptor that is known at compile time. */
struct bw_descriptor_ref {
    uint32_t set, binding, index;
};

/* An image, with or without a sampler, that code can be specialised on. */
struct bw_texture_slot {
    struct bw_descriptor_ref image, sampler;
    bool has_sampler;
};

/* The format and sampler state found in a slot's descriptors; shader/texture defines the bits. */
struct bw_texture_state {
    uint64_t image, sampler;
};

#define BW_MAX_TEXTURE_SLOTS 32 /* further images take the unspecialised path */

/* An entry point as optimised IR, independent of all pipeline state. */
struct bw_shader {
    struct bw_shader_info info;
    struct bw_hash hash; /* of the source */
    struct ir_shader *ir;
    uint32_t texture_slot_count;
    struct bw_texture_slot texture_slots[BW_MAX_TEXTURE_SLOTS];
};

VkResult bw_shader_create(const struct bw_shader_source *source, struct bw_shader **shader_out,
                          struct bw_error *error);
void bw_shader_destroy(struct bw_shader *shader);

/* Builds a whole function around a shader's body. */
struct bw_stage {
    const char *name; /* unique: it is part of cache keys, and names the code in profiles */
    /* Emits the function, with ir_inline() for `body`. Its images and descriptors are lowered by
     * now; the stage lowers the rest of what ops.h lists as abstract. `body` and `info` are NULL
     * for a function without a shader. */
    void (*build)(struct ir_builder *b, const struct ir_shader *body,
                  const struct bw_shader_info *info, const void *key);

    /* Whether the function may have this many lanes. NULL allows only BW_LANES. */
    bool (*allows_lanes)(unsigned lanes, const struct bw_shader_info *info, const void *key);
};

/* Takes no key. See struct bw_compute_args. */
extern const struct bw_stage bw_compute_stage;

enum bw_compile_flags {
    BW_COMPILE_GROUP = 1 << 0,     /* addresses may name several instances */
    BW_COMPILE_PROTECTED = 1 << 1, /* addresses may be protected */
    BW_COMPILE_STRICT = 1 << 2,    /* report accesses out of range */
    BW_COMPILE_TIMEOUT = 1 << 3,   /* loops watch for a lost device */
};

struct bw_compile_job {
    const struct bw_stage *stage;
    const void *key; /* plain bytes with no pointers and zeroed padding */
    size_t key_B;
    const struct bw_shader *shader;        /* may be NULL */
    const struct bw_shader_layout *layout; /* shader/resources/layout.h; NULL with no shader */
    const struct bw_texture_state
        *textures;  /* one per texture slot, or NULL to specialise on none */
    uint32_t flags; /* enum bw_compile_flags */
    uint32_t lanes; /* 0 lets the compiler choose */
};

/* A relocatable object that embeds no host address, so that it can be cached. */
struct bw_binary {
    void *data; /* from malloc() */
    size_t size_B;
    uint32_t scratch_B;
};

VkResult bw_compile(const struct bw_compile_job *job, struct bw_binary *binary_out,
                    struct bw_error *error);

/* A binary, linked into this process. */
struct bw_code {
    bw_entry_fn entry;
    uint32_t scratch_B;
    void *handle;
    size_t mapping_B; /* not zero where `handle` is a mapping rather than LLVM's */
};

/* `name` labels the code in the perf map. The binary may be freed afterwards. */
VkResult bw_code_load(const struct bw_binary *binary, const char *name, struct bw_code *code_out,
                      struct bw_error *error);
void bw_code_unload(struct bw_code *code);

/* Loads LLVM if that has not happened yet. Compiling and loading code do so themselves. */
VkResult bw_compiler_load(struct bw_error *error);

/* Stands for this build, its LLVM and the instruction set, without loading LLVM. A binary is valid
 * only under the identity that made it. */
struct bw_hash bw_compiler_identity(void);
