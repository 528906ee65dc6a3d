/* How presentation takes part in a queue's order and in synchronisation. */
#pragma once

#include "device/device.h"
#include "util/pool.h"

struct bw_host_work {
    uint32_t wait_count;
    const VkSemaphore *waits; /* binary */
    /* Called exactly once on the queue's thread, after the waits and all earlier work of the queue,
     * and on a lost device too. `data` is the queue's copy of the bytes below. */
    void (*run)(void *data, struct bw_worker *worker);
    const void *data;
    size_t data_B;
    VkFence fence; /* signalled afterwards; may be null */
};

/* Queues the work without waiting for it. On failure `run` is never called. */
VkResult bw_queue_host_work(VkQueue queue, const struct bw_host_work *work);

/* Signals a binary semaphore and a fence now, as acquiring an image does. Either may be null. */
void bw_signal_now(VkSemaphore semaphore, VkFence fence);
