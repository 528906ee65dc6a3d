/* VkDescriptorSet, and writing descriptors into sets and push descriptors alike. */
#pragma once

#include "pipeline/set_layout.h"
#include "util/list.h"

/* Descriptors, laid out by a shape. */
struct bw_descriptors {
    struct bw_set_shape *shape;
    uint8_t *bytes;
    uint32_t size_B;
};

struct bw_descriptor_set {
    struct bw_object base;
    struct bw_descriptors descriptors; /* holds a reference to its shape */
    struct bw_list link;               /* in its pool */
    uint64_t pool_share;               /* how many of the pool's descriptors it uses */
    _Alignas(BW_DESCRIPTOR_ALIGNMENT_B) uint8_t small_storage[];
};

BW_DEFINE_HANDLE(bw_descriptor_set, VkDescriptorSet, VK_OBJECT_TYPE_DESCRIPTOR_SET);

/* Each drops whatever would fall outside the set. */
void bw_descriptors_write(const struct bw_descriptors *descriptors,
                          const VkWriteDescriptorSet *write);
void bw_descriptors_write_entry(const struct bw_descriptors *descriptors,
                                const VkDescriptorUpdateTemplateEntry *entry, const void *data);

/* Writes the descriptor of a type that takes a VkDescriptorImageInfo. */
void bw_write_image_info(void *descriptor, VkDescriptorType type, const VkDescriptorImageInfo *info,
                         bool keep_sampler);
