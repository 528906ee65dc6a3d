/* Records draws, and cuts them into pieces. */
#include <string.h>

#include "pipeline/program.h"
#include "raster/context.h"
#include "raster/submit.h"
#include "raster/vertex_shader.h"
#include "shader/resources/runtime.h"

#define MAX_DRAW_RECORDS_B                                                                \
    (BW_MAX_DRAW_STATE_B + sizeof(struct bw_shader_env) + sizeof(struct bw_draw_record) + \
     BW_MAX_VERTEX_ATTRIBUTES * sizeof(struct bw_vertex_source) + 64)

#define PIECE_COST 16 /* in primitives */
#define SMALLEST_PIECE 256
#define PIECES_PER_DRAW 8

/* Instances this small would leave most lanes idle, and this many repay another variant. */
#define PACKED_MAX_INDICES 12
#define PACKED_MIN_INSTANCES 256

static void
update_state(struct bw_raster *raster, const struct bw_draw *draw,
             const struct bw_vertex_layout *submitted, unsigned vertices_each)
{
    struct bw_draw_cache *cache = &raster->cache;
    const bool counts = draw->counters, is_submitted = submitted;
    if (cache->state && !(draw->changes & BW_CHANGED_STATE) && cache->counts == counts &&
        !is_submitted && !cache->is_submitted)
        return;

    const struct bw_shader_env *env = cache->state ? cache->env : NULL;
    *cache = (struct bw_draw_cache){
        .env = env,
        .push_B = cache->push_B,
        .counts = counts,
        .is_submitted = is_submitted,
        .layout = submitted ? *submitted : bw_raster_layout(draw->pipeline),
    };
    struct bw_draw_state *state = bw_raster_record(raster, 0);
    bw_raster_record(raster,
                     bw_draw_state_init(state, &cache->fragment_key, draw, &raster->framebuffer,
                                        &cache->layout, vertices_each));
    cache->state = state;
    if (!is_submitted) {
        bw_vertex_key_init(&cache->vertex_key, &draw->state->vertex_input,
                           bw_stage_info(draw->pipeline, BW_STAGE_VERTEX), &cache->layout);
    }
}

/* Code that samples is specialised on the textures, which other descriptor sets may change. */
static void
forget_sampling_code(struct bw_draw_cache *cache, const struct bw_graphics_pipeline *pipeline)
{
    if (cache->vertex_code && bw_program_has_textures(pipeline->programs[BW_STAGE_VERTEX]))
        cache->vertex_code = NULL;
    if (cache->fragment_code && bw_program_has_textures(pipeline->programs[BW_STAGE_FRAGMENT]))
        cache->fragment_code = NULL;
}

static void
record_env(struct bw_raster *raster, const struct bw_draw *draw, struct bw_draw_record *record)
{
    struct bw_draw_cache *cache = &raster->cache;
    const size_t head_B = offsetof(struct bw_shader_env, push);
    const uint32_t push_B = BW_MIN(draw->push_B, BW_MAX_PUSH_B);
    if (!cache->env || memcmp(cache->env, draw->env, head_B) != 0) {
        if (cache->env && memcmp(cache->env->sets, draw->env->sets, sizeof(draw->env->sets)) != 0)
            forget_sampling_code(cache, draw->pipeline);
        cache->env = memcpy(bw_raster_record(raster, head_B + push_B), draw->env, head_B + push_B);
        cache->push_B = push_B;
    } else if (push_B > cache->push_B || memcmp(cache->env->push, draw->env->push, push_B) != 0) {
        record->push = memcpy(bw_raster_record(raster, push_B), draw->env->push, push_B);
        record->push_B = push_B;
    }
    record->env = cache->env;
}

/* Whether the vertex shader has any effect. */
static bool
shades_vertices(const struct bw_draw_state *state, const struct bw_draw *draw)
{
    return !state->discards_all || draw->counters ||
           bw_stage_info(draw->pipeline, BW_STAGE_VERTEX)->writes_memory;
}

/* Asks for both stages at once, so that a first use compiles them side by side. */
static bool
find_code(struct bw_raster *raster, const struct bw_draw *draw, bool needs_vertex_code)
{
    struct bw_draw_cache *cache = &raster->cache;
    struct bw_program *const *programs = draw->pipeline->programs;
    struct bw_variant_request requests[2];
    unsigned count = 0;

    if (cache->state->shades && !cache->fragment_code)
        requests[count++] = (struct bw_variant_request){
            programs[BW_STAGE_FRAGMENT], &bw_fragment_stage, &cache->fragment_key,
            sizeof(cache->fragment_key), &cache->fragment_code};
    if (needs_vertex_code && !cache->vertex_code)
        requests[count++] = (struct bw_variant_request){
            programs[BW_STAGE_VERTEX], &bw_vertex_stage, &cache->vertex_key,
            sizeof(cache->vertex_key), &cache->vertex_code};
    if (!count)
        return true;

    const bool found = bw_program_get_all(raster->worker, requests, count, draw->env);
    struct bw_batch *batch = &raster->batch;
    if (cache->fragment_code)
        batch->fragment_scratch_B =
            BW_MAX(batch->fragment_scratch_B, cache->fragment_code->scratch_B);
    if (cache->vertex_code)
        batch->vertex_scratch_B = BW_MAX(batch->vertex_scratch_B, cache->vertex_code->scratch_B);
    return found;
}

