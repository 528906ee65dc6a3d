/* How a pipeline's stages hand vertices to each other. Worked out once, when it is created. */
#pragma once

#include "pipeline/graphics/state.h"
#include "raster/geometry/tessellator.h"
#include "raster/geometry/xfb.h"
#include "shader/geometry/stages.h"

struct bw_pipeline_request;

/* One of the stages after the vertex shader. */
struct bw_stage_plan {
    struct bw_geometry_key key;
    struct bw_slot_offsets input_slots;
};

struct bw_geometry_plan {
    bool has_stages;                       /* tessellation or a geometry shader */
    struct bw_vertex_layout vertex_layout; /* what the vertex shader writes */
    struct bw_vertex_layout last_layout;   /* what is captured and rasterised */
    struct bw_stage_plan stages[BW_STAGE_FRAGMENT];

    struct bw_tess_mode tess; /* with the domain's origin at the upper left */

    struct {
        uint32_t invocations, max_vertices;
        uint32_t vertices_each; /* in its output */
    } geometry;

    struct bw_xfb_plan xfb;
};

/* Fills a zeroed plan. Returns NULL, or why the pipeline's shaders do not go together. */
const char *bw_geometry_plan_init(struct bw_geometry_plan *plan,
                                  const struct bw_graphics_pipeline *pipeline);

/* Has the code of all stages before the rasteriser compiled with the pipeline. */
VkResult bw_geometry_precompile(struct bw_pipeline_request *request,
                                const struct bw_graphics_pipeline *pipeline,
                                const struct bw_geometry_plan *plan);

/* The code of a stage that the pipeline has, as bw_program_get() gives it. */
const struct bw_code *bw_geometry_code(const struct bw_geometry_plan *plan,
                                       const struct bw_graphics_pipeline *pipeline,
                                       enum bw_graphics_stage stage,
                                       const struct bw_shader_env *env);
