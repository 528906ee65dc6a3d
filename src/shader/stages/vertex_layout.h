/* How a shaded vertex lies in memory: one 32-bit word per slot, padded to 16 bytes. The position is
 * always words 0 to 3, and the layout's other slots follow in ascending order. */
#pragma once

#include "shader/info.h"

#define BW_VERTEX_SLOT_WORDS BW_DIV_ROUND_UP(BW_SLOT_VERTEX_COUNT, 32)
#define BW_MAX_VERTEX_B ((BW_SLOT_VERTEX_COUNT + 3) / 4 * 16)

/* Plain bytes, for keys. A zeroed layout holds the position alone. */
struct bw_vertex_layout {
    uint32_t slots[BW_VERTEX_SLOT_WORDS]; /* a bit set, without the position */
};

static inline bool
bw_slot_is_position(uint32_t slot)
{
    return slot - BW_SLOT_POSITION < 4;
}

static inline void
bw_vertex_layout_add(struct bw_vertex_layout *layout, uint32_t slot)
{
    if (!bw_slot_is_position(slot))
        bw_bitset_set(layout->slots, slot);
}

static inline bool
bw_vertex_layout_has(const struct bw_vertex_layout *layout, uint32_t slot)
{
    return bw_slot_is_position(slot) ||
           (slot < BW_SLOT_VERTEX_COUNT && bw_bitset_test(layout->slots, slot));
}

/* The word of a slot that the layout has. */
static inline uint32_t
bw_vertex_layout_word(const struct bw_vertex_layout *layout, uint32_t slot)
{
    if (bw_slot_is_position(slot))
        return slot - BW_SLOT_POSITION;
    uint32_t word = 4 + __builtin_popcount(layout->slots[slot / 32] & bw_bit_mask(slot % 32));
    for (uint32_t i = 0; i < slot / 32; i++)
        word += __builtin_popcount(layout->slots[i]);
    return word;
}

static inline uint32_t
bw_vertex_layout_stride_B(const struct bw_vertex_layout *layout)
{
    return bw_align(bw_vertex_layout_word(layout, BW_SLOT_VERTEX_COUNT), 4) * 4;
}
