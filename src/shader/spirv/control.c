/* Turns a function's graph into IR constructs, and inlines calls.
 *
 * A block's code is wrapped in one IR block for each join that it dominates, and the join's code
 * follows that IR block, so a branch to a join is a break. Most functions here take `next`, the
 * block that control reaches by running off the end of the current IR list; a branch to it needs no
 * break. They yield a block that is still to be emitted in the same list, or NULL, so that a long
 * function does not make a deep recursion.
 */
#include "shader/spirv/cfg.h"

struct spv_call {
    struct spv_function *function;
    struct spv_block end; /* stands for the point after the call */
    struct spv_type *type;
    ir_var result_var;       /* where there are several returns */
    struct spv_value result; /* where there is one */
};

static void emit_blocks(struct spv *t, struct spv_block *block, struct spv_block *next);

static ir_val
first_slot(struct spv *t)
{
    return ir_i32(t->b, 0);
}

static void
set_phis(struct spv *t, const struct spv_block *from, struct spv_block *to)
{
    const struct spv_instruction branch = t->at;
    for (struct spv_phi *phi = to->phis; phi && phi < to->phis + to->phi_count; phi++) {
        spv_visit(t, phi->words);
        struct spv_type *type = spv_type(t, phi->words[1]);
        if (!to->emission.has_phi_vars)
            phi->var = spv_new_local(t, type);

        unsigned pair = 0;
        while (pair + 1 < t->at.operand_count && t->at.operands[pair + 1] != from->id)
            pair += 2;
        spv_require(t, pair + 1 < t->at.operand_count, "there is no value for block %%%u",
                    from->id);
        spv_spend(t, pair / 16);
        spv_set_local(t, phi->var, first_slot(t), spv_value_of_type(t, pair, type),
                      type->scalar_count);
    }
    to->emission.has_phi_vars = true;
    t->at = branch;
}

static void
get_phis(struct spv *t, const struct spv_block *block)
{
    for (uint32_t i = 0; i < block->phi_count; i++) {
        spv_visit(t, block->phis[i].words);
        spv_require(t, block->emission.has_phi_vars, "not allowed in a function's first block");
        t->at.type = spv_type(t, t->at.words[1]);
        spv_define_scalars(t, spv_get_local(t, block->phis[i].var, first_slot(t), t->at.type));
    }
}

/* Whether a branch to the block leaves the code at hand, rather than continuing it. */
static bool
is_jump(const struct spv_block *to)
{
    return to->is_join || to->emission.has_begun;
}

static struct spv_block *
branch(struct spv *t, const struct spv_block *from, struct spv_block *to, struct spv_block *next)
{
    set_phis(t, from, to);
    if (!to->emission.has_begun)
        to->emission.scope = spv_common_dominator(to->emission.scope, t->scope);
    if (!is_jump(to))
        return to;

    spv_require(t, to->emission.label, "the branch to %%%u is not structured", to->id);
    if (to != next)
        ir_break(t->b, to->emission.label);
    return NULL;
}

/* Emits a branch, and all that it alone leads to, as one side of an if. */
static void
emit_side(struct spv *t, const struct spv_block *from, struct spv_block *to, struct spv_block *next)
{
    const struct spv_instruction terminator = t->at;
    const struct spv_node *scope = t->scope;
    emit_blocks(t, branch(t, from, to, next), next);
    t->at = terminator;
    t->scope = scope;
}

static struct spv_block *
branch_conditionally(struct spv *t, const struct spv_block *from, struct spv_block *next)
{
    ir_val condition = spv_scalar(t, 0, SPV_BOOLS);
    struct spv_block *taken = spv_block(t, from->function, spv_word(t, 1));
    struct spv_block *other = spv_block(t, from->function, spv_word(t, 2));
    if (ir_is_const(condition) || taken == other)
        return branch(t, from, condition->imm ? taken : other, next);

    /* Where one side only jumps away, the other needs no nesting. */
    const bool taken_leaves = is_jump(taken) && taken != next;
    if (taken_leaves || (is_jump(other) && other != next)) {
        ir_push_if(t->b, taken_leaves ? condition : ir_not(t->b, condition));
        branch(t, from, taken_leaves ? taken : other, NULL);
        ir_pop(t->b);
        return branch(t, from, taken_leaves ? other : taken, next);
    }

    ir_push_if(t->b, condition);
    emit_side(t, from, taken, next);
    ir_push_else(t->b);
    emit_side(t, from, other, next);
    ir_pop(t->b);
    return NULL;
}

/* A block that a switch leads to, other than its default. */
struct switch_case {
    struct spv_block *target;
    ir_val condition;
};

