/* Decodes one texel of BC1 to BC5 in generated code, to the same bits as format/s3tc.c. */
#include "shader/texture/texture.h"

#define BOTH_HALVES 0x10001u

/* A field of both 5:6:5 endpoints, widened to bytes. */
static ir_val
endpoint_bytes(struct ir_builder *b, ir_val endpoints, unsigned shift, unsigned bits)
{
    ir_val field = ir_and_i(b, ir_ushr_i(b, endpoints, shift), bw_bit_mask(bits) * BOTH_HALVES);
    ir_val twice = ir_mul16_i(b, field, ((1ull << bits) + 1) * BOTH_HALVES);
    return ir_ushr16_i(b, twice, 2 * bits - 8);
}

/* R, G and B, with the alpha of BC1. */
static ir_val
decode_color(struct ir_builder *b, const struct bw_format *format, const ir_val words[2],
             ir_val texel)
{
    static const struct bw_channel fields[3] = {{11, 5}, {5, 6}, {0, 5}};
    ir_val has_four = ir_bool(b, true);
    if (format->encoding == BW_ENCODING_BC1)
        has_four = ir_ult(b, ir_ushr_i(b, words[0], 16), ir_and_i(b, words[0], 0xffff));

    /* Each half of a table has one endpoint's weights in sixths, a nibble for each index. */
    ir_val index = ir_and_i(b, ir_ushr(b, words[1], ir_shl_i(b, texel, 1)), 3);
    ir_val table = ir_select(b, has_four, ir_i32(b, 0x42602406), ir_i32(b, 0x03600306));
    ir_val weights = ir_and_i(b, ir_ushr(b, table, ir_shl_i(b, index, 2)), 15ull * BOTH_HALVES);

    ir_val color = ir_i32(b, 0);
    if (format->encoding == BW_ENCODING_BC1 && format->channels[3].bits)
        color = ir_select(b, ir_ieq_i(b, weights, 0), color, ir_i32(b, 0xff000000));
    for (unsigned c = 0; c < 3; c++) {
        ir_val sixths =
            ir_dot16(b, endpoint_bytes(b, words[0], fields[c].shift, fields[c].bits), weights);
        ir_val byte = ir_umulhi16_i(b, ir_iadd_i(b, sixths, 3), BW_DIV_ROUND_UP(1 << 16, 6));
        color = ir_or(b, color, ir_shl_i(b, byte, 8ull * c));
    }
    return color;
}

/* One channel, scaled so that 1.0 is `one`. */
static ir_val
decode_channel(struct ir_builder *b, const ir_val words[2], ir_val texel, bool is_signed, float one)
{
    ir_val stored[2], ends[2];
    for (unsigned i = 0; i < 2; i++) {
        ir_val top = ir_shl_i(b, words[0], 24 - 8 * i);
        stored[i] = is_signed ? ir_sshr_i(b, top, 24) : ir_ushr_i(b, top, 24);
        ends[i] = ir_fmul_f(b, ir_s2f(b, IR_F32, stored[i]), one / (is_signed ? 127.0 : 255.0));
        if (is_signed)
            ends[i] = ir_fmax_f(b, ir_fround(b, ends[i]), -one);
    }

    ir_val low = ir_or(b, ir_ushr_i(b, words[0], 16), ir_shl_i(b, words[1], 16));
    ir_val indices = ir_select(b, ir_ult_i(b, texel, 8), low, ir_ushr_i(b, words[1], 8));
    ir_val index = ir_and_i(b, ir_ushr(b, indices, ir_imul_i(b, ir_and_i(b, texel, 7), 3)), 7);

    /* Each table has the second endpoint's weights, a nibble for each index. */
    ir_val has_eight = ir_slt(b, stored[1], stored[0]);
    ir_val table = ir_select(b, has_eight, ir_i32(b, 0x65432170), ir_i32(b, 0x00432150));
    ir_val steps = ir_s2f(b, IR_F32, ir_and_i(b, ir_ushr(b, table, ir_shl_i(b, index, 2)), 15));
    ir_val weight =
        ir_fmul(b, steps, ir_select(b, has_eight, ir_f32(b, 1.0f / 7), ir_f32(b, 1.0f / 5)));
    ir_val between = ir_ffma(b, ir_fsub(b, ends[1], ends[0]), weight, ends[0]);
    ir_val extreme =
        ir_select(b, ir_ieq_i(b, index, 7), ir_f32(b, one), ir_f32(b, is_signed ? -one : 0));
    return ir_f2s_round(b, IR_I32,
                        ir_select(b, ir_or(b, has_eight, ir_ult_i(b, index, 6)), between, extreme));
}

static ir_val
decode_alpha(struct ir_builder *b, const struct bw_format *format, const ir_val words[2],
             ir_val texel)
{
    if (format->encoding == BW_ENCODING_BC3)
        return decode_channel(b, words, texel, false, UINT8_MAX);
    ir_val nibbles = ir_select(b, ir_ult_i(b, texel, 8), words[0], words[1]);
    return ir_imul_i(b, ir_and_i(b, ir_ushr(b, nibbles, ir_shl_i(b, texel, 2)), 15), 17);
}

ir_val
bw_decode_s3tc(struct ir_builder *b, const struct bw_format *format, const ir_val *words,
               ir_val texel)
{
    if (format->encoding == BW_ENCODING_BC1)
        return decode_color(b, format, words, texel);
    if (format->encoding <= BW_ENCODING_BC3) {
        ir_val color = decode_color(b, format, words + 2, texel);
        return ir_or(b, color, ir_shl_i(b, decode_alpha(b, format, words, texel), 24));
    }

    const bool is_signed = format->numeric == BW_SNORM;
    const float one = is_signed ? INT16_MAX : UINT16_MAX;
    ir_val red = ir_and_i(b, decode_channel(b, words, texel, is_signed, one), 0xffff);
    if (format->encoding == BW_ENCODING_BC4)
        return red;
    return ir_or(b, red, ir_shl_i(b, decode_channel(b, words + 2, texel, is_signed, one), 16));
}
