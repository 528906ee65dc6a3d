/* The table of Vulkan commands, generated from vk.xml. */
#pragma once

#include "device/tables.h"
#include "util/macros.h"

enum bw_command_level {
    BW_LEVEL_GLOBAL,
    BW_LEVEL_INSTANCE,
    BW_LEVEL_PHYSICAL_DEVICE,
    BW_LEVEL_DEVICE,
};

enum bw_extension_kind {
    BW_NO_EXTENSION,
    BW_INSTANCE_EXTENSION,
    BW_DEVICE_EXTENSION,
};

#define BW_EXTENSION_INDEX(kind, name) offsetof(struct bw_##kind##_extensions, name)

struct bw_command {
    const char *name;
    /* Weak references under each of the command's names; the driver defines one of them. */
    PFN_vkVoidFunction functions[3];
    enum bw_command_level level;
    uint32_t core_version; /* 0 if it is in none */
    struct {
        uint8_t kind; /* enum bw_extension_kind */
        uint8_t index;
    } extensions[3]; /* any one of them provides it */
};

/* Sorted by name. */
extern const struct bw_command bw_commands[];
extern const size_t bw_command_count;
