#include "device/physical_device.h"

#include "device/extensions.h"
#include "device/instance.h"
#include "device/struct_map.h"

#define QUEUES_PER_FAMILY 2
#define TRANSFER_QUEUE \
    (VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT | VK_QUEUE_PROTECTED_BIT)

static const VkQueueFlags family_flags[BW_QUEUE_FAMILY_COUNT] = {
    [BW_QUEUE_FAMILY_ALL] = TRANSFER_QUEUE | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_GRAPHICS_BIT,
    [BW_QUEUE_FAMILY_COMPUTE] = TRANSFER_QUEUE | VK_QUEUE_COMPUTE_BIT,
    [BW_QUEUE_FAMILY_TRANSFER] = TRANSFER_QUEUE,
};

void
bw_physical_device_init(struct bw_instance *instance, struct bw_physical_device *physical,
                        uint32_t index)
{
    bw_object_init(instance, &physical->base, VK_OBJECT_TYPE_PHYSICAL_DEVICE);
    physical->index = index;
    physical->group_size = instance->physical_device_count;
    bw_get_features(&physical->features);
    bw_get_properties(index, &physical->properties);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceFeatures2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures2 *pFeatures)
{
    BW_FROM_HANDLE(bw_physical_device, physical, physicalDevice);
    bw_struct_map_fill(bw_features_maps, &physical->features, pFeatures);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceFeatures(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures *pFeatures)
{
    VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    bw_GetPhysicalDeviceFeatures2(physicalDevice, &features);
    *pFeatures = features.features;
}

/* An image's bytes are the same in every layout. */
static void
list_host_copy_layouts(uint32_t *count, VkImageLayout *layouts)
{
    static const VkImageLayout all[] = {
        VK_IMAGE_LAYOUT_GENERAL,
        VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        VK_IMAGE_LAYOUT_PREINITIALIZED,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
        VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
    };
    bw_out_list(layouts, count, all);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceProperties2(VkPhysicalDevice physicalDevice,
                                VkPhysicalDeviceProperties2 *pProperties)
{
    BW_FROM_HANDLE(bw_physical_device, physical, physicalDevice);
    pProperties->properties = physical->properties.core;
    bw_struct_map_fill(bw_properties_maps, &physical->properties, pProperties->pNext);

    VkPhysicalDeviceHostImageCopyPropertiesEXT *host_copy =
        bw_find_struct(pProperties->pNext, PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES_EXT);
    if (host_copy) {
        list_host_copy_layouts(&host_copy->copySrcLayoutCount, host_copy->pCopySrcLayouts);
        list_host_copy_layouts(&host_copy->copyDstLayoutCount, host_copy->pCopyDstLayouts);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceProperties(VkPhysicalDevice physicalDevice,
                               VkPhysicalDeviceProperties *pProperties)
{
    *pProperties = bw_physical_device_from_handle(physicalDevice)->properties.core;
}

static VkQueueFamilyProperties
family_properties(enum bw_queue_family family)
{
    return (VkQueueFamilyProperties){
        .queueFlags = family_flags[family],
        .queueCount = QUEUES_PER_FAMILY,
        .timestampValidBits = 64,
        .minImageTransferGranularity = {1, 1, 1},
    };
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physicalDevice,
                                           uint32_t *pQueueFamilyPropertyCount,
                                           VkQueueFamilyProperties2 *pQueueFamilyProperties)
{
    struct bw_out_array out = bw_out_array(pQueueFamilyProperties, pQueueFamilyPropertyCount);
    for (uint32_t family = 0; family < BW_QUEUE_FAMILY_COUNT; family++) {
        VkQueueFamilyProperties2 *item = bw_out_next(&out);
        if (item)
            item->queueFamilyProperties = family_properties(family);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice physicalDevice,
                                          uint32_t *pQueueFamilyPropertyCount,
                                          VkQueueFamilyProperties *pQueueFamilyProperties)
{
    struct bw_out_array out = bw_out_array(pQueueFamilyProperties, pQueueFamilyPropertyCount);
    for (uint32_t family = 0; family < BW_QUEUE_FAMILY_COUNT; family++) {
        VkQueueFamilyProperties *item = bw_out_next(&out);
        if (item)
            *item = family_properties(family);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EnumerateDeviceExtensionProperties(VkPhysicalDevice physicalDevice, const char *pLayerName,
                                      uint32_t *pPropertyCount, VkExtensionProperties *pProperties)
{
    if (pLayerName)
        return VK_ERROR_LAYER_NOT_PRESENT;
    return bw_enumerate_extensions(bw_device_extension_list, BW_DEVICE_EXTENSION_COUNT, NULL,
                                   pPropertyCount, pProperties);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EnumerateDeviceLayerProperties(VkPhysicalDevice physicalDevice, uint32_t *pPropertyCount,
                                  VkLayerProperties *pProperties)
{
    *pPropertyCount = 0;
    return VK_SUCCESS;
}

/* Tools are layers, which add themselves to this list. */
VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceToolProperties(VkPhysicalDevice physicalDevice, uint32_t *pToolCount,
                                   VkPhysicalDeviceToolProperties *pToolProperties)
{
    *pToolCount = 0;
    return VK_SUCCESS;
}
