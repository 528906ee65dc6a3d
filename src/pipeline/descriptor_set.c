#include "pipeline/descriptor_set.h"

#include <string.h>

#include "memory/buffer_view.h"
#include "memory/image_view.h"
#include "pipeline/texture/descriptor.h"
#include "pipeline/texture/sampler.h"

/* Walks a set element by element. An update that passes the end of a binding goes on in the
 * next. */
struct cursor {
    const struct bw_descriptors *descriptors;
    uint32_t binding_index, element;
};

/* Elements that lie in one binding. */
struct run {
    const struct bw_binding_layout *binding;
    uint8_t *bytes;
    uint32_t count;
    bool has_immutable_samplers;
};

static struct cursor
cursor_at(const struct bw_descriptors *descriptors, uint32_t binding, uint32_t element)
{
    const struct bw_set_shape *shape = descriptors->shape;
    const struct bw_binding_layout *found =
        bw_find_binding(shape->bindings, shape->binding_count, binding);
    return (struct cursor){descriptors, found ? found - shape->bindings : shape->binding_count,
                           element};
}

/* At most `count` elements from the cursor on; none at the end of the set. */
static struct run
peek_run(struct cursor *cursor, uint32_t count)
{
    const struct bw_set_shape *shape = cursor->descriptors->shape;

    for (; cursor->binding_index < shape->binding_count; cursor->binding_index++) {
        const struct bw_binding_layout *binding = &shape->bindings[cursor->binding_index];
        uint32_t available = binding->count;
        if (available && shape->has_variable_count)
            available = BW_MIN(available, (cursor->descriptors->size_B - binding->offset_B) /
                                              binding->stride_B);

        if (cursor->element < available) {
            return (struct run){
                .binding = binding,
                .bytes = cursor->descriptors->bytes + binding->offset_B +
                         (size_t)cursor->element * binding->stride_B,
                .count = BW_MIN(count, available - cursor->element),
                .has_immutable_samplers = shape->immutable_samplers[cursor->binding_index],
            };
        }
        cursor->element -= available;
    }
    return (struct run){0};
}

void
bw_write_image_info(void *descriptor, VkDescriptorType type, const VkDescriptorImageInfo *info,
                    bool keep_sampler)
{
    const bool combined = type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;

    if (type != VK_DESCRIPTOR_TYPE_SAMPLER)
        bw_write_image_descriptor(descriptor, bw_image_view_from_handle(info->imageView));
    if ((combined || type == VK_DESCRIPTOR_TYPE_SAMPLER) && !keep_sampler) {
        void *sampler = (char *)descriptor + (combined ? BW_IMAGE_DESCRIPTOR_B : 0);
        bw_write_sampler_descriptor(sampler, bw_sampler_from_handle(info->sampler));
    }
}

static void
write_buffer_info(struct bw_buffer_descriptor *descriptor, const VkDescriptorBufferInfo *info)
{
    BW_FROM_HANDLE(bw_buffer, buffer, info->buffer);

    const bw_address address = bw_buffer_address(buffer, info->offset);
    const uint64_t rest_B = address ? bw_buffer_range_B(buffer, info->offset, VK_WHOLE_SIZE) : 0;
    const uint64_t range_B = BW_MIN(BW_MIN(info->range, rest_B), UINT32_MAX);
    *descriptor =
        (struct bw_buffer_descriptor){address, range_B, BW_MIN(rest_B - range_B, UINT32_MAX)};
}

static void
write_buffer_view(struct bw_texel_buffer_descriptor *descriptor, VkBufferView handle)
{
    BW_FROM_HANDLE(bw_buffer_view, view, handle);

    if (view)
        bw_write_texel_buffer_descriptor(descriptor, view->format, bw_buffer_view_address(view),
                                         view->size_B);
    else
        *descriptor = (struct bw_texel_buffer_descriptor){0};
}

