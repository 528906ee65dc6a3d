#include "shader/stages/interpolate.h"

#include "shader/ir/internal.h"
#include "shader/stages/samples.h"

#define READ_ONLY (IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL)
#define PLANE(member) offsetof(struct bw_interpolants, member)
#define INVERSE_W_WORD 3 /* of a vertex in the bins */

#define MAX_CHUNK_QUADS 64
#define MAX_CHUNK_B 8192

/* The flags keep links from merging with planes, so that they are loaded as scalars. */
static ir_val
load_interpolant(struct ir_builder *b, const struct bw_fragment_batch *batch, enum ir_type type,
                 uint32_t offset_B)
{
    return ir_load(b, type,
                   (struct ir_address){.base = bw_fragment_arg(b, batch, IR_I64, primitives),
                                       .offset = ir_iadd_i(b, batch->primitive_B, offset_B),
                                       .flags = READ_ONLY | (type == IR_F32 ? IR_MEM_PADDED : 0)});
}

static ir_val
load_link(struct ir_builder *b, const struct bw_fragment_batch *batch, uint32_t plane_B)
{
    return load_interpolant(b, batch, IR_I32, plane_B + offsetof(struct bw_plane, link_B));
}

static ir_val
load_linked(struct ir_builder *b, const struct bw_fragment_batch *batch, enum ir_type type,
            ir_val link_B, uint32_t word)
{
    return ir_load(b, type,
                   (struct ir_address){.base = bw_fragment_arg(b, batch, IR_I64, bin_memory),
                                       .offset = ir_iadd_i(b, link_B, 4ull * word),
                                       .flags = READ_ONLY | IR_MEM_PADDED});
}

static ir_val
evaluate(struct ir_builder *b, const struct bw_fragment_batch *batch, uint32_t plane_B,
         struct bw_spot spot)
{
    ir_val at_origin = load_interpolant(b, batch, IR_F32, plane_B);
    ir_val per_x = load_interpolant(b, batch, IR_F32, plane_B + offsetof(struct bw_plane, per_x));
    ir_val per_y = load_interpolant(b, batch, IR_F32, plane_B + offsetof(struct bw_plane, per_y));
    if (plane_B != PLANE(depth))
        return ir_ffma(b, per_y, spot.y, ir_ffma(b, per_x, spot.x, at_origin));

    /* Rounded as the depth test rounds it, so that FragCoord.z is the depth that gets stored. */
    const bool was_exact = b->exact;
    b->exact = true;
    ir_val depth = ir_fadd(b, at_origin, ir_fmul(b, per_x, spot.x));
    depth = ir_fadd(b, depth, ir_fmul(b, per_y, spot.y));
    b->exact = was_exact;
    return depth;
}

/* One coordinate of a sample, from its pixel's corner. */
static ir_val
sample_position(struct ir_builder *b, const struct bw_fragment_batch *batch, ir_val sample,
                unsigned axis)
{
    const unsigned samples = batch->key->samples;
    const struct bw_sample_pattern pattern = bw_sample_pattern(samples);
    ir_val shift = ir_shl_i(b, ir_and_i(b, sample, samples - 1), 2);
    ir_val nibble = ir_and_i(b, ir_ushr(b, ir_i32(b, axis ? pattern.y : pattern.x), shift), 15);
    return ir_fmul_f(b, ir_s2f(b, IR_F32, nibble), 1.0 / 16);
}

static struct bw_spot
sample_spot(struct ir_builder *b, const struct bw_fragment_batch *batch, ir_val sample)
{
    if (!sample || batch->key->samples == 1)
        return batch->centre;
    ir_val x = ir_fadd(b, batch->centre.x, ir_fsub_f(b, sample_position(b, batch, sample, 0), 0.5));
    ir_val y = ir_fadd(b, batch->centre.y, ir_fsub_f(b, sample_position(b, batch, sample, 1), 0.5));
    return (struct bw_spot){x, y};
}

/* The centre of a pixel that is wholly covered, or not at all; else its first covered sample. */
static struct bw_spot
centroid_spot(struct ir_builder *b, const struct bw_fragment_batch *batch)
{
    const unsigned samples = batch->key->samples;
    if (samples == 1 || batch->sample)
        return sample_spot(b, batch, batch->sample);
    const struct bw_spot first = sample_spot(b, batch, ir_ushr_i(b, ir_ctz(b, batch->covered), 2));
    ir_val some = ir_ine_i(b, batch->covered, 0);
    ir_val partial =
        ir_and(b, some, ir_ine_i(b, batch->covered, BW_PIXEL_BITS & bw_bit_mask(4 * samples)));
    ir_val x = ir_select(b, partial, first.x, batch->centre.x);
    return (struct bw_spot){x, ir_select(b, partial, first.y, batch->centre.y)};
}

