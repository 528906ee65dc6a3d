#include "shader/llvm/access.h"

#include "shader/fallback.h"

struct access
describe_access(struct emitter *e, const struct ir_instr *instr, enum ir_type type, unsigned count)
{
    struct access a = {
        .base = instr->src[IR_SRC_BASE],
        .offset = instr->src[IR_SRC_OFFSET],
        .limit = instr->src[IR_SRC_LIMIT],
        .flags = instr->flags,
        .all_lanes = ir_is_safe_in_all_lanes(instr),
        .shape = ir_address_shape(e->job->shapes, instr),
        .count = count,
        .size_B = ir_type_bits(type) / 8,
        .total_B = count * ir_type_bits(type) / 8,
        .element = LLVMIntTypeInContext(e->ll->context, ir_type_bits(type)),
    };

    if (a.limit && ir_is_const(a.limit) && a.offset->max + a.total_B <= a.limit->imm)
        a.limit = NULL;
    /* A base that differs between lanes may be left over in the inactive ones. */
    if (a.shape.run == 1 && !is_uniform(e, a.base))
        a.all_lanes = false;
    return a;
}

static ll_val
to_pointer(struct ll *ll, ll_val address)
{
    return LLVMBuildIntToPtr(ll->builder, address, ll_like(address, ll->pointer), "");
}

ll_val
run_pointer(struct emitter *e, const struct access *a, unsigned index)
{
    struct ll *ll = e->ll;
    const struct ir_instr *offset = a->offset;
    const unsigned run = a->shape.run;
    int64_t constant_B = 0;

    /* Known terms become part of the instruction, where the sum cannot wrap around. */
    const bool is_small = a->flags & IR_MEM_SMALL && a->all_lanes;
    uint64_t known[BW_MAX_LANES];
    while (offset->op == IR_IADD && ir_lane_values(offset->src[1], known) &&
           shape_of(e, offset->src[0]).run >= run) {
        if (is_small ? offset->src[1]->max > 1u << 24
                     : offset->src[0]->max + offset->src[1]->max > UINT32_MAX)
            break;
        constant_B += (int64_t)known[run * index];
        offset = offset->src[0];
    }

    ll_val rest = get_run(e, offset, run, index);
    rest = is_small && offset->max > INT32_MAX ? ll_sext(ll, ll->i64, rest)
                                               : ll_zext(ll, ll->i64, rest);
    return ll_offset_i(ll, ll_offset(ll, to_pointer(ll, get_run(e, a->base, run, index)), rest),
                       constant_B);
}

/* In 64 bits, so that nothing wraps around and the right-hand side can leave loops. */
static ll_val
ends_in_range(struct emitter *e, const struct access *a, ll_val offset, uint64_t span_B)
{
    struct ll *ll = e->ll;
    ll_val highest = ll_sub_i(ll, ll_zext(ll, ll->i64, get_scalar(e, a->limit)), span_B);
    return ll_icmp(ll, LLVMIntSLE, ll_zext(ll, ll->i64, offset), highest);
}

ll_val
uniform_pointer(struct emitter *e, const struct access *a, unsigned component, ll_val otherwise)
{
    struct ll *ll = e->ll;
    const unsigned skipped_B = component * a->size_B;

    if (!a->limit)
        return ll_offset_i(ll, run_pointer(e, a, 0), skipped_B);

    ll_val offset = ll_add_i(ll, get_scalar(e, a->offset), skipped_B);
    ll_val pointer =
        ll_offset(ll, to_pointer(ll, get_scalar(e, a->base)), ll_zext(ll, ll->i64, offset));
    if (!LLVMIsConstant(offset))
        return ll_choose(ll, ends_in_range(e, a, offset, a->size_B), pointer, otherwise);

    const uint64_t end_B = LLVMConstIntGetZExtValue(offset) + a->size_B;
    return end_B > UINT32_MAX
               ? otherwise
               : ll_choose(ll, ll_icmp_i(ll, LLVMIntUGE, get_scalar(e, a->limit), end_B), pointer,
                           otherwise);
}

