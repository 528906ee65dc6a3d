#include "pipeline/graphics/static_state.h"

#include <string.h>

#include "pipeline/graphics/render_pass.h"

#define BIT BW_STATE_BIT

/* The members from `first` to `last`, in the order of BW_STATE_MEMBERS. */
#define BITS(first, last) (2 * BW_STATE_BIT(last) - BW_STATE_BIT(first))

const struct bw_state_range bw_state_ranges[] = {
#define RANGE(NAME, member)                      \
    {offsetof(struct bw_graphics_state, member), \
     sizeof(((struct bw_graphics_state *)NULL)->member)},
    BW_STATE_MEMBERS(RANGE)
#undef RANGE
};

static const struct {
    VkDynamicState state;
    uint64_t members;
} dynamic_states[] = {
    {VK_DYNAMIC_STATE_VIEWPORT, BIT(VIEWPORTS)},
    {VK_DYNAMIC_STATE_SCISSOR, BIT(SCISSORS)},
    {VK_DYNAMIC_STATE_LINE_WIDTH, BIT(LINE_WIDTH)},
    {VK_DYNAMIC_STATE_DEPTH_BIAS, BIT(DEPTH_BIAS)},
    {VK_DYNAMIC_STATE_BLEND_CONSTANTS, BIT(BLEND_CONSTANTS)},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS, BIT(DEPTH_BOUNDS)},
    {VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, BIT(STENCIL_COMPARE_MASK)},
    {VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, BIT(STENCIL_WRITE_MASK)},
    {VK_DYNAMIC_STATE_STENCIL_REFERENCE, BIT(STENCIL_REFERENCE)},
    {VK_DYNAMIC_STATE_CULL_MODE, BIT(CULL_MODE)},
    {VK_DYNAMIC_STATE_FRONT_FACE, BIT(FRONT_FACE)},
    {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, BIT(TOPOLOGY)},
    {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, BIT(VIEWPORTS) | BIT(VIEWPORT_COUNT)},
    {VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT, BIT(SCISSORS) | BIT(SCISSOR_COUNT)},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE, BIT(VERTEX_STRIDES)},
    {VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, BIT(DEPTH_TEST)},
    {VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, BIT(DEPTH_WRITE)},
    {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, BIT(DEPTH_COMPARE)},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, BIT(DEPTH_BOUNDS_TEST)},
    {VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE, BIT(STENCIL_TEST)},
    {VK_DYNAMIC_STATE_STENCIL_OP, BIT(STENCIL_OPS)},
    {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, BIT(RASTERIZER_DISCARD)},
    {VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, BIT(DEPTH_BIAS_ENABLE)},
    {VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE, BIT(PRIMITIVE_RESTART)},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_EXT, BIT(LINE_STIPPLE)},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, BIT(VERTEX_INPUT) | BIT(VERTEX_STRIDES)},
    {VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT, BIT(PATCH_CONTROL_POINTS)},
    {VK_DYNAMIC_STATE_LOGIC_OP_EXT, BIT(LOGIC_OP)},
    {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT, BIT(COLOR_WRITE_ENABLE)},
    {VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT, BIT(DOMAIN_ORIGIN)},
    {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, BIT(DEPTH_CLAMP)},
    {VK_DYNAMIC_STATE_POLYGON_MODE_EXT, BIT(POLYGON_MODE)},
    {VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, BIT(SAMPLES)},
    {VK_DYNAMIC_STATE_SAMPLE_MASK_EXT, BIT(SAMPLE_MASK)},
    {VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT, BIT(ALPHA_TO_COVERAGE)},
    {VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT, BIT(ALPHA_TO_ONE)},
    {VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, BIT(LOGIC_OP_ENABLE)},
    {VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, BIT(BLEND_ENABLE)},
    {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT, BIT(BLEND)},
    {VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, BIT(WRITE_MASKS)},
    {VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT, BIT(RASTERIZATION_STREAM)},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT, BIT(DEPTH_CLIP)},
    {VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT, BIT(PROVOKING_LAST)},
    {VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT, BIT(LINE_MODE)},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT, BIT(LINE_STIPPLE_ENABLE)},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, BIT(NEGATIVE_ONE_TO_ONE)},
};

static uint64_t
dynamic_members(const VkPipelineDynamicStateCreateInfo *info)
{
    uint64_t members = 0;
    for (uint32_t i = 0; info && i < info->dynamicStateCount; i++) {
        for (size_t row = 0; row < BW_ARRAY_SIZE(dynamic_states); row++) {
            if (dynamic_states[row].state == info->pDynamicStates[i])
                members |= dynamic_states[row].members;
        }
    }
    return members;
}

