/* VkDescriptorUpdateTemplate. Immutable. */
#pragma once

#include "pipeline/descriptor_set.h"

struct bw_descriptor_template {
    struct bw_object base;
    VkPipelineBindPoint bind_point; /* of push descriptors */
    uint32_t entry_count;
    VkDescriptorUpdateTemplateEntry entries[];
};

BW_DEFINE_HANDLE(bw_descriptor_template, VkDescriptorUpdateTemplate,
                 VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE);

void bw_descriptor_template_apply(const struct bw_descriptor_template *template,
                                  const struct bw_descriptors *descriptors, const void *data);
