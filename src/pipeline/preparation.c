/* The compiles that creating pipelines waits for, which run side by side on the worker pool. */
#include <stdlib.h>
#include <string.h>

#include "pipeline/pipeline_request.h"
#include "util/array.h"
#include "util/pool.h"
#include "util/thread.h"

/* A variant to make; or, with no `program`, the registering of the pipeline's new programs. */
struct bw_preparation {
    struct bw_preparation *next; /* of the same pipeline */
    const struct bw_pipeline *pipeline;
    struct bw_program *program;
    const struct bw_stage *stage;
    struct bw_program_query query;
    VkResult result;
    uint64_t duration_ns;
    size_t key_B;
    char key[];
};

static VkResult
add_preparation(struct bw_pipeline_request *request, struct bw_program *program,
                const struct bw_stage *stage, const void *key, size_t key_B)
{
    struct bw_preparation *preparation = malloc(sizeof(*preparation) + key_B);
    if (!preparation)
        return bw_errorf(request->device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a pipeline");

    *preparation = (struct bw_preparation){
        .next = request->preparations,
        .pipeline = request->pipeline,
        .program = program,
        .stage = stage,
        .query = bw_request_query(request),
        .key_B = key_B,
    };
    if (key_B)
        memcpy(preparation->key, key, key_B);
    request->preparations = preparation;
    return VK_SUCCESS;
}

/* Of two stages, one that compiled alone now would leave the other to compile alone later. It waits
 * too, unless a batch keeps the threads busy or the application wants code for its cache. */
static bool
waits_for_first_use(const struct bw_pipeline_request *request, const struct bw_program *program)
{
    const struct bw_pipeline *pipeline = request->pipeline;
    if (pipeline->program_count != 2 || !request->is_alone || request->cache ||
        bw_request_query(request).must_not_compile || bw_pool_size() == 1)
        return bw_program_has_textures(program);
    return bw_program_has_textures(pipeline->programs[0]) ||
           bw_program_has_textures(pipeline->programs[1]);
}

VkResult
bw_pipeline_prepare(struct bw_pipeline_request *request, struct bw_program *program,
                    const struct bw_stage *stage, const void *key, size_t key_B)
{
    return waits_for_first_use(request, program)
               ? VK_SUCCESS
               : add_preparation(request, program, stage, key, key_B);
}

VkResult
bw_prepare_new_programs(struct bw_pipeline_request *request)
{
    const struct bw_pipeline *pipeline = request->pipeline;

    /* Added last, it starts first: LLVM loads while other threads run our own passes. */
    for (uint32_t i = 0; i < pipeline->program_count; i++) {
        if (bw_program_is_new(pipeline->programs[i]))
            return bw_request_query(request).must_not_compile
                       ? VK_PIPELINE_COMPILE_REQUIRED
                       : add_preparation(request, NULL, NULL, NULL, 0);
    }
    return VK_SUCCESS;
}

static VkResult
register_programs(const struct bw_pipeline *pipeline, struct bw_error *error)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < pipeline->program_count && result == VK_SUCCESS; i++) {
        if (bw_program_is_new(pipeline->programs[i]))
            result = bw_program_register(pipeline->programs[i], error);
    }
    return result;
}

static void
prepare(struct bw_preparation *preparation)
{
    const uint64_t start_ns = bw_time_ns();
    if (preparation->program)
        preparation->result =
            bw_program_prepare(preparation->program, preparation->stage, preparation->key,
                               preparation->key_B, &preparation->query);
    else
        preparation->result = register_programs(preparation->pipeline, &preparation->query.error);
    preparation->duration_ns = bw_time_ns() - start_ns;
}

static void
prepare_listed(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    for (uint64_t i = first; i < first + count; i++)
        prepare(((struct bw_preparation **)data)[i]);
}

void
bw_run_preparations(struct bw_worker *self, struct bw_pipeline_request *requests, uint32_t count)
{
    struct bw_array list = {0};

    for (uint32_t i = 0; i < count; i++) {
        if (requests[i].result != VK_SUCCESS)
            continue;
        for (struct bw_preparation *item = requests[i].preparations; item; item = item->next) {
            struct bw_preparation **slot = bw_array_push(&list, struct bw_preparation *);
            if (slot)
                *slot = item;
            else
                prepare(item);
        }
    }
    bw_pool_run(self, prepare_listed, list.data, bw_array_count(&list, struct bw_preparation *), 1);
    bw_array_finish(&list);
}

void
bw_collect_preparations(struct bw_pipeline_request *request)
{
    for (struct bw_preparation *item = request->preparations, *next; item; item = next) {
        next = item->next;
        if (request->result == VK_SUCCESS)
            request->result = bw_request_report(request, item->result, &item->query);

        request->duration_ns += item->duration_ns;
        for (uint32_t i = 0; i < request->pipeline->program_count; i++) {
            if (request->pipeline->programs[i] == item->program) {
                request->feedback[i].duration_ns += item->duration_ns;
                request->feedback[i].missed_cache |= item->query.missed_cache;
            }
        }
        free(item);
    }
}
