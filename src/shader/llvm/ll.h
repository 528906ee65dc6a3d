/* A thin builder over LLVM's C API. Operations take scalars or vectors alike. */
#pragma once

#include <llvm-c/Core.h>

#include "shader/ir/ir.h"
#include "util/cpu.h"

typedef LLVMValueRef ll_val;
typedef LLVMTypeRef ll_type;

typedef struct {
    uint32_t id; /* 0 for none */
    ll_type type;
} ll_var;

#define LL_MAX_ELEMENTS (8 * BW_MAX_LANES)

struct ll {
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef builder;
    LLVMBuilderRef entry; /* stands in the first block, for stack slots */
    ll_val function;
    enum bw_isa isa;
    unsigned lanes;
    ll_type i1, i8, i16, i32, i64, f32, f64, pointer;

    /* For variables.c. */
    LLVMBuilderRef phis;
    struct bw_arena arena;
    struct ll_definition *definitions;
    size_t capacity, definition_count;
    struct ll_loop_phi *loop_phis;
    uint32_t variable_count;
    bool lacks_memory;
};

#ifdef __x86_64__
#define LL_X86 true
#else
#define LL_X86 false
#endif

/* SSE2 lacks fused multiplies, rounding and half floats. */
static inline bool
ll_is_sse2(const struct ll *ll)
{
    return LL_X86 && ll->isa == BW_ISA_BASE;
}

/* The caller adds the function. */
void ll_init(struct ll *ll, LLVMModuleRef module, enum bw_isa isa, unsigned lanes);

/* Completes the module. Fails for want of memory only. */
bool ll_finish(struct ll *ll);

/* With the value 0, which for "memory" means that none is touched. */
LLVMAttributeRef ll_attribute(struct ll *ll, const char *name);

#define LL_BINARY(name, Name)                                               \
    static inline ll_val ll_##name(struct ll *ll, ll_val x, ll_val y)       \
    {                                                                       \
        return LLVMBuild##Name(ll->builder, x, y, "");                      \
    }                                                                       \
    static inline ll_val ll_##name##_i(struct ll *ll, ll_val x, uint64_t y) \
    {                                                                       \
        return ll_##name(ll, x, ll_int(LLVMTypeOf(x), y));                  \
    }
#define LL_CAST(name, Name)                                                  \
    static inline ll_val ll_##name(struct ll *ll, ll_type element, ll_val x) \
    {                                                                        \
        return LLVMBuild##Name(ll->builder, x, ll_like(x, element), "");     \
    }

/* Types and constants. A constant of a vector type has the value in every element. */
unsigned ll_length(ll_val value); /* 0 for a scalar */
ll_type ll_element(ll_val value);
ll_type ll_like(ll_val value, ll_type element); /* with as many elements as `value` */
ll_val ll_int(ll_type type, uint64_t value);
ll_val ll_real(ll_type type, double value);

LL_BINARY(add, Add)
LL_BINARY(sub, Sub)
LL_BINARY(mul, Mul)
LL_BINARY(and, And)
LL_BINARY(or, Or)
LL_BINARY(xor, Xor)
LL_BINARY(shl, Shl)
LL_BINARY(lshr, LShr)
LL_BINARY(ashr, AShr)
LL_CAST(zext, ZExtOrBitCast)
LL_CAST(sext, SExtOrBitCast)
LL_CAST(trunc, TruncOrBitCast)
LL_CAST(as, BitCast)
LL_CAST(fcast, FPCast)
LL_CAST(sitofp, SIToFP)
LL_CAST(uitofp, UIToFP)
LL_CAST(fptosi, FPToSI)
LL_CAST(fptoui, FPToUI)

static inline ll_val
ll_bitcast(struct ll *ll, ll_type type, ll_val x)
{
    return LLVMBuildBitCast(ll->builder, x, type, "");
}
static inline ll_val
ll_not(struct ll *ll, ll_val x)
{
    return LLVMBuildNot(ll->builder, x, "");
}
static inline ll_val
ll_icmp(struct ll *ll, LLVMIntPredicate predicate, ll_val x, ll_val y)
{
    return LLVMBuildICmp(ll->builder, predicate, x, y, "");
}
static inline ll_val
ll_icmp_i(struct ll *ll, LLVMIntPredicate predicate, ll_val x, uint64_t y)
{
    return ll_icmp(ll, predicate, x, ll_int(LLVMTypeOf(x), y));
}
static inline ll_val
ll_fcmp(struct ll *ll, LLVMRealPredicate predicate, ll_val x, ll_val y)
{
    return LLVMBuildFCmp(ll->builder, predicate, x, y, "");
}
static inline ll_val
ll_select(struct ll *ll, ll_val condition, ll_val x, ll_val y)
{
    return LLVMBuildSelect(ll->builder, condition, x, y, "");
}
static inline ll_val
ll_extract(struct ll *ll, ll_val vector, unsigned index)
{
    return LLVMBuildExtractElement(ll->builder, vector, ll_int(ll->i32, index), "");
}

