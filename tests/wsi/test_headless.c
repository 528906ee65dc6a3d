/* Swapchains on headless surfaces, watched through BINDWEED_FRAMES. */
#include "chain.h"

#include <dlfcn.h>
#include <unistd.h>

#define WIDTH_PX 150
#define HEIGHT_PX 131
#define OPAQUE 0xff000000

#define open_device(...) open_device_with((struct kit_options){__VA_ARGS__})
#define create(dev, ...)                                                                    \
    chain_create(dev, .surface = create_surface(dev), .imageExtent = {WIDTH_PX, HEIGHT_PX}, \
                 __VA_ARGS__)

static struct kit_device *
open_device_with(struct kit_options options)
{
    setenv("BINDWEED_FRAMES", test_directory(), false);
    return chain_open_device(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME, options);
}

static VkSurfaceKHR
create_surface(struct kit_device *dev)
{
    const VkHeadlessSurfaceCreateInfoEXT info = {
        VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR surface;
    KIT_OK(KIT_PROC(dev, vkCreateHeadlessSurfaceEXT)(dev->instance, &info, NULL, &surface));
    chain_own_surface(dev, surface);
    return surface;
}

static const char *
frame_path(struct kit_device *dev, unsigned number)
{
    return kit_format(dev, "%s/frame-%06u.png", test_directory(), number);
}

static const uint32_t *
read_frame(struct kit_device *dev, unsigned number)
{
    uint32_t width_px, height_px;
    uint32_t *pixels = kit_png_read(frame_path(dev, number), &width_px, &height_px);
    kit_own(dev, NULL, pixels);
    expect(width_px == WIDTH_PX && height_px == HEIGHT_PX, "the frame is %ux%u", width_px,
           height_px);
    return pixels;
}

static uint32_t *
picture(struct kit_device *dev, uint32_t seed, uint32_t alpha)
{
    uint32_t *pixels = kit_alloc(dev, sizeof(uint32_t[HEIGHT_PX][WIDTH_PX]));
    for (uint32_t i = 0; i < WIDTH_PX * HEIGHT_PX; i++)
        pixels[i] = chain_pixel(seed, i % WIDTH_PX, i / WIDTH_PX) | alpha;
    return pixels;
}

static void
expect_frame(struct kit_device *dev, unsigned number, const uint32_t *pixels)
{
    expect_words(read_frame(dev, number), pixels, (size_t)WIDTH_PX * HEIGHT_PX);
}

TEST(every_format_is_saved_in_order)
{
    struct kit_device *dev = open_device();
    VkSurfaceFormatKHR formats[16];
    uint32_t count = BW_ARRAY_SIZE(formats);
    KIT_OK(
        vkGetPhysicalDeviceSurfaceFormatsKHR(dev->physical, create_surface(dev), &count, formats));
    ck_assert_uint_ge(count, 4);

    for (uint32_t i = 0; i < count; i++)
        chain_show(create(dev, .imageFormat = formats[i].format), i, NULL);
    for (uint32_t i = 0; i < count; i++)
        expect_frame(dev, i, picture(dev, i, OPAQUE));
}

TEST(premultiplied_frames_keep_their_alpha)
{
    struct kit_device *dev = open_device();
    chain_show(create(dev, .compositeAlpha = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR), 1, NULL);
    expect_frame(dev, 0, picture(dev, 1, 0));
}

TEST(an_unusable_frames_folder_gets_one_warning)
{
    setenv("BINDWEED_FRAMES", "/dev/null/frames", true);
    struct kit_device *dev = open_device(.capture_messages = true);
    struct chain *chain = create(dev);
    chain_show(chain, 0, NULL);
    expect_contains(kit_take_messages(dev), "cannot write /dev/null/frames/frame-000000.png");
    chain_show(chain, 1, NULL);
    ck_assert_str_eq(kit_take_messages(dev), "");
}

TEST(headless_rendering_loads_no_window_library)
{
    struct kit_device *dev = open_device();
    chain_show(create(dev), 0, NULL);
    ck_assert_ptr_null(dlopen("libxcb-shm.so.0", RTLD_LAZY | RTLD_NOLOAD));
    ck_assert_ptr_null(dlopen("libX11-xcb.so.1", RTLD_LAZY | RTLD_NOLOAD));
    ck_assert_ptr_null(dlopen("libwayland-client.so.0", RTLD_LAZY | RTLD_NOLOAD));
}

TEST(acquiring_too_many_images_times_out)
{
    struct kit_device *dev = open_device(.no_validation = true, .capture_messages = true);
    struct chain *chain = create(dev, .minImageCount = 3);
    uint32_t acquired = 0, index;
    for (unsigned i = 0; i < 3; i++)
        acquired |= 1u << chain_acquire(chain);
    ck_assert_uint_eq(acquired, 7);

    KIT_RETURNS(VK_NOT_READY, chain_try_acquire(chain, 0, &index));
    KIT_RETURNS(VK_TIMEOUT, chain_try_acquire(chain, 1000000, &index));
    KIT_RETURNS(VK_ERROR_UNKNOWN, chain_try_acquire(chain, UINT64_MAX, &index));
    expect_contains(kit_take_messages(dev), "all 3 are acquired");

    KIT_OK(chain_present(chain, 1, NULL));
    ck_assert_uint_eq(chain_acquire(chain), 1);
}

TEST(bad_input_is_refused_and_named)
{
    struct kit_device *dev = open_device(.no_validation = true, .capture_messages = true);
    struct chain *chain = create(dev);
    KIT_RETURNS(VK_ERROR_UNKNOWN, chain_present(chain, 9, NULL));
    expect_contains(kit_take_messages(dev), "image 9 is presented but not acquired");

    VkSwapchainKHR swapchain;
    VkSwapchainCreateInfoKHR info = chain->info;
    info.imageExtent.width = UINT32_MAX;
    KIT_RETURNS(VK_ERROR_INITIALIZATION_FAILED,
                vkCreateSwapchainKHR(dev->handle, &info, NULL, &swapchain));
    expect_contains(kit_take_messages(dev), "4294967295x131");
    info = chain->info;
    info.imageFormat = VK_FORMAT_R8_UNORM;
    KIT_RETURNS(VK_ERROR_INITIALIZATION_FAILED,
                vkCreateSwapchainKHR(dev->handle, &info, NULL, &swapchain));
    expect_contains(kit_take_messages(dev), "format 9");

    chain_show(chain, 5, NULL);
    expect_frame(dev, 0, picture(dev, 5, OPAQUE));
}

TEST(a_present_waits_for_its_semaphore_and_an_acquire_for_the_present)
{
    struct kit_device *dev =
        open_device(.no_validation = true,
                    .extensions = {"VK_KHR_present_id", "VK_KHR_present_wait"});
    struct chain *chain = create(dev);
    const uint32_t index = chain_acquire(chain);
    chain_acquire(chain);
    chain_paint(chain, chain->images[index], 1, 0);

    const VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                                .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VkSemaphore gate =
        KIT_CREATE(dev, Semaphore,
                   &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &timeline});
    VkSemaphore drawn = KIT_CREATE(
        dev, Semaphore, &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
    const VkSubmitInfo2 submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
        .waitSemaphoreInfoCount = 1,
        .pWaitSemaphoreInfos = &(VkSemaphoreSubmitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
                                                        .semaphore = gate, .value = 1},
        .signalSemaphoreInfoCount = 1,
        .pSignalSemaphoreInfos =
            &(VkSemaphoreSubmitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, .semaphore = drawn},
    };
    KIT_OK(vkQueueSubmit2(dev->queues[1], 1, &submit, VK_NULL_HANDLE));
    const VkPresentIdKHR id = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, NULL, 1, &(uint64_t){7}};
    const VkPresentInfoKHR present = {
        VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, &id, 1, &drawn, 1, &chain->handle, &index};
    KIT_OK(vkQueuePresentKHR(dev->queue, &present));

    uint32_t again;
    KIT_RETURNS(VK_TIMEOUT, chain_try_acquire(chain, 10000000, &again));
    KIT_RETURNS(VK_TIMEOUT, KIT_PROC(dev, vkWaitForPresentKHR)(dev->handle, chain->handle, 7, 0));
    ck_assert_int_ne(access(frame_path(dev, 0), F_OK), 0);

    KIT_OK(vkSignalSemaphore(
        dev->handle,
        &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, gate, 1}));
    ck_assert_uint_eq(chain_acquire(chain), index);
    KIT_OK(KIT_PROC(dev, vkWaitForPresentKHR)(dev->handle, chain->handle, 7, UINT64_MAX));
    expect_frame(dev, 0, picture(dev, 1, OPAQUE));
}

