#include "format/decode.h"

void
bw_decode_block(const struct bw_format *format, const void *block, void *decoded)
{
    static bw_decode_fn *const decoders[] = {
        [BW_ENCODING_BC1] = bw_decode_bc1,      [BW_ENCODING_BC2] = bw_decode_bc2,
        [BW_ENCODING_BC3] = bw_decode_bc3,      [BW_ENCODING_BC4] = bw_decode_rgtc,
        [BW_ENCODING_BC5] = bw_decode_rgtc,     [BW_ENCODING_BC6H] = bw_decode_bc6h,
        [BW_ENCODING_BC7] = bw_decode_bc7,      [BW_ENCODING_ETC2] = bw_decode_etc2,
        [BW_ENCODING_ETC2_A1] = bw_decode_etc2, [BW_ENCODING_ETC2_A8] = bw_decode_etc2,
        [BW_ENCODING_EAC] = bw_decode_eac,      [BW_ENCODING_ASTC] = bw_decode_astc,
    };
    decoders[format->encoding](format, block, decoded);
}
