/* Shades a tile's waiting quads, but for those that others hide. */
#include "raster/quads.h"
#include "raster/tile.h"

static uint64_t
count_samples(const uint32_t *masks, uint32_t first, uint32_t end)
{
    uint64_t count = 0;
    for (uint32_t i = first; i < end; i++)
        count += __builtin_popcount(masks[i]);
    return count;
}

static uint64_t
count_pixels(const uint32_t *masks, uint32_t first, uint32_t end)
{
    uint64_t count = 0;
    for (uint32_t i = first; i < end; i++) {
        uint32_t pixels = masks[i] | masks[i] >> 16;
        pixels |= pixels >> 8;
        count += __builtin_popcount((pixels | pixels >> 4) & 15);
    }
    return count;
}

static void
count_fragments(const struct bw_tile *tile, const struct bw_draw_record *draw, uint32_t first)
{
    const uint32_t *masks = tile->waiting.mask;
    const uint64_t samples = count_samples(masks, first, tile->quad_count);
    if (!draw->state->late_tests)
        bw_count(&draw->counters->samples_passed, samples);
    if (draw->state->shades) {
        bw_count(&draw->counters->fragment_invocations,
                 draw->state->per_sample ? samples : count_pixels(masks, first, tile->quad_count));
    }
}

static void
close_segment(struct bw_tile *tile)
{
    const uint32_t first = tile->open.end;
    if (tile->quad_count == first)
        return;
    const struct bw_draw_record *draw = tile->open.draw;
    if (tile->tested_count < tile->quad_count)
        BW_SIMD(bw_test_early)(tile);
    if (draw->counters)
        count_fragments(tile, draw, first);
    if (!draw->state->shades)
        tile->quad_count = first;
    tile->open.end = tile->tested_count = tile->quad_count;
    if (tile->quad_count > first)
        tile->segments[tile->segment_count++] = tile->open;
}

void
BW_SIMD(bw_close_segment)(struct bw_tile *tile)
{
    close_segment(tile);
    if (tile->segment_count == BW_MAX_SEGMENTS)
        BW_SIMD(bw_shade_waiting)(tile);
}

static uint32_t
segment_start(const struct bw_tile *tile, uint32_t index)
{
    return index ? tile->segments[index - 1].end : 0;
}

/* From the last quad to the first, clears the samples that a later opaque quad has. */
static void
remove_hidden(struct bw_tile *tile)
{
    uint32_t index = tile->segment_count;
    while (index && !tile->segments[index - 1].draw->state->hides_others)
        index--;
    struct bw_quads *quads = &tile->waiting;
    if (!index || quads->primitive_B[0] == quads->primitive_B[tile->quad_count - 1])
        return;

    uint32_t hidden[BW_TILE_QUADS] = {0};
    while (index--) {
        const struct bw_draw_state *state = tile->segments[index].draw->state;
        const uint32_t hides = state->hides_others ? UINT32_MAX : 0;
        const uint32_t yields = state->can_be_hidden ? UINT32_MAX : 0;
        const size_t first = segment_start(tile, index);
        for (size_t i = tile->segments[index].end; i-- > first;) {
            uint32_t *place = &hidden[quads->place_B[i] / BW_QUAD_B];
            const uint32_t mask = quads->mask[i], over = *place;
            quads->mask[i] = mask & ~(over & yields);
            *place = over | (mask & hides);
        }
    }
}

static void
copy_quad(struct bw_quads *to, size_t at, const struct bw_quads *from, size_t index)
{
    to->primitive_B[at] = from->primitive_B[index];
    to->place_B[at] = from->place_B[index];
    to->mask[at] = from->mask[index];
    to->covered[at] = from->covered[index];
}

/* Adds helper lanes that repeat a real quad, and so see sane inputs. */
static void
pad_batch(struct bw_quads *quads, size_t count)
{
    store8(quads->primitive_B + count, splat8(quads->primitive_B[count - 1]));
    store8(quads->place_B + count, splat8(quads->place_B[count - 1]));
    store8(quads->mask + count, splat8(0));
    store8(quads->covered + count, splat8(0));
}

