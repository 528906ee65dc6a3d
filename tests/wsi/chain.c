#include "chain.h"

static void
append(const char *names[KIT_MAX_EXTENSIONS], const char *name)
{
    while (*names)
        names++;
    *names = name;
}

struct kit_device *
chain_open_device(const char *platform, struct kit_options options)
{
    append(options.instance_extensions, VK_KHR_SURFACE_EXTENSION_NAME);
    append(options.instance_extensions, VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME);
    append(options.instance_extensions, platform);
    append(options.extensions, VK_KHR_SWAPCHAIN_EXTENSION_NAME);
    return kit_open_with(&options);
}

struct owned_surface {
    VkInstance instance;
    VkSurfaceKHR surface;
};

static void
destroy_surface(VkDevice device, void *object, const VkAllocationCallbacks *allocator)
{
    const struct owned_surface *owned = object;
    vkDestroySurfaceKHR(owned->instance, owned->surface, NULL);
}

void
chain_own_surface(struct kit_device *dev, VkSurfaceKHR surface)
{
    struct owned_surface *owned = kit_alloc(dev, sizeof(*owned));
    *owned = (struct owned_surface){dev->instance, surface};
    KIT_OWN(dev, destroy_surface, owned);
}

struct chain *
chain_create_with(struct kit_device *dev, VkSwapchainCreateInfoKHR info)
{
    info.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR;
    info.minImageCount = BW_MAX(info.minImageCount, 2);
    info.imageArrayLayers = 1;
    info.imageUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    info.preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
    if (!info.imageFormat)
        info.imageFormat = VK_FORMAT_B8G8R8A8_UNORM;
    if (!info.compositeAlpha)
        info.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;

    struct chain *chain = kit_alloc(dev, sizeof(*chain));
    *chain = (struct chain){dev, KIT_CREATE(dev, SwapchainKHR, &info), info};
    chain->fence =
        KIT_CREATE(dev, Fence, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
    KIT_OK(vkGetSwapchainImagesKHR(dev->handle, chain->handle, &chain->image_count, NULL));
    ck_assert_uint_eq(chain->image_count, info.minImageCount);
    KIT_OK(vkGetSwapchainImagesKHR(dev->handle, chain->handle, &chain->image_count, chain->images));
    return chain;
}

VkResult
chain_try_acquire(struct chain *chain, uint64_t timeout_ns, uint32_t *index)
{
    VkDevice device = chain->dev->handle;
    const VkResult result = vkAcquireNextImageKHR(device, chain->handle, timeout_ns, VK_NULL_HANDLE,
                                                  chain->fence, index);
    if (result == VK_SUCCESS) {
        KIT_OK(vkWaitForFences(device, 1, &chain->fence, true, UINT64_MAX));
        KIT_OK(vkResetFences(device, 1, &chain->fence));
    }
    return result;
}

uint32_t
chain_acquire(struct chain *chain)
{
    const uint64_t minute_ns = 60000000000;
    uint32_t index;
    KIT_OK(chain_try_acquire(chain, minute_ns, &index));
    return index;
}

uint32_t
chain_pixel(uint32_t seed, uint32_t x, uint32_t y)
{
    struct test_random random = {(uint64_t)seed << 32 | y << 16 | x};
    return test_random_u32(&random) & 0x7fffffff;
}

static void
transition(VkCommandBuffer cmd, VkImage image, VkImageLayout from, VkImageLayout to)
{
    const VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .oldLayout = from,
        .newLayout = to,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
}

void
chain_paint(struct chain *chain, VkImage image, uint32_t seed, uint32_t device_mask)
{
    struct kit_device *dev = chain->dev;
    const VkExtent2D extent = chain->info.imageExtent;
    const bool red_first = chain->info.imageFormat < VK_FORMAT_B8G8R8A8_UNORM;
    struct kit_buffer *pixels =
        kit_buffer(dev, sizeof(uint32_t) * extent.width * extent.height, NULL);
    for (uint32_t i = 0; i < extent.width * extent.height; i++) {
        const uint32_t pixel = chain_pixel(seed, i % extent.width, i / extent.width);
        pixels->u32[i] = red_first ? pixel : swap_red_and_blue(pixel);
    }

    const bool is_protected = chain->info.flags & VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR;
    const VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                    .imageExtent = {extent.width, extent.height, 1}};
    VkCommandBuffer cmd = is_protected ? kit_begin_protected(dev) : kit_begin(dev);
    transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyBufferToImage(cmd, pixels->handle, image, VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    transition(cmd, image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    kit_submit(dev, cmd, device_mask, is_protected);
}

VkResult
chain_present(struct chain *chain, uint32_t index, const void *next)
{
    const VkPresentInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .pNext = next,
        .swapchainCount = 1,
        .pSwapchains = &chain->handle,
        .pImageIndices = &index,
    };
    const VkResult result = vkQueuePresentKHR(chain->dev->queue, &info);
    KIT_OK(vkQueueWaitIdle(chain->dev->queue));
    return result;
}

void
chain_show(struct chain *chain, uint32_t seed, const void *next)
{
    const uint32_t index = chain_acquire(chain);
    chain_paint(chain, chain->images[index], seed, 0);
    KIT_OK(chain_present(chain, index, next));
}
