/* Graphics pipelines: created here, above the stages whose code they prepare, and bound here. */
#include "pipeline/pipeline.h"

#include "cmd/graphics/dynamic_state.h"
#include "cmd/graphics/pipeline.h"
#include "pipeline/graphics/static_state.h"

struct graphics_pipeline {
    struct bw_pipeline base;
    struct bw_graphics_pipeline graphics;
    struct bw_geometry_plan plan;
    uint32_t range_count;
    struct bw_state_range ranges[BW_STATE_MEMBER_COUNT]; /* the state that binding it sets */
};

static VkResult
add_programs(struct graphics_pipeline *pipeline, struct bw_pipeline_request *request,
             const VkGraphicsPipelineCreateInfo *info)
{
    struct bw_program **programs = pipeline->graphics.programs;
    for (uint32_t i = 0; i < info->stageCount; i++) {
        const VkShaderStageFlagBits bit = info->pStages[i].stage;
        if (!bw_is_pow2(bit) || bw_log2(bit) >= BW_STAGE_COUNT || programs[bw_log2(bit)])
            return bw_errorf(pipeline, VK_ERROR_UNKNOWN,
                             "pStages[%u].stage (%#x) is repeated or is no graphics stage", i, bit);
        const VkResult result =
            bw_pipeline_add_program(request, &info->pStages[i], &programs[bw_log2(bit)]);
        if (result != VK_SUCCESS)
            return result;
    }
    if (!programs[BW_STAGE_VERTEX])
        return bw_errorf(pipeline, VK_ERROR_UNKNOWN, "a graphics pipeline needs a vertex shader");
    if (!programs[BW_STAGE_TESS_CONTROL] != !programs[BW_STAGE_TESS_EVALUATION])
        return bw_errorf(pipeline, VK_ERROR_UNKNOWN,
                         "a graphics pipeline needs both tessellation shaders or neither");
    return VK_SUCCESS;
}

/* Members follow each other in the state as in their list, so neighbours make one range. */
static void
set_ranges(struct graphics_pipeline *pipeline, uint64_t members)
{
    bw_foreach_bit(member, members) {
        const struct bw_state_range range = bw_state_ranges[member];
        if ((members << 1) >> member & 1) {
            struct bw_state_range *last = &pipeline->ranges[pipeline->range_count - 1];
            last->size_B = range.offset_B + range.size_B - last->offset_B;
        } else {
            pipeline->ranges[pipeline->range_count++] = range;
        }
    }
}

static VkResult
init(struct bw_pipeline *base, struct bw_pipeline_request *request, const void *create_info)
{
    struct graphics_pipeline *pipeline = (struct graphics_pipeline *)base;
    struct bw_graphics_pipeline *graphics = &pipeline->graphics;
    VkResult result = add_programs(pipeline, request, create_info);
    if (result != VK_SUCCESS)
        return result;

    graphics->view_index_from_device =
        base->flags & VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT_KHR;
    set_ranges(pipeline, bw_read_static_state(graphics, create_info));

    const char *fault = bw_geometry_plan_init(&pipeline->plan, graphics);
    if (fault)
        return bw_errorf(pipeline, VK_ERROR_UNKNOWN, "%s", fault);

    result = bw_geometry_precompile(request, graphics, &pipeline->plan);
    return result == VK_SUCCESS ? bw_raster_precompile_fragment(request, graphics) : result;
}

static const struct bw_pipeline_kind graphics_kind = {
    .bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS,
    .size_B = sizeof(struct graphics_pipeline),
    .create_info_B = sizeof(VkGraphicsPipelineCreateInfo),
    .layout_offset_B = offsetof(VkGraphicsPipelineCreateInfo, layout),
    .init = init,
};

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateGraphicsPipelines(VkDevice device, VkPipelineCache pipelineCache, uint32_t createInfoCount,
                           const VkGraphicsPipelineCreateInfo *pCreateInfos,
                           const VkAllocationCallbacks *pAllocator, VkPipeline *pPipelines)
{
    return bw_pipelines_create(device, pipelineCache, &graphics_kind, createInfoCount, pCreateInfos,
                               pAllocator, pPipelines);
}

static void
run_bind(struct bw_exec *exec, const void *payload)
{
    const struct graphics_pipeline *pipeline = *(const struct graphics_pipeline *const *)payload;
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    if (graphics->draw.pipeline != &pipeline->graphics)
        graphics->draw.changes |= BW_CHANGED_STATE | BW_CHANGED_VERTEX_BUFFERS;
    graphics->draw.pipeline = &pipeline->graphics;
    graphics->draw.push_B = pipeline->base.push_B;
    graphics->plan = &pipeline->plan;
    exec->env[VK_PIPELINE_BIND_POINT_GRAPHICS].name = pipeline->base.base.name;

    const uint8_t *state = (const uint8_t *)&pipeline->graphics.state;
    for (uint32_t i = 0; i < pipeline->range_count; i++) {
        const struct bw_state_range range = pipeline->ranges[i];
        bw_graphics_write_state(graphics, range.offset_B, state + range.offset_B, range.size_B);
    }
}

void
bw_cmd_bind_graphics_pipeline(struct bw_cmd_buffer *cmd, struct bw_pipeline *pipeline)
{
    bw_cmd_append(cmd, run_bind, &pipeline, sizeof(struct bw_pipeline *));
}
