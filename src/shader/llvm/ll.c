#include "shader/llvm/ll.h"

#include <llvm/Config/llvm-config.h>
#include <string.h>

#define LIKELY_WEIGHT 1000

void
ll_init(struct ll *ll, LLVMModuleRef module, enum bw_isa isa, unsigned lanes)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    *ll = (struct ll){
        .context = context,
        .module = module,
        .builder = LLVMCreateBuilderInContext(context),
        .entry = LLVMCreateBuilderInContext(context),
        .phis = LLVMCreateBuilderInContext(context),
        .isa = isa,
        .lanes = lanes,
        .i1 = LLVMInt1TypeInContext(context),
        .i8 = LLVMInt8TypeInContext(context),
        .i16 = LLVMInt16TypeInContext(context),
        .i32 = LLVMInt32TypeInContext(context),
        .i64 = LLVMInt64TypeInContext(context),
        .f32 = LLVMFloatTypeInContext(context),
        .f64 = LLVMDoubleTypeInContext(context),
        .pointer = LLVMPointerTypeInContext(context, 0),
    };
}

bool
ll_finish(struct ll *ll)
{
    ll_close_loops(ll);
    if (!ll->lacks_memory)
        ll_sweep(ll->module);
    bw_arena_finish(&ll->arena);
    LLVMDisposeBuilder(ll->phis);
    LLVMDisposeBuilder(ll->entry);
    LLVMDisposeBuilder(ll->builder);
    return !ll->lacks_memory;
}

LLVMAttributeRef
ll_attribute(struct ll *ll, const char *name)
{
    return LLVMCreateEnumAttribute(ll->context, LLVMGetEnumAttributeKindForName(name, strlen(name)),
                                   0);
}

static bool
is_vector(ll_type type)
{
    return LLVMGetTypeKind(type) == LLVMVectorTypeKind;
}

static ll_type
element_of(ll_type type)
{
    return is_vector(type) ? LLVMGetElementType(type) : type;
}

unsigned
ll_length(ll_val value)
{
    ll_type type = LLVMTypeOf(value);
    return is_vector(type) ? LLVMGetVectorSize(type) : 0;
}

ll_type
ll_element(ll_val value)
{
    return element_of(LLVMTypeOf(value));
}

ll_type
ll_like(ll_val value, ll_type element)
{
    return ll_length(value) ? LLVMVectorType(element, ll_length(value)) : element;
}

static ll_val
repeat_constant(ll_type type, ll_val constant)
{
    ll_val elements[LL_MAX_ELEMENTS];
    if (!is_vector(type))
        return constant;
    for (unsigned i = 0; i < LLVMGetVectorSize(type); i++)
        elements[i] = constant;
    return LLVMConstVector(elements, LLVMGetVectorSize(type));
}

ll_val
ll_int(ll_type type, uint64_t value)
{
    ll_type element = element_of(type);
    return repeat_constant(
        type, LLVMConstInt(element, value & bw_bit_mask(LLVMGetIntTypeWidth(element)), false));
}

ll_val
ll_real(ll_type type, double value)
{
    return repeat_constant(type, LLVMConstReal(element_of(type), value));
}

ll_val
ll_both(struct ll *ll, ll_val x, ll_val y)
{
    return !x || x == y ? y : !y ? x : ll_and(ll, x, y);
}

static void
set_metadata(struct ll *ll, ll_val instruction, const char *kind, LLVMMetadataRef *operands,
             unsigned count)
{
    LLVMSetMetadata(
        instruction, LLVMGetMDKindIDInContext(ll->context, kind, strlen(kind)),
        LLVMMetadataAsValue(ll->context, LLVMMDNodeInContext2(ll->context, operands, count)));
}

ll_val
ll_choose(struct ll *ll, ll_val condition, ll_val x, ll_val y)
{
    ll_val chosen = ll_select(ll, condition, x, y);
    if (LLVMIsASelectInst(chosen))
        set_metadata(ll, chosen, "unpredictable", NULL, 0);
    return chosen;
}

ll_val
ll_intrinsic(struct ll *ll, const char *name, ll_type *types, unsigned type_count, ll_val *args,
             unsigned count)
{
    ll_val callee = LLVMGetIntrinsicDeclaration(
        ll->module, LLVMLookupIntrinsicID(name, strlen(name)), types, type_count);
    return LLVMBuildCall2(ll->builder, LLVMGlobalGetValueType(callee), callee, args, count, "");
}

