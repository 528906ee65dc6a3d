/* bw_address_resolve() and bw_address_allows(), in generated code. */
#include <string.h>

#include "shader/ir/rewrite.h"
#include "shader/lower.h"
#include "shader/resources/runtime.h"

static ir_val
resolve(struct ir_builder *b, ir_val address, bool in_group)
{
    ir_val host = ir_and_i(b, address, bw_bit_mask(BW_ADDRESS_HOST_BITS));
    if (!in_group)
        return host;

    ir_val device = ir_u2u(b, IR_I64, ir_env_field(b, IR_I32, device_index));
    ir_val shift = ir_iadd_i(b, ir_shl_i(b, device, 1), BW_ADDRESS_HOST_BITS);
    ir_val instance = ir_and_i(b, ir_ushr(b, address, shift), 3);
    ir_val distance_log2 = ir_and_i(b, ir_ushr_i(b, address, BW_ADDRESS_DISTANCE_SHIFT), 63);
    return ir_iadd(b, host, ir_shl(b, instance, distance_log2));
}

static ir_val
allows(struct ir_builder *b, ir_val address, bool writes)
{
    ir_val protected_work = ir_ine_i(b, ir_env_field(b, IR_I32, is_protected), 0);
    ir_val plain_memory = ir_ieq_i(b, ir_and_i(b, address, BW_ADDRESS_PROTECTED), 0);
    return writes ? ir_xor(b, protected_work, plain_memory)
                  : ir_or(b, protected_work, plain_memory);
}

static bool
lower_access(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    const struct bw_compile_job *job = data;
    const bool is_access = instr->op == IR_LOAD || instr->op == IR_STORE || instr->op == IR_ATOMIC;
    if (!is_access || !(instr->flags & IR_MEM_DEVICE))
        return false;

    ir_val src[IR_SRC_COMPARE + 1] = {0};
    memcpy((void *)src, (const void *)instr->src, instr->src_count * sizeof(ir_val));
    struct ir_instr access = *instr;
    access.src = src;

    ir_val address = src[IR_SRC_BASE];
    src[IR_SRC_BASE] = resolve(b, address, job->flags & BW_COMPILE_GROUP);

    /* A refused access is one with no room. */
    if (job->flags & BW_COMPILE_PROTECTED) {
        access.flags |= src[IR_SRC_LIMIT] ? 0 : IR_MEM_GATED;
        ir_val limit = src[IR_SRC_LIMIT] ? src[IR_SRC_LIMIT] : ir_i32(b, UINT32_MAX);
        src[IR_SRC_LIMIT] =
            ir_select(b, allows(b, address, instr->op != IR_LOAD), limit, ir_i32(b, 0));
    }
    ir_copy(b, &access, results);
    return true;
}

void
bw_lower_addresses(struct ir_shader *ir, const struct bw_compile_job *job)
{
    ir_rewrite(ir, lower_access, (void *)job);
}
