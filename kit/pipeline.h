/* Pipelines with their descriptors, and compute in one call. */
#pragma once

#include "kit/resource.h"

#define KIT_MAX_DESCRIPTORS 16

/* One descriptor of set 0. Bindings are numbered in order. */
struct kit_descriptor {
    bool present;
    VkDescriptorType type;
    VkDescriptorBufferInfo buffer;
    VkImageView view;
    VkSampler sampler;
    VkBufferView texels;
    bool continues; /* the next element of the previous binding's array */
    bool immutable; /* the sampler is part of the layout */
};

#define KIT_DESCRIPTOR(kind, ...) {true, VK_DESCRIPTOR_TYPE_##kind, __VA_ARGS__}
#define KIT_STORAGE(from, ...) \
    KIT_DESCRIPTOR(STORAGE_BUFFER, {(from)->handle, 0, VK_WHOLE_SIZE}, __VA_ARGS__)
#define KIT_UNIFORM(from, ...) \
    KIT_DESCRIPTOR(UNIFORM_BUFFER, {(from)->handle, 0, VK_WHOLE_SIZE}, __VA_ARGS__)
#define KIT_STORAGE_IMAGE(from, ...) \
    KIT_DESCRIPTOR(STORAGE_IMAGE, .view = (from)->view, __VA_ARGS__)
#define KIT_TEXTURE(from, with, ...) \
    KIT_DESCRIPTOR(COMBINED_IMAGE_SAMPLER, .view = (from)->view, .sampler = (with), __VA_ARGS__)

/* Push constants from a variable: kit_compute(dev, .push = KIT_PUSH(values)). */
struct kit_push {
    const void *data;
    uint32_t size_B;
};
#define KIT_PUSH(variable) {&(variable), sizeof(variable)}

struct kit_pipeline {
    VkPipeline handle;
    VkPipelineBindPoint bind_point;
    VkPipelineLayout layout; /* its push constant range is for VK_SHADER_STAGE_ALL */
    VkDescriptorSet set;     /* or null, without bindings */
    struct kit_push push;
};

/* Makes the layout and set of a pipeline, and copies the push constants. */
struct kit_pipeline *kit_pipeline_prepare(struct kit_device *dev, VkPipelineBindPoint bind_point,
                                          const struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS],
                                          struct kit_push push);

/* Binds the pipeline and its set, and pushes its constants. */
void kit_bind(VkCommandBuffer cmd, const struct kit_pipeline *pipeline);

struct kit_compute {
    const char *source;     /* see kit_compile() */
    unsigned compile_flags; /* enum kit_compile_flags */
    VkShaderModule module;  /* instead of the source */
    const VkSpecializationInfo *specialization;
    struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS];
    struct kit_push push;
    VkPipelineLayout layout; /* instead of the one that the bindings make */
    VkPipelineCache cache;
    VkPipelineCreateFlags flags;
    const void *next;   /* extends VkComputePipelineCreateInfo */
    VkResult expected;  /* of creating the pipeline */
    uint32_t groups[3]; /* each at least 1 */
};

#define kit_compute_pipeline(dev, ...) \
    kit_compute_pipeline_with(dev, &(struct kit_compute){__VA_ARGS__})
struct kit_pipeline *kit_compute_pipeline_with(struct kit_device *dev,
                                               const struct kit_compute *compute);

/* Makes the pipeline, dispatches and waits. */
#define kit_compute(dev, ...) kit_compute_with(dev, &(struct kit_compute){__VA_ARGS__})
struct kit_pipeline *kit_compute_with(struct kit_device *dev, const struct kit_compute *compute);
