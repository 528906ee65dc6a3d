#include "raster/draw_state.h"

#include <math.h>
#include <string.h>

#define MAX_LINE_WIDTH 64.0f
#define WIDEST_VOLUME 1e18f

/* NaN gives `low`. */
static float
clamp(float x, float low, float high)
{
    return x > low ? BW_MIN(x, high) : low;
}

/* --- Viewports -------------------------------------------------------------------------------- */

/* The first pixel whose centre is not before a position. */
static int32_t
first_pixel(float position_px)
{
    return (int32_t)ceilf(clamp(position_px, 0, BW_MAX_IMAGE_PX) - 0.5f);
}

static void
init_axis(struct bw_viewport *out, unsigned axis, float start_px, float size_px, bool guard_band)
{
    const float scale = size_px / 2 * BW_PIXEL_SP, offset = (start_px + size_px / 2) * BW_PIXEL_SP;
    const float a = (BW_GUARD_LOW_SP - offset) / scale, b = (BW_GUARD_HIGH_SP - offset) / scale;
    const float widest = guard_band ? WIDEST_VOLUME : 1;
    out->scale[axis] = scale;
    out->offset[axis] = offset;
    out->low[axis] = clamp(BW_MIN(a, b), -widest, widest);
    out->high[axis] = clamp(BW_MAX(a, b), -widest, widest);
}

/* Triangles may reach into the guard band, so for them the viewport acts as a scissor. */
static void
init_viewport(struct bw_viewport *out, const struct bw_graphics_state *state, unsigned index,
              struct bw_box area, bool triangles)
{
    const VkViewport *viewport = &state->viewports[index];
    init_axis(out, 0, viewport->x, viewport->width, triangles);
    init_axis(out, 1, viewport->y, viewport->height, triangles);

    const float near = viewport->minDepth, far = viewport->maxDepth;
    out->scale[2] = state->negative_one_to_one ? (far - near) / 2 : far - near;
    out->offset[2] = state->negative_one_to_one ? (far + near) / 2 : near;
    out->min_depth = state->depth_clamp ? clamp(BW_MIN(near, far), 0, 1) : 0;
    out->max_depth = state->depth_clamp ? clamp(BW_MAX(near, far), 0, 1) : 1;

    out->scissor = bw_box_intersect(area, bw_box_from_rect(state->scissors[index]));
    if (triangles) {
        const float end_y = viewport->y + viewport->height;
        const struct bw_box inside = {
            first_pixel(viewport->x),
            first_pixel(BW_MIN(viewport->y, end_y)),
            first_pixel(viewport->x + viewport->width) - 1,
            first_pixel(BW_MAX(viewport->y, end_y)) - 1,
        };
        out->scissor = bw_box_intersect(out->scissor, inside);
    }
}

/* --- Vertices --------------------------------------------------------------------------------- */

static uint8_t
word_of(const struct bw_vertex_layout *layout, uint32_t slot)
{
    return bw_vertex_layout_has(layout, slot) ? bw_vertex_layout_word(layout, slot) : 0;
}

static void
init_words(struct bw_vertex_words *words, const struct bw_vertex_layout *layout,
           const struct bw_shader_info *fragment)
{
    const uint32_t first_clip = bw_vertex_layout_word(layout, BW_SLOT_CLIP_DISTANCE);
    const uint32_t first_cull = bw_vertex_layout_word(layout, BW_SLOT_CULL_DISTANCE);
    *words = (struct bw_vertex_words){
        .point_size = word_of(layout, BW_SLOT_POINT_SIZE),
        .layer = word_of(layout, BW_SLOT_LAYER),
        .viewport = word_of(layout, BW_SLOT_VIEWPORT),
        .first_distance = first_clip,
        .clip_count = first_cull - first_clip,
        .cull_count = bw_vertex_layout_word(layout, BW_SLOT_VERTEX_COUNT) - first_cull,
    };
    unsigned word = 4;
    for (unsigned i = 0; i < BW_VERTEX_SLOT_WORDS; i++) {
        bw_foreach_bit(bit, layout->slots[i]) {
            const uint32_t slot = 32ull * i + bit;
            const unsigned mode = fragment ? fragment->fragment.interpolation[slot] : 0;
            if (bw_slot_is_flat(fragment, slot))
                bw_bitset_set(words->flat, word);
            else if (mode & BW_INTERP_NO_PERSPECTIVE)
                bw_bitset_set(words->linear, word);
            word++;
        }
    }
}

