#include "helpers.h"

#define RESIDENT (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)
#define VIEWS (VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT)

static const struct {
    VkFormat format;
    VkImageUsageFlags usage;
    VkImageCreateFlags flags;
    bool supported;
} queries[] = {
    {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_STORAGE_BIT, RESIDENT, true},
    {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 0, false},
    {VK_FORMAT_R8G8B8A8_UNORM,
     VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT, 0, true},
    {VK_FORMAT_R32G32B32_SFLOAT, VK_IMAGE_USAGE_SAMPLED_BIT, RESIDENT, false},
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_USAGE_STORAGE_BIT, VIEWS, false},
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_USAGE_STORAGE_BIT,
     VIEWS | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT, true},
    {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_IMAGE_USAGE_STORAGE_BIT, VIEWS, true},
    {VK_FORMAT_G8B8G8R8_422_UNORM, VK_IMAGE_USAGE_SAMPLED_BIT, RESIDENT, false},
    {VK_FORMAT_UNDEFINED, VK_IMAGE_USAGE_SAMPLED_BIT, 0, false},
};

TEST(support_follows_the_features_of_the_format_and_its_views)
{
    const struct kit_device *dev = kit_open(.no_validation = true);
    for (unsigned i = 0; i < BW_ARRAY_SIZE(queries); i++) {
        VkImageFormatProperties properties;
        const VkResult result = vkGetPhysicalDeviceImageFormatProperties(
            dev->physical, queries[i].format, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL,
            queries[i].usage, queries[i].flags, &properties);
        expect(result == (queries[i].supported ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED) &&
                   (properties.maxExtent.width != 0) == queries[i].supported,
               "query %u gave %d", i, result);
    }
}
