#include "kit/pipeline.h"

#include "kit/shader.h"

#include <string.h>

static VkDescriptorSetLayout
create_set_layout(struct kit_device *dev, const struct kit_descriptor *descriptors, uint32_t count)
{
    VkDescriptorSetLayoutBinding bindings[KIT_MAX_DESCRIPTORS];
    VkSampler samplers[KIT_MAX_DESCRIPTORS];
    uint32_t binding_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        samplers[i] = descriptors[i].sampler;
        if (i > 0 && descriptors[i].continues) {
            bindings[binding_count - 1].descriptorCount++;
            continue;
        }
        bindings[binding_count] = (VkDescriptorSetLayoutBinding){
            .binding = binding_count,
            .descriptorType = descriptors[i].type,
            .descriptorCount = 1,
            .stageFlags = descriptors[i].type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT
                              ? VK_SHADER_STAGE_FRAGMENT_BIT
                              : VK_SHADER_STAGE_ALL,
            .pImmutableSamplers = descriptors[i].immutable ? &samplers[i] : NULL,
        };
        binding_count++;
    }
    const VkDescriptorSetLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = binding_count,
        .pBindings = bindings,
    };
    return KIT_CREATE(dev, DescriptorSetLayout, &info);
}

static VkDescriptorSet
allocate_set(struct kit_device *dev, VkDescriptorSetLayout layout,
             const struct kit_descriptor *descriptors, uint32_t count)
{
    const uint32_t most_planes = 3;
    VkDescriptorPoolSize sizes[KIT_MAX_DESCRIPTORS];
    for (uint32_t i = 0; i < count; i++)
        sizes[i] = (VkDescriptorPoolSize){descriptors[i].type, most_planes};
    const VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = count,
        .pPoolSizes = sizes,
    };
    const VkDescriptorSetAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = KIT_CREATE(dev, DescriptorPool, &pool),
        .descriptorSetCount = 1,
        .pSetLayouts = &layout,
    };
    VkDescriptorSet set;
    KIT_OK(vkAllocateDescriptorSets(dev->handle, &info, &set));
    return set;
}

static void
write_set(struct kit_device *dev, VkDescriptorSet set, const struct kit_descriptor *descriptors,
          uint32_t count)
{
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = set,
                                  .descriptorCount = 1};
    for (uint32_t i = 0; i < count; i++) {
        const struct kit_descriptor *descriptor = &descriptors[i];
        const VkDescriptorImageInfo image = {descriptor->sampler, descriptor->view,
                                             VK_IMAGE_LAYOUT_GENERAL};
        write.dstBinding += i > 0 && !descriptor->continues;
        write.dstArrayElement = descriptor->continues ? write.dstArrayElement + 1 : 0;
        write.descriptorType = descriptor->type;
        write.pImageInfo = &image;
        write.pBufferInfo = &descriptor->buffer;
        write.pTexelBufferView = &descriptor->texels;
        vkUpdateDescriptorSets(dev->handle, 1, &write, 0, NULL);
    }
}

struct kit_pipeline *
kit_pipeline_prepare(struct kit_device *dev, VkPipelineBindPoint bind_point,
                     const struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS],
                     struct kit_push push)
{
    struct kit_pipeline *pipeline = kit_alloc(dev, sizeof(*pipeline));
    pipeline->bind_point = bind_point;
    pipeline->push.size_B = push.size_B;
    if (push.data)
        pipeline->push.data = memcpy(kit_alloc(dev, push.size_B), push.data, push.size_B);

    uint32_t count = 0;
    while (count < KIT_MAX_DESCRIPTORS && bindings[count].present)
        count++;
    VkDescriptorSetLayout set_layout = VK_NULL_HANDLE;
    if (count) {
        set_layout = create_set_layout(dev, bindings, count);
        pipeline->set = allocate_set(dev, set_layout, bindings, count);
        write_set(dev, pipeline->set, bindings, count);
    }

    const VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = count > 0,
        .pSetLayouts = &set_layout,
        .pushConstantRangeCount = push.size_B > 0,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, push.size_B},
    };
    pipeline->layout = KIT_CREATE(dev, PipelineLayout, &info);
    return pipeline;
}

void
kit_bind(VkCommandBuffer cmd, const struct kit_pipeline *pipeline)
{
    vkCmdBindPipeline(cmd, pipeline->bind_point, pipeline->handle);
    if (pipeline->set)
        vkCmdBindDescriptorSets(cmd, pipeline->bind_point, pipeline->layout, 0, 1, &pipeline->set,
                                0, NULL);
    if (pipeline->push.data)
        vkCmdPushConstants(cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 0, pipeline->push.size_B,
                           pipeline->push.data);
}

struct kit_pipeline *
kit_compute_pipeline_with(struct kit_device *dev, const struct kit_compute *compute)
{
    struct kit_pipeline *pipeline =
        kit_pipeline_prepare(dev, VK_PIPELINE_BIND_POINT_COMPUTE, compute->bindings, compute->push);
    if (compute->layout)
        pipeline->layout = compute->layout;
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .pNext = compute->next,
        .flags = compute->flags,
        .stage =
            {
                .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                .module = compute->module ? compute->module
                                          : kit_module(dev, VK_SHADER_STAGE_COMPUTE_BIT,
                                                       compute->source, compute->compile_flags),
                .pName = "main",
                .pSpecializationInfo = compute->specialization,
            },
        .layout = pipeline->layout,
    };
    KIT_RETURNS(compute->expected, vkCreateComputePipelines(dev->handle, compute->cache, 1, &info,
                                                            NULL, &pipeline->handle));
    KIT_OWN(dev, vkDestroyPipeline, pipeline->handle);
    return pipeline;
}

struct kit_pipeline *
kit_compute_with(struct kit_device *dev, const struct kit_compute *compute)
{
    struct kit_pipeline *pipeline = kit_compute_pipeline_with(dev, compute);
    const uint32_t *groups = compute->groups;
    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    vkCmdDispatch(cmd, groups[0] ? groups[0] : 1, groups[1] ? groups[1] : 1,
                  groups[2] ? groups[2] : 1);
    kit_submit(dev, cmd);
    return pipeline;
}
