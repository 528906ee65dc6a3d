/* The maths functions against the C library, within the bounds of Vulkan's precision table. */
#include <float.h>

#include "assembly.h"

#define SAMPLES 65536

static double
ulp(double value)
{
    return ldexp(1, BW_MAX(ilogb(value), FLT_MIN_EXP - 1) - (FLT_MANT_DIG - 1));
}

#define BOUND(name, expression)                 \
    static double name(double x, double result) \
    {                                           \
        return expression;                      \
    }

BOUND(exp_bound, (3 + 2 * fabs(x)) * ulp(result))
BOUND(log_bound, x >= 0.5 && x <= 2 ? 0x1p-21 : 3 * ulp(result))
BOUND(two_ulp, 2 * ulp(result))
BOUND(exact, 0)
BOUND(hyperbolic_bound, (5 + 2 * fabs(x)) * ulp(fmax(fabs(result), 1)))
BOUND(power_bound, 16 * (1 + fabs(log2(result))) * ulp(result))

/* These three are tighter than Vulkan asks. */
BOUND(sine_bound, 2e-6 + 2e-7 * fabs(x))
BOUND(tangent_bound, 4e-6 * (1 + result * result))
BOUND(angle_bound, 128 * ulp(result))

#define REFERENCE(name, expression) \
    static double name(double x)    \
    {                               \
        return expression;          \
    }

REFERENCE(inverse_sqrt, 1 / sqrt(x))
REFERENCE(gamma_curve, pow(x, (float)(1 / 2.2)))
REFERENCE(fifth_power, pow(x, 5))
REFERENCE(falloff, pow(x, -1.5))
REFERENCE(own_power, pow(x, x))
REFERENCE(angle_to_left, atan2(x, -0.75))
REFERENCE(angle_above, atan2(2, x))
REFERENCE(scaled_down, ldexp(x, -140))
REFERENCE(half_significand, ldexp(x, -1 - ilogb(x)))

static const struct function {
    const char *glsl;
    double (*reference)(double);
    double (*bound)(double x, double result);
    double low, high; /* sampled geometrically if the range is positive */
} functions[] = {
    {"exp2(x)", exp2, exp_bound, -126, 127.99},
    {"exp2(x)", exp2, exp_bound, -1, 1},
    {"exp(x)", exp, exp_bound, -87, 88},
    {"exp(x)", exp, exp_bound, -1, 1},
    {"log2(x)", log2, log_bound, 2e-38, 3e38},
    {"log2(x)", log2, log_bound, 0.2, 5},
    {"log(x)", log, log_bound, 2e-38, 3e38},
    {"log(x)", log, log_bound, 0.2, 5},
    {"inversesqrt(x)", inverse_sqrt, two_ulp, 2e-38, 3e38},
    {"inversesqrt(x)", inverse_sqrt, two_ulp, 1, 4},
    {"pow(x, 1 / 2.2)", gamma_curve, power_bound, 1e-6, 1e3},
    {"pow(x, 5.0)", fifth_power, power_bound, 1e-6, 1e3},
    {"pow(x, -1.5)", falloff, power_bound, 1e-6, 1e3},
    {"pow(x, x)", own_power, power_bound, 1e-3, 20},
    {"sin(x)", sin, sine_bound, -100, 100},
    {"cos(x)", cos, sine_bound, -100, 100},
    {"tan(x)", tan, tangent_bound, -1.55, 1.55},
    {"asin(x)", asin, angle_bound, -1, 1},
    {"acos(x)", acos, angle_bound, -1, 1},
    {"atan(x)", atan, angle_bound, 1e-20, 1e20},
    {"atan(x, -0.75)", angle_to_left, angle_bound, -9, 9},
    {"atan(2.0, x)", angle_above, angle_bound, -99, 99},
    {"sinh(x)", sinh, hyperbolic_bound, -20, 20},
    {"cosh(x)", cosh, hyperbolic_bound, -20, 20},
    {"tanh(x)", tanh, hyperbolic_bound, -99, 99},
    {"asinh(x)", asinh, hyperbolic_bound, -99, 99},
    {"acosh(x)", acosh, hyperbolic_bound, 1.1, 99},
    {"atanh(x)", atanh, hyperbolic_bound, -0.9, 0.9},
    {"ldexp(x, -140)", scaled_down, exact, 1e6, 3e38},
    {"frexp(x, e)", half_significand, exact, 2e-38, 3e38},
};

