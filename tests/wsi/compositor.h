/* Just enough of a Wayland compositor, on a thread of the test, to see what a client commits. */
#pragma once

#include "support/test.h"

#define COMPOSITOR_MAX_PIXELS (64 * 64)

struct commit {
    unsigned count; /* of commits so far */
    unsigned frame_requests;
    uint32_t format;
    VkRect2D damage;
    VkExtent2D extent_px;
    uint32_t pixels[COMPOSITOR_MAX_PIXELS];
};

/* It holds each buffer until the next commit. A hidden surface gets no frame events.
 * `socket` is the client's end of the connection. */
struct compositor *compositor_start(bool is_hidden, int *socket);

/* The last commit. Ask after a round trip. */
struct commit compositor_last_commit(struct compositor *compositor);

/* Drops the connection, as a crash would. */
void compositor_hang_up(struct compositor *compositor);

/* Returns once the connection is closed. */
void compositor_finish(struct compositor *compositor);
