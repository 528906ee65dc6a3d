/* Wayland surfaces, through wl_shm.
 *
 * Each swapchain has an event queue of its own. Requests are marshalled by hand, because the
 * header's inline functions would tie the driver to libwayland-client at load time.
 */
#include "util/thread.h"
#include "wsi/library.h"
#include "wsi/surface.h"

#include <poll.h>
#include <string.h>
#include <wayland-client.h>

#include <vulkan/vulkan_wayland.h>

/* A compositor sends a hidden window no frame events, and FIFO must still make progress. */
#define FRAME_PATIENCE_NS 100000000

/* clang-format off */
#define WAYLAND_SYMBOLS(X) \
    X(wl_buffer_interface) X(wl_callback_interface) X(wl_registry_interface) X(wl_shm_interface) \
    X(wl_shm_pool_interface) X(wl_display_cancel_read) X(wl_display_create_queue) \
    X(wl_display_dispatch_queue_pending) X(wl_display_flush) X(wl_display_get_error) \
    X(wl_display_get_fd) X(wl_display_prepare_read_queue) X(wl_display_read_events) \
    X(wl_display_roundtrip_queue) X(wl_event_queue_destroy) X(wl_proxy_add_listener) \
    X(wl_proxy_create_wrapper) X(wl_proxy_destroy) X(wl_proxy_get_version) \
    X(wl_proxy_marshal_flags) X(wl_proxy_set_queue) X(wl_proxy_wrapper_destroy)
/* clang-format on */

static struct {
    WAYLAND_SYMBOLS(BW_SYMBOL_MEMBER)
} wl;
static bool has_wayland;

#define SEND(proxy, opcode, ...) \
    wl.wl_proxy_marshal_flags(proxy, opcode, NULL, wl.wl_proxy_get_version(proxy), 0, ##__VA_ARGS__)
#define SEND_NEW(proxy, opcode, interface, ...)                                                  \
    wl.wl_proxy_marshal_flags(proxy, opcode, interface, wl.wl_proxy_get_version(proxy), 0, NULL, \
                              ##__VA_ARGS__)
#define SEND_DESTROY(proxy, opcode)                                                \
    wl.wl_proxy_marshal_flags(proxy, opcode, NULL, wl.wl_proxy_get_version(proxy), \
                              WL_MARSHAL_FLAG_DESTROY)
#define LISTEN(proxy, listener, data) \
    wl.wl_proxy_add_listener(proxy, (void (**)(void))(listener), data)

struct wayland_buffer {
    struct wl_proxy *proxy;
    bool is_held;
};

struct wayland_output {
    struct bw_output base;
    struct wl_event_queue *queue;
    struct wl_proxy *surface; /* a wrapper of the application's */
    struct wl_proxy *shm;
    struct wl_proxy *frame; /* until the compositor wants another */
    struct wayland_buffer buffers[];
};

static void
load_once(void)
{
    has_wayland = bw_library_load("libwayland-client.so.0", WAYLAND_SYMBOLS(BW_SYMBOL_NAME), &wl);
}

static bool
load_wayland(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_once);
    return has_wayland;
}

static VkResult
describe(const void *owner, const struct bw_window *window, struct bw_window_info *info)
{
    *info = (struct bw_window_info){.is_supported = load_wayland(),
                                    .has_alpha = true,
                                    .extent_px = {BW_ANY_EXTENT, BW_ANY_EXTENT}};
    return VK_SUCCESS;
}

static VkResult
connection_status(const struct bw_output *base)
{
    const int error = wl.wl_display_get_error(base->window.connection);
    if (error)
        return bw_errorf(base->owner, VK_ERROR_SURFACE_LOST_KHR,
                         "the Wayland connection failed: %s", strerror(error));
    return VK_SUCCESS;
}

static void
on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
          uint32_t version)
{
    struct wayland_output *output = data;
    if (!output->shm && strcmp(interface, wl.wl_shm_interface->name) == 0)
        output->shm =
            wl.wl_proxy_marshal_flags((struct wl_proxy *)registry, WL_REGISTRY_BIND,
                                      wl.wl_shm_interface, 1, 0, name, interface, 1, NULL);
}

