/* The worker pool. */
#include "support/test.h"

#include "util/cpu.h"
#include "util/pool.h"
#include "util/thread.h"

#define THREADS 6
#define MAX_ITEMS 2000

struct tally {
    uint64_t chunk, float_mode;
    uint8_t visits[MAX_ITEMS];
    atomic_bool busy[THREADS];
};

static void
count_visits(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    struct tally *tally = data;
    expect(worker->index < THREADS && !atomic_exchange(&tally->busy[worker->index], true),
           "index %u is not unique", worker->index);
    expect(first % tally->chunk == 0 && count && count <= tally->chunk,
           "a chunk has the wrong bounds");
    expect(bw_cpu_save_float_mode() == tally->float_mode, "a task has another floating-point mode");

    uint8_t *scratch = bw_worker_scratch(worker, count * 100);
    expect(scratch && (uintptr_t)scratch % 64 == 0, "the scratch is not aligned");
    memset(scratch, 1, count * 100);
    for (uint64_t i = 0; i < count; i++)
        tally->visits[first + i] += scratch[i];
    tally->busy[worker->index] = false;
}

static void *
run_jobs(void *seed)
{
    struct test_random random = {*(uint64_t *)seed};
    struct bw_worker self = {0};
    bw_pool_acquire();
    for (unsigned job = 0; job < 200; job++) {
        bw_cpu_set_float_mode(test_random_below(&random, 2));
        struct tally tally = {.chunk = 1 + test_random_below(&random, 100),
                              .float_mode = bw_cpu_save_float_mode()};
        const uint32_t count = test_random_below(&random, MAX_ITEMS);
        bw_pool_run(&self, count_visits, &tally, count, tally.chunk);
        for (uint32_t i = 0; i < MAX_ITEMS; i++)
            expect(tally.visits[i] == (i < count), "item %u of %u ran %u times", i, count,
                   tally.visits[i]);
    }
    bw_pool_release();
    bw_worker_finish(&self);
    return NULL;
}

TEST(jobs_from_several_threads_run_each_item_once)
{
    setenv("BINDWEED_THREADS", "6", true);
    uint64_t seeds[] = {1, 2, 3};
    pthread_t threads[BW_ARRAY_SIZE(seeds)];
    for (size_t i = 0; i < BW_ARRAY_SIZE(seeds); i++)
        ck_assert(bw_thread_create(&threads[i], "test", run_jobs, &seeds[i]));
    for (size_t i = 0; i < BW_ARRAY_SIZE(seeds); i++)
        pthread_join(threads[i], NULL);
}

/* Ends only once every thread is inside the job. */
static void
meet(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    pthread_barrier_wait(data);
    bw_cpu_set_float_mode(true);
}

TEST(every_thread_joins_a_job_also_after_a_restart)
{
    setenv("BINDWEED_THREADS", "6", true);
    const uint64_t float_mode = bw_cpu_save_float_mode();
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, THREADS);
    for (unsigned round = 0; round < 3; round++) {
        bw_pool_acquire();
        for (unsigned job = 0; job < 20; job++)
            bw_pool_run(&(struct bw_worker){0}, meet, &barrier, THREADS, 1);
        bw_pool_release();
    }
    ck_assert_uint_eq(bw_pool_size(), THREADS);
    ck_assert_uint_eq(bw_cpu_save_float_mode(), float_mode);
}
