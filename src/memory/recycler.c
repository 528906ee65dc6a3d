#include "memory/recycler.h"

#include <string.h>

#include "device/device.h"

#define MAX_SPARES 4096

struct bw_spare_object {
    struct bw_object base;
    struct bw_spare_object *next;
};

void
bw_recycler_init(struct bw_recycler *recycler, struct bw_device *device, VkObjectType type,
                 uint32_t size_B)
{
    const bool own_allocator =
        device->allocator.pfnAllocation == bw_allocator(NULL, NULL)->pfnAllocation;
    *recycler = (struct bw_recycler){
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .device = device,
        .type = type,
        .size_B = size_B,
        .room = own_allocator ? MAX_SPARES : 0,
    };
}

void
bw_recycler_finish(struct bw_recycler *recycler)
{
    while (recycler->spares) {
        struct bw_spare_object *spare = recycler->spares;
        recycler->spares = spare->next;
        bw_free(recycler->device, NULL, spare);
    }
    pthread_mutex_destroy(&recycler->mutex);
}

static struct bw_spare_object *
pop(struct bw_recycler *recycler)
{
    pthread_mutex_lock(&recycler->mutex);
    struct bw_spare_object *spare = recycler->spares;
    if (spare) {
        recycler->spares = spare->next;
        recycler->room++;
    }
    pthread_mutex_unlock(&recycler->mutex);
    return spare;
}

static bool
push(struct bw_recycler *recycler, struct bw_spare_object *spare)
{
    pthread_mutex_lock(&recycler->mutex);
    const bool has_room = recycler->room;
    if (has_room) {
        spare->base.type = VK_OBJECT_TYPE_UNKNOWN;
        spare->next = recycler->spares;
        recycler->spares = spare;
        recycler->room--;
    }
    pthread_mutex_unlock(&recycler->mutex);
    return has_room;
}

void *
bw_recycler_take(struct bw_recycler *recycler, const VkAllocationCallbacks *allocator)
{
    struct bw_spare_object *spare = allocator ? NULL : pop(recycler);
    if (!spare)
        return bw_object_create(recycler->device, allocator, recycler->size_B, recycler->type);

    /* The rest of the base is as bw_object_finish() left it. */
    spare->base.type = recycler->type;
    memset(&spare->base + 1, 0, recycler->size_B - sizeof(spare->base));
    return spare;
}

void
bw_recycler_give(struct bw_recycler *recycler, const VkAllocationCallbacks *allocator, void *object)
{
    bw_object_finish(object);
    if (allocator || !push(recycler, object))
        bw_free(recycler->device, allocator, object);
}
