#include "sets.h"

VkPipelineLayout
make_layout(struct kit_device *dev, const VkDescriptorSetLayout *sets, uint32_t count)
{
    const VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = count,
        .pSetLayouts = sets,
    };
    return KIT_CREATE(dev, PipelineLayout, &info);
}

static VkDescriptorSet
allocate_set(struct kit_device *dev, const struct set_info *info, uint32_t count,
             VkDescriptorSetLayout layout)
{
    VkDescriptorPoolSize sizes[MAX_BINDINGS];
    for (uint32_t i = 0; i < count; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->bindings[i];
        sizes[i] =
            (VkDescriptorPoolSize){binding->descriptorType, BW_MAX(binding->descriptorCount, 1)};
    }
    const VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO,
        .maxInlineUniformBlockBindings = count,
    };
    const bool after_bind =
        info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
    const VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .pNext = &blocks,
        .flags = after_bind ? VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT : 0,
        .maxSets = 1,
        .poolSizeCount = count,
        .pPoolSizes = sizes,
    };
    const VkDescriptorSetVariableDescriptorCountAllocateInfo variable = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO,
        .descriptorSetCount = 1,
        .pDescriptorCounts = &info->variable_count,
    };
    const VkDescriptorSetAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .pNext = &variable,
        .descriptorPool = KIT_CREATE(dev, DescriptorPool, &pool),
        .descriptorSetCount = 1,
        .pSetLayouts = &layout,
    };
    VkDescriptorSet set;
    KIT_OK(vkAllocateDescriptorSets(dev->handle, &allocate, &set));
    return set;
}

struct set
make_set_with(struct kit_device *dev, const struct set_info *info)
{
    uint32_t count = 0;
    while (count < MAX_BINDINGS && info->bindings[count].stageFlags)
        count++;

    const VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO,
        .pNext = info->next,
        .bindingCount = count,
        .pBindingFlags = info->binding_flags,
    };
    const VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .pNext = &flags,
        .flags = info->flags,
        .bindingCount = count,
        .pBindings = info->bindings,
    };
    struct set set = {.set_layout = KIT_CREATE(dev, DescriptorSetLayout, &layout)};
    set.layout = make_layout(dev, &set.set_layout, 1);
    if (!(info->flags & ~VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT))
        set.handle = allocate_set(dev, info, count, set.set_layout);
    return set;
}

void
write_buffers(struct kit_device *dev, VkDescriptorSet set, uint32_t binding, uint32_t element,
              VkDescriptorType type, const VkDescriptorBufferInfo *buffers, uint32_t count)
{
    const VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = binding,
        .dstArrayElement = element,
        .descriptorCount = count,
        .descriptorType = type,
        .pBufferInfo = buffers,
    };
    vkUpdateDescriptorSets(dev->handle, 1, &write, 0, NULL);
}

void
write_storage(struct kit_device *dev, VkDescriptorSet set, uint32_t binding, uint32_t element,
              const struct kit_buffer *buffer)
{
    const VkDescriptorBufferInfo info = {buffer->handle, 0, VK_WHOLE_SIZE};
    write_buffers(dev, set, binding, element, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, &info, 1);
}

struct kit_buffer *
word_buffer(struct kit_device *dev, uint32_t word)
{
    return kit_buffer(dev, sizeof(word), &word);
}

VkCommandBuffer
begin_shader(struct kit_device *dev, VkPipelineLayout layout, VkPipelineCreateFlags flags,
             const char *source)
{
    VkPipeline pipeline =
        kit_compute_pipeline(dev, .layout = layout, .flags = flags, .source = source)->handle;
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    return cmd;
}

void
run_on_set(struct kit_device *dev, struct set set, const char *source)
{
    VkCommandBuffer cmd = begin_shader(dev, set.layout, 0, source);
    vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, set.layout, 0, 1, &set.handle, 0,
                            NULL);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
}
