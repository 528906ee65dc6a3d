/* Moves texels between the rows of an image and the quads of a tile. */
#include "raster/surface.h"
#include "raster/vector.h"
#include "shader/stages/fragment.h"

#define LINE_B 64
#define MAX_ROW_B (BW_TILE_PX * BW_MAX_TEXEL_WORDS * 4)

enum direction {
    TO_TILE,
    TO_IMAGE,
    PAST_CACHE, /* to the image */
};

/* One sample of a tile's planes. */
struct picture {
    uint8_t *first;
    size_t quad_B, plane_B;
};

static struct picture
picture_of(uint8_t *planes, unsigned samples, size_t sample)
{
    return (struct picture){planes + sample * BW_QUAD_B, (size_t)samples * BW_QUAD_B,
                            bw_tile_plane_B(samples)};
}

static uint8_t *
pixel_at(struct picture picture, size_t x, size_t y)
{
    return picture.first + (y / 2 * BW_TILE_ROW_QUADS + x / 2) * picture.quad_B +
           (y % 2 * 2 + x % 2) * sizeof(uint32_t);
}

static struct bw_block_position
row_position(const struct bw_target *target, const struct bw_window *window, unsigned sample,
             int32_t y)
{
    const uint32_t layer = target->first_layer + window->layer;
    return (struct bw_block_position){
        .level = target->level,
        .layer = target->layers_are_slices ? 0 : layer,
        .z = target->layers_are_slices ? layer : 0,
        .sample = sample,
        .x_bl = window->x_px + window->box.x0,
        .y_bl = window->y_px + y,
    };
}

/* `row` starts at pixel x0. */
BW_TEMPLATE void
copy_pixels(uint8_t *row, struct picture picture, int32_t x0, int32_t x1, int32_t y, size_t texel_B,
            bool to_tile)
{
    for (int32_t x = x0; x <= x1; x++, row += texel_B) {
        uint8_t *pixel = pixel_at(picture, x, y);
        for (size_t at_B = 0; at_B < texel_B; at_B += 4, pixel += picture.plane_B) {
            const size_t size_B = BW_MIN(texel_B - at_B, 4);
            uint32_t word = 0;
            if (to_tile) {
                memcpy(&word, row + at_B, size_B);
                memcpy(pixel, &word, sizeof(word));
            } else {
                memcpy(row + at_B, pixel, size_B);
            }
        }
    }
}

static void
copy_row(uint8_t *row, struct picture picture, int32_t x0, int32_t x1, int32_t y, size_t texel_B,
         bool to_tile)
{
    if (texel_B == 1)
        copy_pixels(row, picture, x0, x1, y, 1, to_tile);
    else if (texel_B == 2)
        copy_pixels(row, picture, x0, x1, y, 2, to_tile);
    else if (texel_B == 4)
        copy_pixels(row, picture, x0, x1, y, 4, to_tile);
    else if (texel_B == 16)
        copy_pixels(row, picture, x0, x1, y, 16, to_tile);
    else
        copy_pixels(row, picture, x0, x1, y, texel_B, to_tile);
}

/* Sixteen bytes of each of two rows are two quads of 4-byte texels, or two words of one quad of
 * 8-byte texels. */
BW_TEMPLATE void
copy_row_pair(uint8_t *upper, uint8_t *lower, size_t size_B, uint8_t *quad, struct picture picture,
              size_t texel_B, enum direction direction)
{
    const bool to_tile = direction == TO_TILE;
    const size_t second_B = texel_B == 4 ? picture.quad_B : picture.plane_B;
    for (size_t at_B = 0; at_B < size_B; at_B += 16, quad += picture.quad_B * 8 / texel_B) {
        const u32x4 a = load4(to_tile ? upper + at_B : quad);
        const u32x4 b = load4(to_tile ? lower + at_B : quad + second_B);
        u32x4 first, second;
        if (texel_B == 4) {
            first = __builtin_shufflevector(a, b, 0, 1, 4, 5);
            second = __builtin_shufflevector(a, b, 2, 3, 6, 7);
        } else if (to_tile) {
            first = __builtin_shufflevector(a, b, 0, 2, 4, 6);
            second = __builtin_shufflevector(a, b, 1, 3, 5, 7);
        } else {
            first = __builtin_shufflevector(a, b, 0, 4, 1, 5);
            second = __builtin_shufflevector(a, b, 2, 6, 3, 7);
        }
        if (direction == PAST_CACHE) {
            stream4(upper + at_B, first);
            stream4(lower + at_B, second);
        } else {
            store4(to_tile ? quad : upper + at_B, first);
            store4(to_tile ? quad + second_B : lower + at_B, second);
        }
    }
}

