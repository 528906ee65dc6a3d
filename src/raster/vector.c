#include "util/macros.h"

#define LANE(set, lane)                       \
    ((uint64_t)((set) >> (lane) & 1) * (lane) \
     << 8 * __builtin_popcount((set) & ((1 << (lane)) - 1)))
#define LIST(set)                                                                              \
    (LANE(set, 1) | LANE(set, 2) | LANE(set, 3) | LANE(set, 4) | LANE(set, 5) | LANE(set, 6) | \
     LANE(set, 7))
#define LISTS_4(set) LIST(set), LIST((set) + 1), LIST((set) + 2), LIST((set) + 3)
#define LISTS_16(set) LISTS_4(set), LISTS_4((set) + 4), LISTS_4((set) + 8), LISTS_4((set) + 12)
#define LISTS_64(set) \
    LISTS_16(set), LISTS_16((set) + 16), LISTS_16((set) + 32), LISTS_16((set) + 48)

/* Declared in vector.h, which only files with instruction sets of their own may include. */
const uint64_t bw_lane_lists[256] = {LISTS_64(0), LISTS_64(64), LISTS_64(128), LISTS_64(192)};
