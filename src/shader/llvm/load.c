#include "shader/llvm/access.h"

struct load {
    struct access access;
    enum ir_type type;
    const struct ir_instr *results[IR_MAX_RESULTS]; /* NULL where one is not used */
};

static ll_val
as_type(struct ll *ll, const struct load *load, ll_val value)
{
    return ll_as(ll, scalar_type(ll, load->type), value);
}

static ll_val
load_component(struct ll *ll, const struct load *load, ll_val pointer, unsigned component)
{
    const struct access *a = &load->access;
    return mark_access(a, ll_load(ll, scalar_type(ll, load->type),
                                  ll_offset_i(ll, pointer, (int64_t)component * a->size_B)));
}

static ll_val
checked_pointer(struct emitter *e, const struct access *a, unsigned component)
{
    static const uint64_t zeros;
    if (!e->zeros)
        e->zeros = ll_constant_data(e->ll, &zeros, sizeof(zeros));
    return uniform_pointer(e, a, component, e->zeros);
}

/* Where the components lie side by side: in memory, or else in the fallback's copy. */
static ll_val
checked_chunk(struct emitter *e, const struct access *a, ll_val fast)
{
    struct ll *ll = e->ll;
    struct ll_fork fork = ll_fork(ll, fast);
    ll_val direct = run_pointer(e, a, 0);

    ll_otherwise(ll, &fork);
    call_fallback(e, a, false);
    ll_val copy = fallback_data(e, a, 0);
    ll_join(ll, &fork);
    return ll_phi(ll, &fork, direct, copy);
}

static void
emit_uniform_load(struct emitter *e, const struct load *load)
{
    const struct access *a = &load->access;
    ll_val chunk = a->limit && a->count > 2 && !ir_is_const(a->offset)
                       ? checked_chunk(e, a, test_access(e, a, a->total_B))
                       : NULL;

    for (unsigned i = 0; i < a->count; i++) {
        if (load->results[i])
            e->values[load->results[i]->id].runs[0] =
                chunk ? load_component(e->ll, load, chunk, i)
                      : load_component(e->ll, load, checked_pointer(e, a, i), 0);
    }
}

static ll_val
gather_pointers(struct emitter *e, const struct access *a, ll_val offsets)
{
    struct ll *ll = e->ll;

    if (!is_uniform(e, a->base)) {
        ll_val addresses = ll_add(ll, get_vector(e, a->base), ll_zext(ll, ll->i64, offsets));
        return LLVMBuildIntToPtr(ll->builder, addresses, ll_like(addresses, ll->pointer), "");
    }

    /* A gather's indices are signed. */
    ll_val base = LLVMBuildIntToPtr(ll->builder, get_scalar(e, a->base), ll->pointer, "");
    if (a->flags & IR_MEM_SMALL || a->offset->max + a->total_B <= INT32_MAX)
        return ll_offset(ll, base, offsets);
    base = ll_offset_i(ll, base, 1ll << 31);
    return ll_offset(ll, base, ll_xor_i(ll, offsets, 1u << 31));
}

static ll_val
gather(struct emitter *e, const struct access *a, unsigned component, ll_val active)
{
    struct ll *ll = e->ll;
    ll_type type = LLVMVectorType(a->size_B > WORD_B ? ll->i64 : ll->i32, ll->lanes);
    ll_val offsets = component_offsets(e, a, component), skipped_B = NULL;
    ll_val enabled = ll_both(ll, active, lanes_in_range(e, a, component));

    /* Small values come out of the word that holds them, so nothing is read past a page's end. */
    if (a->size_B < WORD_B) {
        skipped_B = ll_call(ll, "llvm.umin", ll_and_i(ll, offsets, WORD_B - 1),
                            ll_int(type, WORD_B - a->size_B), NULL);
        offsets = ll_sub(ll, offsets, skipped_B);
    }

    ll_val values = ll_gather(ll, type, gather_pointers(e, a, offsets), enabled);
    return skipped_B ? ll_trunc(ll, a->element, ll_lshr(ll, values, ll_shl_i(ll, skipped_B, 3)))
                     : values;
}

static void
load_by_gathers(struct emitter *e, const struct load *load, ll_val *vectors)
{
    const struct access *a = &load->access;
    const bool keeps_shape = a->all_lanes && a->shape.run > 1 && !a->shape.stride;

    for (unsigned i = 0; i < a->count; i++) {
        if (load->results[i])
            vectors[i] = as_type(e->ll, load, gather(e, a, i, keeps_shape ? NULL : active_bits(e)));
    }
}

