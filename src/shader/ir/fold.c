/* Constant evaluation: the meaning of each arithmetic operation, which the back end must match. */
#include <math.h>

#include "shader/ir/internal.h"

union float_bits {
    uint64_t bits;
    _Float16 f16;
    float f32;
    double f64;
};

uint64_t
ir_float_to_bits(enum ir_type type, double value)
{
    union float_bits u = {0};
    if (type == IR_F16)
        u.f16 = (_Float16)value;
    else if (type == IR_F32)
        u.f32 = (float)value;
    else
        u.f64 = value;
    return u.bits & bw_bit_mask(ir_type_bits(type));
}

double
ir_float_from_bits(enum ir_type type, uint64_t bits)
{
    const union float_bits u = {bits};
    return type == IR_F16 ? (double)u.f16 : type == IR_F32 ? (double)u.f32 : u.f64;
}

static uint64_t
reverse_bits(uint64_t x, unsigned width)
{
    uint64_t reversed = 0;
    bw_foreach_bit(bit, x)
        reversed |= 1ull << (width - 1 - bit);
    return reversed;
}

static uint64_t
fold_integer(enum ir_op op, enum ir_type type, uint64_t x, uint64_t y)
{
    const unsigned width = ir_type_bits(type);
    const int64_t sx = ir_sign_extend(x, type), sy = ir_sign_extend(y, type);

    switch (op) {
    case IR_NOT:
        return ~x;
    case IR_INEG:
        return -x;
    case IR_IABS:
        return sx < 0 ? -x : x;
    case IR_POPCOUNT:
        return __builtin_popcountll(x);
    case IR_CLZ:
        return x ? width - 1 - bw_log2(x) : width;
    case IR_CTZ:
        return x ? (unsigned)__builtin_ctzll(x) : width;
    case IR_REVERSE:
        return reverse_bits(x, width);
    case IR_IADD:
        return x + y;
    case IR_ISUB:
        return x - y;
    case IR_IMUL:
        return x * y;
    case IR_UMULHI:
        return (uint64_t)((unsigned __int128)x * y >> width);
    case IR_SMULHI:
        return (uint64_t)((__int128)sx * sy >> width);
    case IR_UDIV:
        return y ? x / y : x;
    case IR_SDIV:
        return sy == -1 ? -x : sy ? (uint64_t)(sx / sy) : x;
    case IR_UREM:
        return y ? x % y : 0;
    case IR_SREM:
        return sy && sy != -1 ? (uint64_t)(sx % sy) : 0;
    case IR_UMIN:
        return BW_MIN(x, y);
    case IR_UMAX:
        return BW_MAX(x, y);
    case IR_SMIN:
        return BW_MIN(sx, sy);
    case IR_SMAX:
        return BW_MAX(sx, sy);
    case IR_AND:
        return x & y;
    case IR_OR:
        return x | y;
    case IR_XOR:
        return x ^ y;
    case IR_SHL:
        return x << (y % width);
    case IR_USHR:
        return x >> (y % width);
    case IR_SSHR:
        return sx >> (y % width);
    case IR_IEQ:
        return x == y;
    case IR_INE:
        return x != y;
    case IR_ULT:
        return x < y;
    case IR_ULE:
        return x <= y;
    case IR_SLT:
        return sx < sy;
    case IR_SLE:
        return sx <= sy;
    case IR_S2S:
        return sx;
    default:
        return x;
    }
}

static uint64_t
fold_float(enum ir_op op, enum ir_type type, const uint64_t source[3])
{
    const uint64_t sign = 1ull << (ir_type_bits(type) - 1);
    const double x = ir_float_from_bits(type, source[0]);
    const double y = ir_float_from_bits(type, source[1]);
    const double z = ir_float_from_bits(type, source[2]);

    /* A double is wide enough that rounding twice changes none of these but the fused one. */
    switch (op) {
    case IR_FNEG:
        return source[0] ^ sign;
    case IR_FABS:
        return source[0] & ~sign;
    case IR_FSQRT:
        return ir_float_to_bits(type, sqrt(x));
    case IR_FFLOOR:
        return ir_float_to_bits(type, floor(x));
    case IR_FCEIL:
        return ir_float_to_bits(type, ceil(x));
    case IR_FTRUNC:
        return ir_float_to_bits(type, trunc(x));
    case IR_FROUND:
        return ir_float_to_bits(type, nearbyint(x));
    case IR_FADD:
        return ir_float_to_bits(type, x + y);
    case IR_FSUB:
        return ir_float_to_bits(type, x - y);
    case IR_FMUL:
        return ir_float_to_bits(type, x * y);
    case IR_FDIV:
        return ir_float_to_bits(type, x / y);
    case IR_FFMA:
        return ir_float_to_bits(type,
                                type == IR_F64 ? fma(x, y, z) : fmaf((float)x, (float)y, (float)z));
    case IR_FMIN:
        return x < y ? source[0] : source[1];
    case IR_FMAX:
        return x > y ? source[0] : source[1];
    case IR_FEQ:
        return x == y;
    case IR_FNE:
        return x != y;
    case IR_FLT:
        return x < y;
    default:
        return x <= y;
    }
}

