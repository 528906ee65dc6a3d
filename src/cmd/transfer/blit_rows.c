/* Running a blit, one destination row at a time.
 *
 * Every row uses the same columns of the source, so their taps are worked out once. Texels are
 * moved as bytes or filtered in fixed point where the formats allow it, and mixed as floats
 * otherwise.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cmd/transfer/blit.h"
#include "cmd/transfer/filter.h"
#include "cmd/transfer/mix.h"
#include "format/convert.h"

/* A thread's rows, each as wide as the source's columns and the destination. */
enum row {
    ROW_SOURCE, /* two, for texels that do not lie ready in the image */
    ROW_BLOCKS = ROW_SOURCE + 2,
    ROW_RESULT,
    ROW_SWAPPED,
    ROW_PICKED,
    ROW_COUNT = ROW_PICKED + BW_MAX_MIX_INPUTS,
};

struct rows {
    uint8_t *row[ROW_COUNT];
};

struct job {
    struct bw_device *device;
    struct bw_blit blit;
    const struct bw_format *format; /* of the source's texels, once decoded */
    struct bw_tap *taps;            /* relative to `first_column` */
    float *column_weights[2];       /* of each tap's low and high texel */
    uint32_t first_column, column_count;
    bool is_contiguous, is_halving; /* along x */
    bool swaps_red_and_blue;
    struct bw_mixer mixer;
    const uint8_t *(*make_row)(const struct job *job, const struct rows *rows, struct bw_tap y,
                               struct bw_tap z);
};

static uint32_t
clamp_to_edge(const struct bw_blit_axis *axis, double texel)
{
    return (uint32_t)BW_CLAMP(texel, 0.0, axis->src_extent_px - 1.0);
}

/* The specification's "Image Copies With Scaling", for the centre of a destination texel. */
static struct bw_tap
make_tap(const struct bw_blit_axis *axis, uint32_t index, bool is_linear)
{
    const double centre = axis->first + index + 0.5 - axis->dst_start;
    const double position = centre * (double)axis->src_length / (double)axis->dst_length +
                            axis->src_start - (is_linear ? 0.5 : 0);
    const double low = floor(position);

    struct bw_tap tap = {.low = clamp_to_edge(axis, low)};
    tap.high = is_linear && position > low ? clamp_to_edge(axis, low + 1) : tap.low;
    tap.weight = tap.high == tap.low ? 0 : (float)(position - low);
    tap.weight8 = (uint32_t)lrintf(tap.weight * BW_WEIGHT_ONE);
    return tap;
}

static const uint8_t *
decode_row(const struct job *job, const struct rows *rows, uint32_t y, uint32_t slice,
           uint8_t *spare)
{
    const struct bw_format *format = job->blit.src.format;
    const uint32_t width = format->block_width_px, height = format->block_height_px;
    const uint32_t first_bl = job->first_column / width, skipped = job->first_column % width;
    const uint32_t count_bl = BW_DIV_ROUND_UP(skipped + job->column_count, width);
    const size_t line_B = (size_t)width * job->format->block_B;

    const uint8_t *blocks = bw_box_read(&job->blit.src, (struct bw_row){y / height, slice},
                                        first_bl, count_bl, rows->row[ROW_BLOCKS]);
    for (size_t i = 0; i < count_bl; i++) {
        _Alignas(16) uint8_t decoded[BW_MAX_DECODED_B];
        bw_decode_block(format, blocks + i * format->block_B, decoded);
        memcpy(spare + i * line_B, decoded + y % height * line_B, line_B);
    }
    return spare + (size_t)skipped * job->format->block_B;
}

/* The source's texels from `first_column` on. */
static const uint8_t *
source_row(const struct job *job, const struct rows *rows, uint32_t y, uint32_t slice,
           unsigned spare)
{
    if (job->format != job->blit.src.format)
        return decode_row(job, rows, y, slice, rows->row[ROW_SOURCE + spare]);
    return bw_box_read(&job->blit.src, (struct bw_row){y, slice}, job->first_column,
                       job->column_count, rows->row[ROW_SOURCE + spare]);
}

