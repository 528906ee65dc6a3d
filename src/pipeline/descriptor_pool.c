/* VkDescriptorPool. A pool is a budget, not a block of memory: a generous one costs nothing, and
 * none ever fragments. */
#include <stdlib.h>

#include "device/device.h"
#include "pipeline/descriptor_set.h"

/* Larger sets come from calloc(), whose pages take no memory until descriptors are written. */
#define MAX_SMALL_SET_B (256u << 10)

struct bw_descriptor_pool {
    struct bw_object base;
    VkAllocationCallbacks allocator;
    struct bw_list sets;
    uint32_t sets_left;
    uint64_t descriptors_left; /* of all types together */
};

BW_DEFINE_HANDLE(bw_descriptor_pool, VkDescriptorPool, VK_OBJECT_TYPE_DESCRIPTOR_POOL);

static uint64_t
count_descriptors(const struct bw_set_shape *shape, uint32_t variable_count)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < shape->binding_count; i++) {
        const uint32_t count = shape->bindings[i].count;
        const bool is_variable = shape->has_variable_count && i == shape->binding_count - 1;
        total += is_variable ? BW_MIN(count, variable_count) : count;
    }
    return total;
}

static VkResult
allocate_set(struct bw_descriptor_pool *pool, struct bw_set_shape *shape, uint32_t variable_count,
             VkDescriptorSet *handle)
{
    const uint64_t share = count_descriptors(shape, variable_count);
    if (!pool->sets_left || share > pool->descriptors_left)
        return VK_ERROR_OUT_OF_POOL_MEMORY; /* how applications learn to open another pool */

    const uint32_t size_B = bw_set_shape_size_B(shape, variable_count);
    const bool is_small = size_B <= MAX_SMALL_SET_B;
    struct bw_descriptor_set *set =
        bw_object_create(pool, &pool->allocator, sizeof(*set) + (is_small ? size_B : 0),
                         VK_OBJECT_TYPE_DESCRIPTOR_SET);
    uint8_t *bytes = NULL;
    if (set)
        bytes = is_small ? set->small_storage : calloc(1, size_B);
    if (!bytes) {
        bw_object_destroy(pool, &pool->allocator, set);
        return bw_errorf(pool, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory for a descriptor set of %u bytes", size_B);
    }

    set->descriptors = (struct bw_descriptors){bw_set_shape_ref(shape), bytes, size_B};
    bw_set_shape_write_immutable_samplers(shape, bytes, size_B);
    set->pool_share = share;
    pool->sets_left--;
    pool->descriptors_left -= share;
    bw_list_append(&pool->sets, &set->link);

    *handle = bw_descriptor_set_to_handle(set);
    return VK_SUCCESS;
}

static void
free_set(struct bw_descriptor_pool *pool, struct bw_descriptor_set *set)
{
    bw_list_remove(&set->link);
    pool->descriptors_left += set->pool_share;
    pool->sets_left++;
    bw_set_shape_unref(set->descriptors.shape);
    if (set->descriptors.bytes != set->small_storage)
        free(set->descriptors.bytes);
    bw_object_destroy(pool, &pool->allocator, set);
}

static void
free_all_sets(struct bw_descriptor_pool *pool)
{
    bw_list_foreach(struct bw_descriptor_set, set, &pool->sets, link)
        free_set(pool, set);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateDescriptorPool(VkDevice _device, const VkDescriptorPoolCreateInfo *pCreateInfo,
                        const VkAllocationCallbacks *pAllocator, VkDescriptorPool *pDescriptorPool)
{
    BW_FROM_HANDLE(bw_device, device, _device);

    struct bw_descriptor_pool *pool =
        bw_object_create(device, pAllocator, sizeof(*pool), VK_OBJECT_TYPE_DESCRIPTOR_POOL);
    if (!pool)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a descriptor pool");

    pool->allocator = *bw_allocator(device, pAllocator);
    bw_list_init(&pool->sets);
    pool->sets_left = pCreateInfo->maxSets;
    for (uint32_t i = 0; i < pCreateInfo->poolSizeCount; i++)
        pool->descriptors_left += pCreateInfo->pPoolSizes[i].descriptorCount;

    *pDescriptorPool = bw_descriptor_pool_to_handle(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyDescriptorPool(VkDevice _device, VkDescriptorPool descriptorPool,
                         const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_descriptor_pool, pool, descriptorPool);

    if (pool)
        free_all_sets(pool);
    bw_object_destroy(device, pAllocator, pool);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_ResetDescriptorPool(VkDevice device, VkDescriptorPool descriptorPool,
                       VkDescriptorPoolResetFlags flags)
{
    free_all_sets(bw_descriptor_pool_from_handle(descriptorPool));
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_FreeDescriptorSets(VkDevice device, VkDescriptorPool descriptorPool, uint32_t descriptorSetCount,
                      const VkDescriptorSet *pDescriptorSets)
{
    BW_FROM_HANDLE(bw_descriptor_pool, pool, descriptorPool);

    for (uint32_t i = 0; i < descriptorSetCount; i++) {
        if (pDescriptorSets[i])
            free_set(pool, bw_descriptor_set_from_handle(pDescriptorSets[i]));
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *pAllocateInfo,
                          VkDescriptorSet *pDescriptorSets)
{
    BW_FROM_HANDLE(bw_descriptor_pool, pool, pAllocateInfo->descriptorPool);
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts = bw_find_struct(
        pAllocateInfo->pNext, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);

    for (uint32_t i = 0; i < pAllocateInfo->descriptorSetCount; i++) {
        BW_FROM_HANDLE(bw_set_layout, layout, pAllocateInfo->pSetLayouts[i]);
        const uint32_t variable_count =
            counts && i < counts->descriptorSetCount ? counts->pDescriptorCounts[i] : 0;

        const VkResult result =
            allocate_set(pool, layout->shape, variable_count, &pDescriptorSets[i]);
        if (result != VK_SUCCESS) {
            bw_FreeDescriptorSets(device, pAllocateInfo->descriptorPool, i, pDescriptorSets);
            for (uint32_t j = 0; j < pAllocateInfo->descriptorSetCount; j++)
                pDescriptorSets[j] = VK_NULL_HANDLE;
            return result;
        }
    }
    return VK_SUCCESS;
}
