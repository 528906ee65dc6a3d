/* Attachments, and their way between an image and a tile. */
#pragma once

#include "format/layout.h"
#include "raster/raster.h"
#include "raster/screen.h"
#include "shader/texture/texel.h"
#include "util/simd.h"

/* Colour attachments come first. */
enum {
    BW_SURFACE_DEPTH = BW_MAX_COLOR_ATTACHMENTS,
    BW_SURFACE_STENCIL,
    BW_SURFACE_COUNT,
};

/* One aspect of one level of an image. */
struct bw_target {
    const struct bw_plane_layout *plane; /* NULL where there is no image */
    uint8_t *base;
    uint32_t level, first_layer;
    uint32_t samples;
    bool layers_are_slices;
    bool readable, writable;
    bool streams; /* too large to stay in a cache, and not in one already */
};

struct bw_texel {
    uint32_t words[BW_MAX_TEXEL_WORDS];
};

struct bw_surface {
    const struct bw_format *format; /* of one plane */
    struct bw_target image, resolve;
    VkResolveModeFlagBits resolve_mode;
    uint32_t tile_offset_B;
    bool needs_clear; /* false from the pass's first flush on */
    bool discarded;   /* at the end of the pass */
    struct bw_texel clear;
};

struct bw_framebuffer {
    struct bw_box area;   /* lies within every image */
    uint32_t layer_count; /* likewise */
    uint32_t view_mask;
    uint32_t samples; /* 0 without attachments */
    uint32_t present; /* a bit per surface */
    uint32_t tile_B;
    uint32_t resolve_offset_B; /* room in the tile for any surface with one sample */
    bool poisons;
    struct bw_target_formats formats;
    struct bw_surface surfaces[BW_SURFACE_COUNT];
};

void bw_framebuffer_init(struct bw_framebuffer *framebuffer, const struct bw_pass *pass);

struct bw_box bw_box_from_rect(VkRect2D rect);

/* A clear value as a tile holds it. */
struct bw_texel bw_surface_pack(const struct bw_surface *surface, const VkClearValue *value);

/* What strict mode leaves in discarded attachments. */
struct bw_texel bw_poison_texel(void);

/* A tile holds depth as an integer that compares like it: the bits of a float, whose scale is 0, or
 * depth times the scale. */
float bw_depth_scale(const struct bw_format *format);
uint32_t bw_depth_encode(float depth, float scale);

/* Part of one tile of one layer. */
struct bw_window {
    int32_t x_px, y_px; /* of the tile */
    uint32_t layer;
    struct bw_box box; /* within the tile */
};

/* `planes` is as shader/stages/fragment.h describes it, with the target's samples. */
BW_SIMD_DECLARE(void, bw_target_load, const struct bw_target *target,
                const struct bw_window *window, uint8_t *planes);
BW_SIMD_DECLARE(void, bw_target_store, const struct bw_target *target,
                const struct bw_window *window, uint8_t *planes);
BW_SIMD_DECLARE(void, bw_target_fill, const struct bw_target *target,
                const struct bw_window *window, const struct bw_texel *texel);
BW_SIMD_DECLARE(void, bw_planes_fill, const struct bw_target *target, struct bw_box box,
                const struct bw_texel *texel, uint8_t *planes);

/* Fills planes with one sample, for the rows of `box`. */
BW_SIMD_DECLARE(void, bw_surface_resolve, const struct bw_surface *surface, struct bw_box box,
                const uint8_t *planes, uint8_t *resolved);
