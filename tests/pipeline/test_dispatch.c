/* Direct, base and indirect dispatches. */
#include "support/test.h"

/* Adds the grid's size and a mark to the word of each workgroup. */
static const char mark_source[] = R"(
    layout(binding = 0) buffer Out { uint marks[8][16][512]; };
    void main() {
        uvec3 id = gl_WorkGroupID, size = gl_NumWorkGroups;
        marks[id.z][id.y][id.x] += 1 << 24 | size.z << 20 | size.y << 12 | size.x;
    })";

#define MARK_COUNT (8 * 16 * 512)

static void
expect_marks(const uint32_t *marks, const uint32_t base[3], const uint32_t size[3])
{
    for (uint32_t i = 0; i < MARK_COUNT; i++) {
        const bool inside = i % 512 - base[0] < size[0] && i / 512 % 16 - base[1] < size[1] &&
                            i / 8192 - base[2] < size[2];
        const uint32_t expected = inside ? 1 << 24 | size[2] << 20 | size[1] << 12 | size[0] : 0;
        expect(marks[i] == expected, "workgroup %u of %ux%ux%u has %#x", i, size[0], size[1],
               size[2], marks[i]);
    }
}

/* Small and large grids alternate, so that each way of sharing the work follows each other. */
TEST(every_workgroup_runs_once)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_THREADS=3"});
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[MARK_COUNT]), NULL);
    struct kit_pipeline *pipeline =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(out)}, .source = mark_source,
                             .flags = VK_PIPELINE_CREATE_DISPATCH_BASE_BIT);
    struct test_random random = {7};

    for (unsigned turn = 0; turn < 60; turn++) {
        const uint32_t most[3] = {test_random_below(&random, 2) ? 500 : 4, 9, 5};
        uint32_t base[3], size[3];
        for (unsigned axis = 0; axis < 3; axis++) {
            base[axis] = test_random_below(&random, 4);
            size[axis] = test_random_below(&random, most[axis]);
        }
        memset(out->data, 0, out->size_B);

        VkCommandBuffer cmd = kit_begin(dev);
        kit_bind(cmd, pipeline);
        vkCmdDispatchBase(cmd, base[0], base[1], base[2], size[0], size[1], size[2]);
        kit_submit(dev, cmd);
        expect_marks(out->u32, base, size);
    }
}

TEST(indirect_arguments_are_read_late_and_wild_ones_skipped)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[MARK_COUNT]), NULL);
    struct kit_buffer *arguments = kit_buffer(dev, sizeof(uint32_t[6]), NULL);
    struct kit_pipeline *pipeline =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(out)}, .source = mark_source);
    const uint32_t sizes[6] = {UINT32_MAX, UINT32_MAX, UINT32_MAX, 33, 3, 2};

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    vkCmdUpdateBuffer(cmd, arguments->handle, 0, sizeof(sizes), sizes);
    kit_barrier(cmd);
    for (VkDeviceSize offset_B = 0; offset_B <= sizeof(sizes);
         offset_B += sizeof(VkDispatchIndirectCommand))
        vkCmdDispatchIndirect(cmd, arguments->handle, offset_B);
    kit_submit(dev, cmd);

    expect_marks(out->u32, (uint32_t[3]){0}, &sizes[3]);
    const char *messages = kit_take_messages(dev);
    expect_contains(messages, "maxComputeWorkGroupCount");
    expect_contains(messages, "outside the buffer");
}

TEST(push_constants_update_in_part_between_dispatches)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[64]), NULL);
    uint32_t words[64];
    for (uint32_t i = 0; i < 64; i++)
        words[i] = i * i;
    struct kit_pipeline *pipeline = kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(out)},
                                                         .push = KIT_PUSH(words), .source = R"(
        layout(binding = 0) buffer Out { uint result[]; };
        layout(push_constant) uniform Push { uint index, words[63]; };
        void main() { result[index] = words[index]; })");

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    for (uint32_t index = 0; index < 63; index++) {
        vkCmdPushConstants(cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 0, sizeof(index), &index);
        vkCmdDispatch(cmd, 1, 1, 1);
    }
    kit_submit(dev, cmd);
    expect_words(out->u32, words + 1, 63);
}