/* --- Depth and stencil ------------------------------------------------------------------------ */

/* Each operation passes one range of differences, which may wrap around. */
static struct bw_comparison
comparison(uint8_t op)
{
    static const struct {
        int32_t first, last;
    } passing[] = {
        [VK_COMPARE_OP_NEVER] = {INT32_MIN, INT32_MIN},
        [VK_COMPARE_OP_LESS] = {-INT32_MAX, -1},
        [VK_COMPARE_OP_EQUAL] = {0, 0},
        [VK_COMPARE_OP_LESS_OR_EQUAL] = {-INT32_MAX, 0},
        [VK_COMPARE_OP_GREATER] = {1, INT32_MAX},
        [VK_COMPARE_OP_NOT_EQUAL] = {1, -1},
        [VK_COMPARE_OP_GREATER_OR_EQUAL] = {0, INT32_MAX},
        [VK_COMPARE_OP_ALWAYS] = {0, -1},
    };
    op %= BW_ARRAY_SIZE(passing);
    const uint32_t bias = (uint32_t)INT32_MIN - (uint32_t)passing[op].first;
    return (struct bw_comparison){bias, (int32_t)((uint32_t)passing[op].last + bias)};
}

/* The bits of a VkCompareOp stand for less, equal and greater. */
static struct bw_tests
make_tests(const struct bw_graphics_state *state, const struct bw_target_formats *formats,
           float depth_scale)
{
    struct bw_tests tests = {
        .depth = formats->depth && state->depth_test,
        .writes_depth = formats->depth && state->depth_test && state->depth_write,
        .bounds = formats->depth && state->depth_bounds_test,
        .stencil = formats->stencil && state->stencil_test,
        .depth_comparison = comparison(state->depth_compare),
        .depth_direction = (int8_t)((state->depth_compare >> 2 & 1) - (state->depth_compare & 1)),
    };
    for (unsigned i = 0; i < 2; i++) {
        tests.depth_bounds[i] = bw_depth_encode(state->depth_bounds[i], depth_scale);
        tests.faces[i] = (struct bw_stencil_face){
            .comparison = comparison(state->stencil_ops[i].compare),
            .ops = state->stencil_ops[i],
            .compare_mask = state->stencil_compare_mask[i],
            .write_mask = state->stencil_write_mask[i],
            .reference = state->stencil_reference[i],
        };
    }
    return tests;
}

/* Whether a sample that fails the depth test before shading would also fail it afterwards, whatever
 * the same draw writes in between, and to no other effect. */
static bool
can_reject_early(const struct bw_draw_state *out, const struct bw_graphics_state *state,
                 const struct bw_shader_info *fragment)
{
    const bool monotonic = state->depth_compare != VK_COMPARE_OP_NOT_EQUAL &&
                           state->depth_compare != VK_COMPARE_OP_ALWAYS;
    return out->late.depth && monotonic && !out->late.shader_depth && !fragment->writes_memory &&
           !(out->surfaces_written >> BW_SURFACE_STENCIL & 1);
}

