/* The two halves of the library: making an object, and linking it into the process. */
#pragma once

#include "shader/llvm/interface.h"

/* Every object defines this. The zeros make room for a number that is unique in the process. */
#define BW_ENTRY_NAME "bw_entry_0000000000000000"

bool bw_llvm_compile(const struct bw_llvm_job *job, struct bw_binary *binary_out,
                     struct bw_error *error);

/* Fills in the error, and returns false. */
bool bw_llvm_fail(struct bw_error *error, const char *step, const char *message);
