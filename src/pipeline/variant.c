/* Finding and compiling the variants of a program. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pipeline/program_private.h"
#include "pipeline/programs.h"
#include "util/pool.h"

struct variant_id {
    const struct bw_stage *stage;
    const struct bw_texture_state *textures; /* one of the program's sets of states, or NULL */
    const void *key;
    size_t key_B;
};

struct bw_variant {
    struct bw_variant *next;
    struct variant_id id;
    atomic_bool is_ready;
    struct bw_code code;
    pthread_mutex_t lock; /* held while it is being made, so that it is compiled once */
    _Alignas(16) char key[];
};

static uint64_t
read_state(const struct bw_shader_env *env, struct bw_state_place place)
{
    uint64_t state = 0;
    if ((uint64_t)place.offset_B + sizeof(state) <= env->set_size_B[place.set])
        memcpy(&state, env->sets[place.set] + place.offset_B, sizeof(state));
    return state;
}

static const struct bw_texture_state *
find_state_set(const struct bw_program *program, const struct bw_texture_state *states,
               unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        if (!memcmp(program->state_sets[i], states, program->slot_count * sizeof(*states)))
            return program->state_sets[i];
    }
    return NULL;
}

static const struct bw_texture_state *
add_state_set(struct bw_program *program, const struct bw_texture_state *states)
{
    pthread_mutex_lock(&program->lock);
    const unsigned count = atomic_load(&program->state_set_count);
    const struct bw_texture_state *set = find_state_set(program, states, count);

    if (!set && count < BW_MAX_TEXTURE_VARIANTS) {
        const size_t size_B = program->slot_count * sizeof(*states);
        program->state_sets[count] = malloc(size_B);
        if (program->state_sets[count]) {
            set = memcpy(program->state_sets[count], states, size_B);
            atomic_store(&program->state_set_count, count + 1);
        }
    }
    pthread_mutex_unlock(&program->lock);
    return set;
}

/* NULL once the program has seen too many. */
static const struct bw_texture_state *
bound_textures(struct bw_program *program, const struct bw_shader_env *env)
{
    struct bw_texture_state states[BW_MAX_TEXTURE_SLOTS];
    for (uint32_t i = 0; i < program->slot_count; i++)
        states[i] = (struct bw_texture_state){read_state(env, program->places[i][0]),
                                              read_state(env, program->places[i][1])};

    const unsigned count = atomic_load_explicit(&program->state_set_count, memory_order_acquire);
    const struct bw_texture_state *set = find_state_set(program, states, count);
    return set || count == BW_MAX_TEXTURE_VARIANTS ? set : add_state_set(program, states);
}

static struct bw_variant *
search_chain(struct bw_variant *variant, const struct variant_id *id)
{
    for (; variant; variant = variant->next) {
        if (variant->id.stage == id->stage && variant->id.textures == id->textures &&
            variant->id.key_B == id->key_B &&
            (!id->key_B || !memcmp(variant->key, id->key, id->key_B)))
            break;
    }
    return variant;
}

static struct bw_variant *
create_variant(const struct variant_id *id, struct bw_variant *next)
{
    struct bw_variant *variant = calloc(1, sizeof(*variant) + id->key_B);
    if (!variant)
        return NULL;

    variant->next = next;
    variant->id = *id;
    variant->id.key = id->key_B ? memcpy(variant->key, id->key, id->key_B) : NULL;
    pthread_mutex_init(&variant->lock, NULL);
    return variant;
}

/* The variant may have no code yet. Returns NULL when memory runs out. */
static struct bw_variant *
find_variant(struct bw_program *program, const struct variant_id *id)
{
    const size_t bucket = id->key_B ? bw_hash64(id->key, id->key_B) % BW_VARIANT_BUCKETS : 0;
    struct bw_variant *variant =
        search_chain(atomic_load_explicit(&program->variants[bucket], memory_order_acquire), id);
    if (BW_LIKELY(variant))
        return variant;

    pthread_mutex_lock(&program->lock);
    struct bw_variant *first = atomic_load(&program->variants[bucket]);
    variant = search_chain(first, id);
    if (!variant) {
        variant = create_variant(id, first);
        if (variant)
            atomic_store(&program->variants[bucket], variant);
    }
    pthread_mutex_unlock(&program->lock);
    return variant;
}

static struct bw_hash
hash_variant(const struct bw_program *program, const struct variant_id *id)
{
    struct bw_hash hash =
        bw_hash_add((struct bw_hash){0}, id->stage->name, strlen(id->stage->name));
    if (id->key_B)
        hash = bw_hash_add(hash, id->key, id->key_B);
    if (id->textures)
        hash = bw_hash_add(hash, id->textures, program->slot_count * sizeof(*id->textures));
    return hash;
}

static VkResult
compile_blob(struct bw_program *program, const struct variant_id *id,
             const struct bw_blob **blob_out, struct bw_error *error)
{
    struct bw_compile_job job = {
        .stage = id->stage,
        .key = id->key,
        .key_B = id->key_B,
        .layout = program->summary ? &program->sets.shader : NULL,
        .textures = id->textures,
        .flags = program->programs->compile_flags,
    };
    struct bw_binary binary;

    VkResult result = bw_program_parse(program, &job.shader, error);
    if (result == VK_SUCCESS)
        result = bw_compile(&job, &binary, error);
    if (result != VK_SUCCESS)
        return result;

    *blob_out = bw_program_add_blob(program, hash_variant(program, id), binary.data, binary.size_B,
                                    binary.scratch_B);
    free(binary.data);
    return *blob_out ? VK_SUCCESS : bw_program_out_of_memory(error);
}

