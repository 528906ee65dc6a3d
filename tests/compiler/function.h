/* Compiles functions written with the IR builder, to run them without a device. */
#pragma once

#include "shader/ir/internal.h"
#include "shader/shader.h"
#include "support/test.h"

#define ISA_COUNT 3

/* Call it before anything reads the settings. An instruction set that the CPU lacks gives the best
 * that it has. */
void cap_isa(int index);

struct bw_code compile_function(void (*build)(struct ir_builder *b, const void *data),
                                const void *data, unsigned lanes);
void run_function(const struct bw_code *code, const void *a, const void *b, uint64_t c, uint64_t d);

/* Element `index` of the array that an argument points at. */
struct ir_address element(struct ir_builder *b, enum bw_entry_arg array, ir_val index,
                          unsigned size_B);
