/* Host access to memory. Pages are always mapped and coherent, unless strict mode shadows them. */
#include <inttypes.h>

#include "memory/device_memory.h"
#include "memory/shadow.h"

VKAPI_ATTR VkResult VKAPI_CALL
bw_MapMemory2KHR(VkDevice device, const VkMemoryMapInfoKHR *pMemoryMapInfo, void **ppData)
{
    BW_FROM_HANDLE(bw_device_memory, memory, pMemoryMapInfo->memory);
    const uint64_t offset_B = pMemoryMapInfo->offset;
    const uint64_t size_B = pMemoryMapInfo->size;

    *ppData = NULL;
    if (!(bw_device_memory_type(memory)->flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        return bw_errorf(memory, VK_ERROR_MEMORY_MAP_FAILED, "memory type %u is not host-visible",
                         memory->type_index);
    if (!bw_is_pow2(memory->instance_mask))
        return bw_errorf(memory, VK_ERROR_MEMORY_MAP_FAILED,
                         "memory with several instances (device mask 0x%x) cannot be mapped",
                         memory->instance_mask);
    if (offset_B > memory->size_B)
        return bw_errorf(memory, VK_ERROR_MEMORY_MAP_FAILED,
                         "offset %" PRIu64 " lies outside the memory's %" PRIu64 " bytes", offset_B,
                         memory->size_B);
    /* Applications round sizes up, and do no harm unless they touch the excess. */
    if (size_B != VK_WHOLE_SIZE && size_B > memory->size_B - offset_B)
        bw_warnf(memory,
                 "a mapping of %" PRIu64 " bytes at offset %" PRIu64
                 " ends outside the memory's %" PRIu64,
                 size_B, offset_B, memory->size_B);

    *ppData =
        (memory->shadow ? bw_shadow_host_view(memory->shadow) : memory->backing.data) + offset_B;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_MapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
             VkMemoryMapFlags flags, void **ppData)
{
    const VkMemoryMapInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_MAP_INFO_KHR,
        .flags = flags,
        .memory = memory,
        .offset = offset,
        .size = size,
    };
    return bw_MapMemory2KHR(device, &info, ppData);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_UnmapMemory2KHR(VkDevice device, const VkMemoryUnmapInfoKHR *pMemoryUnmapInfo)
{
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_UnmapMemory(VkDevice device, VkDeviceMemory memory)
{
}

static void
for_shadowed_ranges(uint32_t count, const VkMappedMemoryRange *ranges,
                    void (*action)(struct bw_shadow *, uint64_t offset_B, uint64_t size_B))
{
    for (uint32_t i = 0; i < count; i++) {
        BW_FROM_HANDLE(bw_device_memory, memory, ranges[i].memory);
        const uint64_t offset_B = ranges[i].offset;
        if (memory->shadow && offset_B < memory->size_B)
            action(memory->shadow, offset_B, BW_MIN(ranges[i].size, memory->size_B - offset_B));
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_FlushMappedMemoryRanges(VkDevice device, uint32_t memoryRangeCount,
                           const VkMappedMemoryRange *pMemoryRanges)
{
    for_shadowed_ranges(memoryRangeCount, pMemoryRanges, bw_shadow_flush);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_InvalidateMappedMemoryRanges(VkDevice device, uint32_t memoryRangeCount,
                                const VkMappedMemoryRange *pMemoryRanges)
{
    for_shadowed_ranges(memoryRangeCount, pMemoryRanges, bw_shadow_invalidate);
    return VK_SUCCESS;
}
