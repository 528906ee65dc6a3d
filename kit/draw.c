#include "kit/draw.h"

#include "kit/shader.h"

#define MAX_STAGES 5

static const char covering_vertex[] = R"(
    layout(location = 0) out vec2 uv;
    void main() {
        uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2;
        gl_Position = vec4(uv * 2 - 1, 0, 1);
    })";

static const char passing_vertex[] = R"(
    layout(location = 0) in vec4 position;
    layout(location = 0) out vec2 uv;
    void main() {
        uv = position.xy / position.w * 0.5 + 0.5;
        gl_Position = position;
        gl_PointSize = 1;
    })";

/* Everything that a VkGraphicsPipelineCreateInfo points to. */
struct state {
    VkPipelineShaderStageCreateInfo stages[MAX_STAGES];
    VkVertexInputBindingDescription binding;
    VkVertexInputAttributeDescription attributes[KIT_MAX_ATTRIBUTES];
    VkPipelineVertexInputStateCreateInfo input;
    VkPipelineInputAssemblyStateCreateInfo assembly;
    VkPipelineTessellationStateCreateInfo tessellation;
    VkViewport viewport;
    VkRect2D scissor;
    VkPipelineViewportStateCreateInfo viewports;
    VkPipelineRasterizationStateCreateInfo rasterization;
    VkPipelineMultisampleStateCreateInfo multisample;
    VkPipelineDepthStencilStateCreateInfo depth;
    VkPipelineColorBlendAttachmentState blend[KIT_MAX_COLORS];
    VkPipelineColorBlendStateCreateInfo blending;
    VkFormat formats[KIT_MAX_COLORS];
    VkPipelineRenderingCreateInfo rendering;
};

static uint32_t
color_count(const struct kit_draw *draw)
{
    uint32_t count = KIT_MAX_COLORS;
    while (count > 0 && !draw->colors[count - 1])
        count--;
    return count;
}

/* The description of any attachment, or of a single pixel without one. */
static VkImageCreateInfo
target_info(const struct kit_draw *draw)
{
    const uint32_t count = color_count(draw);
    const struct kit_image *image = count ? draw->colors[count - 1] : draw->depth_stencil;
    return image ? image->info
                 : (VkImageCreateInfo){
                       .extent = {1, 1, 1}, .arrayLayers = 1, .samples = VK_SAMPLE_COUNT_1_BIT};
}

static VkRect2D
render_area(const struct kit_draw *draw)
{
    const VkExtent3D extent = target_info(draw).extent;
    return draw->area.extent.width ? draw->area : (VkRect2D){{0, 0}, {extent.width, extent.height}};
}

static bool
has_aspect(const struct kit_draw *draw, VkImageAspectFlags aspect)
{
    return draw->depth_stencil && draw->depth_stencil->aspects & aspect;
}

static uint32_t
vertex_stride_B(const struct kit_draw *draw)
{
    return draw->stride_B ? draw->stride_B : sizeof(float[4]);
}

static uint32_t
describe_stages(struct kit_device *dev, struct state *state, const struct kit_draw *draw)
{
    const char *default_vertex = draw->vertices ? passing_vertex : covering_vertex;
    const char *const by_bit[MAX_STAGES] = {draw->vertex ? draw->vertex : default_vertex,
                                            draw->tess_control, draw->tess_eval, draw->geometry,
                                            draw->fragment};
    uint32_t count = 0;
    for (unsigned bit = 0; bit < MAX_STAGES; bit++) {
        if (!by_bit[bit])
            continue;
        state->stages[count++] = (VkPipelineShaderStageCreateInfo){
            .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
            .stage = 1u << bit,
            .module = kit_module(dev, 1u << bit, by_bit[bit], draw->compile_flags),
            .pName = "main",
            .pSpecializationInfo = draw->specialization,
        };
    }
    return count;
}

