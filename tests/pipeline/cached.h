/* A family of pipelines whose result shows which one ran, for tests of the caches. */
#pragma once

#include "support/test.h"

/* Writes three times its specialisation constant to binding 0. */
extern const char triple_source[];

VkSpecializationInfo *one_constant(struct kit_device *dev, uint32_t value);

/* Creates and runs the pipeline for `value`, and checks its result. Returns whether the driver had
 * it without compiling. */
bool run_triple(struct kit_device *dev, VkPipelineCache cache, uint32_t value);

/* Calls `visit`, which may be NULL, with the path of each entry of the disk cache. Returns how many
 * there are. */
unsigned visit_disk_entries(void (*visit)(const char *path, void *data), void *data);