ll_val
ll_call(struct ll *ll, const char *name, ll_val x, ll_val y, ll_val z)
{
    return ll_intrinsic(ll, name, (ll_type[]){LLVMTypeOf(x)}, 1, (ll_val[]){x, y, z},
                        z   ? 3
                        : y ? 2
                            : 1);
}

ll_val
ll_splat(struct ll *ll, ll_val scalar, unsigned length)
{
    ll_type type = LLVMVectorType(LLVMTypeOf(scalar), length);
    if (LLVMIsConstant(scalar))
        return repeat_constant(type, scalar);

    ll_val first =
        LLVMBuildInsertElement(ll->builder, LLVMGetPoison(type), scalar, ll_int(ll->i32, 0), "");
    return LLVMBuildShuffleVector(ll->builder, first, LLVMGetPoison(type),
                                  LLVMConstNull(LLVMVectorType(ll->i32, length)), "");
}

static ll_val
shuffle_whole(struct ll *ll, ll_val x, ll_val y, const unsigned *indices, unsigned length)
{
    ll_val elements[LL_MAX_ELEMENTS];
    for (unsigned i = 0; i < length; i++)
        elements[i] = ll_int(ll->i32, indices[i]);
    return LLVMBuildShuffleVector(ll->builder, x, y ? y : LLVMGetUndef(LLVMTypeOf(x)),
                                  LLVMConstVector(elements, length), "");
}

/* One register of a shuffle's result, or NULL where it draws on more than two registers. */
static ll_val
shuffle_register(struct ll *ll, ll_val x, ll_val y, const unsigned *indices, unsigned length)
{
    unsigned local[LL_MAX_ELEMENTS], starts[2], count = 0;
    ll_val sources[2] = {0};

    for (unsigned i = 0; i < length; i++) {
        const unsigned start = indices[i] - indices[i] % length;
        unsigned source = 0;
        while (source < count && starts[source] != start)
            source++;
        if (source == 2)
            return NULL;
        if (source == count) {
            starts[count] = start;
            sources[count++] =
                ll_slice(ll, start < ll_length(x) ? x : y, start % ll_length(x), length, 1);
        }
        local[i] = source * length + indices[i] % length;
    }
    return shuffle_whole(ll, sources[0], sources[1], local, length);
}

static unsigned
element_bits(ll_val vector)
{
    const LLVMTypeKind kind = LLVMGetTypeKind(ll_element(vector));
    return kind == LLVMIntegerTypeKind ? LLVMGetIntTypeWidth(ll_element(vector))
           : kind == LLVMFloatTypeKind ? 32
                                       : 64;
}

/* Register by register, as LLVM splits wider shuffles badly. */
ll_val
ll_shuffle(struct ll *ll, ll_val x, ll_val y, const unsigned *indices, unsigned length)
{
    const unsigned per_register = (128u << ll->isa) / element_bits(x);
    ll_val registers[LL_MAX_ELEMENTS];

    if (length <= per_register || ll_length(x) % per_register)
        return shuffle_whole(ll, x, y, indices, length);
    for (unsigned i = 0; i < length / per_register; i++) {
        registers[i] = shuffle_register(ll, x, y, indices + i * per_register, per_register);
        if (!registers[i])
            return shuffle_whole(ll, x, y, indices, length);
    }
    return ll_concat(ll, registers, length / per_register);
}

/* Whether `vector` just puts its two operands side by side. */
static bool
is_concatenation(ll_val vector)
{
    if (!LLVMIsAShuffleVectorInst(vector) ||
        ll_length(vector) != 2 * ll_length(LLVMGetOperand(vector, 0)))
        return false;
    for (unsigned i = 0; i < ll_length(vector); i++) {
        if (LLVMGetMaskValue(vector, i) != (int)i)
            return false;
    }
    return true;
}

ll_val
ll_slice(struct ll *ll, ll_val vector, unsigned first, unsigned length, unsigned step)
{
    unsigned indices[LL_MAX_ELEMENTS];
    if (length == ll_length(vector) && step == 1)
        return vector;
    const unsigned half = ll_length(vector) / 2;
    if (step == 1 && is_concatenation(vector) && (first >= half || first + length <= half))
        return ll_slice(ll, LLVMGetOperand(vector, first >= half), first % half, length, 1);

    for (unsigned i = 0; i < length; i++)
        indices[i] = first + i * step;
    return (step == 1 ? shuffle_whole : ll_shuffle)(ll, vector, NULL, indices, length);
}

