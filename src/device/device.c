#include "device/device.h"

#include <stdarg.h>
#include <stdio.h>

#include "device/extensions.h"
#include "device/struct_map.h"

static VkResult
enable_features_in(struct bw_device *device, const void *chain)
{
    bw_foreach_struct(item, chain) {
        const struct bw_struct_map *map = bw_struct_map_find(bw_features_maps, item->sType);
        for (uint32_t i = 0; map && i < map->member_count; i++) {
            const struct bw_member_map *member = &map->members[i];
            if (!*(const VkBool32 *)((const char *)item + member->offset_B))
                continue;
            if (!*(const VkBool32 *)((const char *)&device->physical->features +
                                     member->flat_offset_B))
                return bw_errorf(device->physical, VK_ERROR_FEATURE_NOT_PRESENT,
                                 "feature %s is not supported", member->name);
            *(VkBool32 *)((char *)&device->features + member->flat_offset_B) = VK_TRUE;
        }
    }
    return VK_SUCCESS;
}

static VkResult
enable_features(struct bw_device *device, const VkDeviceCreateInfo *info)
{
    VkPhysicalDeviceFeatures2 head = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                      (void *)info->pNext};
    if (info->pEnabledFeatures)
        head.features = *info->pEnabledFeatures;
    return enable_features_in(device, &head);
}

static VkResult
join_group(struct bw_device *device, const VkDeviceCreateInfo *info)
{
    const VkDeviceGroupDeviceCreateInfo *group =
        bw_find_struct(info->pNext, DEVICE_GROUP_DEVICE_CREATE_INFO);
    const uint32_t count = group ? group->physicalDeviceCount : 0;
    if (count > device->physical->group_size)
        return bw_errorf(device->physical, VK_ERROR_INITIALIZATION_FAILED,
                         "physicalDeviceCount is %u, but the group has %u", count,
                         device->physical->group_size);

    device->physical_indices[0] = device->physical->index;
    for (uint32_t i = 0; i < count; i++)
        device->physical_indices[i] =
            bw_physical_device_from_handle(group->pPhysicalDevices[i])->index;
    device->device_count = BW_MAX(count, 1);
    device->device_mask = bw_bit_mask(device->device_count);
    return VK_SUCCESS;
}

VkResult
bw_device_create(const struct bw_physical_device *physical, const VkDeviceCreateInfo *info,
                 const VkAllocationCallbacks *allocator, struct bw_device **device_out)
{
    struct bw_device *device =
        bw_object_create(physical, allocator, sizeof(*device), VK_OBJECT_TYPE_DEVICE);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    device->base.device = device;
    device->allocator = *bw_allocator(physical, allocator);
    device->physical = physical;
    pthread_mutex_init(&device->private_data_lock, NULL);

    VkResult result = bw_enable_extensions(physical, info->ppEnabledExtensionNames,
                                           info->enabledExtensionCount, bw_device_extension_list,
                                           BW_DEVICE_EXTENSION_COUNT, NULL, device->extensions.all);
    if (result == VK_SUCCESS)
        result = enable_features(device, info);
    if (result == VK_SUCCESS)
        result = join_group(device, info);
    if (result != VK_SUCCESS) {
        bw_device_destroy(device);
        return result;
    }

    *device_out = device;
    return VK_SUCCESS;
}

void
bw_device_destroy(struct bw_device *device)
{
    const VkAllocationCallbacks allocator = device->allocator;
    pthread_mutex_destroy(&device->private_data_lock);
    bw_object_destroy(NULL, &allocator, device);
}

VkResult
bw_device_lose(struct bw_device *device, const char *format, ...)
{
    /* Only the first cause is news. */
    if (atomic_exchange(&device->lost, true))
        return VK_ERROR_DEVICE_LOST;

    char cause[768];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(cause, sizeof(cause), format, args);
    va_end(args);

    bw_errorf(device, VK_ERROR_DEVICE_LOST, "device lost: %s", cause);
    bw_notifier_wake(&device->progress);
    return VK_ERROR_DEVICE_LOST;
}
