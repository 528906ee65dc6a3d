/* Access chains, pointer arithmetic, and variable pointers. */
#include "shader/spirv/pointer.h"

/* Added to offsets in shared memory when they become scalars, so that none looks like null. */
#define SHARED_BIAS 1

static struct spv_pointer
from_scalars(struct spv *t, const struct spv_value *value)
{
    struct spv_pointer pointer = {
        .space = SPV_SPACE_MEMORY,
        .storage = value->type->storage,
        .type = value->type->element,
        .base = value->scalars[SPV_POINTER_BASE],
    };
    spv_require(t, pointer.type, "a forward pointer was never declared");

    if (pointer.storage == SpvStorageClassStorageBuffer) {
        pointer.offset = value->scalars[SPV_POINTER_OFFSET];
        pointer.limit = value->scalars[SPV_POINTER_LIMIT];
        pointer.access = t->has_coherent_memory ? SPV_COHERENT : 0;
        if (spv_points_to_buffers(value->type))
            pointer.space = SPV_SPACE_DESCRIPTOR;
    } else if (pointer.storage == SpvStorageClassWorkgroup) {
        pointer.base = ir_shared(t->b);
        pointer.offset = ir_isub_i(t->b, value->scalars[0], SHARED_BIAS);
    } else {
        spv_require(t, spv_is_address(value->type), "storage class %u has no variable pointers",
                    pointer.storage);
    }
    return pointer;
}

ir_val
spv_position(struct spv *t, const struct spv_pointer *pointer)
{
    return pointer->offset ? ir_iadd_i(t->b, pointer->offset, pointer->first)
                           : ir_i32(t->b, pointer->first);
}

/* Stands for the address of an array of buffers, and leaves room for any position in it. */
static ir_val
buffer_array_base(struct spv *t, const struct spv_variable *variable)
{
    return ir_i64(t->b, (uint64_t)variable->id << 32);
}

static ir_val
base_of(struct spv *t, const struct spv_pointer *pointer)
{
    if (pointer->space == SPV_SPACE_DESCRIPTOR && pointer->storage == SpvStorageClassStorageBuffer)
        return pointer->variable ? buffer_array_base(t, pointer->variable) : pointer->base;
    spv_require(t, pointer->space == SPV_SPACE_MEMORY, "the pointer has no address");
    return pointer->base;
}

static ir_val
whole_address(struct spv *t, const struct spv_pointer *pointer)
{
    ir_val base = base_of(t, pointer);
    return ir_iadd(t->b, base, ir_u2u(t->b, IR_I64, spv_position(t, pointer)));
}

ir_val *
spv_pointer_scalars(struct spv *t, const struct spv_pointer *pointer, const struct spv_type *type)
{
    ir_val *scalars = spv_new_scalars(t, type);

    if (type->storage == SpvStorageClassStorageBuffer) {
        scalars[SPV_POINTER_BASE] = base_of(t, pointer);
        scalars[SPV_POINTER_OFFSET] = spv_position(t, pointer);
        scalars[SPV_POINTER_LIMIT] = pointer->limit ? pointer->limit : ir_i32(t->b, 0);
    } else if (type->storage == SpvStorageClassWorkgroup) {
        scalars[0] = ir_iadd_i(t->b, spv_position(t, pointer), SHARED_BIAS);
    } else {
        spv_require(t, spv_is_address(type), "storage class %u has no variable pointers",
                    type->storage);
        scalars[0] = whole_address(t, pointer);
    }
    return scalars;
}

struct spv_pointer
spv_pointer(struct spv *t, unsigned operand)
{
    const struct spv_value value = spv_lookup(t, spv_word(t, operand));
    spv_require(t, value.type->kind == SPV_POINTER, "%%%u is not a pointer", spv_word(t, operand));
    return value.pointer ? *value.pointer : from_scalars(t, &value);
}

