#include <unistd.h>

#include "helpers.h"
#include "util/vulkan.h"

static VkPhysicalDeviceMemoryBudgetPropertiesEXT
budget_of(const struct kit_device *dev)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    vkGetPhysicalDeviceMemoryProperties2(dev->physical, NEW(VkPhysicalDeviceMemoryProperties2,
                                                            PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
                                                            .pNext = &budget));
    return budget;
}

TEST(types_come_before_those_with_more_flags)
{
    const VkPhysicalDeviceMemoryProperties *memory = &kit_open()->memory;
    for (uint32_t i = 0; i < memory->memoryTypeCount; i++) {
        for (uint32_t j = 0; j < i; j++) {
            const VkFlags later = memory->memoryTypes[i].propertyFlags;
            const VkFlags earlier = memory->memoryTypes[j].propertyFlags;
            expect(later == earlier || (later & ~earlier), "type %u belongs before type %u", i, j);
        }
    }
    ck_assert(memory->memoryTypes[memory->memoryTypeCount - 1].propertyFlags &
              VK_MEMORY_PROPERTY_PROTECTED_BIT);
}

TEST(live_allocations_never_overlap)
{
    enum {
        SLOTS = 200
    };
    struct kit_device *dev = kit_open(.no_validation = true);
    struct test_random random = {7};
    struct {
        VkDeviceMemory memory;
        uint32_t *words;
        uint32_t count, value;
    } slots[SLOTS] = {0};

    for (uint32_t step = 1; step <= 4000; step++) {
        __typeof__(*slots) *slot = &slots[test_random_below(&random, SLOTS)];
        expect_all(slot->words, slot->count, slot->value);
        vkFreeMemory(dev->handle, slot->memory, NULL);

        const uint32_t type =
            kit_memory_type(dev, UINT32_MAX << test_random_below(&random, 6), KIT_HOST_MEMORY);
        slot->count = 1 + test_random_below(&random, 2u << test_random_below(&random, 17));
        slot->memory = allocate_loose(dev, sizeof(uint32_t) * slot->count, type, NULL);
        slot->words = map(dev, slot->memory);
        slot->value = step;
        expect((uintptr_t)slot->words % dev->properties.limits.minMemoryMapAlignment == 0,
               "a mapping is misaligned");
        for (uint32_t i = 0; i < slot->count; i++)
            slot->words[i] = step;
        (void)((volatile uint32_t *)slot->words)[slot->count + 15]; /* slack for vector loads */
    }
    for (unsigned i = 0; i < SLOTS; i++)
        vkFreeMemory(dev->handle, slots[i].memory, NULL);
}

TEST(large_allocations_ask_for_huge_pages_and_are_reused)
{
    struct kit_device *dev = kit_open();
    VkDeviceMemory memory = allocate_loose(dev, 8 * MIB, any_type(dev, KIT_HOST_MEMORY), NULL);
    uint32_t *first = map(dev, memory);
    *first = 42;
    ck_assert_uint_eq((uintptr_t)first % (2 * MIB), 0);
    if (access("/sys/kernel/mm/transparent_hugepage", F_OK) == 0)
        ck_assert(mapping_has((uintptr_t)first, "VmFlags:", " hg"));

    vkFreeMemory(dev->handle, memory, NULL);
    const uint32_t *second = map(dev, allocate(dev, 8 * MIB, any_type(dev, KIT_HOST_MEMORY), NULL));
    ck_assert_uint_eq(*second, 42);
}

/* There are more of them than the driver's pools of objects hold. */
TEST(many_small_allocations_stay_apart_and_ask_for_huge_pages)
{
    enum {
        COUNT = 120000
    };
    struct kit_device *dev = kit_open(.no_validation = true);
    const uint32_t type = any_type(dev, KIT_HOST_MEMORY);
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 64,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    struct {
        VkBuffer buffer;
        VkDeviceMemory memory;
    } *items = kit_alloc(dev, COUNT * sizeof(*items));

    for (unsigned round = 0; round < 2; round++) {
        for (uint32_t i = 0; i < COUNT; i++) {
            items[i].memory = allocate_loose(dev, info.size, type, NULL);
            KIT_OK(vkCreateBuffer(dev->handle, &info, NULL, &items[i].buffer));
            KIT_OK(vkBindBufferMemory(dev->handle, items[i].buffer, items[i].memory, 0));
            *(uint32_t *)map(dev, items[i].memory) = i;
            vkUnmapMemory(dev->handle, items[i].memory);
        }
        if (access("/sys/kernel/mm/transparent_hugepage", F_OK) == 0) {
            ck_assert(mapping_has((uintptr_t)map(dev, items[COUNT / 2].memory), "VmFlags:", " hg"));
            vkUnmapMemory(dev->handle, items[COUNT / 2].memory);
        }
        expect_all(read_buffer(dev, 0, items[COUNT - 1].buffer, 0, 4), 1, COUNT - 1);
        for (uint32_t i = 0; i < COUNT; i++) {
            expect(*(uint32_t *)map(dev, items[i].memory) == i, "allocation %u has changed", i);
            vkDestroyBuffer(dev->handle, items[i].buffer, NULL);
            vkFreeMemory(dev->handle, items[i].memory, NULL);
        }
    }
}

