/* Changing the current graphics state. */
#pragma once

#include "cmd/graphics/exec.h"

/* Writes bytes of the state, and tells the next draw if that changed anything. */
void bw_graphics_write_state(struct bw_graphics_exec *graphics, size_t offset_B, const void *data,
                             size_t size_B);
