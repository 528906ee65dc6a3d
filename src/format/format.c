/* Planes, aspects and features, as they follow from a format's row. */
#include "format/format.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

#define SAMPLED                                                               \
    (FEATURE(SAMPLED_IMAGE) | FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST) | \
     VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT_EXT)
#define FILTERED (FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(SAMPLED_IMAGE_FILTER_MINMAX))
#define WITHOUT_FORMAT \
    (FEATURE(STORAGE_READ_WITHOUT_FORMAT) | FEATURE(STORAGE_WRITE_WITHOUT_FORMAT))
#define CONVERTED                                                         \
    (FEATURE(MIDPOINT_CHROMA_SAMPLES) | FEATURE(COSITED_CHROMA_SAMPLES) | \
     FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER) |              \
     FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER))

const struct bw_format *
bw_format_plane(const struct bw_format *format, unsigned plane)
{
    if (format->plane_count == 1)
        return format;
    return bw_format_get(format->planes[BW_MIN(plane, format->plane_count - 1u)].format);
}

VkImageAspectFlagBits
bw_format_plane_aspect(const struct bw_format *format, unsigned plane)
{
    if (format->plane_count == 1)
        return (VkImageAspectFlagBits)format->aspects;
    const unsigned first =
        format->is_ycbcr ? VK_IMAGE_ASPECT_PLANE_0_BIT : VK_IMAGE_ASPECT_DEPTH_BIT;
    return (VkImageAspectFlagBits)(first << plane);
}

unsigned
bw_format_aspect_plane(const struct bw_format *format, VkImageAspectFlags aspects)
{
    for (unsigned plane = 0; plane < format->plane_count; plane++) {
        if (aspects & bw_format_plane_aspect(format, plane))
            return plane;
    }
    return 0;
}

static bool
is_scaled(const struct bw_format *format)
{
    return format->numeric == BW_USCALED || format->numeric == BW_SSCALED;
}

static bool
is_wide(const struct bw_format *format)
{
    return format->channels[0].bits == 64;
}

/* R10X6 and its kin, which are the planes of video formats. */
static bool
is_padded(const struct bw_format *format)
{
    unsigned bits = 0;
    for (unsigned c = 0; c < 4; c++)
        bits += format->channels[c].bits;
    return bits < 8u * format->block_B;
}

static bool
has_atomics(const struct bw_format *format)
{
    return format->channels[0].bits == 8 * format->block_B &&
           (format->block_B == 4 || (format->block_B == 8 && bw_format_is_integer(format)));
}

/* SPIR-V has no such storage format. */
static bool
has_tiny_signed_alpha(const struct bw_format *format)
{
    return format->numeric == BW_SINT && format->channels[3].bits == 2;
}

static bool
is_renderable(const struct bw_format *format)
{
    return format->encoding == BW_ENCODING_PLAIN && bw_is_pow2(format->block_B) &&
           !is_padded(format);
}

static VkFormatFeatureFlags2
depth_stencil_features(const struct bw_format *format)
{
    const VkFormatFeatureFlags2 features =
        SAMPLED | FEATURE(DEPTH_STENCIL_ATTACHMENT) | FEATURE(BLIT_SRC) | FEATURE(BLIT_DST);
    if (!bw_format_has_depth(format))
        return features;
    return features | FILTERED | FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON);
}

static VkFormatFeatureFlags2
color_features(const struct bw_format *format)
{
    VkFormatFeatureFlags2 features = SAMPLED;
    if (is_renderable(format) && format->numeric != BW_SRGB && !has_tiny_signed_alpha(format))
        features |= FEATURE(STORAGE_IMAGE) | WITHOUT_FORMAT;
    if (has_atomics(format))
        features |= FEATURE(STORAGE_IMAGE_ATOMIC);
    if (is_wide(format))
        return has_atomics(format) ? features : 0;

    features |= FEATURE(BLIT_SRC) | FEATURE(BLIT_DST);
    if (!bw_format_is_integer(format))
        features |= FILTERED;
    if (!bw_format_is_integer(format) && !format->channels[1].bits &&
        format->channels[0].bits >= 16)
        features |= FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON);
    if (is_renderable(format)) {
        features |= FEATURE(COLOR_ATTACHMENT);
        if (!bw_format_is_integer(format))
            features |= FEATURE(COLOR_ATTACHMENT_BLEND);
    }
    if (format->numeric == BW_UNORM && format->channels[0].bits)
        features |= CONVERTED;
    return features;
}

VkFormatFeatureFlags2
bw_format_image_features(const struct bw_format *format, VkImageTiling tiling)
{
    if (!format || is_scaled(format) ||
        (tiling != VK_IMAGE_TILING_OPTIMAL && tiling != VK_IMAGE_TILING_LINEAR))
        return 0;
    if (format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return tiling == VK_IMAGE_TILING_OPTIMAL || format->plane_count == 1
                   ? depth_stencil_features(format)
                   : 0;
    if (bw_format_is_compressed(format))
        return SAMPLED | FILTERED | FEATURE(BLIT_SRC);
    if (format->is_ycbcr) {
        return SAMPLED | CONVERTED | FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) |
               (format->plane_count > 1 ? FEATURE(DISJOINT) : 0);
    }
    return color_features(format);
}

VkFormatFeatureFlags2
bw_format_buffer_features(const struct bw_format *format)
{
    if (!format || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT || format->is_ycbcr ||
        bw_format_is_compressed(format) || (is_wide(format) && !has_atomics(format)))
        return 0;

    VkFormatFeatureFlags2 features = FEATURE(UNIFORM_TEXEL_BUFFER);
    if (!has_tiny_signed_alpha(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER) | WITHOUT_FORMAT;
    if (!is_wide(format) && format->numeric != BW_SRGB)
        features |= FEATURE(VERTEX_BUFFER);
    if (has_atomics(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC);
    return features;
}