static ll_val
offsets_in_range(struct emitter *e, const struct access *a, ll_val offsets, unsigned size_B)
{
    struct ll *ll = e->ll;
    const bool is_scalar = is_uniform(e, a->limit);
    ll_val limit = is_scalar ? get_scalar(e, a->limit) : get_vector(e, a->limit);
    ll_val end = ll_call(ll, "llvm.usub.sat", limit, ll_int(LLVMTypeOf(limit), size_B - 1), NULL);

    return ll_icmp(ll, LLVMIntULT, offsets, is_scalar ? broadcast(ll, end) : end);
}

ll_val
component_offsets(struct emitter *e, const struct access *a, unsigned component)
{
    ll_val offsets = get_vector(e, a->offset);
    return component ? ll_add_i(e->ll, offsets, (uint64_t)component * a->size_B) : offsets;
}

ll_val
lanes_in_range(struct emitter *e, const struct access *a, unsigned component)
{
    return a->limit ? offsets_in_range(e, a, component_offsets(e, a, component), a->size_B) : NULL;
}

static ll_val
active_offsets(struct emitter *e, const struct access *a)
{
    ll_val offsets = get_vector(e, a->offset);
    return e->mask && a->limit
               ? ll_select(e->ll, active_bits(e), offsets, LLVMConstNull(LLVMTypeOf(offsets)))
               : offsets;
}

ll_val
test_access(struct emitter *e, const struct access *a, unsigned lane_B)
{
    struct ll *ll = e->ll;
    const unsigned run = a->shape.run;

    if (run == 1)
        return a->limit ? ll_call(ll, "llvm.vector.reduce.and",
                                  offsets_in_range(e, a, active_offsets(e, a), lane_B), NULL, NULL)
                        : NULL;

    ll_val holds = ll_both(ll, get_guard(e, a->base), get_guard(e, a->offset));
    if (!a->limit)
        return holds;

    ll_val highest = get_run(e, a->offset, run, 0);
    for (unsigned i = 1; i < ll->lanes / run; i++)
        highest = ll_call(ll, "llvm.umax", highest, get_run(e, a->offset, run, i), NULL);
    return ll_both(ll, holds,
                   ends_in_range(e, a, highest, (uint64_t)(run - 1) * a->shape.stride + lane_B));
}

ll_val
stage_addresses(struct emitter *e, const struct access *a, ll_val offsets)
{
    struct ll *ll = e->ll;
    return stage_vector(e, 0,
                        is_uniform(e, a->base)
                            ? offsets
                            : ll_add(ll, get_vector(e, a->base), ll_zext(ll, ll->i64, offsets)));
}

ll_val
staged_pointer(struct emitter *e, const struct access *a, ll_val staged, ll_val lane)
{
    struct ll *ll = e->ll;
    if (!is_uniform(e, a->base))
        return to_pointer(ll, staged_lane(ll, staged, ll->i64, lane));

    ll_val offset = ll_zext(ll, ll->i64, staged_lane(ll, staged, ll->i32, lane));
    return ll_offset(ll, to_pointer(ll, get_scalar(e, a->base)), offset);
}

void
lane_pointers(struct emitter *e, const struct access *a, ll_val pointers[BW_MAX_LANES])
{
    const unsigned run = a->shape.run;
    ll_val staged = run == 1 ? stage_addresses(e, a, active_offsets(e, a)) : NULL;

    for (unsigned lane = 0; lane < e->ll->lanes; lane++) {
        if (staged)
            pointers[lane] = staged_pointer(e, a, staged, ll_int(e->ll->i64, lane));
        else if (lane % run)
            pointers[lane] = ll_offset_i(e->ll, pointers[lane - lane % run],
                                         (int64_t)a->shape.stride * (lane % run));
        else
            pointers[lane] = run_pointer(e, a, lane / run);
    }
}

static ll_val
fallback_field(struct emitter *e, size_t offset_B)
{
    if (!e->function->fallback_staging)
        e->function->fallback_staging = ll_stack_slot(e->ll, sizeof(struct bw_staging), 16);
    return ll_offset_i(e->ll, e->function->fallback_staging, (int64_t)offset_B);
}