TEST(a_retired_swapchain_presents_only_what_it_has_handed_out)
{
    struct kit_device *dev = open_device(.no_validation = true);
    struct chain *old = create(dev);
    uint32_t index = chain_acquire(old);
    chain_paint(old, old->images[index], 1, 0);
    struct chain *new =
        chain_create(dev, .surface = old->info.surface, .imageExtent = old->info.imageExtent,
                     .oldSwapchain = old->handle);

    KIT_OK(chain_present(old, index, NULL));
    KIT_RETURNS(VK_ERROR_OUT_OF_DATE_KHR, chain_try_acquire(old, 0, &index));
    chain_show(new, 2, NULL);
    expect_frame(dev, 0, picture(dev, 1, OPAQUE));
    expect_frame(dev, 1, picture(dev, 2, OPAQUE));
}

TEST(images_can_be_released_and_presents_fenced)
{
    struct kit_device *dev =
        open_device(.no_validation = true, .instance_extensions = {"VK_EXT_surface_maintenance1"},
                    .extensions = {"VK_EXT_swapchain_maintenance1"});
    struct chain *chain = create(dev);
    chain_acquire(chain);
    const uint32_t index = chain_acquire(chain);
    const VkReleaseSwapchainImagesInfoEXT release = {
        VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, NULL, chain->handle, 1, &index};
    KIT_OK(KIT_PROC(dev, vkReleaseSwapchainImagesEXT)(dev->handle, &release));
    ck_assert_uint_eq(chain_acquire(chain), index);

    const VkSwapchainPresentFenceInfoEXT fence = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, NULL, 1, &chain->fence};
    KIT_OK(chain_present(chain, index, &fence));
    KIT_OK(vkGetFenceStatus(dev->handle, chain->fence));
}