void
bw_vertex_input_add_binding(struct bw_vertex_input *input, uint32_t binding, VkVertexInputRate rate,
                            uint32_t divisor)
{
    if (binding < BW_MAX_VERTEX_BINDINGS && rate == VK_VERTEX_INPUT_RATE_INSTANCE) {
        input->instanced_mask |= 1u << binding;
        input->divisors[binding] = divisor;
    }
}

void
bw_vertex_input_add_attribute(struct bw_vertex_input *input, uint32_t location,
                              struct bw_vertex_attribute attribute)
{
    if (location < BW_MAX_VERTEX_ATTRIBUTES && attribute.binding < BW_MAX_VERTEX_BINDINGS) {
        input->attribute_mask |= 1u << location;
        input->attributes[location] = attribute;
    }
}

uint8_t
bw_color_write_bits(const VkBool32 *enables, uint32_t count)
{
    uint8_t bits = UINT8_MAX;
    for (uint32_t i = 0; i < BW_MIN(count, BW_MAX_COLOR_ATTACHMENTS); i++)
        bits ^= !enables[i] << i;
    return bits;
}

static uint32_t
find_divisor(const VkPipelineVertexInputStateCreateInfo *info, uint32_t binding)
{
    const VkPipelineVertexInputDivisorStateCreateInfoEXT *divisors =
        bw_find_struct(info->pNext, PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT);
    for (uint32_t i = 0; divisors && i < divisors->vertexBindingDivisorCount; i++) {
        if (divisors->pVertexBindingDivisors[i].binding == binding)
            return divisors->pVertexBindingDivisors[i].divisor;
    }
    return 1;
}

static uint64_t
read_vertex_input(struct bw_graphics_state *state, const VkPipelineVertexInputStateCreateInfo *info)
{
    for (uint32_t i = 0; info && i < info->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription *binding = &info->pVertexBindingDescriptions[i];
        bw_vertex_input_add_binding(&state->vertex_input, binding->binding, binding->inputRate,
                                    find_divisor(info, binding->binding));
        if (binding->binding < BW_MAX_VERTEX_BINDINGS)
            state->vertex_strides_B[binding->binding] = binding->stride;
    }
    for (uint32_t i = 0; info && i < info->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription *attribute = &info->pVertexAttributeDescriptions[i];
        bw_vertex_input_add_attribute(
            &state->vertex_input, attribute->location,
            (struct bw_vertex_attribute){attribute->format, attribute->offset, attribute->binding});
    }
    return BITS(VERTEX_INPUT, VERTEX_STRIDES);
}

static uint64_t
read_input_assembly(struct bw_graphics_state *state,
                    const VkPipelineInputAssemblyStateCreateInfo *info)
{
    if (!info)
        return 0;
    state->topology = info->topology;
    state->primitive_restart = info->primitiveRestartEnable;
    return BITS(TOPOLOGY, PRIMITIVE_RESTART);
}

static uint64_t
read_tessellation(struct bw_graphics_state *state,
                  const VkPipelineTessellationStateCreateInfo *info)
{
    if (info) {
        const VkPipelineTessellationDomainOriginStateCreateInfo *origin =
            bw_find_struct(info->pNext, PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO);
        state->patch_control_points = BW_MIN(info->patchControlPoints, BW_MAX_PATCH_VERTICES);
        state->domain_origin = origin ? origin->domainOrigin : 0;
    }
    return BITS(PATCH_CONTROL_POINTS, DOMAIN_ORIGIN);
}

static uint64_t
read_viewports(struct bw_graphics_state *state, const VkPipelineViewportStateCreateInfo *info,
               uint64_t dynamic)
{
    if (info) {
        const VkPipelineViewportDepthClipControlCreateInfoEXT *control =
            bw_find_struct(info->pNext, PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT);
        state->negative_one_to_one = control && control->negativeOneToOne;
        state->viewport_count = BW_MIN(info->viewportCount, BW_MAX_VIEWPORTS);
        state->scissor_count = BW_MIN(info->scissorCount, BW_MAX_VIEWPORTS);
        if (!(dynamic & BIT(VIEWPORTS)) && info->pViewports)
            memcpy(state->viewports, info->pViewports, state->viewport_count * sizeof(VkViewport));
        if (!(dynamic & BIT(SCISSORS)) && info->pScissors)
            memcpy(state->scissors, info->pScissors, state->scissor_count * sizeof(VkRect2D));
    }
    return BITS(VIEWPORT_COUNT, SCISSORS);
}

