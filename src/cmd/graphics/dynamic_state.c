/* The vkCmdSet* commands. All become one kind of record: some bytes of the state. */
#include "cmd/graphics/dynamic_state.h"

#include <string.h>

#include "pipeline/graphics/static_state.h"

struct state_record {
    struct bw_state_range range;
    uint8_t data[];
};

void
bw_graphics_write_state(struct bw_graphics_exec *graphics, size_t offset_B, const void *data,
                        size_t size_B)
{
    uint8_t *target = (uint8_t *)&graphics->state + offset_B;
    if (memcmp(target, data, size_B) != 0) {
        memcpy(target, data, size_B);
        graphics->draw.changes |= BW_CHANGED_STATE | BW_CHANGED_VERTEX_BUFFERS;
    }
}

static void
run_set_state(struct bw_exec *exec, const void *payload)
{
    const struct state_record *record = payload;
    bw_graphics_write_state(bw_graphics_exec(exec), record->range.offset_B, record->data,
                            record->range.size_B);
}

/* Sets `count` elements of a member, as far as it has them. */
static void
set_elements(VkCommandBuffer handle, enum bw_state_member member, uint32_t first, uint32_t count,
             const void *elements, size_t element_B)
{
    const struct bw_state_range whole = bw_state_ranges[member];
    const size_t skipped_B = first * element_B;
    if (!count || skipped_B >= whole.size_B)
        return;
    const size_t size_B = BW_MIN(count * element_B, whole.size_B - skipped_B);
    struct state_record *record =
        bw_cmd_record(bw_cmd_buffer_from_handle(handle), run_set_state, sizeof(*record) + size_B);
    if (record) {
        record->range = (struct bw_state_range){whole.offset_B + skipped_B, size_B};
        memcpy(record->data, elements, size_B);
    }
}

static void
set(VkCommandBuffer handle, enum bw_state_member member, const void *value)
{
    set_elements(handle, member, 0, 1, value, bw_state_ranges[member].size_B);
}

static void
set_faces(VkCommandBuffer handle, enum bw_state_member member, VkStencilFaceFlags faces,
          const void *value)
{
    bw_foreach_bit(face, faces & VK_STENCIL_FACE_FRONT_AND_BACK)
        set_elements(handle, member, face, 1, value, bw_state_ranges[member].size_B / 2);
}

