#include "cmd/wait.h"

/* A thread sleeps on one notifier only, and another process cannot wake the device's. So a wait on
 * a shared timeline looks up this often, for a lost device or for the other points that it may
 * take. */
#define LOSS_POLL_NS 100000000
#define ANY_POLL_NS 1000000

VkResult
bw_device_status(struct bw_device *device)
{
    if (BW_LIKELY(!bw_device_is_lost(device)))
        return VK_SUCCESS;

    for (uint32_t seen = bw_notifier_read(&device->progress); device->pending_batches;
         seen = bw_notifier_read(&device->progress))
        bw_notifier_wait(&device->progress, seen, BW_FOREVER);
    return VK_ERROR_DEVICE_LOST;
}

static void
nap(struct bw_notifier *notifier, uint32_t seen, uint64_t nap_ns, uint64_t deadline_ns)
{
    const uint64_t end_ns = bw_deadline_ns(nap_ns);
    bw_notifier_wait(notifier, seen, BW_MIN(end_ns, deadline_ns));
}

/* Returns false on a timeout. */
static bool
wait_for_point(struct bw_device *device, struct bw_point point, uint64_t deadline_ns)
{
    const bool shared = point.timeline->fd >= 0;
    struct bw_notifier *notifier = shared ? &point.timeline->state->changed : &device->progress;
    for (;;) {
        const uint32_t seen = bw_notifier_read(notifier);
        if (bw_point_reached(point) || bw_device_is_lost(device))
            return true;
        if (bw_time_ns() >= deadline_ns)
            return false;
        nap(notifier, seen, shared ? LOSS_POLL_NS : BW_FOREVER, deadline_ns);
    }
}

static bool
wait_for_any(struct bw_device *device, const struct bw_host_wait *wait, uint64_t deadline_ns)
{
    for (;;) {
        const uint32_t seen = bw_notifier_read(&device->progress);
        bool shared = false;
        for (uint32_t i = 0; i < wait->count; i++) {
            const struct bw_point point = wait->get_point(wait->data, i);
            if (bw_point_reached(point) || bw_device_is_lost(device))
                return true;
            shared |= point.timeline->fd >= 0;
        }
        if (bw_time_ns() >= deadline_ns)
            return false;
        nap(&device->progress, seen, shared ? ANY_POLL_NS : BW_FOREVER, deadline_ns);
    }
}

VkResult
bw_wait_on_host(struct bw_device *device, const struct bw_host_wait *wait)
{
    const uint64_t deadline_ns = bw_deadline_ns(wait->timeout_ns);
    bool in_time = true;
    if (wait->any && wait->count > 1) {
        in_time = wait_for_any(device, wait, deadline_ns);
    } else {
        for (uint32_t i = 0; in_time && i < wait->count; i++)
            in_time = wait_for_point(device, wait->get_point(wait->data, i), deadline_ns);
    }
    return in_time ? bw_device_status(device) : VK_TIMEOUT;
}

void
bw_wait_on_queue(struct bw_device *device, struct bw_point point)
{
    wait_for_point(device, point, BW_FOREVER);
}
