#include "raster/keys.h"

#include "format/format.h"
#include "pipeline/pipeline.h"
#include "raster/assembly.h"
#include "raster/submit.h"
#include "raster/vertex_shader.h"

const struct bw_shader_info *
bw_stage_info(const struct bw_graphics_pipeline *pipeline, enum bw_graphics_stage stage)
{
    return pipeline->programs[stage] ? bw_program_info(pipeline->programs[stage]) : NULL;
}

struct bw_vertex_layout
bw_raster_layout(const struct bw_graphics_pipeline *pipeline)
{
    const struct bw_shader_info *last = bw_stage_info(pipeline, BW_STAGE_GEOMETRY);
    if (!last)
        last = bw_stage_info(pipeline, BW_STAGE_TESS_EVALUATION);
    if (!last)
        last = bw_stage_info(pipeline, BW_STAGE_VERTEX);
    const struct bw_shader_info *fragment = bw_stage_info(pipeline, BW_STAGE_FRAGMENT);

    struct bw_vertex_layout layout = {0};
    for (unsigned i = 0; last && i < BW_VERTEX_SLOT_WORDS; i++) {
        bw_foreach_bit(bit, last->outputs[i]) {
            const uint32_t slot = 32ull * i + bit;
            if (slot < BW_SLOT_POSITION ? fragment && bw_bitset_test(fragment->inputs, slot)
                                        : slot < BW_SLOT_VERTEX_COUNT)
                bw_vertex_layout_add(&layout, slot);
        }
    }
    return layout;
}

bool
bw_shader_limits_coverage(const struct bw_shader_info *info, const struct bw_graphics_state *state)
{
    return info->fragment.discards || state->alpha_to_coverage ||
           bw_bitset_test(info->outputs, BW_SLOT_SAMPLE_MASK);
}

bool
bw_state_writes_stencil(const struct bw_graphics_state *state)
{
    for (unsigned face = 0; face < 2 && state->stencil_test; face++) {
        const struct bw_stencil_ops *ops = &state->stencil_ops[face];
        if (state->stencil_write_mask[face] && (ops->fail || ops->pass || ops->depth_fail))
            return true;
    }
    return false;
}

/* The tests run first wherever nobody can tell. */
static bool
needs_late_tests(const struct bw_fragment_query *query)
{
    const struct bw_shader_info *info = query->info;
    const struct bw_graphics_state *state = query->state;
    const bool depth = query->formats->depth && state->depth_test;
    const bool bounds = query->formats->depth && state->depth_bounds_test;
    const bool stencil = query->formats->stencil && state->stencil_test;
    if (info->fragment.early_tests)
        return false;
    if ((info->writes_memory && (depth || bounds || stencil)) ||
        (depth && bw_bitset_test(info->outputs, BW_SLOT_FRAG_DEPTH)) ||
        (stencil && bw_bitset_test(info->outputs, BW_SLOT_STENCIL_REF)))
        return true;
    return bw_shader_limits_coverage(info, state) &&
           (query->counts_samples || (depth && state->depth_write) ||
            (stencil && bw_state_writes_stencil(state)));
}

static struct bw_color_key
color_key(const struct bw_fragment_query *query, unsigned attachment)
{
    const struct bw_graphics_state *state = query->state;
    const struct bw_format *format = bw_format_get(query->formats->color[attachment]);
    const uint8_t location = query->formats->locations[attachment];
    if (!format || !(query->info->outputs[0] >> 4 * location & 15))
        return (struct bw_color_key){0};

    /* Channels that the format lacks count as written, so that whole texels are recognised. */
    unsigned channels = 0;
    for (unsigned channel = 0; channel < 4; channel++)
        channels |= (format->channels[channel].bits != 0) << channel;
    const unsigned written = bw_state_write_mask(state, attachment) & channels;
    if (!written)
        return (struct bw_color_key){0};

    struct bw_color_key key = {.format = bw_format_id(format),
                               .write_mask = written | (~channels & 15),
                               .location = location};
    if (state->logic_op_enable) {
        key.has_logic_op = format->numeric != BW_SFLOAT && format->numeric != BW_UFLOAT &&
                           format->numeric != BW_SRGB && state->logic_op != VK_LOGIC_OP_COPY;
        key.logic_op = key.has_logic_op ? state->logic_op : 0;
    } else if (state->blend_enable[attachment] && !bw_format_is_integer(format)) {
        const struct bw_blend_equation *blend = &state->blend[attachment];
        key.blends = true;
        key.color = (struct bw_blend_key){blend->src_color, blend->dst_color, blend->color_op};
        key.alpha = (struct bw_blend_key){blend->src_alpha, blend->dst_alpha, blend->alpha_op};
    }
    return key;
}

