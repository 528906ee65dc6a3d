/* Graphics state in the form that the binner and the tiles want. Immutable once made. */
#pragma once

#include "raster/keys.h"
#include "raster/surface.h"

/* x passes against y unless (int32_t)(x - y + bias) > limit; both are below 2^31. */
struct bw_comparison {
    uint32_t bias;
    int32_t limit;
};

struct bw_stencil_face {
    struct bw_comparison comparison;
    struct bw_stencil_ops ops;
    uint8_t compare_mask, write_mask, reference;
};

struct bw_tests {
    bool depth, writes_depth, bounds, stencil;
    bool shader_depth, shader_reference;
    struct bw_comparison depth_comparison;
    int8_t depth_direction; /* 1 where greater depths pass, -1 where lesser ones do, else 0 */
    uint32_t depth_bounds[2];
    struct bw_stencil_face faces[2];
};

struct bw_viewport {
    float scale[3], offset[3]; /* x and y give subpixels */
    float low[2], high[2];     /* the clip volume's x / w and y / w */
    float min_depth, max_depth;
    struct bw_box scissor; /* within the render area */
};

/* Bit sets over the words of a vertex. */
#define BW_VERTEX_WORD_SETS BW_DIV_ROUND_UP(BW_MAX_VERTEX_B / 4, 32)

/* Where a vertex has the values that fixed functions read; 0 for those that it lacks. */
struct bw_vertex_words {
    uint8_t point_size, layer, viewport;
    uint8_t clip_count, cull_count;
    uint8_t first_distance; /* the clip distances, then the cull distances */
    uint32_t flat[BW_VERTEX_WORD_SETS], linear[BW_VERTEX_WORD_SETS];
};

struct bw_draw_state {
    /* Primitives. */
    uint32_t stride_B;
    uint8_t vertices_each;
    bool discards_all;
    bool provoking_last;
    bool clips_depth;
    float near_z; /* the near plane's z / w */
    bool clockwise_is_front;
    uint8_t cull_mode, polygon_mode, line_mode;
    bool has_primitive_ids;
    bool one_by_one; /* no primitive can use the vertices that it shares with others */
    float line_width;
    struct bw_line_stipple stipple; /* a factor of 0 for none */
    struct bw_vertex_words words;

    /* Coverage and tests. */
    uint32_t samples;
    uint32_t sample_mask; /* a coverage mask */
    bool has_depth_bias;
    struct bw_depth_bias depth_bias;
    float depth_scale; /* see bw_depth_scale() */
    struct bw_tests early, late;
    bool scans_depth; /* triangles take their early test during the scan */
    uint32_t surfaces_used, surfaces_written;

    /* Shading. */
    bool shades, per_sample, late_tests;
    bool combines;      /* see bw_color_key_combines() */
    bool hides_others;  /* it replaces every colour wherever its early tests pass */
    bool can_be_hidden; /* its shading has no effect but on colours */
    bool nearest_wins;  /* its tests are late, and its order matters only between equal depths */
    float blend_constants[4];

    uint32_t viewport_count;
    struct bw_viewport viewports[];
};

#define BW_MAX_DRAW_STATE_B \
    (sizeof(struct bw_draw_state) + BW_MAX_VIEWPORTS * sizeof(struct bw_viewport))

/* Fills at most BW_MAX_DRAW_STATE_B bytes and returns how many. `key` is valid where it shades. */
size_t bw_draw_state_init(struct bw_draw_state *out, struct bw_fragment_key *key,
                          const struct bw_draw *draw, const struct bw_framebuffer *framebuffer,
                          const struct bw_vertex_layout *layout, unsigned vertices_each);

/* The bias of a polygon with these slopes and these three vertices. */
float bw_depth_bias(const struct bw_draw_state *state, float per_x, float per_y,
                    const struct bw_screen_vertex *const v[3]);
