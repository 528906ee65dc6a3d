#include "shader/resources/checks.h"

#include "shader/ir/abstract.h"
#include "shader/ir/rewrite.h"
#include "shader/resources/runtime.h"

static union bw_access
describe_access(const struct ir_instr *instr, const struct bw_shader *shader)
{
    const enum ir_type type = instr->op == IR_LOAD ? instr->type : instr->src[IR_SRC_DATA]->type;
    union bw_access access = {.bits = 0};
    access.shader_id = shader->hash.low;
    access.size_B = ir_type_bits(type) / 8;
    access.writes = instr->op != IR_LOAD;
    return access;
}

static ir_val
wide_offset(struct ir_builder *b, const struct ir_instr *instr)
{
    ir_val offset = instr->src[IR_SRC_OFFSET];
    return offset ? ir_u2u(b, IR_I64, offset) : ir_i64(b, 0);
}

/* Takes a buffer's base or an image's descriptor. */
static uint64_t
place_of(ir_val value)
{
    ir_val source = value->op == IR_RESULT ? value->parent : value;
    return source->op == IR_BUFFER || source->op == IR_DESCRIPTOR ? source->imm : BW_UNKNOWN_PLACE;
}

/* Freed memory stays mapped for a while in strict mode, so the access may go ahead. In a loop, only
 * a new address is asked about. */
static void
check_freed(struct ir_builder *b, ir_val address, union bw_access access, uint64_t place)
{
    ir_var checked = ir_array(b, 1);
    checked.type = IR_I64;

    ir_val loop = ir_push_loop(b);
    ir_break_if(b, ir_ieq(b, address, ir_get(b, checked)), loop);
    const ir_val args[] = {ir_arg(b, BW_ARG_ENV), ir_i64(b, access.bits), ir_i64(b, place),
                           address};
    ir_call(b, ir_runtime_field(b, check_freed), args, BW_ARRAY_SIZE(args));
    ir_set(b, checked, ir_first(b, address));
    ir_pop(b);
}

static void
check_image(struct ir_builder *b, const struct ir_instr *instr, const struct bw_shader *shader)
{
    union bw_access access = {.bits = 0};
    access.shader_id = shader->hash.low;
    access.writes = instr->op == IR_IMAGE_WRITE;

    ir_val descriptor = instr->src[IR_IMAGE_SRC_IMAGE];
    check_freed(b,
                ir_load_field(b, IR_I64, descriptor, offsetof(struct bw_image_descriptor, address)),
                access, place_of(descriptor));
}

static void
check_range(struct ir_builder *b, const struct ir_instr *instr, union bw_access access)
{
    ir_val offset = wide_offset(b, instr);
    ir_val range = ir_u2u(b, IR_I64, instr->src[IR_SRC_LIMIT]);

    ir_push_if(b, ir_ult(b, range, ir_iadd_i(b, offset, access.size_B)));
    const ir_val args[] = {ir_arg(b, BW_ARG_ENV), ir_i64(b, access.bits),
                           ir_i64(b, place_of(instr->src[IR_SRC_BASE])), offset, range};
    ir_call(b, ir_runtime_field(b, report_range), args, BW_ARRAY_SIZE(args));
    ir_pop(b);
}

static ir_val
is_in_buffer(struct ir_builder *b, ir_val address, ir_val size)
{
    const ir_val args[] = {ir_arg(b, BW_ARG_ENV), address, size};
    return ir_ine_i(b, ir_call(b, ir_runtime_field(b, is_in_buffer), args, BW_ARRAY_SIZE(args)), 0);
}

/* Yields the lanes whose address is good. One question usually settles all of them. */
static ir_val
check_address(struct ir_builder *b, const struct ir_instr *instr, union bw_access access)
{
    ir_val address = ir_iadd(b, instr->src[IR_SRC_BASE], wide_offset(b, instr));
    ir_val lowest = ir_reduce(b, IR_UMIN, address, BW_LANES);
    ir_val highest = ir_reduce(b, IR_UMAX, address, BW_LANES);
    ir_val distance = ir_umin_i(b, ir_isub(b, highest, lowest), INT64_MAX);
    const ir_var good =
        ir_variable(b, is_in_buffer(b, lowest, ir_iadd_i(b, distance, access.size_B)));

    ir_push_if(b, ir_not(b, ir_get(b, good)));
    ir_val loop = ir_push_loop(b);
    ir_push_if(b, ir_ieq(b, ir_lane(b), ir_first(b, ir_lane(b))));
    ir_set(b, good, is_in_buffer(b, address, ir_i64(b, access.size_B)));
    ir_break(b, loop);
    ir_pop(b);
    ir_pop(b);
    ir_pop(b);

    ir_push_if(b, ir_not(b, ir_get(b, good)));
    const ir_val args[] = {ir_arg(b, BW_ARG_ENV), ir_i64(b, access.bits), address};
    ir_call(b, ir_runtime_field(b, report_address), args, BW_ARRAY_SIZE(args));
    ir_pop(b);
    return ir_get(b, good);
}

static void
copy_if(struct ir_builder *b, ir_val condition, const struct ir_instr *instr, ir_val *results)
{
    const bool yields = instr->op != IR_STORE;
    const ir_var value = ir_variable(b, ir_const(b, yields ? instr->type : IR_I32, 0));

    ir_push_if(b, condition);
    ir_copy(b, instr, results);
    if (yields)
        ir_set(b, value, results[0]);
    ir_pop(b);
    if (yields)
        results[0] = ir_get(b, value);
}

static bool
check_access(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    if (instr->op == IR_IMAGE || instr->op == IR_IMAGE_WRITE)
        check_image(b, instr, data);

    const bool is_access = instr->op == IR_LOAD || instr->op == IR_STORE || instr->op == IR_ATOMIC;
    if (!is_access || !(instr->flags & IR_MEM_DEVICE))
        return false;

    const union bw_access access = describe_access(instr, data);
    if (instr->src[IR_SRC_LIMIT]) {
        check_freed(b, instr->src[IR_SRC_BASE], access, place_of(instr->src[IR_SRC_BASE]));
        check_range(b, instr, access);
        return false;
    }
    copy_if(b, check_address(b, instr, access), instr, results);
    return true;
}

void
bw_add_strict_checks(struct ir_shader *ir, const struct bw_compile_job *job)
{
    ir_rewrite(ir, check_access, (void *)job->shader);
}
