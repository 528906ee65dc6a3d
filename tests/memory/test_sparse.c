#include "helpers.h"
#include "util/vulkan.h"

#define BLOCK_WORDS (BLOCK_B / 4)
#define RESIDENT_BUFFER                                                            \
    (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | \
     VK_BUFFER_CREATE_SPARSE_ALIASED_BIT)
#define RESIDENT_IMAGE (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)

static VkResult
bind_sparse(const struct kit_device *dev, const VkBindSparseInfo *info)
{
    const VkResult result = vkQueueBindSparse(dev->queue, 1, info, VK_NULL_HANDLE);
    return result == VK_SUCCESS ? vkQueueWaitIdle(dev->queue) : result;
}

static VkResult
bind_blocks(const struct kit_device *dev, VkBuffer buffer, VkSparseMemoryBind bind,
            const void *next)
{
    return bind_sparse(dev,
                       NEW(VkBindSparseInfo, BIND_SPARSE_INFO, .pNext = next, .bufferBindCount = 1,
                           .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind}));
}

static VkDeviceMemory
blocks_for(struct kit_device *dev, VkMemoryRequirements needs, uint64_t count,
           VkMemoryPropertyFlags properties)
{
    needs.size = count * BLOCK_B;
    return kit_memory(dev, needs, properties, NULL);
}

TEST(a_vast_buffer_binds_aliases_and_unbinds)
{
    struct kit_device *dev = kit_open();
    const VkDeviceSize size_B = 64 * KIB * MIB;
    VkBuffer buffer = new_buffer(dev, size_B, .flags = RESIDENT_BUFFER);
    VkDeviceMemory memory = blocks_for(dev, buffer_needs(dev, buffer), 2, KIT_HOST_MEMORY);
    const uint32_t *words = map(dev, memory);
    KIT_OK(bind_blocks(dev, buffer, (VkSparseMemoryBind){0, 2 * BLOCK_B, memory, 0}, NULL));
    KIT_OK(bind_blocks(dev, buffer,
                       (VkSparseMemoryBind){size_B - BLOCK_B, BLOCK_B, memory, BLOCK_B}, NULL));

    fill(dev, 0, buffer, 0, 3 * BLOCK_B, 1);
    fill(dev, 0, buffer, size_B - BLOCK_B, BLOCK_B, 2);
    expect_all(words, BLOCK_WORDS, 1);
    expect_all(read_buffer(dev, 0, buffer, BLOCK_B, BLOCK_B), BLOCK_WORDS, 2);
    expect_all(read_buffer(dev, 0, buffer, size_B / 2, BLOCK_B), BLOCK_WORDS, 0);

    KIT_OK(bind_blocks(dev, buffer, (VkSparseMemoryBind){0, size_B}, NULL));
    fill(dev, 0, buffer, 0, BLOCK_B, 3);
    expect_all(words, BLOCK_WORDS, 1);
}

TEST(each_device_has_its_own_sparse_bindings)
{
    struct kit_device *dev = kit_open(TWO_DEVICES);
    VkBuffer buffer = new_buffer(dev, 2 * BLOCK_B, .flags = RESIDENT_BUFFER);
    VkDeviceMemory memory = blocks_for(dev, buffer_needs(dev, buffer), 1, DEVICE_LOCAL);
    /* The first block is a device's own instance, the second its peer's. */
    for (uint32_t i = 0; i < 4; i++)
        KIT_OK(bind_blocks(dev, buffer, (VkSparseMemoryBind){i / 2 * BLOCK_B, BLOCK_B, memory},
                           NEW(VkDeviceGroupBindSparseInfo, DEVICE_GROUP_BIND_SPARSE_INFO,
                               .resourceDeviceIndex = i % 2, .memoryDeviceIndex = i % 2 ^ i / 2)));

    fill(dev, 1, buffer, 0, BLOCK_B, 10);
    fill(dev, 2, buffer, 0, BLOCK_B, 11);
    expect_all(read_buffer(dev, 1, buffer, BLOCK_B, BLOCK_B), BLOCK_WORDS, 11);
    expect_all(read_buffer(dev, 2, buffer, BLOCK_B, BLOCK_B), BLOCK_WORDS, 10);
}

