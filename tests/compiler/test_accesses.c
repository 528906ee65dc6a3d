/* Whatever form an address takes, an access does what it would do lane by lane. Random expressions
 * put the simplifier, shapes, guards, merging and bounds checks to the test together. */
#include "compiler/function.h"

#define BUFFER_B 4096
#define MAX_STEPS 4
#define MAX_COUNT 5
#define CASES 6 /* in one function */

enum operand {
    CONSTANT,
    UNIFORM,
    ROW,
    LANE
};

struct step {
    enum ir_op op;
    enum operand operand;
    uint32_t constant;
};

/* index = steps applied to (start * alignment + lane), then an access to `count` components. */
struct access_case {
    struct step steps[MAX_STEPS];
    unsigned step_count, alignment;
    unsigned size_B, count, stride_B;
    bool is_masked;
    unsigned flags;
};

struct inputs {
    uint32_t lanes;
    uint32_t start, uniform, mask, limit_B;
    uint8_t buffer[BUFFER_B];
};

struct outputs {
    uint64_t loaded[CASES][MAX_COUNT][BW_MAX_LANES];
    uint8_t buffers[CASES][BUFFER_B];
};

#define PICK(random, ...) \
    ((const uint32_t[]){  \
        __VA_ARGS__})[test_random_below(random, BW_ARRAY_SIZE(((const uint32_t[]){__VA_ARGS__})))]

static struct step
random_step(struct test_random *random)
{
    const enum ir_op op =
        PICK(random, IR_IADD, IR_IADD, IR_ISUB, IR_IMUL, IR_UDIV, IR_SDIV, IR_UREM, IR_SREM,
             IR_UMIN, IR_SMIN, IR_SMAX, IR_UMAX, IR_AND, IR_OR, IR_XOR, IR_SHL, IR_USHR, IR_SSHR);
    if (op >= IR_SHL)
        return (struct step){op, CONSTANT, 1 + test_random_below(random, 5)};
    return (struct step){
        op, PICK(random, CONSTANT, CONSTANT, CONSTANT, UNIFORM, UNIFORM, ROW, LANE),
        PICK(random, 0, 1, 2, 3, 4, 7, 8, 15, 16, 31, 48, 100, 255, -1u, -4u, -16u)};
}

static struct access_case
random_case(struct test_random *random)
{
    struct access_case c = {.step_count = test_random_below(random, MAX_STEPS)};

    c.alignment = PICK(random, 1, 16);
    c.size_B = PICK(random, 1, 2, 4, 4, 4, 8);
    c.count = PICK(random, 1, 1, 1, 2, 3, 4, MAX_COUNT);
    c.stride_B = c.size_B * (c.count + PICK(random, 0, 0, 0, 1, 3));
    c.is_masked = test_random_below(random, 2);
    c.flags = PICK(random, 0, IR_MEM_LOCAL);
    for (unsigned i = 0; i < c.step_count; i++)
        c.steps[i] = random_step(random);
    return c;
}

static uint32_t
offset_in_lane(const struct access_case *c, const struct inputs *in, uint32_t lane)
{
    uint32_t index = in->start * c->alignment + lane;
    for (const struct step *step = c->steps; step < c->steps + c->step_count; step++) {
        const uint32_t operands[] = {step->constant, in->uniform, lane / 4 * in->uniform, lane};
        index = ir_fold(step->op, IR_I32, IR_I32, (uint64_t[3]){index, operands[step->operand]});
    }
    return index * c->stride_B;
}

static ir_val
input(struct ir_builder *b, size_t offset_B)
{
    return ir_load_field(b, IR_I32, ir_arg(b, BW_ARG_A), offset_B);
}

static ir_val
build_offset(struct ir_builder *b, const struct access_case *c)
{
    const ir_val lane = ir_lane(b), uniform = input(b, offsetof(struct inputs, uniform));
    ir_val index =
        ir_iadd(b, ir_imul_i(b, input(b, offsetof(struct inputs, start)), c->alignment), lane);

    for (const struct step *step = c->steps; step < c->steps + c->step_count; step++) {
        const ir_val operands[] = {ir_i32(b, step->constant), uniform,
                                   ir_imul(b, ir_udiv_i(b, lane, 4), uniform), lane};
        index = ir_alu(b, step->op, index, operands[step->operand], NULL);
    }
    return ir_imul_i(b, index, c->stride_B);
}

