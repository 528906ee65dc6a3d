#include "device/instance.h"

#include "device/extensions.h"
#include "util/settings.h"

VkResult
bw_instance_create(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                   const struct bw_instance_extensions *offered, struct bw_instance **instance_out)
{
    struct bw_instance_extensions enabled = {0};
    const VkResult result = bw_enable_extensions(
        NULL, info->ppEnabledExtensionNames, info->enabledExtensionCount,
        bw_instance_extension_list, BW_INSTANCE_EXTENSION_COUNT, offered->all, enabled.all);
    if (result != VK_SUCCESS)
        return result;

    struct bw_instance *instance =
        bw_object_create(NULL, allocator, sizeof(*instance), VK_OBJECT_TYPE_INSTANCE);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const VkApplicationInfo *application = info->pApplicationInfo;
    instance->base.instance = instance;
    instance->allocator = *bw_allocator(NULL, allocator);
    instance->api_version =
        application && application->apiVersion ? application->apiVersion : VK_API_VERSION_1_0;
    instance->extensions = enabled;
    pthread_mutex_init(&instance->messenger_lock, NULL);
    bw_list_init(&instance->messengers);

    instance->physical_device_count = bw_settings()->devices;
    for (uint32_t i = 0; i < instance->physical_device_count; i++)
        bw_physical_device_init(instance, &instance->physical_devices[i], i);

    *instance_out = instance;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyInstance(VkInstance _instance, const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_instance, instance, _instance);
    if (!instance)
        return;

    const VkAllocationCallbacks allocator = instance->allocator;
    pthread_mutex_destroy(&instance->messenger_lock);
    bw_object_destroy(NULL, &allocator, instance);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EnumerateInstanceVersion(uint32_t *pApiVersion)
{
    *pApiVersion = BW_API_VERSION;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EnumerateInstanceLayerProperties(uint32_t *pPropertyCount, VkLayerProperties *pProperties)
{
    *pPropertyCount = 0;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EnumeratePhysicalDevices(VkInstance _instance, uint32_t *pPhysicalDeviceCount,
                            VkPhysicalDevice *pPhysicalDevices)
{
    BW_FROM_HANDLE(bw_instance, instance, _instance);
    struct bw_out_array out =
        bw_out_array_make((void *)pPhysicalDevices, sizeof(VkPhysicalDevice), pPhysicalDeviceCount);
    for (uint32_t i = 0; i < instance->physical_device_count; i++) {
        VkPhysicalDevice *handle = (VkPhysicalDevice *)bw_out_next(&out);
        if (handle)
            *handle = bw_physical_device_to_handle(&instance->physical_devices[i]);
    }
    return bw_out_result(&out);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EnumeratePhysicalDeviceGroups(VkInstance _instance, uint32_t *pPhysicalDeviceGroupCount,
                                 VkPhysicalDeviceGroupProperties *pPhysicalDeviceGroupProperties)
{
    BW_FROM_HANDLE(bw_instance, instance, _instance);
    struct bw_out_array out =
        bw_out_array(pPhysicalDeviceGroupProperties, pPhysicalDeviceGroupCount);
    VkPhysicalDeviceGroupProperties *group = bw_out_next(&out);
    if (group) {
        group->physicalDeviceCount = instance->physical_device_count;
        group->subsetAllocation = instance->physical_device_count > 1;
        for (uint32_t i = 0; i < VK_MAX_DEVICE_GROUP_SIZE; i++) {
            group->physicalDevices[i] =
                i < instance->physical_device_count
                    ? bw_physical_device_to_handle(&instance->physical_devices[i])
                    : VK_NULL_HANDLE;
        }
    }
    return bw_out_result(&out);
}
