/* Sets: their updates, dynamic offsets, indexing and lifetimes. */
#include "sets.h"

#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER

/* Five buffers in two bindings, with an empty binding and a gap between them. */
static const char gather_source[] = R"(
    layout(binding = 0) buffer Out { uint result[]; };
    layout(binding = 1) buffer A { uint word; } a[2];
    layout(binding = 3) buffer B { uint word; } b[3];
    void main() {
        for (int i = 0; i < 2; i++) result[i] = a[i].word;
        for (int i = 0; i < 3; i++) result[2 + i] = b[i].word;
    })";

static struct set
make_gather_set(struct kit_device *dev, const struct kit_buffer *out)
{
    const struct set set =
        make_set(dev, .bindings = {BINDING(3, STORAGE_BUFFER, 3), BINDING(0, STORAGE_BUFFER, 1),
                                   BINDING(2, STORAGE_BUFFER, 0), BINDING(1, STORAGE_BUFFER, 2)});
    write_storage(dev, set.handle, 0, 0, out);
    return set;
}

TEST(updates_run_on_into_the_next_binding)
{
    /* The validation layer of Debian 12 stumbles over the empty binding. */
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[5]), NULL);
    const struct set written = make_gather_set(dev, out), copied = make_gather_set(dev, out);

    VkDescriptorBufferInfo buffers[5];
    for (uint32_t i = 0; i < 5; i++)
        buffers[i] = (VkDescriptorBufferInfo){word_buffer(dev, 10 + i)->handle, 0, VK_WHOLE_SIZE};
    write_buffers(dev, written.handle, 1, 0, STORAGE, buffers, 5);
    run_on_set(dev, written, gather_source);
    expect_words(out->u32, (uint32_t[]){10, 11, 12, 13, 14}, 5);

    const VkCopyDescriptorSet copies[] = {
        {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, written.handle, 1, 1, copied.handle, 1, 0, 4},
        {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, written.handle, 1, 0, copied.handle, 3, 2, 1},
    };
    vkUpdateDescriptorSets(dev->handle, 0, NULL, 2, copies);
    run_on_set(dev, copied, gather_source);
    expect_words(out->u32, (uint32_t[]){11, 12, 13, 14, 10}, 5);
}

TEST(templates_write_buffers_and_inline_blocks)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[3]), NULL);
    const struct set set = make_set(
        dev, .bindings = {BINDING(0, STORAGE_BUFFER, 2), BINDING(1, INLINE_UNIFORM_BLOCK, 16)});

    const struct data {
        uint32_t block[2];
        struct {
            VkDescriptorBufferInfo info;
            uint64_t padding;
        } buffers[2];
    } data = {{5, 6}, {{{out->handle, 0, VK_WHOLE_SIZE}}, {{word_buffer(dev, 7)->handle, 0, 4}}}};
    const VkDescriptorUpdateTemplateEntry entries[] = {
        {0, 0, 2, STORAGE, offsetof(struct data, buffers), sizeof(data.buffers[0])},
        {1, 8, 8, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, offsetof(struct data, block), 0},
    };
    const VkDescriptorUpdateTemplateCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = 2,
        .pDescriptorUpdateEntries = entries,
        .descriptorSetLayout = set.set_layout,
    };
    vkUpdateDescriptorSetWithTemplate(dev->handle, set.handle,
                                      KIT_CREATE(dev, DescriptorUpdateTemplate, &info), &data);

    run_on_set(dev, set, R"(
        layout(binding = 0) buffer B { uint words[]; } b[2];
        layout(binding = 1) uniform Block { uvec4 block; };
        void main() { b[0].words[0] = block.z; b[0].words[1] = block.w; b[0].words[2] = b[1].words[0]; })");
    expect_words(out->u32, (uint32_t[]){5, 6, 7}, 3);
}

