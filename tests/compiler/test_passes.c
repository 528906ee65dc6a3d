/* Each pass, on a small input. */
#include "compiler/function.h"
#include "shader/ir/abstract.h"
#include "shader/lanes.h"
#include "shader/passes/passes.h"
#include "shader/passes/shapes.h"

static void
run_body(struct ir_context *context, void *data)
{
    void (**body)(struct ir_builder *) = data;
    struct ir_builder b;

    ir_builder_init(&b, ir_shader_create(context));
    (*body)(&b);
    ir_validate(b.shader, "the test");
}

#define PASS_TEST(name)                                                             \
    static void name(struct ir_builder *b);                                         \
    TEST(name)                                                                      \
    {                                                                               \
        void (*body)(struct ir_builder *) = name;                                   \
        struct bw_error error;                                                      \
        expect(ir_run(run_body, &body, &error) == VK_SUCCESS, "%s", error.message); \
    }                                                                               \
    static void name(struct ir_builder *b)

struct census {
    const bool *live;
    enum ir_op op;
    unsigned count;
    ir_val last;
};

static void
note(struct ir_instr *instr, void *data)
{
    struct census *census = data;
    if (instr->op == census->op && census->live[instr->id]) {
        census->count++;
        census->last = instr;
    }
}

static struct census
find(struct ir_builder *b, enum ir_op op)
{
    struct census census = {ir_find_live(b->context, b->shader), op};
    ir_walk(&b->shader->body, note, &census);
    return census;
}

static ir_val
uniform(struct ir_builder *b, enum ir_type type, unsigned index)
{
    return ir_load_field(b, type, ir_arg(b, BW_ARG_A), 64 * index);
}

static void
keep(struct ir_builder *b, ir_val value)
{
    ir_store(b, element(b, BW_ARG_B, ir_lane(b), 8), value);
}

static struct ir_for
count_to(struct ir_builder *b, ir_val end)
{
    return ir_push_for(b, ir_i32(b, 0), end, ir_i32(b, 1));
}

PASS_TEST(the_builder_folds_merges_and_hoists)
{
    const ir_val x = uniform(b, IR_I32, 0);
    const ir_val index = ir_iadd(b, ir_shl_i(b, x, 4), ir_lane(b));

    ck_assert_ptr_eq(ir_iadd_i(b, ir_iadd_i(b, x, 5), -5u), x);
    ck_assert_ptr_eq(ir_urem_i(b, index, 16), ir_lane(b));
    ck_assert_ptr_eq(ir_ult_i(b, ir_and_i(b, x, 7), 8), ir_bool(b, true));

    const struct ir_for loop = count_to(b, x);
    ck_assert_ptr_eq(ir_imul(b, x, x)->list, &b->shader->body);
    ck_assert_ptr_ne(ir_imul(b, x, loop.index)->list, &b->shader->body);
    ir_pop_for(b, &loop);
}

PASS_TEST(ssa_leaves_only_indexed_arrays)
{
    const ir_var fixed = ir_array(b, 4), indexed = ir_array(b, 4);
    const ir_val x = uniform(b, IR_I32, 0);

    ir_push_if(b, ir_ieq_i(b, x, 1));
    ir_set_at(b, fixed, ir_i32(b, 2), x);
    ir_pop(b);
    ir_set_at(b, indexed, x, ir_get_at(b, fixed, ir_i32(b, 2), IR_I32));
    ir_build_ssa(b->shader);

    ck_assert_uint_eq(b->shader->var_count, 1);
    ck_assert_ptr_eq(find(b, IR_SET).last->src[1]->parent, find(b, IR_IF).last);
}

PASS_TEST(ssa_brings_values_out_of_loops)
{
    const struct ir_for loop = count_to(b, uniform(b, IR_I32, 0));
    ir_pop_for(b, &loop);
    keep(b, loop.index);
    ck_assert(b->shader->has_escapes);

    ir_build_ssa(b->shader);
    ck_assert(!b->shader->has_escapes);
    ck_assert_ptr_eq(find(b, IR_STORE).last->src[IR_SRC_DATA]->parent, find(b, IR_LOOP).last);
}

PASS_TEST(short_loops_unroll_into_constants)
{
    const ir_var sum = ir_variable(b, ir_i32(b, 0));
    const struct ir_for loop = count_to(b, ir_i32(b, 5));
    ir_set(b, sum, ir_iadd(b, ir_get(b, sum), loop.index));
    ir_pop_for(b, &loop);
    keep(b, ir_get(b, sum));
    ir_optimise(b->shader);

    ck_assert_uint_eq(find(b, IR_LOOP).count, 0);
    ck_assert_uint_eq(find(b, IR_STORE).last->src[IR_SRC_DATA]->imm, 10);
}

PASS_TEST(long_loops_stay_and_bound_their_counter)
{
    const struct ir_for loop = count_to(b, ir_i32(b, 200));
    keep(b, loop.index);
    ir_pop_for(b, &loop);
    ir_optimise(b->shader);

    ck_assert_uint_eq(find(b, IR_LOOP).count, 1);
    ck_assert_uint_eq(find(b, IR_STORE).last->src[IR_SRC_DATA]->max, 199);
}

