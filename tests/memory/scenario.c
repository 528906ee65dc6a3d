#include "scenario.h"

#define SIZE_PX 256
#define BUFFER_B (64 * KIB)

struct resource {
    VkBuffer buffer;
    VkImage image;
};

static struct kit_device *
open_group(bool strict, bool image_aliasing)
{
    VkPhysicalDeviceDedicatedAllocationImageAliasingFeaturesNV aliasing = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEDICATED_ALLOCATION_IMAGE_ALIASING_FEATURES_NV,
        .dedicatedAllocationImageAliasing = image_aliasing};
    return kit_open(.group = true, .no_validation = true, .capture_messages = true,
                    .protected_queue = true,
                    .settings = {"BINDWEED_DEVICES=2", strict ? "BINDWEED_CHECK=strict" : NULL},
                    .features = &aliasing,
                    .instance_extensions = {"VK_KHR_surface", "VK_EXT_headless_surface"},
                    .extensions = {"VK_KHR_swapchain", "VK_KHR_external_memory_fd",
                                   "VK_EXT_external_memory_host", "VK_EXT_descriptor_buffer",
                                   "VK_NV_dedicated_allocation",
                                   image_aliasing ? "VK_NV_dedicated_allocation_image_aliasing"
                                                  : NULL});
}

struct stage
stage_open(bool strict)
{
    struct stage stage = {open_group(strict, false), open_group(strict, true)};
    for (unsigned i = 0; i < 2; i++) {
        KIT_OK(KIT_PROC(stage.dev, vkCreateHeadlessSurfaceEXT)(
            stage.dev->instance,
            NEW(VkHeadlessSurfaceCreateInfoEXT, HEADLESS_SURFACE_CREATE_INFO_EXT), NULL,
            &stage.surfaces[i]));
        const VkSwapchainCreateInfoKHR info = {
            .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
            .surface = stage.surfaces[i],
            .minImageCount = 3,
            .imageFormat = VK_FORMAT_R8G8B8A8_UNORM,
            .imageExtent = {SIZE_PX, SIZE_PX},
            .imageArrayLayers = 1,
            .imageUsage = image_info(1, 1, 0).usage,
            .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
            .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
            .presentMode = VK_PRESENT_MODE_FIFO_KHR,
        };
        KIT_OK(vkCreateSwapchainKHR(stage.dev->handle, &info, NULL,
                                    &stage.swapchains[FIRST_SWAPCHAIN + i]));
    }
    return stage;
}

void
stage_close(struct stage *stage)
{
    for (unsigned i = 0; i < 2; i++) {
        vkDestroySwapchainKHR(stage->dev->handle, stage->swapchains[FIRST_SWAPCHAIN + i], NULL);
        vkDestroySurfaceKHR(stage->dev->instance, stage->surfaces[i], NULL);
    }
}

static struct resource
create_resource(struct kit_device *dev, const struct stage *stage, const struct scenario *s,
                int growth)
{
    if (s->kind == BUFFER) {
        const void *next = NEW(VkExternalMemoryBufferCreateInfo, EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
                               .handleTypes = s->handle_types,
                               .pNext = NEW(VkDedicatedAllocationBufferCreateInfoNV,
                                            DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV,
                                            .dedicatedAllocation = s->wants_nv));
        return (struct resource){new_buffer(dev, BUFFER_B + growth, .pNext = next,
                                            .flags = s->flags, .usage = s->usage)};
    }

    VkImageCreateInfo info = image_info(SIZE_PX, SIZE_PX + growth, s->flags);
    const void *swapchain = NEW(VkImageSwapchainCreateInfoKHR, IMAGE_SWAPCHAIN_CREATE_INFO_KHR,
                                .swapchain = stage->swapchains[s->created_for]);
    info.pNext = NEW(VkExternalMemoryImageCreateInfo, EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                     .handleTypes = s->handle_types,
                     .pNext = NEW(VkDedicatedAllocationImageCreateInfoNV,
                                  DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV, .pNext = swapchain,
                                  .dedicatedAllocation = s->wants_nv));
    if (s->transient)
        info.usage = VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    if (s->kind == PLANES) {
        info.format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
        info.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    }
    return (struct resource){.image = KIT_CREATE(dev, Image, &info)};
}

static struct resource
owner_of(struct kit_device *dev, const struct stage *stage, const struct scenario *s,
         enum owner owner, struct resource itself)
{
    if (owner == NOBODY)
        return (struct resource){0};
    return owner == ITSELF ? itself
                           : create_resource(dev, stage, s, (owner == LARGER) - (owner == SMALLER));
}

static VkDeviceMemory
create_memory(struct kit_device *dev, const struct stage *stage, const struct scenario *s,
              struct resource resource, VkMemoryRequirements needs)
{
    static char host_pages[512 * KIB] __attribute__((aligned(BLOCK_B)));
    const struct resource owner = owner_of(dev, stage, s, s->owner, resource);
    const struct resource owner_nv = owner_of(dev, stage, s, s->owner_nv, resource);

