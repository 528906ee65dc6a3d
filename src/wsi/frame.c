#include "wsi/frame.h"

#include <string.h>

#define PIXEL_B 4
#define RUN_PX 1024

static void
add_saturating(uint8_t *sum, const uint8_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] = BW_MIN(sum[i] + values[i], UINT8_MAX);
}

static void
read_run(const struct bw_frame *frame, struct bw_block_position at, uint32_t count_px,
         uint32_t *pixels)
{
    const struct bw_image *image = frame->swapchain->chain.images[frame->index];
    const struct bw_plane_layout *plane = &image->layout.planes[0];
    const bw_address address = bw_image_address(image, 0);
    if (!bw_address_allows(address, false, false)) {
        memset(pixels, 0, (size_t)count_px * PIXEL_B);
        return;
    }

    const unsigned first = __builtin_ctz(frame->device_mask);
    bw_plane_read_row(plane, bw_address_resolve(address, first), at, count_px, pixels);
    bw_foreach_bit(device, frame->device_mask & ~(1u << first)) {
        uint8_t more[RUN_PX * PIXEL_B];
        bw_plane_read_row(plane, bw_address_resolve(address, device), at, count_px, more);
        add_saturating((uint8_t *)pixels, more, (size_t)count_px * PIXEL_B);
    }
}

/* Whole vectors, since compilers leave a loop of unknown length scalar at -O2. */
static void
convert_run(const struct bw_swapchain *swapchain, uint32_t pixels[RUN_PX], uint32_t count_px)
{
    typedef uint32_t vector __attribute__((vector_size(16), aligned(4)));
    const uint32_t alpha = swapchain->is_opaque ? 0xff000000 : 0;
    const bool swap = swapchain->format->red_first;
    for (vector *v = (vector *)pixels; (uint32_t *)v < pixels + count_px; v++)
        *v = alpha | (swap ? (*v & 0xff00ff00) | (*v >> 16 & 0xff) | (*v & 0xff) << 16 : *v);
}

void
bw_frame_read(const struct bw_frame *frame, uint8_t *pixels, size_t row_pitch_B)
{
    const VkExtent2D extent = frame->swapchain->extent_px;
    uint32_t run[RUN_PX] = {0};
    for (uint32_t y = 0; y < extent.height; y++) {
        for (uint32_t x = 0; x < extent.width; x += RUN_PX) {
            const uint32_t count_px = BW_MIN(extent.width - x, RUN_PX);
            read_run(frame, (struct bw_block_position){.x_bl = x, .y_bl = y}, count_px, run);
            convert_run(frame->swapchain, run, count_px);
            memcpy(pixels + y * row_pitch_B + (size_t)x * PIXEL_B, run, (size_t)count_px * PIXEL_B);
        }
    }
}
