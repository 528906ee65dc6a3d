#include "shader/ir/rewrite.h"
#include "shader/stages/blend.h"
#include "shader/stages/interpolate.h"

#define READ_ONLY (IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL)
#define OWN_MEMORY (IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL)

struct fragment {
    struct bw_fragment_batch batch;
    const struct ir_shader *body;
    ir_val mask;  /* the samples that this run of the shader is for, in BW_PIXEL_BITS */
    ir_var alive; /* false in helper lanes */
    ir_var outputs;
    enum ir_type output_types[BW_SLOT_COUNT]; /* IR_VOID where nothing is written */
};

static struct ir_address
quad_address(struct ir_builder *b, const struct fragment *fragment, uint32_t array_B,
             ir_val offset_B)
{
    offset_B = ir_iadd(b, ir_shl_i(b, fragment->batch.first_quad, 2), offset_B);
    return (struct ir_address){.base = bw_fragment_arg(b, &fragment->batch, IR_I64, quads),
                               .offset = ir_iadd_i(b, offset_B, array_B),
                               .flags = READ_ONLY};
}

static ir_val
load_quad(struct ir_builder *b, const struct fragment *fragment, uint32_t array_B)
{
    return ir_load(b, IR_I32, quad_address(b, fragment, array_B, ir_and_i(b, ir_lane(b), ~3u)));
}

static ir_val
load_mask(struct ir_builder *b, const struct fragment *fragment, uint32_t array_B)
{
    ir_val own = ir_ushr(b, load_quad(b, fragment, array_B), ir_and_i(b, ir_lane(b), 3));
    return ir_and_i(b, own, BW_PIXEL_BITS & bw_bit_mask(4 * fragment->batch.key->samples));
}

/* Whether the rasteriser left every sample of the batch. Looks at two quads at a time. */
static ir_val
is_whole_batch(struct ir_builder *b, const struct fragment *fragment)
{
    const uint64_t whole = bw_bit_mask(4 * fragment->batch.key->samples) * 0x100000001;
    ir_val common = ir_i64(b, UINT64_MAX);
    for (unsigned quad = 0; quad < b->lanes / 4; quad += 2) {
        const struct ir_address pair =
            quad_address(b, fragment, offsetof(struct bw_quads, mask), ir_i32(b, 4 * quad));
        common = ir_and(b, common, ir_load(b, IR_I64, pair));
    }
    return ir_ieq_i(b, common, whole);
}

/* --- The shader ------------------------------------------------------------------------------- */

/* Helper lanes write no memory, and their atomics yield zero. */
static void
copy_for_live_lanes(struct ir_builder *b, const struct fragment *fragment,
                    const struct ir_instr *instr, ir_val *results)
{
    const bool yields = instr->op == IR_ATOMIC;
    const ir_var old = ir_variable(b, ir_const(b, yields ? instr->type : IR_I32, 0));
    ir_push_if(b, ir_get(b, fragment->alive));
    ir_copy(b, instr, results);
    if (yields)
        ir_set(b, old, results[0]);
    ir_pop(b);
    if (yields)
        results[0] = ir_get(b, old);
}

static bool
lower(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    struct fragment *fragment = data;
    switch (instr->op) {
    case IR_INPUT:
    case IR_INTERPOLATE:
    case IR_SYSVAL:
        results[0] = bw_fragment_input(b, &fragment->batch, instr);
        return true;
    case IR_OUTPUT: {
        const uint64_t slot = instr->src[IR_SRC_SLOT]->imm;
        if (slot < BW_SLOT_COUNT) {
            fragment->output_types[slot] = instr->src[IR_SRC_VALUE]->type;
            ir_set_at(b, fragment->outputs, ir_i32(b, slot), instr->src[IR_SRC_VALUE]);
        }
        return true;
    }
    case IR_TERMINATE:
    case IR_DEMOTE:
        ir_set(b, fragment->alive, ir_bool(b, false));
        return true;
    case IR_IS_HELPER:
        results[0] = ir_not(b, ir_get(b, fragment->alive));
        return true;
    case IR_STORE:
    case IR_ATOMIC:
        if (instr->flags & IR_MEM_LOCAL)
            return false;
        copy_for_live_lanes(b, fragment, instr, results);
        return true;
    default:
        return false;
    }
}

/* NULL where the shader does not write the slot. */
static ir_val
output(struct ir_builder *b, const struct fragment *fragment, uint32_t slot, enum ir_type type)
{
    const enum ir_type written = fragment->output_types[slot];
    if (written == IR_VOID)
        return NULL;
    return ir_bitcast(b, type, ir_get_at(b, fragment->outputs, ir_i32(b, slot), written));
}

