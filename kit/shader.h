/* Shaders from text, at run time. Thread-safe. */
#pragma once

#include "kit/device.h"

/* The default is SPIR-V 1.5 as glslang writes it. */
enum kit_compile_flags {
    KIT_SPIRV_1_0 = 1 << 0,
    KIT_SPIRV_1_6 = 1 << 1,
    KIT_OPTIMIZE = 1 << 2, /* by spirv-opt */
    KIT_DEBUG_INFO = 1 << 3,
};

struct kit_spirv {
    uint32_t *words; /* for free() */
    size_t size_B;
};

/* `source` is SPIR-V assembly if it starts with "OpCapability", and otherwise GLSL. GLSL without a
 * #version line gets version 460 and the extensions that kit/shader.c lists. If KIT_SPIRV_DIR is
 * set, a copy of the result goes there. */
struct kit_spirv kit_compile(VkShaderStageFlagBits stage, const char *source, unsigned flags);

VkShaderModule kit_module(struct kit_device *dev, VkShaderStageFlagBits stage, const char *source,
                          unsigned flags);

/* Formats a string that the device owns. */
__attribute__((format(printf, 2, 3))) const char *kit_format(struct kit_device *dev,
                                                             const char *format, ...);