void
spv_define_pointer(struct spv *t, const struct spv_pointer *pointer)
{
    const struct spv_type *type = t->at.type;
    spv_require(t, type->kind == SPV_POINTER && type->storage == pointer->storage && type->element,
                "the result is not a pointer of the right storage class");
    spv_match_types(t, pointer->type, type->element);

    struct spv_pointer *copy = spv_new(t, struct spv_pointer, 1);
    *copy = *pointer;
    spv_define_value(t, (struct spv_value){.pointer = copy});
}

static ir_val
add_scaled(struct spv *t, ir_val sum, ir_val index, uint32_t scale)
{
    ir_val product = ir_imul_i(t->b, index, scale);
    return sum ? ir_iadd(t->b, sum, product) : product;
}

/* Keeps constants apart, so that a position is always `offset + constant`. */
static void
advance(struct spv *t, struct spv_pointer *pointer, ir_val index, uint32_t stride)
{
    index = ir_s2s(t->b, IR_I32, index);
    if (ir_is_const(index))
        pointer->first += (uint32_t)index->imm * stride;
    else
        pointer->offset = add_scaled(t, pointer->offset, index, stride);
}

/* Steps through an array with no length, where a device address may move by more than 4 GiB. */
static void
advance_unbounded(struct spv *t, struct spv_pointer *pointer, ir_val index, uint32_t stride_B)
{
    if (pointer->storage != SpvStorageClassPhysicalStorageBuffer) {
        advance(t, pointer, index, stride_B);
        return;
    }
    ir_val distance = ir_imul_i(t->b, ir_s2s(t->b, IR_I64, index), stride_B);
    if (ir_is_const(distance) && distance->imm < INT32_MAX && pointer->first < INT32_MAX)
        pointer->first += distance->imm;
    else
        pointer->base = ir_iadd(t->b, pointer->base, distance);
}

static uint32_t
element_stride_B(const struct spv_pointer *pointer)
{
    const struct spv_type *type = pointer->type;
    const struct spv_matrix_layout *layout = &pointer->matrices;
    if (type->kind == SPV_ARRAY || !layout->stride_B)
        return type->stride_B;

    /* The layout's stride parts either the columns, or the components of each. */
    if ((type->kind == SPV_MATRIX) != layout->row_major)
        return layout->stride_B;
    return ir_type_bits(type->scalar) / 8;
}

static void
step_to_member(struct spv *t, struct spv_pointer *pointer, ir_val index)
{
    spv_require(t, ir_is_const(index) && index->imm < pointer->type->length,
                "a member's index is not a constant below %u", pointer->type->length);
    spv_require(t, pointer->space != SPV_SPACE_DESCRIPTOR, "descriptors cannot be in a struct");

    const struct spv_member *member = &pointer->type->members[index->imm];
    const struct spv_decorations *decorations = &member->decorations;
    pointer->type = member->type;
    pointer->access |= decorations->flags;
    pointer->first +=
        pointer->space == SPV_SPACE_MEMORY ? decorations->offset_B : member->first_scalar;

    const bool has_matrices = spv_without_arrays(member->type)->kind == SPV_MATRIX;
    pointer->matrices = (struct spv_matrix_layout){
        .stride_B = has_matrices ? decorations->matrix_stride_B : 0,
        .row_major = decorations->flags & SPV_ROW_MAJOR,
    };
}

static uint32_t
common_divisor(uint32_t x, uint32_t y)
{
    return y ? common_divisor(y, x % y) : x;
}

/* Clamps the index, so that a slot is always read with the type that it was written with. */
static void
step_among_scalars(struct spv *t, struct spv_pointer *pointer, ir_val index)
{
    const uint32_t last = pointer->type->length - 1, stride = pointer->type->element->scalar_count;
    index = ir_s2s(t->b, IR_I32, index);
    index = last && stride ? ir_umin_i(t->b, index, last) : ir_i32(t->b, 0);
    advance(t, pointer, index, stride);
    if (ir_is_const(index))
        return;

    if (pointer->space == SPV_SPACE_INTERFACE) {
        const struct spv_slot *slots = &pointer->variable->slots[pointer->first];
        pointer->slot_offset =
            add_scaled(t, pointer->slot_offset, index, slots[stride].slot - slots[0].slot);
    }
    pointer->span += last * stride;
    pointer->step = common_divisor(stride, pointer->step);
}