/* Replaces row n of `values` by expression n of it. */
static void
evaluate(struct kit_device *dev, const char *const *expressions, unsigned count, unsigned columns,
         struct kit_buffer *values)
{
    const char *body = "";
    for (unsigned n = 0; n < count; n++)
        body =
            kit_format(dev, "%s x = v[i]; v[i] = %s; i += %uu;\n", body, expressions[n], columns);
    kit_compute(dev, .groups = {BW_DIV_ROUND_UP(columns, 64)}, .bindings = {KIT_STORAGE(values)},
                .source = kit_format(dev, R"(
        layout(local_size_x = %u) in;
        layout(binding = 0) buffer Values { float v[]; };
        void main() { uint i = gl_GlobalInvocationID.x; float x; int e; %s })",
                                     BW_MIN(columns, 64), body));
}

static float
sample(const struct function *function, unsigned i)
{
    const double part = i / (SAMPLES - 1.0), low = function->low, high = function->high;
    return (float)(low > 0 ? low * pow(high / low, part) : low + (high - low) * part);
}

/* The second has no fused multiply-add. */
static const char *const instruction_sets[] = {NULL, "BINDWEED_ISA=sse2"};

TEST_EACH(functions_meet_their_precision, instruction_sets)
{
    struct kit_device *dev = kit_open(.settings = {instruction_sets[_i]});
    struct kit_buffer *values =
        kit_buffer(dev, sizeof(float[BW_ARRAY_SIZE(functions)][SAMPLES]), NULL);
    float(*rows)[SAMPLES] = values->data;
    const char *expressions[BW_ARRAY_SIZE(functions)];
    for (unsigned n = 0; n < BW_ARRAY_SIZE(functions); n++) {
        expressions[n] = functions[n].glsl;
        for (unsigned i = 0; i < SAMPLES; i++)
            rows[n][i] = sample(&functions[n], i);
    }

    evaluate(dev, expressions, BW_ARRAY_SIZE(functions), SAMPLES, values);

    for (unsigned n = 0; n < BW_ARRAY_SIZE(functions); n++) {
        for (unsigned i = 0; i < SAMPLES; i++) {
            const double x = sample(&functions[n], i), wanted = functions[n].reference(x);
            expect(fabs(rows[n][i] - wanted) <= functions[n].bound(x, wanted),
                   "%s at %.9g is %.9g, not %.9g", functions[n].glsl, x, rows[n][i], wanted);
        }
    }
}

TEST_EACH(sine_and_cosine_never_pass_one, instruction_sets)
{
    struct kit_device *dev = kit_open(.settings = {instruction_sets[_i]});
    struct kit_buffer *values = kit_buffer(dev, sizeof(float[3][SAMPLES]), NULL);
    for (unsigned i = 0; i < SAMPLES; i++) {
        const float near_zero = ((float)i - SAMPLES / 2.0f) * 0x1p-23f;
        values->f32[i] = (float)M_PI_2 + near_zero;
        values->f32[SAMPLES + i] = (float)M_PI + near_zero;
        values->f32[2 * SAMPLES + i] = powf(1.001f, (float)i);
    }
    evaluate(dev, (const char *[]){"sin(x)", "cos(x)", "sin(x)"}, 3, SAMPLES, values);
    for (unsigned i = 0; i < 3 * SAMPLES; i++)
        expect(fabsf(values->f32[i]) <= 1, "sample %u is %.9g", i, values->f32[i]);
}

