/* Graphics state, static and dynamic alike, as one plain struct without pointers.
 *
 * Binding a pipeline copies its static members over the current state, and each vkCmdSet* command
 * writes one member. Vulkan's enums are stored in bytes, and members that do not apply are zero.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "util/macros.h"
#include "util/maxima.h"

struct bw_vertex_input {
    uint32_t attribute_mask; /* by location */
    uint32_t instanced_mask; /* bindings whose input rate is per instance */
    struct bw_vertex_attribute {
        VkFormat format;
        uint32_t offset_B;
        uint32_t binding;
    } attributes[BW_MAX_VERTEX_ATTRIBUTES];
    uint32_t divisors[BW_MAX_VERTEX_BINDINGS]; /* of instanced bindings; 0 never advances */
};

struct bw_depth_bias {
    float constant, clamp, slope;
};

struct bw_line_stipple {
    uint16_t factor, pattern;
};

struct bw_stencil_ops {
    uint8_t fail, pass, depth_fail; /* VkStencilOp */
    uint8_t compare;                /* VkCompareOp */
};

struct bw_blend_equation {
    uint8_t src_color, dst_color, color_op; /* VkBlendFactor, VkBlendFactor, VkBlendOp */
    uint8_t src_alpha, dst_alpha, alpha_op;
};

enum bw_depth_clip {
    BW_DEPTH_CLIP_UNLESS_CLAMPED,
    BW_DEPTH_CLIP_OFF,
    BW_DEPTH_CLIP_ON,
};

enum bw_face {
    BW_FACE_FRONT,
    BW_FACE_BACK,
};

struct bw_graphics_state {
    /* Vertex input. */
    struct bw_vertex_input vertex_input;
    uint32_t vertex_strides_B[BW_MAX_VERTEX_BINDINGS];
    uint8_t topology; /* VkPrimitiveTopology */
    bool primitive_restart;

    /* Tessellation. */
    uint8_t patch_control_points;
    uint8_t domain_origin; /* VkTessellationDomainOrigin */

    /* Viewports. */
    uint8_t viewport_count, scissor_count;
    bool negative_one_to_one;
    VkViewport viewports[BW_MAX_VIEWPORTS];
    VkRect2D scissors[BW_MAX_VIEWPORTS];

    /* Rasterisation. */
    bool rasterizer_discard;
    bool depth_clamp;
    uint8_t depth_clip;   /* enum bw_depth_clip: see bw_state_clips_depth() */
    uint8_t polygon_mode; /* VkPolygonMode */
    uint8_t cull_mode;    /* VkCullModeFlags */
    uint8_t front_face;   /* VkFrontFace */
    bool provoking_last;
    uint8_t rasterization_stream;
    uint8_t line_mode; /* VkLineRasterizationModeEXT */
    bool line_stipple_enable;
    bool depth_bias_enable;
    struct bw_line_stipple line_stipple;
    struct bw_depth_bias depth_bias;
    float line_width;

    /* Multisampling. */
    uint8_t samples; /* 1, 2, 4 or 8 */
    uint8_t sample_mask;
    bool alpha_to_coverage, alpha_to_one;
    float min_sample_shading; /* 0 when sample shading is off */

    /* Depth and stencil. The tests apply only where the pass has such an attachment. */
    bool depth_test, depth_write, depth_bounds_test, stencil_test;
    uint8_t depth_compare;                /* VkCompareOp */
    struct bw_stencil_ops stencil_ops[2]; /* by enum bw_face, like the next three */
    uint8_t stencil_compare_mask[2], stencil_write_mask[2], stencil_reference[2];
    float depth_bounds[2];

    /* Blending. */
    bool logic_op_enable;
    uint8_t logic_op;           /* VkLogicOp */
    uint8_t color_write_enable; /* a bit per attachment: see bw_state_write_mask() */
    bool blend_enable[BW_MAX_COLOR_ATTACHMENTS];
    uint8_t write_masks[BW_MAX_COLOR_ATTACHMENTS]; /* VkColorComponentFlags */
    struct bw_blend_equation blend[BW_MAX_COLOR_ATTACHMENTS];
    float blend_constants[4];
};

static inline bool
bw_state_clips_depth(const struct bw_graphics_state *state)
{
    return state->depth_clip == BW_DEPTH_CLIP_UNLESS_CLAMPED
               ? !state->depth_clamp
               : state->depth_clip == BW_DEPTH_CLIP_ON;
}

static inline VkColorComponentFlags
bw_state_write_mask(const struct bw_graphics_state *state, unsigned attachment)
{
    return state->color_write_enable >> attachment & 1 ? state->write_masks[attachment] : 0;
}

