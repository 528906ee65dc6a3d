/* Variables become SSA values as they are read, by the method of Braun et al. (2013). Doing that
 * here keeps LLVM's optimiser out of the library, which then loads in two thirds of the time. */
#include "shader/llvm/ll.h"

/* What a variable holds at the end of a block, or so far. */
struct ll_definition {
    uint32_t variable;
    LLVMBasicBlockRef block;
    ll_val value;
};

/* At the head of a loop, where not all that arrives is known until the end. */
struct ll_loop_phi {
    struct ll_loop_phi *next;
    ll_var variable;
    ll_val phi;
};

/* Marks the heads of loops among the definitions. */
static const ll_var loop_head = {0};

static void *
allocate(struct ll *ll, size_t size_B)
{
    void *memory = bw_arena_alloc(&ll->arena, size_B);
    ll->lacks_memory |= !memory;
    return memory;
}

static struct ll_definition *
probe(struct ll_definition *table, size_t capacity, uint32_t variable, LLVMBasicBlockRef block)
{
    const uint64_t key = ((uint64_t)variable << 24) + (uintptr_t)block;
    for (size_t i = key * 0x9e3779b97f4a7c15ull >> 32;; i++) {
        struct ll_definition *entry = &table[i & (capacity - 1)];
        if (!entry->block || (entry->variable == variable && entry->block == block))
            return entry;
    }
}

static ll_val
find(struct ll *ll, ll_var variable, LLVMBasicBlockRef block)
{
    return ll->capacity ? probe(ll->definitions, ll->capacity, variable.id, block)->value : NULL;
}

static bool
grow(struct ll *ll)
{
    const size_t capacity = BW_MAX(4 * ll->capacity, 256);
    struct ll_definition *table = allocate(ll, capacity * sizeof(*table));
    if (!table)
        return false;

    for (size_t i = 0; i < ll->capacity; i++) {
        const struct ll_definition *old = &ll->definitions[i];
        if (old->block)
            *probe(table, capacity, old->variable, old->block) = *old;
    }
    ll->definitions = table;
    ll->capacity = capacity;
    return true;
}

static ll_val
define(struct ll *ll, ll_var variable, LLVMBasicBlockRef block, ll_val value)
{
    if (2 * ll->definition_count < ll->capacity || grow(ll)) {
        struct ll_definition *entry = probe(ll->definitions, ll->capacity, variable.id, block);
        ll->definition_count += !entry->block;
        *entry = (struct ll_definition){variable.id, block, value};
    }
    return value;
}

#define foreach_arrival(use, block)                                           \
    for (LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(block)); use; \
         use = LLVMGetNextUse(use))

static LLVMBasicBlockRef
origin(LLVMUseRef arrival)
{
    return LLVMGetInstructionParent(LLVMGetUser(arrival));
}

static ll_val
add_phi(struct ll *ll, ll_var variable, LLVMBasicBlockRef block)
{
    LLVMPositionBuilder(ll->phis, block, LLVMGetFirstInstruction(block));
    return LLVMBuildPhi(ll->phis, variable.type, "");
}

static ll_val read_at_end(struct ll *ll, ll_var variable, LLVMBasicBlockRef block);

static ll_val
fill_phi(struct ll *ll, ll_var variable, ll_val phi)
{
    foreach_arrival(use, LLVMGetInstructionParent(phi))
    {
        LLVMBasicBlockRef from = origin(use);
        LLVMAddIncoming(phi, &(ll_val){read_at_end(ll, variable, from)}, &from, 1);
    }
    return phi;
}

static ll_val
read_at_start(struct ll *ll, ll_var variable, LLVMBasicBlockRef block)
{
    ll_val same = NULL;

    if (find(ll, loop_head, block)) {
        struct ll_loop_phi *open = allocate(ll, sizeof(*open));
        if (!open)
            return LLVMGetUndef(variable.type);
        *open = (struct ll_loop_phi){ll->loop_phis, variable, add_phi(ll, variable, block)};
        ll->loop_phis = open;
        return open->phi;
    }
    foreach_arrival(use, block)
    {
        ll_val value = read_at_end(ll, variable, origin(use));
        if (same && value != same)
            return fill_phi(ll, variable, add_phi(ll, variable, block));
        same = value;
    }
    return same ? same : LLVMGetUndef(variable.type);
}

static ll_val
read_at_end(struct ll *ll, ll_var variable, LLVMBasicBlockRef block)
{
    ll_val value = ll->lacks_memory ? LLVMGetUndef(variable.type) : find(ll, variable, block);
    return value ? value : define(ll, variable, block, read_at_start(ll, variable, block));
}

ll_var
ll_variable(struct ll *ll, ll_type type)
{
    return (ll_var){++ll->variable_count, type};
}

ll_val
ll_get(struct ll *ll, ll_var variable)
{
    return read_at_end(ll, variable, LLVMGetInsertBlock(ll->builder));
}

void
ll_set(struct ll *ll, ll_var variable, ll_val value)
{
    define(ll, variable, LLVMGetInsertBlock(ll->builder), value);
}

void
ll_enter_loop(struct ll *ll, LLVMBasicBlockRef head)
{
    define(ll, loop_head, head, LLVMBasicBlockAsValue(head));
    ll_enter(ll, head);
}

void
ll_close_loops(struct ll *ll)
{
    while (ll->loop_phis) {
        const struct ll_loop_phi *open = ll->loop_phis;
        ll->loop_phis = open->next;
        fill_phi(ll, open->variable, open->phi);
    }
}
