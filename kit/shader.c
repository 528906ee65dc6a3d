#include "kit/shader.h"

#include <limits.h>
#include <shaderc/shaderc.h>
#include <spirv-tools/libspirv.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char prelude[] = R"(#version 460
#extension GL_EXT_buffer_reference2 : enable
#extension GL_EXT_control_flow_attributes : enable
#extension GL_EXT_demote_to_helper_invocation : enable
#extension GL_EXT_device_group : enable
#extension GL_EXT_multiview : enable
#extension GL_EXT_nonuniform_qualifier : enable
#extension GL_EXT_samplerless_texture_functions : enable
#extension GL_EXT_scalar_block_layout : enable
#extension GL_EXT_shader_explicit_arithmetic_types : enable
#extension GL_KHR_shader_subgroup_arithmetic : enable
#extension GL_KHR_shader_subgroup_ballot : enable
#extension GL_KHR_shader_subgroup_clustered : enable
#extension GL_KHR_shader_subgroup_quad : enable
#extension GL_KHR_shader_subgroup_shuffle : enable
#extension GL_KHR_shader_subgroup_shuffle_relative : enable
#extension GL_KHR_shader_subgroup_vote : enable
#line 1
)";

struct target {
    shaderc_env_version glsl;
    spv_target_env assembly;
};

/* Never released: glslang keeps its tables of built-in functions while one compiler exists. */
static shaderc_compiler_t compiler;

static void
create_compiler(void)
{
    compiler = shaderc_compiler_initialize();
}

static shaderc_shader_kind
shader_kind(VkShaderStageFlagBits stage)
{
    static const shaderc_shader_kind by_bit[] = {
        shaderc_vertex_shader,   shaderc_tess_control_shader, shaderc_tess_evaluation_shader,
        shaderc_geometry_shader, shaderc_fragment_shader,     shaderc_compute_shader,
    };
    return by_bit[__builtin_ctz(stage)];
}

static const struct target *
choose_target(unsigned flags)
{
    static const struct target spirv_1_0 = {shaderc_env_version_vulkan_1_0, SPV_ENV_VULKAN_1_0};
    static const struct target spirv_1_5 = {shaderc_env_version_vulkan_1_2, SPV_ENV_VULKAN_1_2};
    static const struct target spirv_1_6 = {shaderc_env_version_vulkan_1_3, SPV_ENV_VULKAN_1_3};
    if (flags & KIT_SPIRV_1_0)
        return &spirv_1_0;
    return flags & KIT_SPIRV_1_6 ? &spirv_1_6 : &spirv_1_5;
}

static shaderc_compile_options_t
create_options(unsigned flags)
{
    shaderc_compile_options_t options = shaderc_compile_options_initialize();
    shaderc_compile_options_set_target_env(options, shaderc_target_env_vulkan,
                                           choose_target(flags)->glsl);
    if (flags & KIT_OPTIMIZE)
        shaderc_compile_options_set_optimization_level(options,
                                                       shaderc_optimization_level_performance);
    if (flags & KIT_DEBUG_INFO)
        shaderc_compile_options_set_generate_debug_info(options);
    return options;
}

static struct kit_spirv
copy_words(const void *words, size_t size_B)
{
    return (struct kit_spirv){memcpy(kit_calloc(size_B), words, size_B), size_B};
}

static struct kit_spirv
assemble(const char *source, unsigned flags)
{
    spv_context context = spvContextCreate(choose_target(flags)->assembly);
    spv_binary binary;
    spv_diagnostic diagnostic = NULL;
    if (spvTextToBinary(context, source, strlen(source), &binary, &diagnostic) != SPV_SUCCESS)
        kit_fail("line %zu does not assemble: %s", diagnostic->position.line + 1,
                 diagnostic->error);

    const struct kit_spirv spirv = copy_words(binary->code, binary->wordCount * sizeof(uint32_t));
    spvBinaryDestroy(binary);
    spvContextDestroy(context);
    return spirv;
}

static struct kit_spirv
compile_glsl(VkShaderStageFlagBits stage, const char *source, unsigned flags)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_compiler);

    char *text;
    if (asprintf(&text, "%s%s", strstr(source, "#version") ? "" : prelude, source) < 0)
        kit_fail("no memory for a shader");
    shaderc_compile_options_t options = create_options(flags);
    shaderc_compilation_result_t result = shaderc_compile_into_spv(
        compiler, text, strlen(text), shader_kind(stage), "shader", "main", options);
    if (shaderc_result_get_compilation_status(result) != shaderc_compilation_status_success)
        kit_fail("the shader does not compile:\n%s", shaderc_result_get_error_message(result));

    const struct kit_spirv spirv =
        copy_words(shaderc_result_get_bytes(result), shaderc_result_get_length(result));
    shaderc_result_release(result);
    shaderc_compile_options_release(options);
    free(text);
    return spirv;
}

static void
save_copy(struct kit_spirv spirv, const char *folder)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/XXXXXX.spv", folder);
    const int fd = mkstemps(path, strlen(".spv"));
    if (fd < 0 || write(fd, spirv.words, spirv.size_B) != (ssize_t)spirv.size_B)
        kit_fail("cannot write %s", path);
    close(fd);
}

struct kit_spirv
kit_compile(VkShaderStageFlagBits stage, const char *source, unsigned flags)
{
    static const char first_word[] = "OpCapability";
    const bool is_assembly =
        strncmp(source + strspn(source, " \n"), first_word, strlen(first_word)) == 0;
    const struct kit_spirv spirv =
        is_assembly ? assemble(source, flags) : compile_glsl(stage, source, flags);
    const char *folder = getenv("KIT_SPIRV_DIR");
    if (folder)
        save_copy(spirv, folder);
    return spirv;
}

VkShaderModule
kit_module(struct kit_device *dev, VkShaderStageFlagBits stage, const char *source, unsigned flags)
{
    const struct kit_spirv spirv = kit_compile(stage, source, flags);
    const VkShaderModuleCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = spirv.size_B,
        .pCode = spirv.words,
    };
    VkShaderModule module = KIT_CREATE(dev, ShaderModule, &info);
    free(spirv.words);
    return module;
}

const char *
kit_format(struct kit_device *dev, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        kit_fail("no memory for a string");
    kit_own(dev, NULL, text);
    return text;
}
