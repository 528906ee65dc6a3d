/* What work outside a render pass needs from conditional rendering and queries. For the queue's
 * thread. */
#pragma once

#include "util/macros.h"

struct bw_exec;

/* True while conditional rendering discards draws, dispatches and attachment clears. */
bool bw_exec_is_skipping(const struct bw_exec *exec);

/* Adds to the active pipeline statistics query, if there is one. */
void bw_exec_count_compute_invocations(struct bw_exec *exec, uint64_t invocations);
