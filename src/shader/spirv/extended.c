/* Extended instructions: GLSL.std.450, and the sets that are ignored. */
#include <math.h>
#include <spirv/unified1/GLSL.std.450.h>

#include "shader/math/math.h"
#include "shader/spirv/pointer.h"

/* --- On each component ------------------------------------------------------------------------ */

static ir_val
radians(struct ir_builder *b, ir_val x)
{
    return ir_fmul_f(b, x, M_PI / 180);
}

static ir_val
degrees(struct ir_builder *b, ir_val x)
{
    return ir_fmul_f(b, x, 180 / M_PI);
}

static ir_val
signed_sign(struct ir_builder *b, ir_val x)
{
    return ir_smin_i(b, ir_smax_i(b, x, bw_bit_mask(ir_type_bits(x->type))), 1);
}

/* IR_FMIN or IR_FMAX, but under exact arithmetic -0 is below +0. */
static ir_val
extreme(struct ir_builder *b, enum ir_op op, ir_val x, ir_val y)
{
    ir_val result = ir_alu(b, op, x, y, NULL);
    if (!b->exact)
        return result;
    ir_val x_bits = ir_float_bits(b, x);
    ir_val tie = ir_alu(b, op == IR_FMIN ? IR_OR : IR_AND, x_bits, ir_float_bits(b, y), NULL);
    return ir_select(b, ir_feq(b, x, y), ir_bitcast(b, x->type, tie), result);
}

/* Either operand may win against NaN. Shaders count on a constant bound doing so, as on GPUs. */
static ir_val
minimum(struct ir_builder *b, ir_val x, ir_val y)
{
    return ir_is_const(x) ? extreme(b, IR_FMIN, y, x) : extreme(b, IR_FMIN, x, y);
}

static ir_val
maximum(struct ir_builder *b, ir_val x, ir_val y)
{
    return ir_is_const(x) ? extreme(b, IR_FMAX, y, x) : extreme(b, IR_FMAX, x, y);
}

static ir_val
clamp(struct ir_builder *b, ir_val x, ir_val low, ir_val high)
{
    return minimum(b, maximum(b, x, low), high);
}

static ir_val
number_minimum(struct ir_builder *b, ir_val x, ir_val y)
{
    ir_val y_is_nan = ir_is_nan(b, y);
    return ir_select(b, y_is_nan, x, extreme(b, IR_FMIN, x, y));
}

static ir_val
number_maximum(struct ir_builder *b, ir_val x, ir_val y)
{
    ir_val y_is_nan = ir_is_nan(b, y);
    return ir_select(b, y_is_nan, x, extreme(b, IR_FMAX, x, y));
}

static ir_val
number_clamp(struct ir_builder *b, ir_val x, ir_val low, ir_val high)
{
    return number_minimum(b, number_maximum(b, x, low), high);
}

static ir_val
unsigned_clamp(struct ir_builder *b, ir_val x, ir_val low, ir_val high)
{
    return ir_umin(b, ir_umax(b, x, low), high);
}

static ir_val
signed_clamp(struct ir_builder *b, ir_val x, ir_val low, ir_val high)
{
    return ir_smin(b, ir_smax(b, x, low), high);
}

/* Exact at both ends. */
static ir_val
mix(struct ir_builder *b, ir_val x, ir_val y, ir_val weight)
{
    return ir_ffma(b, weight, y, ir_ffma(b, ir_fneg(b, weight), x, x));
}

static ir_val
step(struct ir_builder *b, ir_val edge, ir_val x)
{
    return ir_select(b, ir_flt(b, x, edge), ir_float(b, x->type, 0), ir_float(b, x->type, 1));
}

static ir_val
smooth_step(struct ir_builder *b, ir_val low, ir_val high, ir_val x)
{
    ir_val distance = ir_fsub(b, x, low);
    ir_val s = ir_saturate(b, ir_fdiv(b, distance, ir_fsub(b, high, low)));
    ir_val falling = ir_ffma(b, s, ir_float(b, x->type, -2), ir_float(b, x->type, 3));
    return ir_fmul(b, ir_fmul(b, s, s), falling);
}

