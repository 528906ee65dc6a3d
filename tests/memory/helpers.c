#include "helpers.h"

VkBuffer
new_buffer_with(struct kit_device *dev, VkDeviceSize size_B, VkBufferCreateInfo more)
{
    more.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO;
    more.size = size_B;
    more.usage |= VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                  VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    return KIT_CREATE(dev, Buffer, &more);
}

VkImageCreateInfo
image_info(uint32_t width_px, uint32_t height_px, VkImageCreateFlags flags)
{
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = flags,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent = {width_px, height_px, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                 VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                 VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
    };
}

VkMemoryRequirements
buffer_needs(const struct kit_device *dev, VkBuffer buffer)
{
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(dev->handle, buffer, &needs);
    return needs;
}

VkMemoryRequirements
image_needs(const struct kit_device *dev, VkImage image, VkImageAspectFlags plane)
{
    const void *plane_info = NEW(VkImagePlaneMemoryRequirementsInfo,
                                 IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, .planeAspect = plane);
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    vkGetImageMemoryRequirements2(dev->handle,
                                  NEW(VkImageMemoryRequirementsInfo2,
                                      IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                      .pNext = plane ? plane_info : NULL, .image = image),
                                  &needs);
    return needs.memoryRequirements;
}

VkResult
try_allocate(const struct kit_device *dev, VkDeviceSize size_B, uint32_t type, const void *next,
             VkDeviceMemory *memory)
{
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, size_B, type};
    return vkAllocateMemory(dev->handle, &info, NULL, memory);
}

VkDeviceMemory
allocate_loose(const struct kit_device *dev, VkDeviceSize size_B, uint32_t type, const void *next)
{
    VkDeviceMemory memory;
    KIT_OK(try_allocate(dev, size_B, type, next, &memory));
    return memory;
}

VkDeviceMemory
allocate(struct kit_device *dev, VkDeviceSize size_B, uint32_t type, const void *next)
{
    VkDeviceMemory memory = allocate_loose(dev, size_B, type, next);
    KIT_OWN(dev, vkFreeMemory, memory);
    return memory;
}

void *
map(const struct kit_device *dev, VkDeviceMemory memory)
{
    void *data;
    KIT_OK(vkMapMemory(dev->handle, memory, 0, VK_WHOLE_SIZE, 0, &data));
    return data;
}

uint32_t
any_type(const struct kit_device *dev, VkMemoryPropertyFlags properties)
{
    return kit_memory_type(dev, UINT32_MAX, properties);
}

void
bind_buffer_to(const struct kit_device *dev, VkBuffer buffer, VkDeviceMemory memory,
               VkDeviceSize offset_B, const uint32_t *indices)
{
    const void *group =
        NEW(VkBindBufferMemoryDeviceGroupInfo, BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO,
            .deviceIndexCount = indices ? dev->group_size : 0, .pDeviceIndices = indices);
    const VkBindBufferMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, group, buffer,
                                         memory, offset_B};
    KIT_OK(vkBindBufferMemory2(dev->handle, 1, &info));
}

void
bind_image_with(const struct kit_device *dev, VkImage image, VkDeviceMemory memory,
                const void *next)
{
    const VkBindImageMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, next, image,
                                        memory};
    KIT_OK(vkBindImageMemory2(dev->handle, 1, &info));
}

VkDeviceAddress
address_of(const struct kit_device *dev, VkBuffer buffer)
{
    return vkGetBufferDeviceAddress(
        dev->handle, NEW(VkBufferDeviceAddressInfo, BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer));
}

void
fill(struct kit_device *dev, uint32_t device_mask, VkBuffer buffer, VkDeviceSize offset_B,
     VkDeviceSize size_B, uint32_t value)
{
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdFillBuffer(cmd, buffer, offset_B, size_B, value);
    kit_submit(dev, cmd, device_mask);
}

const uint32_t *
read_buffer(struct kit_device *dev, uint32_t device_mask, VkBuffer buffer, VkDeviceSize offset_B,
            VkDeviceSize size_B)
{
    const struct kit_buffer *copy = kit_buffer(dev, size_B, NULL);
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdCopyBuffer(cmd, buffer, copy->handle, 1, &(VkBufferCopy){offset_B, 0, size_B});
    kit_submit(dev, cmd, device_mask);
    return copy->u32;
}

const uint32_t *
read_image(struct kit_device *dev, uint32_t device_mask, const struct kit_image *image)
{
    const VkExtent3D extent = image->info.extent;
    const struct kit_buffer *copy =
        kit_buffer(dev, sizeof(uint32_t) * extent.width * extent.height, NULL);
    const VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                      .imageExtent = extent};
    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdCopyImageToBuffer(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL, copy->handle, 1, &region);
    kit_submit(dev, cmd, device_mask);
    return copy->u32;
}

void
expect_all_at(const char *file, int line, const uint32_t *words, size_t count, uint32_t value)
{
    for (size_t i = 0; i < count; i++) {
        if (words[i] != value)
            kit_fail_at(file, line, "word %zu is 0x%x, not 0x%x", i, words[i], value);
    }
}

bool
mapping_has(uintptr_t address, const char *field, const char *text)
{
    FILE *file = fopen("/proc/self/smaps", "re");
    expect(file, "/proc/self/smaps cannot be read");
    char line[512];
    bool inside = false;
    bool found = false;
    while (fgets(line, sizeof(line), file)) {
        char *rest;
        const uintptr_t start = strtoull(line, &rest, 16);
        if (*rest == '-')
            inside = start <= address && address < strtoull(rest + 1, NULL, 16);
        else if (inside && strncmp(line, field, strlen(field)) == 0)
            found = strstr(line, text);
    }
    fclose(file);
    return found;
}
