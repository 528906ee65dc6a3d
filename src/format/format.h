/* The table of formats. Everything here is constant, and so thread-safe. */
#pragma once

#include "util/macros.h"
#include "util/maxima.h"
#include "util/vulkan.h"

enum bw_numeric {
    BW_UNORM,
    BW_SNORM,
    BW_USCALED,
    BW_SSCALED,
    BW_UINT,
    BW_SINT,
    BW_SFLOAT,
    BW_UFLOAT,
    BW_SRGB, /* alpha is UNORM */
};

enum bw_encoding {
    BW_ENCODING_PLAIN,           /* each channel is a bit field of the texel */
    BW_ENCODING_SHARED_EXPONENT, /* the channels are mantissas */
    BW_ENCODING_PLANES,          /* depth with stencil, or multi-planar: see `planes` */
    BW_ENCODING_422,             /* two pixels in a block; the alpha field is the second G */
    BW_ENCODING_BC1,             /* this and all that follow are compressed */
    BW_ENCODING_BC2,
    BW_ENCODING_BC3,
    BW_ENCODING_BC4,
    BW_ENCODING_BC5,
    BW_ENCODING_BC6H,
    BW_ENCODING_BC7,
    BW_ENCODING_ETC2,
    BW_ENCODING_ETC2_A1,
    BW_ENCODING_ETC2_A8,
    BW_ENCODING_EAC,
    BW_ENCODING_ASTC,
};

/* A bit field of a little-endian texel. An absent channel has no bits. */
struct bw_channel {
    uint8_t shift, bits;
};

struct bw_format_plane {
    VkFormat format;
    uint8_t x_shift, y_shift; /* log2 of the subsampling */
};

struct bw_format {
    VkFormat vk;
    const char *name; /* without VK_FORMAT_ */
    enum bw_encoding encoding;
    enum bw_numeric numeric;    /* of depth, where there is also stencil */
    VkImageAspectFlags aspects; /* colour, or depth and stencil; never the plane bits */
    uint8_t block_B;            /* 0 with several planes */
    uint8_t block_width_px, block_height_px;
    uint8_t plane_count;                          /* depth and stencil are stored as two planes */
    bool is_ycbcr;                                /* its views need a sampler YCbCr conversion */
    struct bw_channel channels[4];                /* R, G, B, A; depth or stencil alone is R */
    struct bw_format_plane planes[BW_MAX_PLANES]; /* with several; use bw_format_plane() */
    VkFormat decoded; /* the plain format that compressed blocks decode to */
};

/* NULL for VK_FORMAT_UNDEFINED and for formats that the table lacks. */
const struct bw_format *bw_format_get(VkFormat format);

/* A small number for keys. 0 stands for NULL, both ways. */
uint8_t bw_format_id(const struct bw_format *format);
const struct bw_format *bw_format_from_id(uint8_t id);

/* The format of one plane; a format with one plane is its own. */
const struct bw_format *bw_format_plane(const struct bw_format *format, unsigned plane);

/* The plane that holds an aspect; the first such where `aspects` names several. */
unsigned bw_format_aspect_plane(const struct bw_format *format, VkImageAspectFlags aspects);

/* The aspect that names a plane: colour, depth, stencil or one of the plane bits. */
VkImageAspectFlagBits bw_format_plane_aspect(const struct bw_format *format, unsigned plane);

/* What the driver can do with a format, which may be NULL. */
VkFormatFeatureFlags2 bw_format_image_features(const struct bw_format *format,
                                               VkImageTiling tiling);
VkFormatFeatureFlags2 bw_format_buffer_features(const struct bw_format *format);

static inline bool
bw_format_is_compressed(const struct bw_format *format)
{
    return format->encoding >= BW_ENCODING_BC1;
}

static inline bool
bw_format_is_integer(const struct bw_format *format)
{
    return format->numeric == BW_UINT || format->numeric == BW_SINT;
}

static inline bool
bw_format_is_signed(const struct bw_format *format)
{
    return format->numeric == BW_SNORM || format->numeric == BW_SSCALED ||
           format->numeric == BW_SINT || format->numeric == BW_SFLOAT;
}

static inline bool
bw_format_has_depth(const struct bw_format *format)
{
    return format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT;
}

static inline bool
bw_format_has_stencil(const struct bw_format *format)
{
    return format->aspects & VK_IMAGE_ASPECT_STENCIL_BIT;
}

static inline bool
bw_format_is_multi_planar(const struct bw_format *format)
{
    return format->is_ycbcr && format->plane_count > 1;
}

/* How one channel is read: as the format says, but for the alpha of sRGB. */
static inline enum bw_numeric
bw_channel_numeric(const struct bw_format *format, unsigned channel)
{
    return format->numeric == BW_SRGB && channel == 3 ? BW_UNORM : format->numeric;
}