static uint32_t
descriptor_count(const struct spv_type *type)
{
    return type->kind == SPV_ARRAY ? type->length * descriptor_count(type->element) : 1;
}

static ir_val
find_buffer(struct spv *t, const struct spv_variable *variable, ir_val index)
{
    return ir_buffer(t->b, variable->decorations.set, variable->decorations.binding, index);
}

/* A variable pointer may lead into any array of its block. Those that it does not lead into get an
 * index out of range, as their sets need not be valid. */
static void
open_any_buffer(struct spv *t, struct spv_pointer *pointer, ir_val index)
{
    struct ir_builder *b = t->b;
    ir_val chosen = pointer->base;
    pointer->base = ir_i64(b, 0);
    pointer->limit = ir_i32(b, 0);

    for (const struct spv_variable *array = t->buffer_arrays; array; array = array->next) {
        spv_spend(t, 1);
        if (spv_without_arrays(array->type->element) != pointer->type)
            continue;
        ir_val is_chosen = ir_ieq(b, chosen, buffer_array_base(t, array));
        ir_val buffer =
            find_buffer(t, array, ir_select(b, is_chosen, index, ir_i32(b, UINT32_MAX)));
        pointer->base = ir_select(b, is_chosen, buffer->results[0], pointer->base);
        pointer->limit = ir_select(b, is_chosen, buffer->results[1], pointer->limit);
    }
}

void
spv_open_buffer(struct spv *t, struct spv_pointer *pointer)
{
    if (pointer->storage == SpvStorageClassUniformConstant || pointer->type->kind == SPV_ARRAY)
        return;

    ir_val index = spv_position(t, pointer);
    if (pointer->variable) {
        ir_val buffer = find_buffer(t, pointer->variable, index);
        pointer->base = buffer->results[0];
        pointer->limit = buffer->results[1];
    } else {
        open_any_buffer(t, pointer, index);
    }
    pointer->space = SPV_SPACE_MEMORY;
    pointer->first = 0;
    pointer->offset = NULL;
    pointer->access |= pointer->type->flags;
}

void
spv_step(struct spv *t, struct spv_pointer *pointer, ir_val index)
{
    const struct spv_type *type = pointer->type;
    spv_require(t, spv_is_composite(type), "there are too many indices");
    if (type->kind == SPV_STRUCT) {
        step_to_member(t, pointer, index);
        return;
    }

    if (pointer->space == SPV_SPACE_MEMORY && type->length)
        advance(t, pointer, index, element_stride_B(pointer));
    else if (pointer->space == SPV_SPACE_MEMORY)
        advance_unbounded(t, pointer, index, type->stride_B);
    else if (pointer->space == SPV_SPACE_DESCRIPTOR)
        advance(t, pointer, index, descriptor_count(type->element));
    else if (pointer->variable->is_per_vertex && !pointer->vertex)
        pointer->vertex = ir_s2s(t->b, IR_I32, index);
    else
        step_among_scalars(t, pointer, index);

    pointer->type = type->element;
    if (pointer->space == SPV_SPACE_DESCRIPTOR)
        spv_open_buffer(t, pointer);
}

/* The distance between the elements of the array that a pointer operand points into. */
static uint32_t
pointer_stride_B(struct spv *t, unsigned operand, const struct spv_pointer *pointer)
{
    const uint32_t declared_B = spv_lookup(t, spv_word(t, operand)).type->stride_B;
    const bool is_packed = pointer->storage == SpvStorageClassWorkgroup && !t->has_shared_blocks;
    return declared_B && !is_packed ? declared_B : pointer->type->size_B;
}

