#include <inttypes.h>
#include <stdio.h>

#include "shader/ir/internal.h"

static void
print_bits(enum ir_type type, uint64_t bits)
{
    if (ir_type_is_float(type))
        fprintf(stderr, "%#.9g", ir_float_from_bits(type, bits));
    else
        fprintf(stderr, bits < 4096 ? "%" PRIu64 : "%#" PRIx64, bits);
}

static void
print_value(const struct ir_instr *value)
{
    if (!value) {
        fputs("_", stderr);
    } else if (value->op == IR_CONST) {
        print_bits(value->type, value->imm);
    } else if (value->op == IR_LANES) {
        for (unsigned lane = 0; lane < BW_LANES; lane++) {
            fputs(lane ? " " : "<", stderr);
            print_bits(value->type, value->lanes[lane]);
        }
        fputs(">", stderr);
    } else if (value->op == IR_TABLE) {
        fprintf(stderr, "table%u", value->id);
    } else if (value->op == IR_ARG) {
        fprintf(stderr, "arg%" PRIu64, value->imm);
    } else {
        fprintf(stderr, "%%%u", value->id);
    }
}

static void
print_definitions(const ir_val *values, uint32_t count, const char *after)
{
    for (uint32_t i = 0; i < count; i++)
        fprintf(stderr, "%%%u:%s%s", values[i]->id, ir_type_name(values[i]->type),
                i + 1 < count ? ", " : after);
}

static void
print_head(ir_val instr)
{
    print_definitions(instr->results, instr->result_count, " = ");
    print_definitions(&instr, instr->type != IR_VOID, " = ");
    fputs(ir_ops[instr->op].name, stderr);

    if (ir_is(instr, IR_CONSTRUCT | IR_JUMP))
        fprintf(stderr, " @%u", ir_is(instr, IR_JUMP) ? instr->target->id : instr->id);
    if (instr->imm || instr->op == IR_GET || instr->op == IR_SET)
        fprintf(stderr, "[%#" PRIx64 "]", instr->imm);
    for (uint32_t i = 0; i < instr->src_count; i++) {
        fputs(i ? ", " : " ", stderr);
        print_value(instr->src[i]);
    }
    if (instr->flags)
        fprintf(stderr, " (flags %#x)", instr->flags);
    if (instr->op == IR_LOOP && instr->src_count) {
        fputs(" as ", stderr);
        print_definitions(instr->construct->params, instr->src_count, "");
    }
    fputs("\n", stderr);
}

static void
print_list(const struct ir_list *list, int indent)
{
    ir_foreach(instr, list) {
        fprintf(stderr, "%*s", indent, "");
        print_head(instr);
        if (ir_is(instr, IR_CONSTRUCT))
            print_list(&instr->construct->body, indent + 2);
        if (instr->op == IR_IF) {
            fprintf(stderr, "%*selse\n", indent, "");
            print_list(&instr->construct->otherwise, indent + 2);
        }
    }
}

void
ir_print(const struct ir_shader *shader, const char *title)
{
    flockfile(stderr);
    fprintf(stderr, "; %s\n", title);
    print_list(&shader->body, 0);
    funlockfile(stderr);
}
