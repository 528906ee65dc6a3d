#include "cmd/graphics/query_pool.h"

#include <string.h>

/* Nothing wakes a waiter when the device is lost, so it looks this often. */
#define LOSS_CHECK_NS 50000000

static uint32_t
count_values(const VkQueryPoolCreateInfo *info, VkQueryPipelineStatisticFlags statistics)
{
    switch (info->queryType) {
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
        return __builtin_popcount(statistics);
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
        return 2;
    default:
        return 1;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateQueryPool(VkDevice _device, const VkQueryPoolCreateInfo *pCreateInfo,
                   const VkAllocationCallbacks *pAllocator, VkQueryPool *pQueryPool)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const VkQueryPipelineStatisticFlags statistics =
        pCreateInfo->pipelineStatistics &
        (2 * VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT - 1);
    const uint32_t value_count = count_values(pCreateInfo, statistics);
    const size_t query_B = sizeof(struct bw_query) + value_count * sizeof(uint64_t);
    struct bw_query_pool *pool =
        bw_object_create(device, pAllocator, sizeof(*pool) + pCreateInfo->queryCount * query_B,
                         VK_OBJECT_TYPE_QUERY_POOL);
    if (!pool)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for %u queries",
                         pCreateInfo->queryCount);

    pool->type = pCreateInfo->queryType;
    pool->statistics = statistics;
    pool->query_count = pCreateInfo->queryCount;
    pool->value_count = value_count;
    pool->query_B = query_B;

    *pQueryPool = bw_query_pool_to_handle(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyQueryPool(VkDevice device, VkQueryPool queryPool, const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(device, pAllocator, bw_query_pool_from_handle(queryPool));
}

void
bw_query_pool_reset(struct bw_query_pool *pool, uint32_t first, uint32_t count)
{
    for (uint32_t i = 0; i < bw_query_pool_clamp(pool, first, count); i++) {
        struct bw_query *query = bw_query_at(pool, first + i);
        atomic_store(&query->available, false);
        query->open_count = 0;
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_ResetQueryPool(VkDevice device, VkQueryPool queryPool, uint32_t firstQuery, uint32_t queryCount)
{
    bw_query_pool_reset(bw_query_pool_from_handle(queryPool), firstQuery, queryCount);
}

size_t
bw_query_result_B(const struct bw_query_pool *pool, VkQueryResultFlags flags)
{
    const size_t count =
        pool->value_count + (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 1 : 0);
    return count * (flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t));
}

static void
write_value(void *result, uint32_t index, VkQueryResultFlags flags, uint64_t value)
{
    if (flags & VK_QUERY_RESULT_64_BIT)
        memcpy((char *)result + index * sizeof(uint64_t), &value, sizeof(uint64_t));
    else
        memcpy((char *)result + index * sizeof(uint32_t), &(uint32_t){value}, sizeof(uint32_t));
}

bool
bw_query_write_result(struct bw_query_pool *pool, uint32_t index, VkQueryResultFlags flags,
                      void *result)
{
    const struct bw_query *query = bw_query_at(pool, index);
    const bool available = atomic_load(&query->available);
    if (available || flags & VK_QUERY_RESULT_PARTIAL_BIT) {
        for (uint32_t i = 0; i < pool->value_count; i++)
            write_value(result, i, flags, available ? query->values[i] : 0);
    }
    if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
        write_value(result, pool->value_count, flags, available);
    return available;
}

static void
wait_for(const struct bw_device *device, struct bw_query_pool *pool, uint32_t index)
{
    for (uint32_t seen = bw_notifier_read(&pool->notifier);
         !atomic_load(&bw_query_at(pool, index)->available) && !bw_device_is_lost(device);
         seen = bw_notifier_read(&pool->notifier))
        bw_notifier_wait(&pool->notifier, seen, bw_deadline_ns(LOSS_CHECK_NS));
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetQueryPoolResults(VkDevice _device, VkQueryPool queryPool, uint32_t firstQuery,
                       uint32_t queryCount, size_t dataSize, void *pData, VkDeviceSize stride,
                       VkQueryResultFlags flags)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_query_pool, pool, queryPool);
    if (bw_query_pool_clamp(pool, firstQuery, queryCount) != queryCount)
        return bw_errorf(pool, VK_ERROR_UNKNOWN, "%u queries from %u on do not lie in a pool of %u",
                         queryCount, firstQuery, pool->query_count);

    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < queryCount; i++) {
        if (flags & VK_QUERY_RESULT_WAIT_BIT)
            wait_for(device, pool, firstQuery + i);
        if (!bw_query_write_result(pool, firstQuery + i, flags, (char *)pData + i * stride))
            result = VK_NOT_READY;
    }
    return bw_device_is_lost(device) ? VK_ERROR_DEVICE_LOST : result;
}
