/* The builder's functions for single instructions, and the type rules that they enforce. */
#include <string.h>

#include "shader/abi.h"
#include "shader/ir/internal.h"

#define MAX_SCRATCH_B (1u << 30)

ir_val
ir_const(struct ir_builder *b, enum ir_type type, uint64_t bits)
{
    const struct ir_instr like = {
        .op = IR_CONST, .type = type, .imm = bits & bw_bit_mask(ir_type_bits(type))};
    return ir_emit_verbatim(b, &like, NULL);
}

ir_val
ir_float(struct ir_builder *b, enum ir_type type, double value)
{
    return ir_const(b, type, ir_float_to_bits(type, value));
}

ir_val
ir_lanes(struct ir_builder *b, enum ir_type type, const uint64_t *bits)
{
    uint64_t lanes[BW_MAX_LANES], least = UINT64_MAX, most = 0;
    for (unsigned lane = 0; lane < BW_MAX_LANES; lane++) {
        lanes[lane] = bits[lane & (b->lanes - 1)] & bw_bit_mask(ir_type_bits(type));
        least = BW_MIN(least, lanes[lane]);
        most = BW_MAX(most, lanes[lane]);
    }
    if (least == most)
        return ir_const(b, type, least);

    /* What all lanes of an address have in common stays a constant of its own. */
    const uint64_t common = type == IR_I32 || type == IR_I64 ? least : 0;
    for (unsigned lane = 0; lane < BW_MAX_LANES; lane++)
        lanes[lane] -= common;
    ir_val value =
        ir_emit_verbatim(b, &(struct ir_instr){.op = IR_LANES, .type = type, .lanes = lanes}, NULL);
    if (!common)
        return value;

    ir_val terms[] = {value, ir_const(b, type, common)};
    return ir_emit_verbatim(
        b, &(struct ir_instr){.op = IR_IADD, .type = type, .src = terms, .src_count = 2}, NULL);
}

ir_val
ir_lane(struct ir_builder *b)
{
    uint64_t indices[BW_MAX_LANES];
    for (unsigned lane = 0; lane < BW_MAX_LANES; lane++)
        indices[lane] = lane;
    return ir_lanes(b, IR_I32, indices);
}

ir_val
ir_arg(struct ir_builder *b, unsigned index)
{
    return ir_emit(b, &(struct ir_instr){.op = IR_ARG, .type = IR_I64, .imm = index}, NULL);
}

static void
require(struct ir_builder *b, bool holds, enum ir_op op, const struct ir_instr *value)
{
    if (!holds)
        ir_fail(b->context, IR_BAD_SHADER, "%s cannot take a value of type %s", ir_ops[op].name,
                ir_type_name(value->type));
}

static void
require_type(struct ir_builder *b, enum ir_op op, const struct ir_instr *value, enum ir_type type)
{
    if (value)
        require(b, value->type == type, op, value);
}

static bool
is_integer(enum ir_type type)
{
    return type >= IR_I8 && type <= IR_I64;
}

static bool
takes_type(enum ir_op op, enum ir_type type)
{
    switch (op) {
    case IR_FNEG ... IR_FROUND:
    case IR_FADD ... IR_FMAX:
    case IR_FEQ ... IR_FLE:
    case IR_FFMA:
    case IR_F2U ... IR_F2F:
        return ir_type_is_float(type);
    case IR_NOT:
    case IR_AND ... IR_XOR:
    case IR_IEQ:
    case IR_INE:
    case IR_U2U ... IR_U2F:
        return is_integer(type) || type == IR_BOOL;
    case IR_ADD16 ... IR_UADDSAT8:
    case IR_PERMUTE8:
        return type == IR_I32;
    case IR_SELECT:
        return type == IR_BOOL;
    case IR_BITCAST:
        return type != IR_VOID;
    default:
        return is_integer(type);
    }
}

ir_val
ir_alu(struct ir_builder *b, enum ir_op op, ir_val x, ir_val y, ir_val z)
{
    const enum ir_result_rule rule = ir_ops[op].result;
    const enum ir_type operand_type = rule == IR_RESULT_LAST && z ? z->type : x->type;

    require(b, takes_type(op, x->type) && operand_type != IR_VOID, op, x);
    require_type(b, op, y, operand_type);
    require_type(b, op, z, operand_type);

    const struct ir_instr like = {
        .op = op,
        .type = rule == IR_RESULT_BOOL ? IR_BOOL : operand_type,
        .flags = b->exact ? IR_EXACT : 0,
        .src = (ir_val[]){x, y, z},
        .src_count = z   ? 3
                     : y ? 2
                         : 1,
    };
    return ir_emit(b, &like, NULL);
}

