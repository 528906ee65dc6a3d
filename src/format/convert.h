/* Texel conversion on the host, for clears, blits and resolves. Pure functions.
 *
 * An unpacked texel is a VkClearColorValue: integers for integer formats, otherwise linear floats.
 * Absent channels are (0, 0, 0, 1). Depth or stencil is the first component, and a 64-bit integer
 * fills the first two, low word first.
 */
#pragma once

#include "format/format.h"

#define BW_MAX_BLOCK_TEXELS 144 /* ASTC 12x12 */
#define BW_MAX_DECODED_B (BW_MAX_BLOCK_TEXELS * 8)

/* For plain and shared-exponent formats of one plane. Packing clamps and rounds to nearest. */
void bw_unpack_row(const struct bw_format *format, const void *packed, VkClearColorValue *texels,
                   uint32_t count);
void bw_pack_row(const struct bw_format *format, const VkClearColorValue *texels, void *packed,
                 uint32_t count);

/* Decodes a compressed block to rows of texels in `format->decoded`, without padding, in at most
 * BW_MAX_DECODED_B bytes aligned to 2. Any bytes are a valid block. */
void bw_decode_block(const struct bw_format *format, const void *block, void *decoded);
