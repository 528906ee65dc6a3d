/* The sizes of eight points, for files with instruction sets of their own. */
#pragma once

#include "raster/draw_state.h"
#include "raster/vector.h"

/* Point n has its vertex at `base + offsets_B[n * step]`. */
BW_TEMPLATE f32x8
bw_point_sizes(const struct bw_draw_state *state, const uint8_t *base, const uint32_t *offsets_B,
               size_t step)
{
    if (!state->words.point_size)
        return fsplat8(1);
    const uint8_t *sizes = base + sizeof(float) * state->words.point_size;
    return fclamp8((f32x8)gather_records(sizes, offsets_B, step).word[0], fsplat8(1),
                   fsplat8(BW_MAX_POINT_SIZE));
}

BW_TEMPLATE u32x8
bw_point_half_sp(f32x8 sizes)
{
    return round8(sizes * (0.5f * BW_PIXEL_SP));
}
