#include "pipeline/set_layout.h"

#include <stdlib.h>
#include <string.h>

#include "device/device.h"
#include "pipeline/texture/descriptor.h"
#include "pipeline/texture/sampler.h"

uint32_t
bw_descriptor_size_B(VkDescriptorType type)
{
    static const uint16_t sizes_B[] = {
        [VK_DESCRIPTOR_TYPE_SAMPLER] = BW_SAMPLER_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER] = BW_MAX_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE] = BW_IMAGE_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_STORAGE_IMAGE] = BW_IMAGE_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER] = BW_TEXEL_BUFFER_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER] = BW_TEXEL_BUFFER_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER] = BW_BUFFER_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER] = BW_BUFFER_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC] = BW_BUFFER_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC] = BW_BUFFER_DESCRIPTOR_B,
        [VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT] = BW_IMAGE_DESCRIPTOR_B,
    };
    if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return 1;
    return (uint32_t)type < BW_ARRAY_SIZE(sizes_B) ? sizes_B[type] : 0;
}

/* Code cannot tell where the sampler of a mutable descriptor lies unless it always comes first. */
static bool
can_be_mutable(VkDescriptorType type)
{
    return type != VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER &&
           type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK && !bw_descriptor_type_is_dynamic(type);
}

/* 0 where the binding cannot be supported. */
static uint32_t
binding_stride_B(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    if (info->pBindings[index].descriptorType != VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
        return bw_descriptor_size_B(info->pBindings[index].descriptorType);

    const VkMutableDescriptorTypeCreateInfoEXT *lists =
        bw_find_struct(info->pNext, MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT);
    if (!lists || index >= lists->mutableDescriptorTypeListCount)
        return 0;

    const VkMutableDescriptorTypeListEXT *list = &lists->pMutableDescriptorTypeLists[index];
    uint32_t stride_B = 0;
    for (uint32_t i = 0; i < list->descriptorTypeCount; i++) {
        if (!can_be_mutable(list->pDescriptorTypes[i]))
            return 0;
        stride_B = BW_MAX(stride_B, bw_descriptor_size_B(list->pDescriptorTypes[i]));
    }
    return stride_B;
}

static VkDescriptorBindingFlags
binding_flags(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        bw_find_struct(info->pNext, DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    return flags && index < flags->bindingCount ? flags->pBindingFlags[index] : 0;
}

static bool
has_variable_count(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    return binding_flags(info, index) & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
}

static bool
is_partially_bound(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    return (info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) ||
           (binding_flags(info, index) & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT);
}

static uint64_t
binding_size_B(uint32_t count, uint32_t stride_B)
{
    return bw_align((uint64_t)count * stride_B, BW_DESCRIPTOR_ALIGNMENT_B);
}

/* Returns why the layout cannot be supported, or NULL. */
static const char *
check_support(const struct bw_device *device, const VkDescriptorSetLayoutCreateInfo *info,
              uint32_t *max_variable_count)
{
    uint64_t size_B = 0, variable_B = 0, dynamic_count = 0;
    uint32_t variable_stride_B = 0;

    *max_variable_count = 0;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        const uint32_t stride_B = binding_stride_B(info, i);
        if (!stride_B && binding->descriptorCount)
            return "a descriptor type is unknown or cannot be mutable";

        size_B += binding_size_B(binding->descriptorCount, stride_B);
        if (bw_descriptor_type_is_dynamic(binding->descriptorType))
            dynamic_count += binding->descriptorCount;
        if (has_variable_count(info, i)) {
            variable_stride_B = stride_B;
            variable_B = binding_size_B(binding->descriptorCount, stride_B);
        }
    }
    if (dynamic_count > BW_MAX_DYNAMIC_BUFFERS)
        return "it has too many dynamic buffers";
    if (size_B > BW_MAX_SET_B)
        return "its descriptors take more than 2 GiB";

    if (variable_stride_B)
        *max_variable_count = (BW_MAX_SET_B - (size_B - variable_B)) / variable_stride_B;
    if (variable_stride_B == 1) {
        *max_variable_count =
            BW_MIN(*max_variable_count, device->physical->properties.maxInlineUniformBlockSize);
    }
    return NULL;
}

static int
compare_bindings(const void *a, const void *b)
{
    const struct bw_binding_layout *x = a, *y = b;
    return (x->binding > y->binding) - (x->binding < y->binding);
}

static void
place_bindings(struct bw_set_shape *shape, const VkDescriptorSetLayoutCreateInfo *info)
{
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        shape->has_variable_count |= has_variable_count(info, i);
        shape->bindings[i] = (struct bw_binding_layout){
            .binding = info->pBindings[i].binding,
            .type = info->pBindings[i].descriptorType,
            .count = info->pBindings[i].descriptorCount,
            .stride_B = binding_stride_B(info, i),
            .is_partially_bound = is_partially_bound(info, i),
        };
    }
    qsort(shape->bindings, shape->binding_count, sizeof(*shape->bindings), compare_bindings);

    for (uint32_t i = 0; i < shape->binding_count; i++) {
        struct bw_binding_layout *binding = &shape->bindings[i];
        binding->offset_B = shape->size_B;
        binding->dynamic_index = shape->dynamic_count;
        shape->size_B += binding_size_B(binding->count, binding->stride_B);
        if (bw_descriptor_type_is_dynamic(binding->type))
            shape->dynamic_count += binding->count;
    }
    shape->hash = bw_hash_add((struct bw_hash){0}, shape->bindings,
                              shape->binding_count * sizeof(*shape->bindings));
}