PASS_TEST(small_ifs_become_selects)
{
    const ir_val x = uniform(b, IR_I32, 0);
    const ir_var value = ir_variable(b, x);
    ir_push_if(b, ir_ult(b, ir_lane(b), x));
    ir_set(b, value, ir_imul(b, x, x));
    ir_pop(b);
    keep(b, ir_get(b, value));
    ir_optimise(b->shader);

    ck_assert_uint_eq(find(b, IR_IF).count, 0);
    ck_assert_uint_eq(find(b, IR_SELECT).count, 1);
}

PASS_TEST(exact_products_do_not_fuse)
{
    const ir_val x = uniform(b, IR_F32, 0), y = uniform(b, IR_F32, 1);
    keep(b, ir_fadd(b, ir_fmul(b, x, y), x));
    b->exact = true;
    keep(b, ir_fadd(b, ir_fmul(b, x, y), y));
    ir_fuse(b->shader);

    ck_assert_uint_eq(find(b, IR_FFMA).count, 1);
    ck_assert_uint_eq(find(b, IR_FADD).count, 1);
}

PASS_TEST(a_chain_of_halves_is_rounded_once)
{
    const ir_val x = uniform(b, IR_F16, 0);
    keep(b, ir_fsqrt(b, ir_fadd(b, ir_fmul(b, x, x), x)));
    ir_widen_halves(b->shader);

    ck_assert_uint_eq(find(b, IR_F2F).count, 2);
    ck_assert_uint_eq(find(b, IR_FADD).last->type, IR_F32);
}

PASS_TEST(neighbours_merge_but_not_across_a_store)
{
    const ir_val first = ir_imul_i(b, ir_lane(b), 4);
    ir_val sum = ir_i32(b, 0);
    for (unsigned i = 0; i < 4; i++) {
        sum = ir_xor(b, sum, ir_load(b, IR_I32, element(b, BW_ARG_A, ir_iadd_i(b, first, i), 4)));
        if (i >= 2)
            keep(b, sum);
    }
    ir_merge_accesses(b->shader);

    ck_assert_uint_eq(find(b, IR_LOAD).count, 2);
    ck_assert_uint_eq(find(b, IR_LOAD).last->result_count, 0);
}

PASS_TEST(arrays_take_scratch_memory_for_every_lane)
{
    keep(b, ir_get_at(b, ir_array(b, 10), uniform(b, IR_I32, 0), IR_F64));
    ir_lower_arrays(b->shader, 1);

    ck_assert_uint_eq(find(b, IR_GET).count, 0);
    ck_assert_uint_eq(b->shader->scratch_B, sizeof(double[10][BW_LANES]));
}

static void
expect_shape(struct ir_builder *b, ir_val value, unsigned run, int stride, enum ir_guard guarded)
{
    const struct ir_shape shape = ir_find_shapes(b->shader, IR_ACROSS_SUBGROUP)[value->id];
    expect(shape.run == run && shape.stride == stride && shape.guarded == guarded,
           "%s has run %u, stride %d and guard %u", ir_ops[value->op].name, shape.run, shape.stride,
           shape.guarded);
}

PASS_TEST(shapes_follow_address_arithmetic)
{
    const ir_val x = uniform(b, IR_I32, 0), index = ir_iadd(b, x, ir_lane(b));
    const ir_val row = ir_imul(b, ir_udiv_i(b, ir_lane(b), 8), x);

    expect_shape(b, ir_imul(b, x, x), 16, 0, IR_PROVED);
    expect_shape(b, ir_imul_i(b, index, 12), 16, 12, IR_PROVED);
    expect_shape(b, ir_iadd(b, row, ir_urem_i(b, ir_lane(b), 8)), 8, 1, IR_PROVED);
    expect_shape(b, ir_smin(b, index, x), 16, 1, IR_LIKELY);
    expect_shape(b, ir_udiv(b, index, x), 16, 0, IR_LIKELY);
    expect_shape(b, ir_imul(b, index, x), 16, 1, IR_GUESSED);
    expect_shape(b, ir_imul(b, index, index), 1, 0, IR_PROVED);
}

PASS_TEST(a_loop_that_strides_over_whole_subgroups_is_uniform)
{
    const ir_val first = ir_iadd(b, ir_shl_i(b, uniform(b, IR_I32, 0), 4), ir_lane(b));
    const struct ir_for loop = ir_push_for(b, first, ir_i32(b, 1024), ir_i32(b, 256));
    keep(b, ir_udiv_i(b, loop.index, 16));
    ir_pop_for(b, &loop);
    ir_optimise(b->shader);

    expect_shape(b, find(b, IR_IF).last->src[0], 16, 0, IR_PROVED);
    expect_shape(b, find(b, IR_STORE).last->src[IR_SRC_DATA], 16, 0, IR_PROVED);
}

