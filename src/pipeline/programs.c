#include "pipeline/programs.h"

#include "pipeline/program_private.h"
#include "util/settings.h"

static uint32_t
compile_flags(const struct bw_device *device)
{
    const struct bw_settings *settings = bw_settings();
    return (device->device_count > 1 ? BW_COMPILE_GROUP : 0) |
           (device->features.protectedMemory ? BW_COMPILE_PROTECTED : 0) |
           (settings->strict ? BW_COMPILE_STRICT : 0) |
           (settings->timeout_ms ? BW_COMPILE_TIMEOUT : 0);
}

VkResult
bw_programs_init(struct bw_device *device)
{
    struct bw_programs *programs =
        bw_alloc(device, NULL, sizeof(*programs), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!programs)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a device's programs");

    programs->device = device;
    programs->identity = bw_compiler_identity();
    programs->compile_flags = compile_flags(device);
    pthread_mutex_init(&programs->lock, NULL);
    bw_runtime_init(programs);

    /* A cache hit would leave nothing to dump. */
    const struct bw_settings *settings = bw_settings();
    bw_disk_cache_init(&programs->disk, programs->identity,
                       settings->dump ? 0 : settings->cache_size_B);

    device->programs = programs;
    device->runtime = &programs->runtime;

    struct bw_program_query query = {0};
    if (bw_program_acquire(programs, NULL, NULL, &query, &programs->builtin) != VK_SUCCESS) {
        bw_programs_finish(device);
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a device's programs");
    }
    return VK_SUCCESS;
}

void
bw_programs_finish(struct bw_device *device)
{
    struct bw_programs *programs = device->programs;
    if (!programs)
        return;

    if (programs->builtin)
        bw_program_release(programs->builtin);
    bw_disk_cache_finish(&programs->disk);
    bw_table_finish(&programs->reported);
    bw_table_finish(&programs->live);
    pthread_mutex_destroy(&programs->lock);
    bw_free(device, NULL, programs);
    device->programs = NULL;
    device->runtime = NULL;
}

struct bw_program *
bw_program_builtin(struct bw_device *device)
{
    return device->programs->builtin;
}
