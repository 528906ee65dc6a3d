/* X11 windows, through xcb. The server reads pixels from shared memory where it can (MIT-SHM 1.2),
 * and otherwise gets them over the connection.
 *
 * Every request is a checked one. The error of any other would reach the application, and Xlib's
 * default handler exits.
 */
#include "wsi/library.h"
#include "wsi/surface.h"

#include <X11/Xlib-xcb.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <xcb/shm.h>

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

/* Every server takes requests of this size, and a row of the widest image fits. */
#define BAND_B (128 * 1024)

/* clang-format off */
#define XCB_SYMBOLS(X) \
    X(xcb_create_gc_checked) X(xcb_depth_next) X(xcb_depth_visuals) X(xcb_discard_reply) \
    X(xcb_flush) X(xcb_free_gc_checked) X(xcb_generate_id) X(xcb_get_extension_data) \
    X(xcb_get_file_descriptor) X(xcb_get_geometry) X(xcb_get_geometry_reply) X(xcb_get_setup) \
    X(xcb_get_window_attributes) X(xcb_get_window_attributes_reply) X(xcb_put_image_checked) \
    X(xcb_request_check) X(xcb_screen_allowed_depths_iterator) X(xcb_screen_next) \
    X(xcb_setup_roots_iterator)
#define SHM_SYMBOLS(X) \
    X(xcb_shm_attach_fd_checked) X(xcb_shm_detach_checked) X(xcb_shm_id) \
    X(xcb_shm_put_image_checked) X(xcb_shm_query_version) X(xcb_shm_query_version_reply)
#define XLIB_SYMBOLS(X) X(XGetXCBConnection)
/* clang-format on */

static struct {
    XCB_SYMBOLS(BW_SYMBOL_MEMBER)
} xcb;
static struct {
    SHM_SYMBOLS(BW_SYMBOL_MEMBER)
} shm;
static struct {
    XLIB_SYMBOLS(BW_SYMBOL_MEMBER)
} xlib;
static bool has_xcb, has_shm, has_xlib;

struct x11_buffer {
    struct bw_pixels pixels;
    xcb_shm_seg_t segment;  /* or none */
    atomic_ullong shown_at; /* by the output's `shown_count` */
};

struct x11_output {
    struct bw_output base;
    xcb_gcontext_t context;
    uint8_t depth;
    bool shares_memory;
    atomic_ullong shown_count;
    uint64_t served_count; /* of those, how many the server is done with */
    struct x11_buffer buffers[];
};

static void
load_xcb_once(void)
{
    has_xcb = bw_library_load("libxcb.so.1", XCB_SYMBOLS(BW_SYMBOL_NAME), &xcb);
    has_shm = bw_library_load("libxcb-shm.so.0", SHM_SYMBOLS(BW_SYMBOL_NAME), &shm);
}

static bool
load_xcb(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_xcb_once);
    return has_xcb;
}

static void
load_xlib_once(void)
{
    has_xlib = bw_library_load("libX11-xcb.so.1", XLIB_SYMBOLS(BW_SYMBOL_NAME), &xlib);
}

/* NULL without the libraries. */
static xcb_connection_t *
xlib_connection(Display *display)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_xlib_once);
    return has_xlib && load_xcb() ? xlib.XGetXCBConnection(display) : NULL;
}

static void
ignore_outcome(xcb_connection_t *connection, xcb_void_cookie_t request)
{
    xcb.xcb_discard_reply(connection, request.sequence);
}

static bool
succeeds(xcb_connection_t *connection, xcb_void_cookie_t request)
{
    xcb_generic_error_t *error = xcb.xcb_request_check(connection, request);
    const bool succeeded = !error;
    free(error);
    return succeeded;
}

static bool
depth_has_bgra_visual(const xcb_depth_t *depth, xcb_visualid_t id)
{
    const xcb_visualtype_t *visuals = xcb.xcb_depth_visuals(depth);
    for (unsigned i = 0; i < depth->visuals_len; i++) {
        if (visuals[i].visual_id == id)
            return (depth->depth == 24 || depth->depth == 32) && visuals[i].red_mask == 0xff0000 &&
                   visuals[i].blue_mask == 0xff;
    }
    return false;
}

static bool
is_bgra_visual(xcb_connection_t *connection, xcb_visualid_t id)
{
    const xcb_setup_t *setup = xcb.xcb_get_setup(connection);
    if (!setup || setup->image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST)
        return false;
    for (xcb_screen_iterator_t screen = xcb.xcb_setup_roots_iterator(setup); screen.rem;
         xcb.xcb_screen_next(&screen)) {
        for (xcb_depth_iterator_t depth = xcb.xcb_screen_allowed_depths_iterator(screen.data);
             depth.rem; xcb.xcb_depth_next(&depth)) {
            if (depth_has_bgra_visual(depth.data, id))
                return true;
        }
    }
    return false;
}