static void
load_by_fallback(struct emitter *e, const struct load *load, ll_val *vectors)
{
    call_fallback(e, &load->access, false);
    for (unsigned i = 0; i < load->access.count; i++) {
        if (load->results[i])
            vectors[i] =
                ll_load(e->ll, vector_type(e->ll, load->type), fallback_data(e, &load->access, i));
    }
}

/* Reads `length` elements at each run's address. */
static ll_val
load_runs(struct emitter *e, const struct access *a, ll_type element, unsigned length,
          unsigned skipped_B)
{
    ll_val parts[MAX_RUNS];
    for (unsigned i = 0; i < e->ll->lanes / a->shape.run; i++)
        parts[i] = mark_access(a, ll_load(e->ll, LLVMVectorType(element, length),
                                          ll_offset_i(e->ll, run_pointer(e, a, i), skipped_B)));
    return ll_concat(e->ll, parts, e->ll->lanes / a->shape.run);
}

/* As floats, for which LLVM finds the loads that go straight into part of a register. */
static ll_val
load_chunk(struct ll *ll, const struct access *a, ll_val pointer, unsigned word_count)
{
    ll_type type = LLVMVectorType(ll->f32, CHUNK_WORDS);
    if (word_count == CHUNK_WORDS || a->flags & IR_MEM_PADDED)
        return ll_load(ll, type, pointer);

    ll_val words = ll_bitcast(
        ll, type,
        ll_insert(ll, LLVMConstNull(LLVMVectorType(ll->f64, 2)), 0, ll_load(ll, ll->f64, pointer)));
    return word_count == 2 ? words
                           : ll_insert(ll, words, 2,
                                       ll_load(ll, ll->f32, ll_offset_i(ll, pointer, 2 * WORD_B)));
}

/* Each four lanes come from two registers that hold two pairs each. */
static void
load_pairs(struct ll *ll, const ll_val *pointers, ll_val *words)
{
    ll_val halves[2];
    unsigned indices[BW_MAX_LANES];

    for (unsigned half = 0; half < 2; half++) {
        ll_val chunks[BW_MAX_LANES / CHUNK_WORDS];
        for (unsigned i = 0; i < ll->lanes / CHUNK_WORDS; i++) {
            chunks[i] = LLVMGetUndef(LLVMVectorType(ll->f64, 2));
            for (unsigned j = 0; j < 2; j++)
                chunks[i] =
                    ll_insert(ll, chunks[i], j,
                              ll_load(ll, ll->f64, pointers[CHUNK_WORDS * i + 2 * half + j]));
            chunks[i] = ll_bitcast(ll, LLVMVectorType(ll->f32, CHUNK_WORDS), chunks[i]);
        }
        halves[half] = ll_concat_opaque(ll, chunks, ll->lanes / CHUNK_WORDS);
    }
    for (unsigned word = 0; word < 2; word++) {
        for (unsigned lane = 0; lane < ll->lanes; lane++)
            indices[lane] = (lane & ~3u) + lane % 2 * 2 + word + (lane & 2 ? ll->lanes : 0);
        words[word] = ll_shuffle(ll, halves[0], halves[1], indices, ll->lanes);
    }
}

/* Whether each run's address comes just after that of the run before. */
static bool
has_adjacent_runs(struct emitter *e, const struct access *a)
{
    const struct ir_instr *sum = ir_split_offset((ir_val)a->offset, &(uint64_t){0});
    if (!sum || sum->op != IR_IADD || sum->src[1]->op != IR_LANES || !is_uniform(e, sum->src[0]) ||
        !is_uniform(e, a->base) || !(a->flags & IR_MEM_SMALL) || a->flags & IR_MEM_VOLATILE)
        return false;
    for (unsigned lane = 0; lane < e->ll->lanes; lane++) {
        if (sum->src[1]->lanes[lane] != (uint64_t)lane / a->shape.run * a->size_B)
            return false;
    }
    return true;
}

