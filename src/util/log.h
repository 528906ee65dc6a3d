/* The driver's only way to stderr. Code that has a Vulkan object uses bw_report() instead. */
#pragma once

#include "util/macros.h"

/* Writes one line, with the driver's name in front. Thread-safe. */
void bw_log(const char *format, ...) BW_PRINTF(1, 2);
