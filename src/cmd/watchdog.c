#include "cmd/watchdog.h"

#include "cmd/queue.h"
#include "util/settings.h"

struct bw_watchdog {
    struct bw_device *device;
    pthread_t thread;
    struct bw_notifier alerted;
    atomic_bool stopping;
};

/* Returns when to look again. A command that starts later has a later deadline than that. */
static uint64_t
patrol(struct bw_device *device)
{
    if (!device->pending_batches || bw_device_is_lost(device))
        return BW_FOREVER;

    const uint64_t now_ns = bw_time_ns();
    uint64_t next_ns = now_ns + bw_settings()->timeout_ms * 1000000;
    bw_list_foreach(struct bw_queue, queue, &device->queues->list, link) {
        uint64_t deadline_ns = queue->deadline_ns;
        if (deadline_ns <= now_ns &&
            atomic_compare_exchange_strong(&queue->deadline_ns, &deadline_ns, 0)) {
            device->lost = true;
            bw_notifier_wake(&device->progress);
        }
        next_ns = BW_MIN(next_ns, deadline_ns);
    }
    return next_ns;
}

static void *
watchdog_main(void *data)
{
    struct bw_watchdog *watchdog = data;
    for (uint32_t seen = bw_notifier_read(&watchdog->alerted); !watchdog->stopping;
         seen = bw_notifier_read(&watchdog->alerted))
        bw_notifier_wait(&watchdog->alerted, seen, patrol(watchdog->device));
    return NULL;
}

struct bw_watchdog *
bw_watchdog_create(struct bw_device *device)
{
    struct bw_watchdog *watchdog =
        bw_alloc(device, NULL, sizeof(*watchdog), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!watchdog)
        return NULL;

    watchdog->device = device;
    if (!bw_thread_create(&watchdog->thread, "bw-watchdog", watchdog_main, watchdog)) {
        bw_free(device, NULL, watchdog);
        return NULL;
    }
    return watchdog;
}

void
bw_watchdog_destroy(struct bw_watchdog *watchdog)
{
    watchdog->stopping = true;
    bw_notifier_wake(&watchdog->alerted);
    pthread_join(watchdog->thread, NULL);
    bw_free(watchdog->device, NULL, watchdog);
}

void
bw_watchdog_alert(struct bw_watchdog *watchdog)
{
    bw_notifier_wake(&watchdog->alerted);
}
