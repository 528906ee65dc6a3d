/* Copies, fills, clears and resolves. */
#include "support/test.h"
#include "util/vulkan.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define COLOR VK_IMAGE_ASPECT_COLOR_BIT

static struct kit_buffer *
random_buffer(struct kit_device *dev, struct test_random *random, size_t size_B)
{
    struct kit_buffer *buffer = kit_buffer(dev, size_B, NULL);
    test_random_fill(random, buffer->data, size_B);
    return buffer;
}

/* Sizes run from bytes to what is threaded and streamed. */
TEST(buffer_copies_and_fills_touch_exactly_their_range)
{
    const size_t total_B = 40 << 20;
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_THREADS=3"});
    struct test_random random = {3};
    const struct kit_buffer *src = random_buffer(dev, &random, total_B);
    struct kit_buffer *dst = kit_buffer(dev, total_B, NULL);
    uint8_t *model = kit_alloc(dev, total_B);

    VkCommandBuffer cmd = kit_begin(dev);
    for (int bits = 25; bits > 1; bits--) {
        const uint32_t size_B = (1 << bits) + test_random_below(&random, 999),
                       room_B = total_B - size_B;
        const VkBufferCopy copy = {test_random_below(&random, room_B),
                                   test_random_below(&random, room_B), size_B};
        const uint32_t at_B = test_random_below(&random, room_B) & ~3u,
                       word = test_random_u32(&random);

        vkCmdFillBuffer(cmd, dst->handle, at_B, size_B & ~3u, word);
        for (size_t i = 0; i < size_B / 4; i++)
            memcpy(model + at_B + 4 * i, &word, 4);
        kit_barrier(cmd);
        vkCmdCopyBuffer(cmd, src->handle, dst->handle, 1, &copy);
        memcpy(model + copy.dstOffset, src->u8 + copy.srcOffset, size_B);
        kit_barrier(cmd);
    }
    kit_submit(dev, cmd);
    expect_bytes(dst->data, model, total_B, 0);
}

TEST(transfers_stop_at_the_end_of_their_resources)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    struct kit_buffer *whole = kit_buffer(dev, 4096, NULL);
    struct kit_image *image = kit_image(dev, .width_px = 4, .height_px = 4);
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = 24,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer start = KIT_CREATE(dev, Buffer, &info);
    KIT_OK(vkBindBufferMemory(dev->handle, start, whole->memory, 0));

    VkCommandBuffer cmd = kit_begin(dev);
    const VkClearColorValue white = {{1, 1, 1, 1}};
    vkCmdClearColorImage(cmd, image->handle, GENERAL, &white, 1,
                         &(VkImageSubresourceRange){COLOR, 0, 99, 0, 99});
    vkCmdFillBuffer(cmd, start, 0, 1 << 30, 7);
    vkCmdCopyBuffer(cmd, whole->handle, start, 1, &(VkBufferCopy){0, 1ull << 40, 64});
    kit_barrier(cmd);
    const VkBufferImageCopy regions[] = {
        {.bufferOffset = 8,
         .bufferRowLength = 4,
         .imageSubresource = {COLOR, 0, 0, 1},
         .imageExtent = {1 << 20, 1 << 20, 1}},
        {.imageSubresource = {COLOR, 5, 0, 1}, .imageExtent = {1, 1, 1}},
        {.imageSubresource = {COLOR, 0, 0, 1}, .imageOffset = {-1}, .imageExtent = {1, 1, 1}},
    };
    vkCmdCopyImageToBuffer(cmd, image->handle, GENERAL, start, 3, regions);
    kit_submit(dev, cmd);

    expect_words(whole->u32, (uint32_t[1024]){7, 7, ~0u, ~0u, ~0u, ~0u}, 1024);
    expect_contains(kit_take_messages(dev), "cut short");
}

TEST(boxes_go_from_buffer_to_layers_to_slices)
{
    enum {
        SIDE = 24,
        SLICES = 6,
        ROW = 31,
        HEIGHT = 27
    };
    struct kit_device *dev = kit_open();
    struct test_random random = {5};
    const struct kit_buffer *in =
        random_buffer(dev, &random, sizeof(uint16_t[SLICES][HEIGHT][ROW]));
    struct kit_image *array =
        kit_image(dev, VK_FORMAT_R16_UINT, 2 * SIDE, 2 * SIDE, .levels = 2, .layers = SLICES);
    struct kit_image *volume = kit_image(dev, VK_FORMAT_R8G8_UNORM, SIDE, SIDE, SLICES);

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdClearColorImage(cmd, volume->handle, GENERAL, &(VkClearColorValue){{1, 0}}, 1,
                         &(VkImageSubresourceRange){COLOR, 0, 1, 0, 1});
    const VkBufferImageCopy upload = {0, ROW, HEIGHT, {COLOR, 1, 0, SLICES}, {0}, {SIDE, SIDE, 1}};
    vkCmdCopyBufferToImage(cmd, in->handle, array->handle, GENERAL, 1, &upload);
    kit_barrier(cmd);
    const VkImageCopy copy = {
        {COLOR, 1, 2, 3}, {3, 5, 0}, {COLOR, 0, 0, 1}, {7, 2, 1}, {13, 17, 3}};
    vkCmdCopyImage(cmd, array->handle, GENERAL, volume->handle, GENERAL, 1, &copy);
    kit_submit(dev, cmd);

    const uint16_t *source = in->data, *result = kit_image_read(dev, volume);
    for (uint32_t i = 0; i < SIDE * SIDE * SLICES; i++) {
        const uint32_t x = i % SIDE - 7, y = i / SIDE % SIDE - 2, z = i / SIDE / SIDE - 1;
        const uint16_t expected =
            x < 13 && y < 17 && z < 3 ? source[((z + 2) * HEIGHT + y + 5) * ROW + x + 3] : 0xff;
        expect(result[i] == expected, "texel %u is %#x", i, result[i]);
    }
}

