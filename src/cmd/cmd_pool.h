/* VkCommandPool: the memory of command buffers, in blocks that it reuses. */
#pragma once

#include "device/device.h"

struct bw_cmd_block {
    struct bw_cmd_block *next;
    size_t size_B; /* of `data` */
    _Alignas(16) char data[];
};

struct bw_cmd_pool {
    struct bw_object base;
    VkAllocationCallbacks allocator;
    struct bw_list cmd_buffers;
    struct bw_cmd_block *free_blocks;
};

BW_DEFINE_HANDLE(bw_cmd_pool, VkCommandPool, VK_OBJECT_TYPE_COMMAND_POOL);

/* Returns a block of at least `size_B` bytes, not zeroed, or NULL. */
struct bw_cmd_block *bw_cmd_pool_take_block(struct bw_cmd_pool *pool, size_t size_B);

/* Takes back a whole list. */
void bw_cmd_pool_return_blocks(struct bw_cmd_pool *pool, struct bw_cmd_block *blocks);