/* A round trip, after which the server is done with all earlier requests. */
static VkResult
query_geometry(const void *owner, const struct bw_window *window, struct bw_window_info *info)
{
    xcb_generic_error_t *error = NULL;
    xcb_get_geometry_reply_t *reply = xcb.xcb_get_geometry_reply(
        window->connection, xcb.xcb_get_geometry(window->connection, window->id), &error);
    free(error);
    if (!reply)
        return bw_errorf(owner, VK_ERROR_SURFACE_LOST_KHR, "the X window %#x is gone",
                         (xcb_window_t)window->id);
    info->extent_px = (VkExtent2D){reply->width, reply->height};
    info->has_alpha = reply->depth == 32;
    free(reply);
    return VK_SUCCESS;
}

static VkResult
describe(const void *owner, const struct bw_window *window, struct bw_window_info *info)
{
    xcb_connection_t *connection = window->connection;
    if (!connection)
        return bw_errorf(owner, VK_ERROR_SURFACE_LOST_KHR,
                         "X11 surfaces need libxcb.so.1 and, with Xlib, libX11-xcb.so.1");

    const xcb_get_window_attributes_cookie_t request =
        xcb.xcb_get_window_attributes(connection, window->id);
    const VkResult result = query_geometry(owner, window, info);
    xcb_generic_error_t *error = NULL;
    xcb_get_window_attributes_reply_t *reply =
        xcb.xcb_get_window_attributes_reply(connection, request, &error);
    info->is_supported = reply && is_bgra_visual(connection, reply->visual);
    free(reply);
    free(error);
    return result;
}

static bool
can_share_memory(xcb_connection_t *connection)
{
    /* Sending a descriptor over any other kind of socket would break the connection. */
    int domain = AF_UNSPEC;
    getsockopt(xcb.xcb_get_file_descriptor(connection), SOL_SOCKET, SO_DOMAIN, &domain,
               &(socklen_t){sizeof(domain)});
    if (!has_shm || domain != AF_UNIX)
        return false;
    const xcb_query_extension_reply_t *extension =
        xcb.xcb_get_extension_data(connection, shm.xcb_shm_id);
    if (!extension || !extension->present)
        return false;

    xcb_shm_query_version_reply_t *version =
        shm.xcb_shm_query_version_reply(connection, shm.xcb_shm_query_version(connection), NULL);
    const bool takes_descriptors =
        version && (version->major_version > 1 || version->minor_version >= 2);
    free(version);
    return takes_descriptors;
}

static VkResult
open_output(struct bw_output *base)
{
    struct x11_output *output = (struct x11_output *)base;
    xcb_connection_t *connection = base->window.connection;
    struct bw_window_info info = {0};
    const VkResult result = describe(base->owner, &base->window, &info);
    if (result != VK_SUCCESS)
        return result;
    if (!info.is_supported)
        return bw_errorf(base->owner, VK_ERROR_INITIALIZATION_FAILED,
                         "the X window's visual is not 8-bit RGB");

    base->needs_opaque_pixels = base->is_opaque && info.has_alpha;
    output->depth = info.has_alpha ? 32 : 24;
    output->shares_memory = can_share_memory(connection);
    output->context = xcb.xcb_generate_id(connection);
    ignore_outcome(connection,
                   xcb.xcb_create_gc_checked(connection, output->context, base->window.id,
                                             XCB_GC_GRAPHICS_EXPOSURES, &(uint32_t){false}));
    return VK_SUCCESS;
}