static void
read_rasterization_extensions(struct bw_graphics_state *state, const void *chain)
{
    const VkPipelineRasterizationDepthClipStateCreateInfoEXT *clip =
        bw_find_struct(chain, PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT);
    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT *provoking =
        bw_find_struct(chain, PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT);
    const VkPipelineRasterizationStateStreamCreateInfoEXT *stream =
        bw_find_struct(chain, PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT);
    const VkPipelineRasterizationLineStateCreateInfoEXT *line =
        bw_find_struct(chain, PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT);

    if (clip)
        state->depth_clip = clip->depthClipEnable ? BW_DEPTH_CLIP_ON : BW_DEPTH_CLIP_OFF;
    if (provoking)
        state->provoking_last =
            provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    if (stream)
        state->rasterization_stream = stream->rasterizationStream;
    if (line) {
        state->line_mode = line->lineRasterizationMode;
        state->line_stipple_enable = line->stippledLineEnable;
        state->line_stipple =
            (struct bw_line_stipple){line->lineStippleFactor, line->lineStipplePattern};
    }
}

static uint64_t
read_rasterization(struct bw_graphics_state *state,
                   const VkPipelineRasterizationStateCreateInfo *info)
{
    if (info) {
        state->rasterizer_discard = info->rasterizerDiscardEnable;
        state->depth_clamp = info->depthClampEnable;
        state->polygon_mode = info->polygonMode;
        state->cull_mode = info->cullMode;
        state->front_face = info->frontFace;
        state->depth_bias_enable = info->depthBiasEnable;
        state->depth_bias = (struct bw_depth_bias){
            info->depthBiasConstantFactor, info->depthBiasClamp, info->depthBiasSlopeFactor};
        state->line_width = info->lineWidth;
        read_rasterization_extensions(state, info->pNext);
    }
    return BITS(RASTERIZER_DISCARD, LINE_WIDTH);
}

static uint64_t
read_multisample(struct bw_graphics_state *state, const VkPipelineMultisampleStateCreateInfo *info,
                 uint64_t dynamic)
{
    if (info) {
        if (!(dynamic & BIT(SAMPLES)))
            state->samples = BW_CLAMP(info->rasterizationSamples, 1, BW_MAX_SAMPLES);
        if (!(dynamic & BIT(SAMPLE_MASK)) && info->pSampleMask)
            state->sample_mask = info->pSampleMask[0];
        state->alpha_to_coverage = info->alphaToCoverageEnable;
        state->alpha_to_one = info->alphaToOneEnable;
        state->min_sample_shading = info->sampleShadingEnable ? info->minSampleShading : 0.0f;
    }
    return BITS(SAMPLES, MIN_SAMPLE_SHADING);
}

static void
read_stencil(struct bw_graphics_state *state, enum bw_face face, const VkStencilOpState *info)
{
    state->stencil_ops[face] =
        (struct bw_stencil_ops){info->failOp, info->passOp, info->depthFailOp, info->compareOp};
    state->stencil_compare_mask[face] = info->compareMask;
    state->stencil_write_mask[face] = info->writeMask;
    state->stencil_reference[face] = info->reference;
}

static uint64_t
read_depth_stencil(struct bw_graphics_state *state,
                   const VkPipelineDepthStencilStateCreateInfo *info)
{
    if (info) {
        state->depth_test = info->depthTestEnable;
        state->depth_write = info->depthWriteEnable;
        state->depth_compare = info->depthCompareOp;
        state->depth_bounds_test = info->depthBoundsTestEnable;
        state->depth_bounds[0] = info->minDepthBounds;
        state->depth_bounds[1] = info->maxDepthBounds;
        state->stencil_test = info->stencilTestEnable;
        read_stencil(state, BW_FACE_FRONT, &info->front);
        read_stencil(state, BW_FACE_BACK, &info->back);
    }
    return BITS(DEPTH_TEST, DEPTH_BOUNDS);
}

static void
read_attachment_blend(struct bw_graphics_state *state, uint32_t index,
                      const VkPipelineColorBlendAttachmentState *info)
{
    state->blend_enable[index] = info->blendEnable;
    state->write_masks[index] = info->colorWriteMask;
    state->blend[index] = (struct bw_blend_equation){
        info->srcColorBlendFactor, info->dstColorBlendFactor, info->colorBlendOp,
        info->srcAlphaBlendFactor, info->dstAlphaBlendFactor, info->alphaBlendOp,
    };
}

