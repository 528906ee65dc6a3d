#include "helpers.h"
#include "util/vulkan.h"

TEST(a_failed_bind_leaves_its_buffer_and_the_others_alone)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true,
                                      .extensions = {"VK_KHR_maintenance6"});
    VkDeviceMemory memory = allocate(dev, 512, any_type(dev, KIT_HOST_MEMORY), NULL);
    uint32_t *words = memset(map(dev, memory), 0, 512);
    const VkDeviceSize offsets_B[3] = {0, 320, 256};
    VkResult results[3];
    VkBindMemoryStatusKHR statuses[3];
    VkBindBufferMemoryInfo binds[3];
    for (unsigned i = 0; i < 3; i++) {
        results[i] = VK_RESULT_MAX_ENUM;
        statuses[i] =
            (VkBindMemoryStatusKHR){VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS_KHR, NULL, &results[i]};
        binds[i] = (VkBindBufferMemoryInfo){VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &statuses[i],
                                            new_buffer(dev, 256), memory, offsets_B[i]};
    }

    KIT_RETURNS(VK_ERROR_VALIDATION_FAILED_EXT, vkBindBufferMemory2(dev->handle, 3, binds));
    KIT_OK(results[0]);
    KIT_RETURNS(VK_ERROR_VALIDATION_FAILED_EXT, results[1]);
    KIT_OK(results[2]);
    expect_contains(kit_take_messages(dev),
                    "needs 256 bytes at memoryOffset 320, but the memory has 512");

    /* The second buffer is still free to be bound, and the third keeps its place. */
    KIT_OK(vkBindBufferMemory(dev->handle, binds[1].buffer, memory, 0));
    ck_assert_str_eq(kit_take_messages(dev), "");
    KIT_RETURNS(VK_ERROR_VALIDATION_FAILED_EXT,
                vkBindBufferMemory(dev->handle, binds[2].buffer, memory, 512));
    fill(dev, 0, binds[1].buffer, 0, VK_WHOLE_SIZE, 1);
    fill(dev, 0, binds[2].buffer, 0, VK_WHOLE_SIZE, 2);
    expect_all(words, 64, 1);
    expect_all(words + 64, 64, 2);
}

TEST(without_a_messenger_breaches_go_to_stderr)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    KIT_PROC(dev, vkDestroyDebugUtilsMessengerEXT)(dev->instance, dev->messenger, NULL);
    dev->messenger = VK_NULL_HANDLE;
    VkDeviceMemory memory = allocate(dev, 512, 0, NULL);

    test_stderr_begin();
    const VkResult result = vkBindBufferMemory(dev->handle, new_buffer(dev, 256), memory, 4);
    expect_contains(test_stderr_end(), "VUID-VkBindBufferMemoryInfo-memoryOffset-01036");
    KIT_OK(result);
}

TEST(misaligned_resources_work)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    const VkImageCreateInfo info = image_info(64, 64, 0);
    VkImage handle = KIT_CREATE(dev, Image, &info);
    VkBuffer buffer = new_buffer(dev, 64 * 64 * 16);
    VkDeviceMemory memory = allocate(dev, MIB, 0, NULL);
    KIT_OK(vkBindImageMemory(dev->handle, handle, memory, 1));
    KIT_OK(vkBindBufferMemory(dev->handle, buffer, memory, MIB / 2 + 1));
    const struct kit_image *image = kit_image_adopt(dev, handle, &info);

    kit_draw(dev, .colors = {image}, .fragment = R"(
        layout(location = 0) out vec4 color;
        void main() { color = vec4(1, 0, 1, 0); })");
    kit_compute(dev, .groups = {64},
                .bindings = {KIT_TEXTURE(image, kit_sampler(dev)), KIT_STORAGE_HANDLE(buffer)},
                .source = R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) uniform sampler2D image;
        layout(binding = 1) buffer Out { uvec4 texels[]; };
        void main() {
            vec4 texel = texelFetch(image, ivec2(gl_LocalInvocationID.x, gl_WorkGroupID.x), 0);
            texels[gl_GlobalInvocationID.x] = uvec4(packUnorm4x8(texel));
        })");
    expect_all(read_buffer(dev, 0, buffer, 0, 64 * KIB), 16 * KIB, TEST_RGBA(255, 0, 255, 0));
}

