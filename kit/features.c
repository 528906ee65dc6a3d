#include "kit/features.h"

#include <string.h>

#define ROW(name, type) {"VK_" #name, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type}

static const struct {
    const char *extension;
    VkStructureType type;
} feature_structs[] = {
    ROW(EXT_4444_formats, 4444_FORMATS_FEATURES_EXT),
    ROW(EXT_border_color_swizzle, BORDER_COLOR_SWIZZLE_FEATURES_EXT),
    ROW(EXT_color_write_enable, COLOR_WRITE_ENABLE_FEATURES_EXT),
    ROW(EXT_conditional_rendering, CONDITIONAL_RENDERING_FEATURES_EXT),
    ROW(EXT_custom_border_color, CUSTOM_BORDER_COLOR_FEATURES_EXT),
    ROW(EXT_depth_clip_control, DEPTH_CLIP_CONTROL_FEATURES_EXT),
    ROW(EXT_depth_clip_enable, DEPTH_CLIP_ENABLE_FEATURES_EXT),
    ROW(EXT_descriptor_buffer, DESCRIPTOR_BUFFER_FEATURES_EXT),
    ROW(EXT_device_memory_report, DEVICE_MEMORY_REPORT_FEATURES_EXT),
    ROW(EXT_extended_dynamic_state2, EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT),
    ROW(EXT_extended_dynamic_state3, EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT),
    ROW(EXT_image_2d_view_of_3d, IMAGE_2D_VIEW_OF_3D_FEATURES_EXT),
    ROW(EXT_image_view_min_lod, IMAGE_VIEW_MIN_LOD_FEATURES_EXT),
    ROW(EXT_index_type_uint8, INDEX_TYPE_UINT8_FEATURES_EXT),
    ROW(EXT_line_rasterization, LINE_RASTERIZATION_FEATURES_EXT),
    ROW(EXT_memory_priority, MEMORY_PRIORITY_FEATURES_EXT),
    ROW(EXT_multi_draw, MULTI_DRAW_FEATURES_EXT),
    ROW(EXT_mutable_descriptor_type, MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT),
    ROW(EXT_non_seamless_cube_map, NON_SEAMLESS_CUBE_MAP_FEATURES_EXT),
    ROW(EXT_pageable_device_local_memory, PAGEABLE_DEVICE_LOCAL_MEMORY_FEATURES_EXT),
    ROW(EXT_primitive_topology_list_restart, PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT),
    ROW(EXT_primitives_generated_query, PRIMITIVES_GENERATED_QUERY_FEATURES_EXT),
    ROW(EXT_provoking_vertex, PROVOKING_VERTEX_FEATURES_EXT),
    ROW(EXT_robustness2, ROBUSTNESS_2_FEATURES_EXT),
    ROW(EXT_shader_atomic_float, SHADER_ATOMIC_FLOAT_FEATURES_EXT),
    ROW(EXT_shader_atomic_float2, SHADER_ATOMIC_FLOAT_2_FEATURES_EXT),
    ROW(EXT_shader_image_atomic_int64, SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT),
    ROW(EXT_swapchain_maintenance1, SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT),
    ROW(EXT_transform_feedback, TRANSFORM_FEEDBACK_FEATURES_EXT),
    ROW(EXT_vertex_attribute_divisor, VERTEX_ATTRIBUTE_DIVISOR_FEATURES_EXT),
    ROW(EXT_vertex_input_dynamic_state, VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT),
    ROW(EXT_ycbcr_image_arrays, YCBCR_IMAGE_ARRAYS_FEATURES_EXT),
    ROW(KHR_present_id, PRESENT_ID_FEATURES_KHR),
    ROW(KHR_present_wait, PRESENT_WAIT_FEATURES_KHR),
    ROW(KHR_shader_clock, SHADER_CLOCK_FEATURES_KHR),
    ROW(KHR_workgroup_memory_explicit_layout, WORKGROUP_MEMORY_EXPLICIT_LAYOUT_FEATURES_KHR),
    ROW(NV_dedicated_allocation_image_aliasing, DEDICATED_ALLOCATION_IMAGE_ALIASING_FEATURES_NV),
};

static VkBaseOutStructure *
append(VkBaseOutStructure *last, void *next, VkStructureType type)
{
    last->pNext = next;
    last->pNext->sType = type;
    return next;
}

void
kit_features_choose(struct kit_features *features, VkPhysicalDevice physical,
                    const struct kit_options *options)
{
    *features = (struct kit_features){.v10.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    VkBaseOutStructure *last = (VkBaseOutStructure *)&features->v10;
    last = append(last, &features->v11, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES);
    last = append(last, &features->v12, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    last = append(last, &features->v13, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);

    bool robust = options->robust;
    for (unsigned i = 0; i < KIT_MAX_EXTENSIONS && options->extensions[i]; i++) {
        robust |= strcmp(options->extensions[i], VK_EXT_ROBUSTNESS_2_EXTENSION_NAME) == 0;
        for (unsigned row = 0; row < KIT_COUNT(feature_structs); row++) {
            if (strcmp(options->extensions[i], feature_structs[row].extension) == 0)
                last = append(last, &features->extensions[i], feature_structs[row].type);
        }
    }

    vkGetPhysicalDeviceFeatures2(physical, &features->v10);
    features->v10.features.robustBufferAccess = robust;
    features->v13.robustImageAccess = robust;
    features->v11.protectedMemory = options->protected_queue;
    last->pNext = options->features;
}
