/* LLVM's time grows faster than a function's size, so long lists are cut into pieces, each a
 * function of its own. Values pass between them through a frame on the stack, and are put there
 * only once another function turns out to use them. */
#include "shader/llvm/emit.h"

/* In arithmetic instructions. Smaller functions stay whole. */
#define LARGE_FUNCTION 3000
#define MAX_PIECE 600
#define MIN_PIECE 100
#define ACCESS_SIZE 12
#define CONSTRUCT_SIZE 4

/* Returns the size of a list, and lowers `depth` to that of the outermost list that it jumps to. */
static uint32_t
measure_list(struct emitter *e, const struct ir_list *list, uint32_t *depth)
{
    uint32_t total = 0;

    ir_foreach(instr, list) {
        struct value *value = &e->values[instr->id];
        uint32_t reached = ir_is(instr, IR_JUMP) ? instr->target->list->depth : list->depth;

        value->size = instr->op >= IR_LOAD && instr->op <= IR_ATOMIC ? ACCESS_SIZE : 1;
        if (ir_is(instr, IR_CONSTRUCT))
            value->size = CONSTRUCT_SIZE + measure_list(e, &instr->construct->body, &reached) +
                          measure_list(e, &instr->construct->otherwise, &reached);
        value->size *= e->job->live[instr->id];
        value->leaves_list =
            reached < list->depth || (ir_is(instr, IR_CONSTRUCT) && !instr->construct->breaks);
        *depth = BW_MIN(*depth, reached);
        total += value->size;
    }
    return total;
}

void
plan_pieces(struct emitter *e)
{
    e->is_cut = measure_list(e, &e->job->ir->body, &(uint32_t){0}) > LARGE_FUNCTION;
}

const struct ir_instr *
find_piece_end(const struct emitter *e, const struct ir_instr *first)
{
    const struct ir_instr *end = first;
    uint32_t size = 0;

    if (!e->is_cut || e->function->call)
        return first;
    for (; end && !e->values[end->id].leaves_list && size + e->values[end->id].size <= MAX_PIECE;
         end = end->next)
        size += e->values[end->id].size;
    return size >= MIN_PIECE ? end : first;
}

static ll_val
add_function(struct emitter *e, const char *name, unsigned param_count)
{
    struct ll *ll = e->ll;
    ll_type params[BW_ARG_COUNT + 1];

    for (unsigned i = 0; i < param_count; i++)
        params[i] = i < BW_ARG_COUNT ? ll->i64 : ll->pointer;

    ll_val function = LLVMAddFunction(
        ll->module, name,
        LLVMFunctionType(LLVMVoidTypeInContext(ll->context), params, param_count, false));
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex, ll_attribute(ll, "nounwind"));
    LLVMAddTargetDependentFunctionAttr(function, "tune-cpu", e->tuning);
    LLVMAddTargetDependentFunctionAttr(function, "no-builtins", "");
    /* Otherwise spilled vectors straddle cache lines. */
    LLVMAddTargetDependentFunctionAttr(function, "stackrealign", "");
    return function;
}

/* The first block holds only stack slots. */
static void
enter_function(struct emitter *e, struct function *function, ll_val handle)
{
    struct ll *ll = e->ll;

    e->function = function;
    ll->function = handle;
    LLVMBasicBlockRef entry = ll_block(ll), body = ll_block(ll);
    LLVMPositionBuilderAtEnd(ll->entry, entry);
    LLVMPositionBuilderBefore(ll->entry, LLVMBuildBr(ll->entry, body));
    ll_enter(ll, body);
}

void
begin_entry(struct emitter *e, struct function *entry, const char *name)
{
    *entry = (struct function){0};
    e->entry = entry;
    enter_function(e, entry, add_function(e, name, BW_ARG_COUNT));
    if (e->is_cut) {
        entry->frame = LLVMBuildArrayAlloca(e->ll->entry, e->ll->i8, ll_int(e->ll->i64, 1), "");
        LLVMSetAlignment(entry->frame, 32);
    }
}

