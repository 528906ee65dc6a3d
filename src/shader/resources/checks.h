/* The checks of BW_COMPILE_STRICT. */
#pragma once

#include "shader/shader.h"

/* Makes a shader report buffer, texel and shared accesses out of range and descriptors of freed
 * memory, and report and skip accesses through device addresses outside every buffer. Runs before
 * images and descriptors are lowered. */
void bw_add_strict_checks(struct ir_shader *ir, const struct bw_compile_job *job);
