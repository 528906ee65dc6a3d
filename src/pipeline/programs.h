/* What the programs of one device share. */
#pragma once

#include "device/device.h"
#include "pipeline/cache/disk.h"
#include "shader/resources/runtime.h"
#include "util/table.h"

struct bw_programs {
    struct bw_shader_runtime runtime;
    struct bw_device *device;
    struct bw_hash identity; /* of the compiler */
    uint32_t compile_flags;  /* enum bw_compile_flags */
    struct bw_disk_cache disk;
    struct bw_program *builtin;

    pthread_mutex_t lock;
    struct bw_table live;     /* programs by hash; the lock also guards their reference counts */
    struct bw_table reported; /* the faults that strict mode has reported */
};

/* Sets up and tears down `device->programs` and `device->runtime`. */
VkResult bw_programs_init(struct bw_device *device);
void bw_programs_finish(struct bw_device *device);

/* A variant of the program without a shader, for work that can also do without: it returns NULL
 * where bw_program_get() would lose the device. */
const struct bw_code *bw_optional_routine(struct bw_device *device, const struct bw_stage *stage,
                                          const void *key, size_t key_B);

/* Fills in the functions that compiled code calls. */
void bw_runtime_init(struct bw_programs *programs);