static struct bw_spot
requested_spot(struct ir_builder *b, const struct bw_fragment_batch *batch,
               const struct ir_instr *instr)
{
    if (instr->imm == IR_AT_CENTROID)
        return centroid_spot(b, batch);
    if (instr->imm == IR_AT_SAMPLE)
        return sample_spot(b, batch, instr->src[1]);
    ir_val x = ir_fadd(b, batch->centre.x, instr->src[1]);
    return (struct bw_spot){x, ir_fadd(b, batch->centre.y, instr->src[2])};
}

/* Differences from vertex 0 keep a value that is the same at every vertex exact. */
static ir_val
interpolate(struct ir_builder *b, const struct bw_fragment_batch *batch, uint32_t word,
            struct bw_spot spot, bool perspective)
{
    ir_val first = load_linked(b, batch, IR_F32, load_link(b, batch, PLANE(inverse_w)), word);
    ir_val value = first;
    for (unsigned i = 0; i < 2; i++) {
        const uint32_t plane_B = PLANE(weights) + i * sizeof(struct bw_plane);
        ir_val vertex_B = load_link(b, batch, plane_B);
        ir_val inverse_w = perspective ? evaluate(b, batch, PLANE(inverse_w), spot)
                                       : load_linked(b, batch, IR_F32, vertex_B, INVERSE_W_WORD);
        ir_val w = ir_fdiv(b, ir_f32(b, 1), inverse_w);
        ir_val weight = ir_fmul(b, evaluate(b, batch, plane_B, spot), w);
        ir_val difference = ir_fsub(b, load_linked(b, batch, IR_F32, vertex_B, word), first);
        value = ir_ffma(b, weight, difference, value);
    }
    return value;
}

#define input_plane(b, batch, member) bw_fragment_arg(b, batch, IR_F32, inputs.member)

/* What is drawn flat onto the screen has the same w everywhere. */
static ir_val
w_from_plane(struct ir_builder *b, const struct bw_fragment_batch *batch, struct bw_spot spot)
{
    ir_val at_origin = input_plane(b, batch, inverse_w.at_origin);
    ir_val per_x = input_plane(b, batch, inverse_w.per_x),
           per_y = input_plane(b, batch, inverse_w.per_y);
    const ir_var w = ir_variable(b, ir_fdiv(b, ir_f32(b, 1), at_origin));

    ir_push_if(b, ir_or(b, ir_fne_f(b, per_x, 0), ir_fne_f(b, per_y, 0)))->flags |= IR_NO_SELECT;
    ir_val inverse_w = ir_ffma(b, per_y, spot.y, ir_ffma(b, per_x, spot.x, at_origin));
    ir_set(b, w, ir_fdiv(b, ir_f32(b, 1), inverse_w));
    ir_pop(b);
    return ir_get(b, w);
}

/* `w` is NULL without perspective. */
static ir_val
interpolate_planes(struct ir_builder *b, const struct bw_fragment_batch *batch, uint32_t word,
                   struct bw_spot spot, ir_val w)
{
    ir_val first = input_plane(b, batch, at_vertex0[word]);
    ir_val rise = ir_ffma(b, input_plane(b, batch, per_x[word]), spot.x,
                          input_plane(b, batch, at_origin[word]));
    rise = ir_ffma(b, input_plane(b, batch, per_y[word]), spot.y, rise);
    return w ? ir_ffma(b, rise, w, first) : ir_fadd(b, first, rise);
}

static bool
is_interpolated(const struct bw_fragment_batch *batch, uint32_t slot)
{
    return bw_vertex_layout_has(&batch->key->layout, slot) && !bw_slot_is_flat(batch->info, slot);
}

struct survey {
    struct bw_fragment_batch *batch;
    const bool *live;
    uint32_t count;
};

static void
note_input(struct ir_instr *instr, void *data)
{
    struct survey *survey = data;
    if (instr->op != IR_INPUT || instr->type != IR_F32 || !survey->live[instr->id])
        return;
    const uint32_t slot = instr->src[IR_SRC_SLOT]->imm;
    if (is_interpolated(survey->batch, slot) && !survey->batch->input_rows[slot])
        survey->batch->input_rows[slot] = ++survey->count;
}

