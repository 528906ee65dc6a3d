/* VkPipelineCache. Thread-safe. */
#pragma once

#include "device/object.h"
#include "pipeline/cache/store.h"

struct bw_pipeline_cache {
    struct bw_object base;
    struct bw_store store;
};

BW_DEFINE_HANDLE(bw_pipeline_cache, VkPipelineCache, VK_OBJECT_TYPE_PIPELINE_CACHE);
