/* What this folder keeps for a device. */
#pragma once

#include "device/device.h"
#include "memory/backing.h"
#include "memory/memory.h"
#include "memory/object_pool.h"
#include "memory/pages.h"

struct bw_tracker;

struct bw_memory_listener {
    PFN_vkDeviceMemoryReportCallbackEXT callback;
    void *data;
};

struct bw_device_memory_state {
    struct bw_page_pool pool;
    struct bw_object_pool buffers, memories;
    struct bw_heap_file files[BW_HEAP_COUNT];
    struct bw_tracker *tracker; /* NULL unless in strict mode */
    uint32_t process;
    uint32_t listener_count; /* VK_EXT_device_memory_report */
    struct bw_memory_listener listeners[];
};

/* A number, never zero, that no other allocation or resource on this machine has. Thread-safe. */
uint64_t bw_memory_new_id(const struct bw_device *device);
