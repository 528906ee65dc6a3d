#include "cmd/graphics/query.h"

#include <string.h>

#include "cmd/graphics/counters.h"
#include "cmd/graphics/exec.h"
#include "cmd/graphics/query_pool.h"

#define MAX_VALUES 11
#define COUNTER_COUNT (sizeof(struct bw_query_counters) / sizeof(uint64_t))

enum query_action {
    QUERY_BEGIN,
    QUERY_END,
    QUERY_TIMESTAMP,
};

struct bw_query_command {
    struct bw_query_pool *pool;
    uint32_t index, stream;
    enum query_action action;
};

static void
read_statistics(const struct bw_query_counters *totals, VkQueryPipelineStatisticFlags statistics,
                uint64_t *values)
{
    const struct bw_geometry_counters *draws = &totals->draws;
    const uint64_t by_bit[MAX_VALUES] = {
        draws->raster.input_vertices,     draws->raster.input_primitives,
        draws->raster.vertex_invocations, draws->geometry_invocations,
        draws->geometry_primitives,       draws->raster.clip_invocations,
        draws->raster.clip_primitives,    draws->raster.fragment_invocations,
        draws->control_patches,           draws->evaluation_invocations,
        totals->compute_invocations,
    };
    bw_foreach_bit(bit, statistics)
        *values++ = by_bit[bit];
}

static void
read_values(const struct bw_query_counters *totals, const struct bw_query_command *command,
            uint64_t values[MAX_VALUES])
{
    switch (command->pool->type) {
    case VK_QUERY_TYPE_OCCLUSION:
        values[0] = totals->draws.raster.samples_passed;
        break;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
        read_statistics(totals, command->pool->statistics, values);
        break;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
        values[0] = totals->draws.xfb_written[command->stream];
        values[1] = totals->draws.xfb_needed[command->stream];
        break;
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT:
        values[0] = totals->draws.generated[command->stream];
        break;
    default:
        values[0] = bw_time_ns();
        break;
    }
}

/* With multiview the first query gets the whole result, and those of the other views get zeros. */
static void
publish(const struct bw_query_command *command, uint32_t view_count)
{
    struct bw_query_pool *pool = command->pool;
    for (uint32_t i = 0; i < bw_query_pool_clamp(pool, command->index, view_count); i++) {
        struct bw_query *query = bw_query_at(pool, command->index + i);
        if (i)
            memset(query->values, 0, pool->value_count * sizeof(uint64_t));
        atomic_store(&query->available, true);
    }
    bw_notifier_wake(&pool->notifier);
}

static void
settle_interval(struct bw_query_counters *totals, const struct bw_query_interval *interval)
{
    for (size_t i = 0; i < COUNTER_COUNT; i++)
        ((uint64_t *)totals)[i] += ((const uint64_t *)&interval->counters)[i];

    const struct bw_query_command *command = interval->closer;
    if (!command)
        return;
    uint64_t values[MAX_VALUES] = {0};
    read_values(totals, command, values);

    struct bw_query *query = bw_query_at(command->pool, command->index);
    for (uint32_t i = 0; i < command->pool->value_count; i++) {
        if (command->action == QUERY_TIMESTAMP)
            query->values[i] = values[i];
        else
            query->values[i] += command->action == QUERY_END ? values[i] : -values[i];
    }
    if (command->action == QUERY_BEGIN || !query->open_count)
        return;
    if (--query->open_count == 0)
        publish(command, interval->view_count);
}

void
bw_query_log_settle(struct bw_query_log *log)
{
    for (const struct bw_query_interval *interval = &log->first; interval;
         interval = interval->next)
        settle_interval(&log->totals, interval);
    log->first = (struct bw_query_interval){0};
    log->last = NULL;
    bw_arena_finish(&log->arena);
}

void
bw_query_log_finish(struct bw_query_log *log)
{
    log->active_count = log->stream_query_count = 0;
}

void
bw_exec_count_compute_invocations(struct bw_exec *exec, uint64_t invocations)
{
    bw_query_log_interval(&bw_graphics_exec(exec)->queries)->counters.compute_invocations +=
        invocations;
}

static void
track_active(struct bw_query_log *log, const struct bw_query_command *command)
{
    struct bw_query_pool *pool = command->pool;
    struct bw_query *query = bw_query_at(pool, command->index);
    if (command->action != QUERY_END && query->open_count++ == 0) {
        atomic_store(&query->available, false);
        memset(query->values, 0, pool->value_count * sizeof(uint64_t));
    }
    if (command->action != QUERY_TIMESTAMP) {
        const uint32_t step = command->action == QUERY_BEGIN ? 1 : UINT32_MAX;
        log->active_count += step;
        if (pool->type == VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT)
            log->stream_query_count += step;
    }
}

