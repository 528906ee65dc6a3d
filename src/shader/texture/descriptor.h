/* The bytes of image, texel buffer and sampler descriptors. All zeros is a null descriptor.
 *
 * Each starts with a word of the state that code is specialised on; code loads the rest.
 */
#pragma once

#include "format/format.h"
#include "util/address.h"

union bw_image_state {
    struct {
        uint64_t format : 8;   /* bw_format_id() */
        uint64_t swizzle : 12; /* three bits for each of R, G, B, A: enum bw_swizzle */
        uint64_t is_buffer : 1;
        uint64_t is_large : 1; /* offsets need 64 bits */
        uint64_t has_levels : 1;
        uint64_t has_min_lod : 1;
        uint64_t is_sparse : 1; /* laid out in tiles, whose shape the next two decide */
        uint64_t tile_3d : 1;
        uint64_t tile_samples_log2 : 2;
        uint64_t has_residency : 1;
    };
    uint64_t bits;
};

enum bw_swizzle {
    BW_SWIZZLE_R,
    BW_SWIZZLE_G,
    BW_SWIZZLE_B,
    BW_SWIZZLE_A,
    BW_SWIZZLE_ZERO,
    BW_SWIZZLE_ONE,
};

#define BW_SWIZZLE_IDENTITY 03210

static inline enum bw_swizzle
bw_swizzle_get(unsigned swizzle, unsigned component)
{
    return (enum bw_swizzle)(swizzle >> 3 * component & 7);
}

#define BW_LOD_ONE 65536 /* levels of detail are fixed-point numbers */
#define BW_MAX_LOD 1000
#define BW_MAX_LOD_BIAS 16
#define BW_MAX_ANISOTROPY 16

union bw_sampler_state {
    struct {
        uint64_t mag_linear : 1, min_linear : 1, mip_linear : 1;
        uint64_t address_modes : 9; /* three bits for each of U, V, W: VkSamplerAddressMode */
        uint64_t compare_op : 3;    /* VkCompareOp */
        uint64_t reduction : 2;     /* VkSamplerReductionMode */
        uint64_t unnormalized : 1;
        uint64_t anisotropic : 1;
        uint64_t non_seamless : 1;
        uint64_t has_bias : 1;
        uint64_t has_min_lod : 1;      /* above zero */
        uint64_t has_lod_fraction : 1; /* in its minimum or maximum */
        uint64_t base_level_only : 1;  /* the range of levels of detail selects no other */

        uint64_t ycbcr : 1;
        uint64_t ycbcr_model : 3; /* VkSamplerYcbcrModelConversion */
        uint64_t ycbcr_narrow : 1;
        uint64_t ycbcr_swizzle : 12;
        uint64_t chroma_midpoint : 2; /* a bit for x and one for y */
        uint64_t chroma_linear : 1;
    };
    uint64_t bits;
};

struct bw_level_descriptor {
    uint32_t offset_64B;
    uint32_t row_pitch_B;
};

struct bw_plane_descriptor {
    bw_address address;
    uint64_t layer_pitch_B;
    struct bw_level_descriptor level;
    uint32_t tiled_level_count;
    uint32_t padding;
};

/* Levels and layers count from the view's first. */
struct bw_image_descriptor {
    union bw_image_state state;
    bw_address address; /* of the first layer */
    uint32_t extent_px[3];
    uint32_t layer_count;
    uint64_t layer_pitch_B;
    bw_address residency; /* a byte for each 64 KiB from `address` on: not zero where resident */
    uint32_t level_count;
    uint32_t sample_count;
    uint64_t sample_pitch_B;
    uint32_t min_lod;
    uint32_t tiled_level_count;
    union {
        struct bw_level_descriptor levels[BW_MAX_MIP_LEVELS];
        struct bw_plane_descriptor planes[BW_MAX_PLANES]; /* multi-planar views have one level */
    };
};

/* Laid out as the start of an image descriptor. */
struct bw_texel_buffer_descriptor {
    union bw_image_state state;
    bw_address address;
    uint32_t texel_count;
    uint32_t padding[3];
};

struct bw_sampler_descriptor {
    union bw_sampler_state state;
    int32_t lod_bias;
    uint32_t min_lod, max_lod;
    float max_anisotropy;
    VkClearColorValue border;
    uint32_t padding[6];
};

_Static_assert(sizeof(struct bw_image_descriptor) == 192, "descriptor sizes are device properties");
_Static_assert(sizeof(struct bw_texel_buffer_descriptor) == 32, "likewise");
_Static_assert(sizeof(struct bw_sampler_descriptor) == 64, "likewise");