PASS_TEST(a_counter_is_uniform_inside_a_divergent_loop_only)
{
    const struct ir_for loop = count_to(b, ir_lane(b));
    ir_pop_for(b, &loop);
    keep(b, loop.index);
    ir_build_ssa(b->shader);

    expect_shape(b, find(b, IR_IADD).last, 16, 0, IR_PROVED);
    expect_shape(b, find(b, IR_STORE).last->src[IR_SRC_DATA], 1, 0, IR_PROVED);
}

PASS_TEST(only_values_that_cannot_be_recomputed_cross_barriers_in_memory)
{
    const ir_val index =
        ir_iadd(b, ir_shl_i(b, ir_sysval(b, SpvBuiltInSubgroupId, 0, IR_I32), 4), ir_lane(b));
    const ir_val loaded = ir_load(b, IR_I32, element(b, BW_ARG_A, index, 4));
    ir_barrier(b);
    keep(b, ir_xor(b, loaded, index));
    ir_loop_subgroups(b->shader, 64);

    ck_assert_uint_eq(find(b, IR_BARRIER).count, 0);
    ck_assert_uint_eq(find(b, IR_LOOP).count, 2);
    ck_assert_uint_eq(b->shader->scratch_B, sizeof(uint32_t[64]));
}

PASS_TEST(a_barrier_leaves_a_divergent_branch)
{
    ir_push_if(b, ir_ult(b, ir_lane(b), uniform(b, IR_I32, 0)));
    ir_barrier(b);
    ir_pop(b);
    ir_predicate_barriers(b->shader);

    ck_assert_ptr_eq(find(b, IR_BARRIER).last->list, &b->shader->body);
}

PASS_TEST(a_division_becomes_a_product_only_where_exact_quotients_stay_exact)
{
    const ir_val x = uniform(b, IR_F32, 0);
    unsigned products = 0;

    for (unsigned divisor = 2; divisor < 300; divisor++) {
        const ir_val quotient = ir_fdiv_f(b, x, divisor);
        products += quotient->op == IR_FMUL;
        for (unsigned k = 1; quotient->op == IR_FMUL && k < 1000; k++) {
            const float factor = (float)ir_float_from_bits(IR_F32, quotient->src[1]->imm);
            expect((float)(k * divisor) * factor == (float)k, "%u * %u is not divided", k, divisor);
        }
    }
    ck_assert_uint_gt(products, 150);
    b->exact = true;
    ck_assert_uint_eq(ir_fdiv_f(b, x, 3)->op, IR_FDIV);
}

PASS_TEST(only_floats_that_are_known_to_be_in_range_lose_their_clamp)
{
    const ir_val byte = ir_u2f(b, IR_F32, ir_and_i(b, uniform(b, IR_I32, 0), 255));
    const ir_val unit = ir_fmul_f(b, byte, 1.0 / 255), more = ir_fmul_f(b, byte, 1.0 / 254);

    ck_assert_ptr_eq(ir_fmin_f(b, ir_fmax_f(b, unit, 0), 1), unit);
    ck_assert_uint_eq(ir_fmin_f(b, more, 1)->op, IR_FMIN);
    ck_assert_uint_eq(ir_fmax_f(b, ir_fmul_f(b, byte, -0.5), 0)->op, IR_FMAX);
    ck_assert_uint_eq(ir_fmax_f(b, ir_fmul(b, unit, uniform(b, IR_F32, 1)), 0)->op, IR_FMAX);
}

static unsigned
lanes_for_compute(struct ir_builder *b)
{
    const struct bw_shader shader = {
        .info = {.stage = VK_SHADER_STAGE_COMPUTE_BIT, .compute.size = {64, 1, 1}},
        .ir = b->shader};
    return bw_choose_lanes(b->context,
                           &(struct bw_compile_job){&bw_compute_stage, .shader = &shader});
}

static ir_val
store_roots(struct ir_builder *b, ir_val x, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        x = ir_fsqrt(b, x);
    ir_store(b, element(b, BW_ARG_B, ir_i32(b, 0), 4), x);
    return x;
}

PASS_TEST(a_long_shader_takes_fewer_lanes_unless_it_could_tell)
{
    cap_isa(0);
    const ir_val x = store_roots(b, uniform(b, IR_F32, 0), 10);
    ck_assert_uint_eq(lanes_for_compute(b), BW_LANES);
    store_roots(b, ir_ddx(b, x, true), 200);
    ck_assert_uint_eq(lanes_for_compute(b), BW_MIN_LANES);
    store_roots(b, ir_first(b, x), 1);
    ck_assert_uint_eq(lanes_for_compute(b), BW_LANES);
}

PASS_TEST(a_loop_that_waits_for_itself_keeps_its_lanes)
{
    cap_isa(0);
    const ir_var x = ir_variable(b, store_roots(b, uniform(b, IR_F32, 0), 200));
    const struct ir_for loop = count_to(b, uniform(b, IR_I32, 1));
    ir_set(b, x, store_roots(b, ir_get(b, x), 2));
    ir_pop_for(b, &loop);
    ir_optimise(b->shader);

    ck_assert_uint_eq(lanes_for_compute(b), BW_LANES);
}