    const void *next =
        NEW(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO,
            .flags = s->allocate_flags | (s->device_mask ? VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT : 0),
            .deviceMask = s->device_mask);
    next = NEW(VkMemoryDedicatedAllocateInfo, MEMORY_DEDICATED_ALLOCATE_INFO, .pNext = next,
               owner.image, owner.buffer);
    next =
        NEW(VkDedicatedAllocationMemoryAllocateInfoNV, DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV,
            .pNext = next, owner_nv.image, owner_nv.buffer);
    next = NEW(VkExportMemoryAllocateInfo, EXPORT_MEMORY_ALLOCATE_INFO, .pNext = next,
               s->export_types);
    next =
        NEW(VkImportMemoryHostPointerInfoEXT, IMPORT_MEMORY_HOST_POINTER_INFO_EXT, .pNext = next,
            s->imported ? VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT : 0, host_pages);

    const uint32_t type = s->properties ? any_type(dev, s->properties)
                                        : kit_memory_type(dev, needs.memoryTypeBits, 0);
    return allocate(s->foreign ? stage->aliasing_dev : dev, needs.size + s->spare_B, type, next);
}

/* Structs whose other members may all be zero. */
static const void *
bare_structs(struct kit_device *dev, const struct scenario *s)
{
    void *next = NULL;
    for (unsigned i = 0; i < BW_ARRAY_SIZE(s->chained) && s->chained[i]; i++) {
        VkBaseOutStructure *item = kit_alloc(dev, 64);
        *item = (VkBaseOutStructure){s->chained[i], next};
        next = item;
    }
    return next;
}

static VkResult
bind_buffer(struct kit_device *dev, const struct scenario *s, VkBuffer buffer,
            VkDeviceMemory memory, VkDeviceSize offset_B)
{
    const void *group = NEW(VkBindBufferMemoryDeviceGroupInfo, BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO,
                            .pNext = NULL, s->index_count, s->null_arrays ? NULL : s->indices);
    const VkBindBufferMemoryInfo info = {s->wrong_type ? VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO
                                                       : VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO,
                                         s->index_count ? group : bare_structs(dev, s), buffer,
                                         memory, offset_B};
    return vkBindBufferMemory2(dev->handle, 1, &info);
}

static VkResult
bind_image(struct kit_device *dev, const struct stage *stage, const struct scenario *s,
           VkImage image, VkDeviceMemory memory, VkDeviceSize offset_B)
{
    uint32_t count = 0;
    KIT_OK(vkGetSwapchainImagesKHR(stage->dev->handle, stage->swapchains[FIRST_SWAPCHAIN], &count,
                                   NULL));
    const uint32_t image_indices[] = {
        [FIRST_IMAGE] = 0, [LAST_IMAGE] = count - 1, [PAST_LAST_IMAGE] = count};
    const VkRect2D regions[] = {s->regions[0], s->regions[1], s->regions[0], s->regions[1]};

    const void *next = bare_structs(dev, s);
    const void *group = NEW(VkBindImageMemoryDeviceGroupInfo, BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
                            .pNext = next, s->index_count, s->null_arrays ? NULL : s->indices,
                            s->region_count, s->null_arrays ? NULL : regions);
    next = s->index_count || s->region_count ? group : next;
    const void *plane =
        NEW(VkBindImagePlaneMemoryInfo, BIND_IMAGE_PLANE_MEMORY_INFO, .pNext = next, s->plane);
    next = s->plane ? plane : next;
    const void *swapchain =
        NEW(VkBindImageMemorySwapchainInfoKHR, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR, .pNext = next,
            stage->swapchains[s->swapchain], image_indices[s->swapchain_image]);
    const VkBindImageMemoryInfo info = {s->wrong_type ? VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO
                                                      : VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO,
                                        s->swapchain ? swapchain : next, image, memory, offset_B};
    return vkBindImageMemory2(dev->handle, 1, &info);
}

VkResult
scenario_run(struct stage *stage, const struct scenario *s, const char **messages)
{
    struct kit_device *dev = s->image_aliasing ? stage->aliasing_dev : stage->dev;
    struct resource resource = create_resource(dev, stage, s, 0);
    const bool by_plane = s->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    const VkMemoryRequirements needs =
        resource.buffer
            ? buffer_needs(dev, resource.buffer)
            : image_needs(dev, resource.image, by_plane ? VK_IMAGE_ASPECT_PLANE_1_BIT : 0);
    VkDeviceMemory memory =
        s->null_memory ? VK_NULL_HANDLE : create_memory(dev, stage, s, resource, needs);
    const VkDeviceSize offset_B = s->offset_at_end ? needs.size + s->spare_B : s->offset_B;
    if (s->null_resource)
        resource = (struct resource){0};

    VkResult result = VK_SUCCESS;
    for (unsigned i = 0; i < 1u + s->bound_before; i++) {
        KIT_OK(result);
        result = s->kind == BUFFER ? bind_buffer(dev, s, resource.buffer, memory, offset_B)
                                   : bind_image(dev, stage, s, resource.image, memory, offset_B);
    }
    *messages = kit_take_messages(dev);
    return result;
}
