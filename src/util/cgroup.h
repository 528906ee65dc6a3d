/* The limits of the control groups that hold this process, in version 1 or 2. Thread-safe. */
#pragma once

#include "util/macros.h"

/* The tightest CPU quota, rounded up to whole CPUs, or UINT64_MAX. `root` is put before the paths
 * under /proc and /sys, and is empty outside tests. */
uint64_t bw_cgroup_cpu_limit(const char *root);

/* The tightest memory limit, or UINT64_MAX. */
uint64_t bw_cgroup_memory_limit_B(const char *root);
