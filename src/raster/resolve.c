/* Resolves the samples of a tile. */
#include "format/convert.h"
#include "raster/surface.h"
#include "raster/vector.h"
#include "shader/stages/fragment.h"

static bool
has_byte_channels(const struct bw_format *format)
{
    for (unsigned channel = 0; channel < 4; channel++) {
        if (format->channels[channel].bits && format->channels[channel].bits != 8)
            return false;
    }
    return format->numeric == BW_UNORM && format->block_B <= 4;
}

/* Two quads at a time, with the even and the odd bytes summed apart. */
BW_TEMPLATE void
average_bytes(const uint8_t *quads, uint8_t *resolved, size_t count, size_t samples)
{
    for (size_t i = 0; i < count; i += 2) {
        const uint8_t *quad = quads + i * samples * BW_QUAD_B;
        u32x8 even = splat8(samples / 2 * 0x00010001u), odd = even;
        for (size_t sample = 0; sample < samples; sample++) {
            const u32x8 texels =
                load_halves(quad + sample * BW_QUAD_B, quad + (samples + sample) * BW_QUAD_B);
            even += texels & 0x00ff00ffu;
            odd += texels >> 8 & 0x00ff00ffu;
        }
        const unsigned shift = bw_log2(samples);
        store8(resolved + i * BW_QUAD_B,
               (even >> shift & 0x00ff00ffu) | (odd << (8 - shift) & 0xff00ff00u));
    }
}

static void
average_quad(const struct bw_format *format, const uint8_t *quad, size_t samples, uint8_t *resolved)
{
    const size_t texel_B = format->block_B, word_count = bw_texel_word_count(format);
    uint8_t packed[4 * BW_MAX_SAMPLES * BW_MAX_TEXEL_WORDS * 4];
    for (size_t i = 0; i < 4 * samples; i++) {
        for (size_t word = 0; word < word_count; word++)
            memcpy(packed + i * texel_B + 4 * word, quad + word * bw_tile_plane_B(samples) + 4 * i,
                   4);
    }
    VkClearColorValue texels[4 * BW_MAX_SAMPLES];
    bw_unpack_row(format, packed, texels, 4 * samples);

    /* Halving in pairs keeps equal samples exact and never overflows. */
    for (size_t count = 2 * samples; count >= 4; count /= 2) {
        for (size_t i = 0; i < count; i++) {
            const f32x4 a = (f32x4)load4(&texels[i]), b = (f32x4)load4(&texels[i + count]);
            store4(&texels[i], (u32x4)(a * 0.5f + b * 0.5f));
        }
    }
    for (size_t pixel = 0; pixel < 4; pixel++) {
        struct bw_texel texel = {0};
        bw_pack_row(format, &texels[pixel], texel.words, 1);
        for (size_t word = 0; word < word_count; word++)
            memcpy(resolved + word * bw_tile_plane_B(1) + 4 * pixel, &texel.words[word], 4);
    }
}

static bool
samples_are_equal(const uint8_t *quad, size_t samples, size_t word_count)
{
    u32x4 differences = {0};
    for (size_t word = 0; word < word_count; word++, quad += bw_tile_plane_B(samples)) {
        for (size_t sample = 1; sample < samples; sample++)
            differences |= load4(quad) ^ load4(quad + sample * BW_QUAD_B);
    }
    return !signs4((u32x4)(differences != 0));
}

/* Depth and stencil are integers that compare as their values do. */
static u32x4
extreme_sample(const uint8_t *quad, size_t samples, bool highest)
{
    u32x4 best = load4(quad);
    for (size_t sample = 1; sample < samples; sample++) {
        const u32x4 other = load4(quad + sample * BW_QUAD_B);
        best = select4((u32x4)(highest ? other > best : other < best), other, best);
    }
    return best;
}

static void
resolve_quad(const struct bw_surface *surface, const uint8_t *quad, uint8_t *resolved)
{
    const size_t samples = surface->image.samples;
    const size_t word_count = bw_texel_word_count(surface->format);
    const VkResolveModeFlagBits mode = surface->resolve_mode;
    if (mode == VK_RESOLVE_MODE_MIN_BIT || mode == VK_RESOLVE_MODE_MAX_BIT) {
        store4(resolved, extreme_sample(quad, samples, mode == VK_RESOLVE_MODE_MAX_BIT));
    } else if (mode == VK_RESOLVE_MODE_AVERAGE_BIT && !bw_format_is_integer(surface->format) &&
               !samples_are_equal(quad, samples, word_count)) {
        average_quad(surface->format, quad, samples, resolved);
    } else {
        for (size_t word = 0; word < word_count; word++)
            store4(resolved + word * bw_tile_plane_B(1),
                   load4(quad + word * bw_tile_plane_B(samples)));
    }
}

void
BW_SIMD(bw_surface_resolve)(const struct bw_surface *surface, struct bw_box box,
                            const uint8_t *planes, uint8_t *resolved)
{
    const size_t samples = surface->image.samples;
    const size_t first = (size_t)box.y0 / 2 * BW_TILE_ROW_QUADS;
    const size_t count = ((size_t)box.y1 / 2 + 1) * BW_TILE_ROW_QUADS - first;
    planes += first * samples * BW_QUAD_B;
    resolved += first * BW_QUAD_B;

    if (surface->resolve_mode != VK_RESOLVE_MODE_AVERAGE_BIT ||
        !has_byte_channels(surface->format)) {
        for (size_t i = 0; i < count; i++) {
            const int32_t x = (int32_t)(i % BW_TILE_ROW_QUADS) * 2;
            if (x + 1 >= box.x0 && x <= box.x1)
                resolve_quad(surface, planes + i * samples * BW_QUAD_B, resolved + i * BW_QUAD_B);
        }
    } else if (samples == 4) {
        average_bytes(planes, resolved, count, 4);
    } else {
        average_bytes(planes, resolved, count, samples);
    }
}
