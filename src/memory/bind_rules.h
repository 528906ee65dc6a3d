/* The tests behind the table of bind rules. Each returns whether the bind breaks its rule, and if
 * so says how. A test may rely on every rule above it in the table that ends the check. */
#pragma once

#include "memory/bind.h"

struct bw_breach {
    char text[200];
};

typedef bool bw_rule_test(const struct bw_bind *bind, struct bw_breach *breach);

/* Describes a breach and returns true. */
__attribute__((cold)) bool bw_breach(struct bw_breach *breach, const char *format, ...)
    BW_PRINTF(2, 3);

/* bind_rules_group.c */
bw_rule_test bw_rule_indices_with_regions, bw_rule_index_count, bw_rule_index_pointer,
    bw_rule_index_range, bw_rule_region_count, bw_rule_region_pointer, bw_rule_instances_exist,
    bw_rule_split_flag, bw_rule_regions_inside, bw_rule_regions_cover, bw_rule_regions_overlap,
    bw_rule_region_x, bw_rule_region_y, bw_rule_region_width, bw_rule_region_height;

/* bind_rules_memory.c */
bw_rule_test bw_rule_dedicated, bw_rule_dedicated_alias, bw_rule_dedicated_nv, bw_rule_export_types,
    bw_rule_import_type, bw_rule_device_address, bw_rule_address_replay, bw_rule_descriptor_address,
    bw_rule_descriptor_replay;
