/* Memory, buffers, images and samplers. */
#pragma once

#include "kit/device.h"

#define KIT_HOST_MEMORY (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)

/* The first type among `type_bits` that has all the properties. */
uint32_t kit_memory_type(const struct kit_device *dev, uint32_t type_bits,
                         VkMemoryPropertyFlags properties);

/* `next` extends VkMemoryAllocateInfo. */
VkDeviceMemory kit_memory(struct kit_device *dev, VkMemoryRequirements requirements,
                          VkMemoryPropertyFlags properties, const void *next);

struct kit_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceSize size_B;
    VkDeviceAddress address;
    union { /* the mapping, where the memory has one */
        void *data;
        uint8_t *u8;
        uint32_t *u32;
        int32_t *i32;
        float *f32;
    };
};

/* A mapped buffer for every core usage, holding a copy of `data`, or zeros. */
struct kit_buffer *kit_buffer(struct kit_device *dev, VkDeviceSize size_B, const void *data);

/* Any other buffer; its contents are undefined. */
struct kit_buffer *kit_buffer_with(struct kit_device *dev, const VkBufferCreateInfo *info,
                                   VkMemoryPropertyFlags properties);

/* Sizes and counts default to 1, the format to R8G8B8A8_UNORM and the usage to all that the format
 * allows. The image is 3D if it has a depth, and 1D if it has no height. */
struct kit_image_info {
    VkFormat format;
    uint32_t width_px, height_px, depth_px;
    uint32_t levels, layers, samples;
    VkImageUsageFlags usage;
    VkImageCreateFlags flags;
    bool linear; /* and mapped */
    const void *next;
};

/* Always in the GENERAL layout. */
struct kit_image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageView view; /* of everything, where the usage allows a view; a cube if the flags say so */
    VkImageCreateInfo info;
    VkImageAspectFlags aspects;
    void *data; /* a linear image's mapping */
};

#define kit_image(dev, ...) kit_image_with(dev, &(struct kit_image_info){__VA_ARGS__})
struct kit_image *kit_image_with(struct kit_device *dev, const struct kit_image_info *info);

/* Adopts a bound image that was made elsewhere, discarding its contents. It stays the caller's. */
struct kit_image *kit_image_adopt(struct kit_device *dev, VkImage handle,
                                  const VkImageCreateInfo *info);

/* A view like the image's own, but for the fields that are set. */
#define kit_view(dev, image, ...) kit_view_with(dev, image, (VkImageViewCreateInfo){__VA_ARGS__})
VkImageView kit_view_with(struct kit_device *dev, const struct kit_image *image,
                          VkImageViewCreateInfo info);

/* One aspect of one level, with all its layers, tightly packed. */
struct kit_subresource {
    uint32_t level;
    VkImageAspectFlags aspect; /* the image's first */
    VkExtent3D extent_px;      /* the level's */
};

#define kit_image_write(dev, image, data, size_B, ...) \
    kit_image_write_with(dev, image, data, size_B, (struct kit_subresource){__VA_ARGS__})
void kit_image_write_with(struct kit_device *dev, const struct kit_image *image, const void *data,
                          size_t size_B, struct kit_subresource part);

#define kit_image_read(dev, image, ...) \
    kit_image_read_with(dev, image, (struct kit_subresource){__VA_ARGS__})
const void *kit_image_read_with(struct kit_device *dev, const struct kit_image *image,
                                struct kit_subresource part);

/* Takes fields of VkSamplerCreateInfo. A maxLod of zero means no limit. */
#define kit_sampler(dev, ...) kit_sampler_with(dev, (VkSamplerCreateInfo){__VA_ARGS__})
VkSampler kit_sampler_with(struct kit_device *dev, VkSamplerCreateInfo info);
