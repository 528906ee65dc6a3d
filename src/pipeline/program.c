/* Making and sharing programs. Their variants are in variant.c. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pipeline/program_private.h"
#include "pipeline/programs.h"

/* The variant under which a program's summary is cached. */
static const struct bw_hash summary_key = {0};

VkResult
bw_program_out_of_memory(struct bw_error *error)
{
    snprintf(error->message, sizeof(error->message), "out of memory");
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

static const VkSpecializationInfo *
specialization_of(const struct bw_shader_source *source)
{
    static const VkSpecializationInfo none = {0};
    return source->specialization && source->specialization->mapEntryCount ? source->specialization
                                                                           : &none;
}

static struct bw_hash
hash_program(const struct bw_programs *programs, const struct bw_shader_source *source,
             const struct bw_set_shapes *sets)
{
    struct bw_hash hash =
        bw_hash_add(programs->identity, &programs->compile_flags, sizeof(programs->compile_flags));
    if (!source)
        return hash;

    hash = bw_hash_add(hash, &sets->hash, sizeof(sets->hash));
    hash = bw_hash_add(hash, source->words, source->word_count * sizeof(uint32_t));
    hash = bw_hash_add(hash, &source->stage, sizeof(source->stage));
    hash = bw_hash_add(hash, source->entry_point, strlen(source->entry_point));

    /* Only the mapped bytes count: the rest may be uninitialised padding. */
    const VkSpecializationInfo *constants = specialization_of(source);
    for (uint32_t i = 0; i < constants->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &constants->pMapEntries[i];
        hash = bw_hash_add(hash, &entry->constantID, sizeof(entry->constantID));
        if (entry->offset < constants->dataSize &&
            entry->size <= constants->dataSize - entry->offset)
            hash = bw_hash_add(hash, (const char *)constants->pData + entry->offset, entry->size);
    }
    return hash;
}

static void *
append(char **cursor, const void *data, size_t size_B)
{
    void *copy = *cursor;
    if (size_B)
        memcpy(copy, data, size_B);
    *cursor += size_B;
    return copy;
}

/* One allocation, with the most aligned parts first. */
static struct bw_shader_source *
copy_source(const struct bw_shader_source *source)
{
    const VkSpecializationInfo *constants = specialization_of(source);
    const size_t entries_B = constants->mapEntryCount * sizeof(VkSpecializationMapEntry);
    const size_t words_B = source->word_count * sizeof(uint32_t);
    const size_t name_B = strlen(source->entry_point) + 1;

    char *cursor = malloc(sizeof(*source) + sizeof(*constants) + entries_B + words_B +
                          constants->dataSize + name_B);
    if (!cursor)
        return NULL;

    struct bw_shader_source *copy = append(&cursor, source, sizeof(*source));
    VkSpecializationInfo *constants_copy = append(&cursor, constants, sizeof(*constants));
    copy->specialization = constants_copy;
    constants_copy->pMapEntries = append(&cursor, constants->pMapEntries, entries_B);
    copy->words = append(&cursor, source->words, words_B);
    constants_copy->pData = append(&cursor, constants->pData, constants->dataSize);
    copy->entry_point = append(&cursor, source->entry_point, name_B);
    return copy;
}

VkResult
bw_program_parse(struct bw_program *program, const struct bw_shader **shader_out,
                 struct bw_error *error)
{
    VkResult result = VK_SUCCESS;

    pthread_mutex_lock(&program->parse_lock);
    if (program->source)
        result = bw_shader_create(program->source, &program->shader, error);
    if (result == VK_SUCCESS) {
        free(program->source);
        program->source = NULL;
    }
    *shader_out = program->shader;
    pthread_mutex_unlock(&program->parse_lock);
    return result;
}

const struct bw_blob *
bw_program_find_blob(struct bw_program *program, struct bw_hash variant)
{
    const struct bw_blob *blob = bw_bundle_find(program->bundle, variant);
    if (blob)
        return blob;

    const struct bw_blob_key key = {program->hash, variant};
    return bw_bundle_add(program->bundle, bw_disk_cache_read(&program->programs->disk, key));
}

const struct bw_blob *
bw_program_add_blob(struct bw_program *program, struct bw_hash variant, const void *data,
                    size_t data_B, uint32_t scratch_B)
{
    const struct bw_blob_key key = {program->hash, variant};
    const struct bw_blob *blob = bw_bundle_add(
        program->bundle, bw_blob_create(program->programs->identity, key, data, data_B, scratch_B));
    if (blob)
        bw_disk_cache_write(&program->programs->disk, blob);
    return blob;
}

/* Without a cached summary the shader is parsed, and bw_program_register() caches one. */
static VkResult
find_summary(struct bw_program *program, struct bw_program_query *query)
{
    const struct bw_blob *blob = bw_program_find_blob(program, summary_key);
    if (blob) {
        program->summary = (const struct bw_shader *)blob->data;
        return VK_SUCCESS;
    }
    return query->must_not_compile ? VK_PIPELINE_COMPILE_REQUIRED
                                   : bw_program_parse(program, &program->summary, &query->error);
}

bool
bw_program_is_new(struct bw_program *program)
{
    return program->summary && !bw_bundle_find(program->bundle, summary_key);
}

VkResult
bw_program_register(struct bw_program *program, struct bw_error *error)
{
    const VkResult result = bw_compiler_load(error);
    if (result != VK_SUCCESS)
        return result;

    struct bw_shader summary;
    memcpy(&summary, program->summary, sizeof(summary));
    summary.ir = NULL;
    return bw_program_add_blob(program, summary_key, &summary, sizeof(summary), 0)
               ? VK_SUCCESS
               : bw_program_out_of_memory(error);
}

/* Returns false for a mutable descriptor, which may hold something else that the shader
 * also uses. */
static bool
place_state(const struct bw_program *program, struct bw_descriptor_ref ref, bool is_sampler,
            struct bw_state_place *place)
{
    const struct bw_binding_layout *binding =
        bw_shader_layout_binding(&program->sets.shader, ref.set, ref.binding);
    if (!binding || ref.index >= binding->count ||
        !(is_sampler ? bw_binding_holds_samplers(binding) : bw_binding_holds_images(binding)))
        return true;

    const uint32_t inner_B = is_sampler ? bw_binding_sampler_offset_B(binding) : 0;
    *place = (struct bw_state_place){ref.set,
                                     binding->offset_B + ref.index * binding->stride_B + inner_B};
    return binding->type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
}

static void
place_texture_states(struct bw_program *program)
{
    for (uint32_t i = 0; i < program->summary->texture_slot_count; i++) {
        const struct bw_texture_slot *slot = &program->summary->texture_slots[i];
        struct bw_state_place *places = program->places[i];

        places[0] = places[1] = (struct bw_state_place){.offset_B = UINT32_MAX};
        if (!place_state(program, slot->image, false, &places[0]) ||
            (slot->has_sampler && !place_state(program, slot->sampler, true, &places[1])))
            return;
    }
    program->slot_count = program->summary->texture_slot_count;
}

static void
destroy_program(struct bw_program *program)
{
    bw_program_free_variants(program);
    if (program->shader)
        bw_shader_destroy(program->shader);
    free(program->source);
    bw_bundle_unref(program->bundle);
    bw_set_shapes_finish(&program->sets);
    pthread_mutex_destroy(&program->lock);
    pthread_mutex_destroy(&program->parse_lock);
    free(program);
}

static VkResult
init_program(struct bw_program *program, const struct bw_shader_source *source,
             const struct bw_set_shapes *sets, struct bw_program_query *query)
{
    if (query->cache)
        program->bundle = bw_store_find(query->cache, program->hash);
    if (!program->bundle)
        program->bundle = bw_bundle_create();
    if (!program->bundle)
        return bw_program_out_of_memory(&query->error);
    if (!source)
        return VK_SUCCESS;

    bw_set_shapes_copy(&program->sets, sets);
    program->source = copy_source(source);
    if (!program->source)
        return bw_program_out_of_memory(&query->error);

    const VkResult result = find_summary(program, query);
    if (result == VK_SUCCESS)
        place_texture_states(program);
    return result;
}

/* Returns a reference to the live program with this hash. Where there is none, `candidate`, which
 * may be NULL, becomes it. */
static struct bw_program *
share_program(struct bw_programs *programs, struct bw_hash hash, struct bw_program *candidate)
{
    pthread_mutex_lock(&programs->lock);
    struct bw_program *program = bw_table_find(&programs->live, hash);
    if (!program && candidate && bw_table_insert(&programs->live, hash, candidate))
        program = candidate;
    if (program)
        program->references++;
    pthread_mutex_unlock(&programs->lock);
    return program;
}

static VkResult
create_program(struct bw_programs *programs, struct bw_hash hash,
               const struct bw_shader_source *source, const struct bw_set_shapes *sets,
               struct bw_program_query *query, struct bw_program **program_out)
{
    struct bw_program *candidate = calloc(1, sizeof(*candidate));
    if (!candidate)
        return bw_program_out_of_memory(&query->error);

    candidate->programs = programs;
    candidate->hash = hash;
    pthread_mutex_init(&candidate->lock, NULL);
    pthread_mutex_init(&candidate->parse_lock, NULL);

    /* Another thread may have made the same program meanwhile. */
    const VkResult result = init_program(candidate, source, sets, query);
    *program_out = result == VK_SUCCESS ? share_program(programs, hash, candidate) : NULL;
    if (*program_out != candidate)
        destroy_program(candidate);
    return result == VK_SUCCESS && !*program_out ? bw_program_out_of_memory(&query->error) : result;
}

VkResult
bw_program_acquire(struct bw_programs *programs, const struct bw_shader_source *source,
                   const struct bw_set_shapes *sets, struct bw_program_query *query,
                   struct bw_program **program_out)
{
    const struct bw_hash hash = hash_program(programs, source, sets);

    struct bw_bundle *cached = query->cache ? bw_store_find(query->cache, hash) : NULL;
    query->missed_cache |= !cached;
    bw_bundle_unref(cached);

    struct bw_program *program = share_program(programs, hash, NULL);
    if (!program) {
        const VkResult result = create_program(programs, hash, source, sets, query, &program);
        if (result != VK_SUCCESS)
            return result;
    }

    if (query->cache && !bw_store_share(query->cache, hash, program->bundle)) {
        bw_program_release(program);
        return bw_program_out_of_memory(&query->error);
    }
    *program_out = program;
    return VK_SUCCESS;
}

void
bw_program_release(struct bw_program *program)
{
    struct bw_programs *programs = program->programs;

    pthread_mutex_lock(&programs->lock);
    const bool is_last = --program->references == 0;
    if (is_last)
        bw_table_remove(&programs->live, program->hash);
    pthread_mutex_unlock(&programs->lock);

    if (is_last)
        destroy_program(program);
}

const struct bw_shader_info *
bw_program_info(const struct bw_program *program)
{
    return program->summary ? &program->summary->info : NULL;
}

bool
bw_program_has_textures(const struct bw_program *program)
{
    return program->slot_count;
}