/* X(NAME, member): each member is set as a whole by a pipeline, unless it is dynamic there. */
/* clang-format off */
#define BW_STATE_MEMBERS(X) \
    X(VERTEX_INPUT,         vertex_input) \
    X(VERTEX_STRIDES,       vertex_strides_B) \
    X(TOPOLOGY,             topology) \
    X(PRIMITIVE_RESTART,    primitive_restart) \
    X(PATCH_CONTROL_POINTS, patch_control_points) \
    X(DOMAIN_ORIGIN,        domain_origin) \
    X(VIEWPORT_COUNT,       viewport_count) \
    X(SCISSOR_COUNT,        scissor_count) \
    X(NEGATIVE_ONE_TO_ONE,  negative_one_to_one) \
    X(VIEWPORTS,            viewports) \
    X(SCISSORS,             scissors) \
    X(RASTERIZER_DISCARD,   rasterizer_discard) \
    X(DEPTH_CLAMP,          depth_clamp) \
    X(DEPTH_CLIP,           depth_clip) \
    X(POLYGON_MODE,         polygon_mode) \
    X(CULL_MODE,            cull_mode) \
    X(FRONT_FACE,           front_face) \
    X(PROVOKING_LAST,       provoking_last) \
    X(RASTERIZATION_STREAM, rasterization_stream) \
    X(LINE_MODE,            line_mode) \
    X(LINE_STIPPLE_ENABLE,  line_stipple_enable) \
    X(DEPTH_BIAS_ENABLE,    depth_bias_enable) \
    X(LINE_STIPPLE,         line_stipple) \
    X(DEPTH_BIAS,           depth_bias) \
    X(LINE_WIDTH,           line_width) \
    X(SAMPLES,              samples) \
    X(SAMPLE_MASK,          sample_mask) \
    X(ALPHA_TO_COVERAGE,    alpha_to_coverage) \
    X(ALPHA_TO_ONE,         alpha_to_one) \
    X(MIN_SAMPLE_SHADING,   min_sample_shading) \
    X(DEPTH_TEST,           depth_test) \
    X(DEPTH_WRITE,          depth_write) \
    X(DEPTH_BOUNDS_TEST,    depth_bounds_test) \
    X(STENCIL_TEST,         stencil_test) \
    X(DEPTH_COMPARE,        depth_compare) \
    X(STENCIL_OPS,          stencil_ops) \
    X(STENCIL_COMPARE_MASK, stencil_compare_mask) \
    X(STENCIL_WRITE_MASK,   stencil_write_mask) \
    X(STENCIL_REFERENCE,    stencil_reference) \
    X(DEPTH_BOUNDS,         depth_bounds) \
    X(LOGIC_OP_ENABLE,      logic_op_enable) \
    X(LOGIC_OP,             logic_op) \
    X(COLOR_WRITE_ENABLE,   color_write_enable) \
    X(BLEND_ENABLE,         blend_enable) \
    X(WRITE_MASKS,          write_masks) \
    X(BLEND,                blend) \
    X(BLEND_CONSTANTS,      blend_constants)
/* clang-format on */

enum bw_state_member {
#define BW_STATE_ENUM(NAME, member) BW_STATE_##NAME,
    BW_STATE_MEMBERS(BW_STATE_ENUM) BW_STATE_MEMBER_COUNT
#undef BW_STATE_ENUM
};

/* Sets of members are 64-bit masks. */
#define BW_STATE_BIT(NAME) (1ull << BW_STATE_##NAME)

/* The formats that a pass renders to; VK_FORMAT_UNDEFINED where it has no attachment. */
struct bw_target_formats {
    uint32_t view_mask;
    uint32_t color_count;
    VkFormat color[BW_MAX_COLOR_ATTACHMENTS];
    VkFormat depth, stencil;
    uint8_t locations[BW_MAX_COLOR_ATTACHMENTS]; /* in a pipeline: the output of each colour */
};

enum bw_graphics_stage {
    BW_STAGE_VERTEX,
    BW_STAGE_TESS_CONTROL,
    BW_STAGE_TESS_EVALUATION,
    BW_STAGE_GEOMETRY,
    BW_STAGE_FRAGMENT,
    BW_STAGE_COUNT,
};

/* What a graphics pipeline holds. Immutable once the pipeline is made. */
struct bw_graphics_pipeline {
    struct bw_program *programs[BW_STAGE_COUNT]; /* pipeline/program.h; NULL for absent stages */
    uint64_t dynamic;                            /* the members that `state` does not give */
    struct bw_graphics_state state;
    struct bw_target_formats targets; /* a draw uses those that its pass has too */
    bool view_index_from_device;      /* ViewIndex holds the device index */
};
