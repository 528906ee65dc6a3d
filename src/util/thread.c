#include "util/thread.h"

#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "util/cpu.h"

#define NS_PER_S 1000000000ull

/* Address space only: shaders with many live vectors spill a lot. */
#define STACK_B (8u << 20)

/* About what going to sleep and being woken costs. */
#define SPIN_NS 50000

bool
bw_thread_create(pthread_t *thread, const char *name, void *(*run)(void *), void *data)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes))
        return false;
    pthread_attr_setstacksize(&attributes, STACK_B);

    /* Faults stay unblocked: applications that track writes to mapped memory handle them. */
    sigset_t blocked, previous;
    sigfillset(&blocked);
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    for (size_t i = 0; i < BW_ARRAY_SIZE(faults); i++)
        sigdelset(&blocked, faults[i]);

    pthread_sigmask(SIG_SETMASK, &blocked, &previous);
    const bool started = !pthread_create(thread, &attributes, run, data);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);

    if (started)
        pthread_setname_np(*thread, name);
    return started;
}

uint64_t
bw_time_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

uint64_t
bw_deadline_ns(uint64_t timeout_ns)
{
    uint64_t deadline_ns;
    return __builtin_add_overflow(bw_time_ns(), timeout_ns, &deadline_ns) ? BW_FOREVER
                                                                          : deadline_ns;
}

static void
futex(struct bw_notifier *notifier, int operation, uint32_t value, const struct timespec *deadline)
{
    syscall(SYS_futex, &notifier->sequence,
            operation | (notifier->is_shared ? 0 : FUTEX_PRIVATE_FLAG), value, deadline, NULL,
            FUTEX_BITSET_MATCH_ANY);
}

/* On a busy machine two threads often share a CPU, and spinning then only keeps the awaited one
 * from running. Sleeping also lets the kernel move this one. */
static bool
is_worth_spinning(struct bw_notifier *notifier)
{
    return bw_cpu_count() > 1 &&
           atomic_load_explicit(&notifier->waker_cpu, memory_order_relaxed) != sched_getcpu() + 1;
}

static bool
spin(struct bw_notifier *notifier, uint32_t seen, uint64_t until_ns)
{
    do {
        for (unsigned i = 0; i < 16; i++) {
            if (bw_notifier_read(notifier) != seen)
                return true;
            bw_cpu_relax();
        }
    } while (bw_time_ns() < until_ns);
    return false;
}

bool
bw_notifier_wait(struct bw_notifier *notifier, uint32_t seen, uint64_t deadline_ns)
{
    const uint64_t now_ns = bw_time_ns();
    if (now_ns >= deadline_ns)
        return false;

    if (is_worth_spinning(notifier) && spin(notifier, seen, BW_MIN(now_ns + SPIN_NS, deadline_ns)))
        return true;

    const struct timespec deadline = {(time_t)(deadline_ns / NS_PER_S),
                                      (long)(deadline_ns % NS_PER_S)};
    atomic_fetch_add(&notifier->sleepers, 1);
    futex(notifier, FUTEX_WAIT_BITSET, seen, deadline_ns == BW_FOREVER ? NULL : &deadline);
    atomic_fetch_sub(&notifier->sleepers, 1);
    return true;
}

void
bw_notifier_wake_some(struct bw_notifier *notifier, uint32_t count)
{
    atomic_store_explicit(&notifier->waker_cpu, sched_getcpu() + 1, memory_order_relaxed);
    atomic_fetch_add(&notifier->sequence, 1);
    if (atomic_load(&notifier->sleepers))
        futex(notifier, FUTEX_WAKE, count, NULL);
}
