#include "pipeline/pipeline_cache.h"

#include <string.h>

#include "pipeline/programs.h"

static VkPipelineCacheHeaderVersionOne
make_header(const struct bw_device *device)
{
    const VkPhysicalDeviceProperties *properties = &device->physical->properties.core;
    VkPipelineCacheHeaderVersionOne header = {
        .headerSize = sizeof(header),
        .headerVersion = VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
        .vendorID = properties->vendorID,
        .deviceID = properties->deviceID,
    };
    memcpy(header.pipelineCacheUUID, properties->pipelineCacheUUID, VK_UUID_SIZE);
    return header;
}

/* Data that is stale, foreign or damaged is ignored. Returns false when memory runs out. */
static bool
load_data(const struct bw_device *device, struct bw_store *store, const char *data, size_t size_B)
{
    const VkPipelineCacheHeaderVersionOne header = make_header(device);
    if (!data || size_B < sizeof(header) || memcmp(data, &header, sizeof(header)) != 0)
        return true;
    return bw_store_read(store, device->programs->identity, data + sizeof(header),
                         size_B - sizeof(header));
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreatePipelineCache(VkDevice _device, const VkPipelineCacheCreateInfo *pCreateInfo,
                       const VkAllocationCallbacks *pAllocator, VkPipelineCache *pPipelineCache)
{
    BW_FROM_HANDLE(bw_device, device, _device);

    struct bw_pipeline_cache *cache =
        bw_object_create(device, pAllocator, sizeof(*cache), VK_OBJECT_TYPE_PIPELINE_CACHE);
    if (!cache)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a pipeline cache");

    bw_store_init(&cache->store);
    if (!load_data(device, &cache->store, pCreateInfo->pInitialData,
                   pCreateInfo->initialDataSize)) {
        bw_DestroyPipelineCache(_device, bw_pipeline_cache_to_handle(cache), pAllocator);
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory for a pipeline cache's data");
    }

    *pPipelineCache = bw_pipeline_cache_to_handle(cache);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyPipelineCache(VkDevice _device, VkPipelineCache pipelineCache,
                        const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_pipeline_cache, cache, pipelineCache);

    if (cache)
        bw_store_finish(&cache->store);
    bw_object_destroy(device, pAllocator, cache);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPipelineCacheData(VkDevice _device, VkPipelineCache pipelineCache, size_t *pDataSize,
                        void *pData)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_pipeline_cache, cache, pipelineCache);
    const VkPipelineCacheHeaderVersionOne header = make_header(device);

    char *blobs = NULL;
    size_t blobs_B = 0;
    if (pData) {
        if (*pDataSize < sizeof(header)) {
            *pDataSize = 0;
            return VK_INCOMPLETE;
        }
        memcpy(pData, &header, sizeof(header));
        blobs = (char *)pData + sizeof(header);
        blobs_B = *pDataSize - sizeof(header);
    }

    const bool complete = bw_store_write(&cache->store, blobs, &blobs_B);
    *pDataSize = sizeof(header) + blobs_B;
    return complete ? VK_SUCCESS : VK_INCOMPLETE;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_MergePipelineCaches(VkDevice device, VkPipelineCache dstCache, uint32_t srcCacheCount,
                       const VkPipelineCache *pSrcCaches)
{
    BW_FROM_HANDLE(bw_pipeline_cache, cache, dstCache);

    for (uint32_t i = 0; i < srcCacheCount; i++) {
        if (!bw_store_merge(&cache->store, &bw_pipeline_cache_from_handle(pSrcCaches[i])->store))
            return bw_errorf(cache, VK_ERROR_OUT_OF_HOST_MEMORY,
                             "no memory to merge pipeline caches");
    }
    return VK_SUCCESS;
}
