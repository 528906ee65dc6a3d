/* Objects of one kind, packed side by side and reused. Applications make buffers and allocations by
 * the thousand, and malloc() and cache misses would be most of their cost. Objects beyond the
 * pool's bound, and those of an application's allocator, are ordinary ones. Thread-safe. */
#pragma once

#include <pthread.h>

#include "device/object.h"

struct bw_object_pool {
    pthread_mutex_t mutex;
    struct bw_device *device;
    VkObjectType type;
    uint32_t object_B;
    uint8_t *data; /* a reservation, or NULL where the pool is not in use */
    size_t used_B;
    struct bw_spare_object *spares;
};

void bw_object_pool_init(struct bw_object_pool *pool, struct bw_device *device, VkObjectType type,
                         uint32_t object_B);
void bw_object_pool_finish(struct bw_object_pool *pool);

/* Like bw_object_create() and bw_object_destroy(), but with the object's own alignment. */
void *bw_object_pool_take(struct bw_object_pool *pool, const VkAllocationCallbacks *allocator);
void bw_object_pool_give(struct bw_object_pool *pool, const VkAllocationCallbacks *allocator,
                         void *object);
