#include "graphics/common.h"

#define WIDTH_PX 8

/* Vertex n is a point on pixel n, which gets 100 * (the draw's number + 1) + its instance. */
static struct kit_draw
numbered_points(struct kit_device *dev)
{
    return (struct kit_draw){.colors = {kit_image(dev, VK_FORMAT_R32_UINT, WIDTH_PX, 1)},
                             .topology = KIT_POINT_LIST,
                             .vertex = R"(
            layout(location = 0) flat out uint number;
            void main() {
                gl_Position = vec4((gl_VertexIndex + 0.5) / 4 - 1, 0, 0, 1);
                gl_PointSize = 1;
                number = 100 * (gl_DrawID + 1) + gl_InstanceIndex;
            })",
                             .fragment = R"(
            layout(location = 0) flat in uint number;
            layout(location = 0) out uint value;
            void main() { value = number; })"};
}

static VkCommandBuffer
begin(struct kit_device *dev, const struct kit_draw *draw)
{
    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, draw);
    kit_bind(cmd, kit_graphics_pipeline(dev, draw));
    return cmd;
}

static const uint32_t *
finish(struct kit_device *dev, VkCommandBuffer cmd, const struct kit_draw *draw)
{
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);
    return kit_image_read(dev, draw->colors[0]);
}

TEST(indirect_draws_read_their_buffers)
{
    struct kit_device *dev = kit_open();
    const struct kit_draw draw = numbered_points(dev);
    const uint32_t commands[][6] = {{2, 1, 0, 5}, {1, 3, 2, 0}, {8, 1, 0, 0}, {2, 1, 1, 3, 9}};
    const struct kit_buffer *arguments = kit_buffer(dev, sizeof(commands), commands);
    const struct kit_buffer *indices = kit_buffer(dev, 8, (uint16_t[]){0, 4, 2, 1});

    VkCommandBuffer cmd = begin(dev, &draw);
    vkCmdDrawIndirectCount(cmd, arguments->handle, 0, arguments->handle, 0, 3, sizeof(*commands));
    vkCmdBindIndexBuffer(cmd, indices->handle, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexedIndirect(cmd, arguments->handle, 3 * sizeof(*commands), 1, 0);
    expect_words(finish(dev, cmd, &draw), (uint32_t[]){105, 105, 202, 0, 0, 109, 0, 109}, WIDTH_PX);
}

TEST(multi_draws_are_numbered)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_multi_draw"});
    const struct kit_draw draw = numbered_points(dev);
    const struct kit_buffer *indices = kit_buffer(dev, 8, (uint32_t[]){0, 2});
    const VkMultiDrawInfoEXT plain[] = {{0, 1}, {1, 2}};
    const VkMultiDrawIndexedInfoEXT indexed[] = {{0, 1, 1}, {1, 1, 1}};

    VkCommandBuffer cmd = begin(dev, &draw);
    KIT_PROC(dev, vkCmdDrawMultiEXT)(cmd, 2, plain, 1, 0, sizeof(*plain));
    vkCmdBindIndexBuffer(cmd, indices->handle, 0, VK_INDEX_TYPE_UINT32);
    KIT_PROC(dev, vkCmdDrawMultiIndexedEXT)(cmd, 2, indexed, 1, 1, sizeof(*indexed), &(int32_t){4});
    expect_words(finish(dev, cmd, &draw), (uint32_t[]){100, 200, 200, 0, 101, 0, 201, 0}, WIDTH_PX);
}

TEST_LOOP(wild_indirect_arguments_are_harmless, 2)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_draw draw = numbered_points(dev);
    if (_i)
        draw.geometry = R"(
            layout(points) in;
            layout(points, max_vertices = 1) out;
            layout(location = 0) flat in uint given[];
            layout(location = 0) flat out uint number;
            void main() { gl_Position = gl_in[0].gl_Position; number = given[0]; EmitVertex(); })";
    const uint32_t commands[][5] = {
        {UINT32_MAX, 0, 0, 0, 0},
        {5000, 2, UINT32_MAX - 9, INT32_MAX, UINT32_MAX},
        {5000, 1, 1u << 30, 3, 0}, /* indices beyond the buffer read as 0 */
    };
    const struct kit_buffer *arguments = kit_buffer(dev, sizeof(commands), commands);

    VkCommandBuffer cmd = begin(dev, &draw);
    vkCmdBindIndexBuffer(cmd, arguments->handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexedIndirectCount(cmd, arguments->handle, 0, arguments->handle, 0, UINT32_MAX,
                                  sizeof(*commands));
    vkCmdDrawIndirect(cmd, arguments->handle, 1ull << 40, 9, 16);
    vkCmdDrawIndirectCount(cmd, arguments->handle, 0, arguments->handle, 1ull << 40, 9, 16);
    expect_words(finish(dev, cmd, &draw), (uint32_t[WIDTH_PX]){[3] = 300}, WIDTH_PX);
}

