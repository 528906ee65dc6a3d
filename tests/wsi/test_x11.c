/* Presenting to windows of an Xvfb that each test starts. */
#include "chain.h"

#include <X11/Xlib-xcb.h>
#include <X11/Xutil.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

/* Too large for one request without shared memory, and with rows that need padding. */
#define WIDTH_PX 301
#define HEIGHT_PX 203

struct setup {
    bool xlib, no_shm, alpha, no_validation;
    VkFormat format;
};

struct desktop {
    struct kit_device *dev;
    pid_t server;
    Display *display;
    Window window;
    VkSurfaceKHR surface;
};

static void
start_server(struct desktop *desktop, bool no_shm)
{
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    const char *descriptor = kit_format(desktop->dev, "%d", ends[1]);
    desktop->server = fork();
    if (desktop->server == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        execlp("Xvfb", "Xvfb", "-displayfd", descriptor, "-screen", "0", "400x300x24", "-nolisten",
               "tcp", "-extension", "GLX", no_shm ? "-extension" : "+extension", "MIT-SHM", NULL);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    /* The server writes the number and its newline apart, and gives up if either fails. */
    FILE *reply = fdopen(ends[0], "r");
    char name[16] = ":";
    expect(fgets(name + 1, sizeof(name) - 1, reply), "Xvfb did not start");
    fclose(reply);
    name[strcspn(name, "\n")] = '\0';
    desktop->display = XOpenDisplay(name);
    ck_assert_ptr_nonnull(desktop->display);
}

static void
stop_server(VkDevice device, void *object, const VkAllocationCallbacks *allocator)
{
    const struct desktop *desktop = object;
    XCloseDisplay(desktop->display);
    kill(desktop->server, SIGTERM);
    waitpid(desktop->server, NULL, 0);
}

static void
create_window(struct desktop *desktop, int depth)
{
    Display *display = desktop->display;
    XVisualInfo visual;
    ck_assert(XMatchVisualInfo(display, 0, depth, TrueColor, &visual));
    XSetWindowAttributes attributes = {
        .colormap = XCreateColormap(display, DefaultRootWindow(display), visual.visual, AllocNone)};
    desktop->window =
        XCreateWindow(display, DefaultRootWindow(display), 0, 0, WIDTH_PX, HEIGHT_PX, 0, depth,
                      InputOutput, visual.visual, CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, desktop->window);
    XSync(display, False);
}

static void
create_surface(struct desktop *desktop, bool xlib)
{
    struct kit_device *dev = desktop->dev;
    xcb_connection_t *connection = XGetXCBConnection(desktop->display);
    const VisualID visual = XVisualIDFromVisual(DefaultVisual(desktop->display, 0));
    if (xlib) {
        const VkXlibSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR,
                                                 .dpy = desktop->display,
                                                 .window = desktop->window};
        ck_assert(vkGetPhysicalDeviceXlibPresentationSupportKHR(dev->physical, 0, desktop->display,
                                                                visual));
        KIT_OK(vkCreateXlibSurfaceKHR(dev->instance, &info, NULL, &desktop->surface));
    } else {
        const VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
                                                .connection = connection,
                                                .window = desktop->window};
        ck_assert(
            vkGetPhysicalDeviceXcbPresentationSupportKHR(dev->physical, 0, connection, visual));
        KIT_OK(vkCreateXcbSurfaceKHR(dev->instance, &info, NULL, &desktop->surface));
    }
    chain_own_surface(dev, desktop->surface);
}

static struct desktop *
open_desktop(struct setup setup)
{
    const struct kit_options options = {.extensions = {"VK_KHR_incremental_present"},
                                        .no_validation = setup.no_validation,
                                        .capture_messages = setup.no_validation};
    struct kit_device *dev = chain_open_device(setup.xlib ? VK_KHR_XLIB_SURFACE_EXTENSION_NAME
                                                          : VK_KHR_XCB_SURFACE_EXTENSION_NAME,
                                               options);
    struct desktop *desktop = kit_alloc(dev, sizeof(*desktop));
    desktop->dev = dev;
    start_server(desktop, setup.no_shm);
    KIT_OWN(dev, stop_server, desktop);
    create_window(desktop, setup.alpha ? 32 : 24);
    create_surface(desktop, setup.xlib);
    return desktop;
}

