#include "shader/ir/internal.h"

#define ROW(NAME, name, result, properties) [IR_##NAME] = {#name, IR_RESULT_##result, properties},
#define ARITHMETIC_ROW(NAME, name, result, properties) \
    [IR_##NAME] = {#name, IR_RESULT_##result, (properties) | IR_ARITHMETIC | IR_PURE},
#define ABSTRACT_ROW(NAME, name, result, properties) \
    [IR_##NAME] = {#name, IR_RESULT_##result, (properties) | IR_ABSTRACT},

const struct ir_op_info ir_ops[] = {IR_ARITHMETIC_OPS(ARITHMETIC_ROW) IR_OTHER_OPS(ROW)
                                        IR_ABSTRACT_OPS(ABSTRACT_ROW)};

const char *
ir_type_name(enum ir_type type)
{
    static const char *const names[] = {"void", "bool", "i8",  "i16", "i32",
                                        "i64",  "f16",  "f32", "f64"};
    return names[type];
}

void
ir_walk_instr(struct ir_instr *instr, void (*visit)(struct ir_instr *, void *), void *data)
{
    visit(instr, data);
    if (ir_is(instr, IR_CONSTRUCT)) {
        ir_walk(&instr->construct->body, visit, data);
        ir_walk(&instr->construct->otherwise, visit, data);
    }
}

void
ir_walk(const struct ir_list *list, void (*visit)(struct ir_instr *, void *), void *data)
{
    ir_foreach(instr, list)
        ir_walk_instr(instr, visit, data);
}

ir_val
ir_split_offset(ir_val value, uint64_t *constant)
{
    *constant = 0;
    if (value && ir_is_const(value)) {
        *constant = value->imm;
        return NULL;
    }
    if (value && value->op == IR_IADD && ir_is_const(value->src[1])) {
        *constant = value->src[1]->imm;
        return value->src[0];
    }
    return value;
}

bool
ir_lane_values(const struct ir_instr *value, uint64_t bits[BW_MAX_LANES])
{
    uint64_t constant;
    const struct ir_instr *rest = ir_split_offset((ir_val)value, &constant);
    if (rest && rest->op != IR_LANES)
        return false;

    for (unsigned lane = 0; lane < BW_MAX_LANES; lane++)
        bits[lane] =
            (constant + (rest ? rest->lanes[lane] : 0)) & bw_bit_mask(ir_type_bits(value->type));
    return true;
}

bool
ir_can_speculate(const struct ir_instr *instr)
{
    if (instr->op != IR_LOAD)
        return ir_is(instr, IR_PURE) && instr->op != IR_ASSUME_MAX;
    if (instr->flags & IR_MEM_VOLATILE)
        return false;
    /* A descriptor that no lane reaches may be stale, and then its limit protects nothing. */
    return instr->flags & IR_MEM_FIELD ||
           (instr->src[IR_SRC_LIMIT] && !(instr->flags & IR_MEM_DEVICE));
}

bool
ir_can_move(const struct ir_instr *instr)
{
    return ir_can_speculate(instr) && (instr->op != IR_LOAD || instr->flags & IR_MEM_CONSTANT);
}
