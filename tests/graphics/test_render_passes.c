#include "graphics/common.h"
#include "util/vulkan.h"

#define GENERAL(index) (&(VkAttachmentReference){index, VK_IMAGE_LAYOUT_GENERAL})

static const VkClearValue clears[] = {{.color.uint32 = {5}}, {.color.uint32 = {6}}};

static const char adding_fragment[] = R"(
    layout(input_attachment_index = 0, binding = 0) uniform usubpassInput earlier;
    layout(location = 0) out uint value;
    void main() { value = subpassLoad(earlier).x * 10 + gl_ViewIndex + 1; })";

static const char view_fragment[] = R"(
    layout(location = 0) out uint value;
    void main() { value = gl_ViewIndex + 1; })";

static struct kit_image *
target(struct kit_device *dev, uint32_t layers)
{
    return kit_image(dev, VK_FORMAT_R32_UINT, 2, 1, .layers = layers,
                     .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                              VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                              VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
}

static VkAttachmentDescription
cleared(VkAttachmentStoreOp store)
{
    return (VkAttachmentDescription){.format = VK_FORMAT_R32_UINT,
                                     .samples = VK_SAMPLE_COUNT_1_BIT,
                                     .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                     .storeOp = store,
                                     .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
}

static VkSubpassDependency
dependency(uint32_t source, uint32_t destination, VkDependencyFlags flags)
{
    return (VkSubpassDependency){source,
                                 destination,
                                 VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                 VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                 VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                 VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                 VK_DEPENDENCY_BY_REGION_BIT | flags};
}

struct subpass {
    VkRenderPass pass;
    uint32_t index;
};

static void
use_subpass(VkGraphicsPipelineCreateInfo *info, void *data)
{
    const struct subpass *subpass = data;
    info->pNext = NULL;
    info->renderPass = subpass->pass;
    info->subpass = subpass->index;
}

/* Draws on the left pixel only. */
static void
draw_left(struct kit_device *dev, VkCommandBuffer cmd, struct subpass subpass,
          const struct kit_image *color, const struct kit_image *input)
{
    struct kit_draw draw = {.colors = {color},
                            .fragment = input ? adding_fragment : view_fragment,
                            .scissor = &(VkRect2D){{0, 0}, {1, 1}},
                            .edit = use_subpass,
                            .data = &subpass};
    if (input)
        draw.bindings[0] =
            (struct kit_descriptor)KIT_DESCRIPTOR(INPUT_ATTACHMENT, .view = input->view);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
}

static VkCommandBuffer
begin(struct kit_device *dev, VkRenderPass pass, const VkImageView *views, uint32_t count)
{
    const VkFramebufferCreateInfo framebuffer = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                                 .renderPass = pass,
                                                 .attachmentCount = count,
                                                 .pAttachments = views,
                                                 .width = 2,
                                                 .height = 1,
                                                 .layers = 1};
    const VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                        .renderPass = pass,
                                        .framebuffer = KIT_CREATE(dev, Framebuffer, &framebuffer),
                                        .renderArea = {{0, 0}, {2, 1}},
                                        .clearValueCount = count,
                                        .pClearValues = clears};
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBeginRenderPass(cmd, &info, VK_SUBPASS_CONTENTS_INLINE);
    return cmd;
}

TEST(a_subpass_reads_an_attachment_that_is_never_stored)
{
    struct kit_device *dev = kit_open();
    const struct kit_image *first = target(dev, 1), *second = target(dev, 1);
    const VkAttachmentDescription attachments[] = {cleared(VK_ATTACHMENT_STORE_OP_DONT_CARE),
                                                   cleared(VK_ATTACHMENT_STORE_OP_STORE)};
    const VkSubpassDescription subpasses[] = {
        {.colorAttachmentCount = 1, .pColorAttachments = GENERAL(0)},
        {.inputAttachmentCount = 1,
         .pInputAttachments = GENERAL(0),
         .colorAttachmentCount = 1,
         .pColorAttachments = GENERAL(1)},
    };
    const VkSubpassDependency order = dependency(0, 1, 0);
    const VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                         NULL,
                                         0,
                                         2,
                                         attachments,
                                         2,
                                         subpasses,
                                         1,
                                         &order};
    VkRenderPass pass = KIT_CREATE(dev, RenderPass, &info);

    VkCommandBuffer cmd = begin(dev, pass, (VkImageView[]){first->view, second->view}, 2);
    draw_left(dev, cmd, (struct subpass){pass, 0}, first, NULL);
    vkCmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
    draw_left(dev, cmd, (struct subpass){pass, 1}, second, first);
    vkCmdEndRenderPass(cmd);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, second), (uint32_t[]){11, 6}, 2);
}

