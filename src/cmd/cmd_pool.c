#include "cmd/cmd_pool.h"

#include "cmd/cmd_buffer.h"

/* Blocks of this size are reused; larger ones are made to measure. */
#define BLOCK_B (16384 - sizeof(struct bw_cmd_block))

struct bw_cmd_block *
bw_cmd_pool_take_block(struct bw_cmd_pool *pool, size_t size_B)
{
    struct bw_cmd_block *block = pool->free_blocks;
    if (block && size_B <= BLOCK_B) {
        pool->free_blocks = block->next;
        return block;
    }

    size_B = BW_MAX(size_B, BLOCK_B);
    block = bw_alloc(pool, &pool->allocator, sizeof(*block) + size_B,
                     VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (block)
        block->size_B = size_B;
    return block;
}

void
bw_cmd_pool_return_blocks(struct bw_cmd_pool *pool, struct bw_cmd_block *blocks)
{
    while (blocks) {
        struct bw_cmd_block *block = blocks;
        blocks = block->next;
        if (block->size_B == BLOCK_B) {
            block->next = pool->free_blocks;
            pool->free_blocks = block;
        } else {
            bw_free(pool, &pool->allocator, block);
        }
    }
}

static void
trim(struct bw_cmd_pool *pool)
{
    while (pool->free_blocks) {
        struct bw_cmd_block *block = pool->free_blocks;
        pool->free_blocks = block->next;
        bw_free(pool, &pool->allocator, block);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateCommandPool(VkDevice _device, const VkCommandPoolCreateInfo *pCreateInfo,
                     const VkAllocationCallbacks *pAllocator, VkCommandPool *pCommandPool)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    struct bw_cmd_pool *pool =
        bw_object_create(device, pAllocator, sizeof(*pool), VK_OBJECT_TYPE_COMMAND_POOL);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    pool->allocator = *bw_allocator(device, pAllocator);
    bw_list_init(&pool->cmd_buffers);
    *pCommandPool = bw_cmd_pool_to_handle(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyCommandPool(VkDevice device, VkCommandPool commandPool,
                      const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_cmd_pool, pool, commandPool);
    if (!pool)
        return;

    bw_list_foreach(struct bw_cmd_buffer, cmd, &pool->cmd_buffers, link)
        bw_cmd_buffer_destroy(cmd);
    trim(pool);
    bw_object_destroy(bw_device_from_handle(device), pAllocator, pool);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ResetCommandPool(VkDevice device, VkCommandPool commandPool, VkCommandPoolResetFlags flags)
{
    BW_FROM_HANDLE(bw_cmd_pool, pool, commandPool);
    bw_list_foreach(struct bw_cmd_buffer, cmd, &pool->cmd_buffers, link)
        bw_cmd_buffer_reset(cmd);
    if (flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT)
        trim(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_TrimCommandPool(VkDevice device, VkCommandPool commandPool, VkCommandPoolTrimFlags flags)
{
    trim(bw_cmd_pool_from_handle(commandPool));
}
