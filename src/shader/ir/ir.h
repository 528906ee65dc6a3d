/* The IR: structured SSA over scalars, run by several invocations, its lanes, at once.
 *
 * A function is a tree of ifs, blocks and loops. A break leaves any enclosing construct, which
 * covers continue, return and switch. All lanes are active on entry, and nothing runs with no
 * active lane. Whether a value is a scalar or a vector in the machine is for the back end to find.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "shader/ir/ops.h"
#include "util/arena.h"
#include "util/maxima.h"

enum ir_type {
    IR_VOID,
    IR_BOOL,
    IR_I8,
    IR_I16,
    IR_I32,
    IR_I64, /* also addresses */
    IR_F16,
    IR_F32,
    IR_F64,
};

static inline bool
ir_type_is_float(enum ir_type type)
{
    return type >= IR_F16;
}

static inline unsigned
ir_type_bits(enum ir_type type)
{
    static const uint8_t bits[] = {0, 1, 8, 16, 32, 64, 16, 32, 64};
    return bits[type];
}

static inline enum ir_type
ir_int_type(unsigned bits)
{
    return (enum ir_type)(IR_I8 + bw_log2(bits / 8));
}

static inline enum ir_type
ir_float_type(unsigned bits)
{
    return (enum ir_type)(IR_F16 + bw_log2(bits / 16));
}

enum ir_flags {
    IR_EXACT = 1 << 0, /* arithmetic: never fused or rearranged */

    IR_MEM_DEVICE = 1 << 1, /* the base is a bw_address, not a host pointer */
    IR_MEM_CONSTANT =
        1 << 2,            /* nothing writes it while the function runs: loads merge and move up */
    IR_MEM_LOCAL = 1 << 3, /* this thread's alone: a store may write back inactive lanes' bytes,
                            * so it needs IR_MEM_SAFE or a limit, and atomics take no lock */
    IR_MEM_SAFE = 1 << 4,  /* the address is valid in every lane, active or not */
    IR_MEM_VOLATILE = 1 << 5, /* other threads may write it: each access happens, whole */
    IR_MEM_SHARED = 1 << 6,   /* workgroup memory: out of range it gives any value, harmlessly */
    IR_MEM_SMALL = 1 << 7,    /* offsets stay below 2 GiB */
    IR_MEM_FIELD = 1 << 10,   /* valid whichever branches were taken, so it may leave them */

    IR_MEM_PADDED = 1 << 11, /* 16 bytes can be read at any address that is loaded from */
    IR_MEM_GATED = 1 << 12,  /* the limit is all or nothing, and bounds no inactive lane */

    IR_SCAN_INCLUSIVE = 1 << 8,
    IR_NO_UNROLL = 1 << 9, /* loops */
    IR_NO_SELECT = 1 << 9, /* ifs: stays a branch, however little it holds */
};

#define IR_MAX_ACCESS_B 16             /* of one lane, in a load or store of several components */
#define IR_MAX_RESULTS IR_MAX_ACCESS_B /* of anything but a construct */

struct ir_list {
    struct ir_instr *first, *last;
    struct ir_instr *owner;      /* NULL for a shader's body */
    struct ir_list *outer;       /* the list that holds the owner */
    struct ir_instr *first_exit; /* its first instruction that is or holds a break of the owner */
    uint32_t depth;
    bool is_open;   /* while it is being built */
    bool has_ended; /* nothing more in it could run */
};

/* An instruction is also the value that it yields. One that yields several has `results`. */
struct ir_instr {
    enum ir_op op : 8;
    enum ir_type type : 8;
    uint16_t flags; /* enum ir_flags */
    uint32_t id;    /* below the shader's `instr_count`, for tables on the side */
    uint32_t src_count, result_count;
    uint64_t imm;          /* a constant's bits; otherwise as the builder function says */
    struct ir_instr **src; /* optional sources are NULL; a loop's are its first parameters */
    struct ir_instr **results;
    struct ir_instr *next;
    struct ir_list *list;    /* where it is visible; NULL for everywhere */
    struct ir_instr *parent; /* the owner of a result or parameter */
    uint64_t max;            /* no lane, active or not, holds more than this, unsigned */
    uint8_t zeros;           /* nor has it fewer trailing zero bits */
    union {
        struct ir_construct *construct;
        const uint64_t *lanes; /* BW_MAX_LANES, repeating in a narrower shader */
        const void *table;     /* `imm` bytes */
        struct {
            struct ir_instr *target;     /* of a jump */
            struct ir_instr *next_break; /* of the same target */
        };
    };
};

