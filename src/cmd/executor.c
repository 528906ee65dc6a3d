#include "cmd/executor.h"

#include <inttypes.h>

#include "util/settings.h"

const struct bw_part_ops *const bw_parts[BW_PART_COUNT] = {
    [BW_PART_COMPUTE] = &bw_compute_part,
    [BW_PART_GRAPHICS] = &bw_graphics_part,
};

VkResult
bw_executor_init(struct bw_queue *queue)
{
    for (uint32_t index = 0; index < queue->device->device_count; index++) {
        struct bw_exec *exec = &queue->execs[index];
        exec->device = queue->device;
        exec->queue = queue;
        exec->worker = &queue->worker;
        exec->device_index = index;
        for (unsigned part = 0; part < BW_PART_COUNT; part++) {
            exec->state[part] = bw_alloc(queue, NULL, bw_parts[part]->exec_state_B,
                                         VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
            if (!exec->state[part])
                return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
    }
    return VK_SUCCESS;
}

void
bw_executor_finish(struct bw_queue *queue)
{
    for (uint32_t index = 0; index < queue->device->device_count; index++) {
        struct bw_exec *exec = &queue->execs[index];
        for (unsigned part = 0; part < BW_PART_COUNT; part++) {
            if (exec->state[part] && bw_parts[part]->destroy)
                bw_parts[part]->destroy(exec);
            bw_free(queue, NULL, exec->state[part]);
        }
    }
    bw_worker_finish(&queue->worker);
}

/* The watchdog only loses the device. The report comes from here, where the name is safe to
 * read. */
static void
run_watched(struct bw_exec *exec, bw_record_fn run, const void *payload)
{
    struct bw_queue *queue = exec->queue;
    const uint64_t timeout_ms = bw_settings()->timeout_ms;

    exec->running = NULL;
    queue->deadline_ns = bw_deadline_ns(timeout_ms * 1000000);
    run(exec, payload);
    if (atomic_exchange(&queue->deadline_ns, BW_FOREVER))
        return;

    /* A render pass runs the shaders of earlier commands, so only the shader itself can be sure. */
    const char *name = queue->device->interrupted ? queue->device->interrupted : exec->running;
    queue->device->lost = true;
    bw_errorf(queue, VK_ERROR_DEVICE_LOST,
              "device lost: a command of pipeline \"%s\" ran longer than BINDWEED_TIMEOUT (%" PRIu64
              " ms)",
              name && *name ? name : "(unnamed)", timeout_ms);
}

static void
run_on(struct bw_queue *queue, uint32_t device_mask, bw_record_fn run, const void *payload)
{
    bw_foreach_bit(index, device_mask) {
        if (BW_UNLIKELY(queue->device->queues->watchdog))
            run_watched(&queue->execs[index], run, payload);
        else
            run(&queue->execs[index], payload);
    }
}

/* Devices advance together, record by record, so a barrier orders their peer accesses too. */
static void
run_records(struct bw_queue *queue, const struct bw_cmd_buffer *cmd, uint32_t device_mask,
            unsigned depth)
{
    for (const struct bw_record *record = cmd->first; record && !bw_device_is_lost(queue->device);
         record = record->next) {
        const uint32_t mask = device_mask & record->device_mask;
        if (record->run)
            run_on(queue, mask, record->run, record->payload);
        else if (depth > BW_MAX_NESTING)
            bw_device_lose(queue->device, "secondary command buffers nest deeper than %d",
                           BW_MAX_NESTING);
        else
            run_records(queue, bw_cmd_buffer_from_handle(*(const VkCommandBuffer *)record->payload),
                        mask, depth + 1);
    }
}

static void
begin_cmd_buffer(struct bw_exec *exec, const void *payload)
{
    const struct bw_batch *batch = payload;
    exec->is_protected = batch->is_protected;
    exec->discards = false;
    for (unsigned bind_point = 0; bind_point < BW_BIND_POINT_COUNT; bind_point++) {
        exec->env[bind_point] = (struct bw_shader_env){
            .runtime = exec->device->runtime,
            .device_index = exec->device_index,
            .is_protected = batch->is_protected,
        };
    }
    for (unsigned part = 0; part < BW_PART_COUNT; part++) {
        if (bw_parts[part]->begin)
            bw_parts[part]->begin(exec);
    }
}

static void
end_batch(struct bw_exec *exec, const void *unused)
{
    for (unsigned part = 0; part < BW_PART_COUNT; part++) {
        if (bw_parts[part]->end)
            bw_parts[part]->end(exec);
    }
}

void
bw_executor_run(struct bw_queue *queue, const struct bw_batch *batch)
{
    uint32_t used_devices = 0;
    for (uint32_t i = 0; i < batch->cmd_buffer_count && !bw_device_is_lost(queue->device); i++) {
        const struct bw_batch_cmd_buffer *item = &batch->cmd_buffers[i];
        run_on(queue, item->device_mask, begin_cmd_buffer, batch);
        run_records(queue, item->cmd, item->device_mask, 0);
        used_devices |= item->device_mask;
    }
    run_on(queue, used_devices, end_batch, NULL);
}
