/* Runs of anonymous host pages. Small runs share mappings, all but the first few ask for huge
 * pages, and freed ones are kept for reuse up to a bound. Thread-safe. */
#pragma once

#include <pthread.h>

#include "util/macros.h"

#define BW_PAGES_ALIGNMENT_B 256 /* of every run */
#define BW_PAGES_SLACK_B 64      /* readable after every run, for vector loads at its end */
#define BW_PAGES_CLASSES 48

struct bw_span;

struct bw_pages {
    uint8_t *data;
    struct bw_span *span;
};

struct bw_page_pool {
    pthread_mutex_t mutex;
    struct bw_span *open[BW_PAGES_CLASSES]; /* slabs with a free slot, by size class */
    struct bw_span *idle;                   /* unused spans, newest first */
    uint64_t idle_B, idle_limit_B;
    unsigned idle_count;
    unsigned spans_created;
    uint8_t *region; /* mapped, and not yet cut into spans */
    uint64_t region_B;
    uint64_t mapped_small_B; /* ever, in spans below a huge page */
};

void bw_page_pool_init(struct bw_page_pool *pool, uint64_t idle_limit_B);
/* Every run has been freed. */
void bw_page_pool_finish(struct bw_page_pool *pool);
/* Gives the idle pages back to the system. */
void bw_page_pool_trim(struct bw_page_pool *pool);

/* The contents are undefined. */
bool bw_pages_alloc(struct bw_page_pool *pool, uint64_t size_B, struct bw_pages *pages);
void bw_pages_free(struct bw_page_pool *pool, struct bw_pages pages);
