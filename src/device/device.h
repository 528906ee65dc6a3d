/* VkDevice. src/icd assembles one: later folders each fill their own slot. */
#pragma once

#include "device/instance.h"
#include "util/thread.h"

struct bw_device {
    struct bw_object base;
    VkAllocationCallbacks allocator;
    const struct bw_physical_device *physical;
    struct bw_device_extensions extensions; /* enabled */
    struct bw_features features;            /* enabled */

    uint32_t device_count;                     /* physical devices in this logical one */
    uint32_t device_mask;                      /* all of them */
    uint32_t physical_indices[BW_MAX_DEVICES]; /* by device index */

    /* Set once, never cleared. Shader loops watch it under BINDWEED_TIMEOUT. */
    atomic_uint lost;
    /* The debug name of the first pipeline that left a loop for that reason, or NULL. */
    _Atomic(const char *) interrupted;
    /* Woken after anything that a queue or the host may wait for, the loss of the device
     * included. */
    struct bw_notifier progress;
    atomic_uint pending_batches; /* on all queues */

    pthread_mutex_t private_data_lock;
    _Atomic uint64_t private_slots_made;

    struct bw_device_memory_state *memory;   /* src/memory */
    struct bw_programs *programs;            /* src/pipeline */
    const struct bw_shader_runtime *runtime; /* src/pipeline */
    struct bw_device_queues *queues;         /* src/cmd */
};

BW_DEFINE_HANDLE(bw_device, VkDevice, VK_OBJECT_TYPE_DEVICE);

/* Makes the part of a device that this folder knows, with empty slots. */
VkResult bw_device_create(const struct bw_physical_device *physical, const VkDeviceCreateInfo *info,
                          const VkAllocationCallbacks *allocator, struct bw_device **device_out);
void bw_device_destroy(struct bw_device *device);

static inline bool
bw_device_is_lost(const struct bw_device *device)
{
    return atomic_load_explicit(&device->lost, memory_order_relaxed);
}

/* Loses the device and reports the cause. Returns VK_ERROR_DEVICE_LOST. Thread-safe. */
VkResult bw_device_lose(struct bw_device *device, const char *format, ...) BW_PRINTF(2, 3);
