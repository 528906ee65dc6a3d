/* Dispatches. What a workgroup took last time decides whether other threads are worth waking, and
 * how many workgroups each claims at once. */
#include <string.h>

#include "cmd/compute/state.h"
#include "cmd/graphics/counters.h"
#include "memory/buffer.h"
#include "util/thread.h"

#define MIN_SHARED_NS 10000 /* shorter work is done before another thread could help */
#define MIN_CHUNK_NS 2000   /* claiming a chunk stays a small part of running it */
#define MAX_CHUNK_NS 200000 /* how long threads may wait for the last one */
#define CHUNKS_PER_THREAD 8
#define SLAB_WORKGROUPS (1u << 24) /* a lost device ends a dispatch between slabs */

struct grid {
    uint32_t base[3];
    struct bw_compute_args args;
};

struct indirect {
    bw_address address;
};

struct job {
    struct bw_device *device;
    const struct bw_shader_env *env;
    const struct bw_code *code;
    const struct grid *grid;
    struct bw_worker *self;         /* the queue's thread */
    uint64_t done;                  /* workgroups, in order of x, y and z */
    _Alignas(64) uint64_t timed_ns; /* written while other threads read the rest */
    uint64_t timed_count;
};

static void
run_workgroups(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct job *job = data;
    const struct grid *grid = job->grid;
    const uint32_t *size = grid->args.workgroup_count;

    void *scratch = bw_worker_scratch(worker, job->code->scratch_B);
    if (!scratch && job->code->scratch_B) {
        bw_device_lose(job->device, "no memory for a compute shader's %u bytes of variables",
                       job->code->scratch_B);
        return;
    }

    for (uint64_t at = job->done + first; count && !bw_device_is_lost(job->device);) {
        const uint64_t row = at / size[0];
        const uint32_t x = at % size[0], run = BW_MIN(count, size[0] - x);
        const uint32_t id[3] = {grid->base[0] + x, grid->base[1] + row % size[1],
                                grid->base[2] + row / size[1]};

        job->code->entry(job->env, scratch, (uintptr_t)&grid->args, (uintptr_t)id, run, 0);
        at += run;
        count -= run;
    }
}

/* Only the queue's thread times its chunks, which leaves the cost of waking the others out. */
static void
run_timed(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    struct job *job = data;
    if (worker != job->self) {
        run_workgroups(job, worker, first, count);
        return;
    }

    const uint64_t start_ns = bw_time_ns();
    run_workgroups(job, worker, first, count);
    job->timed_ns += bw_time_ns() - start_ns;
    job->timed_count += count;
}

/* 0 while nothing has been timed. */
static uint64_t
measured_workgroup_ns(const struct job *job)
{
    return job->timed_count ? job->timed_ns / job->timed_count + 1 : 0;
}

static uint64_t
chunk_size(uint64_t count, uint64_t workgroup_ns)
{
    const uint64_t even = BW_MAX(count / bw_pool_size() / CHUNKS_PER_THREAD, 1);
    if (!workgroup_ns)
        return BW_MAX(even / CHUNKS_PER_THREAD, 1);
    return BW_CLAMP(even, MIN_CHUNK_NS / workgroup_ns + 1, MAX_CHUNK_NS / workgroup_ns + 1);
}

static bool
is_short(uint64_t count, uint64_t workgroup_ns)
{
    return workgroup_ns && count < MIN_SHARED_NS && count * workgroup_ns < MIN_SHARED_NS;
}

static void
run_job(struct job *job, uint64_t count, uint64_t workgroup_ns)
{
    /* The cost may depend on the data: a quarter of the work shows whether it is short again. */
    if (is_short(count, workgroup_ns)) {
        run_timed(job, job->self, 0, BW_DIV_ROUND_UP(count, 4));
        job->done = job->timed_count;
        workgroup_ns = measured_workgroup_ns(job);
        if (is_short(count / 2, workgroup_ns)) {
            run_workgroups(job, job->self, 0, count - job->done);
            return;
        }
    }

    while (job->done < count && !bw_device_is_lost(job->device)) {
        const uint64_t slab = BW_MIN(count - job->done, SLAB_WORKGROUPS);
        bw_pool_run(job->self, run_timed, job, slab, chunk_size(slab, workgroup_ns));
        job->done += slab;
    }
}

