#include "raster/front.h"

#include <string.h>

#include "raster/indices.h"
#include "raster/primitives.h"
#include "raster/vertex_shader.h"

#define MAX_CORNERS (3 * (BW_MAX_PIECE_PRIMITIVES + BW_LANES))

#define KEPT_MESHES 8

/* The assembled primitives of a piece. Instances, and many draws, repeat the mesh before them. */
struct mesh {
    const struct bw_piece *piece; /* that it was made for, or NULL */
    uint32_t vertex_count;
    uint32_t corners[MAX_CORNERS];  /* of the primitives, as offsets from the first vertex */
    uint32_t vertices[MAX_CORNERS]; /* the indices to shade */
    bool continues[BW_MAX_PIECE_PRIMITIVES];
};

/* A thread's scratch memory. The vertex code's follows. */
struct workspace {
    _Alignas(64) float positions[MAX_CORNERS / 8][4][8];
    uint32_t instances[MAX_CORNERS];
    struct bw_reuse_tables tables;
    struct bw_env_copy env;
    struct mesh meshes[KEPT_MESHES];
};

struct round {
    struct bw_front *front;
    uint32_t job_count;
    atomic_uint next_job;
    _Atomic uint64_t first_failure; /* its job in the high word, and its entries in the low */
};

static bool
assembles_alike(const struct bw_piece *a, const struct bw_piece *b)
{
    return a && a->count == b->count && a->draw->state == b->draw->state &&
           !memcmp(&a->assembler, &b->assembler, offsetof(struct bw_assembler, keeps_adjacency));
}

static struct mesh *
assemble(struct workspace *space, const struct bw_piece *piece)
{
    const struct bw_draw_state *state = piece->draw->state;
    struct mesh *mesh =
        &space->meshes[piece->assembler.primitive_id / BW_MAX_PIECE_PRIMITIVES % KEPT_MESHES];
    if (assembles_alike(mesh->piece, piece))
        return mesh;
    struct bw_assembler assembler = piece->assembler;
    const uint32_t corner_count = piece->count * state->vertices_each;
    /* The application may be changing the indices, and with them the number of primitives. */
    const uint32_t found = bw_assemble(&assembler, piece->count, mesh->corners,
                                       state->stipple.factor ? mesh->continues : NULL);
    for (uint32_t i = found * state->vertices_each; i < corner_count; i++)
        mesh->corners[i] = 0;
    mesh->vertex_count = BW_SIMD_SELECT(bw_reuse_indices)(
        mesh->corners, corner_count, state->stride_B, mesh->vertices, &space->tables);
    memset(mesh->corners + corner_count, 0, sizeof(uint32_t) * 3 * BW_LANES);
    bw_pad_lanes(mesh->vertices, mesh->vertex_count);
    mesh->piece = piece;
    return mesh;
}

/* Repeats the lists of one instance for all of a piece's. */
static void
pack_instances(struct workspace *space, struct mesh *mesh, const struct bw_piece *piece)
{
    const struct bw_draw_state *state = piece->draw->state;
    const uint32_t vertex_count = mesh->vertex_count;
    const uint32_t corner_count = piece->count * state->vertices_each;
    const uint32_t all_vertices = vertex_count * piece->instance_count;
    const uint32_t all_corners = corner_count * piece->instance_count;
    for (uint32_t i = 0; i < all_vertices; i++) {
        mesh->vertices[i] = mesh->vertices[i < vertex_count ? i : i - vertex_count];
        space->instances[i] = i < vertex_count ? 0 : space->instances[i - vertex_count] + 1;
    }
    for (uint32_t i = corner_count; i < all_corners; i++)
        mesh->corners[i] = mesh->corners[i - corner_count] + vertex_count * state->stride_B;
    for (uint32_t i = piece->count;
         state->stipple.factor && i < piece->count * piece->instance_count; i++)
        mesh->continues[i] = mesh->continues[i - piece->count];

    memset(mesh->corners + all_corners, 0, sizeof(uint32_t) * 3 * BW_LANES);
    bw_pad_lanes(mesh->vertices, all_vertices);
    bw_pad_lanes(space->instances, all_vertices);
    mesh->vertex_count = all_vertices;
    mesh->piece = NULL;
}