static const uint8_t *
pick_texels(const struct job *job, uint8_t *dst, const uint8_t *row, bool high)
{
    BW_SIMD_SELECT(bw_pick_texels)(dst, row, job->taps, high, job->blit.x.count,
                                   job->format->block_B);
    return dst;
}

static const uint8_t *
pick_row(const struct job *job, const struct rows *rows, struct bw_tap y, struct bw_tap z)
{
    const uint8_t *row = source_row(job, rows, y.low, z.low, 0);
    return job->is_contiguous ? row : pick_texels(job, rows->row[ROW_PICKED], row, false);
}

static const uint8_t *
convert_row(const struct job *job, const struct rows *rows, struct bw_tap y, struct bw_tap z)
{
    const struct bw_mix_input input = {.texels = pick_row(job, rows, y, z)};
    bw_mix(&job->mixer, rows->row[ROW_RESULT], &input, 1, job->blit.x.count);
    return rows->row[ROW_RESULT];
}

static const uint8_t *
filter_row_8888(const struct job *job, const struct rows *rows, struct bw_tap y, struct bw_tap z)
{
    const uint8_t *above = source_row(job, rows, y.low, z.low, 0);
    const uint8_t *below = source_row(job, rows, y.high, z.low, 1);

    if (job->is_halving && y.weight8 == BW_WEIGHT_ONE / 2)
        BW_SIMD_SELECT(bw_halve_8888)(rows->row[ROW_RESULT], above, below, job->blit.x.count);
    else
        BW_SIMD_SELECT(bw_filter_8888)(rows->row[ROW_RESULT], above, below, y.weight8, job->taps,
                                       job->blit.x.count);
    return rows->row[ROW_RESULT];
}

static const uint8_t *
filter_row(const struct job *job, const struct rows *rows, struct bw_tap y, struct bw_tap z)
{
    struct bw_mix_input inputs[BW_MAX_MIX_INPUTS];
    uint32_t count = 0;

    for (unsigned corner = 0; corner < 4; corner++) {
        const bool y_high = corner & 1, z_high = corner & 2;
        const float weight =
            (y_high ? y.weight : 1 - y.weight) * (z_high ? z.weight : 1 - z.weight);
        if (weight == 0)
            continue;

        const uint8_t *row =
            source_row(job, rows, y_high ? y.high : y.low, z_high ? z.high : z.low, 0);
        for (unsigned high = 0; high < 2; high++, count++) {
            const uint8_t *texels = pick_texels(job, rows->row[ROW_PICKED + count], row, high);
            inputs[count] = (struct bw_mix_input){texels, job->column_weights[high], weight};
        }
    }
    bw_mix(&job->mixer, rows->row[ROW_RESULT], inputs, count, job->blit.x.count);
    return rows->row[ROW_RESULT];
}

static bool
take_rows(const struct job *job, struct bw_worker *worker, struct rows *rows)
{
    /* Decoding adds up to a block at either end. A block is at most 4 bytes to a column. */
    const size_t texel_B = BW_MAX(BW_MAX(job->format->block_B, job->blit.dst.format->block_B), 4);
    const size_t row_B =
        bw_align((BW_MAX(job->column_count, job->blit.x.count) + 32) * texel_B, 64);
    uint8_t *memory = bw_worker_scratch(worker, row_B * ROW_COUNT);

    for (size_t i = 0; memory && i < ROW_COUNT; i++)
        rows->row[i] = memory + i * row_B;
    return memory;
}

static void
blit_rows(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    const struct job *job = data;
    const struct bw_blit *blit = &job->blit;

    struct rows rows;
    if (!take_rows(job, worker, &rows)) {
        bw_device_lose(job->device, "no memory for a blit");
        return;
    }

    for (uint64_t i = first; i < first + count; i++) {
        const uint32_t y = i % blit->y.count, picture = i / blit->y.count;
        const uint32_t z = picture % blit->z.count, layer = picture / blit->z.count;

        /* An image has layers or depth, never both. */
        struct bw_tap slices = make_tap(&blit->z, z, blit->is_linear);
        slices.low += layer;
        slices.high += layer;

        const uint8_t *texels =
            job->make_row(job, &rows, make_tap(&blit->y, y, blit->is_linear), slices);
        if (job->swaps_red_and_blue) {
            BW_SIMD_SELECT(bw_swap_8888)(rows.row[ROW_SWAPPED], texels, blit->x.count);
            texels = rows.row[ROW_SWAPPED];
        }
        const struct bw_row row = {blit->y.first + y, blit->z.first + z + layer};
        bw_box_write(&blit->dst, row, blit->x.first, blit->x.count, texels);
    }
}

