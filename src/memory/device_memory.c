#include "memory/device_memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "memory/buffer.h"
#include "memory/external.h"
#include "memory/image.h"
#include "memory/shadow.h"
#include "memory/state.h"
#include "memory/tracker.h"
#include "memory/vm.h"

#define LOW_PRIORITY 0.25f

/* The structs of a VkMemoryAllocateInfo chain, but for those that ask for nothing. */
struct request {
    const VkImportMemoryFdInfoKHR *fd;
    const VkImportMemoryHostPointerInfoEXT *host_pointer;
    struct bw_resource *dedicated_to;
    uint64_t capture_address;
    void *host_pages; /* from a swapchain */
};

static struct bw_resource *
either_resource(VkImage image, VkBuffer buffer)
{
    if (image)
        return &bw_image_from_handle(image)->resource;
    return buffer ? &bw_buffer_from_handle(buffer)->resource : NULL;
}

static void
read_chain(const void *chain, struct bw_device_memory *memory, struct request *request)
{
    bw_foreach_struct(item, chain) {
        const union {
            VkMemoryAllocateFlagsInfo flags;
            VkExportMemoryAllocateInfo export;
            VkImportMemoryFdInfoKHR fd;
            VkImportMemoryHostPointerInfoEXT host_pointer;
            VkMemoryDedicatedAllocateInfo dedicated; /* the NV struct has the same members */
            VkMemoryOpaqueCaptureAddressAllocateInfo capture;
        } *info = (const void *)item;

        switch (item->sType) {
        case VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO:
            memory->flags = info->flags.flags;
            if (memory->flags & VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT)
                memory->instance_mask = info->flags.deviceMask;
            break;
        case VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO:
            memory->export_types = info->export.handleTypes;
            break;
        case VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR:
            request->fd = info->fd.handleType ? &info->fd : NULL;
            memory->import_type |= info->fd.handleType;
            break;
        case VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT:
            request->host_pointer = info->host_pointer.handleType ? &info->host_pointer : NULL;
            memory->import_type |= info->host_pointer.handleType;
            break;
        case VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO:
        case VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV:
            if (info->dedicated.image || info->dedicated.buffer) {
                request->dedicated_to =
                    either_resource(info->dedicated.image, info->dedicated.buffer);
                memory->dedicated_khr |=
                    item->sType == VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO;
                memory->dedicated_nv |=
                    item->sType != VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO;
            }
            break;
        case VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO:
            request->capture_address = info->capture.opaqueCaptureAddress;
            break;
        default:
            break;
        }
    }
}

static VkResult
check_request(const struct bw_device_memory *memory)
{
    const struct bw_device *device = memory->base.device;

    if (!memory->instance_mask || memory->instance_mask & ~device->device_mask)
        return bw_errorf(device, VK_ERROR_VALIDATION_FAILED_EXT,
                         "device mask 0x%x is no part of the group's, 0x%x", memory->instance_mask,
                         device->device_mask);
    if (bw_device_memory_is_protected(memory) && (memory->export_types || memory->import_type))
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "protected memory cannot be exported or imported");
    if (memory->size_B > BW_MAX_RESOURCE_B)
        return bw_errorf(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                         "%" PRIu64 " bytes are more than maxMemoryAllocationSize", memory->size_B);
    return VK_SUCCESS;
}

