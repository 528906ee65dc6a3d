/* Descriptors outside sets: in the command buffer, and in the application's buffers. */
#include "sets.h"
#include "util/vulkan.h"

#define BUFFER_LAYOUT VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT
#define BUFFER_USAGE                                      \
    (VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | \
     VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |  \
     VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)

static const char add_source[] = R"(
    layout(binding = 0) buffer Sum { uint sum; };
    layout(binding = 1) buffer Term { uint term; };
    void main() { sum += term; })";

static struct set
make_push_set(struct kit_device *dev)
{
    return make_set(dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1), BINDING(1, STORAGE_BUFFER, 1)},
                    .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
}

static VkWriteDescriptorSet
buffer_write(struct kit_device *dev, uint32_t binding, const struct kit_buffer *buffer)
{
    VkDescriptorBufferInfo *info = kit_alloc(dev, sizeof(*info));
    *info = (VkDescriptorBufferInfo){buffer->handle, 0, VK_WHOLE_SIZE};
    return (VkWriteDescriptorSet){
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstBinding = binding,
        .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        .pBufferInfo = info,
    };
}

TEST(each_push_keeps_the_other_bindings_and_earlier_dispatches)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_KHR_push_descriptor"});
    struct kit_buffer *sum = word_buffer(dev, 0);
    const struct set set = make_push_set(dev);
    const VkWriteDescriptorSet writes[] = {buffer_write(dev, 0, sum),
                                           buffer_write(dev, 1, word_buffer(dev, 1)),
                                           buffer_write(dev, 1, word_buffer(dev, 20))};

    VkCommandBuffer cmd = begin_shader(dev, set.layout, 0, add_source);
    for (unsigned i = 0; i < 3; i++) {
        KIT_PROC(dev, vkCmdPushDescriptorSetKHR)(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, set.layout, 0,
                                                 1, &writes[i]);
        if (i > 0)
            vkCmdDispatch(cmd, 1, 1, 1);
        kit_barrier(cmd);
    }
    kit_submit(dev, cmd);
    ck_assert_uint_eq(sum->u32[0], 21);
}

TEST(stage_flags_choose_the_bind_points_of_a_push)
{
    struct kit_device *dev =
        kit_open(.extensions = {"VK_KHR_push_descriptor", "VK_KHR_maintenance6"},
                 .no_validation = true);
    struct kit_buffer *sum = word_buffer(dev, 0);
    const struct set set = make_push_set(dev);
    const VkWriteDescriptorSet writes[] = {buffer_write(dev, 0, sum),
                                           buffer_write(dev, 1, word_buffer(dev, 3)),
                                           buffer_write(dev, 1, word_buffer(dev, 400))};
    VkPushDescriptorSetInfoKHR push = {
        .sType = VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO_KHR,
        .stageFlags = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_COMPUTE_BIT,
        .layout = set.layout,
        .descriptorWriteCount = 2,
        .pDescriptorWrites = writes,
    };

    VkCommandBuffer cmd = begin_shader(dev, set.layout, 0, add_source);
    KIT_PROC(dev, vkCmdPushDescriptorSet2KHR)(cmd, &push);
    push.stageFlags = VK_SHADER_STAGE_VERTEX_BIT;
    push.descriptorWriteCount = 3;
    KIT_PROC(dev, vkCmdPushDescriptorSet2KHR)(cmd, &push);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
    ck_assert_uint_eq(sum->u32[0], 3);
}

static VkPhysicalDeviceDescriptorBufferPropertiesEXT
buffer_properties(const struct kit_device *dev)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              &sizes};
    vkGetPhysicalDeviceProperties2(dev->physical, &properties);
    return sizes;
}

static void
put_descriptor(struct kit_device *dev, uint8_t *set_bytes, VkDescriptorSetLayout layout,
               uint32_t binding, VkDescriptorType type, VkDescriptorDataEXT data, size_t size_B)
{
    VkDeviceSize offset_B;
    KIT_PROC(dev, vkGetDescriptorSetLayoutBindingOffsetEXT)(dev->handle, layout, binding,
                                                            &offset_B);
    const VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type,
                                         data};
    KIT_PROC(dev, vkGetDescriptorEXT)(dev->handle, &info, size_B, set_bytes + offset_B);
}

static struct kit_buffer *
descriptor_buffer(struct kit_device *dev, VkDeviceSize size_B)
{
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size_B,
                                     .usage = BUFFER_USAGE};
    return kit_buffer_with(dev, &info, KIT_HOST_MEMORY);
}

/* As set 0. */
static void
bind_descriptor_buffer(struct kit_device *dev, VkCommandBuffer cmd, VkPipelineLayout layout,
                       const struct kit_buffer *descriptors, VkDeviceSize offset_B)
{
    const VkDescriptorBufferBindingInfoEXT binding = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL, descriptors->address,
        BUFFER_USAGE};
    KIT_PROC(dev, vkCmdBindDescriptorBuffersEXT)(cmd, 1, &binding);
    KIT_PROC(dev, vkCmdSetDescriptorBufferOffsetsEXT)(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, layout,
                                                      0, 1, (uint32_t[]){0}, &offset_B);
}

