/* The inside of a program, for this folder. Everything is thread-safe. */
#pragma once

#include "pipeline/cache/store.h"
#include "pipeline/pipeline_layout.h"
#include "pipeline/program.h"

#define BW_VARIANT_BUCKETS 64

/* Where a draw finds a texture slot's state words. */
struct bw_state_place {
    uint32_t set;
    uint32_t offset_B; /* UINT32_MAX where there is no descriptor */
};

struct bw_program {
    struct bw_programs *programs;
    struct bw_hash hash;
    uint32_t references;
    struct bw_set_shapes sets;
    struct bw_bundle *bundle;

    /* The shader, or NULL. Its IR may be missing: caches hold the rest, so a hit parses nothing. */
    const struct bw_shader *summary;
    uint32_t slot_count; /* of the texture slots that code is specialised on: all or none */
    struct bw_state_place places[BW_MAX_TEXTURE_SLOTS][2]; /* the image, then the sampler */

    pthread_mutex_t parse_lock;
    struct bw_shader_source *source; /* a copy, until it is parsed */
    struct bw_shader *shader;

    /* These only grow, under `lock`, and are read without it. */
    pthread_mutex_t lock;
    atomic_uint state_set_count;
    struct bw_texture_state *state_sets[BW_MAX_TEXTURE_VARIANTS];
    _Atomic(struct bw_variant *) variants[BW_VARIANT_BUCKETS];
};

/* How a pipeline asks for programs and variants, and what it learns. */
struct bw_program_query {
    struct bw_store *cache; /* the application's, or NULL */
    bool must_not_compile;  /* fail with VK_PIPELINE_COMPILE_REQUIRED instead */
    bool missed_cache;      /* something was not in `cache` */
    struct bw_error error;
};

/* Finds or makes a program. Without a `source` it takes no `sets` either. */
VkResult bw_program_acquire(struct bw_programs *programs, const struct bw_shader_source *source,
                            const struct bw_set_shapes *sets, struct bw_program_query *query,
                            struct bw_program **program_out);
void bw_program_release(struct bw_program *program);

/* Whether no cache has the shader yet, so that a pipeline must call bw_program_register(). */
bool bw_program_is_new(struct bw_program *program);

/* Loads LLVM, since code that waits for its first use can no longer fail with an error, and then
 * enters the shader into the caches. Variants may be compiled meanwhile. */
VkResult bw_program_register(struct bw_program *program, struct bw_error *error);

/* Parses the shader if that has not happened yet. It is NULL for the program without one. */
VkResult bw_program_parse(struct bw_program *program, const struct bw_shader **shader_out,
                          struct bw_error *error);

/* Looks in the bundle, then on disk. */
const struct bw_blob *bw_program_find_blob(struct bw_program *program, struct bw_hash variant);

/* Keeps new data in the bundle and on disk. Returns NULL when memory runs out. */
const struct bw_blob *bw_program_add_blob(struct bw_program *program, struct bw_hash variant,
                                          const void *data, size_t data_B, uint32_t scratch_B);

/* Makes the variant that specialises on no texture. */
VkResult bw_program_prepare(struct bw_program *program, const struct bw_stage *stage,
                            const void *key, size_t key_B, struct bw_program_query *query);

void bw_program_free_variants(struct bw_program *program);

/* Fills in the message and returns VK_ERROR_OUT_OF_HOST_MEMORY. */
VkResult bw_program_out_of_memory(struct bw_error *error);
