/* Texel conversion in generated code, for plain and shared-exponent formats of one plane.
 *
 * A packed texel is bw_texel_word_count() I32 words; one of 1 to 3 bytes is zero-extended.
 */
#pragma once

#include "format/format.h"
#include "shader/ir/builder.h"

#define BW_MAX_TEXEL_WORDS 8

static inline unsigned
bw_texel_word_count(const struct bw_format *format)
{
    return BW_DIV_ROUND_UP(format->block_B, 4u);
}

/* The type of unpacked channels: I32 for integer formats and F32 for the others, or I64 and F64
 * where channels have 64 bits. */
enum ir_type bw_texel_type(const struct bw_format *format);

/* These touch exactly the texel's bytes. */
void bw_texel_load(struct ir_builder *b, const struct bw_format *format, struct ir_address address,
                   ir_val *words);
void bw_texel_store(struct ir_builder *b, const struct bw_format *format, struct ir_address address,
                    const ir_val *words);

/* sRGB becomes linear, absent channels are (0, 0, 0, 1), and depth or stencil is the first. */
void bw_texel_unpack(struct ir_builder *b, const struct bw_format *format, const ir_val *words,
                     ir_val rgba[4]);

/* Normalised channels are clamped, with NaN as 0, and rounded to nearest. Integers keep their low
 * bits. Channels that the format lacks may be NULL. */
void bw_texel_pack(struct ir_builder *b, const struct bw_format *format, const ir_val rgba[4],
                   ir_val *words);

/* The bits of one packed word that belong to `channels`, a VkColorComponentFlags. */
uint32_t bw_texel_word_mask(const struct bw_format *format, unsigned word, unsigned channels);
