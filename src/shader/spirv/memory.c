/* Loads and stores through any pointer. */
#include <string.h>

#include "shader/spirv/pointer.h"

static bool
is_uniform_block(const struct spv_pointer *pointer)
{
    return pointer->storage == SpvStorageClassUniform && !(pointer->access & SPV_BUFFER_BLOCK);
}

static struct ir_address
push_constant_address(struct spv *t, const struct spv_pointer *pointer)
{
    /* Nothing wider than the scalar at hand is read, so clamping keeps every lane in range. */
    const uint32_t last_B = BW_MAX_PUSH_B - BW_MIN(pointer->type->size_B, sizeof(uint64_t));
    ir_val offset = ir_umin_i(t->b, spv_position(t, pointer), last_B);
    return (struct ir_address){
        .base = pointer->base,
        .offset = ir_iadd_i(t->b, offset, offsetof(struct bw_shader_env, push)),
        .flags = IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL | IR_MEM_FIELD,
    };
}

struct ir_address
spv_address(struct spv *t, const struct spv_pointer *pointer, bool writes)
{
    const bool is_push = pointer->storage == SpvStorageClassPushConstant;
    spv_require(t, !writes || !(is_push || is_uniform_block(pointer)), "the memory is read-only");
    if (is_push)
        return push_constant_address(t, pointer);

    struct ir_address address = {pointer->base, spv_position(t, pointer), pointer->limit};
    if (pointer->storage == SpvStorageClassWorkgroup) {
        address.flags = IR_MEM_SHARED;
        return address;
    }

    const bool is_constant =
        is_uniform_block(pointer) ||
        (pointer->access & (SPV_NON_WRITABLE | SPV_ALIASED)) == SPV_NON_WRITABLE;
    address.flags = IR_MEM_DEVICE;
    if (pointer->access & SPV_COHERENT)
        address.flags |= IR_MEM_VOLATILE;
    else if (is_constant && !writes && pointer->limit)
        address.flags |= IR_MEM_CONSTANT;
    t->info->writes_memory |= writes;
    return address;
}

static ir_val
load_scalar(struct spv *t, enum ir_type type, struct ir_address address)
{
    ir_val stored = ir_load(t->b, spv_stored_type(type), address);
    return type == IR_BOOL ? ir_ine_i(t->b, stored, 0) : stored;
}

/* Loads or stores each scalar behind a pointer into memory. */
static void
transfer(struct spv *t, const struct spv_pointer *pointer, ir_val *scalars, bool writes)
{
    const struct spv_type *type = pointer->type;
    spv_spend(t, 1);
    if (spv_is_composite(type)) {
        for (uint32_t i = 0; i < type->length; i++) {
            struct spv_pointer part = *pointer;
            spv_step(t, &part, ir_i32(t->b, i));
            transfer(t, &part, scalars, writes);
            scalars += part.type->scalar_count;
        }
        return;
    }

    spv_require(t, type->kind == SPV_SCALAR || spv_is_address(type),
                "memory cannot hold this type");
    const enum ir_type scalar = type->scalar ? type->scalar : IR_I64;
    const struct ir_address address = spv_address(t, pointer, writes);
    if (writes)
        ir_store(t->b, address, scalar == IR_BOOL ? ir_u2u(t->b, IR_I32, *scalars) : *scalars);
    else
        *scalars = load_scalar(t, scalar, address);
}

static void
load_descriptors(struct spv *t, const struct spv_pointer *pointer, ir_val *scalars)
{
    const struct spv_type *type = pointer->type;
    spv_spend(t, 1);
    if (type->kind == SPV_ARRAY) {
        for (uint32_t i = 0; i < type->length; i++) {
            struct spv_pointer element = *pointer;
            spv_step(t, &element, ir_i32(t->b, i));
            load_descriptors(t, &element, &scalars[(size_t)i * element.type->scalar_count]);
        }
        return;
    }

    spv_require(t,
                type->kind >= SPV_IMAGE && type->kind <= SPV_SAMPLED_IMAGE &&
                    pointer->space == SPV_SPACE_DESCRIPTOR && pointer->variable,
                "the descriptor is neither an image nor a sampler");
    const struct spv_decorations *decorations = &pointer->variable->decorations;
    ir_val index = spv_position(t, pointer);
    if (type->kind != SPV_SAMPLER)
        *scalars++ = ir_descriptor(t->b, decorations->set, decorations->binding, index);
    if (type->kind != SPV_IMAGE)
        *scalars = ir_sampler(t->b, decorations->set, decorations->binding, index);
}

/* Each scalar of a table takes as many bytes as the widest. */
static unsigned
table_pitch_B(const struct spv_type *type)
{
    return BW_MAX(type->alignment_B, sizeof(uint32_t));
}