/* One load, and a shuffle for each register. */
static ll_val
spread_runs(struct emitter *e, const struct load *load, ll_val pointer)
{
    struct ll *ll = e->ll;
    const unsigned run = load->access.shape.run;
    unsigned indices[BW_MAX_LANES];

    for (unsigned lane = 0; lane < ll->lanes; lane++)
        indices[lane] = lane / run;
    ll_type type = LLVMVectorType(scalar_type(ll, load->type), ll->lanes / run);
    return ll_shuffle(ll, ll_load(ll, type, pointer), NULL, indices, ll->lanes);
}

/* All lanes of a run read the same address. */
static void
load_broadcasts(struct emitter *e, const struct load *load, ll_val *vectors, bool keep_scalars)
{
    struct ll *ll = e->ll;
    const struct access *a = &load->access;
    const unsigned run_count = ll->lanes / a->shape.run;
    const bool by_chunks = a->shape.run == CHUNK_WORDS && a->size_B == WORD_B && a->count > 1;
    ll_val pointers[MAX_RUNS], chunks[MAX_RUNS];

    for (unsigned i = 0; i < run_count; i++) {
        pointers[i] = run_pointer(e, a, i);
        chunks[i] = by_chunks ? load_chunk(ll, a, pointers[i], a->count) : NULL;
    }
    ll_val all = by_chunks ? ll_concat_opaque(ll, chunks, run_count) : NULL;

    for (unsigned component = 0; component < a->count; component++) {
        ll_val runs[MAX_RUNS];
        unsigned indices[BW_MAX_LANES];
        if (!load->results[component])
            continue;

        for (unsigned i = 0; i < run_count; i++) {
            runs[i] = load_component(ll, load, pointers[i], component);
            if (keep_scalars && shape_of(e, load->results[component]).run == a->shape.run)
                e->values[load->results[component]->id].runs[i] = runs[i];
        }
        for (unsigned lane = 0; lane < ll->lanes; lane++)
            indices[lane] = lane - lane % CHUNK_WORDS + component;
        if (all)
            vectors[component] = as_type(ll, load, ll_shuffle(ll, all, NULL, indices, ll->lanes));
        else if (a->count == 1 && has_adjacent_runs(e, a))
            vectors[component] = spread_runs(e, load, pointers[0]);
        else
            vectors[component] = vector_from_runs(ll, runs, a->shape);
    }
}

static void
load_words(struct emitter *e, const struct access *a, unsigned word_count,
           ll_val words[CHUNK_WORDS])
{
    struct ll *ll = e->ll;

    if (a->shape.run > 1 && word_count <= 2 && (unsigned)a->shape.stride == word_count * WORD_B) {
        ll_val all = load_runs(e, a, ll->i32, a->shape.run * word_count, 0);
        for (unsigned i = 0; i < word_count; i++)
            words[i] = ll_slice(ll, all, i, ll->lanes, word_count);
        return;
    }

    ll_val pointers[BW_MAX_LANES];
    lane_pointers(e, a, pointers);
    if (word_count == 2) {
        load_pairs(ll, pointers, words);
        return;
    }
    for (unsigned i = 0; i < CHUNK_WORDS; i++) {
        ll_val chunks[BW_MAX_LANES / CHUNK_WORDS];
        for (unsigned j = 0; j < ll->lanes / CHUNK_WORDS; j++)
            chunks[j] = load_chunk(ll, a, pointers[i + j * CHUNK_WORDS], word_count);
        words[i] = ll_concat_opaque(ll, chunks, ll->lanes / CHUNK_WORDS);
    }
    transpose_words(ll, words);
}

static ll_val
component_of_words(struct ll *ll, const struct access *a, const ll_val *words, unsigned component)
{
    const unsigned offset_B = component * a->size_B;
    unsigned indices[2 * BW_MAX_LANES];

    if (a->size_B == WORD_B)
        return words[component];
    if (a->size_B < WORD_B)
        return ll_trunc(ll, a->element,
                        ll_lshr_i(ll, ll_as(ll, ll->i32, words[offset_B / WORD_B]),
                                  (uint64_t)(offset_B % WORD_B) * 8));
    for (unsigned i = 0; i < 2 * ll->lanes; i++)
        indices[i] = i / 2 + i % 2 * ll->lanes;
    return ll_bitcast(ll, LLVMVectorType(ll->i64, ll->lanes),
                      ll_shuffle(ll, words[offset_B / WORD_B], words[offset_B / WORD_B + 1],
                                 indices, 2 * ll->lanes));
}

