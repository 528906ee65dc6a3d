#include "api/common.h"

VkFence
make_fence(struct kit_device *dev, const void *next)
{
    return KIT_CREATE(dev, Fence, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, next});
}

VkSemaphore
make_binary_semaphore(struct kit_device *dev, const void *next)
{
    return KIT_CREATE(dev, Semaphore,
                      &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, next});
}

VkSemaphore
make_timeline_semaphore(struct kit_device *dev, uint64_t value, const void *next)
{
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, next,
                                            VK_SEMAPHORE_TYPE_TIMELINE, value};
    return make_binary_semaphore(dev, &type);
}

VkCommandBuffer
begin_commands(struct kit_device *dev, uint32_t family, VkCommandBufferLevel level)
{
    const VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
        .queueFamilyIndex = family,
    };
    const VkCommandBufferAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = KIT_CREATE(dev, CommandPool, &pool),
        .level = level,
        .commandBufferCount = 1,
    };
    const VkCommandBufferBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT,
        .pInheritanceInfo =
            &(VkCommandBufferInheritanceInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO},
    };
    VkCommandBuffer cmd;
    KIT_OK(vkAllocateCommandBuffers(dev->handle, &allocation, &cmd));
    KIT_OK(vkBeginCommandBuffer(cmd, &begin));
    return cmd;
}

VkCommandBuffer
write_word(struct kit_device *dev, uint32_t family, const struct kit_buffer *buffer, uint32_t index,
           uint32_t value)
{
    VkCommandBuffer cmd = begin_commands(dev, family, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    kit_barrier(cmd);
    vkCmdFillBuffer(cmd, buffer->handle, index * sizeof(value), sizeof(value), value);
    kit_barrier(cmd);
    KIT_OK(vkEndCommandBuffer(cmd));
    return cmd;
}

VkResult
submit_with(VkQueue queue, const struct batch *batch)
{
    const VkSemaphoreSubmitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, batch->wait,
                                        batch->wait_value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkSemaphoreSubmitInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL,
                                          batch->signal, batch->signal_value,
                                          VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkCommandBufferSubmitInfo cmd = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL,
                                           batch->cmd};
    const VkSubmitInfo2 info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
        .waitSemaphoreInfoCount = batch->wait != VK_NULL_HANDLE,
        .pWaitSemaphoreInfos = &wait,
        .commandBufferInfoCount = batch->cmd != VK_NULL_HANDLE,
        .pCommandBufferInfos = &cmd,
        .signalSemaphoreInfoCount = batch->signal != VK_NULL_HANDLE,
        .pSignalSemaphoreInfos = &signal,
    };
    return vkQueueSubmit2(queue, 1, &info, batch->fence);
}

VkResult
wait_fence(const struct kit_device *dev, VkFence fence, uint64_t timeout_ns)
{
    return vkWaitForFences(dev->handle, 1, &fence, VK_TRUE, timeout_ns);
}

VkResult
wait_value(const struct kit_device *dev, VkSemaphore semaphore, uint64_t value, uint64_t timeout_ns)
{
    const VkSemaphoreWaitInfo info = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &semaphore, &value};
    return vkWaitSemaphores(dev->handle, &info, timeout_ns);
}

void
signal_value(const struct kit_device *dev, VkSemaphore semaphore, uint64_t value)
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, semaphore,
                                        value};
    KIT_OK(vkSignalSemaphore(dev->handle, &info));
}

void
expect_compute_works(struct kit_device *dev)
{
    enum {
        GROUPS = 4096,
        WORDS = GROUPS * 64
    };
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[WORDS]), NULL);
    kit_compute(dev, .groups = {GROUPS}, .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Out { uint words[]; };
        void main() { words[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x * 7 + 1; })");
    for (uint32_t i = 0; i < WORDS; i++)
        expect(out->u32[i] == i * 7 + 1, "word %u is %u", i, out->u32[i]);
}

uint64_t
proc_number(const char *path, const char *key, int base)
{
    FILE *file = fopen(path, "r");
    expect(file, "cannot read %s", path);
    char line[256];
    while (fgets(line, sizeof(line), file) && strncmp(line, key, strlen(key)) != 0)
        continue;
    expect(!feof(file), "%s has no %s", path, key);
    (void)fclose(file);
    return strtoull(line + strlen(key), NULL, base);
}