ll_val
ll_concat(struct ll *ll, const ll_val *parts, unsigned count)
{
    unsigned indices[LL_MAX_ELEMENTS];
    if (count == 1)
        return parts[0];

    ll_val low = ll_concat(ll, parts, count / 2);
    ll_val high = ll_concat(ll, parts + count / 2, count / 2);
    const unsigned length = 2 * ll_length(low);
    for (unsigned i = 0; i < length; i++)
        indices[i] = i;
    return shuffle_whole(ll, low, high, indices, length);
}

static ll_val
make_opaque(struct ll *ll, ll_val value)
{
    const char *constraints = LL_X86 ? "=v,0" : "=w,0";
    ll_type type = LLVMTypeOf(value), signature = LLVMFunctionType(type, &type, 1, false);
    ll_val nothing = LLVMGetInlineAsm(signature, "", 0, constraints, strlen(constraints), false,
                                      false, LLVMInlineAsmDialectATT, false);
    ll_val call = LLVMBuildCall2(ll->builder, signature, nothing, &value, 1, "");

    LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex, ll_attribute(ll, "memory"));
    LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex, ll_attribute(ll, "nounwind"));
    LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex, ll_attribute(ll, "willreturn"));
    return call;
}

ll_val
ll_concat_opaque(struct ll *ll, const ll_val *parts, unsigned count)
{
    const unsigned per_register = BW_MIN(1u << ll->isa, count);
    ll_val registers[BW_MAX_LANES];

    for (unsigned i = 0; i < count / per_register; i++)
        registers[i] = make_opaque(ll, ll_concat(ll, parts + i * per_register, per_register));
    return ll_concat(ll, registers, count / per_register);
}

ll_val
ll_offset(struct ll *ll, ll_val pointer, ll_val offset_B)
{
    return LLVMBuildGEP2(ll->builder, ll->i8, pointer, &offset_B, 1, "");
}

ll_val
ll_offset_i(struct ll *ll, ll_val pointer, int64_t offset_B)
{
    return offset_B ? ll_offset(ll, pointer, ll_int(ll->i64, offset_B)) : pointer;
}

/* Applications choose offsets freely. */
static ll_val
relax_alignment(ll_val access)
{
    LLVMSetAlignment(access, 1);
    return access;
}

ll_val
ll_load(struct ll *ll, ll_type type, ll_val pointer)
{
    return relax_alignment(LLVMBuildLoad2(ll->builder, type, pointer, ""));
}

ll_val
ll_store(struct ll *ll, ll_val pointer, ll_val value)
{
    return relax_alignment(LLVMBuildStore(ll->builder, value, pointer));
}

/* LLVM 22 moved the alignment from an argument to an attribute, whose default suits us. */
#define HAS_ALIGNMENT_ARGUMENT (LLVM_VERSION_MAJOR < 22)

ll_val
ll_gather(struct ll *ll, ll_type type, ll_val pointers, ll_val enabled)
{
    ll_val args[4] = {pointers, ll_int(ll->i32, 1)};
    unsigned count = 1 + HAS_ALIGNMENT_ARGUMENT;

    args[count++] = enabled ? enabled : ll_int(ll_like(pointers, ll->i1), true);
    args[count++] = LLVMConstNull(type);
    return ll_intrinsic(ll, "llvm.masked.gather", (ll_type[]){type, LLVMTypeOf(pointers)}, 2, args,
                        count);
}

void
ll_masked_store(struct ll *ll, ll_val pointer, ll_val vector, ll_val enabled)
{
    ll_val args[4] = {vector, pointer, ll_int(ll->i32, 1)};
    unsigned count = 2 + HAS_ALIGNMENT_ARGUMENT;

    args[count++] = enabled;
    ll_intrinsic(ll, "llvm.masked.store", (ll_type[]){LLVMTypeOf(vector), ll->pointer}, 2, args,
                 count);
}

