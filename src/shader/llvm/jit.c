/* Linking objects with ORC. */
#include "shader/llvm/jit.h"

#include <inttypes.h>
#include <llvm-c/Core.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "shader/fallback.h"

/* These outlive any one load of the driver. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static LLVMOrcLLJITRef jit;
static uint64_t link_count;

bool
bw_llvm_fail(struct bw_error *error, const char *step, const char *message)
{
    snprintf(error->message, sizeof(error->message), "LLVM failed to %s: %s", step, message);
    return false;
}

static bool
succeeded(LLVMErrorRef result, const char *step, struct bw_error *error)
{
    if (!result)
        return true;

    char *message = LLVMGetErrorMessage(result);
    bw_llvm_fail(error, step, message);
    LLVMDisposeErrorMessage(message);
    return false;
}

/* The failing call returns an error too. Left alone, ORC would print this one. */
static void
drop_error(void *data, LLVMErrorRef error)
{
    LLVMConsumeError(error);
}

/* The only symbol that generated code refers to. */
static LLVMErrorRef
define_fallback(void)
{
    LLVMOrcCSymbolMapPair symbol = {
        LLVMOrcLLJITMangleAndIntern(jit, BW_FALLBACK_NAME),
        {(uintptr_t)bw_access_lanes,
         {LLVMJITSymbolGenericFlagsExported | LLVMJITSymbolGenericFlagsCallable, 0}},
    };
    return LLVMOrcJITDylibDefine(LLVMOrcLLJITGetMainJITDylib(jit),
                                 LLVMOrcAbsoluteSymbols(&symbol, 1));
}

static bool
start(struct bw_error *error)
{
    pthread_mutex_lock(&lock);
    if (!jit) {
        LLVMInitializeNativeTarget();
        LLVMInitializeNativeAsmPrinter();
        if (succeeded(LLVMOrcCreateLLJIT(&jit, NULL), "start", error) &&
            succeeded(define_fallback(), "start", error))
            LLVMOrcExecutionSessionSetErrorReporter(LLVMOrcLLJITGetExecutionSession(jit),
                                                    drop_error, NULL);
    }
    const bool started = jit;
    pthread_mutex_unlock(&lock);
    return started;
}

static void
remove_code(LLVMOrcResourceTrackerRef tracker)
{
    LLVMConsumeError(LLVMOrcResourceTrackerRemove(tracker));
    LLVMOrcReleaseResourceTracker(tracker);

    /* Names stay interned until asked to go. */
    if (link_count % 64 == 0)
        LLVMOrcSymbolStringPoolClearDeadEntries(
            LLVMOrcExecutionSessionGetSymbolStringPool(LLVMOrcLLJITGetExecutionSession(jit)));
}

static bool
link_locked(const struct bw_binary *binary, struct bw_code *code_out, struct bw_error *error)
{
    const char *placeholder =
        memmem(binary->data, binary->size_B, BW_ENTRY_NAME, sizeof(BW_ENTRY_NAME));
    if (!placeholder)
        return bw_llvm_fail(error, "link", "the object has no entry point");

    char name[sizeof(BW_ENTRY_NAME)];
    snprintf(name, sizeof(name), "bw_entry_%016" PRIx64, ++link_count);
    LLVMMemoryBufferRef object =
        LLVMCreateMemoryBufferWithMemoryRangeCopy(binary->data, binary->size_B, name);
    memcpy((char *)LLVMGetBufferStart(object) + (placeholder - (const char *)binary->data), name,
           sizeof(name));

    LLVMOrcResourceTrackerRef tracker =
        LLVMOrcJITDylibCreateResourceTracker(LLVMOrcLLJITGetMainJITDylib(jit));
    LLVMOrcExecutorAddress address;
    if (!succeeded(LLVMOrcLLJITAddObjectFileWithRT(jit, tracker, object), "link", error) ||
        !succeeded(LLVMOrcLLJITLookup(jit, &address, name), "link", error)) {
        remove_code(tracker);
        return false;
    }
    *code_out = (struct bw_code){(bw_entry_fn)(uintptr_t)address, binary->scratch_B, tracker};
    return true;
}

static bool
link_code(const struct bw_binary *binary, struct bw_code *code_out, struct bw_error *error)
{
    pthread_mutex_lock(&lock);
    const bool linked = link_locked(binary, code_out, error);
    pthread_mutex_unlock(&lock);
    return linked;
}

static void
unlink_code(struct bw_code *code)
{
    pthread_mutex_lock(&lock);
    remove_code(code->handle);
    pthread_mutex_unlock(&lock);
}

BW_EXPORT const struct bw_llvm bw_llvm = {BW_VERSION, start, bw_llvm_compile, link_code,
                                          unlink_code};
