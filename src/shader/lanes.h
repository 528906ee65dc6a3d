/* How many invocations a function runs at once. */
#pragma once

#include "shader/shader.h"

/* BW_LANES, unless the shader's results cannot depend on it and another number does better. */
unsigned bw_choose_lanes(struct ir_context *context, const struct bw_compile_job *job);
