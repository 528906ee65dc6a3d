/* VK_EXT_descriptor_buffer: the same bytes as in a set, in the application's memory. */
#include <string.h>

#include "device/device.h"
#include "pipeline/descriptor_set.h"
#include "pipeline/texture/descriptor.h"

union descriptor {
    struct bw_buffer_descriptor buffer;
    struct bw_texel_buffer_descriptor texel_buffer;
    uint8_t bytes[BW_MAX_DESCRIPTOR_B];
};

VKAPI_ATTR void VKAPI_CALL
bw_GetDescriptorSetLayoutSizeEXT(VkDevice device, VkDescriptorSetLayout layout,
                                 VkDeviceSize *pLayoutSizeInBytes)
{
    *pLayoutSizeInBytes = bw_set_layout_from_handle(layout)->shape->size_B;
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDescriptorSetLayoutBindingOffsetEXT(VkDevice device, VkDescriptorSetLayout layout,
                                          uint32_t binding, VkDeviceSize *pOffset)
{
    const struct bw_set_shape *shape = bw_set_layout_from_handle(layout)->shape;
    const struct bw_binding_layout *found =
        bw_find_binding(shape->bindings, shape->binding_count, binding);
    *pOffset = found ? found->offset_B : 0;
}

/* The members of VkDescriptorDataEXT that share a type share their place too. */
static void
get_descriptor(union descriptor *descriptor, VkDescriptorType type, VkDescriptorDataEXT data)
{
    const VkDescriptorAddressInfoEXT *range = data.pStorageBuffer;

    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        bw_write_image_info(descriptor, type, &(VkDescriptorImageInfo){.sampler = *data.pSampler},
                            false);
        break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        bw_write_image_info(descriptor, type, data.pSampledImage, false);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        bw_write_texel_buffer_descriptor(&descriptor->texel_buffer, range->format, range->address,
                                         range->range);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        if (range->address)
            descriptor->buffer =
                (struct bw_buffer_descriptor){range->address, BW_MIN(range->range, UINT32_MAX)};
        break;
    default:
        break;
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *pDescriptorInfo, size_t dataSize,
                    void *pDescriptor)
{
    union descriptor descriptor = {.bytes = {0}};
    if (pDescriptorInfo->data.pSampler)
        get_descriptor(&descriptor, pDescriptorInfo->type, pDescriptorInfo->data);
    memcpy(pDescriptor, &descriptor, BW_MIN(dataSize, sizeof(descriptor)));
}

/* A sampler's descriptor follows from its create info, so there is nothing to capture. */
VKAPI_ATTR VkResult VKAPI_CALL
bw_GetSamplerOpaqueCaptureDescriptorDataEXT(VkDevice _device,
                                            const VkSamplerCaptureDescriptorDataInfoEXT *pInfo,
                                            void *pData)
{
    BW_FROM_HANDLE(bw_device, device, _device);

    memset(pData, 0, device->physical->properties.samplerCaptureReplayDescriptorDataSize);
    return VK_SUCCESS;
}
