/* The driver's side of the back end, which is a library of its own so that LLVM loads only when the
 * first pipeline needs it. */
#pragma once

#include "shader/shader.h"

/* Turns a finished function into machine code, or fails the job. */
void bw_generate_code(const struct ir_shader *ir, bool watch_for_loss,
                      struct bw_binary *binary_out);
