/* Turns the binds of a VkBindSparseInfo into runs of blocks, checked so that none can go astray. */
#include <inttypes.h>
#include <stdlib.h>

#include "device/device.h"
#include "memory/buffer.h"
#include "memory/image.h"
#include "memory/memory.h"
#include "memory/sparse_range.h"
#include "util/array.h"

#define BLOCK_B ((uint64_t)BW_SPARSE_BLOCK_B)

struct bw_sparse_batch {
    struct bw_array runs; /* struct bw_block_bind */
    uint32_t resource_device, memory_device;
};

/* Bytes of a resource, and the memory for them. */
struct piece {
    const struct bw_resource *resource;
    uint64_t offset_B, size_B;
    const struct bw_device_memory *memory;
    uint64_t memory_offset_B;
};

#define refuse(resource, ...) \
    bw_errorf(resource, VK_ERROR_VALIDATION_FAILED_EXT, "vkQueueBindSparse: " __VA_ARGS__)

static bool
fits(uint64_t offset, uint64_t size, uint64_t limit)
{
    return offset <= limit && size <= limit - offset;
}

static VkResult
check_piece(const struct bw_sparse_batch *batch, const struct piece *piece)
{
    const struct bw_resource *resource = piece->resource;
    const struct bw_device_memory *memory = piece->memory;

    if (!resource->is_sparse)
        return refuse(resource, "the resource is not sparse");
    if (piece->offset_B % BLOCK_B ||
        !fits(piece->offset_B, piece->size_B, bw_sparse_range_size_B(resource->sparse)))
        return refuse(resource,
                      "%" PRIu64 " bytes at offset %" PRIu64 " are not blocks of the resource",
                      piece->size_B, piece->offset_B);
    if (!memory)
        return VK_SUCCESS;
    if (memory->backing.fd < 0 || bw_device_memory_is_protected(memory) != resource->is_protected)
        return refuse(resource, "memory type %u is not in the resource's memoryTypeBits",
                      memory->type_index);
    if (piece->memory_offset_B % BLOCK_B ||
        !fits(piece->memory_offset_B, bw_align(piece->size_B, BLOCK_B), memory->size_B))
        return refuse(resource,
                      "%" PRIu64 " bytes at offset %" PRIu64
                      " are not blocks of the memory's %" PRIu64,
                      piece->size_B, piece->memory_offset_B, memory->size_B);
    if (!bw_device_memory_has_instance(memory, batch->memory_device))
        return refuse(resource, "the memory has no instance %u", batch->memory_device);
    return VK_SUCCESS;
}

static bool
continues(const struct bw_block_bind *last, const struct bw_block_bind *next)
{
    return last->range == next->range && last->offset_B + last->size_B == next->offset_B &&
           next->block_id == (last->block_id ? last->block_id + last->size_B / BLOCK_B : 0);
}

static VkResult
add_piece(struct bw_sparse_batch *batch, const struct piece *piece)
{
    const VkResult result = check_piece(batch, piece);
    if (result != VK_SUCCESS || !piece->size_B)
        return result;

    struct bw_block_bind run = {
        .range = piece->resource->sparse,
        .device_index = batch->resource_device,
        .offset_B = piece->offset_B,
        .size_B = bw_align(piece->size_B, BLOCK_B),
        .fd = -1,
    };
    if (piece->memory)
        bw_block_bind_source(&run, piece->memory, batch->memory_device, piece->memory_offset_B);

    const size_t count = bw_array_count(&batch->runs, struct bw_block_bind);
    struct bw_block_bind *last =
        count ? bw_array_at(&batch->runs, struct bw_block_bind, count - 1) : NULL;
    if (last && continues(last, &run)) {
        last->size_B += run.size_B;
        return VK_SUCCESS;
    }
    struct bw_block_bind *added = bw_array_push(&batch->runs, struct bw_block_bind);
    if (!added)
        return bw_errorf(piece->resource, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory for sparse binds");
    *added = run;
    return VK_SUCCESS;
}

static VkResult
add_opaque_binds(struct bw_sparse_batch *batch, const struct bw_resource *resource, uint32_t count,
                 const VkSparseMemoryBind *binds)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        /* No image has metadata. */
        if (binds[i].flags & VK_SPARSE_MEMORY_BIND_METADATA_BIT)
            continue;
        result = add_piece(batch, &(struct piece){resource, binds[i].resourceOffset, binds[i].size,
                                                  bw_device_memory_from_handle(binds[i].memory),
                                                  binds[i].memoryOffset});
    }
    return result;
}

