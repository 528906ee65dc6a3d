/* Keeps destroyed objects of one kind for the next to be created, since malloc() and free() would
 * take a third of the time that a buffer or a small allocation costs. Objects from an application's
 * allocator are never kept. Thread-safe. */
#pragma once

#include <pthread.h>

#include "device/object.h"

struct bw_recycler {
    pthread_mutex_t mutex;
    struct bw_device *device;
    VkObjectType type;
    uint32_t size_B;
    uint32_t room; /* for how many more objects */
    struct bw_spare_object *spares;
};

void bw_recycler_init(struct bw_recycler *recycler, struct bw_device *device, VkObjectType type,
                      uint32_t size_B);
void bw_recycler_finish(struct bw_recycler *recycler);

/* Like bw_object_create() and bw_object_destroy(). */
void *bw_recycler_take(struct bw_recycler *recycler, const VkAllocationCallbacks *allocator);
void bw_recycler_give(struct bw_recycler *recycler, const VkAllocationCallbacks *allocator,
                      void *object);
