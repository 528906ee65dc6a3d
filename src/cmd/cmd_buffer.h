/* VkCommandBuffer: a list of records, each a function and its payload.
 *
 * A record runs on the queue's thread, to completion and in order, once for each device of the mask
 * that was current when it was recorded. Payloads are read-only by then, since a command buffer may
 * be pending on several queues. They live until the command buffer is reset.
 */
#pragma once

#include "cmd/exec.h"

typedef void (*bw_record_fn)(struct bw_exec *exec, const void *payload);

struct bw_record {
    struct bw_record *next;
    bw_record_fn run;
    uint32_t device_mask;
    _Alignas(16) char payload[];
};

struct bw_cmd_buffer {
    struct bw_object base;
    struct bw_device *device;
    struct bw_cmd_pool *pool;
    struct bw_list link; /* in the pool */
    VkCommandBufferLevel level;
    VkResult result; /* the first failure of recording, for vkEndCommandBuffer */

    /* The mask that new records get. Beginning a render pass sets it, as vkCmdSetDeviceMask
     * does. */
    uint32_t device_mask;
    uint32_t initial_device_mask;
    void *state[BW_PART_COUNT]; /* see struct bw_part_ops */

    struct bw_record *first, **tail;
    struct bw_cmd_block *blocks;
    char *cursor;
    size_t left_B;
};

BW_DEFINE_HANDLE(bw_cmd_buffer, VkCommandBuffer, VK_OBJECT_TYPE_COMMAND_BUFFER);

/* These four fail only for lack of memory, which they note in `result`: a caller just returns. All
 * memory is aligned to 16. */

/* Appends a record and returns its zeroed payload to fill in, or NULL. */
void *bw_cmd_record(struct bw_cmd_buffer *cmd, bw_record_fn run, size_t payload_B);

/* Appends a record with a copy of `payload`. */
void bw_cmd_append(struct bw_cmd_buffer *cmd, bw_record_fn run, const void *payload,
                   size_t payload_B);

/* Zeroed memory, or a copy of `data`, for payloads to point at; or NULL. */
void *bw_cmd_alloc(struct bw_cmd_buffer *cmd, size_t size_B);
void *bw_cmd_copy(struct bw_cmd_buffer *cmd, const void *data, size_t size_B);

/* Makes vkEndCommandBuffer return `result`, unless an earlier failure is noted. */
void bw_cmd_fail(struct bw_cmd_buffer *cmd, VkResult result);

/* For the pool. */
void bw_cmd_buffer_reset(struct bw_cmd_buffer *cmd);
void bw_cmd_buffer_destroy(struct bw_cmd_buffer *cmd);