static void
make_column_taps(struct job *job)
{
    const struct bw_blit_axis *x = &job->blit.x;
    for (uint32_t i = 0; i < x->count; i++)
        job->taps[i] = make_tap(x, i, job->blit.is_linear);

    const struct bw_tap left = job->taps[0], right = job->taps[x->count - 1];
    job->first_column = BW_MIN(left.low, right.low);
    job->column_count = BW_MAX(left.high, right.high) - job->first_column + 1;

    job->is_contiguous = job->is_halving = true;
    for (uint32_t i = 0; i < x->count; i++) {
        struct bw_tap *tap = &job->taps[i];
        tap->low -= job->first_column;
        tap->high -= job->first_column;
        job->column_weights[0][i] = 1 - tap->weight;
        job->column_weights[1][i] = tap->weight;
        job->is_contiguous &= tap->low == i;
        job->is_halving &= tap->low == 2 * i && tap->weight8 == BW_WEIGHT_ONE / 2;
    }
}

/* Four bytes in the order RGBA or BGRA. */
static bool
is_8888(const struct bw_format *format)
{
    const struct bw_channel *channels = format->channels;
    return format->block_B == 4 && channels[0].bits == 8 && channels[1].shift == 8 &&
           channels[3].bits == 8 && channels[3].shift == 24;
}

static void
choose_method(struct job *job, const struct bw_exec *exec, uint64_t work_px)
{
    const struct bw_format *from = job->format, *to = job->blit.dst.format;
    const bool same_bytes = is_8888(from) && is_8888(to) && from->numeric == to->numeric;

    if (!job->blit.is_linear)
        job->make_row = from == to || same_bytes ? pick_row : convert_row;
    else if (same_bytes && from->numeric == BW_UNORM && !job->blit.src.is_3d)
        job->make_row = filter_row_8888;
    else
        job->make_row = filter_row;

    if (job->make_row == convert_row)
        bw_mixer_init(&job->mixer, exec, from, to, BW_MIX_CONVERT, work_px);
    else if (job->make_row == filter_row)
        bw_mixer_init(&job->mixer, exec, from, to, BW_MIX_COLUMNS, 4 * work_px);

    job->swaps_red_and_blue = same_bytes && job->make_row != filter_row &&
                              from->channels[0].shift != to->channels[0].shift;
}

void
bw_run_blit(struct bw_exec *exec, const void *payload)
{
    const struct bw_blit *blit = payload;
    const struct bw_format *format = blit->src.format;

    struct job job = {
        .device = exec->device,
        .blit = *blit,
        .format = bw_format_is_compressed(format) ? bw_format_get(format->decoded) : format,
        .taps = calloc(blit->x.count, sizeof(struct bw_tap) + 2 * sizeof(float)),
    };
    if (!job.taps) {
        bw_exec_fail(exec, "no memory for a blit");
        return;
    }
    job.blit.dst = bw_box_open(exec, &blit->dst, true);
    job.blit.src = bw_box_open(exec, &blit->src, false);
    job.column_weights[0] = (float *)(job.taps + blit->x.count);
    job.column_weights[1] = job.column_weights[0] + blit->x.count;
    make_column_taps(&job);

    const uint64_t row_count = (uint64_t)blit->y.count * blit->z.count * blit->layer_count;
    choose_method(&job, exec, row_count * blit->x.count);
    bw_run_transfer(exec, blit_rows, &job, row_count, blit->x.count * sizeof(VkClearColorValue));
    free(job.taps);
}
