/* VkQueue: a list of batches and the thread that runs them, which starts with the first. */
#pragma once

#include "cmd/cmd_buffer.h"
#include "cmd/timeline.h"

struct bw_batch_cmd_buffer {
    const struct bw_cmd_buffer *cmd;
    uint32_t device_mask;
};

/* Waits, then work, then signals. One block from malloc(), which holds a reference to the timeline
 * of each point. */
struct bw_batch {
    struct bw_list link;
    uint32_t wait_count, cmd_buffer_count, signal_count;
    struct bw_point *waits, *signals;
    struct bw_batch_cmd_buffer *cmd_buffers;
    bool is_protected;
    struct bw_sparse_batch *sparse;                          /* owned; may be NULL */
    void (*host_work)(void *data, struct bw_worker *worker); /* may be NULL */
    void *host_data;
};

struct bw_queue {
    struct bw_object base;
    struct bw_device *device;
    struct bw_list link; /* in the device's queues */
    uint32_t family, index;
    VkDeviceQueueCreateFlags flags;

    pthread_mutex_t lock; /* guards `batches` */
    struct bw_list batches;
    struct bw_notifier submitted;
    atomic_uint pending_batches;
    atomic_uint working_batches; /* those of them that have more left to do than signal */
    atomic_bool stopping;
    bool has_thread;
    pthread_t thread;

    /* Under BINDWEED_TIMEOUT: when the running command's time is up. The watchdog then
     * zeroes it. */
    _Atomic uint64_t deadline_ns;

    /* The thread's own. */
    struct bw_worker worker;
    struct bw_exec execs[BW_MAX_DEVICES];
};

BW_DEFINE_HANDLE(bw_queue, VkQueue, VK_OBJECT_TYPE_QUEUE);

struct bw_device_queues {
    struct bw_list list;          /* immutable */
    struct bw_watchdog *watchdog; /* NULL without BINDWEED_TIMEOUT */
};

/* Sets up and tears down `device->queues`. Work that is still queued at the end is dropped. */
VkResult bw_queues_init(struct bw_device *device, const VkDeviceCreateInfo *info);
void bw_queues_finish(struct bw_device *device);

/* Makes sure that bw_queue_push() can follow. */
VkResult bw_queue_prepare(struct bw_queue *queue);

/* Hands a batch over to the queue's thread. Sparse binds that nothing holds up are done at once. */
void bw_queue_push(struct bw_queue *queue, struct bw_batch *batch);

void bw_batch_destroy(struct bw_batch *batch);
