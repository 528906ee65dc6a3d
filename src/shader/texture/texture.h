/* What the files of this folder share while they emit one image instruction.
 *
 * Coordinates are made valid in every lane, whatever they hold, before they address memory.
 */
#pragma once

#include "shader/abi.h"
#include "shader/ir/abstract.h"
#include "shader/texture/descriptor.h"
#include "shader/texture/texel.h"

/* An instruction, with the state that it is specialised on. */
struct bw_texture {
    struct ir_builder *b;
    union ir_image_op op;
    union bw_image_state image;
    union bw_sampler_state sampler;
    const struct bw_format *format;
    const ir_val *src;          /* enum ir_image_src; the descriptors are uniform */
    unsigned axis_count;        /* 2 for cubes */
    bool derives_from_quads;    /* the derivatives are those of the coordinates */
    uint32_t *decode_scratch_B; /* for bw_shared_scratch() */
};

/* Emits an instruction, given all but `format` and `axis_count`. Derivatives are explicit. */
void bw_emit_texture(struct bw_texture *t, ir_val results[IR_IMAGE_RESULT_COUNT]);

/* Of the first four results. */
enum ir_type bw_result_type(union ir_image_op op);

/* routine.c: has the routine for each lane's descriptors do the instruction, in those lanes where
 * `is_wanted` holds. `scratch_B` is for bw_shared_scratch(). */
void bw_call_texture_routine(struct ir_builder *b, union ir_image_op op, const ir_val *src,
                             ir_val is_wanted, uint32_t *scratch_B,
                             ir_val results[IR_IMAGE_RESULT_COUNT]);

/* Scratch memory that a shader's instructions use in turn. `*end_B` starts as 0 and is the
 * function's own afterwards. */
ir_val bw_shared_scratch(struct ir_builder *b, uint32_t *end_B, uint32_t size_B);

/* The address of this lane's element of an array in scratch memory. */
struct ir_address bw_lane_address(struct ir_builder *b, ir_val base, uint32_t offset_B,
                                  enum ir_type type);

#define bw_image_field(t, type, field)                        \
    ir_load_field((t)->b, type, (t)->src[IR_IMAGE_SRC_IMAGE], \
                  offsetof(struct bw_image_descriptor, field))
#define bw_sampler_field(t, type, field)                        \
    ir_load_field((t)->b, type, (t)->src[IR_IMAGE_SRC_SAMPLER], \
                  offsetof(struct bw_sampler_descriptor, field))

static inline VkSamplerAddressMode
bw_address_mode(const struct bw_texture *t, unsigned axis)
{
    return (VkSamplerAddressMode)(t->sampler.address_modes >> 3 * axis & 7);
}

static inline bool
bw_is_seamless(const struct bw_texture *t)
{
    return t->op.dim == SpvDimCube && !t->sampler.non_seamless;
}

/* The same bits as another type, cut or extended where the shader and the format disagree. */
ir_val bw_retype(struct ir_builder *b, enum ir_type type, ir_val x);

/* Applies three bits of enum bw_swizzle for each component. */
void bw_swizzle(struct ir_builder *b, unsigned swizzle, ir_val rgba[4]);

/* A texel, or what filtering has made of several. */
struct bw_color {
    ir_val rgba[4];
    ir_val resident;
};

/* --- surface.c: from integer coordinates to texels -------------------------------------------- */

/* A grid of texels: all of an ordinary view, or the luma or chroma of a YCbCr one. */
struct bw_surface {
    struct bw_format format;  /* of its blocks */
    struct bw_format decoded; /* of its texels */
    uint8_t plane;
    uint8_t shift[3]; /* log2 of the subsampling */
};

struct bw_level {
    const struct bw_surface *surface;
    ir_val index;
    ir_val extent_px[3];
    ir_val base;
    ir_val offset_B; /* I64 in a large image */
    ir_val row_pitch_B;
};

/* Valid coordinates; those that the instruction lacks are NULL. */
struct bw_position {
    ir_val px[3];
    ir_val layer, sample;
};

/* Returns how many surfaces the view has. */
unsigned bw_find_surfaces(const struct bw_texture *t, struct bw_surface surfaces[BW_MAX_PLANES]);

ir_val bw_level_extent(const struct bw_texture *t, unsigned axis, ir_val index);
struct bw_level bw_load_level(const struct bw_texture *t, const struct bw_surface *surface,
                              ir_val index);

/* Of the block that holds a texel, from the level's base. */
ir_val bw_block_offset(const struct bw_texture *t, const struct bw_level *level,
                       struct bw_position at);
struct ir_address bw_block_address(const struct bw_texture *t, const struct bw_level *level,
                                   ir_val offset_B, unsigned flags);

/* Loads a texel in the surface's decoded format. Yields whether it is resident. */
ir_val bw_load_texel(const struct bw_texture *t, const struct bw_level *level,
                     struct bw_position at, unsigned flags, ir_val *words);

/* pairs.c: a texel and its right neighbour, in each of two rows. */
struct bw_pairs {
    ir_val x_px, y_px[2], layer;
    ir_val wraps; /* where the neighbour is the first of the row; may be NULL */
};

