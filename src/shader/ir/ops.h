/* The table of IR operations: X(NAME, name, result type, properties).
 *
 * Every operation is defined for every input. `name` is what the printer shows, and for the
 * arithmetic lists it gives the builder function ir_name(b, ...).
 */
#pragma once

/* clang-format off */
#define IR_UNARY_OPS(X) \
    X(NOT,       not,       SAME, 0) /* integers and booleans */ \
    X(INEG,      ineg,      SAME, 0) \
    X(IABS,      iabs,      SAME, 0) \
    X(POPCOUNT,  popcount,  SAME, 0) \
    X(CLZ,       clz,       SAME, 0) /* the width for 0 */ \
    X(CTZ,       ctz,       SAME, 0) /* the width for 0 */ \
    X(REVERSE,   reverse,   SAME, 0) \
    X(FNEG,      fneg,      SAME, 0) \
    X(FABS,      fabs,      SAME, 0) \
    X(FSQRT,     fsqrt,     SAME, IR_COSTLY) \
    X(FFLOOR,    ffloor,    SAME, 0) \
    X(FCEIL,     fceil,     SAME, 0) \
    X(FTRUNC,    ftrunc,    SAME, 0) \
    X(FROUND,    fround,    SAME, 0) /* ties to even */

#define IR_BINARY_OPS(X) \
    X(IADD,      iadd,      SAME, IR_COMMUTES) \
    X(ISUB,      isub,      SAME, 0) \
    X(IMUL,      imul,      SAME, IR_COMMUTES) \
    X(UMULHI,    umulhi,    SAME, IR_COMMUTES) \
    X(SMULHI,    smulhi,    SAME, IR_COMMUTES) \
    X(UDIV,      udiv,      SAME, IR_COSTLY) /* all four divide by 1 in place of 0 */ \
    X(SDIV,      sdiv,      SAME, IR_COSTLY) \
    X(UREM,      urem,      SAME, IR_COSTLY) \
    X(SREM,      srem,      SAME, IR_COSTLY) \
    X(UMIN,      umin,      SAME, IR_COMMUTES) \
    X(UMAX,      umax,      SAME, IR_COMMUTES) \
    X(SMIN,      smin,      SAME, IR_COMMUTES) \
    X(SMAX,      smax,      SAME, IR_COMMUTES) \
    X(AND,       and,       SAME, IR_COMMUTES) /* these three: integers and booleans */ \
    X(OR,        or,        SAME, IR_COMMUTES) \
    X(XOR,       xor,       SAME, IR_COMMUTES) \
    X(SHL,       shl,       SAME, 0) /* the count has the same type, and wraps at the width */ \
    X(USHR,      ushr,      SAME, 0) \
    X(SSHR,      sshr,      SAME, 0) \
    X(FADD,      fadd,      SAME, IR_COMMUTES) \
    X(FSUB,      fsub,      SAME, 0) \
    X(FMUL,      fmul,      SAME, IR_COMMUTES) \
    X(FDIV,      fdiv,      SAME, IR_COSTLY) \
    X(FMIN,      fmin,      SAME, 0) /* x < y ? x : y, so y where either is NaN */ \
    X(FMAX,      fmax,      SAME, 0) /* x > y ? x : y */ \
    X(IEQ,       ieq,       BOOL, IR_COMMUTES) \
    X(INE,       ine,       BOOL, IR_COMMUTES) \
    X(ULT,       ult,       BOOL, 0) \
    X(ULE,       ule,       BOOL, 0) \
    X(SLT,       slt,       BOOL, 0) \
    X(SLE,       sle,       BOOL, 0) \
    X(FEQ,       feq,       BOOL, IR_COMMUTES) \
    X(FNE,       fne,       BOOL, IR_COMMUTES) /* the only comparison that is true for NaN */ \
    X(FLT,       flt,       BOOL, 0) \
    X(FLE,       fle,       BOOL, 0) \
    /* On each 16-bit half of an I32, for fixed-point filtering and blending. */ \
    X(ADD16,     add16,     SAME, IR_COMMUTES) \
    X(SUB16,     sub16,     SAME, 0) \
    X(MUL16,     mul16,     SAME, IR_COMMUTES) \
    X(UMULHI16,  umulhi16,  SAME, IR_COMMUTES) \
    X(MULRS16,   mulrs16,   SAME, IR_COMMUTES) /* signed: (x * y + 0x4000) >> 15 */ \
    X(SHL16,     shl16,     SAME, 0) /* both halves by the constant y */ \
    X(USHR16,    ushr16,    SAME, 0) \
    X(DOT16,     dot16,     SAME, IR_COMMUTES) /* the I32 sum of both signed products */ \
    X(UADDSAT8,  uaddsat8,  SAME, IR_COMMUTES) /* on each byte of an I32 */

