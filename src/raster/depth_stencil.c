/* The depth bounds, stencil and depth tests, a quad at a time. */
#include "raster/quads.h"
#include "raster/tile.h"
#include "raster/vector.h"
#include "shader/stages/samples.h"

static void
init_tester(struct bw_tester *tester, const struct bw_tile *tile, const struct bw_segment *segment,
            const struct bw_tests *tests)
{
    const struct bw_draw_state *state = segment->draw->state;
    const struct bw_sample_pattern pattern = bw_sample_pattern(state->samples);
    tester->tests = tests;
    tester->primitives = (const uint8_t *)tile->primitives;
    tester->depths = bw_tile_surface(tile, BW_SURFACE_DEPTH);
    tester->stencils = bw_tile_surface(tile, BW_SURFACE_STENCIL);
    tester->min_depth = segment->viewport->min_depth;
    tester->max_depth = segment->viewport->max_depth;
    tester->depth_scale = state->depth_scale;
    tester->comparison = tests->depth_comparison;
    tester->writes_depth = tests->writes_depth ? UINT32_MAX : 0;
    tester->samples = state->samples;
    for (unsigned sample = 0; sample < state->samples; sample++) {
        const float x = (float)bw_sample_offset(pattern.x, sample) / 16;
        const float y = (float)bw_sample_offset(pattern.y, sample) / 16;
        store4(tester->sample_x[sample], (u32x4)((f32x4){0, 1, 0, 1} + x));
        store4(tester->sample_y[sample], (u32x4)((f32x4){0, 0, 1, 1} + y));
    }
}

BW_TEMPLATE const struct bw_plane *
depth_plane(const struct bw_tester *tester, uint32_t primitive_B)
{
    return &((const struct bw_interpolants *)(tester->primitives + primitive_B))->depth;
}

BW_TEMPLATE f32x4
quad_x(uint32_t place_B)
{
    return __builtin_convertvector((i32x4)splat4(place_B) >> 3 & (BW_TILE_PX - 2), f32x4);
}

BW_TEMPLATE f32x4
quad_y(uint32_t place_B)
{
    return __builtin_convertvector((i32x4)splat4(place_B) >> (BW_TILE_SHIFT + 2) & (BW_TILE_PX - 2),
                                   f32x4);
}

/* Every path rounds in these steps, the fragment code's too, so that equal depths stay equal. */
BW_TEMPLATE f32x4
depth_at(const struct bw_tester *tester, const struct bw_plane *plane, uint32_t place_B,
         unsigned sample)
{
    const f32x4 x = quad_x(place_B) + (f32x4)load4(tester->sample_x[sample]);
    const f32x4 y = quad_y(place_B) + (f32x4)load4(tester->sample_y[sample]);
    return plane->at_origin + plane->per_x * x + plane->per_y * y;
}

BW_TEMPLATE u32x4
encode(const struct bw_tester *tester, f32x4 depth, bool is_float)
{
    depth = fclamp4(depth, fsplat4(tester->min_depth), fsplat4(tester->max_depth));
    return is_float ? (u32x4)depth : round4(depth * tester->depth_scale);
}

BW_TEMPLATE u32x4
fails(struct bw_comparison comparison, u32x4 x, u32x4 y)
{
    return (u32x4)((i32x4)(x + comparison.bias - y) > comparison.limit);
}

#define LANES(mask) {-((mask) & 1u), -((mask) >> 1 & 1u), -((mask) >> 2 & 1u), -((mask) >> 3 & 1u)}
#define LANES_4(mask) LANES(mask), LANES((mask) + 1), LANES((mask) + 2), LANES((mask) + 3)
static const u32x4 quad_lanes[16] = {LANES_4(0), LANES_4(4), LANES_4(8), LANES_4(12)};

/* --- Any state -------------------------------------------------------------------------------- */

static u32x4
stencil_op(uint8_t op, u32x4 value, u32x4 reference)
{
    switch (op) {
    case VK_STENCIL_OP_ZERO:
        return splat4(0);
    case VK_STENCIL_OP_REPLACE:
        return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP:
        return value - (u32x4)(value != UINT8_MAX);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP:
        return value + (u32x4)(value != 0);
    case VK_STENCIL_OP_INVERT:
        return ~value;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP:
        return value + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP:
        return value - 1;
    default:
        return value;
    }
}

