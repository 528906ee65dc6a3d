/* The state of one translation, and how instructions read operands and define results.
 *
 * Every accessor checks what it yields, and otherwise fails the job with a message that names the
 * current instruction.
 */
#pragma once

#include "shader/shader.h"
#include "shader/spirv/maxima.h"
#include "shader/spirv/type.h"

/* What is newer than the oldest supported SPIR-V headers. */
enum {
    SPV_OP_EXT_INST_WITH_FORWARD_REFS = 4433,
    SPV_OP_CONSTANT_REPLICATE = 4461,
    SPV_OP_SPEC_CONSTANT_REPLICATE = 4462,
    SPV_OP_REPLICATE = 4463,
    SPV_MODE_FAST_MATH_DEFAULT = 6028,
    SPV_FAST_MATH_ALLOW_CONTRACT = 1 << 16,
};

struct spv_value {
    struct spv_type *type;
    ir_val *scalars;                   /* NULL in a pointer whose origin is known */
    const struct spv_pointer *pointer; /* that pointer */
    const struct spv_node *scope;      /* where it is defined; NULL outside functions */
    bool is_coherent;                  /* of an image */
};

enum spv_id_kind {
    SPV_ID_UNDEFINED,
    SPV_ID_TYPE,
    SPV_ID_VALUE,
    SPV_ID_VARIABLE, /* outside functions */
    SPV_ID_FUNCTION,
    SPV_ID_BLOCK,
    SPV_ID_GLSL_SET,
    SPV_ID_IGNORED_SET,
};

struct spv_id {
    enum spv_id_kind kind;
    union {
        struct spv_type *type;
        struct spv_value value;
        struct spv_variable *variable;
        struct spv_function *function;
        struct spv_block *block;
    };
    struct spv_annotation *annotations;

    /* Found by spv_scan(). */
    uint32_t type_id;
    uint32_t root;        /* the variable that a pointer leads into */
    uint32_t only_stored; /* the id that is stored to a variable as a whole */
    bool is_written;      /* a variable is, or may be, written in other ways */
    bool is_declared;

    bool in_interface;
    ir_val table; /* of a constant: the address of its scalars, once that is needed */
};

enum spv_rule_flags {
    SPV_RESULT = 1 << 0,            /* starts with a result id */
    SPV_VALUE = 1 << 1,             /* starts with a type and a result id */
    SPV_GLOBAL = 1 << 2,            /* stands outside functions */
    SPV_LOCAL = 1 << 3,             /* stands in a block */
    SPV_FOLDS = 1 << 4,             /* may be the operation of OpSpecConstantOp */
    SPV_COMPUTES = 1 << 5,          /* follows the float controls */
    SPV_TERMINATES = 1 << 6,        /* ends a block */
    SPV_ACTION = SPV_LOCAL,         /* an ordinary instruction with no result */
    SPV_OP = SPV_LOCAL | SPV_VALUE, /* and one with a result */
    SPV_PURE = SPV_OP | SPV_FOLDS,  /* which only moves scalars about */
    SPV_MATH = SPV_PURE | SPV_COMPUTES,
};

/* How to translate one opcode. Each file has a table of these, which ends in a zeroed row. */
struct spv_rule {
    uint16_t opcode;
    uint16_t flags; /* enum spv_rule_flags */
    void (*translate)(struct spv *t);
    uint32_t argument; /* for `translate` */

    /* For spv_componentwise(): a letter for the result, then one for each operand. `b` is a
     * boolean; all `f` are one float type and all `i` one integer type; `F` and `I` have any width;
     * `s` is an integer that is a scalar even where the rest are vectors. */
    const char *signature;
    ir_val (*convert)(struct ir_builder *, enum ir_type, ir_val);
    union {
        ir_val (*unary)(struct ir_builder *, ir_val);
        ir_val (*binary)(struct ir_builder *, ir_val, ir_val);
        ir_val (*ternary)(struct ir_builder *, ir_val, ir_val, ir_val);
        ir_val (*quaternary)(struct ir_builder *, ir_val, ir_val, ir_val, ir_val);
    };
};

