#include "memory/external.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memory/state.h"
#include "memory/vm.h"

#define OPAQUE_FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define MAGIC "bindweed memory"

/* The last bytes of an exported file, beyond every mapping of it. */
struct trailer {
    char magic[sizeof(MAGIC)];
    uint64_t id;
    uint64_t size_B;
    uint32_t instance_count;
    uint32_t distance_log2;
};

static VkResult
descriptor_error(const struct bw_device_memory *memory, int error)
{
    if (error == EMFILE || error == ENFILE)
        return bw_errorf(memory->base.device, VK_ERROR_TOO_MANY_OBJECTS,
                         "no file descriptor is left for shared memory");
    return bw_errorf(memory->base.device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                     "the system refused a file for shared memory (errno %d)", error);
}

VkResult
bw_external_create_file(struct bw_device_memory *memory)
{
    const struct trailer trailer = {
        .magic = MAGIC,
        .id = memory->id ? memory->id : bw_memory_new_id(memory->base.device),
        .size_B = memory->size_B,
        .instance_count = __builtin_popcount(memory->instance_mask),
        .distance_log2 = memory->distance_log2,
    };
    const uint64_t pages_B = bw_backing_mapping_B(memory->backing.size_B);

    memory->own_fd = bw_vm_file_create("bindweed-shared", pages_B + sizeof(trailer));
    if (memory->own_fd < 0 ||
        pwrite(memory->own_fd, &trailer, sizeof(trailer), (off_t)pages_B) != sizeof(trailer))
        return descriptor_error(memory, errno);
    memory->backing.kind = BW_BACKING_OWN_FILE;
    memory->backing.fd = memory->own_fd;
    return VK_SUCCESS;
}

/* Returns how many bytes come before the trailer, or 0 if this is no file of ours. */
static uint64_t
read_trailer(int fd, struct trailer *trailer)
{
    struct stat status;
    const int seals = fcntl(fd, F_GET_SEALS);
    if (seals < 0 || !(seals & F_SEAL_SHRINK) || (seals & F_SEAL_WRITE) ||
        (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDWR || fstat(fd, &status) != 0)
        return 0;

    const off_t pages_B = status.st_size - (off_t)sizeof(*trailer);
    if (pread(fd, trailer, sizeof(*trailer), pages_B) != sizeof(*trailer) ||
        memcmp(trailer->magic, MAGIC, sizeof(MAGIC)) != 0)
        return 0;
    return pages_B;
}

VkResult
bw_external_import_fd(struct bw_device_memory *memory, const VkImportMemoryFdInfoKHR *info)
{
    const struct bw_device *device = memory->base.device;
    const uint32_t instance_count = __builtin_popcount(memory->instance_mask);
    struct trailer trailer;

    if (memory->import_type != OPAQUE_FD)
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "memory handle type 0x%x is not supported", memory->import_type);
    const uint64_t pages_B = read_trailer(info->fd, &trailer);
    if (!pages_B)
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "fd %d is not memory that Bindweed exported", info->fd);
    if (memory->size_B > trailer.size_B || bw_backing_mapping_B(memory->backing.size_B) > pages_B ||
        (instance_count > 1 && (instance_count > trailer.instance_count ||
                                memory->distance_log2 != trailer.distance_log2)))
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "fd %d holds %u instances of %" PRIu64 " bytes, not %u of %" PRIu64,
                         info->fd, trailer.instance_count, trailer.size_B, instance_count,
                         memory->size_B);

    memory->id = trailer.id;
    memory->backing.kind = BW_BACKING_OWN_FILE;
    memory->backing.fd = info->fd;
    return VK_SUCCESS;
}

void
bw_external_adopt_fd(struct bw_device_memory *memory)
{
    if (memory->export_types || bw_memory_type_has_blocks(memory->type_index)) {
        memory->own_fd = memory->backing.fd;
        fcntl(memory->own_fd, F_SETFD, FD_CLOEXEC);
    } else {
        close(memory->backing.fd);
        memory->backing.fd = -1;
    }
}

