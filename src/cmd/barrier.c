#include "cmd/barrier.h"

#include "cmd/cmd_buffer.h"

/* Memory, buffer and image barriers share the names of these members, but no type. */
#define ADD_ACCESS(barrier, item) \
    ((barrier)->src_access |= (item).srcAccessMask, (barrier)->dst_access |= (item).dstAccessMask)
#define ADD_SCOPES(barrier, item)                                                                \
    ((barrier)->src_stages |= (item).srcStageMask, (barrier)->dst_stages |= (item).dstStageMask, \
     ADD_ACCESS(barrier, item))

void
bw_barrier_add(struct bw_barrier *barrier, const VkDependencyInfo *info)
{
    barrier->flags |= info->dependencyFlags;
    for (uint32_t i = 0; i < info->memoryBarrierCount; i++)
        ADD_SCOPES(barrier, info->pMemoryBarriers[i]);
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++)
        ADD_SCOPES(barrier, info->pBufferMemoryBarriers[i]);
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++)
        ADD_SCOPES(barrier, info->pImageMemoryBarriers[i]);
}

void
bw_barrier_add_access(struct bw_barrier *barrier, uint32_t memory_count,
                      const VkMemoryBarrier *memory, uint32_t buffer_count,
                      const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                      const VkImageMemoryBarrier *images)
{
    for (uint32_t i = 0; i < memory_count; i++)
        ADD_ACCESS(barrier, memory[i]);
    for (uint32_t i = 0; i < buffer_count; i++)
        ADD_ACCESS(barrier, buffers[i]);
    for (uint32_t i = 0; i < image_count; i++)
        ADD_ACCESS(barrier, images[i]);
}

void
bw_barrier_run(struct bw_exec *exec, const void *barrier)
{
    for (unsigned part = 0; part < BW_PART_COUNT; part++) {
        if (bw_parts[part]->barrier)
            bw_parts[part]->barrier(exec, barrier);
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPipelineBarrier2(VkCommandBuffer commandBuffer, const VkDependencyInfo *pDependencyInfo)
{
    struct bw_barrier barrier = {0};
    bw_barrier_add(&barrier, pDependencyInfo);
    bw_cmd_append(bw_cmd_buffer_from_handle(commandBuffer), bw_barrier_run, &barrier,
                  sizeof(barrier));
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdPipelineBarrier(VkCommandBuffer commandBuffer, VkPipelineStageFlags srcStageMask,
                      VkPipelineStageFlags dstStageMask, VkDependencyFlags dependencyFlags,
                      uint32_t memoryBarrierCount, const VkMemoryBarrier *pMemoryBarriers,
                      uint32_t bufferMemoryBarrierCount,
                      const VkBufferMemoryBarrier *pBufferMemoryBarriers,
                      uint32_t imageMemoryBarrierCount,
                      const VkImageMemoryBarrier *pImageMemoryBarriers)
{
    struct bw_barrier barrier = {
        .src_stages = srcStageMask, .dst_stages = dstStageMask, .flags = dependencyFlags};
    bw_barrier_add_access(&barrier, memoryBarrierCount, pMemoryBarriers, bufferMemoryBarrierCount,
                          pBufferMemoryBarriers, imageMemoryBarrierCount, pImageMemoryBarriers);
    bw_cmd_append(bw_cmd_buffer_from_handle(commandBuffer), bw_barrier_run, &barrier,
                  sizeof(barrier));
}
