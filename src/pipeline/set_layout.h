/* VkDescriptorSetLayout. */
#pragma once

#include "device/object.h"
#include "shader/resources/layout.h"
#include "util/hash.h"

/* Keeps every offset into a set within what generated code indexes with 32 bits. */
#define BW_MAX_SET_B (1u << 31)

/* What a set layout says. It is immutable and counted, because sets, templates, pipeline layouts
 * and programs all outlive the Vulkan object. */
struct bw_set_shape {
    atomic_uint references;
    struct bw_hash hash; /* of `bindings`, which is all that code depends on */
    uint32_t size_B;     /* with a variable-sized binding at its largest */
    uint32_t dynamic_count;
    bool has_variable_count; /* in its last binding */
    uint32_t binding_count;
    struct bw_binding_layout *bindings;
    struct bw_sampler_descriptor **immutable_samplers; /* for each binding, an array or NULL */
};

struct bw_set_layout {
    struct bw_object base;
    struct bw_set_shape *shape;
};

BW_DEFINE_HANDLE(bw_set_layout, VkDescriptorSetLayout, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT);

/* Thread-safe; both take NULL. */
struct bw_set_shape *bw_set_shape_ref(struct bw_set_shape *shape);
void bw_set_shape_unref(struct bw_set_shape *shape);

/* The size of a set whose variable-sized binding, if it has one, holds `variable_count`. */
uint32_t bw_set_shape_size_B(const struct bw_set_shape *shape, uint32_t variable_count);

void bw_set_shape_write_immutable_samplers(const struct bw_set_shape *shape, uint8_t *bytes,
                                           uint32_t size_B);

/* 1 for an inline uniform block, and 0 for a type that has no size of its own. */
uint32_t bw_descriptor_size_B(VkDescriptorType type);
