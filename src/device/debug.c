/* Messages to the application: VK_EXT_debug_utils, and the older VK_EXT_debug_report. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "device/device.h"
#include "util/log.h"

#define MAX_MESSAGE_B 1024

/* Has the callback of one extension or the other. */
struct bw_messenger {
    struct bw_object base;
    struct bw_list link;
    VkDebugUtilsMessengerCreateInfoEXT utils;
    VkDebugReportCallbackCreateInfoEXT report;
};

static VkDebugReportFlagsEXT
report_flag(VkDebugUtilsMessageSeverityFlagBitsEXT severity)
{
    switch (severity) {
    case VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT:
        return VK_DEBUG_REPORT_ERROR_BIT_EXT;
    case VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT:
        return VK_DEBUG_REPORT_WARNING_BIT_EXT;
    default:
        return VK_DEBUG_REPORT_INFORMATION_BIT_EXT;
    }
}

/* Returns whether any messenger takes messages of this kind. */
static bool
send_to_utils(struct bw_instance *instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
              VkDebugUtilsMessageTypeFlagsEXT types,
              const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    bool taken = false;
    pthread_mutex_lock(&instance->messenger_lock);
    bw_list_foreach(struct bw_messenger, messenger, &instance->messengers, link) {
        const VkDebugUtilsMessengerCreateInfoEXT *info = &messenger->utils;
        if ((info->messageSeverity & severity) && (info->messageType & types)) {
            info->pfnUserCallback(severity, types, data, info->pUserData);
            taken = true;
        }
    }
    pthread_mutex_unlock(&instance->messenger_lock);
    return taken;
}

static bool
send_to_report(struct bw_instance *instance, VkDebugReportFlagsEXT flags,
               VkDebugReportObjectTypeEXT type, uint64_t object, size_t location, int32_t code,
               const char *prefix, const char *message)
{
    bool taken = false;
    pthread_mutex_lock(&instance->messenger_lock);
    bw_list_foreach(struct bw_messenger, messenger, &instance->messengers, link) {
        const VkDebugReportCallbackCreateInfoEXT *info = &messenger->report;
        if (info->flags & flags) {
            info->pfnCallback(flags, type, object, location, code, prefix, message,
                              info->pUserData);
            taken = true;
        }
    }
    pthread_mutex_unlock(&instance->messenger_lock);
    return taken;
}

static bool
send_message(const struct bw_object *object, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
             const char *id, const char *message)
{
    if (!object || !object->instance)
        return false;

    const VkDebugUtilsObjectNameInfoEXT name = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
        .objectType = object->type,
        .objectHandle = (uintptr_t)object,
        .pObjectName = bw_object_name(object),
    };
    const VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = id ? id : "Bindweed",
        .pMessage = message,
        .objectCount = 1,
        .pObjects = &name,
    };
    const VkDebugUtilsMessageTypeFlagsEXT type = id ? VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT
                                                    : VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT;
    return send_to_utils(object->instance, severity, type, &data) ||
           send_to_report(object->instance, report_flag(severity),
                          VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT, 0, 0, 0, data.pMessageIdName,
                          message);
}

static void
report(const struct bw_object *object, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
       const char *id, const char *format, va_list args)
{
    char message[MAX_MESSAGE_B];
    (void)vsnprintf(message, sizeof(message), format, args);
    if (send_message(object, severity, id, message) ||
        severity < VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT)
        return;

    const bool needs_id = id && !strstr(message, id);
    const char *name = object ? bw_object_name(object) : NULL;
    bw_log("%s%s%s%s%s%s", needs_id ? id : "", needs_id ? ": " : "", message,
           name ? " (object \"" : "", name ? name : "", name ? "\")" : "");
}

void
bw_report(const void *object, VkDebugUtilsMessageSeverityFlagBitsEXT severity, const char *id,
          const char *format, ...)
{
    va_list args;
    va_start(args, format);
    report(object, severity, id, format, args);
    va_end(args);
}