static ir_val
emit_unary(struct ir_builder *b, enum ir_op op, enum ir_type type, ir_val x, uint64_t imm)
{
    return ir_emit(
        b, &(struct ir_instr){.op = op, .type = type, .imm = imm, .src = &x, .src_count = 1}, NULL);
}

ir_val
ir_convert(struct ir_builder *b, enum ir_op op, enum ir_type type, ir_val x)
{
    const bool to_float = op == IR_U2F || op == IR_S2F || op == IR_F2F;
    const bool fits = op == IR_BITCAST ? ir_type_bits(type) == ir_type_bits(x->type)
                      : to_float       ? ir_type_is_float(type)
                                       : is_integer(type);

    require(b, fits && takes_type(op, x->type), op, x);
    if (op == IR_U2F && x->type == IR_BOOL)
        return ir_select(b, x, ir_float(b, type, 1), ir_float(b, type, 0));
    return emit_unary(b, op, type, x, 0);
}

ir_val
ir_assume_max(struct ir_builder *b, ir_val x, uint64_t max)
{
    return emit_unary(b, IR_ASSUME_MAX, x->type, x, max);
}

ir_var
ir_array(struct ir_builder *b, uint32_t length)
{
    struct ir_shader *shader = b->shader;
    const uint32_t count = shader->var_count;

    if (!count || bw_is_pow2(count)) {
        uint32_t *lengths = ir_alloc(shader, BW_MAX(2 * count, 1), sizeof(*lengths));
        shader->var_lengths =
            count ? memcpy(lengths, shader->var_lengths, count * sizeof(*lengths)) : lengths;
    }
    shader->var_lengths[shader->var_count++] = BW_MAX(length, 1);
    return (ir_var){.index = count};
}

ir_var
ir_variable(struct ir_builder *b, ir_val initial)
{
    ir_var var = ir_array(b, 1);
    var.type = initial->type;
    ir_set(b, var, initial);
    return var;
}

ir_val
ir_get_at(struct ir_builder *b, ir_var var, ir_val index, enum ir_type type)
{
    require_type(b, IR_GET, index, IR_I32);
    return emit_unary(b, IR_GET, type, index, var.index);
}

void
ir_set_at(struct ir_builder *b, ir_var var, ir_val index, ir_val value)
{
    require_type(b, IR_SET, index, IR_I32);
    require(b, value->type != IR_VOID, IR_SET, value);
    ir_emit(b,
            &(struct ir_instr){
                .op = IR_SET, .imm = var.index, .src = (ir_val[]){index, value}, .src_count = 2},
            NULL);
}

ir_val
ir_get(struct ir_builder *b, ir_var var)
{
    return ir_get_at(b, var, ir_i32(b, 0), var.type);
}

void
ir_set(struct ir_builder *b, ir_var var, ir_val value)
{
    ir_set_at(b, var, ir_i32(b, 0), value);
}

static ir_val
emit_access(struct ir_builder *b, struct ir_instr like, struct ir_address address, ir_val data,
            ir_val compare)
{
    require_type(b, like.op, address.base, IR_I64);
    require_type(b, like.op, address.offset, IR_I32);
    require_type(b, like.op, address.limit, IR_I32);
    if ((data ? data->type : like.type) <= IR_BOOL)
        ir_fail(b->context, IR_BAD_SHADER, "memory cannot hold a boolean");

    ir_val src[] = {address.base, address.offset ? address.offset : ir_i32(b, 0), address.limit,
                    data, compare};
    like.flags = address.flags;
    like.src = src;
    like.src_count = IR_SRC_DATA + !!data + !!compare;
    return ir_emit(b, &like, NULL);
}

ir_val
ir_load(struct ir_builder *b, enum ir_type type, struct ir_address address)
{
    return emit_access(b, (struct ir_instr){.op = IR_LOAD, .type = type}, address, NULL, NULL);
}

void
ir_store(struct ir_builder *b, struct ir_address address, ir_val value)
{
    emit_access(b, (struct ir_instr){.op = IR_STORE}, address, value, NULL);
}

ir_val
ir_atomic(struct ir_builder *b, enum ir_atomic_op op, struct ir_address address, ir_val data,
          ir_val compare)
{
    if (op == IR_ATOMIC_COMPARE_EXCHANGE)
        require(b, compare && compare->type == data->type, IR_ATOMIC, data);
    else if (op != IR_ATOMIC_EXCHANGE)
        require(b, ir_type_is_float(data->type) == (op >= IR_ATOMIC_FADD), IR_ATOMIC, data);
    return emit_access(b, (struct ir_instr){.op = IR_ATOMIC, .type = data->type, .imm = op},
                       address, data, op == IR_ATOMIC_COMPARE_EXCHANGE ? compare : NULL);
}

