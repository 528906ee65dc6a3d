/* An instance with one device, and its command buffers. */
#pragma once

#include "kit/fail.h"

#include <pthread.h>
#include <vulkan/vulkan.h>

#define KIT_MAX_FAMILIES 4
#define KIT_MAX_EXTENSIONS 16

/* The device gets every core feature that it has, up to Vulkan 1.3, except robustness. */
struct kit_options {
    /* Device extensions, each with all its features (kit/features.c lists them). */
    const char *extensions[KIT_MAX_EXTENSIONS];
    const char *instance_extensions[KIT_MAX_EXTENSIONS];
    void *features;          /* further structs for VkDeviceCreateInfo::pNext */
    bool robust;             /* robust buffer and image access */
    bool group;              /* span the whole first device group */
    bool protected_queue;    /* the first family's queues take protected work too */
    bool no_validation;      /* for invalid use, and extensions newer than the layer */
    bool capture_messages;   /* keep messages for kit_take_messages(); otherwise one is a failure */
    const char *settings[4]; /* "BINDWEED_DEVICES=2"; a driver reads them once per process */
    const VkAllocationCallbacks *allocator; /* for the instance and the device */
};

struct kit_device {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice handle;
    uint32_t group_size;
    uint32_t family_count;
    VkQueue queue;                    /* queues[0] */
    VkQueue queues[KIT_MAX_FAMILIES]; /* the first queue of each family; the others exist too */
    VkCommandPool pool;               /* for the first family */
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;

    /* The kit's own. */
    struct kit_options options;
    bool has_device_address;
    VkCommandPool protected_pool;
    VkDebugUtilsMessengerEXT messenger;
    pthread_mutex_t message_lock;
    char messages[8192];
    struct kit_owned *owned;
    struct kit_device *next_open;
};

#define kit_open(...) kit_open_with(&(struct kit_options){__VA_ARGS__})
struct kit_device *kit_open_with(const struct kit_options *options);
void kit_close(struct kit_device *dev);
void kit_close_all(void);

/* Turns the Khronos validation layer on for devices opened from now on. */
void kit_enable_validation(void);

/* Warnings and errors since the last call, a line each with its ID first; "" when there are
 * none. */
const char *kit_take_messages(struct kit_device *dev);

/* An extension's command: KIT_PROC(dev, vkCmdPushDescriptorSetKHR)(cmd, ...). */
#define KIT_PROC(dev, name) ((PFN_##name)kit_proc(dev, #name))
PFN_vkVoidFunction kit_proc(const struct kit_device *dev, const char *name);

/* Has kit_close() destroy an object, newest first: KIT_OWN(dev, vkDestroyFence, fence). */
#define KIT_OWN(dev, destroy, object) kit_own(dev, (PFN_vkVoidFunction)(destroy), object)
void kit_own(struct kit_device *dev, PFN_vkVoidFunction destroy, void *object);

/* Creates an object that the device owns: KIT_CREATE(dev, Fence, &info) is a VkFence. */
#define KIT_CREATE(dev, Type, ...)                                             \
    ({                                                                         \
        Vk##Type created_;                                                     \
        KIT_OK(vkCreate##Type((dev)->handle, (__VA_ARGS__), NULL, &created_)); \
        KIT_OWN(dev, vkDestroy##Type, created_);                               \
        created_;                                                              \
    })

/* Zeroed host memory that the device owns. */
void *kit_alloc(struct kit_device *dev, size_t size_B);

/* Begins a command buffer; the submit ends it, waits for it and frees it. Its work is ordered
 * against all other work and the host. A device mask of zero means the whole group. */
VkCommandBuffer kit_begin(struct kit_device *dev);
VkCommandBuffer kit_begin_protected(struct kit_device *dev);
#define kit_submit(dev, ...) kit_submit_with(dev, &(struct kit_submit){__VA_ARGS__})
struct kit_submit {
    VkCommandBuffer cmd;
    uint32_t device_mask;
    bool is_protected;
    VkResult expected; /* of the submit, or else of the wait */
};
void kit_submit_with(struct kit_device *dev, const struct kit_submit *submit);

/* Orders all earlier commands before all later ones and the host. */
void kit_barrier(VkCommandBuffer cmd);
