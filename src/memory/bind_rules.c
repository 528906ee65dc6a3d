/* The valid-usage rules of binding. docs/binding.md explains each verdict. */
#include "memory/bind_rules.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "memory/state.h"

enum verdict {
    HARMLESS,        /* honoured, unless in strict mode */
    UNSAFE_IF_SPLIT, /* harmless, unless blocks must be mapped for split-instance regions */
    UNSAFE,
    MALFORMED, /* unsafe, and the rules below cannot be tested */
};

/* The kinds of bind, each with VUIDs of its own. */
enum kind {
    BUFFER,
    IMAGE,
    PLANE,
    KIND_COUNT
};

/* What a bind must involve for a rule to be worth testing. */
enum topic {
    ANY = 1 << 0,
    CHAIN = 1 << 1,
    GROUP = 1 << 2,
    DEDICATED = 1 << 3,
    EXTERNAL = 1 << 4,
    ADDRESS = 1 << 5,
};

struct rule {
    enum topic topic;
    bw_rule_test *is_broken;
    enum verdict verdict;
    const char *vuids[KIND_COUNT]; /* NULL where the rule does not apply */
};

bool
bw_breach(struct bw_breach *breach, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(breach->text, sizeof(breach->text), format, args);
    va_end(args);
    return true;
}

static bool
structure_type(const struct bw_bind *bind, struct bw_breach *breach)
{
    const VkStructureType expected = bind->for_image ? VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO
                                                     : VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO;
    return bind->info->sType != expected &&
           bw_breach(breach, "sType is %d, not %d", bind->info->sType, expected);
}

static bool
extends_bind(const struct bw_bind *bind, VkStructureType type)
{
    if (type == VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS_KHR)
        return true;
    if (!bind->for_image)
        return type == VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO;
    return type == VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO ||
           type == VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR ||
           type == VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO;
}

static bool
chain_types(const struct bw_bind *bind, struct bw_breach *breach)
{
    bw_foreach_struct(item, bind->info->pNext) {
        if (!extends_bind(bind, item->sType))
            return bw_breach(breach, "a struct of sType %d does not belong in the pNext chain",
                             item->sType);
    }
    return false;
}

static bool
chain_unique(const struct bw_bind *bind, struct bw_breach *breach)
{
    bw_foreach_struct(item, bind->info->pNext) {
        if (bw_find_struct_type(item->pNext, item->sType))
            return bw_breach(breach, "the pNext chain has sType %d twice", item->sType);
    }
    return false;
}

static bool
resource_handle(const struct bw_bind *bind, struct bw_breach *breach)
{
    return !bind->resource && bw_breach(breach, "the %s handle is null or of another type",
                                        bind->for_image ? "image" : "buffer");
}

static bool
memory_handle(const struct bw_bind *bind, struct bw_breach *breach)
{
    return !bind->swapchain_info && !bind->memory &&
           bw_breach(breach, "memory %p is no VkDeviceMemory", (void *)bind->memory_handle);
}

static bool
swapchain_handle(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->swapchain_info && !bind->swapchain &&
           bw_breach(breach, "swapchain %p is no VkSwapchainKHR",
                     (void *)bind->swapchain_info->swapchain);
}

static bool
swapchain_index(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->swapchain && !bind->memory &&
           bw_breach(breach, "imageIndex is %u, but the swapchain has %u images",
                     bind->swapchain_info->imageIndex, bind->swapchain->count);
}

static bool
common_parent(const struct bw_bind *bind, struct bw_breach *breach)
{
    const struct bw_device *of_resource = bind->resource->base.device;
    const struct bw_device *of_memory = bind->memory->base.device;
    return (of_resource != bind->device || of_memory != bind->device) &&
           bw_breach(breach, "the resource is device %p's and the memory %p's, in a call to %p",
                     (const void *)of_resource, (const void *)of_memory, (void *)bind->device);
}

static bool
not_sparse(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->resource->is_sparse &&
           bw_breach(breach, "creation flags 0x%x make the resource sparse",
                     bind->image ? bind->image->flags : bind->buffer->flags);
}

static bool
plane_needs_disjoint(const struct bw_bind *bind, struct bw_breach *breach)
{
    return !(bind->image->flags & VK_IMAGE_CREATE_DISJOINT_BIT) &&
           bw_breach(breach,
                     "a plane is named, but creation flags 0x%x lack VK_IMAGE_CREATE_DISJOINT_BIT",
                     bind->image->flags);
}

