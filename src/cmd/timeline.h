/* The counter behind every semaphore and fence. Thread-safe. */
#pragma once

#include "device/device.h"

/* The part that processes share when it is exported. */
struct bw_timeline_state {
    _Atomic uint64_t value;
    /* Fences and binary semaphores count as signalled once `value` has reached this. */
    _Atomic uint64_t target;
    struct bw_notifier changed; /* used only when shared */
    uint64_t magic;
};

enum bw_timeline_use {
    BW_TIMELINE_FENCE,
    BW_TIMELINE_BINARY_SEMAPHORE,
    BW_TIMELINE_SEMAPHORE,
};

/* Reference-counted, since queued work may outlast the object that it came from. */
struct bw_timeline {
    atomic_uint references;
    int fd; /* -1 unless it is exportable or imported */
    struct bw_timeline_state *state;
    struct bw_timeline_state local;
};

/* Reached once the timeline's value is at least `value`. */
struct bw_point {
    struct bw_timeline *timeline;
    uint64_t value;
};

VkResult bw_timeline_create(struct bw_device *device, enum bw_timeline_use use, bool exportable,
                            struct bw_timeline **timeline_out);

/* Takes over `fd` on success only. */
VkResult bw_timeline_import(struct bw_device *device, enum bw_timeline_use use, int fd,
                            struct bw_timeline **timeline_out);
VkResult bw_timeline_export(struct bw_device *device, const struct bw_timeline *timeline,
                            int *fd_out);

/* Returns `timeline`. */
struct bw_timeline *bw_timeline_ref(struct bw_timeline *timeline);
/* `timeline` may be NULL. */
void bw_timeline_unref(struct bw_timeline *timeline);

static inline bool
bw_point_reached(struct bw_point point)
{
    return point.timeline->state->value >= point.value;
}

/* Raises the timeline to the point. The caller then wakes the device's `progress`. */
void bw_point_signal(struct bw_point point);

/* A semaphore's or fence's own timeline, and one that an import put in its place for a while. */
struct bw_payload {
    struct bw_timeline *permanent, *temporary;
};

static inline struct bw_timeline *
bw_payload_timeline(const struct bw_payload *payload)
{
    return payload->temporary ? payload->temporary : payload->permanent;
}

VkResult bw_payload_import(struct bw_device *device, struct bw_payload *payload,
                           enum bw_timeline_use use, int fd, bool temporary);
void bw_payload_drop_temporary(struct bw_payload *payload);
void bw_payload_finish(struct bw_payload *payload);
