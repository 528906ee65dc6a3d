/* VkSurfaceKHR. Immutable. */
#pragma once

#include "wsi/window.h"

struct bw_surface {
    struct bw_object base;
    struct bw_window window;
};

BW_DEFINE_HANDLE(bw_surface, VkSurfaceKHR, VK_OBJECT_TYPE_SURFACE_KHR);

VkResult bw_surface_create(VkInstance instance, struct bw_window window,
                           const VkAllocationCallbacks *allocator, VkSurfaceKHR *surface_out);

struct bw_surface_format {
    VkFormat format;
    bool red_first; /* in memory; display servers want blue there */
};

/* NULL unless surfaces offer the format. */
const struct bw_surface_format *bw_surface_format(VkFormat format);
