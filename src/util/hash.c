#include "util/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t
bw_hash64(const void *data, size_t size_B)
{
    return XXH3_64bits(data, size_B);
}

struct bw_hash
bw_hash_add(struct bw_hash previous, const void *data, size_t size_B)
{
    const XXH128_hash_t added = XXH3_128bits(data, size_B);
    const uint64_t both[] = {previous.low, previous.high, added.low64, added.high64};
    const XXH128_hash_t result = XXH3_128bits(both, sizeof(both));
    return (struct bw_hash){result.low64, result.high64};
}
