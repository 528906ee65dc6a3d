/* Finds the order of a function's blocks, and where each belongs in a tree of constructs. */
#include "shader/spirv/cfg.h"

void
spv_node_init(struct spv_node *node, const struct spv_node *parent)
{
    if (!parent) {
        *node = (struct spv_node){.jump = node};
        return;
    }

    /* Two jumps of one length merge into a longer one, as the digits of a skew binary number do. */
    const struct spv_node *near = parent->jump, *far = near->jump;
    const bool merges = parent->depth - near->depth == near->depth - far->depth;
    *node = (struct spv_node){parent, merges ? far : parent, parent->depth + 1};
}

static const struct spv_node *
ancestor_at(const struct spv_node *node, uint32_t depth)
{
    while (node->depth > depth)
        node = node->jump->depth >= depth ? node->jump : node->parent;
    return node;
}

bool
spv_dominates(const struct spv_node *ancestor, const struct spv_node *node)
{
    return ancestor_at(node, ancestor->depth) == ancestor;
}

const struct spv_node *
spv_common_dominator(const struct spv_node *x, const struct spv_node *y)
{
    if (!x)
        return y;
    x = ancestor_at(x, y->depth);
    y = ancestor_at(y, x->depth);
    while (x != y) {
        const bool jumps = x->jump != y->jump;
        x = jumps ? x->jump : x->parent;
        y = jumps ? y->jump : y->parent;
    }
    return x;
}

struct spv_function *
spv_function(struct spv *t, uint32_t id)
{
    const struct spv_id *entry = spv_id(t, id);
    spv_require(t, entry->kind == SPV_ID_FUNCTION && entry->function->entry,
                "%%%u is not a function with a body", id);
    return entry->function;
}

struct spv_block *
spv_block(struct spv *t, const struct spv_function *function, uint32_t id)
{
    const struct spv_id *entry = spv_id(t, id);
    spv_require(t, entry->kind == SPV_ID_BLOCK && entry->block->function == function,
                "%%%u is not a block of this function", id);
    return entry->block;
}

unsigned
spv_case_words(struct spv *t)
{
    const uint32_t type_id = spv_id(t, spv_word(t, 0))->type_id;
    spv_require(t, type_id, "the selector is not a value");
    return spv_type(t, type_id)->scalar == IR_I64 ? 2 : 1;
}

void
spv_nest(struct spv *t)
{
    spv_require(t, ++t->nesting <= SPV_MAX_NESTING, "control flow and calls nest more than %u deep",
                SPV_MAX_NESTING);
}

static struct spv_block *
add_successor(struct spv *t, struct spv_block *block, unsigned operand)
{
    struct spv_block *successor = spv_block(t, block->function, spv_word(t, operand));
    block->successors[block->successor_count++] = successor;
    return successor;
}

/* The merge block comes first, which puts it after the whole construct in reverse postorder. */
static void
find_successors(struct spv *t, struct spv_block *block)
{
    block->successors = spv_new(t, struct spv_block *, spv_word_count(block->terminator) + 2);

    if (block->merge_words) {
        spv_visit(t, block->merge_words);
        block->is_loop = spv_opcode(block->merge_words) == SpvOpLoopMerge;
        block->merge = add_successor(t, block, 0);
        block->merge->is_join = true;
        if (block->is_loop && spv_word(t, 1) != block->id)
            add_successor(t, block, 1)->is_join = true;
    }

    spv_visit(t, block->terminator);
    if (spv_opcode(block->terminator) == SpvOpBranch) {
        add_successor(t, block, 0);
    } else if (spv_opcode(block->terminator) == SpvOpBranchConditional) {
        add_successor(t, block, 2);
        add_successor(t, block, 1);
    } else if (spv_opcode(block->terminator) == SpvOpSwitch) {
        const unsigned step = spv_case_words(t) + 1;
        for (unsigned i = 1 + step; i < t->at.operand_count; i += step)
            add_successor(t, block, i);
        add_successor(t, block, 1);
    }
}

static void
order_blocks(struct spv *t, struct spv_function *function)
{
    /* The search's stack grows from the front of the array, and the order from its back. */
    struct spv_block **blocks = spv_new(t, struct spv_block *, function->block_count);
    uint32_t depth = 0, first = function->block_count;

    blocks[depth++] = function->entry;
    while (depth) {
        struct spv_block *block = blocks[depth - 1];
        if (!block->is_visited) {
            block->is_visited = true;
            find_successors(t, block);
        }
        if (block->visited_count < block->successor_count) {
            struct spv_block *successor = block->successors[block->visited_count++];
            if (!successor->is_visited)
                blocks[depth++] = successor;
        } else {
            depth--;
            block->order = --first;
            blocks[first] = block;
        }
    }
    function->blocks = blocks + first;
    function->reached_count = function->block_count - first;
}

/* Back edges never change a dominator in a structured function, so one pass finds them all. */
static void
find_joins(struct spv_function *function)
{
    for (uint32_t i = 0; i < function->reached_count; i++) {
        struct spv_block *block = function->blocks[i];
        spv_node_init(&block->node, block->dominator);
        if (block->is_join && block->dominator) {
            struct spv_block *owner = BW_CONTAINER_OF(block->dominator, struct spv_block, node);
            block->next_join = owner->joins;
            owner->joins = block;
        }

        for (uint32_t s = 0; s < block->successor_count; s++) {
            struct spv_block *successor = block->successors[s];
            if (successor->order <= block->order)
                continue;
            successor->is_join |= successor->dominator && successor->last_predecessor != block;
            successor->last_predecessor = block;
            successor->dominator = spv_common_dominator(successor->dominator, &block->node);
        }
    }
}

static void
find_phis(struct spv *t, struct spv_block *block)
{
    if (!block->phi_count)
        return;
    block->phis = spv_new(t, struct spv_phi, block->phi_count);
    uint32_t count = 0;
    for (const uint32_t *words = block->words; count < block->phi_count;
         words += spv_word_count(words)) {
        if (spv_opcode(words) == SpvOpPhi)
            block->phis[count++].words = words;
    }
}

/* Refuses recursion and runaway inlining before any code is built. */
static void
measure(struct spv *t, struct spv_function *function)
{
    for (const uint32_t *words = function->words; words < function->end;
         words += spv_word_count(words)) {
        function->inlined_size++;
        if (spv_opcode(words) == SpvOpFunctionCall) {
            spv_visit(t, words);
            struct spv_function *callee = spv_function(t, spv_word(t, 0));
            spv_analyse(t, callee);
            function->inlined_size += callee->inlined_size;
        }
        t->at.words = words;
        spv_require(t, function->inlined_size <= SPV_MAX_INLINED_INSTRUCTIONS,
                    "the shader has more than %u instructions once calls are inlined",
                    SPV_MAX_INLINED_INSTRUCTIONS);
    }
}

void
spv_analyse(struct spv *t, struct spv_function *function)
{
    spv_require(t, !function->is_being_analysed, "the call is recursive");
    if (function->blocks)
        return;

    spv_nest(t);
    function->is_being_analysed = true;
    measure(t, function);
    function->is_being_analysed = false;
    t->nesting--;

    order_blocks(t, function);
    find_joins(function);
    for (uint32_t i = 0; i < function->reached_count; i++)
        find_phis(t, function->blocks[i]);
}