static ir_val
load_exponent(struct ir_builder *b, ir_val x, ir_val exponent)
{
    if (exponent->type == IR_I64)
        exponent = ir_smin_i(b, ir_smax_i(b, exponent, INT32_MIN), INT32_MAX);
    return ir_ldexp(b, x, ir_s2s(b, IR_I32, exponent));
}

static ir_val
lowest_bit(struct ir_builder *b, enum ir_type type, ir_val x)
{
    ir_val none = ir_s2s(b, type, ir_ieq_i(b, x, 0));
    return ir_or(b, ir_u2u(b, type, ir_ctz(b, x)), none);
}

static ir_val
highest_bit(struct ir_builder *b, enum ir_type type, ir_val x)
{
    return ir_isub(b, ir_const(b, type, ir_type_bits(x->type) - 1), ir_u2u(b, type, ir_clz(b, x)));
}

static ir_val
highest_signed_bit(struct ir_builder *b, enum ir_type type, ir_val x)
{
    return highest_bit(b, type, ir_xor(b, x, ir_sshr_i(b, x, ir_type_bits(x->type) - 1)));
}

/* --- With two results ------------------------------------------------------------------------- */

/* Modf and Frexp. The rule's argument tells whether a pointer takes the second result. */
static void
split_float(struct spv *t)
{
    const bool is_modf =
        t->at.rule->opcode == GLSLstd450Modf || t->at.rule->opcode == GLSLstd450ModfStruct;
    const struct spv_vector x = spv_vector(t, 0, SPV_FLOATS, 0);
    struct spv_pointer pointer = {0};
    uint32_t first = 0;
    if (t->at.rule->argument)
        pointer = spv_pointer(t, 1);
    struct spv_type *type = pointer.type ? pointer.type : spv_part(t, t->at.type, 1, &first);
    spv_require(t,
                type->scalar_count == x.count &&
                    (is_modf ? 1u << x.c[0]->type : SPV_INTS) >> type->scalar & 1,
                "the second result has the wrong type");

    ir_val results[2 * SPV_MAX_COMPONENTS], *second = results + x.count;
    for (unsigned i = 0; i < x.count; i++) {
        if (is_modf) {
            results[i] = ir_modf(t->b, x.c[i], &second[i]);
        } else {
            results[i] = ir_frexp(t->b, x.c[i], &second[i]);
            second[i] = ir_s2s(t->b, type->scalar, second[i]);
        }
    }
    if (pointer.type)
        spv_store(t, &pointer, (struct spv_value){type, second});
    spv_define(t, results, pointer.type ? x.count : 2 * x.count);
}

/* --- Packing ---------------------------------------------------------------------------------- */

#define SNORM 1 /* in the argument of a packing rule, which is otherwise the width of a field */

static void
pack_normalised(struct spv *t)
{
    struct ir_builder *b = t->b;
    const unsigned is_signed = t->at.rule->argument & SNORM;
    const unsigned bits = t->at.rule->argument & ~SNORM;
    const struct spv_vector x = spv_vector(t, 0, 1 << IR_F32, 32 / bits);

    ir_val packed = ir_i32(b, 0);
    for (unsigned i = 0; i < x.count; i++) {
        ir_val clamped = ir_fclamp(b, x.c[i], ir_f32(b, is_signed ? -1 : 0), ir_f32(b, 1));
        ir_val field =
            ir_f2s_round(b, IR_I32, ir_fmul_f(b, clamped, (double)bw_bit_mask(bits - is_signed)));
        if (is_signed)
            field = ir_and_i(b, field, bw_bit_mask(bits));
        packed = ir_or(b, packed, ir_shl_i(b, field, (uint64_t)i * bits));
    }
    spv_define_scalar(t, packed);
}