BW_TEMPLATE void
copy_linear(uint8_t *row, size_t pitch_B, struct picture picture, struct bw_box box, size_t texel_B,
            enum direction direction)
{
    const bool to_tile = direction == TO_TILE;
    const bool has_pairs = (texel_B == 4 || texel_B == 8) && box.x0 % 2 == 0;
    const int32_t paired_px = has_pairs ? (box.x1 - box.x0 + 1) & ~3 : 0;
    const size_t paired_B = paired_px * texel_B;
    for (int32_t y = box.y0; y <= box.y1; y++, row += pitch_B) {
        if (!paired_px || (y | 1) > box.y1 || (y & ~1) < box.y0) {
            copy_row(row, picture, box.x0, box.x1, y, texel_B, to_tile);
            continue;
        }
        uint8_t *quad = pixel_at(picture, box.x0, y);
        if (y % 2 == 0 && texel_B == 4)
            copy_row_pair(row, row + pitch_B, paired_B, quad, picture, 4, direction);
        else if (y % 2 == 0)
            copy_row_pair(row, row + pitch_B, paired_B, quad, picture, 8, direction);
        if (box.x0 + paired_px <= box.x1)
            copy_row(row + paired_B, picture, box.x0 + paired_px, box.x1, y, texel_B, to_tile);
    }
}

/* The part of one sample of an image that a window shows. */
struct rows {
    uint8_t *first; /* NULL in a tiled level */
    size_t pitch_B, size_B;
    bool streams;
};

/* Rows lie too far apart for the CPU to fetch them ahead by itself. */
static struct rows
open_rows(const struct bw_target *target, const struct bw_window *window, unsigned sample,
          bool writes)
{
    const struct bw_plane_layout *plane = target->plane;
    const struct bw_box box = window->box;
    struct rows rows = {.size_B = (size_t)(box.x1 - box.x0 + 1) * plane->format->block_B};
    if (target->level < plane->tiled_level_count)
        return rows;

    rows.first =
        target->base + bw_plane_offset_B(plane, row_position(target, window, sample, box.y0));
    rows.pitch_B = plane->levels[target->level].row_pitch_B;
    rows.streams = writes && target->streams &&
                   ((uintptr_t)rows.first | rows.pitch_B | rows.size_B) % LINE_B == 0;
    for (size_t y = 0; !rows.streams && y <= (size_t)(box.y1 - box.y0); y++) {
        for (size_t at_B = 0; at_B < rows.size_B; at_B += LINE_B)
            __builtin_prefetch(rows.first + y * rows.pitch_B + at_B);
    }
    return rows;
}

BW_TEMPLATE void
copy(const struct bw_target *target, const struct bw_window *window, uint8_t *planes, bool to_tile)
{
    const struct bw_plane_layout *plane = target->plane;
    const struct bw_box box = window->box;
    const size_t texel_B = plane->format->block_B;
    for (unsigned sample = 0; sample < target->samples; sample++) {
        const struct picture picture = picture_of(planes, target->samples, sample);
        const struct rows rows = open_rows(target, window, sample, !to_tile);
        if (rows.streams)
            copy_linear(rows.first, rows.pitch_B, picture, box, texel_B, PAST_CACHE);
        else if (rows.first)
            copy_linear(rows.first, rows.pitch_B, picture, box, texel_B,
                        to_tile ? TO_TILE : TO_IMAGE);
        for (int32_t y = box.y0; !rows.first && y <= box.y1; y++) {
            const struct bw_block_position at = row_position(target, window, sample, y);
            uint8_t row[MAX_ROW_B];
            if (to_tile)
                bw_plane_read_row(plane, target->base, at, box.x1 - box.x0 + 1, row);
            copy_row(row, picture, box.x0, box.x1, y, texel_B, to_tile);
            if (!to_tile)
                bw_plane_write_row(plane, target->base, at, box.x1 - box.x0 + 1, row);
        }
    }
}

