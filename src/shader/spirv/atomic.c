/* Atomics and barriers.
 *
 * One thread runs a whole workgroup in program order, so only wider scopes need fences. The IR's
 * read-modify-write operations are sequentially consistent by themselves.
 */
#include "shader/spirv/pointer.h"

/* `operand` is a memory scope, followed by memory semantics. */
static void
fence_if_needed(struct spv *t, unsigned operand)
{
    const uint32_t orders = SpvMemorySemanticsAcquireMask | SpvMemorySemanticsReleaseMask |
                            SpvMemorySemanticsAcquireReleaseMask |
                            SpvMemorySemanticsSequentiallyConsistentMask;
    const uint32_t device_memory =
        SpvMemorySemanticsUniformMemoryMask | SpvMemorySemanticsImageMemoryMask;
    const uint64_t scope = spv_constant(t, spv_word(t, operand));
    const uint64_t semantics = spv_constant(t, spv_word(t, operand + 1));

    const bool leaves_thread =
        scope != SpvScopeWorkgroup && scope != SpvScopeSubgroup && scope != SpvScopeInvocation;
    if (leaves_thread && semantics & orders && semantics & device_memory)
        ir_fence(t->b);
}

static void
memory_barrier(struct spv *t)
{
    fence_if_needed(t, 0);
}

static void
control_barrier(struct spv *t)
{
    fence_if_needed(t, 1);
    if (spv_constant(t, spv_word(t, 0)) == SpvScopeWorkgroup) {
        spv_require_stage(t,
                          VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT);
        ir_barrier(t->b);
    }
}

static struct spv_pointer
atomic_pointer(struct spv *t, unsigned kinds)
{
    const unsigned supported = 1 << IR_I32 | 1 << IR_I64 | 1 << IR_F32 | 1 << IR_F64;
    struct spv_pointer pointer = spv_pointer(t, 0);
    spv_require(t, pointer.space == SPV_SPACE_MEMORY || pointer.space == SPV_SPACE_TEXEL,
                "storage class %u has no atomics", pointer.storage);
    spv_require(t,
                pointer.type->kind == SPV_SCALAR && (kinds & supported) >> pointer.type->scalar & 1,
                "there is no such atomic for this type");
    pointer.access |= SPV_COHERENT;
    return pointer;
}

static ir_val
access_texel(struct spv *t, const struct spv_pointer *pointer, union ir_image_op op, ir_val data,
             ir_val compare)
{
    ir_val src[IR_IMAGE_SRC_COUNT];
    for (unsigned i = 0; i < IR_IMAGE_SRC_COUNT; i++)
        src[i] = pointer->image_src[i];
    src[IR_IMAGE_SRC_DATA] = data;
    src[IR_IMAGE_SRC_DATA + 1] = compare;
    return ir_image(t->b, op, src)->results[0];
}

static ir_val
modify(struct spv *t, const struct spv_pointer *pointer, enum ir_atomic_op op, ir_val data,
       ir_val compare)
{
    if (pointer->space == SPV_SPACE_MEMORY)
        return ir_atomic(t->b, op, spv_address(t, pointer, true), data, compare);

    union ir_image_op image = pointer->image;
    image.kind = IR_IMAGE_ATOMIC;
    image.atomic = op;
    t->info->writes_memory = true;
    return access_texel(t, pointer, image, data, compare);
}

static void
atomic_load(struct spv *t)
{
    const struct spv_pointer pointer = atomic_pointer(t, SPV_NUMBERS);
    union ir_image_op image = pointer.image;
    image.kind = IR_IMAGE_READ;
    image.is_volatile = true;
    spv_define_scalar(t, pointer.space == SPV_SPACE_MEMORY
                             ? spv_load(t, &pointer)[0]
                             : access_texel(t, &pointer, image, NULL, NULL));
    fence_if_needed(t, 1);
}

