/* Weighted sums of rows of texels, from one plain format to another: the arithmetic of every blit
 * and resolve that cannot work on the bytes as they are. Large ones get compiled code. */
#pragma once

#include "cmd/exec.h"
#include "format/format.h"
#include "shader/shader.h"

#define BW_MAX_MIX_INPUTS 8

struct bw_mix_input {
    const uint8_t *texels;
    const float *column_weights; /* for BW_MIX_COLUMNS; they multiply `weight` */
    float weight;
};

enum bw_mix_mode {
    BW_MIX_CONVERT, /* one input, and no weight */
    BW_MIX_ROWS,
    BW_MIX_COLUMNS, /* a texel of no weight is left out, since it may be infinite */
};

/* Read-only once made. */
struct bw_mixer {
    const struct bw_format *from, *to;
    enum bw_mix_mode mode;
    const struct bw_code *code; /* or NULL */
    struct bw_shader_env env;
};

/* `work_px` is how many texels will be read in all. It may compile, so it is for the queue's
 * thread. */
void bw_mixer_init(struct bw_mixer *mixer, const struct bw_exec *exec, const struct bw_format *from,
                   const struct bw_format *to, enum bw_mix_mode mode, uint64_t work_px);

/* `dst` overlaps no input. */
void bw_mix(const struct bw_mixer *mixer, uint8_t *dst, const struct bw_mix_input *inputs,
            uint32_t input_count, uint32_t count);

struct bw_mix_key {
    uint8_t from, to; /* bw_format_id() */
    uint8_t mode;
};

/* Its arguments are those of bw_mix() from `dst` on, with a count of at least BW_LANES. */
extern const struct bw_stage bw_mix_stage;