/* A command with one argument, `value`, that sets a member of one byte. */
#define BYTE_COMMAND(Name, Type, MEMBER, byte)                                            \
    VKAPI_ATTR void VKAPI_CALL bw_CmdSet##Name(VkCommandBuffer commandBuffer, Type value) \
    {                                                                                     \
        set(commandBuffer, BW_STATE_##MEMBER, &(uint8_t){byte});                          \
    }
#define ENUM_COMMAND(Name, Type, MEMBER) BYTE_COMMAND(Name, Type, MEMBER, value)
#define BOOL_COMMAND(Name, MEMBER) BYTE_COMMAND(Name, VkBool32, MEMBER, value != VK_FALSE)

/* clang-format off */
BOOL_COMMAND(AlphaToCoverageEnableEXT,     ALPHA_TO_COVERAGE)
BOOL_COMMAND(AlphaToOneEnableEXT,          ALPHA_TO_ONE)
BOOL_COMMAND(DepthBiasEnable,              DEPTH_BIAS_ENABLE)
BOOL_COMMAND(DepthBoundsTestEnable,        DEPTH_BOUNDS_TEST)
BOOL_COMMAND(DepthClampEnableEXT,          DEPTH_CLAMP)
BOOL_COMMAND(DepthClipNegativeOneToOneEXT, NEGATIVE_ONE_TO_ONE)
BOOL_COMMAND(DepthTestEnable,              DEPTH_TEST)
BOOL_COMMAND(DepthWriteEnable,             DEPTH_WRITE)
BOOL_COMMAND(LineStippleEnableEXT,         LINE_STIPPLE_ENABLE)
BOOL_COMMAND(LogicOpEnableEXT,             LOGIC_OP_ENABLE)
BOOL_COMMAND(PrimitiveRestartEnable,       PRIMITIVE_RESTART)
BOOL_COMMAND(RasterizerDiscardEnable,      RASTERIZER_DISCARD)
BOOL_COMMAND(StencilTestEnable,            STENCIL_TEST)

ENUM_COMMAND(CullMode,                    VkCullModeFlags,            CULL_MODE)
ENUM_COMMAND(DepthCompareOp,              VkCompareOp,                DEPTH_COMPARE)
ENUM_COMMAND(FrontFace,                   VkFrontFace,                FRONT_FACE)
ENUM_COMMAND(LineRasterizationModeEXT,    VkLineRasterizationModeEXT, LINE_MODE)
ENUM_COMMAND(LogicOpEXT,                  VkLogicOp,                  LOGIC_OP)
ENUM_COMMAND(PolygonModeEXT,              VkPolygonMode,              POLYGON_MODE)
ENUM_COMMAND(PrimitiveTopology,           VkPrimitiveTopology,        TOPOLOGY)
ENUM_COMMAND(RasterizationStreamEXT,      uint32_t,                   RASTERIZATION_STREAM)
ENUM_COMMAND(TessellationDomainOriginEXT, VkTessellationDomainOrigin, DOMAIN_ORIGIN)

BYTE_COMMAND(DepthClipEnableEXT, VkBool32, DEPTH_CLIP,
             value ? BW_DEPTH_CLIP_ON : BW_DEPTH_CLIP_OFF)
BYTE_COMMAND(PatchControlPointsEXT, uint32_t, PATCH_CONTROL_POINTS,
             BW_MIN(value, BW_MAX_PATCH_VERTICES))
BYTE_COMMAND(ProvokingVertexModeEXT, VkProvokingVertexModeEXT, PROVOKING_LAST,
             value == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT)
BYTE_COMMAND(RasterizationSamplesEXT, VkSampleCountFlagBits, SAMPLES,
             BW_CLAMP(value, 1, BW_MAX_SAMPLES))

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetLineWidth(VkCommandBuffer commandBuffer, float lineWidth)
/* clang-format on */
{
    set(commandBuffer, BW_STATE_LINE_WIDTH, &lineWidth);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetViewport(VkCommandBuffer commandBuffer, uint32_t firstViewport, uint32_t viewportCount,
                  const VkViewport *pViewports)
{
    set_elements(commandBuffer, BW_STATE_VIEWPORTS, firstViewport, viewportCount, pViewports,
                 sizeof(*pViewports));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetScissor(VkCommandBuffer commandBuffer, uint32_t firstScissor, uint32_t scissorCount,
                 const VkRect2D *pScissors)
{
    set_elements(commandBuffer, BW_STATE_SCISSORS, firstScissor, scissorCount, pScissors,
                 sizeof(*pScissors));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetViewportWithCount(VkCommandBuffer commandBuffer, uint32_t viewportCount,
                           const VkViewport *pViewports)
{
    set(commandBuffer, BW_STATE_VIEWPORT_COUNT,
        &(uint8_t){BW_MIN(viewportCount, BW_MAX_VIEWPORTS)});
    bw_CmdSetViewport(commandBuffer, 0, viewportCount, pViewports);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetScissorWithCount(VkCommandBuffer commandBuffer, uint32_t scissorCount,
                          const VkRect2D *pScissors)
{
    set(commandBuffer, BW_STATE_SCISSOR_COUNT, &(uint8_t){BW_MIN(scissorCount, BW_MAX_VIEWPORTS)});
    bw_CmdSetScissor(commandBuffer, 0, scissorCount, pScissors);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetDepthBias(VkCommandBuffer commandBuffer, float depthBiasConstantFactor,
                   float depthBiasClamp, float depthBiasSlopeFactor)
{
    set(commandBuffer, BW_STATE_DEPTH_BIAS,
        &(struct bw_depth_bias){depthBiasConstantFactor, depthBiasClamp, depthBiasSlopeFactor});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetLineStippleEXT(VkCommandBuffer commandBuffer, uint32_t lineStippleFactor,
                        uint16_t lineStipplePattern)
{
    set(commandBuffer, BW_STATE_LINE_STIPPLE,
        &(struct bw_line_stipple){lineStippleFactor, lineStipplePattern});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetSampleMaskEXT(VkCommandBuffer commandBuffer, VkSampleCountFlagBits samples,
                       const VkSampleMask *pSampleMask)
{
    set(commandBuffer, BW_STATE_SAMPLE_MASK, &(uint8_t){pSampleMask ? pSampleMask[0] : UINT8_MAX});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetDepthBounds(VkCommandBuffer commandBuffer, float minDepthBounds, float maxDepthBounds)
{
    set(commandBuffer, BW_STATE_DEPTH_BOUNDS, (float[]){minDepthBounds, maxDepthBounds});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetStencilOp(VkCommandBuffer commandBuffer, VkStencilFaceFlags faceMask, VkStencilOp failOp,
                   VkStencilOp passOp, VkStencilOp depthFailOp, VkCompareOp compareOp)
{
    set_faces(commandBuffer, BW_STATE_STENCIL_OPS, faceMask,
              &(struct bw_stencil_ops){failOp, passOp, depthFailOp, compareOp});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetStencilCompareMask(VkCommandBuffer commandBuffer, VkStencilFaceFlags faceMask,
                            uint32_t compareMask)
{
    set_faces(commandBuffer, BW_STATE_STENCIL_COMPARE_MASK, faceMask, &(uint8_t){compareMask});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetStencilWriteMask(VkCommandBuffer commandBuffer, VkStencilFaceFlags faceMask,
                          uint32_t writeMask)
{
    set_faces(commandBuffer, BW_STATE_STENCIL_WRITE_MASK, faceMask, &(uint8_t){writeMask});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetStencilReference(VkCommandBuffer commandBuffer, VkStencilFaceFlags faceMask,
                          uint32_t reference)
{
    set_faces(commandBuffer, BW_STATE_STENCIL_REFERENCE, faceMask, &(uint8_t){reference});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetBlendConstants(VkCommandBuffer commandBuffer, const float blendConstants[4])
{
    set(commandBuffer, BW_STATE_BLEND_CONSTANTS, blendConstants);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetColorWriteEnableEXT(VkCommandBuffer commandBuffer, uint32_t attachmentCount,
                             const VkBool32 *pColorWriteEnables)
{
    set(commandBuffer, BW_STATE_COLOR_WRITE_ENABLE,
        &(uint8_t){bw_color_write_bits(pColorWriteEnables, attachmentCount)});
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetColorBlendEnableEXT(VkCommandBuffer commandBuffer, uint32_t firstAttachment,
                             uint32_t attachmentCount, const VkBool32 *pColorBlendEnables)
{
    bool enables[BW_MAX_COLOR_ATTACHMENTS];
    const uint32_t count = BW_MIN(attachmentCount, BW_MAX_COLOR_ATTACHMENTS);
    for (uint32_t i = 0; i < count; i++)
        enables[i] = pColorBlendEnables[i];
    set_elements(commandBuffer, BW_STATE_BLEND_ENABLE, firstAttachment, count, enables,
                 sizeof(*enables));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetColorWriteMaskEXT(VkCommandBuffer commandBuffer, uint32_t firstAttachment,
                           uint32_t attachmentCount, const VkColorComponentFlags *pColorWriteMasks)
{
    uint8_t masks[BW_MAX_COLOR_ATTACHMENTS];
    const uint32_t count = BW_MIN(attachmentCount, BW_MAX_COLOR_ATTACHMENTS);
    for (uint32_t i = 0; i < count; i++)
        masks[i] = pColorWriteMasks[i];
    set_elements(commandBuffer, BW_STATE_WRITE_MASKS, firstAttachment, count, masks,
                 sizeof(*masks));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetColorBlendEquationEXT(VkCommandBuffer commandBuffer, uint32_t firstAttachment,
                               uint32_t attachmentCount,
                               const VkColorBlendEquationEXT *pColorBlendEquations)
{
    struct bw_blend_equation equations[BW_MAX_COLOR_ATTACHMENTS];
    const uint32_t count = BW_MIN(attachmentCount, BW_MAX_COLOR_ATTACHMENTS);
    for (uint32_t i = 0; i < count; i++) {
        const VkColorBlendEquationEXT *given = &pColorBlendEquations[i];
        equations[i] = (struct bw_blend_equation){
            given->srcColorBlendFactor, given->dstColorBlendFactor, given->colorBlendOp,
            given->srcAlphaBlendFactor, given->dstAlphaBlendFactor, given->alphaBlendOp,
        };
    }
    set_elements(commandBuffer, BW_STATE_BLEND, firstAttachment, count, equations,
                 sizeof(*equations));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetVertexInputEXT(VkCommandBuffer commandBuffer, uint32_t vertexBindingDescriptionCount,
                        const VkVertexInputBindingDescription2EXT *pVertexBindingDescriptions,
                        uint32_t vertexAttributeDescriptionCount,
                        const VkVertexInputAttributeDescription2EXT *pVertexAttributeDescriptions)
{
    struct bw_vertex_input input = {0};
    for (uint32_t i = 0; i < vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription2EXT *binding = &pVertexBindingDescriptions[i];
        bw_vertex_input_add_binding(&input, binding->binding, binding->inputRate, binding->divisor);
        set_elements(commandBuffer, BW_STATE_VERTEX_STRIDES, binding->binding, 1, &binding->stride,
                     sizeof(binding->stride));
    }
    for (uint32_t i = 0; i < vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription2EXT *attribute = &pVertexAttributeDescriptions[i];
        bw_vertex_input_add_attribute(
            &input, attribute->location,
            (struct bw_vertex_attribute){attribute->format, attribute->offset, attribute->binding});
    }
    set(commandBuffer, BW_STATE_VERTEX_INPUT, &input);
}
