/* What a SPIR-V entry point declares, and the slots through which stages exchange values. */
#pragma once

#include <spirv/unified1/spirv.h>
#include <vulkan/vulkan_core.h>

#include "util/macros.h"
#include "util/maxima.h"

/* A slot is one 32-bit component. The front end widens 16-bit values (floats to F32) and splits
 * 64-bit ones, low word first. */
enum bw_slot {
    BW_SLOT_GENERIC = 0, /* + 4 * location + component; also attributes and colours */
    BW_SLOT_POSITION = 4 * BW_MAX_LOCATIONS,
    BW_SLOT_POINT_SIZE = BW_SLOT_POSITION + 4,
    BW_SLOT_LAYER,
    BW_SLOT_VIEWPORT,
    BW_SLOT_PRIMITIVE_ID, /* a geometry output and a fragment input; a system value elsewhere */
    BW_SLOT_CLIP_DISTANCE,
    BW_SLOT_CULL_DISTANCE = BW_SLOT_CLIP_DISTANCE + BW_MAX_CLIP_CULL_DISTANCES,
    BW_SLOT_VERTEX_COUNT = BW_SLOT_CULL_DISTANCE + BW_MAX_CLIP_CULL_DISTANCES,

    /* Per patch. */
    BW_SLOT_PATCH = BW_SLOT_VERTEX_COUNT, /* + 4 * location + component */
    BW_SLOT_TESS_OUTER = BW_SLOT_PATCH + 4 * BW_MAX_LOCATIONS,
    BW_SLOT_TESS_INNER = BW_SLOT_TESS_OUTER + 4,

    /* Fragment outputs. */
    BW_SLOT_DUAL_SOURCE = BW_SLOT_TESS_INNER + 2,
    BW_SLOT_FRAG_DEPTH = BW_SLOT_DUAL_SOURCE + 4,
    BW_SLOT_SAMPLE_MASK,
    BW_SLOT_STENCIL_REF,
    BW_SLOT_COUNT,
};

#define BW_SLOT_WORDS BW_DIV_ROUND_UP(BW_SLOT_COUNT, 32)

enum bw_interpolation {
    BW_INTERP_FLAT = 1 << 0,
    BW_INTERP_NO_PERSPECTIVE = 1 << 1,
    BW_INTERP_CENTROID = 1 << 2,
    BW_INTERP_SAMPLE = 1 << 3,
};

/* Where transform feedback stores one slot. */
struct bw_xfb_slot {
    bool captured;
    uint8_t buffer;
    uint16_t offset_B;
};

struct bw_shader_info {
    VkShaderStageFlagBits stage;
    uint32_t inputs[BW_SLOT_WORDS];                   /* bit set of the slots that it may read */
    uint32_t outputs[BW_SLOT_WORDS];                  /* bit set of the slots that it may write */
    uint8_t clip_distance_count, cull_distance_count; /* of its outputs */
    bool writes_memory;                               /* stores or atomics on buffers or images */

    struct {
        uint32_t size[3];
        uint32_t shared_B;
    } compute;

    struct {
        uint8_t interpolation[BW_SLOT_VERTEX_COUNT]; /* enum bw_interpolation */
        bool early_tests;
        bool discards;               /* terminates or demotes */
        bool per_sample;             /* has SampleId, SamplePosition or a Sample input */
        SpvExecutionMode depth_mode; /* DepthGreater, DepthLess, DepthUnchanged or 0 */
    } fragment;

    /* Either tessellation stage may declare these; 0 means that this one does not. */
    struct {
        SpvExecutionMode domain, spacing, winding;
        bool point_mode;
        uint32_t output_vertices;
    } tess;

    struct {
        SpvExecutionMode input, output;
        uint32_t invocations, max_vertices;
        uint8_t streams[BW_SLOT_VERTEX_COUNT];
    } geometry;

    struct {
        bool enabled;
        uint32_t stride_B[BW_MAX_XFB_BUFFERS];
        uint8_t stream[BW_MAX_XFB_BUFFERS];
        struct bw_xfb_slot slots[BW_SLOT_VERTEX_COUNT];
    } xfb;
};