ll_val
fallback_data(struct emitter *e, const struct access *a, unsigned component)
{
    return fallback_field(e, offsetof(struct bw_staging, data) +
                                 (size_t)component * a->size_B * e->ll->lanes);
}

/* A scalar goes as an argument, and a vector through the staging area. */
static ll_val
fallback_argument(struct emitter *e, const struct ir_instr *value, bool is_vector, size_t offset_B,
                  ll_type type)
{
    if (is_vector)
        ll_store(e->ll, fallback_field(e, offset_B), get_vector(e, value));
    return value && !is_vector ? get_scalar(e, value) : LLVMGetUndef(type);
}

void
call_fallback(struct emitter *e, const struct access *a, bool stores)
{
    struct ll *ll = e->ll;
    union bw_access_form form = {.bits = 0};

    form.size_B = a->size_B;
    form.count = a->count;
    form.lane_count = ir_shape_is_uniform(a->shape) ? 1 : ll->lanes;
    form.has_bases = !is_uniform(e, a->base);
    form.has_offsets = !is_one_scalar(shape_of(e, a->offset));
    form.has_limits = a->limit && !is_uniform(e, a->limit);
    form.is_unlimited = !a->limit;
    form.stores = stores;
    form.stride_B = shape_of(e, a->offset).stride;

    ll_type types[] = {ll->pointer, ll->i64, ll->i32, ll->i64, ll->i32, ll->i32};
    ll_val args[BW_ARRAY_SIZE(types)] = {fallback_field(e, 0), ll_int(ll->i64, form.bits)};
    args[2] = !stores && (a->all_lanes || form.lane_count == 1)
                  ? ll_int(ll->i32, bw_bit_mask(form.lane_count))
                  : active_lanes(e);
    args[3] =
        fallback_argument(e, a->base, form.has_bases, offsetof(struct bw_staging, bases), ll->i64);
    args[4] = fallback_argument(e, a->offset, form.has_offsets,
                                offsetof(struct bw_staging, offsets), ll->i32);
    args[5] = fallback_argument(e, a->limit, form.has_limits, offsetof(struct bw_staging, limits),
                                ll->i32);

    ll_type type =
        LLVMFunctionType(LLVMVoidTypeInContext(ll->context), types, BW_ARRAY_SIZE(types), false);
    ll_val callee = LLVMGetNamedFunction(ll->module, BW_FALLBACK_NAME);
    const unsigned convention = LL_X86 ? LLVMPreserveAllCallConv : LLVMCCallConv;
    if (!callee) {
        callee = LLVMAddFunction(ll->module, BW_FALLBACK_NAME, type);
        LLVMSetFunctionCallConv(callee, convention);
    }
    LLVMSetInstructionCallConv(
        LLVMBuildCall2(ll->builder, type, callee, args, BW_ARRAY_SIZE(args), ""), convention);
}

/* Interleaves the low or high halves of each four words, `width` words at a time. */
static ll_val
interleave(struct ll *ll, ll_val x, ll_val y, unsigned width, bool high)
{
    unsigned indices[BW_MAX_LANES];
    for (unsigned i = 0; i < ll->lanes; i++) {
        const unsigned within = i % CHUNK_WORDS;
        indices[i] = i - within + 2 * high + (width == 1 ? within / 2 : within % 2) +
                     within / width % 2 * ll->lanes;
    }
    return ll_shuffle(ll, x, y, indices, ll->lanes);
}

void
transpose_words(struct ll *ll, ll_val words[CHUNK_WORDS])
{
    ll_val pairs[CHUNK_WORDS];
    for (unsigned i = 0; i < CHUNK_WORDS; i++)
        pairs[i] = interleave(ll, words[i & 2], words[i | 1], 1, i & 1);
    for (unsigned i = 0; i < CHUNK_WORDS; i++)
        words[i] = interleave(ll, pairs[i / 2], pairs[i / 2 + 2], 2, i & 1);
}

ll_val
mark_access(const struct access *a, ll_val instruction)
{
    LLVMSetVolatile(instruction, (a->flags & IR_MEM_VOLATILE) != 0);
    return instruction;
}
