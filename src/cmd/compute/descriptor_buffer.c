/* Binding descriptor buffers: sets whose bytes lie in the application's memory. */
#include "cmd/compute/state.h"
#include "pipeline/pipeline_layout.h"

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindDescriptorBuffersEXT(VkCommandBuffer commandBuffer, uint32_t bufferCount,
                               const VkDescriptorBufferBindingInfoEXT *pBindingInfos)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);

    for (uint32_t i = 0; i < BW_MIN(bufferCount, BW_MAX_DESCRIPTOR_BUFFERS); i++)
        bw_compute_record_state(cmd)->descriptor_buffers[i] = pBindingInfos[i].address;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commandBuffer,
                                     const VkSetDescriptorBufferOffsetsInfoEXT *pInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_pipeline_layout, layout, pInfo->layout);

    for (uint32_t i = 0; i < pInfo->setCount; i++) {
        const uint32_t set = pInfo->firstSet + i, index = pInfo->pBufferIndices[i];
        const struct bw_set_shape *shape = bw_pipeline_layout_shape(layout, set);
        if (!shape || index >= BW_MAX_DESCRIPTOR_BUFFERS)
            continue;

        const bw_address buffer = bw_compute_record_state(cmd)->descriptor_buffers[index];
        bw_cmd_bind_set(cmd, bw_bind_points(pInfo->stageFlags), set,
                        buffer ? buffer + pInfo->pOffsets[i] : 0, shape->size_B);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer commandBuffer,
                                    VkPipelineBindPoint pipelineBindPoint, VkPipelineLayout layout,
                                    uint32_t firstSet, uint32_t setCount,
                                    const uint32_t *pBufferIndices, const VkDeviceSize *pOffsets)
{
    const VkSetDescriptorBufferOffsetsInfoEXT info = {
        .stageFlags = bw_bind_point_stages(pipelineBindPoint),
        .layout = layout,
        .firstSet = firstSet,
        .setCount = setCount,
        .pBufferIndices = pBufferIndices,
        .pOffsets = pOffsets,
    };
    bw_CmdSetDescriptorBufferOffsets2EXT(commandBuffer, &info);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindDescriptorBufferEmbeddedSamplers2EXT(
    VkCommandBuffer commandBuffer, const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *pInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_pipeline_layout, layout, pInfo->layout);

    /* A copy, since the layout may be destroyed once recording ends. */
    const struct bw_set_shape *shape = bw_pipeline_layout_shape(layout, pInfo->set);
    uint8_t *bytes = shape && shape->size_B ? bw_cmd_alloc(cmd, shape->size_B) : NULL;
    if (bytes) {
        bw_set_shape_write_immutable_samplers(shape, bytes, shape->size_B);
        bw_cmd_bind_set(cmd, bw_bind_points(pInfo->stageFlags), pInfo->set, (uintptr_t)bytes,
                        shape->size_B);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer commandBuffer,
                                              VkPipelineBindPoint pipelineBindPoint,
                                              VkPipelineLayout layout, uint32_t set)
{
    const VkBindDescriptorBufferEmbeddedSamplersInfoEXT info = {
        .stageFlags = bw_bind_point_stages(pipelineBindPoint),
        .layout = layout,
        .set = set,
    };
    bw_CmdBindDescriptorBufferEmbeddedSamplers2EXT(commandBuffer, &info);
}
