/* Types and decorations. */
#pragma once

#include "shader/ir/abstract.h"

struct spv;

enum spv_decoration_flags {
    SPV_HAS_BUILTIN = 1 << 0,
    SPV_HAS_LOCATION = 1 << 1,
    SPV_HAS_OFFSET = 1 << 2,
    SPV_HAS_SPEC_ID = 1 << 3,
    SPV_HAS_STREAM = 1 << 4,
    SPV_HAS_XFB_BUFFER = 1 << 5,
    SPV_HAS_XFB_STRIDE = 1 << 6,
    SPV_ALIASED = 1 << 7,
    SPV_BLOCK = 1 << 8,
    SPV_BUFFER_BLOCK = 1 << 9,
    SPV_CENTROID = 1 << 10,
    SPV_COHERENT = 1 << 11, /* or volatile */
    SPV_FLAT = 1 << 12,
    SPV_NO_CONTRACTION = 1 << 13,
    SPV_NO_PERSPECTIVE = 1 << 14,
    SPV_NON_WRITABLE = 1 << 15,
    SPV_PATCH = 1 << 16,
    SPV_ROW_MAJOR = 1 << 17,
    SPV_SAMPLE = 1 << 18,
    SPV_HAS_FAST_MATH = 1 << 19,
};

/* All that decorates an id or a member. Whatever is absent is zero. */
struct spv_decorations {
    uint32_t flags; /* enum spv_decoration_flags */
    uint32_t builtin, spec_id, rounding, fast_math;
    uint32_t set, binding;
    uint32_t location, component, index;
    uint32_t offset_B, array_stride_B, matrix_stride_B;
    uint32_t stream, xfb_buffer, xfb_stride_B;
};

enum spv_type_kind {
    SPV_VOID,
    SPV_SCALAR,
    SPV_VECTOR,
    SPV_MATRIX,
    SPV_ARRAY,
    SPV_STRUCT,
    SPV_POINTER,
    SPV_IMAGE,         /* one scalar: its descriptor */
    SPV_SAMPLER,       /* likewise */
    SPV_SAMPLED_IMAGE, /* the image's descriptor, then the sampler's */
    SPV_FUNCTION,
};

struct spv_member {
    struct spv_type *type;
    uint32_t first_scalar;
    struct spv_decorations decorations; /* `offset_B` is filled in even where none was given */
};

struct spv_type {
    enum spv_type_kind kind;
    enum ir_type scalar; /* of scalars, vectors and matrices; otherwise IR_VOID */
    bool is_signed;
    bool is_opaque;           /* is or holds a descriptor or a pointer to a variable */
    uint32_t flags;           /* enum spv_decoration_flags */
    uint32_t length;          /* components, columns, elements or members; 0 in a runtime array */
    struct spv_type *element; /* or the pointee, which a forward pointer lacks */
    struct spv_member *members;
    uint32_t depth;

    /* A value is a flat list of scalars. A count above SPV_MAX_SCALARS means that there can be no
     * such value. */
    uint32_t scalar_count;
    const uint8_t *scalar_types; /* see spv_scalar_types() */

    /* In memory: as decorated, or else tightly packed. Sizes saturate. */
    uint32_t size_B, alignment_B, stride_B;

    SpvStorageClass storage;
    union ir_image_op image;
};

/* The scalars of a variable pointer into a storage buffer. Other pointers have one. */
enum {
    SPV_POINTER_BASE,
    SPV_POINTER_OFFSET,
    SPV_POINTER_LIMIT,
    SPV_POINTER_SCALARS,
};

static inline bool
spv_is_composite(const struct spv_type *type)
{
    return type->kind >= SPV_VECTOR && type->kind <= SPV_STRUCT;
}

static inline bool
spv_is_address(const struct spv_type *type)
{
    return type->kind == SPV_POINTER && type->storage == SpvStorageClassPhysicalStorageBuffer;
}

/* The type itself, or the element of its innermost array. */
static inline const struct spv_type *
spv_without_arrays(const struct spv_type *type)
{
    while (type->kind == SPV_ARRAY)
        type = type->element;
    return type;
}

/* Whether a pointer leads to an array of storage buffers, rather than to bytes. */
static inline bool
spv_points_to_buffers(const struct spv_type *type)
{
    return type->storage == SpvStorageClassStorageBuffer && type->element->kind == SPV_ARRAY &&
           spv_without_arrays(type->element)->flags & SPV_BLOCK;
}

/* What a scalar occupies in memory. */
static inline enum ir_type
spv_stored_type(enum ir_type type)
{
    return type == IR_BOOL ? IR_I32 : type;
}

/* Part `index` of a composite, which must have one. Adds its position to `first_scalar`. */
struct spv_type *spv_part(struct spv *t, const struct spv_type *type, uint32_t index,
                          uint32_t *first_scalar);

/* The enum ir_type of each scalar of a value. */
const uint8_t *spv_scalar_types(struct spv *t, struct spv_type *type);

/* Fails unless the types are alike but for signedness and decorations. */
void spv_match_types(struct spv *t, const struct spv_type *found, const struct spv_type *wanted);

struct spv_decorations spv_decorations(struct spv *t, uint32_t id);
void spv_decorate_members(struct spv *t, uint32_t id, struct spv_type *type);