static void
output_color(struct ir_builder *b, const struct fragment *fragment, uint32_t first_slot,
             enum ir_type type, ir_val rgba[4])
{
    for (unsigned channel = 0; channel < 4; channel++) {
        rgba[channel] = output(b, fragment, first_slot + channel, type);
        if (!rgba[channel])
            rgba[channel] = type == IR_F32 ? ir_f32(b, channel == 3) : ir_i32(b, channel == 3);
    }
}

/* --- Coverage --------------------------------------------------------------------------------- */

/* Moves bit `sample` to bit 4 * sample. */
static ir_val
spread_samples(struct ir_builder *b, ir_val bits, unsigned samples)
{
    ir_val mask = ir_i32(b, 0);
    for (uint64_t sample = 0; sample < samples; sample++)
        mask = ir_or(b, mask, ir_shl_i(b, ir_and_i(b, bits, 1u << sample), 3 * sample));
    return mask;
}

static ir_val
alpha_coverage(struct ir_builder *b, ir_val alpha, unsigned samples)
{
    ir_val share = ir_fmin_f(b, ir_fmax_f(b, alpha, 0), 1);
    ir_val count = ir_f2s_round(b, IR_I32, ir_fmul_f(b, share, samples));
    /* In two steps, as a shift by 32 would wrap. */
    ir_val half = ir_shl_i(b, count, 1);
    return ir_not(b, ir_shl(b, ir_shl(b, ir_i32(b, UINT32_MAX), half), half));
}

/* The samples that the shader's results leave. Smooth lines change the first colour's alpha. */
static ir_val
shaded_mask(struct ir_builder *b, const struct fragment *fragment)
{
    const struct bw_fragment_key *key = fragment->batch.key;
    ir_val mask = fragment->mask;
    if (fragment->batch.info->fragment.discards)
        mask = ir_select(b, ir_get(b, fragment->alive), mask, ir_i32(b, 0));

    ir_val written = output(b, fragment, BW_SLOT_SAMPLE_MASK, IR_I32);
    if (written)
        mask = ir_and(b, mask, spread_samples(b, written, key->samples));

    const uint32_t alpha_slot = BW_SLOT_GENERIC + 3;
    if (fragment->output_types[alpha_slot] != IR_F32)
        return mask;
    ir_val alpha = output(b, fragment, alpha_slot, IR_F32);
    if (key->smooth_lines) {
        alpha = ir_fmul(b, alpha, bw_line_coverage(b, &fragment->batch));
        ir_set_at(b, fragment->outputs, ir_i32(b, alpha_slot), alpha);
    }
    return key->alpha_to_coverage ? ir_and(b, mask, alpha_coverage(b, alpha, key->samples)) : mask;
}

static struct ir_address
late_member(struct ir_builder *b, ir_val late, uint32_t offset_B)
{
    return (struct ir_address){.base = late,
                               .offset = ir_iadd_i(b, ir_shl_i(b, ir_lane(b), 2), offset_B),
                               .flags = OWN_MEMORY};
}

static ir_val
run_late_tests(struct ir_builder *b, const struct fragment *fragment, ir_val mask)
{
    ir_val late = ir_scratch(b, sizeof(struct bw_late_batch));
    const struct ir_address masks = late_member(b, late, offsetof(struct bw_late_batch, masks));
    ir_store(b, masks, mask);

    ir_val depth = output(b, fragment, BW_SLOT_FRAG_DEPTH, IR_F32);
    if (depth)
        ir_store(b, late_member(b, late, offsetof(struct bw_late_batch, depths)), depth);
    ir_val reference = output(b, fragment, BW_SLOT_STENCIL_REF, IR_I32);
    if (reference) {
        ir_store(b, late_member(b, late, offsetof(struct bw_late_batch, stencil_references)),
                 reference);
    }

    const ir_val args[] = {fragment->batch.args, late, fragment->batch.first_quad,
                           ir_i32(b, b->lanes)};
    ir_call(b, bw_fragment_arg(b, &fragment->batch, IR_I64, late_tests), args, BW_ARRAY_SIZE(args));
    return ir_load(b, IR_I32, masks);
}

/* --- Colours ---------------------------------------------------------------------------------- */

/* Of each lane's pixel within its quad. */
static ir_val
pixel_offset(struct ir_builder *b)
{
    return ir_shl_i(b, ir_and_i(b, ir_lane(b), 3), 2);
}

