/* Assembles a device from the parts in the other folders. */
#include "cmd/queue.h"
#include "memory/memory.h"
#include "pipeline/programs.h"

static VkResult
init_programs(struct bw_device *device, const VkDeviceCreateInfo *info)
{
    return bw_programs_init(device);
}

/* A part may use those before it. One that fails leaves nothing to finish. */
static const struct {
    VkResult (*init)(struct bw_device *device, const VkDeviceCreateInfo *info);
    void (*finish)(struct bw_device *device);
} parts[] = {
    {bw_memory_init, bw_memory_finish},
    {init_programs, bw_programs_finish},
    {bw_queues_init, bw_queues_finish},
};

static void
dismantle(struct bw_device *device, size_t part_count)
{
    while (part_count)
        parts[--part_count].finish(device);
    bw_pool_release();
    bw_device_destroy(device);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo *pCreateInfo,
                const VkAllocationCallbacks *pAllocator, VkDevice *pDevice)
{
    BW_FROM_HANDLE(bw_physical_device, physical, physicalDevice);
    struct bw_device *device;
    VkResult result = bw_device_create(physical, pCreateInfo, pAllocator, &device);
    if (result != VK_SUCCESS)
        return result;

    bw_pool_acquire();
    for (size_t i = 0; i < BW_ARRAY_SIZE(parts); i++) {
        result = parts[i].init(device, pCreateInfo);
        if (result != VK_SUCCESS) {
            dismantle(device, i);
            return result;
        }
    }

    *pDevice = bw_device_to_handle(device);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyDevice(VkDevice _device, const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    if (device)
        dismantle(device, BW_ARRAY_SIZE(parts));
}
