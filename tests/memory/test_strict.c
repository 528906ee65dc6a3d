/* The memory bugs that BINDWEED_CHECK=strict brings out. */
#include "helpers.h"

#define POISON 0xffdeadbe
#define NOT_COHERENT (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)

struct cached {
    struct kit_device *dev;
    VkBuffer buffer;
    VkMappedMemoryRange all;
    uint32_t *words; /* two atoms of 16 */
};

static struct cached
open_cached(void)
{
    struct kit_device *dev = kit_open(STRICT);
    const uint32_t type = any_type(dev, NOT_COHERENT);
    ck_assert(
        !(dev->memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT));
    ck_assert_uint_eq(dev->properties.limits.nonCoherentAtomSize, 64);
    VkDeviceMemory memory = allocate(dev, 128, type, NULL);
    VkBuffer buffer = new_buffer(dev, 128);
    KIT_OK(vkBindBufferMemory(dev->handle, buffer, memory, 0));
    return (struct cached){dev,
                           buffer,
                           {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, memory, 0, VK_WHOLE_SIZE},
                           map(dev, memory)};
}

TEST(new_memory_holds_poison)
{
    struct kit_device *dev = kit_open(STRICT);
    for (uint32_t type = 0; type < dev->memory.memoryTypeCount; type++) {
        VkBuffer buffer = new_buffer(dev, KIB);
        if (buffer_needs(dev, buffer).memoryTypeBits >> type & 1) {
            KIT_OK(vkBindBufferMemory(dev->handle, buffer, allocate(dev, KIB, type, NULL), 0));
            expect_all(read_buffer(dev, 0, buffer, 0, KIB), KIB / 4, POISON);
        }
    }
}

TEST(host_writes_need_a_flush)
{
    struct cached cached = open_cached();
    memset(cached.words, 0, 128);
    expect_all(read_buffer(cached.dev, 0, cached.buffer, 0, 128), 32, POISON);

    cached.all.size = 64;
    KIT_OK(vkFlushMappedMemoryRanges(cached.dev->handle, 1, &cached.all));
    const uint32_t *seen = read_buffer(cached.dev, 0, cached.buffer, 0, 128);
    expect_all(seen, 16, 0);
    expect_all(seen + 16, 16, POISON);
}

TEST(device_writes_need_an_invalidation)
{
    struct cached cached = open_cached();
    for (uint32_t value = 1; value <= 2; value++) {
        fill(cached.dev, 0, cached.buffer, 0, 128, value);
        expect_all(cached.words, 32, POISON);
        KIT_OK(vkInvalidateMappedMemoryRanges(cached.dev->handle, 1, &cached.all));
        expect_all(cached.words, 32, value);
    }
}

TEST(a_flush_writes_back_just_what_the_host_wrote)
{
    struct cached cached = open_cached();
    memset(cached.words, 0, 128);
    KIT_OK(vkFlushMappedMemoryRanges(cached.dev->handle, 1, &cached.all));
    fill(cached.dev, 0, cached.buffer, 0, 128, 7);

    memset(cached.words, 0, 64); /* the same value as before */
    KIT_OK(vkFlushMappedMemoryRanges(cached.dev->handle, 1, &cached.all));
    const uint32_t *seen = read_buffer(cached.dev, 0, cached.buffer, 0, 128);
    expect_all(seen, 16, 0);
    expect_all(seen + 16, 16, 7);
}

TEST(unbound_resources_are_reported_once)
{
    struct kit_device *dev = kit_open(STRICT);
    VkBuffer buffer = new_buffer(dev, KIB);
    fill(dev, 0, buffer, 0, KIB, 1);
    expect_contains(kit_take_messages(dev), "Bindweed-unbound-resource: buffer");
    fill(dev, 0, buffer, 0, KIB, 1);
    ck_assert_str_eq(kit_take_messages(dev), "");

    const VkImageCreateInfo info = image_info(8, 8, 0);
    kit_draw(dev, .colors = {kit_image_adopt(dev, KIT_CREATE(dev, Image, &info), &info)},
             .fragment = R"(
        layout(location = 0) out vec4 color;
        void main() { color = vec4(1); })");
    expect_contains(kit_take_messages(dev), "Bindweed-unbound-resource: image");
}

TEST(freed_memory_is_reported_and_harms_nothing)
{
    struct kit_device *dev = kit_open(STRICT);
    const uint32_t type = any_type(dev, KIT_HOST_MEMORY);
    VkBuffer buffer = new_buffer(dev, MIB);
    VkDeviceMemory memory = allocate_loose(dev, MIB, type, NULL);
    KIT_OK(vkBindBufferMemory(dev->handle, buffer, memory, 0));
    const struct kit_pipeline *pipeline =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE_HANDLE(buffer)}, .source = R"(
        layout(binding = 0) buffer Out { uint word; };
        void main() { word = 1; })");
    vkFreeMemory(dev->handle, memory, NULL);
    const uint32_t *successor = map(dev, allocate(dev, MIB, type, NULL));

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
    expect_contains(kit_take_messages(dev), "freed");
    fill(dev, 0, buffer, 0, MIB, 1);
    expect_contains(kit_take_messages(dev), "Bindweed-freed-memory");
    expect_all(successor, MIB / 4, POISON);
}

/* Whether a shader's write to an address draws a report. */
static bool
is_wild(struct kit_device *dev, VkDeviceAddress address)
{
    kit_compute(dev, .push = KIT_PUSH(address), .source = R"(#version 460
        #extension GL_EXT_buffer_reference : require
        layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint value; };
        layout(push_constant) uniform Push { Word word; };
        void main() { word.value = 1; })");
    return *kit_take_messages(dev);
}

static void
probe_addresses(void *data)
{
    struct kit_device *dev = kit_open(STRICT);
    VkDeviceMemory memory = allocate(dev, 4 * KIB, 0,
                                     NEW(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO,
                                         .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT));
    /* The second lies inside the first; the third is destroyed. */
    const VkDeviceSize offsets_B[] = {0, 256, 2 * KIB};
    const VkDeviceSize sizes_B[] = {KIB, 64, KIB};
    VkBuffer buffers[3];
    for (unsigned i = 0; i < 3; i++) {
        KIT_OK(vkCreateBuffer(dev->handle,
                              NEW(VkBufferCreateInfo, BUFFER_CREATE_INFO, .size = sizes_B[i],
                                  .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT),
                              NULL, &buffers[i]));
        KIT_OK(vkBindBufferMemory(dev->handle, buffers[i], memory, offsets_B[i]));
    }
    KIT_OWN(dev, vkDestroyBuffer, buffers[0]);
    KIT_OWN(dev, vkDestroyBuffer, buffers[1]);
    vkDestroyBuffer(dev->handle, buffers[2], NULL);

    const VkDeviceAddress base = address_of(dev, buffers[0]);
    ck_assert(!is_wild(dev, base) && !is_wild(dev, base + KIB - 4));
    ck_assert(is_wild(dev, base + *(const uint64_t *)data));
}

TEST(device_addresses_must_lie_in_a_live_buffer)
{
    test_in_child(probe_addresses, &(uint64_t){KIB}, sizeof(uint64_t));
    test_in_child(probe_addresses, &(uint64_t){2 * KIB}, sizeof(uint64_t));
}
