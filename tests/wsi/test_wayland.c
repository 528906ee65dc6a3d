/* Presenting to a Wayland surface. */
#include "chain.h"
#include "compositor.h"

#include <sys/resource.h>
#include <wayland-client.h>

#include <vulkan/vulkan_wayland.h>

#define WIDTH_PX 37
#define HEIGHT_PX 19

struct client {
    struct kit_device *dev;
    struct compositor *server;
    struct wl_display *display;
    struct wl_surface *window;
    VkSurfaceKHR surface;
};

static void
on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
          uint32_t version)
{
    if (strcmp(interface, wl_compositor_interface.name) == 0) {
        struct wl_compositor *compositor =
            wl_registry_bind(registry, name, &wl_compositor_interface, version);
        ((struct client *)data)->window = wl_compositor_create_surface(compositor);
        wl_compositor_destroy(compositor);
    }
}

static void
disconnect(VkDevice device, void *object, const VkAllocationCallbacks *allocator)
{
    const struct client *client = object;
    wl_proxy_destroy((struct wl_proxy *)client->window);
    wl_display_disconnect(client->display);
    compositor_finish(client->server);
}

static struct client *
connect_client(bool is_hidden, struct kit_options options)
{
    static const struct wl_registry_listener listener = {on_global};
    struct kit_device *dev = chain_open_device(VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME, options);
    struct client *client = kit_alloc(dev, sizeof(*client));
    int socket;
    client->dev = dev;
    client->server = compositor_start(is_hidden, &socket);
    client->display = wl_display_connect_to_fd(socket);
    struct wl_registry *registry = wl_display_get_registry(client->display);
    wl_registry_add_listener(registry, &listener, client);
    wl_display_roundtrip(client->display);
    wl_registry_destroy(registry);
    KIT_OWN(dev, disconnect, client);

    const VkWaylandSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR,
                                                .display = client->display,
                                                .surface = client->window};
    ck_assert(vkGetPhysicalDeviceWaylandPresentationSupportKHR(dev->physical, 0, client->display));
    KIT_OK(vkCreateWaylandSurfaceKHR(dev->instance, &info, NULL, &client->surface));
    chain_own_surface(dev, client->surface);
    return client;
}

#define create_chain(client, ...)                             \
    chain_create((client)->dev, .surface = (client)->surface, \
                 .imageExtent = {WIDTH_PX, HEIGHT_PX}, __VA_ARGS__)

static struct commit
expect_committed(const struct client *client, uint32_t seed)
{
    wl_display_roundtrip(client->display);
    const struct commit commit = compositor_last_commit(client->server);
    ck_assert_uint_eq(commit.extent_px.width, WIDTH_PX);
    ck_assert_uint_eq(commit.extent_px.height, HEIGHT_PX);
    const uint32_t ignored = commit.format == WL_SHM_FORMAT_XRGB8888 ? 0xff000000 : 0;
    for (uint32_t i = 0; i < WIDTH_PX * HEIGHT_PX; i++) {
        const uint32_t want = swap_red_and_blue(chain_pixel(seed, i % WIDTH_PX, i / WIDTH_PX));
        expect((commit.pixels[i] | ignored) == (want | ignored), "pixel %u is %#x, not %#x", i,
               commit.pixels[i], want);
    }
    return commit;
}

TEST(fifo_commits_each_frame_and_asks_for_the_next)
{
    const struct client *client = connect_client(false, (struct kit_options){0});
    struct chain *chain = create_chain(client, .presentMode = VK_PRESENT_MODE_FIFO_KHR);
    for (uint32_t seed = 0; seed < 5; seed++) {
        chain_show(chain, seed, NULL);
        const struct commit commit = expect_committed(client, seed);
        ck_assert_uint_eq(commit.format, WL_SHM_FORMAT_XRGB8888);
        ck_assert_uint_eq(commit.count, seed + 1);
        ck_assert_uint_eq(commit.frame_requests, seed + 1);
    }
}

TEST(mailbox_passes_on_alpha_and_damage)
{
    const struct client *client =
        connect_client(false, (struct kit_options){.extensions = {"VK_KHR_incremental_present"}});
    struct chain *chain = create_chain(client, .presentMode = VK_PRESENT_MODE_MAILBOX_KHR,
                                       .imageFormat = VK_FORMAT_R8G8B8A8_UNORM,
                                       .compositeAlpha = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR);
    const VkRectLayerKHR rect = {{3, 4}, {5, 6}};
    const VkPresentRegionsKHR regions = {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, NULL, 1,
                                         &(VkPresentRegionKHR){1, &rect}};

    chain_show(chain, 0, &regions);
    ck_assert_uint_eq(expect_committed(client, 0).damage.extent.width, WIDTH_PX);
    chain_show(chain, 1, &regions);
    const struct commit commit = expect_committed(client, 1);
    ck_assert_uint_eq(commit.format, WL_SHM_FORMAT_ARGB8888);
    ck_assert_uint_eq(commit.frame_requests, 0);
    ck_assert_mem_eq(&commit.damage, &rect, sizeof(commit.damage));
}

TEST(the_image_on_screen_is_not_handed_out)
{
    const struct client *client =
        connect_client(false, (struct kit_options){.no_validation = true});
    struct chain *chain = create_chain(client);
    const uint32_t first = chain_acquire(chain), second = chain_acquire(chain);
    KIT_OK(chain_present(chain, first, NULL));
    uint32_t index;
    KIT_RETURNS(VK_TIMEOUT, chain_try_acquire(chain, 10000000, &index));
    KIT_OK(chain_present(chain, second, NULL));
    ck_assert_uint_eq(chain_acquire(chain), first);
}

TEST(a_hidden_window_does_not_stall_fifo)
{
    const struct client *client = connect_client(true, (struct kit_options){0});
    struct chain *chain = create_chain(client, .presentMode = VK_PRESENT_MODE_FIFO_KHR);
    for (uint32_t seed = 0; seed < 3; seed++)
        chain_show(chain, seed, NULL);
    ck_assert_uint_eq(expect_committed(client, 2).count, 3);
}

TEST(a_dead_compositor_loses_the_surface)
{
    const struct client *client =
        connect_client(false, (struct kit_options){.capture_messages = true});
    struct chain *chain = create_chain(client);
    chain_show(chain, 0, NULL);
    expect_committed(client, 0);
    compositor_hang_up(client->server);

    uint32_t index;
    KIT_RETURNS(VK_ERROR_SURFACE_LOST_KHR, chain_try_acquire(chain, 0, &index));
    expect_contains(kit_take_messages(client->dev), "the Wayland connection failed");
}

TEST(a_limit_on_file_sizes_fails_a_swapchain_and_raises_no_signal)
{
    struct client *client = connect_client(false, (struct kit_options){.no_validation = true});
    const struct chain *chain = create_chain(client);
    VkSwapchainCreateInfoKHR info = chain->info;
    info.oldSwapchain = chain->handle;

    /* Check itself writes to a file whenever an assertion passes. */
    struct rlimit old;
    VkSwapchainKHR swapchain;
    ck_assert(!getrlimit(RLIMIT_FSIZE, &old));
    expect(!setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, old.rlim_max}), "cannot set the limit");
    const VkResult result = vkCreateSwapchainKHR(client->dev->handle, &info, NULL, &swapchain);
    expect(!setrlimit(RLIMIT_FSIZE, &old), "cannot lift the limit");
    KIT_RETURNS(VK_ERROR_OUT_OF_HOST_MEMORY, result);
}