static void
describe_input(struct state *state, const struct kit_draw *draw)
{
    state->binding.stride = vertex_stride_B(draw);
    state->attributes[0].format = VK_FORMAT_R32G32B32A32_SFLOAT;
    uint32_t count = 0;
    for (; count < KIT_MAX_ATTRIBUTES && draw->attributes[count].format; count++)
        state->attributes[count] = (VkVertexInputAttributeDescription){
            count, 0, draw->attributes[count].format, draw->attributes[count].offset_B};
    state->input = (VkPipelineVertexInputStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = draw->vertices != NULL,
        .pVertexBindingDescriptions = &state->binding,
        .vertexAttributeDescriptionCount = count ? count : draw->vertices != NULL,
        .pVertexAttributeDescriptions = state->attributes,
    };

    VkPrimitiveTopology topology = draw->topology;
    if (topology == KIT_POINT_LIST)
        topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    else if (!topology)
        topology = draw->tess_eval ? VK_PRIMITIVE_TOPOLOGY_PATCH_LIST
                                   : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    state->assembly = (VkPipelineInputAssemblyStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = topology,
        .primitiveRestartEnable = draw->primitive_restart,
    };
    state->tessellation = (VkPipelineTessellationStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
        .patchControlPoints = draw->patch_size ? draw->patch_size : 3,
    };
}

static void
describe_rasterization(struct state *state, const struct kit_draw *draw)
{
    const VkRect2D area = render_area(draw);
    const VkViewport whole = {(float)area.offset.x,
                              (float)area.offset.y,
                              (float)area.extent.width,
                              (float)area.extent.height,
                              0,
                              1};
    state->viewport = draw->viewport.width != 0 ? draw->viewport : whole;
    state->scissor = draw->scissor ? *draw->scissor : area;
    state->viewports = (VkPipelineViewportStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
        .viewportCount = 1,
        .pViewports = &state->viewport,
        .scissorCount = 1,
        .pScissors = &state->scissor,
    };

    state->rasterization = draw->rasterization;
    state->rasterization.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO;
    if (state->rasterization.lineWidth == 0)
        state->rasterization.lineWidth = 1;
    state->multisample = draw->multisample;
    state->multisample.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO;
    if (!state->multisample.rasterizationSamples)
        state->multisample.rasterizationSamples = target_info(draw).samples;
}

static void
describe_output(struct state *state, const struct kit_draw *draw)
{
    const VkColorComponentFlags all_channels = 0xf;
    const uint32_t count = color_count(draw);
    for (uint32_t i = 0; i < count; i++) {
        const VkColorComponentFlags channels = draw->blend[i].colorWriteMask;
        state->formats[i] = draw->colors[i] ? draw->colors[i]->info.format : VK_FORMAT_UNDEFINED;
        state->blend[i] = draw->blend[i];
        if (channels == KIT_NO_CHANNELS)
            state->blend[i].colorWriteMask = 0;
        else if (!channels)
            state->blend[i].colorWriteMask = all_channels;
    }
    state->blending = draw->blending;
    state->blending.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO;
    state->blending.attachmentCount = count;
    state->blending.pAttachments = state->blend;
    state->depth = draw->depth;
    state->depth.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO;

    state->rendering = (VkPipelineRenderingCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .viewMask = draw->view_mask,
        .colorAttachmentCount = count,
        .pColorAttachmentFormats = state->formats,
    };
    if (has_aspect(draw, VK_IMAGE_ASPECT_DEPTH_BIT))
        state->rendering.depthAttachmentFormat = draw->depth_stencil->info.format;
    if (has_aspect(draw, VK_IMAGE_ASPECT_STENCIL_BIT))
        state->rendering.stencilAttachmentFormat = draw->depth_stencil->info.format;
}

