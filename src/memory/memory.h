/* What the folders below this one call once per device or submission. */
#pragma once

#include "device/object.h"
#include "util/address.h"

struct bw_device;

/* Sets up and tears down `device->memory`. */
VkResult bw_memory_init(struct bw_device *device, const VkDeviceCreateInfo *info);
void bw_memory_finish(struct bw_device *device);

/* Applies the binds of one batch, on the queue's thread, between its waits and its signals. */
struct bw_sparse_batch;

/* Copies the binds out of `info`, without its semaphores. */
VkResult bw_sparse_batch_create(struct bw_device *device, const VkBindSparseInfo *info,
                                struct bw_sparse_batch **batch);
/* An error, already reported, means that the kernel refused a mapping: the device is lost. */
VkResult bw_sparse_batch_apply(const struct bw_sparse_batch *batch);
void bw_sparse_batch_destroy(struct bw_sparse_batch *batch);

/* A queue calls this after running command buffers and before signalling. In strict mode it poisons
 * the host's copy of what they wrote to non-coherent memory; otherwise it does nothing. */
void bw_memory_work_done(struct bw_device *device);

/* Strict mode only; thread-safe. Whether the bytes lie inside one live, bound buffer... */
bool bw_address_in_buffer(struct bw_device *device, bw_address address, uint64_t size_B);
/* ...and whether an address, such as one in a stale descriptor, points into freed memory. */
bool bw_address_was_freed(struct bw_device *device, bw_address address);

/* Strict mode fills new memory and discarded attachments with this word. As a float it is a NaN. */
#define BW_POISON 0xffdeadbeu
