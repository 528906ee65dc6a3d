/* How queries learn what happened between their begin and their end.
 *
 * Draws finish only when their pass is flushed, and a query must not force that. So each query
 * command closes an interval with counters of its own, and the intervals are settled in order once
 * the work is done: a query's value is the difference of the running totals at its two ends.
 */
#pragma once

#include "raster/geometry/geometry.h"
#include "util/arena.h"

struct bw_query_counters {
    struct bw_geometry_counters draws;
    uint64_t compute_invocations;
};

struct bw_query_interval {
    struct bw_query_counters counters;
    const struct bw_query_command *closer; /* NULL while it is open */
    uint32_t view_count;                   /* of the pass around the closer */
    struct bw_query_interval *next;
};

/* A zeroed log is empty. It may not be moved. */
struct bw_query_log {
    uint32_t active_count;
    uint32_t stream_query_count; /* the active ones that count a stream's primitives */
    struct bw_query_counters totals;
    struct bw_query_interval first;
    struct bw_query_interval *last; /* NULL stands for `first` */
    struct bw_arena arena;
};

static inline struct bw_query_interval *
bw_query_log_interval(struct bw_query_log *log)
{
    return log->last ? log->last : &log->first;
}

/* What the next draw adds to, or NULL if no query is active. */
static inline struct bw_geometry_counters *
bw_query_log_counters(struct bw_query_log *log)
{
    return log->active_count ? &bw_query_log_interval(log)->counters.draws : NULL;
}

/* Carries out the logged commands. All work before them must be complete. */
void bw_query_log_settle(struct bw_query_log *log);

/* Forgets the queries that are still active. */
void bw_query_log_finish(struct bw_query_log *log);
