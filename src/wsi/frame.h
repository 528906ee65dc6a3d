/* A presented picture: which image, from which instances. */
#pragma once

#include "wsi/swapchain.h"

struct bw_frame {
    struct bw_swapchain *swapchain;
    uint32_t index;
    uint32_t device_mask; /* several instances are added up */
};

/* Writes the picture as B8G8R8A8 rows. A protected one comes out black. */
void bw_frame_read(const struct bw_frame *frame, uint8_t *pixels, size_t row_pitch_B);

/* Saves the picture in the folder that BINDWEED_FRAMES names, and warns once if it cannot. */
void bw_frame_save(const struct bw_frame *frame, const char *folder);
