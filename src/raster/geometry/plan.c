#include "raster/geometry/plan.h"

#include "pipeline/pipeline.h"
#include "raster/submit.h"

static const struct bw_stage *const builders[BW_STAGE_FRAGMENT] = {
    [BW_STAGE_TESS_CONTROL] = &bw_tess_control_stage,
    [BW_STAGE_TESS_EVALUATION] = &bw_tess_evaluation_stage,
    [BW_STAGE_GEOMETRY] = &bw_geometry_stage,
};

static void
add_slots(struct bw_vertex_layout *layout, const uint32_t *slots)
{
    for (uint32_t slot = 0; slot < BW_SLOT_VERTEX_COUNT; slot++) {
        if (bw_bitset_test(slots, slot))
            bw_vertex_layout_add(layout, slot);
    }
}

static void
find_offsets(struct bw_slot_offsets *slots, const struct bw_vertex_layout *layout)
{
    for (uint32_t slot = 0; slot < BW_SLOT_VERTEX_COUNT; slot++) {
        if (bw_vertex_layout_has(layout, slot))
            slots->offsets_B[slot] = bw_vertex_layout_word(layout, slot) * sizeof(uint32_t);
    }
}

/* From the rasteriser backwards, each stage writes what the next one reads. */
static void
link_stages(struct bw_geometry_plan *plan, const struct bw_shader_info *const infos[])
{
    struct bw_vertex_layout wanted = plan->last_layout;
    for (unsigned stage = BW_STAGE_GEOMETRY; stage > BW_STAGE_VERTEX; stage--) {
        if (!infos[stage])
            continue;
        struct bw_stage_plan *link = &plan->stages[stage];
        link->key.output = wanted;
        add_slots(&link->key.input, infos[stage]->inputs);
        /* Tessellation control may read back what no later stage does. */
        if (stage == BW_STAGE_TESS_EVALUATION)
            add_slots(&link->key.input, infos[BW_STAGE_TESS_CONTROL]->outputs);
        find_offsets(&link->input_slots, &link->key.input);
        wanted = link->key.input;
        plan->has_stages = true;
    }
    plan->vertex_layout = wanted;
}

static const char *
plan_tessellation(struct bw_geometry_plan *plan, const struct bw_shader_info *control,
                  const struct bw_shader_info *evaluation)
{
#define EITHER(mode) (control->tess.mode ? control->tess.mode : evaluation->tess.mode)
    plan->tess = (struct bw_tess_mode){
        .domain = EITHER(domain),
        .spacing = EITHER(spacing),
        .point_mode = EITHER(point_mode),
        .negative_area = EITHER(winding) != SpvExecutionModeVertexOrderCw,
    };
    const uint32_t patch_vertices = EITHER(output_vertices);
#undef EITHER
    if (!plan->tess.domain)
        return "neither tessellation shader declares Triangles, Quads or Isolines";
    if (patch_vertices < 1 || patch_vertices > BW_MAX_PATCH_VERTICES)
        return "the tessellation shaders' OutputVertices is missing or beyond the limit";

    plan->stages[BW_STAGE_TESS_CONTROL].key.patch_vertices = patch_vertices;
    plan->stages[BW_STAGE_TESS_EVALUATION].key.patch_vertices = patch_vertices;
    plan->stages[BW_STAGE_TESS_EVALUATION].key.is_triangles =
        plan->tess.domain == SpvExecutionModeTriangles;
    return NULL;
}

static const char *
plan_geometry(struct bw_geometry_plan *plan, const struct bw_shader_info *info)
{
    const SpvExecutionMode output = info->geometry.output;
    plan->geometry.invocations = BW_MAX(info->geometry.invocations, 1);
    plan->geometry.max_vertices = info->geometry.max_vertices;
    plan->geometry.vertices_each = output == SpvExecutionModeOutputPoints      ? 1
                                   : output == SpvExecutionModeOutputLineStrip ? 2
                                                                               : 3;
    if (plan->geometry.invocations > BW_MAX_GEOMETRY_INVOCATIONS)
        return "the geometry shader's Invocations is beyond the limit";
    if (plan->geometry.max_vertices > BW_MAX_GEOMETRY_VERTICES)
        return "the geometry shader's OutputVertices is beyond the limit";
    return NULL;
}

const char *
bw_geometry_plan_init(struct bw_geometry_plan *plan, const struct bw_graphics_pipeline *pipeline)
{
    const struct bw_shader_info *infos[BW_STAGE_FRAGMENT] = {0};
    unsigned last = BW_STAGE_VERTEX;
    for (unsigned stage = BW_STAGE_VERTEX; stage < BW_STAGE_FRAGMENT; stage++) {
        if (pipeline->programs[stage]) {
            infos[stage] = bw_program_info(pipeline->programs[stage]);
            last = stage;
        }
    }
    plan->last_layout = bw_raster_layout(pipeline);
    bw_xfb_plan_init(&plan->xfb, infos[last], &plan->last_layout);
    link_stages(plan, infos);

    const char *fault = NULL;
    if (infos[BW_STAGE_TESS_CONTROL] && infos[BW_STAGE_TESS_EVALUATION])
        fault =
            plan_tessellation(plan, infos[BW_STAGE_TESS_CONTROL], infos[BW_STAGE_TESS_EVALUATION]);
    if (infos[BW_STAGE_GEOMETRY] && !fault)
        fault = plan_geometry(plan, infos[BW_STAGE_GEOMETRY]);
    return fault;
}

VkResult
bw_geometry_precompile(struct bw_pipeline_request *request,
                       const struct bw_graphics_pipeline *pipeline,
                       const struct bw_geometry_plan *plan)
{
    VkResult result = bw_raster_precompile_vertex(request, pipeline, &plan->vertex_layout);
    for (unsigned stage = BW_STAGE_TESS_CONTROL; stage < BW_STAGE_FRAGMENT; stage++) {
        if (pipeline->programs[stage] && result == VK_SUCCESS)
            result = bw_pipeline_prepare(request, pipeline->programs[stage], builders[stage],
                                         &plan->stages[stage].key, sizeof(struct bw_geometry_key));
    }
    return result;
}

const struct bw_code *
bw_geometry_code(const struct bw_geometry_plan *plan, const struct bw_graphics_pipeline *pipeline,
                 enum bw_graphics_stage stage, const struct bw_shader_env *env)
{
    return bw_program_get(pipeline->programs[stage], builders[stage], &plan->stages[stage].key,
                          sizeof(struct bw_geometry_key), env);
}