static bool
alloc_vertices(struct bw_primitive_context *context, uint32_t count)
{
    context->first_vertex_B =
        bw_binner_alloc(context->binner, bw_align(count, BW_LANES) * context->state->stride_B);
    return context->first_vertex_B;
}

static void
bin_list(struct bw_primitive_context *context, uint32_t vertex_count)
{
    const struct bw_draw_state *state = context->state;
    if (state->discards_all)
        return;
    BW_SIMD_SELECT(bw_project_vertices)(context, vertex_count);
    if (state->vertices_each != 2 && !state->one_by_one) {
        BW_SIMD_SELECT(bw_bin_list)(context);
        return;
    }
    for (uint32_t i = 0; i < context->list.count && !context->binner->is_full; i++)
        bw_bin_primitive(context, i);
}

static void
run_draw(struct bw_primitive_context *context, struct workspace *space, struct bw_piece *piece)
{
    const struct bw_draw_record *draw = piece->draw;
    const uint32_t together = draw->packs_instances ? piece->instance_count : 1;
    struct mesh *mesh = assemble(space, piece);
    if (draw->packs_instances)
        pack_instances(space, mesh, piece);
    context->list = (struct bw_primitive_list){
        .vertices_B = mesh->corners,
        .continues = draw->state->stipple.factor ? mesh->continues : NULL,
        .count = piece->count * together,
        .first_id = piece->assembler.primitive_id,
        .per_instance = piece->count,
    };

    const struct bw_shader_env *env = bw_draw_env(draw, &space->env);
    struct bw_vertex_args args = draw->vertex_args;
    args.instances = space->instances;
    args.view_index = draw->view_index_from_device ? draw->env->device_index : piece->view;
    piece->shaded_vertices = 0;
    for (uint32_t i = 0; i < piece->instance_count; i += together) {
        if (!alloc_vertices(context, mesh->vertex_count))
            return;
        args.instance = piece->first_instance + i;
        draw->vertex_code->entry(env, space + 1, (uintptr_t)&args, (uintptr_t)mesh->vertices,
                                 mesh->vertex_count,
                                 (uintptr_t)bw_binned_vertex(context, context->first_vertex_B));
        piece->shaded_vertices += mesh->vertex_count;
        bin_list(context, mesh->vertex_count);
    }
}

static void
run_submitted(struct bw_primitive_context *context, const struct bw_piece *piece)
{
    const uint32_t vertex_count = piece->submitted.vertex_count;
    if (!alloc_vertices(context, vertex_count))
        return;
    memcpy(bw_binned_vertex(context, context->first_vertex_B), piece->submitted.vertices,
           (size_t)vertex_count * context->state->stride_B);
    context->list = piece->submitted.list;
    bin_list(context, vertex_count);
}

static void
run_clear(struct bw_binner *binner, const struct bw_clear_record *clear)
{
    for (uint32_t layer = clear->first_layer; layer < clear->first_layer + clear->layer_count;
         layer++) {
        const struct bw_bin_entry entry = {.tag_B = bw_binner_alloc(binner, sizeof(struct bw_tag))};
        if (!entry.tag_B)
            return;
        *(struct bw_tag *)(binner->memory + entry.tag_B) =
            (struct bw_tag){.layer = layer, .kind = BW_TAG_CLEAR, .clear = clear};
        bw_binner_insert_convex(binner, clear->box, layer, NULL, 0, entry);
    }
}

