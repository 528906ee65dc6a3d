/* Arrays in scratch memory. The lanes of each slot lie side by side, so a uniform index is one
 * vector access. */
#include "shader/ir/abstract.h"
#include "shader/ir/copier.h"
#include "shader/passes/passes.h"

struct array {
    uint32_t slot_B; /* in one lane */
    ir_val base;
};

struct lowering {
    struct ir_copier c;
    uint32_t subgroups;
    struct array *arrays; /* by variable */
};

static void
find_slot_sizes(struct ir_instr *instr, void *data)
{
    struct lowering *l = data;
    if (instr->op != IR_GET && instr->op != IR_SET)
        return;

    const enum ir_type type = instr->op == IR_GET ? instr->type : instr->src[1]->type;
    struct array *array = &l->arrays[instr->imm];
    array->slot_B = BW_MAX(array->slot_B, type == IR_BOOL ? 4 : ir_type_bits(type) / 8);
}

static struct ir_address
slot_address(struct lowering *l, const struct ir_instr *access)
{
    struct ir_builder *b = l->c.b;
    const struct array *array = &l->arrays[access->imm];
    const uint32_t length = l->c.source->var_lengths[access->imm];
    ir_val slot = ir_umin_i(b, ir_copier_value(&l->c, access->src[0]), length - 1);

    if (l->subgroups > 1)
        slot =
            ir_iadd(b, slot, ir_imul_i(b, ir_sysval(b, SpvBuiltInSubgroupId, 0, IR_I32), length));
    const ir_val element = ir_iadd(b, ir_imul_i(b, slot, b->lanes), ir_lane(b));
    return (struct ir_address){array->base, ir_imul_i(b, element, array->slot_B),
                               .flags = IR_MEM_LOCAL | IR_MEM_SAFE | IR_MEM_SMALL};
}

static bool
intercept(struct ir_copier *c, const struct ir_instr *instr)
{
    struct lowering *l = BW_CONTAINER_OF(c, struct lowering, c);
    struct ir_builder *b = c->b;

    if (instr->op == IR_SET) {
        const ir_val value = ir_copier_value(c, instr->src[1]);
        const ir_val stored = value->type == IR_BOOL ? ir_s2s(b, IR_I32, value) : value;
        ir_store(b, slot_address(l, instr), stored);
    } else if (instr->op == IR_GET) {
        const bool is_bool = instr->type == IR_BOOL;
        const ir_val loaded = ir_load(b, is_bool ? IR_I32 : instr->type, slot_address(l, instr));
        c->map[instr->id] = is_bool ? ir_ine_i(b, loaded, 0) : loaded;
    }
    return instr->op == IR_SET || instr->op == IR_GET;
}

void
ir_lower_arrays(struct ir_shader *shader, uint32_t subgroups)
{
    struct ir_builder b;
    struct lowering l = {.c.intercept = intercept, .subgroups = subgroups};
    const uint32_t count = shader->var_count;

    if (!count)
        return;

    l.arrays = IR_TEMP(shader->context, struct array, count);
    ir_walk(&shader->body, find_slot_sizes, &l);
    ir_copier_begin(&l.c, &b, shader);
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t size_B =
            (uint64_t)l.c.source->var_lengths[i] * l.arrays[i].slot_B * b.lanes * subgroups;
        l.arrays[i].base = ir_scratch(&b, BW_MIN(size_B, UINT32_MAX));
    }
    ir_copier_list(&l.c, &l.c.source->body);
    ir_copier_end(&l.c);
    ir_after_pass(shader, "arrays");
}