static bool
is_texel_buffer(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

/* A template's data need not be aligned. */
static void
write_descriptor(void *descriptor, VkDescriptorType type, const void *source, bool keep_sampler)
{
    if (bw_descriptor_type_is_buffer(type)) {
        VkDescriptorBufferInfo info;
        memcpy(&info, source, sizeof(info));
        write_buffer_info(descriptor, &info);
    } else if (is_texel_buffer(type)) {
        VkBufferView view;
        memcpy((void *)&view, source, sizeof(VkBufferView));
        write_buffer_view(descriptor, view);
    } else {
        VkDescriptorImageInfo info;
        memcpy(&info, source, offsetof(VkDescriptorImageInfo, imageLayout));
        bw_write_image_info(descriptor, type, &info, keep_sampler);
    }
}

void
bw_descriptors_write_entry(const struct bw_descriptors *descriptors,
                           const VkDescriptorUpdateTemplateEntry *entry, const void *data)
{
    const VkDescriptorType type = entry->descriptorType;
    const uint32_t size_B = bw_descriptor_size_B(type);
    const char *source = (const char *)data + entry->offset;
    struct cursor cursor = cursor_at(descriptors, entry->dstBinding, entry->dstArrayElement);

    for (uint32_t done = 0; done < entry->descriptorCount;) {
        const struct run run = peek_run(&cursor, entry->descriptorCount - done);
        if (!run.count || !size_B || size_B > run.binding->stride_B)
            return;

        if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
            memcpy(run.bytes, source + done, run.count);
        } else {
            for (size_t i = 0; i < run.count; i++) {
                write_descriptor(run.bytes + i * run.binding->stride_B, type,
                                 source + (done + i) * entry->stride, run.has_immutable_samplers);
            }
        }
        cursor.element += run.count;
        done += run.count;
    }
}

void
bw_descriptors_write(const struct bw_descriptors *descriptors, const VkWriteDescriptorSet *write)
{
    VkDescriptorUpdateTemplateEntry entry = {
        .dstBinding = write->dstBinding,
        .dstArrayElement = write->dstArrayElement,
        .descriptorCount = write->descriptorCount,
        .descriptorType = write->descriptorType,
    };
    const void *data;

    if (bw_descriptor_type_is_buffer(write->descriptorType)) {
        data = write->pBufferInfo;
        entry.stride = sizeof(VkDescriptorBufferInfo);
    } else if (is_texel_buffer(write->descriptorType)) {
        data = (const void *)write->pTexelBufferView;
        entry.stride = sizeof(VkBufferView);
    } else if (write->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        const VkWriteDescriptorSetInlineUniformBlock *block =
            bw_find_struct(write->pNext, WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK);
        data = block ? block->pData : NULL;
    } else {
        data = write->pImageInfo;
        entry.stride = sizeof(VkDescriptorImageInfo);
    }
    if (data)
        bw_descriptors_write_entry(descriptors, &entry, data);
}

/* Strides differ where one side is mutable. */
static void
copy_run(const struct run *to, const struct run *from)
{
    const uint32_t to_B = to->binding->stride_B, from_B = from->binding->stride_B;
    uint32_t size_B = BW_MIN(to_B, from_B);
    if (to->has_immutable_samplers)
        size_B = BW_MIN(size_B, bw_binding_sampler_offset_B(to->binding));

    if (size_B == to_B && size_B == from_B) {
        memmove(to->bytes, from->bytes, (size_t)to->count * size_B);
        return;
    }
    for (size_t i = 0; i < to->count; i++)
        memmove(to->bytes + i * to_B, from->bytes + i * from_B, size_B);
}

static void
copy_descriptors(const VkCopyDescriptorSet *copy)
{
    BW_FROM_HANDLE(bw_descriptor_set, src, copy->srcSet);
    BW_FROM_HANDLE(bw_descriptor_set, dst, copy->dstSet);
    struct cursor reader = cursor_at(&src->descriptors, copy->srcBinding, copy->srcArrayElement);
    struct cursor writer = cursor_at(&dst->descriptors, copy->dstBinding, copy->dstArrayElement);

    for (uint32_t left = copy->descriptorCount; left;) {
        const struct run from = peek_run(&reader, left);
        const struct run to = peek_run(&writer, from.count);
        if (!from.count || !to.count)
            return;

        copy_run(&to, &from);
        reader.element += to.count;
        writer.element += to.count;
        left -= to.count;
    }
}

VKAPI_ATTR void VKAPI_CALL
bw_UpdateDescriptorSets(VkDevice device, uint32_t descriptorWriteCount,
                        const VkWriteDescriptorSet *pDescriptorWrites, uint32_t descriptorCopyCount,
                        const VkCopyDescriptorSet *pDescriptorCopies)
{
    for (uint32_t i = 0; i < descriptorWriteCount; i++) {
        BW_FROM_HANDLE(bw_descriptor_set, set, pDescriptorWrites[i].dstSet);
        bw_descriptors_write(&set->descriptors, &pDescriptorWrites[i]);
    }
    for (uint32_t i = 0; i < descriptorCopyCount; i++)
        copy_descriptors(&pDescriptorCopies[i]);
}
