/* One thread's search: runs of iterated local search that accept less and less of a loss.
 *
 * A run starts from nothing, or from a cross of two orders of the pool. It can be paused anywhere.
 */
#ifndef TDTSP_ANNEALER_H
#define TDTSP_ANNEALER_H

#include "tours/holds.h"
#include "tours/kicks.h"
#include "tours/pool.h"

typedef struct {
    arc_cache cache;
    route now, kept; /* `kept` is what the next kick starts from */
    descent search;
    rebuilder builder;
    hold_planner planner;
    uint64_t random;
    int32_t *order, *place; /* working space */

    uint64_t run_start, run_steps; /* counted from its first local optimum; 0 steps: it is over */
    kicker kicks;
    int runs;
    size_t own_bytes; /* of the arcs that were in use when the others were last forgotten */
    double temperature;
    bool has_kept;
    int on_time, judged;    /* local optima since the penalty was last changed */
    uint64_t next_planning; /* the step from which holds may be planned again */
    double planning_share;  /* of the steps */
    plan best;              /* of this run */
    pool finished;          /* the best of each run that has ended since they were last collected */
    char own_cache_lines[CACHE_LINE];
} annealer;

/* The annealer must not move once it is made. Free it even if this fails. */
tdtsp_status init_annealer(annealer *a, const surrogate *proxy, uint64_t seed, watch *timer);
void free_annealer(annealer *a);

/* Search on until the cache has counted `last_step`, and keep it within `room` bytes. */
void anneal(annealer *a, const pool *elite, uint64_t last_step, size_t room);

/* Give up this run for one from the given order. */
void start_from(annealer *a, const int32_t *order);

/* Take note that more paths are forbidden. */
void recount_broken(annealer *a);

#endif
