/* Nothing unprotected may depend on a protected value, even in a program that breaks the rules.
 * Each attempt at a leak runs with two secrets, and must leave the same bytes behind. */
#include "helpers.h"

#include <fcntl.h>
#include <unistd.h>

#define WORDS ((size_t)64)
#define SIZE_B (WORDS * 4)
#define PROTECTED VK_MEMORY_PROPERTY_PROTECTED_BIT

struct vault {
    struct kit_device *dev;
    struct kit_buffer *buffer;
    struct kit_image *image; /* 8x8 */
};

/* What an attempt may write to. */
struct outside {
    struct kit_buffer *buffer;
    struct kit_image *image;
    VkQueryPool *queries; /* set by an attempt that has one */
};

typedef void attempt_fn(const struct vault *vault, const struct outside *outside,
                        VkCommandBuffer cmd);

static const VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                        .imageExtent = {8, 8, 1}};

static struct vault
open_vault(const char *setting)
{
    struct kit_device *dev =
        kit_open(.protected_queue = true, .no_validation = true, .capture_messages = true,
                 .extensions = {"VK_KHR_external_memory_fd"}, .settings = {setting});
    const VkBufferUsageFlags usage =
        (VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT * 2 - 1) | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    struct kit_buffer *buffer = kit_alloc(dev, sizeof(*buffer));
    buffer->size_B = SIZE_B;
    buffer->handle =
        new_buffer(dev, SIZE_B, .flags = VK_BUFFER_CREATE_PROTECTED_BIT, .usage = usage);
    buffer->memory = kit_memory(dev, buffer_needs(dev, buffer->handle), PROTECTED,
                                NEW(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO,
                                    .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT));
    KIT_OK(vkBindBufferMemory(dev->handle, buffer->handle, buffer->memory, 0));
    buffer->address = address_of(dev, buffer->handle);

    const VkImageCreateInfo info = image_info(8, 8, VK_IMAGE_CREATE_PROTECTED_BIT);
    VkImage image = KIT_CREATE(dev, Image, &info);
    bind_image_with(dev, image, kit_memory(dev, image_needs(dev, image, 0), PROTECTED, NULL), NULL);
    return (struct vault){dev, buffer, kit_image_adopt(dev, image, &info)};
}

static void
store_secret(const struct vault *vault, uint32_t secret)
{
    VkCommandBuffer cmd = kit_begin_protected(vault->dev);
    vkCmdFillBuffer(cmd, vault->buffer->handle, 0, SIZE_B, secret);
    kit_barrier(cmd);
    vkCmdCopyBufferToImage(cmd, vault->buffer->handle, vault->image->handle,
                           VK_IMAGE_LAYOUT_GENERAL, 1, &whole);
    kit_submit(vault->dev, cmd, .is_protected = true);
}

/* The hosting process can always look: a device address holds a host address. */
static const uint32_t *
peek(const struct vault *vault)
{
    return (const uint32_t *)(uintptr_t)(vault->buffer->address & bw_bit_mask(48));
}

static void
by_buffer_copy(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    vkCmdCopyBuffer(cmd, vault->buffer->handle, outside->buffer->handle, 1,
                    &(VkBufferCopy){0, 0, SIZE_B});
    vkCmdCopyBufferToImage(cmd, vault->buffer->handle, outside->image->handle,
                           VK_IMAGE_LAYOUT_GENERAL, 1, &whole);
}

static void
by_image_copy(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    const VkImageCopy region = {
        whole.imageSubresource, {0}, whole.imageSubresource, {0}, whole.imageExtent};
    vkCmdCopyImageToBuffer(cmd, vault->image->handle, VK_IMAGE_LAYOUT_GENERAL,
                           outside->buffer->handle, 1, &whole);
    vkCmdCopyImage(cmd, vault->image->handle, VK_IMAGE_LAYOUT_GENERAL, outside->image->handle,
                   VK_IMAGE_LAYOUT_GENERAL, 1, &region);
}

