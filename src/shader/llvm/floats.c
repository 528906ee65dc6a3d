/* Floating-point arithmetic. Nothing here may become a library call or an estimate. */
#include <math.h>

#include "shader/llvm/emit.h"

static ll_val
real_like(ll_val x, double value)
{
    return ll_real(LLVMTypeOf(x), value);
}

static ll_val
add_reals(struct ll *ll, ll_val x, ll_val y)
{
    return LLVMBuildFAdd(ll->builder, x, y, "");
}

static ll_val
sub_reals(struct ll *ll, ll_val x, ll_val y)
{
    return LLVMBuildFSub(ll->builder, x, y, "");
}

static ll_val
absolute(struct ll *ll, ll_val x)
{
    return ll_call(ll, "llvm.fabs", x, NULL, NULL);
}

/* Neither direction passes through a denormal float, which the CPU would flush. */
static ll_val
half_to_float(struct ll *ll, ll_val half)
{
    if (!ll_is_sse2(ll))
        return ll_fcast(ll, ll->f32, ll_as(ll, LLVMHalfTypeInContext(ll->context), half));

    ll_val bits = ll_zext(ll, ll->i32, half);
    ll_val magnitude = ll_and_i(ll, bits, 0x7fff);
    ll_val normal = ll_add_i(ll, ll_shl_i(ll, magnitude, 13), (127 - 15) << 23);
    ll_val count = ll_sitofp(ll, ll->f32, magnitude);
    ll_val denormal =
        ll_as(ll, ll->i32, LLVMBuildFMul(ll->builder, count, real_like(count, 0x1p-24), ""));

    ll_val result = ll_select(ll, ll_icmp_i(ll, LLVMIntSLT, magnitude, 0x400), denormal, normal);
    result = ll_select(ll, ll_icmp_i(ll, LLVMIntSGE, magnitude, 0x7c00),
                       ll_or_i(ll, normal, 0x7f800000), result);
    return ll_as(ll, ll->f32, ll_or(ll, result, ll_shl_i(ll, ll_and_i(ll, bits, 0x8000), 16)));
}

static ll_val
float_to_half(struct ll *ll, ll_val x)
{
    if (!ll_is_sse2(ll))
        return ll_as(ll, ll->i16, ll_fcast(ll, LLVMHalfTypeInContext(ll->context), x));

    ll_val bits = ll_as(ll, ll->i32, x);
    ll_val magnitude = ll_and_i(ll, bits, 0x7fffffff);
    ll_val to_even = ll_add_i(ll, ll_and_i(ll, ll_lshr_i(ll, magnitude, 13), 1), 0xfff);
    ll_val normal =
        ll_lshr_i(ll, ll_add(ll, ll_sub_i(ll, magnitude, (127 - 15) << 23), to_even), 13);
    /* A float near one half has the spacing of the denormal halves. */
    ll_val denormal =
        ll_and_i(ll, ll_as(ll, ll->i32, add_reals(ll, absolute(ll, x), real_like(x, 0.5))), 0x7ff);

    ll_val result =
        ll_select(ll, ll_icmp_i(ll, LLVMIntSLT, magnitude, (127 - 14) << 23), denormal, normal);
    result = ll_select(ll, ll_icmp_i(ll, LLVMIntSGE, magnitude, (127 + 16) << 23),
                       ll_int(LLVMTypeOf(bits), 0x7c00), result);
    result =
        ll_select(ll, ll_fcmp(ll, LLVMRealUNO, x, x), ll_int(LLVMTypeOf(bits), 0x7e00), result);
    return ll_trunc(ll, ll->i16, ll_or(ll, result, ll_and_i(ll, ll_lshr_i(ll, bits, 16), 0x8000)));
}

/* Rounding to the odd neighbour keeps a second rounding from going wrong. */
static ll_val
double_to_odd_float(struct ll *ll, ll_val x)
{
    ll_val nearest = ll_fcast(ll, ll->f32, x);
    ll_val back = ll_fcast(ll, ll->f64, nearest);
    ll_val too_large = ll_fcmp(ll, LLVMRealOGT, absolute(ll, back), absolute(ll, x));
    ll_val towards_zero = ll_sub(ll, ll_as(ll, ll->i32, nearest), ll_zext(ll, ll->i32, too_large));

    return ll_as(ll, ll->f32,
                 ll_or(ll, towards_zero, ll_zext(ll, ll->i32, ll_fcmp(ll, LLVMRealONE, back, x))));
}

static ll_val
round_by_adding(struct ll *ll, enum ir_op op, ll_val x)
{
    ll_val big = real_like(x, ll_element(x) == ll->f32 ? 0x1p23 : 0x1p52), one = real_like(x, 1);
    ll_val magnitude = absolute(ll, x);
    ll_val rounded = sub_reals(ll, add_reals(ll, magnitude, big), big);

    if (op == IR_FTRUNC)
        rounded = ll_select(ll, ll_fcmp(ll, LLVMRealOGT, rounded, magnitude),
                            sub_reals(ll, rounded, one), rounded);
    rounded = ll_call(ll, "llvm.copysign", rounded, x, NULL);
    if (op == IR_FFLOOR)
        rounded = ll_select(ll, ll_fcmp(ll, LLVMRealOGT, rounded, x), sub_reals(ll, rounded, one),
                            rounded);
    if (op == IR_FCEIL)
        rounded =
            ll_select(ll, ll_fcmp(ll, LLVMRealOLT, rounded, x),
                      ll_call(ll, "llvm.copysign", add_reals(ll, rounded, one), x, NULL), rounded);
    return ll_select(ll, ll_fcmp(ll, LLVMRealOLT, magnitude, big), rounded, x);
}

