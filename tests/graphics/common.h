/* What several graphics tests use. */
#pragma once

#include "support/test.h"

#define XFB_EXTENSION "VK_EXT_transform_feedback"

/* A buffer of zeros with a usage that kit_buffer() lacks. */
struct kit_buffer *buffer_for(struct kit_device *dev, VkBufferUsageFlags usage,
                              VkDeviceSize size_B);

/* A pool whose queries are reset. */
VkQueryPool query_pool(struct kit_device *dev, VkQueryType type, uint32_t count,
                       VkQueryPipelineStatisticFlags statistics);

/* Waits for a query and reads its `count` values. */
void read_query(struct kit_device *dev, VkQueryPool pool, uint32_t query, uint64_t *values,
                uint32_t count);

/* What one transform feedback buffer received. */
struct capture {
    struct kit_buffer *buffer;
    uint32_t size_B;
    uint64_t written, needed; /* primitives of the stream with the buffer's number */
};

/* Draws without rasterising, with `count` buffers of `room_B` bytes each bound. */
void draw_and_capture(struct kit_device *dev, struct kit_draw draw, VkDeviceSize room_B,
                      struct capture *captures, uint32_t count);
