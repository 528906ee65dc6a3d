/* Removes what the emitter built in vain: the form of a value that nothing used, and phis for
 * variables that a loop left alone. */
#include "shader/llvm/ll.h"

/* The one value besides itself that a phi merges, or NULL. */
static ll_val
sole_input(ll_val phi)
{
    ll_val sole = NULL;
    for (unsigned i = 0, count = LLVMCountIncoming(phi); i < count; i++) {
        ll_val input = LLVMGetIncomingValue(phi, i);
        if (input != phi && sole && input != sole)
            return NULL;
        sole = input == phi ? sole : input;
    }
    return sole;
}

static bool
has_effect(ll_val instr)
{
    switch (LLVMGetInstructionOpcode(instr)) {
    case LLVMLoad:
        return LLVMGetVolatile(instr);
    case LLVMAtomicRMW:
    case LLVMAtomicCmpXchg:
        return true;
    case LLVMCall:
        if (!LLVMIsAIntrinsicInst(instr) && !LLVMIsAInlineAsm(LLVMGetCalledValue(instr)))
            return true;
        break;
    default:
        break;
    }
    return LLVMGetTypeKind(LLVMTypeOf(instr)) == LLVMVoidTypeKind;
}

/* Backwards, so that users go before what they use. Returns whether another round may find more. */
static bool
sweep_block(LLVMBasicBlockRef block)
{
    bool removed_phi = false;

    for (ll_val instr = LLVMGetLastInstruction(block), previous; instr; instr = previous) {
        const bool is_phi = LLVMIsAPHINode(instr);
        ll_val sole = is_phi ? sole_input(instr) : NULL;

        previous = LLVMGetPreviousInstruction(instr);
        if (sole)
            LLVMReplaceAllUsesWith(instr, sole);
        if (!LLVMGetFirstUse(instr) && !has_effect(instr)) {
            LLVMInstructionEraseFromParent(instr);
            removed_phi |= is_phi;
        }
    }
    return removed_phi;
}

void
ll_sweep(LLVMModuleRef module)
{
    for (ll_val function = LLVMGetFirstFunction(module); function;
         function = LLVMGetNextFunction(function)) {
        for (bool again = true; again;) {
            again = false;
            for (LLVMBasicBlockRef block = LLVMGetLastBasicBlock(function); block;
                 block = LLVMGetPreviousBasicBlock(block))
                again |= sweep_block(block);
        }
    }
}
