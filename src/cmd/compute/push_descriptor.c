/* Push descriptors: sets whose bytes lie in the command buffer. */
#include "cmd/compute/state.h"
#include "pipeline/descriptor_template.h"
#include "pipeline/pipeline_layout.h"

/* Binds a copy of the set's last push descriptors, for the caller to update. */
static bool
push_set(struct bw_cmd_buffer *cmd, unsigned bind_point, VkPipelineLayout layout, uint32_t set,
         struct bw_descriptors *descriptors)
{
    struct bw_set_shape *shape =
        bw_pipeline_layout_shape(bw_pipeline_layout_from_handle(layout), set);
    if (!shape || !shape->size_B || bind_point >= BW_BIND_POINT_COUNT)
        return false;

    struct bw_pushed_set *pushed = &bw_compute_record_state(cmd)->pushed[bind_point][set];
    const bool continues = pushed->bytes && bw_hash_equal(pushed->shape_hash, shape->hash);
    uint8_t *bytes = continues ? bw_cmd_copy(cmd, pushed->bytes, shape->size_B)
                               : bw_cmd_alloc(cmd, shape->size_B);
    if (!bytes)
        return false;

    bw_set_shape_write_immutable_samplers(shape, bytes, shape->size_B);
    bw_cmd_bind_set(cmd, 1 << bind_point, set, (uintptr_t)bytes, shape->size_B);
    *pushed = (struct bw_pushed_set){shape->hash, bytes};
    *descriptors = (struct bw_descriptors){shape, bytes, shape->size_B};
    return true;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPushDescriptorSet2KHR(VkCommandBuffer commandBuffer, const VkPushDescriptorSetInfoKHR *pInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);

    bw_foreach_bit(point, bw_bind_points(pInfo->stageFlags)) {
        struct bw_descriptors descriptors;
        if (!push_set(cmd, point, pInfo->layout, pInfo->set, &descriptors))
            return;
        for (uint32_t i = 0; i < pInfo->descriptorWriteCount; i++)
            bw_descriptors_write(&descriptors, &pInfo->pDescriptorWrites[i]);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPushDescriptorSetKHR(VkCommandBuffer commandBuffer, VkPipelineBindPoint pipelineBindPoint,
                           VkPipelineLayout layout, uint32_t set, uint32_t descriptorWriteCount,
                           const VkWriteDescriptorSet *pDescriptorWrites)
{
    const VkPushDescriptorSetInfoKHR info = {
        .stageFlags = bw_bind_point_stages(pipelineBindPoint),
        .layout = layout,
        .set = set,
        .descriptorWriteCount = descriptorWriteCount,
        .pDescriptorWrites = pDescriptorWrites,
    };
    bw_CmdPushDescriptorSet2KHR(commandBuffer, &info);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPushDescriptorSetWithTemplate2KHR(VkCommandBuffer commandBuffer,
                                        const VkPushDescriptorSetWithTemplateInfoKHR *pInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    BW_FROM_HANDLE(bw_descriptor_template, template, pInfo->descriptorUpdateTemplate);

    struct bw_descriptors descriptors;
    if (push_set(cmd, template->bind_point, pInfo->layout, pInfo->set, &descriptors))
        bw_descriptor_template_apply(template, &descriptors, pInfo->pData);
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPushDescriptorSetWithTemplateKHR(VkCommandBuffer commandBuffer,
                                       VkDescriptorUpdateTemplate descriptorUpdateTemplate,
                                       VkPipelineLayout layout, uint32_t set, const void *pData)
{
    const VkPushDescriptorSetWithTemplateInfoKHR info = {
        .descriptorUpdateTemplate = descriptorUpdateTemplate,
        .layout = layout,
        .set = set,
        .pData = pData,
    };
    bw_CmdPushDescriptorSetWithTemplate2KHR(commandBuffer, &info);
}
