/* VkPipelineLayout. Immutable. */
#pragma once

#include "pipeline/set_layout.h"

/* The sets of a pipeline layout. Each copy holds references of its own. */
struct bw_set_shapes {
    struct bw_set_shape *shapes[BW_MAX_SETS]; /* NULL where there is no set */
    struct bw_shader_layout shader;
    struct bw_hash hash;
};

struct bw_pipeline_layout {
    struct bw_object base;
    struct bw_set_shapes sets;
    uint32_t push_B; /* where the last push constant range ends */
};

BW_DEFINE_HANDLE(bw_pipeline_layout, VkPipelineLayout, VK_OBJECT_TYPE_PIPELINE_LAYOUT);

void bw_set_shapes_copy(struct bw_set_shapes *copy, const struct bw_set_shapes *sets);
void bw_set_shapes_finish(struct bw_set_shapes *sets);

static inline struct bw_set_shape *
bw_pipeline_layout_shape(const struct bw_pipeline_layout *layout, uint32_t set)
{
    return layout && set < BW_MAX_SETS ? layout->sets.shapes[set] : NULL;
}
