#include "wsi/swapchain.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "memory/pages.h"
#include "memory/vm.h"
#include "util/thread.h"

bool
bw_swapchain_wait(struct bw_swapchain *swapchain, uint64_t deadline_ns)
{
    const uint64_t second_ns = 1000000000;
    const struct timespec deadline = {deadline_ns / second_ns, deadline_ns % second_ns};
    return pthread_cond_clockwait(&swapchain->changed, &swapchain->lock, CLOCK_MONOTONIC,
                                  &deadline) == 0;
}

void
bw_swapchain_set_idle(struct bw_swapchain *swapchain, uint32_t index)
{
    swapchain->slots[index].state = BW_SLOT_IDLE;
    swapchain->slots[index].idle_since = ++swapchain->clock;
    pthread_cond_broadcast(&swapchain->changed);
}

bool
bw_swapchain_has_queued(const struct bw_swapchain *swapchain)
{
    for (uint32_t i = 0; i < swapchain->chain.count; i++) {
        if (swapchain->slots[i].state == BW_SLOT_QUEUED)
            return true;
    }
    return false;
}

static VkResult
create_image(struct bw_device *device, const VkSwapchainCreateInfoKHR *info,
             const VkAllocationCallbacks *allocator, struct bw_image **image)
{
    VkImageCreateInfo image_info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = info->imageArrayLayers,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = info->imageUsage,
        .sharingMode = info->imageSharingMode,
        .queueFamilyIndexCount = info->queueFamilyIndexCount,
        .pQueueFamilyIndices = info->pQueueFamilyIndices,
    };
    if (info->flags & VK_SWAPCHAIN_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT_KHR)
        image_info.flags |= VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;
    if (info->flags & VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR)
        image_info.flags |= VK_IMAGE_CREATE_PROTECTED_BIT;
    if (info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR)
        image_info.flags |= VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
    return bw_swapchain_image_create(device, &image_info, allocator, image);
}

/* The caller closes `pixels->fd` unless it is negative, whatever the result. */
static VkResult
create_pixels(const struct bw_swapchain *swapchain, const struct bw_image *image,
              struct bw_pixels *pixels)
{
    pixels->row_pitch_B = swapchain->extent_px.width * sizeof(uint32_t);
    pixels->size_B = (size_t)pixels->row_pitch_B * swapchain->extent_px.height;
    if (swapchain->draws_in_place) {
        pixels->row_pitch_B = image->layout.planes[0].levels[0].row_pitch_B;
        pixels->size_B = image->layout.size_B + BW_PAGES_SLACK_B;
    }

    void *data = MAP_FAILED;
    pixels->fd = bw_vm_file_create("bindweed-swapchain", pixels->size_B);
    if (pixels->fd >= 0)
        data = mmap(NULL, pixels->size_B, PROT_READ | PROT_WRITE, MAP_SHARED, pixels->fd, 0);
    if (data == MAP_FAILED)
        return bw_errorf(swapchain, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "cannot share %zu bytes with the display server: %s", pixels->size_B,
                         strerror(errno));
    pixels->data = data;
    return VK_SUCCESS;
}

static VkResult
fill_slot(struct bw_swapchain *swapchain, uint32_t index, const VkSwapchainCreateInfoKHR *info,
          const VkAllocationCallbacks *allocator)
{
    struct bw_pixels *pixels = &swapchain->slots[index].pixels;
    VkResult result =
        create_image(swapchain->base.device, info, allocator, &swapchain->chain.images[index]);
    if (result != VK_SUCCESS)
        return result;

    struct bw_image *image = swapchain->chain.images[index];
    if (swapchain->output) {
        result = create_pixels(swapchain, image, pixels);
        if (result == VK_SUCCESS)
            result = swapchain->ops->add_buffer(swapchain->output, index, pixels);
        if (pixels->fd >= 0)
            close(pixels->fd);
        if (result != VK_SUCCESS)
            return result;
    }
    return bw_swapchain_image_back(image, allocator,
                                   swapchain->draws_in_place ? pixels->data : NULL);
}

