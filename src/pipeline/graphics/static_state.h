/* From Vulkan's description of graphics state to struct bw_graphics_state. Pure functions. */
#pragma once

#include "pipeline/graphics/state.h"

/* A run of bytes in a struct bw_graphics_state. */
struct bw_state_range {
    uint16_t offset_B, size_B;
};

/* By enum bw_state_member. */
extern const struct bw_state_range bw_state_ranges[BW_STATE_MEMBER_COUNT];

/* Fills a zeroed pipeline's `dynamic`, `state` and `targets`, following no pointer that the
 * specification says is ignored. Returns the members that binding it sets: the static ones, less
 * those of ignored structs. */
uint64_t bw_read_static_state(struct bw_graphics_pipeline *pipeline,
                              const VkGraphicsPipelineCreateInfo *info);

/* Both leave out what is beyond the limits. */
void bw_vertex_input_add_binding(struct bw_vertex_input *input, uint32_t binding,
                                 VkVertexInputRate rate, uint32_t divisor);
void bw_vertex_input_add_attribute(struct bw_vertex_input *input, uint32_t location,
                                   struct bw_vertex_attribute attribute);

/* The enables of `count` attachments as bits; further attachments are enabled. */
uint8_t bw_color_write_bits(const VkBool32 *enables, uint32_t count);
