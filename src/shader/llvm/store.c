#include "shader/llvm/access.h"

struct store {
    struct access access;
    const ir_val *data;
};

static ll_val
component_vector(struct emitter *e, const struct store *store, unsigned component)
{
    return ll_as(e->ll, store->access.element, get_vector(e, store->data[component]));
}

static ll_val
store_sink(struct emitter *e)
{
    if (!e->function->sink)
        e->function->sink = ll_stack_slot(e->ll, sizeof(uint64_t), sizeof(uint64_t));
    return e->function->sink;
}

static void
emit_uniform_store(struct emitter *e, const struct store *store)
{
    struct ll *ll = e->ll;
    const struct access *a = &store->access;

    for (unsigned i = 0; i < a->count; i++) {
        const struct ir_instr *data = store->data[i];
        ll_val value = get_scalar(e, data);
        if (!is_uniform(e, data)) {
            ll_val last = e->mask ? ll_xor_i(ll,
                                             ll_call(ll, "llvm.ctlz", active_lanes(e),
                                                     ll_int(ll->i1, true), NULL),
                                             31)
                                  : ll_int(ll->i32, ll->lanes - 1);
            value = build_lane_read(e, data->type, get_vector(e, data), last);
        }
        mark_access(a, ll_store(ll, uniform_pointer(e, a, i, store_sink(e)), value));
    }
}

static void
store_by_fallback(struct emitter *e, const struct store *store)
{
    for (unsigned i = 0; i < store->access.count; i++)
        ll_store(e->ll, fallback_data(e, &store->access, i), get_vector(e, store->data[i]));
    call_fallback(e, &store->access, true);
}

/* For where it is the usual path, and worth having inline. */
static void
scatter(struct emitter *e, const struct store *store)
{
    struct ll *ll = e->ll;
    const struct access *a = &store->access;
    ll_val addresses = stage_addresses(e, a, get_vector(e, a->offset));
    ll_val values = stage_vector(e, 1, get_vector(e, store->data[0]));
    ll_val active = active_bits(e);
    ll_val enabled = ll_both(ll, active, lanes_in_range(e, a, 0));

    const struct ll_bit_loop loop =
        ll_for_bits(ll, enabled ? pack_bits(ll, enabled) : active_lanes(e));
    ll_val pointer = staged_pointer(e, a, addresses, loop.index);
    mark_access(a, ll_store(ll, pointer, staged_lane(ll, values, a->element, loop.index)));
    ll_end_bits(ll, &loop);
}

enum blend {
    ALL_LANES,
    BY_REWRITING, /* inactive lanes' bytes are read and written back */
    BY_MASKING,
};

/* Goes run by run, as two runs may have the same address. */
static void
store_contiguous(struct emitter *e, const struct store *store, enum blend blend)
{
    struct ll *ll = e->ll;
    const struct access *a = &store->access;
    const unsigned run = a->shape.run;
    ll_val vector = get_vector(e, store->data[0]);

    for (unsigned i = 0; i < ll->lanes / run; i++) {
        ll_val pointer = run_pointer(e, a, i), part = ll_slice(ll, vector, i * run, run, 1);
        ll_val active =
            blend == ALL_LANES ? NULL : to_bits(ll, ll_slice(ll, e->mask, i * run, run, 1));

        if (blend == BY_MASKING)
            ll_masked_store(ll, pointer, part, active);
        else
            mark_access(a, ll_store(ll, pointer,
                                    active ? ll_select(ll, active, part,
                                                       ll_load(ll, LLVMTypeOf(part), pointer))
                                           : part));
    }
}

static ll_val
word_of_components(struct emitter *e, const struct store *store, unsigned word)
{
    struct ll *ll = e->ll;
    const unsigned size_B = store->access.size_B, first = word * WORD_B / size_B;

    if (size_B > WORD_B)
        return ll_slice(ll,
                        ll_bitcast(ll, LLVMVectorType(ll->i32, 2 * ll->lanes),
                                   component_vector(e, store, first)),
                        word % 2, ll->lanes, 2);

    ll_val bits = ll_zext(ll, ll->i32, component_vector(e, store, first));
    for (unsigned i = 1; i < WORD_B / size_B; i++)
        bits = ll_or(ll, bits,
                     ll_shl_i(ll, ll_zext(ll, ll->i32, component_vector(e, store, first + i)),
                              8ull * i * size_B));
    return bits;
}

