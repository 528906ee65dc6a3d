/* Integer and boolean arithmetic, with nothing left undefined. */
#include "shader/llvm/emit.h"

static const LLVMOpcode opcodes[] = {
    [IR_IADD] = LLVMAdd,  [IR_ISUB] = LLVMSub,  [IR_IMUL] = LLVMMul,  [IR_UDIV] = LLVMUDiv,
    [IR_SDIV] = LLVMSDiv, [IR_UREM] = LLVMURem, [IR_SREM] = LLVMSRem, [IR_AND] = LLVMAnd,
    [IR_OR] = LLVMOr,     [IR_XOR] = LLVMXor,   [IR_SHL] = LLVMShl,   [IR_USHR] = LLVMLShr,
    [IR_SSHR] = LLVMAShr,
};

static const LLVMIntPredicate predicates[] = {
    [IR_IEQ] = LLVMIntEQ,  [IR_INE] = LLVMIntNE,  [IR_ULT] = LLVMIntULT,
    [IR_ULE] = LLVMIntULE, [IR_SLT] = LLVMIntSLT, [IR_SLE] = LLVMIntSLE,
};

static const char *const intrinsics[] = {
    [IR_IABS] = "llvm.abs",  [IR_POPCOUNT] = "llvm.ctpop",     [IR_CLZ] = "llvm.ctlz",
    [IR_CTZ] = "llvm.cttz",  [IR_REVERSE] = "llvm.bitreverse", [IR_UMIN] = "llvm.umin",
    [IR_UMAX] = "llvm.umax", [IR_SMIN] = "llvm.smin",          [IR_SMAX] = "llvm.smax",
};

static ll_val
multiply_high(struct ll *ll, bool is_signed, unsigned width, ll_val x, ll_val y)
{
    ll_type wide = LLVMIntTypeInContext(ll->context, 2 * width);
    ll_val wide_x = is_signed ? ll_sext(ll, wide, x) : ll_zext(ll, wide, x);
    ll_val wide_y = is_signed ? ll_sext(ll, wide, y) : ll_zext(ll, wide, y);
    return ll_trunc(ll, ll_element(x), ll_lshr_i(ll, ll_mul(ll, wide_x, wide_y), width));
}

/* No CPU divides vectors of integers, but a float of over twice their width gives the exact
 * result. */
static ll_val
divide_as_floats(struct ll *ll, bool is_signed, unsigned width, ll_val x, ll_val y)
{
    ll_type real = width <= 8 ? ll->f32 : ll->f64;
    ll_val real_x = is_signed ? ll_sitofp(ll, real, x) : ll_uitofp(ll, real, x);
    ll_val real_y = is_signed ? ll_sitofp(ll, real, y) : ll_uitofp(ll, real, y);
    ll_val quotient = LLVMBuildFDiv(ll->builder, real_x, real_y, "");

    return ll_trunc(ll, ll_element(x),
                    is_signed || width < 32 ? ll_fptosi(ll, ll->i32, quotient)
                                            : ll_fptoui(ll, ll->i32, quotient));
}

static ll_val
divide(struct ll *ll, enum ir_op op, unsigned width, ll_val x, ll_val y)
{
    const bool is_signed = op == IR_SDIV || op == IR_SREM;
    ll_val one = ll_int(LLVMTypeOf(y), 1);

    /* Dividing by -1 overflows, so it becomes dividing the negative by 1. */
    ll_val is_minus_one = is_signed ? ll_icmp_i(ll, LLVMIntEQ, y, UINT64_MAX) : NULL;
    y = ll_select(ll, ll_icmp_i(ll, LLVMIntEQ, y, 0), one, y);
    if (is_signed) {
        x = ll_select(ll, is_minus_one, LLVMBuildNeg(ll->builder, x, ""), x);
        y = ll_select(ll, is_minus_one, one, y);
    }
    if (!ll_length(x) || LLVMIsConstant(y) || width == 64)
        return LLVMBuildBinOp(ll->builder, opcodes[op], x, y, "");

    ll_val quotient = divide_as_floats(ll, is_signed, width, x, y);
    return op == IR_UDIV || op == IR_SDIV ? quotient : ll_sub(ll, x, ll_mul(ll, quotient, y));
}

static ll_val
resize(struct ll *ll, bool is_signed, enum ir_type type, enum ir_type source_type, ll_val x)
{
    return LLVMBuildIntCast2(ll->builder, source_type == IR_BOOL ? to_bits(ll, x) : x,
                             ll_like(x, scalar_type(ll, type)), is_signed, "");
}

ll_val
build_arithmetic(struct ll *ll, enum ir_op op, enum ir_type type, enum ir_type source_type,
                 const ll_val *src)
{
    const unsigned width = ir_type_bits(source_type);
    ll_val x = src[0];

    switch (op) {
    case IR_NOT:
        return ll_not(ll, x);
    case IR_INEG:
        return LLVMBuildNeg(ll->builder, x, "");
    case IR_IABS:
    case IR_CLZ:
    case IR_CTZ:
        return ll_call(ll, intrinsics[op], x, ll_int(ll->i1, false), NULL);
    case IR_POPCOUNT:
    case IR_REVERSE:
        return ll_call(ll, intrinsics[op], x, NULL, NULL);
    case IR_UMIN ... IR_SMAX:
        return ll_call(ll, intrinsics[op], x, src[1], NULL);
    case IR_IADD ... IR_IMUL:
    case IR_AND ... IR_XOR:
        return LLVMBuildBinOp(ll->builder, opcodes[op], x, src[1], "");
    case IR_UMULHI:
    case IR_SMULHI:
        return multiply_high(ll, op == IR_SMULHI, width, x, src[1]);
    case IR_UDIV ... IR_SREM:
        return divide(ll, op, width, x, src[1]);
    case IR_SHL ... IR_SSHR:
        return LLVMBuildBinOp(ll->builder, opcodes[op], x, ll_and_i(ll, src[1], width - 1), "");
    case IR_IEQ ... IR_SLE:
        return to_bool(ll, ll_icmp(ll, predicates[op], x, src[1]));
    case IR_ADD16 ... IR_UADDSAT8:
    case IR_PERMUTE8:
        return build_packed(ll, op, src);
    case IR_SELECT:
        return (ll_length(src[1]) ? ll_select : ll_choose)(ll, to_bits(ll, x), src[1], src[2]);
    case IR_BITCAST:
        return ll_as(ll, scalar_type(ll, type), x);
    case IR_U2U:
    case IR_S2S:
        return resize(ll, op == IR_S2S, type, source_type, x);
    case IR_U2F ... IR_F2F:
        return build_float_conversion(ll, op, type, source_type, x);
    default:
        return build_float(ll, op, source_type, src);
    }
}