#define SPV_COMPONENTWISE(opcode, letters, function) \
    {opcode, SPV_MATH, spv_componentwise, .signature = (letters), function}

extern const struct spv_rule spv_arithmetic_rules[], spv_atomic_rules[], spv_composite_rules[],
    spv_constant_rules[], spv_control_rules[], spv_decoration_rules[], spv_dot_rules[],
    spv_extended_rules[], spv_image_rules[], spv_matrix_rules[], spv_memory_rules[],
    spv_module_rules[], spv_pointer_rules[], spv_stage_rules[], spv_subgroup_rules[],
    spv_type_rules[], spv_variable_rules[];

struct spv_instruction {
    const uint32_t *words;
    const struct spv_rule *rule; /* NULL if it is unsupported */
    const uint32_t *operands;    /* what follows the type and the result id */
    uint32_t operand_count;
    uint32_t result;
    struct spv_type *type; /* of the result */
};

#define SPV_HEADER_WORDS 5
#define SPV_IDS_PER_PAGE 256
#define SPV_RULE_SLOTS 1024

struct spv {
    struct ir_builder *b;
    const struct bw_shader_source *source;
    struct bw_shader_info *info;

    const struct spv_rule *rules[SPV_RULE_SLOTS]; /* a hash table */
    uint32_t bound;
    struct spv_id **id_pages;
    const uint32_t *functions; /* the first word after the global instructions */
    uint32_t work, local_scalars;

    /* What the module declares. */
    uint32_t entry_point;
    uint32_t local_size_ids[3], workgroup_size_id;
    uint32_t flushed_widths;                       /* float widths, ORed together */
    bool is_exact;                                 /* by default, for some width and so for all */
    uint32_t fast_math_ids[3], fast_math_id_count; /* a default for each float type */
    bool allows_shared_blocks, has_shared_blocks;  /* Workgroup blocks with an explicit layout */
    bool has_coherent_memory;
    uint32_t zeroed_shared_B;
    struct spv_variable *outputs;       /* those that are kept in local variables */
    struct spv_variable *buffer_arrays; /* of storage buffers */

    /* Where translation stands. */
    struct spv_instruction at;
    const struct spv_node *scope;
    struct spv_call *call;
    ir_val exit; /* the block around the whole shader */
    unsigned nesting;
};

static inline SpvOp
spv_opcode(const uint32_t *words)
{
    return (SpvOp)(words[0] & SpvOpCodeMask);
}

static inline uint32_t
spv_word_count(const uint32_t *words)
{
    return words[0] >> SpvWordCountShift;
}

/* --- instruction.c ---------------------------------------------------------------------------- */

_Noreturn void spv_fail(struct spv *t, const char *format, ...) BW_PRINTF(2, 3);

#define spv_require(t, condition, ...) ((condition) ? (void)0 : spv_fail(t, __VA_ARGS__))

void spv_require_stage(struct spv *t, VkShaderStageFlags stages);

/* Counts work that is not bounded by the size of the instruction. */
void spv_spend(struct spv *t, uint32_t work);

#define spv_new(t, type, count) ((type *)ir_temp((t)->b->context, count, sizeof(type)))

void spv_index_rules(struct spv *t);
const struct spv_rule *spv_find_rule(const struct spv *t, uint32_t opcode);

/* Makes an instruction the current one, without looking its type up. */
void spv_visit(struct spv *t, const uint32_t *words);

/* Translates an instruction that stands at `place`, SPV_GLOBAL or SPV_LOCAL. */
void spv_translate(struct spv *t, const uint32_t *words, unsigned place);

/* Translates the current instruction by another rule, without its first `skipped` operands. */
void spv_delegate(struct spv *t, const struct spv_rule *rule, unsigned skipped);

uint32_t spv_word(struct spv *t, unsigned operand);
const char *spv_string(struct spv *t, unsigned operand, unsigned *next_operand_out);
struct spv_id *spv_id(struct spv *t, uint32_t id);
struct spv_type *spv_type(struct spv *t, uint32_t id);

