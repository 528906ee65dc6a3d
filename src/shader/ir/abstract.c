#include "shader/ir/abstract.h"

#include <string.h>

static ir_val
emit(struct ir_builder *b, enum ir_op op, enum ir_type type, uint64_t imm, ir_val *src,
     uint32_t src_count)
{
    return ir_emit(
        b,
        &(struct ir_instr){.op = op, .type = type, .imm = imm, .src = src, .src_count = src_count},
        NULL);
}

static uint64_t
binding_imm(uint32_t set, uint32_t binding)
{
    return (uint64_t)set << 32 | binding;
}

ir_val
ir_descriptor(struct ir_builder *b, uint32_t set, uint32_t binding, ir_val index)
{
    return emit(b, IR_DESCRIPTOR, IR_I64, binding_imm(set, binding), &index, 1);
}

ir_val
ir_sampler(struct ir_builder *b, uint32_t set, uint32_t binding, ir_val index)
{
    return emit(b, IR_SAMPLER, IR_I64, binding_imm(set, binding), &index, 1);
}

ir_val
ir_buffer(struct ir_builder *b, uint32_t set, uint32_t binding, ir_val index)
{
    const struct ir_instr like = {.op = IR_BUFFER,
                                  .imm = binding_imm(set, binding),
                                  .src = &index,
                                  .src_count = 1,
                                  .result_count = 2};
    return ir_emit(b, &like, (enum ir_type[]){IR_I64, IR_I32});
}

ir_val
ir_shared(struct ir_builder *b)
{
    return emit(b, IR_SHARED, IR_I64, 0, NULL, 0);
}

void
ir_barrier(struct ir_builder *b)
{
    emit(b, IR_BARRIER, IR_VOID, 0, NULL, 0);
}

ir_val
ir_barrier_vote(struct ir_builder *b, ir_val condition)
{
    return emit(b, IR_BARRIER, IR_BOOL, 0, &condition, 1);
}

ir_val
ir_image(struct ir_builder *b, union ir_image_op op, const ir_val src[IR_IMAGE_SRC_COUNT])
{
    const bool writes = op.kind == IR_IMAGE_STORE || op.kind == IR_IMAGE_ATOMIC;
    const enum ir_type type = op.kind == IR_IMAGE_LOD    ? IR_F32
                              : op.kind >= IR_IMAGE_SIZE ? IR_I32
                                                         : op.type;
    ir_val sources[IR_IMAGE_SRC_COUNT];
    const struct ir_instr like = {
        .op = writes ? IR_IMAGE_WRITE : IR_IMAGE,
        .imm = op.bits,
        .src = memcpy(sources, src, sizeof(sources)),
        .src_count = IR_IMAGE_SRC_COUNT,
        .result_count = IR_IMAGE_RESULT_COUNT,
    };
    return ir_emit(b, &like, (enum ir_type[]){type, type, type, type, IR_BOOL});
}

ir_val
ir_sysval(struct ir_builder *b, SpvBuiltIn builtin, unsigned component, enum ir_type type)
{
    return emit(b, IR_SYSVAL, type, (uint64_t)builtin << 8 | component, NULL, 0);
}

ir_val
ir_input(struct ir_builder *b, enum ir_type type, ir_val slot, ir_val vertex)
{
    return emit(b, IR_INPUT, type, 0, (ir_val[]){slot, vertex}, 2);
}

void
ir_output(struct ir_builder *b, ir_val slot, ir_val vertex, ir_val value)
{
    emit(b, IR_OUTPUT, IR_VOID, 0, (ir_val[]){slot, vertex, value}, 3);
}

ir_val
ir_read_output(struct ir_builder *b, enum ir_type type, ir_val slot, ir_val vertex)
{
    return emit(b, IR_READ_OUTPUT, type, 0, (ir_val[]){slot, vertex}, 2);
}

ir_val
ir_interpolate(struct ir_builder *b, enum ir_interpolate_at at, uint32_t slot, ir_val x, ir_val y)
{
    return emit(b, IR_INTERPOLATE, IR_F32, at, (ir_val[]){ir_i32(b, slot), x, y}, 3);
}

void
ir_terminate(struct ir_builder *b)
{
    emit(b, IR_TERMINATE, IR_VOID, 0, NULL, 0);
}

void
ir_demote(struct ir_builder *b)
{
    emit(b, IR_DEMOTE, IR_VOID, 0, NULL, 0);
}

ir_val
ir_is_helper(struct ir_builder *b)
{
    return emit(b, IR_IS_HELPER, IR_BOOL, 0, NULL, 0);
}

void
ir_emit_vertex(struct ir_builder *b, unsigned stream)
{
    emit(b, IR_EMIT_VERTEX, IR_VOID, stream, NULL, 0);
}

void
ir_end_primitive(struct ir_builder *b, unsigned stream)
{
    emit(b, IR_END_PRIMITIVE, IR_VOID, stream, NULL, 0);
}

/* `axis` is the bit of the lane index that counts along the direction. */
static ir_val
quad_difference(struct ir_builder *b, ir_val x, unsigned axis, bool fine)
{
    const unsigned kept = fine ? 3 - axis : 0;
    const ir_val start = ir_quad(b, x, kept, 0);
    return ir_fsub(b, ir_quad(b, x, kept, axis), start);
}

ir_val
ir_ddx(struct ir_builder *b, ir_val x, bool fine)
{
    return quad_difference(b, x, 1, fine);
}

ir_val
ir_ddy(struct ir_builder *b, ir_val x, bool fine)
{
    return quad_difference(b, x, 2, fine);
}
