#include "wsi/surface.h"

/* One image on the screen and one to draw in. */
#define MIN_IMAGE_COUNT 2

static const struct bw_surface_format formats[] = {
    {VK_FORMAT_B8G8R8A8_UNORM},
    {VK_FORMAT_B8G8R8A8_SRGB},
    {VK_FORMAT_R8G8B8A8_UNORM, .red_first = true},
    {VK_FORMAT_R8G8B8A8_SRGB, .red_first = true},
};

static const VkPresentModeKHR present_modes[] = {
    VK_PRESENT_MODE_IMMEDIATE_KHR,
    VK_PRESENT_MODE_MAILBOX_KHR,
    VK_PRESENT_MODE_FIFO_KHR,
    VK_PRESENT_MODE_FIFO_RELAXED_KHR,
};

const struct bw_surface_format *
bw_surface_format(VkFormat format)
{
    for (unsigned i = 0; i < BW_ARRAY_SIZE(formats); i++) {
        if (formats[i].format == format)
            return &formats[i];
    }
    return NULL;
}

VkResult
bw_surface_create(VkInstance instance, struct bw_window window,
                  const VkAllocationCallbacks *allocator, VkSurfaceKHR *surface_out)
{
    struct bw_surface *surface =
        bw_object_create(instance, allocator, sizeof(*surface), VK_OBJECT_TYPE_SURFACE_KHR);
    if (!surface)
        return bw_errorf(instance, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a surface");
    surface->window = window;
    *surface_out = bw_surface_to_handle(surface);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface,
                     const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(instance, pAllocator, bw_surface_from_handle(surface));
}

static VkResult
describe(VkSurfaceKHR handle, struct bw_window_info *info)
{
    BW_FROM_HANDLE(bw_surface, surface, handle);
    *info = (struct bw_window_info){0};
    return surface->window.ops->describe(surface, &surface->window, info);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex,
                                      VkSurfaceKHR surface, VkBool32 *pSupported)
{
    struct bw_window_info info;
    const VkResult result = describe(surface, &info);
    *pSupported = info.is_supported;
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                           VkSurfaceCapabilitiesKHR *pSurfaceCapabilities)
{
    struct bw_window_info info;
    const VkResult result = describe(surface, &info);
    if (result != VK_SUCCESS)
        return result;

    const bool any_extent = info.extent_px.width == BW_ANY_EXTENT;
    *pSurfaceCapabilities = (VkSurfaceCapabilitiesKHR){
        .minImageCount = MIN_IMAGE_COUNT,
        .currentExtent = info.extent_px,
        .minImageExtent = any_extent ? (VkExtent2D){1, 1} : info.extent_px,
        .maxImageExtent =
            any_extent ? (VkExtent2D){BW_MAX_IMAGE_PX, BW_MAX_IMAGE_PX} : info.extent_px,
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR |
                                   VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR |
                                   (info.has_alpha ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : 0),
        .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                               VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    return VK_SUCCESS;
}

/* A swapchain can change between any two modes. The one asked about comes first, so that a list
 * that is cut short still has it. */
static void
list_compatible_modes(VkPresentModeKHR first, VkSurfacePresentModeCompatibilityEXT *list)
{
    bw_out_list(list->pPresentModes, &list->presentModeCount, present_modes);
    for (uint32_t i = 0; list->pPresentModes && i < list->presentModeCount; i++) {
        if (list->pPresentModes[i] == first)
            list->pPresentModes[i] = present_modes[0];
    }
    if (list->pPresentModes && list->presentModeCount)
        list->pPresentModes[0] = first;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physicalDevice,
                                            const VkPhysicalDeviceSurfaceInfo2KHR *pSurfaceInfo,
                                            VkSurfaceCapabilities2KHR *pSurfaceCapabilities)
{
    BW_FROM_HANDLE(bw_surface, surface, pSurfaceInfo->surface);
    VkSurfaceCapabilitiesKHR *capabilities = &pSurfaceCapabilities->surfaceCapabilities;
    const VkResult result = bw_GetPhysicalDeviceSurfaceCapabilitiesKHR(
        physicalDevice, pSurfaceInfo->surface, capabilities);
    if (result != VK_SUCCESS)
        return result;

    /* Any client of a display server can read back what it shows. */
    VkSurfaceProtectedCapabilitiesKHR *protection =
        bw_find_struct(pSurfaceCapabilities->pNext, SURFACE_PROTECTED_CAPABILITIES_KHR);
    if (protection)
        protection->supportsProtected = !surface->window.ops->show;

    VkSurfacePresentScalingCapabilitiesEXT *scaling =
        bw_find_struct(pSurfaceCapabilities->pNext, SURFACE_PRESENT_SCALING_CAPABILITIES_EXT);
    if (scaling) {
        *scaling = (VkSurfacePresentScalingCapabilitiesEXT){
            scaling->sType,
            scaling->pNext,
            .minScaledImageExtent = capabilities->minImageExtent,
            .maxScaledImageExtent = capabilities->maxImageExtent,
        };
    }

    const VkSurfacePresentModeEXT *mode =
        bw_find_struct(pSurfaceInfo->pNext, SURFACE_PRESENT_MODE_EXT);
    VkSurfacePresentModeCompatibilityEXT *compatible =
        bw_find_struct(pSurfaceCapabilities->pNext, SURFACE_PRESENT_MODE_COMPATIBILITY_EXT);
    if (mode && compatible)
        list_compatible_modes(mode->presentMode, compatible);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                      uint32_t *pSurfaceFormatCount,
                                      VkSurfaceFormatKHR *pSurfaceFormats)
{
    struct bw_out_array out = bw_out_array(pSurfaceFormats, pSurfaceFormatCount);
    for (unsigned i = 0; i < BW_ARRAY_SIZE(formats); i++) {
        VkSurfaceFormatKHR *format = bw_out_next(&out);
        if (format)
            *format = (VkSurfaceFormatKHR){formats[i].format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    }
    return bw_out_result(&out);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice physicalDevice,
                                       const VkPhysicalDeviceSurfaceInfo2KHR *pSurfaceInfo,
                                       uint32_t *pSurfaceFormatCount,
                                       VkSurfaceFormat2KHR *pSurfaceFormats)
{
    VkSurfaceFormatKHR plain[BW_ARRAY_SIZE(formats)];
    const VkResult result = bw_GetPhysicalDeviceSurfaceFormatsKHR(
        physicalDevice, pSurfaceInfo->surface, pSurfaceFormatCount, pSurfaceFormats ? plain : NULL);
    for (uint32_t i = 0; pSurfaceFormats && i < *pSurfaceFormatCount; i++)
        pSurfaceFormats[i].surfaceFormat = plain[i];
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                           uint32_t *pPresentModeCount,
                                           VkPresentModeKHR *pPresentModes)
{
    return bw_out_list(pPresentModes, pPresentModeCount, present_modes);
}

/* Every device of a group presents to the whole surface, from any instance or from their sum. */
#define GROUP_MODES                                                                             \
    (VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR | VK_DEVICE_GROUP_PRESENT_MODE_REMOTE_BIT_KHR | \
     VK_DEVICE_GROUP_PRESENT_MODE_SUM_BIT_KHR)

static VkDeviceGroupPresentModeFlagsKHR
group_modes(const struct bw_device *device)
{
    return device->device_count > 1 ? GROUP_MODES : VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetDeviceGroupPresentCapabilitiesKHR(
    VkDevice handle, VkDeviceGroupPresentCapabilitiesKHR *pDeviceGroupPresentCapabilities)
{
    BW_FROM_HANDLE(bw_device, device, handle);
    for (uint32_t i = 0; i < VK_MAX_DEVICE_GROUP_SIZE; i++)
        pDeviceGroupPresentCapabilities->presentMask[i] =
            i < device->device_count ? device->device_mask : 0;
    pDeviceGroupPresentCapabilities->modes = group_modes(device);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetDeviceGroupSurfacePresentModesKHR(VkDevice device, VkSurfaceKHR surface,
                                        VkDeviceGroupPresentModeFlagsKHR *pModes)
{
    *pModes = group_modes(bw_device_from_handle(device));
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                         uint32_t *pRectCount, VkRect2D *pRects)
{
    struct bw_out_array out = bw_out_array(pRects, pRectCount);
    struct bw_window_info info;
    if (describe(surface, &info) != VK_SUCCESS)
        return VK_SUCCESS;
    VkRect2D *rect = bw_out_next(&out);
    if (rect)
        *rect = (VkRect2D){.extent = {BW_MIN(info.extent_px.width, BW_MAX_IMAGE_PX),
                                      BW_MIN(info.extent_px.height, BW_MAX_IMAGE_PX)}};
    return bw_out_result(&out);
}
