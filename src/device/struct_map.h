/* Where each member of Vulkan's feature and property structs lies in the driver's flat structs. */
#pragma once

#include "device/tables.h"
#include "util/macros.h"

struct bw_member_map {
    const char *name;
    uint16_t offset_B, flat_offset_B, size_B;
};

#define BW_MEMBER_MAP(type, member, flat, flat_member)                         \
    {#flat_member, offsetof(type, member), offsetof(struct flat, flat_member), \
     sizeof(((type *)0)->member)}

struct bw_struct_map {
    VkStructureType type;
    uint32_t member_count;
    const struct bw_member_map *members;
};

/* Each ends with a row that has no members. */
extern const struct bw_struct_map bw_features_maps[], bw_properties_maps[];

/* Returns NULL for a struct of an extension that the driver does not offer. */
const struct bw_struct_map *bw_struct_map_find(const struct bw_struct_map *maps,
                                               VkStructureType type);

/* Fills every struct of `chain` that `maps` knows from `flat`. */
void bw_struct_map_fill(const struct bw_struct_map *maps, const void *flat, void *chain);
