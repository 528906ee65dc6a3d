/* bw_mix() as generated code. */
#include "cmd/transfer/mix.h"
#include "shader/texture/texel.h"

static struct ir_address
element_address(struct ir_builder *b, ir_val base, ir_val index, uint32_t element_B)
{
    return (struct ir_address){.base = base,
                               .offset = ir_imul_i(b, index, element_B),
                               .flags = IR_MEM_SAFE | IR_MEM_SMALL};
}

static void
read_input(struct ir_builder *b, const struct bw_format *format, ir_val input, ir_val column,
           ir_val rgba[4])
{
    ir_val texels = ir_load_field(b, IR_I64, input, offsetof(struct bw_mix_input, texels));
    ir_val words[BW_MAX_TEXEL_WORDS];
    bw_texel_load(b, format, element_address(b, texels, column, format->block_B), words);
    bw_texel_unpack(b, format, words, rgba);
}

static void
add_input(struct ir_builder *b, const struct bw_mix_key *key, ir_val input, ir_val column,
          const ir_var sums[4])
{
    ir_val weight = ir_load_field(b, IR_F32, input, offsetof(struct bw_mix_input, weight));
    if (key->mode == BW_MIX_COLUMNS) {
        ir_val weights =
            ir_load_field(b, IR_I64, input, offsetof(struct bw_mix_input, column_weights));
        weight = ir_fmul(b, weight,
                         ir_load(b, IR_F32, element_address(b, weights, column, sizeof(float))));
    }

    ir_val rgba[4];
    read_input(b, bw_format_from_id(key->from), input, column, rgba);
    for (unsigned channel = 0; channel < 4; channel++) {
        ir_val value = rgba[channel];
        if (key->mode == BW_MIX_COLUMNS)
            value = ir_select(b, ir_feq_f(b, weight, 0), ir_f32(b, 0), value);
        ir_set(b, sums[channel], ir_ffma(b, value, weight, ir_get(b, sums[channel])));
    }
}

static void
sum_inputs(struct ir_builder *b, const struct bw_mix_key *key, ir_val column, ir_val rgba[4])
{
    ir_var sums[4];
    for (unsigned channel = 0; channel < 4; channel++)
        sums[channel] = ir_variable(b, ir_f32(b, 0));

    const struct ir_for inputs = ir_push_for(b, ir_i64(b, 0), ir_arg(b, BW_ARG_C), ir_i64(b, 1));
    ir_val input =
        ir_iadd(b, ir_arg(b, BW_ARG_B), ir_imul_i(b, inputs.index, sizeof(struct bw_mix_input)));
    add_input(b, key, input, column, sums);
    ir_pop_for(b, &inputs);

    for (unsigned channel = 0; channel < 4; channel++)
        rgba[channel] = ir_get(b, sums[channel]);
}

static void
build_mix(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
          const void *data)
{
    const struct bw_mix_key *key = data;
    const struct bw_format *to = bw_format_from_id(key->to);
    ir_val count = ir_u2u(b, IR_I32, ir_arg(b, BW_ARG_D));

    /* The last run overlaps the one before, so that none needs a mask. */
    const struct ir_for runs = ir_push_for(b, ir_i32(b, 0), count, ir_i32(b, BW_LANES));
    ir_val first =
        ir_assume_max(b, ir_umin(b, runs.index, ir_isub_i(b, count, BW_LANES)), BW_MAX_IMAGE_PX);
    ir_val column = ir_iadd(b, first, ir_lane(b));

    ir_val rgba[4], words[BW_MAX_TEXEL_WORDS];
    if (key->mode == BW_MIX_CONVERT)
        read_input(b, bw_format_from_id(key->from), ir_arg(b, BW_ARG_B), column, rgba);
    else
        sum_inputs(b, key, column, rgba);
    bw_texel_pack(b, to, rgba, words);
    bw_texel_store(b, to, element_address(b, ir_arg(b, BW_ARG_A), column, to->block_B), words);
    ir_pop_for(b, &runs);
}

const struct bw_stage bw_mix_stage = {.name = "mix", .build = build_mix};
