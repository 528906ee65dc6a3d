/* Variables, and pointers whose origin is known while translating. */
#pragma once

#include "shader/spirv/translator.h"

enum spv_space {
    SPV_SPACE_LOCAL,      /* an IR variable; positions count scalars */
    SPV_SPACE_TABLE,      /* a local array that only ever holds one constant; likewise */
    SPV_SPACE_INTERFACE,  /* an input, or a tessellation control output; likewise */
    SPV_SPACE_MEMORY,     /* positions count bytes */
    SPV_SPACE_DESCRIPTOR, /* positions count the elements of a binding */
    SPV_SPACE_TEXEL,
};

#define SPV_NO_SLOT BW_SLOT_COUNT
#define SPV_NO_BUILTIN SpvBuiltInMax

/* Where one scalar of an input or output lives. */
struct spv_slot {
    uint16_t slot;     /* enum bw_slot, or SPV_NO_SLOT for a system value */
    uint8_t component; /* of a built-in */
    uint8_t type;      /* enum ir_type */
    bool is_signed;
    SpvBuiltIn builtin;
};

struct spv_variable {
    uint32_t id;
    enum spv_space space;
    struct spv_type *type; /* of the pointer */
    struct spv_decorations decorations;
    struct spv_variable *next; /* among the outputs, or among the arrays of storage buffers */

    ir_var local;
    struct spv_id *constant; /* what a table holds */
    uint32_t shared_offset_B;
    bool is_placed; /* in shared memory */

    /* Inputs and outputs. */
    struct spv_slot *slots; /* for each scalar of one vertex */
    uint32_t slot_count;
    bool is_per_vertex; /* its outermost array picks a vertex */
};

/* How the matrices of a struct member lie in memory. */
struct spv_matrix_layout {
    uint32_t stride_B; /* zero for tightly packed columns */
    bool row_major;
};

struct spv_pointer {
    enum spv_space space;
    SpvStorageClass storage;
    struct spv_type *type;         /* of the pointee */
    struct spv_variable *variable; /* NULL in a variable pointer */
    uint32_t access; /* enum spv_decoration_flags, gathered on the way from the variable */

    /* The position is `first + offset`. `offset` may be NULL. Where positions count scalars, it is
     * a multiple of `step` and at most `span`. */
    uint32_t first, span, step;
    ir_val offset;

    /* Memory. In a variable pointer to an array of buffers, `base` tells the variables apart. */
    ir_val base, limit;
    struct spv_matrix_layout matrices;

    /* Interfaces: the vertex once it is chosen, and `offset` as a distance in slots. */
    ir_val vertex, slot_offset;

    /* Texels. */
    union ir_image_op image;
    ir_val *image_src;
};

/* --- pointer.c -------------------------------------------------------------------------------- */

struct spv_pointer spv_pointer(struct spv *t, unsigned operand);
void spv_define_pointer(struct spv *t, const struct spv_pointer *pointer);

/* A pointer as scalars, which can be selected and stored. */
ir_val *spv_pointer_scalars(struct spv *t, const struct spv_pointer *pointer,
                            const struct spv_type *type);

ir_val spv_position(struct spv *t, const struct spv_pointer *pointer);

/* Moves a pointer to a member or an element. */
void spv_step(struct spv *t, struct spv_pointer *pointer, ir_val index);

/* Turns a pointer that has reached a buffer's descriptor into one to its bytes. */
void spv_open_buffer(struct spv *t, struct spv_pointer *pointer);

/* --- variable.c ------------------------------------------------------------------------------- */

struct spv_value spv_variable_value(struct spv *t, struct spv_variable *variable);
void spv_zero_shared_memory(struct spv *t);

/* --- memory.c --------------------------------------------------------------------------------- */

ir_val *spv_load(struct spv *t, const struct spv_pointer *pointer);
void spv_store(struct spv *t, const struct spv_pointer *pointer, struct spv_value value);

/* The address of a pointer in SPV_SPACE_MEMORY. */
struct ir_address spv_address(struct spv *t, const struct spv_pointer *pointer, bool writes);

/* --- slots.c ---------------------------------------------------------------------------------- */

/* Gives each scalar of an input or output its slot, and describes them in the shader's info. */
void spv_assign_slots(struct spv *t, struct spv_variable *variable);

/* --- interface.c ------------------------------------------------------------------------------ */

ir_val *spv_load_interface(struct spv *t, const struct spv_pointer *pointer);
void spv_store_interface(struct spv *t, const struct spv_pointer *pointer, ir_val *scalars);

/* Notes that the outputs behind a pointer are written. */
void spv_note_outputs(struct spv *t, const struct spv_pointer *pointer);

/* Copies the outputs that are kept in local variables to their slots. */
void spv_write_outputs(struct spv *t);

/* The InterpolateAt instructions. The rule's argument is an enum ir_interpolate_at. */
void spv_interpolate(struct spv *t);

/* --- stage.c ---------------------------------------------------------------------------------- */

ir_val spv_system_value(struct spv *t, SpvBuiltIn builtin, unsigned component, enum ir_type type);
