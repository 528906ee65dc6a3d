/* Listing and enabling the extensions of extensions.txt. */
#pragma once

#include "device/object.h"

/* Sets the flag of each of `names` in `enabled`. The flags match the entries of `list`. Only those
 * set in `offered` exist, or all if that is NULL. */
VkResult bw_enable_extensions(const void *object, const char *const *names, uint32_t name_count,
                              const VkExtensionProperties *list, uint32_t list_count,
                              const bool *offered, bool *enabled);

/* Lists the same extensions for the application. */
VkResult bw_enumerate_extensions(const VkExtensionProperties *list, uint32_t list_count,
                                 const bool *offered, uint32_t *count,
                                 VkExtensionProperties *properties);
