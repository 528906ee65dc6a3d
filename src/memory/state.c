#include "memory/state.h"

#include <unistd.h>

#include "memory/buffer.h"
#include "memory/tracker.h"
#include "memory/vm.h"
#include "util/settings.h"

#define MAX_IDLE_B (512ull << 20)

static uint32_t
find_listeners(const VkDeviceCreateInfo *info, struct bw_memory_listener *listeners)
{
    uint32_t count = 0;
    bw_foreach_struct(item, info->pNext) {
        if (item->sType != VK_STRUCTURE_TYPE_DEVICE_DEVICE_MEMORY_REPORT_CREATE_INFO_EXT)
            continue;
        const VkDeviceDeviceMemoryReportCreateInfoEXT *report = (const void *)item;
        if (listeners)
            listeners[count] =
                (struct bw_memory_listener){report->pfnUserCallback, report->pUserData};
        count++;
    }
    return count;
}

VkResult
bw_memory_init(struct bw_device *device, const VkDeviceCreateInfo *info)
{
    struct bw_device_memory_state *state = bw_alloc(
        device, NULL, sizeof(*state) + find_listeners(info, NULL) * sizeof(state->listeners[0]),
        VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!state)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for the device");

    if (bw_settings()->strict) {
        state->tracker = bw_tracker_create(device);
        if (!state->tracker) {
            bw_free(device, NULL, state);
            return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for strict checks");
        }
    }
    state->listener_count = find_listeners(info, state->listeners);
    bw_page_pool_init(&state->pool, BW_MIN(MAX_IDLE_B, bw_vm_ram_B() / 8));
    for (enum bw_heap heap = 0; heap < BW_HEAP_COUNT; heap++)
        bw_heap_file_init(&state->files[heap]);
    bw_object_pool_init(&state->buffers, device, VK_OBJECT_TYPE_BUFFER, sizeof(struct bw_buffer));
    bw_object_pool_init(&state->memories, device, VK_OBJECT_TYPE_DEVICE_MEMORY,
                        sizeof(struct bw_device_memory));
    state->process = getpid();
    device->memory = state;
    return VK_SUCCESS;
}

void
bw_memory_finish(struct bw_device *device)
{
    struct bw_device_memory_state *state = device->memory;
    if (!state)
        return;
    for (enum bw_heap heap = 0; heap < BW_HEAP_COUNT; heap++)
        bw_heap_file_finish(&state->files[heap]);
    bw_object_pool_finish(&state->memories);
    bw_object_pool_finish(&state->buffers);
    bw_page_pool_finish(&state->pool);
    if (state->tracker)
        bw_tracker_destroy(device, state->tracker);
    bw_free(device, NULL, state);
    device->memory = NULL;
}

uint64_t
bw_memory_new_id(const struct bw_device *device)
{
    static atomic_uint_least64_t made;
    const unsigned process_bits = 22; /* Linux's PID_MAX_LIMIT */
    return (atomic_fetch_add_explicit(&made, 1, memory_order_relaxed) << process_bits) +
           device->memory->process;
}
