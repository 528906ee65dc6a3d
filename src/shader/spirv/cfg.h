/* Functions as graphs of blocks, and dominator trees. */
#pragma once

#include "shader/spirv/translator.h"

/* A node of a dominator tree. Queries take logarithmic time. */
struct spv_node {
    const struct spv_node *parent, *jump; /* `jump` is some further ancestor */
    uint32_t depth;
};

/* `parent` is NULL for the root. */
void spv_node_init(struct spv_node *node, const struct spv_node *parent);
bool spv_dominates(const struct spv_node *ancestor, const struct spv_node *node);

/* The deepest node that dominates both. `x` may be NULL, which yields `y`. */
const struct spv_node *spv_common_dominator(const struct spv_node *x, const struct spv_node *y);

struct spv_phi {
    const uint32_t *words;
    ir_var var;
};

struct spv_block {
    uint32_t id;
    struct spv_function *function;
    const uint32_t *words, *merge_words, *terminator;
    uint32_t phi_count;

    /* Found by spv_analyse(). Merge blocks and continue targets count as successors of their
     * headers, so that the tree below follows the declared structure. */
    struct spv_block **successors;
    uint32_t successor_count, visited_count;
    struct spv_block *merge;
    bool is_loop, is_visited;
    uint32_t order; /* in reverse postorder */
    struct spv_node node;
    const struct spv_node *dominator;
    const struct spv_block *last_predecessor;

    /* A join is a block where paths meet. It is emitted after an IR block that they break out of,
     * and any other block right where it is branched to. */
    bool is_join;
    struct spv_block *joins; /* those that this block immediately dominates, the latest first */
    struct spv_block *next_join;
    struct spv_phi *phis;

    /* While one call is being inlined. */
    struct spv_emission {
        const struct spv_node *scope; /* what dominates every branch to it so far */
        ir_val label;                 /* breaking out of this leads here, while it is open */
        bool has_phi_vars, has_begun;
        uint32_t case_index; /* among the targets of the latest switch */
    } emission;
};

struct spv_function {
    const uint32_t *words, *end;
    struct spv_block *entry;
    uint32_t block_count, return_count;

    /* Found by spv_analyse(). */
    struct spv_block **blocks; /* those that can be reached, in reverse postorder */
    uint32_t reached_count;
    uint32_t inlined_size; /* in instructions */
    bool is_being_analysed;
};

/* Prepares a function, and all that it calls, for inlining. */
void spv_analyse(struct spv *t, struct spv_function *function);

struct spv_function *spv_function(struct spv *t, uint32_t id);
struct spv_block *spv_block(struct spv *t, const struct spv_function *function, uint32_t id);

/* How many words each literal of the current OpSwitch has. */
unsigned spv_case_words(struct spv *t);

/* Counts a level of nesting, up to the limit. */
void spv_nest(struct spv *t);
