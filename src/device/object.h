/* What all Vulkan objects share: handles, host allocation, messages and struct chains. */
#pragma once

#include <stdatomic.h>

#include "device/entrypoints.h"
#include "util/array.h"

struct bw_instance;
struct bw_device;

/* The first member of every object, named `base`. */
struct bw_object {
    uintptr_t loader_data; /* the loader's, in dispatchable objects */
    VkObjectType type;
    struct bw_instance *instance;
    struct bw_device *device; /* NULL above the device level */
    const char *_Atomic name; /* from VK_EXT_debug_utils; may be NULL or empty */
    struct bw_array private_values;
};

/* Defines name_from_handle() and name_to_handle(); null maps to null. Handles are pointers. */
#define BW_DEFINE_HANDLE(name, Handle, object_type)                     \
    static inline struct name *name##_from_handle(Handle handle)        \
    {                                                                   \
        bw_object_check((const struct bw_object *)handle, object_type); \
        return (struct name *)handle;                                   \
    }                                                                   \
    static inline Handle name##_to_handle(const struct name *object)    \
    {                                                                   \
        return (Handle)object;                                          \
    }

#define BW_FROM_HANDLE(name, variable, handle) struct name *variable = name##_from_handle(handle)

void bw_object_report_type(const struct bw_object *object, VkObjectType expected);

/* Debug builds report a handle of the wrong type. */
static inline void
bw_object_check(const struct bw_object *object, VkObjectType expected)
{
#ifndef NDEBUG
    if (object && object->type != expected)
        bw_object_report_type(object, expected);
#endif
}

/* Returns `size_B` zeroed bytes, aligned to 64, that start with an initialised bw_object, or NULL.
 * `parent` is any object: the device, usually. A null `allocator` stands for the parent's. */
void *bw_object_create(const void *parent, const VkAllocationCallbacks *allocator, size_t size_B,
                       VkObjectType type);

/* `object` may be NULL. */
void bw_object_destroy(const void *parent, const VkAllocationCallbacks *allocator, void *object);

/* For an object that lives in memory of its owner's. */
void bw_object_init(const void *parent, struct bw_object *object, VkObjectType type);
void bw_object_finish(struct bw_object *object);

/* NULL where there is none. */
static inline const char *
bw_object_name(const struct bw_object *object)
{
    const char *name = object->name;
    return name && *name ? name : NULL;
}

/* Copies the name, which may be empty. Returns false when memory runs out. */
bool bw_object_set_name(struct bw_object *object, const char *name);

/* Zeroed host memory aligned to 64, or NULL, from `allocator` or else that of `parent`'s device or
 * instance. Vulkan lets only the thread of an API call use these: a queue's thread uses malloc().
 */
void *bw_alloc(const void *parent, const VkAllocationCallbacks *allocator, size_t size_B,
               VkSystemAllocationScope scope);
void bw_free(const void *parent, const VkAllocationCallbacks *allocator, void *memory);

/* The callbacks that bw_alloc() would use, for an object that must keep a copy. Never NULL. */
const VkAllocationCallbacks *bw_allocator(const void *parent,
                                          const VkAllocationCallbacks *allocator);

/* Tells the application about `object` (any object, or NULL), through its debug messengers or else
 * on stderr. `id` names the message, as a VUID does, or is NULL. Thread-safe. */
void bw_report(const void *object, VkDebugUtilsMessageSeverityFlagBitsEXT severity, const char *id,
               const char *format, ...) BW_PRINTF(4, 5);

/* Reports why a command fails and returns `result`. Running out of memory is an outcome that
 * applications probe for, so it goes to messengers only, never to stderr. */
VkResult bw_errorf(const void *object, VkResult result, const char *format, ...) BW_PRINTF(3, 4);

#define bw_warnf(object, ...) \
    bw_report(object, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT, NULL, __VA_ARGS__)

/* Runs the body with `item`, a VkBaseOutStructure pointer, on each struct from `chain` on. */
#define bw_foreach_struct(item, chain) \
    for (VkBaseOutStructure *item = (VkBaseOutStructure *)(chain); item; (item) = (item)->pNext)

static inline void *
bw_find_struct_type(const void *chain, VkStructureType type)
{
    bw_foreach_struct(item, chain) {
        if (item->sType == type)
            return item;
    }
    return NULL;
}

#define bw_find_struct(chain, suffix) bw_find_struct_type(chain, VK_STRUCTURE_TYPE_##suffix)

/* Vulkan's two-call enumeration:
 *
 *   struct bw_out_array out = bw_out_array(pThings, pCount);
 *   VkThing *thing = bw_out_next(&out);  (NULL when counting or full)
 *   return bw_out_result(&out);
 */
struct bw_out_array {
    char *items;
    size_t item_B;
    uint32_t *count;
    uint32_t capacity;
    bool incomplete;
};

#define bw_out_array(items, count) bw_out_array_make(items, sizeof(*(items)), count)

static inline struct bw_out_array
bw_out_array_make(void *items, size_t item_B, uint32_t *count)
{
    const struct bw_out_array out = {items, item_B, count, items ? *count : UINT32_MAX};
    *count = 0;
    return out;
}

static inline void *
bw_out_next(struct bw_out_array *out)
{
    if (*out->count == out->capacity) {
        out->incomplete = true;
        return NULL;
    }
    const uint32_t index = (*out->count)++;
    return out->items ? out->items + index * out->item_B : NULL;
}

static inline VkResult
bw_out_result(const struct bw_out_array *out)
{
    return out->incomplete ? VK_INCOMPLETE : VK_SUCCESS;
}

/* All of the above, where the answer is the whole of the C array `list`. */
#define bw_out_list(items, count, list) \
    bw_out_copy(items, count, list, BW_ARRAY_SIZE(list), sizeof((list)[0]))

VkResult bw_out_copy(void *items, uint32_t *count, const void *list, uint32_t list_count,
                     size_t item_B);