static VkImageCreateInfo
image_info(const struct chain *chain, const void *next, VkImageCreateFlags flags)
{
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = next,
        .flags = flags,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = chain->info.imageFormat,
        .extent = {WIDTH_PX, HEIGHT_PX, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = chain->info.imageUsage,
    };
}

/* `next` extends VkBindImageMemorySwapchainInfoKHR. */
static VkImage
create_alias(struct chain *chain, uint32_t index, VkImageCreateFlags flags, const void *next)
{
    const VkImageSwapchainCreateInfoKHR of = {VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR,
                                              NULL, chain->handle};
    const VkImageCreateInfo info = image_info(chain, &of, flags);
    VkImage image = KIT_CREATE(chain->dev, Image, &info);
    const VkBindImageMemorySwapchainInfoKHR to = {
        VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR, next, chain->handle, index};
    KIT_OK(vkBindImageMemory2(
        chain->dev->handle, 1,
        &(VkBindImageMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &to, image}));
    return image;
}

TEST(an_image_bound_to_a_swapchain_is_what_gets_presented)
{
    struct kit_device *dev = open_device(.no_validation = true);
    struct chain *chain = create(dev);
    for (uint32_t frame = 0; frame < 2; frame++) {
        const uint32_t index = chain_acquire(chain);
        chain_paint(chain, create_alias(chain, index, 0, NULL), frame, 0);
        KIT_OK(chain_present(chain, index, NULL));
        expect_frame(dev, frame, picture(dev, frame, OPAQUE));
    }
}

TEST(a_mutable_swapchain_is_drawn_through_an_srgb_view)
{
    struct kit_device *dev =
        open_device(.no_validation = true, .extensions = {"VK_KHR_swapchain_mutable_format"});
    const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
    const VkImageFormatListCreateInfo list = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, NULL,
                                              2, formats};
    struct chain *chain =
        create(dev, .pNext = &list, .flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR);
    const uint32_t index = chain_acquire(chain);

    VkImageCreateInfo as_srgb = image_info(chain, NULL, 0);
    as_srgb.format = VK_FORMAT_B8G8R8A8_SRGB;
    kit_draw(dev, .colors = {kit_image_adopt(dev, chain->images[index], &as_srgb)}, .fragment = R"(
        layout(location = 0) out vec4 color;
        void main() { color = vec4(0.2158605, 0, 1, 1); })");
    KIT_OK(chain_present(chain, index, NULL));
    ck_assert_uint_eq(read_frame(dev, 0)[0], TEST_RGBA(128, 0, 255, 255));
}