/* Bits above a texel's own, and a neighbour beyond the row, hold anything. */
bool bw_can_load_pairs(const struct bw_texture *t, const struct bw_surface *surface);
void bw_load_pairs(const struct bw_texture *t, const struct bw_level *level,
                   const struct bw_pairs *at, ir_val texels[4]);

/* window.c: the same four texels, for fewer loads, where a quad's lie close together. */
struct bw_texel_window {
    ir_val left_px, top_px; /* the same within a quad */
    ir_val column, row;     /* of each lane's first texel in it */
    ir_val holds_all;       /* uniform: only then may it be loaded */
};

bool bw_can_load_window(const struct bw_texture *t, const struct bw_surface *surface);
struct bw_texel_window bw_place_window(const struct bw_texture *t, const struct bw_level *level,
                                       ir_val x_px, ir_val y_px);
void bw_load_window(const struct bw_texture *t, const struct bw_level *level,
                    const struct bw_texel_window *window, ir_val texels[4]);

/* s3tc.c: texel number `texel` of a BC1 to BC5 block, in the decoded format. */
ir_val bw_decode_s3tc(struct ir_builder *b, const struct bw_format *format, const ir_val *words,
                      ir_val texel);

/* --- cube.c ----------------------------------------------------------------------------------- */

/* The face that a direction points at. */
struct bw_face {
    ir_val is_z, is_y; /* z wins */
    ir_val sign;       /* of the major axis, as a float's sign bit */
    ir_val index;
};

struct bw_face bw_select_face(struct ir_builder *b, const ir_val direction[3]);

/* A direction or its derivative in a face's terms: s, t, and the distance from the centre. */
void bw_face_coordinates(struct ir_builder *b, const struct bw_face *face, const ir_val vector[3],
                         ir_val out[3]);

/* Moves a texel that is one step outside its face onto the neighbouring face. */
void bw_cross_edge(struct ir_builder *b, ir_val size_px, ir_val px[2], ir_val *face);

/* --- lod.c: from the instruction's operands to a point and its levels ------------------------- */

struct bw_point {
    ir_val coord[3];
    ir_val ddx[3], ddy[3]; /* NULL with an explicit level of detail */
    ir_val layer;          /* valid; the first face of a cube; NULL without layers */
    ir_val face;
    ir_val is_magnified; /* uniform BOOL, or NULL: a hint that the level is 0 and quads are small */
};

struct bw_lod {
    ir_val unclamped;  /* this and the next count in BW_LOD_ONE */
    ir_val level;      /* within the view; a whole number unless levels are blended */
    bool is_rough;     /* the level still needs bw_refine_lod() */
    ir_val may_minify; /* uniform BOOL: otherwise the level is 0 in every lane */
    ir_val linear;     /* BOOL: the filter within a level */
    ir_val tap_count;  /* F32; NULL unless sampling is anisotropic */
    ir_val major[3];   /* the long axis of the footprint */
};

struct bw_point bw_find_point(const struct bw_texture *t);
struct bw_lod bw_find_lod(const struct bw_texture *t, const struct bw_point *point);

/* Corrects the fraction of a rough level of detail, whose whole part is right already. */
ir_val bw_refine_lod(struct ir_builder *b, ir_val rough);

/* --- filter.c and filter8.c: filtering within one level --------------------------------------- */

struct bw_color bw_filter(const struct bw_texture *t, const struct bw_level *level,
                          const struct bw_point *point, ir_val linear);
struct bw_color bw_gather(const struct bw_texture *t, const struct bw_level *level,
                          const struct bw_point *point);

/* x where `weight` is 0; otherwise x and y, mixed or reduced as the sampler says. */
ir_val bw_blend(const struct bw_texture *t, ir_val x, ir_val y, ir_val weight);

/* What to add to a chroma coordinate, in chroma texels. */
static inline float
bw_chroma_offset(const struct bw_texture *t, const struct bw_surface *surface, unsigned axis)
{
    const bool cosited = surface->shift[axis] && !(t->sampler.chroma_midpoint >> axis & 1);
    return cosited && t->sampler.chroma_linear ? 0.25f : 0;
}

/* The fixed-point filter keeps two channels of 8.8 bits in each of a colour's first two values. */
bool bw_can_filter8(const struct bw_texture *t, const struct bw_surface *surface);
struct bw_color bw_filter8(const struct bw_texture *t, const struct bw_level *level,
                           const struct bw_point *point, ir_val linear);
ir_val bw_blend8(struct ir_builder *b, ir_val x, ir_val y, ir_val weight); /* below 2^16 */
void bw_finish8(struct ir_builder *b, const struct bw_surface *surface, struct bw_color *color);

/* --- The instructions ------------------------------------------------------------------------- */

struct bw_color bw_emit_sample(const struct bw_texture *t); /* sample.c */
struct bw_color bw_emit_gather(const struct bw_texture *t);
struct bw_color bw_emit_access(const struct bw_texture *t); /* access.c: by integer coordinates */

/* ycbcr.c: the sampler's conversion of a filtered colour. */
void bw_convert_ycbcr(const struct bw_texture *t, ir_val rgba[4]);