static void
on_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

static void
on_release(void *data, struct wl_buffer *proxy)
{
    struct wayland_buffer *buffer = data;
    buffer->is_held = false;
}

static void
forget_frame(struct wayland_output *output)
{
    if (output->frame)
        wl.wl_proxy_destroy(output->frame);
    output->frame = NULL;
}

static void
on_frame(void *output, struct wl_callback *callback, uint32_t time_ms)
{
    forget_frame(output);
}

/* A stand-in for an object of the application's, whose new objects use our queue; or NULL. */
static struct wl_proxy *
wrap(const struct wayland_output *output, void *proxy)
{
    struct wl_proxy *wrapper = output->queue ? wl.wl_proxy_create_wrapper(proxy) : NULL;
    if (wrapper)
        wl.wl_proxy_set_queue(wrapper, output->queue);
    return wrapper;
}

static void
bind_shm(struct wayland_output *output)
{
    static const struct wl_registry_listener listener = {on_global, on_global_remove};
    struct wl_proxy *display = wrap(output, output->base.window.connection);
    if (!display)
        return;
    struct wl_proxy *registry =
        SEND_NEW(display, WL_DISPLAY_GET_REGISTRY, wl.wl_registry_interface);
    wl.wl_proxy_wrapper_destroy(display);
    if (!registry)
        return;
    LISTEN(registry, &listener, output);
    wl.wl_display_roundtrip_queue(output->base.window.connection, output->queue);
    wl.wl_proxy_destroy(registry);
}

