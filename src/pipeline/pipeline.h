/* What all pipelines share, and how a batch of them is created. */
#pragma once

#include "device/object.h"
#include "pipeline/program.h"

#define BW_MAX_PIPELINE_PROGRAMS 8

/* The first member of each kind of pipeline. */
struct bw_pipeline {
    struct bw_object base;
    const struct bw_pipeline_kind *kind;
    uint64_t flags;  /* VkPipelineCreateFlags2KHR, from whichever form the application used */
    uint32_t push_B; /* where the last push constant range of its layout ends */
    uint32_t program_count;
    struct bw_program *programs[BW_MAX_PIPELINE_PROGRAMS]; /* released with the pipeline */
};

BW_DEFINE_HANDLE(bw_pipeline, VkPipeline, VK_OBJECT_TYPE_PIPELINE);

/* One pipeline while it is being created. */
struct bw_pipeline_request;

struct bw_pipeline_kind {
    VkPipelineBindPoint bind_point;
    size_t size_B; /* of the struct that starts with a bw_pipeline */

    /* The create info's size, and where it keeps its layout. */
    size_t create_info_B, layout_offset_B;

    /* Fills a zeroed pipeline whose base is set. It may run on any thread, so it must not use the
     * application's allocator. */
    VkResult (*init)(struct bw_pipeline *pipeline, struct bw_pipeline_request *request,
                     const void *create_info);

    /* Frees what `init` took, even if that failed or never ran. May be NULL. */
    void (*finish)(struct bw_pipeline *pipeline);
};

/* All of vkCreate*Pipelines: flags, the cache, feedback and creation control. The pipelines are
 * initialised in parallel, and then all that they prepared is compiled in parallel. */
VkResult bw_pipelines_create(VkDevice device, VkPipelineCache cache,
                             const struct bw_pipeline_kind *kind, uint32_t count,
                             const void *create_infos, const VkAllocationCallbacks *allocator,
                             VkPipeline *pipelines);

/* For `init`: makes a program, owned by the pipeline, of a module or of inline SPIR-V. With no
 * `stage` it is the program without a shader. Add stages in the order of the create info, which is
 * that of their feedback. A failure is already reported. */
VkResult bw_pipeline_add_program(struct bw_pipeline_request *request,
                                 const VkPipelineShaderStageCreateInfo *stage,
                                 struct bw_program **program_out);

/* For `init`, once all programs are added: has a variant ready by the time that creation returns,
 * for bw_program_get() to find. The key is copied. Code that depends on textures waits for its
 * first use, and so may the pipeline's other stage. */
VkResult bw_pipeline_prepare(struct bw_pipeline_request *request, struct bw_program *program,
                             const struct bw_stage *stage, const void *key, size_t key_B);
