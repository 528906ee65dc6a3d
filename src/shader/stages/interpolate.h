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
    ir_val primitive_B, place_B;
    ir_val covered; /* before any test, in BW_PIXEL_BITS */
    ir_val sample;  /* NULL unless the shader runs for each */
    struct bw_spot centre;
    ir_var inputs; /* by slot */
};

#define bw_fragment_arg(b, batch, type, member) \
    ir_load_field(b, type, (batch)->args, offsetof(struct bw_fragment_args, member))

/* Interpolates the inputs that are not flat, ahead of the shader. */
void bw_interpolate_inputs(struct ir_builder *b, struct bw_fragment_batch *batch);

/* The value of an IR_INPUT, an IR_INTERPOLATE or an IR_SYSVAL. */
ir_val bw_fragment_input(struct ir_builder *b, const struct bw_fragment_batch *batch,
                         const struct ir_instr *instr);

/* The share of each pixel that a smooth line covers. */
ir_val bw_line_coverage(struct ir_builder *b, const struct bw_fragment_batch *batch);
