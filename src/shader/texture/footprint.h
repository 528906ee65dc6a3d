/* The texels that a filter reads within one level, after the sampler's address modes. */
#pragma once

#include "shader/texture/texture.h"

#define BW_MAX_TAPS 8

/* The two texels that a point lies between, along one axis. */
struct bw_span {
    ir_val px[2];
    ir_val outside[2]; /* a border, or another face */
    ir_val weight;     /* of the second */
};

/* Bit n of a tap's index chooses the texel along axis n. */
struct bw_footprint {
    struct bw_span spans[3];
    unsigned tap_count;
    struct bw_position taps[BW_MAX_TAPS];
};

static inline ir_val
bw_span_is_outside(struct ir_builder *b, const struct bw_span *span)
{
    return ir_or(b, span->outside[0], span->outside[1]);
}

/* Has one tap where `linear` is the constant false. */
struct bw_footprint bw_find_footprint(const struct bw_texture *t, const struct bw_level *level,
                                      const struct bw_point *point, ir_val linear);