/* Returns the lanes that fail. */
static u32x4
test_stencil(const struct bw_stencil_face *face, uint8_t *at, u32x4 reference, u32x4 live,
             u32x4 depth_fails)
{
    const u32x4 old = load4(at) & UINT8_MAX;
    const u32x4 failed =
        fails(face->comparison, reference & face->compare_mask, old & face->compare_mask);
    u32x4 new = select4(depth_fails, stencil_op(face->ops.depth_fail, old, reference),
                        stencil_op(face->ops.pass, old, reference));
    new = select4(failed, stencil_op(face->ops.fail, old, reference), new);
    store4(at, old ^ ((old ^ new) & live & face->write_mask));
    return failed;
}

/* One sample of a quad. `depths` and `references` replace the primitive's unless they are NULL. */
BW_TEMPLATE u32x4
test_sample(const struct bw_tester *tester, uint32_t primitive_B, uint32_t place_B, unsigned sample,
            u32x4 live, const float *depths, const uint32_t *references)
{
    const struct bw_tests *tests = tester->tests;
    const struct bw_plane *plane = depth_plane(tester, primitive_B);
    const size_t offset_B = (size_t)place_B * tester->samples + (size_t)sample * BW_QUAD_B;
    u32x4 stored = {0}, depth = {0}, failed = {0};
    if (tests->depth || tests->bounds)
        stored = load4(tester->depths + offset_B);
    if (tests->bounds)
        live &= (u32x4)((stored >= tests->depth_bounds[0]) & (stored <= tests->depth_bounds[1]));
    if (tests->depth) {
        depth =
            encode(tester, depths ? (f32x4)load4(depths) : depth_at(tester, plane, place_B, sample),
                   tester->depth_scale == 0);
        failed = fails(tester->comparison, depth, stored);
    }
    if (tests->stencil) {
        const struct bw_stencil_face *face =
            &tests->faces[plane->link_B & BW_BACK_FACING ? BW_FACE_BACK : BW_FACE_FRONT];
        const u32x4 reference = references ? load4(references) : splat4(face->reference);
        failed |= test_stencil(face, tester->stencils + offset_B, reference, live, failed);
    }
    live &= ~failed;
    if (tests->writes_depth)
        store4(tester->depths + offset_B, select4(live, depth, stored));
    return live;
}

static uint32_t
test_any(const struct bw_tester *tester, uint32_t primitive_B, uint32_t place_B, uint32_t mask)
{
    uint32_t passed = 0;
    for (unsigned sample = 0; sample < tester->samples; sample++) {
        const u32x4 live = quad_lanes[mask >> 4 * sample & 15];
        passed |= signs4(test_sample(tester, primitive_B, place_B, sample, live, NULL, NULL))
                  << 4 * sample;
    }
    return passed;
}

/* --- The depth test alone --------------------------------------------------------------------- */

/* One quad with one sample. Returns the lanes that are left. */
BW_TEMPLATE u32x4
test_depths(const struct bw_tester *tester, uint32_t place_B, u32x4 depths, u32x4 live)
{
    uint8_t *at = tester->depths + place_B;
    const u32x4 stored = load4(at);
    live &= ~fails(tester->comparison, depths, stored);
    store4(at, select4(live & tester->writes_depth, depths, stored));
    return live;
}

/* Each lane is a quad until the depths are known. Reads eight quads past the end. */
BW_TEMPLATE void
test_single_samples(struct bw_quads *quads, size_t first, size_t end,
                    const struct bw_tester *tester, bool is_float)
{
    const f32x8 min_depth = fsplat8(tester->min_depth), max_depth = fsplat8(tester->max_depth);
    const uint8_t *planes = tester->primitives + offsetof(struct bw_interpolants, depth);
    for (size_t i = first; i < end; i += 8) {
        const struct columns plane = gather_records(planes, quads->primitive_B + i, 1);
        const u32x8 places_B = load8(quads->place_B + i);
        const f32x8 x = to_float8(places_B >> 3 & (BW_TILE_PX - 2));
        const f32x8 y = to_float8(places_B >> (BW_TILE_SHIFT + 2) & (BW_TILE_PX - 2));
        const f32x8 at_origin = (f32x8)plane.word[0], per_x = (f32x8)plane.word[1],
                    per_y = (f32x8)plane.word[2];
        const f32x8 along[2] = {at_origin + per_x * x, at_origin + per_x * (x + 1)};
        const f32x8 down[2] = {per_y * y, per_y * (y + 1)};
        u32x8 pixels[4];
#pragma GCC unroll 4
        for (size_t n = 0; n < 4; n++) {
            const f32x8 exact = fclamp8(along[n % 2] + down[n / 2], min_depth, max_depth);
            pixels[n] = is_float ? (u32x8)exact : round8(exact * tester->depth_scale);
        }
        const struct columns depths = transpose(pixels[0], pixels[1], pixels[2], pixels[3]);
#pragma GCC unroll 8
        for (size_t n = 0; n < 8; n++) {
            const u32x4 quad = n < 4 ? low4(depths.word[n % 4]) : high4(depths.word[n % 4]);
            quads->mask[i + n] = signs4(
                test_depths(tester, quads->place_B[i + n], quad, quad_lanes[quads->mask[i + n]]));
        }
    }
}

