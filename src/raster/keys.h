/* What a pipeline's state means for its fragment code. */
#pragma once

#include "raster/raster.h"
#include "shader/stages/fragment.h"

/* NULL for a stage that the pipeline lacks. */
const struct bw_shader_info *bw_stage_info(const struct bw_graphics_pipeline *pipeline,
                                           enum bw_graphics_stage stage);

/* Whether the fragment shader has a say in which samples are left. */
bool bw_shader_limits_coverage(const struct bw_shader_info *info,
                               const struct bw_graphics_state *state);

struct bw_fragment_query {
    const struct bw_shader_info *info;
    const struct bw_graphics_state *state;
    const struct bw_target_formats *formats;
    const struct bw_vertex_layout *layout;
    unsigned samples;
    unsigned vertices_each;
    bool counts_samples;
};

/* Returns whether the code would have any effect. */
bool bw_fragment_key_init(struct bw_fragment_key *key, const struct bw_fragment_query *query);

bool bw_state_writes_stencil(const struct bw_graphics_state *state);
