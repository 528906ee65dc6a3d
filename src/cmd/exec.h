/* What a recorded command sees when it runs, on its queue's thread. */
#pragma once

#include "device/device.h"
#include "shader/abi.h"
#include "util/pool.h"

struct bw_cmd_buffer;

/* The parts of the driver that keep state between commands. */
enum bw_part {
    BW_PART_COMPUTE,  /* cmd/compute */
    BW_PART_GRAPHICS, /* cmd/graphics */
    BW_PART_COUNT,
};

#define BW_BIND_POINT_COUNT 2 /* indexed by VkPipelineBindPoint */

/* One for each queue and each device of the group. */
struct bw_exec {
    struct bw_device *device;
    struct bw_worker *worker; /* the queue's thread, for bw_pool_run() */
    uint32_t device_index;
    bool is_protected; /* the submission is */
    /* Conditional rendering discards draws, dispatches and attachment clears. Its commands set
     * this; it is cleared before each primary command buffer. */
    bool discards;
    /* The debug name of the last pipeline whose code this record ran, or NULL. Owners set it and
     * leave it set, to name a shader that times out. */
    const char *running;
    /* `runtime`, `device_index` and `is_protected` are filled in, and sets are unbound, before each
     * primary command buffer. */
    struct bw_shader_env env[BW_BIND_POINT_COUNT];
    void *state[BW_PART_COUNT]; /* see struct bw_part_ops */
    struct bw_queue *queue;
};

/* The union of the scopes of a pipeline barrier or an event command. */
struct bw_barrier {
    VkPipelineStageFlags2 src_stages, dst_stages;
    VkAccessFlags2 src_access, dst_access;
    VkDependencyFlags flags;
};

/* Any function may be NULL. */
struct bw_part_ops {
    /* The size of cmd->state[part], which vkBeginCommandBuffer zeroes. */
    size_t record_state_B;
    /* The size of exec->state[part], which is zeroed once, aligned to 64, and lasts as long as the
     * queue. */
    size_t exec_state_B;

    /* Ends vkBeginCommandBuffer. A secondary command buffer takes what it inherits from here. */
    void (*begin_recording)(struct bw_cmd_buffer *cmd, const VkCommandBufferBeginInfo *info);
    /* Before each primary command buffer runs. Secondary ones run inline, on the primary's
     * state. */
    void (*begin)(struct bw_exec *exec);
    /* A barrier or an event command runs: finish whatever deferred work it orders. */
    void (*barrier)(struct bw_exec *exec, const struct bw_barrier *barrier);
    /* After the last command buffer of a batch, also one cut short by device loss: finish or drop
     * all deferred work, and keep no pointer to a Vulkan object or a record. */
    void (*end)(struct bw_exec *exec);
    /* The queue is being destroyed: free what the state owns. */
    void (*destroy)(struct bw_exec *exec);
};

extern const struct bw_part_ops bw_compute_part, bw_graphics_part;
extern const struct bw_part_ops *const bw_parts[BW_PART_COUNT];

/* A command cannot be carried out. The device is lost, and no further command runs. */
#define bw_exec_fail(exec, ...) ((void)bw_device_lose((exec)->device, __VA_ARGS__))
