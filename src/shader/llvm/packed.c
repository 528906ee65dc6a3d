/* Operations on the halves and bytes of a word, and others that x86 has single instructions for
 * which LLVM does not reliably find. Each also has a portable form. */
#include "shader/llvm/emit.h"

/* An x86 intrinsic at each instruction set's own width; NULL where there is none. */
struct native_op {
    const char *names[BW_ISA_AVX512 + 1];
};

static const struct native_op multiply_round = {
    {NULL, "llvm.x86.avx2.pmul.hr.sw", "llvm.x86.avx512.pmul.hr.sw.512"}};
static const struct native_op multiply_add = {
    {"llvm.x86.sse2.pmadd.wd", "llvm.x86.avx2.pmadd.wd", "llvm.x86.avx512.pmaddw.d.512"}};
static const struct native_op multiply_high = {
    {"llvm.x86.sse2.pmulhu.w", "llvm.x86.avx2.pmulhu.w", "llvm.x86.avx512.pmulhu.w.512"}};
static const struct native_op pick_in_quads = {
    {NULL, "llvm.x86.avx.vpermilvar.ps.256", "llvm.x86.avx512.vpermilvar.ps.512"}};
static const struct native_op round_to_int = {
    {"llvm.x86.sse2.cvtps2dq", "llvm.x86.avx.cvt.ps2dq.256", NULL}};

static ll_val
call_native(struct ll *ll, const struct native_op *op, const ll_val *args, unsigned count,
            bool is_vector)
{
    const unsigned part_count = ll->lanes / (4u << ll->isa);
    ll_val parts[BW_MAX_LANES / 4];

    if (!LL_X86 || !is_vector || !op->names[ll->isa])
        return NULL;
    for (unsigned part = 0; part < part_count; part++) {
        const unsigned length = ll_length(args[0]) / part_count;
        ll_val sliced[2];
        for (unsigned i = 0; i < count; i++)
            sliced[i] = ll_slice(ll, args[i], part * length, length, 1);
        parts[part] = ll_intrinsic(ll, op->names[ll->isa], NULL, 0, sliced, count);
    }
    return ll_concat(ll, parts, part_count);
}

ll_val
build_round_to_int(struct ll *ll, ll_val x)
{
    return call_native(ll, &round_to_int, &x, 1, ll_length(x) && ll_element(x) == ll->f32);
}

ll_val
build_quad_pick(struct ll *ll, ll_val words, ll_val indices)
{
    ll_val picked =
        call_native(ll, &pick_in_quads, (ll_val[]){ll_as(ll, ll->f32, words), indices}, 2, true);
    return picked ? ll_as(ll, ll->i32, picked) : NULL;
}

static ll_val
split_words(struct ll *ll, ll_type part, ll_val words)
{
    return ll_bitcast(
        ll, LLVMVectorType(part, BW_MAX(ll_length(words), 1) * 32 / LLVMGetIntTypeWidth(part)),
        words);
}

static ll_val
signed_products(struct ll *ll, const ll_val *halves)
{
    ll_val x = ll_sext(ll, ll->i32, halves[0]);
    return ll_mul(ll, x, ll_sext(ll, ll->i32, halves[1]));
}

static ll_val
build_halves(struct ll *ll, enum ir_op op, const ll_val *src)
{
    const bool is_vector = ll_length(src[0]);
    ll_val halves[3] = {split_words(ll, ll->i16, src[0]), split_words(ll, ll->i16, src[1])};
    const unsigned length = ll_length(halves[0]);
    ll_val result;

    switch (op) {
    case IR_ADD16:
    case IR_SUB16:
    case IR_MUL16:
        return build_arithmetic(ll, IR_IADD + (op - IR_ADD16), IR_I16, IR_I16, halves);
    case IR_UMULHI16:
        result = call_native(ll, &multiply_high, halves, 2, is_vector);
        return result ? result : build_arithmetic(ll, IR_UMULHI, IR_I16, IR_I16, halves);
    case IR_SHL16:
    case IR_USHR16:
        halves[1] = ll_splat(
            ll, ll_trunc(ll, ll->i16, is_vector ? ll_extract(ll, src[1], 0) : src[1]), length);
        return build_arithmetic(ll, op == IR_SHL16 ? IR_SHL : IR_USHR, IR_I16, IR_I16, halves);
    case IR_MULRS16:
        result = call_native(ll, &multiply_round, halves, 2, is_vector);
        return result
                   ? result
                   : ll_trunc(ll, ll->i16,
                              ll_lshr_i(ll, ll_add_i(ll, signed_products(ll, halves), 0x4000), 15));
    default:
        result = call_native(ll, &multiply_add, halves, 2, is_vector);
        if (result)
            return result;
        ll_val products = signed_products(ll, halves);
        ll_val even = ll_slice(ll, products, 0, length / 2, 2);
        return ll_add(ll, even, ll_slice(ll, products, 1, length / 2, 2));
    }
}

static ll_val
permute_bytes(struct ll *ll, const ll_val *src)
{
    const unsigned length = 4 * BW_MAX(ll_length(src[0]), 1);
    const uint32_t selectors =
        LLVMConstIntGetZExtValue(ll_length(src[2]) ? ll_extract(ll, src[2], 0) : src[2]);
    unsigned indices[4 * BW_MAX_LANES];
    uint32_t kept = 0;

    for (unsigned i = 0; i < length; i++) {
        const unsigned selector = selectors >> 8 * (i % 4) & 0xff;
        indices[i] = selector >= 8 ? i : (i & ~3u) + selector % 4 + (selector >= 4 ? length : 0);
        kept |= selector < 8 ? 0xffu << 8 * (i % 4) : 0;
    }
    ll_val x = split_words(ll, ll->i8, src[0]);
    ll_val bytes = ll_shuffle(ll, x, split_words(ll, ll->i8, src[1]), indices, length);
    return ll_and_i(ll, ll_bitcast(ll, LLVMTypeOf(src[0]), bytes), kept);
}

ll_val
build_packed(struct ll *ll, enum ir_op op, const ll_val *src)
{
    if (op == IR_PERMUTE8)
        return permute_bytes(ll, src);
    if (op != IR_UADDSAT8)
        return ll_bitcast(ll, LLVMTypeOf(src[0]), build_halves(ll, op, src));

    ll_val x = split_words(ll, ll->i8, src[0]);
    return ll_bitcast(ll, LLVMTypeOf(src[0]),
                      ll_call(ll, "llvm.uadd.sat", x, split_words(ll, ll->i8, src[1]), NULL));
}
