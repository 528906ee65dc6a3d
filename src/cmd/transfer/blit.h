/* A recorded blit of one aspect. */
#pragma once

#include "cmd/transfer/box.h"

/* How one axis of the destination maps to the source. */
struct bw_blit_axis {
    uint32_t first, count; /* of the destination texels that are written */
    uint32_t src_extent_px;
    int32_t dst_start, src_start;
    int64_t dst_length, src_length; /* negative where the region is mirrored */
};

struct bw_blit {
    struct bw_box dst, src; /* whole levels */
    struct bw_blit_axis x, y, z;
    uint32_t layer_count;
    bool is_linear;
};

/* Runs the record of a struct bw_blit. */
void bw_run_blit(struct bw_exec *exec, const void *payload);
