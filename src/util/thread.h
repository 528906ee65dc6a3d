/* Threads of the driver's own, time, and waiting on a word of memory. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "util/macros.h"

#define BW_FOREVER UINT64_MAX

/* Starts a joinable thread with a large stack and every asynchronous signal blocked. */
bool bw_thread_create(pthread_t *thread, const char *name, void *(*run)(void *), void *data);

/* CLOCK_MONOTONIC, which is also the clock of timestamp queries. */
uint64_t bw_time_ns(void);

/* The time `timeout_ns` from now, at most BW_FOREVER. */
uint64_t bw_deadline_ns(uint64_t timeout_ns);

/* Lets threads wait for a condition that others bring about. A zeroed one is ready for use.
 *
 *   waiter:  for (seen = bw_notifier_read(n); !condition; seen = bw_notifier_read(n))
 *                bw_notifier_wait(n, seen, deadline_ns);
 *   other:   condition = true; bw_notifier_wake(n);
 */
struct bw_notifier {
    atomic_uint sequence;
    atomic_uint sleepers;
    atomic_int waker_cpu; /* where the last wake came from, plus one */
    uint32_t is_shared;   /* it lies in memory that processes share */
};

static inline uint32_t
bw_notifier_read(struct bw_notifier *notifier)
{
    return atomic_load(&notifier->sequence);
}

/* Spins briefly, then sleeps, until a wake that follows `seen`. It may return early. Returns false
 * once the deadline has passed. */
bool bw_notifier_wait(struct bw_notifier *notifier, uint32_t seen, uint64_t deadline_ns);

/* Wakes all who spin and up to `count` who sleep. It makes no system call unless one sleeps. */
void bw_notifier_wake_some(struct bw_notifier *notifier, uint32_t count);

static inline void
bw_notifier_wake(struct bw_notifier *notifier)
{
    bw_notifier_wake_some(notifier, INT32_MAX);
}
