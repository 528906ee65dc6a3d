#include "device/object.h"

#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_icd.h>

#include "device/device.h"

#define ALIGNMENT_B 64

/* calloc() leaves the pages of a large block untouched, which aligned_alloc() and memset() do not.
 * The word before the aligned address remembers the block. */
static VKAPI_ATTR void *VKAPI_CALL
default_allocate(void *user, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    alignment_B = BW_MAX(alignment_B, sizeof(void *));
    char *block = size_B < SIZE_MAX - alignment_B ? calloc(1, size_B + alignment_B) : NULL;
    if (!block)
        return NULL;
    char **memory = (char **)(block + alignment_B - (uintptr_t)block % alignment_B);
    memory[-1] = block;
    return (void *)memory;
}

static VKAPI_ATTR void VKAPI_CALL
default_free(void *user, void *memory)
{
    if (memory)
        free(((char **)memory)[-1]);
}

const VkAllocationCallbacks *
bw_allocator(const void *parent, const VkAllocationCallbacks *allocator)
{
    static const VkAllocationCallbacks fallback = {.pfnAllocation = default_allocate,
                                                   .pfnFree = default_free};
    const struct bw_object *base = parent;
    if (allocator)
        return allocator;
    if (!base)
        return &fallback;
    return base->device ? &base->device->allocator : &base->instance->allocator;
}

void *
bw_alloc(const void *parent, const VkAllocationCallbacks *allocator, size_t size_B,
         VkSystemAllocationScope scope)
{
    allocator = bw_allocator(parent, allocator);
    void *memory =
        allocator->pfnAllocation(allocator->pUserData, BW_MAX(size_B, 1), ALIGNMENT_B, scope);
    if (memory && allocator->pfnAllocation != default_allocate)
        memset(memory, 0, size_B);
    return memory;
}

void
bw_free(const void *parent, const VkAllocationCallbacks *allocator, void *memory)
{
    if (!memory)
        return;
    allocator = bw_allocator(parent, allocator);
    allocator->pfnFree(allocator->pUserData, memory);
}

void
bw_object_init(const void *parent, struct bw_object *object, VkObjectType type)
{
    const struct bw_object *base = parent;
    *object = (struct bw_object){
        .loader_data = ICD_LOADER_MAGIC,
        .type = type,
        .instance = base ? base->instance : NULL,
        .device = base ? base->device : NULL,
    };
}

struct name {
    struct name *older;
    char text[];
};

static struct name *
name_of(const struct bw_object *object)
{
    const char *text = object->name;
    return text ? (struct name *)(text - offsetof(struct name, text)) : NULL;
}

static void
free_names(struct name *name)
{
    for (struct name *older; name; name = older) {
        older = name->older;
        free(name);
    }
}

/* A queue may be about to quote these in a message while the application renames them. */
static bool
keeps_old_names(VkObjectType type)
{
    return type == VK_OBJECT_TYPE_PIPELINE || type == VK_OBJECT_TYPE_DEVICE ||
           type == VK_OBJECT_TYPE_QUEUE || type == VK_OBJECT_TYPE_SWAPCHAIN_KHR;
}

bool
bw_object_set_name(struct bw_object *object, const char *text)
{
    struct name *old = name_of(object);
    if (strcmp(old ? old->text : "", text) == 0)
        return true;

    const size_t text_B = strlen(text) + 1;
    struct name *name = malloc(sizeof(*name) + text_B);
    if (!name)
        return false;
    name->older = keeps_old_names(object->type) ? old : NULL;
    object->name = memcpy(name->text, text, text_B);
    if (!name->older)
        free_names(old);
    return true;
}

void
bw_object_finish(struct bw_object *object)
{
    if (BW_LIKELY(!object->name && !object->private_values.data))
        return;
    free_names(name_of(object));
    object->name = NULL;
    bw_array_finish(&object->private_values);
}

static VkSystemAllocationScope
scope_of(VkObjectType type)
{
    switch (type) {
    case VK_OBJECT_TYPE_INSTANCE:
        return VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE;
    case VK_OBJECT_TYPE_DEVICE:
    case VK_OBJECT_TYPE_QUEUE:
        return VK_SYSTEM_ALLOCATION_SCOPE_DEVICE;
    default:
        return VK_SYSTEM_ALLOCATION_SCOPE_OBJECT;
    }
}

void *
bw_object_create(const void *parent, const VkAllocationCallbacks *allocator, size_t size_B,
                 VkObjectType type)
{
    struct bw_object *object = bw_alloc(parent, allocator, size_B, scope_of(type));
    if (object)
        bw_object_init(parent, object, type);
    return object;
}

void
bw_object_destroy(const void *parent, const VkAllocationCallbacks *allocator, void *object)
{
    if (!object)
        return;
    bw_object_finish(object);
    bw_free(parent, allocator, object);
}

void
bw_object_report_type(const struct bw_object *object, VkObjectType expected)
{
    bw_report(NULL, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, NULL,
              "handle %p has object type %d where %d is expected", (const void *)object,
              object->type, expected);
}

VkResult
bw_out_copy(void *items, uint32_t *count, const void *list, uint32_t list_count, size_t item_B)
{
    *count = items ? BW_MIN(*count, list_count) : list_count;
    if (items)
        memcpy(items, list, *count * item_B);
    return *count < list_count ? VK_INCOMPLETE : VK_SUCCESS;
}