static void
build_case(struct ir_builder *b, const struct access_case *c, unsigned number)
{
    const enum ir_type type = ir_int_type(8 * c->size_B);
    const ir_val lane = ir_lane(b), limit = input(b, offsetof(struct inputs, limit_B));
    const ir_val from = ir_iadd_i(b, ir_arg(b, BW_ARG_A), offsetof(struct inputs, buffer));
    const ir_val to = ir_iadd_i(b, ir_arg(b, BW_ARG_B),
                                offsetof(struct outputs, buffers) + (size_t)number * BUFFER_B);
    const ir_val bit = ir_and_i(b, ir_ushr(b, input(b, offsetof(struct inputs, mask)), lane), 1);
    ir_val values[MAX_COUNT], offsets[MAX_COUNT];

    ir_push_if(b, c->is_masked ? ir_ine_i(b, bit, 0) : ir_bool(b, true));
    for (unsigned i = 0; i < c->count; i++) {
        offsets[i] = ir_iadd_i(b, build_offset(b, c), (uint64_t)i * c->size_B);
        values[i] = ir_load(b, type, (struct ir_address){from, offsets[i], limit});
    }
    for (unsigned i = 0; i < c->count; i++)
        ir_store(b, (struct ir_address){to, offsets[i], limit, c->flags},
                 ir_u2u(b, type, ir_iadd_i(b, lane, 1 + BW_MAX_LANES * i)));
    for (unsigned i = 0; i < c->count; i++) {
        const ir_val index = ir_iadd_i(b, lane, ((uint64_t)number * MAX_COUNT + i) * BW_MAX_LANES);
        ir_store(b, element(b, BW_ARG_B, index, 8), ir_u2u(b, IR_I64, values[i]));
    }
    ir_pop(b);
}

static void
build_cases(struct ir_builder *b, const void *data)
{
    for (unsigned i = 0; i < CASES; i++)
        build_case(b, (const struct access_case *)data + i, i);
}

/* The highest lane wins a store, so lanes go upwards. */
static void
model_case(const struct access_case *c, unsigned number, const struct inputs *in,
           struct outputs *out)
{
    bw_foreach_bit(lane, (c->is_masked ? in->mask : UINT32_MAX) & bw_bit_mask(in->lanes)) {
        for (unsigned i = 0; i < c->count; i++) {
            const uint32_t offset_B = offset_in_lane(c, in, lane) + i * c->size_B;
            const uint64_t value = lane + 1 + (uint64_t)BW_MAX_LANES * i;
            if ((uint64_t)offset_B + c->size_B > in->limit_B)
                continue;
            memcpy(&out->loaded[number][i][lane], in->buffer + offset_B, c->size_B);
            memcpy(out->buffers[number] + offset_B, &value, c->size_B);
        }
    }
}

/* Where wrapped offsets make different components overlap, their order is not defined. */
static bool
is_ordered(const struct access_case *c, const struct inputs *in)
{
    for (uint32_t lane = 0; c->count > 1 && lane < in->lanes; lane++) {
        const uint32_t end_B = offset_in_lane(c, in, lane) + c->stride_B;
        if (end_B < in->limit_B + 2 * c->stride_B && end_B % c->stride_B)
            return false;
    }
    return true;
}

TEST_LOOP(accesses_match_a_lane_by_lane_model, ISA_COUNT)
{
    static struct inputs in;
    static struct outputs actual, expected;
    struct test_random random = {11 + _i};

    cap_isa(_i);
    test_random_fill(&random, in.buffer, sizeof(in.buffer));
    for (unsigned function = 0; function < 15; function++) {
        in.lanes = (const uint32_t[]){BW_LANES, BW_MAX_LANES,
                                      _i < 2 ? BW_MIN_LANES : BW_LANES}[function % 3];
        struct access_case cases[CASES];
        for (unsigned i = 0; i < CASES; i++)
            cases[i] = random_case(&random);
        struct bw_code code = compile_function(build_cases, cases, in.lanes);

        for (unsigned round = 0; round < 100; round++) {
            in.start =
                PICK(&random, 0, 0, 0, 0, -8u, INT32_MAX - 20) + test_random_below(&random, 20);
            in.uniform = PICK(&random, 0, 1, 1, 5, 16, 40, 64, -1u, -2u);
            in.mask =
                PICK(&random, 0, -1u, -1u, -2u, 0x0ff00ff0, test_random_below(&random, UINT32_MAX));
            in.limit_B =
                PICK(&random, BUFFER_B, BUFFER_B, BUFFER_B, 0, test_random_below(&random, 300));
            memset(&actual, 0, sizeof(actual));
            memset(&expected, 0, sizeof(expected));
            run_function(&code, &in, &actual, 0, 0);

            for (unsigned i = 0; i < CASES; i++) {
                model_case(&cases[i], i, &in, &expected);
                expect(!memcmp(actual.loaded[i], expected.loaded[i], sizeof(actual.loaded[i])),
                       "function %u, case %u, round %u loads wrongly", function, i, round);
                expect(!is_ordered(&cases[i], &in) ||
                           !memcmp(actual.buffers[i], expected.buffers[i], BUFFER_B),
                       "function %u, case %u, round %u stores wrongly", function, i, round);
            }
        }
        bw_code_unload(&code);
    }
}
