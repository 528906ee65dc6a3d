/* Lists of quads, for files with instruction sets of their own. */
#pragma once

#include "raster/vector.h"
#include "shader/stages/fragment.h"

/* Copies the quads from `first` to `end` that have samples left, and returns their count. It may
 * overwrite seven more, and may move quads towards the start of one list. */
static inline uint32_t
bw_copy_live_quads(struct bw_quads *to, size_t to_first, const struct bw_quads *from, size_t first,
                   size_t end, bool multisampled)
{
    size_t at = to_first;
    for (size_t i = first; i < end; i += 8) {
        const u32x8 masks = load8(from->mask + i), places_B = load8(from->place_B + i);
        const u32x8 primitives_B = load8(from->primitive_B + i);
        const uint32_t lanes = nonzero_lanes(masks) & ((1u << BW_MIN(end - i, 8)) - 1);
        if (multisampled)
            store_lanes(to->covered + at, load8(from->covered + i), lanes);
        store_lanes(to->primitive_B + at, primitives_B, lanes);
        store_lanes(to->place_B + at, places_B, lanes);
        store_lanes(to->mask + at, masks, lanes);
        at += __builtin_popcount(lanes);
    }
    return at - to_first;
}