/* Fills `cases` with each target once, so that all its invocations run it together. */
static unsigned
gather_cases(struct spv *t, const struct spv_block *from, struct switch_case *cases)
{
    ir_val selector = spv_scalar(t, 0, SPV_INTS);
    const unsigned words = spv_case_words(t);
    unsigned count = 0;

    for (unsigned i = 2; i < t->at.operand_count; i += words + 1) {
        struct spv_block *target = spv_block(t, from->function, spv_word(t, i + words));
        if (target->id == spv_word(t, 1))
            continue;
        const uint64_t literal =
            spv_word(t, i) | (words > 1 ? (uint64_t)spv_word(t, i + 1) << 32 : 0);
        ir_val matches =
            ir_ieq_i(t->b, selector, literal & bw_bit_mask(ir_type_bits(selector->type)));

        uint32_t *index = &target->emission.case_index;
        if (*index < count && cases[*index].target == target) {
            cases[*index].condition = ir_or(t->b, cases[*index].condition, matches);
        } else {
            *index = count++;
            cases[*index] = (struct switch_case){target, matches};
        }
    }
    return count;
}

static struct spv_block *
branch_by_switch(struct spv *t, const struct spv_block *from, struct spv_block *next)
{
    spv_spend(t, t->at.operand_count);
    struct switch_case *cases = spv_new(t, struct switch_case, t->at.operand_count / 2 + 1);
    const unsigned count = gather_cases(t, from, cases);

    for (unsigned i = 0; i < count; i++) {
        if (!ir_is_const(cases[i].condition)) {
            ir_push_if(t->b, cases[i].condition);
            emit_side(t, from, cases[i].target, NULL);
            ir_pop(t->b);
        } else if (cases[i].condition->imm) {
            return branch(t, from, cases[i].target, next);
        }
    }
    return branch(t, from, spv_block(t, from->function, spv_word(t, 1)), next);
}

static void
keep_result(struct spv *t)
{
    struct spv_call *call = t->call;
    if (call->function->return_count == 1) {
        call->result = spv_lookup(t, spv_word(t, 0));
        spv_match_types(t, call->result.type, call->type);
    } else {
        spv_set_local(t, call->result_var, first_slot(t), spv_value_of_type(t, 0, call->type),
                      call->type->scalar_count);
    }
}

static struct spv_block *
emit_terminator(struct spv *t, const struct spv_block *block, struct spv_block *next)
{
    spv_visit(t, block->terminator);
    switch (spv_opcode(block->terminator)) {
    case SpvOpBranch:
        return branch(t, block, spv_block(t, block->function, spv_word(t, 0)), next);
    case SpvOpBranchConditional:
        return branch_conditionally(t, block, next);
    case SpvOpSwitch:
        return branch_by_switch(t, block, next);
    case SpvOpReturn:
        spv_require(t, t->call->type->kind == SPV_VOID, "the function returns a value");
        return branch(t, block, &t->call->end, next);
    case SpvOpReturnValue:
        keep_result(t);
        return branch(t, block, &t->call->end, next);
    default:
        t->at.rule->translate(t);
        ir_break(t->b, t->exit);
        return NULL;
    }
}

static struct spv_block *
emit_instructions(struct spv *t, struct spv_block *block, struct spv_block *next)
{
    struct spv_node *scope = spv_new(t, struct spv_node, 1);
    spv_node_init(scope, block->emission.scope);
    t->scope = scope;

    get_phis(t, block);
    for (const uint32_t *words = block->words; words < block->terminator;
         words += spv_word_count(words))
        spv_translate(t, words, SPV_LOCAL);
    return emit_terminator(t, block, next);
}

static struct spv_block *emit_within(struct spv *t, struct spv_block *block,
                                     struct spv_block *joins, struct spv_block *next);

/* Emits what emit_within() does, and all that follows from it, into an IR block that ends where
 * `target` begins. */
static void
emit_before(struct spv *t, struct spv_block *target, struct spv_block *block,
            struct spv_block *joins)
{
    target->emission.label = ir_push_block(t->b);
    spv_nest(t);
    struct spv_block *rest = emit_within(t, block, joins, target);
    t->nesting--;
    emit_blocks(t, rest, target);
    ir_pop(t->b);
    target->emission.label = NULL;
}

/* Emits a block inside IR blocks for `joins`, and inside its loop if it heads one. */
static struct spv_block *
emit_within(struct spv *t, struct spv_block *block, struct spv_block *joins, struct spv_block *next)
{
    const bool needs_loop = block->is_loop && !block->emission.label;
    if (needs_loop && (!joins || joins->order < block->merge->order)) {
        spv_visit(t, block->merge_words);
        ir_val loop = ir_push_loop(t->b);
        if (spv_word(t, 2) & SpvLoopControlDontUnrollMask)
            loop->flags |= IR_NO_UNROLL;
        emit_before(t, block, block, joins);
        ir_pop(t->b);
        return NULL;
    }
    if (!joins)
        return emit_instructions(t, block, next);

    emit_before(t, joins, block, joins->next_join);
    return joins->emission.scope ? joins : NULL;
}

