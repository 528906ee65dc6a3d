/* The rasteriser's own state, and how work enters its batch. */
#pragma once

#include "raster/front.h"

#define BW_RECORD_MEMORY_B (32u << 20)

/* What the next draw can share with the last. */
struct bw_draw_cache {
    const struct bw_draw_state *state; /* NULL where nothing is valid */
    const struct bw_shader_env *env;
    uint32_t push_B; /* that `env` has */
    bool counts, is_submitted;
    struct bw_vertex_layout layout;
    struct bw_vertex_key vertex_key;
    struct bw_fragment_key fragment_key;
    const struct bw_vertex_source *sources;
    const struct bw_code *vertex_code, *fragment_code;
};

/* The draw that primitives are being submitted for. */
struct bw_submission {
    struct bw_draw draw;
    struct bw_vertex_layout layout;
    uint32_t vertices_each;
    const struct bw_draw_record *record; /* NULL where there is nothing to draw */
};

struct bw_raster {
    struct bw_bins bins;
    struct bw_worker *worker;
    struct bw_binner *binners;
    struct bw_framebuffer framebuffer;
    bool dropped_work;
    bool is_protected; /* the pass must leave nothing behind */

    struct bw_batch batch;
    uint8_t *records; /* what the batch's pieces point at */
    size_t records_B;

    struct bw_draw_cache cache;
    struct bw_submission submission;
};

/* Makes sure that `size_B` bytes of records are free. Returns false where that took a flush, which
 * ends the life of every record. */
bool bw_raster_reserve(struct bw_raster *raster, size_t size_B);

/* Takes reserved bytes, rounded up to 16. */
static inline void *
bw_raster_record(struct bw_raster *raster, size_t size_B)
{
    void *record = raster->records + raster->records_B;
    raster->records_B += bw_align(size_B, 16);
    return record;
}

/* `cost` is about the number of its primitives. It may run the batch, but records live on. */
void bw_raster_add_piece(struct bw_raster *raster, const struct bw_piece *piece, uint32_t cost);

/* Records what the draw's fragments need. NULL where there is no code for them. */
struct bw_draw_record *bw_raster_record_draw(struct bw_raster *raster, const struct bw_draw *draw,
                                             const struct bw_vertex_layout *submitted,
                                             unsigned vertices_each);

/* The most primitives that one piece may have. */
static inline uint32_t
bw_piece_limit(const struct bw_draw_state *state)
{
    return BW_MIN(BW_MAX_PIECE_PRIMITIVES, BW_MAX_PIECE_VERTICES_B / (3 * state->stride_B));
}
