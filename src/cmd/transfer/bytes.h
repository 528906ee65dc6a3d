/* Moving bytes, and sharing a transfer between threads. */
#pragma once

#include "cmd/exec.h"

/* Every texel block's size divides it. */
#define BW_PATTERN_B 1536

struct bw_pattern {
    _Alignas(16) uint8_t bytes[BW_PATTERN_B];
};

void bw_pattern_init(struct bw_pattern *pattern, const void *value, uint32_t value_B);
void bw_fill_bytes(uint8_t *dst, const struct bw_pattern *pattern, size_t size_B);

/* Whether a transfer is too large to stay in the caches, and so should go around them. */
bool bw_should_stream(uint64_t size_B);

/* These go around the caches. Call bw_stream_fence() before telling another thread. */
void bw_stream_copy(uint8_t *dst, const uint8_t *src, size_t size_B);
void bw_stream_fill(uint8_t *dst, const struct bw_pattern *words, size_t size_B);
void bw_stream_fence(void);

/* Runs `count` items, each worth moving `item_B` bytes, on as many threads as pays. */
void bw_run_transfer(struct bw_exec *exec, bw_task_fn task, void *data, uint64_t count,
                     uint64_t item_B);

/* The host address, or NULL where the work may not make this access. */
static inline uint8_t *
bw_transfer_resolve(const struct bw_exec *exec, bw_address address, bool writes)
{
    return bw_address_allows(address, exec->is_protected, writes)
               ? bw_address_resolve(address, exec->device_index)
               : NULL;
}