static ir_val
table_address(struct spv *t, struct spv_id *constant)
{
    if (constant->table)
        return constant->table;

    const struct spv_value *value = &constant->value;
    const unsigned pitch_B = table_pitch_B(value->type);
    const uint32_t count = value->type->scalar_count;
    const size_t size_B = (size_t)count * pitch_B + sizeof(uint64_t);
    uint8_t *bytes = spv_new(t, uint8_t, size_B);
    for (uint32_t i = 0; i < count; i++)
        memcpy(bytes + (size_t)i * pitch_B, &value->scalars[i]->imm, pitch_B);
    constant->table = ir_table(t->b, bytes, size_B);
    return constant->table;
}

static ir_val *
load_table(struct spv *t, const struct spv_pointer *pointer)
{
    struct spv_id *constant = pointer->variable->constant;
    ir_val *first = constant->value.scalars + pointer->first;
    if (!pointer->offset)
        return first;

    const unsigned pitch_B = table_pitch_B(constant->value.type);
    ir_val offset = ir_imul_i(t->b, pointer->offset, pitch_B);
    ir_val *scalars = spv_new_scalars(t, pointer->type);
    for (uint32_t i = 0; i < pointer->type->scalar_count; i++) {
        const struct ir_address address = {
            .base = table_address(t, constant),
            .offset = ir_iadd_i(t->b, offset, (uint64_t)(pointer->first + i) * pitch_B),
            .flags = IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL,
        };
        scalars[i] = load_scalar(t, first[i]->type, address);
    }
    return scalars;
}

ir_val *
spv_load(struct spv *t, const struct spv_pointer *pointer)
{
    spv_require(t, pointer->space != SPV_SPACE_TEXEL, "texel pointers are for atomics only");
    if (pointer->space == SPV_SPACE_LOCAL)
        return spv_get_local(t, pointer->variable->local, spv_position(t, pointer), pointer->type);
    if (pointer->space == SPV_SPACE_TABLE)
        return load_table(t, pointer);
    if (pointer->space == SPV_SPACE_INTERFACE)
        return spv_load_interface(t, pointer);

    ir_val *scalars = spv_new_scalars(t, pointer->type);
    if (pointer->space == SPV_SPACE_MEMORY)
        transfer(t, pointer, scalars, false);
    else
        load_descriptors(t, pointer, scalars);
    return scalars;
}

void
spv_store(struct spv *t, const struct spv_pointer *pointer, struct spv_value value)
{
    spv_match_types(t, value.type, pointer->type);
    if (pointer->space == SPV_SPACE_LOCAL) {
        spv_set_local(t, pointer->variable->local, spv_position(t, pointer), value.scalars,
                      value.type->scalar_count);
        if (pointer->storage == SpvStorageClassOutput)
            spv_note_outputs(t, pointer);
    } else if (pointer->space == SPV_SPACE_MEMORY) {
        transfer(t, pointer, value.scalars, true);
    } else if (pointer->storage == SpvStorageClassOutput) {
        spv_store_interface(t, pointer, value.scalars);
    } else {
        spv_require(t, pointer->space == SPV_SPACE_TABLE, "the pointer is read-only");
    }
}

/* Applies the Memory Operands at `operand`, if there are any. Yields the operand after them. */
static unsigned
read_memory_operands(struct spv *t, unsigned operand, struct spv_pointer *pointer)
{
    const uint32_t visible =
        SpvMemoryAccessMakePointerAvailableMask | SpvMemoryAccessMakePointerVisibleMask;
    if (operand >= t->at.operand_count)
        return operand;

    const uint32_t mask = spv_word(t, operand);
    if (mask & (visible | SpvMemoryAccessVolatileMask))
        pointer->access |= SPV_COHERENT;
    if (mask & SpvMemoryAccessNonPrivatePointerMask)
        pointer->access |= SPV_ALIASED; /* others may write it between barriers */
    return operand + 1 + __builtin_popcount(mask & (visible | SpvMemoryAccessAlignedMask));
}

static void
load(struct spv *t)
{
    struct spv_pointer pointer = spv_pointer(t, 0);
    read_memory_operands(t, 1, &pointer);
    spv_match_types(t, pointer.type, t->at.type);
    spv_define_value(t, (struct spv_value){
                            .scalars = spv_load(t, &pointer),
                            .is_coherent = pointer.access & SPV_COHERENT,
                        });
}

static void
store(struct spv *t)
{
    struct spv_pointer pointer = spv_pointer(t, 0);
    read_memory_operands(t, 2, &pointer);
    spv_store(t, &pointer, spv_value(t, 1));
}

static void
copy_memory(struct spv *t)
{
    struct spv_pointer target = spv_pointer(t, 0), source = spv_pointer(t, 1);
    const unsigned second = read_memory_operands(t, 2, &target);
    read_memory_operands(t, second < t->at.operand_count ? second : 2, &source);
    spv_store(t, &target, (struct spv_value){source.type, spv_load(t, &source)});
}

const struct spv_rule spv_memory_rules[] = {
    {SpvOpLoad, SPV_OP, load},
    {SpvOpStore, SPV_ACTION, store},
    {SpvOpCopyMemory, SPV_ACTION, copy_memory},
    {0},
};
