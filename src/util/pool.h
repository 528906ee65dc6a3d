/* The one worker pool that all devices share. Its threads start when first needed. */
#pragma once

#include "util/macros.h"

/* A thread that runs tasks: a pool thread, or a queue's thread while it waits for a job. */
struct bw_worker {
    /* Below bw_pool_size(), and unique among the threads inside one bw_pool_run(). */
    unsigned index;
    /* Protected work has scratch of its own, so that no other work sees what it leaves there. Tasks
     * inherit this from the thread that runs the job. */
    bool is_protected;
    struct bw_scratch {
        void *data;
        size_t size_B;
    } scratch[2]; /* by `is_protected` */
};

/* Runs items `first` to `first + count - 1` of a job. */
typedef void (*bw_task_fn)(void *data, struct bw_worker *worker, uint64_t first, uint64_t count);

/* Each device holds the pool. Its threads are joined when the last holder lets go. */
void bw_pool_acquire(void);
void bw_pool_release(void);

/* The most threads that work on one job, the caller's included. */
unsigned bw_pool_size(void);

/* Runs `count` items, claimed in ascending chunks of `chunk`, and returns when all are done. The
 * calling thread works too, as `self`; a job of one chunk wakes nobody. Any number of threads may
 * call this at once, but a task may not. It cannot fail: with no threads the caller does it all.
 * Tasks start in the caller's floating-point mode, which is back in place on return. */
void bw_pool_run(struct bw_worker *self, bw_task_fn task, void *data, uint64_t count,
                 uint64_t chunk);

/* At least `size_B` bytes of the worker's own, aligned to 64, or NULL. They hold leftovers of
 * earlier work, and a later call may move them. */
void *bw_worker_scratch(struct bw_worker *worker, size_t size_B);

/* Frees the scratch of a worker that the caller made, by zeroing one. */
void bw_worker_finish(struct bw_worker *worker);