/* Whether two quads of one batch share a sample. Reads up to eight quads past the end. */
static bool
has_overlap(const struct bw_quads *quads, size_t count)
{
    for (size_t i = 0; i < count; i += 8) {
        const u32x8 places = load8(quads->place_B + i), masks = load8(quads->mask + i);
#define SHARED(...)                                                               \
    (compare8(places, ==, __builtin_shufflevector(places, places, __VA_ARGS__)) & \
     __builtin_shufflevector(masks, masks, __VA_ARGS__))
        const u32x8 shared = SHARED(1, 2, 3, 0, 5, 6, 7, 4) | SHARED(2, 3, 0, 1, 6, 7, 4, 5);
#undef SHARED
        if (nonzero_lanes(shared & masks) & bw_bit_mask(BW_MIN(count - i, 8)))
            return true;
    }
    return false;
}

static void
run_code(struct bw_tile *tile, const struct bw_draw_record *draw, uint32_t count, bool has_planes)
{
    pad_batch(&tile->visible, count);
    draw->fragment_code->entry(tile->env, tile->code_scratch, (uintptr_t)&tile->args, count,
                               has_planes, 0);
}

/* Lists the waiting quads that have samples left, and returns their count. */
static uint32_t
gather_batches(struct bw_tile *tile, const struct bw_draw_record *draw, uint32_t first,
               uint32_t end)
{
    return bw_copy_live_quads(&tile->visible, 0, &tile->waiting, first, end,
                              draw->state->samples > 1);
}

/* Starts a new batch wherever a quad overlaps one of the batch so far. */
static void
run_apart(struct bw_tile *tile, const struct bw_draw_record *draw, size_t first, size_t end)
{
    const struct bw_quads *from = &tile->waiting;
    struct bw_quads *to = &tile->visible;
    uint32_t count = 0;
    for (size_t i = first; i < end; i++) {
        bool overlaps = false;
        for (uint32_t k = count & ~3u; k < count; k++)
            overlaps |= to->place_B[k] == from->place_B[i] && to->mask[k] & from->mask[i];
        if (overlaps) {
            pad_batch(to, count);
            count = bw_align(count, 4);
        }
        copy_quad(to, count, from, i);
        count += from->mask[i] != 0;
        if (count >= BW_MAX_QUADS - 16) {
            run_code(tile, draw, count, false);
            count = 0;
        }
    }
    if (count)
        run_code(tile, draw, count, false);
}

/* Quads of any primitives. */
static void
shade_mixed(struct bw_tile *tile, const struct bw_draw_record *draw, uint32_t first, uint32_t end)
{
    const uint32_t count = gather_batches(tile, draw, first, end);
    if (!count)
        return;
    store8(tile->visible.mask + count, splat8(0));
    if (draw->state->combines && has_overlap(&tile->visible, count))
        run_apart(tile, draw, first, end);
    else
        run_code(tile, draw, count, false);
}

/* Of four words; `linear` has a bit for each that is without perspective. */
static void
set_input_planes(struct bw_input_planes *inputs, const struct bw_plane weights[2],
                 const float *const vertices[3], size_t word, uint32_t linear)
{
    const u32x4 is_linear = (u32x4)((splat4(linear) & (u32x4){1, 2, 4, 8}) != 0);
    const f32x4 first = (f32x4)load4(vertices[0] + word);
    f32x4 rises[2];
    for (size_t i = 0; i < 2; i++) {
        rises[i] = (f32x4)load4(vertices[i + 1] + word) - first;
        if (linear) {
            const float inverse_w = ((const struct bw_screen_vertex *)vertices[i + 1])->inverse_w;
            rises[i] = (f32x4)select4(is_linear, (u32x4)(rises[i] / inverse_w), (u32x4)rises[i]);
        }
    }
    store4(inputs->at_vertex0 + word, (u32x4)first);
    store4(inputs->at_origin + word,
           (u32x4)(rises[0] * weights[0].at_origin + rises[1] * weights[1].at_origin));
    store4(inputs->per_x + word,
           (u32x4)(rises[0] * weights[0].per_x + rises[1] * weights[1].per_x));
    store4(inputs->per_y + word,
           (u32x4)(rises[0] * weights[0].per_y + rises[1] * weights[1].per_y));
}