struct kit_pipeline *
kit_graphics_pipeline(struct kit_device *dev, const struct kit_draw *draw)
{
    struct kit_pipeline *pipeline =
        kit_pipeline_prepare(dev, VK_PIPELINE_BIND_POINT_GRAPHICS, draw->bindings, draw->push);
    struct state state = {0};
    describe_input(&state, draw);
    describe_rasterization(&state, draw);
    describe_output(&state, draw);
    const VkPipelineDynamicStateCreateInfo dynamic = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
        .dynamicStateCount = draw->dynamic_count,
        .pDynamicStates = draw->dynamic,
    };
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = &state.rendering,
        .stageCount = describe_stages(dev, &state, draw),
        .pStages = state.stages,
        .pVertexInputState = &state.input,
        .pInputAssemblyState = &state.assembly,
        .pTessellationState = &state.tessellation,
        .pViewportState = &state.viewports,
        .pRasterizationState = &state.rasterization,
        .pMultisampleState = &state.multisample,
        .pDepthStencilState = &state.depth,
        .pColorBlendState = &state.blending,
        .pDynamicState = &dynamic,
        .layout = pipeline->layout,
    };
    if (draw->edit)
        draw->edit(&info, draw->data);
    KIT_RETURNS(draw->expected, vkCreateGraphicsPipelines(dev->handle, draw->cache, 1, &info, NULL,
                                                          &pipeline->handle));
    KIT_OWN(dev, vkDestroyPipeline, pipeline->handle);
    return pipeline;
}

static VkRenderingAttachmentInfo
attachment(const struct kit_draw *draw, const struct kit_image *image, VkClearValue clear)
{
    return (VkRenderingAttachmentInfo){
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = image ? image->view : VK_NULL_HANDLE,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = draw->load ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_CLEAR,
        .clearValue = clear,
    };
}

void
kit_cmd_begin_rendering(VkCommandBuffer cmd, const struct kit_draw *draw)
{
    VkRenderingAttachmentInfo colors[KIT_MAX_COLORS];
    for (uint32_t i = 0; i < KIT_MAX_COLORS; i++)
        colors[i] = attachment(draw, draw->colors[i], (VkClearValue){.color = draw->clear_color});
    if (draw->resolve) {
        colors[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
        colors[0].resolveImageView = draw->resolve->view;
    }
    VkRenderingAttachmentInfo depth_stencil =
        attachment(draw, draw->depth_stencil, (VkClearValue){.depthStencil = {1, 0}});
    if (draw->clear_depth_stencil)
        depth_stencil.clearValue.depthStencil = *draw->clear_depth_stencil;

    if (draw->store_final_only) {
        depth_stencil.storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
        if (draw->resolve)
            colors[0].storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    }

    const VkRenderingInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea = render_area(draw),
        .layerCount = target_info(draw).arrayLayers,
        .viewMask = draw->view_mask,
        .colorAttachmentCount = color_count(draw),
        .pColorAttachments = colors,
        .pDepthAttachment = has_aspect(draw, VK_IMAGE_ASPECT_DEPTH_BIT) ? &depth_stencil : NULL,
        .pStencilAttachment = has_aspect(draw, VK_IMAGE_ASPECT_STENCIL_BIT) ? &depth_stencil : NULL,
    };
    vkCmdBeginRendering(cmd, &info);
}

void
kit_cmd_draw(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, const struct kit_draw *draw)
{
    uint32_t count = 3;
    kit_bind(cmd, pipeline);
    if (draw->vertices) {
        vkCmdBindVertexBuffers(cmd, 0, 1, &draw->vertices->handle, &(VkDeviceSize){0});
        count = draw->vertices->size_B / vertex_stride_B(draw);
    }
    if (draw->indices) {
        vkCmdBindIndexBuffer(cmd, draw->indices->handle, 0, VK_INDEX_TYPE_UINT32);
        count = draw->indices->size_B / sizeof(uint32_t);
    }
    if (draw->count)
        count = draw->count;

    const uint32_t instances = draw->instances ? draw->instances : 1;
    if (draw->record)
        draw->record(cmd, pipeline, draw->data);
    else if (draw->indices)
        vkCmdDrawIndexed(cmd, count, instances, 0, 0, 0);
    else
        vkCmdDraw(cmd, count, instances, 0, 0);
}

struct kit_pipeline *
kit_draw_with(struct kit_device *dev, const struct kit_draw *draw)
{
    struct kit_pipeline *pipeline = kit_graphics_pipeline(dev, draw);
    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, draw);
    kit_cmd_draw(cmd, pipeline, draw);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);
    return pipeline;
}