TEST(a_feedback_loop_sees_its_clear_and_its_earlier_draws)
{
    struct kit_device *dev = kit_open();
    const struct kit_image *image = target(dev, 1);
    const VkAttachmentDescription attachment = cleared(VK_ATTACHMENT_STORE_OP_STORE);
    const VkSubpassDescription subpass = {.inputAttachmentCount = 1,
                                          .pInputAttachments = GENERAL(0),
                                          .colorAttachmentCount = 1,
                                          .pColorAttachments = GENERAL(0)};
    const VkSubpassDependency self = dependency(0, 0, 0);
    const VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 1, &attachment, 1, &subpass, 1, &self};
    VkRenderPass pass = KIT_CREATE(dev, RenderPass, &info);

    VkCommandBuffer cmd = begin(dev, pass, &image->view, 1);
    draw_left(dev, cmd, (struct subpass){pass, 0}, image, image);
    const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, self.srcAccessMask,
                                     self.dstAccessMask};
    vkCmdPipelineBarrier(cmd, self.srcStageMask, self.dstStageMask, self.dependencyFlags, 1,
                         &barrier, 0, NULL, 0, NULL);
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRenderPass(cmd);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, image), (uint32_t[]){511, 5}, 2);
}

TEST(each_view_is_cleared_when_it_is_first_used)
{
    struct kit_device *dev = kit_open();
    const struct kit_image *image = target(dev, 4);
    const uint32_t before[] = {9, 9, 9, 9, 9, 9, 9, 9};
    kit_image_write(dev, image, before, sizeof(before));
    const VkAttachmentDescription attachment = cleared(VK_ATTACHMENT_STORE_OP_STORE);
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          .pColorAttachments = GENERAL(0)};
    const VkSubpassDependency order = dependency(0, 1, 0);
    const VkRenderPassMultiviewCreateInfo multiview = {
        VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, .subpassCount = 2,
        .pViewMasks = (uint32_t[]){0x3, 0xa}};
    const VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,  &multiview, 0,     1, &attachment, 2,
        (VkSubpassDescription[]){subpass, subpass}, 1,          &order};
    VkRenderPass pass = KIT_CREATE(dev, RenderPass, &info);

    VkCommandBuffer cmd = begin(dev, pass, &image->view, 1);
    draw_left(dev, cmd, (struct subpass){pass, 0}, image, NULL);
    vkCmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(cmd);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, image), (uint32_t[]){1, 5, 2, 5, 9, 9, 5, 5}, 8);
}

TEST(a_secondary_buffer_draws_into_an_imageless_framebuffer)
{
    struct kit_device *dev = kit_open();
    const struct kit_image *image = target(dev, 1);
    const VkAttachmentDescription attachment = cleared(VK_ATTACHMENT_STORE_OP_STORE);
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          .pColorAttachments = GENERAL(0)};
    const VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 1, &attachment, 1, &subpass};
    VkRenderPass pass = KIT_CREATE(dev, RenderPass, &info);
    const VkFramebufferAttachmentImageInfo shape = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
        .usage = image->info.usage,
        .width = 2,
        .height = 1,
        .layerCount = 1,
        .viewFormatCount = 1,
        .pViewFormats = &image->info.format};
    const VkFramebufferAttachmentsCreateInfo shapes = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, 1, &shape};
    const VkFramebufferCreateInfo framebuffer = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                                 &shapes,
                                                 VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
                                                 pass,
                                                 1,
                                                 NULL,
                                                 2,
                                                 1,
                                                 1};

    VkCommandBuffer secondary;
    const VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                    NULL, dev->pool,
                                                    VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
    const VkCommandBufferInheritanceInfo inheritance = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, .renderPass = pass};
    const VkCommandBufferBeginInfo recording = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                                VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
                                                &inheritance};
    KIT_OK(vkAllocateCommandBuffers(dev->handle, &allocation, &secondary));
    KIT_OK(vkBeginCommandBuffer(secondary, &recording));
    draw_left(dev, secondary, (struct subpass){pass, 0}, image, NULL);
    KIT_OK(vkEndCommandBuffer(secondary));

    const VkRenderPassAttachmentBeginInfo views = {
        VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, NULL, 1, &image->view};
    const VkRenderPassBeginInfo start = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                         &views,
                                         pass,
                                         KIT_CREATE(dev, Framebuffer, &framebuffer),
                                         {{0, 0}, {2, 1}},
                                         1,
                                         clears};
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBeginRenderPass(cmd, &start, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(cmd, 1, &secondary);
    vkCmdEndRenderPass(cmd);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, image), (uint32_t[]){1, 5}, 2);
}

TEST(a_resumed_pass_is_not_cleared_again)
{
    struct kit_device *dev = kit_open();
    const struct kit_draw draw = {.colors = {target(dev, 1)},
                                  .fragment = view_fragment,
                                  .scissor = &(VkRect2D){{0, 0}, {1, 1}}};
    const VkRenderingAttachmentInfo color = {
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = draw.colors[0]->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .clearValue = clears[0]};
    VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO, .flags = VK_RENDERING_SUSPENDING_BIT,
                            .renderArea = {{0, 0}, {2, 1}},   .layerCount = 1,
                            .colorAttachmentCount = 1,        .pColorAttachments = &color};

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBeginRendering(cmd, &info);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
    vkCmdEndRendering(cmd);
    info.flags = VK_RENDERING_RESUMING_BIT;
    vkCmdBeginRendering(cmd, &info);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, draw.colors[0]), (uint32_t[]){1, 5}, 2);
}