static bool
disjoint_needs_plane(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->image->layout.info.disjoint &&
           bw_breach(
               breach,
               "the image has %u disjoint planes, and no VkBindImagePlaneMemoryInfo names one",
               bind->image->layout.plane_count);
}

static bool
plane_aspect(const struct bw_bind *bind, struct bw_breach *breach)
{
    const struct bw_layout_info *info = &bind->image->layout.info;
    return info->disjoint &&
           bind->plane_info->planeAspect != bw_format_plane_aspect(info->format, bind->plane) &&
           bw_breach(breach, "planeAspect 0x%x is not one plane of format %s",
                     bind->plane_info->planeAspect, info->format->name);
}

static bool
not_bound(const struct bw_bind *bind, struct bw_breach *breach)
{
    return (bind->resource->table[bind->plane] ||
            (bind->resource->freed_planes >> bind->plane & 1)) &&
           bw_breach(breach, "resource %p has been bound before", (void *)bind->resource);
}

static bool
same_swapchain(const struct bw_bind *bind, struct bw_breach *breach)
{
    VkSwapchainKHR named = bind->swapchain_info ? bind->swapchain_info->swapchain : VK_NULL_HANDLE;
    return bind->image->swapchain && bind->image->swapchain != named &&
           bw_breach(breach, "the image was created for swapchain %p, but the bind names %p",
                     (void *)bind->image->swapchain, (void *)named);
}

static bool
swapchain_without_memory(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->swapchain_info && bind->memory_handle &&
           bw_breach(breach, "memory is %p in a bind to a swapchain", (void *)bind->memory_handle);
}

static bool
offset_inside(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->offset_B >= bind->memory->size_B &&
           bw_breach(breach,
                     "memoryOffset %" PRIu64 " is not less than the memory's size, %" PRIu64,
                     bind->offset_B, bind->memory->size_B);
}

static bool
size_fits(const struct bw_bind *bind, struct bw_breach *breach)
{
    const uint64_t size_B = bind->memory->size_B;
    return bind->requirements.size > size_B - BW_MIN(bind->offset_B, size_B) &&
           bw_breach(breach,
                     "the resource needs %" PRIu64 " bytes at memoryOffset %" PRIu64
                     ", but the memory has %" PRIu64,
                     bind->requirements.size, bind->offset_B, size_B);
}

static bool
memory_type(const struct bw_bind *bind, struct bw_breach *breach)
{
    return !(bind->requirements.memoryTypeBits >> bind->memory->type_index & 1) &&
           bw_breach(breach, "memory type %u is not in memoryTypeBits 0x%x",
                     bind->memory->type_index, bind->requirements.memoryTypeBits);
}

static bool
offset_aligned(const struct bw_bind *bind, struct bw_breach *breach)
{
    return (bind->offset_B & (bind->requirements.alignment - 1)) &&
           bw_breach(breach,
                     "memoryOffset %" PRIu64 " is not a multiple of the alignment, %" PRIu64,
                     bind->offset_B, bind->requirements.alignment);
}

static bool
needs_protection(const struct bw_bind *bind, struct bw_breach *breach)
{
    return bind->resource->is_protected && !bw_device_memory_is_protected(bind->memory) &&
           bw_breach(breach, "the resource is protected, but memory type %u is not",
                     bind->memory->type_index);
}

static bool
forbids_protection(const struct bw_bind *bind, struct bw_breach *breach)
{
    return !bind->resource->is_protected && bw_device_memory_is_protected(bind->memory) &&
           bw_breach(breach, "memory type %u is protected, but the resource is not",
                     bind->memory->type_index);
}

#define B(id) "VUID-VkBindBufferMemoryInfo-" id
#define I(id) "VUID-VkBindImageMemoryInfo-" id
#define BUFFER_GROUP(id) "VUID-VkBindBufferMemoryDeviceGroupInfo-" id
#define IMAGE_GROUP(id) "VUID-VkBindImageMemoryDeviceGroupInfo-" id
#define SWAPCHAIN(id) "VUID-VkBindImageMemorySwapchainInfoKHR-" id

