#include "raster/surface.h"

#include <math.h>
#include <string.h>

#include "format/convert.h"
#include "memory/image_view.h"
#include "memory/memory.h"
#include "shader/stages/fragment.h"
#include "util/settings.h"

#define MIN_STREAM_B (1u << 20)

struct bw_box
bw_box_from_rect(VkRect2D rect)
{
    const int64_t limit = BW_MAX_IMAGE_PX;
    const int64_t x = rect.offset.x, y = rect.offset.y;
    return (struct bw_box){(int32_t)BW_CLAMP(x, 0, limit), (int32_t)BW_CLAMP(y, 0, limit),
                           (int32_t)BW_CLAMP(x + rect.extent.width, 0, limit) - 1,
                           (int32_t)BW_CLAMP(y + rect.extent.height, 0, limit) - 1};
}

float
bw_depth_scale(const struct bw_format *format)
{
    return format && format->numeric == BW_UNORM ? (float)bw_bit_mask(format->channels[0].bits) : 0;
}

uint32_t
bw_depth_encode(float depth, float scale)
{
    depth = depth > 0 ? BW_MIN(depth, 1.0f) : 0.0f;
    if (scale != 0)
        return (uint32_t)lrintf(depth * scale);
    uint32_t bits;
    memcpy(&bits, &depth, sizeof(bits));
    return bits;
}

struct bw_texel
bw_surface_pack(const struct bw_surface *surface, const VkClearValue *value)
{
    struct bw_texel texel = {0};
    if (bw_format_has_depth(surface->format))
        texel.words[0] =
            bw_depth_encode(value->depthStencil.depth, bw_depth_scale(surface->format));
    else if (bw_format_has_stencil(surface->format))
        texel.words[0] = value->depthStencil.stencil & UINT8_MAX;
    else
        bw_pack_row(surface->format, &value->color, texel.words, 1);
    return texel;
}

struct bw_texel
bw_poison_texel(void)
{
    struct bw_texel texel;
    for (unsigned i = 0; i < BW_MAX_TEXEL_WORDS; i++)
        texel.words[i] = BW_POISON;
    return texel;
}

/* Also shrinks the framebuffer to the view, so that no render area reaches outside an image. */
static struct bw_target
make_target(struct bw_framebuffer *framebuffer, const struct bw_pass *pass,
            const struct bw_image_view *view, VkImageAspectFlags aspect)
{
    const struct bw_image_layout *layout = &view->image->layout;
    if (aspect == VK_IMAGE_ASPECT_COLOR_BIT)
        aspect = view->aspects;
    else if (!(layout->info.format->aspects & aspect))
        return (struct bw_target){0};

    const unsigned plane = bw_format_aspect_plane(layout->info.format, aspect);
    const VkExtent3D extent = layout->planes[plane].levels[view->base_level].extent_bl;
    const struct bw_box whole = {0, 0, (int32_t)extent.width - 1, (int32_t)extent.height - 1};
    const bool has_slices = layout->info.type == VK_IMAGE_TYPE_3D;
    const uint32_t layers = has_slices ? extent.depth : layout->info.layer_count;
    framebuffer->area = bw_box_intersect(framebuffer->area, whole);
    framebuffer->layer_count =
        BW_MIN(framebuffer->layer_count, layers - BW_MIN(view->base_layer, layers));

    const bw_address address = bw_image_address(view->image, plane);
    return (struct bw_target){
        .plane = &layout->planes[plane],
        .base = bw_address_resolve(address, pass->device_index),
        .level = view->base_level,
        .first_layer = view->base_layer,
        .samples = layout->info.sample_count,
        .layers_are_slices = has_slices,
        .readable = bw_address_allows(address, pass->is_protected, false),
        .writable = bw_address_allows(address, pass->is_protected, true),
        .streams = layout->planes[plane].levels[view->base_level].size_B >= MIN_STREAM_B,
    };
}