typedef struct ir_instr *ir_val;

/* Each list ends in a jump, or in a construct that is never left at its end. */
struct ir_construct {
    struct ir_list body, otherwise;
    ir_val *params; /* as many as the loop has sources */
    struct ir_instr *breaks;
    uint32_t break_count;
};

/* A variable: `length` slots in each invocation. */
typedef struct {
    uint32_t index;
    enum ir_type type; /* what ir_get() yields */
} ir_var;

struct ir_shader {
    struct ir_context *context; /* NULL once it is kept */
    struct ir_shader *next;
    struct bw_arena arena;
    struct ir_list body;
    uint32_t lanes;
    uint32_t instr_count;
    uint32_t var_count;
    uint32_t *var_lengths;
    uint32_t scratch_B;
    bool has_escapes; /* some value is used outside its list */
};

#define ir_foreach(instr, list) \
    for (struct ir_instr *instr = (list)->first; instr; instr = instr->next)

static inline bool
ir_is(const struct ir_instr *instr, enum ir_op_property property)
{
    return ir_ops[instr->op].properties & property;
}

static inline bool
ir_is_const(const struct ir_instr *value)
{
    return value->op == IR_CONST;
}

/* Calls `visit` for every instruction of a list in order, a construct before what it holds. */
void ir_walk(const struct ir_list *list, void (*visit)(struct ir_instr *, void *), void *data);

/* Likewise for one instruction and all that it holds. */
void ir_walk_instr(struct ir_instr *instr, void (*visit)(struct ir_instr *, void *), void *data);

/* Splits an integer, which may be NULL for zero, into a constant and the rest, which may be
 * NULL. */
ir_val ir_split_offset(ir_val value, uint64_t *constant);

/* Finds the value in each lane, if all are known at compile time. */
bool ir_lane_values(const struct ir_instr *value, uint64_t bits[BW_MAX_LANES]);

static inline int64_t
ir_sign_extend(uint64_t bits, enum ir_type type)
{
    const unsigned unused = 64 - ir_type_bits(type);
    return (int64_t)(bits << unused) >> unused;
}

/* Why a call into the compiler failed. */
struct bw_error {
    char message[512];
};

/* Runs `job` on a large stack of the compiler's own, in the default floating-point mode. Returns
 * what it passed to ir_fail(), or success. Frees every shader that the job did not keep. */
VkResult ir_run(void (*job)(struct ir_context *, void *), void *data, struct bw_error *error);

/* Ends the running job. Bad SPIR-V is IR_BAD_SHADER; running out of memory fails by itself. */
_Noreturn void ir_fail(struct ir_context *context, VkResult result, const char *format, ...)
    BW_PRINTF(3, 4);

#define IR_BAD_SHADER VK_ERROR_UNKNOWN

/* Zeroed memory that lasts until the job ends. */
void *ir_temp(struct ir_context *context, size_t count, size_t size_B);

/* Gives the job's further shaders this many lanes, in place of BW_LANES. */
void ir_set_lanes(struct ir_context *context, unsigned lanes);

struct ir_shader *ir_shader_create(struct ir_context *context);

/* Lets a shader outlive its job. From then on it is read-only, for any thread. */
void ir_shader_keep(struct ir_shader *shader);
void ir_shader_destroy(struct ir_shader *shader);

/* Writes the shader to stderr. */
void ir_print(const struct ir_shader *shader, const char *title);

/* Fails the job where the shader breaks a rule of the IR. */
void ir_validate(const struct ir_shader *shader, const char *after);

struct ir_builder;