void
bw_plan_inputs(struct ir_builder *b, struct bw_fragment_batch *batch, const struct ir_shader *body)
{
    struct survey survey = {batch, ir_find_live(b->context, body)};
    ir_walk(&body->body, note_input, &survey);

    batch->chunk_quads = MAX_CHUNK_QUADS;
    while (batch->chunk_quads > BW_MAX_LANES / 4 &&
           batch->chunk_quads * survey.count * BW_QUAD_B > MAX_CHUNK_B)
        batch->chunk_quads /= 2;
    batch->inputs =
        survey.count ? ir_scratch(b, survey.count * batch->chunk_quads * BW_QUAD_B) : NULL;
}

static struct ir_address
input_address(struct ir_builder *b, const struct bw_fragment_batch *batch, uint32_t slot)
{
    ir_val quad_B = ir_imul_i(b, ir_and_i(b, batch->first_quad, batch->chunk_quads - 1), BW_QUAD_B);
    ir_val lane_B = ir_iadd(b, quad_B, ir_imul_i(b, ir_lane(b), sizeof(float)));
    const uint32_t row_B = (batch->input_rows[slot] - 1) * batch->chunk_quads * BW_QUAD_B;
    return (struct ir_address){batch->inputs, ir_iadd_i(b, lane_B, row_B),
                               .flags = IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL};
}

void
bw_interpolate_inputs(struct ir_builder *b, const struct bw_fragment_batch *batch, bool from_planes)
{
    const struct bw_spot spots[] = {sample_spot(b, batch, batch->sample), centroid_spot(b, batch)};
    ir_val w[BW_ARRAY_SIZE(spots)] = {0};

    for (uint32_t slot = 0; slot < BW_SLOT_VERTEX_COUNT; slot++) {
        if (!batch->input_rows[slot])
            continue;
        const unsigned mode = batch->info->fragment.interpolation[slot];
        const uint32_t word = bw_vertex_layout_word(&batch->key->layout, slot);
        const bool at = mode & BW_INTERP_CENTROID, perspective = !(mode & BW_INTERP_NO_PERSPECTIVE);
        if (from_planes && perspective && !w[at])
            w[at] = w_from_plane(b, batch, spots[at]);
        ir_val value =
            from_planes ? interpolate_planes(b, batch, word, spots[at], perspective ? w[at] : NULL)
                        : interpolate(b, batch, word, spots[at], perspective);
        ir_store(b, input_address(b, batch, slot), value);
    }
}

static ir_val
primitive_id(struct ir_builder *b, const struct bw_fragment_batch *batch)
{
    ir_val link_B = ir_and_i(b, load_link(b, batch, PLANE(depth)), ~BW_BACK_FACING);
    return load_linked(b, batch, IR_I32, link_B, 0);
}

static ir_val
slot_input(struct ir_builder *b, const struct bw_fragment_batch *batch,
           const struct ir_instr *instr)
{
    const struct bw_vertex_layout *layout = &batch->key->layout;
    const uint32_t slot = instr->src[IR_SRC_SLOT]->imm;
    if (!bw_vertex_layout_has(layout, slot))
        return slot == BW_SLOT_PRIMITIVE_ID ? primitive_id(b, batch) : ir_const(b, instr->type, 0);

    const uint32_t word = bw_vertex_layout_word(layout, slot);
    if (!is_interpolated(batch, slot) || instr->type != IR_F32)
        return load_linked(b, batch, instr->type, load_link(b, batch, PLANE(inverse_w)), word);
    if (instr->op == IR_INPUT)
        return ir_load(b, IR_F32, input_address(b, batch, slot));
    return interpolate(b, batch, word, requested_spot(b, batch, instr),
                       !(batch->info->fragment.interpolation[slot] & BW_INTERP_NO_PERSPECTIVE));
}

static ir_val
frag_coord(struct ir_builder *b, const struct bw_fragment_batch *batch, unsigned component)
{
    const struct bw_spot spot = sample_spot(b, batch, batch->sample);
    if (component >= 2)
        return evaluate(b, batch, component == 2 ? PLANE(depth) : PLANE(inverse_w), spot);
    ir_val origin = component ? bw_fragment_arg(b, batch, IR_F32, origin_px[1])
                              : bw_fragment_arg(b, batch, IR_F32, origin_px[0]);
    return ir_fadd(b, component ? spot.y : spot.x, ir_fadd_f(b, origin, 0.5));
}

