#include "util/pool.h"

#include <sys/mman.h>

#include "util/list.h"
#include "util/settings.h"
#include "util/thread.h"

#define SCRATCH_STEP_B (256 << 10)

/* Lives on the stack of the thread that runs it. */
struct job {
    struct bw_list link;
    bw_task_fn task;
    void *data;
    uint64_t count, chunk;
    uint64_t float_mode;
    bool is_protected;
    atomic_uint helpers; /* pool threads inside the job */
    _Alignas(64) _Atomic uint64_t next;
};

static struct {
    pthread_mutex_t threads_lock; /* guards the next three, and the starting and joining */
    unsigned holders;
    atomic_uint thread_count;
    pthread_t threads[BW_MAX_THREADS];
    atomic_uint indices_taken;
    atomic_bool stopping;

    pthread_mutex_t jobs_lock;
    struct bw_list jobs;
    _Alignas(64) struct bw_notifier job_posted;
    _Alignas(64) struct bw_notifier job_left;
} pool = {
    .threads_lock = PTHREAD_MUTEX_INITIALIZER,
    .jobs_lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP,
    .jobs = {&pool.jobs, &pool.jobs},
};

static void
work_on(struct job *job, struct bw_worker *worker)
{
    for (;;) {
        const uint64_t first =
            atomic_fetch_add_explicit(&job->next, job->chunk, memory_order_relaxed);
        if (first >= job->count)
            return;
        job->task(job->data, worker, first, BW_MIN(job->chunk, job->count - first));
    }
}

/* Joins the unfinished job with the fewest helpers, so that queues share the pool evenly. */
static struct job *
join_job(void)
{
    struct job *best = NULL;
    pthread_mutex_lock(&pool.jobs_lock);
    bw_list_foreach(struct job, job, &pool.jobs, link) {
        if (job->next < job->count && (!best || job->helpers < best->helpers))
            best = job;
    }
    if (best)
        best->helpers++;
    pthread_mutex_unlock(&pool.jobs_lock);
    return best;
}

static void *
worker_main(void *unused)
{
    struct bw_worker worker = {.index = ++pool.indices_taken};
    for (;;) {
        const uint32_t seen = bw_notifier_read(&pool.job_posted);
        if (pool.stopping)
            break;

        struct job *job = join_job();
        if (!job) {
            bw_notifier_wait(&pool.job_posted, seen, BW_FOREVER);
            continue;
        }
        bw_cpu_restore_float_mode(job->float_mode);
        worker.is_protected = job->is_protected;
        work_on(job, &worker);
        if (--job->helpers == 0)
            bw_notifier_wake(&pool.job_left);
    }
    bw_worker_finish(&worker);
    return NULL;
}

/* A thread that cannot start is no error: the others do its share. */
static void
start_threads(unsigned wanted)
{
    pthread_mutex_lock(&pool.threads_lock);
    while (pool.holders && pool.thread_count < wanted &&
           bw_thread_create(&pool.threads[pool.thread_count], "bw-worker", worker_main, NULL))
        pool.thread_count++;
    pthread_mutex_unlock(&pool.threads_lock);
}

void
bw_pool_acquire(void)
{
    pthread_mutex_lock(&pool.threads_lock);
    pool.holders++;
    pthread_mutex_unlock(&pool.threads_lock);
}

void
bw_pool_release(void)
{
    pthread_mutex_lock(&pool.threads_lock);
    if (--pool.holders == 0) {
        pool.stopping = true;
        bw_notifier_wake(&pool.job_posted);
        while (pool.thread_count)
            pthread_join(pool.threads[--pool.thread_count], NULL);
        pool.indices_taken = 0;
        pool.stopping = false;
    }
    pthread_mutex_unlock(&pool.threads_lock);
}

unsigned
bw_pool_size(void)
{
    return bw_settings()->threads;
}

static void
share_job(struct job *job, struct bw_worker *self, unsigned helper_count)
{
    pthread_mutex_lock(&pool.jobs_lock);
    bw_list_append(&pool.jobs, &job->link);
    pthread_mutex_unlock(&pool.jobs_lock);
    bw_notifier_wake_some(&pool.job_posted, helper_count);
    if (pool.thread_count < helper_count)
        start_threads(helper_count);

    work_on(job, self);

    pthread_mutex_lock(&pool.jobs_lock);
    bw_list_remove(&job->link);
    pthread_mutex_unlock(&pool.jobs_lock);
    for (uint32_t seen = bw_notifier_read(&pool.job_left); job->helpers;
         seen = bw_notifier_read(&pool.job_left))
        bw_notifier_wait(&pool.job_left, seen, BW_FOREVER);
}

void
bw_pool_run(struct bw_worker *self, bw_task_fn task, void *data, uint64_t count, uint64_t chunk)
{
    if (!count)
        return;

    const uint64_t float_mode = bw_cpu_save_float_mode();
    if (count <= chunk) {
        task(data, self, 0, count);
    } else {
        struct job job = {.task = task,
                          .data = data,
                          .count = count,
                          .chunk = BW_MAX(chunk, 1),
                          .float_mode = float_mode,
                          .is_protected = self->is_protected};
        const uint64_t helper_count = BW_MIN((count - 1) / job.chunk, bw_pool_size() - 1);
        if (helper_count)
            share_job(&job, self, helper_count);
        else
            work_on(&job, self);
    }
    bw_cpu_restore_float_mode(float_mode);
}

static void
scratch_finish(struct bw_scratch *scratch)
{
    if (scratch->data)
        munmap(scratch->data, scratch->size_B);
    *scratch = (struct bw_scratch){0};
}

void *
bw_worker_scratch(struct bw_worker *worker, size_t size_B)
{
    struct bw_scratch *scratch = &worker->scratch[worker->is_protected];
    if (BW_LIKELY(scratch->data && size_B <= scratch->size_B))
        return scratch->data;

    /* Mapped, so that its contents never return to the application's heap. */
    size_B = bw_align(BW_MAX(size_B, 1), SCRATCH_STEP_B);
    void *data = mmap(NULL, size_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (data == MAP_FAILED)
        return NULL;
    if (worker->is_protected)
        madvise(data, size_B, MADV_DONTDUMP);

    scratch_finish(scratch);
    *scratch = (struct bw_scratch){data, size_B};
    return data;
}

void
bw_worker_finish(struct bw_worker *worker)
{
    for (size_t i = 0; i < BW_ARRAY_SIZE(worker->scratch); i++)
        scratch_finish(&worker->scratch[i]);
}
