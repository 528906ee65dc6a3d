/* Waiting for points on timelines. Thread-safe. */
#pragma once

#include "cmd/timeline.h"

/* The host's wait for all or any of `count` points, which `get_point` finds in `data`. */
struct bw_host_wait {
    struct bw_point (*get_point)(const void *data, uint32_t index);
    const void *data;
    uint32_t count;
    bool any;
    uint64_t timeout_ns;
};

/* Returns VK_SUCCESS, VK_TIMEOUT, or what bw_device_status() does. */
VkResult bw_wait_on_host(struct bw_device *device, const struct bw_host_wait *wait);

/* A queue's wait. It ends early when the device is lost. */
void bw_wait_on_queue(struct bw_device *device, struct bw_point point);

/* VK_SUCCESS, or VK_ERROR_DEVICE_LOST once the queues of a lost device have come to rest: an
 * application that hears of the loss may free everything. */
VkResult bw_device_status(struct bw_device *device);
