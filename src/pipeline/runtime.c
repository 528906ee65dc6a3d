/* The host functions that compiled code calls. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "memory/memory.h"
#include "pipeline/program.h"
#include "pipeline/programs.h"

#define FAULT_SEVERITY VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT

static struct bw_programs *
programs_of(const struct bw_shader_env *env)
{
    return BW_CONTAINER_OF(env->runtime, struct bw_programs, runtime);
}

static bw_entry_fn
texture_routine(const struct bw_shader_env *env, const struct bw_texture_routine_key *key)
{
    const struct bw_code *code = bw_program_get(programs_of(env)->builtin,
                                                &bw_texture_routine_stage, key, sizeof(*key), NULL);
    return code ? code->entry : NULL;
}

static const char *
pipeline_name(const struct bw_shader_env *env)
{
    return env->name && *env->name ? env->name : "(unnamed)";
}

/* Faults are alike if pipeline name, shader, kind, place and direction are. Those of protected work
 * never count: that there is one, and its offset, may depend on a protected value. */
static bool
is_new_fault(const struct bw_shader_env *env, const char *kind, union bw_access access,
             uint64_t place)
{
    if (env->is_protected)
        return false;

    struct bw_programs *programs = programs_of(env);
    const uint64_t fault[] = {(uintptr_t)kind, access.shader_id, access.writes, place};
    const char *name = pipeline_name(env);
    const struct bw_hash hash =
        bw_hash_add(bw_hash_add((struct bw_hash){0}, fault, sizeof(fault)), name, strlen(name));

    pthread_mutex_lock(&programs->lock);
    const bool is_new = !bw_table_find(&programs->reported, hash) &&
                        bw_table_insert(&programs->reported, hash, programs);
    pthread_mutex_unlock(&programs->lock);
    return is_new;
}

struct place_name {
    char text[48];
};

static struct place_name
name_place(uint64_t place)
{
    if (place == BW_SHARED_PLACE)
        return (struct place_name){"shared memory"};

    struct place_name name = {"a descriptor chosen at run time"};
    if (place != BW_UNKNOWN_PLACE)
        snprintf(name.text, sizeof(name.text), "set %u, binding %u", (uint32_t)(place >> 32),
                 (uint32_t)place);
    return name;
}

static uint64_t
report_range(const struct bw_shader_env *env, uint64_t bits, uint64_t place, uint64_t offset_B,
             uint64_t range_B)
{
    static const char id[] = "Bindweed-out-of-range";
    const union bw_access access = {.bits = bits};

    if (is_new_fault(env, id, access, place)) {
        bw_report(programs_of(env)->device, FAULT_SEVERITY, id,
                  "pipeline \"%s\" %s out of range: %s, offset %" PRIu64
                  ", size %u, in a range of %" PRIu64 " bytes",
                  pipeline_name(env), access.writes ? "writes" : "reads", name_place(place).text,
                  offset_B, (unsigned)access.size_B, range_B);
    }
    return 0;
}

static uint64_t
report_texel(const struct bw_shader_env *env, uint64_t bits, uint64_t place, uint64_t axis,
             uint64_t coordinate, uint64_t extent)
{
    static const char id[] = "Bindweed-out-of-range";
    const union bw_access access = {.bits = bits};

    if (is_new_fault(env, id, access, place)) {
        bw_report(
            programs_of(env)->device, FAULT_SEVERITY, id,
            "pipeline \"%s\" %s out of range: %s, texel coordinate %c is %d, in an extent of %u",
            pipeline_name(env), access.writes ? "writes" : "reads", name_place(place).text,
            "xyz"[axis], (int32_t)coordinate, (uint32_t)extent);
    }
    return 0;
}

static uint64_t
report_address(const struct bw_shader_env *env, uint64_t bits, bw_address address)
{
    static const char id[] = "Bindweed-wild-address";
    const union bw_access access = {.bits = bits};

    if (is_new_fault(env, id, access, BW_UNKNOWN_PLACE)) {
        bw_report(programs_of(env)->device, FAULT_SEVERITY, id,
                  "pipeline \"%s\" %s outside every live buffer: device address 0x%" PRIx64
                  ", size %u",
                  pipeline_name(env), access.writes ? "writes" : "reads", address,
                  (unsigned)access.size_B);
    }
    return 0;
}

static uint64_t
check_freed(const struct bw_shader_env *env, uint64_t bits, uint64_t place, bw_address address)
{
    static const char id[] = "Bindweed-freed-memory";
    const union bw_access access = {.bits = bits};
    struct bw_device *device = programs_of(env)->device;

    if (bw_address_was_freed(device, address) && is_new_fault(env, id, access, place)) {
        bw_report(device, FAULT_SEVERITY, id, "pipeline \"%s\" %s memory that was freed: %s",
                  pipeline_name(env), access.writes ? "writes" : "reads", name_place(place).text);
    }
    return 0;
}

static uint64_t
is_in_buffer(const struct bw_shader_env *env, bw_address address, uint64_t size_B)
{
    return bw_address_in_buffer(programs_of(env)->device, address, size_B);
}

void
bw_runtime_init(struct bw_programs *programs)
{
    programs->runtime = (struct bw_shader_runtime){
        .texture_routine = texture_routine,
        .decode_texels = bw_decode_texels,
        .lost = &programs->device->lost,
        .interrupted = &programs->device->interrupted,
        .report_range = report_range,
        .report_texel = report_texel,
        .report_address = report_address,
        .check_freed = check_freed,
        .is_in_buffer = is_in_buffer,
    };
}
