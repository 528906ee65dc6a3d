/* What dispatches tell the queries. For the queue's thread. */
#pragma once

#include "util/macros.h"

struct bw_exec;

/* Adds to the active pipeline statistics query, if there is one. */
void bw_exec_count_compute_invocations(struct bw_exec *exec, uint64_t invocations);
