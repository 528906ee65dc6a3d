/* VkShaderModule: a copy of the SPIR-V, which is parsed when a pipeline names an entry point. */
#pragma once

#include "device/object.h"
#include "shader/shader.h"

struct bw_shader_module {
    struct bw_object base;
    size_t word_count;
    uint32_t words[];
};

BW_DEFINE_HANDLE(bw_shader_module, VkShaderModule, VK_OBJECT_TYPE_SHADER_MODULE);

/* Points at a stage's module or inline SPIR-V; has no words where there is neither. */
struct bw_shader_source bw_stage_source(const VkPipelineShaderStageCreateInfo *stage);
