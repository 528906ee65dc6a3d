/* Chooses a device's features. Internal to the kit. */
#pragma once

#include "kit/device.h"

struct kit_features {
    VkPhysicalDeviceFeatures2 v10; /* heads the chain */
    VkPhysicalDeviceVulkan11Features v11;
    VkPhysicalDeviceVulkan12Features v12;
    VkPhysicalDeviceVulkan13Features v13;
    struct kit_extension_features {
        VkBaseOutStructure base;
        VkBool32 flags[40];
    } extensions[KIT_MAX_EXTENSIONS];
};

void kit_features_choose(struct kit_features *features, VkPhysicalDevice physical,
                         const struct kit_options *options);