void
end_entry(struct emitter *e)
{
    if (!LLVMGetBasicBlockTerminator(LLVMGetInsertBlock(e->ll->builder)))
        LLVMBuildRetVoid(e->ll->builder);
    if (e->is_cut)
        LLVMSetOperand(e->entry->frame, 0, ll_int(e->ll->i64, e->frame_B + 1));
}

/* Stores a form of a value just before `place`, which is in the function that has the value. */
static void
store_before(struct emitter *e, ll_val place, uint32_t offset_B, ll_val form)
{
    struct ll *ll = e->ll;
    LLVMBasicBlockRef here = LLVMGetInsertBlock(ll->builder);
    ll_val function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(place));
    ll_val frame = LLVMCountParams(function) > BW_ARG_COUNT ? LLVMGetParam(function, BW_ARG_COUNT)
                                                            : e->entry->frame;

    LLVMPositionBuilderBefore(ll->builder, place);
    ll_store(ll, ll_offset_i(ll, frame, offset_B), form);
    LLVMPositionBuilderAtEnd(ll->builder, here);
}

static ll_val
function_of(ll_val form)
{
    if (LLVMIsAInstruction(form))
        return LLVMGetBasicBlockParent(LLVMGetInstructionParent(form));
    return LLVMIsAArgument(form) ? LLVMGetParamParent(form) : NULL;
}

ll_val
local_form(struct emitter *e, ll_val form, struct passage *passage)
{
    struct ll *ll = e->ll;
    ll_val owner = e->is_cut && form ? function_of(form) : NULL;

    if (!owner || owner == ll->function)
        return form;

    /* A piece stores as it returns. The entry stores before each call that needs it. */
    const bool from_piece = LLVMCountParams(owner) > BW_ARG_COUNT;
    ll_val place =
        from_piece ? LLVMGetBasicBlockTerminator(LLVMGetLastBasicBlock(owner)) : e->function->call;
    if (!passage->place) {
        const uint32_t size_B = BW_MAX(ll_length(form), 1) * sizeof(uint64_t);
        passage->offset_B = bw_align(e->frame_B, BW_MIN(size_B, 32));
        e->frame_B = passage->offset_B + size_B;
    }
    if (passage->place != place)
        store_before(e, place, passage->offset_B, form);
    passage->place = place;
    return ll_load(ll, LLVMTypeOf(form), ll_offset_i(ll, e->function->frame, passage->offset_B));
}

void
begin_piece(struct emitter *e, struct function *piece)
{
    struct ll *ll = e->ll;
    ll_val handle = add_function(e, "", BW_ARG_COUNT + 1), args[BW_ARG_COUNT + 1];

    LLVMSetLinkage(handle, LLVMPrivateLinkage);
    LLVMGetParams(ll->function, args);
    args[BW_ARG_COUNT] = e->entry->frame;
    *piece = (struct function){
        .call = LLVMBuildCall2(ll->builder, LLVMGlobalGetValueType(handle), handle, args,
                               BW_ARRAY_SIZE(args), ""),
        .frame = LLVMGetParam(handle, BW_ARG_COUNT),
        .caller_mask = e->mask,
    };
    enter_function(e, piece, handle);
    e->mask = local_form(e, e->mask, &(struct passage){0});
}

void
end_piece(struct emitter *e)
{
    struct ll *ll = e->ll;
    LLVMBasicBlockRef caller = LLVMGetInstructionParent(e->function->call);

    LLVMBuildRetVoid(ll->builder);
    e->mask = e->function->caller_mask;
    e->function = e->entry;
    ll->function = LLVMGetBasicBlockParent(caller);
    LLVMPositionBuilderBefore(ll->entry,
                              LLVMGetBasicBlockTerminator(LLVMGetEntryBasicBlock(ll->function)));
    LLVMPositionBuilderAtEnd(ll->builder, caller);
}
