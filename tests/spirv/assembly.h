/* The parts that the tests' SPIR-V assembly has in common.
 *
 * A module runs 32 invocations. Its body starts in the block %entry, with the invocation's index in
 * %i, and a pointer to that invocation's word of binding 0 in %out.
 */
#pragma once

#include "support/test.h"

#define ASSEMBLY_INVOCATIONS 32

struct assembly {
    const char *body;      /* to the end of main's last block */
    const char *globals;   /* after the common types and constants */
    const char *preamble;  /* execution modes and decorations */
    const char *functions; /* after main */
    const char *interface; /* further variables of the entry point */
};

#define assembly_source(dev, ...) assembly_source_with(dev, (struct assembly){__VA_ARGS__})
const char *assembly_source_with(struct kit_device *dev, struct assembly parts);

/* Yields each invocation's word. */
#define assembly_run(dev, ...) assembly_run_with(dev, (struct assembly){__VA_ARGS__})
const uint32_t *assembly_run_with(struct kit_device *dev, struct assembly parts);
