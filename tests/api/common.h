/* Shorthands for the tests of queues and synchronisation. The device owns what they make. */
#pragma once

#include "support/test.h"

#define DRIVER_PATH TEST_BUILD_DIR "/src/icd/libvulkan_bindweed.so"

/* Long enough for work that nothing holds back to get done, as a rule. */
#define MOMENT_NS 20000000

VkFence make_fence(struct kit_device *dev, const void *next);
VkSemaphore make_binary_semaphore(struct kit_device *dev, const void *next);
VkSemaphore make_timeline_semaphore(struct kit_device *dev, uint64_t value, const void *next);

/* A begun command buffer from a pool of its own. */
VkCommandBuffer begin_commands(struct kit_device *dev, uint32_t family, VkCommandBufferLevel level);

/* An ended one that writes `value` to word `index`, between barriers. */
VkCommandBuffer write_word(struct kit_device *dev, uint32_t family, const struct kit_buffer *buffer,
                           uint32_t index, uint32_t value);

struct batch {
    VkSemaphore wait, signal;
    uint64_t wait_value, signal_value;
    VkCommandBuffer cmd;
    VkFence fence;
};

#define submit(queue, ...) submit_with(queue, &(struct batch){__VA_ARGS__})
VkResult submit_with(VkQueue queue, const struct batch *batch);

VkResult wait_fence(const struct kit_device *dev, VkFence fence, uint64_t timeout_ns);
VkResult wait_value(const struct kit_device *dev, VkSemaphore semaphore, uint64_t value,
                    uint64_t timeout_ns);
void signal_value(const struct kit_device *dev, VkSemaphore semaphore, uint64_t value);

/* Runs a compute shader that is large enough to use the worker pool, and checks its result. */
void expect_compute_works(struct kit_device *dev);

/* The number after `key` in a file of /proc. */
uint64_t proc_number(const char *path, const char *key, int base);
