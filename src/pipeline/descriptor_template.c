#include "pipeline/descriptor_template.h"

#include "device/device.h"

void
bw_descriptor_template_apply(const struct bw_descriptor_template *template,
                             const struct bw_descriptors *descriptors, const void *data)
{
    for (uint32_t i = 0; i < template->entry_count; i++)
        bw_descriptors_write_entry(descriptors, &template->entries[i], data);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateDescriptorUpdateTemplate(VkDevice _device,
                                  const VkDescriptorUpdateTemplateCreateInfo *pCreateInfo,
                                  const VkAllocationCallbacks *pAllocator,
                                  VkDescriptorUpdateTemplate *pDescriptorUpdateTemplate)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    const uint32_t count = pCreateInfo->descriptorUpdateEntryCount;

    struct bw_descriptor_template *template = bw_object_create(
        device, pAllocator, sizeof(*template) + count * sizeof(template->entries[0]),
        VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE);
    if (!template)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory for a descriptor update template");

    template->bind_point = pCreateInfo->pipelineBindPoint;
    template->entry_count = count;
    for (uint32_t i = 0; i < count; i++)
        template->entries[i] = pCreateInfo->pDescriptorUpdateEntries[i];

    *pDescriptorUpdateTemplate = bw_descriptor_template_to_handle(template);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyDescriptorUpdateTemplate(VkDevice device,
                                   VkDescriptorUpdateTemplate descriptorUpdateTemplate,
                                   const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(bw_device_from_handle(device), pAllocator,
                      bw_descriptor_template_from_handle(descriptorUpdateTemplate));
}

VKAPI_ATTR void VKAPI_CALL
bw_UpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet descriptorSet,
                                   VkDescriptorUpdateTemplate descriptorUpdateTemplate,
                                   const void *pData)
{
    BW_FROM_HANDLE(bw_descriptor_set, set, descriptorSet);
    BW_FROM_HANDLE(bw_descriptor_template, template, descriptorUpdateTemplate);

    bw_descriptor_template_apply(template, &set->descriptors, pData);
}
