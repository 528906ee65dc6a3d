/* Binding pipelines, descriptor sets and push constants. */
#include <string.h>

#include "cmd/compute/state.h"
#include "cmd/graphics/pipeline.h"
#include "pipeline/pipeline_layout.h"

struct bind_pipeline {
    struct bw_compute_pipeline *pipeline;
};

struct bind_set {
    bw_address address;
    uint32_t size_B;
    uint8_t bind_points, set;
};

/* Dynamic offsets or push constants: bytes of the environment. */
struct write_env {
    uint16_t bind_points, offset_B, size_B;
    char bytes[];
};

static void
forget_pipeline(struct bw_exec *exec)
{
    bw_compute_exec_state(exec)->pipeline = NULL;
}

const struct bw_part_ops bw_compute_part = {
    .record_state_B = sizeof(struct bw_compute_record_state),
    .exec_state_B = sizeof(struct bw_compute_exec_state),
    .begin = forget_pipeline,
};

static void
run_bind_pipeline(struct bw_exec *exec, const void *payload)
{
    const struct bind_pipeline *bind = payload;
    bw_compute_exec_state(exec)->pipeline = bind->pipeline;
    exec->env[VK_PIPELINE_BIND_POINT_COMPUTE].name = bind->pipeline->base.base.name;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindPipeline(VkCommandBuffer commandBuffer, VkPipelineBindPoint pipelineBindPoint,
                   VkPipeline _pipeline)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_pipeline, pipeline, _pipeline);

    if (!pipeline) {
        bw_cmd_fail(cmd,
                    bw_errorf(cmd, VK_ERROR_UNKNOWN, "vkCmdBindPipeline: the pipeline is null"));
    } else if (pipeline->kind->bind_point == VK_PIPELINE_BIND_POINT_GRAPHICS) {
        bw_cmd_bind_graphics_pipeline(cmd, pipeline);
    } else {
        const struct bind_pipeline bind = {
            BW_CONTAINER_OF(pipeline, struct bw_compute_pipeline, base)};
        bw_cmd_append(cmd, run_bind_pipeline, &bind, sizeof(bind));
    }
}

static void
run_bind_set(struct bw_exec *exec, const void *payload)
{
    const struct bind_set *bind = payload;
    const bool readable = bw_address_allows(bind->address, exec->is_protected, false);

    bw_foreach_bit(point, bind->bind_points) {
        exec->env[point].sets[bind->set] = bw_address_resolve(bind->address, exec->device_index);
        exec->env[point].set_size_B[bind->set] = readable ? bind->size_B : 0;
    }
}

void
bw_cmd_bind_set(struct bw_cmd_buffer *cmd, unsigned bind_points, uint32_t set, bw_address address,
                uint32_t size_B)
{
    struct bind_set *bind =
        set < BW_MAX_SETS ? bw_cmd_record(cmd, run_bind_set, sizeof(*bind)) : NULL;
    if (bind)
        *bind = (struct bind_set){address, size_B, bind_points, set};
}

static void
run_write_env(struct bw_exec *exec, const void *payload)
{
    const struct write_env *write = payload;
    bw_foreach_bit(point, write->bind_points)
        memcpy((char *)&exec->env[point] + write->offset_B, write->bytes, write->size_B);
}

static void
write_env(struct bw_cmd_buffer *cmd, unsigned bind_points, size_t offset_B, const void *bytes,
          size_t size_B)
{
    struct write_env *write =
        size_B ? bw_cmd_record(cmd, run_write_env, sizeof(*write) + size_B) : NULL;
    if (write) {
        *write = (struct write_env){bind_points, offset_B, size_B};
        memcpy(write->bytes, bytes, size_B);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindDescriptorSets2KHR(VkCommandBuffer commandBuffer,
                             const VkBindDescriptorSetsInfoKHR *pInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_pipeline_layout, layout, pInfo->layout);
    const unsigned bind_points = bw_bind_points(pInfo->stageFlags);
    uint32_t offsets_used = 0;

    for (uint32_t i = 0; i < pInfo->descriptorSetCount; i++) {
        BW_FROM_HANDLE(bw_descriptor_set, set, pInfo->pDescriptorSets[i]);
        const uint32_t index = pInfo->firstSet + i;
        const struct bw_set_shape *shape = bw_pipeline_layout_shape(layout, index);
        if (!set || !shape)
            continue;

        bw_cmd_bind_set(cmd, bind_points, index, (uintptr_t)set->descriptors.bytes,
                        set->descriptors.size_B);

        const uint32_t count =
            BW_MIN(shape->dynamic_count, pInfo->dynamicOffsetCount - offsets_used);
        if (count) {
            const size_t offset_B =
                offsetof(struct bw_shader_env, dynamic_offsets) +
                layout->sets.shader.sets[index].first_dynamic * sizeof(uint32_t);
            write_env(cmd, bind_points, offset_B, pInfo->pDynamicOffsets + offsets_used,
                      count * sizeof(uint32_t));
            offsets_used += count;
        }
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindDescriptorSets(VkCommandBuffer commandBuffer, VkPipelineBindPoint pipelineBindPoint,
                         VkPipelineLayout layout, uint32_t firstSet, uint32_t descriptorSetCount,
                         const VkDescriptorSet *pDescriptorSets, uint32_t dynamicOffsetCount,
                         const uint32_t *pDynamicOffsets)
{
    const VkBindDescriptorSetsInfoKHR info = {
        .stageFlags = bw_bind_point_stages(pipelineBindPoint),
        .layout = layout,
        .firstSet = firstSet,
        .descriptorSetCount = descriptorSetCount,
        .pDescriptorSets = pDescriptorSets,
        .dynamicOffsetCount = dynamicOffsetCount,
        .pDynamicOffsets = pDynamicOffsets,
    };
    bw_CmdBindDescriptorSets2KHR(commandBuffer, &info);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPushConstants2KHR(VkCommandBuffer commandBuffer, const VkPushConstantsInfoKHR *pInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);

    if (pInfo->offset < BW_MAX_PUSH_B) {
        write_env(cmd, bw_bind_points(pInfo->stageFlags),
                  offsetof(struct bw_shader_env, push) + pInfo->offset, pInfo->pValues,
                  BW_MIN(pInfo->size, BW_MAX_PUSH_B - pInfo->offset));
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPushConstants(VkCommandBuffer commandBuffer, VkPipelineLayout layout,
                    VkShaderStageFlags stageFlags, uint32_t offset, uint32_t size,
                    const void *pValues)
{
    const VkPushConstantsInfoKHR info = {
        .layout = layout,
        .stageFlags = stageFlags,
        .offset = offset,
        .size = size,
        .pValues = pValues,
    };
    bw_CmdPushConstants2KHR(commandBuffer, &info);
}