static void
chain_to_pipeline(VkGraphicsPipelineCreateInfo *info, void *data)
{
    ((VkBaseInStructure *)data)->pNext = info->pNext;
    info->pNext = data;
}

/* Output 0 goes to the second attachment, which it also reads; the first takes no output. */
TEST(dynamic_rendering_reads_and_remaps_its_attachments)
{
    VkPhysicalDeviceDynamicRenderingLocalReadFeaturesKHR features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES_KHR, NULL, true};
    struct kit_device *dev = kit_open(.extensions = {"VK_KHR_dynamic_rendering_local_read"},
                                      .features = &features, .no_validation = true);
    VkRenderingAttachmentLocationInfoKHR locations = {
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO_KHR, NULL, 2,
        (uint32_t[]){VK_ATTACHMENT_UNUSED, 0}};
    const struct kit_image *first = target(dev, 1), *second = target(dev, 1);
    const struct kit_draw draw = {
        .colors = {first, second},
        .clear_color = clears[0].color,
        .fragment = adding_fragment,
        .bindings = {KIT_DESCRIPTOR(INPUT_ATTACHMENT, .view = second->view)},
        .edit = chain_to_pipeline,
        .data = &locations};
    const struct kit_pipeline *pipeline = kit_graphics_pipeline(dev, &draw);
    locations.pNext = NULL;
    const VkSubpassDependency self = dependency(0, 0, 0);
    const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, self.srcAccessMask,
                                     self.dstAccessMask};

    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, &draw);
    KIT_PROC(dev, vkCmdSetRenderingAttachmentLocationsKHR)(cmd, &locations);
    kit_cmd_draw(cmd, pipeline, &draw);
    vkCmdPipelineBarrier(cmd, self.srcStageMask, self.dstStageMask, self.dependencyFlags, 1,
                         &barrier, 0, NULL, 0, NULL);
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, first), (uint32_t[]){5, 5}, 2);
    expect_words(kit_image_read(dev, second), (uint32_t[]){511, 511}, 2);
}

/* The first pipeline's depth test, which nothing passes, must not linger. */
TEST(a_pipeline_without_a_depth_format_skips_the_depth_test)
{
    VkPhysicalDeviceDynamicRenderingUnusedAttachmentsFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_UNUSED_ATTACHMENTS_FEATURES_EXT, NULL,
        true};
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_dynamic_rendering_unused_attachments"},
                                      .features = &features, .no_validation = true);
    const struct kit_draw plain = {.colors = {target(dev, 1)},
                                   .fragment = view_fragment,
                                   .scissor = &(VkRect2D){{0, 0}, {1, 1}}};
    const struct kit_draw tested = {
        .colors = {plain.colors[0]},
        .fragment = view_fragment,
        .depth_stencil = kit_image(dev, VK_FORMAT_D32_SFLOAT, 2, 1),
        .depth = {.depthTestEnable = true, .depthCompareOp = VK_COMPARE_OP_NEVER}};

    VkCommandBuffer cmd = kit_begin(dev);
    kit_cmd_begin_rendering(cmd, &tested);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &tested), &tested);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &plain), &plain);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, plain.colors[0]), (uint32_t[]){1, 0}, 2);
}

/* Both devices count into one query, each within its own area. */
TEST(devices_render_their_own_areas)
{
    struct kit_device *dev = kit_open(.group = true, .settings = {"BINDWEED_DEVICES=2"});
    const struct kit_draw draw = {.area = {{0, 0}, {16, 16}}};
    const VkDeviceGroupRenderPassBeginInfo group = {
        VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO, .deviceMask = 3,
        .deviceRenderAreaCount = 2,
        .pDeviceRenderAreas = (VkRect2D[]){{{0, 0}, {2, 3}}, {{4, 4}, {10, 10}}}};
    VkQueryPool pool = query_pool(dev, VK_QUERY_TYPE_OCCLUSION, 1, 0);

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBeginRendering(cmd, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, &group,
                                                .renderArea = draw.area, .layerCount = 1});
    vkCmdBeginQuery(cmd, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
    vkCmdSetDeviceMask(cmd, 1);
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdSetDeviceMask(cmd, 3);
    vkCmdEndQuery(cmd, pool, 0);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);

    uint64_t samples;
    read_query(dev, pool, 0, &samples, 1);
    ck_assert_uint_eq(samples, 2 * 6 + 100);
}

TEST(a_subpass_that_names_a_missing_attachment_is_refused)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          .pColorAttachments = GENERAL(3)};
    const VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                         .subpassCount = 1, .pSubpasses = &subpass};
    VkRenderPass pass = VK_NULL_HANDLE;
    KIT_RETURNS(VK_ERROR_UNKNOWN, vkCreateRenderPass(dev->handle, &info, NULL, &pass));
    expect_contains(kit_take_messages(dev), "subpass 0");
}