void
BW_SIMD(bw_target_load)(const struct bw_target *target, const struct bw_window *window,
                        uint8_t *planes)
{
    if (target->readable)
        copy(target, window, planes, true);
    else
        BW_SIMD(bw_planes_fill)(target, window->box, &(struct bw_texel){0}, planes);
}

void
BW_SIMD(bw_target_store)(const struct bw_target *target, const struct bw_window *window,
                         uint8_t *planes)
{
    if (target->writable)
        copy(target, window, planes, false);
    if (target->streams)
        stream_fence();
}

static void
fill_row(struct rows rows, size_t index, const uint8_t *texels)
{
    uint8_t *row = rows.first + index * rows.pitch_B;
    if (!rows.streams)
        memcpy(row, texels, rows.size_B);
    for (size_t at_B = 0; rows.streams && at_B < rows.size_B; at_B += sizeof(u32x4))
        stream4(row + at_B, load4(texels + at_B));
}

void
BW_SIMD(bw_target_fill)(const struct bw_target *target, const struct bw_window *window,
                        const struct bw_texel *texel)
{
    if (!target->writable)
        return;
    const struct bw_plane_layout *plane = target->plane;
    const uint32_t width_px = window->box.x1 - window->box.x0 + 1;
    const size_t texel_B = plane->format->block_B, row_B = width_px * texel_B;
    uint8_t row[MAX_ROW_B];
    memcpy(row, texel->words, texel_B);
    for (size_t done_B = texel_B; done_B < row_B; done_B *= 2)
        memcpy(row + done_B, row, BW_MIN(done_B, row_B - done_B));

    for (unsigned sample = 0; sample < target->samples; sample++) {
        const struct rows rows = open_rows(target, window, sample, true);
        for (int32_t y = window->box.y0; y <= window->box.y1; y++) {
            if (rows.first)
                fill_row(rows, y - window->box.y0, row);
            else
                bw_plane_write_row(plane, target->base, row_position(target, window, sample, y),
                                   width_px, row);
        }
    }
    if (target->streams)
        stream_fence();
}

static void
fill_plane(uint8_t *plane, unsigned samples, struct bw_box box, uint32_t word)
{
    const struct picture picture = picture_of(plane, samples, 0);
    if (box.x0 == 0 && box.x1 == BW_TILE_PX - 1 && box.y0 % 2 == 0 && box.y1 % 2 == 1) {
        const uint8_t *end = pixel_at(picture, 0, box.y1 + 1);
        for (uint8_t *at = pixel_at(picture, 0, box.y0); at < end; at += 4 * sizeof(u32x8)) {
            for (size_t i = 0; i < 4; i++)
                store8(at + i * sizeof(u32x8), splat8(word));
        }
        return;
    }
    for (int32_t y = box.y0 & ~1; y <= box.y1; y += 2) {
        const i32x4 ys = (i32x4){0, 0, 1, 1} + y;
        for (int32_t x = box.x0 & ~1; x <= box.x1; x += 2) {
            const i32x4 xs = (i32x4){0, 1, 0, 1} + x;
            const i32x4 inside = (xs >= box.x0) & (xs <= box.x1) & (ys >= box.y0) & (ys <= box.y1);
            uint8_t *at = pixel_at(picture, x, y);
            for (unsigned sample = 0; sample < samples; sample++, at += BW_QUAD_B)
                store4(at, select4((u32x4)inside, splat4(word), load4(at)));
        }
    }
}

void
BW_SIMD(bw_planes_fill)(const struct bw_target *target, struct bw_box box,
                        const struct bw_texel *texel, uint8_t *planes)
{
    for (size_t i = 0; i < bw_texel_word_count(target->plane->format); i++) {
        fill_plane(planes + i * bw_tile_plane_B(target->samples), target->samples, box,
                   texel->words[i]);
    }
}
