/* From a module to an object: target machines and code generation. Our own passes have optimised
 * it. */
#include <llvm-c/Analysis.h>
#include <llvm-c/TargetMachine.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "shader/llvm/emit.h"
#include "shader/llvm/jit.h"
#include "util/settings.h"

#define MAX_IDLE_MACHINES 16

struct target {
    const char *cpu, *features, *tuning;
};

#define AVX2_FEATURES "+avx2,+fma,+f16c,+bmi,+bmi2,+lzcnt,+popcnt,+fast-gather"

static const struct target targets[] = {
#ifdef __x86_64__
    [BW_ISA_BASE] = {"x86-64", "", "generic"},
    [BW_ISA_AVX2] = {"x86-64", AVX2_FEATURES, "x86-64-v3"},
    [BW_ISA_AVX512] = {"x86-64", AVX2_FEATURES ",+avx512f,+avx512vl,+avx512bw,+avx512dq,+evex512",
                       "x86-64-v4"},
#else
    [BW_ISA_BASE] = {"generic", "", "generic"},
#endif
};

/* A machine serves one thread at a time, and is too slow to make for every compile. */
static struct {
    pthread_mutex_t lock;
    struct {
        LLVMTargetMachineRef machines[MAX_IDLE_MACHINES];
        unsigned count;
    } by_isa[BW_ARRAY_SIZE(targets)];
} idle = {.lock = PTHREAD_MUTEX_INITIALIZER};

static LLVMTargetMachineRef
create_machine(enum bw_isa isa, struct bw_error *error)
{
    char *triple = LLVMGetDefaultTargetTriple(), *message = NULL;
    LLVMTargetMachineRef machine = NULL;
    LLVMTargetRef target;

    if (LLVMGetTargetFromTriple(triple, &target, &message))
        bw_llvm_fail(error, "find this CPU", message);
    else
        machine = LLVMCreateTargetMachine(target, triple, targets[isa].cpu, targets[isa].features,
                                          LLVMCodeGenLevelLess, LLVMRelocPIC, LLVMCodeModelSmall);
    LLVMDisposeMessage(message);
    LLVMDisposeMessage(triple);
    return machine;
}

static LLVMTargetMachineRef
acquire_machine(enum bw_isa isa, struct bw_error *error)
{
    pthread_mutex_lock(&idle.lock);
    LLVMTargetMachineRef machine =
        idle.by_isa[isa].count ? idle.by_isa[isa].machines[--idle.by_isa[isa].count] : NULL;
    pthread_mutex_unlock(&idle.lock);
    return machine ? machine : create_machine(isa, error);
}

static void
release_machine(enum bw_isa isa, LLVMTargetMachineRef machine)
{
    pthread_mutex_lock(&idle.lock);
    const bool kept = idle.by_isa[isa].count < MAX_IDLE_MACHINES;
    if (kept)
        idle.by_isa[isa].machines[idle.by_isa[isa].count++] = machine;
    pthread_mutex_unlock(&idle.lock);
    if (!kept)
        LLVMDisposeTargetMachine(machine);
}

static LLVMModuleRef
create_module(LLVMContextRef context, LLVMTargetMachineRef machine)
{
    LLVMModuleRef module = LLVMModuleCreateWithNameInContext("", context);
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);
    char *triple = LLVMGetTargetMachineTriple(machine);

    LLVMSetTarget(module, triple);
    LLVMSetModuleDataLayout(module, layout);
    LLVMDisposeMessage(triple);
    LLVMDisposeTargetData(layout);
    return module;
}

static bool
verify(LLVMModuleRef module, struct bw_error *error)
{
    char *message = NULL;
    const bool valid = !LLVMVerifyModule(module, LLVMReturnStatusAction, &message) ||
                       bw_llvm_fail(error, "verify a module", message);
    LLVMDisposeMessage(message);
    return valid;
}

static LLVMMemoryBufferRef
generate(LLVMModuleRef module, LLVMTargetMachineRef machine, LLVMCodeGenFileType kind,
         struct bw_error *error)
{
    LLVMMemoryBufferRef buffer = NULL;
    char *message = NULL;

    if (LLVMTargetMachineEmitToMemoryBuffer(machine, module, kind, &message, &buffer))
        bw_llvm_fail(error, "generate code", message);
    LLVMDisposeMessage(message);
    return buffer;
}

static void
dump(const struct bw_llvm_job *job, LLVMModuleRef module, LLVMTargetMachineRef machine)
{
    if (job->dump & BW_DUMP_LLVM)
        LLVMDumpModule(module);
    if (!(job->dump & BW_DUMP_ASM))
        return;

    /* Generating code changes a module. */
    LLVMModuleRef copy = LLVMCloneModule(module);
    LLVMMemoryBufferRef text = generate(copy, machine, LLVMAssemblyFile, &(struct bw_error){0});
    if (text) {
        fwrite(LLVMGetBufferStart(text), 1, LLVMGetBufferSize(text), stderr);
        LLVMDisposeMemoryBuffer(text);
    }
    LLVMDisposeModule(copy);
}

static bool
compile_module(const struct bw_llvm_job *job, LLVMModuleRef module, LLVMTargetMachineRef machine,
               struct bw_binary *binary_out, struct bw_error *error)
{
    if (!emit_function(job, module, BW_ENTRY_NAME, targets[job->isa].tuning))
        return bw_llvm_fail(error, "build a module", "out of memory");
    if (!verify(module, error))
        return false;
    dump(job, module, machine);

    LLVMMemoryBufferRef object = generate(module, machine, LLVMObjectFile, error);
    if (!object)
        return false;

    const size_t size_B = LLVMGetBufferSize(object);
    void *data = malloc(size_B);
    if (data)
        *binary_out = (struct bw_binary){memcpy(data, LLVMGetBufferStart(object), size_B), size_B,
                                         job->ir->scratch_B};
    LLVMDisposeMemoryBuffer(object);
    return data || bw_llvm_fail(error, "keep an object", "out of memory");
}

bool
bw_llvm_compile(const struct bw_llvm_job *job, struct bw_binary *binary_out, struct bw_error *error)
{
    LLVMTargetMachineRef machine = acquire_machine(job->isa, error);
    if (!machine)
        return false;

    LLVMContextRef context = LLVMContextCreate();
    LLVMModuleRef module = create_module(context, machine);
    const bool compiled = compile_module(job, module, machine, binary_out, error);

    LLVMDisposeModule(module);
    LLVMContextDispose(context);
    release_machine(job->isa, machine);
    return compiled;
}
