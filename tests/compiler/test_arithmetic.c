/* Machine code computes what constant folding does: as scalars and vectors, on each instruction
 * set. */
#include "compiler/function.h"

#define MAX_CASES 64
#define SELECTORS 0x07080200

struct operation {
    enum ir_op op;
    enum ir_type type; /* of a conversion's result */
};

struct suite {
    enum ir_type type;
    struct operation operations[MAX_CASES];
    unsigned count;
};

static void
add_range(struct suite *suite, enum ir_op first, enum ir_op last, enum ir_type type)
{
    for (enum ir_op op = first; op <= last; op++)
        suite->operations[suite->count++] = (struct operation){op, type};
}

static struct suite
suite_for(enum ir_type type)
{
    struct suite suite = {.type = type};

    if (ir_type_is_float(type)) {
        add_range(&suite, IR_FNEG, IR_FROUND, type);
        add_range(&suite, IR_FADD, IR_FMAX, type);
        add_range(&suite, IR_FEQ, IR_FLE, IR_BOOL);
        for (enum ir_type to = IR_I8; to <= IR_F64; to++)
            add_range(&suite, to < IR_F16 ? IR_F2U : IR_F2F, to < IR_F16 ? IR_F2S : IR_F2F, to);
        add_range(&suite, IR_F2S_ROUND, IR_F2S_ROUND, IR_I32);
        return suite;
    }
    add_range(&suite, IR_NOT, IR_REVERSE, type);
    add_range(&suite, IR_IADD, IR_SSHR, type);
    add_range(&suite, IR_IEQ, IR_SLE, IR_BOOL);
    for (enum ir_type to = IR_I8; to <= IR_F64; to++)
        add_range(&suite, to < IR_F16 ? IR_U2U : IR_U2F, to < IR_F16 ? IR_S2S : IR_S2F, to);
    if (type == IR_I32) {
        add_range(&suite, IR_ADD16, IR_UADDSAT8, type);
        add_range(&suite, IR_PERMUTE8, IR_PERMUTE8, type);
    }
    return suite;
}

static bool
takes_constant(enum ir_op op)
{
    return op == IR_SHL16 || op == IR_USHR16;
}

static ir_val
build_operation(struct ir_builder *b, struct operation operation, ir_val x, ir_val y)
{
    const enum ir_op op = operation.op;
    const ir_val result = op >= IR_BITCAST
                              ? ir_convert(b, op, operation.type, x)
                              : ir_alu(b, op, x,
                                       op < IR_IADD         ? NULL
                                       : takes_constant(op) ? ir_i32(b, 5)
                                                            : y,
                                       op == IR_PERMUTE8 ? ir_i32(b, SELECTORS) : NULL);

    return ir_u2u(b, IR_I64,
                  ir_type_is_float(result->type)
                      ? ir_bitcast(b, ir_int_type(ir_type_bits(result->type)), result)
                      : result);
}

/* Each operation has a row of results from vectors, then one from the scalars of lane 0. */
static void
build_suite(struct ir_builder *b, const void *data)
{
    const struct suite *suite = data;
    const ir_val lane = ir_lane(b);

    for (unsigned scalar = 0; scalar < 2; scalar++) {
        const ir_val index = scalar ? ir_i32(b, 0) : lane;
        const ir_val x = ir_load(b, suite->type, element(b, BW_ARG_A, index, 8));
        const ir_val y =
            ir_load(b, suite->type, element(b, BW_ARG_A, ir_iadd_i(b, index, BW_LANES), 8));

        for (unsigned i = 0; i < suite->count; i++) {
            const ir_val result = build_operation(b, suite->operations[i], x, y);
            ir_store(b, element(b, BW_ARG_B, ir_iadd_i(b, lane, (2ull * i + scalar) * BW_LANES), 8),
                     result);
        }
    }
}

static uint64_t
random_operand(struct test_random *random, enum ir_type type)
{
    static const double reals[] = {
        0,      -0.0,   0.5,    -0.5,     1.5,       2.5,    -1,
        255.5,  65504,  65520,  0x1p-20,  0x1p23,    0x1p31, -0x1p31,
        0x1p32, 0x1p63, 0x1p64, INFINITY, -INFINITY, NAN,    1 + 0x1p-11 + 0x1p-40};
    const uint64_t all = bw_bit_mask(ir_type_bits(type));
    const uint64_t integers[] = {
        0, 1, all, all >> 1, all - (all >> 1), test_random_below(random, 70)};
    const uint64_t high = test_random_u32(random);

    if (test_random_below(random, 2))
        return (high << 32 | test_random_u32(random)) & all;
    if (!ir_type_is_float(type))
        return integers[test_random_below(random, BW_ARRAY_SIZE(integers))];
    return ir_float_to_bits(type, high % 2 ? reals[test_random_below(random, BW_ARRAY_SIZE(reals))]
                                           : test_random_float(random, -300, 300));
}

static bool
is_nan(enum ir_type type, uint64_t bits)
{
    return ir_type_is_float(type) && isnan(ir_float_from_bits(type, bits));
}

static void
check_result(const struct suite *suite, struct operation operation, uint64_t x, uint64_t y,
             uint64_t actual)
{
    const uint64_t source[3] = {x, takes_constant(operation.op) ? 5 : y, SELECTORS};
    const uint64_t expected = ir_fold(operation.op, operation.type, suite->type, source);

    expect(actual == expected ||
               (is_nan(operation.type, actual) && is_nan(operation.type, expected)),
           "%s of %s %#lx, %#lx to %s gives %#lx, not %#lx", ir_ops[operation.op].name,
           ir_type_name(suite->type), x, y, ir_type_name(operation.type), actual, expected);
}

TEST_LOOP(machine_code_matches_folding, ISA_COUNT)
{
    struct test_random random = {7};

    cap_isa(_i);
    for (enum ir_type type = IR_I8; type <= IR_F64; type++) {
        const struct suite suite = suite_for(type);
        struct bw_code code = compile_function(build_suite, &suite, BW_LANES);

        for (unsigned round = 0; round < 300; round++) {
            uint64_t in[2][BW_LANES], out[MAX_CASES][2][BW_LANES];
            for (unsigned i = 0; i < 2 * BW_LANES; i++)
                in[i / BW_LANES][i % BW_LANES] = random_operand(&random, type);
            run_function(&code, in, out, 0, 0);

            for (unsigned i = 0; i < suite.count; i++) {
                for (unsigned lane = 0; lane < BW_LANES; lane++)
                    check_result(&suite, suite.operations[i], in[0][lane], in[1][lane],
                                 out[i][0][lane]);
                check_result(&suite, suite.operations[i], in[0][0], in[1][0], out[i][1][0]);
            }
        }
        bw_code_unload(&code);
    }
}

TEST(folding_defines_what_c_leaves_open)
{
    ck_assert_uint_eq(ir_fold(IR_UDIV, IR_I32, IR_I32, (uint64_t[3]){9, 0}), 9);
    ck_assert_uint_eq(ir_fold(IR_SREM, IR_I32, IR_I32, (uint64_t[3]){9, 0}), 0);
    ck_assert_uint_eq(ir_fold(IR_SDIV, IR_I64, IR_I64, (uint64_t[3]){1ull << 63, UINT64_MAX}),
                      1ull << 63);
    ck_assert_uint_eq(ir_fold(IR_SHL, IR_I16, IR_I16, (uint64_t[3]){3, 17}), 6);
    ck_assert_uint_eq(ir_fold(IR_F2U, IR_I8, IR_F32, (uint64_t[3]){ir_float_to_bits(IR_F32, 300)}),
                      255);
}
