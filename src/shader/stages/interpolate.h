/* Fragment inputs: where a batch lies, and the values of its primitives there. */
#pragma once

#include "shader/ir/abstract.h"
#include "shader/stages/fragment.h"

/* A place in each lane's pixel, in the units of struct bw_plane. */
struct bw_spot {
    ir_val x, y;
};

struct bw_fragment_batch {
    const struct bw_fragment_key *key;
    const struct bw_shader_info *info;
    ir_val args;
    ir_val first_quad;
    ir_val primitive_B, place_B;
    ir_val covered; /* before any test, in BW_PIXEL_BITS */
    ir_val sample;  /* NULL unless the shader runs for each */
    struct bw_spot centre;

    /* Inputs that are not flat wait in scratch memory, a row for each, for a chunk of batches. */
    ir_val inputs; /* NULL for none */
    uint32_t chunk_quads;
    uint8_t input_rows[BW_SLOT_VERTEX_COUNT]; /* from 1 */
};

#define bw_fragment_arg(b, batch, type, member) \
    ir_load_field(b, type, (batch)->args, offsetof(struct bw_fragment_args, member))

/* Finds the inputs that `body` needs interpolated, and makes room for them. */
void bw_plan_inputs(struct ir_builder *b, struct bw_fragment_batch *batch,
                    const struct ir_shader *body);

/* Interpolates them for one batch, ahead of the shader. */
void bw_interpolate_inputs(struct ir_builder *b, const struct bw_fragment_batch *batch,
                           bool from_planes);

/* The value of an IR_INPUT, an IR_INTERPOLATE or an IR_SYSVAL. */
ir_val bw_fragment_input(struct ir_builder *b, const struct bw_fragment_batch *batch,
                         const struct ir_instr *instr);

/* The share of each pixel that a smooth line covers. */
ir_val bw_line_coverage(struct ir_builder *b, const struct bw_fragment_batch *batch);
