#include "raster/geometry/xfb.h"

#include <string.h>

#include "raster/geometry/batch.h"

#define WORD_B sizeof(uint32_t)

static bool
is_captured(const struct bw_shader_info *info, uint32_t slot)
{
    const struct bw_xfb_slot *place = &info->xfb.slots[slot];
    return info->xfb.enabled && place->captured && place->buffer < BW_MAX_XFB_BUFFERS &&
           place->offset_B + WORD_B <= info->xfb.stride_B[place->buffer];
}

static void
add_word(struct bw_xfb_plan *plan, uint32_t source_B, const struct bw_xfb_slot *place)
{
    if (plan->run_count) {
        struct bw_xfb_run *last = &plan->runs[plan->run_count - 1];
        if (last->buffer == place->buffer && last->source_B + last->size_B == source_B &&
            last->target_B + last->size_B == place->offset_B) {
            last->size_B += WORD_B;
            return;
        }
    }
    plan->runs[plan->run_count++] =
        (struct bw_xfb_run){source_B, place->offset_B, WORD_B, place->buffer};
}

void
bw_xfb_plan_init(struct bw_xfb_plan *plan, const struct bw_shader_info *info,
                 struct bw_vertex_layout *layout)
{
    *plan = (struct bw_xfb_plan){0};
    for (uint32_t slot = 0; slot < BW_SLOT_VERTEX_COUNT; slot++) {
        if (is_captured(info, slot))
            bw_vertex_layout_add(layout, slot);
    }
    for (uint32_t slot = 0; slot < BW_SLOT_VERTEX_COUNT; slot++) {
        if (!is_captured(info, slot))
            continue;
        const uint32_t buffer = info->xfb.slots[slot].buffer;
        plan->strides_B[buffer] = info->xfb.stride_B[buffer];
        plan->buffer_masks[info->xfb.stream[buffer] % BW_MAX_XFB_STREAMS] |= 1u << buffer;
        add_word(plan, bw_vertex_layout_word(layout, slot) * WORD_B, &info->xfb.slots[slot]);
    }
}

/* Inlined with a constant size for the common ones, this is a plain load and store per vertex. */
static inline void
copy_run(uint8_t *target, size_t stride_B, const uint8_t *source, const struct bw_batch *batch,
         size_t count, size_t size_B)
{
    const uint32_t *indices = batch->indices.data;
    const size_t vertex_B = batch->vertex_B;
    for (size_t i = 0; i < count; i++)
        memcpy(target + i * stride_B, source + indices[i] * vertex_B, size_B);
}

uint32_t
bw_xfb_capture(const struct bw_xfb_plan *plan, struct bw_xfb_target *targets, uint32_t stream,
               const struct bw_batch *batch)
{
    uint32_t buffers = 0;
    uint64_t count = batch->primitive_count;
    bw_foreach_bit(buffer, plan->buffer_masks[stream]) {
        const struct bw_xfb_target *target = &targets[buffer];
        if (!target->data)
            continue;
        const uint64_t room_B = target->size_B - BW_MIN(target->position_B, target->size_B);
        count = BW_MIN(count, room_B / plan->strides_B[buffer] / batch->vertices_each);
        buffers |= 1u << buffer;
    }

    const size_t vertex_count = count * batch->vertices_each;
    for (uint32_t i = 0; count && i < plan->run_count; i++) {
        const struct bw_xfb_run *run = &plan->runs[i];
        if (!(buffers >> run->buffer & 1))
            continue;
        uint8_t *target =
            targets[run->buffer].data + targets[run->buffer].position_B + run->target_B;
        const uint8_t *source = (const uint8_t *)batch->vertices.data + run->source_B;
        const size_t stride_B = plan->strides_B[run->buffer];
        if (run->size_B == 4 * WORD_B)
            copy_run(target, stride_B, source, batch, vertex_count, 4 * WORD_B);
        else
            copy_run(target, stride_B, source, batch, vertex_count, run->size_B);
    }
    bw_foreach_bit(buffer, buffers)
        targets[buffer].position_B += vertex_count * plan->strides_B[buffer];
    return count;
}