static VkResult
add_buffer(struct bw_output *base, uint32_t index, const struct bw_pixels *pixels)
{
    struct x11_output *output = (struct x11_output *)base;
    xcb_connection_t *connection = base->window.connection;
    output->buffers[index].pixels = *pixels;

    /* xcb closes the descriptor that it sends. */
    const int fd = output->shares_memory ? fcntl(pixels->fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (fd >= 0) {
        const xcb_shm_seg_t segment = xcb.xcb_generate_id(connection);
        if (succeeds(connection, shm.xcb_shm_attach_fd_checked(connection, segment, fd, true)))
            output->buffers[index].segment = segment;
    }
    return VK_SUCCESS;
}

static void
close_output(struct bw_output *base)
{
    struct x11_output *output = (struct x11_output *)base;
    xcb_connection_t *connection = base->window.connection;
    if (!output->context)
        return;
    for (uint32_t i = 0; i < base->buffer_count; i++) {
        if (output->buffers[i].segment)
            ignore_outcome(connection,
                           shm.xcb_shm_detach_checked(connection, output->buffers[i].segment));
    }
    /* Waiting for this means that the server has let go of the memory too. */
    succeeds(connection, xcb.xcb_free_gc_checked(connection, output->context));
}

static VkResult
send_pixels(const struct x11_output *output, const struct bw_pixels *pixels, VkRect2D area)
{
    xcb_connection_t *connection = output->base.window.connection;
    uint8_t *band = malloc(BAND_B);
    if (!band)
        return bw_errorf(output->base.owner, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no memory to send pixels");

    const size_t row_B = area.extent.width * sizeof(uint32_t);
    const uint8_t *row = pixels->data + (size_t)area.offset.y * pixels->row_pitch_B +
                         area.offset.x * sizeof(uint32_t);
    for (uint32_t y = 0, row_count; y < area.extent.height; y += row_count) {
        row_count = BW_MIN(BAND_B / row_B, area.extent.height - y);
        for (uint32_t i = 0; i < row_count; i++, row += pixels->row_pitch_B)
            memcpy(band + i * row_B, row, row_B);
        ignore_outcome(connection,
                       xcb.xcb_put_image_checked(
                           connection, XCB_IMAGE_FORMAT_Z_PIXMAP, output->base.window.id,
                           output->context, area.extent.width, row_count, area.offset.x,
                           area.offset.y + y, 0, output->depth, row_count * row_B, band));
    }
    free(band);
    return VK_SUCCESS;
}

static VkResult
show(struct bw_output *base, uint32_t index, VkRect2D damage, VkPresentModeKHR mode)
{
    struct x11_output *output = (struct x11_output *)base;
    struct x11_buffer *buffer = &output->buffers[index];
    xcb_connection_t *connection = base->window.connection;
    VkResult result = VK_SUCCESS;
    if (buffer->segment) {
        ignore_outcome(connection,
                       shm.xcb_shm_put_image_checked(
                           connection, base->window.id, output->context,
                           buffer->pixels.row_pitch_B / sizeof(uint32_t), base->extent_px.height,
                           damage.offset.x, damage.offset.y, damage.extent.width,
                           damage.extent.height, damage.offset.x, damage.offset.y, output->depth,
                           XCB_IMAGE_FORMAT_Z_PIXMAP, false, buffer->segment, 0));
        buffer->shown_at = ++output->shown_count;
    } else {
        result = send_pixels(output, &buffer->pixels, damage);
    }
    xcb.xcb_flush(connection);
    return result;
}

static VkResult
update(struct bw_output *base, uint64_t deadline_ns)
{
    struct x11_output *output = (struct x11_output *)base;
    const uint64_t shown_count = output->shown_count;
    struct bw_window_info info = {0};
    const VkResult result = query_geometry(base->owner, &base->window, &info);
    if (result != VK_SUCCESS)
        return result;

    output->served_count = shown_count;
    const bool fits = info.extent_px.width == base->extent_px.width &&
                      info.extent_px.height == base->extent_px.height;
    return fits ? VK_SUCCESS : VK_ERROR_OUT_OF_DATE_KHR;
}

static bool
holds(const struct bw_output *base, uint32_t index)
{
    const struct x11_output *output = (const struct x11_output *)base;
    return output->buffers[index].shown_at > output->served_count;
}

static const struct bw_window_ops x11_ops = {
    .describe = describe,
    .output_B = sizeof(struct x11_output),
    .buffer_B = sizeof(struct x11_buffer),
    .open = open_output,
    .add_buffer = add_buffer,
    .close = close_output,
    .show = show,
    .update = update,
    .holds = holds,
};

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *pCreateInfo,
                       const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    const struct bw_window window = {&x11_ops, load_xcb() ? pCreateInfo->connection : NULL,
                                     pCreateInfo->window};
    return bw_surface_create(instance, window, pAllocator, pSurface);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_CreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR *pCreateInfo,
                        const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
    const struct bw_window window = {&x11_ops, xlib_connection(pCreateInfo->dpy),
                                     pCreateInfo->window};
    return bw_surface_create(instance, window, pAllocator, pSurface);
}

VKAPI_ATTR VkBool32 VKAPI_CALL
bw_GetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice physicalDevice,
                                              uint32_t queueFamilyIndex,
                                              xcb_connection_t *connection,
                                              xcb_visualid_t visual_id)
{
    return load_xcb() && is_bgra_visual(connection, visual_id);
}

VKAPI_ATTR VkBool32 VKAPI_CALL
bw_GetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice physicalDevice,
                                               uint32_t queueFamilyIndex, Display *dpy,
                                               VisualID visualID)
{
    xcb_connection_t *connection = xlib_connection(dpy);
    return connection && is_bgra_visual(connection, visualID);
}
