/* VkBufferView. Immutable. */
#pragma once

#include "memory/buffer.h"

struct bw_buffer_view {
    struct bw_object base;
    const struct bw_buffer *buffer;
    VkFormat format;
    uint64_t offset_B;
    uint64_t size_B; /* whole texels, inside the buffer */
};

BW_DEFINE_HANDLE(bw_buffer_view, VkBufferView, VK_OBJECT_TYPE_BUFFER_VIEW);

static inline bw_address
bw_buffer_view_address(const struct bw_buffer_view *view)
{
    return bw_buffer_address(view->buffer, view->offset_B);
}