ll_val
ll_constant_data(struct ll *ll, const void *data, unsigned size_B)
{
    ll_val bytes = LLVMConstStringInContext(ll->context, data, size_B, false);
    ll_val global = LLVMAddGlobal(ll->module, LLVMTypeOf(bytes), "");

    LLVMSetInitializer(global, bytes);
    LLVMSetGlobalConstant(global, true);
    LLVMSetLinkage(global, LLVMPrivateLinkage);
    LLVMSetAlignment(global, 64);
    return global;
}

ll_val
ll_stack_slot(struct ll *ll, size_t size_B, unsigned alignment_B)
{
    ll_val slot = LLVMBuildAlloca(ll->entry, LLVMArrayType2(ll->i8, size_B), "");
    LLVMSetAlignment(slot, alignment_B);
    return slot;
}

LLVMBasicBlockRef
ll_block(struct ll *ll)
{
    return LLVMAppendBasicBlockInContext(ll->context, ll->function, "");
}

void
ll_enter(struct ll *ll, LLVMBasicBlockRef block)
{
    LLVMBasicBlockRef last = LLVMGetLastBasicBlock(ll->function);
    if (block != last)
        LLVMMoveBasicBlockAfter(block, last);
    LLVMPositionBuilderAtEnd(ll->builder, block);
}

void
ll_jump(struct ll *ll, LLVMBasicBlockRef block)
{
    LLVMBuildBr(ll->builder, block);
}

ll_val
ll_branch(struct ll *ll, ll_val condition, LLVMBasicBlockRef then, LLVMBasicBlockRef otherwise)
{
    return LLVMBuildCondBr(ll->builder, condition, then, otherwise);
}

void
ll_likely(struct ll *ll, ll_val branch)
{
    LLVMMetadataRef weights[] = {
        LLVMMDStringInContext2(ll->context, "branch_weights", strlen("branch_weights")),
        LLVMValueAsMetadata(ll_int(ll->i32, LIKELY_WEIGHT)),
        LLVMValueAsMetadata(ll_int(ll->i32, 1)),
    };

    set_metadata(ll, branch, "prof", weights, BW_ARRAY_SIZE(weights));
}

struct ll_fork
ll_fork(struct ll *ll, ll_val likely)
{
    LLVMBasicBlockRef then = ll_block(ll);
    const struct ll_fork fork = {.unlikely = ll_block(ll), .join = ll_block(ll)};

    ll_likely(ll, ll_branch(ll, likely, then, fork.unlikely));
    ll_enter(ll, then);
    return fork;
}

void
ll_otherwise(struct ll *ll, struct ll_fork *fork)
{
    fork->ends[0] = LLVMGetInsertBlock(ll->builder);
    ll_jump(ll, fork->join);
    ll_enter(ll, fork->unlikely);
}

void
ll_join(struct ll *ll, struct ll_fork *fork)
{
    fork->ends[1] = LLVMGetInsertBlock(ll->builder);
    ll_jump(ll, fork->join);
    ll_enter(ll, fork->join);
}

ll_val
ll_phi(struct ll *ll, struct ll_fork *fork, ll_val likely, ll_val unlikely)
{
    ll_val phi = LLVMBuildPhi(ll->builder, LLVMTypeOf(likely), "");
    LLVMAddIncoming(phi, (ll_val[]){likely, unlikely}, fork->ends, 2);
    return phi;
}

struct ll_bit_loop
ll_for_bits(struct ll *ll, ll_val bits)
{
    struct ll_bit_loop loop = {
        .head = ll_block(ll), .end = ll_block(ll), .left = ll_variable(ll, ll->i32)};

    ll_set(ll, loop.left, bits);
    ll_branch(ll, ll_icmp_i(ll, LLVMIntNE, bits, 0), loop.head, loop.end);
    ll_enter_loop(ll, loop.head);
    loop.index = ll_zext(
        ll, ll->i64, ll_call(ll, "llvm.cttz", ll_get(ll, loop.left), ll_int(ll->i1, true), NULL));
    return loop;
}

void
ll_end_bits(struct ll *ll, const struct ll_bit_loop *loop)
{
    ll_val before = ll_get(ll, loop->left);
    ll_val left = ll_and(ll, before, ll_sub_i(ll, before, 1));

    ll_set(ll, loop->left, left);
    ll_branch(ll, ll_icmp_i(ll, LLVMIntNE, left, 0), loop->head, loop->end);
    ll_enter(ll, loop->end);
}
