/* Links cached code without LLVM, which takes far longer to load than the code does.
 * Thread-safe. */
#pragma once

#include "shader/shader.h"

/* Handles x86-64 objects of one global function that call nothing but the fallback, as all shaders
 * should be. Returns false, having done nothing, for any other. The code's `handle` is a
 * mapping of `mapping_B` bytes, for munmap(). */
bool bw_quick_link(const struct bw_binary *binary, struct bw_code *code_out);