/* The rule's argument is 1 where an Element operand follows the base. */
static void
access_chain(struct spv *t)
{
    const unsigned has_element = t->at.rule->argument;
    struct spv_pointer pointer = spv_pointer(t, 0);
    if (has_element) {
        spv_require(t, pointer.space == SPV_SPACE_MEMORY, "the base has no address");
        advance_unbounded(t, &pointer, spv_scalar(t, 1, SPV_INTS),
                          pointer_stride_B(t, 0, &pointer));
    }
    for (unsigned i = 1 + has_element; i < t->at.operand_count; i++)
        spv_step(t, &pointer, spv_scalar(t, i, SPV_INTS));
    spv_define_pointer(t, &pointer);
}

static void
array_length(struct spv *t)
{
    struct spv_pointer array = spv_pointer(t, 0);
    spv_require(t, array.limit && array.type->kind == SPV_STRUCT, "not a struct in a buffer");
    spv_step(t, &array, ir_i32(t->b, spv_word(t, 1)));
    spv_require(t, array.type->kind == SPV_ARRAY, "the member is not an array");

    ir_val start = spv_position(t, &array);
    ir_val size_B = ir_isub(t->b, ir_umax(t->b, array.limit, start), start);
    spv_result_count(t, SPV_INTS);
    spv_define_scalar(
        t, ir_u2u(t->b, t->at.type->scalar, ir_udiv_i(t->b, size_B, array.type->stride_B)));
}

static void
compare_pointers(struct spv *t)
{
    const struct spv_pointer left = spv_pointer(t, 0), right = spv_pointer(t, 1);
    ir_val x = whole_address(t, &left);
    ir_val y = whole_address(t, &right);
    spv_define_scalar(t, ir_alu(t->b, t->at.rule->argument, x, y, NULL));
}

static void
subtract_pointers(struct spv *t)
{
    const struct spv_pointer left = spv_pointer(t, 0), right = spv_pointer(t, 1);
    ir_val x = whole_address(t, &left);
    ir_val distance_B = ir_isub(t->b, x, whole_address(t, &right));
    ir_val distance = ir_sdiv_i(t->b, distance_B, pointer_stride_B(t, 0, &left));
    spv_result_count(t, SPV_INTS);
    spv_define_scalar(t, ir_s2s(t->b, t->at.type->scalar, distance));
}

static void
pointer_to_integer(struct spv *t)
{
    const struct spv_value value = spv_value(t, 0);
    spv_require(t, spv_is_address(value.type), "the operand is not a device address");
    spv_result_count(t, SPV_INTS);
    spv_define_scalar(t, ir_u2u(t->b, t->at.type->scalar, value.scalars[0]));
}

static void
integer_to_pointer(struct spv *t)
{
    spv_require(t, spv_is_address(t->at.type), "the result is not a device address");
    spv_define_scalar(t, ir_u2u(t->b, IR_I64, spv_scalar(t, 0, SPV_INTS)));
}

const struct spv_rule spv_pointer_rules[] = {
    {SpvOpAccessChain, SPV_OP, access_chain, 0},
    {SpvOpInBoundsAccessChain, SPV_OP, access_chain, 0},
    {SpvOpPtrAccessChain, SPV_OP, access_chain, 1},
    {SpvOpInBoundsPtrAccessChain, SPV_OP, access_chain, 1},
    {SpvOpArrayLength, SPV_OP, array_length},
    {SpvOpPtrEqual, SPV_OP, compare_pointers, IR_IEQ},
    {SpvOpPtrNotEqual, SPV_OP, compare_pointers, IR_INE},
    {SpvOpPtrDiff, SPV_OP, subtract_pointers},
    {SpvOpConvertPtrToU, SPV_OP, pointer_to_integer},
    {SpvOpConvertUToPtr, SPV_OP, integer_to_pointer},
    {0},
};
