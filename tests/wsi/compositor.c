#include "compositor.h"

#include <sys/socket.h>
#include <wayland-server.h>

struct compositor {
    struct wl_display *display;
    struct wl_listener client_gone;
    int socket;
    pthread_t thread;
    bool is_hidden;
    struct wl_resource *attached, *shown, *frame;
    pthread_mutex_t lock;
    struct commit commit;
};

static void
on_attach(struct wl_client *client, struct wl_resource *surface, struct wl_resource *buffer,
          int32_t x, int32_t y)
{
    struct compositor *compositor = wl_resource_get_user_data(surface);
    compositor->attached = buffer;
}

static void
on_damage(struct wl_client *client, struct wl_resource *surface, int32_t x, int32_t y,
          int32_t width, int32_t height)
{
    struct compositor *compositor = wl_resource_get_user_data(surface);
    pthread_mutex_lock(&compositor->lock);
    compositor->commit.damage = (VkRect2D){{x, y}, {width, height}};
    pthread_mutex_unlock(&compositor->lock);
}

static void
on_frame(struct wl_client *client, struct wl_resource *surface, uint32_t id)
{
    struct compositor *compositor = wl_resource_get_user_data(surface);
    compositor->frame = wl_resource_create(client, &wl_callback_interface, 1, id);
    pthread_mutex_lock(&compositor->lock);
    compositor->commit.frame_requests++;
    pthread_mutex_unlock(&compositor->lock);
}

static void
record(struct commit *commit, struct wl_shm_buffer *buffer)
{
    const uint32_t width_px = wl_shm_buffer_get_width(buffer),
                   height_px = wl_shm_buffer_get_height(buffer);
    const uint8_t *rows = wl_shm_buffer_get_data(buffer);
    expect(width_px * height_px <= COMPOSITOR_MAX_PIXELS, "the buffer is too large");
    commit->count++;
    commit->format = wl_shm_buffer_get_format(buffer);
    commit->extent_px = (VkExtent2D){width_px, height_px};
    for (size_t y = 0; y < height_px; y++)
        memcpy(&commit->pixels[y * width_px], rows + y * wl_shm_buffer_get_stride(buffer),
               width_px * sizeof(uint32_t));
}

static void
on_commit(struct wl_client *client, struct wl_resource *surface)
{
    struct compositor *compositor = wl_resource_get_user_data(surface);
    pthread_mutex_lock(&compositor->lock);
    record(&compositor->commit, wl_shm_buffer_get(compositor->attached));
    pthread_mutex_unlock(&compositor->lock);

    if (compositor->shown)
        wl_buffer_send_release(compositor->shown);
    compositor->shown = compositor->attached;
    if (compositor->frame && !compositor->is_hidden) {
        wl_callback_send_done(compositor->frame, 0);
        wl_resource_destroy(compositor->frame);
        compositor->frame = NULL;
    }
}

static void
create_surface(struct wl_client *client, struct wl_resource *parent, uint32_t id)
{
    static const struct wl_surface_interface requests = {
        .attach = on_attach, .damage_buffer = on_damage, .frame = on_frame, .commit = on_commit};
    struct wl_resource *surface =
        wl_resource_create(client, &wl_surface_interface, wl_resource_get_version(parent), id);
    wl_resource_set_implementation(surface, &requests, wl_resource_get_user_data(parent), NULL);
}

static void
on_bind(struct wl_client *client, void *compositor, uint32_t version, uint32_t id)
{
    static const struct wl_compositor_interface requests = {.create_surface = create_surface};
    wl_resource_set_implementation(
        wl_resource_create(client, &wl_compositor_interface, version, id), &requests, compositor,
        NULL);
}

static void
on_client_gone(struct wl_listener *listener, void *client)
{
    wl_display_terminate(BW_CONTAINER_OF(listener, struct compositor, client_gone)->display);
}

static void *
serve(void *display)
{
    wl_display_run(display);
    return NULL;
}

struct compositor *
compositor_start(bool is_hidden, int *socket)
{
    int ends[2];
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends), 0);
    struct compositor *compositor = kit_calloc(sizeof(*compositor));
    compositor->is_hidden = is_hidden;
    compositor->socket = ends[0];
    compositor->display = wl_display_create();
    compositor->client_gone.notify = on_client_gone;
    pthread_mutex_init(&compositor->lock, NULL);

    wl_global_create(compositor->display, &wl_compositor_interface,
                     WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION, compositor, on_bind);
    wl_display_init_shm(compositor->display);
    wl_client_add_destroy_listener(wl_client_create(compositor->display, ends[0]),
                                   &compositor->client_gone);
    pthread_create(&compositor->thread, NULL, serve, compositor->display);
    *socket = ends[1];
    return compositor;
}

struct commit
compositor_last_commit(struct compositor *compositor)
{
    pthread_mutex_lock(&compositor->lock);
    const struct commit commit = compositor->commit;
    pthread_mutex_unlock(&compositor->lock);
    return commit;
}

void
compositor_hang_up(struct compositor *compositor)
{
    shutdown(compositor->socket, SHUT_RDWR);
}

void
compositor_finish(struct compositor *compositor)
{
    pthread_join(compositor->thread, NULL);
    wl_display_destroy(compositor->display);
    free(compositor);
}