static void
write_sample(struct ir_builder *b, const struct bw_fragment_batch *batch,
             const struct bw_blend *blend, ir_val plane, ir_val mask, ir_val is_whole,
             ir_val sample)
{
    const unsigned samples = batch->key->samples;
    const unsigned word_count = bw_texel_word_count(blend->format);
    ir_val offset_B = ir_iadd(b, ir_imul_i(b, batch->place_B, samples), pixel_offset(b));
    offset_B = ir_iadd(b, offset_B, ir_imul_i(b, sample, BW_QUAD_B));

    struct ir_address addresses[BW_MAX_TEXEL_WORDS];
    ir_val words[BW_MAX_TEXEL_WORDS];
    for (uint64_t i = 0; i < word_count; i++) {
        addresses[i] =
            (struct ir_address){.base = plane,
                                .offset = ir_iadd_i(b, offset_B, i * bw_tile_plane_B(samples)),
                                .flags = OWN_MEMORY};
        words[i] = ir_load(b, IR_I32, addresses[i]);
    }
    bw_blend_apply(b, blend, words);

    ir_push_if(b, is_whole);
    for (unsigned i = 0; i < word_count; i++)
        ir_store(b, addresses[i], words[i]);
    ir_push_else(b);
    ir_val bit = ir_shl(b, ir_i32(b, 1), ir_shl_i(b, sample, 2));
    ir_push_if(b, ir_ine_i(b, samples == 1 ? mask : ir_and(b, mask, bit), 0));
    for (unsigned i = 0; i < word_count; i++)
        ir_store(b, addresses[i], words[i]);
    ir_pop(b);
    ir_pop(b);
}

static void
prepare_blend(struct ir_builder *b, const struct fragment *fragment, unsigned attachment,
              struct bw_blend *blend)
{
    const struct bw_fragment_batch *batch = &fragment->batch;
    blend->key = &batch->key->colors[attachment];
    const enum ir_type type = bw_texel_type(bw_format_from_id(blend->key->format));
    output_color(b, fragment, BW_SLOT_GENERIC + 4 * blend->key->location, type, blend->source);
    output_color(b, fragment, BW_SLOT_DUAL_SOURCE, IR_F32, blend->dual_source);
    if (batch->key->alpha_to_one && type == IR_F32)
        blend->source[3] = blend->dual_source[3] = ir_f32(b, 1);
    for (unsigned channel = 0; channel < 4 && blend->key->blends; channel++)
        blend->constants[channel] = bw_fragment_arg(b, batch, IR_F32, blend_constants[channel]);
    bw_blend_prepare(b, blend);
}

static void
write_color(struct ir_builder *b, const struct fragment *fragment, unsigned attachment, ir_val mask)
{
    const struct bw_fragment_batch *batch = &fragment->batch;
    struct bw_blend blend = {0};
    prepare_blend(b, fragment, attachment, &blend);

    ir_val plane = bw_fragment_arg(b, batch, IR_I64, colors[attachment]);
    ir_val is_whole =
        mask == fragment->mask && !batch->sample ? is_whole_batch(b, fragment) : ir_bool(b, false);
    if (batch->sample || batch->key->samples == 1) {
        write_sample(b, batch, &blend, plane, mask, is_whole,
                     batch->sample ? batch->sample : ir_i32(b, 0));
        return;
    }
    const struct ir_for samples =
        ir_push_for(b, ir_i32(b, 0), ir_i32(b, batch->key->samples), ir_i32(b, 1));
    samples.loop->flags |= IR_NO_UNROLL;
    write_sample(b, batch, &blend, plane, mask, is_whole, samples.index);
    ir_pop_for(b, &samples);
}

/* --- Batches ---------------------------------------------------------------------------------- */

static void
shade(struct ir_builder *b, struct fragment *fragment)
{
    const struct bw_fragment_key *key = fragment->batch.key;
    fragment->alive = ir_variable(b, ir_ine_i(b, fragment->mask, 0));
    fragment->outputs = ir_array(b, BW_SLOT_COUNT);

    ir_inline(b, fragment->body, lower, fragment);

    ir_val mask = shaded_mask(b, fragment);
    if (key->late_tests)
        mask = run_late_tests(b, fragment, mask);
    for (unsigned attachment = 0; attachment < BW_MAX_COLOR_ATTACHMENTS; attachment++) {
        if (key->colors[attachment].write_mask)
            write_color(b, fragment, attachment, mask);
    }
}

static ir_val
has_planes(struct ir_builder *b)
{
    return ir_ine_i(b, ir_arg(b, BW_ARG_C), 0);
}

