#include "memory/object_pool.h"

#include <string.h>

#include "device/device.h"
#include "memory/vm.h"

#define POOL_B (16u << 20)

struct bw_spare_object {
    struct bw_object base;
    struct bw_spare_object *next;
};

void
bw_object_pool_init(struct bw_object_pool *pool, struct bw_device *device, VkObjectType type,
                    uint32_t object_B)
{
    const bool own_allocator =
        device->allocator.pfnAllocation == bw_allocator(NULL, NULL)->pfnAllocation;
    *pool = (struct bw_object_pool){
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .device = device,
        .type = type,
        .object_B = object_B,
        .data = own_allocator ? bw_vm_reserve(POOL_B) : NULL,
    };
}

void
bw_object_pool_finish(struct bw_object_pool *pool)
{
    bw_vm_free(pool->data, POOL_B);
    pthread_mutex_destroy(&pool->mutex);
}

static void *
take_slot(struct bw_object_pool *pool)
{
    pthread_mutex_lock(&pool->mutex);
    void *slot = pool->spares;
    if (slot) {
        pool->spares = pool->spares->next;
    } else if (pool->used_B + pool->object_B <= POOL_B) {
        slot = pool->data + pool->used_B;
        pool->used_B += pool->object_B;
    }
    pthread_mutex_unlock(&pool->mutex);
    return slot;
}

void *
bw_object_pool_take(struct bw_object_pool *pool, const VkAllocationCallbacks *allocator)
{
    struct bw_object *object = allocator || !pool->data ? NULL : take_slot(pool);
    if (!object)
        return bw_object_create(pool->device, allocator, pool->object_B, pool->type);

    memset(object + 1, 0, pool->object_B - sizeof(*object));
    bw_object_init(pool->device, object, pool->type);
    return object;
}

void
bw_object_pool_give(struct bw_object_pool *pool, const VkAllocationCallbacks *allocator,
                    void *object)
{
    if (!pool->data || (uintptr_t)object - (uintptr_t)pool->data >= POOL_B) {
        bw_object_destroy(pool->device, allocator, object);
        return;
    }

    struct bw_spare_object *spare = object;
    bw_object_finish(&spare->base);
    spare->base.type = VK_OBJECT_TYPE_UNKNOWN; /* so that binding a stale handle fails */
    pthread_mutex_lock(&pool->mutex);
    spare->next = pool->spares;
    pool->spares = spare;
    pthread_mutex_unlock(&pool->mutex);
}
