#include "pipeline/pipeline.h"

#include <stdlib.h>

#include "pipeline/pipeline_cache.h"
#include "pipeline/pipeline_request.h"
#include "pipeline/programs.h"
#include "pipeline/shader_module.h"
#include "util/pool.h"
#include "util/thread.h"

/* Every kind of create info starts as the compute one does. */
static uint64_t
create_flags(const VkComputePipelineCreateInfo *info)
{
    const VkPipelineCreateFlags2CreateInfoKHR *flags2 =
        bw_find_struct(info->pNext, PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    return flags2 ? flags2->flags : info->flags;
}

static bool
returns_early(const struct bw_pipeline_request *request)
{
    return request->result != VK_SUCCESS && (create_flags(request->create_info) &
                                             VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT_KHR);
}

/* How many pipelines come before the first that ends its batch. */
static uint32_t
count_before_early_return(const struct bw_pipeline_request *requests, uint32_t count)
{
    uint32_t before = 0;
    while (before < count && !returns_early(&requests[before]))
        before++;
    return before;
}

static const struct bw_pipeline_layout *
layout_of(const struct bw_pipeline_request *request)
{
    static const struct bw_pipeline_layout none;
    const char *field =
        (const char *)request->create_info + request->pipeline->kind->layout_offset_B;
    BW_FROM_HANDLE(bw_pipeline_layout, layout, *(const VkPipelineLayout *)field);
    return layout ? layout : &none;
}

VkResult
bw_pipeline_add_program(struct bw_pipeline_request *request,
                        const VkPipelineShaderStageCreateInfo *stage,
                        struct bw_program **program_out)
{
    struct bw_pipeline *pipeline = request->pipeline;
    const struct bw_shader_source source =
        stage ? bw_stage_source(stage) : (struct bw_shader_source){0};

    if (stage && (!source.words || !source.entry_point))
        return bw_errorf(request->device, VK_ERROR_UNKNOWN,
                         "a pipeline stage has no SPIR-V or no entry point");
    if (pipeline->program_count == BW_MAX_PIPELINE_PROGRAMS)
        return bw_errorf(request->device, VK_ERROR_UNKNOWN, "a pipeline has too many stages");

    const uint64_t start_ns = bw_time_ns();
    struct bw_program_query query = bw_request_query(request);
    const VkResult result = bw_program_acquire(request->device->programs, stage ? &source : NULL,
                                               &layout_of(request)->sets, &query, program_out);
    if (result != VK_SUCCESS)
        return bw_request_report(request, result, &query);

    request->feedback[pipeline->program_count] =
        (struct bw_program_feedback){bw_time_ns() - start_ns, query.missed_cache};
    pipeline->programs[pipeline->program_count++] = *program_out;
    return VK_SUCCESS;
}

static void
init_pipelines(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    for (uint64_t i = first; i < first + count; i++) {
        struct bw_pipeline_request *request = (struct bw_pipeline_request *)data + i;
        if (!request->pipeline)
            continue;

        const uint64_t start_ns = bw_time_ns();
        request->result =
            request->pipeline->kind->init(request->pipeline, request, request->create_info);
        if (request->result == VK_SUCCESS)
            request->result = bw_prepare_new_programs(request);
        request->duration_ns = bw_time_ns() - start_ns;
    }
}

static VkPipelineCreationFeedback
make_feedback(struct bw_program_feedback feedback)
{
    const VkPipelineCreationFeedbackFlags hit =
        feedback.missed_cache ? 0
                              : VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
    return (VkPipelineCreationFeedback){VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT | hit,
                                        feedback.duration_ns};
}

static void
write_feedback(const struct bw_pipeline_request *request)
{
    const VkPipelineCreationFeedbackCreateInfo *info =
        bw_find_struct(request->create_info, PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
    if (!info)
        return;

    *info->pPipelineCreationFeedback = (VkPipelineCreationFeedback){0};
    for (uint32_t i = 0; i < info->pipelineStageCreationFeedbackCount; i++)
        info->pPipelineStageCreationFeedbacks[i] = (VkPipelineCreationFeedback){0};
    if (request->result != VK_SUCCESS)
        return;

    struct bw_program_feedback whole = {.duration_ns = request->duration_ns};
    uint32_t stage = 0;
    for (uint32_t i = 0; i < request->pipeline->program_count; i++) {
        whole.missed_cache |= request->feedback[i].missed_cache;
        if (bw_program_info(request->pipeline->programs[i]) &&
            stage < info->pipelineStageCreationFeedbackCount)
            info->pPipelineStageCreationFeedbacks[stage++] = make_feedback(request->feedback[i]);
    }
    *info->pPipelineCreationFeedback = make_feedback(whole);
}

static void
destroy_pipeline(struct bw_device *device, struct bw_pipeline *pipeline,
                 const VkAllocationCallbacks *allocator)
{
    if (!pipeline)
        return;

    if (pipeline->kind->finish)
        pipeline->kind->finish(pipeline);
    for (uint32_t i = 0; i < pipeline->program_count; i++)
        bw_program_release(pipeline->programs[i]);
    bw_object_destroy(device, allocator, pipeline);
}

static void
allocate_pipeline(struct bw_pipeline_request *request, const struct bw_pipeline_kind *kind,
                  const VkAllocationCallbacks *allocator)
{
    request->pipeline =
        bw_object_create(request->device, allocator, kind->size_B, VK_OBJECT_TYPE_PIPELINE);
    if (!request->pipeline) {
        request->result =
            bw_errorf(request->device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a pipeline");
        return;
    }
    request->pipeline->kind = kind;
    request->pipeline->flags = create_flags(request->create_info);
    request->pipeline->push_B = layout_of(request)->push_B;
}

/* Hands out the pipelines that succeeded. An error outranks VK_PIPELINE_COMPILE_REQUIRED. */
static VkResult
conclude(struct bw_pipeline_request *requests, uint32_t count,
         const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    VkResult result = VK_SUCCESS;
    bool returned_early = false;

    for (uint32_t i = 0; i < count; i++) {
        struct bw_pipeline_request *request = &requests[i];
        if (returned_early)
            request->result = result;
        bw_collect_preparations(request);
        write_feedback(request);

        if (request->result == VK_SUCCESS) {
            pipelines[i] = bw_pipeline_to_handle(request->pipeline);
            continue;
        }
        if (result >= VK_SUCCESS)
            result = request->result;
        returned_early |= returns_early(request);
        destroy_pipeline(request->device, request->pipeline, allocator);
    }
    return result;
}

VkResult
bw_pipelines_create(VkDevice _device, VkPipelineCache _cache, const struct bw_pipeline_kind *kind,
                    uint32_t count, const void *create_infos,
                    const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_pipeline_cache, cache, _cache);

    if (!count)
        return VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++)
        pipelines[i] = VK_NULL_HANDLE;

    struct bw_pipeline_request *requests = calloc(count, sizeof(*requests));
    if (!requests)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for %u pipelines", count);

    for (uint32_t i = 0; i < count; i++) {
        requests[i].device = device;
        requests[i].cache = cache ? &cache->store : NULL;
        requests[i].create_info = (const char *)create_infos + i * kind->create_info_B;
        requests[i].is_alone = count == 1;
        allocate_pipeline(&requests[i], kind, allocator);
    }

    struct bw_worker self = {0};
    bw_pool_run(&self, init_pipelines, requests, count, 1);
    bw_run_preparations(&self, requests, count_before_early_return(requests, count));

    const VkResult result = conclude(requests, count, allocator, pipelines);
    free(requests);
    return result;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks *pAllocator)
{
    destroy_pipeline(bw_device_from_handle(device), bw_pipeline_from_handle(pipeline), pAllocator);
}
