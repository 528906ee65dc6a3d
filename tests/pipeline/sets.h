/* Descriptor sets of any layout, for tests of descriptors themselves. */
#pragma once

#include "support/test.h"

#define MAX_BINDINGS 8
#define BINDING(number, type, count, ...) \
    {number, VK_DESCRIPTOR_TYPE_##type, count, VK_SHADER_STAGE_COMPUTE_BIT, __VA_ARGS__}

struct set_info {
    VkDescriptorSetLayoutBinding bindings[MAX_BINDINGS]; /* up to the first without stages */
    VkDescriptorBindingFlags binding_flags[MAX_BINDINGS];
    VkDescriptorSetLayoutCreateFlags flags;
    uint32_t variable_count;
    const void *next; /* extends the layout's create info */
};

/* The device owns all three. There is no set for push descriptors or descriptor buffers. */
struct set {
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout; /* of this set alone */
    VkDescriptorSet handle;
};

#define make_set(dev, ...) make_set_with(dev, &(struct set_info){__VA_ARGS__})
struct set make_set_with(struct kit_device *dev, const struct set_info *info);

VkPipelineLayout make_layout(struct kit_device *dev, const VkDescriptorSetLayout *sets,
                             uint32_t count);

void write_buffers(struct kit_device *dev, VkDescriptorSet set, uint32_t binding, uint32_t element,
                   VkDescriptorType type, const VkDescriptorBufferInfo *buffers, uint32_t count);
void write_storage(struct kit_device *dev, VkDescriptorSet set, uint32_t binding, uint32_t element,
                   const struct kit_buffer *buffer);

/* A buffer of one word. */
struct kit_buffer *word_buffer(struct kit_device *dev, uint32_t word);

/* Begins a command buffer with a new pipeline of `source` bound. */
VkCommandBuffer begin_shader(struct kit_device *dev, VkPipelineLayout layout,
                             VkPipelineCreateFlags flags, const char *source);

/* Runs one workgroup of `source` on the set. */
void run_on_set(struct kit_device *dev, struct set set, const char *source);
