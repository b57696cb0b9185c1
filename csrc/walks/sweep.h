/* The backward min-plus sweep: from every vertex and subset, the cheapest walk to the sink.
 *
 * The value m of a node's bucket b says that finishing from the time b + y, in buckets and for y up
 * to 2, costs at least m + slope[b] y. Any slopes give true bounds, but where waiting is allowed
 * they must not be negative. The source has none. */
#ifndef TDTSP_SWEEP_H
#define TDTSP_SWEEP_H

#include "walks/graph.h"

/* What it earns to slip from a bucket into the next; neither is positive where walks may wait. */
typedef struct {
    float waiting;  /* from the end of this bucket on */
    float spilling; /* for an arrival that is really in the next */
} slippage;

typedef enum { ALL_EDGES, ALL_EDGES_AND_CHOOSE_CORE, CORE_EDGES, SWEEP_KINDS } sweep_kind;

typedef struct {
    double seconds[2]; /* of the last sweep on one thread, and on all */
    int sweeps;
} pace;

typedef struct {
    const walk_graph *graph;
    bool vectorised;
    int threads;
    pace paces[SWEEP_KINDS];
    float *prices;   /* by link: minus the multipliers that it earns */
    float *slopes;   /* by bucket, and one more: the price of a tick */
    slippage *slips; /* by bucket */
    float *values;   /* the least priced cost to the sink, rounded down */
    /* By node and subset, for the latest bucket: the value of leaving in it or later; of doing so
     * from its start; and of being in it. */
    float *leaving, *later, *within;

    /* The core: of each vertex, the few edges that were best in the last whole sweep. */
    fan *core;
    bool *always_in_core;   /* by link: the best ways into each node, lest it be out of reach */
    edge_list *core_stores; /* by thread */
} sweeper;

bool init_sweeper(sweeper *s, const walk_graph *graph, bool portable, int threads);
void free_sweeper(sweeper *s);

/* Compute all values from the prices and slopes; false if memory runs out. The values are bounds
 * only after a sweep of all edges. */
bool sweep(sweeper *s, sweep_kind kind);

/* The work of a sweep on one thread; of a sweep of the core, about. */
double sweep_work(const walk_graph *graph, bool core);

/* The slips of a vertex; waiting and spilling are each barred by infinity where they cannot be. */
static inline slippage slips_at(const sweeper *s, int node, int bucket) {
    if (node == 0)
        return (slippage){0, 0};
    const slippage slips = s->slips[bucket];
    return (slippage){s->graph->net->waiting ? slips.waiting : INFINITY,
                      s->graph->grid.sharp ? INFINITY : slips.spilling};
}

static inline float least_float(float a, float b) {
    return a < b ? a : b;
}

/* `refund` is minus the slope of the departure's bucket. */
static inline float corner_cost(const corner *c, float slope, float refund) {
    return c->cost + (slope * (float)c->arrives + refund * (float)c->leaves);
}

static inline float priced_cost(const sweeper *s, const edge *e, float refund) {
    const float slope = s->slopes[e->bucket];
    return s->prices[e->link] + least_float(corner_cost(&e->corners[0], slope, refund),
                                            corner_cost(&e->corners[1], slope, refund));
}

#endif