TEST_EACH(landmarks_are_exact, instruction_sets)
{
    static const struct {
        const char *glsl;
        float x, result;
    } landmarks[] = {
        {"exp2(x)", 10, 1024},
        {"exp2(x)", -1000, 0},
        {"exp2(x)", 128, INFINITY},
        {"exp(x)", 0, 1},
        {"exp(x)", -INFINITY, 0},
        {"log2(x)", 0.125f, -3},
        {"log(x)", 1, 0},
        {"log(x)", 0, -INFINITY},
        {"log2(x)", INFINITY, INFINITY},
        {"pow(x, 0.01)", 0, 0},
        {"pow(x, 0.3)", 1, 1},
        {"inversesqrt(x)", 1, 1},
        {"inversesqrt(x)", 0, INFINITY},
        {"inversesqrt(x)", INFINITY, 0},
        {"sin(x)", 0, 0},
        {"sin(x)", (float)M_PI_2, 1},
        {"cos(x)", 0, 1},
        {"cos(x)", (float)M_PI, -1},
        {"acos(x)", 1, 0},
        {"atan(x, x)", 0, 0},
        {"tanh(x)", 1e30f, 1},
        {"tanh(x)", 0, 0},
        {"max(0.0, x)", NAN, 0},
        {"clamp(x, 0.0, 1.0)", NAN, 0},
        {"mix(1e9, 0.1, x)", 1, 0.1f},
    };
    struct kit_device *dev = kit_open(.settings = {instruction_sets[_i]});
    struct kit_buffer *values = kit_buffer(dev, sizeof(float[BW_ARRAY_SIZE(landmarks)]), NULL);
    const char *expressions[BW_ARRAY_SIZE(landmarks)];
    for (unsigned n = 0; n < BW_ARRAY_SIZE(landmarks); n++) {
        expressions[n] = landmarks[n].glsl;
        values->f32[n] = landmarks[n].x;
    }

    evaluate(dev, expressions, BW_ARRAY_SIZE(landmarks), 1, values);

    for (unsigned n = 0; n < BW_ARRAY_SIZE(landmarks); n++)
        expect(values->f32[n] == landmarks[n].result, "%s at %g is %.9g", landmarks[n].glsl,
               landmarks[n].x, values->f32[n]);
}

TEST(precise_arithmetic_keeps_nans_and_signed_zeros)
{
    const float in[] = {-1, 0, -0.0f, INFINITY, 0x1.000002p0f};
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(float[ASSEMBLY_INVOCATIONS]), NULL);
    memcpy(out->data, in, sizeof(in));

    static const char *const results[] = {
        "OpExtInst %float %glsl Log %x0",      "OpExtInst %float %glsl FMin %x2 %x1",
        "OpExtInst %float %glsl FMax %x1 %x2", "OpExtInst %float %glsl Atan2 %x3 %x3",
        "OpFSub %float %square %square",
    };
    const char *body = "", *preamble = "";
    for (unsigned n = 0; n < BW_ARRAY_SIZE(in); n++) {
        body = kit_format(dev,
                          "%s %%p%u = OpAccessChain %%p_word %%buffer %%c0 %%k%u "
                          "%%w%u = OpLoad %%uint %%p%u  %%x%u = OpBitcast %%float %%w%u",
                          body, n, n, n, n, n, n);
    }
    body = kit_format(
        dev, "%s OpControlBarrier %%c2 %%c2 %%c0  %%square = OpFMul %%float %%x4 %%x4", body);
    for (unsigned n = 0; n < BW_ARRAY_SIZE(results); n++) {
        body = kit_format(dev, "%s %%r%u = %s  %%b%u = OpBitcast %%uint %%r%u  OpStore %%p%u %%b%u",
                          body, n, results[n], n, n, n, n);
        preamble = kit_format(dev, "%s OpDecorate %%r%u NoContraction", preamble, n);
    }
    kit_compute(
        dev, .bindings = {KIT_STORAGE(out)},
        .source = assembly_source(
            dev, kit_format(dev, "%s OpReturn", body), .preamble = preamble,
            .globals =
                "%k0 = OpConstant %uint 0  %k1 = OpConstant %uint 1  %k2 = OpConstant %uint 2 "
                "%k3 = OpConstant %uint 3  %k4 = OpConstant %uint 4"));

    ck_assert(isnan(out->f32[0]));
    ck_assert_uint_eq(out->u32[1], 0x80000000);
    ck_assert_uint_eq(out->u32[2], 0);
    ck_assert_float_eq_tol(out->f32[3], M_PI_4, 1e-5);
    ck_assert_uint_eq(out->u32[4], 0);
}