/* Results that valid programs provoke to learn what a driver can do. */
static bool
is_probed_for(VkResult result)
{
    return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
           result == VK_ERROR_OUT_OF_POOL_MEMORY || result == VK_ERROR_FRAGMENTED_POOL ||
           result == VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VkResult
bw_errorf(const void *object, VkResult result, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    report(object,
           is_probed_for(result) ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT
                                 : VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
           NULL, format, args);
    va_end(args);
    return result;
}

static struct bw_messenger *
add_messenger(VkInstance handle, const VkAllocationCallbacks *allocator, VkObjectType type,
              struct bw_messenger callbacks)
{
    BW_FROM_HANDLE(bw_instance, instance, handle);
    struct bw_messenger *messenger =
        bw_object_create(instance, allocator, sizeof(*messenger), type);
    if (!messenger)
        return NULL;

    messenger->utils = callbacks.utils;
    messenger->report = callbacks.report;
    pthread_mutex_lock(&instance->messenger_lock);
    bw_list_append(&instance->messengers, &messenger->link);
    pthread_mutex_unlock(&instance->messenger_lock);
    return messenger;
}

static void
remove_messenger(struct bw_messenger *messenger, const VkAllocationCallbacks *allocator)
{
    if (!messenger)
        return;

    struct bw_instance *instance = messenger->base.instance;
    pthread_mutex_lock(&instance->messenger_lock);
    bw_list_remove(&messenger->link);
    pthread_mutex_unlock(&instance->messenger_lock);
    bw_object_destroy(instance, allocator, messenger);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateDebugUtilsMessengerEXT(VkInstance instance,
                                const VkDebugUtilsMessengerCreateInfoEXT *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator,
                                VkDebugUtilsMessengerEXT *pMessenger)
{
    *pMessenger = (VkDebugUtilsMessengerEXT)add_messenger(
        instance, pAllocator, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT,
        (struct bw_messenger){.utils = *pCreateInfo});
    return *pMessenger ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                 const VkAllocationCallbacks *pAllocator)
{
    remove_messenger((struct bw_messenger *)messenger, pAllocator);
}

VKAPI_ATTR void VKAPI_CALL
bw_SubmitDebugUtilsMessageEXT(VkInstance instance,
                              VkDebugUtilsMessageSeverityFlagBitsEXT messageSeverity,
                              VkDebugUtilsMessageTypeFlagsEXT messageTypes,
                              const VkDebugUtilsMessengerCallbackDataEXT *pCallbackData)
{
    send_to_utils(bw_instance_from_handle(instance), messageSeverity, messageTypes, pCallbackData);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateDebugReportCallbackEXT(VkInstance instance,
                                const VkDebugReportCallbackCreateInfoEXT *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator,
                                VkDebugReportCallbackEXT *pCallback)
{
    *pCallback = (VkDebugReportCallbackEXT)add_messenger(
        instance, pAllocator, VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT,
        (struct bw_messenger){.report = *pCreateInfo});
    return *pCallback ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyDebugReportCallbackEXT(VkInstance instance, VkDebugReportCallbackEXT callback,
                                 const VkAllocationCallbacks *pAllocator)
{
    remove_messenger((struct bw_messenger *)callback, pAllocator);
}

VKAPI_ATTR void VKAPI_CALL
bw_DebugReportMessageEXT(VkInstance instance, VkDebugReportFlagsEXT flags,
                         VkDebugReportObjectTypeEXT objectType, uint64_t object, size_t location,
                         int32_t messageCode, const char *pLayerPrefix, const char *pMessage)
{
    send_to_report(bw_instance_from_handle(instance), flags, objectType, object, location,
                   messageCode, pLayerPrefix, pMessage);
}

/* The handles of these may be the loader's own. */
static bool
belongs_to_instance(VkObjectType type)
{
    return type == VK_OBJECT_TYPE_UNKNOWN || type == VK_OBJECT_TYPE_INSTANCE ||
           type == VK_OBJECT_TYPE_PHYSICAL_DEVICE || type == VK_OBJECT_TYPE_SURFACE_KHR ||
           type == VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT ||
           type == VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_SetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *pNameInfo)
{
    struct bw_object *object = (struct bw_object *)(uintptr_t)pNameInfo->objectHandle;
    if (!object || belongs_to_instance(pNameInfo->objectType))
        return VK_SUCCESS;

    return bw_object_set_name(object, pNameInfo->pObjectName ? pNameInfo->pObjectName : "")
               ? VK_SUCCESS
               : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* Tags and labels are for layers and tools; a driver need not keep them. */

VKAPI_ATTR VkResult VKAPI_CALL
bw_SetDebugUtilsObjectTagEXT(VkDevice device, const VkDebugUtilsObjectTagInfoEXT *pTagInfo)
{
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_QueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *pLabelInfo)
{
}

VKAPI_ATTR void VKAPI_CALL
bw_QueueEndDebugUtilsLabelEXT(VkQueue queue)
{
}

VKAPI_ATTR void VKAPI_CALL
bw_QueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *pLabelInfo)
{
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdBeginDebugUtilsLabelEXT(VkCommandBuffer commandBuffer, const VkDebugUtilsLabelEXT *pLabelInfo)
{
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdEndDebugUtilsLabelEXT(VkCommandBuffer commandBuffer)
{
}

VKAPI_ATTR void VKAPI_CALL
bw_CmdInsertDebugUtilsLabelEXT(VkCommandBuffer commandBuffer,
                               const VkDebugUtilsLabelEXT *pLabelInfo)
{
}
