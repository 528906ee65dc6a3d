#include "device/extensions.h"

#include <string.h>

VkResult
bw_enable_extensions(const void *object, const char *const *names, uint32_t name_count,
                     const VkExtensionProperties *list, uint32_t list_count, const bool *offered,
                     bool *enabled)
{
    for (uint32_t i = 0; i < name_count; i++) {
        uint32_t index = 0;
        while (index < list_count && strcmp(names[i], list[index].extensionName) != 0)
            index++;
        if (index == list_count || (offered && !offered[index]))
            return bw_errorf(object, VK_ERROR_EXTENSION_NOT_PRESENT,
                             "extension %s is not supported", names[i]);
        enabled[index] = true;
    }
    return VK_SUCCESS;
}

VkResult
bw_enumerate_extensions(const VkExtensionProperties *list, uint32_t list_count, const bool *offered,
                        uint32_t *count, VkExtensionProperties *properties)
{
    struct bw_out_array out = bw_out_array(properties, count);
    for (uint32_t i = 0; i < list_count; i++) {
        VkExtensionProperties *item = !offered || offered[i] ? bw_out_next(&out) : NULL;
        if (item)
            *item = list[i];
    }
    return bw_out_result(&out);
}