TEST(dynamic_offsets_follow_sets_and_stay_in_the_buffer)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[4]), NULL);
    struct kit_buffer *in = kit_buffer(dev, sizeof(uint32_t[192]), NULL);
    for (uint32_t i = 0; i < 192; i++)
        in->u32[i] = 1000 + i;

    const struct set first = make_set(
        dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1), BINDING(1, STORAGE_BUFFER_DYNAMIC, 2)});
    const struct set second = make_set(dev, .bindings = {BINDING(0, STORAGE_BUFFER_DYNAMIC, 1)});
    const VkDescriptorBufferInfo ranges[] = {{in->handle, 0, 512}, {in->handle, 0, 512}};
    write_storage(dev, first.handle, 0, 0, out);
    write_buffers(dev, first.handle, 1, 0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, ranges, 2);
    write_buffers(dev, second.handle, 0, 0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, ranges, 1);

    VkPipelineLayout layout =
        make_layout(dev, (VkDescriptorSetLayout[]){first.set_layout, second.set_layout}, 2);
    VkCommandBuffer cmd = begin_shader(dev, layout, 0, R"(
        layout(binding = 0) buffer Out { uint result[]; };
        layout(binding = 1) buffer A { uint words[]; } a[2];
        layout(set = 1, binding = 0) buffer B { uint words[]; } b;
        void main() {
            result[0] = a[0].words[1];
            result[1] = a[1].words[63];
            result[2] = a[1].words.length();
            result[3] = b.words[0];
        })");
    vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 1, 1, &second.handle, 1,
                            (uint32_t[]){0xffffff00});
    vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &first.handle, 2,
                            (uint32_t[]){256, 512});
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
    expect_words(out->u32, (uint32_t[]){1065, 1191, 64, 0}, 4);
}

TEST(a_million_slots_read_as_null_unless_written)
{
    enum {
        SLOTS = 1000000
    };
    const uint32_t indices[8] = {0,       SLOTS - 1, 1,         SLOTS, (1 << 20) - 2,
                                 1 << 28, 1u << 31,  UINT32_MAX};
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_buffer *io = kit_buffer(dev, sizeof(indices), indices);
    const struct set set = make_set(
        dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1), BINDING(1, STORAGE_BUFFER, (1 << 20) - 1)},
        .binding_flags = {0, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT |
                                 VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT},
        .variable_count = SLOTS);
    struct kit_buffer *last = word_buffer(dev, 22);
    write_storage(dev, set.handle, 0, 0, io);
    write_storage(dev, set.handle, 1, 0, word_buffer(dev, 11));
    write_storage(dev, set.handle, 1, SLOTS - 1, last);
    write_storage(dev, set.handle, 1, SLOTS, last);

    run_on_set(dev, set, R"(
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer Io { uint io[]; };
        layout(binding = 1) buffer Slot { uint word; } slots[];
        void main() { uint i = gl_LocalInvocationIndex; io[i] = slots[nonuniformEXT(io[i])].word++; })");
    expect_words(io->u32, (uint32_t[8]){11, 22}, 8);
    ck_assert_uint_eq(last->u32[0], 23);
}

static void
write_texture(struct kit_device *dev, VkDescriptorSet set, uint32_t binding, uint32_t element,
              VkImageView view, VkSampler sampler)
{
    const VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = binding,
        .dstArrayElement = element,
        .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
        .pImageInfo = &(VkDescriptorImageInfo){sampler, view, VK_IMAGE_LAYOUT_GENERAL},
    };
    vkUpdateDescriptorSets(dev->handle, 1, &write, 0, NULL);
}

static struct kit_image *
two_texels(struct kit_device *dev)
{
    struct kit_image *image = kit_image(dev, .width_px = 2, .height_px = 1);
    const uint32_t texels[] = {TEST_RGBA(1, 2, 3, 4), TEST_RGBA(5, 6, 7, 8)};
    kit_image_write(dev, image, texels, sizeof(texels));
    return image;
}