TEST(shaders_see_which_blocks_are_resident)
{
    struct kit_device *dev = kit_open();
    const VkImageCreateInfo info = image_info(384, 300, RESIDENT_IMAGE);
    VkImage handle = KIT_CREATE(dev, Image, &info);
    VkDeviceMemory memory = blocks_for(dev, image_needs(dev, handle, 0), 4, KIT_HOST_MEMORY);
    uint8_t *bytes = map(dev, memory);
    for (int i = 0; i < 4; i++)
        memset(bytes + i * BLOCK_B, i + 1, BLOCK_B);
    const VkSparseImageMemoryBind corner = {
        {VK_IMAGE_ASPECT_COLOR_BIT}, {128, 128, 0}, {256, 172, 1}, memory};
    KIT_OK(
        bind_sparse(dev, NEW(VkBindSparseInfo, BIND_SPARSE_INFO, .imageBindCount = 1,
                             .pImageBinds = &(VkSparseImageMemoryBindInfo){handle, 1, &corner})));

    const struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[9]), NULL);
    kit_compute(dev,
                .bindings = {KIT_TEXTURE(kit_image_adopt(dev, handle, &info), kit_sampler(dev)),
                             KIT_STORAGE(out)},
                .source = R"(#version 460
        #extension GL_ARB_sparse_texture2 : require
        layout(local_size_x = 3, local_size_y = 3) in;
        layout(binding = 0) uniform sampler2D image;
        layout(binding = 1) buffer Out { uint blocks[]; };
        void main() {
            vec4 texel;
            int code = sparseTexelFetchARB(image, ivec2(gl_LocalInvocationID) * 128 + 7, 0, texel);
            blocks[gl_LocalInvocationIndex] = sparseTexelsResidentARB(code) ? uint(texel.r * 255 + 0.5) : 99;
        })");
    expect_words(out->u32, (const uint32_t[]){99, 99, 99, 99, 1, 2, 99, 3, 4}, 9);
}

TEST(a_mip_tail_holds_the_small_levels)
{
    struct kit_device *dev = kit_open();
    VkImageCreateInfo info = image_info(256, 256, RESIDENT_IMAGE);
    info.mipLevels = 9;
    VkImage handle = KIT_CREATE(dev, Image, &info);
    VkSparseImageMemoryRequirements needs;
    vkGetImageSparseMemoryRequirements(dev->handle, handle, &(uint32_t){1}, &needs);
    ck_assert_uint_eq(needs.formatProperties.imageGranularity.width, 128);
    ck_assert_uint_eq(needs.imageMipTailFirstLod, 2);

    VkDeviceMemory memory = blocks_for(dev, image_needs(dev, handle, 0),
                                       needs.imageMipTailSize / BLOCK_B, KIT_HOST_MEMORY);
    memset(map(dev, memory), 5, needs.imageMipTailSize);
    const VkSparseMemoryBind tail = {needs.imageMipTailOffset, needs.imageMipTailSize, memory};
    KIT_OK(bind_sparse(
        dev, NEW(VkBindSparseInfo, BIND_SPARSE_INFO, .imageOpaqueBindCount = 1,
                 .pImageOpaqueBinds = &(VkSparseImageOpaqueMemoryBindInfo){handle, 1, &tail})));
    const struct kit_image *image = kit_image_adopt(dev, handle, &info);
    for (uint32_t level = 2; level < info.mipLevels; level++)
        expect_all(kit_image_read(dev, image, .level = level), 65536 >> 2 * level, 0x05050505);
}