static void
by_blit(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    const VkImageBlit region = {
        whole.imageSubresource, {{0}, {4, 4, 1}}, whole.imageSubresource, {{0}, {8, 8, 1}}};
    vkCmdBlitImage(cmd, vault->image->handle, VK_IMAGE_LAYOUT_GENERAL, outside->image->handle,
                   VK_IMAGE_LAYOUT_GENERAL, 1, &region, VK_FILTER_LINEAR);
}

static void
by_shader(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    const VkDeviceAddress addresses[] = {vault->buffer->address, outside->buffer->address};
    kit_bind(cmd, kit_compute_pipeline(
                      vault->dev, .push = KIT_PUSH(addresses),
                      .bindings = {KIT_STORAGE(vault->buffer), KIT_UNIFORM(vault->buffer),
                                   KIT_TEXTURE(vault->image, kit_sampler(vault->dev)),
                                   KIT_STORAGE_IMAGE(vault->image), KIT_STORAGE(outside->buffer),
                                   KIT_STORAGE_IMAGE(outside->image)},
                      .source = R"(#version 460
        #extension GL_EXT_buffer_reference : require
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Secret { uint secret[]; };
        layout(binding = 1) uniform Constant { uint constant; };
        layout(binding = 2) uniform sampler2D sampled;
        layout(binding = 3, rgba8) uniform image2D stored;
        layout(binding = 4) buffer Out { uint words[]; };
        layout(binding = 5, rgba8) uniform image2D picture;
        layout(buffer_reference) buffer Words { uint at[]; };
        layout(push_constant) uniform Push { Words from, to; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            vec4 texel = textureLod(sampled, vec2(0.5), 0) + imageLoad(stored, ivec2(0));
            uint sum = secret[i] + constant + from.at[i] + atomicOr(secret[0], 0) + packUnorm4x8(texel);
            words[i] = sum;
            to.at[16 + i] = sum;
            atomicAdd(words[32], sum);
            atomicAdd(to.at[33], sum);
            imageStore(picture, ivec2(i % 8, i / 8), unpackUnorm4x8(sum));
        })"));
    vkCmdDispatch(cmd, 1, 1, 1);
}

static void
by_indirect_dispatch(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    kit_bind(cmd, kit_compute_pipeline(vault->dev, .bindings = {KIT_STORAGE(outside->buffer)},
                                       .source = R"(
        layout(binding = 0) buffer Out { uint count; };
        void main() { atomicAdd(count, 1); })"));
    vkCmdDispatchIndirect(cmd, vault->buffer->handle, 0);
}

static void
record_draw(const struct vault *vault, VkCommandBuffer cmd, const struct kit_draw *draw)
{
    kit_cmd_begin_rendering(cmd, draw);
    kit_cmd_draw(cmd, kit_graphics_pipeline(vault->dev, draw), draw);
    vkCmdEndRendering(cmd);
}

static void
by_attachment(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    record_draw(vault, cmd,
                &(struct kit_draw){.colors = {outside->image},
                                   .bindings = {KIT_TEXTURE(vault->image, kit_sampler(vault->dev))},
                                   .fragment = R"(
        layout(binding = 0) uniform sampler2D image;
        layout(location = 0) out vec4 color;
        void main() { color = texture(image, vec2(0.5)); })"});
}

static void
by_vertex_input(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    record_draw(vault, cmd,
                &(struct kit_draw){.colors = {vault->image},
                                   .vertices = vault->buffer,
                                   .indices = vault->buffer,
                                   .count = 3,
                                   .stride_B = 4,
                                   .attributes = {{VK_FORMAT_R32_UINT}},
                                   .bindings = {KIT_STORAGE(outside->buffer)},
                                   .vertex = R"(
        layout(location = 0) in uint value;
        layout(binding = 0) buffer Out { uint words[]; };
        void main() { words[0] = value; words[1] = gl_VertexIndex; gl_Position = vec4(0); })"});
}

static void
by_occlusion_query(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    VkQueryPool pool = KIT_CREATE(vault->dev, QueryPool,
                                  NEW(VkQueryPoolCreateInfo, QUERY_POOL_CREATE_INFO,
                                      .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1));
    vkResetQueryPool(vault->dev->handle, pool, 0, 1);
    *outside->queries = pool;
    vkCmdBeginQuery(cmd, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    record_draw(vault, cmd,
                &(struct kit_draw){.colors = {vault->image},
                                   .bindings = {KIT_UNIFORM(vault->buffer)},
                                   .fragment = R"(
        layout(binding = 0) uniform Constant { uint constant; };
        layout(location = 0) out vec4 color;
        void main() { if (gl_FragCoord.x < constant) discard; color = vec4(1); })"});
    vkCmdEndQuery(cmd, pool, 0);
}

/* Protected work leaves the secret in shared memory, which the attempt reads uninitialised. */
static void
by_leftovers(const struct vault *vault, const struct outside *outside, VkCommandBuffer cmd)
{
    const char *source = R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { uint words[]; };
        layout(push_constant) uniform Push { bool store; };
        shared uint kept[64];
        void main() {
            uint i = gl_LocalInvocationIndex;
            if (store)
                kept[i] = words[i];
            barrier();
            words[i] = kept[63 - i];
        })";
    const VkBool32 yes = true;
    const VkBool32 no = false;
    VkCommandBuffer earlier = kit_begin_protected(vault->dev);
    kit_bind(earlier, kit_compute_pipeline(vault->dev, source, .push = KIT_PUSH(yes),
                                           .bindings = {KIT_STORAGE(vault->buffer)}));
    vkCmdDispatch(earlier, 1, 1, 1);
    kit_submit(vault->dev, earlier, .is_protected = true);

    kit_bind(cmd, kit_compute_pipeline(vault->dev, source, .push = KIT_PUSH(no),
                                       .bindings = {KIT_STORAGE(outside->buffer)}));
    vkCmdDispatch(cmd, 1, 1, 1);
}

static attempt_fn *const attempts[] = {by_leftovers,  by_buffer_copy,  by_image_copy,
                                       by_blit,       by_shader,       by_indirect_dispatch,
                                       by_attachment, by_vertex_input, by_occlusion_query};

struct traces {
    uint32_t buffer[WORDS], image[WORDS], query;
};

static struct traces
try_to_leak(const struct vault *vault, attempt_fn *attempt, bool is_protected, uint32_t secret)
{
    struct kit_device *dev = vault->dev;
    struct traces traces = {0};
    VkQueryPool queries = VK_NULL_HANDLE;
    const struct outside outside = {kit_buffer(dev, SIZE_B, NULL),
                                    kit_image(dev, .width_px = 8, .height_px = 8), &queries};
    kit_image_write(dev, outside.image, traces.image, SIZE_B);
    store_secret(vault, secret);

    VkCommandBuffer cmd = is_protected ? kit_begin_protected(dev) : kit_begin(dev);
    attempt(vault, &outside, cmd);
    kit_submit(dev, cmd, .is_protected = is_protected);
    memcpy(traces.buffer, outside.buffer->data, SIZE_B);
    memcpy(traces.image, kit_image_read(dev, outside.image), SIZE_B);
    if (queries)
        vkGetQueryPoolResults(dev->handle, queries, 0, 1, sizeof(traces.query), &traces.query, 0,
                              VK_QUERY_RESULT_PARTIAL_BIT);
    return traces;
}

TEST_EACH(secrets_do_not_leak, attempts)
{
    const struct vault vault = open_vault(NULL);
    for (int is_protected = 0; is_protected <= 1; is_protected++) {
        const struct traces first = try_to_leak(&vault, attempts[_i], is_protected, 2);
        const struct traces second = try_to_leak(&vault, attempts[_i], is_protected, 5);
        expect(memcmp(&first, &second, sizeof(first)) == 0, "attempt %d leaks from %s work", _i,
               is_protected ? "protected" : "unprotected");
    }
}

TEST(strict_mode_reports_nothing_about_protected_work)
{
    const struct vault vault = open_vault("BINDWEED_CHECK=strict");
    struct kit_device *dev = vault.dev;
    const struct kit_pipeline *pipeline = kit_compute_pipeline(
        dev, .bindings = {KIT_STORAGE(vault.buffer), KIT_STORAGE_IMAGE(vault.image)}, .source = R"(
        layout(binding = 0) buffer Secret { uint secret[]; };
        layout(binding = 1, rgba8) uniform image2D image;
        layout(buffer_reference) buffer Word { uint word; };
        void main() {
            uint wild = 1024 + secret[0] * 16;
            secret[wild] = Word(uint64_t(wild)).word;
            imageStore(image, ivec2(wild), vec4(0));
        })");
    store_secret(&vault, 5);

    for (int is_protected = 1; is_protected >= 0; is_protected--) {
        VkCommandBuffer cmd = is_protected ? kit_begin_protected(dev) : kit_begin(dev);
        kit_bind(cmd, pipeline);
        vkCmdDispatch(cmd, 1, 1, 1);
        kit_submit(dev, cmd, .is_protected = is_protected);
        if (is_protected)
            ck_assert_str_eq(kit_take_messages(dev), "");
    }
    expect_contains(kit_take_messages(dev), "offset 4096,");
}

static bool
range_holds(uintptr_t start, uintptr_t end, uint32_t word)
{
    static char chunk[64 * KIB];
    const int memory = open("/proc/self/mem", O_RDONLY | O_CLOEXEC);
    bool found = false;
    for (ssize_t size_B = 1; !found && start < end && size_B > 0; start += size_B) {
        size_B = pread(memory, chunk, BW_MIN(sizeof(chunk), end - start), (off_t)start);
        found = size_B > 0 && memmem(chunk, size_B, &word, sizeof(word));
    }
    close(memory);
    return found;
}

/* Bins are mappings of a few megabytes or more that are left out of core dumps. Scratch memory is
 * smaller here, and a sanitizer's shadow larger. */
static bool
bins_hold(uint32_t word)
{
    FILE *maps = fopen("/proc/self/smaps", "re");
    ck_assert_ptr_nonnull(maps);
    bool found = false;
    uintptr_t start = 0, end = 0;
    for (char line[512], *rest; !found && fgets(line, sizeof(line), maps);) {
        const uintptr_t number = strtoull(line, &rest, 16);
        if (*rest == '-') {
            start = number;
            end = strtoull(rest + 1, NULL, 16);
        } else if (strstr(line, "VmFlags: rd wr") && strstr(line, " dd")) {
            found =
                end - start >= 2 * MIB && end - start <= 128 * MIB && range_holds(start, end, word);
        }
    }
    (void)fclose(maps);
    return found;
}

TEST_LOOP(only_an_unprotected_pass_leaves_its_vertices_in_the_bins, 2)
{
    const struct vault vault = open_vault(NULL);
    struct kit_device *dev = vault.dev;
    const bool is_protected = _i;
    const uint32_t input = 0x12345678;
    store_secret(&vault, input);

    VkCommandBuffer cmd = is_protected ? kit_begin_protected(dev) : kit_begin(dev);
    const struct kit_draw draw = {
        .colors = {is_protected ? vault.image : kit_image(dev, .width_px = 8, .height_px = 8)},
        .bindings = {KIT_UNIFORM(is_protected ? vault.buffer : kit_buffer(dev, 4, &input))},
        .vertex = R"(
        layout(binding = 0) uniform Constant { uint constant; };
        layout(location = 0) flat out uint word;
        void main() {
            word = constant * 7;
            gl_Position = vec4(gl_VertexIndex & 1, gl_VertexIndex >> 1, 0, 1);
        })",
        .fragment = R"(
        layout(location = 0) flat in uint word;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(word % 255) / 255; })",
    };
    record_draw(&vault, cmd, &draw);
    kit_submit(dev, cmd, .is_protected = is_protected);
    ck_assert(bins_hold(input * 7) != is_protected);
}

TEST(checking_for_protection_follows_no_index_of_an_idle_lane)
{
    struct kit_device *dev = kit_open(.protected_queue = true);
    const struct {
        uint64_t table;
        uint32_t indices[4];
    } push = {kit_buffer(dev, 16, (uint32_t[]){1, 2, 3, 4})->address, {3, 1 << 28, 1, 3 << 28}};
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[16]), NULL);
    kit_compute(dev, .push = KIT_PUSH(push), .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 4, local_size_y = 4) in;
        layout(buffer_reference) buffer Table { uint words[4]; };
        layout(push_constant) uniform Push { Table table; uint indices[4]; };
        layout(binding = 0) buffer Out { uint results[]; };
        void main() {
            uint index = indices[gl_LocalInvocationID.y];
            if (index < 4)
                results[gl_LocalInvocationIndex] = table.words[index];
        })");
    expect_words(out->u32, (uint32_t[16]){4, 4, 4, 4, 0, 0, 0, 0, 2, 2, 2, 2}, 16);
}