/* Whether an FP Fast Math Mode allows all that the IR does with inexact arithmetic. */
bool spv_allows_fast_math(uint32_t mode);

/* x, or a zero if it is a denormal that the current instruction must flush. */
ir_val spv_flush(struct spv *t, ir_val x);

/* The rule for instructions with no bearing on the code. */
void spv_ignore(struct spv *t);

/* NULL for an unknown opcode. Generated from the SPIR-V grammar. */
const char *spv_opcode_name(uint32_t opcode);

/* --- value.c ---------------------------------------------------------------------------------- */

/* Kinds of scalar, as sets of enum ir_type. */
enum {
    SPV_BOOLS = 1 << IR_BOOL,
    SPV_INTS = 1 << IR_I8 | 1 << IR_I16 | 1 << IR_I32 | 1 << IR_I64,
    SPV_FLOATS = 1 << IR_F16 | 1 << IR_F32 | 1 << IR_F64,
    SPV_NUMBERS = SPV_INTS | SPV_FLOATS,
    SPV_ANY = SPV_BOOLS | SPV_NUMBERS,
};

#define SPV_MAX_COMPONENTS 4

/* A scalar or a vector. */
struct spv_vector {
    unsigned count;
    ir_val c[SPV_MAX_COMPONENTS];
};

/* A value as it was defined, so a pointer may have no scalars. */
struct spv_value spv_lookup(struct spv *t, uint32_t id);

/* These take the index of an operand. A `count` of zero stands for any. */
struct spv_value spv_value(struct spv *t, unsigned operand);
const ir_val *spv_value_of_type(struct spv *t, unsigned operand, const struct spv_type *type);
struct spv_vector spv_vector(struct spv *t, unsigned operand, unsigned kinds, unsigned count);
ir_val spv_scalar(struct spv *t, unsigned operand, unsigned kinds);
ir_val spv_index(struct spv *t, unsigned operand); /* any integer, as I32 */
uint64_t spv_constant(struct spv *t, uint32_t id); /* an integer */

/* Checks that the result is a scalar or vector of `kinds`, and yields its component count. */
unsigned spv_result_count(struct spv *t, unsigned kinds);

/* Room for a value of `type`. */
ir_val *spv_new_scalars(struct spv *t, const struct spv_type *type);
ir_val *spv_zeros(struct spv *t, struct spv_type *type);

/* These define the current instruction's result. The first two take its type on trust and keep the
 * scalars; the others check and copy them. */
void spv_define_value(struct spv *t, struct spv_value value);
void spv_define_scalars(struct spv *t, ir_val *scalars);
void spv_define(struct spv *t, const ir_val *scalars, unsigned count);
void spv_define_scalar(struct spv *t, ir_val scalar);
void spv_define_vector(struct spv *t, struct spv_vector vector);

/* An IR variable with a slot for each scalar of `type`. */
ir_var spv_new_local(struct spv *t, const struct spv_type *type);

/* `first` is the I32 index of the value's first slot. */
ir_val *spv_get_local(struct spv *t, ir_var var, ir_val first, struct spv_type *type);
void spv_set_local(struct spv *t, ir_var var, ir_val first, const ir_val *scalars, uint32_t count);

/* --- Other files ------------------------------------------------------------------------------ */

/* scan.c: checks the module's framing, and finds its functions, blocks and writes. */
void spv_scan(struct spv *t);

/* control.c: inlines the entry point. */
void spv_emit_entry_point(struct spv *t);

/* module.c: completes the shader's info once constants are known. */
void spv_finish_modes(struct spv *t);

/* arithmetic.c */
void spv_componentwise(struct spv *t);
struct spv_vector spv_repack(struct spv *t, struct spv_vector from, enum ir_type type);

/* matrix.c */
ir_val spv_dot(struct ir_builder *b, const struct spv_vector *x, const struct spv_vector *y);
void spv_determinant(struct spv *t);
void spv_matrix_inverse(struct spv *t);