TEST(compressed_blocks_copy_as_texels_up_to_a_ragged_edge)
{
    struct kit_device *dev = kit_open();
    struct test_random random = {6};
    const struct kit_buffer *blocks = random_buffer(dev, &random, sizeof(uint64_t[2][3]));
    struct kit_image *compressed = kit_image(dev, VK_FORMAT_BC1_RGB_UNORM_BLOCK, 10, 7);
    struct kit_image *plain = kit_image(dev, VK_FORMAT_R32G32_UINT, 2, 1);
    kit_image_write(dev, compressed, blocks->data, blocks->size_B);

    VkCommandBuffer cmd = kit_begin(dev);
    const VkImageCopy copy = {{COLOR, 0, 0, 1}, {4, 4, 0}, {COLOR, 0, 0, 1}, {0}, {6, 3, 1}};
    vkCmdCopyImage(cmd, compressed->handle, GENERAL, plain->handle, GENERAL, 1, &copy);
    kit_submit(dev, cmd);
    expect_words(kit_image_read(dev, plain), blocks->u32 + 8, 4);
}

TEST(depth_and_stencil_clear_apart_and_copy_together)
{
    const VkImageAspectFlags depth = VK_IMAGE_ASPECT_DEPTH_BIT,
                             stencil = VK_IMAGE_ASPECT_STENCIL_BIT;
    struct kit_device *dev = kit_open();
    struct kit_image *src = kit_image(dev, VK_FORMAT_D32_SFLOAT_S8_UINT, 3, 1),
                     *dst = kit_image(dev, VK_FORMAT_D32_SFLOAT_S8_UINT, 3, 1);

    VkCommandBuffer cmd = kit_begin(dev);
    vkCmdClearDepthStencilImage(cmd, src->handle, GENERAL, &(VkClearDepthStencilValue){0.25f, 1}, 1,
                                &(VkImageSubresourceRange){depth | stencil, 0, 1, 0, 1});
    kit_barrier(cmd);
    vkCmdClearDepthStencilImage(cmd, src->handle, GENERAL, &(VkClearDepthStencilValue){1, 0x142}, 1,
                                &(VkImageSubresourceRange){stencil, 0, 1, 0, 1});
    kit_barrier(cmd);
    const VkImageCopy copy = {
        {depth | stencil, 0, 0, 1}, {0}, {depth | stencil, 0, 0, 1}, {0}, {3, 1, 1}};
    vkCmdCopyImage(cmd, src->handle, GENERAL, dst->handle, GENERAL, 1, &copy);
    kit_submit(dev, cmd);

    expect_floats(kit_image_read(dev, dst, .aspect = depth), (float[]){0.25f, 0.25f, 0.25f}, 3, 0);
    expect_bytes(kit_image_read(dev, dst, .aspect = stencil), (uint8_t[]){0x42, 0x42, 0x42}, 3, 0);
}

TEST(depth_copies_to_colour_and_a_slice_blits_to_a_layer)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_KHR_maintenance8"}, .no_validation = true);
    struct kit_image *depth = kit_image(dev, VK_FORMAT_D32_SFLOAT_S8_UINT, 1, 1);
    struct kit_image *volume = kit_image(dev, VK_FORMAT_R32_SFLOAT, 1, 1, 3),
                     *array = kit_image(dev, VK_FORMAT_R32_SFLOAT, 1, 1, .layers = 2);
    kit_image_write(dev, depth, &(float){0.75f}, sizeof(float));
    kit_image_write(dev, array, ((float[]){1, 2}), sizeof(float[2]));

    VkCommandBuffer cmd = kit_begin(dev);
    const VkImageCopy copy = {
        {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1}, {0}, {COLOR, 0, 0, 1}, {0, 0, 2}, {1, 1, 1}};
    vkCmdCopyImage(cmd, depth->handle, GENERAL, volume->handle, GENERAL, 1, &copy);
    kit_barrier(cmd);
    const VkImageBlit blit = {
        {COLOR, 0, 0, 1}, {{0, 0, 2}, {1, 1, 3}}, {COLOR, 0, 1, 1}, {{0}, {1, 1, 1}}};
    vkCmdBlitImage(cmd, volume->handle, GENERAL, array->handle, GENERAL, 1, &blit,
                   VK_FILTER_LINEAR);
    kit_submit(dev, cmd);
    expect_floats(kit_image_read(dev, array), (float[]){1, 0.75f}, 2, 0);
}

