/* VkFence: a point on a timeline, which a reset moves one step ahead. */
#pragma once

#include "cmd/timeline.h"

struct bw_fence {
    struct bw_object base;
    struct bw_payload payload;
};

BW_DEFINE_HANDLE(bw_fence, VkFence, VK_OBJECT_TYPE_FENCE);

/* Where the fence is signalled. It takes no reference. */
static inline struct bw_point
bw_fence_point(const struct bw_fence *fence)
{
    struct bw_timeline *timeline = bw_payload_timeline(&fence->payload);
    return (struct bw_point){timeline, timeline->state->target};
}