TEST(protected_frames_are_saved_black)
{
    struct kit_device *dev = open_device(.protected_queue = true, .no_validation = true);
    chain_show(create(dev, .flags = VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR), 1, NULL);
    const uint32_t *frame = read_frame(dev, 0);
    for (uint32_t i = 0; i < WIDTH_PX * HEIGHT_PX; i++)
        expect(frame[i] == OPAQUE, "pixel %u is %#x", i, frame[i]);
}

static void
present_instances(struct chain *chain, uint32_t index, uint32_t mask,
                  VkDeviceGroupPresentModeFlagBitsKHR mode)
{
    const VkDeviceGroupPresentInfoKHR group = {VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_INFO_KHR,
                                               NULL, 1, &mask, mode};
    KIT_OK(chain_present(chain, index, &group));
}

TEST(a_group_presents_either_instance_or_their_sum)
{
    struct kit_device *dev = open_device(.group = true, .settings = {"BINDWEED_DEVICES=2"});
    VkDeviceGroupPresentCapabilitiesKHR can = {
        VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_CAPABILITIES_KHR};
    KIT_OK(vkGetDeviceGroupPresentCapabilitiesKHR(dev->handle, &can));
    expect_words(can.presentMask, (uint32_t[]){3, 3, 0}, 3);
    struct chain *chain =
        create(dev, .pNext = &(VkDeviceGroupSwapchainCreateInfoKHR){
                        VK_STRUCTURE_TYPE_DEVICE_GROUP_SWAPCHAIN_CREATE_INFO_KHR, NULL, can.modes});

    const VkDeviceGroupPresentModeFlagBitsKHR modes[] = {
        VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR, VK_DEVICE_GROUP_PRESENT_MODE_REMOTE_BIT_KHR,
        VK_DEVICE_GROUP_PRESENT_MODE_SUM_BIT_KHR};
    for (uint32_t i = 0; i < BW_ARRAY_SIZE(modes); i++) {
        const uint32_t index = chain_acquire(chain);
        chain_paint(chain, chain->images[index], 10, 1);
        chain_paint(chain, chain->images[index], 11, 2);
        present_instances(chain, index, i + 1, modes[i]);
    }

    uint32_t *first = picture(dev, 10, OPAQUE), *second = picture(dev, 11, OPAQUE);
    expect_frame(dev, 0, first);
    expect_frame(dev, 1, second);
    uint8_t *sum = (uint8_t *)first;
    for (size_t i = 0; i < sizeof(uint32_t[HEIGHT_PX][WIDTH_PX]); i++)
        sum[i] = BW_MIN(sum[i] + ((uint8_t *)second)[i], 255);
    expect_frame(dev, 2, first);
}

TEST(split_instances_let_two_devices_draw_one_frame)
{
    struct kit_device *dev =
        open_device(.group = true, .no_validation = true, .settings = {"BINDWEED_DEVICES=2"});
    struct chain *chain =
        create(dev, .flags = VK_SWAPCHAIN_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT_KHR);
    const uint32_t index = chain_acquire(chain), block_px = 128;

    /* Device 1 sees instance 0 to the right of the first column of blocks. */
    const VkRect2D regions[4] = {
        {{0, 0}, {WIDTH_PX, HEIGHT_PX}},
        {{0, 0}, {0, 0}},
        {{block_px, 0}, {WIDTH_PX - block_px, HEIGHT_PX}},
        {{0, 0}, {block_px, HEIGHT_PX}},
    };
    const VkBindImageMemoryDeviceGroupInfo split = {
        VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO, .splitInstanceBindRegionCount = 4,
        .pSplitInstanceBindRegions = regions};
    VkImage image =
        create_alias(chain, index, VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT, &split);
    chain_paint(chain, image, 10, 1);
    chain_paint(chain, image, 11, 2);
    present_instances(chain, index, 1, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR);

    const uint32_t *frame = read_frame(dev, 0);
    for (uint32_t i = 0; i < WIDTH_PX * HEIGHT_PX; i++) {
        const uint32_t x = i % WIDTH_PX, y = i / WIDTH_PX;
        expect(frame[i] == (chain_pixel(x < block_px ? 10 : 11, x, y) | OPAQUE), "pixel %u,%u", x,
               y);
    }
}