TEST(a_predicate_discards_draws_and_clears)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_conditional_rendering"});
    const struct kit_draw draw = numbered_points(dev);
    struct kit_buffer *predicates =
        buffer_for(dev, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT, 8);
    predicates->u32[1] = 1u << 24;

    VkCommandBuffer cmd = begin(dev, &draw);
    for (int32_t i = 0; i < 4; i++) {
        const VkConditionalRenderingBeginInfoEXT condition = {
            VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, .buffer = predicates->handle,
            .offset = i & 1 ? 4 : 0,
            .flags = i & 2 ? VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT : 0};
        const VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color.uint32 = {7}}};
        KIT_PROC(dev, vkCmdBeginConditionalRenderingEXT)(cmd, &condition);
        vkCmdDraw(cmd, 1, 1, i, 0);
        vkCmdClearAttachments(cmd, 1, &clear, 1, &(VkClearRect){{{4 + i, 0}, {1, 1}}, 0, 1});
        KIT_PROC(dev, vkCmdEndConditionalRenderingEXT)(cmd);
    }
    vkCmdDraw(cmd, 1, 1, 3, 1);
    expect_words(finish(dev, cmd, &draw), (uint32_t[]){0, 100, 100, 101, 0, 7, 7, 0}, WIDTH_PX);
}

TEST(dynamic_state_outlasts_a_pipeline_that_leaves_it_dynamic)
{
    struct kit_device *dev = kit_open();
    struct kit_draw draw = numbered_points(dev);
    const struct kit_pipeline *fixed = kit_graphics_pipeline(dev, &draw);
    draw.dynamic = &(VkDynamicState){VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE};
    draw.dynamic_count = 1;
    const struct kit_pipeline *other = kit_graphics_pipeline(dev, &draw);

    VkCommandBuffer cmd = begin(dev, &draw);
    vkCmdSetRasterizerDiscardEnable(cmd, true);
    vkCmdDraw(cmd, 1, 1, 0, 0);
    kit_bind(cmd, other);
    vkCmdDraw(cmd, 1, 1, 1, 0);
    vkCmdSetRasterizerDiscardEnable(cmd, false);
    vkCmdDraw(cmd, 1, 1, 2, 0);
    vkCmdSetRasterizerDiscardEnable(cmd, true);
    kit_bind(cmd, fixed);
    vkCmdDraw(cmd, 1, 1, 3, 0);
    expect_words(finish(dev, cmd, &draw), (uint32_t[WIDTH_PX]){0, 0, 100, 100}, WIDTH_PX);
}

static void
spoil_ignored_pointers(VkGraphicsPipelineCreateInfo *info, void *garbage)
{
    info->pTessellationState = garbage;
    info->pDepthStencilState = garbage;
    if (info->pRasterizationState->rasterizerDiscardEnable) {
        info->pViewportState = garbage;
        info->pMultisampleState = garbage;
        info->pColorBlendState = garbage;
    } else {
        ((VkPipelineViewportStateCreateInfo *)info->pViewportState)->pScissors = garbage;
    }
}

TEST(ignored_state_is_never_read)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_draw draw = numbered_points(dev);
    draw.edit = spoil_ignored_pointers;
    draw.data = (void *)(uintptr_t)8;
    draw.dynamic = &(VkDynamicState){VK_DYNAMIC_STATE_SCISSOR};
    draw.dynamic_count = 1;
    struct kit_draw discarding = draw;
    discarding.rasterization.rasterizerDiscardEnable = true;

    VkCommandBuffer cmd = begin(dev, &discarding);
    vkCmdSetScissor(cmd, 0, 1, &(VkRect2D){{2, 0}, {2, 1}});
    vkCmdDraw(cmd, WIDTH_PX, 1, 0, 1);
    kit_bind(cmd, kit_graphics_pipeline(dev, &draw));
    vkCmdDraw(cmd, 3, 1, 0, 0);
    expect_words(finish(dev, cmd, &draw), (uint32_t[WIDTH_PX]){[2] = 100}, WIDTH_PX);
}