void
ir_fence(struct ir_builder *b)
{
    ir_emit(b, &(struct ir_instr){.op = IR_FENCE}, NULL);
}

ir_val
ir_load_field(struct ir_builder *b, enum ir_type type, ir_val pointer, uint32_t offset_B)
{
    const struct ir_address address = {pointer, ir_i32(b, offset_B),
                                       .flags = IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL |
                                                IR_MEM_FIELD};
    return ir_load(b, type, address);
}

ir_val
ir_table(struct ir_builder *b, const void *data, uint32_t size_B)
{
    return ir_emit(
        b, &(struct ir_instr){.op = IR_TABLE, .type = IR_I64, .imm = size_B, .table = data}, NULL);
}

ir_val
ir_scratch(struct ir_builder *b, uint32_t size_B)
{
    const uint32_t offset_B = b->shader->scratch_B;
    if (size_B > MAX_SCRATCH_B - offset_B)
        ir_fail(b->context, VK_ERROR_OUT_OF_HOST_MEMORY,
                "the shader's local arrays exceed %u bytes", MAX_SCRATCH_B);

    b->shader->scratch_B += bw_align(size_B, 64);
    return ir_iadd_i(b, ir_arg(b, BW_ARG_SCRATCH), offset_B);
}

ir_val
ir_call(struct ir_builder *b, ir_val function, const ir_val *args, unsigned count)
{
    ir_val src[7] = {function};
    for (unsigned i = 0; i < count; i++)
        src[1 + i] = ir_u2u(b, IR_I64, ir_first(b, args[i]));
    src[0] = ir_first(b, function);
    return ir_emit(
        b, &(struct ir_instr){.op = IR_CALL, .type = IR_I64, .src = src, .src_count = 1 + count},
        NULL);
}

ir_val
ir_ballot(struct ir_builder *b, ir_val condition)
{
    require_type(b, IR_BALLOT, condition, IR_BOOL);
    return emit_unary(b, IR_BALLOT, IR_I32, condition, 0);
}

ir_val
ir_any(struct ir_builder *b, ir_val condition)
{
    require_type(b, IR_ANY, condition, IR_BOOL);
    return emit_unary(b, IR_ANY, IR_BOOL, condition, 0);
}

ir_val
ir_first(struct ir_builder *b, ir_val x)
{
    return emit_unary(b, IR_FIRST, x->type, x, 0);
}

ir_val
ir_shuffle(struct ir_builder *b, ir_val x, ir_val lane)
{
    ir_val src[] = {x, ir_and_i(b, ir_u2u(b, IR_I32, lane), b->lanes - 1)};
    return ir_emit(
        b, &(struct ir_instr){.op = IR_SHUFFLE, .type = x->type, .src = src, .src_count = 2}, NULL);
}

ir_val
ir_quad(struct ir_builder *b, ir_val x, unsigned kept, unsigned set)
{
    unsigned sources = 0;
    for (unsigned lane = 0; lane < 4; lane++)
        sources |= ((lane & kept) | set) << 2 * lane;
    return emit_unary(b, IR_QUAD, x->type, x, sources);
}

ir_val
ir_quad_pick(struct ir_builder *b, ir_val x, ir_val index)
{
    ir_val src[] = {x, index};
    return ir_emit(
        b, &(struct ir_instr){.op = IR_QUAD_PICK, .type = IR_I32, .src = src, .src_count = 2},
        NULL);
}

ir_val
ir_reduce(struct ir_builder *b, enum ir_op op, ir_val x, unsigned cluster)
{
    require(b, takes_type(op, x->type), op, x);
    return cluster <= 1 ? x
                        : emit_unary(b, IR_REDUCE, x->type, x,
                                     op | BW_MIN(cluster, b->lanes) << IR_CLUSTER_SHIFT);
}

ir_val
ir_scan(struct ir_builder *b, enum ir_op op, ir_val x, bool inclusive)
{
    require(b, takes_type(op, x->type), op, x);
    const struct ir_instr like = {.op = IR_SCAN,
                                  .type = x->type,
                                  .flags = inclusive ? IR_SCAN_INCLUSIVE : 0,
                                  .imm = op,
                                  .src = &x,
                                  .src_count = 1};
    return ir_emit(b, &like, NULL);
}
