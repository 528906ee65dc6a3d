/* Random allocations, aliased binds, masks and writes, against arrays that do the same. */
#include "helpers.h"

enum {
    DEVICES = 4,
    MEMORIES = 5,
    BUFFERS = 14,
    WRITES = 120,
    MAX_WORDS = 2048,
    UNIT_WORDS = 16
};

struct model_memory {
    VkDeviceMemory handle;
    uint32_t word_count, instance_mask;
    bool multi_instance;
    uint32_t words[DEVICES][MAX_WORDS];
};

struct model_buffer {
    VkBuffer handle;
    uint32_t word_count;
    uint32_t *views[DEVICES]; /* what each device sees */
};

struct model {
    struct kit_device *dev;
    struct test_random random;
    struct model_memory memories[MEMORIES];
    struct model_buffer buffers[BUFFERS];
    struct kit_pipeline *shader;
};

struct shader_write {
    VkDeviceAddress address;
    uint32_t count, value;
};

static uint32_t
below(struct model *model, uint32_t bound)
{
    return test_random_below(&model->random, bound);
}

static void
make_memory(struct model *model, struct model_memory *memory)
{
    struct kit_device *dev = model->dev;
    const uint32_t all = (1u << dev->group_size) - 1;
    const uint32_t types = buffer_needs(dev, new_buffer(dev, 4)).memoryTypeBits;
    uint32_t type;
    do
        type = below(model, dev->memory.memoryTypeCount);
    while (!(types >> type & 1));

    const bool masked = below(model, 2);
    memory->multi_instance =
        dev->memory.memoryHeaps[dev->memory.memoryTypes[type].heapIndex].flags &
        VK_MEMORY_HEAP_MULTI_INSTANCE_BIT;
    memory->instance_mask = memory->multi_instance ? all : 1;
    if (masked)
        memory->instance_mask = 1 + below(model, all);
    memory->word_count = UNIT_WORDS * (1 + below(model, MAX_WORDS / UNIT_WORDS));
    memory->handle = allocate(dev, sizeof(uint32_t) * memory->word_count, type,
                              NEW(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO,
                                  .deviceMask = memory->instance_mask,
                                  .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                           (masked ? VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT : 0)));
}

