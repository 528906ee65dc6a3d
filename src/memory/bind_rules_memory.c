/* Bind rules on memory that is dedicated, external, or allocated for device addresses. */
#include <inttypes.h>
#include <string.h>

#include "device/device.h"
#include "memory/bind_rules.h"

static bool
may_alias_dedicated(const struct bw_bind *bind)
{
    return bind->image && bind->device->features.dedicatedAllocationImageAliasing;
}

static bool
dedicated_offset(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->offset_B &&
           bw_breach(breach, "memoryOffset is %" PRIu64 " in a dedicated allocation",
                     bind->offset_B);
}

bool
bw_rule_dedicated(const struct bw_bind *bind, struct bw_breach *breach)
{
    if (!bind->memory->dedicated_khr || may_alias_dedicated(bind))
        return false;
    if (bind->memory->dedicated_id != bind->resource->id)
        return bw_breach(breach, "memory %p is dedicated to another resource than %p",
                         (void *)bind->memory, (void *)bind->resource);
    return dedicated_offset(bind, breach);
}

/* Whether the resource was created like that of the dedicated memory, and is no larger. */
static bool
fits_dedicated(const struct bw_bind *bind, const struct bw_creation *own)
{
    const struct bw_creation *original = bind->memory->dedicated_creation;
    return memcmp(&own->fixed, &original->fixed, sizeof(own->fixed)) == 0 &&
           own->extent_px.width <= original->extent_px.width &&
           own->extent_px.height <= original->extent_px.height &&
           own->extent_px.depth <= original->extent_px.depth &&
           own->layer_count <= original->layer_count;
}

bool
bw_rule_dedicated_alias(const struct bw_bind *bind, struct bw_breach *breach)
{
    if (!bind->memory->dedicated_khr || !may_alias_dedicated(bind))
        return false;

    const struct bw_creation own = bw_resource_creation(bind->resource);
    const struct bw_creation *original = bind->memory->dedicated_creation;
    if (!fits_dedicated(bind, &own))
        return bw_breach(breach,
                         "an image of %ux%ux%u with %u layers is larger than the memory's own, of "
                         "%ux%ux%u with %u, or was created otherwise",
                         own.extent_px.width, own.extent_px.height, own.extent_px.depth,
                         own.layer_count, original->extent_px.width, original->extent_px.height,
                         original->extent_px.depth, original->layer_count);
    return dedicated_offset(bind, breach);
}

bool
bw_rule_dedicated_nv(const struct bw_bind *bind, struct bw_breach *breach)
{
    if (!bind->resource->dedicated_nv)
        return false;

    const struct bw_creation own = bw_resource_creation(bind->resource);
    if (!bind->memory->dedicated_nv ||
        memcmp(&own, bind->memory->dedicated_creation, sizeof(own)) != 0)
        return bw_breach(breach,
                         "memory %p was not dedicated by VK_NV_dedicated_allocation to a resource "
                         "created like %p",
                         (void *)bind->memory, (void *)bind->resource);
    return dedicated_offset(bind, breach);
}

static bool
shares_no_handle_type(const struct bw_bind *bind, VkExternalMemoryHandleTypeFlags types,
                      const char *use, struct bw_breach *breach)
{
    return types && !(types & bind->resource->handle_types) &&
           bw_breach(breach,
                     "the memory is %s as handle types 0x%x, but the resource was created for 0x%x",
                     use, types, bind->resource->handle_types);
}

bool
bw_rule_export_types(const struct bw_bind *bind, struct bw_breach *breach)
{
    return shares_no_handle_type(bind, bind->memory->export_types, "exported", breach);
}

bool
bw_rule_import_type(const struct bw_bind *bind, struct bw_breach *breach)
{
    return shares_no_handle_type(bind, bind->memory->import_type, "imported", breach);
}

static bool
lacks_flag(const struct bw_bind *bind, VkMemoryAllocateFlagBits flag, struct bw_breach *breach)
{
    return !(bind->memory->flags & flag) &&
           bw_breach(breach, "the memory's flags 0x%x lack VK_MEMORY_ALLOCATE_DEVICE_ADDRESS%s_BIT",
                     bind->memory->flags,
                     flag == VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT ? "" : "_CAPTURE_REPLAY");
}

bool
bw_rule_device_address(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->device->features.bufferDeviceAddress &&
           (bind->buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) &&
           lacks_flag(bind, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, breach);
}

bool
bw_rule_address_replay(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->device->features.bufferDeviceAddressCaptureReplay &&
           (bind->buffer->flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT) &&
           lacks_flag(bind, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, breach);
}

static bool
replays_descriptors(const struct bw_bind *bind)
{
    return bind->image
               ? bind->image->flags & VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT
               : bind->buffer->flags & VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
}

bool
bw_rule_descriptor_address(const struct bw_bind *bind, struct bw_breach *breach)
{
    return replays_descriptors(bind) &&
           lacks_flag(bind, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, breach);
}

bool
bw_rule_descriptor_replay(const struct bw_bind *bind, struct bw_breach *breach)
{
    return replays_descriptors(bind) &&
           lacks_flag(bind, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, breach);
}
