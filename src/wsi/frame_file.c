/* BINDWEED_FRAMES: presented pictures as PNG files. */
#include "wsi/frame.h"
#include "wsi/library.h"

#include <errno.h>
#include <limits.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define PNG_SYMBOLS(X) X(png_image_write_to_file)

static struct {
    PNG_SYMBOLS(BW_SYMBOL_MEMBER)
} png;

static void
load_png(void)
{
    bw_library_load("libpng16.so.16", PNG_SYMBOLS(BW_SYMBOL_NAME), &png);
}

/* Returns why it failed, or NULL. */
static const char *
write_png(const struct bw_frame *frame, const char *path, png_image *picture)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_png);
    if (!png.png_image_write_to_file)
        return "libpng16.so.16 is not installed";

    const size_t row_pitch_B = (size_t)picture->width * sizeof(uint32_t);
    uint8_t *pixels = malloc(row_pitch_B * picture->height);
    if (!pixels)
        return "out of memory";
    bw_frame_read(frame, pixels, row_pitch_B);
    const bool written = png.png_image_write_to_file(picture, path, false, pixels, 0, NULL);
    free(pixels);
    return written ? NULL : picture->message;
}

void
bw_frame_save(const struct bw_frame *frame, const char *folder)
{
    /* One sequence for the process, so that a new swapchain does not overwrite an old one's. */
    static atomic_uint frame_count;
    static atomic_bool warned;

    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/frame-%06u.png", folder, atomic_fetch_add(&frame_count, 1));
    png_image picture = {
        .version = PNG_IMAGE_VERSION,
        .width = frame->swapchain->extent_px.width,
        .height = frame->swapchain->extent_px.height,
        .format = PNG_FORMAT_BGRA,
        .flags = PNG_IMAGE_FLAG_FAST,
    };
    const bool has_folder = mkdir(folder, 0777) == 0 || errno == EEXIST;
    const char *problem = has_folder ? write_png(frame, path, &picture) : strerror(errno);
    if (problem && !atomic_exchange(&warned, true))
        bw_warnf(frame->swapchain, "BINDWEED_FRAMES: cannot write %s: %s", path, problem);
}