bool
bw_fragment_key_init(struct bw_fragment_key *key, const struct bw_fragment_query *query)
{
    const struct bw_graphics_state *state = query->state;
    const bool draws_lines =
        query->vertices_each == 2 ||
        (query->vertices_each == 3 && state->polygon_mode == VK_POLYGON_MODE_LINE);
    const bool per_sample =
        query->info->fragment.per_sample || state->min_sample_shading * (float)query->samples > 1;
    *key = (struct bw_fragment_key){
        .layout = *query->layout,
        .samples = query->samples,
        .per_sample = per_sample && query->samples > 1,
        .alpha_to_coverage = state->alpha_to_coverage,
        .alpha_to_one = state->alpha_to_one,
        .smooth_lines =
            draws_lines && state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT,
        .late_tests = needs_late_tests(query),
    };
    bool has_effect = key->late_tests || query->info->writes_memory;
    for (unsigned i = 0; i < BW_MIN(query->formats->color_count, BW_MAX_COLOR_ATTACHMENTS); i++) {
        key->colors[i] = color_key(query, i);
        has_effect |= key->colors[i].write_mask != 0;
    }
    return has_effect;
}

VkResult
bw_raster_precompile_vertex(struct bw_pipeline_request *request,
                            const struct bw_graphics_pipeline *pipeline,
                            const struct bw_vertex_layout *layout)
{
    struct bw_program *program = pipeline->programs[BW_STAGE_VERTEX];
    if (!program || bw_program_has_textures(program) ||
        pipeline->dynamic & BW_STATE_BIT(VERTEX_INPUT))
        return VK_SUCCESS;
    struct bw_vertex_key key;
    bw_vertex_key_init(&key, &pipeline->state.vertex_input, bw_program_info(program), layout);
    return bw_pipeline_prepare(request, program, &bw_vertex_stage, &key, sizeof(key));
}

/* The dynamic state that could change the fragment key of a pipeline with this shader. */
static uint64_t
fragment_key_members(const struct bw_shader_info *info, const struct bw_graphics_state *state)
{
    uint64_t members = BW_STATE_BIT(SAMPLES) | BW_STATE_BIT(ALPHA_TO_COVERAGE) |
                       BW_STATE_BIT(ALPHA_TO_ONE) | BW_STATE_BIT(LINE_MODE) |
                       BW_STATE_BIT(LOGIC_OP_ENABLE) | BW_STATE_BIT(COLOR_WRITE_ENABLE) |
                       BW_STATE_BIT(BLEND_ENABLE) | BW_STATE_BIT(WRITE_MASKS) | BW_STATE_BIT(BLEND);
    if (state->logic_op_enable)
        members |= BW_STATE_BIT(LOGIC_OP);
    if (info->writes_memory || bw_shader_limits_coverage(info, state) ||
        bw_bitset_test(info->outputs, BW_SLOT_FRAG_DEPTH))
        members |=
            BW_STATE_BIT(DEPTH_TEST) | BW_STATE_BIT(DEPTH_WRITE) | BW_STATE_BIT(STENCIL_TEST);
    return members;
}

VkResult
bw_raster_precompile_fragment(struct bw_pipeline_request *request,
                              const struct bw_graphics_pipeline *pipeline)
{
    struct bw_program *program = pipeline->programs[BW_STAGE_FRAGMENT];
    const struct bw_graphics_state *state = &pipeline->state;
    if (!program || bw_program_has_textures(program) || state->rasterizer_discard ||
        !bw_is_pow2(state->samples) || state->samples > BW_MAX_SAMPLES ||
        pipeline->dynamic & fragment_key_members(bw_program_info(program), state))
        return VK_SUCCESS;
    const struct bw_vertex_layout layout = bw_raster_layout(pipeline);
    const struct bw_fragment_query query = {
        .info = bw_program_info(program),
        .state = state,
        .formats = &pipeline->targets,
        .layout = &layout,
        .samples = state->samples,
        .vertices_each = bw_topology_vertices(state->topology),
    };
    struct bw_fragment_key key;
    if (!bw_fragment_key_init(&key, &query))
        return VK_SUCCESS;
    return bw_pipeline_prepare(request, program, &bw_fragment_stage, &key, sizeof(key));
}