static inline ll_val
ll_insert(struct ll *ll, ll_val vector, unsigned index, ll_val element)
{
    return LLVMBuildInsertElement(ll->builder, vector, element, ll_int(ll->i32, index), "");
}

/* A select of scalars that LLVM does not turn into a branch. */
ll_val ll_choose(struct ll *ll, ll_val condition, ll_val x, ll_val y);

/* Both conditions, where NULL stands for one that always holds. */
ll_val ll_both(struct ll *ll, ll_val x, ll_val y);

/* Calls an intrinsic that is overloaded on `types`. */
ll_val ll_intrinsic(struct ll *ll, const char *name, ll_type *types, unsigned type_count,
                    ll_val *args, unsigned count);

/* For intrinsics that are overloaded on their first argument. Unused arguments are NULL. */
ll_val ll_call(struct ll *ll, const char *name, ll_val x, ll_val y, ll_val z);

/* Rearranging vectors. */
ll_val ll_splat(struct ll *ll, ll_val scalar, unsigned length);
ll_val ll_shuffle(struct ll *ll, ll_val x, ll_val y, const unsigned *indices,
                  unsigned length); /* y may be NULL */
ll_val ll_slice(struct ll *ll, ll_val vector, unsigned first, unsigned length, unsigned step);
ll_val ll_concat(struct ll *ll, const ll_val *parts,
                 unsigned count); /* a power of two, of one type */

/* Likewise for parts of 128 bits, but hides from LLVM what the registers hold. It would spend long
 * on merging the shuffles before and after, and come up with worse ones. */
ll_val ll_concat_opaque(struct ll *ll, const ll_val *parts, unsigned count);

/* Memory, at any alignment. */
ll_val ll_offset(struct ll *ll, ll_val pointer, ll_val offset_B);
ll_val ll_offset_i(struct ll *ll, ll_val pointer, int64_t offset_B);
ll_val ll_load(struct ll *ll, ll_type type, ll_val pointer);
ll_val ll_store(struct ll *ll, ll_val pointer, ll_val value);
ll_val ll_gather(struct ll *ll, ll_type type, ll_val pointers,
                 ll_val enabled); /* zero where not enabled; NULL enables all */
void ll_masked_store(struct ll *ll, ll_val pointer, ll_val vector, ll_val enabled);
ll_val ll_constant_data(struct ll *ll, const void *data, unsigned size_B);

ll_val ll_stack_slot(struct ll *ll, size_t size_B, unsigned alignment_B);

/* variables.c. Every jump to a block comes before ll_enter(), unless it is the head of a loop. */
ll_var ll_variable(struct ll *ll, ll_type type);
ll_val ll_get(struct ll *ll, ll_var variable);
void ll_set(struct ll *ll, ll_var variable, ll_val value);
void ll_enter_loop(struct ll *ll, LLVMBasicBlockRef head);
void ll_close_loops(struct ll *ll);

/* sweep.c */
void ll_sweep(LLVMModuleRef module);

/* Control flow. */
LLVMBasicBlockRef ll_block(struct ll *ll);
void ll_enter(struct ll *ll, LLVMBasicBlockRef block); /* and moves it to the end of the function */
void ll_jump(struct ll *ll, LLVMBasicBlockRef block);
ll_val ll_branch(struct ll *ll, ll_val condition, LLVMBasicBlockRef then,
                 LLVMBasicBlockRef otherwise);

/* Marks the first choice of a branch as the usual one. */
void ll_likely(struct ll *ll, ll_val branch);

/* if (likely) { ll_fork ... } else { ll_otherwise ... } ll_join, then any number of ll_phi. */
struct ll_fork {
    LLVMBasicBlockRef unlikely, join;
    LLVMBasicBlockRef ends[2];
};

struct ll_fork ll_fork(struct ll *ll, ll_val likely);
void ll_otherwise(struct ll *ll, struct ll_fork *fork);
void ll_join(struct ll *ll, struct ll_fork *fork);
ll_val ll_phi(struct ll *ll, struct ll_fork *fork, ll_val likely, ll_val unlikely);

/* A loop over the set bits of an i32, lowest first. */
struct ll_bit_loop {
    LLVMBasicBlockRef head, end;
    ll_var left;
    ll_val index;
};

struct ll_bit_loop ll_for_bits(struct ll *ll, ll_val bits);
void ll_end_bits(struct ll *ll, const struct ll_bit_loop *loop);
