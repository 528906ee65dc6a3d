#include "cmd/graphics/exec.h"

#include <string.h>

#include "cmd/graphics/rendering.h"
#include "memory/buffer.h"

struct bw_draw_buffer
bw_buffer_binding(VkBuffer _buffer, VkDeviceSize offset_B, VkDeviceSize size_B)
{
    BW_FROM_HANDLE(bw_buffer, buffer, _buffer);
    const uint64_t range_B = bw_buffer_range_B(buffer, offset_B, size_B);
    const bw_address address = range_B ? bw_buffer_address(buffer, offset_B) : 0;
    return (struct bw_draw_buffer){address, address ? range_B : 0};
}

void *
bw_exec_map(const struct bw_exec *exec, struct bw_draw_buffer range, uint64_t offset_B,
            uint64_t size_B, bool writes)
{
    if (offset_B > range.size_B || size_B > range.size_B - offset_B ||
        !bw_address_allows(range.address, exec->is_protected, writes))
        return NULL;
    return bw_address_resolve(range.address, exec->device_index) + offset_B;
}

uint32_t
bw_exec_read_word(const struct bw_exec *exec, struct bw_draw_buffer range)
{
    uint32_t word = 0;
    const void *source = bw_exec_map(exec, range, 0, sizeof(word), false);
    if (source)
        memcpy(&word, source, sizeof(word));
    return word;
}

void
bw_graphics_flush(struct bw_exec *exec)
{
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    if (graphics->in_pass) {
        bw_raster_flush(graphics->raster);
        bw_query_log_settle(&graphics->queries);
    }
}

void
bw_graphics_end_pass(struct bw_exec *exec)
{
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    if (!graphics->in_pass)
        return;
    graphics->in_pass = false;
    graphics->view_mask = 0;
    if (bw_raster_end(graphics->raster) != VK_SUCCESS)
        bw_exec_fail(exec, "no memory to finish a render pass");
    bw_query_log_settle(&graphics->queries);
}

/* Nothing is inherited from the last command buffer, whose objects may be gone. */
static void
begin(struct bw_exec *exec)
{
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    memset(&graphics->state, 0, sizeof(graphics->state));
    memset(graphics->vertex_buffers, 0, sizeof(graphics->vertex_buffers));
    memset(graphics->xfb_targets, 0, sizeof(graphics->xfb_targets));
    graphics->state.samples = 1;
    graphics->xfb_active = false;
    graphics->index_B = sizeof(uint32_t);
    graphics->draw = (struct bw_draw){
        .state = &graphics->state,
        .env = &exec->env[VK_PIPELINE_BIND_POINT_GRAPHICS],
        .changes = BW_CHANGED_STATE | BW_CHANGED_VERTEX_BUFFERS,
        .vertex_buffers = graphics->vertex_buffers,
    };
}

/* Inside a pass this is a self-dependency, and later draws read attachments from their images. */
static void
barrier(struct bw_exec *exec, const struct bw_barrier *barrier)
{
    bw_graphics_flush(exec);
}

static void
end(struct bw_exec *exec)
{
    bw_graphics_end_pass(exec);
    bw_query_log_finish(&bw_graphics_exec(exec)->queries);
}

static void
destroy(struct bw_exec *exec)
{
    struct bw_graphics_exec *graphics = bw_graphics_exec(exec);
    if (graphics->geometry)
        bw_geometry_destroy(graphics->geometry);
    if (graphics->raster)
        bw_raster_destroy(graphics->raster);
}

const struct bw_part_ops bw_graphics_part = {
    .record_state_B = sizeof(struct bw_graphics_recording),
    .exec_state_B = sizeof(struct bw_graphics_exec),
    .begin = begin,
    .barrier = barrier,
    .end = end,
    .destroy = destroy,
};