static void
init_tests(struct bw_draw_state *out, const struct bw_graphics_state *state,
           const struct bw_target_formats *formats, const struct bw_shader_info *fragment)
{
    const struct bw_tests tests = make_tests(state, formats, out->depth_scale);
    out->surfaces_used |=
        (tests.depth || tests.bounds) << BW_SURFACE_DEPTH | tests.stencil << BW_SURFACE_STENCIL;
    out->surfaces_written |=
        tests.writes_depth << BW_SURFACE_DEPTH | (tests.stencil && bw_state_writes_stencil(state))
                                                     << BW_SURFACE_STENCIL;
    if (!out->late_tests) {
        out->early = tests;
        return;
    }
    out->late = tests;
    out->late.shader_depth = bw_bitset_test(fragment->outputs, BW_SLOT_FRAG_DEPTH);
    out->late.shader_reference = bw_bitset_test(fragment->outputs, BW_SLOT_STENCIL_REF);
    if (can_reject_early(out, state, fragment))
        out->early = (struct bw_tests){.depth = true,
                                       .depth_comparison = tests.depth_comparison,
                                       .depth_direction = tests.depth_direction};
}

float
bw_depth_bias(const struct bw_draw_state *state, float per_x, float per_y,
              const struct bw_screen_vertex *const v[3])
{
    float resolution;
    if (state->depth_scale != 0) {
        /* Two steps, the most that Vulkan allows: rounding could swallow one. */
        resolution = 2 / (state->depth_scale + 1);
    } else {
        const float largest = fmaxf(fmaxf(fabsf(v[0]->z), fabsf(v[1]->z)), fabsf(v[2]->z));
        int exponent;
        frexpf(clamp(largest, 0x1p-100f, 0x1p100f), &exponent);
        resolution = ldexpf(1, exponent - 24);
    }
    const struct bw_depth_bias *bias = &state->depth_bias;
    const float sum = fmaxf(fabsf(per_x), fabsf(per_y)) * bias->slope + resolution * bias->constant;
    if (bias->clamp > 0)
        return fminf(sum, bias->clamp);
    return bias->clamp < 0 ? fmaxf(sum, bias->clamp) : sum;
}

/* --- The whole -------------------------------------------------------------------------------- */

static void
init_shading(struct bw_draw_state *out, struct bw_fragment_key *key,
             const struct bw_fragment_query *query, uint32_t surfaces)
{
    out->shades = bw_fragment_key_init(key, query);
    if (!out->shades)
        return;
    uint32_t replaced = 0;
    for (unsigned i = 0; i < BW_MAX_COLOR_ATTACHMENTS; i++) {
        const struct bw_color_key *color = &key->colors[i];
        out->surfaces_written |= (color->write_mask != 0) << i;
        out->combines |= bw_color_key_combines(color);
        replaced |= (color->write_mask == 15 && !bw_color_key_combines(color)) << i;
    }
    out->surfaces_used = out->surfaces_written;
    out->per_sample = key->per_sample;
    out->late_tests = key->late_tests;
    out->can_be_hidden = !key->late_tests && !query->info->writes_memory && !query->counts_samples;
    out->hides_others = replaced &&
                        replaced == (surfaces & bw_bit_mask(BW_MAX_COLOR_ATTACHMENTS)) &&
                        !key->late_tests && !bw_shader_limits_coverage(query->info, query->state);
    out->has_primitive_ids = bw_bitset_test(query->info->inputs, BW_SLOT_PRIMITIVE_ID) &&
                             !bw_vertex_layout_has(query->layout, BW_SLOT_PRIMITIVE_ID);
    memcpy(out->blend_constants, query->state->blend_constants, sizeof(out->blend_constants));
}

