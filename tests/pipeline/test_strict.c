/* What BINDWEED_CHECK=strict finds in shaders. */
#include "support/test.h"

#include <sched.h>

static struct kit_device *
open_with(const char *setting)
{
    return kit_open(.settings = {setting}, .no_validation = true, .capture_messages = true);
}

static void
set_name(struct kit_device *dev, const struct kit_pipeline *pipeline, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
        .objectType = VK_OBJECT_TYPE_PIPELINE,
        .objectHandle = (uintptr_t)pipeline->handle,
        .pObjectName = name,
    };
    KIT_OK(KIT_PROC(dev, vkSetDebugUtilsObjectNameEXT)(dev->handle, &info));
}

static void
run_named(struct kit_device *dev, const struct kit_pipeline *pipeline, const char *name)
{
    set_name(dev, pipeline, name);
    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
}

TEST_LOOP(an_access_out_of_range_is_reported_once_and_only_in_strict_mode, 2)
{
    struct kit_device *dev = open_with(_i ? "BINDWEED_CHECK=strict" : NULL);
    struct kit_buffer *count = kit_buffer(dev, sizeof(uint32_t), (uint32_t[]){10});
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[10]), NULL);
    struct kit_pipeline *pipeline =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(count), KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer Count { uint count; };
        layout(binding = 1) buffer Out { uint words[]; };
        void main() { if (gl_LocalInvocationIndex < count) words[gl_LocalInvocationIndex]++; })");

    run_named(dev, pipeline, "counter");
    ck_assert_str_eq(kit_take_messages(dev), "");

    count->u32[0] = 32;
    run_named(dev, pipeline, "counter");
    if (_i) {
        const char *messages = kit_take_messages(dev);
        expect_contains(messages,
                        "\"counter\" reads out of range: set 0, binding 1, offset 40, size 4");
        expect_contains(messages,
                        "\"counter\" writes out of range: set 0, binding 1, offset 40, size 4");
    }

    run_named(dev, pipeline, "counter");
    ck_assert_str_eq(kit_take_messages(dev), "");
    ck_assert_uint_eq(out->u32[9], 3);
}

TEST(a_pipeline_may_be_renamed_while_a_queue_has_it_bound)
{
    struct kit_device *dev = open_with("BINDWEED_CHECK=strict");
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t), NULL);
    struct kit_pipeline *pipeline =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(binding = 0) buffer Out { uint words[]; };
        void main() { words[100] = 1; })");
    const VkEventCreateInfo info = {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent bound = KIT_CREATE(dev, Event, &info), renamed = KIT_CREATE(dev, Event, &info);
    set_name(dev, pipeline, "before");

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    vkCmdSetEvent(cmd, bound, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkCmdWaitEvents(cmd, 1, &renamed, VK_PIPELINE_STAGE_HOST_BIT,
                    VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 0, NULL, 0, NULL, 0, NULL);
    vkCmdDispatch(cmd, 1, 1, 1);
    KIT_OK(vkEndCommandBuffer(cmd));
    const VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                                 .pCommandBuffers = &cmd};
    KIT_OK(vkQueueSubmit(dev->queue, 1, &submit, VK_NULL_HANDLE));

    while (vkGetEventStatus(dev->handle, bound) == VK_EVENT_RESET)
        sched_yield();
    set_name(dev, pipeline, "after");
    set_name(dev, pipeline, NULL);
    KIT_OK(vkSetEvent(dev->handle, renamed));
    KIT_OK(vkQueueWaitIdle(dev->queue));
    expect_contains(kit_take_messages(dev), "\"before\" writes out of range");
}

TEST(an_index_beyond_shared_memory_is_reported)
{
    struct kit_device *dev = open_with("BINDWEED_CHECK=strict");
    struct kit_buffer *shift = kit_buffer(dev, sizeof(uint32_t), NULL);
    struct kit_pipeline *pipeline =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(shift)}, .source = R"(
        layout(local_size_x = 40) in;
        layout(binding = 0) buffer Shift { uint shift; };
        shared uint cells[40];
        void main() {
            cells[gl_LocalInvocationIndex + shift] = 0;
            barrier();
            shift = cells[39 - gl_LocalInvocationIndex];
        })");

    run_named(dev, pipeline, "tiler");
    ck_assert_str_eq(kit_take_messages(dev), "");
    shift->u32[0] = 1;
    run_named(dev, pipeline, "tiler");
    expect_contains(kit_take_messages(dev),
                    "\"tiler\" writes out of range: shared memory, offset 160, size 4");
}

TEST(a_guarded_read_is_no_fault)
{
    struct kit_device *dev = open_with("BINDWEED_CHECK=strict");
    struct kit_buffer *in = kit_buffer(dev, sizeof(uint32_t[3]), (uint32_t[]){4, 5, 6});
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[16]), NULL);

    kit_compute(dev, .bindings = {KIT_STORAGE(in), KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 16) in;
        layout(binding = 0) readonly buffer In { uint words[]; };
        layout(binding = 1) buffer Out { uint results[]; };
        void main() {
            uint i = gl_LocalInvocationIndex, word = 0;
            if (i < words.length()) word = words[i];
            if (words.length() > 100) word += words[100];
            results[i] = word;
        })");
    expect_words(out->u32, (uint32_t[16]){4, 5, 6}, 16);
    ck_assert_str_eq(kit_take_messages(dev), "");
}

