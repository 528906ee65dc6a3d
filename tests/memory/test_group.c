/* Shaders, attachments and transfers all observe how a group's resources are bound. */
#include "helpers.h"

#define SIZE_PX ((size_t)256)
#define RED TEST_RGBA(255, 0, 0, 255)
#define GREEN TEST_RGBA(0, 255, 0, 255)

static const uint32_t swapped[] = {1, 0};

static const char *const color_by_device = R"(#version 460
    #extension GL_EXT_device_group : require
    layout(location = 0) out vec4 color;
    void main() { color = vec4(1 - gl_DeviceIndex, gl_DeviceIndex, 0, 1); })";

static struct kit_image *
alias_image(struct kit_device *dev, const VkImageCreateInfo *info, VkDeviceMemory *memory,
            const void *group)
{
    VkImage image = KIT_CREATE(dev, Image, info);
    if (!*memory)
        *memory = kit_memory(dev, image_needs(dev, image, 0), DEVICE_LOCAL, NULL);
    bind_image_with(dev, image, *memory, group);
    return kit_image_adopt(dev, image, info);
}

static const VkBindImageMemoryDeviceGroupInfo peer_bind = {
    VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO, NULL, 2, swapped};

TEST(descriptors_follow_device_indices)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    VkBuffer own = new_buffer(dev, 256);
    VkBuffer peer = new_buffer(dev, 256);
    VkDeviceMemory memory = allocate(dev, 256, any_type(dev, DEVICE_LOCAL), NULL);
    bind_buffer_to(dev, own, memory, 0, NULL);
    bind_buffer_to(dev, peer, memory, 0, swapped);

    kit_compute(dev, .bindings = {KIT_STORAGE_HANDLE(peer)}, .source = R"(#version 460
        #extension GL_EXT_device_group : require
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Out { uint words[]; };
        void main() { words[gl_LocalInvocationIndex] = 10 + gl_DeviceIndex; })");
    expect_all(read_buffer(dev, 1, own, 0, 256), 64, 11);
    expect_all(read_buffer(dev, 2, own, 0, 256), 64, 10);
}

TEST(a_default_bind_of_one_instance_serves_every_device)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    VkBuffer buffer = new_buffer(dev, 256);
    VkDeviceMemory memory =
        allocate(dev, 256, any_type(dev, DEVICE_LOCAL | KIT_HOST_MEMORY),
                 NEW(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO,
                     .flags = VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT, .deviceMask = 2));
    KIT_OK(vkBindBufferMemory(dev->handle, buffer, memory, 0));
    fill(dev, 2, buffer, 0, 256, 3);
    expect_all(map(dev, memory), 64, 3);
    expect_all(read_buffer(dev, 1, buffer, 0, 256), 64, 3);
}

TEST(attachments_and_samplers_follow_device_indices)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    const VkImageCreateInfo info = image_info(SIZE_PX, SIZE_PX, VK_IMAGE_CREATE_ALIAS_BIT);
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceMemory other_memory = VK_NULL_HANDLE;
    const struct kit_image *own = alias_image(dev, &info, &memory, NULL);
    const struct kit_image *peer = alias_image(dev, &info, &memory, &peer_bind);
    const struct kit_image *other = alias_image(dev, &info, &other_memory, NULL);

    kit_draw(dev, .colors = {peer}, .fragment = color_by_device);
    expect_all(read_image(dev, 1, own), SIZE_PX * SIZE_PX, GREEN);
    expect_all(read_image(dev, 2, own), SIZE_PX * SIZE_PX, RED);

    kit_draw(dev, .colors = {other}, .bindings = {KIT_TEXTURE(peer, kit_sampler(dev))},
             .fragment = R"(
        layout(binding = 0) uniform sampler2D image;
        layout(location = 0) in vec2 uv;
        layout(location = 0) out vec4 color;
        void main() { color = texture(image, uv); })");
    expect_all(read_image(dev, 1, other), SIZE_PX * SIZE_PX, RED);
    expect_all(read_image(dev, 2, other), SIZE_PX * SIZE_PX, GREEN);
}

static void
expect_halves(const uint32_t *pixels, uint32_t height_px, uint32_t left, uint32_t right)
{
    for (size_t y = 0; y < height_px; y++) {
        expect_all(pixels + y * SIZE_PX, SIZE_PX / 2, left);
        expect_all(pixels + y * SIZE_PX + SIZE_PX / 2, SIZE_PX / 2, right);
    }
}

/* The second is less than one sparse block high. */
static const uint32_t heights_px[] = {300, 40};

