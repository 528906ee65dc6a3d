#include "memory/bind.h"

#include "device/device.h"
#include "memory/sparse_range.h"

static void *
object_of_type(const void *handle, VkObjectType type)
{
    struct bw_object *object = (struct bw_object *)handle;
    return object && object->type == type ? object : NULL;
}

bw_address
bw_bind_address(const struct bw_device_memory *memory, uint64_t offset_B, const uint32_t *indices)
{
    const uint8_t *data = memory->backing.data + offset_B;
    const bool is_protected = bw_device_memory_is_protected(memory);
    uint32_t slots[BW_MAX_DEVICES] = {0};
    if (!memory->distance_log2)
        return bw_address_make(data, 0, slots, is_protected);

    for (uint32_t i = 0; i < memory->base.device->device_count; i++)
        slots[i] = bw_device_memory_slot(
            memory, indices ? indices[i] : bw_device_memory_default_instance(memory, i));
    return bw_address_make(data, memory->distance_log2, slots, is_protected);
}

static bw_address
bound_address(const struct bw_bind *bind)
{
    return bw_bind_address(bind->memory, bind->offset_B, bind->index_count ? bind->indices : NULL);
}

static VkResult
bind_buffer(struct bw_device *device, const VkBindBufferMemoryInfo *info)
{
    struct bw_bind bind = {
        .device = device,
        .info = (const VkBaseInStructure *)info,
        .buffer = object_of_type(info->buffer, VK_OBJECT_TYPE_BUFFER),
        .memory = object_of_type(info->memory, VK_OBJECT_TYPE_DEVICE_MEMORY),
        .offset_B = info->memoryOffset,
        .memory_handle = info->memory,
    };
    if (bind.buffer) {
        bind.resource = &bind.buffer->resource;
        bind.requirements = bw_buffer_requirements(bind.buffer);
    }
    const VkBindBufferMemoryDeviceGroupInfo *group =
        bw_find_struct(info->pNext, BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO);
    if (group) {
        bind.has_group_info = true;
        bind.index_count = group->deviceIndexCount;
        bind.indices = group->pDeviceIndices;
    }

    if (!bw_bind_check(&bind) || !bind.memory)
        return VK_ERROR_VALIDATION_FAILED_EXT;
    bw_resource_set_address(bind.resource, 0, bound_address(&bind), bind.memory);
    return VK_SUCCESS;
}

/* The instance of memory that a device sees at a pixel. */
static uint32_t
instance_at(const struct bw_bind *bind, uint32_t device_index, int64_t x, int64_t y)
{
    const uint32_t count = bind->device->device_count;
    for (uint32_t instance = 0; instance < count; instance++) {
        const VkRect2D *region = &bind->regions[device_index * count + instance];
        if ((uint64_t)(x - region->offset.x) < region->extent.width &&
            (uint64_t)(y - region->offset.y) < region->extent.height)
            return instance;
    }
    return bw_device_memory_default_instance(bind->memory, device_index);
}

/* The instance for one block of a plane: that of the block's first pixel. */
static uint32_t
instance_of_block(const struct bw_bind *bind, uint32_t device_index,
                  const struct bw_plane_layout *plane, uint64_t block)
{
    const uint32_t columns = plane->levels[0].tiles_x;
    const VkExtent3D tile_px = bw_plane_tile_px(plane->format, plane->tile_bl);
    return instance_at(bind, device_index, (int64_t)(block % columns * tile_px.width),
                       (int64_t)(block / columns * tile_px.height));
}

static VkResult
map_split_plane(const struct bw_bind *bind, struct bw_sparse_range *range, uint32_t device_index,
                const struct bw_plane_layout *plane)
{
    const uint64_t count = BW_DIV_ROUND_UP(plane->size_B, BW_SPARSE_BLOCK_B);
    VkResult result = VK_SUCCESS;

    for (uint64_t first = 0, end; first < count && result == VK_SUCCESS; first = end) {
        const uint32_t instance = instance_of_block(bind, device_index, plane, first);
        end = first + 1;
        while (end < count && instance_of_block(bind, device_index, plane, end) == instance)
            end++;

        struct bw_block_bind run = {
            .range = range,
            .device_index = device_index,
            .offset_B = plane->offset_B + first * BW_SPARSE_BLOCK_B,
            .size_B = (end - first) * BW_SPARSE_BLOCK_B,
        };
        bw_block_bind_source(&run, bind->memory, instance, bind->offset_B + run.offset_B);
        result = bw_block_bind_apply(&run);
    }
    return result;
}

