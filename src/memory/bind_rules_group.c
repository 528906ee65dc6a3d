/* Bind rules on device indices and split-instance regions. */
#include "device/device.h"
#include "memory/bind_rules.h"

enum axis {
    X,
    Y
};

/* A region's reach along one axis. */
struct interval {
    int64_t start, end;
};

static struct interval
interval_of(const VkRect2D *region, enum axis axis)
{
    const int64_t start = axis == X ? region->offset.x : region->offset.y;
    return (struct interval){start,
                             start + (axis == X ? region->extent.width : region->extent.height)};
}

static int64_t
image_px(const struct bw_bind *bind, enum axis axis)
{
    const VkExtent3D *extent = &bind->image->layout.info.extent_px;
    return axis == X ? extent->width : extent->height;
}

static bool
overlap_along(const VkRect2D *a, const VkRect2D *b, enum axis axis)
{
    const struct interval first = interval_of(a, axis);
    const struct interval second = interval_of(b, axis);
    return BW_MAX(first.start, second.start) < BW_MIN(first.end, second.end);
}

static bool
overlap(const VkRect2D *a, const VkRect2D *b)
{
    return overlap_along(a, b, X) && overlap_along(a, b, Y);
}

static bool
region_breach(const struct bw_bind *bind, uint32_t index, const char *fault,
              struct bw_breach *breach)
{
    const VkRect2D *region = &bind->regions[index];
    return bw_breach(breach, "region %u, %ux%u at (%d, %d), %s", index, region->extent.width,
                     region->extent.height, region->offset.x, region->offset.y, fault);
}

bool
bw_rule_indices_with_regions(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->index_count && bind->region_count &&
           bw_breach(breach, "there are both %u device indices and %u regions", bind->index_count,
                     bind->region_count);
}

bool
bw_rule_index_count(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->index_count && bind->index_count != bind->device->device_count &&
           bw_breach(breach, "deviceIndexCount is %u in a group of %u", bind->index_count,
                     bind->device->device_count);
}

bool
bw_rule_index_pointer(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->index_count && !bind->indices &&
           bw_breach(breach, "pDeviceIndices is null, with a count of %u", bind->index_count);
}

bool
bw_rule_index_range(const struct bw_bind *bind, struct bw_breach *breach)
{
    for (uint32_t i = 0; i < bind->index_count; i++) {
        if (bind->indices[i] >= bind->device->device_count)
            return bw_breach(breach, "pDeviceIndices[%u] is %u in a group of %u", i,
                             bind->indices[i], bind->device->device_count);
    }
    return false;
}

bool
bw_rule_region_count(const struct bw_bind *bind, struct bw_breach *breach)
{
    const uint32_t devices = bind->device->device_count;
    return bind->region_count && bind->region_count != devices * devices &&
           bw_breach(breach, "splitInstanceBindRegionCount is %u in a group of %u",
                     bind->region_count, devices);
}

bool
bw_rule_region_pointer(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->region_count && !bind->regions &&
           bw_breach(breach, "pSplitInstanceBindRegions is null, with a count of %u",
                     bind->region_count);
}

bool
bw_rule_instances_exist(const struct bw_bind *bind, struct bw_breach *breach)
{
    const uint32_t devices = bind->device->device_count;
    uint32_t wanted = 0;

    for (uint32_t i = 0; i < bind->region_count; i++) {
        if (bind->regions[i].extent.width && bind->regions[i].extent.height)
            wanted |= 1u << i % devices;
    }
    for (uint32_t i = 0; !bind->region_count && i < devices; i++)
        wanted |= 1u << (bind->index_count ? bind->indices[i]
                                           : bw_device_memory_default_instance(bind->memory, i));

    const uint32_t missing = wanted & ~bind->memory->instance_mask;
    return missing && bw_breach(breach, "instance %d is not in the memory's device mask, 0x%x",
                                __builtin_ctz(missing), bind->memory->instance_mask);
}

bool
bw_rule_split_flag(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->region_count &&
           !(bind->image->flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT) &&
           bw_breach(breach,
                     "there are regions, but creation flags 0x%x lack "
                     "VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT",
                     bind->image->flags);
}

