/* All that the back end's library exports. Thread-safe once started. */
#pragma once

#include "shader/passes/shapes.h"
#include "shader/shader.h"
#include "util/cpu.h"

#define BW_LLVM_LIBRARY "libbindweed_llvm.so"
#define BW_LLVM_SYMBOL "bw_llvm"

struct bw_llvm_job {
    const struct ir_shader *ir;
    const bool *live;
    const struct ir_shape *shapes;
    enum bw_isa isa;
    uint32_t dump; /* enum bw_dump */
    bool watch_for_loss;
};

struct bw_llvm {
    const char *version; /* Bindweed's */
    bool (*start)(struct bw_error *error);
    bool (*compile)(const struct bw_llvm_job *job, struct bw_binary *binary_out,
                    struct bw_error *error);
    bool (*link)(const struct bw_binary *binary, struct bw_code *code_out, struct bw_error *error);
    void (*unlink)(struct bw_code *code);
};
