/* Turns our IR into LLVM's, choosing scalars or vectors by each value's shape.
 *
 * F16 is held as i16. A uniform boolean is i1. A varying one, like the execution mask, is a vector
 * of i1 on AVX-512, and elsewhere has all 32 bits of a lane set, as comparisons leave them.
 */
#pragma once

#include "shader/llvm/interface.h"
#include "shader/llvm/ll.h"

#define MAX_RUNS (BW_MAX_LANES / IR_MIN_RUN)

#define STAGING_SLOTS 4

/* How one form of a value reaches other functions: see pieces.c. */
struct passage {
    ll_val place; /* the instruction before which it was last stored */
    uint32_t offset_B;
};

struct value {
    ll_val vector;         /* NULL where one scalar and the stride say it all */
    ll_val runs[MAX_RUNS]; /* the first lane of each run, if that was cheap to compute by itself */
    ll_val guard;          /* whether a guarded shape holds */
    union {
        ll_var variables[2];       /* of a result or parameter: its value, then its guard */
        struct junction *junction; /* of a construct */
    };

    struct passage vector_passage, run_passages[MAX_RUNS], guard_passage;
    uint32_t size;    /* of the instruction and all that it holds */
    bool leaves_list; /* control may never come to the next instruction */
};

/* The entry point, or a piece of it. */
struct function {
    ll_val sink; /* what stores out of range write */
    ll_val staging[STAGING_SLOTS];
    ll_val fallback_staging; /* a struct bw_staging */
    ll_val frame;
    ll_val call, caller_mask; /* of a piece */
};

struct emitter {
    struct ll *ll;
    const struct bw_llvm_job *job;
    const char *tuning;
    struct value *values; /* by id */
    ll_val mask;          /* the active lanes; NULL where all are known to be */
    ll_val zeros;         /* what loads out of range read */
    struct function *entry, *function;
    bool is_cut; /* into pieces */
    uint32_t frame_B;
};

/* pieces.c */
void plan_pieces(struct emitter *e);
void begin_entry(struct emitter *e, struct function *entry, const char *name);
void end_entry(struct emitter *e);

/* The instruction after a piece that starts at `first`, or `first` if none should. */
const struct ir_instr *find_piece_end(const struct emitter *e, const struct ir_instr *first);
void begin_piece(struct emitter *e, struct function *piece);
void end_piece(struct emitter *e);

/* `form`, which may be NULL or in another function, for use where the builder stands. */
ll_val local_form(struct emitter *e, ll_val form, struct passage *passage);

/* control.c */
bool emit_function(const struct bw_llvm_job *job, LLVMModuleRef module, const char *name,
                   const char *tuning);

/* values.c */
static inline struct ir_shape
shape_of(const struct emitter *e, const struct ir_instr *value)
{
    return e->job->shapes[value->id];
}
static inline bool
is_uniform(const struct emitter *e, const struct ir_instr *value)
{
    return ir_shape_is_uniform(shape_of(e, value));
}
static inline bool
is_one_scalar(struct ir_shape shape)
{
    return shape.whole && !shape.guarded;
}

ll_type scalar_type(struct ll *ll, enum ir_type type);
ll_type vector_type(struct ll *ll, enum ir_type type);
ll_val scalar_constant(struct ll *ll, enum ir_type type, uint64_t bits);
ll_val broadcast(struct ll *ll, ll_val scalar);
ll_val get_scalar(struct emitter *e, const struct ir_instr *value);
ll_val get_vector(struct emitter *e, const struct ir_instr *value);
ll_val get_guard(struct emitter *e, const struct ir_instr *value);
bool has_runs(struct emitter *e, const struct ir_instr *value);
void copy_value(struct emitter *e, const struct ir_instr *to, const struct ir_instr *from);

/* The first lane of run `index`, for runs no longer than the value's own. */
ll_val get_run(struct emitter *e, const struct ir_instr *value, unsigned run, unsigned index);
ll_val vector_from_runs(struct ll *ll, const ll_val *runs, struct ir_shape shape);

/* Between booleans and the vectors of i1 that LLVM compares into and selects by. */
ll_val to_bool(struct ll *ll, ll_val bits);
ll_val to_bits(struct ll *ll, ll_val boolean);
ll_val pack_bits(struct ll *ll, ll_val bits); /* into an i32 */
ll_val any_lane(struct ll *ll, ll_val mask);
ll_val active_bits(struct emitter *e);  /* the mask as a vector of i1, or NULL */
ll_val active_lanes(struct emitter *e); /* the mask as an i32 */
ll_val all_active(struct emitter *e);   /* i1, or NULL where that is known */

/* Puts a vector on the stack, to be read by a lane index that is only known at run time. */
ll_val stage_vector(struct emitter *e, unsigned slot, ll_val vector);
ll_val staged_lane(struct ll *ll, ll_val staged, ll_type element, ll_val lane);

/* arithmetic.c: on scalars or on vectors, as the sources are. */
ll_val build_arithmetic(struct ll *ll, enum ir_op op, enum ir_type type, enum ir_type source_type,
                        const ll_val *src);

/* floats.c */
ll_val build_float(struct ll *ll, enum ir_op op, enum ir_type type, const ll_val *src);
ll_val build_float_conversion(struct ll *ll, enum ir_op op, enum ir_type type,
                              enum ir_type source_type, ll_val x);
ll_val build_number_extreme(struct ll *ll, enum ir_op op, enum ir_type type, ll_val x,
                            ll_val y); /* FMIN or FMAX, ignoring NaN */

/* packed.c */
ll_val build_packed(struct ll *ll, enum ir_op op, const ll_val *src);

/* These are NULL where the CPU has no instruction for them. */
ll_val build_round_to_int(struct ll *ll, ll_val x);
ll_val build_quad_pick(struct ll *ll, ll_val words, ll_val indices);

/* runs.c */
void emit_arithmetic(struct emitter *e, const struct ir_instr *instr);

/* lanes.c */
void emit_cross_lane(struct emitter *e, const struct ir_instr *instr);
ll_val build_reduce(struct emitter *e, enum ir_op op, enum ir_type type, ll_val vector,
                    unsigned cluster);
ll_val build_scan(struct emitter *e, enum ir_op op, enum ir_type type, ll_val vector,
                  bool inclusive);
ll_val build_lane_read(struct emitter *e, enum ir_type type, ll_val vector, ll_val lane);

/* load.c, store.c, atomic.c */
void emit_load(struct emitter *e, const struct ir_instr *instr);
void emit_store(struct emitter *e, const struct ir_instr *instr);
void emit_atomic(struct emitter *e, const struct ir_instr *instr);