TEST(offsets_reach_beyond_4_gib)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    const VkDeviceSize far_B = 4097 * MIB;
    const uint32_t type = any_type(dev, KIT_HOST_MEMORY);
    VkDeviceMemory memory;
    const VkResult result = try_allocate(dev, far_B + KIB, type, NULL, &memory);
    if (dev->memory.memoryHeaps[dev->memory.memoryTypes[type].heapIndex].size <= far_B) {
        KIT_RETURNS(VK_ERROR_OUT_OF_DEVICE_MEMORY, result);
        return;
    }
    KIT_OK(result);
    KIT_OWN(dev, vkFreeMemory, memory);

    VkBuffer whole = new_buffer(dev, far_B + KIB);
    VkBuffer end = new_buffer(dev, KIB);
    KIT_OK(vkBindBufferMemory(dev->handle, whole, memory, 0));
    KIT_OK(vkBindBufferMemory(dev->handle, end, memory, far_B));
    fill(dev, 0, whole, far_B, VK_WHOLE_SIZE, 9);
    expect_all(read_buffer(dev, 0, end, 0, KIB), 256, 9);
    expect_all((uint32_t *)map(dev, memory) + far_B / 4, 256, 9);
}

TEST(a_shrunken_heap_fills_and_recovers)
{
    struct kit_device *dev =
        kit_open(.settings = {"BINDWEED_HEAP_SIZE=16M"}, .extensions = {"VK_EXT_memory_budget"});
    for (uint32_t i = 0; i < dev->memory.memoryHeapCount; i++)
        ck_assert_uint_eq(dev->memory.memoryHeaps[i].size, 16 * MIB);

    VkDeviceMemory most = allocate_loose(dev, 16 * MIB - 1, 0, NULL);
    allocate(dev, 1, 0, NULL);
    VkDeviceMemory more;
    KIT_RETURNS(VK_ERROR_OUT_OF_DEVICE_MEMORY, try_allocate(dev, 1, 0, NULL, &more));
    ck_assert_uint_eq(budget_of(dev).heapUsage[0], 16 * MIB);
    ck_assert_uint_eq(budget_of(dev).heapBudget[0], 16 * MIB);
    allocate(dev, 16 * MIB, any_type(dev, KIT_HOST_MEMORY), NULL);

    vkFreeMemory(dev->handle, most, NULL);
    ck_assert_uint_eq(budget_of(dev).heapUsage[0], 1);
    allocate(dev, 8 * MIB, 0, NULL);
}

TEST(only_the_instances_in_the_mask_use_a_heap)
{
    struct kit_device *dev = kit_open(TWO_DEVICES, .extensions = {"VK_EXT_memory_budget"});
    allocate(dev, MIB, 0,
             NEW(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO,
                 .flags = VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT, .deviceMask = 2));
    ck_assert_uint_eq(budget_of(dev).heapUsage[0], 0);
    allocate(dev, MIB, 0, NULL);
    ck_assert_uint_eq(budget_of(dev).heapUsage[0], MIB);
}

TEST(impossible_requests_get_errors)
{
    struct kit_device *dev = kit_open(TWO_DEVICES, .no_validation = true, .capture_messages = true);
    VkDeviceMemory memory;
    void *data;
    KIT_RETURNS(VK_ERROR_OUT_OF_DEVICE_MEMORY, try_allocate(dev, UINT64_MAX, 0, NULL, &memory));
    KIT_RETURNS(VK_ERROR_VALIDATION_FAILED_EXT,
                try_allocate(dev, 1, dev->memory.memoryTypeCount, NULL, &memory));
    expect_contains(kit_take_messages(dev), "no memory type");

    memory = allocate(dev, KIB, any_type(dev, DEVICE_LOCAL | KIT_HOST_MEMORY),
                      NEW(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO,
                          .flags = VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT, .deviceMask = 3));
    KIT_RETURNS(VK_ERROR_MEMORY_MAP_FAILED, vkMapMemory(dev->handle, memory, 0, KIB, 0, &data));
    expect_contains(kit_take_messages(dev), "several instances");
    memory = allocate(dev, KIB, any_type(dev, KIT_HOST_MEMORY), NULL);
    KIT_OK(vkMapMemory(dev->handle, memory, 1, KIB, 0, &data));
    expect_contains(kit_take_messages(dev), "ends outside");
    vkUnmapMemory(dev->handle, memory);
    KIT_RETURNS(VK_ERROR_MEMORY_MAP_FAILED, vkMapMemory(dev->handle, memory, 2 * KIB, 1, 0, &data));
    expect_contains(kit_take_messages(dev), "outside");

    VkImage image;
    const VkImageCreateInfo info = image_info(1u << 20, 1, 0);
    KIT_RETURNS(VK_ERROR_VALIDATION_FAILED_EXT, vkCreateImage(dev->handle, &info, NULL, &image));
}