static void
emit_blocks(struct spv *t, struct spv_block *block, struct spv_block *next)
{
    spv_nest(t);
    while (block) {
        block->emission.has_begun = true;
        block = emit_within(t, block, block->joins, next);
    }
    t->nesting--;
}

/* Defines the function's parameters as the operands of the current instruction, from `first` on. */
static void
pass_arguments(struct spv *t, const struct spv_function *function, unsigned first)
{
    unsigned operand = first;
    for (const uint32_t *words = function->words; words < function->entry->words;
         words += spv_word_count(words)) {
        if (spv_opcode(words) != SpvOpFunctionParameter)
            continue;
        struct spv_value argument = spv_lookup(t, spv_word(t, operand++));
        spv_match_types(t, argument.type, spv_type(t, words[1]));

        struct spv_id *parameter = spv_id(t, words[2]);
        parameter->kind = SPV_ID_VALUE;
        parameter->value = argument;
        parameter->value.scope = t->scope;
    }
    spv_require(t, operand == t->at.operand_count, "too many arguments");
}

static struct spv_value
inline_function(struct spv *t, struct spv_function *function)
{
    struct spv_call call = {
        .function = function,
        .end = {.is_join = true},
        .type = spv_type(t, function->words[1]),
    };
    if (function->return_count > 1)
        call.result_var = spv_new_local(t, call.type);
    for (uint32_t i = 0; i < function->reached_count; i++)
        function->blocks[i]->emission = (struct spv_emission){0};

    const struct spv_instruction at = t->at;
    const struct spv_node *scope = t->scope;
    struct spv_call *caller = t->call;

    t->call = &call;
    function->entry->emission.scope = scope;
    call.end.emission.label = ir_push_block(t->b);
    emit_blocks(t, function->entry, &call.end);
    ir_pop(t->b);

    t->at = at;
    t->scope = scope;
    t->call = caller;

    if (call.result.type)
        return call.result;
    if (function->return_count > 1)
        return (struct spv_value){call.type,
                                  spv_get_local(t, call.result_var, first_slot(t), call.type)};
    return (struct spv_value){call.type, spv_zeros(t, call.type)};
}

static void
function_call(struct spv *t)
{
    struct spv_function *function = spv_function(t, spv_word(t, 0));
    pass_arguments(t, function, 1);
    const struct spv_value result = inline_function(t, function);
    spv_match_types(t, result.type, t->at.type);
    spv_define_value(t, result);
}

static void
terminate(struct spv *t)
{
    spv_require_stage(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    t->info->fragment.discards = true;
    ir_terminate(t->b);
}

void
spv_emit_entry_point(struct spv *t)
{
    struct spv_function *function = spv_function(t, t->entry_point);
    spv_analyse(t, function);

    struct spv_node *root = spv_new(t, struct spv_node, 1);
    spv_node_init(root, NULL);
    t->scope = root;
    t->exit = ir_push_block(t->b);
    inline_function(t, function);
    ir_pop(t->b);
}

/* Those without a function of their own are read by scan.c, cfg.c and the code above. */
const struct spv_rule spv_control_rules[] = {
    {SpvOpFunction, SPV_VALUE, spv_ignore},
    {SpvOpFunctionParameter, SPV_VALUE, spv_ignore},
    {SpvOpFunctionEnd, 0, spv_ignore},
    {SpvOpFunctionCall, SPV_OP, function_call},
    {SpvOpLabel, SPV_RESULT, spv_ignore},
    {SpvOpPhi, SPV_OP, spv_ignore},
    {SpvOpLoopMerge, SPV_LOCAL, spv_ignore},
    {SpvOpSelectionMerge, SPV_LOCAL, spv_ignore},
    {SpvOpBranch, SPV_TERMINATES, spv_ignore},
    {SpvOpBranchConditional, SPV_TERMINATES, spv_ignore},
    {SpvOpSwitch, SPV_TERMINATES, spv_ignore},
    {SpvOpReturn, SPV_TERMINATES, spv_ignore},
    {SpvOpReturnValue, SPV_TERMINATES, spv_ignore},
    {SpvOpUnreachable, SPV_TERMINATES, spv_ignore},
    {SpvOpKill, SPV_TERMINATES, terminate},
    {SpvOpTerminateInvocation, SPV_TERMINATES, terminate},
    {0},
};
