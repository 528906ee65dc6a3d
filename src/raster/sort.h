/* A shader that discards must run before its depth is known to count, so nothing in front can hide
 * it afterwards. Drawing its triangles from front to back lets the depth test do that instead. */
#pragma once

#include "raster/bins.h"

/* Reorders up to BW_MAX_RUN_ENTRIES entries, only where no pixel can tell. */
void bw_sort_front_to_back(const uint8_t *bin_memory, struct bw_bin_entry *entries, uint32_t count);