static VkResult
check_host_pointer(const struct bw_device *device, VkExternalMemoryHandleTypeFlags type,
                   const void *pointer, uint64_t size_B)
{
    uint64_t resident_B;
    if (!bw_is_pow2(type) || !(type & BW_HOST_POINTER_TYPES))
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "handle type 0x%x is not that of a host pointer", type);
    if (!pointer || (uintptr_t)pointer >> BW_ADDRESS_HOST_BITS ||
        !bw_vm_resident_B(pointer, size_B, &resident_B))
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "the %" PRIu64 " bytes at host pointer %p are not all mapped", size_B,
                         pointer);
    return VK_SUCCESS;
}

VkResult
bw_external_import_host_pointer(struct bw_device_memory *memory,
                                const VkImportMemoryHostPointerInfoEXT *info)
{
    const struct bw_device *device = memory->base.device;
    const uint64_t alignment_B = device->physical->properties.minImportedHostPointerAlignment;

    if ((uintptr_t)info->pHostPointer % alignment_B)
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "host pointer %p is not aligned to %" PRIu64, info->pHostPointer,
                         alignment_B);
    if (!(BW_TYPES_FOR_HOST_POINTERS >> memory->type_index & 1))
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "memory type %u cannot hold a host pointer", memory->type_index);
    const VkResult result =
        check_host_pointer(device, memory->import_type, info->pHostPointer, memory->size_B);
    if (result != VK_SUCCESS)
        return result;

    memory->backing.kind = BW_BACKING_HOST;
    memory->backing.data = info->pHostPointer;
    return VK_SUCCESS;
}

VkExternalMemoryProperties
bw_external_properties(VkExternalMemoryHandleTypeFlagBits type, bool is_protected,
                       bool needs_blocks)
{
    if (type == OPAQUE_FD && !is_protected)
        return (VkExternalMemoryProperties){VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT |
                                                VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT,
                                            type, type};
    if ((type & BW_HOST_POINTER_TYPES) && !is_protected && !needs_blocks)
        return (VkExternalMemoryProperties){VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, 0, type};
    return (VkExternalMemoryProperties){.compatibleHandleTypes = type};
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceExternalBufferProperties(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceExternalBufferInfo *pExternalBufferInfo,
    VkExternalBufferProperties *pExternalBufferProperties)
{
    const VkBufferCreateFlags flags = pExternalBufferInfo->flags;
    pExternalBufferProperties->externalMemoryProperties = bw_external_properties(
        pExternalBufferInfo->handleType, flags & VK_BUFFER_CREATE_PROTECTED_BIT,
        flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetMemoryFdKHR(VkDevice device, const VkMemoryGetFdInfoKHR *pGetFdInfo, int *pFd)
{
    BW_FROM_HANDLE(bw_device_memory, memory, pGetFdInfo->memory);

    *pFd = -1;
    if (pGetFdInfo->handleType != OPAQUE_FD || !(memory->export_types & OPAQUE_FD) ||
        memory->own_fd < 0)
        return bw_errorf(memory, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "the memory was not allocated for export as handle type 0x%x",
                         pGetFdInfo->handleType);
    *pFd = fcntl(memory->own_fd, F_DUPFD_CLOEXEC, 0);
    return *pFd < 0 ? descriptor_error(memory, errno) : VK_SUCCESS;
}

/* Only opaque descriptors are supported, and Vulkan gives those no properties. */
VKAPI_ATTR VkResult VKAPI_CALL
bw_GetMemoryFdPropertiesKHR(VkDevice device, VkExternalMemoryHandleTypeFlagBits handleType, int fd,
                            VkMemoryFdPropertiesKHR *pMemoryFdProperties)
{
    pMemoryFdProperties->memoryTypeBits = 0;
    return bw_errorf(bw_device_from_handle(device), VK_ERROR_INVALID_EXTERNAL_HANDLE,
                     "descriptors of handle type 0x%x have no properties", handleType);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetMemoryHostPointerPropertiesEXT(VkDevice device, VkExternalMemoryHandleTypeFlagBits handleType,
                                     const void *pHostPointer,
                                     VkMemoryHostPointerPropertiesEXT *pMemoryHostPointerProperties)
{
    const VkResult result =
        check_host_pointer(bw_device_from_handle(device), handleType, pHostPointer, 1);
    pMemoryHostPointerProperties->memoryTypeBits =
        result == VK_SUCCESS ? BW_TYPES_FOR_HOST_POINTERS : 0;
    return result;
}
