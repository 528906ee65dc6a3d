/* Compute pipelines. */
#pragma once

#include "pipeline/pipeline.h"

struct bw_compute_pipeline {
    struct bw_pipeline base;
    struct bw_program *program;
    uint32_t invocation_count; /* in a workgroup */

    /* What a workgroup took in the last dispatch, or 0. It only steers how work is shared out. */
    _Atomic uint64_t workgroup_ns;
};