static VkResult
load_code(struct bw_program *program, struct bw_variant *variant, struct bw_program_query *query)
{
    const struct bw_hash hash = hash_variant(program, &variant->id);
    query->missed_cache |= !bw_bundle_find(program->bundle, hash);

    const struct bw_blob *blob = bw_program_find_blob(program, hash);
    if (!blob) {
        const VkResult result = query->must_not_compile
                                    ? VK_PIPELINE_COMPILE_REQUIRED
                                    : compile_blob(program, &variant->id, &blob, &query->error);
        if (result != VK_SUCCESS)
            return result;
    }

    char name[80];
    snprintf(name, sizeof(name), "%s_%08" PRIx32 "_%04" PRIx16, variant->id.stage->name,
             (uint32_t)program->hash.low, (uint16_t)hash.low);
    const struct bw_binary binary = {(void *)blob->data, blob->data_B, blob->scratch_B};
    return bw_code_load(&binary, name, &variant->code, &query->error);
}

static VkResult
make_ready(struct bw_program *program, struct bw_variant *variant, struct bw_program_query *query)
{
    if (!variant)
        return bw_program_out_of_memory(&query->error);

    VkResult result = VK_SUCCESS;
    pthread_mutex_lock(&variant->lock);
    if (!atomic_load(&variant->is_ready)) {
        result = load_code(program, variant, query);
        atomic_store(&variant->is_ready, result == VK_SUCCESS);
    }
    pthread_mutex_unlock(&variant->lock);
    return result;
}

VkResult
bw_program_prepare(struct bw_program *program, const struct bw_stage *stage, const void *key,
                   size_t key_B, struct bw_program_query *query)
{
    const struct variant_id id = {.stage = stage, .key = key, .key_B = key_B};
    return make_ready(program, find_variant(program, &id), query);
}

static const struct bw_code *
first_use(struct bw_program *program, struct bw_variant *variant, const struct bw_stage *stage)
{
    struct bw_device *device = program->programs->device;
    struct bw_program_query query = {0};

    if (bw_device_is_lost(device))
        return NULL;
    if (make_ready(program, variant, &query) == VK_SUCCESS)
        return &variant->code;
    bw_device_lose(device, "cannot compile %s code: %s", stage->name, query.error.message);
    return NULL;
}

static struct bw_variant *
find_bound_variant(struct bw_program *program, const struct bw_stage *stage, const void *key,
                   size_t key_B, const struct bw_shader_env *env)
{
    const struct variant_id id = {
        .stage = stage,
        .textures = env && program->slot_count ? bound_textures(program, env) : NULL,
        .key = key,
        .key_B = key_B,
    };
    return find_variant(program, &id);
}

static const struct bw_code *
ready_code(struct bw_variant *variant)
{
    return BW_LIKELY(variant && atomic_load_explicit(&variant->is_ready, memory_order_acquire))
               ? &variant->code
               : NULL;
}

const struct bw_code *
bw_program_get(struct bw_program *program, const struct bw_stage *stage, const void *key,
               size_t key_B, const struct bw_shader_env *env)
{
    struct bw_variant *variant = find_bound_variant(program, stage, key, key_B, env);
    const struct bw_code *code = ready_code(variant);
    return code ? code : first_use(program, variant, stage);
}

struct first_uses {
    const struct bw_variant_request *requests;
    const struct bw_shader_env *env;
};

static void
answer_requests(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct first_uses *uses = data;
    for (uint64_t i = first; i < first + count; i++) {
        const struct bw_variant_request *request = &uses->requests[i];
        *request->code_out = bw_program_get(request->program, request->stage, request->key,
                                            request->key_B, uses->env);
    }
}

bool
bw_program_get_all(struct bw_worker *self, const struct bw_variant_request *requests,
                   unsigned count, const struct bw_shader_env *env)
{
    unsigned missing = 0;
    for (const struct bw_variant_request *request = requests; request < requests + count;
         request++) {
        *request->code_out = ready_code(find_bound_variant(request->program, request->stage,
                                                           request->key, request->key_B, env));
        missing += !*request->code_out;
    }
    if (BW_LIKELY(!missing))
        return true;

    bw_pool_run(self, answer_requests, &(struct first_uses){requests, env}, count,
                missing > 1 ? 1 : count);
    for (unsigned i = 0; i < count; i++) {
        if (!*requests[i].code_out)
            return false;
    }
    return true;
}

const struct bw_code *
bw_optional_routine(struct bw_device *device, const struct bw_stage *stage, const void *key,
                    size_t key_B)
{
    struct bw_program *program = bw_program_builtin(device);
    struct bw_variant *variant =
        find_variant(program, &(struct variant_id){.stage = stage, .key = key, .key_B = key_B});
    struct bw_program_query query = {0};
    return make_ready(program, variant, &query) == VK_SUCCESS ? &variant->code : NULL;
}

void
bw_program_free_variants(struct bw_program *program)
{
    for (unsigned bucket = 0; bucket < BW_VARIANT_BUCKETS; bucket++) {
        for (struct bw_variant *variant = program->variants[bucket], *next; variant;
             variant = next) {
            next = variant->next;
            if (variant->is_ready)
                bw_code_unload(&variant->code);
            pthread_mutex_destroy(&variant->lock);
            free(variant);
        }
    }
    for (unsigned i = 0; i < program->state_set_count; i++)
        free(program->state_sets[i]);
}
