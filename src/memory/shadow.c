#include "memory/shadow.h"

#include <string.h>

#include "memory/state.h"
#include "memory/tracker.h"
#include "memory/vm.h"

#define ATOM_B 64 /* nonCoherentAtomSize */

/* All three views have room for a whole last atom. */
struct bw_shadow {
    struct bw_list link;
    pthread_mutex_t *mutex;
    uint8_t *device; /* the memory itself */
    uint8_t *host;   /* what the application maps */
    uint8_t *clean;  /* `host` as the driver last left it: an atom that differs is dirty */
    uint64_t size_B, mapping_B;
};

void
bw_fill_poison(uint8_t *data, uint64_t size_B)
{
    const uint32_t poison = BW_POISON;
    uint64_t at = 0;
    for (; at + sizeof(poison) <= size_B; at += sizeof(poison))
        memcpy(data + at, &poison, sizeof(poison));
    memcpy(data + at, &poison, size_B - at);
}

VkResult
bw_shadow_create(struct bw_device_memory *memory)
{
    struct bw_tracker *tracker = memory->base.device->memory->tracker;
    const uint64_t size_B = bw_align(memory->size_B, ATOM_B);
    const uint64_t views_B = bw_align(2 * size_B, bw_vm_page_B());
    const uint64_t mapping_B = views_B + bw_vm_page_B();

    uint8_t *views = bw_vm_alloc(mapping_B, 1);
    if (!views)
        return bw_errorf(memory->base.device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                         "no room for the host's copy of non-coherent memory");
    struct bw_shadow *shadow = (struct bw_shadow *)(views + views_B);
    *shadow = (struct bw_shadow){
        .mutex = &tracker->shadow_mutex,
        .device = memory->backing.data,
        .host = views,
        .clean = views + size_B,
        .size_B = size_B,
        .mapping_B = mapping_B,
    };
    bw_shadow_invalidate(shadow, 0, size_B);

    pthread_mutex_lock(shadow->mutex);
    bw_list_append(&tracker->shadows, &shadow->link);
    pthread_mutex_unlock(shadow->mutex);
    memory->shadow = shadow;
    return VK_SUCCESS;
}

void
bw_shadow_destroy(struct bw_device_memory *memory)
{
    struct bw_shadow *shadow = memory->shadow;
    if (!shadow)
        return;
    pthread_mutex_lock(shadow->mutex);
    bw_list_remove(&shadow->link);
    pthread_mutex_unlock(shadow->mutex);
    bw_vm_free(shadow->host, shadow->mapping_B);
}

uint8_t *
bw_shadow_host_view(const struct bw_shadow *shadow)
{
    return shadow->host;
}

static bool
atoms_differ(const uint8_t *a, const uint8_t *b)
{
    return memcmp(a, b, ATOM_B) != 0;
}

/* Like a real cache, this writes back dirty atoms only, and so keeps what the device wrote. */
void
bw_shadow_flush(struct bw_shadow *shadow, uint64_t offset_B, uint64_t size_B)
{
    pthread_mutex_lock(shadow->mutex);
    for (uint64_t at = offset_B - offset_B % ATOM_B; at < offset_B + size_B; at += ATOM_B) {
        if (atoms_differ(shadow->host + at, shadow->clean + at)) {
            memcpy(shadow->clean + at, shadow->host + at, ATOM_B);
            memcpy(shadow->device + at, shadow->clean + at, ATOM_B);
        }
    }
    pthread_mutex_unlock(shadow->mutex);
}

void
bw_shadow_invalidate(struct bw_shadow *shadow, uint64_t offset_B, uint64_t size_B)
{
    const uint64_t start_B = offset_B - offset_B % ATOM_B;
    const uint64_t atoms_B = bw_align(offset_B + size_B, ATOM_B) - start_B;

    pthread_mutex_lock(shadow->mutex);
    memcpy(shadow->clean + start_B, shadow->device + start_B, atoms_B);
    memcpy(shadow->host + start_B, shadow->clean + start_B, atoms_B);
    pthread_mutex_unlock(shadow->mutex);
}

/* Poison makes a missing invalidation plain to see. It also makes an atom dirty when the host
 * writes the value that it wrote before, which would otherwise look like no write at all. */
static void
poison_stale_atoms(struct bw_shadow *shadow)
{
    uint8_t poison[ATOM_B];
    bw_fill_poison(poison, sizeof(poison));

    for (uint64_t at = 0; at < shadow->size_B; at += ATOM_B) {
        uint8_t *clean = shadow->clean + at;
        if (atoms_differ(clean, poison) && atoms_differ(clean, shadow->device + at) &&
            !atoms_differ(clean, shadow->host + at)) {
            memcpy(clean, poison, ATOM_B);
            memcpy(shadow->host + at, poison, ATOM_B);
        }
    }
}

void
bw_memory_work_done(struct bw_device *device)
{
    struct bw_tracker *tracker = device->memory->tracker;
    if (!tracker)
        return;
    pthread_mutex_lock(&tracker->shadow_mutex);
    bw_list_foreach(struct bw_shadow, shadow, &tracker->shadows, link)
        poison_stale_atoms(shadow);
    pthread_mutex_unlock(&tracker->shadow_mutex);
}
