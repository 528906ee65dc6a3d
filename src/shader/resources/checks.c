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

/* Opens the branch that reports a fault. Helper invocations lie outside their primitive, so what
 * they reach is not the application's doing. */
static void
push_fault(struct ir_builder *b, const struct bw_shader *shader, ir_val is_fault)
{
    if (shader->info.stage == VK_SHADER_STAGE_FRAGMENT_BIT)
        is_fault = ir_and(b, is_fault, ir_not(b, ir_is_helper(b)));
    ir_push_if(b, is_fault);
}

/* Fills in the extent that each coordinate has to stay below, and returns how many there are. */
static unsigned
query_extents(struct ir_builder *b, const struct ir_instr *instr, ir_val extents[3])
{
    union ir_image_op op = {.bits = instr->imm};
    op.kind = IR_IMAGE_SIZE;
    op.type = IR_I32;
    op.sparse = false;

    const ir_val src[IR_IMAGE_SRC_COUNT] = {
        [IR_IMAGE_SRC_IMAGE] = instr->src[IR_IMAGE_SRC_IMAGE],
        [IR_IMAGE_SRC_LOD] = instr->src[IR_IMAGE_SRC_LOD],
    };
    ir_val size = ir_image(b, op, src);
    for (unsigned axis = 0; axis < 3; axis++)
        extents[axis] = size->results[axis];

    if (op.dim == SpvDimCube) {
        extents[2] = op.arrayed ? ir_imul_i(b, extents[2], 6) : ir_i32(b, 6);
        return 3;
    }
    return op.dim == SpvDim3D ? 3
                              : (op.dim == SpvDim1D || op.dim == SpvDimBuffer ? 1 : 2) + op.arrayed;
}

static void
check_texel(struct ir_builder *b, const struct bw_shader *shader, const struct ir_instr *instr,
            union bw_access access)
{
    ir_val extents[3];
    const unsigned axis_count = query_extents(b, instr, extents);

    for (unsigned axis = 0; axis < axis_count && instr->src[IR_IMAGE_SRC_COORD + axis]; axis++) {
        ir_val coordinate = instr->src[IR_IMAGE_SRC_COORD + axis];
        if (instr->src[IR_IMAGE_SRC_OFFSET + axis])
            coordinate = ir_iadd(b, coordinate, instr->src[IR_IMAGE_SRC_OFFSET + axis]);

        push_fault(b, shader, ir_ule(b, extents[axis], coordinate));
        const ir_val args[] = {ir_arg(b, BW_ARG_ENV),
                               ir_i64(b, access.bits),
                               ir_i64(b, place_of(instr->src[IR_IMAGE_SRC_IMAGE])),
                               ir_i64(b, axis),
                               coordinate,
                               extents[axis]};
        ir_call(b, ir_runtime_field(b, report_texel), args, BW_ARRAY_SIZE(args));
        ir_pop(b);
    }
}

static void
check_image(struct ir_builder *b, const struct bw_shader *shader, const struct ir_instr *instr)
{
    const union ir_image_op op = {.bits = instr->imm};
    union bw_access access = {.bits = 0};
    access.shader_id = shader->hash.low;
    access.writes = instr->op == IR_IMAGE_WRITE;

    ir_val descriptor = instr->src[IR_IMAGE_SRC_IMAGE];
    ir_val address =
        ir_load_field(b, IR_I64, descriptor, offsetof(struct bw_image_descriptor, address));
    check_freed(b, address, access, place_of(descriptor));
    if (access.writes || op.kind == IR_IMAGE_FETCH ||
        (op.kind == IR_IMAGE_READ && !op.is_input_attachment))
        check_texel(b, shader, instr, access);
}

static void
check_range(struct ir_builder *b, const struct bw_shader *shader, const struct ir_instr *instr,
            uint64_t place, ir_val limit)
{
    const union bw_access access = describe_access(instr, shader);
    ir_val offset = wide_offset(b, instr);
    ir_val range = ir_u2u(b, IR_I64, limit);

    push_fault(b, shader, ir_ult(b, range, ir_iadd_i(b, offset, access.size_B)));
    const ir_val args[] = {ir_arg(b, BW_ARG_ENV), ir_i64(b, access.bits), ir_i64(b, place), offset,
                           range};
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
check_address(struct ir_builder *b, const struct bw_shader *shader, const struct ir_instr *instr,
              union bw_access access)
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

    push_fault(b, shader, ir_not(b, ir_get(b, good)));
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
    const struct bw_shader *shader = data;
    if (instr->op == IR_IMAGE || instr->op == IR_IMAGE_WRITE)
        check_image(b, shader, instr);
    if (instr->op != IR_LOAD && instr->op != IR_STORE && instr->op != IR_ATOMIC)
        return false;
    if (instr->flags & IR_MEM_SHARED)
        check_range(b, shader, instr, BW_SHARED_PLACE, ir_i32(b, shader->info.compute.shared_B));
    if (!(instr->flags & IR_MEM_DEVICE))
        return false;

    const union bw_access access = describe_access(instr, shader);
    if (instr->src[IR_SRC_LIMIT]) {
        const uint64_t place = place_of(instr->src[IR_SRC_BASE]);
        check_freed(b, instr->src[IR_SRC_BASE], access, place);
        check_range(b, shader, instr, place, instr->src[IR_SRC_LIMIT]);
        return false;
    }
    copy_if(b, check_address(b, shader, instr, access), instr, results);
    return true;
}

void
bw_add_strict_checks(struct ir_shader *ir, const struct bw_compile_job *job)
{
    ir_rewrite(ir, check_access, (void *)job->shader);
}