static VkResult
open_output(struct bw_output *base)
{
    struct wayland_output *output = (struct wayland_output *)base;
    if (!load_wayland())
        return bw_errorf(base->owner, VK_ERROR_INITIALIZATION_FAILED,
                         "Wayland surfaces need libwayland-client.so.0, 1.20 or newer");
    output->queue = wl.wl_display_create_queue(base->window.connection);
    output->surface = wrap(output, (void *)base->window.id);
    if (!output->surface)
        return bw_errorf(base->owner, VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a Wayland queue");

    bind_shm(output);
    const VkResult result = connection_status(base);
    if (result == VK_SUCCESS && !output->shm)
        return bw_errorf(base->owner, VK_ERROR_INITIALIZATION_FAILED,
                         "the Wayland compositor has no wl_shm");
    return result;
}

static VkResult
add_buffer(struct bw_output *base, uint32_t index, const struct bw_pixels *pixels)
{
    static const struct wl_buffer_listener listener = {on_release};
    struct wayland_output *output = (struct wayland_output *)base;
    struct wayland_buffer *buffer = &output->buffers[index];
    struct wl_proxy *pool = SEND_NEW(output->shm, WL_SHM_CREATE_POOL, wl.wl_shm_pool_interface,
                                     pixels->fd, (int32_t)pixels->size_B);
    if (pool) {
        buffer->proxy = SEND_NEW(pool, WL_SHM_POOL_CREATE_BUFFER, wl.wl_buffer_interface, 0,
                                 base->extent_px.width, base->extent_px.height, pixels->row_pitch_B,
                                 base->is_opaque ? WL_SHM_FORMAT_XRGB8888 : WL_SHM_FORMAT_ARGB8888);
        SEND_DESTROY(pool, WL_SHM_POOL_DESTROY);
    }
    if (!buffer->proxy)
        return bw_errorf(base->owner, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory for a Wayland buffer");
    LISTEN(buffer->proxy, &listener, buffer);
    return VK_SUCCESS;
}

static void
close_output(struct bw_output *base)
{
    struct wayland_output *output = (struct wayland_output *)base;
    if (!output->queue)
        return;
    for (uint32_t i = 0; i < base->buffer_count; i++) {
        if (output->buffers[i].proxy)
            SEND_DESTROY(output->buffers[i].proxy, WL_BUFFER_DESTROY);
    }
    forget_frame(output);
    if (output->shm)
        wl.wl_proxy_destroy(output->shm);
    if (output->surface)
        wl.wl_proxy_wrapper_destroy(output->surface);
    wl.wl_event_queue_destroy(output->queue);
    wl.wl_display_flush(base->window.connection);
}

static bool
becomes_readable(int fd, uint64_t deadline_ns)
{
    const uint64_t second_ns = 1000000000, now_ns = bw_time_ns();
    const uint64_t wait_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;
    const struct timespec timeout = {wait_ns / second_ns, wait_ns % second_ns};
    return ppoll(&(struct pollfd){fd, POLLIN}, 1, deadline_ns == BW_FOREVER ? NULL : &timeout,
                 NULL) > 0;
}

static VkResult
update(struct bw_output *base, uint64_t deadline_ns)
{
    struct wayland_output *output = (struct wayland_output *)base;
    struct wl_display *display = base->window.connection;
    /* Someone else may have read our events already, and they may be the news that we wait for. */
    while (wl.wl_display_prepare_read_queue(display, output->queue) != 0) {
        if (wl.wl_display_dispatch_queue_pending(display, output->queue) < 0)
            return connection_status(base);
        deadline_ns = 0;
    }
    wl.wl_display_flush(display);
    if (becomes_readable(wl.wl_display_get_fd(display), deadline_ns))
        wl.wl_display_read_events(display);
    else
        wl.wl_display_cancel_read(display);
    wl.wl_display_dispatch_queue_pending(display, output->queue);
    return connection_status(base);
}

/* Waits until the compositor has shown the last frame, and asks to hear of the next. */
static VkResult
pace(struct wayland_output *output)
{
    static const struct wl_callback_listener listener = {on_frame};
    const uint64_t deadline_ns = bw_deadline_ns(FRAME_PATIENCE_NS);
    while (output->frame && bw_time_ns() < deadline_ns) {
        const VkResult result = update(&output->base, deadline_ns);
        if (result != VK_SUCCESS)
            return result;
    }
    if (!output->frame) {
        output->frame = SEND_NEW(output->surface, WL_SURFACE_FRAME, wl.wl_callback_interface);
        if (output->frame)
            LISTEN(output->frame, &listener, output);
    }
    return VK_SUCCESS;
}

static VkResult
show(struct bw_output *base, uint32_t index, VkRect2D damage, VkPresentModeKHR mode)
{
    struct wayland_output *output = (struct wayland_output *)base;
    if (mode == VK_PRESENT_MODE_FIFO_KHR || mode == VK_PRESENT_MODE_FIFO_RELAXED_KHR) {
        const VkResult result = pace(output);
        if (result != VK_SUCCESS)
            return result;
    }

    output->buffers[index].is_held = true;
    SEND(output->surface, WL_SURFACE_ATTACH, output->buffers[index].proxy, 0, 0);
    if (wl.wl_proxy_get_version(output->surface) >= WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION)
        SEND(output->surface, WL_SURFACE_DAMAGE_BUFFER, damage.offset.x, damage.offset.y,
             damage.extent.width, damage.extent.height);
    else
        SEND(output->surface, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
    SEND(output->surface, WL_SURFACE_COMMIT);
    wl.wl_display_flush(base->window.connection);
    return connection_status(base);
}

static bool
holds(const struct bw_output *base, uint32_t index)
{
    return ((const struct wayland_output *)base)->buffers[index].is_held;
}

static const struct bw_window_ops wayland_ops = {
    .describe = describe,
    .output_B = sizeof(struct wayland_output),
    .buffer_B = sizeof(struct wayland_buffer),
    .open = open_output,
    .add_buffer = add_buffer,
    .close = close_output,
    .show = show,
    .shows_in_call = true,
    .update = update,
    .holds = holds,
};

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateWaylandSurfaceKHR(VkInstance instance, const VkWaylandSurfaceCreateInfoKHR *pCreateInfo,
                           const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    const struct bw_window window = {&wayland_ops, pCreateInfo->display,
                                     (uintptr_t)pCreateInfo->surface};
    return bw_surface_create(instance, window, pAllocator, pSurface);
}

VKAPI_ATTR VkBool32 VKAPI_CALL
bw_GetPhysicalDeviceWaylandPresentationSupportKHR(VkPhysicalDevice physicalDevice,
                                                  uint32_t queueFamilyIndex,
                                                  struct wl_display *display)
{
    return load_wayland();
}