static void
unpack_normalised(struct spv *t)
{
    struct ir_builder *b = t->b;
    const unsigned is_signed = t->at.rule->argument & SNORM;
    const unsigned bits = t->at.rule->argument & ~SNORM;
    ir_val packed = spv_scalar(t, 0, 1 << IR_I32);

    struct spv_vector x = {32 / bits};
    for (unsigned i = 0; i < x.count; i++) {
        ir_val field =
            is_signed ? ir_sshr_i(b, ir_shl_i(b, packed, 32 - (i + 1) * bits), 32 - bits)
                      : ir_and_i(b, ir_ushr_i(b, packed, (uint64_t)i * bits), bw_bit_mask(bits));
        x.c[i] = ir_fmul_f(b, ir_s2f(b, IR_F32, field), 1 / (double)bw_bit_mask(bits - is_signed));
        if (is_signed)
            x.c[i] = ir_fmax_f(b, x.c[i], -1);
    }
    spv_define_vector(t, x);
}

static void
pack_half(struct spv *t)
{
    struct spv_vector x = spv_vector(t, 0, 1 << IR_F32, 2);
    for (unsigned i = 0; i < x.count; i++)
        x.c[i] = ir_f2f(t->b, IR_F16, x.c[i]);
    spv_define_vector(t, spv_repack(t, x, IR_I32));
}

static void
unpack_half(struct spv *t)
{
    struct spv_vector x = spv_repack(t, spv_vector(t, 0, 1 << IR_I32, 1), IR_F16);
    for (unsigned i = 0; i < x.count; i++) {
        if (t->flushed_widths & (16 | 32))
            x.c[i] = ir_flush_denormal(t->b, x.c[i]);
        x.c[i] = ir_f2f(t->b, IR_F32, x.c[i]);
    }
    spv_define_vector(t, x);
}

/* The rule's argument is the type of the result's components. */
static void
repack_double(struct spv *t)
{
    spv_define_vector(t, spv_repack(t, spv_vector(t, 0, SPV_NUMBERS, 0), t->at.rule->argument));
}

/* --- Geometry --------------------------------------------------------------------------------- */

/* An operand with the type of the first. */
static struct spv_vector
like_first(struct spv *t, unsigned operand)
{
    const struct spv_vector first = spv_vector(t, 0, SPV_FLOATS, 0);
    return spv_vector(t, operand, 1 << first.c[0]->type, first.count);
}

/* The rule's argument tells whether there is a second point. */
static void
length(struct spv *t)
{
    struct spv_vector x = like_first(t, 0);
    if (t->at.rule->argument) {
        const struct spv_vector y = like_first(t, 1);
        for (unsigned i = 0; i < x.count; i++)
            x.c[i] = ir_fsub(t->b, x.c[i], y.c[i]);
    }
    spv_define_scalar(t,
                      x.count == 1 ? ir_fabs(t->b, x.c[0]) : ir_fsqrt(t->b, spv_dot(t->b, &x, &x)));
}

static void
normalize(struct spv *t)
{
    struct spv_vector x = like_first(t, 0);
    if (x.count == 1 && !t->b->exact) {
        spv_define_scalar(t, ir_fsign(t->b, x.c[0]));
        return;
    }
    ir_val factor = ir_rsqrt(t->b, spv_dot(t->b, &x, &x));
    for (unsigned i = 0; i < x.count; i++)
        x.c[i] = ir_fmul(t->b, x.c[i], factor);
    spv_define_vector(t, x);
}

static void
cross(struct spv *t)
{
    const struct spv_vector x = spv_vector(t, 0, SPV_FLOATS, 3), y = like_first(t, 1);
    struct spv_vector result = {3};
    for (unsigned i = 0; i < 3; i++) {
        const unsigned j = (i + 1) % 3, k = (i + 2) % 3;
        ir_val ahead = ir_fmul(t->b, x.c[j], y.c[k]);
        result.c[i] = ir_fsub(t->b, ahead, ir_fmul(t->b, x.c[k], y.c[j]));
    }
    spv_define_vector(t, result);
}

static void
face_forward(struct spv *t)
{
    struct spv_vector normal = like_first(t, 0);
    const struct spv_vector incident = like_first(t, 1), reference = like_first(t, 2);
    ir_val faces = ir_flt_f(t->b, spv_dot(t->b, &reference, &incident), 0);
    for (unsigned i = 0; i < normal.count; i++)
        normal.c[i] = ir_select(t->b, faces, normal.c[i], ir_fneg(t->b, normal.c[i]));
    spv_define_vector(t, normal);
}

