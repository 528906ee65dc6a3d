/* The work that a pass has recorded and not yet run. The queue's thread writes it, and the pool
 * then reads it. */
#pragma once

#include <string.h>

#include "raster/assembly.h"
#include "raster/draw_state.h"
#include "shader/stages/vertex.h"
#include "util/array.h"

/* What the primitives of one draw share. */
struct bw_draw_record {
    const struct bw_draw_state *state;
    const struct bw_shader_env *env; /* only as long as its push constants; see bw_draw_env() */
    const uint8_t *push;             /* NULL, or push constants in place of those */
    uint32_t push_B;
    const struct bw_code *fragment_code;
    struct bw_raster_counters *counters;
    const struct bw_code *vertex_code; /* NULL for submitted primitives */
    struct bw_vertex_args vertex_args;
    bool packs_instances; /* the code has instance_per_lane */
    bool view_index_from_device;
};

/* A thread's own copy of an environment. `original` starts as NULL. */
struct bw_env_copy {
    const struct bw_shader_env *original;
    struct bw_shader_env env;
};

/* Draws that differ only in their push constants share the rest of their environment. The result
 * lasts until `copy` is used again. */
static inline const struct bw_shader_env *
bw_draw_env(const struct bw_draw_record *draw, struct bw_env_copy *copy)
{
    if (!draw->push)
        return draw->env;
    if (copy->original != draw->env)
        memcpy(&copy->env, draw->env, offsetof(struct bw_shader_env, push));
    copy->original = draw->env;
    memcpy(copy->env.push, draw->push, draw->push_B);
    return &copy->env;
}

struct bw_clear_record {
    uint32_t surface;
    struct bw_texel texel;
    struct bw_box box;
    uint32_t first_layer, layer_count;
};

#define BW_MAX_PIECE_PRIMITIVES 4096 /* in all of its instances */
#define BW_MAX_PIECE_VERTICES_B (1u << 20)

enum bw_piece_kind {
    BW_PIECE_DRAW,
    BW_PIECE_SUBMITTED,
    BW_PIECE_CLEAR,
};

/* A list of primitives. Readers may look BW_LANES primitives past its end. */
struct bw_primitive_list {
    const uint32_t *vertices_B; /* offsets from the first vertex */
    const bool *continues;      /* may be NULL */
    const uint32_t *ids;        /* NULL to count from `first_id`, again in each instance */
    uint32_t count;
    uint32_t first_id, per_instance;
};

/* Part of one draw in one view, or a clear. */
struct bw_piece {
    enum bw_piece_kind kind;
    uint32_t view;
    const struct bw_draw_record *draw;
    union {
        struct {
            struct bw_assembler assembler;
            uint32_t count; /* of primitives in each instance */
            uint32_t first_instance, instance_count;
        };
        struct {
            struct bw_primitive_list list;
            const void *vertices;
            uint32_t vertex_count;
        } submitted;
        const struct bw_clear_record *clear;
    };

    /* Results of binning. */
    uint32_t shaded_vertices;
    float stipple_count;
};

struct bw_batch {
    struct bw_array pieces;   /* struct bw_piece */
    struct bw_array job_ends; /* uint32_t: each job is the pieces up to here, for one thread */
    uint32_t open_job_cost;
    uint32_t vertex_scratch_B, fragment_scratch_B;
    bool in_order; /* a stipple pattern runs on from one piece into the next */
    bool counts;   /* some draw has counters */
    bool sorts;    /* some draw has `nearest_wins` */
};