static VkResult
dedicate(struct bw_device_memory *memory, struct bw_resource *resource)
{
    memory->dedicated_creation = malloc(sizeof(*memory->dedicated_creation));
    if (!memory->dedicated_creation)
        return bw_errorf(resource, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory for a dedicated allocation");
    *memory->dedicated_creation = bw_resource_creation(resource);
    memory->dedicated_id = bw_resource_id(resource);
    return VK_SUCCESS;
}

static inline void
notify(const struct bw_device_memory *memory, VkDeviceMemoryReportEventTypeEXT type)
{
    const struct bw_device_memory_state *state = memory->base.device->memory;
    for (uint32_t i = 0; i < state->listener_count; i++) {
        const VkDeviceMemoryReportCallbackDataEXT event = {
            .sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_REPORT_CALLBACK_DATA_EXT,
            .type = type,
            .memoryObjectId = memory->id,
            .size = memory->size_B,
            .objectType = VK_OBJECT_TYPE_DEVICE_MEMORY,
            .objectHandle = (uintptr_t)memory,
            .heapIndex = bw_device_memory_type(memory)->heap,
        };
        state->listeners[i].callback(&event, state->listeners[i].data);
    }
}

static VkResult
charge(struct bw_device_memory *memory)
{
    const struct bw_device *device = memory->base.device;
    const enum bw_heap heap = bw_device_memory_type(memory)->heap;
    uint32_t physical_mask = 0;
    bw_foreach_bit(index, memory->instance_mask)
        physical_mask |= 1u << device->physical_indices[index];

    if (!bw_heap_charge(heap, physical_mask, memory->size_B))
        return bw_errorf(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                         "heap %u has no room for %" PRIu64 " bytes", heap, memory->size_B);
    memory->charged_mask = physical_mask;
    return VK_SUCCESS;
}

static void
lay_out_instances(struct bw_device_memory *memory)
{
    memory->backing.size_B = memory->size_B;
    if (bw_is_pow2(memory->instance_mask))
        return;

    /* Blocks of every instance must start at a page of the file. */
    const uint64_t distance_B = bw_next_pow2(BW_MAX(memory->size_B, bw_vm_page_B()));
    memory->distance_log2 = bw_log2(distance_B);
    memory->backing.size_B += (__builtin_popcount(memory->instance_mask) - 1) * distance_B;
}

/* The kind of pages for memory that is neither imported nor exported. */
static enum bw_backing_kind
private_kind(const struct bw_device_memory *memory)
{
    if (bw_memory_type_has_blocks(memory->type_index))
        return BW_BACKING_HEAP_FILE;
    /* Strict mode keeps freed addresses out of use, to recognise them. */
    if (memory->type_index == BW_MEMORY_LAZY || memory->backing.replayable ||
        memory->base.device->memory->tracker)
        return BW_BACKING_RESERVED;
    return BW_BACKING_POOL;
}

static VkResult
choose_backing(struct bw_device_memory *memory, const struct request *request)
{
    struct bw_backing *backing = &memory->backing;

    if (request->host_pointer || request->host_pages)
        memory->instance_mask = 1;
    lay_out_instances(memory);
    backing->replayable = memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;

    if (request->fd)
        return bw_external_import_fd(memory, request->fd);
    if (request->host_pointer)
        return bw_external_import_host_pointer(memory, request->host_pointer);

    const VkResult result = charge(memory);
    if (result != VK_SUCCESS)
        return result;
    if (memory->export_types)
        return bw_external_create_file(memory);
    backing->data = request->host_pages;
    backing->kind = request->host_pages ? BW_BACKING_HOST : private_kind(memory);
    return VK_SUCCESS;
}

static VkResult
acquire_pages(struct bw_device_memory *memory, uint64_t capture_address)
{
    static atomic_uint_least64_t blocks_numbered;
    struct bw_device *device = memory->base.device;
    struct bw_backing *backing = &memory->backing;

    if (!bw_backing_acquire(device->memory, bw_device_memory_type(memory)->heap, capture_address,
                            backing)) {
        backing->data = NULL;
        if (backing->replayable && capture_address)
            return bw_errorf(device, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                             "capture address 0x%" PRIx64 " is taken", capture_address);
        return bw_errorf(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                         "the system refused %" PRIu64 " bytes", backing->size_B);
    }
    if (backing->kind == BW_BACKING_RESERVED && memory->type_index != BW_MEMORY_LAZY)
        bw_vm_prefer_huge(backing->data, backing->size_B);
    /* The spare numbers keep zero free and allocations apart. */
    if (backing->fd >= 0)
        memory->first_block_id =
            atomic_fetch_add(&blocks_numbered, backing->size_B / BW_SPARSE_BLOCK_B + 3) + 2;
    return VK_SUCCESS;
}

static VkResult
start_strict_checks(struct bw_device_memory *memory)
{
    /* Poison would overwrite imported contents, and commit lazily allocated memory. */
    if (!memory->import_type && memory->type_index != BW_MEMORY_LAZY) {
        for (uint64_t i = 0; i < (uint64_t)__builtin_popcount(memory->instance_mask); i++)
            bw_fill_poison(memory->backing.data + (i << memory->distance_log2), memory->size_B);
    }
    if (memory->type_index == BW_MEMORY_HOST_CACHED && memory->backing.kind != BW_BACKING_HOST)
        return bw_shadow_create(memory);
    return VK_SUCCESS;
}

/* Also undoes a creation that failed half way, and so leaves an imported descriptor alone. */
static void
release(struct bw_device_memory *memory, const VkAllocationCallbacks *allocator)
{
    struct bw_device *device = memory->base.device;

    if (device->memory->tracker) {
        bw_tracker_unbind_all(device->memory->tracker, memory);
        bw_shadow_destroy(memory);
    }
    if (memory->backing.data)
        bw_backing_release(device->memory, &memory->backing);
    if (memory->own_fd >= 0)
        close(memory->own_fd);
    if (memory->charged_mask)
        bw_heap_refund(bw_device_memory_type(memory)->heap, memory->charged_mask, memory->size_B);
    if (memory->dedicated_creation)
        free(memory->dedicated_creation);
    bw_object_pool_give(&device->memory->memories, allocator, memory);
}

static VkResult
allocate(struct bw_device_memory *memory, const void *chain, void *host_pages)
{
    struct request request = {.host_pages = host_pages};
    read_chain(chain, memory, &request);

    VkResult result = check_request(memory);
    if (result == VK_SUCCESS && request.dedicated_to)
        result = dedicate(memory, request.dedicated_to);
    if (result == VK_SUCCESS)
        result = choose_backing(memory, &request);
    if (result == VK_SUCCESS)
        result = acquire_pages(memory, request.capture_address);
    if (result == VK_SUCCESS && memory->base.device->memory->tracker)
        result = start_strict_checks(memory);
    if (result == VK_SUCCESS && request.fd)
        bw_external_adopt_fd(memory);
    return result;
}

VkResult
bw_device_memory_create(struct bw_device *device, const VkMemoryAllocateInfo *info,
                        void *host_pages, const VkAllocationCallbacks *allocator,
                        struct bw_device_memory **memory_out)
{
    if (info->memoryTypeIndex >= BW_MEMORY_TYPE_COUNT)
        return bw_errorf(device, VK_ERROR_VALIDATION_FAILED_EXT, "there is no memory type %u",
                         info->memoryTypeIndex);

    struct bw_device_memory *memory = bw_object_pool_take(&device->memory->memories, allocator);
    if (!memory)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a VkDeviceMemory");
    if (device->memory->listener_count)
        memory->id = bw_memory_new_id(device);
    memory->size_B = info->allocationSize;
    memory->type_index = info->memoryTypeIndex;
    memory->instance_mask =
        bw_heap_is_multi_instance(bw_device_memory_type(memory)->heap) ? device->device_mask : 1;
    memory->backing.fd = memory->own_fd = -1;
    bw_list_init(&memory->bindings);

    const VkResult result = allocate(memory, info->pNext, host_pages);
    if (result != VK_SUCCESS) {
        notify(memory, VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_ALLOCATION_FAILED_EXT);
        release(memory, allocator);
        return result;
    }
    notify(memory, memory->import_type ? VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_IMPORT_EXT
                                       : VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_ALLOCATE_EXT);
    *memory_out = memory;
    return VK_SUCCESS;
}

void
bw_device_memory_destroy(struct bw_device_memory *memory, const VkAllocationCallbacks *allocator)
{
    if (!memory)
        return;
    notify(memory, memory->import_type ? VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_UNIMPORT_EXT
                                       : VK_DEVICE_MEMORY_REPORT_EVENT_TYPE_FREE_EXT);
    release(memory, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *pAllocateInfo,
                  const VkAllocationCallbacks *pAllocator, VkDeviceMemory *pMemory)
{
    struct bw_device_memory *memory = NULL;
    const VkResult result = bw_device_memory_create(bw_device_from_handle(device), pAllocateInfo,
                                                    NULL, pAllocator, &memory);
    *pMemory = bw_device_memory_to_handle(memory);
    return result;
}

VKAPI_ATTR void VKAPI_CALL
bw_FreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *pAllocator)
{
    bw_device_memory_destroy(bw_device_memory_from_handle(memory), pAllocator);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceMemoryCommitment(VkDevice device, VkDeviceMemory handle,
                             VkDeviceSize *pCommittedMemoryInBytes)
{
    BW_FROM_HANDLE(bw_device_memory, memory, handle);
    uint64_t resident_B;
    const bool known = bw_vm_resident_B(memory->backing.data, memory->backing.size_B, &resident_B);
    *pCommittedMemoryInBytes = known ? BW_MIN(resident_B, memory->size_B) : memory->size_B;
}

VKAPI_ATTR uint64_t VKAPI_CALL
bw_GetDeviceMemoryOpaqueCaptureAddress(VkDevice device,
                                       const VkDeviceMemoryOpaqueCaptureAddressInfo *pInfo)
{
    return (uintptr_t)bw_device_memory_from_handle(pInfo->memory)->backing.data;
}

/* Paging is the kernel's. New memory has no pages to demote, so its priority needs no action. */
VKAPI_ATTR void VKAPI_CALL
bw_SetDeviceMemoryPriorityEXT(VkDevice device, VkDeviceMemory handle, float priority)
{
    BW_FROM_HANDLE(bw_device_memory, memory, handle);
    if (priority < LOW_PRIORITY)
        bw_vm_mark_cold(memory->backing.data, memory->backing.size_B);
}