static uint64_t
read_color_blend(struct bw_graphics_state *state, const VkPipelineColorBlendStateCreateInfo *info,
                 uint64_t dynamic)
{
    if (info) {
        const VkPipelineColorWriteCreateInfoEXT *writes =
            bw_find_struct(info->pNext, PIPELINE_COLOR_WRITE_CREATE_INFO_EXT);
        if (writes && !(dynamic & BIT(COLOR_WRITE_ENABLE)))
            state->color_write_enable =
                bw_color_write_bits(writes->pColorWriteEnables, writes->attachmentCount);
        state->logic_op_enable = info->logicOpEnable;
        state->logic_op = info->logicOp;
        memcpy(state->blend_constants, info->blendConstants, sizeof(state->blend_constants));

        const bool has_attachments = BITS(BLEND_ENABLE, BLEND) & ~dynamic && info->pAttachments;
        const uint32_t count = has_attachments ? info->attachmentCount : 0;
        for (uint32_t i = 0; i < BW_MIN(count, BW_MAX_COLOR_ATTACHMENTS); i++)
            read_attachment_blend(state, i, &info->pAttachments[i]);
    }
    return BITS(LOGIC_OP_ENABLE, BLEND_CONSTANTS);
}

static void
read_targets(struct bw_target_formats *targets, const VkGraphicsPipelineCreateInfo *info,
             bool rasterizes)
{
    BW_FROM_HANDLE(bw_render_pass, pass, info->renderPass);
    if (pass) {
        if (info->subpass < pass->subpass_count)
            *targets = pass->subpasses[info->subpass].formats;
        return;
    }
    const VkPipelineRenderingCreateInfo *rendering =
        bw_find_struct(info->pNext, PIPELINE_RENDERING_CREATE_INFO);
    if (!rendering)
        return;
    targets->view_mask = rendering->viewMask;
    if (!rasterizes)
        return;
    targets->color_count = BW_MIN(rendering->colorAttachmentCount, BW_MAX_COLOR_ATTACHMENTS);
    for (uint32_t i = 0; i < targets->color_count; i++)
        targets->color[i] = rendering->pColorAttachmentFormats[i];
    targets->depth = rendering->depthAttachmentFormat;
    targets->stencil = rendering->stencilAttachmentFormat;
}

static bool
has_color(const struct bw_target_formats *targets)
{
    for (uint32_t i = 0; i < targets->color_count; i++) {
        if (targets->color[i] != VK_FORMAT_UNDEFINED)
            return true;
    }
    return false;
}

/* An attachment that no output maps to is as good as absent. */
static void
read_locations(struct bw_target_formats *targets, const VkGraphicsPipelineCreateInfo *info)
{
    const VkRenderingAttachmentLocationInfoKHR *map =
        info->renderPass ? NULL
                         : bw_find_struct(info->pNext, RENDERING_ATTACHMENT_LOCATION_INFO_KHR);
    const uint32_t mapped = map && map->pColorAttachmentLocations ? map->colorAttachmentCount : 0;
    for (uint32_t i = 0; i < targets->color_count; i++) {
        const uint32_t location = i < mapped ? map->pColorAttachmentLocations[i] : i;
        if (location < BW_MAX_COLOR_ATTACHMENTS)
            targets->locations[i] = location;
        else
            targets->color[i] = VK_FORMAT_UNDEFINED;
    }
}

uint64_t
bw_read_static_state(struct bw_graphics_pipeline *pipeline,
                     const VkGraphicsPipelineCreateInfo *info)
{
    const uint64_t dynamic = pipeline->dynamic = dynamic_members(info->pDynamicState);
    struct bw_graphics_state *state = &pipeline->state;
    state->samples = 1;
    state->sample_mask = state->color_write_enable = UINT8_MAX;

    uint64_t given = read_input_assembly(state, info->pInputAssemblyState);
    given |= read_rasterization(state, info->pRasterizationState);
    if (!(dynamic & BIT(VERTEX_INPUT)))
        given |= read_vertex_input(state, info->pVertexInputState);
    if (pipeline->programs[BW_STAGE_TESS_CONTROL])
        given |= read_tessellation(state, info->pTessellationState);

    if (dynamic & BIT(RASTERIZER_DISCARD))
        state->rasterizer_discard = false;
    read_targets(&pipeline->targets, info, !state->rasterizer_discard);
    if (!state->rasterizer_discard) {
        given |= read_viewports(state, info->pViewportState, dynamic);
        given |= read_multisample(state, info->pMultisampleState, dynamic);
        if (pipeline->targets.depth || pipeline->targets.stencil)
            given |= read_depth_stencil(state, info->pDepthStencilState);
        if (has_color(&pipeline->targets))
            given |= read_color_blend(state, info->pColorBlendState, dynamic);
        read_locations(&pipeline->targets, info);
    }
    return given & ~dynamic;
}
