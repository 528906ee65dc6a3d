#include "memory/pages.h"

#include <stdlib.h>

#include "memory/vm.h"

#define MAX_SLOT_B (256ull << 10)
#define MAX_SLAB_B (1ull << 20)
#define MAX_STAGGER_STEPS 16
#define MAX_IDLE_SPANS 1024
#define REGION_B (4 * BW_HUGE_PAGE_B)

/* Whole pages: a slab of equal slots, or one large run. Its bookkeeping lives outside its pages,
 * where no stray write of the application's can reach it. */
struct bw_span {
    struct bw_span *next, *previous;
    uint8_t *data;
    uint8_t *first_slot;
    uint64_t size_B;
    uint64_t free_slots, all_slots; /* a bit each; none in a large run */
    uint32_t slot_B;
    uint32_t size_class;
    uint32_t number; /* in order of creation */
};

/* Lists are rings, so the oldest span is the one before the first. */
static void
ring_push(struct bw_span **ring, struct bw_span *span)
{
    span->next = *ring ? *ring : span;
    span->previous = *ring ? (*ring)->previous : span;
    span->next->previous = span;
    span->previous->next = span;
    *ring = span;
}

static void
ring_remove(struct bw_span **ring, struct bw_span *span)
{
    span->next->previous = span->previous;
    span->previous->next = span->next;
    if (*ring == span)
        *ring = span->next == span ? NULL : span->next;
}

static void
leave_idle(struct bw_page_pool *pool, struct bw_span *span)
{
    ring_remove(&pool->idle, span);
    pool->idle_B -= span->size_B;
    pool->idle_count--;
}

static void
span_destroy(struct bw_span *span)
{
    bw_vm_free(span->data, span->size_B);
    free(span);
}

static void
shrink_idle(struct bw_page_pool *pool, uint64_t limit_B)
{
    while (pool->idle && (pool->idle_B > limit_B || pool->idle_count > MAX_IDLE_SPANS)) {
        struct bw_span *oldest = pool->idle->previous;
        leave_idle(pool, oldest);
        span_destroy(oldest); // NOLINT(clang-analyzer-unix.Malloc): it has left the ring
    }
}

static uint8_t *
map_huge(uint64_t size_B)
{
    uint8_t *data = bw_vm_alloc(size_B, BW_HUGE_PAGE_B);
    if (data)
        bw_vm_prefer_huge(data, size_B);
    return data;
}

static void
close_region(struct bw_page_pool *pool)
{
    bw_vm_free(pool->region, pool->region_B);
    pool->region = NULL;
    pool->region_B = 0;
}

/* Once small spans would fill a huge page, further ones are cut from regions of huge pages, which
 * take fewer faults and TLB entries. Each is still unmapped by itself. */
static uint8_t *
map_small(struct bw_page_pool *pool, uint64_t size_B)
{
    if (size_B > pool->region_B && pool->mapped_small_B >= BW_HUGE_PAGE_B && pool->idle_limit_B) {
        close_region(pool);
        pool->region = map_huge(REGION_B);
        pool->region_B = pool->region ? REGION_B : 0;
    }
    pool->mapped_small_B += size_B;
    if (size_B > pool->region_B)
        return bw_vm_alloc(size_B, 1);

    pool->region += size_B;
    pool->region_B -= size_B;
    return pool->region - size_B;
}

static struct bw_span *
span_create(struct bw_page_pool *pool, uint64_t size_B)
{
    struct bw_span *span = malloc(sizeof(*span));
    if (!span)
        return NULL;
    span->size_B = size_B;
    span->number = pool->spans_created++;
    span->data = size_B < BW_HUGE_PAGE_B ? map_small(pool, size_B) : map_huge(size_B);
    if (!span->data) {
        free(span);
        return NULL;
    }
    return span;
}

/* A span that ends just short of a huge page takes all of it, rather than hundreds of faults. */
static uint64_t
span_size_B(uint64_t needed_B)
{
    const uint64_t huge_B = bw_align(needed_B, BW_HUGE_PAGE_B);
    const uint64_t spare_B = huge_B - needed_B;
    return spare_B <= BW_MIN(needed_B / 8, BW_HUGE_PAGE_B / 2) ? huge_B
                                                               : bw_align(needed_B, bw_vm_page_B());
}

static struct bw_span *
span_get(struct bw_page_pool *pool, uint64_t usable_B)
{
    const uint64_t needed_B = usable_B + BW_PAGES_SLACK_B;
    struct bw_span *span = pool->idle;
    for (unsigned i = 0; i < pool->idle_count; i++, span = span->next) {
        if (span->size_B >= needed_B && span->size_B - needed_B <= needed_B / 4) {
            leave_idle(pool, span);
            return span;
        }
    }

    /* New pages take the place of idle ones, so that keeping those never raises the peak. */
    const uint64_t size_B = span_size_B(needed_B);
    shrink_idle(pool, pool->idle_B - BW_MIN(pool->idle_B, size_B));
    span = span_create(pool, size_B);
    if (span)
        return span;

    /* The process is short of memory or address space: from now on, freeing gives it back. */
    pool->idle_limit_B = 0;
    shrink_idle(pool, 0);
    close_region(pool);
    return span_create(pool, size_B);
}