TEST(map_memory2_gives_the_same_bytes)
{
    struct kit_device *dev = kit_open(.no_validation = true, .extensions = {"VK_KHR_map_memory2"});
    const struct kit_buffer *buffer = kit_buffer(dev, 16, (const uint32_t[]){1, 2, 3, 4});
    const PFN_vkUnmapMemory2KHR unmap =
        (PFN_vkUnmapMemory2KHR)vkGetDeviceProcAddr(dev->handle, "vkUnmapMemory2KHR");
    const PFN_vkMapMemory2KHR map2 =
        (PFN_vkMapMemory2KHR)vkGetDeviceProcAddr(dev->handle, "vkMapMemory2KHR");
    void *data;
    KIT_OK(unmap(dev->handle,
                 NEW(VkMemoryUnmapInfoKHR, MEMORY_UNMAP_INFO_KHR, .memory = buffer->memory)));
    KIT_OK(map2(dev->handle,
                NEW(VkMemoryMapInfoKHR, MEMORY_MAP_INFO_KHR, .memory = buffer->memory, .offset = 8,
                    .size = 4),
                &data));
    expect_all(data, 1, 3);
}

TEST(lazy_memory_is_committed_by_use)
{
    struct kit_device *dev = kit_open();
    VkImageCreateInfo info = image_info(512, 512, 0);
    info.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
    VkImage image = KIT_CREATE(dev, Image, &info);
    const VkMemoryRequirements needs = image_needs(dev, image, 0);
    VkDeviceMemory memory = kit_memory(dev, needs, VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, NULL);
    bind_image_with(dev, image, memory, NULL);

    VkDeviceSize committed_B;
    vkGetDeviceMemoryCommitment(dev->handle, memory, &committed_B);
    ck_assert_uint_eq(committed_B, 0);
    kit_draw(dev, .colors = {kit_image_adopt(dev, image, &info)}, .fragment = R"(
        layout(location = 0) out vec4 color;
        void main() { color = vec4(1); })");
    vkGetDeviceMemoryCommitment(dev->handle, memory, &committed_B);
    ck_assert(committed_B >= MIB && committed_B <= needs.size);
}

TEST(a_low_priority_keeps_the_contents)
{
    struct kit_device *dev =
        kit_open(.extensions = {"VK_EXT_memory_priority", "VK_EXT_pageable_device_local_memory"});
    VkBuffer buffer = new_buffer(dev, MIB);
    VkDeviceMemory memory = allocate(dev, MIB, 0, NULL);
    KIT_OK(vkBindBufferMemory(dev->handle, buffer, memory, 0));
    fill(dev, 0, buffer, 0, MIB, 5);
    KIT_PROC(dev, vkSetDeviceMemoryPriorityEXT)(dev->handle, memory, 0);
    expect_all(read_buffer(dev, 0, buffer, 0, MIB), MIB / 4, 5);
}

struct events {
    VkDeviceMemoryReportCallbackDataEXT list[3];
    unsigned count;
};

static VKAPI_ATTR void VKAPI_CALL
on_event(const VkDeviceMemoryReportCallbackDataEXT *event, void *data)
{
    struct events *events = data;
    expect(events->count < BW_ARRAY_SIZE(events->list), "too many events");
    events->list[events->count++] = *event;
}

TEST(the_memory_report_follows_allocations)
{
    struct events events = {0};
    struct kit_device *dev =
        kit_open(.no_validation = true, .extensions = {"VK_EXT_device_memory_report"},
                 .features = NEW(VkDeviceDeviceMemoryReportCreateInfoEXT,
                                 DEVICE_DEVICE_MEMORY_REPORT_CREATE_INFO_EXT,
                                 .pfnUserCallback = on_event, .pUserData = &events));
    VkDeviceMemory memory = allocate_loose(dev, 100, 0, NULL);
    vkFreeMemory(dev->handle, memory, NULL);
    KIT_RETURNS(VK_ERROR_OUT_OF_DEVICE_MEMORY,
                try_allocate(dev, dev->memory.memoryHeaps[0].size + 1, 0, NULL, &memory));

    ck_assert_uint_eq(events.count, 3);
    ck_assert_int_eq(events.list[0].type, VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_ALLOCATE_EXT);
    ck_assert_uint_eq(events.list[0].size, 100);
    ck_assert_int_eq(events.list[1].type, VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_FREE_EXT);
    ck_assert_uint_eq(events.list[1].memoryObjectId, events.list[0].memoryObjectId);
    ck_assert_int_eq(events.list[2].type, VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_ALLOCATION_FAILED_EXT);
}
