#include "raster/sort.h"

#include <math.h>

/* Twice 64 pixels, in square subpixels. Smaller triangles cost more to sort than to shade. */
#define MIN_AREA (128ll << 2 * BW_SUBPIXEL_BITS)
#define MAX_MOVE 64

/* Bounds on a triangle's depths, negated where greater ones pass. */
struct range {
    float near, far;
};

static const struct range everywhere = {-INFINITY, INFINITY};

static int32_t
spread(int32_t a, int32_t b, int32_t c)
{
    return BW_MAX(BW_MAX(a, b), c) - BW_MIN(BW_MIN(a, b), c);
}

/* Allows for the rounding of the triangle's plane in any tile, and of the depth format. */
static struct range
find_range(const struct bw_draw_state *state, const struct bw_screen_vertex *const v[3],
           int64_t area)
{
    const float low = BW_MIN(BW_MIN(v[0]->z, v[1]->z), v[2]->z);
    const float high = BW_MAX(BW_MAX(v[0]->z, v[1]->z), v[2]->z);
    const float extent_sp = (float)BW_MAX(spread(v[0]->x_sp, v[1]->x_sp, v[2]->x_sp),
                                          spread(v[0]->y_sp, v[1]->y_sp, v[2]->y_sp));
    const float steepest = 2 * (high - low) * extent_sp / (float)area;
    const float error = 0x1p-20f * (1 + steepest * (extent_sp + 2 * BW_TILE_PX * BW_PIXEL_SP)) +
                        (state->depth_scale != 0 ? 1 / state->depth_scale : 0);

    /* Clamped depths may be equal wherever they came from. */
    if (!(low - error > state->viewports[0].min_depth &&
          high + error < state->viewports[0].max_depth))
        return everywhere;
    return state->late.depth_direction < 0 ? (struct range){low - error, high + error}
                                           : (struct range){-high - error, error - low};
}

/* Order decides only between equal depths, so a triangle may pass those that lie wholly behind. */
void
bw_sort_front_to_back(const uint8_t *bin_memory, struct bw_bin_entry *entries, uint32_t count)
{
    struct range ranges[BW_MAX_RUN_ENTRIES];
    const struct bw_draw_state *state = NULL;
    uint32_t first = 0; /* of those with that state */

    for (uint32_t i = 0; i < count; i++) {
        const struct bw_bin_entry entry = entries[i];
        const struct bw_tag *tag = (const struct bw_tag *)(bin_memory + entry.tag_B);
        if (tag->kind != BW_TAG_TRIANGLES || !tag->draw->state->nearest_wins) {
            state = NULL;
            continue;
        }
        first = tag->draw->state == state ? first : i;
        state = tag->draw->state;

        const struct bw_screen_vertex *v[3];
        bw_entry_vertices(bin_memory, &entry, v);
        const int64_t area = __builtin_llabs(bw_triangle_area(v));
        const struct range range = area < MIN_AREA ? everywhere : find_range(state, v, area);
        uint32_t at = i;
        for (; at > first && i - at < MAX_MOVE && range.far < ranges[at - 1].near; at--) {
            entries[at] = entries[at - 1];
            ranges[at] = ranges[at - 1];
        }
        entries[at] = entry;
        ranges[at] = range;
    }
}