static void
run_command(struct bw_exec *exec, const void *payload)
{
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    struct bw_query_log *log = &graphics->queries;

    /* What protected work does must not show in a result. */
    if (exec->is_protected)
        return;
    track_active(log, payload);

    struct bw_query_interval *interval = bw_query_log_interval(log);
    interval->closer = payload;
    interval->view_count = BW_MAX(__builtin_popcount(graphics->view_mask), 1);
    if (!graphics->in_pass) {
        bw_query_log_settle(log);
        return;
    }
    log->last = interval->next = bw_arena_alloc(&log->arena, sizeof(*interval));
    if (!log->last)
        bw_graphics_flush(exec);
}

static void
record_command(VkCommandBuffer handle, enum query_action action, VkQueryPool queryPool,
               uint32_t index, uint32_t stream)
{
    BW_FROM_HANDLE(bw_query_pool, pool, queryPool);
    const struct bw_query_command command = {pool, index, stream % BW_MAX_XFB_STREAMS, action};
    if (index < pool->query_count)
        bw_cmd_append(bw_cmd_buffer_from_handle(handle), run_command, &command, sizeof(command));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginQueryIndexedEXT(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t query,
                           VkQueryControlFlags flags, uint32_t index)
{
    record_command(commandBuffer, QUERY_BEGIN, queryPool, query, index);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndQueryIndexedEXT(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t query,
                         uint32_t index)
{
    record_command(commandBuffer, QUERY_END, queryPool, query, index);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdWriteTimestamp2(VkCommandBuffer commandBuffer, VkPipelineStageFlags2 stage,
                      VkQueryPool queryPool, uint32_t query)
{
    record_command(commandBuffer, QUERY_TIMESTAMP, queryPool, query, 0);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginQuery(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t query,
                 VkQueryControlFlags flags)
{
    bw_CmdBeginQueryIndexedEXT(commandBuffer, queryPool, query, flags, 0);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndQuery(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t query)
{
    bw_CmdEndQueryIndexedEXT(commandBuffer, queryPool, query, 0);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdWriteTimestamp(VkCommandBuffer commandBuffer, VkPipelineStageFlagBits pipelineStage,
                     VkQueryPool queryPool, uint32_t query)
{
    bw_CmdWriteTimestamp2(commandBuffer, pipelineStage, queryPool, query);
}

struct range_record {
    struct bw_query_pool *pool;
    uint32_t first, count;
    struct bw_draw_buffer results; /* the rest is for copies */
    uint64_t stride_B;
    VkQueryResultFlags flags;
};

static void
run_reset(struct bw_exec *exec, const void *payload)
{
    const struct range_record *record = payload;
    bw_query_pool_reset(record->pool, record->first, record->count);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdResetQueryPool(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t firstQuery,
                     uint32_t queryCount)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    const struct range_record record = {bw_query_pool_from_handle(queryPool), firstQuery,
                                        queryCount};
    bw_cmd_append(cmd, run_reset, &record, sizeof(record));
}

/* There is never anything to wait for: outside a pass, all earlier work is complete. */
static void
run_copy(struct bw_exec *exec, const void *payload)
{
    const struct range_record *record = payload;
    const size_t result_B = bw_query_result_B(record->pool, record->flags);
    for (uint32_t i = 0; i < record->count; i++) {
        void *result = bw_exec_map(exec, record->results, i * record->stride_B, result_B, true);
        if (result)
            bw_query_write_result(record->pool, record->first + i, record->flags, result);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdCopyQueryPoolResults(VkCommandBuffer commandBuffer, VkQueryPool queryPool,
                           uint32_t firstQuery, uint32_t queryCount, VkBuffer dstBuffer,
                           VkDeviceSize dstOffset, VkDeviceSize stride, VkQueryResultFlags flags)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_query_pool, pool, queryPool);
    const struct range_record record = {
        .pool = pool,
        .first = firstQuery,
        .count = bw_query_pool_clamp(pool, firstQuery, queryCount),
        .results = bw_buffer_binding(dstBuffer, dstOffset, VK_WHOLE_SIZE),
        .stride_B = stride,
        .flags = flags,
    };
    bw_cmd_append(cmd, run_copy, &record, sizeof(record));
}