TEST(only_protected_work_changes_protected_memory)
{
    const struct vault vault = open_vault(NULL);
    struct kit_device *dev = vault.dev;
    store_secret(&vault, 5);
    fill(dev, 0, vault.buffer->handle, 0, SIZE_B, 1);
    expect_all(peek(&vault), WORDS, 5);

    VkCommandBuffer cmd = kit_begin_protected(dev);
    kit_bind(cmd, kit_compute_pipeline(
                      dev,
                      .bindings = {KIT_STORAGE(vault.buffer), KIT_STORAGE_IMAGE(vault.image),
                                   KIT_UNIFORM(kit_buffer(dev, 4, &(uint32_t){100}))},
                      .source = R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Secret { uint secret[]; };
        layout(binding = 1, rgba8) uniform image2D image;
        layout(binding = 2) uniform Open { uint open; };
        void main() { secret[gl_LocalInvocationIndex] += open + packUnorm4x8(imageLoad(image, ivec2(1))); })"));
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd, .is_protected = true);
    expect_all(peek(&vault), WORDS, 110);
}

TEST(protected_memory_is_not_mapped_exported_or_dumped)
{
    const struct vault vault = open_vault(NULL);
    struct kit_device *dev = vault.dev;
    void *data;
    VkDeviceMemory memory;
    int fd;
    const VkExternalMemoryHandleTypeFlagBits type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    KIT_RETURNS(VK_ERROR_MEMORY_MAP_FAILED,
                vkMapMemory(dev->handle, vault.buffer->memory, 0, VK_WHOLE_SIZE, 0, &data));
    KIT_RETURNS(VK_ERROR_INVALID_EXTERNAL_HANDLE,
                try_allocate(dev, KIB, any_type(dev, PROTECTED),
                             NEW(VkExportMemoryAllocateInfo, EXPORT_MEMORY_ALLOCATE_INFO,
                                 .handleTypes = type),
                             &memory));
    KIT_RETURNS(
        VK_ERROR_INVALID_EXTERNAL_HANDLE,
        KIT_PROC(dev, vkGetMemoryFdKHR)(dev->handle,
                                        NEW(VkMemoryGetFdInfoKHR, MEMORY_GET_FD_INFO_KHR,
                                            .memory = vault.buffer->memory, .handleType = type),
                                        &fd));
    ck_assert(mapping_has((uintptr_t)peek(&vault), "VmFlags:", " dd"));
}
