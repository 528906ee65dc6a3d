#include "kit/resource.h"

#include <string.h>

uint32_t
kit_memory_type(const struct kit_device *dev, uint32_t type_bits, VkMemoryPropertyFlags properties)
{
    for (uint32_t i = 0; i < dev->memory.memoryTypeCount; i++) {
        if (type_bits >> i & 1 &&
            (dev->memory.memoryTypes[i].propertyFlags & properties) == properties)
            return i;
    }
    kit_fail("no memory type in %#x has the properties %#x", type_bits, properties);
}

VkDeviceMemory
kit_memory(struct kit_device *dev, VkMemoryRequirements requirements,
           VkMemoryPropertyFlags properties, const void *next)
{
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = next,
        .allocationSize = requirements.size,
        .memoryTypeIndex = kit_memory_type(dev, requirements.memoryTypeBits, properties),
    };
    VkDeviceMemory memory;
    KIT_OK(vkAllocateMemory(dev->handle, &info, NULL, &memory));
    KIT_OWN(dev, vkFreeMemory, memory);
    return memory;
}

struct kit_buffer *
kit_buffer_with(struct kit_device *dev, const VkBufferCreateInfo *info,
                VkMemoryPropertyFlags properties)
{
    struct kit_buffer *buffer = kit_alloc(dev, sizeof(*buffer));
    buffer->size_B = info->size;
    buffer->handle = KIT_CREATE(dev, Buffer, info);

    const bool addressed = info->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    const VkMemoryAllocateFlagsInfo flags = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(dev->handle, buffer->handle, &requirements);
    buffer->memory = kit_memory(dev, requirements, properties, addressed ? &flags : NULL);
    KIT_OK(vkBindBufferMemory(dev->handle, buffer->handle, buffer->memory, 0));

    if (properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)
        KIT_OK(vkMapMemory(dev->handle, buffer->memory, 0, VK_WHOLE_SIZE, 0, &buffer->data));
    if (addressed) {
        const VkBufferDeviceAddressInfo address = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                                   .buffer = buffer->handle};
        buffer->address = vkGetBufferDeviceAddress(dev->handle, &address);
    }
    return buffer;
}

struct kit_buffer *
kit_buffer(struct kit_device *dev, VkDeviceSize size_B, const void *data)
{
    const VkBufferUsageFlags core_usages = 2 * VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT - 1;
    const VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size_B,
        .usage =
            core_usages | (dev->has_device_address ? VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT : 0),
    };
    struct kit_buffer *buffer = kit_buffer_with(dev, &info, KIT_HOST_MEMORY);
    if (data)
        memcpy(buffer->data, data, size_B);
    else
        memset(buffer->data, 0, size_B);
    return buffer;
}