#define BOTH(buffer_vuid, image_vuid) {buffer_vuid, image_vuid, image_vuid}
#define IMAGES(vuid) {NULL, vuid, vuid}

static const struct rule rules[] = {
    {ANY, structure_type, HARMLESS, BOTH(B("sType-sType"), I("sType-sType"))},
    {CHAIN, chain_types, HARMLESS, BOTH(B("pNext-pNext"), I("pNext-pNext"))},
    {CHAIN, chain_unique, HARMLESS, BOTH(B("sType-unique"), I("sType-unique"))},
    {ANY, resource_handle, MALFORMED, BOTH(B("buffer-parameter"), I("image-parameter"))},
    {ANY, memory_handle, MALFORMED, BOTH(B("memory-parameter"), I("pNext-01632"))},
    {CHAIN, swapchain_handle, MALFORMED, IMAGES(SWAPCHAIN("swapchain-parameter"))},
    {CHAIN, swapchain_index, MALFORMED, IMAGES(SWAPCHAIN("imageIndex-01644"))},
    {ANY, common_parent, MALFORMED, BOTH(B("commonparent"), I("commonparent"))},
    {ANY, not_sparse, MALFORMED, BOTH(B("buffer-01030"), I("image-01045"))},
    {ANY, disjoint_needs_plane, MALFORMED, {[IMAGE] = I("image-07736")}},
    {ANY, plane_aspect, MALFORMED, {[PLANE] = "VUID-VkBindImagePlaneMemoryInfo-planeAspect-02283"}},
    {ANY, plane_needs_disjoint, HARMLESS, {[PLANE] = I("pNext-01618")}},
    {ANY, not_bound, HARMLESS, BOTH(B("buffer-07459"), I("image-07460"))},
    {ANY, same_swapchain, HARMLESS, IMAGES(I("image-01630"))},
    {CHAIN, swapchain_without_memory, HARMLESS, IMAGES(I("pNext-01631"))},

    {ANY, offset_inside, UNSAFE, BOTH(B("memoryOffset-01031"), I("memoryOffset-01046"))},
    {ANY, size_fits, UNSAFE, {B("size-01037"), I("pNext-01617"), I("pNext-01621")}},
    {ANY, needs_protection, UNSAFE, BOTH(B("None-01898"), I("None-01901"))},
    {ANY, forbids_protection, UNSAFE, BOTH(B("None-01899"), I("None-01902"))},
    {ANY, memory_type, UNSAFE_IF_SPLIT, {B("memory-01035"), I("pNext-01615"), I("pNext-01619")}},
    {ANY,
     offset_aligned,
     UNSAFE_IF_SPLIT,
     {B("memoryOffset-01036"), I("pNext-01616"), I("pNext-01620")}},
    {DEDICATED, bw_rule_dedicated, HARMLESS, BOTH(B("memory-01508"), I("memory-02628"))},
    {DEDICATED, bw_rule_dedicated_alias, HARMLESS, IMAGES(I("memory-02629"))},
    {DEDICATED, bw_rule_dedicated_nv, HARMLESS, BOTH(B("buffer-01038"), I("image-01050"))},
    {EXTERNAL, bw_rule_export_types, HARMLESS, BOTH(B("memory-02726"), I("memory-02728"))},
    {EXTERNAL, bw_rule_import_type, HARMLESS, BOTH(B("memory-02985"), I("memory-02989"))},
    {ADDRESS, bw_rule_device_address, HARMLESS, {B("bufferDeviceAddress-03339")}},
    {ADDRESS, bw_rule_address_replay, HARMLESS, {B("bufferDeviceAddressCaptureReplay-09200")}},
    {ADDRESS, bw_rule_descriptor_address, HARMLESS,
     BOTH(B("descriptorBufferCaptureReplay-08112"), I("descriptorBufferCaptureReplay-08113"))},
    {ADDRESS, bw_rule_descriptor_replay, HARMLESS, BOTH(B("buffer-09201"), I("image-09202"))},

    {GROUP, bw_rule_indices_with_regions, HARMLESS, IMAGES(IMAGE_GROUP("deviceIndexCount-01633"))},
    {GROUP, bw_rule_index_count, MALFORMED,
     BOTH(BUFFER_GROUP("deviceIndexCount-01606"), IMAGE_GROUP("deviceIndexCount-01634"))},
    {GROUP, bw_rule_index_pointer, MALFORMED,
     BOTH(BUFFER_GROUP("pDeviceIndices-parameter"), IMAGE_GROUP("pDeviceIndices-parameter"))},
    {GROUP, bw_rule_index_range, MALFORMED,
     BOTH(BUFFER_GROUP("pDeviceIndices-01607"), IMAGE_GROUP("pDeviceIndices-01635"))},
    {GROUP, bw_rule_region_count, MALFORMED,
     IMAGES(IMAGE_GROUP("splitInstanceBindRegionCount-01636"))},
    {GROUP, bw_rule_region_pointer, MALFORMED,
     IMAGES(IMAGE_GROUP("pSplitInstanceBindRegions-parameter"))},
    {GROUP, bw_rule_instances_exist, UNSAFE, BOTH(B("pNext-01605"), I("pNext-01626"))},
    {GROUP, bw_rule_regions_inside, UNSAFE, IMAGES(I("pNext-01628"))},
    {GROUP, bw_rule_regions_cover, UNSAFE, IMAGES(I("pNext-01629"))},
    {GROUP, bw_rule_regions_overlap, HARMLESS,
     IMAGES(IMAGE_GROUP("pSplitInstanceBindRegions-01637"))},
    {GROUP, bw_rule_split_flag, MALFORMED, IMAGES(I("pNext-01627"))},
    {GROUP, bw_rule_region_x, HARMLESS, IMAGES(IMAGE_GROUP("offset-01638"))},
    {GROUP, bw_rule_region_y, HARMLESS, IMAGES(IMAGE_GROUP("offset-01639"))},
    {GROUP, bw_rule_region_width, HARMLESS, IMAGES(IMAGE_GROUP("extent-01640"))},
    {GROUP, bw_rule_region_height, HARMLESS, IMAGES(IMAGE_GROUP("extent-01641"))},
};