static bool
is_within_limits(const struct bw_device *device, const uint32_t size[3])
{
    const uint32_t *limit = device->physical->properties.core.limits.maxComputeWorkGroupCount;
    return size[0] <= limit[0] && size[1] <= limit[1] && size[2] <= limit[2];
}

static void
run_dispatch(struct bw_exec *exec, const void *payload)
{
    struct bw_compute_pipeline *pipeline = bw_compute_exec_state(exec)->pipeline;
    struct job job = {
        .device = exec->device,
        .env = &exec->env[VK_PIPELINE_BIND_POINT_COMPUTE],
        .grid = payload,
        .self = exec->worker,
    };
    const uint32_t *size = job.grid->args.workgroup_count;
    const uint64_t count = (uint64_t)size[0] * size[1] * size[2];

    if (!pipeline || !count || exec->discards)
        return;
    if (!is_within_limits(exec->device, size)) {
        bw_warnf(
            pipeline,
            "a dispatch of %u x %u x %u workgroups exceeds maxComputeWorkGroupCount and is skipped",
            size[0], size[1], size[2]);
        return;
    }

    job.code = bw_program_get(pipeline->program, &bw_compute_stage, NULL, 0, job.env);
    if (!job.code)
        return;

    exec->running = job.env->name;
    if (count == 1) {
        run_workgroups(&job, exec->worker, 0, 1);
    } else {
        run_job(&job, count, atomic_load_explicit(&pipeline->workgroup_ns, memory_order_relaxed));
        atomic_store_explicit(&pipeline->workgroup_ns, measured_workgroup_ns(&job),
                              memory_order_relaxed);
    }
    bw_exec_count_compute_invocations(exec, count * pipeline->invocation_count);
}

static void
run_indirect(struct bw_exec *exec, const void *payload)
{
    const struct indirect *indirect = payload;
    struct grid grid = {0};

    /* Protected arguments would show in the time and statistics of the dispatch. */
    if (bw_address_allows(indirect->address, false, false)) {
        memcpy(grid.args.workgroup_count, bw_address_resolve(indirect->address, exec->device_index),
               sizeof(VkDispatchIndirectCommand));
        run_dispatch(exec, &grid);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDispatchBase(VkCommandBuffer commandBuffer, uint32_t baseGroupX, uint32_t baseGroupY,
                   uint32_t baseGroupZ, uint32_t groupCountX, uint32_t groupCountY,
                   uint32_t groupCountZ)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);

    const struct grid grid = {{baseGroupX, baseGroupY, baseGroupZ},
                              {{groupCountX, groupCountY, groupCountZ}}};
    bw_cmd_append(cmd, run_dispatch, &grid, sizeof(grid));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDispatch(VkCommandBuffer commandBuffer, uint32_t groupCountX, uint32_t groupCountY,
               uint32_t groupCountZ)
{
    bw_CmdDispatchBase(commandBuffer, 0, 0, 0, groupCountX, groupCountY, groupCountZ);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdDispatchIndirect(VkCommandBuffer commandBuffer, VkBuffer _buffer, VkDeviceSize offset)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_buffer, buffer, _buffer);

    if (bw_buffer_range_B(buffer, offset, VK_WHOLE_SIZE) < sizeof(VkDispatchIndirectCommand)) {
        bw_warnf(cmd,
                 "vkCmdDispatchIndirect: the arguments lie outside the buffer, so it is skipped");
        return;
    }
    const struct indirect indirect = {bw_buffer_address(buffer, offset)};
    bw_cmd_append(cmd, run_indirect, &indirect, sizeof(indirect));
}