static void
make_buffer(struct model *model, struct model_buffer *buffer)
{
    struct kit_device *dev = model->dev;
    struct model_memory *memory = &model->memories[below(model, MEMORIES)];
    const uint32_t first = UNIT_WORDS * below(model, memory->word_count / UNIT_WORDS);
    const uint32_t defaults = memory->multi_instance ? (1u << dev->group_size) - 1 : 1;
    const bool by_default = !(defaults & ~memory->instance_mask) && below(model, 2);

    uint32_t indices[DEVICES];
    for (uint32_t i = 0; i < dev->group_size; i++) {
        do
            indices[i] = by_default ? i * memory->multi_instance : below(model, dev->group_size);
        while (!(memory->instance_mask >> indices[i] & 1));
        buffer->views[i] = &memory->words[indices[i]][first];
    }
    buffer->word_count = 1 + below(model, memory->word_count - first);
    buffer->handle = new_buffer(dev, sizeof(uint32_t) * buffer->word_count,
                                .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    bind_buffer_to(dev, buffer->handle, memory->handle, sizeof(uint32_t) * first,
                   by_default ? NULL : indices);
    fill(dev, 0, buffer->handle, 0, VK_WHOLE_SIZE, 0);
}

static void
write_by_fill(struct model *model, VkCommandBuffer cmd, struct model_buffer *to, uint32_t first,
              uint32_t count)
{
    const uint32_t mask = 1 + below(model, (1u << model->dev->group_size) - 1);
    const uint32_t value = test_random_u32(&model->random);
    vkCmdSetDeviceMask(cmd, mask);
    vkCmdFillBuffer(cmd, to->handle, sizeof(uint32_t) * first, sizeof(uint32_t) * count, value);
    bw_foreach_bit(device, mask) {
        for (uint32_t i = first; i < first + count; i++)
            to->views[device][i] = value;
    }
}

/* This and the copy run on one device, since several could race for one instance. */
static void
write_by_shader(struct model *model, VkCommandBuffer cmd, struct model_buffer *to, uint32_t first,
                uint32_t count)
{
    const uint32_t device = below(model, model->dev->group_size);
    const struct shader_write write = {address_of(model->dev, to->handle) +
                                           sizeof(uint32_t) * first,
                                       count, test_random_u32(&model->random)};
    vkCmdSetDeviceMask(cmd, 1u << device);
    vkCmdPushConstants(cmd, model->shader->layout, VK_SHADER_STAGE_ALL, 0, sizeof(write), &write);
    vkCmdDispatch(cmd, BW_DIV_ROUND_UP(count, 32), 1, 1);
    for (uint32_t i = 0; i < count; i++)
        to->views[device][first + i] += write.value * (device + 1) + i;
}

static void
write_by_copy(struct model *model, VkCommandBuffer cmd, struct model_buffer *to, uint32_t first,
              uint32_t count)
{
    const uint32_t device = below(model, model->dev->group_size);
    const struct model_buffer *from = &model->buffers[below(model, BUFFERS)];
    const struct kit_buffer *staging = kit_buffer(model->dev, sizeof(uint32_t[MAX_WORDS]), NULL);
    const size_t size_B = sizeof(uint32_t) * BW_MIN(count, from->word_count);
    vkCmdSetDeviceMask(cmd, 1u << device);
    vkCmdCopyBuffer(cmd, from->handle, staging->handle, 1, &(VkBufferCopy){0, 0, size_B});
    kit_barrier(cmd);
    vkCmdCopyBuffer(cmd, staging->handle, to->handle, 1,
                    &(VkBufferCopy){0, sizeof(uint32_t) * first, size_B});
    memmove(to->views[device] + first, from->views[device], size_B);
}

static void
run_model(struct model *model)
{
    static __typeof__(write_by_fill) *const writers[] = {write_by_fill, write_by_shader,
                                                         write_by_copy};
    struct kit_device *dev = model->dev;
    for (unsigned i = 0; i < MEMORIES; i++)
        make_memory(model, &model->memories[i]);
    for (unsigned i = 0; i < BUFFERS; i++)
        make_buffer(model, &model->buffers[i]);

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, model->shader);
    for (unsigned i = 0; i < WRITES; i++) {
        struct model_buffer *to = &model->buffers[below(model, BUFFERS)];
        const uint32_t first = below(model, to->word_count);
        const uint32_t count = 1 + below(model, to->word_count - first);
        writers[below(model, BW_ARRAY_SIZE(writers))](model, cmd, to, first, count);
        vkCmdSetDeviceMask(cmd, (1u << dev->group_size) - 1);
        kit_barrier(cmd);
    }
    kit_submit(dev, cmd);

    for (const struct model_buffer *buffer = model->buffers; buffer < model->buffers + BUFFERS;
         buffer++) {
        for (uint32_t i = 0; i < dev->group_size; i++)
            expect_words(
                read_buffer(dev, 1u << i, buffer->handle, 0, sizeof(uint32_t) * buffer->word_count),
                buffer->views[i], buffer->word_count);
    }
}

static const char *const group_sizes[] = {"BINDWEED_DEVICES=1", "BINDWEED_DEVICES=2",
                                          "BINDWEED_DEVICES=3", "BINDWEED_DEVICES=4"};

TEST_EACH(random_binds_and_writes_match_the_model, group_sizes)
{
    struct kit_device *dev = kit_open(.group = true, .settings = {group_sizes[_i]});
    const struct shader_write nothing = {0};
    struct kit_pipeline *shader =
        kit_compute_pipeline(dev, .push = KIT_PUSH(nothing), .source = R"(#version 460
        #extension GL_EXT_buffer_reference : require
        #extension GL_EXT_device_group : require
        layout(local_size_x = 32) in;
        layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint at[]; };
        layout(push_constant) uniform Write { Words words; uint count, value; };
        void main() {
            uint i = gl_GlobalInvocationID.x;
            if (i < count)
                words.at[i] += value * (gl_DeviceIndex + 1) + i;
        })");

    for (uint64_t seed = 0; seed < 4; seed++) {
        struct model *model = kit_alloc(dev, sizeof(*model));
        model->dev = dev;
        model->random.state = seed * DEVICES + _i;
        model->shader = shader;
        run_model(model);
    }
}