static struct chain *
create_chain(const struct desktop *desktop, VkFormat format, const struct chain *old)
{
    VkSurfaceCapabilitiesKHR can;
    KIT_OK(
        vkGetPhysicalDeviceSurfaceCapabilitiesKHR(desktop->dev->physical, desktop->surface, &can));
    return chain_create(desktop->dev, .surface = desktop->surface, .imageExtent = can.currentExtent,
                        .imageFormat = format, .oldSwapchain = old ? old->handle : VK_NULL_HANDLE);
}

/* A part of the window must show that part of an opaque picture. */
static void
expect_shown(const struct desktop *desktop, VkRect2D area, uint32_t seed)
{
    XImage *image = XGetImage(desktop->display, desktop->window, area.offset.x, area.offset.y,
                              area.extent.width, area.extent.height, AllPlanes, ZPixmap);
    ck_assert_ptr_nonnull(image);
    const uint32_t no_alpha = image->depth == 32 ? 0 : 0xff000000;
    for (uint32_t y = 0; y < area.extent.height; y++) {
        for (uint32_t x = 0; x < area.extent.width; x++) {
            const uint32_t got = swap_red_and_blue(XGetPixel(image, x, y)) | no_alpha;
            const uint32_t want =
                chain_pixel(seed, area.offset.x + x, area.offset.y + y) | 0xff000000;
            expect(got == want, "pixel %u,%u is %#x, not %#x", x, y, got, want);
        }
    }
    XDestroyImage(image);
}

static const struct setup setups[] = {
    {.xlib = false},
    {.xlib = true, .format = VK_FORMAT_R8G8B8A8_SRGB},
    {.no_shm = true},
    {.alpha = true},
};

TEST_EACH(the_window_shows_each_frame_and_each_changed_part, setups)
{
    const struct desktop *desktop = open_desktop(setups[_i]);
    struct chain *chain = create_chain(desktop, setups[_i].format, NULL);
    for (uint32_t seed = 0; seed < 3; seed++) {
        chain_show(chain, seed, NULL);
        expect_shown(desktop, (VkRect2D){{0, 0}, {WIDTH_PX, HEIGHT_PX}}, seed);
    }

    const VkRectLayerKHR rects[] = {{{10, 20}, {5, 5}}, {{100, 50}, {20, 30}}};
    chain_show(chain, 3,
               &(VkPresentRegionsKHR){VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, NULL, 1,
                                      &(VkPresentRegionKHR){2, rects}});
    expect_shown(desktop, (VkRect2D){{10, 20}, {110, 60}}, 3);
    expect_shown(desktop, (VkRect2D){{0, 80}, {WIDTH_PX, HEIGHT_PX - 80}}, 2);
}

TEST(resizing_puts_the_swapchain_out_of_date)
{
    const struct desktop *desktop = open_desktop((struct setup){0});
    struct chain *old = create_chain(desktop, 0, NULL);
    chain_show(old, 0, NULL);
    XResizeWindow(desktop->display, desktop->window, 64, 250);
    XSync(desktop->display, False);

    uint32_t index;
    KIT_RETURNS(VK_ERROR_OUT_OF_DATE_KHR, chain_try_acquire(old, UINT64_MAX, &index));
    chain_show(create_chain(desktop, 0, old), 1, NULL);
    expect_shown(desktop, (VkRect2D){{0, 0}, {64, 250}}, 1);
}

/* An X error that reached Xlib would end this process. */
TEST(a_destroyed_window_loses_the_surface_and_nothing_else)
{
    const struct desktop *desktop =
        open_desktop((struct setup){.xlib = true, .no_validation = true});
    struct chain *chain = create_chain(desktop, 0, NULL);
    uint32_t index = chain_acquire(chain);
    XDestroyWindow(desktop->display, desktop->window);
    XSync(desktop->display, False);

    KIT_OK(chain_present(chain, index, NULL));
    KIT_RETURNS(VK_ERROR_SURFACE_LOST_KHR, chain_try_acquire(chain, UINT64_MAX, &index));
    expect_contains(kit_take_messages(desktop->dev), "is gone");
    VkSurfaceCapabilitiesKHR can;
    KIT_RETURNS(VK_ERROR_SURFACE_LOST_KHR, vkGetPhysicalDeviceSurfaceCapabilitiesKHR(
                                               desktop->dev->physical, desktop->surface, &can));
    XSync(desktop->display, False);
}
