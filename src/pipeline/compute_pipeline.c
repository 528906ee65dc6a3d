#include "pipeline/compute_pipeline.h"

static VkResult
init_compute(struct bw_pipeline *base, struct bw_pipeline_request *request, const void *create_info)
{
    struct bw_compute_pipeline *pipeline = BW_CONTAINER_OF(base, struct bw_compute_pipeline, base);
    const VkComputePipelineCreateInfo *info = create_info;

    if (info->stage.stage != VK_SHADER_STAGE_COMPUTE_BIT)
        return bw_errorf(base, VK_ERROR_UNKNOWN,
                         "the stage of a compute pipeline is not the compute stage");

    const VkResult result = bw_pipeline_add_program(request, &info->stage, &pipeline->program);
    if (result != VK_SUCCESS)
        return result;

    const uint32_t *size = bw_program_info(pipeline->program)->compute.size;
    pipeline->invocation_count = size[0] * size[1] * size[2];
    return bw_pipeline_prepare(request, pipeline->program, &bw_compute_stage, NULL, 0);
}

static const struct bw_pipeline_kind compute_kind = {
    .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE,
    .size_B = sizeof(struct bw_compute_pipeline),
    .create_info_B = sizeof(VkComputePipelineCreateInfo),
    .layout_offset_B = offsetof(VkComputePipelineCreateInfo, layout),
    .init = init_compute,
};

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateComputePipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                          const VkComputePipelineCreateInfo *pCreateInfos,
                          const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    return bw_pipelines_create(device, pipelineCache, &compute_kind, createInfoCount, pCreateInfos,
                               pAllocator, pPipelines);
}