static void
atomic_store(struct spv *t)
{
    const struct spv_pointer pointer = atomic_pointer(t, SPV_NUMBERS);
    fence_if_needed(t, 1);
    if (pointer.space == SPV_SPACE_MEMORY)
        spv_store(t, &pointer, spv_value(t, 3));
    else
        modify(t, &pointer, IR_ATOMIC_EXCHANGE, *spv_value_of_type(t, 3, pointer.type), NULL);
}

/* The rule's argument is an enum ir_atomic_op. */
static void
atomic_modify(struct spv *t)
{
    const enum ir_atomic_op op = t->at.rule->argument;
    const unsigned kinds = op == IR_ATOMIC_EXCHANGE ? SPV_NUMBERS
                           : op >= IR_ATOMIC_FADD   ? SPV_FLOATS
                                                    : SPV_INTS;
    const struct spv_pointer pointer = atomic_pointer(t, kinds);
    ir_val data = *spv_value_of_type(t, 3, pointer.type);
    if (t->at.rule->opcode == SpvOpAtomicISub)
        data = ir_ineg(t->b, data);
    spv_define_scalar(t, modify(t, &pointer, op, data, NULL));
}

/* The rule's argument is the signed step. */
static void
atomic_count(struct spv *t)
{
    const struct spv_pointer pointer = atomic_pointer(t, SPV_INTS);
    ir_val step = ir_s2s(t->b, pointer.type->scalar, ir_i32(t->b, t->at.rule->argument));
    spv_define_scalar(t, modify(t, &pointer, IR_ATOMIC_ADD, step, NULL));
}

static void
atomic_compare_exchange(struct spv *t)
{
    const struct spv_pointer pointer = atomic_pointer(t, SPV_INTS);
    ir_val data = *spv_value_of_type(t, 4, pointer.type);
    ir_val compare = *spv_value_of_type(t, 5, pointer.type);
    spv_define_scalar(t, modify(t, &pointer, IR_ATOMIC_COMPARE_EXCHANGE, data, compare));
}

const struct spv_rule spv_atomic_rules[] = {
    {SpvOpMemoryBarrier, SPV_ACTION, memory_barrier},
    {SpvOpControlBarrier, SPV_ACTION, control_barrier},
    {SpvOpAtomicLoad, SPV_OP, atomic_load},
    {SpvOpAtomicStore, SPV_ACTION, atomic_store},
    {SpvOpAtomicCompareExchange, SPV_OP, atomic_compare_exchange},
    {SpvOpAtomicCompareExchangeWeak, SPV_OP, atomic_compare_exchange},
    {SpvOpAtomicIIncrement, SPV_OP, atomic_count, 1},
    {SpvOpAtomicIDecrement, SPV_OP, atomic_count, UINT32_MAX},
    {SpvOpAtomicExchange, SPV_OP, atomic_modify, IR_ATOMIC_EXCHANGE},
    {SpvOpAtomicIAdd, SPV_OP, atomic_modify, IR_ATOMIC_ADD},
    {SpvOpAtomicISub, SPV_OP, atomic_modify, IR_ATOMIC_ADD},
    {SpvOpAtomicSMin, SPV_OP, atomic_modify, IR_ATOMIC_SMIN},
    {SpvOpAtomicSMax, SPV_OP, atomic_modify, IR_ATOMIC_SMAX},
    {SpvOpAtomicUMin, SPV_OP, atomic_modify, IR_ATOMIC_UMIN},
    {SpvOpAtomicUMax, SPV_OP, atomic_modify, IR_ATOMIC_UMAX},
    {SpvOpAtomicAnd, SPV_OP, atomic_modify, IR_ATOMIC_AND},
    {SpvOpAtomicOr, SPV_OP, atomic_modify, IR_ATOMIC_OR},
    {SpvOpAtomicXor, SPV_OP, atomic_modify, IR_ATOMIC_XOR},
    {SpvOpAtomicFAddEXT, SPV_OP, atomic_modify, IR_ATOMIC_FADD},
    {SpvOpAtomicFMinEXT, SPV_OP, atomic_modify, IR_ATOMIC_FMIN},
    {SpvOpAtomicFMaxEXT, SPV_OP, atomic_modify, IR_ATOMIC_FMAX},
    {0},
};
