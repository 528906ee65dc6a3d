#include "cached.h"

#include <glob.h>
#include <limits.h>

const char triple_source[] = R"(
    layout(constant_id = 0) const uint value = 0;
    layout(binding = 0) buffer Out { uint result; };
    void main() { result = value * 3; })";

VkSpecializationInfo *
one_constant(struct kit_device *dev, uint32_t value)
{
    static const VkSpecializationMapEntry entry = {0, 0, sizeof(uint32_t)};
    uint32_t *data = kit_alloc(dev, sizeof(*data));
    VkSpecializationInfo *info = kit_alloc(dev, sizeof(*info));
    *data = value;
    *info = (VkSpecializationInfo){1, &entry, sizeof(*data), data};
    return info;
}

bool
run_triple(struct kit_device *dev, VkPipelineCache cache, uint32_t value)
{
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t), NULL);
    const struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS] = {KIT_STORAGE(out)};
    struct kit_pipeline *pipeline =
        kit_pipeline_prepare(dev, VK_PIPELINE_BIND_POINT_COMPUTE, bindings, (struct kit_push){0});
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT,
        .stage =
            {
                .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                .module = kit_module(dev, VK_SHADER_STAGE_COMPUTE_BIT, triple_source, 0),
                .pName = "main",
                .pSpecializationInfo = one_constant(dev, value),
            },
        .layout = pipeline->layout,
    };

    const VkResult result =
        vkCreateComputePipelines(dev->handle, cache, 1, &info, NULL, &pipeline->handle);
    if (result != VK_SUCCESS) {
        ck_assert_int_eq(result, VK_PIPELINE_COMPILE_REQUIRED);
        info.flags = 0;
        KIT_OK(vkCreateComputePipelines(dev->handle, cache, 1, &info, NULL, &pipeline->handle));
    }

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
    expect(out->u32[0] == value * 3, "the pipeline for %u gave %u", value, out->u32[0]);
    vkDestroyPipeline(dev->handle, pipeline->handle, NULL);
    return result == VK_SUCCESS;
}

unsigned
visit_disk_entries(void (*visit)(const char *path, void *data), void *data)
{
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof(pattern), "%s/bindweed/[0-9a-f]*", test_directory());

    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    const unsigned count = found.gl_pathc;
    for (unsigned i = 0; visit && i < count; i++)
        visit(found.gl_pathv[i], data);
    globfree(&found);
    return count;
}
