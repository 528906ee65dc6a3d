/* VkPrivateDataSlot. Each object keeps its own values, so they go when it does. */
#include "device/device.h"

struct bw_private_slot {
    struct bw_object base;
    uint64_t id; /* never reused, so that a new slot reads zero everywhere */
};

BW_DEFINE_HANDLE(bw_private_slot, VkPrivateDataSlot, VK_OBJECT_TYPE_PRIVATE_DATA_SLOT);

struct private_value {
    uint64_t slot_id, data;
};

static struct private_value *
find_value(const struct bw_object *object, uint64_t slot_id)
{
    for (size_t i = 0; i < bw_array_count(&object->private_values, struct private_value); i++) {
        struct private_value *value = bw_array_at(&object->private_values, struct private_value, i);
        if (value->slot_id == slot_id)
            return value;
    }
    return NULL;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreatePrivateDataSlot(VkDevice _device, const VkPrivateDataSlotCreateInfo *pCreateInfo,
                         const VkAllocationCallbacks *pAllocator,
                         VkPrivateDataSlot *pPrivateDataSlot)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    struct bw_private_slot *slot =
        bw_object_create(device, pAllocator, sizeof(*slot), VK_OBJECT_TYPE_PRIVATE_DATA_SLOT);
    if (!slot)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    slot->id = device->private_slots_made++;
    *pPrivateDataSlot = bw_private_slot_to_handle(slot);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot privateDataSlot,
                          const VkAllocationCallbacks *pAllocator)
{
    bw_object_destroy(bw_device_from_handle(device), pAllocator,
                      bw_private_slot_from_handle(privateDataSlot));
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_SetPrivateData(VkDevice _device, VkObjectType objectType, uint64_t objectHandle,
                  VkPrivateDataSlot privateDataSlot, uint64_t data)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_private_slot, slot, privateDataSlot);
    struct bw_object *object = (struct bw_object *)(uintptr_t)objectHandle;

    pthread_mutex_lock(&device->private_data_lock);
    struct private_value *value = find_value(object, slot->id);
    if (!value)
        value = bw_array_push(&object->private_values, struct private_value);
    if (value)
        *value = (struct private_value){slot->id, data};
    pthread_mutex_unlock(&device->private_data_lock);
    return value ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPrivateData(VkDevice _device, VkObjectType objectType, uint64_t objectHandle,
                  VkPrivateDataSlot privateDataSlot, uint64_t *pData)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_private_slot, slot, privateDataSlot);

    pthread_mutex_lock(&device->private_data_lock);
    const struct private_value *value =
        find_value((struct bw_object *)(uintptr_t)objectHandle, slot->id);
    *pData = value ? value->data : 0;
    pthread_mutex_unlock(&device->private_data_lock);
}
