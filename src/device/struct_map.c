#include "device/struct_map.h"

#include <string.h>

#include "device/object.h"

const struct bw_struct_map *
bw_struct_map_find(const struct bw_struct_map *maps, VkStructureType type)
{
    for (; maps->members; maps++) {
        if (maps->type == type)
            return maps;
    }
    return NULL;
}

void
bw_struct_map_fill(const struct bw_struct_map *maps, const void *flat, void *chain)
{
    bw_foreach_struct(item, chain) {
        const struct bw_struct_map *map = bw_struct_map_find(maps, item->sType);
        for (uint32_t i = 0; map && i < map->member_count; i++) {
            const struct bw_member_map *member = &map->members[i];
            memcpy((char *)item + member->offset_B, (const char *)flat + member->flat_offset_B,
                   member->size_B);
        }
    }
}