TEST(unwritten_and_wild_textures_read_as_zero)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_buffer *io = kit_buffer(dev, sizeof(uint32_t[4]), (uint32_t[]){2, 0, 4, UINT32_MAX});
    const struct set set = make_set(
        dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1), BINDING(1, COMBINED_IMAGE_SAMPLER, 4)},
        .binding_flags = {0, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT});
    write_storage(dev, set.handle, 0, 0, io);
    write_texture(dev, set.handle, 1, 2, two_texels(dev)->view, kit_sampler(dev));

    run_on_set(dev, set, R"(
        layout(local_size_x = 4) in;
        layout(binding = 0) buffer Io { uint io[]; };
        layout(binding = 1) uniform sampler2D images[4];
        void main() {
            uint i = gl_LocalInvocationIndex;
            vec4 texel = texture(images[nonuniformEXT(io[i])], vec2(0.25)) + texture(images[1], vec2(0.25));
            io[i] = packUnorm4x8(texel) & 0xffffff;
        })");
    expect_words(io->u32, (uint32_t[4]){TEST_RGBA(1, 2, 3, 0)}, 4);
}

static const char sample_source[] = R"(
    layout(binding = 0) buffer Out { uint result; };
    layout(binding = 1) uniform sampler2D image;
    void main() { result = packUnorm4x8(texture(image, vec2(1.25, 0.5))); })";

TEST(immutable_samplers_survive_writes_and_copies)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = word_buffer(dev, 0);
    VkImageView view = two_texels(dev)->view;
    VkSampler repeat = kit_sampler(dev),
              clamp = kit_sampler(dev, .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    const struct set set = make_set(dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1),
                                                      BINDING(1, COMBINED_IMAGE_SAMPLER, 1, &clamp),
                                                      BINDING(2, COMBINED_IMAGE_SAMPLER, 1)});
    write_storage(dev, set.handle, 0, 0, out);
    write_texture(dev, set.handle, 1, 0, view, repeat);
    write_texture(dev, set.handle, 2, 0, view, repeat);
    const VkCopyDescriptorSet copy = {
        VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, set.handle, 2, 0, set.handle, 1, 0, 1};
    vkUpdateDescriptorSets(dev->handle, 0, NULL, 1, &copy);

    run_on_set(dev, set, sample_source);
    ck_assert_uint_eq(out->u32[0], TEST_RGBA(5, 6, 7, 8));
}

/* More swizzles than a program specialises on. */
TEST(one_pipeline_follows_many_texture_states)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = word_buffer(dev, 0);
    const struct kit_image *image = two_texels(dev);
    VkSampler sampler = kit_sampler(dev);
    const struct set set = make_set(
        dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1), BINDING(1, COMBINED_IMAGE_SAMPLER, 1)});
    write_storage(dev, set.handle, 0, 0, out);
    VkPipeline pipeline =
        kit_compute_pipeline(dev, .layout = set.layout, .source = sample_source)->handle;

    for (uint32_t turn = 0; turn < 22; turn++) {
        const uint32_t r = turn % 4, g = turn / 4 % 4, b = turn / 16 * (turn < 20);
        const VkComponentMapping swizzle = {VK_COMPONENT_SWIZZLE_R + r, VK_COMPONENT_SWIZZLE_R + g,
                                            VK_COMPONENT_SWIZZLE_R + b};
        write_texture(dev, set.handle, 1, 0, kit_view(dev, image, .components = swizzle), sampler);

        VkCommandBuffer cmd = kit_begin(dev);
        vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, set.layout, 0, 1, &set.handle,
                                0, NULL);
        vkCmdDispatch(cmd, 1, 1, 1);
        kit_submit(dev, cmd);
        ck_assert_uint_eq(out->u32[0], TEST_RGBA(1 + r, 1 + g, 1 + b, 4));
    }
}