static void
run_piece(const struct bw_front *front, struct bw_binner *binner, struct workspace *space,
          uint32_t index)
{
    struct bw_piece *piece = bw_array_at(&front->batch->pieces, struct bw_piece, index);
    if (piece->kind == BW_PIECE_CLEAR) {
        run_clear(binner, piece->clear);
        return;
    }
    const struct bw_draw_state *state = piece->draw->state;
    const bool draws_points =
        state->vertices_each == 1 || state->polygon_mode == VK_POLYGON_MODE_POINT;
    struct bw_primitive_context context = {
        .binner = binner,
        .state = state,
        .positions = space->positions,
        .layer_count = front->framebuffer->layer_count,
        .stipple_count = front->batch->in_order && index ? piece[-1].stipple_count : 0,
        .tag = {.layer = piece->view,
                .kind = draws_points ? BW_TAG_POINTS : BW_TAG_TRIANGLES,
                .draw = piece->draw},
    };
    if (piece->kind == BW_PIECE_DRAW)
        run_draw(&context, space, piece);
    else
        run_submitted(&context, piece);
    piece->stipple_count = context.stipple_count;
}

static void
run_job(struct round *round, struct bw_binner *binner, struct workspace *space,
        struct bw_progress from)
{
    const struct bw_front *front = round->front;
    const uint32_t *ends = front->batch->job_ends.data;
    if (bw_binner_start_job(binner, from.job + 1, from.entries)) {
        for (uint32_t i = from.job ? ends[from.job - 1] : 0; i < ends[from.job] && !binner->is_full;
             i++)
            run_piece(front, binner, space, i);
    }
    if (!binner->is_full)
        return;
    const uint64_t failure = (uint64_t)from.job << 32 | BW_MAX(binner->inserted, from.entries);
    uint64_t first = atomic_load(&round->first_failure);
    while (failure < first && !atomic_compare_exchange_weak(&round->first_failure, &first, failure))
        continue;
}

static struct workspace *
open_workspace(struct round *round, struct bw_worker *worker)
{
    struct workspace *space =
        bw_worker_scratch(worker, sizeof(*space) + round->front->batch->vertex_scratch_B);
    if (!space)
        return NULL;
    for (unsigned i = 0; i < KEPT_MESHES; i++)
        space->meshes[i].piece = NULL;
    space->env.original = NULL;
    return space;
}

/* The jobs that were claimed are always the first ones, so stopping early leaves no gap. */
static void
run_jobs(void *data, struct bw_worker *worker, uint64_t first, uint64_t count)
{
    struct round *round = data;
    struct workspace *space = open_workspace(round, worker);
    while (space && !bw_bins_nearly_full(round->front->bins)) {
        const uint32_t job = atomic_fetch_add(&round->next_job, 1);
        if (job >= round->job_count)
            break;
        run_job(round, &round->front->binners[first], space, (struct bw_progress){.job = job});
    }
}

bool
bw_front_run(struct bw_front *front, struct bw_worker *worker)
{
    const struct bw_progress start = front->progress;
    struct round round = {.front = front,
                          .job_count = bw_array_count(&front->batch->job_ends, uint32_t),
                          .next_job = start.job,
                          .first_failure = UINT64_MAX};
    front->binner_count =
        BW_MIN(front->batch->in_order ? 1 : bw_pool_size(), round.job_count - start.job);
    bw_bins_reset(front->bins);
    for (uint32_t i = 0; i < front->binner_count; i++)
        front->binners[i] = (struct bw_binner){.all = front->bins, .memory = front->bins->memory};
    if (!front->binner_count)
        return true;

    /* A job that ran out of memory has the empty bins to itself, and so gets further. */
    const bool resumes = front->interrupted;
    if (resumes) {
        struct workspace *space = open_workspace(&round, worker);
        if (!space)
            return false;
        run_job(&round, &front->binners[0], space, start);
        round.next_job++;
    }
    bw_pool_run(worker, run_jobs, &round, front->binner_count, 1);

    const uint64_t failure = round.first_failure;
    const uint32_t claimed = round.next_job;
    front->interrupted = failure != UINT64_MAX;
    front->progress = front->interrupted
                          ? (struct bw_progress){failure >> 32, (uint32_t)failure}
                          : (struct bw_progress){BW_MIN(claimed, round.job_count), 0};
    return front->progress.job > start.job || front->progress.entries > start.entries ||
           (front->interrupted && !resumes);
}
