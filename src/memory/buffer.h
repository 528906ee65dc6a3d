/* VkBuffer. Immutable once bound. */
#pragma once

#include "memory/resource.h"

struct bw_buffer {
    union {
        struct bw_object base;
        struct bw_resource resource;
    };
    uint64_t size_B;
    uint64_t usage; /* VkBufferUsageFlags2KHR */
    VkBufferCreateFlags flags;
    uint64_t capture_address;
};

BW_DEFINE_HANDLE(bw_buffer, VkBuffer, VK_OBJECT_TYPE_BUFFER);

/* Null for a null or unbound buffer. */
static inline bw_address
bw_buffer_address(const struct bw_buffer *buffer, uint64_t offset_B)
{
    return buffer ? bw_resource_address(&buffer->resource, 0, offset_B) : 0;
}

/* How much of a range lies inside the buffer. Takes VK_WHOLE_SIZE, and a null buffer. */
static inline uint64_t
bw_buffer_range_B(const struct bw_buffer *buffer, uint64_t offset_B, uint64_t size_B)
{
    return buffer && offset_B < buffer->size_B ? BW_MIN(size_B, buffer->size_B - offset_B) : 0;
}

VkMemoryRequirements bw_buffer_requirements(const struct bw_buffer *buffer);