static void
shade_broad(struct bw_tile *tile, const struct bw_draw_record *draw,
            const struct bw_interpolants *triangle, uint32_t first, uint32_t end)
{
    const uint32_t count = gather_batches(tile, draw, first, end);
    if (!count)
        return;
    const uint8_t *memory = tile->args.bin_memory;
    const float *const vertices[3] = {(const float *)(memory + triangle->inverse_w.link_B),
                                      (const float *)(memory + triangle->weights[0].link_B),
                                      (const float *)(memory + triangle->weights[1].link_B)};
    tile->args.inputs.inverse_w = triangle->inverse_w;
    for (size_t word = 4; word < draw->state->stride_B / sizeof(float); word += 4) {
        const uint32_t linear = draw->state->words.linear[word / 32] >> word % 32 & 15;
        set_input_planes(&tile->args.inputs, triangle->weights, vertices, word, linear);
    }
    run_code(tile, draw, count, true);
}

static void
prepare_segment(struct bw_tile *tile, const struct bw_segment *segment)
{
    const struct bw_draw_record *draw = segment->draw;
    const struct bw_draw_state *state = draw->state;
    const uint32_t view = tile->framebuffer->view_mask ? tile->window.layer : 0;
    tile->args.view_index = draw->view_index_from_device ? draw->env->device_index : view;
    tile->args.line_width = state->line_width;
    memcpy(tile->args.blend_constants, state->blend_constants, sizeof(state->blend_constants));
    tile->env = bw_draw_env(draw, &tile->env_copy);
    tile->late_samples = 0;
    if (state->late_tests) {
        const bool depth_alone = state->late.depth && !state->late.bounds && !state->late.stencil;
        tile->args.late_tests = depth_alone && state->samples == 1 && !draw->counters
                                    ? BW_SIMD(bw_test_late_depth)
                                    : BW_SIMD(bw_test_late);
        BW_SIMD(bw_prepare_late_tests)(tile, segment);
    }
}

/* The first quad of a primitive or of a later one; the list is in their order. */
static uint32_t
find_primitive(const struct bw_quads *quads, uint32_t first, uint32_t end, uint32_t primitive)
{
    const uint32_t primitive_B = primitive * sizeof(struct bw_interpolants);
    for (uint32_t count = end - first; count > 1; count -= count / 2)
        first += quads->primitive_B[first + count / 2 - 1] < primitive_B ? count / 2 : 0;
    return first + (first < end && quads->primitive_B[first] < primitive_B);
}

/* `broad` is the first of the tile's broad triangles that may have quads left. Returns the next. */
static uint32_t
shade_segment(struct bw_tile *tile, uint32_t index, uint32_t broad)
{
    const struct bw_segment *segment = &tile->segments[index];
    const struct bw_draw_record *draw = segment->draw;
    const struct bw_quads *quads = &tile->waiting;
    const uint32_t last = quads->primitive_B[segment->end - 1] / sizeof(struct bw_interpolants);
    uint32_t first = segment_start(tile, index);
    prepare_segment(tile, segment);
    for (; broad < tile->broad_count && tile->broad[broad] <= last; broad++) {
        const uint32_t primitive = tile->broad[broad];
        const uint32_t start = find_primitive(quads, first, segment->end, primitive);
        const uint32_t end = find_primitive(quads, start, segment->end, primitive + 1);
        if (start == end)
            continue;
        shade_mixed(tile, draw, first, start);
        shade_broad(tile, draw, &tile->primitives[primitive], start, end);
        first = end;
    }
    shade_mixed(tile, draw, first, segment->end);
    if (draw->counters && tile->late_samples)
        bw_count(&draw->counters->samples_passed, tile->late_samples);
    return broad;
}

void
BW_SIMD(bw_shade_waiting)(struct bw_tile *tile)
{
    close_segment(tile);
    remove_hidden(tile);
    for (uint32_t i = 0, broad = 0; i < tile->segment_count; i++)
        broad = shade_segment(tile, i, broad);
    tile->open.end = tile->quad_count = tile->tested_count = 0;
    tile->primitive_count = tile->broad_count = tile->segment_count = 0;
}