static void
init_primitives(struct bw_draw_state *out, const struct bw_graphics_state *state)
{
    const bool triangles = out->vertices_each == 3;
    out->provoking_last = state->provoking_last;
    out->clips_depth = bw_state_clips_depth(state);
    out->near_z = state->negative_one_to_one ? -1 : 0;
    out->clockwise_is_front = state->front_face == VK_FRONT_FACE_CLOCKWISE;
    out->cull_mode = state->cull_mode;
    out->polygon_mode = triangles ? state->polygon_mode : VK_POLYGON_MODE_FILL;
    out->line_mode = state->line_mode;
    out->line_width = clamp(state->line_width, 1, MAX_LINE_WIDTH);
    if (state->line_stipple_enable &&
        (out->vertices_each == 2 || out->polygon_mode == VK_POLYGON_MODE_LINE))
        out->stipple = state->line_stipple;
    out->has_depth_bias = triangles && state->depth_bias_enable;
    out->depth_bias = state->depth_bias;

    if (state->viewport_count <= 1)
        out->words.viewport = 0;
    out->viewport_count = out->words.viewport ? BW_MIN(state->viewport_count, BW_MAX_VIEWPORTS) : 1;
    out->one_by_one = out->words.viewport || out->polygon_mode != VK_POLYGON_MODE_FILL;
}

/* A draw leaves alone the attachments that its pipeline gives no format. */
static struct bw_target_formats
used_formats(struct bw_target_formats formats, const struct bw_target_formats *declared)
{
    for (unsigned i = 0; i < formats.color_count; i++) {
        formats.color[i] = declared->color[i] ? formats.color[i] : VK_FORMAT_UNDEFINED;
        formats.locations[i] = declared->locations[i];
    }
    formats.depth = declared->depth ? formats.depth : VK_FORMAT_UNDEFINED;
    formats.stencil = declared->stencil ? formats.stencil : VK_FORMAT_UNDEFINED;
    return formats;
}

size_t
bw_draw_state_init(struct bw_draw_state *out, struct bw_fragment_key *key,
                   const struct bw_draw *draw, const struct bw_framebuffer *framebuffer,
                   const struct bw_vertex_layout *layout, unsigned vertices_each)
{
    const struct bw_graphics_state *state = draw->state;
    const struct bw_shader_info *fragment = bw_stage_info(draw->pipeline, BW_STAGE_FRAGMENT);
    const unsigned samples = framebuffer->samples ? framebuffer->samples : state->samples;
    const bool has_depth = framebuffer->formats.depth;
    *out = (struct bw_draw_state){
        .stride_B = bw_vertex_layout_stride_B(layout),
        .vertices_each = vertices_each,
        .discards_all = state->rasterizer_discard || bw_box_is_empty(framebuffer->area),
        .samples = bw_is_pow2(samples) && samples <= BW_MAX_SAMPLES ? samples : 1,
        .depth_scale =
            has_depth ? bw_depth_scale(framebuffer->surfaces[BW_SURFACE_DEPTH].format) : 0,
    };
    if (out->discards_all)
        return sizeof(*out);

    init_words(&out->words, layout, fragment);
    if (framebuffer->view_mask)
        out->words.layer = 0;
    init_primitives(out, state);
    for (unsigned i = 0; i < out->viewport_count; i++)
        init_viewport(&out->viewports[i], state, i, framebuffer->area, vertices_each == 3);
    bw_foreach_bit(sample, state->sample_mask & bw_bit_mask(out->samples))
        out->sample_mask |= 15u << 4 * sample;

    const struct bw_target_formats formats =
        used_formats(framebuffer->formats, &draw->pipeline->targets);
    if (fragment) {
        const struct bw_fragment_query query = {
            fragment, state, &formats, layout, out->samples, vertices_each, draw->counters != NULL};
        init_shading(out, key, &query, framebuffer->present);
    }
    init_tests(out, state, &formats, fragment);
    out->nearest_wins = out->late.writes_depth && out->early.depth_direction && !out->late.bounds &&
                        !out->combines && !out->has_depth_bias && !out->one_by_one &&
                        !draw->counters;
    out->scans_depth = out->samples == 1 && out->sample_mask && out->early.depth &&
                       !out->early.bounds && !out->early.stencil;
    return sizeof(*out) + out->viewport_count * sizeof(struct bw_viewport);
}