enum load_form {
    GATHERS,
    BROADCASTS,
    CONTIGUOUS,
    WORDS, /* a few whole words for each lane, rearranged */
};

/* Also tells how many bytes each lane then reads. With a limit to check, that may be rounded up. */
static enum load_form
choose_form(const struct emitter *e, const struct access *a, unsigned *lane_B)
{
    const unsigned stride_B = a->shape.stride;

    *lane_B = a->total_B;
    if (a->shape.run > 1 && (!stride_B || stride_B == a->size_B))
        return stride_B ? CONTIGUOUS : BROADCASTS;
    if (a->flags & IR_MEM_VOLATILE ||
        (a->limit && !(is_uniform(e, a->limit) && is_uniform(e, a->base))))
        return GATHERS;

    if (a->limit)
        *lane_B = stride_B == 2 * WORD_B && a->total_B < stride_B
                      ? stride_B
                      : BW_MAX(bw_next_pow2(a->total_B), WORD_B);
    return *lane_B % WORD_B == 0 && (*lane_B > WORD_B || stride_B == WORD_B) ? WORDS : GATHERS;
}

static void
load_fast(struct emitter *e, const struct load *load, enum load_form form, unsigned lane_B,
          ll_val *vectors)
{
    const struct access *a = &load->access;
    ll_val words[CHUNK_WORDS];

    if (form == WORDS)
        load_words(e, a, lane_B / WORD_B, words);
    for (unsigned i = 0; i < a->count; i++) {
        if (load->results[i] && form == WORDS)
            vectors[i] = as_type(e->ll, load, component_of_words(e->ll, a, words, i));
        else if (load->results[i])
            vectors[i] =
                load_runs(e, a, scalar_type(e->ll, load->type), a->shape.run, i * a->size_B);
    }
}

static void
load_vectors(struct emitter *e, const struct load *load, ll_val *vectors)
{
    const struct access *a = &load->access;
    unsigned lane_B;
    const enum load_form form = choose_form(e, a, &lane_B);

    if (form == GATHERS) {
        load_by_gathers(e, load, vectors);
        return;
    }

    ll_val fast = test_access(e, a, lane_B);
    fast = ll_both(e->ll, fast, a->all_lanes ? NULL : all_active(e));
    if (fast && form == CONTIGUOUS && a->count == 1 && a->shape.whole &&
        a->shape.guarded != IR_GUESSED) {
        vectors[0] = mark_access(
            a, ll_load(e->ll, vector_type(e->ll, load->type), checked_chunk(e, a, fast)));
        return;
    }

    struct ll_fork fork = fast ? ll_fork(e->ll, fast) : (struct ll_fork){0};
    if (form == BROADCASTS)
        load_broadcasts(e, load, vectors, !fast);
    else
        load_fast(e, load, form, lane_B, vectors);
    if (!fast)
        return;

    ll_val general[IR_MAX_RESULTS];
    ll_otherwise(e->ll, &fork);
    if (a->shape.guarded == IR_GUESSED)
        load_by_gathers(e, load, general);
    else
        load_by_fallback(e, load, general);
    ll_join(e->ll, &fork);
    for (unsigned i = 0; i < a->count; i++) {
        if (load->results[i])
            vectors[i] = ll_phi(e->ll, &fork, vectors[i], general[i]);
    }
}

void
emit_load(struct emitter *e, const struct ir_instr *instr)
{
    const unsigned count = BW_MAX(instr->result_count, 1);
    struct load load = {.type = instr->result_count ? instr->results[0]->type : instr->type};
    ll_val vectors[IR_MAX_RESULTS];

    load.access = describe_access(e, instr, load.type, count);
    for (unsigned i = 0; i < count; i++) {
        const struct ir_instr *result = instr->result_count ? instr->results[i] : instr;
        load.results[i] = e->job->live[result->id] ? result : NULL;
    }
    if (ir_shape_is_uniform(load.access.shape)) {
        emit_uniform_load(e, &load);
        return;
    }

    ll_val guard = ll_both(e->ll, get_guard(e, load.access.base), get_guard(e, load.access.offset));
    load_vectors(e, &load, vectors);
    for (unsigned i = 0; i < count; i++) {
        if (load.results[i]) {
            e->values[load.results[i]->id].vector = vectors[i];
            e->values[load.results[i]->id].guard = guard;
        }
    }
}