static bool
keep_immutable_samplers(struct bw_set_shape *shape, const VkDescriptorSetLayoutBinding *binding)
{
    const bool has_samplers = binding->descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
                              binding->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    if (!has_samplers || !binding->descriptorCount || !binding->pImmutableSamplers)
        return true;

    struct bw_sampler_descriptor *samplers = calloc(binding->descriptorCount, sizeof(*samplers));
    if (!samplers)
        return false;
    for (uint32_t i = 0; i < binding->descriptorCount; i++)
        bw_write_sampler_descriptor(&samplers[i],
                                    bw_sampler_from_handle(binding->pImmutableSamplers[i]));

    const ptrdiff_t index =
        bw_find_binding(shape->bindings, shape->binding_count, binding->binding) - shape->bindings;
    free(shape->immutable_samplers[index]);
    shape->immutable_samplers[index] = samplers;
    return true;
}

static struct bw_set_shape *
create_shape(const VkDescriptorSetLayoutCreateInfo *info)
{
    const size_t count = info->bindingCount;
    struct bw_set_shape *shape =
        calloc(1, sizeof(*shape) + count * (sizeof(struct bw_binding_layout) + sizeof(void *)));
    if (!shape)
        return NULL;

    shape->references = 1;
    shape->binding_count = count;
    shape->immutable_samplers = (struct bw_sampler_descriptor **)(shape + 1);
    shape->bindings = (struct bw_binding_layout *)(shape->immutable_samplers + count);
    place_bindings(shape, info);

    for (uint32_t i = 0; i < count; i++) {
        if (!keep_immutable_samplers(shape, &info->pBindings[i])) {
            bw_set_shape_unref(shape);
            return NULL;
        }
    }
    return shape;
}

struct bw_set_shape *
bw_set_shape_ref(struct bw_set_shape *shape)
{
    if (shape)
        atomic_fetch_add_explicit(&shape->references, 1, memory_order_relaxed);
    return shape;
}

void
bw_set_shape_unref(struct bw_set_shape *shape)
{
    if (!shape || atomic_fetch_sub(&shape->references, 1) > 1)
        return;
    for (uint32_t i = 0; i < shape->binding_count; i++)
        free(shape->immutable_samplers[i]);
    free(shape);
}

uint32_t
bw_set_shape_size_B(const struct bw_set_shape *shape, uint32_t variable_count)
{
    if (!shape->has_variable_count)
        return shape->size_B;
    const struct bw_binding_layout *last = &shape->bindings[shape->binding_count - 1];
    return last->offset_B + BW_MIN(variable_count, last->count) * last->stride_B;
}

void
bw_set_shape_write_immutable_samplers(const struct bw_set_shape *shape, uint8_t *bytes,
                                      uint32_t size_B)
{
    for (uint32_t i = 0; i < shape->binding_count; i++) {
        const struct bw_binding_layout *binding = &shape->bindings[i];
        const struct bw_sampler_descriptor *samplers = shape->immutable_samplers[i];
        if (!samplers)
            continue;

        const uint32_t count =
            BW_MIN(binding->count, (size_B - binding->offset_B) / binding->stride_B);
        uint8_t *first = bytes + binding->offset_B + bw_binding_sampler_offset_B(binding);
        for (size_t element = 0; element < count; element++)
            memcpy(first + element * binding->stride_B, &samplers[element], sizeof(*samplers));
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateDescriptorSetLayout(VkDevice _device, const VkDescriptorSetLayoutCreateInfo *pCreateInfo,
                             const VkAllocationCallbacks *pAllocator,
                             VkDescriptorSetLayout *pSetLayout)
{
    BW_FROM_HANDLE(bw_device, device, _device);

    uint32_t max_variable_count;
    const char *obstacle = check_support(device, pCreateInfo, &max_variable_count);
    if (obstacle)
        return bw_errorf(device, VK_ERROR_UNKNOWN, "unsupported descriptor set layout: %s",
                         obstacle);

    struct bw_set_layout *layout =
        bw_object_create(device, pAllocator, sizeof(*layout), VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT);
    if (layout)
        layout->shape = create_shape(pCreateInfo);
    if (!layout || !layout->shape) {
        bw_object_destroy(device, pAllocator, layout);
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory for a descriptor set layout");
    }

    *pSetLayout = bw_set_layout_to_handle(layout);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL
bw_DestroyDescriptorSetLayout(VkDevice _device, VkDescriptorSetLayout descriptorSetLayout,
                              const VkAllocationCallbacks *pAllocator)
{
    BW_FROM_HANDLE(bw_device, device, _device);
    BW_FROM_HANDLE(bw_set_layout, layout, descriptorSetLayout);

    if (layout)
        bw_set_shape_unref(layout->shape);
    bw_object_destroy(device, pAllocator, layout);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDescriptorSetLayoutSupport(VkDevice _device,
                                 const VkDescriptorSetLayoutCreateInfo *pCreateInfo,
                                 VkDescriptorSetLayoutSupport *pSupport)
{
    BW_FROM_HANDLE(bw_device, device, _device);

    uint32_t max_variable_count;
    pSupport->supported = !check_support(device, pCreateInfo, &max_variable_count);

    VkDescriptorSetVariableDescriptorCountLayoutSupport *variable =
        bw_find_struct(pSupport->pNext, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT);
    if (variable)
        variable->maxVariableDescriptorCount = max_variable_count;
}