TEST(descriptor_buffers_serve_images_with_embedded_samplers)
{
    struct kit_device *dev =
        kit_open(.extensions = {"VK_EXT_descriptor_buffer"}, .no_validation = true);
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = buffer_properties(dev);
    struct kit_buffer *out = word_buffer(dev, 0);
    struct kit_image *image = kit_image(dev, .width_px = 2, .height_px = 1);
    kit_image_write(dev, image, ((uint32_t[]){111, 222}), sizeof(uint32_t[2]));
    VkSampler clamp = kit_sampler(dev, .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

    const VkDescriptorSetLayout sets[] = {
        make_set(dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1), BINDING(1, SAMPLED_IMAGE, 1)},
                 .flags = BUFFER_LAYOUT)
            .set_layout,
        make_set(dev, .bindings = {BINDING(0, SAMPLER, 1, &clamp)},
                 .flags = BUFFER_LAYOUT |
                          VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT)
            .set_layout,
    };
    VkPipelineLayout layout = make_layout(dev, sets, 2);

    const VkDeviceSize offset_B = 3 * sizes.descriptorBufferOffsetAlignment;
    VkDeviceSize set_B;
    KIT_PROC(dev, vkGetDescriptorSetLayoutSizeEXT)(dev->handle, sets[0], &set_B);
    struct kit_buffer *descriptors = descriptor_buffer(dev, offset_B + set_B);

    const VkDescriptorAddressInfoEXT range = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                              out->address, out->size_B};
    const VkDescriptorImageInfo view = {NULL, image->view, VK_IMAGE_LAYOUT_GENERAL};
    put_descriptor(dev, descriptors->u8 + offset_B, sets[0], 0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                   (VkDescriptorDataEXT){.pStorageBuffer = &range},
                   sizes.storageBufferDescriptorSize);
    put_descriptor(dev, descriptors->u8 + offset_B, sets[0], 1, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
                   (VkDescriptorDataEXT){.pSampledImage = &view}, sizes.sampledImageDescriptorSize);

    VkCommandBuffer cmd =
        begin_shader(dev, layout, VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, R"(
        layout(binding = 0) buffer Out { uint result; };
        layout(binding = 1) uniform texture2D image;
        layout(set = 1, binding = 0) uniform sampler embedded;
        void main() { result = packUnorm4x8(texture(sampler2D(image, embedded), vec2(1.25, 0.5))); })");
    bind_descriptor_buffer(dev, cmd, layout, descriptors, offset_B);
    KIT_PROC(dev, vkCmdBindDescriptorBufferEmbeddedSamplersEXT)(cmd, VK_PIPELINE_BIND_POINT_COMPUTE,
                                                                layout, 1);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
    ck_assert_uint_eq(out->u32[0], 222);
}

/* `never` is 0. Each guards USE in a way that tempts the compiler to run it anyway. */
static const char *const guards[] = {
    "if (never != 0) sum += USE;",
    "if (i < never) sum += USE;",
    "if (i < never) atomicAdd(counter, 1);",
    "for (uint k = 0; k < never * i; k++) sum += USE * k;",
    "for (uint k = 0; k < 40 + never; k++) if (k + i < never) sum += USE;",
    "if (never != 0) { sum += USE; barrier(); sum += USE; }",
    "for (uint k = 0; k < never; k++) { barrier(); sum += USE; }",
    "if (i >= never) { sums[i] = sum; return; } sum += USE;",
};

static const char guarded_source[] = R"(
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Out { uint never, sums[32]; };
    layout(binding = 1) readonly buffer In { uint words[]; } inputs[2];
    layout(binding = 2) uniform Constants { uint constant; };
    layout(binding = 3) uniform sampler2D textures[2];
    layout(binding = 4, r32ui) uniform uimage2D image;
    layout(binding = 5) uniform usamplerBuffer texels;
    layout(binding = 6) buffer Counter { uint counter; };
    #define USE (constant + inputs[0].words[0] + inputs[1].words[i] + texelFetch(texels, 0).x + \
                 inputs[nonuniformEXT(i & 1)].words[1] + imageAtomicAdd(image, ivec2(0), 1) + \
                 uint(textureLod(textures[0], vec2(0), 1).x + \
                      textureLod(textures[nonuniformEXT(i & 1)], vec2(i), 0).x))
    void main() {
        uint i = gl_LocalInvocationIndex, sum = i;
        %s
        sums[i] = sum;
    })";

TEST_EACH(slots_that_no_invocation_reaches_may_hold_anything, guards)
{
    struct kit_device *dev =
        kit_open(.extensions = {"VK_EXT_descriptor_buffer"}, .no_validation = true);
    const struct set set =
        make_set(dev, .flags = BUFFER_LAYOUT,
                 .bindings = {BINDING(0, STORAGE_BUFFER, 1), BINDING(1, STORAGE_BUFFER, 2),
                              BINDING(2, UNIFORM_BUFFER, 1), BINDING(3, COMBINED_IMAGE_SAMPLER, 2),
                              BINDING(4, STORAGE_IMAGE, 1), BINDING(5, UNIFORM_TEXEL_BUFFER, 1),
                              BINDING(6, STORAGE_BUFFER, 1)});
    struct kit_buffer *descriptors = descriptor_buffer(dev, 4096);
    struct test_random random = {_i};

    for (unsigned round = 0; round < 3; round++) {
        struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[33]), NULL);
        const VkDescriptorAddressInfoEXT range = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
                                                  NULL, out->address, out->size_B};
        test_random_fill(&random, descriptors->data, descriptors->size_B);
        put_descriptor(dev, descriptors->u8, set.set_layout, 0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                       (VkDescriptorDataEXT){.pStorageBuffer = &range},
                       buffer_properties(dev).storageBufferDescriptorSize);

        VkCommandBuffer cmd =
            begin_shader(dev, set.layout, VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
                         kit_format(dev, guarded_source, guards[_i]));
        bind_descriptor_buffer(dev, cmd, set.layout, descriptors, 0);
        vkCmdDispatch(cmd, 1, 1, 1);
        kit_submit(dev, cmd);
        for (uint32_t i = 0; i < 32; i++)
            expect(out->u32[1 + i] == i, "sum %u is %u", i, out->u32[1 + i]);
    }
}
