/* The abstract operations: what the front end emits and lowering replaces. */
#pragma once

#include <spirv/unified1/spirv.h>

#include "shader/ir/builder.h"

/* --- Resources -------------------------------------------------------------------------------- */

/* Element `index` (src[0], which may vary between lanes) of a binding, as I64. Once lowered it is
 * the host address of the descriptor's bytes, or of zeros where there is no such descriptor. */
ir_val ir_descriptor(struct ir_builder *b, uint32_t set, uint32_t binding, ir_val index);

/* Likewise for a sampler, or the sampler half of a combined image sampler. */
ir_val ir_sampler(struct ir_builder *b, uint32_t set, uint32_t binding, ir_val index);

/* The bytes of a uniform or storage buffer or an inline block: results[0] is the I64 base, for
 * IR_MEM_DEVICE accesses, and results[1] the I32 limit. */
ir_val ir_buffer(struct ir_builder *b, uint32_t set, uint32_t binding, ir_val index);

static inline uint32_t
ir_descriptor_set(const struct ir_instr *instr)
{
    return instr->imm >> 32;
}
static inline uint32_t
ir_descriptor_binding(const struct ir_instr *instr)
{
    return (uint32_t)instr->imm;
}

/* The base of workgroup memory. Access it with IR_MEM_SHARED and no limit. */
ir_val ir_shared(struct ir_builder *b);

/* Waits for the whole workgroup, or in tessellation control the whole patch. */
void ir_barrier(struct ir_builder *b);

/* A workgroup barrier that yields whether `condition` held in any invocation. */
ir_val ir_barrier_vote(struct ir_builder *b, ir_val condition);

/* --- Images ----------------------------------------------------------------------------------- */

enum ir_image_kind {
    IR_IMAGE_SAMPLE, /* implicit level unless it has LOD or DDX */
    IR_IMAGE_GATHER,
    IR_IMAGE_FETCH, /* sampled images and uniform texel buffers */
    IR_IMAGE_READ,  /* storage images, storage texel buffers and input attachments */
    IR_IMAGE_STORE,
    IR_IMAGE_ATOMIC,
    IR_IMAGE_SIZE, /* the dimensions, then the layers; cube arrays count cubes */
    IR_IMAGE_LEVELS,
    IR_IMAGE_SAMPLES,
    IR_IMAGE_LOD,
};

/* The imm of IR_IMAGE, and of IR_IMAGE_WRITE, which stores and atomics use. */
union ir_image_op {
    struct {
        enum ir_image_kind kind : 4;
        unsigned dim : 4;      /* SpvDim; input attachments arrive as 2D arrays */
        enum ir_type type : 4; /* of texels: F32, I32 or I64 */
        enum ir_atomic_op atomic : 4;
        unsigned format : 8;    /* SpvImageFormat, as declared; often unknown */
        unsigned component : 2; /* to gather */
        bool arrayed : 1;
        bool multisampled : 1;
        bool is_signed : 1;
        bool sparse : 1; /* the residency result is wanted */
        bool is_volatile : 1;
        bool is_input_attachment : 1;
    };
    uint64_t bits;
};

/* All are 32 bits wide but for descriptors and 64-bit texels, and NULL where absent. Projection is
 * already divided out, and a gather with four offsets is four gathers. */
enum ir_image_src {
    IR_IMAGE_SRC_IMAGE,
    IR_IMAGE_SRC_SAMPLER,
    IR_IMAGE_SRC_COORD, /* four: as SPIR-V orders them, so the layer follows the dimensions */
    IR_IMAGE_SRC_LOD = IR_IMAGE_SRC_COORD + 4,
    IR_IMAGE_SRC_BIAS,
    IR_IMAGE_SRC_MIN_LOD,
    IR_IMAGE_SRC_DREF,
    IR_IMAGE_SRC_SAMPLE,
    IR_IMAGE_SRC_OFFSET,                        /* three */
    IR_IMAGE_SRC_DDX = IR_IMAGE_SRC_OFFSET + 3, /* three */
    IR_IMAGE_SRC_DDY = IR_IMAGE_SRC_DDX + 3,    /* three */
    IR_IMAGE_SRC_DATA = IR_IMAGE_SRC_DDY + 3,   /* four; an atomic's value, then its comparator */
    IR_IMAGE_SRC_COUNT = IR_IMAGE_SRC_DATA + 4,
};

#define IR_IMAGE_RESIDENT 4 /* the index of the BOOL result */
#define IR_IMAGE_RESULT_COUNT 5

/* Has four results of `op.type` (I32 for sizes and counts, F32 for levels of detail), then whether
 * every texel was resident. */
ir_val ir_image(struct ir_builder *b, union ir_image_op op, const ir_val src[IR_IMAGE_SRC_COUNT]);

/* --- Stage interfaces ------------------------------------------------------------------------- */

/* One component of a built-in input that is not a slot. Subgroup sizes, masks and lane ids, and
 * DeviceIndex, are the front end's own business. */
ir_val ir_sysval(struct ir_builder *b, SpvBuiltIn builtin, unsigned component, enum ir_type type);

static inline SpvBuiltIn
ir_sysval_builtin(const struct ir_instr *instr)
{
    return (SpvBuiltIn)(instr->imm >> 8);
}
static inline unsigned
ir_sysval_component(const struct ir_instr *instr)
{
    return instr->imm & 0xff;
}

/* The sources of inputs and outputs. Values are I32 or F32, and a slot is an enum bw_slot. `vertex`
 * is NULL unless the variable is per vertex in an array. `slot` is constant, except for inputs of
 * tessellation and geometry shaders and outputs of tessellation control, where it and `vertex` may
 * be anything, in range or not. */
enum {
    IR_SRC_SLOT,
    IR_SRC_VERTEX,
    IR_SRC_VALUE,
};

ir_val ir_input(struct ir_builder *b, enum ir_type type, ir_val slot, ir_val vertex);

/* Tessellation control writes its outputs as it goes, and may read them. Geometry shaders write
 * theirs just before each vertex is emitted; the other stages write each once, at the very end. */
void ir_output(struct ir_builder *b, ir_val slot, ir_val vertex, ir_val value);
ir_val ir_read_output(struct ir_builder *b, enum ir_type type, ir_val slot, ir_val vertex);

/* The imm of IR_INTERPOLATE. Its sources are the constant slot, then x and y. */
enum ir_interpolate_at {
    IR_AT_CENTROID,
    IR_AT_SAMPLE, /* x is the I32 sample index */
    IR_AT_OFFSET,
};

ir_val ir_interpolate(struct ir_builder *b, enum ir_interpolate_at at, uint32_t slot, ir_val x,
                      ir_val y);

/* The front end follows a terminate with a break to the end of the shader. */
void ir_terminate(struct ir_builder *b);
void ir_demote(struct ir_builder *b);
ir_val ir_is_helper(struct ir_builder *b);

/* The stream is the imm. */
void ir_emit_vertex(struct ir_builder *b, unsigned stream);
void ir_end_primitive(struct ir_builder *b, unsigned stream);

/* Differences within a quad. Each run of four lanes is a quad: top left, top right, bottom left,
 * bottom right. */
ir_val ir_ddx(struct ir_builder *b, ir_val x, bool fine);
ir_val ir_ddy(struct ir_builder *b, ir_val x, bool fine);