static uint16_t
fold_half(enum ir_op op, uint16_t x, uint16_t y)
{
    switch (op) {
    case IR_ADD16:
        return x + y;
    case IR_SUB16:
        return x - y;
    case IR_MUL16:
        return (uint32_t)x * y;
    case IR_UMULHI16:
        return (uint32_t)x * y >> 16;
    case IR_MULRS16:
        return ((int16_t)x * (int16_t)y + 0x4000) >> 15;
    case IR_SHL16:
        return x << (y % 16);
    case IR_USHR16:
        return x >> (y % 16);
    default:
        return BW_MIN((x & 0xff) + (y & 0xff), 0xff) | BW_MIN((x >> 8) + (y >> 8), 0xff) << 8;
    }
}

static uint32_t
fold_packed(enum ir_op op, uint32_t x, uint32_t y)
{
    if (op == IR_DOT16)
        return (uint32_t)((int16_t)x * (int16_t)y) +
               (uint32_t)((int16_t)(x >> 16) * (int16_t)(y >> 16));

    const uint16_t y_high = op == IR_SHL16 || op == IR_USHR16 ? y : y >> 16;
    return fold_half(op, x, y) | (uint32_t)fold_half(op, x >> 16, y_high) << 16;
}

static uint32_t
fold_permute(uint64_t bytes, uint32_t selectors)
{
    uint32_t result = 0;
    for (unsigned i = 0; i < 32; i += 8) {
        const unsigned selector = selectors >> i & 0xff;
        if (selector < 8)
            result |= (uint32_t)(bytes >> 8 * selector & 0xff) << i;
    }
    return result;
}

static uint64_t
fold_to_signed(enum ir_type type, double x)
{
    const unsigned width = type == IR_I64 ? 64 : 32;
    const double end = ldexp(1, (int)width - 1);
    return x >= -end && x < end ? (uint64_t)(int64_t)x : 1ull << (width - 1);
}

static uint64_t
fold_to_float(enum ir_type type, long double x)
{
    return ir_float_to_bits(type, type == IR_F64 ? (double)x : (float)x);
}

static uint64_t
fold(enum ir_op op, enum ir_type type, enum ir_type source_type, const uint64_t source[3])
{
    const uint64_t x = source[0], y = source[1];
    const double real = ir_type_is_float(source_type) ? ir_float_from_bits(source_type, x) : 0;

    switch (op) {
    case IR_SELECT:
        return x ? y : source[2];
    case IR_PERMUTE8:
        return fold_permute(x | y << 32, source[2]);
    case IR_ADD16 ... IR_UADDSAT8:
        return fold_packed(op, x, y);
    case IR_BITCAST:
        return x;
    case IR_U2F:
        return fold_to_float(type, x);
    case IR_S2F:
        return fold_to_float(type, ir_sign_extend(x, source_type));
    case IR_F2U:
        return real >= ldexp(1, (int)ir_type_bits(type)) ? UINT64_MAX
               : real > 0                                ? (uint64_t)real
                                                         : 0;
    case IR_F2S:
        return fold_to_signed(type, real);
    case IR_F2S_ROUND:
        return fold_to_signed(type, nearbyint(real));
    case IR_F2F:
        return ir_float_to_bits(type, real);
    default:
        return ir_type_is_float(source_type) ? fold_float(op, source_type, source)
                                             : fold_integer(op, source_type, x, y);
    }
}

uint64_t
ir_fold(enum ir_op op, enum ir_type type, enum ir_type source_type, const uint64_t source[3])
{
    return fold(op, type, source_type, source) & bw_bit_mask(ir_type_bits(type));
}