TEST(disjoint_planes_live_in_their_own_memory)
{
    struct kit_device *dev = kit_open();
    VkImageCreateInfo info = image_info(16, 8, VK_IMAGE_CREATE_DISJOINT_BIT);
    info.format = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM;
    info.tiling = VK_IMAGE_TILING_LINEAR;
    info.usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
    VkImage image = KIT_CREATE(dev, Image, &info);
    VkBindImagePlaneMemoryInfo planes[3];
    VkBindImageMemoryInfo binds[3];
    VkBufferImageCopy regions[3];
    for (unsigned i = 0; i < 3; i++) {
        const VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_PLANE_0_BIT << i;
        const VkMemoryRequirements needs = image_needs(dev, image, aspect);
        VkDeviceMemory memory = kit_memory(dev, needs, KIT_HOST_MEMORY, NULL);
        memset(map(dev, memory), (int)i + 1, needs.size);
        planes[i] = (VkBindImagePlaneMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO,
                                                 NULL, aspect};
        binds[i] = (VkBindImageMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &planes[i],
                                           image, memory};
        regions[i] =
            (VkBufferImageCopy){i * sizeof(uint32_t[8]), .imageSubresource = {aspect, 0, 0, 1},
                                .imageExtent = {8, 4, 1}};
    }
    KIT_OK(vkBindImageMemory2(dev->handle, 3, binds));

    const struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[3][8]), NULL);
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdPipelineBarrier(
        cmd, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0, NULL, 1,
        NEW(VkImageMemoryBarrier, IMAGE_MEMORY_BARRIER,
            .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT, .oldLayout = info.initialLayout,
            .newLayout = VK_IMAGE_LAYOUT_GENERAL, .image = image,
            .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}));
    vkCmdCopyImageToBuffer(cmd, image, VK_IMAGE_LAYOUT_GENERAL, out->handle, 3, regions);
    kit_submit(dev, cmd);
    for (size_t i = 0; i < 3; i++)
        expect_all(out->u32 + 8 * i, 8, 0x01010101 * (i + 1));
}

TEST(requirements_need_no_object_and_never_shrink_with_size)
{
    struct kit_device *dev = kit_open();
    VkDeviceSize previous_B = 0;
    for (uint32_t width_px = 250; width_px < 280; width_px++) {
        const VkImageCreateInfo info = image_info(width_px, 100, 0);
        VkMemoryRequirements2 ahead = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
        vkGetDeviceImageMemoryRequirements(dev->handle,
                                           NEW(VkDeviceImageMemoryRequirements,
                                               DEVICE_IMAGE_MEMORY_REQUIREMENTS,
                                               .pCreateInfo = &info),
                                           &ahead);
        const VkDeviceSize size_B = image_needs(dev, KIT_CREATE(dev, Image, &info), 0).size;
        expect(ahead.memoryRequirements.size == size_B && size_B >= previous_B,
               "a width of %u needs %zu bytes", width_px, (size_t)size_B);
        previous_B = size_B;
    }
}

static const VkMemoryAllocateFlagsInfo replay_flags = {
    VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
    .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
             VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};

struct capture {
    uint64_t memory, sparse;
    VkDeviceAddress addresses[2];
};

/* Replays what `data` holds, and captures the rest. */
static void
capture_or_replay(void *data)
{
    struct capture *capture = data;
    struct kit_device *dev = kit_open(TWO_DEVICES);
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    const VkBufferCreateFlags flags = VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    if (!capture->memory)
        allocate(dev, MIB, 0, &replay_flags); /* so that order alone cannot bring addresses back */

    const void *next =
        NEW(VkMemoryOpaqueCaptureAddressAllocateInfo, MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
            .pNext = &replay_flags, capture->memory);
    VkDeviceMemory memory = allocate(dev, MIB, 0, next);
    VkBuffer buffer = new_buffer(dev, KIB, .flags = flags, .usage = usage);
    bind_buffer_to(dev, buffer, memory, KIB, (const uint32_t[]){1, 0});
    VkBuffer sparse =
        new_buffer(dev, MIB, .flags = flags | VK_BUFFER_CREATE_SPARSE_BINDING_BIT, .usage = usage,
                   .pNext = NEW(VkBufferOpaqueCaptureAddressCreateInfo,
                                BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
                                .opaqueCaptureAddress = capture->sparse));

    VkDeviceMemory second;
    if (capture->memory)
        KIT_RETURNS(
            VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
            (dev->options.capture_messages = true, try_allocate(dev, MIB, 0, next, &second)));
    *capture = (struct capture){
        vkGetDeviceMemoryOpaqueCaptureAddress(
            dev->handle, NEW(VkDeviceMemoryOpaqueCaptureAddressInfo,
                             DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO, .memory = memory)),
        vkGetBufferOpaqueCaptureAddress(
            dev->handle,
            NEW(VkBufferDeviceAddressInfo, BUFFER_DEVICE_ADDRESS_INFO, .buffer = sparse)),
        {address_of(dev, buffer), address_of(dev, sparse)},
    };
}

TEST(another_process_replays_device_addresses)
{
    struct capture first = {0};
    test_in_child(capture_or_replay, &first, sizeof(first));
    struct capture second = {first.memory, first.sparse};
    test_in_child(capture_or_replay, &second, sizeof(second));
    ck_assert(first.addresses[0] && first.addresses[1]);
    ck_assert_mem_eq(&first, &second, sizeof(first));
}
