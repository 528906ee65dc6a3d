/* Strict mode's model of a cache that is not coherent: the host maps a copy of the memory, and only
 * flushes and invalidations carry bytes between the two. Thread-safe. */
#pragma once

#include "memory/device_memory.h"

/* Sets `memory->shadow`. */
VkResult bw_shadow_create(struct bw_device_memory *memory);
void bw_shadow_destroy(struct bw_device_memory *memory);

uint8_t *bw_shadow_host_view(const struct bw_shadow *shadow);

/* The range lies inside the memory, and is widened to whole atoms. */
void bw_shadow_flush(struct bw_shadow *shadow, uint64_t offset_B, uint64_t size_B);
void bw_shadow_invalidate(struct bw_shadow *shadow, uint64_t offset_B, uint64_t size_B);

/* Repeats BW_POISON over any number of bytes. */
void bw_fill_poison(uint8_t *data, uint64_t size_B);