/* Moves bit 4 * sample to bit `sample`. */
static ir_val
sample_mask(struct ir_builder *b, const struct bw_fragment_batch *batch)
{
    ir_val mask = ir_i32(b, 0);
    for (uint64_t sample = 0; sample < batch->key->samples; sample++)
        mask = ir_or(b, mask, ir_and_i(b, ir_ushr_i(b, batch->covered, 3 * sample), 1u << sample));
    return mask;
}

static ir_val
system_value(struct ir_builder *b, const struct bw_fragment_batch *batch,
             const struct ir_instr *instr)
{
    const unsigned component = ir_sysval_component(instr);
    ir_val sample = batch->sample ? batch->sample : ir_i32(b, 0);
    switch (ir_sysval_builtin(instr)) {
    case SpvBuiltInFragCoord:
        return frag_coord(b, batch, component);
    case SpvBuiltInPointCoord:
        return evaluate(b, batch, component ? PLANE(weights[1]) : PLANE(weights[0]),
                        sample_spot(b, batch, batch->sample));
    case SpvBuiltInFrontFacing: {
        ir_val front =
            ir_ieq_i(b, ir_and_i(b, load_link(b, batch, PLANE(depth)), BW_BACK_FACING), 0);
        return instr->type == IR_BOOL ? front : ir_u2u(b, instr->type, front);
    }
    case SpvBuiltInSampleId:
        return sample;
    case SpvBuiltInSamplePosition:
        return sample_position(b, batch, sample, component);
    case SpvBuiltInSampleMask:
        return component ? ir_i32(b, 0) : sample_mask(b, batch);
    case SpvBuiltInViewIndex:
        return bw_fragment_arg(b, batch, IR_I32, view_index);
    default:
        ir_fail(b->context, IR_BAD_SHADER, "built-in %u is no input of a fragment shader",
                (unsigned)ir_sysval_builtin(instr));
    }
}

ir_val
bw_fragment_input(struct ir_builder *b, const struct bw_fragment_batch *batch,
                  const struct ir_instr *instr)
{
    return instr->op == IR_SYSVAL ? system_value(b, batch, instr) : slot_input(b, batch, instr);
}

/* The part of a pixel-wide band around the pixel's centre that lies where a plane is positive. */
static ir_val
band_inside(struct ir_builder *b, ir_val value, ir_val per_x, ir_val per_y)
{
    ir_val slope = ir_fsqrt(b, ir_ffma(b, per_x, per_x, ir_fmul(b, per_y, per_y)));
    return ir_fmin_f(b, ir_fmax_f(b, ir_fadd_f(b, ir_fdiv(b, value, slope), 0.5), 0), 1);
}

/* The overlap of the line's length with such a band. Each end is where the other's weight is 0. */
static ir_val
length_coverage(struct ir_builder *b, const struct bw_fragment_batch *batch)
{
    ir_val weight = evaluate(b, batch, PLANE(weights[0]), batch->centre);
    ir_val weight_x = load_interpolant(b, batch, IR_F32, PLANE(weights[0].per_x));
    ir_val weight_y = load_interpolant(b, batch, IR_F32, PLANE(weights[0].per_y));
    ir_val sum = evaluate(b, batch, PLANE(inverse_w), batch->centre);
    ir_val sum_x = load_interpolant(b, batch, IR_F32, PLANE(inverse_w.per_x));
    ir_val sum_y = load_interpolant(b, batch, IR_F32, PLANE(inverse_w.per_y));
    ir_val after_first = band_inside(b, weight, weight_x, weight_y);
    ir_val before_last = band_inside(b, ir_fsub(b, sum, weight), ir_fsub(b, sum_x, weight_x),
                                     ir_fsub(b, sum_y, weight_y));
    return ir_fmax_f(b, ir_fsub_f(b, ir_fadd(b, after_first, before_last), 1), 0);
}

/* That times the overlap of the line's width with a band across it. */
ir_val
bw_line_coverage(struct ir_builder *b, const struct bw_fragment_batch *batch)
{
    ir_val distance = ir_fabs(b, evaluate(b, batch, PLANE(weights[1]), batch->centre));
    ir_val half_width = ir_fmul_f(b, bw_fragment_arg(b, batch, IR_F32, line_width), 0.5);
    ir_val overlap = ir_fsub(b, ir_fadd_f(b, half_width, 0.5), distance);
    return ir_fmul(b, ir_fmin_f(b, ir_fmax_f(b, overlap, 0), 1), length_coverage(b, batch));
}
