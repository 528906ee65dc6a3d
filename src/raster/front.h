/* The front end: runs a batch's jobs on the pool, from indices to bins. */
#pragma once

#include "raster/bins.h"

/* A place in a batch: a job, and how many of its entries the tiles have had. */
struct bw_progress {
    uint32_t job, entries;
};

struct bw_front {
    struct bw_batch *batch;
    const struct bw_framebuffer *framebuffer;
    struct bw_bins *bins;
    struct bw_binner *binners; /* one for each thread of the pool */

    /* Results. Runs of jobs after `progress.job` are void. */
    uint32_t binner_count;
    struct bw_progress progress;
    bool interrupted; /* that job ran out of bin memory */
};

/* Empties the bins, then fills them from `front->progress` on, until the batch ends or they are
 * full. Fails for want of memory only. */
bool bw_front_run(struct bw_front *front, struct bw_worker *worker);