#define IR_TERNARY_OPS(X) \
    X(FFMA,      ffma,      SAME, 0) /* rounds twice on a CPU without FMA */ \
    X(SELECT,    select,    LAST, 0) /* x ? y : z */ \
    X(PERMUTE8,  permute8,  SAME, 0) /* I32: byte n of the constant z picks byte n of the result: \
                                      * 0..3 from x, 4..7 from y, 8 for zero */

/* Built by ir_name(b, type, x). */
#define IR_CONVERSION_OPS(X) \
    X(BITCAST,   bitcast,   GIVEN, 0) \
    X(U2U,       u2u,       GIVEN, 0) /* truncates or zero-extends; a boolean becomes 0 or 1 */ \
    X(S2S,       s2s,       GIVEN, 0) /* truncates or sign-extends; a boolean becomes 0 or -1 */ \
    X(U2F,       u2f,       GIVEN, 0) \
    X(S2F,       s2f,       GIVEN, 0) \
    X(F2U,       f2u,       GIVEN, 0) /* truncates and saturates; NaN gives 0 */ \
    X(F2S,       f2s,       GIVEN, 0) /* truncates; NaN and overflow give the lowest integer */ \
    X(F2S_ROUND, f2s_round, GIVEN, 0) /* F32 to I32 likewise, but rounds to nearest even */ \
    X(F2F,       f2f,       GIVEN, 0)

/* builder.h describes these. */
#define IR_OTHER_OPS(X) \
    X(CONST,      const,      GIVEN, IR_FLOATS) \
    X(LANES,      lanes,      GIVEN, IR_FLOATS) /* a constant for each lane */ \
    X(TABLE,      table,      GIVEN, IR_FLOATS) \
    X(ARG,        arg,        GIVEN, IR_FLOATS) \
    X(RESULT,     result,     GIVEN, IR_FLOATS) /* one result of its parent */ \
    X(PARAM,      param,      GIVEN, IR_FLOATS) /* a value that its parent loop carries */ \
    X(ASSUME_MAX, assume_max, SAME,  IR_PURE) \
    X(IF,         if,         GIVEN, IR_CONSTRUCT) \
    X(BLOCK,      block,      GIVEN, IR_CONSTRUCT) \
    X(LOOP,       loop,       GIVEN, IR_CONSTRUCT) \
    X(BREAK,      break,      GIVEN, IR_JUMP) /* leaves `target`, with its results */ \
    X(REPEAT,     repeat,     GIVEN, IR_JUMP) /* ends a loop's body, with the next parameters */ \
    X(GET,        get,        GIVEN, 0) \
    X(SET,        set,        GIVEN, IR_EFFECT) \
    X(LOAD,       load,       GIVEN, 0) \
    X(STORE,      store,      GIVEN, IR_EFFECT) \
    X(ATOMIC,     atomic,     GIVEN, IR_EFFECT) \
    X(FENCE,      fence,      GIVEN, IR_EFFECT) \
    X(CALL,       call,       GIVEN, IR_EFFECT) \
    X(BALLOT,     ballot,     GIVEN, IR_CROSS_LANE) \
    X(ANY,        any,        GIVEN, IR_CROSS_LANE) \
    X(FIRST,      first,           SAME,  IR_CROSS_LANE) \
    X(SHUFFLE,    shuffle,    SAME,  IR_CROSS_LANE) \
    X(QUAD,       quad,       SAME,  IR_CROSS_LANE) /* imm: a source lane in each two bits */ \
    X(QUAD_PICK,  quad_pick,  SAME,  IR_CROSS_LANE) \
    X(REDUCE,     reduce,             SAME,  IR_CROSS_LANE) \
    X(SCAN,       scan,       SAME,  IR_CROSS_LANE)

