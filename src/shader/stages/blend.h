/* Blending, logic operations and write masks, on the packed texels of one attachment. */
#pragma once

#include "shader/stages/fragment.h"
#include "shader/texture/texel.h"

struct bw_blend {
    const struct bw_color_key *key;
    ir_val source[4], dual_source[4], constants[4]; /* the first in the format's texel type */

    /* Filled by bw_blend_prepare(). */
    const struct bw_format *format;
    ir_val packed[BW_MAX_TEXEL_WORDS];
};

/* Emits what does not depend on the destination, and so is shared by all samples. */
void bw_blend_prepare(struct ir_builder *b, struct bw_blend *blend);

/* Replaces a packed destination texel by what is to be stored. */
void bw_blend_apply(struct ir_builder *b, const struct bw_blend *blend, ir_val *words);
