#include "kit/device.h"

#include "kit/features.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_QUEUES 64

/* A Vulkan object, or host memory when there is nothing to call. */
struct kit_owned {
    struct kit_owned *next;
    void (*destroy)(VkDevice device, void *object, const VkAllocationCallbacks *allocator);
    void *object;
};

static bool validation_enabled;
static pthread_mutex_t open_lock = PTHREAD_MUTEX_INITIALIZER;
static struct kit_device *open_devices;

void
kit_enable_validation(void)
{
    validation_enabled = true;
}

static VKAPI_ATTR VkBool32 VKAPI_CALL
on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
           const VkDebugUtilsMessengerCallbackDataEXT *data, void *user)
{
    struct kit_device *dev = user;
    const char *id = data->pMessageIdName ? data->pMessageIdName : "";
    /* The loader warns about how this machine is set up. */
    if (strcmp(id, "Loader Message") == 0 &&
        severity != VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT)
        return VK_FALSE;
    if (!dev->options.capture_messages)
        kit_fail("unexpected message: %s: %s", id, data->pMessage);

    pthread_mutex_lock(&dev->message_lock);
    const size_t used_B = strlen(dev->messages);
    snprintf(dev->messages + used_B, sizeof(dev->messages) - used_B, "%s: %s\n", id,
             data->pMessage);
    pthread_mutex_unlock(&dev->message_lock);
    return VK_FALSE;
}

const char *
kit_take_messages(struct kit_device *dev)
{
    pthread_mutex_lock(&dev->message_lock);
    const size_t size_B = strlen(dev->messages) + 1;
    const char *messages = memcpy(kit_alloc(dev, size_B), dev->messages, size_B);
    dev->messages[0] = '\0';
    pthread_mutex_unlock(&dev->message_lock);
    return messages;
}

static uint32_t
count_names(const char *const names[KIT_MAX_EXTENSIONS])
{
    uint32_t count = 0;
    while (count < KIT_MAX_EXTENSIONS && names[count])
        count++;
    return count;
}

static void
create_instance(struct kit_device *dev)
{
    const char *extensions[1 + KIT_MAX_EXTENSIONS] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
    memcpy(extensions + 1, dev->options.instance_extensions,
           sizeof(dev->options.instance_extensions));
    const bool validate = validation_enabled && !dev->options.no_validation;
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &(VkApplicationInfo){.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                                 .apiVersion = VK_API_VERSION_1_3},
        .enabledLayerCount = validate,
        .ppEnabledLayerNames = (const char *[]){"VK_LAYER_KHRONOS_validation"},
        .enabledExtensionCount = 1 + count_names(dev->options.instance_extensions),
        .ppEnabledExtensionNames = extensions,
    };
    KIT_OK(vkCreateInstance(&info, dev->options.allocator, &dev->instance));

    const VkDebugUtilsMessengerCreateInfoEXT messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = on_message,
        .pUserData = dev,
    };
    KIT_OK(KIT_PROC(dev, vkCreateDebugUtilsMessengerEXT)(dev->instance, &messenger, NULL,
                                                         &dev->messenger));
}

static VkPhysicalDeviceGroupProperties
choose_group(struct kit_device *dev)
{
    VkPhysicalDeviceGroupProperties group = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES};
    uint32_t count = 1;
    if (vkEnumeratePhysicalDeviceGroups(dev->instance, &count, &group) < 0 || count == 0)
        kit_fail("there is no Vulkan device");
    dev->physical = group.physicalDevices[0];
    dev->group_size = dev->options.group ? group.physicalDeviceCount : 1;
    vkGetPhysicalDeviceProperties(dev->physical, &dev->properties);
    vkGetPhysicalDeviceMemoryProperties(dev->physical, &dev->memory);
    return group;
}

static void
describe_queues(struct kit_device *dev, VkDeviceQueueCreateInfo queues[KIT_MAX_FAMILIES])
{
    static const float priorities[MAX_QUEUES];
    VkQueueFamilyProperties families[KIT_MAX_FAMILIES];
    vkGetPhysicalDeviceQueueFamilyProperties(dev->physical, &dev->family_count, NULL);
    if (dev->family_count > KIT_MAX_FAMILIES)
        dev->family_count = KIT_MAX_FAMILIES;
    vkGetPhysicalDeviceQueueFamilyProperties(dev->physical, &dev->family_count, families);
    for (uint32_t i = 0; i < dev->family_count; i++) {
        queues[i] = (VkDeviceQueueCreateInfo){
            .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
            .flags =
                i == 0 && dev->options.protected_queue ? VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT : 0,
            .queueFamilyIndex = i,
            .queueCount = families[i].queueCount < MAX_QUEUES ? families[i].queueCount : MAX_QUEUES,
            .pQueuePriorities = priorities,
        };
    }
}

