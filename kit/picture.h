/* Pictures on disk, as tightly packed 8-bit RGBA. */
#pragma once

#include <stdint.h>

void kit_png_write(const char *path, const void *rgba, uint32_t width_px, uint32_t height_px);

/* The pixels are for free(). */
void *kit_png_read(const char *path, uint32_t *width_px, uint32_t *height_px);
