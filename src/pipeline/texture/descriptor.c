#include "pipeline/texture/descriptor.h"

#include <string.h>

#include "memory/image_view.h"
#include "pipeline/texture/sampler.h"

/* Shaders address less than this with 32-bit offsets, with room to load past the last texel. */
#define SMALL_B (INT32_MAX - BW_IMAGE_ALIGNMENT_B)

unsigned
bw_pack_swizzle(VkComponentMapping mapping)
{
    const VkComponentSwizzle components[] = {mapping.r, mapping.g, mapping.b, mapping.a};
    unsigned packed = 0;
    for (unsigned c = 0; c < 4; c++) {
        unsigned source = c;
        if (components[c] == VK_COMPONENT_SWIZZLE_ZERO || components[c] == VK_COMPONENT_SWIZZLE_ONE)
            source = BW_SWIZZLE_ZERO + (components[c] - VK_COMPONENT_SWIZZLE_ZERO);
        else if (components[c] != VK_COMPONENT_SWIZZLE_IDENTITY)
            source = (components[c] - VK_COMPONENT_SWIZZLE_R) & 3;
        packed |= source << 3 * c;
    }
    return packed;
}

/* The format that shaders see, or NULL if it does not fit the image's blocks. */
static const struct bw_format *
view_format(const struct bw_image_view *view, const struct bw_format *plane)
{
    const struct bw_format *image = view->image->layout.info.format;
    const struct bw_format *format = bw_format_get(view->format);
    if (!format || image->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return plane;
    if (format->plane_count > 1) {
        const bool is_whole = format == image && view->aspects == VK_IMAGE_ASPECT_COLOR_BIT;
        return is_whole ? format : plane;
    }
    const bool same_blocks = format->block_width_px == plane->block_width_px &&
                             format->block_height_px == plane->block_height_px;
    return format->block_B == plane->block_B && (same_blocks || format->block_width_px == 1)
               ? format
               : NULL;
}

static void
describe_levels(struct bw_image_descriptor *descriptor, const struct bw_image_view *view,
                const struct bw_plane_layout *plane, const struct bw_format *format)
{
    const struct bw_level_layout *levels = &plane->levels[view->base_level];
    /* Where each block is a texel, the extents of further levels would not follow by halving. */
    const bool is_of_blocks = format->block_width_px != plane->format->block_width_px;
    const VkExtent3D extent = is_of_blocks ? levels->extent_bl : levels->extent_px;
    descriptor->extent_px[0] = extent.width;
    descriptor->extent_px[1] = extent.height;
    descriptor->extent_px[2] = extent.depth;
    descriptor->level_count = is_of_blocks || format->plane_count > 1 ? 1 : view->level_count;
    descriptor->sample_pitch_B = levels->sample_pitch_B;
    if (plane->tiled_level_count > view->base_level)
        descriptor->tiled_level_count = plane->tiled_level_count - view->base_level;

    for (uint32_t i = 0; i < descriptor->level_count; i++) {
        descriptor->levels[i].offset_64B = (levels[i].offset_B - levels->offset_B) / 64;
        descriptor->levels[i].row_pitch_B = levels[i].row_pitch_B;
    }
    const float min_lod = view->min_lod - (float)view->base_level;
    if (min_lod > 0)
        descriptor->min_lod =
            (uint32_t)(BW_MIN(min_lod, (float)(descriptor->level_count - 1)) * BW_LOD_ONE);
}

/* Returns the offset of the view's first texel in its plane. */
static uint64_t
describe_layers(struct bw_image_descriptor *descriptor, const struct bw_image_view *view,
                const struct bw_plane_layout *plane)
{
    struct bw_block_position first = {.level = view->base_level};
    descriptor->layer_count = view->layer_count;
    descriptor->layer_pitch_B = plane->layer_pitch_B;
    if (view->image->layout.info.type == VK_IMAGE_TYPE_3D && view->type != VK_IMAGE_VIEW_TYPE_3D) {
        first.z = view->base_layer;
        descriptor->extent_px[2] = 1;
        descriptor->level_count = 1;
        descriptor->min_lod = 0;
        descriptor->layer_pitch_B = plane->levels[first.level].slice_pitch_B;
        if (descriptor->tiled_level_count)
            descriptor->layer_count = 1; /* slices of tiles are not evenly spaced */
    } else {
        first.layer = view->base_layer;
    }
    return bw_plane_offset_B(plane, first);
}

static bool
describe_planes(struct bw_image_descriptor *descriptor, const struct bw_image_view *view)
{
    const struct bw_image_layout *layout = &view->image->layout;
    for (unsigned i = 0; i < layout->plane_count; i++) {
        const struct bw_plane_layout *plane = &layout->planes[i];
        const bw_address address = bw_image_address(view->image, i);
        if (!address)
            return false;
        const struct bw_block_position first = {view->base_level, view->base_layer};
        descriptor->planes[i] = (struct bw_plane_descriptor){
            .address = address + bw_plane_offset_B(plane, first),
            .layer_pitch_B = plane->layer_pitch_B,
            .level.row_pitch_B = plane->levels[first.level].row_pitch_B,
            .tiled_level_count = plane->tiled_level_count > first.level,
        };
    }
    return true;
}

static union bw_image_state
image_state(const struct bw_image_descriptor *descriptor, const struct bw_image_view *view,
            const struct bw_format *format)
{
    const struct bw_image_layout *layout = &view->image->layout;
    union bw_image_state state = {.bits = 0};
    state.format = bw_format_id(format);
    state.swizzle = bw_pack_swizzle(view->swizzle);
    state.is_large = layout->size_B > SMALL_B;
    state.has_levels = descriptor->level_count > 1;
    state.has_min_lod = descriptor->min_lod > 0;
    state.has_residency = descriptor->residency != 0;
    if (layout->info.tiling == BW_TILING_SPARSE) {
        state.is_sparse = true;
        state.tile_3d = layout->info.type == VK_IMAGE_TYPE_3D;
        state.tile_samples_log2 = bw_log2(layout->info.sample_count);
    }
    return state;
}

void
bw_write_image_descriptor(struct bw_image_descriptor *descriptor, const struct bw_image_view *view)
{
    memset(descriptor, 0, sizeof(*descriptor));
    if (!view)
        return;
    const struct bw_image_layout *layout = &view->image->layout;
    const unsigned index = bw_format_aspect_plane(layout->info.format, view->aspects);
    const struct bw_plane_layout *plane = &layout->planes[index];
    const struct bw_format *format = view_format(view, plane->format);
    const bw_address address = bw_image_address(view->image, index);
    if (!format || !address)
        return;

    describe_levels(descriptor, view, plane, format);
    const uint64_t offset_B = describe_layers(descriptor, view, plane);
    const bw_address residency =
        format->plane_count == 1 ? bw_image_residency(view->image, index) : 0;
    descriptor->address = address + offset_B;
    descriptor->residency = residency ? residency + offset_B / BW_SPARSE_BLOCK_B : 0;
    descriptor->sample_count = layout->info.sample_count;
    descriptor->state = image_state(descriptor, view, format);
    if (format->plane_count > 1 && !describe_planes(descriptor, view))
        memset(descriptor, 0, sizeof(*descriptor));
}

void
bw_write_texel_buffer_descriptor(struct bw_texel_buffer_descriptor *descriptor, VkFormat vk_format,
                                 bw_address address, uint64_t range_B)
{
    const struct bw_format *format = bw_format_get(vk_format);
    memset(descriptor, 0, sizeof(*descriptor));
    if (!address || !format || format->encoding > BW_ENCODING_SHARED_EXPONENT)
        return;
    descriptor->state.format = bw_format_id(format);
    descriptor->state.swizzle = BW_SWIZZLE_IDENTITY;
    descriptor->state.is_buffer = true;
    descriptor->state.is_large = range_B > SMALL_B;
    descriptor->address = address;
    descriptor->texel_count = BW_MIN(range_B / format->block_B, UINT32_MAX);
}

void
bw_write_sampler_descriptor(struct bw_sampler_descriptor *descriptor,
                            const struct bw_sampler *sampler)
{
    *descriptor = sampler ? sampler->descriptor : (struct bw_sampler_descriptor){0};
}