TEST(mutable_descriptors_change_their_type)
{
    struct kit_device *dev =
        kit_open(.extensions = {"VK_EXT_mutable_descriptor_type"}, .no_validation = true);
    const VkDescriptorType types[] = {STORAGE, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE};
    const VkMutableDescriptorTypeCreateInfoEXT lists = {
        .sType = VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT,
        .mutableDescriptorTypeListCount = 1,
        .pMutableDescriptorTypeLists = &(VkMutableDescriptorTypeListEXT){2, types},
    };
    const struct set set =
        make_set(dev, .bindings = {BINDING(0, MUTABLE_EXT, 2), BINDING(1, STORAGE_IMAGE, 1)},
                 .next = &lists);
    struct kit_buffer *out = word_buffer(dev, 0);
    write_storage(dev, set.handle, 0, 0, out);
    write_storage(dev, set.handle, 0, 1, out);

    const VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set.handle,
        .dstBinding = 1,
        .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
        .pImageInfo =
            &(VkDescriptorImageInfo){NULL, two_texels(dev)->view, VK_IMAGE_LAYOUT_GENERAL},
    };
    const VkCopyDescriptorSet copy = {
        VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, set.handle, 1, 0, set.handle, 0, 0, 1};
    vkUpdateDescriptorSets(dev->handle, 1, &write, 1, &copy);

    run_on_set(dev, set, R"(
        layout(binding = 0) buffer B { uint word; } buffers[2];
        layout(binding = 0, rgba8) uniform image2D images[2];
        void main() { buffers[1].word = packUnorm4x8(imageLoad(images[0], ivec2(1, 0))); })");
    ck_assert_uint_eq(out->u32[0], TEST_RGBA(5, 6, 7, 8));
}

TEST(null_descriptors_have_no_size)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_EXT_robustness2"}, .robust = true);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[3]), (uint32_t[]){9, 9, 9});

    kit_compute(dev,
                .bindings = {KIT_STORAGE(out),
                             KIT_DESCRIPTOR(STORAGE_BUFFER, {NULL, 0, VK_WHOLE_SIZE}),
                             KIT_DESCRIPTOR(STORAGE_IMAGE)},
                .source = R"(
        layout(binding = 0) buffer Out { uint result[]; };
        layout(binding = 1) buffer Null { uint words[]; };
        layout(binding = 2, rgba8) uniform image2D image;
        void main() {
            words[0] = 1;
            result[0] = words[1];
            result[1] = words.length();
            result[2] = imageSize(image).x;
        })");
    expect_words(out->u32, (uint32_t[3]){0}, 3);
}

TEST(a_full_pool_refuses_the_whole_batch_until_sets_return)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    VkDescriptorSetLayout layout =
        make_set(dev, .bindings = {BINDING(0, STORAGE_BUFFER, 2)}).set_layout;
    const VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .flags = VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
        .maxSets = 8,
        .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){STORAGE, 6},
    };
    const VkDescriptorSetAllocateInfo two = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = KIT_CREATE(dev, DescriptorPool, &pool),
        .descriptorSetCount = 2,
        .pSetLayouts = (VkDescriptorSetLayout[]){layout, layout},
    };
    VkDescriptorSet sets[2], more[2];

    KIT_OK(vkAllocateDescriptorSets(dev->handle, &two, sets));
    KIT_RETURNS(VK_ERROR_OUT_OF_POOL_MEMORY, vkAllocateDescriptorSets(dev->handle, &two, more));
    ck_assert(!more[0] && !more[1]);
    KIT_OK(vkFreeDescriptorSets(dev->handle, two.descriptorPool, 1, sets));
    KIT_OK(vkAllocateDescriptorSets(dev->handle, &two, more));
    KIT_OK(vkResetDescriptorPool(dev->handle, two.descriptorPool, 0));
    KIT_OK(vkAllocateDescriptorSets(dev->handle, &two, sets));
}