static void
shade_each_sample(struct ir_builder *b, struct fragment *fragment)
{
    struct bw_fragment_batch *batch = &fragment->batch;
    const struct ir_for samples =
        ir_push_for(b, ir_i32(b, 0), ir_i32(b, batch->key->samples), ir_i32(b, 1));
    samples.loop->flags |= IR_NO_UNROLL;
    ir_val bit = ir_shl(b, ir_i32(b, 1), ir_shl_i(b, samples.index, 2));
    batch->sample = samples.index;
    batch->covered = ir_and(b, batch->covered, bit);
    fragment->mask = ir_and(b, fragment->mask, bit);
    ir_push_if(b, ir_any(b, ir_ine_i(b, fragment->mask, 0)));
    ir_push_if(b, has_planes(b));
    bw_interpolate_inputs(b, batch, true);
    ir_push_else(b);
    bw_interpolate_inputs(b, batch, false);
    ir_pop(b);
    shade(b, fragment);
    ir_pop(b);
    ir_pop_for(b, &samples);
}

static ir_val
pixel_coordinate(struct ir_builder *b, ir_val place_B, unsigned axis)
{
    const uint32_t step_B = axis ? BW_TILE_ROW_QUADS * BW_QUAD_B : BW_QUAD_B;
    ir_val quad_B = ir_and_i(b, place_B, (uint64_t)(BW_TILE_ROW_QUADS - 1) * step_B);
    ir_val within = ir_u2f(b, IR_F32, ir_and_i(b, ir_ushr_i(b, ir_lane(b), axis), 1));
    return ir_ffma(b, ir_u2f(b, IR_F32, quad_B), ir_f32(b, 2.0f / (float)step_B), within);
}

static struct ir_for
push_batches(struct ir_builder *b, struct fragment *fragment, ir_val first, ir_val end)
{
    struct bw_fragment_batch *batch = &fragment->batch;
    const struct ir_for quads = ir_push_for(b, first, end, ir_i32(b, b->lanes / 4));
    quads.loop->flags |= IR_NO_UNROLL;
    batch->first_quad = ir_assume_max(b, quads.index, BW_MAX_QUADS);
    batch->primitive_B = load_quad(b, fragment, offsetof(struct bw_quads, primitive_B));
    batch->place_B = load_quad(b, fragment, offsetof(struct bw_quads, place_B));
    batch->centre.x = pixel_coordinate(b, batch->place_B, 0);
    batch->centre.y = pixel_coordinate(b, batch->place_B, 1);
    batch->covered = fragment->mask = load_mask(b, fragment, offsetof(struct bw_quads, mask));
    if (batch->key->samples > 1)
        batch->covered = load_mask(b, fragment, offsetof(struct bw_quads, covered));
    return quads;
}

static void
interpolate_batches(struct ir_builder *b, struct fragment *fragment, ir_val first, ir_val end,
                    bool from_planes)
{
    const struct ir_for quads = push_batches(b, fragment, first, end);
    bw_interpolate_inputs(b, &fragment->batch, from_planes);
    ir_pop_for(b, &quads);
}

/* Interpolation is a long chain that the whole shader would wait for. In a loop of its own, the CPU
 * works on several batches at once. */
static void
shade_chunk(struct ir_builder *b, struct fragment *fragment, ir_val first, ir_val end)
{
    const struct bw_fragment_batch *batch = &fragment->batch;
    if (batch->inputs && !batch->key->per_sample) {
        ir_push_if(b, has_planes(b));
        interpolate_batches(b, fragment, first, end, true);
        ir_push_else(b);
        interpolate_batches(b, fragment, first, end, false);
        ir_pop(b);
    }

    const struct ir_for quads = push_batches(b, fragment, first, end);
    (batch->key->per_sample ? shade_each_sample : shade)(b, fragment);
    ir_pop_for(b, &quads);
}

static void
build(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
      const void *key)
{
    struct fragment *fragment = ir_temp(b->context, 1, sizeof(*fragment));
    struct bw_fragment_batch *batch = &fragment->batch;
    *batch = (struct bw_fragment_batch){.key = key, .info = info, .args = ir_arg(b, BW_ARG_A)};
    fragment->body = body;
    bw_plan_inputs(b, batch, body);

    ir_val count = ir_u2u(b, IR_I32, ir_arg(b, BW_ARG_B)), step = ir_i32(b, batch->chunk_quads);
    const struct ir_for chunks = ir_push_for(b, ir_i32(b, 0), count, step);
    shade_chunk(b, fragment, chunks.index, ir_umin(b, ir_iadd(b, chunks.index, step), count));
    ir_pop_for(b, &chunks);
}

/* Quads that overlap are kept apart in groups of four only. */
static bool
allows_lanes(unsigned lanes, const struct bw_shader_info *info, const void *data)
{
    const struct bw_fragment_key *key = data;
    bool combines = false;
    for (unsigned i = 0; i < BW_MAX_COLOR_ATTACHMENTS; i++)
        combines |= bw_color_key_combines(&key->colors[i]);
    return lanes < BW_LANES || !combines;
}

const struct bw_stage bw_fragment_stage = {"fragment", build, allows_lanes};