static void
reflect(struct spv *t)
{
    struct spv_vector ray = like_first(t, 0);
    const struct spv_vector normal = like_first(t, 1);
    ir_val factor = ir_fmul_f(t->b, spv_dot(t->b, &normal, &ray), -2);
    for (unsigned i = 0; i < ray.count; i++)
        ray.c[i] = ir_ffma(t->b, factor, normal.c[i], ray.c[i]);
    spv_define_vector(t, ray);
}

static void
refract(struct spv *t)
{
    struct ir_builder *b = t->b;
    struct spv_vector ray = like_first(t, 0);
    const struct spv_vector normal = like_first(t, 1);
    const enum ir_type type = ray.c[0]->type;
    ir_val eta = ir_f2f(b, type, spv_scalar(t, 2, SPV_FLOATS)), one = ir_float(b, type, 1);

    ir_val cosine = spv_dot(b, &normal, &ray);
    ir_val sine_squared = ir_fsub(b, one, ir_fmul(b, cosine, cosine));
    ir_val k = ir_fsub(b, one, ir_fmul(b, ir_fmul(b, eta, eta), sine_squared));
    ir_val factor = ir_fneg(b, ir_ffma(b, eta, cosine, ir_fsqrt(b, k)));
    ir_val is_trapped = ir_flt_f(b, k, 0);
    for (unsigned i = 0; i < ray.count; i++) {
        ir_val bent = ir_ffma(b, factor, normal.c[i], ir_fmul(b, eta, ray.c[i]));
        ray.c[i] = ir_select(b, is_trapped, ir_float(b, type, 0), bent);
    }
    spv_define_vector(t, ray);
}