/* Memory holds the tiles of a region in order: along x, then y, then z. */
static VkResult
add_image_bind(struct bw_sparse_batch *batch, const struct bw_image *image,
               const VkSparseImageMemoryBind *bind)
{
    const VkImageSubresource *sub = &bind->subresource;
    const struct bw_plane_layout *plane =
        &image->layout.planes[bw_format_aspect_plane(image->layout.info.format, sub->aspectMask)];
    if (sub->mipLevel >= plane->tiled_level_count ||
        sub->arrayLayer >= image->layout.info.layer_count)
        return refuse(image, "level %u of layer %u has no sparse blocks", sub->mipLevel,
                      sub->arrayLayer);

    const struct bw_level_layout *level = &plane->levels[sub->mipLevel];
    const VkExtent3D tile_px = bw_plane_tile_px(plane->format, plane->tile_bl);
    const uint64_t x = (uint32_t)bind->offset.x / tile_px.width;
    const uint64_t y = (uint32_t)bind->offset.y / tile_px.height;
    const uint64_t z = (uint32_t)bind->offset.z / tile_px.depth;
    const uint64_t columns = BW_DIV_ROUND_UP((uint64_t)bind->extent.width, tile_px.width);
    const uint64_t rows = BW_DIV_ROUND_UP((uint64_t)bind->extent.height, tile_px.height);
    const uint64_t slices = BW_DIV_ROUND_UP((uint64_t)bind->extent.depth, tile_px.depth);
    if (!fits(x, columns, level->tiles_x) || !fits(y, rows, level->tiles_y) ||
        !fits(z, slices, BW_DIV_ROUND_UP(level->extent_bl.depth, tile_px.depth)))
        return refuse(image, "a region of %ux%ux%u at (%d, %d, %d) lies outside level %u",
                      bind->extent.width, bind->extent.height, bind->extent.depth, bind->offset.x,
                      bind->offset.y, bind->offset.z, sub->mipLevel);

    const uint64_t level_B =
        plane->offset_B + sub->arrayLayer * plane->layer_pitch_B + level->offset_B;
    struct piece piece = {&image->resource, 0, columns * BLOCK_B,
                          bw_device_memory_from_handle(bind->memory), bind->memoryOffset};
    VkResult result = VK_SUCCESS;
    for (uint64_t row = 0; row < rows * slices && result == VK_SUCCESS; row++) {
        const uint64_t tile =
            ((z + row / rows) * level->tiles_y + y + row % rows) * level->tiles_x + x;
        piece.offset_B = level_B + tile * BLOCK_B;
        result = add_piece(batch, &piece);
        piece.memory_offset_B += piece.size_B;
    }
    return result;
}

static VkResult
add_binds(struct bw_sparse_batch *batch, const VkBindSparseInfo *info)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < info->bufferBindCount && result == VK_SUCCESS; i++) {
        const VkSparseBufferMemoryBindInfo *binds = &info->pBufferBinds[i];
        result = add_opaque_binds(batch, &bw_buffer_from_handle(binds->buffer)->resource,
                                  binds->bindCount, binds->pBinds);
    }
    for (uint32_t i = 0; i < info->imageOpaqueBindCount && result == VK_SUCCESS; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *binds = &info->pImageOpaqueBinds[i];
        result = add_opaque_binds(batch, &bw_image_from_handle(binds->image)->resource,
                                  binds->bindCount, binds->pBinds);
    }
    for (uint32_t i = 0; i < info->imageBindCount; i++) {
        const VkSparseImageMemoryBindInfo *binds = &info->pImageBinds[i];
        for (uint32_t j = 0; j < binds->bindCount && result == VK_SUCCESS; j++)
            result = add_image_bind(batch, bw_image_from_handle(binds->image), &binds->pBinds[j]);
    }
    return result;
}

VkResult
bw_sparse_batch_create(struct bw_device *device, const VkBindSparseInfo *info,
                       struct bw_sparse_batch **batch_out)
{
    const VkDeviceGroupBindSparseInfo *group =
        bw_find_struct(info->pNext, DEVICE_GROUP_BIND_SPARSE_INFO);
    if (group &&
        BW_MAX(group->resourceDeviceIndex, group->memoryDeviceIndex) >= device->device_count)
        return refuse(device, "device indices %u and %u are not both in a group of %u",
                      group->resourceDeviceIndex, group->memoryDeviceIndex, device->device_count);

    struct bw_sparse_batch *batch = calloc(1, sizeof(*batch));
    if (!batch)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for sparse binds");
    batch->resource_device = group ? group->resourceDeviceIndex : 0;
    batch->memory_device = group ? group->memoryDeviceIndex : 0;

    const VkResult result = add_binds(batch, info);
    if (result != VK_SUCCESS) {
        bw_sparse_batch_destroy(batch);
        return result;
    }
    *batch_out = batch;
    return VK_SUCCESS;
}

VkResult
bw_sparse_batch_apply(const struct bw_sparse_batch *batch)
{
    VkResult result = VK_SUCCESS;
    for (size_t i = 0;
         i < bw_array_count(&batch->runs, struct bw_block_bind) && result == VK_SUCCESS; i++)
        result = bw_block_bind_apply(bw_array_at(&batch->runs, struct bw_block_bind, i));
    return result;
}

void
bw_sparse_batch_destroy(struct bw_sparse_batch *batch)
{
    if (batch)
        bw_array_finish(&batch->runs);
    free(batch);
}
