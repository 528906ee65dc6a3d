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

/* Fills in the functions that compiled code calls. */
void bw_runtime_init(struct bw_programs *programs);