static void
create_device(struct kit_device *dev)
{
    const VkPhysicalDeviceGroupProperties group = choose_group(dev);
    VkDeviceQueueCreateInfo queues[KIT_MAX_FAMILIES];
    describe_queues(dev, queues);
    struct kit_features features;
    kit_features_choose(&features, dev->physical, &dev->options);
    /* Several devices need a feature of their own for it. */
    dev->has_device_address = features.v12.bufferDeviceAddress &&
                              (dev->group_size == 1 || features.v12.bufferDeviceAddressMultiDevice);

    const VkDeviceGroupDeviceCreateInfo group_info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO,
        .pNext = &features.v10,
        .physicalDeviceCount = dev->group_size,
        .pPhysicalDevices = group.physicalDevices,
    };
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = dev->options.group ? &group_info : group_info.pNext,
        .queueCreateInfoCount = dev->family_count,
        .pQueueCreateInfos = queues,
        .enabledExtensionCount = count_names(dev->options.extensions),
        .ppEnabledExtensionNames = dev->options.extensions,
    };
    KIT_OK(vkCreateDevice(dev->physical, &info, dev->options.allocator, &dev->handle));

    for (uint32_t i = 0; i < dev->family_count; i++) {
        const VkDeviceQueueInfo2 queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2,
                                          .flags = queues[i].flags, .queueFamilyIndex = i};
        vkGetDeviceQueue2(dev->handle, &queue, &dev->queues[i]);
    }
    dev->queue = dev->queues[0];
}

static VkCommandPool
create_pool(struct kit_device *dev, VkCommandPoolCreateFlags flags)
{
    const VkCommandPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = flags | VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
    };
    return KIT_CREATE(dev, CommandPool, &info);
}

struct kit_device *
kit_open_with(const struct kit_options *options)
{
    for (unsigned i = 0; i < KIT_COUNT(options->settings) && options->settings[i]; i++) {
        char name[64];
        const char *value = strchr(options->settings[i], '=');
        if (!value)
            kit_fail("the setting %s has no value", options->settings[i]);
        snprintf(name, sizeof(name), "%.*s", (int)(value - options->settings[i]),
                 options->settings[i]);
        setenv(name, value + 1, true);
    }

    struct kit_device *dev = kit_calloc(sizeof(*dev));
    dev->options = *options;
    pthread_mutex_init(&dev->message_lock, NULL);
    create_instance(dev);
    create_device(dev);
    dev->pool = create_pool(dev, 0);
    if (options->protected_queue)
        dev->protected_pool = create_pool(dev, VK_COMMAND_POOL_CREATE_PROTECTED_BIT);

    pthread_mutex_lock(&open_lock);
    dev->next_open = open_devices;
    open_devices = dev;
    pthread_mutex_unlock(&open_lock);
    return dev;
}

void
kit_close(struct kit_device *dev)
{
    pthread_mutex_lock(&open_lock);
    struct kit_device **link = &open_devices;
    while (*link != dev)
        link = &(*link)->next_open;
    *link = dev->next_open;
    pthread_mutex_unlock(&open_lock);

    vkDeviceWaitIdle(dev->handle);
    while (dev->owned) {
        struct kit_owned *owned = dev->owned;
        dev->owned = owned->next;
        if (owned->destroy)
            owned->destroy(dev->handle, owned->object, NULL);
        else
            free(owned->object);
        free(owned);
    }
    vkDestroyDevice(dev->handle, dev->options.allocator);
    KIT_PROC(dev, vkDestroyDebugUtilsMessengerEXT)(dev->instance, dev->messenger, NULL);
    vkDestroyInstance(dev->instance, dev->options.allocator);
    pthread_mutex_destroy(&dev->message_lock);
    free(dev);
}

void
kit_close_all(void)
{
    while (open_devices)
        kit_close(open_devices);
}

PFN_vkVoidFunction
kit_proc(const struct kit_device *dev, const char *name)
{
    const PFN_vkVoidFunction function = vkGetInstanceProcAddr(dev->instance, name);
    if (function)
        return function;
    kit_fail("the driver has no %s", name);
}

void
kit_own(struct kit_device *dev, PFN_vkVoidFunction destroy, void *object)
{
    struct kit_owned *owned = kit_calloc(sizeof(*owned));
    *owned = (struct kit_owned){dev->owned, (__typeof__(owned->destroy))destroy, object};
    dev->owned = owned;
}

void *
kit_alloc(struct kit_device *dev, size_t size_B)
{
    void *memory = kit_calloc(size_B);
    kit_own(dev, NULL, memory);
    return memory;
}