static void
span_put(struct bw_page_pool *pool, struct bw_span *span)
{
    if (span->size_B > pool->idle_limit_B) {
        span_destroy(span);
        return;
    }
    ring_push(&pool->idle, span);
    pool->idle_B += span->size_B;
    pool->idle_count++;
    shrink_idle(pool, pool->idle_limit_B);
}

/* Four classes to each power of two, so that a slot wastes at most a fifth of itself. */
static unsigned
size_class(uint64_t size_B, uint32_t *slot_B)
{
    const uint64_t last = (BW_MAX(size_B, 1) - 1) / BW_PAGES_ALIGNMENT_B;
    const unsigned shift = last < 4 ? 0 : bw_log2(last) - 2;
    *slot_B = (((last >> shift) + 1) << shift) * BW_PAGES_ALIGNMENT_B;
    return 4 * shift + (last >> shift);
}

static struct bw_pages
alloc_slot(struct bw_page_pool *pool, uint64_t size_B)
{
    uint32_t slot_B;
    const unsigned index = size_class(size_B, &slot_B);
    struct bw_span *slab = pool->open[index];

    if (!slab) {
        const uint64_t slots = BW_MIN(64, MAX_SLAB_B / slot_B);
        slab = span_get(pool, slots * slot_B);
        if (!slab)
            return (struct bw_pages){0};
        /* Staggered, so that the slots of all slabs do not compete for the same cache sets. A span
         * keeps its step, so that a slot which is used again is where it was. */
        const uint64_t steps =
            BW_MIN((slab->size_B - slots * slot_B - BW_PAGES_SLACK_B) / BW_PAGES_ALIGNMENT_B + 1,
                   MAX_STAGGER_STEPS);
        slab->first_slot = slab->data + slab->number % steps * BW_PAGES_ALIGNMENT_B;
        slab->slot_B = slot_B;
        slab->size_class = index;
        slab->free_slots = slab->all_slots = bw_bit_mask(slots);
        ring_push(&pool->open[index], slab);
    }

    const uint64_t slot = __builtin_ctzll(slab->free_slots);
    slab->free_slots &= slab->free_slots - 1;
    if (!slab->free_slots)
        ring_remove(&pool->open[index], slab);
    return (struct bw_pages){slab->first_slot + slot * slot_B, slab};
}

static void
free_slot(struct bw_page_pool *pool, struct bw_span *slab, const uint8_t *data)
{
    struct bw_span **open = &pool->open[slab->size_class];
    if (!slab->free_slots)
        ring_push(open, slab);
    slab->free_slots |= 1ull << ((uint32_t)(data - slab->first_slot) / slab->slot_B);
    if (slab->free_slots == slab->all_slots) {
        ring_remove(open, slab);
        span_put(pool, slab);
    }
}

static struct bw_pages
alloc_large(struct bw_page_pool *pool, uint64_t size_B)
{
    struct bw_span *span = span_get(pool, size_B);
    if (!span)
        return (struct bw_pages){0};
    span->all_slots = 0;
    return (struct bw_pages){span->data, span};
}

bool
bw_pages_alloc(struct bw_page_pool *pool, uint64_t size_B, struct bw_pages *pages)
{
    pthread_mutex_lock(&pool->mutex);
    *pages = size_B <= MAX_SLOT_B ? alloc_slot(pool, size_B) : alloc_large(pool, size_B);
    pthread_mutex_unlock(&pool->mutex);
    return pages->data != NULL;
}

void
bw_pages_free(struct bw_page_pool *pool, struct bw_pages pages)
{
    pthread_mutex_lock(&pool->mutex);
    if (pages.span->all_slots)
        free_slot(pool, pages.span, pages.data);
    else
        span_put(pool, pages.span);
    pthread_mutex_unlock(&pool->mutex);
}

void
bw_page_pool_init(struct bw_page_pool *pool, uint64_t idle_limit_B)
{
    *pool = (struct bw_page_pool){.mutex = PTHREAD_MUTEX_INITIALIZER, .idle_limit_B = idle_limit_B};
}

void
bw_page_pool_trim(struct bw_page_pool *pool)
{
    pthread_mutex_lock(&pool->mutex);
    shrink_idle(pool, 0);
    close_region(pool);
    pthread_mutex_unlock(&pool->mutex);
}

void
bw_page_pool_finish(struct bw_page_pool *pool)
{
    bw_page_pool_trim(pool);
    pthread_mutex_destroy(&pool->mutex);
}
