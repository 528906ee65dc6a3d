/* What the Vulkan loader sees: the exported functions, and the look-up of every other command. */
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_icd.h>

#include "device/device.h"
#include "device/extensions.h"
#include "icd/commands.h"

/* Version 7 lets the loader ask for the exported functions by name. */
#define LOADER_INTERFACE_VERSION 7

static int
compare_name(const void *name, const void *command)
{
    return strcmp(name, ((const struct bw_command *)command)->name);
}

static const struct bw_command *
find_command(const char *name)
{
    return name ? bsearch(name, bw_commands, bw_command_count, sizeof(*bw_commands), compare_name)
                : NULL;
}

static PFN_vkVoidFunction
function_of(const struct bw_command *command)
{
    for (size_t i = 0; i < BW_ARRAY_SIZE(command->functions); i++) {
        if (command->functions[i])
            return command->functions[i];
    }
    return NULL;
}

/* With no `device`, every extension that a device could enable counts. */
static bool
is_enabled(const struct bw_command *command, const struct bw_instance *instance,
           const struct bw_device *device)
{
    if (command->core_version)
        return !device || command->core_version <= instance->api_version;

    for (size_t i = 0; i < BW_ARRAY_SIZE(command->extensions); i++) {
        const enum bw_extension_kind kind = command->extensions[i].kind;
        const unsigned index = command->extensions[i].index;
        if ((kind == BW_INSTANCE_EXTENSION && instance->extensions.all[index]) ||
            (kind == BW_DEVICE_EXTENSION && (!device || device->extensions.all[index])))
            return true;
    }
    return false;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
bw_GetInstanceProcAddr(VkInstance _instance, const char *pName)
{
    BW_FROM_HANDLE(bw_instance, instance, _instance);
    const struct bw_command *command = find_command(pName);
    if (!command)
        return NULL;

    const PFN_vkVoidFunction function = function_of(command);
    if (command->level == BW_LEVEL_GLOBAL || function == (PFN_vkVoidFunction)bw_GetInstanceProcAddr)
        return function;
    return instance && is_enabled(command, instance, NULL) ? function : NULL;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
bw_GetDeviceProcAddr(VkDevice _device, const char *pName)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const struct bw_command *command = find_command(pName);
    if (!device || !command || command->level != BW_LEVEL_DEVICE)
        return NULL;
    return is_enabled(command, device->base.instance, device) ? function_of(command) : NULL;
}

/* A window system that was left out of the build has no commands, and so no extension. */
static struct bw_instance_extensions
offered_instance_extensions(void)
{
    struct bw_instance_extensions offered;
    memset(&offered, true, sizeof(offered));
    for (size_t i = 0; i < bw_command_count; i++) {
        const struct bw_command *command = &bw_commands[i];
        if (command->extensions[0].kind == BW_INSTANCE_EXTENSION && !function_of(command))
            offered.all[command->extensions[0].index] = false;
    }
    return offered;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_EnumerateInstanceExtensionProperties(const char *pLayerName, uint32_t *pPropertyCount,
                                        VkExtensionProperties *pProperties)
{
    if (pLayerName)
        return VK_ERROR_LAYER_NOT_PRESENT;
    const struct bw_instance_extensions offered = offered_instance_extensions();
    return bw_enumerate_extensions(bw_instance_extension_list, BW_INSTANCE_EXTENSION_COUNT,
                                   offered.all, pPropertyCount, pProperties);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateInstance(const VkInstanceCreateInfo *pCreateInfo, const VkAllocationCallbacks *pAllocator,
                  VkInstance *pInstance)
{
    const struct bw_instance_extensions offered = offered_instance_extensions();
    struct bw_instance *instance;
    const VkResult result = bw_instance_create(pCreateInfo, pAllocator, &offered, &instance);
    if (result == VK_SUCCESS)
        *pInstance = bw_instance_to_handle(instance);
    return result;
}

BW_EXPORT VKAPI_ATTR VkResult VKAPI_CALL
vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *pVersion)
{
    *pVersion = BW_MIN(*pVersion, LOADER_INTERFACE_VERSION);
    return VK_SUCCESS;
}

BW_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *pName)
{
    const struct bw_command *command = find_command(pName);
    return command && command->level == BW_LEVEL_PHYSICAL_DEVICE
               ? bw_GetInstanceProcAddr(instance, pName)
               : NULL;
}

BW_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
vk_icdGetInstanceProcAddr(VkInstance instance, const char *pName)
{
    if (pName && !strcmp(pName, "vk_icdNegotiateLoaderICDInterfaceVersion"))
        return (PFN_vkVoidFunction)vk_icdNegotiateLoaderICDInterfaceVersion;
    if (pName && !strcmp(pName, "vk_icdGetPhysicalDeviceProcAddr"))
        return (PFN_vkVoidFunction)vk_icdGetPhysicalDeviceProcAddr;
    return bw_GetInstanceProcAddr(instance, pName);
}