static VkResult
bind_split_image(const struct bw_bind *bind)
{
    struct bw_image *image = bind->image;
    struct bw_sparse_range *range = NULL;

    VkResult result = bw_sparse_range_create(bind->device, image->layout.size_B, false, 0, &range);
    for (uint32_t device_index = 0; device_index < bind->device->device_count; device_index++) {
        for (unsigned plane = 0; plane < image->layout.plane_count && result == VK_SUCCESS; plane++)
            result = map_split_plane(bind, range, device_index, &image->layout.planes[plane]);
    }
    if (result != VK_SUCCESS) {
        bw_sparse_range_destroy(range);
        return result;
    }
    bw_sparse_range_destroy(image->resource.sparse);
    image->resource.sparse = range;
    bw_image_set_address(image, bw_sparse_range_address(range, image->resource.is_protected),
                         bind->memory);
    return VK_SUCCESS;
}

static void
read_image_chain(struct bw_bind *bind, const void *chain)
{
    const VkBindImageMemoryDeviceGroupInfo *group =
        bw_find_struct(chain, BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO);
    if (group) {
        bind->has_group_info = true;
        bind->index_count = group->deviceIndexCount;
        bind->indices = group->pDeviceIndices;
        bind->region_count = group->splitInstanceBindRegionCount;
        bind->regions = group->pSplitInstanceBindRegions;
    }
    bind->plane_info = bw_find_struct(chain, BIND_IMAGE_PLANE_MEMORY_INFO);
    bind->swapchain_info = bw_find_struct(chain, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    if (bind->swapchain_info) {
        const uint32_t index = bind->swapchain_info->imageIndex;
        bind->swapchain =
            object_of_type(bind->swapchain_info->swapchain, VK_OBJECT_TYPE_SWAPCHAIN_KHR);
        bind->memory = bind->swapchain && index < bind->swapchain->count
                           ? bind->swapchain->images[index]->own_memory
                           : NULL;
        bind->offset_B = 0;
    }
}

static VkResult
bind_image(struct bw_device *device, const VkBindImageMemoryInfo *info)
{
    struct bw_image *image = object_of_type(info->image, VK_OBJECT_TYPE_IMAGE);
    struct bw_bind bind = {
        .device = device,
        .info = (const VkBaseInStructure *)info,
        .for_image = true,
        .image = image,
        .memory = object_of_type(info->memory, VK_OBJECT_TYPE_DEVICE_MEMORY),
        .offset_B = info->memoryOffset,
        .memory_handle = info->memory,
    };
    read_image_chain(&bind, info->pNext);
    if (image) {
        if (image->layout.info.disjoint && bind.plane_info)
            bind.plane =
                bw_format_aspect_plane(image->layout.info.format, bind.plane_info->planeAspect);
        bind.resource = &image->resource;
        bind.requirements = bw_image_requirements(image, bind.plane);
    }

    if (!bw_bind_check(&bind) || !image || !bind.memory)
        return VK_ERROR_VALIDATION_FAILED_EXT;
    /* With one instance of the memory, every region is the same pages. */
    if (bind.region_count && bind.memory->distance_log2)
        return bind_split_image(&bind);
    if (image->layout.info.disjoint)
        bw_resource_set_address(bind.resource, bind.plane, bound_address(&bind), bind.memory);
    else
        bw_image_set_address(image, bound_address(&bind), bind.memory);
    return VK_SUCCESS;
}

/* Gives one bind its status, and returns the call's result so far: its first error. */
static VkResult
record_status(const void *chain, VkResult result, VkResult so_far)
{
    const VkBindMemoryStatusKHR *status = bw_find_struct(chain, BIND_MEMORY_STATUS_KHR);
    if (status && status->pResult)
        *status->pResult = result;
    return so_far == VK_SUCCESS ? result : so_far;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_BindBufferMemory2(VkDevice handle, uint32_t bindInfoCount,
                     const VkBindBufferMemoryInfo *pBindInfos)
{
    BW_FROM_HANDLE(bw_device, device, handle);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < bindInfoCount; i++)
        result = record_status(pBindInfos[i].pNext, bind_buffer(device, &pBindInfos[i]), result);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_BindImageMemory2(VkDevice handle, uint32_t bindInfoCount,
                    const VkBindImageMemoryInfo *pBindInfos)
{
    BW_FROM_HANDLE(bw_device, device, handle);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < bindInfoCount; i++)
        result = record_status(pBindInfos[i].pNext, bind_image(device, &pBindInfos[i]), result);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory,
                    VkDeviceSize memoryOffset)
{
    const VkBindBufferMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, NULL, buffer,
                                         memory, memoryOffset};
    return bw_BindBufferMemory2(device, 1, &info);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize memoryOffset)
{
    const VkBindImageMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, NULL, image,
                                        memory, memoryOffset};
    return bw_BindImageMemory2(device, 1, &info);
}
