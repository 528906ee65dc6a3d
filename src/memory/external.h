/* Memory that others can reach: opaque file descriptors and host pointers. */
#pragma once

#include "memory/device_memory.h"

#define BW_HOST_POINTER_TYPES                                 \
    (VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT | \
     VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT)

/* Each of these readies `memory->backing` for bw_backing_acquire(). */
VkResult bw_external_create_file(struct bw_device_memory *memory);
VkResult bw_external_import_fd(struct bw_device_memory *memory,
                               const VkImportMemoryFdInfoKHR *info);
VkResult bw_external_import_host_pointer(struct bw_device_memory *memory,
                                         const VkImportMemoryHostPointerInfoEXT *info);

/* Takes the descriptor over from the application, once the import can no longer fail. */
void bw_external_adopt_fd(struct bw_device_memory *memory);

/* What a resource can do with one type of handle. It has no features if it can do nothing. */
VkExternalMemoryProperties bw_external_properties(VkExternalMemoryHandleTypeFlagBits type,
                                                  bool is_protected, bool needs_blocks);