TEST_EACH(split_regions_mix_instances, heights_px)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    const uint32_t height_px = heights_px[_i];
    const VkImageCreateInfo info =
        image_info(SIZE_PX, height_px,
                   VK_IMAGE_CREATE_ALIAS_BIT | VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT);
    const VkRect2D left = {{0, 0}, {SIZE_PX / 2, height_px}};
    const VkRect2D right = {{SIZE_PX / 2, 0}, {SIZE_PX / 2, height_px}};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    const struct kit_image *own = alias_image(dev, &info, &memory, NULL);
    const struct kit_image *split =
        alias_image(dev, &info, &memory,
                    NEW(VkBindImageMemoryDeviceGroupInfo, BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
                        .splitInstanceBindRegionCount = 4,
                        .pSplitInstanceBindRegions = (const VkRect2D[]){left, right, right, left}));

    kit_draw(dev, .colors = {own}, .fragment = color_by_device);
    expect_halves(read_image(dev, 1, split), height_px, RED, GREEN);
    expect_halves(read_image(dev, 2, split), height_px, GREEN, RED);

    kit_draw(dev, .colors = {split}, .fragment = color_by_device);
    expect_halves(read_image(dev, 1, own), height_px, RED, GREEN);
    expect_halves(read_image(dev, 2, own), height_px, GREEN, RED);
}

TEST(each_device_renders_its_own_area)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    const VkImageCreateInfo info = image_info(SIZE_PX, SIZE_PX, 0);
    VkDeviceMemory memory = VK_NULL_HANDLE;
    const struct kit_image *image =
        alias_image(dev, &info, &memory,
                    NEW(VkBindImageMemoryDeviceGroupInfo, BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
                        .deviceIndexCount = 2, .pDeviceIndices = (const uint32_t[]){1, 1}));
    const struct kit_draw draw = {.colors = {image}, .fragment = color_by_device};
    const struct kit_pipeline *pipeline = kit_graphics_pipeline(dev, &draw);
    const VkRect2D areas[] = {{{SIZE_PX / 2, 0}, {SIZE_PX / 2, SIZE_PX}},
                              {{0, 0}, {SIZE_PX / 2, SIZE_PX}}};

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBeginRendering(
        cmd,
        NEW(VkRenderingInfo, RENDERING_INFO,
            .pNext = NEW(VkDeviceGroupRenderPassBeginInfo, DEVICE_GROUP_RENDER_PASS_BEGIN_INFO,
                         .deviceMask = 3, .deviceRenderAreaCount = 2, .pDeviceRenderAreas = areas),
            .layerCount = 1, .colorAttachmentCount = 1,
            .pColorAttachments = NEW(
                VkRenderingAttachmentInfo, RENDERING_ATTACHMENT_INFO, .imageView = image->view,
                .imageLayout = VK_IMAGE_LAYOUT_GENERAL, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR)));
    kit_cmd_draw(cmd, pipeline, &draw);
    vkCmdEndRendering(cmd);
    kit_submit(dev, cmd);
    expect_halves(read_image(dev, 1, image), SIZE_PX, GREEN, RED);
}

TEST(every_host_visible_type_is_mappable_and_seen_by_every_device)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    for (uint32_t type = 0; type < dev->memory.memoryTypeCount; type++) {
        if ((dev->memory.memoryTypes[type].propertyFlags & KIT_HOST_MEMORY) != KIT_HOST_MEMORY)
            continue;
        VkBuffer buffer = new_buffer(dev, 256);
        VkDeviceMemory memory = allocate(dev, 256, type, NULL);
        KIT_OK(vkBindBufferMemory(dev->handle, buffer, memory, 0));
        memset(map(dev, memory), 1, 256);
        expect_all(read_buffer(dev, 2, buffer, 0, 256), 64, 0x01010101);
    }
}

TEST(a_submit_without_masks_runs_on_the_first_device_alone)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    VkBuffer buffer = new_buffer(dev, 256);
    bind_buffer_to(dev, buffer, allocate(dev, 256, any_type(dev, DEVICE_LOCAL), NULL), 0, NULL);
    fill(dev, 0, buffer, 0, 256, 1);

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdFillBuffer(cmd, buffer, 0, 256, 2);
    KIT_OK(vkEndCommandBuffer(cmd));
    KIT_OK(vkQueueSubmit(
        dev->queue, 1,
        NEW(VkSubmitInfo, SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &cmd),
        VK_NULL_HANDLE));
    expect_all(read_buffer(dev, 1, buffer, 0, 256), 64, 2);
    expect_all(read_buffer(dev, 2, buffer, 0, 256), 64, 1);
}
