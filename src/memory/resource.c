#include "memory/resource.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memory/buffer.h"
#include "memory/image.h"
#include "memory/sparse_range.h"
#include "memory/state.h"
#include "memory/tracker.h"

VkResult
bw_resource_init(struct bw_resource *resource, uint64_t size_B, bool replayable,
                 uint64_t capture_address)
{
    struct bw_device *device = resource->base.device;

    if (size_B > BW_MAX_RESOURCE_B)
        return bw_errorf(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                         "a resource of %" PRIu64 " bytes is beyond the limit of %llu", size_B,
                         BW_MAX_RESOURCE_B);
    if (device->memory->tracker) {
        resource->bindings = calloc(BW_MAX_PLANES, sizeof(*resource->bindings));
        if (!resource->bindings)
            return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for strict checks");
    }
    if (!resource->is_sparse)
        return VK_SUCCESS;

    const VkResult result =
        bw_sparse_range_create(device, size_B, replayable, capture_address, &resource->sparse);
    if (result != VK_SUCCESS)
        free(resource->bindings);
    return result;
}

void
bw_resource_finish(struct bw_resource *resource)
{
    if (resource->bindings) {
        for (unsigned plane = 0; plane < BW_MAX_PLANES; plane++)
            bw_tracker_bind(resource->base.device->memory->tracker, resource, plane, 0, NULL);
        free(resource->bindings);
    }
    if (resource->sparse)
        bw_sparse_range_destroy(resource->sparse);
}

uint64_t
bw_resource_id(struct bw_resource *resource)
{
    uint64_t none = 0;
    atomic_compare_exchange_strong(&resource->id, &none, bw_memory_new_id(resource->base.device));
    return resource->id;
}

void
bw_resource_set_address(struct bw_resource *resource, unsigned plane, bw_address address,
                        struct bw_device_memory *memory)
{
    if (resource->bindings)
        bw_tracker_bind(resource->base.device->memory->tracker, resource, plane, address, memory);
    else
        resource->table[plane] = address;
}

uint32_t
bw_resource_memory_types(const struct bw_resource *resource, bool needs_blocks)
{
    if (resource->is_protected)
        return 1u << BW_MEMORY_PROTECTED;
    return BW_TYPES_FOR_ANY_RESOURCE & (needs_blocks ? BW_TYPES_WITH_BLOCKS : UINT32_MAX);
}

struct bw_creation
bw_resource_creation(const struct bw_resource *resource)
{
    struct bw_creation creation = {
        .fixed.sharing = resource->sharing,
        .fixed.handle_types = resource->handle_types,
        .fixed.dedicated_nv = resource->dedicated_nv,
    };
    if (resource->base.type == VK_OBJECT_TYPE_BUFFER) {
        const struct bw_buffer *buffer = BW_CONTAINER_OF(resource, struct bw_buffer, resource);
        creation.fixed.size_B = buffer->size_B;
        creation.fixed.usage = buffer->usage;
        creation.fixed.flags = buffer->flags;
        return creation;
    }

    const struct bw_image *image = BW_CONTAINER_OF(resource, struct bw_image, resource);
    const struct bw_layout_info *info = &image->layout.info;
    creation.fixed.usage = image->usage;
    creation.fixed.stencil_usage = image->stencil_usage;
    creation.fixed.flags = image->flags;
    creation.fixed.tiling = image->tiling;
    creation.fixed.type = info->type;
    creation.fixed.format = info->format->vk;
    creation.fixed.level_count = info->level_count;
    creation.fixed.sample_count = info->sample_count;
    creation.extent_px = info->extent_px;
    creation.layer_count = info->layer_count;
    return creation;
}

void
bw_fill_requirements(VkMemoryRequirements requirements, VkMemoryRequirements2 *out)
{
    out->memoryRequirements = requirements;
    VkMemoryDedicatedRequirements *dedicated =
        bw_find_struct(out->pNext, MEMORY_DEDICATED_REQUIREMENTS);
    if (dedicated) {
        dedicated->prefersDedicatedAllocation = VK_FALSE;
        dedicated->requiresDedicatedAllocation = VK_FALSE;
    }
}

void
bw_resource_report_unbound(const struct bw_resource *resource, unsigned plane)
{
    if (!resource->base.device->memory->tracker ||
        atomic_exchange((atomic_bool *)&resource->misuse_reported, true))
        return;

    const char *kind = resource->base.type == VK_OBJECT_TYPE_BUFFER ? "buffer" : "image";
    const char *name = resource->base.name ? resource->base.name : "";
    if (resource->freed_planes >> plane & 1)
        bw_report(resource, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, "Bindweed-freed-memory",
                  "%s %p \"%s\" is used after its memory was freed", kind, (const void *)resource,
                  name);
    else
        bw_report(resource, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                  "Bindweed-unbound-resource",
                  "%s %p \"%s\" is used while unbound: it has no memory", kind,
                  (const void *)resource, name);
}

uint64_t
bw_captured_address(const void *chain)
{
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT *capture =
        bw_find_struct(chain, OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
    uint64_t address = 0;
    if (capture && capture->opaqueCaptureDescriptorData)
        memcpy(&address, capture->opaqueCaptureDescriptorData, sizeof(address));
    return address;
}
