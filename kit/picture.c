#include "kit/picture.h"

#include "kit/fail.h"

#include <png.h>

void
kit_png_write(const char *path, const void *rgba, uint32_t width_px, uint32_t height_px)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = width_px,
                       .height = height_px,
                       .format = PNG_FORMAT_RGBA};
    if (!png_image_write_to_file(&image, path, false, rgba, 0, NULL))
        kit_fail("cannot write %s: %s", path, image.message);
}

void *
kit_png_read(const char *path, uint32_t *width_px, uint32_t *height_px)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_file(&image, path))
        kit_fail("cannot read %s: %s", path, image.message);
    image.format = PNG_FORMAT_RGBA;
    void *rgba = kit_calloc((size_t)image.width * image.height * 4);
    if (!png_image_finish_read(&image, NULL, rgba, 0, NULL))
        kit_fail("cannot read %s: %s", path, image.message);
    *width_px = image.width;
    *height_px = image.height;
    return rgba;
}
