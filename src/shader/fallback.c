/* Nothing here may call a function or touch a vector register, so meson.build keeps sanitizers and
 * stack protectors out. */
#include "shader/fallback.h"

/* Volatile also keeps the compiler from making library calls of these loops. */
typedef volatile uint8_t any8;
typedef volatile uint16_t __attribute__((aligned(1))) any16;
typedef volatile uint32_t __attribute__((aligned(1))) any32;
typedef volatile uint64_t __attribute__((aligned(1))) any64;

static inline __attribute__((always_inline)) void
copy(void *to, const void *from, unsigned size_B)
{
    if (size_B == 4)
        *(any32 *)to = *(const any32 *)from;
    else if (size_B == 8)
        *(any64 *)to = *(const any64 *)from;
    else if (size_B == 2)
        *(any16 *)to = *(const any16 *)from;
    else
        *(any8 *)to = *(const any8 *)from;
}

BW_KEEPS_REGISTERS void
bw_access_lanes(struct bw_staging *staging, uint64_t bits, uint32_t lanes, uint64_t base,
                uint32_t offset_B, uint32_t limit_B)
{
    static const uint64_t zero;
    const union bw_access_form form = {.bits = bits};
    const size_t size_B = form.size_B, component_B = size_B * form.lane_count;

    for (size_t i = 0;
         !form.stores && lanes != (1ull << form.lane_count) - 1 && i < component_B * form.count;
         i += sizeof(zero))
        copy(staging->data + i, &zero, sizeof(zero));

    bw_foreach_bit(lane, lanes) {
        uint8_t *memory = (uint8_t *)(uintptr_t)(form.has_bases ? staging->bases[lane] : base);
        const uint64_t end_B = form.is_unlimited ? UINT64_MAX
                               : form.has_limits ? staging->limits[lane]
                                                 : limit_B;
        uint32_t at_B = form.has_offsets ? staging->offsets[lane] : offset_B + lane * form.stride_B;
        uint8_t *data = staging->data + lane * size_B;

        for (unsigned i = 0; i < form.count; i++, at_B += size_B, data += component_B) {
            const bool in_range = at_B + size_B <= end_B;
            if (!form.stores)
                copy(data, in_range ? (const void *)(memory + at_B) : &zero, size_B);
            else if (in_range)
                copy(memory + at_B, data, size_B);
        }
    }
}
