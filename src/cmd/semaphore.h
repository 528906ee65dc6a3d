/* VkSemaphore. A binary one is a timeline too: each signal takes the next value when it is
 * submitted, and a wait is for the latest signal submitted before it. */
#pragma once

#include "cmd/timeline.h"

struct bw_semaphore {
    struct bw_object base;
    enum bw_timeline_use use;
    struct bw_payload payload;
};

BW_DEFINE_HANDLE(bw_semaphore, VkSemaphore, VK_OBJECT_TYPE_SEMAPHORE);

/* Each submits one operation, and returns its point with a reference to the timeline. A binary
 * semaphore ignores `value`. */
struct bw_point bw_semaphore_submit_wait(struct bw_semaphore *semaphore, uint64_t value);
struct bw_point bw_semaphore_submit_signal(struct bw_semaphore *semaphore, uint64_t value);