static VkResult
open_output(struct bw_swapchain *swapchain, const struct bw_window *window,
            const VkAllocationCallbacks *allocator)
{
    const size_t size_B = window->ops->output_B + window->ops->buffer_B * swapchain->chain.count;
    swapchain->output = bw_alloc(swapchain, allocator, size_B, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!swapchain->output)
        return bw_errorf(swapchain, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a swapchain");
    *swapchain->output = (struct bw_output){
        .owner = &swapchain->base,
        .window = *window,
        .extent_px = swapchain->extent_px,
        .buffer_count = swapchain->chain.count,
        .is_opaque = swapchain->is_opaque,
    };
    return window->ops->open(swapchain->output);
}

static VkResult
init_swapchain(struct bw_swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
               const VkAllocationCallbacks *allocator)
{
    BW_FROM_HANDLE(bw_surface, surface, info->surface);
    const VkSwapchainCreateFlagsKHR needs_copy =
        VK_SWAPCHAIN_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT_KHR |
        VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR;
    pthread_mutex_init(&swapchain->lock, NULL);
    pthread_cond_init(&swapchain->changed, NULL);
    swapchain->chain.count = info->minImageCount;
    swapchain->chain.images = (struct bw_image **)&swapchain->slots[info->minImageCount];
    swapchain->ops = surface->window.ops;
    swapchain->format = bw_surface_format(info->imageFormat);
    swapchain->extent_px = info->imageExtent;
    swapchain->is_opaque = info->compositeAlpha == VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    swapchain->mode = info->presentMode;

    VkResult result = VK_SUCCESS;
    if (swapchain->ops->show) {
        result = open_output(swapchain, &surface->window, allocator);
        swapchain->draws_in_place = result == VK_SUCCESS &&
                                    !swapchain->output->needs_opaque_pixels &&
                                    !swapchain->format->red_first && !(info->flags & needs_copy) &&
                                    swapchain->base.device->device_count == 1;
    }
    for (uint32_t i = 0; result == VK_SUCCESS && i < swapchain->chain.count; i++)
        result = fill_slot(swapchain, i, info, allocator);
    return result;
}

static VkResult
check_create_info(const struct bw_device *device, const VkSwapchainCreateInfoKHR *info)
{
    const VkExtent2D extent = info->imageExtent;
    if (!bw_surface_format(info->imageFormat))
        return bw_errorf(device, VK_ERROR_INITIALIZATION_FAILED,
                         "surfaces do not offer the format %u", info->imageFormat);
    if (!extent.width || !extent.height || BW_MAX(extent.width, extent.height) > BW_MAX_IMAGE_PX)
        return bw_errorf(device, VK_ERROR_INITIALIZATION_FAILED,
                         "a swapchain cannot be %ux%u pixels", extent.width, extent.height);
    if (!info->minImageCount || info->imageArrayLayers != 1)
        return bw_errorf(device, VK_ERROR_INITIALIZATION_FAILED,
                         "a swapchain cannot have %u images of %u layers", info->minImageCount,
                         info->imageArrayLayers);
    return VK_SUCCESS;
}

static void
retire(struct bw_swapchain *swapchain)
{
    pthread_mutex_lock(&swapchain->lock);
    swapchain->is_retired = true;
    pthread_cond_broadcast(&swapchain->changed);
    pthread_mutex_unlock(&swapchain->lock);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateSwapchainKHR(VkDevice handle, const VkSwapchainCreateInfoKHR *pCreateInfo,
                      const VkAllocationCallbacks *pAllocator, VkSwapchainKHR *pSwapchain)
{
    BW_FROM_HANDLE(bw_device, device, handle);
    /* The specification retires it even if this call fails. */
    if (pCreateInfo->oldSwapchain)
        retire(bw_swapchain_from_handle(pCreateInfo->oldSwapchain));
    VkResult result = check_create_info(device, pCreateInfo);
    if (result != VK_SUCCESS)
        return result;

    const size_t size_B =
        sizeof(struct bw_swapchain) +
        pCreateInfo->minImageCount * (sizeof(struct bw_slot) + sizeof(struct bw_image *));
    struct bw_swapchain *swapchain =
        bw_object_create(device, pAllocator, size_B, VK_OBJECT_TYPE_SWAPCHAIN_KHR);
    if (!swapchain)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a swapchain");

    result = init_swapchain(swapchain, pCreateInfo, pAllocator);
    if (result != VK_SUCCESS) {
        bw_DestroySwapchainKHR(handle, bw_swapchain_to_handle(swapchain), pAllocator);
        return result;
    }
    *pSwapchain = bw_swapchain_to_handle(swapchain);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroySwapchainKHR(VkDevice device, VkSwapchainKHR handle,
                       const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_swapchain, swapchain, handle);
    if (!swapchain)
        return;

    /* Without present fences, an application cannot know when its last present is over. */
    pthread_mutex_lock(&swapchain->lock);
    while (bw_swapchain_has_queued(swapchain))
        bw_swapchain_wait(swapchain, BW_FOREVER);
    pthread_mutex_unlock(&swapchain->lock);

    if (swapchain->output)
        swapchain->ops->close(swapchain->output);
    for (uint32_t i = 0; i < swapchain->chain.count; i++) {
        const struct bw_pixels *pixels = &swapchain->slots[i].pixels;
        bw_DestroyImage(device, bw_image_to_handle(swapchain->chain.images[i]), pAllocator);
        if (pixels->data)
            munmap(pixels->data, pixels->size_B);
    }
    bw_free(swapchain, pAllocator, swapchain->output);
    pthread_cond_destroy(&swapchain->changed);
    pthread_mutex_destroy(&swapchain->lock);
    bw_object_destroy(device, pAllocator, swapchain);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetSwapchainImagesKHR(VkDevice device, VkSwapchainKHR handle, uint32_t *pSwapchainImageCount,
                         VkImage *pSwapchainImages)
{
    BW_FROM_HANDLE(bw_swapchain, swapchain, handle);
    struct bw_out_array out = bw_out_array(pSwapchainImages, pSwapchainImageCount);
    for (uint32_t i = 0; i < swapchain->chain.count; i++) {
        VkImage *image = bw_out_next(&out);
        if (image)
            *image = bw_image_to_handle(swapchain->chain.images[i]);
    }
    return bw_out_result(&out);
}