static ll_val
round_float(struct ll *ll, enum ir_op op, ll_val x)
{
    static const char *const names[] = {"llvm.floor", "llvm.ceil", "llvm.trunc", "llvm.roundeven"};
    return ll_is_sse2(ll) ? round_by_adding(ll, op, x)
                          : ll_call(ll, names[op - IR_FFLOOR], x, NULL, NULL);
}

static ll_val
build_native_float(struct ll *ll, enum ir_op op, const ll_val *src)
{
    static const LLVMOpcode opcodes[] = {LLVMFAdd, LLVMFSub, LLVMFMul, LLVMFDiv};
    static const LLVMRealPredicate predicates[] = {LLVMRealOEQ, LLVMRealUNE, LLVMRealOLT,
                                                   LLVMRealOLE};
    ll_val x = src[0];

    switch (op) {
    case IR_FNEG:
        return LLVMBuildFNeg(ll->builder, x, "");
    case IR_FABS:
        return absolute(ll, x);
    case IR_FSQRT:
        return ll_call(ll, "llvm.sqrt", x, NULL, NULL);
    case IR_FFLOOR ... IR_FROUND:
        return round_float(ll, op, x);
    case IR_FADD ... IR_FDIV:
        return LLVMBuildBinOp(ll->builder, opcodes[op - IR_FADD], x, src[1], "");
    case IR_FMIN:
        return ll_select(ll, ll_fcmp(ll, LLVMRealOLT, x, src[1]), x, src[1]);
    case IR_FMAX:
        return ll_select(ll, ll_fcmp(ll, LLVMRealOGT, x, src[1]), x, src[1]);
    case IR_FEQ ... IR_FLE:
        return to_bool(ll, ll_fcmp(ll, predicates[op - IR_FEQ], x, src[1]));
    default:
        return ll_is_sse2(ll) ? add_reals(ll, LLVMBuildFMul(ll->builder, x, src[1], ""), src[2])
                              : ll_call(ll, "llvm.fma", x, src[1], src[2]);
    }
}

ll_val
build_float(struct ll *ll, enum ir_op op, enum ir_type type, const ll_val *src)
{
    if (type != IR_F16)
        return build_native_float(ll, op, src);
    if (op == IR_FNEG || op == IR_FABS)
        return op == IR_FNEG ? ll_xor_i(ll, src[0], 0x8000) : ll_and_i(ll, src[0], 0x7fff);

    ll_val wide[3] = {0};
    for (unsigned i = 0; i < 3 && src[i]; i++)
        wide[i] = half_to_float(ll, src[i]);
    ll_val result = build_native_float(ll, op, wide);
    return ir_ops[op].result == IR_RESULT_BOOL ? result : float_to_half(ll, result);
}

ll_val
build_number_extreme(struct ll *ll, enum ir_op op, enum ir_type type, ll_val x, ll_val y)
{
    ll_val y_is_nan = to_bits(ll, build_float(ll, IR_FNE, type, (ll_val[3]){y, y}));
    return ll_select(ll, y_is_nan, x, build_float(ll, op, type, (ll_val[3]){x, y}));
}

static ll_val
to_signed(struct ll *ll, enum ir_type type, ll_val x)
{
    ll_type integer = type == IR_I64 ? ll->i64 : ll->i32;
    const unsigned width = LLVMGetIntTypeWidth(integer);

    /* x86 gives the lowest integer by itself; freezing keeps LLVM from calling that undefined. */
    ll_val result = LLVMBuildFreeze(ll->builder, ll_fptosi(ll, integer, x), "");
    if (!LL_X86) {
        ll_val fits =
            ll_fcmp(ll, LLVMRealOLT, absolute(ll, x), real_like(x, ldexp(1, (int)width - 1)));
        result = ll_select(ll, fits, result, ll_int(LLVMTypeOf(result), 1ull << (width - 1)));
    }
    return ll_trunc(ll, scalar_type(ll, type), result);
}

static ll_val
to_unsigned(struct ll *ll, enum ir_type type, ll_val x)
{
    const unsigned width = ir_type_bits(type);
    ll_val positive = build_native_float(ll, IR_FMAX, (ll_val[3]){x, real_like(x, 0)});
    ll_val result =
        width < 32 ? to_signed(ll, type, positive) : ll_fptoui(ll, scalar_type(ll, type), positive);

    return ll_select(ll, ll_fcmp(ll, LLVMRealOGE, x, real_like(x, ldexp(1, (int)width))),
                     ll_int(LLVMTypeOf(result), UINT64_MAX), result);
}

ll_val
build_float_conversion(struct ll *ll, enum ir_op op, enum ir_type type, enum ir_type source_type,
                       ll_val x)
{
    ll_type real = type == IR_F64 ? ll->f64 : ll->f32;

    if (source_type == IR_F16)
        x = half_to_float(ll, x);

    switch (op) {
    case IR_F2U:
        return to_unsigned(ll, type, x);
    case IR_F2S:
        return to_signed(ll, type, x);
    case IR_F2S_ROUND: {
        ll_val direct = type == IR_I32 ? build_round_to_int(ll, x) : NULL;
        return direct ? direct : to_signed(ll, type, round_float(ll, IR_FROUND, x));
    }
    case IR_U2F:
        x = ll_uitofp(ll, real, x);
        break;
    case IR_S2F:
        x = ll_sitofp(ll, real, x);
        break;
    default:
        x = source_type == IR_F64 && type == IR_F16 ? double_to_odd_float(ll, x)
                                                    : ll_fcast(ll, real, x);
        break;
    }
    return type == IR_F16 ? float_to_half(ll, x) : x;
}
