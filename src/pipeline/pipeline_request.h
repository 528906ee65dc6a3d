/* One pipeline while it is being created, for this folder. */
#pragma once

#include "device/device.h"
#include "pipeline/pipeline.h"
#include "pipeline/program_private.h"

struct bw_program_feedback {
    uint64_t duration_ns;
    bool missed_cache;
};

struct bw_pipeline_request {
    struct bw_device *device;
    struct bw_store *cache;
    const void *create_info;
    bool is_alone; /* in its call */
    struct bw_pipeline *pipeline;
    VkResult result;
    uint64_t duration_ns;
    struct bw_program_feedback feedback[BW_MAX_PIPELINE_PROGRAMS];
    struct bw_preparation *preparations;
};

static inline struct bw_program_query
bw_request_query(const struct bw_pipeline_request *request)
{
    return (struct bw_program_query){
        .cache = request->cache,
        .must_not_compile = request->pipeline->flags &
                            VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT_KHR,
    };
}

/* Reports an error with the query's message, and returns `result`. */
static inline VkResult
bw_request_report(const struct bw_pipeline_request *request, VkResult result,
                  const struct bw_program_query *query)
{
    if (result >= VK_SUCCESS)
        return result;
    return bw_errorf(request->device, result, "cannot create a pipeline: %s", query->error.message);
}

/* After `init`: prepares the entering of shaders that no cache has yet. */
VkResult bw_prepare_new_programs(struct bw_pipeline_request *request);

/* Carries out what the requests that have not failed prepared. */
void bw_run_preparations(struct bw_worker *self, struct bw_pipeline_request *requests,
                         uint32_t count);

/* Folds the outcome of each preparation into the request, and frees it. */
void bw_collect_preparations(struct bw_pipeline_request *request);