/* Of two quads with one sample. */
BW_TEMPLATE f32x8
pair_depths(const struct bw_tile *tile, const uint32_t *primitives_B, const uint32_t *places_B)
{
    const uint8_t *first = (const uint8_t *)&tile->primitives[0].depth;
    const f32x8 planes = (f32x8)load_halves(first + primitives_B[0], first + primitives_B[1]);
    const u32x8 places = join8(splat4(places_B[0]), splat4(places_B[1]));
    const f32x8 x = to_float8((places >> 3 & (BW_TILE_PX - 2)) | (u32x8){0, 1, 0, 1, 0, 1, 0, 1});
    const f32x8 y = to_float8((places >> (BW_TILE_SHIFT + 2) & (BW_TILE_PX - 2)) |
                              (u32x8){0, 0, 1, 1, 0, 0, 1, 1});
    return __builtin_shufflevector(planes, planes, 0, 0, 0, 0, 4, 4, 4, 4) +
           __builtin_shufflevector(planes, planes, 1, 1, 1, 1, 5, 5, 5, 5) * x +
           __builtin_shufflevector(planes, planes, 2, 2, 2, 2, 6, 6, 6, 6) * y;
}

/* Two samples at a time. */
BW_TEMPLATE uint32_t
test_depth_samples(const struct bw_tester *tester, uint32_t primitive_B, uint32_t place_B,
                   uint32_t mask, unsigned samples, bool is_float)
{
    const struct bw_plane *plane = depth_plane(tester, primitive_B);
    const f32x8 first_x = to_float8(splat8(place_B) >> 3 & (BW_TILE_PX - 2));
    const f32x8 first_y = to_float8(splat8(place_B) >> (BW_TILE_SHIFT + 2) & (BW_TILE_PX - 2));
    uint8_t *at = tester->depths + (size_t)place_B * samples;
    uint32_t result = 0;
#pragma GCC unroll 2
    for (unsigned sample = 0; sample < samples; sample += 2, at += sizeof(u32x8)) {
        const f32x8 x = first_x + (f32x8)load8(tester->sample_x[sample]);
        const f32x8 y = first_y + (f32x8)load8(tester->sample_y[sample]);
        const f32x8 exact = fclamp8(plane->at_origin + plane->per_x * x + plane->per_y * y,
                                    fsplat8(tester->min_depth), fsplat8(tester->max_depth));
        const u32x8 depth = is_float ? (u32x8)exact : round8(exact * tester->depth_scale);
        const u32x8 stored = load8(at), bits = (u32x8){1, 2, 4, 8, 16, 32, 64, 128} << 4 * sample;
        const i32x8 difference = (i32x8)(depth + tester->comparison.bias - stored);
        const u32x8 passed = compare8(splat8(mask) & bits, ==, bits) &
                             ~compare8(difference, >, isplat8(tester->comparison.limit));
        store8(at, select8(passed & tester->writes_depth, depth, stored));
        result |= signs8(passed) << 4 * sample;
    }
    return result;
}

/* --- Early and late --------------------------------------------------------------------------- */

BW_TEMPLATE void
test_many_samples(struct bw_quads *quads, size_t first, size_t end, const struct bw_tester *tester,
                  unsigned samples, bool is_float)
{
    for (size_t i = first; i < end; i++) {
        quads->mask[i] = test_depth_samples(tester, quads->primitive_B[i], quads->place_B[i],
                                            quads->mask[i], samples, is_float);
    }
}

static void
test_depth_alone(struct bw_quads *quads, size_t first, size_t end, const struct bw_tester *shared)
{
    /* A copy of its own tells the compiler that no store changes it. */
    const struct bw_tester tester = *shared;
    const bool is_float = tester.depth_scale == 0;
    if (tester.samples == 1) {
        store8(quads->primitive_B + end, splat8(quads->primitive_B[first]));
        store8(quads->place_B + end, splat8(0));
        store8(quads->mask + end, splat8(0));
    }
    if (tester.samples == 1 && is_float)
        test_single_samples(quads, first, end, &tester, true);
    else if (tester.samples == 1)
        test_single_samples(quads, first, end, &tester, false);
    else if (tester.samples == 4 && is_float)
        test_many_samples(quads, first, end, &tester, 4, true);
    else
        test_many_samples(quads, first, end, &tester, tester.samples, is_float);
}

