/* The largest modules that the front end takes. docs/spirv.md lists these. */
#pragma once

#define SPV_MAX_MODULE_B (64u << 20)
#define SPV_MAX_ID_BOUND (1u << 22)
#define SPV_MAX_TYPE_DEPTH 255
#define SPV_MAX_NESTING 2000 /* of control flow and calls: a selection counts 2, a loop 3 */
#define SPV_MAX_INLINED_INSTRUCTIONS (1u << 20)
#define SPV_MAX_SCALARS (1u << 18)       /* in one value or local variable */
#define SPV_MAX_LOCAL_SCALARS (1u << 20) /* in all local variables */
#define SPV_MAX_IR_INSTRUCTIONS (1u << 21)
#define SPV_MAX_WORK (1u << 24) /* scalars and decorations visited */
