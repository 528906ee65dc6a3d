#include "memory/backing.h"

#include <unistd.h>

#include "memory/state.h"
#include "memory/tracker.h"
#include "memory/vm.h"

void
bw_heap_file_init(struct bw_heap_file *file)
{
    *file = (struct bw_heap_file){.mutex = PTHREAD_MUTEX_INITIALIZER, .fd = -1};
}

void
bw_heap_file_finish(struct bw_heap_file *file)
{
    if (file->fd >= 0)
        close(file->fd);
    pthread_mutex_destroy(&file->mutex);
}

uint64_t
bw_backing_mapping_B(uint64_t size_B)
{
    return bw_align(size_B + BW_PAGES_SLACK_B, bw_vm_page_B());
}

static bool
take_from_file(struct bw_heap_file *file, struct bw_backing *backing)
{
    const uint64_t size_B = bw_backing_mapping_B(backing->size_B);

    pthread_mutex_lock(&file->mutex);
    if (file->fd < 0)
        file->fd = bw_vm_file_create("bindweed-heap", 0);
    const uint64_t end_B = file->used_B + size_B;
    if (file->fd >= 0 && end_B > file->size_B && bw_vm_file_grow(file->fd, 2 * end_B))
        file->size_B = 2 * end_B;
    const bool fits = end_B <= file->size_B;
    if (fits) {
        backing->fd = file->fd;
        backing->file_offset_B = file->used_B;
        file->used_B = end_B;
    }
    pthread_mutex_unlock(&file->mutex);
    return fits;
}

static uint8_t *
reserve(struct bw_device_memory_state *state, const struct bw_backing *backing,
        uint64_t capture_address)
{
    const uint64_t size_B = bw_backing_mapping_B(backing->size_B);
    if (backing->replayable)
        return bw_vm_reserve_replayable(size_B, capture_address);

    uint8_t *data = bw_vm_reserve(size_B);
    if (data)
        return data;
    bw_page_pool_trim(&state->pool);
    if (state->tracker)
        bw_tracker_empty_quarantine(state->tracker);
    return bw_vm_reserve(size_B);
}

bool
bw_backing_acquire(struct bw_device_memory_state *state, enum bw_heap heap,
                   uint64_t capture_address, struct bw_backing *backing)
{
    if (backing->kind == BW_BACKING_HOST)
        return true;
    if (backing->kind == BW_BACKING_POOL) {
        struct bw_pages pages;
        const bool found = bw_pages_alloc(&state->pool, backing->size_B, &pages);
        backing->data = pages.data;
        backing->span = pages.span;
        return found;
    }
    if (backing->kind == BW_BACKING_HEAP_FILE && !take_from_file(&state->files[heap], backing))
        return false;

    const uint64_t size_B = bw_backing_mapping_B(backing->size_B);
    backing->data = reserve(state, backing, capture_address);
    if (!backing->data)
        return false;
    if (backing->fd >= 0 &&
        !bw_vm_map_file(backing->data, size_B, backing->fd, backing->file_offset_B)) {
        bw_vm_free(backing->data, size_B);
        return false;
    }
    if (heap == BW_HEAP_PROTECTED)
        bw_vm_omit_from_dumps(backing->data, size_B);
    return true;
}

void
bw_backing_release(struct bw_device_memory_state *state, const struct bw_backing *backing)
{
    if (backing->kind == BW_BACKING_HOST)
        return;
    if (backing->kind == BW_BACKING_POOL) {
        bw_pages_free(&state->pool, (struct bw_pages){backing->data, backing->span});
        return;
    }

    const uint64_t size_B = bw_backing_mapping_B(backing->size_B);
    if (state->tracker && !backing->replayable)
        bw_tracker_quarantine(state->tracker, backing->data, size_B);
    else
        bw_vm_free(backing->data, size_B);
    if (backing->kind == BW_BACKING_HEAP_FILE)
        bw_vm_file_discard(backing->fd, backing->file_offset_B, size_B);
}
