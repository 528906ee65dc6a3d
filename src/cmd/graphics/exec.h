/* The graphics part of a bw_exec: what is bound, and the work that is still deferred. */
#pragma once

#include "cmd/cmd_buffer.h"
#include "cmd/graphics/query.h"
#include "raster/geometry/geometry.h"

struct bw_graphics_exec {
    struct bw_graphics_state state;
    struct bw_draw_buffer vertex_buffers[BW_MAX_VERTEX_BINDINGS];
    struct bw_draw draw; /* its bindings last from draw to draw; `pipeline` may be NULL */
    const struct bw_geometry_plan *plan; /* of the bound pipeline */
    uint32_t index_B;                    /* of the bound index buffer */

    struct bw_raster *raster;     /* made by the first pass */
    struct bw_geometry *geometry; /* made by the first draw that needs it */
    bool in_pass;                 /* also while the pass is suspended */
    uint32_t view_mask;

    struct bw_xfb_target xfb_targets[BW_MAX_XFB_BUFFERS];
    bool xfb_active;

    struct bw_query_log queries;
};

static inline struct bw_graphics_exec *
bw_graphics_exec(const struct bw_exec *exec)
{
    return exec->state[BW_PART_GRAPHICS];
}

/* Finishes the deferred work of the current pass, if there is one. */
void bw_graphics_flush(struct bw_exec *exec);

/* Ends the current pass, if there is one. */
void bw_graphics_end_pass(struct bw_exec *exec);

/* Part of a VkBuffer as it is bound. A null handle gives an empty range. */
struct bw_draw_buffer bw_buffer_binding(VkBuffer buffer, VkDeviceSize offset_B,
                                        VkDeviceSize size_B);

/* The host address of `size_B` bytes at `offset_B` in a range, or NULL where they lie outside it or
 * this work may not touch them. */
void *bw_exec_map(const struct bw_exec *exec, struct bw_draw_buffer range, uint64_t offset_B,
                  uint64_t size_B, bool writes);

/* The first word of a range, or 0 where it cannot be read. */
uint32_t bw_exec_read_word(const struct bw_exec *exec, struct bw_draw_buffer range);