#define EACH(name, letters, function) \
    [GLSLstd450##name] = SPV_COMPONENTWISE(GLSLstd450##name, letters, function)
#define WHOLE(name, ...) [GLSLstd450##name] = {GLSLstd450##name, SPV_MATH, __VA_ARGS__}

static const struct spv_rule glsl_rules[GLSLstd450Count] = {
    EACH(Round, "ff", .unary = ir_fround),
    EACH(RoundEven, "ff", .unary = ir_fround),
    EACH(Trunc, "ff", .unary = ir_ftrunc),
    EACH(Floor, "ff", .unary = ir_ffloor),
    EACH(Ceil, "ff", .unary = ir_fceil),
    EACH(Fract, "ff", .unary = ir_fract),
    EACH(FAbs, "ff", .unary = ir_fabs),
    EACH(SAbs, "ii", .unary = ir_iabs),
    EACH(FSign, "ff", .unary = ir_fsign),
    EACH(SSign, "ii", .unary = signed_sign),

    EACH(Radians, "ff", .unary = radians),
    EACH(Degrees, "ff", .unary = degrees),
    EACH(Sin, "ff", .unary = ir_sin),
    EACH(Cos, "ff", .unary = ir_cos),
    EACH(Tan, "ff", .unary = ir_tan),
    EACH(Asin, "ff", .unary = ir_asin),
    EACH(Acos, "ff", .unary = ir_acos),
    EACH(Atan, "ff", .unary = ir_atan),
    EACH(Atan2, "fff", .binary = ir_atan2),
    EACH(Sinh, "ff", .unary = ir_sinh),
    EACH(Cosh, "ff", .unary = ir_cosh),
    EACH(Tanh, "ff", .unary = ir_tanh),
    EACH(Asinh, "ff", .unary = ir_asinh),
    EACH(Acosh, "ff", .unary = ir_acosh),
    EACH(Atanh, "ff", .unary = ir_atanh),
    EACH(Pow, "fff", .binary = ir_pow),
    EACH(Exp, "ff", .unary = ir_exp),
    EACH(Log, "ff", .unary = ir_log),
    EACH(Exp2, "ff", .unary = ir_exp2),
    EACH(Log2, "ff", .unary = ir_log2),
    EACH(Sqrt, "ff", .unary = ir_fsqrt),
    EACH(InverseSqrt, "ff", .unary = ir_rsqrt),

    EACH(FMin, "fff", .binary = minimum),
    EACH(FMax, "fff", .binary = maximum),
    EACH(FClamp, "ffff", .ternary = clamp),
    EACH(NMin, "fff", .binary = number_minimum),
    EACH(NMax, "fff", .binary = number_maximum),
    EACH(NClamp, "ffff", .ternary = number_clamp),
    EACH(UMin, "iii", .binary = ir_umin),
    EACH(UMax, "iii", .binary = ir_umax),
    EACH(UClamp, "iiii", .ternary = unsigned_clamp),
    EACH(SMin, "iii", .binary = ir_smin),
    EACH(SMax, "iii", .binary = ir_smax),
    EACH(SClamp, "iiii", .ternary = signed_clamp),
    EACH(FMix, "ffff", .ternary = mix),
    EACH(Step, "fff", .binary = step),
    EACH(SmoothStep, "ffff", .ternary = smooth_step),
    EACH(Fma, "ffff", .ternary = ir_ffma),
    EACH(Ldexp, "ffI", .binary = load_exponent),
    EACH(FindILsb, "II", .convert = lowest_bit),
    EACH(FindUMsb, "II", .convert = highest_bit),
    EACH(FindSMsb, "II", .convert = highest_signed_bit),

    WHOLE(Modf, split_float, true),
    WHOLE(ModfStruct, split_float, false),
    WHOLE(Frexp, split_float, true),
    WHOLE(FrexpStruct, split_float, false),

    WHOLE(PackUnorm4x8, pack_normalised, 8),
    WHOLE(PackSnorm4x8, pack_normalised, 8 | SNORM),
    WHOLE(PackUnorm2x16, pack_normalised, 16),
    WHOLE(PackSnorm2x16, pack_normalised, 16 | SNORM),
    WHOLE(UnpackUnorm4x8, unpack_normalised, 8),
    WHOLE(UnpackSnorm4x8, unpack_normalised, 8 | SNORM),
    WHOLE(UnpackUnorm2x16, unpack_normalised, 16),
    WHOLE(UnpackSnorm2x16, unpack_normalised, 16 | SNORM),
    WHOLE(PackHalf2x16, pack_half),
    WHOLE(UnpackHalf2x16, unpack_half),
    WHOLE(PackDouble2x32, repack_double, IR_F64),
    WHOLE(UnpackDouble2x32, repack_double, IR_I32),

    WHOLE(Length, length, false),
    WHOLE(Distance, length, true),
    WHOLE(Normalize, normalize),
    WHOLE(Cross, cross),
    WHOLE(FaceForward, face_forward),
    WHOLE(Reflect, reflect),
    WHOLE(Refract, refract),
    WHOLE(Determinant, spv_determinant),
    WHOLE(MatrixInverse, spv_matrix_inverse),

    WHOLE(InterpolateAtCentroid, spv_interpolate, IR_AT_CENTROID),
    WHOLE(InterpolateAtSample, spv_interpolate, IR_AT_SAMPLE),
    WHOLE(InterpolateAtOffset, spv_interpolate, IR_AT_OFFSET),
};

static void
extended_instruction(struct spv *t)
{
    const enum spv_id_kind set = spv_id(t, spv_word(t, 0))->kind;
    const uint32_t number = spv_word(t, 1);
    if (set == SPV_ID_IGNORED_SET)
        return;

    spv_require(t, set == SPV_ID_GLSL_SET, "its instruction set is unsupported");
    spv_require(t, t->scope, "not allowed outside a block");
    spv_require(t, number < GLSLstd450Count && glsl_rules[number].translate,
                "GLSL.std.450 has no instruction %u", number);
    spv_delegate(t, &glsl_rules[number], 2);
}

const struct spv_rule spv_extended_rules[] = {
    {SpvOpExtInst, SPV_OP | SPV_GLOBAL, extended_instruction},
    {SPV_OP_EXT_INST_WITH_FORWARD_REFS, SPV_OP | SPV_GLOBAL, extended_instruction},
    {0},
};
