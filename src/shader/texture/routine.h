/* What image instructions call at run time. */
#pragma once

#include "shader/shader.h"

/* One image instruction, for the state found in its descriptors. */
struct bw_texture_routine_key {
    struct bw_texture_state state;
    uint64_t op;      /* union ir_image_op */
    uint64_t sources; /* two bits for each enum ir_image_src: its type, if it is present */
};

/* Serves instructions whose descriptors were not known when their shader was compiled. It takes
 * that key and no shader, and runs in at most BW_TEXTURE_ROUTINE_SCRATCH_B of scratch memory. */
extern const struct bw_stage bw_texture_routine_stage;

#define BW_TEXTURE_ROUTINE_SCRATCH_B 4096

/* Compressed texels that generated code wants decoded, one for each lane. */
struct bw_decode_request {
    uint32_t block[4][BW_LANES]; /* the words of each lane's block, padded with zeros */
    uint32_t texel[BW_LANES];    /* the index within it, row by row */
    uint64_t result[BW_LANES];   /* starts with the texel, in the decoded format */
};

/* Serves the lanes in the mask `lanes`. `format_id` is a bw_format_id(). Thread-safe. */
uint64_t bw_decode_texels(struct bw_decode_request *request, uint64_t format_id, uint64_t lanes);