/* What the front end leaves for lowering. The back end knows none of these. */
#define IR_ABSTRACT_OPS(X) \
    X(DESCRIPTOR,    descriptor,    GIVEN, IR_PURE) \
    X(SAMPLER,       sampler,       GIVEN, IR_PURE) \
    X(BUFFER,        buffer,        GIVEN, IR_PURE) \
    X(IMAGE,         image,         GIVEN, 0) \
    X(IMAGE_WRITE,   image_write,   GIVEN, IR_EFFECT) \
    X(SHARED,        shared,        GIVEN, IR_PURE) \
    X(BARRIER,       barrier,       GIVEN, IR_EFFECT) \
    X(SYSVAL,        sysval,        GIVEN, IR_PURE) \
    X(INPUT,         input,         GIVEN, IR_PURE) \
    X(INTERPOLATE,   interpolate,   GIVEN, 0) \
    X(READ_OUTPUT,   read_output,   GIVEN, 0) \
    X(OUTPUT,        output,        GIVEN, IR_EFFECT) \
    X(TERMINATE,     terminate,     GIVEN, IR_EFFECT) \
    X(DEMOTE,        demote,        GIVEN, IR_EFFECT) \
    X(IS_HELPER,     is_helper,     GIVEN, 0) \
    X(EMIT_VERTEX,   emit_vertex,   GIVEN, IR_EFFECT) \
    X(END_PRIMITIVE, end_primitive, GIVEN, IR_EFFECT)
/* clang-format on */

#define IR_ARITHMETIC_OPS(X) IR_UNARY_OPS(X) IR_BINARY_OPS(X) IR_TERNARY_OPS(X) IR_CONVERSION_OPS(X)

enum ir_op {
#define IR_OP_ENUM(NAME, name, result, properties) IR_##NAME,
    IR_ARITHMETIC_OPS(IR_OP_ENUM) IR_OTHER_OPS(IR_OP_ENUM) IR_ABSTRACT_OPS(IR_OP_ENUM)
#undef IR_OP_ENUM
};

enum ir_op_property {
    IR_PURE = 1 << 0,       /* depends on its sources alone, and may run anywhere */
    IR_ARITHMETIC = 1 << 1, /* pure, and works on each lane by itself */
    IR_COMMUTES = 1 << 2,
    IR_COSTLY = 1 << 3,
    IR_EFFECT = 1 << 4,     /* stays even where its result is unused */
    IR_CROSS_LANE = 1 << 5, /* depends on which lanes are active */
    IR_FLOATS = 1 << 6,     /* stands in no list */
    IR_CONSTRUCT = 1 << 7,
    IR_JUMP = 1 << 8,
    IR_ABSTRACT = 1 << 9,
};

enum ir_result_rule {
    IR_RESULT_SAME, /* as the first source */
    IR_RESULT_LAST, /* as the last source */
    IR_RESULT_BOOL,
    IR_RESULT_GIVEN,
};

struct ir_op_info {
    const char *name;
    enum ir_result_rule result;
    unsigned properties;
};

extern const struct ir_op_info ir_ops[];
