/* Graphics pipelines, and drawing in one call, with dynamic rendering. */
#pragma once

#include "kit/pipeline.h"

#define KIT_MAX_COLORS 8
#define KIT_MAX_ATTRIBUTES 8

/* Stand-ins for Vulkan's zeros, where the kit's zero means something more usual. */
#define KIT_POINT_LIST VK_PRIMITIVE_TOPOLOGY_MAX_ENUM
#define KIT_NO_CHANNELS VK_COLOR_COMPONENT_FLAG_BITS_MAX_ENUM

/* The kit fills in every sType. */
struct kit_draw {
    /* Sources: see kit_compile(). The default vertex shader passes attribute 0 on as the position,
     * or without vertices covers the viewport with a triangle. At location 0 it writes a vec2 that
     * runs from 0 to 1 over the viewport. */
    const char *vertex, *tess_control, *tess_eval, *geometry, *fragment;
    unsigned compile_flags;
    const VkSpecializationInfo *specialization;
    struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS];
    struct kit_push push;

    /* Attachments. They are cleared unless `load` is set, and stored. */
    const struct kit_image *colors[KIT_MAX_COLORS];
    const struct kit_image *depth_stencil;
    const struct kit_image *resolve; /* of the first colour */
    bool load;
    bool store_final_only; /* not depth and stencil, nor a colour that is resolved */
    VkClearColorValue clear_color;
    const VkClearDepthStencilValue *clear_depth_stencil; /* 1 and 0 */
    VkRect2D area;                                       /* the attachments' size */
    uint32_t view_mask;

    /* One vertex binding. Without attributes, each vertex is a vec4. */
    const struct kit_buffer *vertices;
    uint32_t stride_B;
    struct {
        VkFormat format;
        uint32_t offset_B;
    } attributes[KIT_MAX_ATTRIBUTES];
    const struct kit_buffer *indices; /* 32 bits each */
    uint32_t count;                   /* all the indices or vertices; else 3 */
    uint32_t instances;               /* at least 1 */

    /* State. */
    VkPrimitiveTopology topology; /* a triangle list, or patches where there is tessellation */
    bool primitive_restart;
    uint32_t patch_size;                                  /* 3 */
    VkViewport viewport;                                  /* the area, depths 0 to 1 */
    const VkRect2D *scissor;                              /* the area */
    VkPipelineRasterizationStateCreateInfo rasterization; /* lines 1 wide */
    VkPipelineMultisampleStateCreateInfo multisample;     /* the attachments' samples */
    VkPipelineDepthStencilStateCreateInfo depth;
    VkPipelineColorBlendAttachmentState blend[KIT_MAX_COLORS]; /* all channels */
    VkPipelineColorBlendStateCreateInfo blending;              /* constants and logic op */
    const VkDynamicState *dynamic;
    uint32_t dynamic_count;
    VkPipelineCache cache;
    VkResult expected; /* of creating the pipeline */

    /* Hooks: the last word on the pipeline, and commands in place of the draw. */
    void (*edit)(VkGraphicsPipelineCreateInfo *info, void *data);
    void (*record)(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, void *data);
    void *data;
};

/* Makes the pipeline, renders and waits. */
#define kit_draw(dev, ...) kit_draw_with(dev, &(struct kit_draw){__VA_ARGS__})
struct kit_pipeline *kit_draw_with(struct kit_device *dev, const struct kit_draw *draw);

/* The same in steps. kit_cmd_draw() binds what the draw needs; vkCmdEndRendering() comes last. */
struct kit_pipeline *kit_graphics_pipeline(struct kit_device *dev, const struct kit_draw *draw);
void kit_cmd_begin_rendering(VkCommandBuffer cmd, const struct kit_draw *draw);
void kit_cmd_draw(VkCommandBuffer cmd, const struct kit_pipeline *pipeline,
                  const struct kit_draw *draw);