static unsigned
topics_of(const struct bw_bind *bind)
{
    const struct bw_device_memory *memory = bind->memory;
    unsigned topics = ANY | (bind->info->pNext ? CHAIN : 0) | (bind->has_group_info ? GROUP : 0);
    if (!bind->resource || !memory)
        return topics;

    if (memory->dedicated_khr || bind->resource->dedicated_nv)
        topics |= DEDICATED;
    if (memory->export_types || memory->import_type)
        topics |= EXTERNAL;
    if (bind->image ? bind->image->flags
                    : bind->buffer->flags ||
                          (bind->buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT))
        topics |= ADDRESS;
    return topics;
}

/* Returns whether the bind may still go ahead. */
__attribute__((cold)) static bool
report(const struct bw_bind *bind, const char *vuid, enum verdict verdict,
       const struct bw_breach *breach)
{
    const bool strict = bind->device->memory->tracker;
    const bool honoured = !strict && verdict < (bind->region_count ? UNSAFE_IF_SPLIT : UNSAFE);
    const void *subject = bind->resource ? (const void *)bind->resource : bind->device;

    bw_report(subject,
              honoured ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT
                       : VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
              vuid, "%s%s", breach->text, honoured ? "" : "; the bind fails");
    return honoured;
}

__attribute__((always_inline)) static inline bool
check_rules(const struct bw_bind *bind, enum kind kind, unsigned topics)
{
    struct bw_breach breach;
    bool allowed = true;

    /* Unrolled, the table folds into direct calls. */
#pragma GCC unroll 64
    for (size_t i = 0; i < BW_ARRAY_SIZE(rules); i++) {
        const struct rule *rule = &rules[i];
        if (!(topics & rule->topic) || !rule->vuids[kind] || !rule->is_broken(bind, &breach))
            continue;
        allowed &= report(bind, rule->vuids[kind], rule->verdict, &breach);
        if (rule->verdict == MALFORMED)
            return false;
    }
    return allowed;
}

bool
bw_bind_check(const struct bw_bind *bind)
{
    const enum kind kind = bind->plane_info ? PLANE : (bind->for_image ? IMAGE : BUFFER);
    const unsigned topics = topics_of(bind);

    /* Most binds are plain ones of buffers, whose copy of the loop keeps only their rules. */
    return kind == BUFFER && topics == ANY ? check_rules(bind, BUFFER, ANY)
                                           : check_rules(bind, kind, topics);
}
