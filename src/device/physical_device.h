/* VkPhysicalDevice. Immutable. */
#pragma once

#include "device/object.h"
#include "device/tables.h"
#include "util/maxima.h"

#define BW_API_VERSION VK_MAKE_API_VERSION(0, 1, 3, VK_HEADER_VERSION)
#define BW_MAX_NESTING 64 /* secondary command buffers that call one another */

enum bw_queue_family {
    BW_QUEUE_FAMILY_ALL,
    BW_QUEUE_FAMILY_COMPUTE,
    BW_QUEUE_FAMILY_TRANSFER,
    BW_QUEUE_FAMILY_COUNT,
};

struct bw_physical_device {
    struct bw_object base;
    uint32_t index;      /* in its group */
    uint32_t group_size; /* BINDWEED_DEVICES */
    /* The members of all of Vulkan's feature and property structs, under their own names.
     * VkPhysicalDeviceProperties is `properties.core`. */
    struct bw_features features;
    struct bw_properties properties;
};

BW_DEFINE_HANDLE(bw_physical_device, VkPhysicalDevice, VK_OBJECT_TYPE_PHYSICAL_DEVICE);

void bw_physical_device_init(struct bw_instance *instance, struct bw_physical_device *physical,
                             uint32_t index);

/* The tables behind bw_physical_device_init(). */
void bw_get_features(struct bw_features *features);
void bw_get_properties(uint32_t index, struct bw_properties *properties);