TEST(a_texel_outside_its_level_is_reported)
{
    struct kit_device *dev = open_with("BINDWEED_CHECK=strict");
    struct kit_image *from = kit_image(dev, .width_px = 8, .height_px = 6, .levels = 2);
    struct kit_image *to = kit_image(dev, .width_px = 4, .height_px = 4, .layers = 2);
    struct kit_buffer *at = kit_buffer(dev, sizeof(int32_t[3]), (int32_t[]){3, 2, 1});
    struct kit_pipeline *pipeline = kit_compute_pipeline(
        dev,
        .bindings = {KIT_STORAGE(at), KIT_TEXTURE(from, kit_sampler(dev)), KIT_STORAGE_IMAGE(to)},
        .source = R"(
        layout(binding = 0) buffer At { ivec3 at; };
        layout(binding = 1) uniform sampler2D from;
        layout(binding = 2, rgba8) uniform image2DArray to;
        void main() { imageStore(to, at, texelFetch(from, at.xy, 1)); })");

    run_named(dev, pipeline, "mover");
    ck_assert_str_eq(kit_take_messages(dev), "");

    memcpy(at->data, (int32_t[]){3, 3, -1}, at->size_B);
    run_named(dev, pipeline, "mover");
    const char *messages = kit_take_messages(dev);
    expect_contains(
        messages,
        "reads out of range: set 0, binding 1, texel coordinate y is 3, in an extent of 3");
    expect_contains(
        messages,
        "writes out of range: set 0, binding 2, texel coordinate z is -1, in an extent of 2");
}

TEST(helper_invocations_beyond_the_edge_are_no_fault)
{
    struct kit_device *dev = open_with("BINDWEED_CHECK=strict");
    struct kit_image *image = kit_image(dev, .width_px = 3, .height_px = 3),
                     *target = kit_image(dev, .width_px = 3, .height_px = 3);
    struct kit_buffer *values = kit_buffer(dev, sizeof(float[9]), NULL);

    kit_draw(dev, .colors = {target},
             .bindings = {KIT_STORAGE(values), KIT_TEXTURE(image, kit_sampler(dev))},
             .fragment = R"(
        layout(binding = 0) readonly buffer Values { float values[]; };
        layout(binding = 1) uniform sampler2D image;
        layout(location = 0) out vec4 color;
        void main() {
            ivec2 at = ivec2(gl_FragCoord);
            color = dFdx(texelFetch(image, at, 0) + values[at.y * 3 + at.x]);
        })");
    ck_assert_str_eq(kit_take_messages(dev), "");
}

TEST(a_wild_device_address_is_reported_and_skipped)
{
    struct kit_device *dev = open_with("BINDWEED_CHECK=strict");
    const struct kit_buffer *a = kit_buffer(dev, sizeof(uint32_t), (uint32_t[]){5}),
                            *b = kit_buffer(dev, sizeof(uint32_t), (uint32_t[]){6});
    const uint64_t good[4] = {a->address, b->address, a->address, b->address};
    struct kit_buffer *addresses = kit_buffer(dev, sizeof(good), good),
                      *out = kit_buffer(dev, sizeof(uint32_t[4]), NULL);
    struct kit_pipeline *pipeline = kit_compute_pipeline(
        dev, .bindings = {KIT_STORAGE(addresses), KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 4) in;
        layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint word; };
        layout(binding = 0) buffer In { Word pointers[]; };
        layout(binding = 1) buffer Out { uint words[]; };
        void main() { words[gl_LocalInvocationIndex] = pointers[gl_LocalInvocationIndex].word; })");

    run_named(dev, pipeline, "chaser");
    expect_words(out->u32, (uint32_t[]){5, 6, 5, 6}, 4);
    ck_assert_str_eq(kit_take_messages(dev), "");

    const uint64_t wild[4] = {a->address, 0xbad0, a->address + 4, b->address};
    memcpy(addresses->data, wild, sizeof(wild));
    run_named(dev, pipeline, "chaser");
    expect_words(out->u32, (uint32_t[]){5, 0, 0, 6}, 4);
    expect_contains(kit_take_messages(dev),
                    "\"chaser\" reads outside every live buffer: device address 0xbad0, size 4");
}

TEST(a_descriptor_of_freed_memory_is_reported)
{
    struct kit_device *dev = open_with("BINDWEED_CHECK=strict");
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = 4,
                                     .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    const struct kit_buffer buffer = {.handle = KIT_CREATE(dev, Buffer, &info)};
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(dev->handle, buffer.handle, &needs);
    const VkMemoryAllocateInfo allocate = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                           kit_memory_type(dev, needs.memoryTypeBits, 0)};
    VkDeviceMemory memory;
    KIT_OK(vkAllocateMemory(dev->handle, &allocate, NULL, &memory));
    KIT_OK(vkBindBufferMemory(dev->handle, buffer.handle, memory, 0));
    struct kit_pipeline *pipeline =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(&buffer)}, .source = R"(
        layout(binding = 0) buffer Out { uint word; };
        void main() { word = 1; })");

    run_named(dev, pipeline, "late");
    ck_assert_str_eq(kit_take_messages(dev), "");
    vkFreeMemory(dev->handle, memory, NULL);
    run_named(dev, pipeline, "late");
    expect_contains(kit_take_messages(dev),
                    "\"late\" writes memory that was freed: set 0, binding 0");
}
