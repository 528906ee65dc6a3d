/* VkInstance. Immutable after creation, but for its messengers. */
#pragma once

#include <pthread.h>

#include "device/physical_device.h"
#include "util/list.h"

struct bw_instance {
    struct bw_object base;
    VkAllocationCallbacks allocator;
    uint32_t api_version; /* the application's */
    struct bw_instance_extensions extensions;

    pthread_mutex_t messenger_lock;
    struct bw_list messengers;

    /* They form one group. */
    uint32_t physical_device_count;
    struct bw_physical_device physical_devices[BW_MAX_DEVICES];
};

BW_DEFINE_HANDLE(bw_instance, VkInstance, VK_OBJECT_TYPE_INSTANCE);

/* Creates an instance that may enable any of `offered`. */
VkResult bw_instance_create(const VkInstanceCreateInfo *info,
                            const VkAllocationCallbacks *allocator,
                            const struct bw_instance_extensions *offered,
                            struct bw_instance **instance_out);
