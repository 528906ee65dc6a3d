#include "kit/device.h"

void
kit_barrier(VkCommandBuffer cmd)
{
    const VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
    };
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &barrier, 0, NULL, 0, NULL);
}

static VkCommandBuffer
begin(struct kit_device *dev, VkCommandPool pool)
{
    const VkCommandBufferAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = pool,
        .commandBufferCount = 1,
    };
    const VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer cmd;
    KIT_OK(vkAllocateCommandBuffers(dev->handle, &allocate, &cmd));
    KIT_OK(vkBeginCommandBuffer(cmd, &info));
    return cmd;
}

VkCommandBuffer
kit_begin(struct kit_device *dev)
{
    return begin(dev, dev->pool);
}

VkCommandBuffer
kit_begin_protected(struct kit_device *dev)
{
    return begin(dev, dev->protected_pool);
}

void
kit_submit_with(struct kit_device *dev, const struct kit_submit *submit)
{
    kit_barrier(submit->cmd);
    KIT_OK(vkEndCommandBuffer(submit->cmd));

    const VkCommandBufferSubmitInfo buffer = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO,
        .commandBuffer = submit->cmd,
        .deviceMask = submit->device_mask,
    };
    const VkSubmitInfo2 info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
        .flags = submit->is_protected ? VK_SUBMIT_PROTECTED_BIT : 0,
        .commandBufferInfoCount = 1,
        .pCommandBufferInfos = &buffer,
    };
    VkResult submit_and_wait = vkQueueSubmit2(dev->queue, 1, &info, VK_NULL_HANDLE);
    if (submit_and_wait == VK_SUCCESS)
        submit_and_wait = vkQueueWaitIdle(dev->queue);
    KIT_RETURNS(submit->expected, submit_and_wait);
    if (submit_and_wait == VK_SUCCESS)
        vkFreeCommandBuffers(dev->handle, submit->is_protected ? dev->protected_pool : dev->pool, 1,
                             &submit->cmd);
}
