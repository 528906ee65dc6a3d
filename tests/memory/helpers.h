/* Unbound resources and bare allocations, which the kit hides. The device owns what these make. */
#pragma once

#include "support/test.h"

#define KIB ((uint64_t)1024)
#define MIB (KIB * KIB)
#define BLOCK_B (64 * KIB)
#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define TWO_DEVICES .group = true, .settings = {"BINDWEED_DEVICES=2"}
#define STRICT \
    .no_validation = true, .capture_messages = true, .settings = {"BINDWEED_CHECK=strict"}

/* A pointer to a Vulkan struct: NEW(VkFenceCreateInfo, FENCE_CREATE_INFO, .flags = 1). */
#define NEW(Type, type, ...) (&(Type){.sType = VK_STRUCTURE_TYPE_##type, __VA_ARGS__})

/* For storage and transfers, and whatever else the fields add. */
#define new_buffer(dev, size_B, ...) new_buffer_with(dev, size_B, (VkBufferCreateInfo){__VA_ARGS__})
VkBuffer new_buffer_with(struct kit_device *dev, VkDeviceSize size_B, VkBufferCreateInfo more);

/* A 2D R8G8B8A8_UNORM image for transfers, shaders and rendering. */
VkImageCreateInfo image_info(uint32_t width_px, uint32_t height_px, VkImageCreateFlags flags);

VkMemoryRequirements buffer_needs(const struct kit_device *dev, VkBuffer buffer);
/* Of a plane, or with 0 of the whole image. */
VkMemoryRequirements image_needs(const struct kit_device *dev, VkImage image,
                                 VkImageAspectFlags plane);

/* These two are the caller's to free. */
VkResult try_allocate(const struct kit_device *dev, VkDeviceSize size_B, uint32_t type,
                      const void *next, VkDeviceMemory *memory);
VkDeviceMemory allocate_loose(const struct kit_device *dev, VkDeviceSize size_B, uint32_t type,
                              const void *next);
VkDeviceMemory allocate(struct kit_device *dev, VkDeviceSize size_B, uint32_t type,
                        const void *next);
void *map(const struct kit_device *dev, VkDeviceMemory memory);
uint32_t any_type(const struct kit_device *dev, VkMemoryPropertyFlags properties);

/* Binds so that device i sees instance `indices[i]`. */
void bind_buffer_to(const struct kit_device *dev, VkBuffer buffer, VkDeviceMemory memory,
                    VkDeviceSize offset_B, const uint32_t *indices);
void bind_image_with(const struct kit_device *dev, VkImage image, VkDeviceMemory memory,
                     const void *next);
VkDeviceAddress address_of(const struct kit_device *dev, VkBuffer buffer);

/* Transfers by the devices of a mask, where zero means all. */
void fill(struct kit_device *dev, uint32_t device_mask, VkBuffer buffer, VkDeviceSize offset_B,
          VkDeviceSize size_B, uint32_t value);
const uint32_t *read_buffer(struct kit_device *dev, uint32_t device_mask, VkBuffer buffer,
                            VkDeviceSize offset_B, VkDeviceSize size_B);
/* Level 0 of a 2D image of 32-bit texels, in the GENERAL layout. */
const uint32_t *read_image(struct kit_device *dev, uint32_t device_mask,
                           const struct kit_image *image);

#define expect_all(...) expect_all_at(__FILE__, __LINE__, __VA_ARGS__)
void expect_all_at(const char *file, int line, const uint32_t *words, size_t count, uint32_t value);

/* Whether the line that starts with `field` has `text`, in /proc/self/smaps' entry for an
 * address. */
bool mapping_has(uintptr_t address, const char *field, const char *text);

#define KIT_STORAGE_HANDLE(buffer) KIT_DESCRIPTOR(STORAGE_BUFFER, {buffer, 0, VK_WHOLE_SIZE})
