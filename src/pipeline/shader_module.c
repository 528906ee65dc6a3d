#include "pipeline/shader_module.h"

#include <string.h>

#include "device/device.h"

struct bw_shader_source
bw_stage_source(const VkPipelineShaderStageCreateInfo *stage)
{
    BW_FROM_HANDLE(bw_shader_module, module, stage->module);
    const VkShaderModuleCreateInfo *inline_code =
        bw_find_struct(stage->pNext, SHADER_MODULE_CREATE_INFO);
    struct bw_shader_source source = {
        .stage = stage->stage,
        .entry_point = stage->pName,
        .specialization = stage->pSpecializationInfo,
    };

    if (module) {
        source.words = module->words;
        source.word_count = module->word_count;
    } else if (inline_code) {
        source.words = inline_code->pCode;
        source.word_count = inline_code->codeSize / sizeof(uint32_t);
    }
    return source;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateShaderModule(VkDevice _device, const VkShaderModuleCreateInfo *pCreateInfo,
                      const VkAllocationCallbacks *pAllocator, VkShaderModule *pShaderModule)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const size_t size_B = pCreateInfo->codeSize;

    if (!size_B || size_B % sizeof(uint32_t) || size_B > PTRDIFF_MAX)
        return bw_errorf(device, VK_ERROR_UNKNOWN, "%zu bytes cannot be a SPIR-V module", size_B);

    struct bw_shader_module *module = bw_object_create(device, pAllocator, sizeof(*module) + size_B,
                                                       VK_OBJECT_TYPE_SHADER_MODULE);
    if (!module)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a shader module");

    module->word_count = size_B / sizeof(uint32_t);
    memcpy(module->words, pCreateInfo->pCode, size_B);

    *pShaderModule = bw_shader_module_to_handle(module);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyShaderModule(VkDevice device, VkShaderModule shaderModule,
                       const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(bw_device_from_handle(device), pAllocator,
                      bw_shader_module_from_handle(shaderModule));
}
