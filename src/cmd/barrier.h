/* Pipeline barriers. Commands run to completion in order and memory has no layouts or caches, so a
 * barrier matters only to a part that defers its work. */
#pragma once

#include "cmd/exec.h"

/* Widens `barrier` by every scope in `info`. */
void bw_barrier_add(struct bw_barrier *barrier, const VkDependencyInfo *info);

/* The same for the access masks in the arrays of the older commands. */
void bw_barrier_add_access(struct bw_barrier *barrier, uint32_t memory_count,
                           const VkMemoryBarrier *memory, uint32_t buffer_count,
                           const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                           const VkImageMemoryBarrier *images);

/* A record function whose payload is a struct bw_barrier. */
void bw_barrier_run(struct bw_exec *exec, const void *barrier);
