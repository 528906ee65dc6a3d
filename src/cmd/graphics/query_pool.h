/* VkQueryPool. One queue at a time writes a query; any thread may read it once it is available. */
#pragma once

#include "device/device.h"
#include "util/thread.h"

struct bw_query {
    atomic_bool available;
    uint32_t open_count; /* devices of a group that began it and have not finished it */
    uint64_t values[];   /* summed over those devices */
};

struct bw_query_pool {
    struct bw_object base;
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t query_count, value_count;
    size_t query_B;
    struct bw_notifier notifier; /* woken when a query becomes available */
    _Alignas(struct bw_query) char queries[];
};

BW_DEFINE_HANDLE(bw_query_pool, VkQueryPool, VK_OBJECT_TYPE_QUERY_POOL);

static inline struct bw_query *
bw_query_at(struct bw_query_pool *pool, uint32_t index)
{
    return (struct bw_query *)(pool->queries + index * pool->query_B);
}

/* How many of `count` queries from `first` the pool has. */
static inline uint32_t
bw_query_pool_clamp(const struct bw_query_pool *pool, uint32_t first, uint32_t count)
{
    return first < pool->query_count ? BW_MIN(count, pool->query_count - first) : 0;
}

void bw_query_pool_reset(struct bw_query_pool *pool, uint32_t first, uint32_t count);

/* The bytes that one query's result takes. */
size_t bw_query_result_B(const struct bw_query_pool *pool, VkQueryResultFlags flags);

/* Writes one query's result as it is now. Returns whether it is available. */
bool bw_query_write_result(struct bw_query_pool *pool, uint32_t index, VkQueryResultFlags flags,
                           void *result);