static void
store_words(struct emitter *e, const struct store *store)
{
    struct ll *ll = e->ll;
    const struct access *a = &store->access;
    const unsigned word_count = a->total_B / WORD_B, run = a->shape.run;
    ll_val words[CHUNK_WORDS], pointers[BW_MAX_LANES];

    for (unsigned i = 0; i < CHUNK_WORDS; i++)
        words[i] =
            i < word_count ? word_of_components(e, store, i) : LLVMGetUndef(LLVMTypeOf(words[0]));

    if (run > 1 && word_count <= 2 && (unsigned)a->shape.stride == a->total_B) {
        unsigned indices[2 * BW_MAX_LANES];
        for (unsigned i = 0; i < ll->lanes / run; i++) {
            for (unsigned j = 0; j < run * word_count; j++)
                indices[j] = i * run + j / word_count + j % word_count * ll->lanes;
            ll_val part = ll_shuffle(ll, words[0], words[1], indices, run * word_count);
            ll_store(ll, run_pointer(e, a, i), part);
        }
        return;
    }

    lane_pointers(e, a, pointers);
    if (word_count > 1)
        transpose_words(ll, words);
    for (unsigned lane = 0; lane < ll->lanes; lane++) {
        ll_val chunk = word_count == 1 ? ll_extract(ll, words[0], lane)
                                       : ll_slice(ll, words[lane % CHUNK_WORDS],
                                                  lane - lane % CHUNK_WORDS, word_count, 1);
        ll_store(ll, pointers[lane], chunk);
    }
}

static void
store_contiguous_active(struct emitter *e, const struct store *store)
{
    if (!e->mask || store->access.flags & IR_MEM_LOCAL) {
        store_contiguous(e, store, e->mask ? BY_REWRITING : ALL_LANES);
        return;
    }
    /* Masked stores are slow on some CPUs. */
    struct ll_fork fork = ll_fork(e->ll, all_active(e));
    store_contiguous(e, store, ALL_LANES);
    ll_otherwise(e->ll, &fork);
    store_contiguous(e, store, BY_MASKING);
    ll_join(e->ll, &fork);
}

static bool
can_store_words(const struct emitter *e, const struct access *a)
{
    if (a->flags & IR_MEM_VOLATILE || a->total_B % WORD_B ||
        (a->limit && !(is_uniform(e, a->limit) && is_uniform(e, a->base))))
        return false;
    return a->shape.run > 1 ? (unsigned)a->shape.stride >= a->total_B : a->count > 1 || !e->mask;
}

static bool
can_blend(const struct emitter *e, const struct access *a)
{
    if (a->flags & IR_MEM_LOCAL)
        return true;
    return e->ll->isa == BW_ISA_AVX512 || (e->ll->isa == BW_ISA_AVX2 && a->size_B >= WORD_B);
}

void
emit_store(struct emitter *e, const struct ir_instr *instr)
{
    const ir_val *data = &instr->src[IR_SRC_DATA];
    const struct store store = {
        describe_access(e, instr, data[0]->type, instr->src_count - IR_SRC_DATA), data};
    const struct access *a = &store.access;
    const bool contiguous = a->count == 1 && (unsigned)a->shape.stride == a->size_B;

    if (ir_shape_is_uniform(a->shape)) {
        emit_uniform_store(e, &store);
        return;
    }
    if (!contiguous && !can_store_words(e, a)) {
        (a->count == 1 ? scatter : store_by_fallback)(e, &store);
        return;
    }

    const bool blends = contiguous && a->all_lanes && can_blend(e, a);
    ll_val fast = test_access(e, a, a->total_B);
    fast = ll_both(e->ll, fast, blends ? NULL : all_active(e));

    struct ll_fork fork = fast ? ll_fork(e->ll, fast) : (struct ll_fork){0};
    if (blends)
        store_contiguous_active(e, &store);
    else if (contiguous)
        store_contiguous(e, &store, ALL_LANES);
    else
        store_words(e, &store);
    if (fast) {
        ll_otherwise(e->ll, &fork);
        (a->count == 1 && (a->shape.guarded == IR_GUESSED || (e->mask && !blends))
             ? scatter
             : store_by_fallback)(e, &store);
        ll_join(e->ll, &fork);
    }
}