struct bw_draw_record *
bw_raster_record_draw(struct bw_raster *raster, const struct bw_draw *draw,
                      const struct bw_vertex_layout *submitted, unsigned vertices_each)
{
    struct bw_draw_cache *cache = &raster->cache;
    bw_raster_reserve(raster, MAX_DRAW_RECORDS_B);
    update_state(raster, draw, submitted, vertices_each);
    struct bw_draw_record *record = bw_raster_record(raster, sizeof(*record));
    *record = (struct bw_draw_record){
        .state = cache->state,
        .counters = draw->counters,
        .view_index_from_device = draw->pipeline->view_index_from_device,
    };
    record_env(raster, draw, record);
    record->packs_instances = !submitted && draw->count <= PACKED_MAX_INDICES &&
                              draw->instance_count >= PACKED_MIN_INSTANCES;
    if (cache->vertex_key.instance_per_lane != record->packs_instances) {
        cache->vertex_key.instance_per_lane = record->packs_instances;
        cache->vertex_code = NULL;
    }
    if (!find_code(raster, draw, !submitted && shades_vertices(cache->state, draw)))
        return NULL;
    record->fragment_code = cache->fragment_code;
    return record;
}

static void
record_vertex_stage(struct bw_raster *raster, const struct bw_draw *draw,
                    struct bw_draw_record *record)
{
    struct bw_draw_cache *cache = &raster->cache;
    if (!cache->sources) {
        struct bw_vertex_source *sources = bw_raster_record(raster, 0);
        bw_raster_record(raster, bw_vertex_sources_init(sources, &cache->vertex_key, draw) *
                                     sizeof(*sources));
        cache->sources = sources;
    }
    record->vertex_code = cache->vertex_code;
    record->vertex_args = bw_vertex_args_of(draw, cache->sources);
}

static void
count_input(const struct bw_draw *draw, struct bw_assembler assembler, uint64_t view_count)
{
    struct bw_raster_counters *counters = draw->counters;
    const uint64_t copies = view_count * draw->instance_count;
    const uint64_t primitives = bw_assemble(&assembler, UINT32_MAX, NULL, NULL) * copies;
    counters->input_vertices += bw_assembler_vertex_total(&assembler) * copies;
    counters->input_primitives += primitives;
    counters->clip_invocations += primitives;
    if (!draw->state->rasterizer_discard)
        counters->clip_primitives += primitives;
}

/* Large enough to reuse most vertices, and small enough to share one draw between threads. It
 * depends on the draw alone, so that vertex counts are the same on every machine. */
static uint32_t
piece_size(const struct bw_draw *draw, const struct bw_draw_state *state)
{
    const uint64_t primitives = (uint64_t)draw->count * draw->instance_count / 3;
    if (primitives <= SMALLEST_PIECE)
        return SMALLEST_PIECE;
    return BW_MIN(BW_MAX(primitives / PIECES_PER_DRAW, SMALLEST_PIECE), bw_piece_limit(state));
}

static void
add_pieces(struct bw_raster *raster, const struct bw_draw *draw, struct bw_piece *piece,
           const struct bw_assembler *start)
{
    const atomic_uint *lost = draw->env->runtime->lost;
    const uint32_t size = piece_size(draw, piece->draw->state);
    struct bw_assembler assembler = *start;
    const uint32_t first_count = bw_assemble(&assembler, size + 1, NULL, NULL);
    if (!first_count)
        return;

    /* A piece has either several whole instances or part of one. */
    const uint32_t together = first_count > size ? 1 : size / first_count;
    for (uint64_t instance = 0; instance < draw->instance_count && !*lost; instance += together) {
        piece->first_instance = instance;
        piece->instance_count = BW_MIN(together, draw->instance_count - instance);
        piece->assembler = assembler = *start;
        if (first_count <= size) {
            piece->count = first_count;
            bw_raster_add_piece(raster, piece, (first_count + PIECE_COST) * piece->instance_count);
            continue;
        }
        while (!*lost && (piece->count = bw_assemble(&assembler, size, NULL, NULL))) {
            bw_raster_add_piece(raster, piece, piece->count + PIECE_COST);
            piece->assembler = assembler;
        }
    }
}

void
bw_raster_draw(struct bw_raster *raster, const struct bw_draw *draw)
{
    const unsigned vertices_each = bw_topology_vertices(draw->state->topology);
    if (draw->changes & BW_CHANGED_VERTEX_BUFFERS)
        raster->cache.sources = NULL;
    if (!vertices_each || !draw->count || !draw->instance_count ||
        !draw->pipeline->programs[BW_STAGE_VERTEX]) {
        if (draw->changes & BW_CHANGED_STATE)
            raster->cache.state = NULL;
        return;
    }

    const uint32_t views = raster->framebuffer.view_mask ? raster->framebuffer.view_mask : 1;
    struct bw_assembler assembler;
    bw_assembler_init(&assembler, draw, false);
    if (draw->counters)
        count_input(draw, assembler, __builtin_popcount(views));

    struct bw_draw_record *record = bw_raster_record_draw(raster, draw, NULL, vertices_each);
    if (!record || !shades_vertices(record->state, draw))
        return;
    record_vertex_stage(raster, draw, record);
    bw_foreach_bit(view, views) {
        struct bw_piece piece = {.kind = BW_PIECE_DRAW, .view = view, .draw = record};
        add_pieces(raster, draw, &piece, &assembler);
    }
}
