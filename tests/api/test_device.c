/* Instances, physical devices and devices. */
#include "api/common.h"

static VkResult
try_device(const struct kit_device *dev, const void *next, const VkPhysicalDeviceFeatures *features)
{
    const VkDeviceQueueCreateInfo queue = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}};
    const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, next, 0, 1, &queue,
                                     .pEnabledFeatures = features};
    VkDevice device;
    const VkResult result = vkCreateDevice(dev->physical, &info, NULL, &device);
    if (result == VK_SUCCESS)
        vkDestroyDevice(device, NULL);
    return result;
}

TEST(the_device_says_what_it_is)
{
    struct kit_device *dev = kit_open();
    VkPhysicalDeviceDriverProperties driver = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
                                               .driverID = 1, .conformanceVersion = {1}};
    VkPhysicalDeviceSubgroupProperties subgroup = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES, &driver};
    VkPhysicalDeviceVulkan11Properties core = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES, &subgroup};
    VkPhysicalDeviceProperties2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &core};
    vkGetPhysicalDeviceProperties2(dev->physical, &all);

    ck_assert_str_eq(all.properties.deviceName, "Bindweed CPU");
    ck_assert_int_eq(all.properties.deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
    ck_assert_uint_ge(all.properties.apiVersion, VK_API_VERSION_1_3);
    ck_assert_uint_eq(driver.driverID, 0);
    ck_assert_uint_eq(driver.conformanceVersion.major, 0);
    ck_assert_uint_eq(subgroup.subgroupSize, 16);
    ck_assert_uint_ne(subgroup.supportedOperations, 0);
    ck_assert_uint_eq(subgroup.supportedOperations, core.subgroupSupportedOperations);

    const VkPhysicalDeviceLimits *limits = &all.properties.limits;
    ck_assert_uint_ge(limits->maxStorageBufferRange, UINT32_MAX - 3);
    ck_assert_uint_ge(limits->maxBoundDescriptorSets, 8);
    ck_assert_uint_ge(limits->maxPushConstantsSize, 256);
    ck_assert_uint_ge(limits->maxVertexOutputComponents, 128);
    ck_assert_uint_ge(limits->maxComputeWorkGroupInvocations, 1024);
    ck_assert_uint_ge(limits->maxComputeSharedMemorySize, 65536);
}

TEST(a_missing_feature_is_refused_by_name)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    KIT_OK(try_device(dev, NULL, &(VkPhysicalDeviceFeatures){.shaderInt64 = true}));
    KIT_RETURNS(
        VK_ERROR_FEATURE_NOT_PRESENT,
        try_device(dev, NULL, &(VkPhysicalDeviceFeatures){.sparseResidency16Samples = true}));
    expect_contains(kit_take_messages(dev), "sparseResidency16Samples");

    const VkPhysicalDeviceVulkan13Features core = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .textureCompressionASTC_HDR = true};
    KIT_RETURNS(VK_ERROR_FEATURE_NOT_PRESENT, try_device(dev, &core, NULL));
    expect_contains(kit_take_messages(dev), "textureCompressionASTC_HDR");
}

TEST(a_short_array_is_filled_and_incomplete)
{
    struct kit_device *dev = kit_open(.no_validation = true, .settings = {"BINDWEED_DEVICES=4"});
    VkPhysicalDevice physicals[4] = {0};
    uint32_t count = 3;
    KIT_RETURNS(VK_INCOMPLETE, vkEnumeratePhysicalDevices(dev->instance, &count, physicals));
    ck_assert_ptr_nonnull(physicals[2]);
    ck_assert_ptr_null(physicals[3]);

    VkPhysicalDeviceGroupProperties group = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES};
    count = 1;
    KIT_OK(vkEnumeratePhysicalDeviceGroups(dev->instance, &count, &group));
    ck_assert_uint_eq(group.physicalDeviceCount, 4);

    VkQueueFamilyProperties families[3] = {0};
    count = 2;
    vkGetPhysicalDeviceQueueFamilyProperties(dev->physical, &count, families);
    ck_assert_uint_eq(count, 2);
    ck_assert(families[0].queueFlags & VK_QUEUE_GRAPHICS_BIT);
    ck_assert_uint_eq(families[1].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT),
                      VK_QUEUE_COMPUTE_BIT);
    ck_assert_uint_eq(families[2].queueCount, 0);
}

TEST(private_data_belongs_to_one_slot_and_one_object)
{
    struct kit_device *dev = kit_open();
    const VkPrivateDataSlotCreateInfo info = {VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};
    const uint64_t fences[] = {(uint64_t)make_fence(dev, NULL), (uint64_t)make_fence(dev, NULL)};
    VkPrivateDataSlot lasting = KIT_CREATE(dev, PrivateDataSlot, &info);
    KIT_OK(vkSetPrivateData(dev->handle, VK_OBJECT_TYPE_FENCE, fences[0], lasting, 99));

    for (uint64_t round = 1; round < 4; round++) {
        VkPrivateDataSlot slot;
        uint64_t data[4];
        KIT_OK(vkCreatePrivateDataSlot(dev->handle, &info, NULL, &slot));
        vkGetPrivateData(dev->handle, VK_OBJECT_TYPE_FENCE, fences[0], slot, &data[0]);
        KIT_OK(vkSetPrivateData(dev->handle, VK_OBJECT_TYPE_FENCE, fences[0], slot, round));
        vkGetPrivateData(dev->handle, VK_OBJECT_TYPE_FENCE, fences[0], slot, &data[1]);
        vkGetPrivateData(dev->handle, VK_OBJECT_TYPE_FENCE, fences[1], slot, &data[2]);
        vkGetPrivateData(dev->handle, VK_OBJECT_TYPE_FENCE, fences[0], lasting, &data[3]);
        expect_bytes(data, (uint64_t[]){0, round, 0, 99}, sizeof(data), 0);
        vkDestroyPrivateDataSlot(dev->handle, slot, NULL);
    }
}

TEST(without_a_messenger_an_error_goes_to_stderr)
{
    struct kit_device bare = {0};
    uint32_t count = 1;
    KIT_OK(vkCreateInstance(&(VkInstanceCreateInfo){VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL,
                            &bare.instance));
    KIT_OK(vkEnumeratePhysicalDevices(bare.instance, &count, &bare.physical));

    test_stderr_begin();
    const VkResult valid = try_device(&bare, NULL, NULL);
    ck_assert_str_eq(test_stderr_end(), "");
    KIT_OK(valid);

    test_stderr_begin();
    try_device(&bare, NULL, &(VkPhysicalDeviceFeatures){.sparseResidency16Samples = true});
    expect_contains(test_stderr_end(),
                    "bindweed: feature sparseResidency16Samples is not supported\n");
    vkDestroyInstance(bare.instance, NULL);
}

TEST(a_mistyped_setting_is_reported_once)
{
    test_stderr_begin();
    for (unsigned i = 0; i < 2; i++)
        kit_close(kit_open(.no_validation = true, .settings = {"BINDWEED_THREADS=many"}));
    ck_assert_str_eq(test_stderr_end(),
                     "bindweed: ignoring BINDWEED_THREADS=many: expected a number from 1 to 256\n");
}
