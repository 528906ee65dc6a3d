/* VK_EXT_headless_surface: a window that shows nothing. */
#include "wsi/surface.h"

static VkResult
describe(const void *owner, const struct bw_window *window, struct bw_window_info *info)
{
    *info = (struct bw_window_info){
        .is_supported = true, .has_alpha = true, .extent_px = {BW_ANY_EXTENT, BW_ANY_EXTENT}};
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT *pCreateInfo,
                            const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    static const struct bw_window_ops ops = {.describe = describe};
    return bw_surface_create(instance, (struct bw_window){&ops}, pAllocator, pSurface);
}