TEST(the_host_copies_into_between_and_out_of_images)
{
    const VkImageUsageFlags usage =
        VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    const VkImageSubresourceLayers layer = {COLOR, 0, 0, 1};
    struct kit_device *dev =
        kit_open(.extensions = {"VK_EXT_host_image_copy"}, .no_validation = true);
    struct kit_image *first = kit_image(dev, VK_FORMAT_R32_UINT, 3, 2, .usage = usage),
                     *second = kit_image(dev, VK_FORMAT_R32_UINT, 2, 2, .usage = usage);
    const uint32_t in[] = {1, 2, 3, 0, 4, 5, 6};
    uint32_t out[5] = {0};

    const VkCopyMemoryToImageInfoEXT upload = {
        .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT,
        .dstImage = first->handle,
        .dstImageLayout = GENERAL,
        .regionCount = 1,
        .pRegions =
            &(VkMemoryToImageCopyEXT){
                VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT, NULL, in, 4, 0, layer, {0}, {3, 2, 1}},
    };
    const VkCopyImageToImageInfoEXT between = {
        .sType = VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO_EXT,
        .srcImage = first->handle,
        .srcImageLayout = GENERAL,
        .dstImage = second->handle,
        .dstImageLayout = GENERAL,
        .regionCount = 1,
        .pRegions = &(
            VkImageCopy2){VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, layer, {1}, layer, {0}, {2, 2, 1}},
    };
    const VkCopyImageToMemoryInfoEXT download = {
        .sType = VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO_EXT,
        .srcImage = second->handle,
        .srcImageLayout = GENERAL,
        .regionCount = 1,
        .pRegions =
            &(VkImageToMemoryCopyEXT){
                VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY_EXT, NULL, out, 3, 0, layer, {0}, {2, 2, 1}},
    };
    KIT_OK(KIT_PROC(dev, vkCopyMemoryToImageEXT)(dev->handle, &upload));
    KIT_OK(KIT_PROC(dev, vkCopyImageToImageEXT)(dev->handle, &between));
    KIT_OK(KIT_PROC(dev, vkCopyImageToMemoryEXT)(dev->handle, &download));

    expect_words(out, (uint32_t[]){2, 3, 0, 5, 6}, 5);
    expect_words(kit_image_read(dev, first), (uint32_t[]){1, 2, 3, 4, 5, 6}, 6);
}

TEST(resolves_average_colours_and_pick_integers)
{
    static const struct {
        VkFormat format;
        const char *qualifier, *prefix, *value;
        uint32_t expected;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, "rgba8", "",
         "vec4(s * 20, 255 - s * 2, 0, s == 0 ? 255 : 0) / 255", TEST_RGBA(30, 252, 0, 64)},
        {VK_FORMAT_R32_SFLOAT, "r32f", "", "vec4(s * 2 - 1)", 0x40000000},
        {VK_FORMAT_R32_UINT, "r32ui", "u", "uvec4(1000 + s * 8)", 1000},
    };
    enum {
        WIDTH = 300
    };
    struct kit_device *dev = kit_open();

    for (unsigned i = 0; i < BW_ARRAY_SIZE(cases); i++) {
        struct kit_image *src = kit_image(dev, cases[i].format, WIDTH, 1, .samples = 4,
                                          .usage = VK_IMAGE_USAGE_STORAGE_BIT |
                                                   VK_IMAGE_USAGE_TRANSFER_SRC_BIT),
                         *dst = kit_image(dev, cases[i].format, WIDTH, 1);
        kit_compute(dev, .bindings = {KIT_STORAGE_IMAGE(src)}, .groups = {WIDTH},
                    .source = kit_format(dev, R"(
            layout(binding = 0, %s) uniform %simage2DMS image;
            void main() { for (int s = 0; s < 4; s++) imageStore(image, ivec2(gl_WorkGroupID), s, %s); })",
                                         cases[i].qualifier, cases[i].prefix, cases[i].value));

        VkCommandBuffer cmd = kit_begin(dev);
        const VkImageResolve region = {{COLOR, 0, 0, 1}, {0}, {COLOR, 0, 0, 1}, {0}, {WIDTH, 1, 1}};
        vkCmdResolveImage(cmd, src->handle, GENERAL, dst->handle, GENERAL, 1, &region);
        kit_submit(dev, cmd);

        const uint32_t *result = kit_image_read(dev, dst);
        for (unsigned x = 0; x < WIDTH; x++)
            expect(result[x] == cases[i].expected, "%s: texel %u is %#x", cases[i].qualifier, x,
                   result[x]);
    }
}
