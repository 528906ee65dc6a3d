#include "cmd/cmd_buffer.h"

#include <string.h>

#include "cmd/cmd_pool.h"

void
bw_cmd_fail(struct bw_cmd_buffer *cmd, VkResult result)
{
    if (cmd->result == VK_SUCCESS)
        cmd->result = result;
}

/* Returns memory that is not zeroed. */
static void *
reserve(struct bw_cmd_buffer *cmd, size_t size_B)
{
    size_B = bw_align(BW_MAX(size_B, 1), 16);
    if (BW_UNLIKELY(size_B > cmd->left_B)) {
        struct bw_cmd_block *block = bw_cmd_pool_take_block(cmd->pool, size_B);
        if (!block) {
            bw_cmd_fail(cmd, VK_ERROR_OUT_OF_HOST_MEMORY);
            return NULL;
        }
        block->next = cmd->blocks;
        cmd->blocks = block;
        /* A large request leaves the current block in use, if that has more room. */
        if (block->size_B - size_B < cmd->left_B)
            return block->data;
        cmd->cursor = block->data;
        cmd->left_B = block->size_B;
    }

    void *memory = cmd->cursor;
    cmd->cursor += size_B;
    cmd->left_B -= size_B;
    return memory;
}

void *
bw_cmd_alloc(struct bw_cmd_buffer *cmd, size_t size_B)
{
    void *memory = reserve(cmd, size_B);
    return memory ? memset(memory, 0, size_B) : NULL;
}

void *
bw_cmd_copy(struct bw_cmd_buffer *cmd, const void *data, size_t size_B)
{
    void *memory = reserve(cmd, size_B);
    return memory && size_B ? memcpy(memory, data, size_B) : memory;
}

static void *
add_record(struct bw_cmd_buffer *cmd, bw_record_fn run, size_t payload_B)
{
    struct bw_record *record = reserve(cmd, sizeof(*record) + payload_B);
    if (!record)
        return NULL;

    *record = (struct bw_record){.run = run, .device_mask = cmd->device_mask};
    *cmd->tail = record;
    cmd->tail = &record->next;
    return record->payload;
}

void *
bw_cmd_record(struct bw_cmd_buffer *cmd, bw_record_fn run, size_t payload_B)
{
    void *payload = add_record(cmd, run, payload_B);
    return payload ? memset(payload, 0, payload_B) : NULL;
}

void
bw_cmd_append(struct bw_cmd_buffer *cmd, bw_record_fn run, const void *payload, size_t payload_B)
{
    void *copy = add_record(cmd, run, payload_B);
    if (copy && payload_B)
        memcpy(copy, payload, payload_B);
}

void
bw_cmd_buffer_reset(struct bw_cmd_buffer *cmd)
{
    bw_cmd_pool_return_blocks(cmd->pool, cmd->blocks);
    cmd->blocks = NULL;
    cmd->left_B = 0;
    cmd->first = NULL;
    cmd->tail = &cmd->first;
    cmd->result = VK_SUCCESS;
}

/* The parts' states follow the struct in one allocation. */
static struct bw_cmd_buffer *
cmd_buffer_create(struct bw_cmd_pool *pool, VkCommandBufferLevel level)
{
    size_t offsets_B[BW_PART_COUNT];
    size_t size_B = sizeof(struct bw_cmd_buffer);
    for (unsigned part = 0; part < BW_PART_COUNT; part++) {
        offsets_B[part] = bw_align(size_B, 64);
        size_B = offsets_B[part] + bw_parts[part]->record_state_B;
    }

    struct bw_cmd_buffer *cmd =
        bw_object_create(pool, &pool->allocator, size_B, VK_OBJECT_TYPE_COMMAND_BUFFER);
    if (!cmd)
        return NULL;

    cmd->device = pool->base.device;
    cmd->pool = pool;
    cmd->level = level;
    cmd->tail = &cmd->first;
    for (unsigned part = 0; part < BW_PART_COUNT; part++)
        cmd->state[part] = (char *)cmd + offsets_B[part];
    bw_list_append(&pool->cmd_buffers, &cmd->link);
    return cmd;
}

void
bw_cmd_buffer_destroy(struct bw_cmd_buffer *cmd)
{
    bw_cmd_buffer_reset(cmd);
    bw_list_remove(&cmd->link);
    bw_object_destroy(cmd->pool, &cmd->pool->allocator, cmd);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo *pAllocateInfo,
                          VkCommandBuffer *pCommandBuffers)
{
    BW_FROM_HANDLE(bw_cmd_pool, pool, pAllocateInfo->commandPool);
    for (uint32_t i = 0; i < pAllocateInfo->commandBufferCount; i++) {
        pCommandBuffers[i] = bw_cmd_buffer_to_handle(cmd_buffer_create(pool, pAllocateInfo->level));
        if (pCommandBuffers[i])
            continue;

        bw_FreeCommandBuffers(device, pAllocateInfo->commandPool, i, pCommandBuffers);
        memset((void *)pCommandBuffers, 0,
               pAllocateInfo->commandBufferCount * sizeof(VkCommandBuffer));
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_FreeCommandBuffers(VkDevice device, VkCommandPool commandPool, uint32_t commandBufferCount,
                      const VkCommandBuffer *pCommandBuffers)
{
    for (uint32_t i = 0; i < commandBufferCount; i++) {
        if (pCommandBuffers[i])
            bw_cmd_buffer_destroy(bw_cmd_buffer_from_handle(pCommandBuffers[i]));
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ResetCommandBuffer(VkCommandBuffer commandBuffer, VkCommandBufferResetFlags flags)
{
    bw_cmd_buffer_reset(bw_cmd_buffer_from_handle(commandBuffer));
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_BeginCommandBuffer(VkCommandBuffer commandBuffer, const VkCommandBufferBeginInfo *pBeginInfo)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    const VkDeviceGroupCommandBufferBeginInfo *group =
        bw_find_struct(pBeginInfo->pNext, DEVICE_GROUP_COMMAND_BUFFER_BEGIN_INFO);

    bw_cmd_buffer_reset(cmd);
    cmd->initial_device_mask = cmd->device->device_mask & (group ? group->deviceMask : UINT32_MAX);
    cmd->device_mask = cmd->initial_device_mask;
    for (unsigned part = 0; part < BW_PART_COUNT; part++) {
        memset(cmd->state[part], 0, bw_parts[part]->record_state_B);
        if (bw_parts[part]->begin_recording)
            bw_parts[part]->begin_recording(cmd, pBeginInfo);
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EndCommandBuffer(VkCommandBuffer commandBuffer)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);

    /* With a record missing, the rest could do harm if it were submitted all the same. */
    if (cmd->result != VK_SUCCESS)
        cmd->first = NULL;
    return cmd->result;
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdSetDeviceMask(VkCommandBuffer commandBuffer, uint32_t deviceMask)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    cmd->device_mask = deviceMask & cmd->initial_device_mask;
}

/* A record with no function stands for a secondary command buffer, which the queue enters with all
 * devices at once. */
VKAPI_ATTR void VKAPI_CALL
bw_CmdExecuteCommands(VkCommandBuffer commandBuffer, uint32_t commandBufferCount,
                      const VkCommandBuffer *pCommandBuffers)
{
    BW_FROM_HANDLE(bw_cmd_buffer, cmd, commandBuffer);
    for (uint32_t i = 0; i < commandBufferCount; i++)
        bw_cmd_append(cmd, NULL, (const void *)&pCommandBuffers[i], sizeof(VkCommandBuffer));
}