/* Leaves out an attachment that could not be rendered to safely. */
static bool
init_surface(struct bw_framebuffer *framebuffer, const struct bw_pass *pass,
             const struct bw_attachment *attachment, VkImageAspectFlags aspect,
             struct bw_surface *surface)
{
    if (!attachment->view)
        return false;
    surface->image = make_target(framebuffer, pass, attachment->view, aspect);
    if (!surface->image.plane)
        return false;
    const struct bw_format *stored = surface->image.plane->format;
    surface->format =
        aspect == VK_IMAGE_ASPECT_COLOR_BIT ? bw_format_get(attachment->view->format) : stored;
    if (!surface->format || surface->format->encoding > BW_ENCODING_SHARED_EXPONENT ||
        surface->format->block_B != stored->block_B || surface->format->channels[0].bits > 32 ||
        (framebuffer->samples && framebuffer->samples != surface->image.samples))
        return false;

    if (attachment->resolve_view && attachment->resolve_mode && surface->image.samples > 1) {
        const struct bw_target resolve =
            make_target(framebuffer, pass, attachment->resolve_view, aspect);
        if (resolve.plane && resolve.plane->format->block_B == stored->block_B &&
            resolve.samples == 1)
            surface->resolve = resolve;
        surface->resolve_mode = attachment->resolve_mode;
    }

    /* Contents that do not matter are loaded, so that no result depends on a thread's leftovers. */
    surface->discarded = attachment->store == VK_ATTACHMENT_STORE_OP_DONT_CARE;
    if (attachment->load == VK_ATTACHMENT_LOAD_OP_CLEAR) {
        surface->needs_clear = true;
        surface->clear = bw_surface_pack(surface, &attachment->clear);
    } else if (attachment->load == VK_ATTACHMENT_LOAD_OP_DONT_CARE && framebuffer->poisons) {
        surface->needs_clear = true;
        surface->clear = bw_poison_texel();
    }
    surface->image.streams &= surface->needs_clear;
    return true;
}

static VkFormat
add_surface(struct bw_framebuffer *framebuffer, const struct bw_pass *pass, unsigned index,
            const struct bw_attachment *attachment, VkImageAspectFlags aspect)
{
    struct bw_surface *surface = &framebuffer->surfaces[index];
    if (!init_surface(framebuffer, pass, attachment, aspect, surface))
        return VK_FORMAT_UNDEFINED;
    framebuffer->present |= 1u << index;
    framebuffer->samples = surface->image.samples;
    surface->tile_offset_B = framebuffer->tile_B;
    framebuffer->tile_B +=
        bw_texel_word_count(surface->format) * bw_tile_plane_B(framebuffer->samples);
    return surface->format->vk;
}

void
bw_framebuffer_init(struct bw_framebuffer *framebuffer, const struct bw_pass *pass)
{
    const uint32_t layer_count = pass->view_mask ? bw_log2(pass->view_mask) + 1 : pass->layer_count;
    *framebuffer = (struct bw_framebuffer){
        .area = bw_box_from_rect(pass->area),
        .layer_count = BW_MIN(layer_count, BW_MAX_LAYERS),
        .view_mask = pass->view_mask,
        .poisons = bw_settings()->strict,
    };

    struct bw_target_formats *formats = &framebuffer->formats;
    formats->view_mask = pass->view_mask;
    formats->color_count = BW_MIN(pass->color_count, BW_MAX_COLOR_ATTACHMENTS);
    for (unsigned i = 0; i < formats->color_count; i++) {
        formats->color[i] =
            add_surface(framebuffer, pass, i, &pass->color[i], VK_IMAGE_ASPECT_COLOR_BIT);
    }
    formats->depth =
        add_surface(framebuffer, pass, BW_SURFACE_DEPTH, &pass->depth, VK_IMAGE_ASPECT_DEPTH_BIT);
    formats->stencil = add_surface(framebuffer, pass, BW_SURFACE_STENCIL, &pass->stencil,
                                   VK_IMAGE_ASPECT_STENCIL_BIT);

    framebuffer->resolve_offset_B = framebuffer->tile_B;
    if (framebuffer->samples > 1)
        framebuffer->tile_B += BW_MAX_TEXEL_WORDS * bw_tile_plane_B(1);
}
