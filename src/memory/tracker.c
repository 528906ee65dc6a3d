#include "memory/tracker.h"

#include <string.h>

#include "memory/buffer.h"
#include "memory/state.h"
#include "memory/vm.h"

struct live_buffer {
    bw_address start, end;
    bw_address reach; /* the greatest end among this buffer and those before it */
};

struct bw_tracker *
bw_tracker_create(struct bw_device *device)
{
    struct bw_tracker *tracker =
        bw_alloc(device, NULL, sizeof(*tracker), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (tracker) {
        pthread_rwlock_init(&tracker->lock, NULL);
        pthread_mutex_init(&tracker->shadow_mutex, NULL);
        bw_list_init(&tracker->shadows);
    }
    return tracker;
}

void
bw_tracker_destroy(struct bw_device *device, struct bw_tracker *tracker)
{
    bw_tracker_empty_quarantine(tracker);
    bw_array_finish(&tracker->buffers);
    pthread_mutex_destroy(&tracker->shadow_mutex);
    pthread_rwlock_destroy(&tracker->lock);
    bw_free(device, NULL, tracker);
}

/* How many buffers start at or before `address`. */
static size_t
count_up_to(const struct bw_array *array, bw_address address)
{
    const struct live_buffer *buffers = array->data;
    size_t low = 0;
    size_t high = bw_array_count(array, struct live_buffer);
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (buffers[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void
update_reach(struct bw_array *array, size_t first)
{
    struct live_buffer *buffers = array->data;
    for (size_t i = first; i < bw_array_count(array, struct live_buffer); i++)
        buffers[i].reach = BW_MAX(buffers[i].end, i ? buffers[i - 1].reach : 0);
}

/* Zero unless this is a buffer whose address shaders may use. */
static uint64_t
addressable_B(const struct bw_resource *resource)
{
    if (resource->base.type != VK_OBJECT_TYPE_BUFFER)
        return 0;
    const struct bw_buffer *buffer = BW_CONTAINER_OF(resource, struct bw_buffer, resource);
    return buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT ? buffer->size_B : 0;
}

static void
add_buffer(struct bw_tracker *tracker, bw_address start, uint64_t size_B)
{
    const size_t count = bw_array_count(&tracker->buffers, struct live_buffer);
    const size_t index = count_up_to(&tracker->buffers, start);
    if (!bw_array_push(&tracker->buffers, struct live_buffer)) {
        tracker->buffers_incomplete = true;
        return;
    }
    struct live_buffer *slot = bw_array_at(&tracker->buffers, struct live_buffer, index);
    memmove(slot + 1, slot, (count - index) * sizeof(*slot));
    *slot = (struct live_buffer){start, start + size_B};
    update_reach(&tracker->buffers, index);
}

static void
remove_buffer(struct bw_array *array, bw_address start, uint64_t size_B)
{
    struct live_buffer *buffers = array->data;
    for (size_t end = count_up_to(array, start); end && buffers[end - 1].start == start; end--) {
        const size_t i = end - 1;
        if (buffers[i].end == start + size_B) {
            array->size_B -= sizeof(*buffers);
            memmove(&buffers[i], &buffers[i + 1], array->size_B - i * sizeof(*buffers));
            update_reach(array, i);
            return;
        }
    }
}

static void
unbind(struct bw_tracker *tracker, struct bw_resource *resource, unsigned plane)
{
    if (!resource->table[plane])
        return;
    bw_list_remove(&resource->bindings[plane].link);
    if (addressable_B(resource))
        remove_buffer(&tracker->buffers, resource->table[plane], addressable_B(resource));
    resource->table[plane] = 0;
}

void
bw_tracker_bind(struct bw_tracker *tracker, struct bw_resource *resource, unsigned plane,
                bw_address address, struct bw_device_memory *memory)
{
    struct bw_binding *binding = &resource->bindings[plane];

    pthread_rwlock_wrlock(&tracker->lock);
    unbind(tracker, resource, plane);
    resource->table[plane] = address;
    *binding = (struct bw_binding){.resource = resource, .plane = plane};
    bw_list_init(&binding->link);
    if (memory)
        bw_list_append(&memory->bindings, &binding->link);
    if (address && addressable_B(resource))
        add_buffer(tracker, address, addressable_B(resource));
    pthread_rwlock_unlock(&tracker->lock);
}

void
bw_tracker_unbind_all(struct bw_tracker *tracker, struct bw_device_memory *memory)
{
    pthread_rwlock_wrlock(&tracker->lock);
    bw_list_foreach(struct bw_binding, binding, &memory->bindings, link) {
        unbind(tracker, binding->resource, binding->plane);
        binding->resource->freed_planes |= 1u << binding->plane;
    }
    pthread_rwlock_unlock(&tracker->lock);
}

static void
replace_oldest(struct bw_tracker *tracker, uint8_t *data, uint64_t size_B)
{
    pthread_rwlock_wrlock(&tracker->lock);
    const unsigned index = tracker->quarantine_next++ % BW_QUARANTINE_LENGTH;
    bw_vm_free(tracker->quarantine[index].data, tracker->quarantine[index].size_B);
    tracker->quarantine[index].data = data;
    tracker->quarantine[index].size_B = size_B;
    pthread_rwlock_unlock(&tracker->lock);
}

void
bw_tracker_quarantine(struct bw_tracker *tracker, uint8_t *data, uint64_t size_B)
{
    if (bw_vm_map_zeros(data, size_B))
        replace_oldest(tracker, data, size_B);
    else
        bw_vm_free(data, size_B);
}

void
bw_tracker_empty_quarantine(struct bw_tracker *tracker)
{
    for (unsigned i = 0; i < BW_QUARANTINE_LENGTH; i++)
        replace_oldest(tracker, NULL, 0);
}

bool
bw_address_in_buffer(struct bw_device *device, bw_address address, uint64_t size_B)
{
    struct bw_tracker *tracker = device->memory->tracker;

    pthread_rwlock_rdlock(&tracker->lock);
    const size_t count = count_up_to(&tracker->buffers, address);
    const bw_address reach =
        count ? bw_array_at(&tracker->buffers, struct live_buffer, count - 1)->reach : 0;
    const bool inside =
        tracker->buffers_incomplete || (address < reach && size_B <= reach - address);
    pthread_rwlock_unlock(&tracker->lock);
    return inside;
}

bool
bw_address_was_freed(struct bw_device *device, bw_address address)
{
    struct bw_tracker *tracker = device->memory->tracker;
    const uintptr_t host = (uintptr_t)bw_address_resolve(address, 0);
    bool freed = false;

    pthread_rwlock_rdlock(&tracker->lock);
    const unsigned count = BW_MIN(tracker->quarantine_next, BW_QUARANTINE_LENGTH);
    for (unsigned i = 0; i < count; i++)
        freed |= host - (uintptr_t)tracker->quarantine[i].data < tracker->quarantine[i].size_B;
    pthread_rwlock_unlock(&tracker->lock);
    return freed;
}
