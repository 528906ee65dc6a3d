/* The block decoders behind bw_decode_block(), after the Khronos Data Format Specification. */
#pragma once

#include "format/bits.h"
#include "format/convert.h"

#define BW_HALF_ONE 0x3c00

typedef void bw_decode_fn(const struct bw_format *format, const uint8_t *block, void *decoded);

bw_decode_fn bw_decode_bc1, bw_decode_bc2, bw_decode_bc3, bw_decode_rgtc;
bw_decode_fn bw_decode_bc6h, bw_decode_bc7;
bw_decode_fn bw_decode_etc2, bw_decode_eac;
bw_decode_fn bw_decode_astc;