void
BW_SIMD(bw_test_early)(struct bw_tile *tile)
{
    const struct bw_draw_state *state = tile->open.draw->state;
    const struct bw_tests *tests = &state->early;
    struct bw_quads *quads = &tile->waiting;
    const size_t first = tile->tested_count, end = tile->quad_count;
    tile->tested_count = end;
    if (state->samples > 1)
        memcpy(quads->covered + first, quads->mask + first, (end - first) * sizeof(uint32_t));
    if (!tests->depth && !tests->bounds && !tests->stencil)
        return;

    struct bw_tester tester;
    init_tester(&tester, tile, &tile->open, tests);
    if (tests->bounds || tests->stencil) {
        for (size_t i = first; i < end; i++)
            quads->mask[i] =
                test_any(&tester, quads->primitive_B[i], quads->place_B[i], quads->mask[i]);
    } else {
        test_depth_alone(quads, first, end, &tester);
    }
    tile->quad_count = tile->tested_count =
        first + bw_copy_live_quads(quads, first, quads, first, end, state->samples > 1);
}

void
BW_SIMD(bw_prepare_late_tests)(struct bw_tile *tile, const struct bw_segment *segment)
{
    init_tester(&tile->late_tester, tile, segment, &segment->draw->state->late);
}

/* Returns the masks of one quad of the batch that are left. */
static u32x4
test_late_quad(struct bw_tile *tile, const struct bw_late_batch *batch, size_t quad, size_t lane)
{
    const struct bw_tester *tester = &tile->late_tester;
    const struct bw_tests *tests = tester->tests;
    const u32x4 masks = load4(&batch->masks[lane]);
    u32x4 passed = {0};
    for (unsigned sample = 0; sample < tester->samples; sample++) {
        const uint32_t bit = 1u << 4 * sample;
        const u32x4 live = test_sample(
            tester, tile->visible.primitive_B[quad], tile->visible.place_B[quad], sample,
            (u32x4)((masks & bit) == bit), tests->shader_depth ? &batch->depths[lane] : NULL,
            tests->shader_reference ? &batch->stencil_references[lane] : NULL);
        passed |= live & bit;
        tile->late_samples += __builtin_popcount(signs4(live));
    }
    return passed;
}

uint64_t
BW_SIMD(bw_test_late)(const struct bw_fragment_args *args, struct bw_late_batch *batch,
                      uint64_t first_quad, uint64_t lanes)
{
    struct bw_tile *tile = BW_CONTAINER_OF(args, struct bw_tile, args);
    for (size_t lane = 0; lane < lanes; lane += 8) {
        const u32x4 first = test_late_quad(tile, batch, first_quad + lane / 4, lane);
        const u32x4 second = test_late_quad(tile, batch, first_quad + lane / 4 + 1, lane + 4);
        store8(&batch->masks[lane], join8(first, second));
    }
    return 0;
}

/* Only the test itself has to go quad by quad, as two may be in the same place. */
uint64_t
BW_SIMD(bw_test_late_depth)(const struct bw_fragment_args *args, struct bw_late_batch *batch,
                            uint64_t first_quad, uint64_t lanes)
{
    struct bw_tile *tile = BW_CONTAINER_OF(args, struct bw_tile, args);
    const struct bw_tester *tester = &tile->late_tester;
    for (size_t lane = 0; lane < lanes; lane += 8) {
        const uint32_t *places_B = &tile->visible.place_B[first_quad + lane / 4];
        const uint32_t *primitives_B = &tile->visible.primitive_B[first_quad + lane / 4];
        f32x8 exact = (f32x8)load8(&batch->depths[lane]);
        if (!tester->tests->shader_depth)
            exact = pair_depths(tile, primitives_B, places_B);
        exact = fclamp8(exact, fsplat8(tester->min_depth), fsplat8(tester->max_depth));
        const u32x8 depths =
            tester->depth_scale == 0 ? (u32x8)exact : round8(exact * tester->depth_scale);
        const u32x8 live = -load8(&batch->masks[lane]);
        const u32x4 first = test_depths(tester, places_B[0], low4(depths), low4(live));
        const u32x4 second = test_depths(tester, places_B[1], high4(depths), high4(live));
        store8(&batch->masks[lane], -join8(first, second));
    }
    return 0;
}