bool
bw_rule_regions_inside(const struct bw_bind *bind, struct bw_breach *breach)
{
    for (uint32_t i = 0; i < bind->region_count; i++) {
        for (enum axis axis = X; axis <= Y; axis++) {
            const struct interval interval = interval_of(&bind->regions[i], axis);
            if (interval.start < 0 || interval.end > image_px(bind, axis))
                return region_breach(bind, i, "reaches outside the image", breach);
        }
    }
    return false;
}

static bool
is_gap(const struct bw_bind *bind, const VkRect2D *regions, int64_t x, int64_t y)
{
    if (x < 0 || y < 0 || x >= image_px(bind, X) || y >= image_px(bind, Y))
        return false;
    const VkRect2D pixel = {{(int32_t)x, (int32_t)y}, {1, 1}};
    for (uint32_t i = 0; i < bind->device->device_count; i++) {
        if (overlap(&regions[i], &pixel))
            return false;
    }
    return true;
}

/* Along each axis, a gap starts where the image does or where a region ends. */
bool
bw_rule_regions_cover(const struct bw_bind *bind, struct bw_breach *breach)
{
    const uint32_t devices = bind->device->device_count;
    for (uint32_t first = 0; first < bind->region_count; first += devices) {
        const VkRect2D *regions = &bind->regions[first];
        for (uint32_t corner = 0; corner < (devices + 1) * (devices + 1); corner++) {
            const uint32_t i = corner % (devices + 1);
            const uint32_t j = corner / (devices + 1);
            const int64_t x = i ? interval_of(&regions[i - 1], X).end : 0;
            const int64_t y = j ? interval_of(&regions[j - 1], Y).end : 0;
            if (is_gap(bind, regions, x, y))
                return bw_breach(breach, "no region of device %u covers pixel (%d, %d)",
                                 first / devices, (int)x, (int)y);
        }
    }
    return false;
}

bool
bw_rule_regions_overlap(const struct bw_bind *bind, struct bw_breach *breach)
{
    for (uint32_t i = 0; i < bind->region_count; i++) {
        for (uint32_t j = i - i % bind->device->device_count; j < i; j++) {
            if (overlap(&bind->regions[i], &bind->regions[j]))
                return region_breach(bind, i, "overlaps an earlier region of the same device",
                                     breach);
        }
    }
    return false;
}

/* The largest sparse block among the planes: shapes are powers of two, and so divide each other. */
static int64_t
block_px(const struct bw_bind *bind, enum axis axis)
{
    const struct bw_image_layout *layout = &bind->image->layout;
    int64_t size_px = 1;
    for (unsigned i = 0; i < layout->plane_count; i++) {
        const VkExtent3D tile_px =
            bw_plane_tile_px(layout->planes[i].format, layout->planes[i].tile_bl);
        size_px = BW_MAX(size_px, axis == X ? tile_px.width : tile_px.height);
    }
    return size_px;
}

static bool
offsets_split_blocks(const struct bw_bind *bind, enum axis axis, struct bw_breach *breach)
{
    for (uint32_t i = 0; i < bind->region_count; i++) {
        if (interval_of(&bind->regions[i], axis).start % block_px(bind, axis))
            return region_breach(bind, i, "starts inside a sparse block", breach);
    }
    return false;
}

static bool
extents_split_blocks(const struct bw_bind *bind, enum axis axis, struct bw_breach *breach)
{
    for (uint32_t i = 0; i < bind->region_count; i++) {
        const struct interval interval = interval_of(&bind->regions[i], axis);
        if ((interval.end - interval.start) % block_px(bind, axis) &&
            interval.end != image_px(bind, axis))
            return region_breach(bind, i, "is not whole sparse blocks", breach);
    }
    return false;
}

bool
bw_rule_region_x(const struct bw_bind *bind, struct bw_breach *breach)
{
    return offsets_split_blocks(bind, X, breach);
}

bool
bw_rule_region_y(const struct bw_bind *bind, struct bw_breach *breach)
{
    return offsets_split_blocks(bind, Y, breach);
}

bool
bw_rule_region_width(const struct bw_bind *bind, struct bw_breach *breach)
{
    return extents_split_blocks(bind, X, breach);
}

bool
bw_rule_region_height(const struct bw_bind *bind, struct bw_breach *breach)
{
    return extents_split_blocks(bind, Y, breach);
}
