/* The rasteriser: render passes, draws and attachment clears.
 *
 * One queue's thread owns a rasteriser. Work is recorded as it arrives and runs on the worker pool
 * when the pass is flushed or ended, or when its bins are full. Every struct that is passed in is
 * copied; the memory and objects that it points at must last until the next flush.
 */
#pragma once

#include "pipeline/graphics/state.h"
#include "shader/abi.h"
#include "util/pool.h"

struct bw_image_view;
struct bw_pipeline_request;
struct bw_raster;
struct bw_vertex_layout;

struct bw_attachment {
    const struct bw_image_view *view; /* NULL where there is none */
    VkAttachmentLoadOp load;
    VkAttachmentStoreOp store;
    VkClearValue clear;
    const struct bw_image_view *resolve_view; /* may be NULL */
    VkResolveModeFlagBits resolve_mode;
};

struct bw_pass {
    VkRect2D area;
    uint32_t layer_count; /* ignored with a view mask */
    uint32_t view_mask;
    uint32_t color_count;
    struct bw_attachment color[BW_MAX_COLOR_ATTACHMENTS];
    struct bw_attachment depth, stencil;
    uint32_t device_index;
    bool is_protected;
};

/* Draws add to these at any time up to the next flush. */
struct bw_raster_counters {
    uint64_t input_vertices, input_primitives, vertex_invocations;
    uint64_t clip_invocations, clip_primitives;
    uint64_t fragment_invocations, samples_passed;
};

/* The bound bytes of a buffer, from the binding's offset. Zeros for a null buffer. */
struct bw_draw_buffer {
    bw_address address;
    uint64_t size_B;
};

/* What changed since this rasteriser's last draw. The first draw of a pass ignores it. */
enum bw_draw_changes {
    BW_CHANGED_STATE = 1 << 0,          /* the pipeline, or any member of the state */
    BW_CHANGED_VERTEX_BUFFERS = 1 << 1, /* their addresses, sizes or strides */
};

struct bw_draw {
    const struct bw_graphics_pipeline *pipeline; /* for its programs */
    const struct bw_graphics_state *state;
    const struct bw_shader_env *env;
    uint32_t push_B;  /* the push constants that the pipeline's layout has */
    uint32_t changes; /* enum bw_draw_changes */

    const struct bw_draw_buffer *vertex_buffers; /* BW_MAX_VERTEX_BINDINGS of them */
    struct bw_draw_buffer index_buffer;
    uint32_t index_B; /* 1, 2 or 4; 0 for a draw without indices */

    uint32_t first, count; /* indices or vertices */
    int32_t vertex_offset; /* with indices */
    uint32_t first_instance, instance_count;
    uint32_t draw_index;

    struct bw_raster_counters *counters; /* NULL unless a query is active */
};

/* NULL when memory runs out. `worker` is the owning thread's. */
struct bw_raster *bw_raster_create(struct bw_worker *worker);
void bw_raster_destroy(struct bw_raster *raster);

void bw_raster_begin(struct bw_raster *raster, const struct bw_pass *pass);

/* Draws every view, for a pipeline without tessellation, geometry shader or active transform
 * feedback. raster/submit.h serves the others. */
void bw_raster_draw(struct bw_raster *raster, const struct bw_draw *draw);

/* As vkCmdClearAttachments, for one attachment and one rectangle. */
void bw_raster_clear(struct bw_raster *raster, const VkClearAttachment *attachment,
                     const VkClearRect *rect);

/* Finishes all work so far and leaves the attachments in their images. The pass goes on. */
void bw_raster_flush(struct bw_raster *raster);

/* Finishes the pass, with its resolves and stores. Returns VK_ERROR_OUT_OF_HOST_MEMORY where some
 * of its work was dropped for want of memory. */
VkResult bw_raster_end(struct bw_raster *raster);

/* Compile the code that a plain draw with the pipeline's own state and targets needs, unless that
 * depends on dynamic state or on textures. The fragment stage suits any pipeline. Thread-safe. */
VkResult bw_raster_precompile_vertex(struct bw_pipeline_request *request,
                                     const struct bw_graphics_pipeline *pipeline,
                                     const struct bw_vertex_layout *layout);
VkResult bw_raster_precompile_fragment(struct bw_pipeline_request *request,
                                       const struct bw_graphics_pipeline *pipeline);
