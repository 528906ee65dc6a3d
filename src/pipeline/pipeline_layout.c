#include "pipeline/pipeline_layout.h"

#include "device/device.h"

void
bw_set_shapes_copy(struct bw_set_shapes *copy, const struct bw_set_shapes *sets)
{
    *copy = *sets;
    for (unsigned set = 0; set < BW_MAX_SETS; set++)
        bw_set_shape_ref(copy->shapes[set]);
}

void
bw_set_shapes_finish(struct bw_set_shapes *sets)
{
    for (unsigned set = 0; set < BW_MAX_SETS; set++)
        bw_set_shape_unref(sets->shapes[set]);
}

/* Takes no references. Returns the number of dynamic buffers. */
static uint32_t
gather_sets(struct bw_set_shapes *sets, const VkPipelineLayoutCreateInfo *info)
{
    struct bw_hash hashes[BW_MAX_SETS] = {0};
    uint32_t dynamic_count = 0;

    for (uint32_t set = 0; set < info->setLayoutCount; set++) {
        BW_FROM_HANDLE(bw_set_layout, set_layout, info->pSetLayouts[set]);
        if (!set_layout)
            continue;

        struct bw_set_shape *shape = set_layout->shape;
        sets->shapes[set] = shape;
        sets->shader.sets[set] =
            (struct bw_set_bindings){shape->bindings, shape->binding_count, dynamic_count};
        hashes[set] = shape->hash;
        dynamic_count += shape->dynamic_count;
    }
    sets->hash = bw_hash_add((struct bw_hash){0}, hashes, sizeof(hashes));
    return dynamic_count;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreatePipelineLayout(VkDevice _device, const VkPipelineLayoutCreateInfo *pCreateInfo,
                        const VkAllocationCallbacks *pAllocator, VkPipelineLayout *pPipelineLayout)
{
    BW_FROM_HANDLE(bw_device, device, _device);

    if (pCreateInfo->setLayoutCount > BW_MAX_SETS) {
        return bw_errorf(device, VK_ERROR_UNKNOWN, "a pipeline layout has %u sets; the limit is %u",
                         pCreateInfo->setLayoutCount, BW_MAX_SETS);
    }

    struct bw_set_shapes sets = {0};
    const uint32_t dynamic_count = gather_sets(&sets, pCreateInfo);
    if (dynamic_count > BW_MAX_DYNAMIC_BUFFERS) {
        return bw_errorf(device, VK_ERROR_UNKNOWN,
                         "a pipeline layout has %u dynamic buffers; the limit is %u", dynamic_count,
                         BW_MAX_DYNAMIC_BUFFERS);
    }

    struct bw_pipeline_layout *layout =
        bw_object_create(device, pAllocator, sizeof(*layout), VK_OBJECT_TYPE_PIPELINE_LAYOUT);
    if (!layout)
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a pipeline layout");
    bw_set_shapes_copy(&layout->sets, &sets);
    for (uint32_t i = 0; i < pCreateInfo->pushConstantRangeCount; i++) {
        const VkPushConstantRange *range = &pCreateInfo->pPushConstantRanges[i];
        layout->push_B = BW_CLAMP(range->offset + range->size, layout->push_B, BW_MAX_PUSH_B);
    }

    *pPipelineLayout = bw_pipeline_layout_to_handle(layout);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyPipelineLayout(VkDevice _device, VkPipelineLayout pipelineLayout,
                         const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_pipeline_layout, layout, pipelineLayout);

    if (layout)
        bw_set_shapes_finish(&layout->sets);
    bw_object_destroy(device, pAllocator, layout);
}