TEST(a_bind_that_nothing_holds_up_is_done_at_once)
{
    struct kit_device *dev =
        kit_open(.extensions = {"VK_EXT_host_image_copy"}, .no_validation = true);
    VkImageCreateInfo info = image_info(128, 128, RESIDENT_IMAGE);
    info.usage |= VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT;
    VkImage image = KIT_CREATE(dev, Image, &info);
    VkDeviceMemory memory = blocks_for(dev, image_needs(dev, image, 0), 1, KIT_HOST_MEMORY);
    const uint32_t *words = map(dev, memory), texel = 0x12345678;
    const VkSparseImageMemoryBind all = {{VK_IMAGE_ASPECT_COLOR_BIT}, {0}, info.extent, memory};
    const VkMemoryToImageCopyEXT *first_texel =
        NEW(VkMemoryToImageCopyEXT, MEMORY_TO_IMAGE_COPY_EXT, .pHostPointer = &texel,
            .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {1, 1, 1});

    KIT_OK(vkQueueBindSparse(dev->queue, 1,
                             NEW(VkBindSparseInfo, BIND_SPARSE_INFO, .imageBindCount = 1,
                                 .pImageBinds = &(VkSparseImageMemoryBindInfo){image, 1, &all}),
                             VK_NULL_HANDLE));
    KIT_OK(KIT_PROC(dev, vkCopyMemoryToImageEXT)(
        dev->handle,
        NEW(VkCopyMemoryToImageInfoEXT, COPY_MEMORY_TO_IMAGE_INFO_EXT, .dstImage = image,
            .dstImageLayout = VK_IMAGE_LAYOUT_GENERAL, .regionCount = 1, .pRegions = first_texel)));
    KIT_OK(vkQueueWaitIdle(dev->queue));
    ck_assert_uint_eq(words[0], texel);
}

TEST(binds_that_would_go_astray_are_refused)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    VkBuffer buffer = new_buffer(dev, 2 * BLOCK_B, .flags = RESIDENT_BUFFER);
    VkDeviceMemory memory = blocks_for(dev, buffer_needs(dev, buffer), 1, 0);
    const VkSparseMemoryBind wrong[] = {
        {2 * BLOCK_B, BLOCK_B, memory},
        {1, BLOCK_B, memory},
        {0, 2 * BLOCK_B, memory},
        {0, BLOCK_B, memory, BLOCK_B},
        {0, BLOCK_B, allocate(dev, BLOCK_B, 0, NULL)},
        {0, BLOCK_B, allocate(dev, BLOCK_B, any_type(dev, VK_MEMORY_PROPERTY_PROTECTED_BIT), NULL)},
    };
    for (unsigned i = 0; i < BW_ARRAY_SIZE(wrong); i++) {
        KIT_RETURNS(VK_ERROR_VALIDATION_FAILED_EXT, bind_blocks(dev, buffer, wrong[i], NULL));
        expect_contains(kit_take_messages(dev), "vkQueueBindSparse");
    }
    KIT_OK(bind_blocks(dev, buffer, (VkSparseMemoryBind){BLOCK_B, BLOCK_B, memory}, NULL));
}

TEST(scattered_blocks_never_use_up_the_process_mappings)
{
    enum {
        COUNT = 70000
    };
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    VkBuffer buffer = new_buffer(dev, COUNT * BLOCK_B, .flags = RESIDENT_BUFFER);
    VkDeviceMemory memory = blocks_for(dev, buffer_needs(dev, buffer), 1, 0);
    VkSparseMemoryBind *binds = kit_alloc(dev, sizeof(VkSparseMemoryBind[COUNT]));
    for (unsigned i = 0; i < COUNT; i++)
        binds[i] = (VkSparseMemoryBind){i * BLOCK_B, BLOCK_B, memory};

    /* Whether this many fit depends on the machine's vm.max_map_count. */
    const VkResult result = bind_sparse(
        dev, NEW(VkBindSparseInfo, BIND_SPARSE_INFO, .bufferBindCount = 1,
                 .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer, COUNT, binds}));
    if (result != VK_SUCCESS)
        expect_contains(kit_take_messages(dev), "vm.max_map_count");
    const struct kit_buffer *other = kit_buffer(kit_open(.no_validation = true), 4 * MIB, NULL);
    expect_all(other->u32, MIB, 0);
}
